// The stages of orc-encoder and orc-corrector.
localparam [31:0] POWERS = 32'h0637_5124; // of x, a hex digit for each track
function [7:0] times_x(input [7:0] value);
    times_x = value << 1 ^ (value[7] ? 8'h39 : 8'h00);
endfunction
function [7:0] on_tracks(input [7:0] value);
    integer track;
    for (track = 0; track < 8; track = track + 1) on_tracks[track] = value[POWERS[4 * track +: 3]];
endfunction
function [7:0] added(input [7:0] total, octet);
    integer track;
    begin
        for (track = 0; track < 8; track = track + 1) added[POWERS[4 * track +: 3]] = octet[track];
        added = added ^ times_x(total);
    end
endfunction
function [7:0] check_of(input [7:0] total);
    check_of = on_tracks(times_x(total));
endfunction
`include "stages.vh"
`include "orc_blocks.vh"

wire [9:0] pushed_row = {core.waiting_stage_4_data, core.waiting_stage_4_last, core.waiting_stage_4_failed};
wire [23:0] given_verdict = {
    core.solver_verdict_stage_0_share, core.solver_verdict_stage_0_on_share, core.solver_verdict_stage_0_on_failure, core.solver_verdict_stage_0_bad
};
wire [23:0] fetched_verdict = {
    core.store_fetched_verdict_share, core.store_fetched_verdict_on_share, core.store_fetched_verdict_on_failure,
    core.store_fetched_verdict_bad
};
wire [23:0] joined_verdict = {
    core.store_joined_verdict_share, core.store_joined_verdict_on_share, core.store_joined_verdict_on_failure,
    core.store_joined_verdict_bad
};
`include "store.vh"

// The group on the link so far: its rows, those that fail their parity, and the remainder of its noise.
reg [2:0] rows = 0;
reg [7:0] failures = 0, damage = 0, late_failures = 0, late_remainder = 0;
always @(posedge clk) begin
    if (rst || (crosses && link_last)) {rows, failures, damage} <= 0;
    else if (crosses) {rows, failures, damage} <= {rows + 1'b1, failures[6:0], ^noise, added(damage, noise)};
    {late_failures, late_remainder} <= {failures, sent ^ damage};
end

// The remainder that these failed rows leave if the damage is all in `tracks`.
function [7:0] effect(input [7:0] failed, input [8:0] tracks);
    integer age;
    begin
        effect = 0;
        for (age = 7; age >= 0; age = age - 1) effect = added(effect, failed[age] ? tracks[7:0] : 8'd0);
    end
endfunction

always @* begin
    assert (failures >> rows == 0);
    if (rows == 0) assert (tracks_so_far == 0 && sent == 0);
    if ((tracks_so_far & tracks_so_far - 1'b1) == 0)
        assert (damage == effect(failures, tracks_so_far) && (failures == 0) == (tracks_so_far == 0));
    assert (rows == (group_rows + core.taken_valid & 7));
    if (!core.position[0])
        assert (core.remainder_total == late_remainder && (core.pattern & core.position - 1'b1) == late_failures);
end

wire [7:0] hit_data = data ^ hit[7:0];
wire [7:0] kept_on_share = kept_verdict >> 9, kept_on_failure = kept_verdict >> 1;
wire kept_bad = kept_verdict[0];
always @* begin
    if (watched_is_past_link) assert ((hit & ~(has_crossed ? tracks : tracks_so_far)) == 0);
    if (is_kept) assert (kept_row == {hit_data, last, ^hit});
    if (is_kept && !has_verdict) assert (status_is_due && statuses_ahead == 0);
    if (is_released) assert (has_crossed && kept_on_share == 0);
    if (is_released && must_be_whole) assert (!kept_bad && (tracks == 0 || kept_on_failure == tracks[7:0]));
    if (!is_kept) assert (has_verdict == (unreleased == 0) && kept_row[LAST] == (unreleased == 0 || unreleased == 7));
end

function is_repaired(input [7:0] octet, input is_last, is_bad);
    is_repaired = is_released && {is_last, is_bad} == {last, last && kept_bad} && (octet == data || !must_be_whole);
endfunction

task waiting_row(input [2:0] stage, input [7:0] octet, input is_last, failed);
    begin
        beat(waiting_rows[4 - stage], {octet, is_last, failed} == {hit_data, last, ^hit});
        frame_end(waiting_ends[4 - stage], 1);
    end
endtask

reg [2:0] row;
task coded_row(input valid, input [7:0] octet, input is_check, has_parity);
    begin
        coded_beat(valid, octet, is_check);
        if (valid) assert (is_check == (row == 7) && has_parity);
        row = row + valid;
    end
endtask

always @* begin
    `SKID_BUFFER(core)
    start(is_judged);
    framed_beat(core.skid_offers_older,
        is_repaired(core.skid_older_data, core.skid_older_last, core.skid_older_bad));
    framed_beat(core.skid_newest_valid,
        is_repaired(core.skid_newest_data, core.skid_newest_last, core.skid_newest_bad));
    framed_beat(core.flagged_valid_0,
        core.flagged_stage_0_share_flips == 0 && is_repaired(core.flagged_stage_0_data ^ core.flagged_stage_0_failure_flips, core.flagged_stage_0_last,
            core.flagged_stage_0_bad));
    store;
    is_open = unreleased != 0 && !commit;
    follows_watched = is_open && is_kept && to_row == stored;
    waiting_row(4, core.waiting_stage_4_data, core.waiting_stage_4_last, core.waiting_stage_4_failed);
    waiting_row(3, core.waiting_stage_3_data, core.waiting_stage_3_last, core.waiting_stage_3_failed);
    waiting_row(2, core.waiting_stage_2_data, core.waiting_stage_2_last, core.waiting_stage_2_failed);
    waiting_row(1, core.waiting_stage_1_data, core.waiting_stage_1_last, core.waiting_stage_1_failed);
    waiting_row(0, core.waiting_stage_0_data, core.waiting_stage_0_last, core.waiting_stage_0_failed);
    beat(core.taken_valid && !core.taken_last, {core.taken_data, core.taken_failed} == {hit_data, ^hit});
    frame_end(core.taken_valid && core.taken_last, 1);

    `SKID_BUFFER(coder)
    cross_link;
    row = rows;
    coded_row(coder.skid_offers_older, coder.skid_older_data, coder.skid_older_is_check,
        ^{coder.skid_older_data, coder.skid_older_parity});
    coded_row(coder.skid_newest_valid, coder.skid_newest_data, coder.skid_newest_is_check,
        ^{coder.skid_newest_data, coder.skid_newest_parity});
    coded_row(coder.coded_valid_0, coder.coded_stage_0_data, coder.coded_stage_0_is_check, 1);
    coded_row(coder.summed_valid_0,
        coder.summed_stage_0_is_check ? on_tracks(coder.remainder_total) : coder.summed_stage_0_data,
        coder.summed_stage_0_is_check, 1);
    assert (total == (row == 0 ? 0 : coder.remainder_total));
    if (coder.taken_valid_0) assert (coder.taken_stage_0_is_first == (row == 0));
    assert (coder.input_stage_taken_valid == (coder.taken_valid_0 && !coder.taken_stage_0_is_check));
    coded_row(coder.taken_valid_0, coder.taken_stage_0_is_check ? check_of(total) : coder.input_stage_taken,
        coder.taken_stage_0_is_check, 1);
    assert (coder.rows_after == 7'h7f >> row && coder.filling == (row == 7) && coder.input_stage_gap_left == coder.filling);
    assert (bytes_in == (coder.filling ? 0 : row));
    frame_end(coder.filling, 1);
    finish;

    is_coming({
        coder.filling, coder.taken_valid_0 && coder.taken_stage_0_is_check,
        coder.summed_valid_0 && coder.summed_stage_0_is_check,
        coder.coded_valid_0 && coder.coded_stage_0_is_check, coder.skid_newest_valid && coder.skid_newest_is_check,
        coder.skid_offers_older && coder.skid_older_is_check, core.taken_valid && core.taken_last, waiting_ends,
        store_due, core.flagged_valid_0, is_judged || m_axis_tvalid
    });
end

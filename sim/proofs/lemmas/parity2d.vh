// The stages of parity2d-encoder and parity2d-corrector, in the speed profile.
`include "parity2d_noise.vh"
`include "parity2d_blocks.vh"

localparam COLUMN_BITS = $clog2(`IN_BITS);
wire [`IN_BITS + 1:0] pushed_row = {core.syndrome_stored_data, core.syndrome_stored_last, core.syndrome_stored_failed};
wire [COLUMN_BITS + 1:0] given_verdict = {
    core.syndrome_verdict_column, core.syndrome_verdict_flip, core.syndrome_verdict_bad
};
wire [COLUMN_BITS + 1:0] fetched_verdict = {
    core.store_fetched_verdict_column, core.store_fetched_verdict_flip, core.store_fetched_verdict_bad
};
wire [COLUMN_BITS + 1:0] joined_verdict = {
    core.store_joined_verdict_column, core.store_joined_verdict_flip, core.store_joined_verdict_bad
};
`include "store.vh"

// The row tally is three clocks behind the link, and names its culprit a clock later.
localparam INDEX_BITS = $bits(row);
reg [3 * (INDEX_BITS + 2) - 1:0] tallies = 0;
reg [4 * (INDEX_BITS + 1) - 1:0] culprits = 0;
always @(posedge clk) begin
    tallies <= rst ? 0 : {tallies, failed_rows, row};
    culprits <= rst ? 0 : {culprits, flips_so_far == 1 && row <= `MAX_ROWS, row_so_far};
end
wire [1:0] tallied_failures;
wire [INDEX_BITS - 1:0] tallied_rows, tallied_culprit;
wire has_culprit;
assign {tallied_failures, tallied_rows} = tallies >> 2 * (INDEX_BITS + 2);
assign {has_culprit, tallied_culprit} = culprits >> 3 * (INDEX_BITS + 1);
wire takes_lrc = core.syndrome_taken_valid && core.syndrome_taken_last;
always @* begin
    assert (core.syndrome_rows_between_blocks == (tallied_rows == 0));
    if (tallied_rows != 0) begin
        assert ({core.syndrome_rows_two_failed, core.syndrome_rows_one_failed} == tallied_failures);
        assert (core.syndrome_rows_too_many == (tallied_rows > `MAX_ROWS));
        if (tallied_rows <= `MAX_ROWS) assert (core.syndrome_rows_index + 1 == tallied_rows);
    end
    if (has_culprit) assert (core.syndrome_rows_culprit == tallied_culprit);
    if (!takes_lrc)
        assert (((core.syndrome_columns_restart ? `EMPTY_TOTAL : core.syndrome_columns_columns)
            ^ (core.syndrome_taken_valid ? core.syndrome_taken_data : 0)) == (sent ^ failed_columns[`IN_BITS - 1:0]));
end

// Part of an overlong block has been stored.
reg is_running_on = 0;
always @(posedge clk)
    if (rst || push) is_running_on <= !rst && core.syndrome_rows_too_many && !core.syndrome_rows_just_ended;
wire is_storing_block = (unreleased != 0 && !commit) || is_running_on;

wire [COLUMN_BITS - 1:0] kept_column = kept_verdict >> 2;
wire kept_flip = kept_verdict[1], kept_bad = kept_verdict[0];
wire [`IN_BITS - 1:0] repaired = hit_data ^ ((^hit && kept_flip && !kept_bad) << kept_column);
always @* begin
    if (is_kept) assert (kept_row == {hit_data, last, ^hit});
    if (is_kept && last) assert (has_crossed);
    if (is_kept && !has_verdict) assert (status_is_due && statuses_ahead == 0);
    if (is_released && !has_crossed) assert (kept_bad && row > `MAX_ROWS);
    if (is_released && has_crossed) begin
        if (must_be_good || must_be_corrected) assert (!kept_bad);
        if (must_be_corrected) assert (flipped_bit == (kept_flip ? kept_column : `IN_BITS));
        if (must_be_bad || must_overflow) assert (kept_bad);
    end
    if (is_running_on) assert (core.syndrome_rows_too_many && is_in_block);
    if (!is_kept) assert (kept_row[LAST] == !is_storing_block);
    if (!is_kept && has_verdict && is_storing_block) assert (kept_bad && is_running_on);
end

function is_repaired(input [`IN_BITS - 1:0] payload, input is_last, is_bad);
    is_repaired = is_released && {payload, is_last, is_bad} == {repaired, last, last && kept_bad};
endfunction

task incoming_row(input valid, input [`IN_BITS - 1:0] payload, input failed, is_lrc);
    begin
        beat(valid && !is_lrc, {payload, failed} == {hit_data, ^hit});
        frame_end(valid && is_lrc, 1);
    end
endtask

`ifndef FAULTS
wire encoder_takes_last = coder.input_stage_taken_valid && coder.input_stage_taken_last;
`endif
always @* begin
    `SKID_BUFFER(core)
    start(is_judged);
    framed_beat(core.skid_offers_older, is_repaired(core.skid_older_data, core.skid_older_last,
        core.skid_older_bad));
    framed_beat(core.skid_newest_valid, is_repaired(core.skid_newest_data, core.skid_newest_last,
        core.skid_newest_bad));
    framed_beat(core.repaired_valid_0, is_repaired(core.repaired_stage_0_data, core.repaired_stage_0_last, core.repaired_stage_0_bad));
    store;
    is_open = is_storing_block;
    incoming_row(push, core.syndrome_stored_data, core.syndrome_stored_failed, 0);
    frame_end(core.syndrome_rows_just_ended, 1);
    incoming_row(!core.syndrome_rows_between_blocks, core.syndrome_held_data, core.syndrome_held_failed, 0);
    incoming_row(core.syndrome_checked_valid_1, core.syndrome_checked_stage_1_data, core.syndrome_checked_stage_1_failed,
        core.syndrome_checked_stage_1_last);
    incoming_row(core.syndrome_checked_valid_0, core.syndrome_checked_stage_0_data, core.syndrome_checked_stage_0_failed,
        core.syndrome_checked_stage_0_last);
    incoming_row(core.syndrome_taken_valid, core.syndrome_taken_data, ^hit, core.syndrome_taken_last);
    assert (is_open == (row != 0));

    cross_link;
`ifdef FAULTS
    faulty_sender;
`else
    `SKID_BUFFER(coder)
    coded_row(coder.skid_offers_older, coder.skid_older_data, coder.skid_older_parity, coder.skid_older_last);
    coded_row(coder.skid_newest_valid, coder.skid_newest_data, coder.skid_newest_parity,
        coder.skid_newest_last);
    coded_row(coder.coded_valid_0, coder.coded_stage_0_data, coder.coded_stage_0_parity, coder.coded_stage_0_last);
    coded_beat(coder.row_valid_0, coder.row_stage_0_data, coder.row_stage_0_last);
    coded_beat(coder.lrc_ended, coder.lrc_columns, 1);
    assert (total == (coder.lrc_restart ? `EMPTY_TOTAL : coder.lrc_columns));
    coded_beat(coder.input_stage_taken_valid, coder.input_stage_taken, 0);
    frame_end(encoder_takes_last, 1);
    finish;

    // The LRC row goes in the gap behind its block.
    assert (!(coder.lrc_ended && coder.input_stage_taken_valid) && coder.input_stage_gap_left == encoder_takes_last);
    assert (!coder.input_stage_is_marked && !coder.spoil);
    is_coming({
        encoder_takes_last, coder.lrc_ended, coder.row_valid_0 && coder.row_stage_0_last, coder.coded_valid_0 && coder.coded_stage_0_last,
        coder.skid_newest_valid && coder.skid_newest_last, coder.skid_offers_older && coder.skid_older_last,
        takes_lrc, core.syndrome_checked_valid_0 && core.syndrome_checked_stage_0_last,
        core.syndrome_checked_valid_1 && core.syndrome_checked_stage_1_last, core.syndrome_rows_just_ended,
        store_due, core.repaired_valid_0, is_judged || m_axis_tvalid
    });
`endif
end

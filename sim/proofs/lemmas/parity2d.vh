// The stages of parity2d-encoder and parity2d-corrector.
function [`IN_BITS - 1:0] added(input [`IN_BITS - 1:0] total, payload);
    added = total ^ payload;
endfunction
function [`IN_BITS - 1:0] check_of(input [`IN_BITS - 1:0] total);
    check_of = total;
endfunction
`include "stages.vh"
`include "parity2d_blocks.vh"

localparam COLUMN_BITS = $clog2(`IN_BITS);
wire [`IN_BITS + 1:0] pushed_row = {core.examiner_stored_data, core.examiner_stored_last, core.examiner_stored_failed};
wire [COLUMN_BITS + 1:0] given_verdict = {
    core.examiner_verdict_column, core.examiner_verdict_flip, core.examiner_verdict_bad
};
wire [COLUMN_BITS + 1:0] fetched_verdict = {
    core.store_fetched_verdict_column, core.store_fetched_verdict_flip, core.store_fetched_verdict_bad
};
wire [COLUMN_BITS + 1:0] joined_verdict = {
    core.store_joined_verdict_column, core.store_joined_verdict_flip, core.store_joined_verdict_bad
};
`include "store.vh"

// What the noise has done to the block on the link: its columns, and none, one (01) or more (11) rows.
reg [`IN_BITS:0] failed_columns = 0;
reg [1:0] failed_rows = 0;
always @(posedge clk)
    if (rst || (crosses && link_last)) {failed_columns, failed_rows} <= 0;
    else if (crosses)
        {failed_columns, failed_rows} <= {failed_columns ^ noise, ^noise ? {failed_rows[0], 1'b1} : failed_rows};

always @* begin
    assert ((flips_so_far & flips_so_far + 1'b1) == 0 && failed_rows != 2 && row <= `MAX_ROWS + 1);
    if (flips_so_far == 0) assert (failed_columns == 0 && failed_rows == 0);
    if (flips_so_far == 1) assert (bit_so_far <= `IN_BITS && failed_columns == 1'b1 << bit_so_far && failed_rows == 1);
    if (flips_so_far == 3) assert (failed_rows == 3 || (failed_rows == 0 && failed_columns[`IN_BITS - 1:0] != 0));
    if (row == 0) assert (flips_so_far == 0);
end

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
wire takes_lrc = core.examiner_taken_valid && core.examiner_taken_last;
always @* begin
    assert (core.examiner_rows_between_blocks == (tallied_rows == 0));
    if (tallied_rows != 0) begin
        assert ({core.examiner_rows_two, core.examiner_rows_one} == tallied_failures);
        assert (core.examiner_rows_too_many == (tallied_rows > `MAX_ROWS));
        if (tallied_rows <= `MAX_ROWS) assert (core.examiner_rows_index + 1 == tallied_rows);
    end
    if (has_culprit) assert (core.examiner_rows_culprit == tallied_culprit);
    if (!takes_lrc)
        assert (((core.examiner_columns_restart ? 0 : core.examiner_columns_columns)
            ^ (core.examiner_taken_valid ? core.examiner_taken_data : 0)) == (sent ^ failed_columns[`IN_BITS - 1:0]));
end

// Part of an overlong block has been stored.
reg is_running_on = 0;
always @(posedge clk)
    if (rst || push) is_running_on <= !rst && core.examiner_rows_too_many && !core.examiner_rows_just_ended;
wire is_storing_block = (unreleased != 0 && !commit) || is_running_on;

wire [`IN_BITS - 1:0] hit_data = data ^ hit[`IN_BITS - 1:0];
wire [COLUMN_BITS - 1:0] kept_column = kept_verdict >> 2;
wire kept_flip = kept_verdict[1], kept_bad = kept_verdict[0];
wire [`IN_BITS - 1:0] repaired = hit_data ^ ((^hit && kept_flip && !kept_bad) << kept_column);
always @* begin
    if (watched_is_past_link) begin
        if ((has_crossed ? flips : flips_so_far) == 0) assert (hit == 0);
        if ((has_crossed ? flips : flips_so_far) == 1)
            assert (hit == 0 || hit == 1'b1 << (has_crossed ? flipped_bit : bit_so_far));
    end
    if (is_kept) assert (kept_row == {hit_data, last, ^hit});
    if (is_kept && last) assert (has_crossed);
    if (is_kept && !has_verdict) assert (status_is_due && statuses_ahead == 0);
    if (is_released && !has_crossed) assert (kept_bad && row > `MAX_ROWS);
    if (is_released && has_crossed) begin
        if (must_be_good || must_be_corrected) assert (!kept_bad);
        if (must_be_corrected) assert (flipped_bit == (kept_flip ? kept_column : `IN_BITS));
        if (must_be_bad || must_overflow) assert (kept_bad);
    end
    if (is_running_on) assert (core.examiner_rows_too_many && is_in_block);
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

task coded_row(input valid, input [`IN_BITS - 1:0] payload, input parity, is_lrc);
    begin
        coded_beat(valid, payload, is_lrc);
        if (valid) assert (^{payload, parity} == `ODD);
    end
endtask

wire encoder_takes_last = coder.intake_taken_valid && coder.intake_taken_last;
always @* begin
    `OUTLET(core)
    start(is_judged);
    framed_beat(core.outlet_offers_older, is_repaired(core.outlet_older_data, core.outlet_older_last,
        core.outlet_older_bad));
    framed_beat(core.outlet_newest_valid, is_repaired(core.outlet_newest_data, core.outlet_newest_last,
        core.outlet_newest_bad));
    framed_beat(core.repaired_valid, is_repaired(core.repaired_data, core.repaired_last, core.repaired_bad));
    store;
    is_open = is_storing_block;
    incoming_row(push, core.examiner_stored_data, core.examiner_stored_failed, 0);
    frame_end(core.examiner_rows_just_ended, 1);
    incoming_row(!core.examiner_rows_between_blocks, core.examiner_held_data, core.examiner_held_failed, 0);
    incoming_row(core.examiner_checked_live_1, core.examiner_checked_stage_1_data, core.examiner_checked_stage_1_failed,
        core.examiner_checked_stage_1_last);
    incoming_row(core.examiner_checked_live_0, core.examiner_checked_stage_0_data, core.examiner_checked_stage_0_failed,
        core.examiner_checked_stage_0_last);
    incoming_row(core.examiner_taken_valid, core.examiner_taken_data, ^hit, core.examiner_taken_last);
    assert (is_open == (row != 0));

    `OUTLET(coder)
    cross_link;
    coded_row(coder.outlet_offers_older, coder.outlet_older_data, coder.outlet_older_parity, coder.outlet_older_last);
    coded_row(coder.outlet_newest_valid, coder.outlet_newest_data, coder.outlet_newest_parity,
        coder.outlet_newest_last);
    coded_row(coder.coded_valid, coder.coded_data, coder.coded_parity, coder.coded_last);
    coded_beat(coder.row_valid, coder.row_data, coder.row_last);
    coded_beat(coder.lrc_ended, coder.lrc_columns, 1);
    assert (total == (coder.lrc_restart ? 0 : coder.lrc_columns));
    coded_beat(coder.intake_taken_valid, coder.intake_taken, 0);
    frame_end(encoder_takes_last, 1);
    finish;

    // The LRC row goes in the gap behind its block.
    assert (!(coder.lrc_ended && coder.intake_taken_valid) && coder.intake_gap_left == encoder_takes_last);
    assert (!coder.intake_is_marked && !coder.spoil);
    is_coming({
        encoder_takes_last, coder.lrc_ended, coder.row_valid && coder.row_last, coder.coded_valid && coder.coded_last,
        coder.outlet_newest_valid && coder.outlet_newest_last, coder.outlet_offers_older && coder.outlet_older_last,
        takes_lrc, core.examiner_checked_live_0 && core.examiner_checked_stage_0_last,
        core.examiner_checked_live_1 && core.examiner_checked_stage_1_last, core.examiner_rows_just_ended,
        store_due, core.repaired_valid, is_judged || m_axis_tvalid
    });
end

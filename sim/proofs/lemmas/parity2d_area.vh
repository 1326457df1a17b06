// The stages of parity2d-encoder and parity2d-corrector, in the area profile.
`include "parity2d_noise.vh"
wire [`IN_BITS - 1:0] hit_word = hit_data;
`include "ping_pong.vh"
`include "parity2d_area_blocks.vh"

// The small store keeps a failed row by its number, so follow the watched beat's.
reg [$bits(row) - 1:0] hit_row = 0;
always @(posedge clk) if (!watched_is_past_link) hit_row <= row;
wire is_in_overlong = has_crossed ? is_overlong : row > `MAX_ROWS;
always @* begin
    if (flips_so_far == 1 && row <= `MAX_ROWS) assert (row_so_far < row);
    if (watched_is_past_link && !is_in_overlong) begin
        if (!has_crossed) assert (hit_row < row);
        if ((has_crossed ? flips : flips_so_far) == 1)
            assert ((hit != 0) == (hit_row == (has_crossed ? flipped_row : row_so_far)));
    end
end

// The tally, once it has taken in the row that crossed last.
wire was_in_block = !core.syndrome_rows_between_blocks;
`ifdef HAS_syndrome_upper_data_parity
wire takes_failure = takes && core.syndrome_data_parity != core.syndrome_upper_data_parity;
`else
wire takes_failure = takes && core.syndrome_data_parity;
`endif
wire [1:0] earlier_failures = was_in_block ? {core.syndrome_rows_two_failed, core.syndrome_rows_one_failed} : 2'd0;
always @* begin
    assert ((takes ? !takes_lrc : was_in_block) == (row != 0) && earlier_failures != 2);
    if (row != 0) assert ((takes_failure ? {earlier_failures[0], 1'b1} : earlier_failures) == failed_rows);
    if (flips_so_far == 1 && row <= `MAX_ROWS)
        assert ((takes_failure ? core.store_write_row : core.syndrome_rows_culprit) == row_so_far);
    if (!takes_lrc)
        assert (((core.syndrome_columns_ended ? `EMPTY_TOTAL : core.syndrome_columns_columns)
            ^ (takes ? core.syndrome_taken_data : 0)) == (sent ^ failed_columns[`IN_BITS - 1:0]));

    if (core.store_has_surplus) assert (core.store_was_full && row > `MAX_ROWS);
    else if (core.store_is_closed) assert (row == 0);
    else if (row > `MAX_ROWS) assert (core.store_runs_on && written != 0);
    else assert (!core.store_runs_on && written == row && core.store_writes == takes);
    if (core.store_reading) assert (core.store_kept_verdict_flip);
end

function is_verdict_right(input is_bad, input [7:0] column, input [15:0] failed_row);
    is_verdict_right = has_crossed && (is_overlong || watched_row == hit_row)
        && (must_be_good || must_be_corrected ? !is_bad : is_bad || !(must_be_bad || must_overflow))
        && (!must_be_good || column == `IN_BITS)
        && (!must_be_corrected || (column == flipped_bit && failed_row == flipped_row));
endfunction

wire is_repaired = core.skid_out_last == last && (has_crossed || (is_in_overlong && !last))
    && (is_in_overlong ? core.skid_out_data == hit_data : core.skid_out_data == data || !must_be_whole)
    && (!last || must_be_good || must_be_corrected ? !core.skid_out_bad : core.skid_out_bad || !(must_be_bad || must_overflow));

`ifndef FAULTS
wire encoder_has_spare = coder.skid_offering && !coder.skid_enable;
wire row_ends = coder.row_valid_0 && coder.row_stage_0_last;
`endif
always @* begin
    start(is_judged);
    framed_beat(core.skid_offering, is_repaired);
    ping_pong(core.store_runs_on);
    if (is_fetched)
        assert (core.store_fetched_failed == (!core.store_runs_on && watched_row == core.store_kept_failed_row));
    if (is_being_read && !core.store_runs_on)
        assert (is_verdict_right(core.store_kept_verdict_bad, core.store_kept_verdict_column, core.store_kept_failed_row));
    if (is_being_written && core.store_is_complete)
        assert (is_verdict_right(core.syndrome_verdict_bad, core.syndrome_report_bit, core.syndrome_rows_culprit));
    if (is_being_read || is_being_written) assert (core.store_runs_on ? is_in_overlong : is_in_overlong || watched_row == hit_row);
    beat(core.store_writes || core.store_has_surplus,
        core.syndrome_taken_data == hit_data && (is_in_overlong || hit_row == core.store_write_row));
    frame_end(takes_lrc || core.syndrome_columns_ended, 1);
    assert (is_open == (row != 0));

    cross_link;
`ifdef FAULTS
    faulty_sender;
`else
    coded_row(coder.skid_offering, coder.skid_out_data, coder.skid_out_parity, coder.skid_out_last);
    coded_row(encoder_has_spare, coder.skid_spare_data, coder.skid_spare_parity, coder.skid_spare_last);
    coded_beat(coder.row_valid_0, coder.row_stage_0_data, coder.row_stage_0_last);
    coded_beat(coder.lrc_ended, coder.lrc_columns, 1);
    assert (total == (coder.lrc_ended ? `EMPTY_TOTAL : coder.lrc_columns));
    assert (!coder.input_stage_is_marked && !coder.spoil && coder.input_stage_gap_left == coder.lrc_ended);
    assert (coder.input_stage_ready == (coder.skid_enable && !coder.lrc_ended));
    finish;

    // The encoder's stages stand still for a clock while its spare register empties.
    is_coming({
        coder.lrc_ended, coder.lrc_ended && coder.skid_enable, row_ends, row_ends && coder.skid_enable,
        encoder_has_spare && coder.skid_spare_last, coder.skid_offering && coder.skid_out_last,
        takes_lrc, core.syndrome_columns_ended, core.store_has_surplus, store_due, is_judged || m_axis_tvalid
    });
`endif
end

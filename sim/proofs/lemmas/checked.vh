// The stages of append and verify in the speed profile.
`include "byte_checks.vh"

// A beat in verify that has been added to its engine's total, or will be.
task judged_beat(input valid, input [7:0] octet, input is_last, input [7:0] check, carried);
    begin
        beat(valid, octet == (data ^ hit[7:0]));
        frame_end(valid && is_last, is_verdict_right(check != carried));
        if (is_last) assert (valid);
    end
endtask

task incoming_beat(input valid, input [7:0] octet, input is_last, input [7:0] carried);
    begin
        if (valid) total = added(total, octet);
        judged_beat(valid, octet, valid && is_last, check_of(total), carried);
        if (valid && is_last) total = 0;
    end
endtask

// A beat in append that has not met its check. `check` is the one that it will be given.
task plain_beat(input valid, input [7:0] octet, input is_last, input [7:0] check);
    begin
        coded_beat(valid, octet, 0);
        coded_beat(valid && is_last, check, 1);
    end
endtask

wire verify_takes_check = core.input_stage_taken_valid && core.input_stage_taken_last;
always @* begin
    `SKID_BUFFER(core)
    start(is_judged);
    if (is_judged && status_is_due && statuses_ahead == 0) assert (is_verdict_right(core.bad));
    framed_beat(core.skid_offers_older, is_right(core.skid_older_data, core.skid_older_last,
        core.skid_older_bad));
    framed_beat(core.skid_newest_valid, is_right(core.skid_newest_data, core.skid_newest_last,
        core.skid_newest_bad));
    judged_beat(core.compared_valid_0, core.compared_stage_0_data, core.comparison_valid_0, core.comparison_stage_0_differs, 0);
    assert (!core.input_stage_is_marked && !core.holdback_out_bad && !core.waiting_stage_0_bad);
    if (core.compared_valid_0) assert (!core.compared_stage_0_bad);
    assert (!(core.holdback_out_valid && core.holdback_out_is_runt));
    assert (!(core.waiting_valid_0 && core.ending_stage_0_is_runt));
`ifdef HAS_engine_total
    assert (!core.waiting_stage_1_bad && !core.waiting_stage_2_bad);
    assert (!(core.waiting_valid_1 && core.ending_stage_1_is_runt));
    assert (!(core.waiting_valid_2 && core.ending_stage_2_is_runt));
    judged_beat(core.waiting_valid_2, core.waiting_stage_2_data, core.engine_result_valid_0, core.engine_result_stage_0,
        core.carried_stage_2);
    judged_beat(core.waiting_valid_1, core.waiting_stage_1_data, core.engine_ended, check_of(core.engine_total),
        core.carried_stage_1);
    if (core.engine_ended) assert (core.engine_restart);
    total = core.engine_restart ? 0 : core.engine_total;
    assert (core.engine_masked == (core.waiting_valid_0 ? added(0, core.waiting_stage_0_data) : 0));
    if (core.engine_closing_valid_0) assert (core.waiting_valid_0);
    incoming_beat(core.waiting_valid_0, core.waiting_stage_0_data, core.engine_closing_valid_0, core.carried_stage_0);
`else
    judged_beat(core.waiting_valid_0, core.waiting_stage_0_data, core.engine_fold_ended,
        check_of(core.engine_fold_columns), core.carried_stage_0);
    total = core.engine_fold_restart ? 0 : core.engine_fold_columns;
`endif
    incoming_beat(core.holdback_out_valid, core.holdback_out_data, core.holdback_out_last, core.holdback_out_check);
    incoming_beat(core.holdback_held_present, core.holdback_held, verify_takes_check, core.input_stage_taken_data);
    if (verify_takes_check) assert (core.holdback_held_present);
    incoming_beat(core.input_stage_taken_valid && !core.input_stage_taken_last, core.input_stage_taken_data, 0, 0);
    if (!core.input_stage_taken_valid && !core.holdback_held_present) assert (!is_open);
    has_received(total);

    `SKID_BUFFER(coder)
    cross_link;
    coded_beat(coder.skid_offers_older, coder.skid_older_data, coder.skid_older_last);
    coded_beat(coder.skid_newest_valid, coder.skid_newest_data, coder.skid_newest_last);
    coded_beat(coder.packer_filled[0], coder.packer_window[7:0], coder.packer_closing && !coder.packer_filled[1]);
    coded_beat(coder.packer_filled[1], coder.packer_window[15:8], 1);
    if (coder.packer_filled[1]) assert (coder.packer_filled[0] && coder.packer_closing);
    assert (!coder.input_stage_is_marked && !coder.packer_waiting_stage_0_bad);
`ifdef HAS_engine_total
    assert (!coder.packer_waiting_stage_1_bad && !coder.packer_waiting_stage_2_bad);
    plain_beat(coder.packer_waiting_valid_2, coder.packer_waiting_stage_2_data, coder.packer_waiting_stage_2_last, coder.engine_result_stage_0);
    plain_beat(coder.packer_waiting_valid_1, coder.packer_waiting_stage_1_data, coder.packer_waiting_stage_1_last,
        check_of(coder.engine_total));
    assert (total == (coder.engine_restart ? 0 : coder.engine_total));
    assert (coder.engine_masked == (coder.packer_waiting_valid_0 ? added(0, coder.packer_waiting_stage_0_data) : 0));
    assert (coder.engine_closing_valid_0 == (coder.packer_waiting_valid_0 && coder.packer_waiting_stage_0_last));
    plain_beat(coder.packer_waiting_valid_0, coder.packer_waiting_stage_0_data, coder.packer_waiting_stage_0_last,
        check_of(added(total, coder.packer_waiting_stage_0_data)));
`else
    plain_beat(coder.packer_waiting_valid_0, coder.packer_waiting_stage_0_data, coder.packer_waiting_stage_0_last,
        check_of(coder.engine_fold_columns));
    assert (total == (coder.engine_fold_restart ? 0 : coder.engine_fold_columns));
`endif
    plain_beat(coder.input_stage_taken_valid, coder.input_stage_taken_data, coder.input_stage_taken_last,
        check_of(added(total, coder.input_stage_taken_data)));
    finish;
end

// Frames' ends in each core's stages, the oldest in bit 0.
`ifdef HAS_engine_total
wire [2:0] verify_ends = {core.engine_closing_valid_0, core.engine_ended, core.engine_result_valid_0};
wire [2:0] append_beats = {coder.packer_waiting_valid_0, coder.packer_waiting_valid_1, coder.packer_waiting_valid_2};
wire [2:0] append_ends = append_beats & {coder.packer_waiting_stage_0_last, coder.packer_waiting_stage_1_last,
    coder.packer_waiting_stage_2_last};
`else
wire verify_ends = core.engine_fold_ended;
wire append_beats = coder.packer_waiting_valid_0, append_ends = append_beats && coder.packer_waiting_stage_0_last;
`endif
wire append_takes_last = coder.input_stage_taken_valid && coder.input_stage_taken_last;
always @* begin
    // The check goes in the gap behind its frame.
    assert (({append_ends, coder.packer_filled[1]} & {coder.input_stage_taken_valid, append_beats}) == 0);
    assert (coder.input_stage_gap_left == append_takes_last);
    is_coming({
        append_takes_last, append_ends, coder.packer_filled[1],
        coder.packer_filled[0] && coder.packer_closing && !coder.packer_filled[1],
        coder.skid_newest_valid && coder.skid_newest_last, coder.skid_offers_older && coder.skid_older_last,
        verify_takes_check, core.holdback_out_valid && core.holdback_out_last, verify_ends, core.comparison_valid_0,
        is_judged || m_axis_tvalid
    });
end

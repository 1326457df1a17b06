// The stages of append and verify, on one lane of an XOR or a sum.
function [7:0] added(input [7:0] total, octet);
    added = (total `COMBINE octet) & (`SPARES_TOP_BITS ? 8'h7f : 8'hff);
endfunction
function [7:0] check_of(input [7:0] total);
    check_of = `FINISH(total);
endfunction
`include "stages.vh"

function is_right(input [7:0] octet, input is_last, is_bad);
    is_right = octet == (data ^ hit[7:0]) && is_last == last
        && (last ? has_crossed && is_verdict_right(is_bad) : !is_bad);
endfunction
function is_verdict_right(input is_bad);
    is_verdict_right = is_bad ? !must_be_good : !must_be_bad;
endfunction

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

// What verify's total will be when the beats in it have been added.
reg [7:0] received;
wire verify_takes_check = core.intake_taken_valid && core.intake_taken_last;
always @* begin
    `OUTLET(core)
    start(is_judged);
    if (is_judged && status_is_due && statuses_ahead == 0) assert (is_verdict_right(core.bad));
    framed_beat(core.outlet_offers_older, is_right(core.outlet_older_data, core.outlet_older_last,
        core.outlet_older_bad));
    framed_beat(core.outlet_newest_valid, is_right(core.outlet_newest_data, core.outlet_newest_last,
        core.outlet_newest_bad));
    judged_beat(core.compared_valid, core.compared_data, core.compared_ends, core.differs, 0);
    assert (!core.intake_is_marked && !core.holdback_out_bad && !core.waiting_stage_0_bad && !core.compared_bad);
    assert (!core.holdback_spills && !core.holdback_out_is_runt && !core.trailer_stage_0_is_runt);
`ifdef HAS_engine_total
    assert (!core.waiting_stage_1_bad && !core.waiting_stage_2_bad);
    assert (!core.trailer_stage_1_is_runt && !core.trailer_stage_2_is_runt);
    judged_beat(core.waiting_live_2, core.waiting_stage_2_data, core.engine_ending_live_1, core.engine_result,
        core.trailer_stage_2_check);
    judged_beat(core.waiting_live_1, core.waiting_stage_1_data, core.engine_ending_live_0, check_of(core.engine_total),
        core.trailer_stage_1_check);
    if (core.engine_ending_live_0) assert (core.engine_restart);
    total = core.engine_restart ? 0 : core.engine_total;
    assert (core.engine_addend == (core.waiting_live_0 ? added(0, core.waiting_stage_0_data) : 0));
    if (core.engine_closes) assert (core.waiting_live_0);
    incoming_beat(core.waiting_live_0, core.waiting_stage_0_data, core.engine_closes, core.trailer_stage_0_check);
`else
    judged_beat(core.waiting_live_0, core.waiting_stage_0_data, core.engine_fold_ended,
        check_of(core.engine_fold_columns), core.trailer_stage_0_check);
    total = core.engine_fold_restart ? 0 : core.engine_fold_columns;
`endif
    incoming_beat(core.holdback_out_valid, core.holdback_out_data, core.holdback_out_last, core.holdback_out_check);
    incoming_beat(core.holdback_held_present, core.holdback_held, verify_takes_check, core.intake_taken_data);
    if (verify_takes_check) assert (core.holdback_held_present);
    incoming_beat(core.intake_taken_valid && !core.intake_taken_last, core.intake_taken_data, 0, 0);
    if (!core.intake_taken_valid && !core.holdback_held_present) assert (!is_open);
    received = total;

    if (flips_so_far == 0) assert (received == sent);
    if (flips_so_far == 1) assert (check_of(received) != check_of(sent));
    assert (flips_so_far != 2 && flips != 2);
    if (watched_is_past_link && must_be_whole) assert (hit == 0);

    `OUTLET(coder)
    cross_link;
    coded_beat(coder.outlet_offers_older, coder.outlet_older_data, coder.outlet_older_last);
    coded_beat(coder.outlet_newest_valid, coder.outlet_newest_data, coder.outlet_newest_last);
    coded_beat(coder.packer_filled[0], coder.packer_window[7:0], coder.packer_closing && !coder.packer_filled[1]);
    coded_beat(coder.packer_filled[1], coder.packer_window[15:8], 1);
    if (coder.packer_filled[1]) assert (coder.packer_filled[0] && coder.packer_closing);
    assert (!coder.intake_is_marked && !coder.waiting_stage_0_bad);
`ifdef HAS_engine_total
    assert (!coder.waiting_stage_1_bad && !coder.waiting_stage_2_bad);
    plain_beat(coder.waiting_live_2, coder.waiting_stage_2_data, coder.waiting_stage_2_last, coder.engine_result);
    plain_beat(coder.waiting_live_1, coder.waiting_stage_1_data, coder.waiting_stage_1_last,
        check_of(coder.engine_total));
    assert (total == (coder.engine_restart ? 0 : coder.engine_total));
    assert (coder.engine_addend == (coder.waiting_live_0 ? added(0, coder.waiting_stage_0_data) : 0));
    assert (coder.engine_closes == (coder.waiting_live_0 && coder.waiting_stage_0_last));
    plain_beat(coder.waiting_live_0, coder.waiting_stage_0_data, coder.waiting_stage_0_last,
        check_of(added(total, coder.waiting_stage_0_data)));
`else
    plain_beat(coder.waiting_live_0, coder.waiting_stage_0_data, coder.waiting_stage_0_last,
        check_of(coder.engine_fold_columns));
    assert (total == (coder.engine_fold_restart ? 0 : coder.engine_fold_columns));
`endif
    plain_beat(coder.intake_taken_valid, coder.intake_taken_data, coder.intake_taken_last,
        check_of(added(total, coder.intake_taken_data)));
    finish;
end

// Frames' ends in each core's stages, the oldest in bit 0.
`ifdef HAS_engine_total
wire [2:0] verify_ends = {core.engine_closes, core.engine_ending_live_0, core.engine_ending_live_1};
wire [2:0] append_beats = {coder.waiting_live_0, coder.waiting_live_1, coder.waiting_live_2};
wire [2:0] append_ends = append_beats & {coder.waiting_stage_0_last, coder.waiting_stage_1_last,
    coder.waiting_stage_2_last};
`else
wire verify_ends = core.engine_fold_ended;
wire append_beats = coder.waiting_live_0, append_ends = append_beats && coder.waiting_stage_0_last;
`endif
wire append_takes_last = coder.intake_taken_valid && coder.intake_taken_last;
always @* begin
    // The check goes in the gap behind its frame.
    assert (({append_ends, coder.packer_filled[1]} & {coder.intake_taken_valid, append_beats}) == 0);
    assert (coder.intake_gap_left == append_takes_last);
    is_coming({
        append_takes_last, append_ends, coder.packer_filled[1],
        coder.packer_filled[0] && coder.packer_closing && !coder.packer_filled[1],
        coder.outlet_newest_valid && coder.outlet_newest_last, coder.outlet_offers_older && coder.outlet_older_last,
        verify_takes_check, core.holdback_out_valid && core.holdback_out_last, verify_ends, core.compared_ends,
        is_judged || m_axis_tvalid
    });
end

// The stages of append and verify in the area profile, for a check that leaves a residue.
`include "byte_checks.vh"

`ifdef HAS_engine_total
wire [7:0] appended = coder.engine_total, verified = core.engine_total;
wire append_ends = coder.engine_ended, append_restarts = coder.engine_restart, verify_restarts = core.engine_restart;
`else
wire [7:0] appended = coder.engine_fold_columns, verified = core.engine_fold_columns;
wire append_ends = coder.engine_fold_ended, append_restarts = append_ends, verify_restarts = core.holdback_out_last;
`endif
wire verify_ends = core.holdback_out_last;
wire append_has_spare = coder.skid_offering && !coder.skid_enable;
wire verify_has_spare = core.skid_offering && !core.skid_enable;

always @* begin
    start(is_judged);
    if (is_judged && status_is_due && statuses_ahead == 0) assert (is_verdict_right(core.bad));
    framed_beat(core.skid_offering, is_right(core.skid_out_data, core.skid_out_last, core.skid_out_bad));
    framed_beat(verify_has_spare, is_right(core.skid_spare_data, core.skid_spare_last, core.skid_spare_bad));
    beat(core.holdback_held_present || verify_ends, core.holdback_held == (data ^ hit[7:0]));
    frame_end(verify_ends, is_verdict_right(verified != check_of(0)));
    if (verify_ends) assert (verify_restarts && !core.holdback_held_present && !core.holdback_out_is_runt);
    assert (!core.input_stage_is_marked && !core.holdback_out_bad && core.input_stage_gap_left == verify_ends);
    assert (core.input_stage_ready == (core.skid_enable && !verify_ends));
    has_received(verify_restarts ? 0 : verified);

    cross_link;
    coded_beat(coder.skid_offering, coder.skid_out_data, coder.skid_out_last);
    coded_beat(append_has_spare, coder.skid_spare_data, coder.skid_spare_last);
    coded_beat(coder.packer_valid, coder.packer_lane_0, coder.packer_last);
    coded_beat(append_ends, check_of(appended), 1);
    if (append_ends) assert (append_restarts);
    assert (total == (append_restarts ? 0 : appended));
    assert (!coder.input_stage_is_marked && !coder.packer_is_marked && coder.input_stage_gap_left == append_ends);
    assert (coder.input_stage_ready == (coder.skid_enable && !append_ends));
    finish;

    // verify pauses after each frame, so an end may wait in each of append's stages.
    is_coming({
        append_ends, 2'b0, coder.packer_valid && coder.packer_last, 2'b0, append_has_spare && coder.skid_spare_last,
        2'b0, coder.skid_offering && coder.skid_out_last, 2'b0, verify_ends, is_judged || m_axis_tvalid
    });
end

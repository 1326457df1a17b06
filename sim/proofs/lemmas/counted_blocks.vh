// A counted transmitter releases each frame before it can fill the store.
localparam OPENER = 0, COUNT = 1, BYTE = 2, CHECK = 3, LONGEST = 259;
wire push = core.sealer_spelt_live_0 && core.has_room, commit = core.frame_is_stored;
wire in_flight = 0;
`include "queue.vh"

reg [9:0] length, steps;
task glyph(input valid, last);
    begin
        length = length + valid;
        assert (length <= LONGEST);
        if (valid && last) length = 0;
    end
endtask

always @* begin
    assert (unreleased <= LONGEST);
    length = commit ? 0 : unreleased;
    glyph(core.sealer_spelt_live_0, core.sealer_spelt_stage_0_last);
    glyph(core.sealer_filled_live_0, core.sealer_filled_stage_0_last);
`ifdef HAS_sealer_waiting_live_2
    glyph(core.sealer_waiting_live_2, core.sealer_waiting_stage_2_last);
    glyph(core.sealer_waiting_live_1, core.sealer_waiting_stage_1_last);
`endif
    glyph(core.sealer_waiting_live_0, core.sealer_waiting_stage_0_last);
    glyph(core.sealer_ordered_live_0, core.sealer_ordered_stage_0_last);

    // The cursor has stepped over every byte but the opener, and knows how many can follow.
    steps = length - (core.composer_state != BYTE);
    assert ((length == 0) == (core.composer_state == OPENER));
    if (core.composer_state == CHECK) assert (length < LONGEST);
    if (core.composer_state == COUNT || core.composer_state == BYTE) begin
`ifdef HAS_composer_bytes_left_count
        assert (steps == core.composer_bytes_left_count && steps <= LONGEST - 2);
        assert (core.composer_bytes_left_passed == (steps == LONGEST - 2));
        if (core.composer_bytes_left_passed) assert (core.composer_state == BYTE);
`else
        if (core.composer_cursor_in_body)
            assert (!core.composer_cursor_at_length && steps + core.composer_cursor_left <= LONGEST - 2);
        else assert (steps == core.composer_cursor_at_length);
        assert (core.composer_cursor_finished == (core.composer_cursor_in_body && core.composer_cursor_left == 0));
        if (core.composer_cursor_finished) assert (core.composer_state == BYTE);
`endif
    end
end

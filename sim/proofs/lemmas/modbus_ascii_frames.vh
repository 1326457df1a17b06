// The lemmas of a Modbus ASCII receiver. It follows a damaged frame to its end, where the specification gives up.
`define IS_SUM 1
wire is_in_frame = core.reader_deframer_in_fields || core.reader_deframer_at_terminator;
`include "receivers.vh"

wire is_whole = !core.reader_deframer_is_damaged;
wire [7:0] count = core.reader_deframer_trailer_units_count;
`ifdef HAS_reader_deframer_trailer_stepped_valid_0
wire clears = core.reader_deframer_trailer_cleared_valid_0, steps = core.reader_deframer_trailer_stepped_valid_0;
`else
wire clears = 0, steps = 0;
`endif

always @* begin
    if (has_character) begin
        assert (core.reader_classified_stage_0_is_opener == (character == ":"));
        assert (core.reader_classified_stage_0_in_terminator == {character == 8'h0a, character == 8'h0d});
        assert (core.reader_classified_stage_0_is_hex == (is_digit || is_letter));
        if (is_digit || is_letter) assert (core.reader_classified_stage_0_nibble == nibble);
    end
    assert (!(core.reader_deframer_in_fields && core.reader_deframer_at_terminator));
    assert (in_text == (core.reader_deframer_in_fields && is_whole));
    if (in_text) begin
        assert (is_odd == core.reader_deframer_at_low_digit);
        if (is_odd) assert (high == core.reader_deframer_high_digit && !clears && !steps);
        assert (core.reader_deframer_trailer_seen == {bytes > 2, bytes > 1, bytes > 0});
        assert (bytes == (clears ? 9'd0 : count + steps));
        if (!clears) assert (core.reader_deframer_trailer_units_has_expired == (count == 255));
    end

    total = core.reader_checking_engine_total;
`ifdef HAS_reader_checking_engine_masked
    close(core.reader_checking_waiting_close_valid_1, core.reader_checking_waiting_close_stage_1_is_bad, 3);
    if (core.reader_checking_waiting_close_valid_1) assert (core.reader_checking_engine_restart);
    assert (core.reader_checking_waiting_close_valid_0 == core.reader_checking_engine_closing_valid_0);
    if (core.reader_checking_engine_restart) total = 0;
    add(1, core.reader_checking_engine_masked);
    close(core.reader_checking_waiting_close_valid_0, core.reader_checking_waiting_close_stage_0_is_bad, 2);
    add(core.reader_checking_lagging_valid_1, core.reader_checking_lagging_stage_1);
    close(core.reader_checking_taken_close_valid_0, core.reader_checking_taken_close_stage_0_is_bad, 1);
    add(core.reader_checking_lagging_valid_0, core.reader_checking_lagging_stage_0);
`else
    if (core.reader_checking_engine_restart) assert (!after_cr && !(in_text && bytes != 0));
    if (core.reader_checking_engine_restart) total = 0;
`endif
    if (in_text) assert (total == sum);
    if (!is_in_frame) assert (total == 0);
    assert (after_cr == (core.reader_deframer_at_terminator && is_whole && total == 0));
end

// The lemmas of an iso1155 receiver.
`define IS_SUM 0
wire is_in_frame = core.reader_deframer_in_fields;
`include "receivers.vh"

always @* begin
    if (has_character) begin
        assert (core.reader_classified_stage_0_is_opener == (character == 8'h01 || character == 8'h02));
        assert (core.reader_classified_stage_0_is_closer == (character == 8'h03 || character == 8'h17));
    end
    assert ({in_text, at_check} == (is_in_frame ? (core.reader_deframer_is_past_closer ? 2'b01 : 2'b10) : 2'b00));
    if (is_in_frame) assert (is_damaged == core.reader_deframer_is_damaged && !core.reader_deframer_is_closing);

    total = core.reader_checking_engine_fold_columns;
`ifdef HAS_reader_checking_lagging_valid_1
    if (has_character) assert (core.reader_classified_stage_0_is_special == core.reader_classified_stage_0_is_closer);
    if (core.reader_checking_waiting_close_valid_0) assert (core.reader_checking_engine_fold_restart);
    close(core.reader_checking_waiting_close_valid_0, core.reader_checking_waiting_close_stage_0_is_bad, 3);
    if (core.reader_checking_engine_fold_restart) total = 0;
    add(core.reader_checking_lagging_valid_1, core.reader_checking_lagging_stage_1);
    close(core.reader_checking_taken_close_valid_0, core.reader_checking_taken_close_stage_0_is_bad, 2);
    add(core.reader_checking_lagging_valid_0, core.reader_checking_lagging_stage_0);
`endif
    close(core.reader_deframer_is_closing, core.reader_deframer_is_damaged, 1);
    assert (total == (is_in_frame ? parity : 0));
end

// The small parity2d-corrector closes each half of its store before it is over full, and for one reason at a time.
wire takes = core.syndrome_taken_valid, takes_lrc = takes && core.syndrome_taken_last;
wire [ROW_BITS + 1:0] written = core.store_write_row + core.store_writes;
always @* begin
    assert (3'd0 + core.store_has_surplus + takes_lrc + core.syndrome_columns_ended + core.store_is_complete
        == core.store_is_closed);
    assert (written <= `MAX_ROWS && core.store_was_full == (core.store_write_row == `MAX_ROWS));
    if (core.store_reading) assert (final_row < `MAX_ROWS);
end

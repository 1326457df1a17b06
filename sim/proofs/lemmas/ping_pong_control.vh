// Where the small store's reader and writer stand.
localparam ROW_BITS = $bits(core.store_read_row);
wire [ROW_BITS - 1:0] final_row = core.store_length - 1'b1;
wire [ROW_BITS - 1:0] oldest_row = core.store_fetched_valid ? core.store_read_row - 1'b1 : 1'b0;
wire [ROW_BITS:0] unread = core.store_reading ? final_row - oldest_row + 1 : 0;

always @* begin
    if (core.store_reading) assert (oldest_row <= final_row && (core.store_fetched_valid || core.store_read_row == 0));
    else assert (!core.store_fetched_valid);
    assert (core.store_has_rows == (core.store_write_row != 0));
    if (core.store_is_closed) assert (!core.store_ready && !core.store_writes);
end

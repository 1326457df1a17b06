// How a frame store's pointers, flags and length agree.
localparam POINTER_BITS = $bits(core.store_fifo_write), PLACES = 1 << POINTER_BITS - 1;
wire [POINTER_BITS - 1:0] released = core.store_fifo_committed - core.store_fifo_read;
wire [POINTER_BITS - 1:0] unjudged = core.store_fifo_write - core.store_fifo_committed;

always @* begin
    assert (!core.store_fifo_beats_is_undefined);
    assert (released <= PLACES && unjudged <= `MAX_BYTES && released + unjudged <= PLACES);
`ifdef HAS_store_length_has_expired
    assert (core.store_length_has_expired == (unjudged == `MAX_BYTES));
    if (!core.store_length_has_expired) assert (core.store_length_count == unjudged);
`endif
`ifdef HAS_inlet_offering
    assert (core.store_fifo_read == core.store_fifo_last_read + 1'b1);
    if (released != 0) assert (core.store_fifo_committed == core.store_fifo_last_committed + 1'b1);
    if (released == 0) assert (!core.store_fifo_has_released);
    if (released + unjudged == PLACES) assert (core.store_fifo_was_full);
    assert (core.ready == core.inlet_enable);
`elsif HAS_store_fifo_was_full
    assert (core.store_fifo_was_full == (released + unjudged == PLACES));
    assert (core.store_fifo_has_unreleased == (unjudged != 0));
`endif
end

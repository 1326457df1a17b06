// A transmitter is ready again when the bits in its shift register have gone.
reg [35:0] left;
integer place;
always @* begin
    left = core.ready ? 0 : 1 + core.busy;
    for (place = 0; place < $bits(core.shift); place = place + 1)
        if (core.busy && core.shift[place])
            left = (core.baud_has_expired ? 0 : `CLOCKS_PER_BIT - 1 - core.baud_count) + place * `CLOCKS_PER_BIT + 3;
`ifdef HAS_is_driving
    if (core.busy && core.shift != 0 && !core.is_driving) left = left + `CLOCKS_PER_BIT;
`endif
    assert (core.baud_has_expired || core.baud_count <= `CLOCKS_PER_BIT - 2);
    assert (!(core.ready && core.busy) && waited + left <= `WAIT);
end

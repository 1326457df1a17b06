// The engine knows whether a frame is under way. crc_window.sv relies on that.
`ifdef HAS_engine_is_first
always @* assert (core.engine_is_first != is_under_way[`LEAD]);
`else
always @* assert (core.engine_is_under_way == is_under_way[`LEAD]);
`endif

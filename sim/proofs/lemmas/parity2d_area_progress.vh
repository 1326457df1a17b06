// The small parity2d-corrector's input waits for its verdict, for the half that is being read, and for the swap.
`include "ping_pong_control.vh"
`include "parity2d_area_blocks.vh"

wire [31:0] judging = 2 * takes_lrc + core.syndrome_columns_ended;
wire [31:0] reading = unread + (core.store_reading && !core.store_fetched_valid);
always @* if (!core.store_ready) assert (waited + (core.store_is_closed ? judging + reading : 0) + 1 <= `WAIT);

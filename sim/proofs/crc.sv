// The accumulator's check is the CRC of the frame's kept bytes, by long division, `LATENCY clocks late.
//
// SAT cannot compare two networks of XORs, so the proof without a bound has two parts. This one shows that
// each check comes on time, and that the engine knows whether a frame is under way. crc_window.sv does the rest.
`include "ports.vh"

module proof (`FREE_INPUTS);
    `OUTPUT_WIRES
    first_core core (.*);
    `include "code.vh"

    wire ends = s_axis_tvalid && s_axis_tlast;
    reg [`WIDTH - 1:0] so_far = `INIT;
    wire [`WIDTH - 1:0] remainder = s_axis_tvalid ? divided(so_far, s_axis_tdata, keep) : so_far;
    reg [`LATENCY - 1:0] due = 0;
    reg [`WIDTH * `LATENCY - 1:0] checks = 0;
    // Whether a frame was under way, on each of the clocks that a beat takes to reach the engine's loop.
    reg [`LEAD:0] is_under_way = 0;
    always @(posedge clk) begin
        so_far <= rst || ends ? `INIT : remainder;
        due <= rst ? 0 : {due, ends};
        checks <= {checks, finished(remainder)};
        is_under_way <= rst ? 0 : {is_under_way, s_axis_tvalid ? !s_axis_tlast : is_under_way[0]};
    end

    `include "lemmas.vh"

`ifdef COVER
    always @* assert (!(check_valid && check[3:0] == 4'ha));
`else
    always @* begin
        assert (check_valid == due[`LATENCY - 1]);
`ifndef LEMMAS
        if (check_valid) assert (check == checks[`WIDTH * `LATENCY - 1 -: `WIDTH]);
`endif
    end
`endif
endmodule

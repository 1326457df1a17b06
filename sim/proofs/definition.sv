// The accumulator's check is the XOR or the sum of the frame's kept bytes, `LATENCY clocks late.
`include "ports.vh"

module proof (`FREE_INPUTS);
    `OUTPUT_WIRES
    first_core core (.*);

    reg [7:0] so_far = 0, total;
    integer lane;
    always @* begin
        total = 0;
        for (lane = 0; lane < `LANES; lane = lane + 1)
            if (s_axis_tvalid && (s_axis_tkeep[lane] || `LANES == 1))
                total = total `COMBINE s_axis_tdata[8 * lane +: 8];
        total = so_far `COMBINE total;
    end

    wire ends = s_axis_tvalid && s_axis_tlast;
    reg [`LATENCY - 1:0] due = 0;
    reg [8 * `LATENCY - 1:0] totals = 0;
    always @(posedge clk) begin
        so_far <= rst || ends ? 0 : total;
        due <= rst ? 0 : {due, ends};
        totals <= {totals, total};
    end
    wire [7:0] expected = `FINISH(totals[8 * `LATENCY - 1 -: 8]);

`ifdef COVER
    always @* assert (!(check_valid && check == 8'h5a));
`else
    always @* begin
        assert (check_valid == due[`LATENCY - 1]);
        if (check_valid) assert (check == expected);
    end
`endif
endmodule

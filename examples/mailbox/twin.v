// One of two boards, with each one's txd wired to the other's rxd. Its LEDs count the clocks on which
// the other board's `pressed` was high, and the top one lights when that board falls silent.
//
//   $ lrc verilog mailbox --protocol-file twins.toml --clock-hz 12MHz --name twin_link -o twin_link.v
module twin (
    input  wire       clk,
    input  wire       pressed,
    input  wire       rxd,
    output wire       txd,
    output wire [4:0] led
);
    reg  [3:0] presses;
    wire [3:0] unused;

    initial presses = 4'd0;
    always @(posedge clk) if (pressed) presses <= presses + 4'd1;

    twin_link link (
        .clk(clk), .rst(1'b0), .rxd(rxd), .txd(txd),
        .ours_presses(presses), .theirs_presses(led[3:0]), .theirs_stale(led[4]),
        .theirs_valid(unused[0]), .de(unused[1]), .status_bad(unused[2]), .status_unknown(unused[3])
    );
endmodule

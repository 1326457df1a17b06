// Follows one beat through a CRC engine that starts in any state at all. BDDs decide this, as SAT cannot.
//
// The engine keeps the remainder in its own basis, which `remainder_in` undoes. If that is right before the
// beat reaches the loop, it is right after, and a last beat gives the right check. By induction on a frame's
// beats, every check is then right. A wrong basis could only make this fail.
//
// A reset abandons every beat that is on its way, as crc.sv shows, so none need come here.
`include "ports.vh"

module proof (`FREE_INPUTS, input [`WIDTH - 1:0] any_state, input any_progress);
    `include "code.vh"

    reg [`LATENCY:0] age = 1;
    always @(posedge clk) age <= age << 1;

    // When the beat arrives, the loop's registers are given any values. That keeps the BDDs small.
    wire [`WIDTH - 1:0] state, check;
    wire progress, arrives = age[`LEAD];
    `MODULE core (
        .clk(clk), .rst(1'b0), .check(check),
        .s_axis_tvalid(s_axis_tvalid), .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
`ifdef KEEP_PORT
        .s_axis_tkeep(s_axis_tkeep),
`endif
`ifdef IS_AREA
        .engine_is_first(progress), .\engine_is_first.i (arrives ? !any_progress : progress),
`else
        .engine_is_under_way(progress), .\engine_is_under_way.i (arrives ? any_progress : progress),
`endif
        .engine_state(state), .\engine_state.i (arrives ? any_state : state)
    );

    localparam [`WIDTH * `WIDTH - 1:0] BASIS = `BASIS;
    function [`WIDTH - 1:0] remainder_in(input [`WIDTH - 1:0] value);
        integer place;
        for (place = 0; place < `WIDTH; place = place + 1)
            remainder_in[place] = ^((value ^ `INVERSION) & BASIS[`WIDTH * place +: `WIDTH]);
    endfunction

    reg [8 * `LANES + `LANES + 1:0] kept_beat = 0;
    wire [8 * `LANES + `LANES + 1:0] beat = age[0] ? {s_axis_tvalid, s_axis_tlast, keep, s_axis_tdata} : kept_beat;
    wire valid, last;
    wire [`LANES - 1:0] lanes;
    wire [8 * `LANES - 1:0] data;
    assign {valid, last, lanes, data} = beat;

    wire [`WIDTH - 1:0] before = any_progress ? remainder_in(any_state) : `INIT;
    reg [`WIDTH - 1:0] after = 0;
    reg goes_on = 0;
    always @(posedge clk) begin
        kept_beat <= beat;
        if (arrives) after <= valid ? divided(before, data, lanes) : before;
        if (arrives) goes_on <= valid ? !last : any_progress;
    end

    // One assertion for each bit, since the BDD of several at once is huge.
    wire [`WIDTH - 1:0] wrong_state = remainder_in(state) ^ after, wrong_check = check ^ finished(after);
    genvar place;
    for (place = 0; place < `WIDTH; place = place + 1)
        always @* begin
            if (age[`LEAD + 1] && goes_on) assert (!wrong_state[place]);
            if (age[`LATENCY] && valid && last) assert (!wrong_check[place]);
        end
endmodule

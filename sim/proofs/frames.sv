// A receiver calls a frame good exactly when a specification does. That is in code.vh, and owes nothing
// to the circuit. It keeps the receiver's time: a step on each clock that the receiver is ready.
`include "ports.vh"

module proof (`FREE_INPUTS);
    `OUTPUT_WIRES
    first_core core (.*);

    // What the specification sees: a time-out, then perhaps a character.
    reg timeout_waits = 0, times_out = 0, has_character = 0, has_error = 0;
    reg [7:0] character = 0;
    wire step = s_axis_tready;
    always @(posedge clk) begin
        timeout_waits <= !step && (timeout || timeout_waits);
        if (step) {times_out, has_character} <= {timeout || timeout_waits, s_axis_tvalid};
        if (step) {has_error, character} <= {s_axis_tuser, s_axis_tdata};
        if (rst) has_character <= 0;
    end

    // It sets `is_good` on the step that ends a good frame.
    reg is_good;
    `include "code.vh"

    reg [`LATENCY - 1:1] goods = 0;
    wire [`LATENCY - 1:0] due = {goods, is_good};
    reg must_pulse = 0;
    always @(posedge clk) begin
        if (step) goods <= due[`LATENCY - 2:0];
        must_pulse <= step && due[`LATENCY - 2];
        if (rst) {goods, must_pulse} <= 0;
    end

    `include "lemmas.vh"

`ifdef COVER
    always @* assert (!status_good);
`else
    always @* assert (status_good == must_pulse);
`endif
endmodule

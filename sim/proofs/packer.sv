// Each message that a mailbox's packer takes goes out once, with the values that it had then. Messages take turns.
//
// The macros give each message's payload, as the model packs it from `taken`, with the first byte lowest.
`include "ports.vh"

module proof (input clk, input rst, input [`MESSAGES - 1:0] valid, input [`VALUE_BITS:0] values, input tready, input tries);
    wire [`MESSAGES - 1:0] ready;
    wire has_byte, last;
    wire [7:0] octet;
    // A payload that is only tried does not count as gone.
    wire repeats = tries && `CAN_REPEAT;
    layer core (
        .clk(clk), .rst(rst), .has_byte(has_byte), .beat({last, octet}), .tready(tready), .repeats(repeats) `CONNECTIONS
    );

    // No port says whose payload is on offer. So it must fit some message that waits, and one of those must then be ready again.
    reg [`MESSAGES - 1:0] waiting = 0, fitting = 0;
    reg [`VALUE_BITS:0] taken = 0;
    reg [$clog2(`BYTES + 1) - 1:0] place = 0;
    reg was_reset = 1, has_gone = 0, was_stalled = 0;
    reg [8:0] was_offered = 0;
    wire [`MESSAGES - 1:0] released = waiting & ready, takes = valid & ready;
    wire [`MESSAGES - 1:0] fits = `FITS & (place == 0 ? waiting & ~ready : fitting);
    wire [`VALUE_BITS:0] changes = `FOR_EACH_BIT(takes);
    wire moves = has_byte && tready;

    // The clocks for which nothing has been on offer, and the messages that have gone while each one waited.
    reg [$clog2(`MESSAGES + 1) - 1:0] idled = 0;
    reg [`MESSAGES - 1:0] passed_by [0:`MESSAGES - 1];
    integer nth;
    initial for (nth = 0; nth < `MESSAGES; nth = nth + 1) passed_by[nth] = 0;

    always @(posedge clk) begin
        waiting <= (waiting & ~ready) | takes;
        taken <= (values & changes) | (taken & ~changes);
        if (moves) {place, fitting} <= {last ? 1'b0 : place + 1'b1, fits};
        has_gone <= moves && last && !repeats;
        {was_reset, was_stalled, was_offered} <= {rst, has_byte && !tready, last, octet};
        idled <= (waiting & ~ready) != 0 && !has_byte ? idled + 1'b1 : 0;
        for (nth = 0; nth < `MESSAGES; nth = nth + 1)
            passed_by[nth] <= waiting[nth] && !ready[nth] && !rst ? passed_by[nth] | released : 0;
        if (rst) {waiting, place, has_gone, was_stalled, idled} <= 0;
    end

`ifdef COVER
    always @* assert (!(has_gone && ((taken & `FOR_EACH_BIT(released)) != 0 || !`ALL_HAVE_VALUES)));
`else
    integer other;
    always @* begin
        assert (was_reset ? ready == 0 : &(ready | waiting));
        if (has_byte) assert (fits != 0);
        if (was_stalled) assert (has_byte && {last, octet} == was_offered);
        assert ((released != 0) == has_gone && (released & (released - 1'b1)) == 0 && (released & ~fitting) == 0);
        assert (idled < `MESSAGES);
        for (other = 0; other < `MESSAGES; other = other + 1) if (!ready[other]) assert ((passed_by[other] & released) == 0);
    end
`endif
endmodule

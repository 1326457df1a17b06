// A mailbox's unpacker shows a message exactly when a good frame has its constants and its size. The message's values
// change on that clock alone, and to those that the frame carried.
//
// The macros say where the model puts each constant and each value in `payload`.
`include "ports.vh"

module proof (input clk, input rst, input has_byte, input [7:0] octet, input ends, input is_bad);
    wire [`MESSAGES - 1:0] valid;
    wire [`VALUE_BITS:0] values;
    wire is_unknown;
    assign values[`VALUE_BITS] = 0;
    layer core (
        .clk(clk), .rst(rst), .has_byte(has_byte), .octet(octet), .ends(ends), .is_bad(is_bad),
        .is_unknown(is_unknown) `CONNECTIONS
    );

    // The frame so far, with its first byte lowest. Its size stops one past the longest message's, or past the fixed size.
    reg [8 * `BYTES - 1:0] payload = 0;
    reg [$clog2(`BYTES + 2) - 1:0] size = 0;
    wire is_good = ends && !is_bad && !rst;
    wire [`MESSAGES - 1:0] fits = `FITS, accepted = is_good ? fits : 0;
    wire [`VALUE_BITS:0] carried = `CARRIED, changes = `FOR_EACH_BIT(accepted);

    // What a receiver promises.
    always @* begin
        assume (!(has_byte && ends));
        if (`FIXED_SIZE != 0 && is_good) assume (size == `FIXED_SIZE);
    end

    reg [`MESSAGES - 1:0] due_valid = 0;
    reg [`VALUE_BITS:0] due_values = 0;
    reg due_unknown = 0;
    integer at;
    always @(posedge clk) begin
        for (at = 0; at < `BYTES; at = at + 1) if (has_byte && size == at) payload[8 * at +: 8] <= octet;
        size <= rst || ends ? 0 : size + (has_byte && size <= `BYTES);
        due_valid <= accepted;
        due_unknown <= is_good && fits == 0;
        due_values <= rst ? 0 : (carried & changes) | (due_values & ~changes);
    end

`ifdef COVER
    reg has_dropped = 0;
    always @(posedge clk) has_dropped <= has_dropped || (ends && is_bad && size != 0);
    always @* assert (!(has_dropped && valid != 0 && (values != 0 || !`ALL_HAVE_VALUES)));
`else
    always @* assert (valid == due_valid && values == due_values && is_unknown == due_unknown);
`endif
endmodule

// frame-filter lets out exactly the frames that are unmarked and not too long: whole, and in order.
//
// The solver picks any one byte to watch, so what is shown of it holds of all.
`include "ports.vh"

module proof (`FREE_INPUTS, input picks);
    `OUTPUT_WIRES
    first_core core (.*);

    localparam BITS = $clog2(`MAX_BYTES + 8) + 1;
    wire enters = s_axis_tvalid && s_axis_tready, leaves = m_axis_tvalid && m_axis_tready;

    // The frame that is coming in, and the bytes of passed frames that have yet to leave.
    reg [BITS - 1:0] length = 0, owed = 0;
    reg is_marked = 0;
    wire ends = enters && s_axis_tlast;
    wire passes = ends && length < `MAX_BYTES && !is_marked && !s_axis_tuser;

    // The watched byte, and how many must leave before it.
    reg is_watching = 0, watched_last = 0;
    reg [7:0] watched = 0;
    reg [BITS - 1:0] ahead = 0;
    wire is_owed = is_watching && ahead < owed;
    wire watches = enters && picks && !is_watching && length < `MAX_BYTES;

    reg [2:0] waited = 0;
    always @(posedge clk) begin
        if (enters) length <= ends ? 0 : length + (length < `MAX_BYTES);
        if (enters) is_marked <= !ends && (is_marked || s_axis_tuser);
        owed <= owed + (passes ? length + 1'b1 : 0) - leaves;
        ahead <= (watches ? owed + length : ahead) - leaves;
        if (watches) {is_watching, watched, watched_last} <= {1'b1, s_axis_tdata, s_axis_tlast};
        if ((ends && !passes && !is_owed) || (is_owed && ahead == 0 && leaves)) is_watching <= 0;
        waited <= owed != 0 && !m_axis_tvalid ? waited + 1'b1 : 0;
        if (rst) {length, owed, is_marked, is_watching, waited} <= 0;
    end

    `include "lemmas.vh"

`ifdef COVER
    reg has_dropped = 0;
    always @(posedge clk) has_dropped <= !rst && (has_dropped || (ends && !passes));
    always @* assert (!(has_dropped && is_owed && ahead == 0 && leaves));
`else
    always @* begin
        if (m_axis_tvalid) assert (owed != 0);
        if (m_axis_tvalid && is_owed && ahead == 0) assert (m_axis_tdata == watched && m_axis_tlast == watched_last);
        assert (waited < `LATENCY);
    end
`endif
endmodule

// The stream rules, under any inputs, stalls and resets.
`include "ports.vh"

module proof (`FREE_INPUTS);
    `OUTPUT_WIRES
    first_core core (.*);

    reg was_reset = 1, was_stalled = 0;
    reg [`OUT_BITS + `LANES + 1:0] was_offered;
    wire [`OUT_BITS + `LANES + 1:0] offered = {m_axis_tdata, m_axis_tkeep, m_axis_tlast, m_axis_tuser};
    always @(posedge clk) begin
        was_reset <= rst;
        was_stalled <= m_axis_tvalid && !m_axis_tready && !rst;
        was_offered <= offered;
    end

    // A partial beat is a last beat, and is filled from lane 0.
    function is_well_kept(input [`LANES - 1:0] keep, input last);
        is_well_kept = last ? (keep >> 1 & ~keep) == 0 : &keep;
    endfunction
    always @* assume (is_well_kept(s_axis_tkeep, s_axis_tlast));

    `include "lemmas.vh"

`ifdef COVER
    reg has_taken = 0;
    always @(posedge clk) has_taken <= has_taken || (s_axis_tvalid && s_axis_tready);
    always @* assert (!(`HAS_SINK ? was_stalled && m_axis_tready : has_taken && s_axis_tready));
`else
    always @* begin
        if (was_reset) assert (!s_axis_tready && !m_axis_tvalid && statuses == 0);
        if (was_stalled) assert (m_axis_tvalid && offered == was_offered);
        if (m_axis_tvalid) assert (is_well_kept(m_axis_tkeep, m_axis_tlast));
        assert ((statuses & statuses - 8'd1) == 0);
    end
`endif
endmodule

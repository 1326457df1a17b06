// From any reachable state, with the sink ready, the core takes input again within `WAIT clocks.
`include "ports.vh"

module proof (`FREE_INPUTS);
    `OUTPUT_WIRES
    first_core core (.*);

    reg [$clog2(`WAIT + 2) - 1:0] waited = 0;
    always @(posedge clk) waited <= rst || s_axis_tready || !m_axis_tready ? 0 : waited + 1;

    `include "lemmas.vh"

`ifdef COVER
    // Having been ready, it is made to wait, and is then ready again.
    reg was_ready = 0, has_waited = 0;
    always @(posedge clk) begin
        was_ready <= !rst && (was_ready || s_axis_tready);
        has_waited <= !rst && (has_waited || (was_ready && !s_axis_tready));
    end
    // Searching for a way to fill a large store is slow, so the cover names one.
    always @* if (`IS_CORRECTOR) assume (!rst && s_axis_tvalid && !s_axis_tlast && m_axis_tready == has_waited);
    always @* if (`IS_FILTER) assume (!rst && s_axis_tvalid && s_axis_tlast && !s_axis_tuser && m_axis_tready == has_waited);
    always @* assert (!(has_waited && s_axis_tready));
`else
    always @* assert (waited <= `WAIT);
`endif
endmodule

// A coding core, a noisy link, and a judging core.
//
// The solver picks any one input beat to watch, and may do anything to every frame. What is shown
// of the watched beat and its frame therefore holds for all, whatever came before them.
`include "ports.vh"

// Follows one item through anything that keeps its items in order. The item is the next to enter
// when it is `chosen`, and `is_due` from then until it leaves.
module follow (
    input clk, rst, chosen, enters, leaves,
    output watched_leaves, output reg is_due, output reg [`COUNT_BITS - 1:0] ahead, inside_now
);
    initial {is_due, ahead, inside_now} = 0;
    assign watched_leaves = leaves && is_due && ahead == 0;
    always @(posedge clk) begin
        inside_now <= rst ? 0 : inside_now + enters - leaves;
        ahead <= (chosen ? inside_now : ahead) - leaves;
        is_due <= !rst && (chosen || (is_due && !watched_leaves));
    end
`ifndef COVER
    always @* assert (!(leaves && inside_now == 0));
`endif
endmodule

module link (`FREE_INPUTS, input watch, input [`LINK_BITS:0] any_noise, input [2:0] any_fault);
    `OUTPUT_WIRES
    wire [`LINK_BITS - 1:0] link_data;
    wire [`LANES - 1:0] link_keep;
    wire link_valid, link_ready, link_last, link_parity;
    wire [`LINK_BITS:0] noise;
    // A frame with no payload crosses. Only a fault can make one.
    wire empty_frame_crosses;
`ifdef FAULTS
    first_core
`else
    assign {noise, empty_frame_crosses} = {any_noise, 1'b0};
    first_core coder (
        .clk, .rst, .s_axis_tdata, .s_axis_tkeep, .s_axis_tvalid, .s_axis_tready, .s_axis_tlast,
        .s_axis_tuser(1'b0), .m_axis_tdata(link_data), .m_axis_tkeep(link_keep), .m_axis_tvalid(link_valid),
        .m_axis_tready(link_ready), .m_axis_tlast(link_last), .m_axis_tuser(link_parity)
    );
    second_core
`endif
    core (
        .clk, .rst, .s_axis_tdata(link_data ^ noise[`LINK_BITS - 1:0]), .s_axis_tkeep(link_keep),
        .s_axis_tvalid(link_valid), .s_axis_tready(link_ready), .s_axis_tlast(link_last),
        .s_axis_tuser(link_parity ^ noise[`LINK_BITS]), .erased(9'd0),
        .m_axis_tdata, .m_axis_tkeep, .m_axis_tvalid, .m_axis_tready, .m_axis_tlast, .m_axis_tuser,
        .status_good, .status_corrected, .status_bad, .status_overflow,
        .repaired_row, .repaired_bit, .repaired_tracks
    );

    wire crosses = link_valid && link_ready;
`ifdef FAULTS
    wire goes_in = crosses && !link_last;
    wire [`IN_BITS - 1:0] in_data = link_data;
`else
    wire goes_in = s_axis_tvalid && s_axis_tready;
    wire [`IN_BITS - 1:0] in_data = s_axis_tdata;
`endif
    wire comes_out = m_axis_tvalid && m_axis_tready;
    wire is_judged = status_good || status_corrected || status_bad || status_overflow;

    // The watched beat, its frame's end on the link, and its frame's status.
    reg has_watched = 0, is_in_frame = 0;
    reg [`IN_BITS - 1:0] data;
    reg [`LANES - 1:0] keep;
    reg last;
    wire watches = goes_in && watch && !has_watched;
    wire frame_goes_in = goes_in && s_axis_tlast;
    wire beat_comes_out, frame_crosses, frame_is_judged, beat_is_due, end_is_due, status_is_due;
    wire [`COUNT_BITS - 1:0] beats_ahead, ends_ahead, statuses_ahead, beats_inside, ends_inside, statuses_inside;
    follow to_output (clk, rst, watches, goes_in, comes_out, beat_comes_out, beat_is_due, beats_ahead, beats_inside);
    follow to_link (clk, rst, watches, frame_goes_in, crosses && link_last && !empty_frame_crosses, frame_crosses,
        end_is_due, ends_ahead, ends_inside);
    follow to_status (clk, rst, watches, frame_goes_in || empty_frame_crosses, is_judged, frame_is_judged,
        status_is_due, statuses_ahead, statuses_inside);
    wire has_crossed = has_watched && !end_is_due;
    wire is_empty = beats_inside == 0 && statuses_inside == 0;
    always @(posedge clk) begin
        if (watches) {has_watched, data, keep, last} <= {1'b1, in_data, s_axis_tkeep, s_axis_tlast};
        if (goes_in) is_in_frame <= !s_axis_tlast;
        if (rst) {has_watched, is_in_frame} <= 0;
    end

    // Each code says what the noise did to the watched frame, and what must follow.
    wire must_be_good, must_be_corrected, must_be_bad, must_overflow, must_be_whole, is_reported, is_worth_covering;
    wire [`IN_BITS - 1:0] kept_bits;
    `include "code.vh"

    // Nothing is lost: once the source stops between frames, things come out until nothing is left.
    reg [$clog2(`PATIENCE + 1) - 1:0] quiet_for = 0;
`ifdef FAULTS
    // A fault can leave a frame unfinished, so that is not claimed here.
    always @(posedge clk) quiet_for <= 0;
    `include "faults.vh"
`else
    always @(posedge clk)
        if (rst || goes_in || is_in_frame || !m_axis_tready || comes_out || is_judged || is_empty) quiet_for <= 0;
        else quiet_for <= quiet_for + 1;
`endif

    `include "lemmas.vh"

`ifdef COVER
    always @* assert (!(beat_comes_out && last && has_crossed && is_worth_covering));
`else
    always @* begin
        if (frame_is_judged) begin
            assert (has_crossed);
            if (must_be_good) assert (status_good);
            if (must_be_corrected) assert (status_corrected && is_reported);
            if (must_be_bad) assert (status_bad);
            assert (status_overflow == must_overflow);
        end
        if (beat_comes_out) begin
            assert (m_axis_tlast == last && m_axis_tkeep == keep);
            if (must_be_whole) assert (((m_axis_tdata ^ data) & kept_bits) == 0);
            if (!last || must_be_good || must_be_corrected) assert (!m_axis_tuser);
            if (last && (must_be_bad || must_overflow)) assert (m_axis_tuser);
        end
        assert (quiet_for < `PATIENCE);
    end
`endif
endmodule

module proof (`FREE_INPUTS, input watch, input [`LINK_BITS:0] any_noise, input [2:0] any_fault);
`ifdef LEMMAS
    link link (.*);
`elsif STEADY
    // This bounded search has no idling, stall or reset.
    link link (.rst(1'b0), .s_axis_tvalid(1'b1), .m_axis_tready(1'b1), .*);
`else
    link link (.*);
`endif
endmodule

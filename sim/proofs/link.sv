// A coding core, a noisy link, and a judging core.
//
// The solver picks any one input beat to watch, and may do anything to every frame. What is shown
// of the watched beat and its frame therefore holds for all, whatever came before them.
`include "ports.vh"

// Follows one item through anything that keeps its items in order.
module follow (input clk, rst, enters, is_watched, leaves, output watched_leaves, is_empty);
    reg [`COUNT_BITS - 1:0] inside_now = 0, to_go = 0;
    always @(posedge clk) begin
        inside_now <= rst ? 0 : inside_now + enters - leaves;
        if (rst) to_go <= 0;
        else if (enters && is_watched) to_go <= inside_now + 1 - leaves;
        else if (leaves && to_go != 0) to_go <= to_go - 1;
    end
    assign watched_leaves = leaves && to_go == 1;
    assign is_empty = inside_now == 0;
`ifndef COVER
    always @* assert (!(leaves && is_empty));
`endif
endmodule

module link (`FREE_INPUTS, input watch, input [`LINK_BITS:0] noise);
    `OUTPUT_WIRES
    wire [`LINK_BITS - 1:0] link_data;
    wire [`LANES - 1:0] link_keep;
    wire link_valid, link_ready, link_last, link_parity;
    first_core coder (
        .clk, .rst, .s_axis_tdata, .s_axis_tkeep, .s_axis_tvalid, .s_axis_tready, .s_axis_tlast,
        .s_axis_tuser(1'b0), .m_axis_tdata(link_data), .m_axis_tkeep(link_keep), .m_axis_tvalid(link_valid),
        .m_axis_tready(link_ready), .m_axis_tlast(link_last), .m_axis_tuser(link_parity)
    );
    second_core judge (
        .clk, .rst, .s_axis_tdata(link_data ^ noise[`LINK_BITS - 1:0]), .s_axis_tkeep(link_keep),
        .s_axis_tvalid(link_valid), .s_axis_tready(link_ready), .s_axis_tlast(link_last),
        .s_axis_tuser(link_parity ^ noise[`LINK_BITS]), .erased(9'd0),
        .m_axis_tdata, .m_axis_tkeep, .m_axis_tvalid, .m_axis_tready, .m_axis_tlast, .m_axis_tuser,
        .status_good, .status_corrected, .status_bad, .status_overflow,
        .repaired_row, .repaired_bit, .repaired_tracks
    );

    wire goes_in = s_axis_tvalid && s_axis_tready;
    wire crosses = link_valid && link_ready;
    wire comes_out = m_axis_tvalid && m_axis_tready;
    wire is_judged = status_good || status_corrected || status_bad || status_overflow;

    // The watched beat, and its frame.
    reg has_watched = 0, is_in_watched_frame = 0, has_crossed = 0, is_in_frame = 0;
    reg [`IN_BITS - 1:0] data;
    reg [`LANES - 1:0] keep;
    reg last;
    wire watches = watch && !has_watched;
    wire frame_goes_in = goes_in && s_axis_tlast;
    wire frame_is_watched = watches || is_in_watched_frame;
    wire beat_comes_out, frame_crosses, frame_is_judged, no_beats, no_frames;
    follow beat (clk, rst, goes_in, watches, comes_out, beat_comes_out, no_beats);
    follow to_link (clk, rst, frame_goes_in, frame_is_watched, crosses && link_last, frame_crosses, );
    follow to_status (clk, rst, frame_goes_in, frame_is_watched, is_judged, frame_is_judged, no_frames);
    always @(posedge clk) begin
        if (goes_in && watches) {has_watched, data, keep, last} <= {1'b1, s_axis_tdata, s_axis_tkeep, s_axis_tlast};
        if (goes_in) is_in_watched_frame <= frame_is_watched && !s_axis_tlast;
        if (goes_in) is_in_frame <= !s_axis_tlast;
        if (frame_crosses) has_crossed <= 1;
        if (rst) {has_watched, is_in_watched_frame, has_crossed, is_in_frame} <= 0;
    end

    // Each code says what the noise did to the watched frame, and what must follow.
    wire must_be_good, must_be_corrected, must_be_bad, must_overflow, must_be_whole, is_reported, is_worth_covering;
    wire [`IN_BITS - 1:0] kept_bits;
    `include "code.vh"

    // Nothing is lost: once the source stops between frames, everything comes out.
    reg [$clog2(`DRAIN + 2) - 1:0] drained_for = 0;
    always @(posedge clk)
        if (rst || goes_in || !m_axis_tready || is_in_frame) drained_for <= 0;
        else if (drained_for < `DRAIN) drained_for <= drained_for + 1;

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
        if (drained_for == `DRAIN) assert (no_beats && no_frames);
    end
`endif
endmodule

// With `STEADY the source never idles, the sink never stalls, and there is no reset.
module proof (`FREE_INPUTS, input watch, input [`LINK_BITS:0] noise);
    link link (
        .rst(rst && !`STEADY), .s_axis_tvalid(s_axis_tvalid || `STEADY), .m_axis_tready(m_axis_tready || `STEADY), .*
    );
endmodule

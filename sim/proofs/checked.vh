// append into verify: with no flip a frame is whole and good, and with one it is bad.
wire [`LINK_BITS - 1:0] link_kept_bits;
genvar lane;
for (lane = 0; lane < `LANES; lane = lane + 1) begin
    assign kept_bits[8 * lane +: 8] = {8{keep[lane]}};
    assign link_kept_bits[8 * lane +: 8] = {8{link_keep[lane]}};
end
always @* begin
    assume (s_axis_tkeep[0] && (s_axis_tlast ? (s_axis_tkeep >> 1 & ~s_axis_tkeep) == 0 : &s_axis_tkeep));
    assume (!noise[`LINK_BITS]);
    if (`SPARES_TOP_BITS) assume ((noise & {`LANES{8'h80}}) == 0);
end

// Flips are counted as none, one (01) or more (11).
wire [`LINK_BITS - 1:0] hits = noise & link_kept_bits;
reg [1:0] flips_so_far = 0, flips = 0;
wire [1:0] flips_now = {
    flips_so_far[1] || (flips_so_far[0] && hits != 0) || (hits & hits - 1'b1) != 0,
    flips_so_far[0] || hits != 0
};
always @(posedge clk) begin
    if (crosses) flips_so_far <= link_last ? 0 : flips_now;
    if (frame_crosses) flips <= flips_now;
    if (rst) flips_so_far <= 0;
end

assign must_be_good = flips == 0;
assign must_be_corrected = 0;
assign must_be_bad = flips == 1;
assign must_overflow = 0;
assign must_be_whole = (has_crossed ? flips : flips_so_far) == 0;
assign is_reported = 1;
assign is_worth_covering = must_be_bad;

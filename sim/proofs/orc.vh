// orc-encoder into orc-corrector: any damage within one track is repaired, and the track is named.
assign kept_bits = ~0;

// Each frame is a whole group, so that every byte out is a byte that went in.
reg [2:0] bytes_in = 0;
always @(posedge clk)
    if (rst) bytes_in <= 0;
    else if (goes_in) bytes_in <= s_axis_tlast ? 0 : bytes_in + 1;
always @* assume (&s_axis_tkeep && s_axis_tlast == (bytes_in == 6));

reg [8:0] tracks_so_far = 0, tracks = 0;
always @(posedge clk) begin
    if (crosses) tracks_so_far <= link_last ? 0 : tracks_so_far | noise;
    if (frame_crosses) tracks <= tracks_so_far | noise;
    if (rst) tracks_so_far <= 0;
end

assign must_be_good = tracks == 0;
assign must_be_corrected = tracks != 0 && (tracks & tracks - 1'b1) == 0;
assign must_be_bad = 0;
assign must_overflow = 0;
assign must_be_whole = must_be_good || must_be_corrected;
assign is_reported = repaired_tracks == tracks;
assign is_worth_covering = must_be_corrected && !tracks[8];

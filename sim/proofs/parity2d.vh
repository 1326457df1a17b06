// parity2d-encoder into parity2d-corrector: no flip is good, one is corrected where it was, and two
// are bad. A block of more than `MAX_ROWS overflows, and no other does. With `IS_EXACT, a block of any other
// length than that is bad.
assign kept_bits = ~0;
always @* assume (&s_axis_tkeep);

// Flips are counted as none, one (001), two (011) or more (111).
reg [2:0] flips_so_far = 0, flips_now, flips = 0;
reg [$clog2(`MAX_ROWS + 2) - 1:0] row = 0, row_so_far, row_now, flipped_row;
reg [$clog2(`LINK_BITS + 1) - 1:0] bit_so_far, bit_now, flipped_bit;
reg is_overlong = 0, is_misfit = 0;
integer track;
always @* begin
    {flips_now, row_now, bit_now} = {flips_so_far, row_so_far, bit_so_far};
    for (track = 0; track <= `LINK_BITS; track = track + 1)
        if (noise[track]) begin
            flips_now = {flips_now, 1'b1};
            row_now = row;
            bit_now = track;
        end
end
always @(posedge clk) begin
    if (crosses) begin
        flips_so_far <= link_last ? 0 : flips_now;
        {row_so_far, bit_so_far} <= {row_now, bit_now};
        row <= link_last ? 0 : row + (row <= `MAX_ROWS);
    end
    if (frame_crosses) {flips, flipped_row, flipped_bit, is_overlong} <= {flips_now, row_now, bit_now, row > `MAX_ROWS};
    if (frame_crosses) is_misfit <= `IS_EXACT ? row != `MAX_ROWS : row > `MAX_ROWS;
    if (rst) {flips_so_far, row} <= 0;
end

assign must_be_good = !is_misfit && flips == 0;
assign must_be_corrected = !is_misfit && flips == 1;
assign must_be_bad = is_misfit ? `IS_EXACT : flips == 3;
assign must_overflow = is_misfit && !`IS_EXACT;
assign must_be_whole = has_crossed ? flips == 0 || must_be_corrected : flips_so_far == 0;
assign is_reported = repaired_row == flipped_row && repaired_bit == flipped_bit;

// A long block lies too deep for the search.
`ifdef FAULTS
assign is_worth_covering = is_misfit;
`else
assign is_worth_covering = `IS_EXACT && `MAX_ROWS > 16 ? is_misfit : must_be_corrected && flipped_row == 0 && flipped_bit == 0;
`endif

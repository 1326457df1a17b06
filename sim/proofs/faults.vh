// Takes the 2D encoder's place. It sends blocks of `MAX_ROWS data rows over a link that can flip any one wire, lose a
// beat or repeat one. After a fault, the next can come once the end of a block has crossed.
localparam NONE = 0, FLIP = 1, FLIP_LAST = 2, LOSE = 3, REPEAT = 4;
reg is_recovering = 0;
wire [2:0] fault = is_recovering || any_fault > REPEAT ? NONE : any_fault;
wire [`LINK_BITS:0] flip = fault == FLIP ? any_noise & -any_noise : 0;

reg [$bits(row) - 1:0] rows_sent = 0;
reg [`LINK_BITS - 1:0] lrc = `EMPTY_TOTAL;
wire sends_lrc = rows_sent == `MAX_ROWS;
wire [`LINK_BITS - 1:0] true_row = sends_lrc ? lrc : s_axis_tdata;
wire [`LINK_BITS:0] on_wires = {^true_row ^ (`ODD == 1), true_row} ^ flip;
wire sends = s_axis_tvalid && (link_ready || fault == LOSE);
assign link_valid = s_axis_tvalid && fault != LOSE;
assign link_last = sends_lrc ^ (fault == FLIP_LAST);
assign link_keep = 1;

// The block that is crossing began with a true first row, and has had each true row once.
reg is_in_step = 1;
wire stays_in_step = is_in_step && fault != FLIP_LAST && fault != LOSE && fault != REPEAT;
wire recovers = crosses && link_last && sends_lrc && fault != REPEAT;
always @(posedge clk) begin
    if (sends && fault != REPEAT) begin
        rows_sent <= sends_lrc ? 0 : rows_sent + 1;
        lrc <= sends_lrc ? `EMPTY_TOTAL : lrc ^ true_row;
    end
    if (sends) begin
        is_recovering <= !recovers && (is_recovering || fault != NONE);
        is_in_step <= recovers || stays_in_step;
    end
    if (rst) {rows_sent, is_recovering, is_in_step} <= 1;
    if (rst) lrc <= `EMPTY_TOTAL;
end

// The rest of the proof speaks of a right block and its noise. Whatever tlast marks off can be written in that way.
reg [`LINK_BITS - 1:0] crossed_lrc = `EMPTY_TOTAL;
always @(posedge clk) if (rst || crosses) crossed_lrc <= rst || link_last ? `EMPTY_TOTAL : crossed_lrc ^ link_data;
assign link_data = link_last ? crossed_lrc : true_row;
assign link_parity = ^link_data ^ (`ODD == 1);
assign noise = on_wires ^ {link_parity, link_data};
assign empty_frame_crosses = crosses && link_last && row == 0;

// Only the next beat shows whether a row was its block's last. So s_axis_tlast is a guess at that, and a run
// counts for as long as its guesses have come true. Every run of the link has such guesses.
reg expects_last = 0;
always @(posedge clk) if (rst || crosses) expects_last <= !rst && frame_goes_in;
always @* if (crosses && row != 0) assume (link_last == expects_last);

// A block of any other length is marked bad. So it is enough that one of the right length is a true block with at most
// one flip, which comes out as it was sent, and that none of it comes out before that is known.
`ifndef COVER
always @* begin
    if (crosses && link_last && row == `MAX_ROWS) assert (is_in_step && sends_lrc && flips_now <= 1);
    if (beat_comes_out && !has_crossed) assert (row > `MAX_ROWS);
end
`endif

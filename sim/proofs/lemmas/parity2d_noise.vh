// What both profiles of the 2D link share: the code, and what the noise does to a block.
function [`IN_BITS - 1:0] added(input [`IN_BITS - 1:0] total, payload);
    added = total ^ payload;
endfunction
function [`IN_BITS - 1:0] check_of(input [`IN_BITS - 1:0] total);
    check_of = total;
endfunction
`include "stages.vh"
`ifdef FAULTS
`include "parity2d_faults.vh"
`endif

// What the noise has done to the block on the link: its columns, and none, one (01) or more (11) rows.
reg [`IN_BITS:0] failed_columns = 0;
reg [1:0] failed_rows = 0;
always @(posedge clk)
    if (rst || (crosses && link_last)) {failed_columns, failed_rows} <= 0;
    else if (crosses)
        {failed_columns, failed_rows} <= {failed_columns ^ noise, ^noise ? {failed_rows[0], 1'b1} : failed_rows};

always @* begin
    assert ((flips_so_far & flips_so_far + 1'b1) == 0 && failed_rows != 2 && row <= `MAX_ROWS + 1);
    if (flips_so_far == 0) assert (failed_columns == 0 && failed_rows == 0);
    if (flips_so_far == 1) assert (bit_so_far <= `IN_BITS && failed_columns == 1'b1 << bit_so_far && failed_rows == 1);
    if (flips_so_far == 3) assert (failed_rows == 3 || (failed_rows == 0 && failed_columns[`IN_BITS - 1:0] != 0));
    if (row == 0) assert (flips_so_far == 0);
    assert (`IS_EXACT ? is_misfit || !is_overlong : is_misfit == is_overlong);
end

wire [`IN_BITS - 1:0] hit_data = data ^ hit[`IN_BITS - 1:0];
always @* if (watched_is_past_link) begin
    if ((has_crossed ? flips : flips_so_far) == 0) assert (hit == 0);
    if ((has_crossed ? flips : flips_so_far) == 1)
        assert (hit == 0 || hit == 1'b1 << (has_crossed ? flipped_bit : bit_so_far));
end

task coded_row(input valid, input [`IN_BITS - 1:0] payload, input parity, is_lrc);
    begin
        coded_beat(valid, payload, is_lrc);
        if (valid) assert (^{payload, parity} == `ODD);
    end
endtask

// parity2d-corrector releases each block before it can fill the store.
wire push = core.syndrome_rows_just_followed, commit = core.syndrome_committing;
wire [2:0] in_flight = push + core.syndrome_checked_valid_1 + core.syndrome_checked_valid_0 + core.syndrome_taken_valid;
`include "queue.vh"

wire [ADDRESS_BITS - 1:0] block_rows = (commit ? 1'b0 : unreleased) + push;
wire is_in_block = !core.syndrome_rows_between_blocks || core.syndrome_rows_just_ended;
always @* begin
    assert (unreleased <= `MAX_ROWS);
    if (!is_in_block) assert (block_rows == 0);
    else if (core.syndrome_rows_too_many) assert (push ? block_rows <= `MAX_ROWS : block_rows == 0);
    else assert (block_rows == core.syndrome_rows_index && block_rows < `MAX_ROWS + core.syndrome_rows_just_ended);
end

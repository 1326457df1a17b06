// What the store's RAMs hold. The solver picks any one place, so what is shown of it holds of all.
reg [ADDRESS_BITS - 1:0] any_place, later_wait;
reg is_fresh = 1;
// The rows that are read before the reader comes to it.
wire [ADDRESS_BITS - 1:0] before_any = is_fresh ? any_place : later_wait;
always @(posedge clk) begin
    any_place <= any_place;
    is_fresh <= rst;
    later_wait <= take && before_any == 0 ? PLACES - 1 : before_any - take;
end
wire [ADDRESS_BITS - 1:0] any_address = address_at[any_place], read_address = core.store_pointers_reader_address;

// Two trees of multiplexers, as heaps: node `n` chooses between `2n` and `2n + 1`.
localparam WORDS = PLACES + 1;
wire [ROW_BITS + VERDICT_BITS - 1:0] any_word [1:2 * WORDS - 1], next_word [1:2 * WORDS - 1];
genvar node;
for (node = 1; node < 2 * WORDS; node = node + 1)
    if (node < WORDS) begin
        localparam BIT = ADDRESS_BITS - $clog2(node + 1);
        assign any_word[node] = any_address[BIT] ? any_word[2 * node + 1] : any_word[2 * node];
        assign next_word[node] = read_address[BIT] ? next_word[2 * node + 1] : next_word[2 * node];
    end else begin
        assign any_word[node] = {
            core.store_rows[ROW_BITS * (node - WORDS) +: ROW_BITS],
            core.store_verdicts[VERDICT_BITS * (node - WORDS) +: VERDICT_BITS]
        };
        assign next_word[node] = any_word[node];
    end

// For the row and verdict that are read `turn`th, counting from 1.
function is_stored_right(input [ADDRESS_BITS - 1:0] turn, input [ROW_BITS + VERDICT_BITS - 1:0] word);
    is_stored_right = (turn + 1 < to_first || turn >= to_row || word[VERDICT_BITS + LAST] == (turn < to_first))
        && (turn != to_first || !has_verdict || word[VERDICT_BITS - 1:0] == kept_verdict)
        && (turn != to_row || word >> VERDICT_BITS == kept_row);
endfunction

always @* if (any_place < PLACES) begin
    // These five only shorten the search.
    assert (before_any < PLACES && any_place == place_after(read_place, before_any));
    assert ((any_place == write_place) == (before_any == stored));
    assert ((any_place == release_place) == (before_any == unread));
    assert ((any_address == core.store_pointers_writer_address) == (any_place == write_place));
    assert ((any_address == core.store_pointers_released_to) == (any_place == release_place));
    assert (is_stored_right(before_any + 1'b1, any_word[1]));
end

// The lemmas' one assumption, and it excludes nothing: before the first clock on which an assertion
// fails for some place, the last one above has held for every place, the reader's included.
reg was_read_right = 1;
always @(posedge clk) was_read_right <= is_stored_right(1, next_word[1]);
always @* assume (was_read_right);

// Follows a row through the core's store, which gives it out beside its block's first verdict.
// The row is the newest one until the watched beat is stored, and that one from then on.
//
// The includer gives the `pushed_row`, the `given_verdict`, and the store's fetched and joined
// verdicts, all as the RAMs hold them.
localparam ROW_BITS = `IN_BITS + 2, VERDICT_BITS = $bits(core.store_verdicts_word), LAST = 1;
reg [`COUNT_BITS - 1:0] beats_past_ram, beats_past_push;

reg is_kept = 0, has_verdict = 1;
reg [ROW_BITS - 1:0] kept_row = 1 << LAST;
reg [VERDICT_BITS - 1:0] kept_verdict = 0;
// The rows in the RAM up to and including that row, and its block's first.
reg [ADDRESS_BITS - 1:0] to_row = 0, to_first = 0;
always @(posedge clk) begin
    if (to_row != 0) to_row <= to_row - take;
    if (to_first != 0) to_first <= to_first - take;
    if (commit && !has_verdict) {has_verdict, kept_verdict} <= {1'b1, given_verdict};
    if (push && !is_kept) begin
        is_kept <= beat_is_due && beats_ahead == beats_past_push;
        kept_row <= pushed_row;
        to_row <= stored + 1'b1 - take;
        if (kept_row[LAST]) {has_verdict, to_first} <= {1'b0, stored + 1'b1 - take};
    end
    if (rst) {is_kept, has_verdict, kept_row[LAST], to_row, to_first} <= {3'b011, {2 * ADDRESS_BITS{1'b0}}};
end

// Each stage of the reading side, with the verdict that it will be joined to.
wire [ROW_BITS - 1:0] joined_row = {
    core.store_joined_row_data, core.store_joined_row_last, core.store_joined_row_failed
};
wire [ROW_BITS - 1:0] fetched_row = {
    core.store_fetched_row_data, core.store_fetched_row_last, core.store_fetched_row_failed
};
wire read_is_first = core.store_fetched_valid ? fetched_row[LAST] : core.store_between_blocks;
wire next_is_first = core.store_read_valid ? core.store_rows_word[LAST] : read_is_first;
wire [VERDICT_BITS - 1:0] verdict_of_fetched = core.store_between_blocks ? fetched_verdict : joined_verdict;
wire [VERDICT_BITS - 1:0] verdict_of_read = read_is_first ? core.store_verdicts_word : verdict_of_fetched;

wire is_released = is_kept && has_verdict;
task store;
    begin
        framed_beat(core.store_joined_valid, is_released && {joined_row, joined_verdict} == {kept_row, kept_verdict});
        framed_beat(core.store_fetched_valid, is_released && {fetched_row, verdict_of_fetched} == {kept_row,
            kept_verdict});
        framed_beat(core.store_read_valid, is_released && {core.store_rows_word, verdict_of_read} == {kept_row,
            kept_verdict});
        beats_past_ram = beats;
        beats = beats + stored;
        beats_past_push = beats;
    end
endtask

always @* begin
    assert (to_first <= to_row && (is_kept ? to_row <= stored : to_row == stored));
    assert (is_kept == (has_watched && !(beat_is_due && beats_ahead >= beats_past_push)));
    if (is_kept && to_row != 0) assert (beat_is_due && beats_ahead + 1'b1 == beats_past_ram + to_row);
    if (is_kept && to_row == 0 && beat_is_due) assert (beats_ahead < beats_past_ram);
    assert (has_verdict ? to_first <= unread : to_first == unread + 1);

    if (to_first == 1) assert (next_is_first);
    if (to_first == 0 && (to_row != 0 || !is_kept)) begin
        assert (next_is_first == (to_row == 0 && kept_row[LAST]));
        if (!next_is_first) assert (verdict_of_read == kept_verdict);
    end
end

// Released rows on their way out, the oldest in bit 0.
wire [6:0] store_due = {
    commit, core.store_pointers_committed, core.store_pointers_released, core.store_pointers_waiting,
    core.store_read_valid, core.store_fetched_valid, core.store_joined_valid
};

`include "rams.vh"

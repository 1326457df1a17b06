// Finds the watched beat in the small store, which is read in one half while it is written in the other.
// The includer gives `hit_word`, the beat as the RAM should hold it.
`include "ping_pong_control.vh"
localparam WORD_BITS = $bits(core.store_rows_word);
wire [WORD_BITS - 1:0] word [0:(2 << ROW_BITS) - 1];
genvar place;
for (place = 0; place < 2 << ROW_BITS; place = place + 1) assign word[place] = core.store_rows[WORD_BITS * place +: WORD_BITS];

// Where it is in the RAM, if it is there.
reg is_being_read, is_being_written, is_fetched;
reg [ROW_BITS - 1:0] watched_row;
reg [ROW_BITS:0] watched_address;

// With `runs_on`, the half that is being read is not its block's last.
task ping_pong(input runs_on);
    begin
        is_being_read = beat_is_due && beats_ahead >= beats && beats_ahead - beats < unread;
        is_fetched = is_being_read && core.store_fetched_valid && beats_ahead == beats;
        watched_row = oldest_row + (beats_ahead - beats);
        if (is_being_read) assert (last == (watched_row == final_row && !runs_on));
        if (is_fetched) assert (core.store_rows_word == hit_word);
        beats = beats + unread;

        is_being_written = beat_is_due && beats_ahead >= beats && beats_ahead - beats < core.store_write_row;
        if (!is_being_read) watched_row = beats_ahead - beats;
        beats = beats + core.store_write_row;
        follows_watched = is_being_written && beats_ahead + 1'b1 == beats;
        is_open = core.store_has_rows;
        if (is_being_written && !follows_watched) assert (!last);
        if (is_being_written && !core.store_is_complete) assert (status_is_due && statuses_ahead == frames);
        if (core.store_is_complete) begin
`ifndef FAULTS
            assert (is_open);
`endif
            assert (last || !follows_watched);
            {is_open, follows_watched} = 0;
        end

        watched_address = {core.store_write_half ^ is_being_read, watched_row};
        if (is_being_read || is_being_written) assert (word[watched_address] == hit_word);
    end
endtask

always @* begin
    if (is_judged) assert (core.store_is_complete);
    assert (!core.store_rows_is_undefined);
end

// Rows on their way out, the oldest in bit 0.
wire [2:0] store_due = {core.store_is_complete, core.store_reading, core.store_fetched_valid};

// Walks the stages of a link, from the output back to the input, and finds in them exactly the
// beats and frames that the property is following. Each code lists its stages with these tasks.
reg [`COUNT_BITS - 1:0] beats, frames, beats_past_link, frames_past_link;
reg is_open, follows_watched;

task start(input is_judged);
    {beats, frames, is_open, follows_watched} = {`COUNT_BITS'd0, `COUNT_BITS'd0 + is_judged, 2'b00};
endtask

// A beat that already carries its `last`. `is_right` says what it must be if it is the watched one.
task framed_beat(input valid, is_right);
    begin
        if (valid && beat_is_due && beats_ahead == beats) assert (is_right);
        beats = beats + valid;
    end
endtask

// A beat that does not: it is a frame's last if a `frame_end` comes next.
task beat(input valid, is_right);
    begin
        if (valid) begin
            if (follows_watched) assert (!last);
            follows_watched = beat_is_due && beats_ahead == beats;
            if (follows_watched) assert (status_is_due && statuses_ahead == frames);
            is_open = 1;
        end
        framed_beat(valid, is_right);
    end
endtask

// `is_right` says what it must be if it ends the watched frame.
task frame_end(input valid, is_right);
    if (valid) begin
`ifdef FAULTS
        // A frame may be empty, but not the watched one.
        if (status_is_due && statuses_ahead == frames) assert (is_open);
`else
        assert (is_open);
`endif
        if (follows_watched) assert (last);
        if (status_is_due && statuses_ahead == frames) assert (is_right);
        {is_open, follows_watched} = 0;
        frames = frames + 1;
    end
endtask

// The code gives the `check_of` a running total, and says how a beat is `added` to one.
`ifndef EMPTY_TOTAL
`define EMPTY_TOTAL 0
`endif
reg [`IN_BITS - 1:0] sent = `EMPTY_TOTAL, total;
always @(posedge clk)
    if (rst || (crosses && link_last)) sent <= `EMPTY_TOTAL;
    else if (crosses) sent <= added(sent, link_data);

task cross_link;
    {beats_past_link, frames_past_link, total} = {beats, frames, sent};
endtask

task coded_beat(input valid, input [`IN_BITS - 1:0] payload, input is_check);
    begin
        beat(valid && !is_check, payload == data);
        frame_end(valid && is_check, 1);
        if (valid && is_check) assert (payload == check_of(total));
        if (valid) total = is_check ? `EMPTY_TOTAL : added(total, payload);
    end
endtask

task finish;
    begin
        assert (is_open == is_in_frame && !(follows_watched && last));
        assert (beats_inside == beats && statuses_inside == frames && ends_inside == frames - frames_past_link);
    end
endtask

// The noise that the watched beat met.
reg [`LINK_BITS:0] hit = 0;
wire watched_is_past_link = has_watched && !(beat_is_due && beats_ahead >= beats_past_link);
always @(posedge clk) if (!watched_is_past_link) hit <= noise;

always @* begin
    if (!has_watched) assert (!beat_is_due && !end_is_due && !status_is_due);
    if (has_watched) assert (keep == 1);
    if (beat_is_due) assert (beats_ahead < beats_inside);
    if (end_is_due) assert (status_is_due && statuses_ahead == {1'b0, ends_ahead} + frames_past_link);
    if (end_is_due) assert (ends_ahead < {1'b0, ends_inside} + is_in_frame);
    if (end_is_due && watched_is_past_link) assert (ends_ahead == 0);
    if (status_is_due && !end_is_due) assert (statuses_ahead < frames_past_link);
    if (has_crossed) assert (watched_is_past_link);
end

// `due` has a bit for each clock before something must come out. A stall echoes for three clocks.
task is_coming(input [`PATIENCE - 5:0] due);
    if (quiet_for != 0) assert ((due & {`PATIENCE{1'b1}} >> quiet_for) != 0);
endtask

// A skid buffer offers a beat exactly when it holds one.
`define SKID_BUFFER(owner) \
    assert (owner.skid_offering == (owner.skid_newest_valid || owner.skid_offers_older));

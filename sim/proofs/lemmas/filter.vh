// Finds in a frame-filter exactly the bytes that the property is following, from the output back to the input.
`include "frame_store.vh"

// The bytes that will come out ahead, and the frame that is open there.
reg [BITS - 1:0] passed, so_far;
reg marked, is_right;

task passed_byte(input valid, input [8:0] beat);
    begin
        if (valid && is_watching && ahead == passed) assert (beat == {watched_last, watched});
        passed = passed + valid;
    end
endtask

// A byte on its way to the store. `is_right` holds for its frame so far, and matters unless that is dropped.
task coming_byte(input valid, input [8:0] beat, input mark);
    if (valid) begin
        if (so_far < `MAX_BYTES && ahead == passed + so_far) is_right = beat == {watched_last, watched};
        if (beat[8] && so_far < `MAX_BYTES && !marked && !mark) begin
            if (is_watching) assert (is_right);
            passed = passed + so_far + 1'b1;
        end
        so_far = beat[8] ? 0 : so_far + (so_far < `MAX_BYTES);
        {marked, is_right} = {!beat[8] && (marked || mark), beat[8] || is_right};
    end
endtask

wire [8:0] word [0:PLACES - 1];
genvar place;
for (place = 0; place < PLACES; place = place + 1) assign word[place] = core.store_fifo_beats[9 * place +: 9];
reg [POINTER_BITS - 2:0] address;

always @* begin
    passed = 0;
`ifdef HAS_outlet_offering
    passed_byte(core.outlet_offering, {core.outlet_out_last, core.outlet_out_byte});
    passed_byte(core.outlet_offering && !core.outlet_enable, {core.outlet_spare_last, core.outlet_spare_byte});
`endif
    passed_byte(core.store_fifo_offering, core.store_fifo_beats_word);

    address = core.store_fifo_read + ahead - passed;
    is_right = word[address] == {watched_last, watched} || ahead < passed;
    passed = passed + released;
    if (is_watching && ahead < passed) assert (is_right);
    so_far = unjudged;
    marked = core.was_marked;
    is_right = is_right || ahead >= passed + so_far;

`ifdef HAS_inlet_offering
    coming_byte(core.inlet_offering, {core.inlet_out_last, core.inlet_out_byte}, core.inlet_out_marked);
    coming_byte(core.inlet_offering && !core.inlet_enable, {core.inlet_spare_last, core.inlet_spare_byte}, core.inlet_spare_marked);
`endif
    assert (passed == owed && so_far == length && marked == is_marked);
    if (is_watching) assert (is_right && ahead < owed + length);
end

// The queue of the core's store: its pointers, level and flags agree on how many
// rows it holds. The includer gives `push`, `commit`, and the most rows that are `in_flight` to it.
localparam ADDRESS_BITS = $bits(core.store_pointers_level);
localparam PLACES = (1 << ADDRESS_BITS) - 1;
localparam LIMIT = (1 << ADDRESS_BITS) - 16;
localparam [16 * 9 - 1:0] ALL_TAPS = 144'h1c80_0e08_0500_0240_0110_00b8_0060_0030_0014;
localparam [ADDRESS_BITS - 1:0] TAPS = ALL_TAPS >> 16 * (ADDRESS_BITS - 5);

function [ADDRESS_BITS - 1:0] stepped(input [ADDRESS_BITS - 1:0] address);
    stepped = {address, ~^(address & TAPS)};
endfunction

// A place is an address's rank in the order that a pointer visits them.
function [16 * (PLACES + 1) - 1:0] addresses_from(input [ADDRESS_BITS - 1:0] first);
    integer place;
    begin
        addresses_from = first;
        for (place = 0; place < PLACES; place = place + 1)
            addresses_from[16 * (place + 1) +: 16] = stepped(addresses_from[16 * place +: ADDRESS_BITS]);
    end
endfunction
localparam [16 * (PLACES + 1) - 1:0] ADDRESSES = addresses_from(0);
reg [ADDRESS_BITS - 1:0] address_at [0:PLACES];
genvar place;
for (place = 0; place <= PLACES; place = place + 1)
    initial address_at[place] = ADDRESSES[16 * place +: 16];

function [ADDRESS_BITS - 1:0] place_after(input [ADDRESS_BITS - 1:0] place, rows);
    reg [ADDRESS_BITS:0] sum;
    begin
        sum = place + rows;
        place_after = sum >= PLACES ? sum + 1'b1 : sum;
    end
endfunction

wire take = core.store_pointers_waiting && !core.skid_offers_older;
reg [ADDRESS_BITS - 1:0] write_place = 0, release_place = 0, read_place = 0, unreleased = 0, unread = 0, stored = 0;
always @(posedge clk) begin
    write_place <= place_after(write_place, push);
    if (commit) release_place <= write_place;
    read_place <= place_after(read_place, take);
    unreleased <= (commit ? 1'b0 : unreleased) + push;
    unread <= (commit ? stored : unread) - take;
    stored <= stored + push - take;
    if (rst) {write_place, release_place, read_place, unreleased, unread, stored} <= 0;
end

task points_at(input [ADDRESS_BITS - 1:0] place, address);
    assert (place < PLACES && address == address_at[place]);
endtask

task looks_ahead(input [ADDRESS_BITS - 1:0] address, input next_bit, bit_after);
    assert ({next_bit, bit_after} == (stepped(stepped(address)) & 3));
endtask

wire [ADDRESS_BITS - 1:0] level_change = core.store_pointers_falls ? ~0 : core.store_pointers_changes;
wire [ADDRESS_BITS - 1:0] level = core.store_pointers_level + level_change - core.store_pointers_took;
always @* begin
    points_at(write_place, core.store_pointers_writer_address);
    points_at(release_place, core.store_pointers_released_to);
    points_at(read_place, core.store_pointers_reader_address);
    looks_ahead(core.store_pointers_writer_address, core.store_pointers_writer_next_bit, core.store_pointers_writer_bit_after);
    looks_ahead(core.store_pointers_reader_address, core.store_pointers_reader_next_bit, core.store_pointers_reader_bit_after);
    assert (release_place == place_after(read_place, unread));
    assert (write_place == place_after(read_place, stored));
    assert ({1'b0, stored} == unread + unreleased);
    assert (level == stored);
    assert ({1'b0, stored} + in_flight <= LIMIT + 12);
    if (commit) assert (unreleased != 0);
    assert (unread >= {1'b0, core.store_pointers_waiting} + core.store_pointers_released + core.store_pointers_committed);
    if (unread != 0) assert (core.store_pointers_waiting || core.store_pointers_released || core.store_pointers_committed);

    // On the chip, a word that is read while it is written is undefined.
    if (take) assert (read_place != write_place && read_place != release_place);
end

// A CRC by its definition: long division, one bit at a time.
wire [`LANES - 1:0] keep = `HAS_KEEP ? s_axis_tkeep : ~0;
// Only a last beat may be partial, and it is filled from lane 0.
always @* if (s_axis_tvalid) assume (s_axis_tlast ? (keep >> 1 & ~keep) == 0 : &keep);

function [`WIDTH - 1:0] divided(input [`WIDTH - 1:0] start, input [8 * `LANES - 1:0] data, input [`LANES - 1:0] kept);
    integer turn;
    reg [`WIDTH - 1:0] running;
    begin
        {running, divided} = {start, start};
        for (turn = 0; turn < 8 * `LANES; turn = turn + 1) begin
            running = running << 1 ^ `POLY & {`WIDTH{running[`WIDTH - 1] ^ data[`REFIN ? turn : turn ^ 7]}};
            if (turn % 8 == 7 && kept[turn / 8]) divided = running;
        end
    end
endfunction

function [`WIDTH - 1:0] finished(input [`WIDTH - 1:0] value);
    integer place;
    for (place = 0; place < `WIDTH; place = place + 1)
        finished[place] = value[`REFOUT ? `WIDTH - 1 - place : place] ^ (`XOROUT >> place & 1);
endfunction

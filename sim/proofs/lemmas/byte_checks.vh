// What both profiles of append and verify share, on one lane of an XOR or a sum.
function [7:0] added(input [7:0] total, octet);
    added = (total `COMBINE octet) & (`SPARES_TOP_BITS ? 8'h7f : 8'hff);
endfunction
function [7:0] check_of(input [7:0] total);
    check_of = `FINISH(total);
endfunction
`include "stages.vh"

function is_right(input [7:0] octet, input is_last, is_bad);
    is_right = octet == (data ^ hit[7:0]) && is_last == last
        && (last ? has_crossed && is_verdict_right(is_bad) : !is_bad);
endfunction
function is_verdict_right(input is_bad);
    is_verdict_right = is_bad ? !must_be_good : !must_be_bad;
endfunction

// `received` is the total of what has crossed the link in this frame.
task has_received(input [7:0] received);
    begin
        if (flips_so_far == 0) assert (received == sent);
        if (flips_so_far == 1) assert (check_of(received) != check_of(sent));
        assert (flips_so_far != 2 && flips != 2);
        if (watched_is_past_link && must_be_whole) assert (hit == 0);
    end
endtask

// The faulty sender of faults.vh, in place of the encoder's stages.
task faulty_sender;
    begin
        frame_end(expects_last, 1);
        finish;
        assert (rows_sent <= `MAX_ROWS && crossed_lrc == sent && quiet_for == 0);
        if (row == 0) assert (!expects_last && sent == `EMPTY_TOTAL);
        if (rows_sent == 0) assert (lrc == `EMPTY_TOTAL);
        if (is_in_step) assert (row == rows_sent && sent == lrc && flips_so_far <= is_recovering);
        else assert (is_recovering && row != rows_sent);
    end
endtask

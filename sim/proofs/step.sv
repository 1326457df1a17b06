// Turns every assertion into the step of an induction: from any state, if they have all held for
// `CLOCKS clocks, they hold on the next. yosys's `techmap` puts this in each one's place.
module \$assert (input A, EN);
    reg [`CLOCKS:0] age = 1;
    always @($global_clock) age <= age << 1;
    always @* if (EN) begin
        if (age[`CLOCKS]) assert (A);
        else assume (A);
    end
endmodule

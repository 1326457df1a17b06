// Two twins on a wire that flips a bit in every frame from left to right. Then the wire is cut.
//
//   $ iverilog -o twins twins_tb.v twin.v twin_link.v && vvp -n twins
module twins_tb;
    localparam BIT = 104, MILLISECOND = 12000;
    reg clk = 0, left_pressed = 0, right_pressed = 0, noise = 0, is_cut = 0;
    wire to_right, to_left;
    wire [4:0] left_led, right_led;

    twin left (.clk(clk), .pressed(left_pressed), .rxd(to_left), .txd(to_right), .led(left_led));
    twin right (.clk(clk), .pressed(right_pressed), .rxd((to_right ^ noise) || is_cut), .txd(to_left), .led(right_led));
    always #1 clk = !clk;

    // A flag of eleven bits comes first, so this is the top data bit of the payload.
    always @(negedge to_right) begin
        repeat (19 * BIT) @(negedge clk);
        noise = 1;
        repeat (BIT) @(negedge clk);
        noise = 0;
        repeat (MILLISECOND) @(negedge clk);
    end

    initial begin
        @(negedge clk) {left_pressed, right_pressed} = 2'b11;
        repeat (3) @(negedge clk);
        right_pressed = 0;
        repeat (2) @(negedge clk);
        left_pressed = 0;
        repeat (3 * MILLISECOND) @(negedge clk);
        $display("left shows %b, right shows %b", left_led, right_led);
        is_cut = 1;
        repeat (10 * MILLISECOND) @(negedge clk);
        $display("left shows %b, right shows %b", left_led, right_led);
        $finish;
    end
endmodule

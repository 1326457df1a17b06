// Modbus ASCII: a colon, 3 to 255 bytes in hex that sum to zero, then CR LF. A colon always starts afresh.
reg in_text = 0, after_cr = 0, is_odd = 0;
reg [3:0] high = 0;
reg [7:0] sum = 0, bytes = 0;

wire is_digit = character >= "0" && character <= "9";
wire is_letter = (character >= "A" && character <= "F") || (character >= "a" && character <= "f");
wire [3:0] nibble = is_letter ? character[3:0] + 4'd9 : character[3:0];
wire is_clean = has_character && !has_error && !times_out;

always @* is_good = after_cr && is_clean && character == 8'h0a;

always @(posedge clk) begin
    if (step && (times_out || has_character)) {in_text, after_cr} <= 0;
    if (step && has_character && character == ":") {in_text, is_odd, sum, bytes} <= {!has_error, 17'd0};
    else if (step && in_text && is_clean) begin
        if (character == 8'h0d) after_cr <= !is_odd && bytes >= 3 && sum == 0;
        if ((is_digit || is_letter) && !is_odd) {in_text, is_odd, high} <= {2'b11, nibble};
        if ((is_digit || is_letter) && is_odd && bytes != 255) begin
            {in_text, is_odd} <= 2'b10;
            sum <= sum + {high, nibble};
            bytes <= bytes + 1'b1;
        end
    end
    if (rst) {in_text, after_cr} <= 0;
end

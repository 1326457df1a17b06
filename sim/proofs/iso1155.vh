// ISO 1155: SOH or STX, any text, ETX or ETB, then the XOR of all that followed the opener.
reg in_text = 0, at_check = 0, is_damaged = 0;
reg [7:0] parity = 0;

wire is_outside = times_out || !(in_text || at_check);

always @* is_good = !is_outside && at_check && has_character && character == parity && !is_damaged && !has_error;

always @(posedge clk) begin
    if (step && times_out) {in_text, at_check} <= 0;
    if (step && has_character && is_outside) begin
        in_text <= character == 8'h01 || character == 8'h02;
        {is_damaged, parity} <= {has_error, 8'd0};
    end else if (step && has_character) begin
        at_check <= in_text && (character == 8'h03 || character == 8'h17);
        in_text <= in_text && character != 8'h03 && character != 8'h17;
        {is_damaged, parity} <= {is_damaged || has_error, parity ^ character};
    end
    if (rst) {in_text, at_check} <= 0;
end

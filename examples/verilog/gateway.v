// Takes frames that end in a CRC-16, and sends them on with a CRC-32, two bytes a beat.
// A frame that arrives bad leaves bad: `verify` marks it, and `append` then inverts its check.
module gateway (
    input  wire        clk,
    input  wire        rst,
    input  wire [15:0] s_axis_tdata,
    input  wire [1:0]  s_axis_tkeep,
    input  wire        s_axis_tvalid,
    output wire        s_axis_tready,
    input  wire        s_axis_tlast,
    output wire [15:0] m_axis_tdata,
    output wire [1:0]  m_axis_tkeep,
    output wire        m_axis_tvalid,
    input  wire        m_axis_tready,
    output wire        m_axis_tlast,
    output reg  [7:0]  bad_frames
);
    wire [15:0] data;
    wire [1:0]  keep;
    wire        valid, ready, last, is_bad, status_bad;

    check_crc16 verify (
        .clk(clk), .rst(rst),
        .s_axis_tdata(s_axis_tdata), .s_axis_tkeep(s_axis_tkeep), .s_axis_tvalid(s_axis_tvalid),
        .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast), .s_axis_tuser(1'b0),
        .m_axis_tdata(data), .m_axis_tkeep(keep), .m_axis_tvalid(valid),
        .m_axis_tready(ready), .m_axis_tlast(last), .m_axis_tuser(is_bad),
        .status_good(), .status_bad(status_bad)
    );

    add_crc32 append (
        .clk(clk), .rst(rst),
        .s_axis_tdata(data), .s_axis_tkeep(keep), .s_axis_tvalid(valid),
        .s_axis_tready(ready), .s_axis_tlast(last), .s_axis_tuser(is_bad),
        .m_axis_tdata(m_axis_tdata), .m_axis_tkeep(m_axis_tkeep), .m_axis_tvalid(m_axis_tvalid),
        .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast)
    );

    always @(posedge clk) bad_frames <= rst ? 8'd0 : bad_frames + {7'd0, status_bad};
endmodule

//! `lrc build --top`

use crate::support::{Folder, Ran};

const BLINKER: &str = "module mine (input wire clk, output wire led);
    wire [3:0] count;
    counter inner (.clk(clk), .count(count));
    assign led = count[3];
endmodule\n";
const COUNTER: &str = "module counter (input wire clk, output reg [3:0] count = 0);
    always @(posedge clk) count <= count + 1;
endmodule\n";

#[test]
fn a_users_files_become_the_bitstream_that_a_bare_flash_sends() {
    let here = Folder::new();
    here.write("mine.v", BLINKER);
    here.write("my; counter.v", COUNTER);
    std::fs::create_dir(here.path("build")).unwrap();
    here.write("build/lrc_repeater.bin", "older");
    here.tool("iceprog", "echo \"sent $1\"");
    let report = here.lrc("build --top mine.v 'my; counter.v' --board icestick --json").json();
    assert!(
        report["bitstream"] == "build/mine.bin" && report["flip_flops"] == 4 && report["mhz_needed"] == 12.0,
        "{report}"
    );
    here.lrc("board flash").says(0, "sent build/mine.bin");

    // A build that fails leaves nothing to flash.
    here.lrc("build --top mine.v 'my; counter.v' --board icestick --clock-hz 900MHz")
        .says(3, "misses timing");
    here.lrc("board flash").says(2, "no bitstream at build/mine.bin");
    here.lrc("build --top mine.v --board icestick").says(3, "every module that it uses");
}

#[test]
fn a_port_needs_a_pin_and_a_pcf_adds_more() {
    let here = Folder::new();
    here.write(
        "wires.v",
        "module wires (input wire rxd, output wire [1:0] out);\nassign out = {rxd, !rxd};\nendmodule\n",
    );
    here.lrc("build --top wires.v --board icestick")
        .says(2, "out[0] has no pin; the board has clk, rxd, txd, led[0]");
    here.write("wires.pcf", "set_io out[0] 44\r\nset_io out[1] 45\r\n");
    here.lrc("build --top wires.v --board icestick --pcf wires.pcf").says(0, "no path runs");
    here.lrc("build --top wires.v --board icestick --pcf wires.pcf --out .")
        .says(2, "wires.pcf is the input");
    assert_eq!(here.read("wires.pcf"), b"set_io out[0] 44\r\nset_io out[1] 45\r\n");
}

#[test]
fn what_is_no_verilog_or_names_no_module_is_refused() {
    let here = Folder::new();
    here.write("script.ys", "help");
    here.write("my-top.v", BLINKER);
    here.lrc("build --top script.ys").says(2, "not a Verilog file");
    here.lrc("build --top my-top.v").says(2, "cannot name a module");
    here.lrc("build --top absent.v").says(2, "absent.v");
    here.lrc("build --top my-top.v --protocol ubx").says(2, "cannot be used with");
    here.lrc("build --pcf script.ys").says(2, "--pcf needs --top");
}

/// A counter on a PLL whose output is its input times `multiple`, over `divisor` and 2 to the `shift`.
fn on_a_pll(divisor: u32, multiple: u32, shift: u32, bits: u32) -> String {
    let (divr, divf, top) = (divisor - 1, multiple - 1, bits - 1);
    format!(
        "module mine (input wire clk, output wire led);
        wire fast;
        SB_PLL40_CORE #(.FEEDBACK_PATH(\"SIMPLE\"), .DIVR({divr}), .DIVF({divf}), .DIVQ({shift}), .FILTER_RANGE(1))
            pll (.REFERENCECLK(clk), .PLLOUTCORE(fast), .RESETB(1'b1), .BYPASS(1'b0));
        reg [{top}:0] count = 0;
        always @(posedge fast) count <= count + 1;
        assign led = count[{top}];
        endmodule\n"
    )
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn each_clock_is_judged_at_its_own_rate() {
    let here = Folder::new();
    here.write("mine.v", on_a_pll(1, 80, 3, 96));
    here.lrc("build --top mine.v --board icestick").says(3, "fast runs at 120");
    assert!(!here.path("build/mine.bin").exists());

    here.write("mine.v", on_a_pll(1, 8, 5, 96));
    let report = here.lrc("build --top mine.v --json").json();
    assert!(report["mhz_needed"] == 25.0 && report["mhz"].as_f64() < Some(100.0), "{report}");

    let halved = "module mine (input wire clk, output reg led);
        reg half, odd;
        always @(posedge clk) half <= !half;
        always @(posedge half) {led, odd} <= {odd, !led};
        endmodule\n";
    here.write("mine.v", halved);
    here.lrc("build --top mine.v --board icestick").says(0, "the rate of the clock half is unknown");
    here.write("mine.pcf", "set_frequency half 6\n");
    here.lrc("build --top mine.v --board icestick --pcf mine.pcf").says(0, "half runs at 6 MHz");
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn a_core_for_another_clock_is_refused_and_an_undriven_output_gets_a_warning() {
    let here = Folder::new();
    let top = "module mine (input wire clk, output wire txd, output wire pmod_1);
        sender console (.clk(clk), .rst(1'b0), .s_axis_tdata(8'd85), .s_axis_tvalid(1'b1), .s_axis_tready(), .txd(txd));
        endmodule\n";
    here.write("mine.v", top);
    here.lrc("verilog uart-tx --name sender -o sender.v").ok();
    let warnings = |here: &Folder| {
        here.lrc("build --top mine.v sender.v --board icestick --json").json()["warnings"].to_string()
    };
    let Ran { status: 2, err: refusal, .. } = here.lrc("build --top mine.v sender.v --board icestick") else {
        panic!("it is not refused")
    };
    assert!(refusal.contains("console was made for a clock of 100 MHz, but clk runs at 12 MHz"), "{refusal}");
    assert!(!here.path("build/mine.bin").exists());

    here.lrc(refusal.rsplit_once("  lrc ").unwrap().1.trim()).ok();
    assert!(warnings(&here).contains("pmod_1 is used but has no driver"));
    assert!(String::from_utf8_lossy(&here.read("build/mine.pcf")).contains("pmod_1 78"));

    here.write("mine.v", top.replace(", output wire pmod_1", ""));
    assert_eq!(warnings(&here), "[]");
}

#[test]
fn paths_start_from_the_working_folder_and_a_file_that_the_design_reads_stays() {
    let here = Folder::new();
    std::fs::create_dir_all(here.path("rtl")).unwrap();
    std::fs::create_dir_all(here.path("inc")).unwrap();
    here.write("inc/size.vh", "`define LAST 3\n");
    here.write("top.bin", "0\n1\n1\n0\n");
    let top = "`include \"inc/size.vh\"
        module top (input wire clk, input wire sda, output wire led);
        reg table_of_bits [0:`LAST];
        reg [1:0] at = 0;
        initial $readmemb(\"top.bin\", table_of_bits);
        always @(posedge clk) at <= at + sda;
        assign led = table_of_bits[at];
        endmodule\n";
    here.write("rtl/top.v", top);
    here.write("pins.pcf", "set_io sda 44 -pullup yes\n");
    let command = "build --top rtl/top.v --board icestick --pcf pins.pcf";
    assert_eq!(here.lrc(&format!("{command} --json")).json()["flip_flops"], 2);
    assert!(String::from_utf8_lossy(&here.read("build/top.pcf")).contains("set_io -pullup yes sda 44\n"));
    here.lrc(&format!("{command} --out .")).says(2, "top.bin is in the way");
    assert_eq!(here.read("top.bin"), b"0\n1\n1\n0\n");

    // A build replaces its own files, but not one that has been changed since.
    here.lrc(command).ok();
    here.write("build/top.bin", "patched");
    here.lrc(command).says(2, "top.bin is in the way");
}

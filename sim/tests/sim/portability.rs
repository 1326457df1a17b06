//! The Verilog under other people's tools, and beside their files.

use crate::support::core;
use lrc_hdl::Core;
use lrc_sim::replay::Replay;
use lrc_sim::tool::{Scratch, VERILATOR, YOSYS};
use lrc_sim::{Bench, Stress, traffic};

#[test]
fn verilator_takes_it_in_either_order_beside_a_file_with_or_without_a_timescale() {
    let scratch = Scratch::new().unwrap();
    scratch.write("ours.v", core("uart-tx").verilog_named("ours").unwrap().text()).unwrap();
    let top = "module top(input clk, output a, b);\n\
        ours one(.clk(clk), .rst(1'b0), .s_axis_tdata(8'd1), .s_axis_tvalid(1'b1), .s_axis_tready(a), .txd(b));\nendmodule\n";
    for timescale in ["", "`timescale 1ns/1ps\n"] {
        scratch.write("top.v", [timescale, top].concat()).unwrap();
        for files in [["ours.v", "top.v"], ["top.v", "ours.v"]] {
            scratch.run(VERILATOR, &[&["--lint-only", "-Wall"][..], &files].concat()).unwrap();
        }
    }
}

#[test]
fn no_loop_is_too_long_for_gowin_and_the_synchroniser_is_marked() {
    let module = core("parity2d-corrector --max-rows 4096").verilog().unwrap();
    let numbers = |header: &str| {
        header
            .split(';')
            .filter_map(|part| part.split_whitespace().last()?.parse().ok())
            .collect::<Vec<usize>>()
    };
    let loops: Vec<Vec<usize>> =
        module.text().split("for (").skip(1).map(|rest| numbers(&rest[..rest.find(')').unwrap()])).collect();
    assert!(loops.len() > 4 && loops.iter().all(|bounds| bounds[1] - bounds[0] < 2000), "{loops:?}");
    assert_eq!(
        core("uart-rx").verilog().unwrap().text().matches("(* ASYNC_REG = \"TRUE\" *) reg").count(),
        2
    );
}

/// Each family stands in one design, since most of a run is the loading of a vendor's cells.
#[test]
#[ignore = "slow; `make test-full` runs it"]
fn each_family_synthesises_for_other_vendors_and_its_rams_are_inferred() {
    let (scratch, mut rams, mut instances) = (Scratch::new().unwrap(), vec![], String::new());
    let others = [
        "parity2d-corrector --optimize area",
        "transmitter --protocol iso7816-t1",
        "accumulator --check crc-16/modbus",
    ];
    let mut verilog = String::new();
    for core in Core::all().into_iter().chain(others.map(core)) {
        let module = core.verilog().unwrap();
        let memories = module.storage().iter().filter(|storage| storage.words.is_some());
        rams.extend(memories.map(|ram| format!("{}/{}", module.name(), ram.name)));
        instances += &format!("(* keep *) {0} of_{0}();\n", module.name());
        verilog += module.text();
    }
    scratch.write("all.v", verilog + &format!("module top;\n{instances}endmodule\n")).unwrap();
    assert!(rams.len() >= 10);

    let vendors = [
        ("synth_ecp5 -noflatten", "DP16KD PDPW16KD TRELLIS_DPR16X4"),
        ("synth_xilinx -noiopad", "RAM*"),
        ("synth_gowin -noflatten -noiopads", "DP* SDP* SP* RAM16*"),
    ];
    for (synthesis, cells) in vendors {
        let of_any_type: String = cells.split(' ').map(|cell| format!("t:{cell} %u ")).collect();
        let inferred: String =
            rams.iter().map(|ram| format!("select -assert-any {ram}.* t:NONE {of_any_type}%i; ")).collect();
        let script = format!("read_verilog all.v; {synthesis} -top top; {inferred}");
        scratch.run(YOSYS, &["-q", "-p", &script]).unwrap_or_else(|error| panic!("{synthesis}: {error}"));
    }
}

/// A source may leave its payload unknown between beats.
#[test]
fn an_x_on_an_idle_input_reaches_nothing_that_counts() {
    let wide = [
        "accumulator --check crc-16/arc --lanes 4",
        "append --check sum --lanes 4",
        "verify --check crc-32/iso-hdlc --lanes 4",
        "append --check crc-32/iso-hdlc --lanes 2",
    ];
    let others = [
        "receiver --protocol modbus-ascii",
        "transmitter --protocol df1",
        "uart-tx --baud 12500000",
        "transceiver --baud 12500000",
        "fec-link --baud 12500000",
    ];
    let defaults =
        Core::all().into_iter().filter(|core| core.kind().line().is_none()).map(|core| core.name());
    let mut failures = vec![];
    for core in defaults.chain(wide).chain(others).flat_map(crate::support::both_profiles) {
        let inputs = traffic::mixed(&core, 8).filter(|input| matches!(input, lrc_sim::Input::Beat(_)));
        let run = Bench::new(&core)
            .seed(8)
            .stress(Stress::HEAVY)
            .record()
            .run(inputs.take(if core.kind().line().is_some() { 25 } else { 300 }));
        let module = core.verilog().unwrap();
        let replay = Replay { top: module.name(), clock: "clk", only_when_valid: true, flags: &["-g2005"] };
        failures.extend(
            replay
                .run_with_unknown_idle_inputs(&run.unwrap().trace, module.text())
                .err()
                .map(|error| format!("{core}: {error}")),
        );
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// A gate there could glitch, and would eat into the time that the register has to settle.
#[test]
fn nothing_stands_between_the_pin_and_its_two_registers() {
    for text in ["uart-rx", "transceiver --protocol modbus-rtu --half-duplex yes", "fec-link"] {
        for core in crate::support::both_profiles(text) {
            let scratch = Scratch::new().unwrap();
            scratch.write("core.v", core.verilog().unwrap().text()).unwrap();
            let readers_are_one_plain_register = ["i:rxd", "w:*_metastable"].map(|net| {
                let readers = format!("{net} %co1 c:* %i");
                format!("select -assert-count 1 {readers}; select -assert-count 1 {readers} t:$dff %i")
            });
            let script = format!(
                "read_verilog core.v; proc; opt_clean -purge; {}",
                readers_are_one_plain_register.join("; ")
            );
            scratch.run(YOSYS, &["-q", "-p", &script]).unwrap_or_else(|error| panic!("{core}: {error}"));
        }
    }
}

//! Measures one core's area and clock rate on an iCE40 HX8K.
//!
//! The core is synthesised and packed alone, and its cells are counted. That netlist is then placed with a
//! flip-flop on every port bit, so that paths through the ports count and nothing is optimised
//! across them.

use super::critical_path::{PathStep, critical_path};
use super::{Cells, entries, items, megahertz, read_json, text};
use lrc_hdl::verilog::Module;
use lrc_sim::Error;
use lrc_sim::tool::{NEXTPNR, Scratch, YOSYS};
use serde_json::Value as Json;

const SEEDS: usize = 5;

/// A core's measurements. The clock rates are nextpnr's estimates, in MHz.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figures {
    /// What it uses.
    pub cells: Cells,
    /// The median over placement seeds 1 to 5.
    pub megahertz: f64,
    /// The slowest of them.
    pub slowest: f64,
    /// The fastest of them.
    pub fastest: f64,
    /// The median placement's slowest path.
    pub critical_path: Vec<PathStep>,
}

/// Measures `module`, whose clock is `clk`.
///
/// # Errors
/// If a tool is missing or fails, as nextpnr does when the core does not fit.
pub fn measure(module: &Module) -> Result<Figures, Error> {
    let scratch = Scratch::new()?;
    scratch.write("core.v", module.text())?;
    let synthesis = format!(
        "read_verilog -defer core.v; synth_ice40 -top {}; rename -top core_netlist; write_json core.json",
        module.name()
    );
    scratch.run(YOSYS, &["-q", "-p", &synthesis])?;
    let netlist = &read_json(&scratch, "core.json", YOSYS.name)?["modules"]["core_netlist"];
    let packing = "--hx8k --package cb132 --json core.json -q --pack-only --report packed.json";
    scratch.run(NEXTPNR, &packing.split(' ').collect::<Vec<_>>())?;
    let cells = Cells::of(netlist, &read_json(&scratch, "packed.json", NEXTPNR.name)?)?;
    scratch.write("harness.v", harness(&netlist["ports"]))?;
    scratch.run(YOSYS, &["-q", "-p", "read_json core.json; read_verilog harness.v; hierarchy -top harness; flatten; write_json harness.json"])?;

    let mut placements = std::thread::scope(|scope| {
        let scratch = &scratch;
        let threads: Vec<_> = (1..=SEEDS).map(|seed| scope.spawn(move || place(scratch, seed))).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().expect("placing does not panic"))
            .collect::<Result<Vec<_>, _>>()
    })?;
    placements.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    let rate = |rank: usize| (placements[rank].0 * 10.0).round() / 10.0;
    let flat = &read_json(&scratch, "harness.json", YOSYS.name)?["modules"]["harness"];
    let critical_path = critical_path(&placements[SEEDS / 2].1, flat, module);
    Ok(Figures {
        cells,
        megahertz: rate(SEEDS / 2),
        slowest: rate(0),
        fastest: rate(SEEDS - 1),
        critical_path,
    })
}

fn place(scratch: &Scratch, seed: usize) -> Result<(f64, Json), Error> {
    let report = format!("{seed}.json");
    let command = format!(
        "--hx8k --package cb132 --json harness.json -q --freq 500 --timing-allow-fail --seed {seed} --report {report}"
    );
    scratch.run_logged(NEXTPNR, &command.split(' ').collect::<Vec<_>>(), &format!("{seed}.log"), None)?;
    let report = read_json(scratch, &report, NEXTPNR.name)?;
    Ok((megahertz(&report)?, report))
}

/// One pin feeds a shift register over all the inputs, and each output ends in a kept flip-flop.
fn harness(ports: &Json) -> String {
    let (mut inputs, mut outputs, mut connections) = (0, 0, String::new());
    for (name, port) in entries(ports).filter(|(name, _)| *name != "clk") {
        let (bus, count) =
            if text(&port["direction"]) == "input" { ('i', &mut inputs) } else { ('o', &mut outputs) };
        let width = items(&port["bits"]).count();
        connections += &format!(", .{name}({bus}[{}:{}])", *count + width, *count + 1);
        *count += width;
    }
    let mut verilog = format!(
        "module harness(input clk, input pin);\nwire [{inputs}:0] i; wire [{outputs}:0] o;\nassign i[0] = pin;\n"
    );
    verilog.extend(
        (1..=inputs).map(|bit| format!("SB_DFF i{0}(.C(clk), .D(i[{0}]), .Q(i[{bit}]));\n", bit - 1)),
    );
    verilog
        .extend((1..=outputs).map(|bit| format!("(* keep *) SB_DFF o{}(.C(clk), .D(o[{bit}]));\n", bit - 1)));
    verilog + &format!("core_netlist core(.clk(clk){connections});\nendmodule\n")
}

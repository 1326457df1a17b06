//! From a design's Rust to a bitstream.

use super::{Cells, megahertz, read_json};
use crate::repeater::TOP;
use crate::{Board, Repeater};
use lrc_hdl::verilog::Module;
use lrc_sim::Error;
use lrc_sim::tool::{ICEPACK, NEXTPNR, Scratch, Tool, YOSYS};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// The bitstream's name in the output folder.
pub const BITSTREAM: &str = "lrc_repeater.bin";

const TOOLS: [Tool; 3] = [YOSYS, NEXTPNR, ICEPACK];

/// A bitstream that meets timing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Built {
    /// The file.
    pub bitstream: PathBuf,
    /// What the design uses.
    pub cells: Cells,
    /// nextpnr's estimate of the highest clock rate.
    pub megahertz: f64,
}

fn log_name(top: &str, tool: Tool) -> String {
    format!("{top}.{}.log", tool.name)
}

/// Simulates `design`, then synthesises, places and packs it for `board`.
///
/// `report` is told each stage as it starts, and what it found. The only files that it touches are
/// those in `out` whose names start with `lrc_repeater.`; a failure leaves no bitstream there.
///
/// # Errors
/// If the simulation fails, a tool is missing or fails, or the design misses timing.
pub fn build(
    board: &Board,
    design: &Repeater,
    out: &Path,
    mut report: impl FnMut(&str, &str),
) -> Result<Built, Error> {
    prepare(TOP, out)?;
    report("simulate", &format!("{} at {} Bd, against the model", design.job, design.line.baud));
    let (run, clocks_per_bit) = design.simulate()?;
    report("simulate", &format!("{} clocks matched, at {clocks_per_bit} clocks a bit", run.clocks));
    implement(board, &design.verilog()?, out, &mut report)
}

/// Removes an earlier build's bitstream and logs, and finds the tools.
pub(crate) fn prepare(top: &str, out: &Path) -> Result<(), Error> {
    fs::create_dir_all(out).map_err(Error::file(out))?;
    for stale in TOOLS
        .map(|tool| log_name(top, tool))
        .into_iter()
        .chain([format!("{top}.bin")])
        .map(|name| out.join(name))
    {
        fs::remove_file(&stale)
            .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
            .map_err(Error::file(&stale))?;
    }
    TOOLS.iter().try_for_each(|tool| tool.find().map(drop))
}

pub(crate) fn implement(
    board: &Board,
    module: &Module,
    out: &Path,
    report: &mut dyn FnMut(&str, &str),
) -> Result<Built, Error> {
    let (top, scratch) = (module.name(), Scratch::new()?);
    let keep = |name: &str| {
        fs::copy(scratch.path(name), out.join(name)).map(drop).map_err(Error::file(&out.join(name)))
    };
    let [verilog, pcf, bitstream] = ["v", "pcf", "bin"].map(|extension| format!("{top}.{extension}"));
    report("emit", &format!("{verilog} and {pcf}"));
    scratch.write(&verilog, module.text())?;
    scratch.write(&pcf, &board.pcf)?;
    keep(&verilog).and_then(|()| keep(&pcf))?;

    let run_tool = |tool: Tool, arguments: &[&str], advice: &str| {
        let log = log_name(top, tool);
        let outcome = scratch.run_logged(tool, arguments, &log, None);
        keep(&log)?;
        outcome.map(drop).map_err(|error| {
            Error::Tool(format!("{error}\n{advice}; the whole log is {}", out.join(log).display()))
        })
    };
    report("synthesise", YOSYS.name);
    run_tool(
        YOSYS,
        &["-p", &format!("synth_ice40 -top {top} -json netlist.json"), &verilog],
        "Check that yosys is 0.23 or newer",
    )?;

    report("place", &format!("{} for the {} in {}", NEXTPNR.name, board.device, board.package));
    let (device, needed) = (format!("--{}", board.device), f64::from(board.clock_hz) / 1e6);
    let part =
        [&device, "--package", &board.package, "--pcf", &pcf, "--freq", &needed.to_string(), "--seed", "1"];
    let files =
        ["--json", "netlist.json", "--asc", "placed.asc", "--report", "timing.json", "--timing-allow-fail"];
    run_tool(
        NEXTPNR,
        &[&part[..], &files].concat(),
        "Check the package and the pins, and that the design fits the part (for the repeater, lower --rows)",
    )?;
    let placed = read_json(&scratch, "timing.json", NEXTPNR.name)?;
    let cells = Cells::of(&read_json(&scratch, "netlist.json", YOSYS.name)?["modules"][top], &placed)?;
    let megahertz = megahertz(&placed)?;
    if megahertz < needed {
        return Err(Error::Tool(format!(
            "the design misses timing: nextpnr-ice40 estimates {megahertz:.1} MHz, and the clock is {needed} MHz. \
             Use a slower clock or a faster part; the critical path is in {}",
            out.join(log_name(top, NEXTPNR)).display()
        )));
    }

    report("pack", ICEPACK.name);
    run_tool(ICEPACK, &["placed.asc", &bitstream], "Check that icepack is as new as nextpnr-ice40")?;
    if !scratch.path(&bitstream).metadata().is_ok_and(|file| file.len() > 0) {
        return Err(Error::Tool("icepack failed: it wrote no bitstream; try reinstalling it".into()));
    }
    // Half a bitstream is worse than none.
    keep(&bitstream).inspect_err(|_| drop(fs::remove_file(out.join(&bitstream))))?;
    Ok(Built { bitstream: out.join(bitstream), cells, megahertz })
}

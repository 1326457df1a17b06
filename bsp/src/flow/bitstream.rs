//! From the repeater's Rust to a bitstream.

use super::{Cells, megahertz, read_json};
use crate::repeater::TOP;
use crate::{Board, Repeater};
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

fn log_name(tool: Tool) -> String {
    format!("{TOP}.{}.log", tool.name)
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
    fs::create_dir_all(out).map_err(Error::file(out))?;
    for stale in TOOLS.map(log_name).into_iter().chain([BITSTREAM.to_owned()]).map(|name| out.join(name)) {
        fs::remove_file(&stale)
            .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
            .map_err(Error::file(&stale))?;
    }
    TOOLS.iter().try_for_each(|tool| tool.find().map(drop))?;

    report("simulate", &format!("{} at {} Bd, against the model", design.job, design.line.baud));
    let (run, clocks_per_bit) = design.simulate()?;
    report("simulate", &format!("{} clocks matched, at {clocks_per_bit} clocks a bit", run.clocks));

    let scratch = Scratch::new()?;
    let keep = |name: &str| {
        fs::copy(scratch.path(name), out.join(name)).map(drop).map_err(Error::file(&out.join(name)))
    };
    let (verilog, pcf) = (format!("{TOP}.v"), format!("{TOP}.pcf"));
    report("emit", &format!("{verilog} and {pcf}"));
    scratch.write(&verilog, design.verilog()?.text())?;
    scratch.write(&pcf, &board.pcf)?;
    keep(&verilog).and_then(|()| keep(&pcf))?;

    let run_tool = |tool: Tool, arguments: &[&str], advice: &str| {
        let log = log_name(tool);
        let outcome = scratch.run_logged(tool, arguments, &log, None);
        keep(&log)?;
        outcome.map(drop).map_err(|error| {
            Error::Tool(format!("{error}\n{advice}; the whole log is {}", out.join(log).display()))
        })
    };
    report("synthesise", YOSYS.name);
    run_tool(
        YOSYS,
        &["-p", &format!("synth_ice40 -top {TOP} -json netlist.json"), &verilog],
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
        "Check the package and the pins, and that --rows fits the part's RAM",
    )?;
    let placed = read_json(&scratch, "timing.json", NEXTPNR.name)?;
    let cells = Cells::of(&read_json(&scratch, "netlist.json", YOSYS.name)?["modules"][TOP], &placed)?;
    let megahertz = megahertz(&placed)?;
    if megahertz < needed {
        return Err(Error::Tool(format!(
            "the design misses timing: nextpnr-ice40 estimates {megahertz:.1} MHz, and the clock is {needed} MHz. \
             Use a slower clock or a faster part; the critical path is in {}",
            out.join(log_name(NEXTPNR)).display()
        )));
    }

    report("pack", ICEPACK.name);
    run_tool(ICEPACK, &["placed.asc", BITSTREAM], "Check that icepack is as new as nextpnr-ice40")?;
    if !scratch.path(BITSTREAM).metadata().is_ok_and(|file| file.len() > 0) {
        return Err(Error::Tool("icepack failed: it wrote no bitstream; try reinstalling it".into()));
    }
    // Half a bitstream is worse than none.
    keep(BITSTREAM).inspect_err(|_| drop(fs::remove_file(out.join(BITSTREAM))))?;
    Ok(Built { bitstream: out.join(BITSTREAM), cells, megahertz })
}

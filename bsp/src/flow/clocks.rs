//! The clocks of a placed design: the rate of each, and whether the cores on it were made for that rate.

use super::{entries, text};
use crate::Board;
use lrc_hdl::text::shell_word;
use lrc_sim::Error;
use serde_json::Value as Json;
use std::fs;

/// A serial line forgives a clock that is off by this share.
const TOLERANCE: f64 = 0.01;

/// One clock of a design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clock {
    /// Its net.
    pub name: String,
    /// nextpnr's estimate of the highest rate, in MHz, at which its logic works.
    pub megahertz: f64,
    /// Its rate in MHz, if that is known. One that logic makes, or that comes in on another pin, has none.
    pub runs_at: Option<f64>,
}

impl Clock {
    /// Its estimate as a share of its rate. Under 1, it misses timing.
    pub(super) fn margin(&self) -> f64 {
        self.runs_at.map_or(f64::INFINITY, |rate| self.megahertz / rate)
    }
}

/// nextpnr adds to a net's name for each buffer, as in `clk$SB_IO_IN_$glb_clk`.
fn plain_name(net: &str) -> &str {
    let net = net.trim_end_matches("_$glb_clk");
    net.split('$').next().filter(|name| !name.is_empty()).unwrap_or(net)
}

/// The clocks in nextpnr's `report`, the one with the least margin first.
pub(super) fn clocks(report: &Json, log: &str, board: &Board) -> Vec<Clock> {
    let board_rate = f64::from(board.clock_hz) / 1e6;
    let given = |line: &str| {
        let derived = || Some(line.split_once("Derived frequency constraint")?.1.rsplit_once(" net ")?.1);
        let constrained =
            line.split_once("constraining clock net '").and_then(|(_, rest)| rest.split('\'').next());
        constrained.or_else(derived).map(|net| plain_name(net.trim()).to_owned())
    };
    let given: Vec<String> = log.lines().filter_map(given).collect();
    // Another board's PCF may have any name for the one clock that --clock-hz speaks of.
    let is_lone_pin =
        |net: &str| given.is_empty() && entries(&report["fmax"]).count() == 1 && net.contains("$SB_IO_IN");
    let clock = |(net, rates): (&String, &Json)| {
        // nextpnr holds a clock that it knows nothing of to the board's rate. It keeps a rate as a period, in picoseconds.
        let rate = rates["constraint"].as_f64().unwrap_or(board_rate);
        let is_board_rate = (rate / board_rate - 1.0).abs() < 1e-3;
        let is_known = !is_board_rate
            || given.iter().any(|name| name == plain_name(net))
            || (board.name == "custom" && is_lone_pin(net));
        Some(Clock {
            name: plain_name(net).to_owned(),
            megahertz: rates["achieved"].as_f64()?,
            runs_at: is_known.then_some(if is_board_rate {
                board_rate
            } else {
                (rate * 100.0).round() / 100.0
            }),
        })
    };
    let mut clocks: Vec<Clock> = entries(&report["fmax"]).filter_map(clock).collect();
    clocks.sort_by(|one, other| one.margin().total_cmp(&other.margin()));
    clocks
}

/// One of our modules in a user's file.
struct Generated {
    file: String,
    /// What its header has after `lrc verilog`, cut round the value of `--clock-hz`.
    command: [String; 2],
    megahertz: f64,
}

impl Generated {
    /// The one in which the Verilog at `place` lies, which is like `port.v:60.23-60.26`.
    fn at(place: &str) -> Option<Self> {
        let (file, position) = place.rsplit_once(':')?;
        let (source, line) = (fs::read(file).ok()?, position.split('.').next()?.parse().ok()?);
        let source = String::from_utf8_lossy(&source);
        let before: Vec<&str> = source.lines().take(line).collect();
        let header = before.into_iter().rev().take_while(|line| !line.starts_with("endmodule"));
        let command = header.filter_map(|line| line.strip_prefix("//   lrc verilog ")).next()?;
        let (head, rest) = command.split_once("--clock-hz ")?;
        let (hertz, tail) = rest.split_once(' ')?;
        let megahertz = hertz.parse::<f64>().ok()? / 1e6;
        Some(Self { file: file.to_owned(), command: [head, tail].map(str::to_owned), megahertz })
    }
}

/// A warning for each clock of unknown rate.
pub(super) fn warnings(clocks: &[Clock]) -> Vec<String> {
    let warning = |Clock { name, megahertz, .. }: &Clock| {
        format!(
            "the rate of the clock {name} is unknown, so its timing was not judged. It works up to {megahertz:.1} MHz; \
            to have that checked, give --pcf a line `set_frequency {name} MHZ`"
        )
    };
    clocks.iter().filter(|clock| clock.runs_at.is_none()).map(warning).collect()
}

/// Refuses any core in `netlist` that was made for another rate than its clock's.
pub(super) fn check_cores(clocks: &[Clock], netlist: &Json) -> Result<(), Error> {
    let mismatch = |(name, net): (&String, &Json)| {
        let instance = name.strip_suffix(".clk")?;
        let Generated { file, command: [head, tail], megahertz } =
            text(&net["attributes"]["src"]).split('|').find_map(Generated::at)?;
        let clock = clocks.iter().find(|clock| netlist["netnames"][&clock.name]["bits"] == net["bits"])?;
        let rate = clock.runs_at.filter(|rate| (rate / megahertz - 1.0).abs() > TOLERANCE)?;
        let renaming = if tail.contains("--name ") {
            ""
        } else {
            "\nIts name holds its clock, so change that in your top too."
        };
        Some(format!(
            "{instance} was made for a clock of {megahertz} MHz, but {} runs at {rate} MHz, so its baud rate and its times \
            would be wrong. Make it again with:\n  lrc verilog {head}--clock-hz {rate}MHz {tail} -o {}{renaming}",
            clock.name,
            shell_word(&file)
        ))
    };
    let mismatches: Vec<String> = entries(&netlist["netnames"]).filter_map(mismatch).collect();
    if mismatches.is_empty() { Ok(()) } else { Err(Error::Request(mismatches.join("\n"))) }
}

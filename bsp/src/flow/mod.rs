//! The yosys and nextpnr flow.

mod bitstream;
mod clocks;
mod critical_path;
mod folder;
mod headlines;
mod yardstick;

pub(crate) use bitstream::Flow;
pub use bitstream::{BITSTREAM, Built, build};
pub use clocks::Clock;
pub use critical_path::PathStep;
pub use folder::latest_bitstream;
pub use headlines::{CLOCK_LIMIT_MHZ, HEADLINES, Headline};
#[doc(hidden)]
pub use headlines::{PEERS, Peer};
pub use yardstick::{Figures, measure};

use lrc_sim::Error;
use lrc_sim::tool::{NEXTPNR, Scratch, YOSYS};
use serde_json::Value as Json;

/// What a design uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cells {
    /// Logic cells, which are what fills a part. Each has one LUT and one flip-flop.
    pub logic_cells: usize,
    /// The logic cells in the whole part.
    pub logic_cells_in_part: usize,
    /// Four-input LUTs.
    pub luts: usize,
    /// Flip-flops.
    pub flip_flops: usize,
    /// 4-kbit block RAMs.
    pub block_rams: usize,
}

impl Cells {
    /// From yosys's netlist and nextpnr's report.
    fn of(module: &Json, report: &Json) -> Result<Self, Error> {
        let count = |prefix| {
            entries(&module["cells"]).filter(|(_, cell)| text(&cell["type"]).starts_with(prefix)).count()
        };
        let packed = |key: &str| {
            let missing = || {
                Error::Tool(
                    "nextpnr-ice40 failed: its report counts no logic cells; check its version".into(),
                )
            };
            report["utilization"]["ICESTORM_LC"][key].as_u64().map(|count| count as usize).ok_or_else(missing)
        };
        Ok(Self {
            logic_cells: packed("used")?,
            logic_cells_in_part: packed("available")?,
            luts: count("SB_LUT4"),
            flip_flops: count("SB_DFF"),
            block_rams: count("SB_RAM40"),
        })
    }

    /// The share of the part's logic cells that it takes, in per cent.
    pub fn percent(&self) -> f64 {
        100.0 * self.logic_cells as f64 / self.logic_cells_in_part as f64
    }
}

fn entries(object: &Json) -> impl Iterator<Item = (&String, &Json)> {
    object.as_object().into_iter().flatten()
}

fn items(array: &Json) -> impl Iterator<Item = &Json> {
    array.as_array().into_iter().flatten()
}

fn text(string: &Json) -> &str {
    string.as_str().unwrap_or_default()
}

fn read_json(scratch: &Scratch, name: &str, tool: &str) -> Result<Json, Error> {
    let json = scratch.read(name).ok().and_then(|text| serde_json::from_str(&text).ok());
    json.ok_or_else(|| Error::Tool(format!("{tool} failed: it wrote no usable {name}; check its version")))
}

/// The slowest clock in a nextpnr report.
fn megahertz(report: &Json) -> Result<f64, Error> {
    let rates = entries(&report["fmax"]).filter_map(|(_, clock)| clock["achieved"].as_f64());
    rates.reduce(f64::min).ok_or_else(|| {
        Error::Tool("nextpnr-ice40 failed: its report has no clock rate; check its version".into())
    })
}

/// The versions of yosys and nextpnr-ice40, such as `0.23` and `0.4`.
///
/// # Errors
/// If one is missing.
pub fn tool_versions() -> Result<[String; 2], Error> {
    Ok([YOSYS.version()?, NEXTPNR.version()?])
}

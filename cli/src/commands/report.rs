//! `lrc report`

use super::chart;
use crate::core_args::Options;
use crate::failure::{Failure, Outcome, Verdict};
use crate::output::{claim_named, print, print_json, row, table, write_file};
use crate::progress::note;
use lrc_bsp::{CLOCK_LIMIT_MHZ, Figures, HEADLINES};
use lrc_hdl::{Core, Role, Side, StreamSignal};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lrc report verify --check sum --critical-path")]
pub struct Args {
    /// A core from `lrc list` (default: the headline configurations)
    core: Option<String>,
    /// Also show the slowest path, by Rust field names
    #[arg(long)]
    critical_path: bool,
    /// Also draw logic cells against clock rate in this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Print a Markdown table
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Options,
}

struct Entry {
    label: String,
    core: Core,
    figures: Figures,
}

impl Entry {
    /// Data bits a second on the core's wider side, at a clock that the part allows.
    fn gigabits(&self) -> f64 {
        let ports = self.core.circuit().ports();
        let width = ports
            .iter()
            .find(|port| port.role == Role::Stream(Side::Input, StreamSignal::Data))
            .map_or(0, |port| port.width) as f64;
        if let Some(line) = self.core.kind().line() {
            return f64::from(line.baud) * line.format.data_bits as f64
                / line.format.bit_times() as f64
                / 1e9;
        }
        // A transmitter that stores its frames takes two clocks a byte.
        let bits_per_clock = if self.core.latency().data.is_some() { width } else { width / 2.0 };
        bits_per_clock * self.figures.megahertz.min(CLOCK_LIMIT_MHZ) / 1e3
    }

    fn row(&self) -> Vec<String> {
        let Figures { cells, megahertz, slowest, fastest, .. } = &self.figures;
        let latency = self.core.latency().data.map_or("varies".to_owned(), |clocks| clocks.to_string());
        let rate = match self.gigabits() {
            rate if rate < 0.01 => format!("{:.1} kbit/s", rate * 1e6),
            rate => format!("{rate:.1} Gbit/s"),
        };
        row![
            self.label,
            cells.logic_cells,
            format!("{:.1}%", cells.percent()),
            cells.luts,
            cells.flip_flops,
            cells.block_rams,
            format!("{megahertz:.1}"),
            format!("{slowest:.0}-{fastest:.0}"),
            latency,
            rate
        ]
    }

    fn json(&self) -> Value {
        let Figures { cells, megahertz, slowest, fastest, critical_path, .. } = &self.figures;
        let path: Vec<Value> =
            critical_path.iter().map(|step| json!({"signal": step.signal, "ns": step.nanoseconds})).collect();
        json!({
            "core": self.core.to_string(), "cells": cells.logic_cells, "cells_in_part": cells.logic_cells_in_part,
            "luts": cells.luts, "flip_flops": cells.flip_flops, "block_rams": cells.block_rams,
            "mhz": megahertz, "mhz_min": slowest, "mhz_max": fastest, "latency": self.core.latency().data,
            "gbit_per_s": self.gigabits(), "critical_path": path,
        })
    }
}

pub fn run(args: &Args) -> Outcome {
    claim_named(&[args.options.file()], &[&args.svg])?;
    let cores: Vec<(String, Core)> = match (&args.core, args.options.first()) {
        (Some(name), _) => vec![args.options.core(name).map(|core| (core.to_string(), core))?],
        (None, Some(option)) => {
            return Err(Failure::usage(format!(
                "--{option} needs a core; name one, as in `lrc report append`"
            )));
        }
        (None, None) => HEADLINES
            .iter()
            .map(|headline| headline.parsed().map(|core| (headline.core.to_owned(), core)))
            .collect::<Result<_, _>>()?,
    };
    let [yosys, nextpnr] = lrc_bsp::tool_versions()?;
    let (count, mut entries) = (cores.len(), vec![]);
    for (label, core) in cores {
        note(&format!("[{}/{count}] measuring {label}", entries.len() + 1));
        entries.push(Entry { figures: lrc_bsp::measure(&core.verilog()?)?, label, core });
    }
    if let Some(path) = &args.svg {
        write_file(
            path,
            &chart::size_and_speed(
                &entries
                    .iter()
                    .map(|entry| (entry.label.as_str(), entry.core.optimize(), &entry.figures))
                    .collect::<Vec<_>>(),
            )?,
        )?;
    }
    if args.json {
        print_json(
            &json!({"yosys": yosys, "nextpnr": nextpnr, "cores": entries.iter().map(Entry::json).collect::<Vec<_>>()}),
        )?;
        return Ok(Verdict::Fine);
    }
    let mut rows = vec![row![
        "core", "cells", "of part", "LUTs", "flip-flops", "RAMs", "MHz", "range", "latency", "throughput"
    ]];
    rows.extend(entries.iter().map(Entry::row));
    print(&if args.markdown { markdown(rows) } else { table(&rows) })?;
    print(&format!(
        "\nEstimates for an iCE40 HX8K by yosys {yosys} and nextpnr-ice40 {nextpnr}: the median and range of seeds 1 to 5.\n\
         Area is logic cells, of which an HX8K has 7680 and an HX1K 1280.\n\
         Latency is in clocks. Throughput is at no more than the part's {CLOCK_LIMIT_MHZ} MHz.\n"
    ))?;
    for entry in entries.iter().filter(|_| args.critical_path) {
        let steps = entry
            .figures
            .critical_path
            .iter()
            .map(|step| format!("  {:.2} ns  {}\n", step.nanoseconds, step.signal));
        print(&format!("\nCritical path of {}:\n{}", entry.label, steps.collect::<String>()))?;
    }
    Ok(Verdict::Fine)
}

fn markdown(mut rows: Vec<Vec<String>>) -> String {
    rows.iter_mut().skip(1).for_each(|row| row[0] = format!("`{}`", row[0]));
    rows.insert(
        1,
        (0..rows[0].len()).map(|column| if column == 0 { "---" } else { "--:" }.to_owned()).collect(),
    );
    rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect()
}

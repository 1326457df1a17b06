//! `lrc build`

use super::target::{BoardArgs, JobArgs, ReceivingArgs};
use crate::core_args::BASE;
use crate::failure::{Outcome, Verdict};
use crate::output::{print, print_json};
use crate::progress::note;
use lrc_bsp::{Built, Cells, Clock, Repeater};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lrc build --board icebreaker --protocol modbus-ascii --baud 19200\n  lrc build --board icestick --top mine.v port.v"
)]
pub struct Args {
    /// Build your own Verilog, and not the repeater. The top module and the bitstream are named after the first file
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = [BASE, "baud", "rows", "data_bits"])]
    top: Vec<PathBuf>,
    #[command(flatten)]
    board: BoardArgs,
    /// The folder for the bitstream, its PCF and the logs
    #[arg(long, value_name = "DIR", default_value = "build")]
    out: PathBuf,
    /// The serial port's rate
    #[arg(long, value_name = "RATE", default_value_t = 115_200)]
    baud: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    receiving: ReceivingArgs,
    #[command(flatten)]
    job: JobArgs,
}

pub fn run(args: &Args) -> Outcome {
    let (board, report) = (args.board.board(!args.top.is_empty())?, |stage: &str, detail: &str| {
        note(&format!("{stage:>10}  {detail}"))
    });
    // This refuses a frame option that has no protocol to change.
    let job = args.receiving.apply(args.job.job()?);
    let built = if args.top.is_empty() {
        lrc_bsp::build(&board, &Repeater::new(&board, job, args.baud)?, &args.out, report)?
    } else {
        lrc_bsp::build_top(&board, &args.top, &args.out, report)?
    };
    let Built { bitstream, cells, megahertz, clocks, warnings, .. } = built;
    let (Cells { logic_cells, logic_cells_in_part, luts, flip_flops, block_rams, .. }, percent) =
        (cells, cells.percent());
    let words: Vec<String> =
        board.flash_command(&bitstream).iter().map(|word| word.to_string_lossy().into_owned()).collect();
    let flash = shlex::try_join(words.iter().map(String::as_str)).unwrap_or_else(|_| words.join(" "));
    let (bitstream, board_rate) = (bitstream.display().to_string(), f64::from(board.clock_hz) / 1e6);
    let tenths = |megahertz: f64| (megahertz * 10.0).round() / 10.0;
    if args.json {
        let needed = clocks.first().and_then(|clock| clock.runs_at).unwrap_or(board_rate);
        let as_json = |clock: &Clock| json!({"name": clock.name, "mhz": tenths(clock.megahertz), "mhz_needed": clock.runs_at});
        print_json(&json!({
            "board": board.name, "bitstream": bitstream, "cells": logic_cells, "cells_in_part": logic_cells_in_part,
            "luts": luts, "flip_flops": flip_flops, "block_rams": block_rams,
            "mhz": tenths(megahertz), "mhz_needed": needed, "flash": flash,
            "clocks": clocks.iter().map(as_json).collect::<Vec<_>>(), "warnings": warnings,
        }))?;
    } else {
        let line = |Clock { name, megahertz, runs_at, .. }: &Clock| {
            let rate = runs_at.map_or("'s rate is unknown".to_owned(), |rate| format!(" runs at {rate} MHz"));
            format!("     clock  {megahertz:.1} MHz by nextpnr's estimate; {name}{rate}\n")
        };
        let clocks = match clocks.is_empty() {
            true => format!(
                "     clock  no path runs from one register to another; the board runs at {board_rate} MHz\n"
            ),
            false => clocks.iter().map(line).collect(),
        };
        print(&format!(
            " bitstream  {bitstream}\n      uses  {logic_cells} logic cells ({percent:.0}% of the part's {logic_cells_in_part}), {block_rams} block RAMs\n\
             {clocks}     flash  {flash}\n"
        ))?;
    }
    Ok(Verdict::Fine)
}

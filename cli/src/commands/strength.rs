//! `lrc strength`

use super::chart;
use crate::failure::{Failure, Outcome, Verdict};
use crate::output::{print, print_json, row, table, write_file};
use crate::progress::note;
use lrc_hdl::model::{Parity, parity2d::Code};
use lrc_sim::strength::{self, Effort, Fates, Share, Strength};
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lrc strength --bytes 64 --ber 1e-4 --check xor --check crc-16/modbus")]
pub struct Args {
    /// The payload's length, 1 to 16384
    #[arg(long, value_name = "N", default_value_t = 64)]
    bytes: usize,
    /// The bit error rate: each bit's chance of flipping
    #[arg(long, value_name = "RATE", default_value = "1e-5")]
    ber: f64,
    /// A check from `lrc list checks`, or parity2d or orc; repeatable (default: the common ones)
    #[arg(long, value_name = "NAME")]
    check: Vec<String>,
    /// The word that xor works on, and the data bits in a row of parity2d
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u8).range(1..=64))]
    word_bits: u8,
    /// Samples for each share that cannot be counted (default: by the frame's length)
    #[arg(long, value_name = "N")]
    samples: Option<u64>,
    /// Seeds the samples
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Also plot undetected errors against the error rate in this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

const COMMON: &str =
    "xor sum internet fletcher16 adler32 crc-8/smbus crc-16/modbus crc-32/iso-hdlc parity2d orc";

struct Detector {
    name: String,
    strength: Strength,
    undetected: Share,
}

/// A correcting code's errors, class by class.
struct Corrector {
    name: String,
    classes: Vec<(String, Fates)>,
}

impl Corrector {
    fn new(name: String, flips: [Fates; 4], tracks: &[Fates]) -> Self {
        let by_flips = flips.into_iter().zip(1..).map(|(fates, count)| (format!("{count}-bit"), fates));
        Self {
            name,
            classes: by_flips
                .chain(tracks.iter().zip(1..).map(|(fates, count)| (format!("{count}-track"), *fates)))
                .collect(),
        }
    }

    /// The fewest flips that pass as good, if four or fewer do.
    fn distance(&self) -> Option<usize> {
        self.classes.iter().take(4).position(|(_, fates)| fates.missed > 0.0).map(|at| at + 1)
    }
}

pub fn run(args: &Args) -> Outcome {
    if !(1e-30..=0.5).contains(&args.ber) {
        return Err(Failure::usage(format!(
            "--ber {} is not a usable chance; give one from 1e-30 to 0.5, like 1e-5",
            args.ber
        )));
    }
    if !(1..=Strength::LONGEST_FRAME).contains(&args.bytes) {
        return Err(Failure::usage(format!("--bytes takes 1 to {}", Strength::LONGEST_FRAME)));
    }
    let (word_bits, effort) =
        (usize::from(args.word_bits), Effort { samples: args.samples, seed: args.seed });
    let words = (8 * args.bytes).div_ceil(word_bits);
    let names: Vec<String> = match &args.check[..] {
        [] => COMMON
            .split(' ')
            .filter(|name| *name != "parity2d" || Code::new(word_bits, Parity::Even).is_ok())
            .map(str::to_owned)
            .collect(),
        given => given.iter().map(|name| name.to_lowercase()).collect(),
    };
    let (mut detectors, mut correctors, mut curves) = (vec![], vec![], vec![]);
    let may_be_long = args.bytes > 1024 || args.samples.is_some() || args.svg.is_some();
    for (at, name) in names.iter().enumerate() {
        if may_be_long {
            note(&format!("[{}/{}] analysing {name}", at + 1, names.len()));
        }
        let (name, strength) = match name.as_str() {
            "parity2d" => {
                let flips = strength::parity2d_flips(Code::new(word_bits, Parity::Even)?, words);
                correctors.push(Corrector::new(format!("parity2d, {words} rows of {word_bits}"), flips, &[]));
                continue;
            }
            "orc" => {
                correctors.push(Corrector::new(
                    "orc, one group".into(),
                    strength::orc_flips(),
                    &strength::orc_tracks(),
                ));
                continue;
            }
            "xor" if word_bits != 8 => {
                (format!("xor of {word_bits}-bit words"), Strength::of_xor(word_bits, words)?)
            }
            _ => (name.clone(), Strength::of(name.parse()?, args.bytes, effort)?),
        };
        let rates = (2..=8).rev().map(|exponent| 10f64.powi(-exponent));
        curves.extend(
            args.svg
                .is_some()
                .then(|| (name.clone(), rates.map(|rate| (rate, strength.undetected(rate))).collect())),
        );
        detectors.push(Detector { name, undetected: strength.undetected(args.ber), strength });
    }
    if let Some(path) = &args.svg {
        if curves.is_empty() {
            return Err(Failure::usage("the plot is of checks that only detect; add one with --check"));
        }
        write_file(
            path,
            &chart::undetected(&format!("Undetected errors in a frame of {} bytes", args.bytes), &curves)?,
        )?;
    }
    if args.json {
        print_json(&as_json(args, &detectors, &correctors))
    } else {
        print(&as_text(args, &detectors, &correctors))
    }?;
    Ok(Verdict::Fine)
}

fn number(value: f64, as_percent: bool) -> String {
    match value {
        0.0 => "0".into(),
        1.0 if as_percent => "100%".into(),
        // Rounding must not make "nearly all" read as "all".
        0.99995.. if as_percent => ">99.99%".into(),
        0.1.. if as_percent => format!("{:.2}%", 100.0 * value),
        0.0001.. if as_percent => format!("{:.3}%", 100.0 * value),
        _ => format!("{value:.1e}"),
    }
}

fn spell(share: Share, as_percent: bool) -> String {
    let [low, high] = [share.low, share.high].map(|end| number(end, as_percent));
    match share.value.map(|value| number(value, as_percent)) {
        Some(value) if share.is_exact => value,
        Some(value) if low == high => format!("~{value}"),
        Some(value) => format!("~{value} [{low}, {high}]"),
        None => format!("no miss seen, <{high}"),
    }
}

fn as_text(args: &Args, detectors: &[Detector], correctors: &[Corrector]) -> String {
    let mut sections = vec![];
    if !detectors.is_empty() {
        let mut summary = vec![row!["check", "distance", "burst", "undetected"]];
        let mut missed = vec![row!["share missed", "1-bit", "2-bit", "3-bit", "4-bit"]];
        for Detector { name, strength, undetected } in detectors {
            let distance = format!(
                "{}{}",
                strength.distance,
                if strength.distance_is_at_least { " or more" } else { "" }
            );
            summary.push(row![name, distance, strength.longest_burst, spell(*undetected, false)]);
            missed.push(
                [name.clone()].into_iter().chain(strength.missed.map(|share| spell(share, true))).collect(),
            );
        }
        sections.push(format!(
            "A frame of {} bytes and its check, at a bit error rate of {:e}\n\n{}",
            args.bytes,
            args.ber,
            table(&summary)
        ));
        sections.push(table(&missed));
    }
    for corrector in correctors {
        let mut rows = vec![row!["error", "corrected", "flagged", "miscorrected", "missed"]];
        for (class, fates) in &corrector.classes {
            let share = |count: f64| number(count / fates.total(), true);
            rows.push(row![
                class,
                share(fates.corrected),
                share(fates.flagged),
                share(fates.miscorrected),
                share(fates.missed)
            ]);
        }
        let distance = corrector.distance().map_or("5 or more".to_owned(), |flips| flips.to_string());
        sections.push(format!("{}: distance {distance}\n{}", corrector.name, table(&rows)));
    }
    sections.push(format!(
        "distance: the fewest flips that can pass. burst: the longest that is always caught.\n\
         ~ and \"no miss seen\" rest on samples (seed {}), with a 95% interval. The rest is exact.\n",
        args.seed
    ));
    sections.join("\n")
}

fn as_json(args: &Args, detectors: &[Detector], correctors: &[Corrector]) -> Value {
    let share = |share: Share| json!({"value": share.value, "low": share.low, "high": share.high, "exact": share.is_exact});
    let detector = |Detector { name, strength, undetected }: &Detector| {
        json!({
            "check": name, "bits": strength.bits, "distance": strength.distance, "distance_is_at_least": strength.distance_is_at_least,
            "longest_burst": strength.longest_burst, "missed": strength.missed.map(share), "undetected": share(*undetected),
        })
    };
    let class = |(name, fates): &(String, Fates)| {
        let total = fates.total();
        json!({
            "error": name, "count": total, "corrected": fates.corrected / total, "flagged": fates.flagged / total,
            "miscorrected": fates.miscorrected / total, "missed": fates.missed / total,
        })
    };
    let corrector = |code: &Corrector| json!({"code": code.name, "distance": code.distance(), "errors": code.classes.iter().map(class).collect::<Vec<_>>()});
    json!({
        "bytes": args.bytes, "ber": args.ber, "seed": args.seed,
        "checks": detectors.iter().map(detector).collect::<Vec<_>>(), "codes": correctors.iter().map(corrector).collect::<Vec<_>>(),
    })
}

//! `lrc identify`

use crate::failure::{Failure, Outcome, Verdict};
use crate::input::Source;
use crate::output::{counted, print, print_json, row, table};
use lrc_hdl::model::ByteOrder;
use lrc_hdl::model::protocol::Protocol;
use lrc_sim::identify::{Candidate, Findings, LONGEST_SAMPLE, MOST_SAMPLES, Search};
use serde_json::{Value, json};

#[derive(clap::Args)]
#[command(after_help = "Give whole frames, one on each line: at most 1000, of at most 4096 bytes each.\n\n\
    Example:\n  lrc identify --text ':0103020136C3\\n:010600000001F8'")]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Skip the named protocols, and only search
    #[arg(long)]
    no_named: bool,
    /// Write the best candidate's description here, for --protocol-file
    #[arg(short, long, value_name = "FILE")]
    output: Option<std::path::PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

const TOO_FEW: &str = "The samples are too few to tell a short check from chance; give more frames that differ from one another, five at least.";
const ELSEWHERE: &str = "Check that each line is one whole frame, and that few are damaged. For a CRC outside the catalogue, try CRC RevEng or delsum.";

pub fn run(args: &Args) -> Outcome {
    args.source.protect_from(args.output.as_deref())?;
    let samples = samples(&args.source)?;
    let findings =
        Search::new(&samples)?.of_lines(!args.source.is_pasted()).trying_named(!args.no_named).run();
    let protocol = findings.candidates.first().and_then(|best| best.protocol.as_ref());
    if args.json {
        let all = |candidates: &[Candidate]| {
            candidates.iter().map(|candidate| as_json(candidate, samples.len())).collect::<Vec<_>>()
        };
        print_json(&json!({
            "samples": samples.len(), "candidates": all(&findings.candidates), "weak": all(&findings.weak),
            "too_few": findings.are_too_few, "advice": findings.advice,
        }))?;
    } else {
        print(&as_text(&findings, samples.len()))?;
    }
    match (&args.output, protocol) {
        (Some(path), Some(protocol)) => crate::output::write_file(path, &protocol.to_toml())?,
        (Some(path), None) => {
            crate::progress::note(&format!(
                "no description was found, so {} was not written",
                path.display()
            ));
            return Ok(Verdict::DataFailed);
        }
        (None, _) => {}
    }
    Ok(Verdict::fine_if(!findings.candidates.is_empty()))
}

/// Reads no further than the limits, so that the search refuses an endless input.
fn samples(source: &Source) -> Result<Vec<Vec<u8>>, Failure> {
    let (mut samples, mut open) = (vec![], vec![]);
    for run in source.open()? {
        let (bytes, is_break) = run?;
        open.extend(bytes);
        if is_break && !open.is_empty() {
            samples.push(std::mem::take(&mut open));
        }
        if samples.len() > MOST_SAMPLES || open.len() > MOST_SAMPLES * (LONGEST_SAMPLE + 2) {
            break;
        }
    }
    if source.is_pasted() {
        samples.extend((!open.is_empty()).then_some(open));
        return Ok(samples);
    }
    if let Some(mut decoder) = super::check::utf16(&open) {
        let mut text = String::with_capacity(3 * open.len() + 16);
        let _ = decoder.decode_to_string(&open, &mut text, true);
        open = text.into_bytes();
    }
    let text = open.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&open);
    // Where lines end in LF, a CR may be part of a frame.
    let line_end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = text.split(|byte| *byte == line_end).map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    Ok(lines.filter(|line| !line.trim_ascii().is_empty()).map(<[u8]>::to_vec).collect())
}

fn command(protocol: &Protocol) -> String {
    let options: String =
        protocol.options().iter().map(|(name, value)| format!(" --{name} {value}")).collect();
    format!("lrc verilog receiver --protocol {}{options}", protocol.name())
}

fn byte_order(candidate: &Candidate) -> Option<&'static str> {
    let layout = candidate.layout.filter(|_| candidate.check.bytes() > 1)?;
    Some(if layout.order == ByteOrder::Big { "big" } else { "little" })
}

fn as_json(candidate: &Candidate, samples: usize) -> Value {
    let (layout, protocol) = (candidate.layout, candidate.protocol.as_ref());
    json!({
        "check": candidate.check.to_string(), "byte_order": byte_order(candidate),
        "protocol": protocol.map(Protocol::name), "layout": layout.map(|layout| layout.to_string()),
        "fits": samples - candidate.misfits.len(), "misfits": candidate.misfits.iter().map(|at| at + 1).collect::<Vec<_>>(),
        "chance": candidate.chance, "description": protocol.map(Protocol::to_toml), "command": protocol.map(command),
    })
}

fn listing(candidates: &[Candidate], samples: usize) -> String {
    let entry = |candidate: &Candidate| {
        let place = match (candidate.layout, &candidate.protocol) {
            (Some(layout), _) => {
                layout.to_string()
                    + &byte_order(candidate).map_or(String::new(), |order| format!("; {order}-endian"))
            }
            (None, protocol) => format!("the protocol {}", protocol.as_ref().map_or("", Protocol::name)),
        };
        let chance =
            if candidate.chance < 1e-15 { "<1e-15".to_owned() } else { format!("{:.0e}", candidate.chance) };
        row![candidate.check, format!("{} of {samples}", samples - candidate.misfits.len()), chance, place]
    };
    table(
        &[row!["CHECK", "FITS", "BY CHANCE", "WHERE"]]
            .into_iter()
            .chain(candidates.iter().map(entry))
            .collect::<Vec<_>>(),
    )
}

fn as_text(findings: &Findings, samples: usize) -> String {
    let Some(best) = findings.candidates.first() else {
        let weak = if findings.weak.is_empty() {
            String::new()
        } else {
            format!("These fit, but so might chance:\n{}", listing(&findings.weak, samples))
        };
        let advice = if findings.are_too_few { TOO_FEW } else { ELSEWHERE };
        return format!("No check was found in {}. {advice}\n{weak}", counted(samples as u64, "sample"));
    };
    let mut text = listing(&findings.candidates, samples);
    text.extend(
        best.misfits.iter().map(|at| format!("Sample {} does not fit, and may be damaged.\n", at + 1)),
    );
    text.extend(findings.advice.iter().map(|advice| format!("{advice}\n")));
    let Some(protocol) = &best.protocol else {
        return text + "The framing could not be worked out. Describe it yourself: see `lrc check --help`.\n";
    };
    let description: String = protocol
        .to_toml()
        .lines()
        .filter(|line| !(line.starts_with('#') && line.contains(" = ")))
        .map(|line| format!("{line}\n"))
        .collect();
    format!(
        "{text}\nThe model of this receiver calls each of those samples one good frame:\n\n{description}\n{}\n",
        command(protocol)
    )
}

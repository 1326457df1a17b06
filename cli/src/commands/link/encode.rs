//! `lrc encode`

use super::{LONGEST_FEC_PAYLOAD, Link, LinkArgs};
use crate::failure::{Failure, Outcome, Verdict};
use crate::input::{Source, Then};
use crate::messages::Filled;
use crate::output::{hex, write_while_read};
use crate::progress::note;
use lrc_hdl::model::protocol::{End, Endpoint, Framer};
use lrc_hdl::model::uart::Line;
use std::time::Duration;

/// An endless line must not fill the memory.
const LONGEST_PAYLOAD: usize = 1 << 17;

const FOR_RAW: &str = "each line is one payload in hex. To send a file as it is: od -An -v -t x1 FILE | tr -d '\\n' | lrc encode ..";

#[derive(clap::Args)]
#[command(
    after_help = "Each line of hex is one payload.\n\n\
    Example:\n  lrc encode --protocol modbus-rtu --hex '01 03 00 00 00 01'",
    mut_arg("file", |file| file.help("A file of payloads in hex; - or nothing reads standard input"))
)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// In place of payloads: a message of the protocol file, and a number for each of its values
    #[arg(long, value_name = "NAME [VALUE=N]", num_args = 1.., conflicts_with = "data")]
    message: Vec<String>,
    /// Write the frames as bytes, for a serial port, and not in hex
    #[arg(long)]
    raw: bool,
    /// After each frame, wait until a line at this rate has sent it and kept the protocol's gap
    #[arg(long, value_name = "RATE", requires = "raw")]
    baud: Option<u32>,
    #[command(flatten)]
    link: LinkArgs,
}

/// One `framer` serves all the payloads, because in bisync a frame can depend on the one before.
fn frame(link: &Link, framer: &mut Option<Framer>, payload: &[u8]) -> Result<Vec<u8>, String> {
    let longest = if matches!(link, Link::Fec(_)) { LONGEST_FEC_PAYLOAD } else { LONGEST_PAYLOAD };
    match link {
        _ if payload.len() > longest => {
            Err(format!("it is over {longest} bytes; put each payload on its own line"))
        }
        Link::Framed(protocol) => framer
            .get_or_insert_with(|| Framer::with_no_store(protocol.clone()))
            .frame(payload)
            .map_err(|refusal| protocol.explain(refusal).to_string()),
        Link::Fec(code) => Ok(code.encode(payload)),
    }
}

/// How long a frame of so many characters takes the line, with the gap after it.
fn pace(link: &Link, baud: u32) -> Result<impl Fn(usize) -> Duration + use<>, Failure> {
    let format = match link {
        Link::Framed(protocol) => protocol.usual_format(),
        Link::Fec(code) => code.format(),
    };
    let line = Line::new(baud.saturating_mul(16), baud, format)?;
    let gap =
        if let Link::Framed(protocol) = link { Endpoint::new(protocol.clone(), line).gap().bits } else { 0 };
    // The port may add a parity bit and a second stop bit.
    Ok(move |characters: usize| Duration::from_secs(12 * characters as u64 + u64::from(gap)) / baud)
}

/// Writes the `nth` frame, from 1, and says whether anything is still reading.
fn write(args: &Args, link: &Link, line: Vec<u8>, nth: usize) -> Result<bool, Failure> {
    let pace = args.baud.map(|baud| pace(link, baud)).transpose()?.map(|pace| pace(line.len()));
    if args.raw
        && pace.is_none()
        && nth == 2
        && matches!(link, Link::Framed(protocol) if protocol.end() == End::Silence)
    {
        note(
            "warning: silence ends these frames, so on a port they may run together; add --baud to leave the gap",
        );
    }
    let is_read = write_while_read(&if args.raw { line } else { (hex(&line) + "\n").into_bytes() })?;
    pace.filter(|_| is_read).into_iter().for_each(std::thread::sleep);
    Ok(is_read)
}

fn write_messages(args: &Args) -> Outcome {
    let messages = args.link.messages("--message")?;
    let framed = |Filled { message, numbers }| {
        Ok((Link::of(&messages, message.direction()), message.frame(&numbers)?))
    };
    let frames = Filled::all_in(&messages, &args.message)?
        .into_iter()
        .map(framed)
        .collect::<Result<Vec<_>, Failure>>()?;
    frames
        .into_iter()
        .zip(1..)
        .try_for_each(|((link, line), nth)| write(args, &link, line, nth).map(drop))?;
    Ok(Verdict::Fine)
}

pub fn run(args: &Args) -> Outcome {
    if !args.message.is_empty() {
        return write_messages(args);
    }
    let link = args.link.link()?;
    let (mut payload, mut count, mut framer) = (vec![], 0, None);
    for run in args.source.open_live(false, FOR_RAW)?.chain([Ok((vec![], Then::Break))]) {
        let (bytes, then) = run?;
        payload.extend(bytes);
        if payload.is_empty() || (then != Then::Break && payload.len() <= LONGEST_PAYLOAD) {
            continue;
        }
        count += 1;
        let line = frame(&link, &mut framer, &std::mem::take(&mut payload))
            .map_err(|cause| Failure::usage(format!("payload {count}: {cause}")))?;
        if !write(args, &link, line, count)? {
            break;
        }
    }
    Ok(Verdict::Fine)
}

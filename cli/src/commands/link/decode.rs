//! `lrc decode`

use super::port::{After, Port};
use super::receiver::{Heard, Receiver};
use super::{Link, LinkArgs};
use crate::failure::{Failure, Outcome, Verdict};
use crate::input::Source;
use crate::messages::Filled;
use crate::output::{counted, cut_short, hex, print_while_read};
use crate::progress::note;
use lrc_hdl::model::message::{Direction, Message};
use lrc_hdl::model::protocol::End;
use lrc_hdl::model::uart::Pause;
use std::time::Duration;

/// The pause that cuts a frame off, unless silence ends frames.
const TIMEOUT: Duration = Duration::from_millis(1500);

#[derive(clap::Args)]
#[command(
    after_help = "It prints each good frame's payload as a line of hex, and reports the others on standard error.\n\n\
    Example:\n  lrc decode --protocol modbus-rtu --hex '01 03 00 00 00 01 84 0a'",
    mut_arg("file", |file| file.help("A file of the line's characters in hex; - or nothing reads standard input"))
)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Read the characters as bytes, from a serial port, and not in hex
    #[arg(long)]
    raw: bool,
    /// The port marks each damaged character, as after `stty inpck parmrk`
    #[arg(long, requires = "raw")]
    marked: bool,
    /// The pause that ends or cuts off a frame (default: 50ms where silence ends frames, and otherwise 1500ms)
    #[arg(long, value_name = "TIME", requires = "raw")]
    timeout: Option<Pause>,
    /// Print the values of the protocol file's messages that go this way, as the FPGA sees it
    #[arg(long, value_name = "WAY")]
    messages: Option<Way>,
    /// Print each of those as a line of JSON
    #[arg(long, requires = "messages")]
    json: bool,
    #[command(flatten)]
    link: LinkArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Way {
    Receive,
    Send,
}

#[derive(Default)]
struct Results {
    text: String,
    good: u64,
    bad: u64,
    /// With `--messages`: those, and the good frames that were none of them.
    messages: Vec<Message>,
    unknown: u64,
    is_json: bool,
}

impl Results {
    /// What to print for the latest good frame.
    fn shown(&mut self, payload: &[u8]) -> Option<String> {
        if self.messages.is_empty() {
            return Some(hex(payload));
        }
        let mut readings: Vec<Filled> = self
            .messages
            .iter()
            .filter_map(|message| Some(Filled { message, numbers: message.unpack(payload)? }))
            .collect();
        // Messages that are sent need not differ in their constants, but they have zeros where they have nothing else.
        let is_exact =
            |reading: &Filled| reading.message.pack(&reading.numbers).is_ok_and(|packed| packed == payload);
        if readings.iter().any(is_exact) {
            readings.retain(is_exact);
        }
        let problem = match &readings[..] {
            [only] => return Some(if self.is_json { only.json().to_string() } else { only.text() }),
            [] => "is good, but matches no message".to_owned(),
            several => {
                format!("could be {}", several.iter().map(Filled::text).collect::<Vec<_>>().join(", or "))
            }
        };
        self.unknown += 1;
        note(&format!("frame {} {problem}; its payload is {}", self.good + self.bad, hex(payload)));
        None
    }

    fn add(&mut self, heard: Heard) {
        match heard {
            Heard::Good { payload, is_repaired } => {
                self.good += 1;
                let line = self.shown(payload);
                self.text.extend(line.map(|line| line + "\n"));
                if is_repaired {
                    note(&format!("frame {} was repaired", self.good + self.bad));
                }
            }
            Heard::Bad(fault) => {
                self.bad += 1;
                note(&format!("frame {} is bad: {fault}", self.good + self.bad));
            }
        }
    }
}

pub fn run(args: &Args) -> Outcome {
    let mut results = Results { is_json: args.json, ..Results::default() };
    let link = match args.messages {
        None => args.link.link()?,
        Some(way) => {
            let (direction, table) =
                if let Way::Send = way { (Direction::Send, "send") } else { (Direction::Receive, "receive") };
            let messages = args.link.messages("--messages")?;
            results.messages = messages.going(direction).cloned().collect();
            if results.messages.is_empty() {
                return Err(Failure::usage(format!(
                    "the file has no [[{table}]]; ask for the other way, or add one"
                )));
            }
            Link::of(&messages, direction)
        }
    };
    let ends_in_silence = matches!(&link, Link::Framed(protocol) if protocol.end() == End::Silence);
    let patience = match args.timeout {
        _ if !args.raw => Duration::MAX,
        Some(Pause { bits: 0, micros: micros @ 1.., .. }) => Duration::from_micros(micros.into()),
        Some(_) => {
            return Err(Failure::usage("a PC does not know the line's bit times; give --timeout like 20ms"));
        }
        None if ends_in_silence => super::port::REST,
        None => TIMEOUT,
    };
    let reader = args.source.open_live(args.raw, "for the bytes of a port or a capture, add --raw")?;
    let (mut port, mut receiver) = (Port::new(reader, patience, args.marked), Receiver::new(link));
    loop {
        let (characters, after) = port.read();
        receiver.take(&characters, after, &mut |heard| results.add(heard));
        if !print_while_read(&std::mem::take(&mut results.text))? || after == After::End {
            break;
        }
    }
    receiver.cut_short().into_iter().for_each(|cuts| note(&format!("warning: {}", cut_short(cuts))));
    if receiver.outside() > 0 {
        note(&format!("{} outside any frame", counted(receiver.outside(), "byte")));
    }
    port.close()?;
    if results.good + results.bad == 0 {
        let or_raw = if args.raw { "" } else { ", and add --raw if the input is bytes and not hex" };
        note(&format!("no frame was found; check the protocol{or_raw}"));
    }
    Ok(Verdict::fine_if(results.bad == 0 && results.good > results.unknown))
}

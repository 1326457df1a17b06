//! `lrc decode`

use super::{Link, LinkArgs, fec};
use crate::failure::{Failure, Outcome, Verdict};
use crate::input::{Burst, Silences, Source, Then};
use crate::messages::Filled;
use crate::output::{hex, print_while_read};
use crate::progress::note;
use lrc_hdl::model::fec::Received;
use lrc_hdl::model::message::{Direction, Message};
use lrc_hdl::model::protocol::{End, Finder, Found};
use lrc_hdl::model::uart::Pause;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// A USB adapter may hold characters back for 16 ms, so a shorter silence means nothing to a PC.
const SILENCE: Duration = Duration::from_millis(50);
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

enum Receiver {
    Framed(Box<Finder>, Option<Box<Silences>>),
    Fec(fec::Receiver, u8),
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

    fn add(&mut self, outcome: Result<&[u8], String>) {
        match outcome {
            Ok(payload) => {
                self.good += 1;
                let line = self.shown(payload);
                self.text.extend(line.map(|line| line + "\n"));
            }
            Err(fault) => {
                self.bad += 1;
                note(&format!("frame {} is bad: {fault}", self.good + self.bad));
            }
        }
    }

    fn found(&mut self, found: Found) {
        let Found::Frame(frame) = found else { return };
        let payload = frame.outcome.map(|()| frame.payload).map_err(|fault| fault.to_string());
        self.add(if frame.is_too_long { Err("too long to hold".to_owned()) } else { payload });
    }

    fn received(&mut self, received: Received) {
        match received {
            Received::Good(payload) => self.add(Ok(&payload)),
            Received::Corrected(payload) => {
                self.add(Ok(&payload));
                note(&format!("frame {} was repaired", self.good + self.bad));
            }
            Received::Overlong => self.add(Err("too long".to_owned())),
            _ => self.add(Err("beyond repair".to_owned())),
        }
    }
}

/// What comes after some characters.
#[derive(Clone, Copy, PartialEq)]
enum After {
    More,
    LineEnd,
    Pause,
    End,
}

impl Receiver {
    fn take(&mut self, characters: &[(u8, bool)], after: After, results: &mut Results) {
        match self {
            Self::Fec(receiver, flag) => {
                // The last frame may have lost its closing flag.
                let all = characters.iter().copied().chain((after == After::End).then_some((*flag, false)));
                all.flat_map(|(character, has_error)| receiver.push(character, has_error))
                    .for_each(|frame| results.received(frame));
            }
            Self::Framed(finder, Some(silences)) => {
                let bytes: Vec<u8> = characters.iter().map(|(character, _)| *character).collect();
                let Burst { bytes, silences } = silences.split(&bytes, after != After::More);
                for (byte, end) in bytes.into_iter().zip(1..) {
                    finder.push(byte, false, &mut |found| results.found(found));
                    if silences.binary_search(&end).is_ok() {
                        finder.timeout(&mut |found| results.found(found));
                    }
                }
            }
            Self::Framed(finder, None) => {
                characters.iter().for_each(|(character, has_error)| {
                    finder.push(*character, *has_error, &mut |found| results.found(found))
                });
                if matches!(after, After::Pause | After::End) {
                    finder.timeout(&mut |found| results.found(found));
                }
            }
        }
    }
}

/// A port that marks its errors puts ff 00 before a damaged character, and doubles a true ff. `held` is an unfinished mark.
fn unmarked(bytes: &[u8], held: &mut Vec<u8>) -> Vec<(u8, bool)> {
    let each = |byte: &u8| {
        held.push(*byte);
        let character = (!matches!(held[..], [0xff] | [0xff, 0])).then_some((*byte, held.len() == 3))?;
        held.clear();
        Some(character)
    };
    bytes.iter().filter_map(each).collect()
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
    let mut receiver = match link {
        Link::Fec(code) => Receiver::Fec(fec::Receiver::new(code), code.flag()),
        Link::Framed(protocol) => Receiver::Framed(
            Finder::new(&protocol, protocol.usually_rescans()).into(),
            (protocol.end() == End::Silence).then(|| Silences::new(&protocol).into()),
        ),
    };
    let patience = match args.timeout {
        _ if !args.raw => Duration::MAX,
        Some(Pause { bits: 0, micros: micros @ 1.., .. }) => Duration::from_micros(micros.into()),
        Some(_) => {
            return Err(Failure::usage("a PC does not know the line's bit times; give --timeout like 20ms"));
        }
        None if matches!(receiver, Receiver::Framed(_, Some(_))) => SILENCE,
        None => TIMEOUT,
    };
    // Reading blocks, so only another thread can notice a pause.
    let (reader, (sender, runs)) = (args.source.open_live(args.raw)?, mpsc::sync_channel(4));
    std::thread::spawn(move || reader.into_iter().try_for_each(|run| sender.send(run)));
    let (mut held, mut after) = (vec![], After::Pause);
    while after != After::End {
        let bytes;
        (bytes, after) = match runs.recv_timeout(if after == After::Pause { Duration::MAX } else { patience })
        {
            Ok(run) => run.map(|(bytes, then)| {
                (bytes, if then == Then::Break { After::LineEnd } else { After::More })
            })?,
            Err(RecvTimeoutError::Timeout) => (vec![], After::Pause),
            Err(RecvTimeoutError::Disconnected) => (vec![], After::End),
        };
        let characters = if args.marked {
            unmarked(&bytes, &mut held)
        } else {
            bytes.into_iter().map(|byte| (byte, false)).collect()
        };
        receiver.take(&characters, after, &mut results);
        if !print_while_read(&std::mem::take(&mut results.text))? {
            break;
        }
    }
    if results.good + results.bad == 0 {
        note("no frame was found; check the protocol, and add --raw if the input is bytes and not hex");
    }
    Ok(Verdict::fine_if(results.bad == 0 && results.good > results.unknown))
}

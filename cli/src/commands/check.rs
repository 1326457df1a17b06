//! `lrc check`

use crate::core_args::ProtocolOptions;
use crate::failure::{Failure, Outcome, Verdict};
use crate::input::Source;
use crate::output::{counted, print};
use lrc_hdl::model::protocol::{Cause, Deframer, Event, Fault, Protocol};
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lrc check --protocol modbus-ascii --text ':0103020136C3\\r\\n'")]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Clear each byte's top bit first, for a 7E1 or 7O1 line that was captured as 8N1
    #[arg(long)]
    strip_parity: bool,
    /// List only the bad frames
    #[arg(long)]
    only_bad: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: ProtocolOptions,
}

const PARITY_ON: &str = "parity bits still on";

/// Tells whether a run of bytes looks like seven-bit characters with their parity bits.
#[derive(Clone, Copy, Default)]
struct TopBits {
    some_set: bool,
    /// Whether bytes with an even, and with an odd, count of ones were seen.
    parities: [bool; 2],
}

impl TopBits {
    fn see(&mut self, byte: u8) {
        self.some_set |= byte >= 0x80;
        self.parities[byte.count_ones() as usize % 2] = true;
    }

    fn look_like_parity(self) -> bool {
        self.some_set && self.parities != [true, true]
    }
}

struct Scan<'a> {
    args: &'a Args,
    deframer: Deframer,
    /// The same capture with its top bits cleared, to see whether that would help.
    stripped: Deframer,
    good_if_stripped: u64,
    lead_in: u64,
    offset: u64,
    first_bytes: Vec<u8>,
    frame_start: u64,
    top_bits: TopBits,
    good: u64,
    bad: u64,
    strays: u64,
    text: String,
}

pub fn run(args: &Args) -> Outcome {
    let missing = || {
        Failure::usage(
            "say which protocol with --protocol NAME or --protocol-file FILE; `lrc list protocols` shows them",
        )
    };
    let protocol = args.options.protocol()?.ok_or_else(missing)?;
    let mut scan = Scan::new(args, &protocol);
    for run in args.source.open()?.runs(Some(&protocol)) {
        let (bytes, goes_quiet) = run?;
        bytes.iter().for_each(|byte| scan.push(if args.strip_parity { byte & 0x7f } else { *byte }));
        if goes_quiet {
            scan.go_quiet();
        }
        print(&std::mem::take(&mut scan.text))?;
    }
    scan.go_quiet();
    scan.summarise(&protocol);
    print(&scan.text)?;
    Ok(Verdict::fine_if(scan.bad == 0 && scan.good > 0))
}

impl<'a> Scan<'a> {
    fn new(args: &'a Args, protocol: &Protocol) -> Self {
        Self {
            args,
            deframer: Deframer::new(protocol.clone()),
            stripped: Deframer::new(protocol.clone()),
            good_if_stripped: 0,
            lead_in: protocol.lead_in().len() as u64,
            offset: 0,
            first_bytes: vec![],
            frame_start: 0,
            top_bits: TopBits::default(),
            good: 0,
            bad: 0,
            strays: 0,
            text: if args.json { "{\"frames\": [".into() } else { String::new() },
        }
    }

    fn go_quiet(&mut self) {
        let passes_stripped =
            !self.args.strip_parity && self.stripped.timeout().contains(&Event::End(Ok(())));
        self.good_if_stripped += u64::from(passes_stripped);
        let events = self.deframer.timeout().to_vec();
        self.record(events, passes_stripped, self.offset);
    }

    fn push(&mut self, byte: u8) {
        let passes_stripped =
            !self.args.strip_parity && self.stripped.push(byte & 0x7f, false).contains(&Event::End(Ok(())));
        self.good_if_stripped += u64::from(passes_stripped);
        self.top_bits.see(byte);
        self.first_bytes.extend((self.offset < 2).then_some(byte));
        let events = self.deframer.push(byte, false);
        if !matches!(events, [] | [Event::Payload(_)]) {
            let events = events.to_vec();
            // An opener that cuts a frame short belongs to the next one.
            let end = if events.contains(&Event::Start) { self.start_of_opener() } else { self.offset + 1 };
            self.record(events, passes_stripped, end);
        }
        self.offset += 1;
    }

    /// Where a frame starts whose opener is the latest byte.
    fn start_of_opener(&self) -> u64 {
        self.offset.saturating_sub(self.lead_in).max(self.frame_start)
    }

    fn record(&mut self, events: Vec<Event>, passes_stripped: bool, end: u64) {
        for event in events {
            match event {
                Event::Start => {
                    (self.frame_start, self.top_bits) = (self.start_of_opener(), TopBits::default())
                }
                Event::Stray(_) => self.strays += 1,
                Event::End(outcome) => self.list(outcome.err(), passes_stripped, end - self.frame_start),
                _ => {}
            }
        }
    }

    fn list(&mut self, fault: Option<Fault>, passes_stripped: bool, length: u64) {
        *if fault.is_some() { &mut self.bad } else { &mut self.good } += 1;
        if self.args.only_bad && fault.is_none() {
            return;
        }
        let (checks, mut causes) = match fault.as_ref().and_then(Fault::wrong_check) {
            Some((carried, expected, causes)) => {
                (Some([carried, expected]), causes.iter().map(Cause::to_string).collect())
            }
            _ => (None, vec![]),
        };
        let is_broken_by_parity = passes_stripped || (checks.is_none() && self.top_bits.look_like_parity());
        causes.extend((fault.is_some() && is_broken_by_parity).then(|| PARITY_ON.to_owned()));
        let offset = self.frame_start;
        if self.args.json {
            let check = |which: usize| checks.as_ref().map(|checks| &checks[which]);
            let frame = json!({
                "offset": offset, "bytes": length, "good": fault.is_none(), "fault": fault.as_ref().map(Fault::to_string),
                "carried": check(0), "expected": check(1), "causes": causes,
            });
            let listed = if self.args.only_bad { self.bad } else { self.good + self.bad };
            self.text += &format!("{}\n  {frame}", if listed > 1 { "," } else { "" });
        } else {
            let verdict = fault.map_or("good".to_owned(), |fault| format!("bad: {fault}"));
            let fits = if causes.is_empty() {
                String::new()
            } else {
                format!("; this fits: {}", causes.join(", or "))
            };
            self.text += &format!("offset {offset}, {}: {verdict}{fits}\n", counted(length, "byte"));
        }
    }

    fn summarise(&mut self, protocol: &Protocol) {
        let (good, bad, strays) = (self.good, self.bad, self.strays);
        let hint = if self.good_if_stripped > good {
            Some(format!(
                "{PARITY_ON}: {} would pass with --strip-parity",
                counted(self.good_if_stripped, "frame")
            ))
        } else if good == 0 && matches!(self.first_bytes[..], [0xff, 0xfe] | [0xfe, 0xff]) {
            Some(
                "this starts like UTF-16 text, but a capture is read as raw bytes; save it as ASCII"
                    .to_owned(),
            )
        } else {
            let advice =
                "check the protocol and its openers. A file is read as raw bytes: for hex use --hex-file";
            (good + bad == 0).then(|| format!("no {} frame was found; {advice}", protocol.name()))
        };
        if self.args.json {
            self.text += &format!(
                "\n], \"good\": {good}, \"bad\": {bad}, \"stray_bytes\": {strays}, \"hint\": {}}}\n",
                json!(hint)
            );
        } else {
            self.text += &format!(
                "{}: {good} good, {bad} bad; {} outside any frame\n",
                counted(good + bad, "frame"),
                counted(strays, "byte")
            );
            self.text.extend(hint.map(|hint| hint + "\n"));
        }
    }
}

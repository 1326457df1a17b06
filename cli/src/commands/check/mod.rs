//! `lrc check`

mod log;
mod parity;
mod scan;
mod tag;

pub use log::utf16;

use crate::core_args::ProtocolOptions;
use crate::failure::{Failure, Outcome, Verdict};
use crate::input::Source;
use crate::output::{counted, print, print_while_read};
use lrc_hdl::model::protocol::{Cause, Protocol};
use scan::{Frame, Scan};
use serde_json::json;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lrc check --protocol modbus-ascii --text ':0103020136C3\\r\\n'")]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Clear each byte's top bit first, for a 7E1 or 7O1 line that was captured as 8N1
    #[arg(long)]
    strip_parity: bool,
    /// Hold a text protocol to the wire: overlook no other line end, trailing space or encoding
    #[arg(long)]
    strict: bool,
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

pub fn run(args: &Args) -> Outcome {
    let missing = || {
        Failure::usage(
            "say which protocol with --protocol NAME or --protocol-file FILE; `lrc list protocols` shows them",
        )
    };
    let protocol = args.options.protocol()?.ok_or_else(missing)?;
    let mut scan = Scan::new(&protocol, args.strip_parity, args.strict);
    let mut listing =
        Listing { args, listed: 0, text: if args.json { "{\"frames\": [".into() } else { String::new() } };
    for run in args.source.open()?.between_silences(Some(&protocol)) {
        let (bytes, goes_quiet) = run?;
        scan.take(&bytes);
        if goes_quiet {
            scan.go_quiet();
        }
        listing.list(&mut scan);
        // The input may be endless.
        if !print_while_read(&std::mem::take(&mut listing.text))? {
            return Ok(Verdict::fine_if(scan.bad == 0));
        }
    }
    scan.end();
    listing.list(&mut scan);
    listing.summarise(&scan, &protocol);
    print(&listing.text)?;
    Ok(Verdict::fine_if(scan.bad == 0 && scan.good > 0))
}

struct Listing<'a> {
    args: &'a Args,
    listed: u64,
    text: String,
}

impl Listing<'_> {
    fn list(&mut self, scan: &mut Scan) {
        for frame in scan.frames.drain(..).filter(|frame| !self.args.only_bad || frame.fault.is_some()) {
            let Frame { offset, length, fault, is_tag, has_parity } = frame;
            let (checks, mut causes) = match fault.as_ref().and_then(|fault| fault.wrong_check()) {
                Some((carried, expected, causes)) => {
                    (Some([carried, expected]), causes.iter().map(Cause::to_string).collect())
                }
                None => (None, vec![]),
            };
            causes.extend(has_parity.then(|| PARITY_ON.to_owned()));
            let fault =
                fault.map(|fault| if is_tag { format!("TAG block: {fault}") } else { fault.to_string() });
            self.listed += 1;
            if self.args.json {
                let check = |which: usize| checks.as_ref().map(|checks| &checks[which]);
                let frame = json!({
                    "offset": offset, "bytes": length, "good": fault.is_none(), "fault": fault,
                    "carried": check(0), "expected": check(1), "causes": causes,
                });
                self.text += &format!("{}\n  {frame}", if self.listed > 1 { "," } else { "" });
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
    }

    fn summarise(&mut self, scan: &Scan, protocol: &Protocol) {
        let (good, bad, strays, overlooked) = (scan.good, scan.bad, scan.strays, scan.overlooked());
        let hint = match scan.parity.as_ref().map(|parity| (parity.good_if_stripped, parity.is_throughout()))
        {
            Some((passing, _)) if passing > good => {
                Some(format!("{PARITY_ON}: {} would pass with --strip-parity", counted(passing, "frame")))
            }
            Some((_, true)) => {
                Some(format!("{PARITY_ON}: the top bit of each byte is its parity, so add --strip-parity"))
            }
            _ if good == 0 && scan.is_unread_utf16 => Some(
                "this starts like UTF-16 text, but a capture is read as raw bytes; save it as ASCII"
                    .to_owned(),
            ),
            _ => {
                let advice = "check the protocol and its openers, or try `lrc identify`. A file is read as raw bytes: for hex use --hex-file";
                (good + bad == 0).then(|| format!("no {} frame was found; {advice}", protocol.name()))
            }
        };
        if self.args.json {
            let (hint, overlooked) = (json!(hint), json!(overlooked));
            self.text += &format!(
                "\n], \"good\": {good}, \"bad\": {bad}, \"stray_bytes\": {strays}, \"hint\": {hint}, \"overlooked\": {overlooked}}}\n"
            );
            return;
        }
        self.text += &format!(
            "{}: {good} good, {bad} bad; {} outside any frame\n",
            counted(good + bad, "frame"),
            counted(strays, "byte")
        );
        if !overlooked.is_empty() {
            self.text += &format!("overlooked: {}; --strict holds to the wire\n", overlooked.join(", "));
        }
        self.text.extend(hint.map(|hint| hint + "\n"));
    }
}

//! The one reader for every command's data. It streams, so memory does not grow with the input.

mod paste;
mod text;

pub use text::bits;

use crate::failure::Failure;
use crate::progress::note;
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use lrc_hdl::model::ByteOrder;
use lrc_hdl::model::protocol::{Burst, End, Next, Protocol, Silences};
use lrc_hdl::text::utf16_order;
use paste::{Matcher, Paste, Piece};
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::path::{Path, PathBuf};

const CHUNK: usize = 256 * 1024;

/// The bytes that tell a text's encoding, and the bytes of a raw file that are tried as hex.
const SIGNATURE: usize = 4;
const SAMPLE: usize = 4096;

#[derive(clap::Args)]
pub struct Source {
    /// A file of raw bytes, taken exactly as it is; - or nothing reads standard input
    #[arg(group = "data")]
    file: Option<PathBuf>,
    /// Bytes in hex, in any usual way, or as a dump or a log; - reads them from standard input
    #[arg(long, group = "data", allow_hyphen_values = true)]
    hex: Option<String>,
    /// A text file of the same
    #[arg(long, group = "data", value_name = "FILE")]
    hex_file: Option<PathBuf>,
    /// Text, which may hold names like `<STX>` and the escapes `\r \n \t \0 \xNN \< \\`
    #[arg(long, group = "data", allow_hyphen_values = true)]
    text: Option<String>,
    /// The numbers are decimal, and not hex
    #[arg(long)]
    decimal: bool,
    /// Of a log that holds both directions, take this one: rx, tx, an arrow or a channel's name; or both
    #[arg(long, value_name = "WHICH", allow_hyphen_values = true)]
    direction: Option<String>,
    /// Of a log, read only the lines that match, and on each only what the groups capture
    #[arg(long = "match", value_name = "REGEX", allow_hyphen_values = true)]
    matcher: Option<Matcher>,
}

impl Source {
    pub fn open(&self) -> Result<Reader, Failure> {
        self.open_as(self.is_pasted(), "give raw bytes as FILE, and text with --text")
    }

    /// For a command that reads a file or standard input as hex, unless it `is_raw`. It never waits for more than it needs.
    /// `remedy` is for input that is not hex.
    pub fn open_live(&self, is_raw: bool, remedy: &'static str) -> Result<Reader, Failure> {
        let reader = self.open_as(self.is_pasted() || (!is_raw && self.text.is_none()), remedy)?;
        Ok(Reader { has_begun: reader.paste.is_none(), ..reader })
    }

    fn open_as(&self, is_pasted: bool, remedy: &'static str) -> Result<Reader, Failure> {
        let for_logs = [
            ("--decimal", self.decimal),
            ("--direction", self.direction.is_some()),
            ("--match", self.matcher.is_some()),
        ];
        if let Some((option, _)) = for_logs.iter().find(|(_, is_given)| *is_given && !is_pasted) {
            return Err(Failure::usage(format!(
                "{option} is for bytes that are written out as numbers; give them with --hex or --hex-file"
            )));
        }
        let from_memory = |bytes: Vec<u8>| Box::new(io::Cursor::new(bytes)) as Box<dyn Read + Send>;
        let (name, stream) = match (&self.hex, &self.text, self.path()) {
            (Some(hex), ..) if hex != "-" => ("--hex".to_owned(), from_memory(hex.clone().into_bytes())),
            (_, Some(text), _) => ("--text".to_owned(), from_memory(text::unescape(text)?)),
            (.., Some(path)) => {
                (path.display().to_string(), Box::new(File::open(path).map_err(Failure::file(path))?) as _)
            }
            (None, ..) if self.file.is_none() && self.hex_file.is_none() && io::stdin().is_terminal() => {
                return Err(Failure::usage("there is no data; give a FILE, --hex or --text, or pipe it in"));
            }
            _ => ("standard input".to_owned(), Box::new(io::stdin()) as _),
        };
        if self.text.as_deref().is_some_and(paste::string::is_pythons) {
            note(
                "warning: --text takes the b and the quotes as bytes too; to read Python's b'..', use --hex",
            );
        }
        let is_file_name = self.hex.as_ref().is_some_and(|hex| Path::new(hex).is_file());
        let is_typed = name == "standard input" && io::stdin().is_terminal();
        let mut paste = Paste::new(self.decimal, self.direction.as_deref(), self.matcher.clone(), is_typed);
        paste.remedy_for_raw = remedy;
        Ok(Reader {
            name,
            advice: if is_file_name { ". To read that file, use --hex-file" } else { "" },
            stream,
            raw: vec![0; CHUNK],
            paste: is_pasted.then_some(paste),
            may_be_hex: !is_pasted && self.text.is_none(),
            decoder: None,
            has_begun: false,
            has_bytes: false,
            has_ended: false,
        })
    }

    /// The bytes are written out in hex, and its line ends are no part of them.
    pub fn is_pasted(&self) -> bool {
        self.hex.is_some() || self.hex_file.is_some()
    }

    /// It was given with `--text`.
    pub fn is_text(&self) -> bool {
        self.text.is_some()
    }

    pub fn path(&self) -> Option<&Path> {
        self.file.as_deref().or(self.hex_file.as_deref()).filter(|path| *path != Path::new("-"))
    }
}

pub fn encoding_of(start: &[u8]) -> &'static Encoding {
    match utf16_order(start) {
        Some(ByteOrder::Little) => UTF_16LE,
        Some(ByteOrder::Big) => UTF_16BE,
        None => UTF_8,
    }
}

/// A decoder for a raw capture that begins with `start`, if that is text in UTF-16. Its first bytes can look so by chance.
pub fn utf16(start: &[u8]) -> Option<Decoder> {
    let (encoding, start) = (encoding_of(start), &start[..start.len().min(8) / 2 * 2]);
    let is_text = start.len() >= 4 && encoding.decode(start).0.bytes().all(|byte| (1..0x80).contains(&byte));
    (encoding != UTF_8 && is_text).then(|| encoding.new_decoder())
}

/// What follows some bytes.
#[derive(Clone, Copy, PartialEq)]
pub enum Then {
    More,
    /// The end of a line of a dump, which may or may not be that of a frame.
    Wrap,
    /// The end of a pasted line, or of a whole dump.
    Break,
}

pub type Run = (Vec<u8>, Then);

pub struct Reader {
    name: String,
    advice: &'static str,
    stream: Box<dyn Read + Send>,
    raw: Vec<u8>,
    paste: Option<Paste>,
    may_be_hex: bool,
    decoder: Option<Decoder>,
    has_begun: bool,
    has_bytes: bool,
    has_ended: bool,
}

impl Iterator for Reader {
    type Item = Result<Run, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        let run = self
            .run()
            .inspect_err(|_| (self.has_ended, self.paste, self.has_bytes) = (true, None, true))
            .transpose();
        match &run {
            Some(Ok((bytes, _))) => self.has_bytes |= !bytes.is_empty(),
            None if !std::mem::replace(&mut self.has_bytes, true) => {
                note(&format!("warning: {} holds no bytes", self.name))
            }
            _ => {}
        }
        run
    }
}

impl Reader {
    fn run(&mut self) -> Result<Option<Run>, Failure> {
        loop {
            if let Some(run) = self.paste.as_mut().and_then(pasted_run) {
                return Ok(Some(run));
            } else if self.has_ended {
                return Ok(None);
            }
            let length = self.fill().map_err(Failure::file(Path::new(&self.name)))?;
            let (raw, is_first) = (&self.raw[..length], !std::mem::replace(&mut self.has_begun, true));
            self.has_ended = length == 0;
            let Some(paste) = &mut self.paste else {
                if is_first && self.may_be_hex && is_hex_text(raw) {
                    note(&format!(
                        "warning: {} looks like hex text, but was read as raw bytes; to read the hex, use --hex-file",
                        self.name
                    ));
                }
                return Ok((length > 0).then(|| (raw.to_vec(), Then::More)));
            };
            let decoder = self.decoder.get_or_insert_with(|| encoding_of(raw).new_decoder());
            let mut text = String::with_capacity(3 * length + 16);
            let _ = decoder.decode_to_string(raw, &mut text, self.has_ended);
            if is_first && is_binary(&text) {
                return Err(Failure::usage(format!(
                    "{} holds raw bytes, and not hex; {}",
                    self.name, paste.remedy_for_raw
                )));
            }
            let parsed = paste.push(&text).and_then(|()| if self.has_ended { paste.end() } else { Ok(()) });
            paste.notes.drain(..).for_each(|line| note(&line));
            parsed.map_err(|cause| Failure::usage(format!("{}: {cause}{}", self.name, self.advice)))?;
        }
    }

    /// Reads whatever is there, but at first enough to tell a text's encoding.
    fn fill(&mut self) -> io::Result<usize> {
        let mut length = 0;
        loop {
            match self.stream.read(&mut self.raw[length..]) {
                Ok(more)
                    if more > 0
                        && length + more < SIGNATURE
                        && !self.has_begun
                        && self.raw[length + more - 1] != b'\n' =>
                {
                    length += more
                }
                Ok(more) => return Ok(length + more),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// Runs of bytes, and whether the line goes quiet after each. It does only for a protocol whose frames
    /// end in silence: at the end of each pasted line, and wherever checks show a frame's end.
    pub fn between_silences(
        self,
        protocol: Option<&Protocol>,
    ) -> impl Iterator<Item = Result<Burst, Failure>> + use<> {
        let mut silences = protocol.filter(|protocol| protocol.end() == End::Silence).map(Silences::new);
        let mut split = move |(bytes, then): Run| match &mut silences {
            Some(silences) => {
                silences.split(&bytes, if then == Then::Break { Next::Silence } else { Next::More })
            }
            None => Burst { bytes, silences: vec![] },
        };
        self.chain([Ok((vec![], Then::Break))]).map(move |run| run.map(&mut split))
    }

    /// The same a byte at a time.
    pub fn bytes_and_silences(
        self,
        protocol: Option<&Protocol>,
    ) -> impl Iterator<Item = Result<(u8, bool), Failure>> + use<> {
        let spread = |burst: Burst| {
            let each = burst.stretches().flat_map(|(bytes, stretch)| {
                bytes.iter().zip(1..).map(move |(byte, end)| (*byte, stretch.is_some() && end == bytes.len()))
            });
            each.collect()
        };
        self.between_silences(protocol).flat_map(move |run| each_or_failure(run.map(spread)))
    }

    pub fn bytes(self) -> impl Iterator<Item = Result<u8, Failure>> {
        self.flat_map(|run| each_or_failure(run.map(|(bytes, _)| bytes)))
    }
}

fn pasted_run(paste: &mut Paste) -> Option<Run> {
    let queue = &mut paste.pieces.queue;
    let bytes = match queue.pop_front()? {
        Piece::Break => return Some((vec![], Then::Break)),
        Piece::Wrap => return Some((vec![], Then::Wrap)),
        Piece::Bytes(bytes) => bytes,
        Piece::Repeat(bytes, times) => {
            let now = times.min((CHUNK / bytes.len()) as u64);
            let repeated = bytes.repeat(now as usize);
            if times > now {
                queue.push_front(Piece::Repeat(bytes, times - now));
            }
            repeated
        }
    };
    Some((bytes, Then::More))
}

/// No text holds it: it is a control character, or stands for bytes that could not be decoded.
pub fn is_noise(character: char) -> bool {
    character == char::REPLACEMENT_CHARACTER || (character.is_control() && !character.is_whitespace())
}

/// A log may begin with a line of noise, but much more than that is no text.
fn is_binary(text: &str) -> bool {
    let rest = text.split_once('\n').map_or(text, |(_, rest)| rest);
    [text, rest].iter().all(|text| 4 * text.matches(is_noise).count() > text.chars().count())
}

/// Whether a raw file's start could be read as hex. Modbus ASCII could, but its colon says what it is.
fn is_hex_text(raw: &[u8]) -> bool {
    let (text, ..) = encoding_of(raw).decode(&raw[..raw.len().min(SAMPLE)]);
    let mut paste = Paste::default();
    let is_read = paste.push(&text).is_ok() && (raw.len() > SAMPLE || paste.end().is_ok());
    let bytes =
        paste.pieces.queue.iter().map(|piece| if let Piece::Bytes(bytes) = piece { bytes.len() } else { 0 });
    is_read && !text.starts_with(':') && bytes.sum::<usize>() >= 2.max(text.len() / 8)
}

fn each_or_failure<T>(batch: Result<Vec<T>, Failure>) -> impl Iterator<Item = Result<T, Failure>> {
    let (items, failure) = batch.map_or_else(|failure| (vec![], Some(failure)), |items| (items, None));
    items.into_iter().map(Ok).chain(failure.map(Err))
}

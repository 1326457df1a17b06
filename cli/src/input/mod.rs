//! The one reader for every command's data. It streams, so memory does not grow with the input.

mod hex;
mod silences;
mod text;

pub use text::bits;

use crate::failure::Failure;
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use hex::Hex;
use lrc_hdl::model::protocol::{End, Protocol};
use silences::Silences;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::path::{Path, PathBuf};

const CHUNK: usize = 256 * 1024;

#[derive(clap::Args)]
#[group(id = "data", multiple = false)]
pub struct Source {
    /// A file of raw bytes, taken exactly as it is; - or nothing reads standard input
    file: Option<PathBuf>,
    /// Bytes in hex, written in any usual way; - reads them from standard input
    #[arg(long, allow_hyphen_values = true)]
    hex: Option<String>,
    /// A text file of bytes in hex
    #[arg(long, value_name = "FILE")]
    hex_file: Option<PathBuf>,
    /// Text, which may hold names like `<STX>` and the escapes `\r \n \t \0 \xNN \< \\`
    #[arg(long, allow_hyphen_values = true)]
    text: Option<String>,
}

impl Source {
    pub fn open(&self) -> Result<Reader, Failure> {
        let from_memory = |bytes: Vec<u8>| Box::new(io::Cursor::new(bytes)) as Box<dyn Read>;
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
        let is_hex = self.hex.is_some() || self.hex_file.is_some();
        let is_file_name = self.hex.as_ref().is_some_and(|hex| Path::new(hex).is_file());
        let advice = if is_file_name { ". To read that file, use --hex-file" } else { "" };
        Ok(Reader {
            name,
            advice,
            stream,
            raw: vec![0; CHUNK],
            hex: is_hex.then(Hex::default),
            decoder: None,
            bytes: vec![],
            line_ends: vec![],
            has_ended: false,
        })
    }

    fn path(&self) -> Option<&Path> {
        self.file.as_deref().or(self.hex_file.as_deref()).filter(|path| *path != Path::new("-"))
    }

    /// Refuses an `output` that would overwrite the data.
    pub fn protect_from(&self, output: Option<&Path>) -> Result<(), Failure> {
        match self.path().zip(output) {
            Some((input, output)) if same_file::is_same_file(input, output).unwrap_or(false) => {
                Err(Failure::usage(format!("{} is the input; write to another file", output.display())))
            }
            _ => Ok(()),
        }
    }
}

/// The encoding of text that starts with an ASCII character. A byte-order mark overrides it.
pub fn encoding_of(start: &[u8]) -> &'static Encoding {
    match start {
        [_, 0, ..] => UTF_16LE,
        [0, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

pub struct Reader {
    name: String,
    advice: &'static str,
    stream: Box<dyn Read>,
    raw: Vec<u8>,
    hex: Option<Hex>,
    decoder: Option<Decoder>,
    bytes: Vec<u8>,
    /// How many of `bytes` come before each line end of a hex text.
    line_ends: Vec<usize>,
    has_ended: bool,
}

impl Reader {
    /// The next bytes, or none at the end.
    pub fn chunk(&mut self) -> Result<&[u8], Failure> {
        self.bytes.clear();
        self.line_ends.clear();
        while self.bytes.is_empty() && !self.has_ended {
            let length = self.fill().map_err(Failure::file(Path::new(&self.name)))?;
            self.has_ended = length == 0;
            let Some(hex) = &mut self.hex else { return Ok(&self.raw[..length]) };
            self.line_ends.dedup();
            let raw = &self.raw[..length];
            let decoder = self.decoder.get_or_insert_with(|| encoding_of(raw).new_decoder());
            let mut text = String::with_capacity(3 * length + 16);
            let _ = decoder.decode_to_string(raw, &mut text, self.has_ended);
            let mut characters = text.chars().chain(self.has_ended.then_some('\n'));
            let parsed = characters.try_for_each(|character| {
                hex.push(character, &mut self.bytes)?;
                self.line_ends.extend(matches!(character, '\r' | '\n').then_some(self.bytes.len()));
                Ok::<_, String>(())
            });
            parsed.map_err(|cause| Failure::usage(format!("{}: {cause}{}", self.name, self.advice)))?;
        }
        Ok(&self.bytes)
    }

    /// Reads whatever is there, but at least the two bytes that tell a hex file's encoding.
    fn fill(&mut self) -> io::Result<usize> {
        let mut length = 0;
        loop {
            match self.stream.read(&mut self.raw[length..]) {
                Ok(1) if length == 0 && self.hex.is_some() && self.decoder.is_none() => length = 1,
                Ok(more) => return Ok(length + more),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    pub fn for_each_chunk(
        mut self,
        mut take: impl FnMut(&[u8]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        loop {
            match self.chunk()? {
                [] => return Ok(()),
                chunk => take(chunk)?,
            }
        }
    }

    /// Runs of bytes, and whether the line goes quiet after each. It does only for a protocol whose frames
    /// end in silence: at each line end of a hex text, and wherever a check shows a frame's end.
    pub fn runs(
        mut self,
        protocol: Option<&Protocol>,
    ) -> impl Iterator<Item = Result<(Vec<u8>, bool), Failure>> + use<> {
        let mut silences = protocol.filter(|protocol| protocol.end() == End::Silence).map(Silences::new);
        let mut is_over = false;
        let mut next_runs = move || {
            let chunk = self.chunk()?.to_vec();
            let has_ended = chunk.is_empty();
            let Some(silences) = &mut silences else { return Ok((vec![(chunk, false)], has_ended)) };
            let (mut runs, mut start) = (vec![], 0);
            for end in &self.line_ends {
                runs.extend(silences.split(&chunk[start..*end], true));
                start = *end;
            }
            runs.extend(silences.split(&chunk[start..], has_ended));
            Ok((runs.into_iter().map(|run| (run, true)).collect(), has_ended))
        };
        let batches = std::iter::from_fn(move || {
            let batch = (!is_over).then(&mut next_runs)?;
            is_over = batch.as_ref().map_or(true, |(_, has_ended)| *has_ended);
            Some(batch.map(|(runs, _)| runs))
        });
        batches.flat_map(each_or_failure)
    }

    /// The same a byte at a time.
    pub fn bytes_and_silences(
        self,
        protocol: Option<&Protocol>,
    ) -> impl Iterator<Item = Result<(u8, bool), Failure>> + use<> {
        let spread = |(run, goes_quiet): (Vec<u8>, bool)| {
            run.iter().enumerate().map(|(at, byte)| (*byte, goes_quiet && at + 1 == run.len())).collect()
        };
        self.runs(protocol).flat_map(move |run| each_or_failure(run.map(spread)))
    }

    pub fn bytes(self) -> impl Iterator<Item = Result<u8, Failure>> {
        self.bytes_and_silences(None).map(|heard| heard.map(|(byte, _)| byte))
    }
}

fn each_or_failure<T>(batch: Result<Vec<T>, Failure>) -> impl Iterator<Item = Result<T, Failure>> {
    let (items, failure) = batch.map_or_else(|failure| (vec![], Some(failure)), |items| (items, None));
    items.into_iter().map(Ok).chain(failure.map(Err))
}

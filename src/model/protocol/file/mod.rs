//! A protocol as a TOML file. Version 1 has choices, and version 2 a list of fields.

mod fields;
mod messages;
mod table;
mod usage;

use super::origin::{CUSTOM, Origin};
use super::{CHOICES, Description, Mistake, Protocol, Usage};
use crate::Error;
use crate::model::message::{Framing, Messages};
use crate::text::decode;
use std::path::Path;
use table::Table;
use toml::de::{DeTable, DeValue};

/// A description is a few dozen lines, so anything longer is some other file.
const LONGEST_FILE: u64 = 64 * 1024;

/// A key, where it stands in the file, and its value.
type Entry<'a> = (&'a str, usize, &'a DeValue<'a>);

/// A table's entries in the file's order.
fn entries<'a>(table: &'a DeTable) -> Vec<Entry<'a>> {
    let mut entries: Vec<_> =
        table.iter().map(|(key, value)| (&**key.get_ref(), key.span().start, value.get_ref())).collect();
    entries.sort_by_key(|(_, offset, _)| *offset);
    entries
}

/// A file's text, to say where in it a mistake lies.
struct Source<'a>(&'a str);

impl Source<'_> {
    fn at(&self, offset: usize, reason: &str) -> Error {
        Error::new(format!(
            "line {}: {reason}",
            1 + self.0.bytes().take(offset).filter(|byte| *byte == b'\n').count()
        ))
    }

    fn locate(&self, entries: &[Entry], Mistake { choices, reason }: Mistake) -> Error {
        let entry = choices.iter().find_map(|choice| entries.iter().find(|(key, ..)| key == choice));
        let message = format!("{} {reason}", choices.first().unwrap_or(&""));
        entry.map_or_else(|| Error::new(&message), |entry| self.at(entry.1, &message))
    }

    fn text_of(&self, (key, offset, value): Entry) -> Result<String, Error> {
        let takes_bytes = CHOICES.iter().any(|choice| choice.name == key && choice.value == "HEX");
        as_option(value, takes_bytes).map_err(|reason| self.at(offset, &format!("{key} {reason}")))
    }

    fn choose(&self, description: &mut Description, entry: Entry) -> Result<(), Error> {
        description.choose(entry.0, &self.text_of(entry)?).map_err(|mistake| self.locate(&[entry], mistake))
    }

    /// Version 1: the choices, and the protocol that they start from.
    fn read_choices(&self, entries: &[Entry]) -> Result<(Description, Option<Protocol>), Error> {
        let (mut base, mut description) = (None, Description::new());
        for entry @ (key, offset, _) in entries.iter().copied() {
            let names = || CHOICES.iter().map(|choice| choice.name).chain(["protocol"]).chain(usage::KEYS);
            if key == "protocol" {
                base = Some(
                    self.text_of(entry)?
                        .parse()
                        .map_err(|error: Error| self.at(offset, &error.to_string()))?,
                );
            } else if names().any(|name| name == key) {
                self.choose(&mut description, entry)?;
            } else if key == "fields" {
                return Err(self.at(offset, "a list of fields needs version = 2; change the version"));
            } else if messages::KEYS.contains(&key) || ["send-fields", "fec"].contains(&key) {
                let advice = "`lrc list protocols NAME --fields` prints a file of that version";
                return Err(self.at(offset, &format!("{key} needs version = 2; {advice}")));
            } else {
                let advice = "`lrc list protocols NAME` prints a file to start from";
                return Err(self.at(offset, &Error::nearest("key", key, names(), advice).to_string()));
            }
        }
        Ok((description, base))
    }

    /// Version 2: the frame that is received, as a list or by a name, and any other that is sent.
    fn read_frames(
        &self,
        mut entries: Vec<Entry>,
        stated: impl Fn() -> Result<Usage, Error>,
        knows_names: bool,
    ) -> Result<Protocol, Error> {
        let sent = entries.extract_if(.., |entry| entry.0 == "send-fields").next();
        let received = if entries.iter().any(|entry| entry.0 == "protocol") {
            if let Some((key, offset, _)) = entries.iter().find(|entry| fields::LIST_KEYS.contains(&entry.0))
            {
                return Err(self.at(
                    *offset,
                    &format!("protocol gives the whole frame, so {key} cannot stand beside it; keep one"),
                ));
            }
            let (description, base) = self.read_choices(&entries)?;
            description
                .on(base.as_ref())
                .map_err(|mistake| self.locate(&entries, mistake))?
                .stating(&stated()?)
        } else {
            let own = fields::read(self, &entries)?.stating(&stated()?);
            if knows_names { own.under_its_frames_name() } else { own }
        };
        let sent = sent.map(|entry| fields::read_sent(self, entry, &received)).transpose()?;
        Ok(Protocol { sent: sent.map(Into::into), ..received })
    }

    fn read_fec(&self, entries: &[Entry]) -> Result<Framing, Error> {
        if let Some((key, offset, _)) = entries.iter().find(|entry| entry.0 != "fec") {
            return Err(self.at(
                *offset,
                &format!("fec gives the whole frame, so {key} cannot stand beside it; keep one"),
            ));
        }
        let code = self.text_of(entries[0])?.parse();
        code.map(Framing::Fec).map_err(|_| self.at(entries[0].1, "fec takes \"parity2d\" or \"orc\""))
    }
}

/// Reads a file's frame, and hands that to `finish` with the keys that hold messages.
///
/// The named protocols' own files cannot ask what the named protocols are, so only other files `know_names`.
fn read_toml<T>(
    text: &str,
    knows_names: bool,
    finish: impl FnOnce(&Source, &[Entry], Framing) -> Result<T, Error>,
) -> Result<T, Error> {
    // TOML ends a line with LF or CR LF. Pasted text can also have a lone CR, and no-break spaces.
    let text =
        text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ");
    let source = Source(&text);
    let table = DeTable::parse(&text).map_err(|error| {
        let reason = format!(
            "{}; each line is like check = \"sum\" or {{ name = \"start\", is = [0x02] }},",
            error.message()
        );
        source.at(error.span().map_or(0, |span| span.start), &reason)
    })?;
    let mut rest = entries(table.get_ref());
    let mut take = |keys: &[&str]| rest.extract_if(.., |entry| keys.contains(&entry.0)).collect::<Vec<_>>();
    let (version, usage, messages) = (take(&["version"]), take(&usage::KEYS), take(&messages::KEYS));
    let stated = || usage::read(&Table::of_file(&source, usage.clone()));
    let framing = match version.first().map(|(_, offset, value)| (*offset, integer(value))) {
        Some((_, Some(1))) => {
            let ((description, base), stated) = (source.read_choices(&[&rest[..], &messages].concat())?, stated()?);
            let protocol = match &base {
                Some(base) => description.on(Some(base)).map(|dialect| dialect.stating(&stated)),
                None if knows_names => description.alone(&stated),
                None => Protocol::of_choices(CUSTOM, description.clone(), &description).map(|own| own.stating(&stated)),
            };
            Framing::Protocol(protocol.map_err(|mistake| source.locate(&rest, mistake))?)
        }
        Some((_, Some(2))) if rest.iter().any(|entry| entry.0 == "fec") => source.read_fec(&[rest, usage].concat())?,
        Some((_, Some(2))) => Framing::Protocol(source.read_frames(rest, stated, knows_names)?),
        Some((offset, _)) => return Err(source.at(offset, "this lrc-hdl reads only versions 1 and 2; write one of those, or upgrade")),
        None => return Err(source.at(0, "the file has no version; begin it with version = 2 if it lists fields or messages, and otherwise with version = 1")),
    };
    finish(&source, &messages, framing)
}

/// Gives `read` the text of the file at `path`, which is in UTF-8 or UTF-16.
fn read_file<T>(path: &Path, read: fn(&str) -> Result<T, Error>) -> Result<T, Error> {
    use std::io::Read;
    let mut bytes = vec![];
    std::fs::File::open(path).and_then(|file| file.take(LONGEST_FILE + 1).read_to_end(&mut bytes)).map_err(
        |error| {
            Error::new(format!("cannot use {}: {error}; check the path and its permissions", path.display()))
        },
    )?;
    let read = match bytes.len() as u64 {
        ..=LONGEST_FILE => read(&decode(&bytes)),
        _ => Err(Error::new("this is too long to be a protocol file; check the path")),
    };
    read.map_err(|error| Error::new(format!("{}: {error}", path.display())))
}

fn only_protocol(_: &Source, _: &[Entry], framing: Framing) -> Result<Protocol, Error> {
    match framing {
        Framing::Protocol(protocol) => Ok(protocol),
        Framing::Fec(code) => Err(Error::new(format!(
            "with fec, the file is only for mailbox, encode and decode; for its bare payloads, use fec-link --code {code}"
        ))),
    }
}

impl Framing {
    /// Reads the frame of the protocol file at `path`, and passes over any messages.
    #[doc(hidden)]
    pub fn from_file(path: &Path) -> Result<Self, Error> {
        read_file(path, |text| read_toml(text, true, |_, _, framing| Ok(framing)))
    }
}

impl Messages {
    /// Reads a protocol file that has messages.
    ///
    /// # Errors
    /// As for [`Protocol::from_toml`], or if it has no message, or one that could not work.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        read_toml(text, true, messages::read)
    }

    /// Reads such a file at `path`.
    ///
    /// # Errors
    /// If it cannot be read, or as for [`from_toml`](Self::from_toml).
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        read_file(path.as_ref(), Self::from_toml)
    }
}

impl Protocol {
    /// Reads a protocol file of either version, and passes over any messages in it.
    ///
    /// # Errors
    /// If the text is not such a file, or its frames could not be sent. The message gives the line.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        read_toml(text, true, only_protocol)
    }

    /// The same for the named protocols' own files.
    pub(super) fn unnamed_from_toml(text: &str) -> Result<Self, Error> {
        read_toml(text, false, only_protocol)
    }

    /// Reads the protocol file at `path`, in UTF-8 or UTF-16.
    ///
    /// # Errors
    /// If it cannot be read, or as for [`from_toml`](Self::from_toml).
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        read_file(path.as_ref(), Self::from_toml)
    }

    /// This protocol as a file: of version 1 if it was described by choices, and otherwise of version 2. In version 1,
    /// choices that apply but keep their defaults are there as comments.
    pub fn to_toml(&self) -> String {
        let (Origin::Choices { description, .. }, None) = (&*self.origin, &self.sent) else {
            return self.to_fields_toml();
        };
        let mut text = self.heading(1);
        for choice in description.settle(&Description::new()).map_or(vec![], |(_, all)| all) {
            let is_shown = !choice.is_default || ["end", "check", "length-offset"].contains(&choice.name);
            text += &format!("{}{} = {}\n", if is_shown { "" } else { "# " }, choice.name, choice.toml);
        }
        text + &usage::write(&self.usage)
    }

    /// This protocol as a file of version 2, which lists its fields.
    pub fn to_fields_toml(&self) -> String {
        self.heading(2) + &usage::write(&self.usage) + &fields::write(self)
    }

    /// The keys of that file on which a circuit depends, as one line. A module's name is made from it and never changes,
    /// so it leaves out the keys that named protocols have gained since.
    pub(crate) fn signature(&self) -> String {
        let mut line = self.usage.of_the_line();
        if let Ok(named) = self.name().parse::<Self>() {
            line.strays = line.strays.filter(|_| named.usage.strays != Some(vec![]));
            line.timeout =
                line.timeout.filter(|own| named.usage.timeout != Some(*own) || own.micros != 1_500_000);
        }
        let keys = usage::write(&line) + &fields::write(self);
        format!("version = 2{}", keys.replace('\n', ""))
    }

    fn heading(&self, version: usize) -> String {
        let drawing: String = self.diagram().lines().map(|line| format!("#   {line}\n")).collect();
        format!("# {}, for lrc's --protocol-file.\n#\n{drawing}version = {version}\n", self.name)
    }
}

fn integer(value: &DeValue) -> Option<i64> {
    value.as_integer().and_then(|number| i64::from_str_radix(number.as_str(), number.radix()).ok())
}

/// A value as it would be written on the command line.
fn as_option(value: &DeValue, takes_bytes: bool) -> Result<String, &'static str> {
    let byte = |value: &DeValue| match value.as_integer().map(|number| (number.radix(), integer(value))) {
        Some((radix, Some(byte @ 0..=255))) if radix != 10 || byte < 10 => Ok(format!("{byte:02x}")),
        // The command line's 10 is hex, and TOML's is decimal.
        Some((10, _)) => {
            Err("has a number that could be meant as hex or as decimal; write each byte like 0x10")
        }
        _ => value.as_str().map(str::to_owned).ok_or("takes bytes, written like [0x02, 0x03]"),
    };
    match value {
        DeValue::String(text) => Ok(text.trim().to_owned()),
        DeValue::Array(items) if takes_bytes && items.is_empty() => Ok("none".to_owned()),
        DeValue::Array(items) if takes_bytes => {
            Ok(items.iter().map(|item| byte(item.get_ref())).collect::<Result<Vec<_>, _>>()?.join(","))
        }
        _ if takes_bytes => byte(value),
        DeValue::Boolean(truth) => Ok(truth.to_string()),
        _ => integer(value)
            .map(|number| number.to_string())
            .ok_or("takes one word in quotes, a whole number, true or false"),
    }
}

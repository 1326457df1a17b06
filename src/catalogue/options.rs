//! Reads a core's options from text, and writes them back as a command and a module name.

use crate::Error;
use crate::model::protocol::Protocol;
use crate::model::{ByteOrder, Check, Parity};
use std::fmt::Display;

/// One option of the catalogue, as `lrc` shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptionInfo {
    /// Its name, without the dashes.
    pub name: &'static str,
    /// A placeholder for its value.
    pub value: &'static str,
    /// What it does, and its default.
    pub about: &'static str,
}

const fn option(name: &'static str, value: &'static str, about: &'static str) -> OptionInfo {
    OptionInfo { name, value, about }
}

pub(super) const OPTIONS: &[OptionInfo] = &[
    option(
        "check",
        "NAME",
        "A check from `lrc list`, or crc:width=N,poly=0x.. (default: xor, or the protocol's)",
    ),
    option("lanes", "N", "Bytes in a beat (default: 1)"),
    option("byte-order", "ORDER", "big or little (default: big, but little for a reflected CRC)"),
    option("data-bits", "N", "Data bits in a row: 4, 6, 7, 8, 16 or 32 (default: 8)"),
    option("parity", "SENSE", "The rows' parity: even or odd (default: even)"),
    option("max-rows", "N", "The most data rows in a block, 1 to 4096 (default: 256)"),
    option("protocol", "NAME", "A protocol from `lrc list` (default: iso1155)"),
    option("openers", "HEX", "A dialect's openers, such as 01,02"),
    option("closers", "HEX", "A dialect's closers, such as 03,17"),
    option("opener-covered", "YES|NO", "Whether a dialect's check covers the opener"),
    option("closer-covered", "YES|NO", "Whether a dialect's check covers the closer"),
    option("clock-hz", "HZ", "The clock's frequency (default: 100000000)"),
    option("baud", "RATE", "Bits a second (default: 115200)"),
    option("format", "FORMAT", "Data bits, parity and stop bits, such as 7E1 (default: 8N1)"),
    option("idle-bits", "N", "Quiet bit times before the idle pulse (default: 40)"),
    option("delay", "FRAMES", "How many frames later the BIP-8 is carried: 1 or 2 (default: 1)"),
    option("total-bits", "N", "Width of the error total, 4 to 31 (default: 16)"),
];

/// The options that were given, and a record of those that a core has asked for.
#[derive(Default)]
pub(super) struct Options {
    given: Vec<(String, String)>,
    pub asked: Vec<&'static str>,
    /// The settled options, defaults included.
    pub flags: Vec<String>,
    /// The same, as parts of a module name.
    pub tags: Vec<String>,
}

impl Options {
    pub fn new(given: Vec<(String, String)>) -> Self {
        Self { given, ..Self::default() }
    }

    /// The first given option that the core did not ask for, or that was given twice.
    pub fn leftover(&self) -> Option<&str> {
        self.given.first().map(|(name, _)| name.as_str())
    }

    fn take(&mut self, name: &'static str) -> Option<String> {
        self.asked.push(name);
        let at = self.given.iter().position(|(given, _)| given == name)?;
        Some(self.given.remove(at).1)
    }

    fn settle(&mut self, name: &str, value: impl Display, tag: String) {
        self.flags.push(format!("--{name} {value}"));
        let words = tag.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        self.tags.extend(words.map(str::to_lowercase));
    }

    /// `tag` is the name part, with `#` for the number.
    pub fn number(&mut self, name: &'static str, default: u32, tag: &str) -> Result<u32, Error> {
        let read = |text: String| {
            let refusal =
                format!("--{name} takes a whole number below 2^32, such as {default}, not {text:?}");
            text.replace('_', "").parse().map_err(|_| Error::new(refusal))
        };
        let number = self.take(name).map_or(Ok(default), read)?;
        self.settle(name, number, tag.replace('#', &number.to_string()));
        Ok(number)
    }

    pub fn size(&mut self, name: &'static str, default: u32, tag: &str) -> Result<usize, Error> {
        self.number(name, default, tag).map(|number| number as usize)
    }

    /// A value that parses from, and prints as, its own name.
    pub fn named<T: std::str::FromStr<Err = Error> + Display>(
        &mut self,
        name: &'static str,
        default: &str,
    ) -> Result<T, Error> {
        let value: T = self.take(name).as_deref().unwrap_or(default).parse()?;
        let mut tag = value.to_string().replace("crc-", "crc");
        // A custom CRC's parameters are always in one order, so their values say it all.
        for noise in [":width=", "poly=0x", "init=0x", "refin=", "refout=", "xorout=0x"] {
            tag = tag.replace(noise, "");
        }
        self.settle(name, &value, tag);
        Ok(value)
    }

    fn choice<T: Copy>(
        &mut self,
        name: &'static str,
        choices: &[(&'static str, T)],
    ) -> Result<Option<(&'static str, T)>, Error> {
        let Some(text) = self.take(name) else { return Ok(None) };
        let found = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&text)).copied();
        found
            .map(Some)
            .ok_or_else(|| Error::unknown(&format!("--{name}"), &text, choices.iter().map(|(word, _)| *word)))
    }

    pub fn parity(&mut self) -> Result<Parity, Error> {
        let choices = [("even", Parity::Even), ("odd", Parity::Odd)];
        let (word, parity) = self.choice("parity", &choices)?.unwrap_or(choices[0]);
        self.settle("parity", word, word.to_owned());
        Ok(parity)
    }

    pub fn byte_order(&mut self, check: Check) -> Result<ByteOrder, Error> {
        match self.choice("byte-order", &[("big", ByteOrder::Big), ("little", ByteOrder::Little)])? {
            Some((word, order)) if order != check.usual_order() && check.bytes() > 1 => {
                self.settle("byte-order", word, word.to_owned());
                Ok(order)
            }
            _ => Ok(check.usual_order()),
        }
    }

    /// Only what differs from the named protocol is recorded.
    pub fn protocol(&mut self) -> Result<Protocol, Error> {
        let mut protocol: Protocol = self.take("protocol").as_deref().unwrap_or("iso1155").parse()?;
        self.settle("protocol", protocol.name, protocol.name.to_owned());
        let named = protocol.clone();
        let (openers, closers) = (self.characters("openers")?, self.characters("closers")?);
        // Swapped lists pass through no clash if the closers are out of the way first.
        protocol.closers.retain(|_| closers.is_none());
        protocol = openers.iter().try_fold(protocol, |protocol, openers| protocol.with_openers(openers))?;
        protocol.closers.clone_from(&named.closers);
        protocol = closers.iter().try_fold(protocol, |protocol, closers| protocol.with_closers(closers))?;
        let answers = [("yes", true), ("no", false), ("true", true), ("false", false)];
        if let Some((_, covered)) = self.choice("opener-covered", &answers)? {
            protocol = protocol.covering_opener(covered);
        }
        if let Some((_, covered)) = self.choice("closer-covered", &answers)? {
            protocol = protocol.covering_closer(covered)?;
        }
        if let Some(check) = self.take("check") {
            protocol = protocol.with_check(check.parse()?)?;
        }
        let describe = |protocol: &Protocol| {
            let hex = |characters: &[u8]| {
                characters.iter().map(|each| format!("{each:02x}")).collect::<Vec<_>>().join(",")
            };
            let answer = |covered: bool| answers[usize::from(!covered)].0.to_owned();
            [
                ("openers", "o", hex(&protocol.openers)),
                ("closers", "c", hex(&protocol.closers)),
                ("opener-covered", "oc", answer(protocol.opener_covered)),
                ("closer-covered", "cc", answer(protocol.closer_covered)),
                ("check", "", protocol.check.to_string()),
            ]
        };
        for ((name, prefix, value), (.., usual)) in describe(&protocol).into_iter().zip(describe(&named)) {
            if value != usual {
                self.settle(name, &value, format!("{prefix}{}", value.replace(',', "")));
            }
        }
        Ok(protocol)
    }

    fn characters(&mut self, name: &'static str) -> Result<Option<Vec<u8>>, Error> {
        let read = |text: String| {
            let byte = |word: &str| {
                let digits = word.trim().trim_start_matches("0x");
                u8::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 2 && !digits.starts_with('+'))
            };
            let bytes: Option<Vec<u8>> = text.split(',').map(byte).collect();
            bytes.ok_or_else(|| {
                Error::new(format!(
                    "--{name} takes pairs of hex digits with commas between, such as 02,03, not {text:?}"
                ))
            })
        };
        self.take(name).map(read).transpose()
    }
}

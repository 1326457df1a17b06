//! Turns payloads into line characters, and spoils or withholds what must not pass.

use super::count::Count;
use super::tally::Tally;
use super::{Framing, LONGEST_COUNTED, Layout, Protocol};
use std::fmt;

/// Why a payload did not go out as a good frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// Its source marked it as not to be trusted.
    Marked,
    /// It does not start with an opener.
    NoOpener,
    /// It does not end with a closer.
    NoCloser,
    /// It holds this character where a receiver would act on it.
    Reserved(u8),
    /// Its length is outside the protocol's limits, or is not what it says it is.
    Length,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Marked => f.write_str("it is marked bad"),
            Self::NoOpener => f.write_str("it must start with an opener"),
            Self::NoCloser => f.write_str("it must end with a closer"),
            Self::Reserved(character) => write!(f, "it must not hold {character:02x} in its text"),
            Self::Length => {
                f.write_str("its length must be within the protocol's limits and match any length field")
            }
        }
    }
}

type Outcome = Result<(), Refusal>;

/// The reference transmitter.
#[derive(Clone, Debug)]
pub struct Framer {
    protocol: Protocol,
    tally: Tally,
    /// Payload bytes before the present one.
    taken: usize,
    marked: bool,
    /// The frame is over but its payload is not.
    discarding: bool,
    /// The last frame's closer lets this one go without an opener.
    chained: bool,
    /// A counted frame, held back until it is known to be whole.
    held: Vec<u8>,
    count: Option<Count>,
}

impl Framer {
    /// A transmitter that is between frames.
    pub fn new(protocol: Protocol) -> Self {
        Self {
            protocol,
            tally: Tally::default(),
            taken: 0,
            marked: false,
            discarding: false,
            chained: false,
            held: vec![],
            count: None,
        }
    }

    /// Takes a payload byte and adds any characters that it releases to `line`. Once for each
    /// payload, with the frame's last character, it returns how the frame went.
    pub fn push(
        &mut self,
        byte: u8,
        last: bool,
        marked: bool,
        line: &mut Vec<u8>,
    ) -> Option<Result<(), Refusal>> {
        if self.discarding {
            self.discarding = !last;
            return None;
        }
        self.marked |= marked;
        let outcome = match self.protocol.framing {
            Framing::Delimited { filler, chains } => self.delimited(byte, last, filler, chains, line),
            Framing::HexText { .. } if !self.protocol.closers.is_empty() => self.sentence(byte, last, line),
            Framing::HexText { fewest_pairs, most_pairs } => {
                self.encoded(byte, last, fewest_pairs, most_pairs, line)
            }
            Framing::Counted(layout) => self.counted(byte, last, layout, line),
        };
        self.taken += 1;
        let outcome = self.with_mark(outcome?);
        *self = Self { discarding: !last, chained: self.chained, ..Self::new(self.protocol.clone()) };
        Some(outcome)
    }

    fn with_mark(&self, outcome: Outcome) -> Outcome {
        outcome.and(if self.marked { Err(Refusal::Marked) } else { Ok(()) })
    }

    /// The check, inverted unless all is well.
    fn check(&self, outcome: Outcome) -> u8 {
        let check = self.tally.expected(&self.protocol);
        if self.with_mark(outcome).is_ok() { check } else { !check }
    }

    fn open(&mut self, opener: u8, line: &mut Vec<u8>) {
        self.tally = Tally::opened(&self.protocol, opener);
        line.push(opener);
    }

    fn close(&mut self, closer: u8, line: &mut Vec<u8>) {
        self.tally.closer = Some(closer);
        line.push(closer);
    }

    fn send(&mut self, byte: u8, line: &mut Vec<u8>) {
        self.tally.body.add(byte);
        line.push(byte);
    }

    fn delimited(
        &mut self,
        byte: u8,
        last: bool,
        filler: Option<u8>,
        chains: Option<u8>,
        line: &mut Vec<u8>,
    ) -> Option<Outcome> {
        if self.taken == 0 && !self.chained {
            if !self.protocol.opens(byte) || last {
                return Some(Err(if self.protocol.opens(byte) {
                    Refusal::NoCloser
                } else {
                    Refusal::NoOpener
                }));
            }
            self.open(byte, line);
            return None;
        }
        let outcome = match (self.protocol.closers.contains(&byte), last) {
            (true, true) => Ok(()),
            (false, true) => Err(Refusal::NoCloser),
            (false, false) if filler != Some(byte) => {
                self.send(byte, line);
                return None;
            }
            (_, false) => Err(Refusal::Reserved(byte)),
        };
        let closer = if outcome.is_ok() { byte } else { self.protocol.closers[0] };
        self.close(closer, line);
        line.push(self.check(outcome));
        self.chained = chains == Some(closer);
        Some(outcome)
    }

    fn sentence(&mut self, byte: u8, last: bool, line: &mut Vec<u8>) -> Option<Outcome> {
        let opens = self.protocol.opens(byte);
        let mut outcome = Ok(());
        match self.taken {
            0 if opens => self.open(byte, line),
            0 => return Some(Err(Refusal::NoOpener)),
            _ if opens || self.protocol.closers.contains(&byte) || b"\r\n".contains(&byte) => {
                outcome = Err(Refusal::Reserved(byte))
            }
            _ => self.send(byte, line),
        }
        (last || outcome.is_err()).then(|| {
            self.close(self.protocol.closers[0], line);
            self.end_line(outcome, line)
        })
    }

    fn encoded(
        &mut self,
        byte: u8,
        last: bool,
        fewest_pairs: usize,
        most_pairs: usize,
        line: &mut Vec<u8>,
    ) -> Option<Outcome> {
        if self.taken == 0 {
            self.open(self.protocol.openers[0], line);
        }
        let pairs_with_check = self.taken + 2;
        if pairs_with_check > most_pairs {
            return Some(self.end_line(Err(Refusal::Length), line));
        }
        self.tally.body.add(byte);
        line.extend(format!("{byte:02X}").bytes());
        last.then(|| {
            self.end_line(if pairs_with_check < fewest_pairs { Err(Refusal::Length) } else { Ok(()) }, line)
        })
    }

    fn end_line(&self, outcome: Outcome, line: &mut Vec<u8>) -> Outcome {
        line.extend(format!("{:02X}\r\n", self.check(outcome)).bytes());
        outcome
    }

    fn counted(&mut self, byte: u8, last: bool, layout: Layout, line: &mut Vec<u8>) -> Option<Outcome> {
        let mut held = std::mem::take(&mut self.held);
        let mut count = self.count.take().unwrap_or_else(|| Count::new(layout));
        let is_opener = self.taken == 0 && self.protocol.opener_in_payload;
        if is_opener && !self.protocol.opens(byte) {
            return Some(Err(Refusal::NoOpener));
        }
        if self.taken == 0 {
            self.open(if is_opener { byte } else { self.protocol.openers[0] }, &mut held);
        }
        if !is_opener {
            self.send(byte, &mut held);
            count.push(byte);
        }
        if count.overlong || count.seen == LONGEST_COUNTED || count.is_complete() != last {
            return Some(Err(Refusal::Length));
        }
        if !last {
            (self.held, self.count) = (held, Some(count));
            return None;
        }
        // With no check to invert, a marked frame can only be withheld.
        if count.checked || !self.marked {
            line.extend(held);
            line.extend(count.checked.then(|| self.check(Ok(()))));
        }
        Some(Ok(()))
    }
}

//! Finds and judges the frames in a stream of line characters.

use super::count::Count;
use super::tally::{Cause, Tally};
use super::{Framing, Protocol};
use std::fmt;

/// What a character, or a timeout, led to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// This character is a frame's first.
    Start,
    /// The frame's next payload byte.
    Payload(u8),
    /// The frame is over.
    End(Result<(), Fault>),
    /// The character lies outside any frame.
    Stray(u8),
}

/// Why a frame is bad.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The check does not fit.
    WrongCheck {
        /// What the frame carried.
        carried: u8,
        /// What the protocol gives.
        expected: u8,
        /// The known mistakes that would give `carried`.
        causes: Vec<Cause>,
    },
    /// A character came with a parity, framing or overrun error.
    CharacterError,
    /// The frame breaks the rule that is quoted.
    Malformed(&'static str),
    /// It is longer than the protocol allows.
    Overlong,
    /// It stopped before its end.
    Unfinished,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongCheck { carried, expected, .. } => {
                write!(f, "carried {carried:02x}, expected {expected:02x}")
            }
            Self::CharacterError => f.write_str("character error"),
            Self::Malformed(rule) => write!(f, "malformed: {rule}"),
            Self::Overlong => f.write_str("longer than the protocol allows"),
            Self::Unfinished => f.write_str("unfinished"),
        }
    }
}

#[derive(Clone, Debug)]
enum Place {
    Outside,
    /// After a closer that chains: the next character starts a frame, whatever it is.
    Chained,
    Text,
    Check,
    Digits {
        pairs: usize,
        high: Option<u8>,
        pair: Option<[u8; 2]>,
    },
    LineFeed {
        carried: u8,
    },
    Counted(Count),
}

/// The reference receiver. Its memory does not grow with a frame.
#[derive(Clone, Debug)]
pub struct Deframer {
    protocol: Protocol,
    place: Place,
    tally: Tally,
    /// The first thing found wrong with a frame that is still followed to its end.
    fault: Option<Fault>,
    events: Vec<Event>,
}

const FIRST_DIGIT: Place = Place::Digits { pairs: 0, high: None, pair: None };

fn decode(pair: [u8; 2]) -> u8 {
    pair.into_iter()
        .filter_map(|digit| char::from(digit).to_digit(16))
        .fold(0, |byte, nibble| 16 * byte + nibble as u8)
}

impl Deframer {
    /// A receiver that is between frames.
    pub fn new(protocol: Protocol) -> Self {
        Self { protocol, place: Place::Outside, tally: Tally::default(), fault: None, events: vec![] }
    }

    /// Takes a character; `has_error` says that the UART found it damaged.
    pub fn push(&mut self, character: u8, has_error: bool) -> &[Event] {
        self.events.clear();
        let (framing, opens) = (self.protocol.framing, self.protocol.opens(character));
        if opens && matches!(framing, Framing::HexText { .. }) && self.is_in_frame() {
            self.end(Err(Fault::Malformed("a new frame began before this one ended")));
        }
        let is_filler = matches!(framing, Framing::Delimited { filler, .. } if filler == Some(character));
        let was_outside = matches!(self.place, Place::Outside);
        match self.place {
            Place::Outside if opens => self.open(character),
            Place::Outside => self.events.push(Event::Stray(character)),
            Place::Chained if !is_filler => {
                self.events.push(Event::Start);
                (self.place, self.tally) = (Place::Text, Tally::default());
            }
            _ => {}
        }
        if has_error && self.is_in_frame() {
            self.fault.get_or_insert(Fault::CharacterError);
        }
        if !was_outside {
            self.follow(character, is_filler);
        }
        &self.events
    }

    /// The line has gone quiet, or the capture is over.
    pub fn timeout(&mut self) -> &[Event] {
        self.events.clear();
        if self.is_in_frame() {
            self.end(Err(Fault::Unfinished));
        }
        self.place = Place::Outside;
        &self.events
    }

    fn is_in_frame(&self) -> bool {
        !matches!(self.place, Place::Outside | Place::Chained)
    }

    fn open(&mut self, opener: u8) {
        self.events.push(Event::Start);
        self.events.extend(self.protocol.opener_in_payload.then_some(Event::Payload(opener)));
        self.tally = Tally::opened(&self.protocol, opener);
        self.place = match self.protocol.framing {
            Framing::Counted(layout) => Place::Counted(Count::new(layout)),
            _ if self.protocol.closers.is_empty() => FIRST_DIGIT,
            _ => Place::Text,
        };
    }

    fn follow(&mut self, character: u8, is_filler: bool) {
        let is_hex_text = matches!(self.protocol.framing, Framing::HexText { .. });
        match std::mem::replace(&mut self.place, Place::Outside) {
            place @ (Place::Outside | Place::Chained) => self.place = place,
            Place::Text if is_filler => self.place = Place::Text,
            Place::Text if self.protocol.closers.contains(&character) => {
                self.tally.closer = Some(character);
                self.events.extend((!is_hex_text).then_some(Event::Payload(character)));
                self.place = if is_hex_text { FIRST_DIGIT } else { Place::Check };
            }
            Place::Text if is_hex_text && b"\r\n".contains(&character) => {
                self.end(Err(Fault::Malformed("the line ends without a check")))
            }
            Place::Text => {
                self.take(character);
                self.place = Place::Text;
            }
            Place::Check => {
                self.judge(character);
                if matches!(self.protocol.framing, Framing::Delimited { chains: Some(closer), .. } if Some(closer) == self.tally.closer)
                {
                    self.place = Place::Chained;
                }
            }
            Place::Digits { pairs, high, pair } => self.digit(character, pairs, high, pair),
            Place::LineFeed { carried } if character == b'\n' => self.judge(carried),
            Place::LineFeed { .. } => self.end(Err(Fault::Malformed("CR is not followed by LF"))),
            Place::Counted(mut count) => {
                self.take(character);
                count.push(character);
                if count.overlong {
                    self.fault.get_or_insert(Fault::Overlong);
                }
                match (count.is_complete(), count.checked) {
                    (true, true) => self.place = Place::Check,
                    (true, false) => self.end(Ok(())),
                    (false, _) => self.place = Place::Counted(count),
                }
            }
        }
    }

    /// The latest `pair` is the check unless another follows it.
    fn digit(&mut self, character: u8, pairs: usize, high: Option<u8>, pair: Option<[u8; 2]>) {
        let Framing::HexText { fewest_pairs, most_pairs } = self.protocol.framing else { return };
        if character == b'\r' {
            if high.is_some() || pairs < fewest_pairs {
                let rule = if high.is_some() {
                    "the count of hex digits is odd"
                } else {
                    "there are too few hex digits"
                };
                self.fault.get_or_insert(Fault::Malformed(rule));
            }
            self.place = Place::LineFeed { carried: pair.map_or(0, decode) };
            return;
        }
        match high {
            _ if character == b'\n' => self.end(Err(Fault::Malformed("LF comes without CR"))),
            _ if !character.is_ascii_hexdigit() => {
                self.end(Err(Fault::Malformed("a character is not a hex digit")))
            }
            None => self.place = Place::Digits { pairs, high: Some(character), pair },
            Some(_) if pairs == most_pairs => self.end(Err(Fault::Overlong)),
            Some(high) => {
                if let Some(earlier) = pair {
                    self.take(decode(earlier));
                    earlier
                        .into_iter()
                        .for_each(|digit| self.tally.digits.get_or_insert_default().add(digit));
                }
                self.place = Place::Digits { pairs: pairs + 1, high: None, pair: Some([high, character]) };
            }
        }
    }

    fn take(&mut self, byte: u8) {
        self.tally.body.add(byte);
        self.events.push(Event::Payload(byte));
    }

    fn judge(&mut self, carried: u8) {
        let expected = self.tally.expected(&self.protocol);
        let wrong =
            || Fault::WrongCheck { carried, expected, causes: self.tally.causes(&self.protocol, carried) };
        self.end(if carried == expected { Ok(()) } else { Err(wrong()) });
    }

    fn end(&mut self, outcome: Result<(), Fault>) {
        self.events.push(Event::End(self.fault.take().map_or(outcome, Err)));
        self.place = Place::Outside;
    }
}

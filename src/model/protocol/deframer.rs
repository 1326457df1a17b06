//! Finds and judges the frames in a stream of line characters.

use super::count::Count;
use super::tally::Tally;
use super::{Coding, End, Event, Fault, Protocol, Rules};
use std::collections::VecDeque;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Outside,
    /// The next frame needs no opener.
    Chained,
    Text,
    /// A counted text is complete, and its closer is due.
    Closer,
    Check,
    /// This many of its characters have come.
    Terminator(usize),
}

/// A character once any escape before it has been taken into account.
#[derive(Clone, Copy)]
struct Token {
    byte: u8,
    /// It acts as an opener or a closer, if it is one.
    is_control: bool,
    /// It can be text, if it has no other meaning.
    is_data: bool,
}

/// A byte of text, and the digits that it was written in if the text is hex.
type Unit = (u8, [u8; 2]);

/// The reference receiver. Its memory does not grow with a frame.
#[derive(Clone, Debug)]
pub struct Deframer {
    rules: Arc<Rules>,
    specials: Vec<u8>,
    place: Place,
    /// Characters outside a frame that may yet prove to be the start of one, and whether any had an error.
    lead_in: Vec<u8>,
    lead_in_has_error: bool,
    is_escaped: bool,
    high_digit: Option<u8>,
    /// The text's latest units, which are the check unless more follow.
    held: VecDeque<Unit>,
    /// Units of text so far, the held ones included.
    units: usize,
    count: Count,
    carried: Vec<u8>,
    tally: Tally,
    /// The first thing found wrong with a frame that is still followed to its end.
    fault: Option<Fault>,
    /// The open frame, and the one that ended last, had a damaged character.
    has_damage: bool,
    had_damage: bool,
    ran_to_its_end: bool,
    events: Vec<Event>,
}

fn decode(pair: [u8; 2]) -> Option<u8> {
    let [high, low] = pair.map(|digit| char::from(digit).to_digit(16));
    Some((16 * high? + low?) as u8)
}

const NOT_HEX: Fault = Fault::Malformed("a character is not a hex digit");

impl Deframer {
    /// A receiver that is between frames.
    pub fn new(protocol: Protocol) -> Self {
        let rules = protocol.rules;
        Self {
            specials: rules.specials(),
            place: Place::Outside,
            lead_in: vec![],
            lead_in_has_error: false,
            is_escaped: false,
            high_digit: None,
            held: VecDeque::new(),
            units: 0,
            count: Count::default(),
            carried: vec![],
            tally: Tally::new(&rules),
            fault: None,
            has_damage: false,
            had_damage: false,
            ran_to_its_end: false,
            events: vec![],
            rules,
        }
    }

    /// Takes a character; `has_error` says that the UART found it damaged.
    pub fn push(&mut self, character: u8, has_error: bool) -> &[Event] {
        self.events.clear();
        self.ran_to_its_end = false;
        let is_idle = self.rules.fillers.contains(&character)
            || (self.rules.shares_flag() && self.rules.opens(character));
        match self.place {
            Place::Outside => self.hunt(character, has_error),
            Place::Chained if is_idle => {}
            _ => {
                if self.place == Place::Chained {
                    self.open(None, false);
                }
                let token = self.unescape(character);
                if token.is_some_and(|token| self.restarts(character, token)) {
                    self.end(Err(Fault::Malformed("a new frame began before this one ended")));
                    self.open(Some(character), has_error);
                } else {
                    self.note(has_error.then_some(Fault::CharacterError));
                    token.into_iter().for_each(|token| self.follow(character, token));
                }
            }
        }
        &self.events
    }

    /// The line has gone quiet, or the capture is over.
    pub fn timeout(&mut self) -> &[Event] {
        self.events.clear();
        self.ran_to_its_end = false;
        self.events.extend(self.lead_in.drain(..).map(Event::Stray));
        match self.place {
            Place::Outside | Place::Chained => {}
            _ if self.rules.end == End::Silence => {
                self.end_text();
                self.judge();
            }
            _ => self.end(Err(Fault::Unfinished)),
        }
        (self.place, self.is_escaped) = (Place::Outside, false);
        &self.events
    }

    /// Whether the latest character was a frame's proper last one, rather than one that broke it off.
    #[doc(hidden)]
    pub fn ran_to_its_end(&self) -> bool {
        self.ran_to_its_end
    }

    /// Whether the frame that ended last had a damaged character, whatever was wrong with it first.
    #[doc(hidden)]
    pub fn had_character_error(&self) -> bool {
        self.had_damage
    }

    fn hunt(&mut self, character: u8, has_error: bool) {
        let has_error = has_error || (self.lead_in_has_error && !self.lead_in.is_empty());
        if self.lead_in == self.rules.lead_in() && self.rules.opens(character) {
            self.lead_in.clear();
            if self.rules.shares_flag() {
                self.place = Place::Chained
            } else {
                self.open(Some(character), has_error)
            }
            return;
        }
        self.lead_in.push(character);
        self.lead_in_has_error = has_error;
        while !self.rules.lead_in().starts_with(&self.lead_in) {
            self.events.push(Event::Stray(self.lead_in.remove(0)));
        }
    }

    fn open(&mut self, opener: Option<u8>, has_error: bool) {
        self.events.push(Event::Start);
        self.events.extend(opener.filter(|_| self.rules.opener_in_payload).map(Event::Payload));
        self.tally.open(&self.rules, opener);
        self.count = Count::opened(&self.rules, opener.unwrap_or(0));
        (self.place, self.high_digit, self.units) = (Place::Text, None, 0);
        self.held.clear();
        self.carried.clear();
        self.note(has_error.then_some(Fault::CharacterError));
        self.obey_count();
    }

    /// Gives nothing for an escape or a filler.
    fn unescape(&mut self, character: u8) -> Option<Token> {
        let rules = &self.rules;
        let plain = Token { byte: character, is_control: true, is_data: true };
        let is_coded = matches!(self.place, Place::Text | Place::Closer)
            || (self.place == Place::Check && rules.check_escaped);
        let (was_escaped, is_filler) = (self.is_escaped, rules.fillers.contains(&character));
        self.is_escaped = is_coded && rules.coding.escapes() && !was_escaped && character == rules.escape;
        match rules.coding {
            _ if !is_coded => Some(plain),
            _ if self.is_escaped => None,
            Coding::Doubled if !was_escaped || character == rules.escape => {
                Some(Token { is_control: false, ..plain })
            }
            Coding::Doubled => (!is_filler).then_some(Token { is_data: false, ..plain }),
            // With nothing XORed in, an escape is followed by the very byte that it disarms.
            Coding::Escaped if was_escaped => Some(Token {
                byte: character ^ rules.escape_xor,
                is_control: rules.escape_xor != 0,
                is_data: true,
            }),
            _ => (!is_filler).then_some(plain),
        }
    }

    fn restarts(&self, character: u8, token: Token) -> bool {
        let rules = &self.rules;
        let is_opener = token.is_control && rules.openers.contains(&character);
        is_opener
            && match self.place {
                // A frame that has lost its terminator must not take the next one's opener for it.
                Place::Terminator(seen) => {
                    rules.lead_in().is_empty() && self.terminator_after(seen, character).is_none()
                }
                // A raw check is taken by position, whatever it looks like.
                Place::Check => rules.opener_restarts && (rules.has_hex_check() || rules.check_escaped),
                _ => rules.opener_restarts,
            }
    }

    fn follow(&mut self, character: u8, token: Token) {
        let closes = token.is_control && self.rules.closers.contains(&character);
        let terminates = self.terminator_after(0, character).is_some();
        match self.place {
            Place::Outside | Place::Chained => {}
            Place::Text if closes && self.rules.end == End::Closer => self.close(character),
            Place::Text if terminates && self.rules.end == End::Terminator => {
                self.end_text();
                self.terminate(0, character);
            }
            Place::Text => self.text(character, token),
            Place::Closer if closes => self.close(character),
            Place::Closer => self.end(Err(Fault::Malformed("the closer is not where the length says"))),
            Place::Check if terminates && self.rules.has_hex_check() => {
                let is_short = self.carried.len() < self.rules.check.bytes();
                self.end_digits(is_short);
                self.terminate(0, character);
            }
            Place::Check => self.check(token),
            Place::Terminator(seen) => self.terminate(seen, character),
        }
    }

    /// A whole unit, if this token completes one.
    fn unit(&mut self, token: Token, is_hex: bool) -> Result<Option<Unit>, Fault> {
        match token.byte {
            _ if !token.is_data => {
                Err(Fault::Malformed("an escape is followed by a byte that it cannot escape"))
            }
            byte if !is_hex => Ok(Some((byte, [0; 2]))),
            b'\n' if self.rules.terminator == b"\r\n" => Err(Fault::Malformed("LF comes without CR")),
            digit if !digit.is_ascii_hexdigit() => Err(NOT_HEX),
            low => Ok(match self.high_digit.take() {
                Some(high) => decode([high, low]).map(|byte| (byte, [high, low])),
                None => {
                    self.high_digit = Some(low);
                    None
                }
            }),
        }
    }

    fn text(&mut self, character: u8, token: Token) {
        if self.rules.coding == Coding::Raw && self.specials.contains(&character) {
            let is_line_end = b"\r\n".contains(&character);
            let rule = if is_line_end {
                "the line ends without a check"
            } else {
                "the text holds a reserved character"
            };
            return self.end(Err(Fault::Malformed(rule)));
        }
        let is_full = self.rules.most_text().is_some_and(|most| self.units == most + self.rules.held_back());
        match self.unit(token, self.rules.coding == Coding::Hex) {
            Ok(None) => {}
            Err(fault) => self.end(Err(fault)),
            // Any byte could open the next frame, so only the silence can end this one.
            Ok(Some(_)) if is_full && self.rules.end == End::Silence => self.note(Some(Fault::Overlong)),
            Ok(Some(_)) if is_full => self.end(Err(Fault::Overlong)),
            Ok(Some(unit)) => {
                self.units += 1;
                self.held.push_back(unit);
                if self.held.len() > self.rules.held_back()
                    && let Some(payload) = self.held.pop_front()
                {
                    self.release(payload);
                }
            }
        }
    }

    fn release(&mut self, (byte, digits): Unit) {
        self.events.push(Event::Payload(byte));
        if self.count.covers_next(&self.rules) {
            self.tally.add(byte);
            self.tally.add_digits(digits);
        }
        self.count.push(&self.rules, byte);
        self.obey_count();
    }

    fn obey_count(&mut self) {
        let fault = self.count.fault.take();
        self.note(fault);
        if !self.count.is_complete() {
            return;
        }
        self.place = if self.rules.closers.is_empty() { Place::Check } else { Place::Closer };
        if !self.count.checked {
            self.ran_to_its_end = true;
            self.end(Ok(()));
        }
    }

    fn end_digits(&mut self, is_short: bool) {
        let is_odd = self.high_digit.take().is_some();
        let too_few = if self.rules.coding == Coding::Hex || self.place == Place::Check {
            "there are too few hex digits"
        } else {
            "it is too short"
        };
        self.note(is_odd.then_some(Fault::Malformed("the count of hex digits is odd")));
        self.note(is_short.then_some(Fault::Malformed(too_few)));
    }

    fn end_text(&mut self) {
        let least = if self.rules.end.is_counted() { 0 } else { self.rules.least_text() };
        self.end_digits(self.units < least + self.rules.held_back());
        self.carried = self.held.drain(..).map(|(byte, _)| byte).collect();
        if self.rules.check_units() > self.rules.check.bytes() {
            let decoded: Option<Vec<u8>> =
                self.carried.chunks_exact(2).map(|pair| decode([pair[0], pair[1]])).collect();
            self.note(decoded.is_none().then_some(NOT_HEX));
            self.carried = decoded.unwrap_or_default();
        }
    }

    fn close(&mut self, closer: u8) {
        self.end_text();
        self.tally.closer = Some(closer);
        self.events.extend(self.rules.closer_in_payload.then_some(Event::Payload(closer)));
        if self.rules.check_comes_first() { self.await_terminator() } else { self.place = Place::Check }
    }

    /// Hex digits run up to the terminator, if there is one, so too many or too few are noticed there.
    fn check(&mut self, token: Token) {
        let (is_hex, bytes) = (self.rules.has_hex_check(), self.rules.check.bytes());
        match self.unit(token, is_hex) {
            Ok(None) => {}
            Err(fault) => self.end(Err(fault)),
            Ok(Some(_)) if self.carried.len() == bytes => self.end(Err(Fault::Overlong)),
            Ok(Some((byte, _))) => {
                self.carried.push(byte);
                if self.carried.len() == bytes && (!is_hex || self.rules.terminator.is_empty()) {
                    self.await_terminator();
                }
            }
        }
    }

    fn await_terminator(&mut self) {
        self.place = Place::Terminator(0);
        if self.rules.terminator.is_empty() {
            self.ran_to_its_end = true;
            self.judge();
            if self.rules.shares_flag()
                || (self.rules.chains().is_some() && self.rules.chains() == self.tally.closer)
            {
                self.place = Place::Chained;
            }
        }
    }

    /// How much of the terminator has come, if `character` carries it on.
    fn terminator_after(&self, seen: usize, character: u8) -> Option<usize> {
        let expected = self.rules.expected_terminator();
        let skips_cr = self.rules.cr_optional && character == b'\n';
        if skips_cr {
            Some(expected.len())
        } else {
            (expected.get(seen) == Some(&character)).then_some(seen + 1)
        }
    }

    fn terminate(&mut self, seen: usize, character: u8) {
        let expected = self.rules.expected_terminator();
        match self.terminator_after(seen, character) {
            Some(seen) if seen == expected.len() => self.judge(),
            Some(seen) => self.place = Place::Terminator(seen),
            None if (seen, expected) == (1, b"\r\n") => {
                self.end(Err(Fault::Malformed("CR is not followed by LF")))
            }
            None => self.end(Err(Fault::Malformed("the terminator is missing"))),
        }
    }

    fn judge(&mut self) {
        let (rules, carried) = (&self.rules, &self.carried);
        let value = self.tally.expected(rules);
        let outcome = if self.fault.is_some() || rules.check.accepts(value, rules.byte_order.read(carried)) {
            Ok(())
        } else {
            let (expected, causes) =
                (rules.check.to_wire(value, rules.byte_order), self.tally.causes(rules, carried));
            Err(match (&carried[..], &expected[..]) {
                (&[carried], &[expected]) => Fault::WrongCheck { carried, expected, causes },
                _ => Fault::WrongWideCheck { carried: carried.clone(), expected, causes },
            })
        };
        self.end(outcome);
    }

    fn note(&mut self, fault: Option<Fault>) {
        self.has_damage |= fault == Some(Fault::CharacterError);
        if self.fault.is_none() {
            self.fault = fault;
        }
    }

    fn end(&mut self, outcome: Result<(), Fault>) {
        self.had_damage = std::mem::take(&mut self.has_damage);
        self.events.push(Event::End(self.fault.take().map_or(outcome, Err)));
        self.place = Place::Outside;
    }
}

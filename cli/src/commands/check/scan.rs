//! Finds and judges the frames in a capture.

use super::log::{LineEnds, Placed, utf16};
use super::parity::Parity;
use super::tag::Tags;
use encoding_rs::Decoder;
use lrc_hdl::model::protocol::{Deframer, Event, Fault, Protocol};

pub struct Frame {
    pub offset: u64,
    pub length: u64,
    pub fault: Option<Fault>,
    pub is_tag: bool,
    /// Parity bits would explain its fault.
    pub has_parity: bool,
}

/// A log's line ends are put right. But a space or a bare CR may be data, so a frame that is good as it stands is good.
struct Lenient {
    line_ends: LineEnds,
    exact: Deframer,
    exact_start: u64,
    last_exact_frame: Option<u64>,
}

pub struct Scan {
    deframer: Deframer,
    strips_parity: bool,
    reads_logs: bool,
    decoder: Option<Decoder>,
    lenient: Option<Lenient>,
    tags: Option<Tags>,
    pub parity: Option<Parity>,
    lead_in: u64,
    offset: u64,
    /// Where the latest frame began, and whether it is still open.
    frame_start: u64,
    is_in_frame: bool,
    has_mark: bool,
    pub is_unread_utf16: bool,
    /// Those that have yet to be listed.
    pub frames: Vec<Frame>,
    pub good: u64,
    pub bad: u64,
    pub strays: u64,
}

impl Scan {
    pub fn new(protocol: &Protocol, strips_parity: bool, is_strict: bool) -> Self {
        let deframer = Deframer::new(protocol.clone());
        let lenient = |line_ends| Lenient {
            line_ends,
            exact: deframer.clone(),
            exact_start: 0,
            last_exact_frame: None,
        };
        Self {
            lenient: LineEnds::of(protocol).filter(|_| !is_strict).map(lenient),
            deframer,
            strips_parity,
            reads_logs: protocol.is_text() && !is_strict,
            decoder: None,
            tags: (protocol.name() == "nmea0183").then(Tags::new),
            parity: (protocol.may_have_seven_bits() && !strips_parity).then(|| Parity::new(protocol)),
            lead_in: protocol.lead_in().len() as u64,
            offset: 0,
            frame_start: 0,
            is_in_frame: false,
            has_mark: false,
            is_unread_utf16: false,
            frames: vec![],
            good: 0,
            bad: 0,
            strays: 0,
        }
    }

    pub fn take(&mut self, bytes: &[u8]) {
        let (mut text, mut bytes) = (String::new(), bytes);
        if self.offset == 0 && self.decoder.is_none() {
            self.is_unread_utf16 = !self.reads_logs && utf16(bytes).is_some();
            self.decoder = utf16(bytes).filter(|_| self.reads_logs);
            if let Some(rest) = bytes.strip_prefix(b"\xef\xbb\xbf").filter(|_| self.reads_logs) {
                (bytes, self.offset, self.has_mark) = (rest, 3, true);
            }
        }

        if let Some(decoder) = &mut self.decoder {
            text.reserve(3 * bytes.len() + 16);
            let _ = decoder.decode_to_string(bytes, &mut text, false);
            bytes = text.as_bytes();
        }
        bytes.iter().for_each(|byte| self.push(if self.strips_parity { byte & 0x7f } else { *byte }));
    }

    fn push(&mut self, byte: u8) {
        let placed = Placed { byte, offset: self.offset, end: self.offset + 1 };
        self.offset += 1;
        self.parity.iter_mut().for_each(|parity| parity.see(byte));
        let Some(lenient) = &mut self.lenient else { return self.receive(placed) };
        for event in lenient.exact.push(byte, false) {
            match event {
                Event::Start => lenient.exact_start = placed.offset.saturating_sub(self.lead_in),
                Event::End(Ok(())) => lenient.last_exact_frame = Some(lenient.exact_start),
                _ => {}
            }
        }
        if lenient.line_ends.is_idle() && (!self.is_in_frame || byte > b' ') {
            return self.receive(placed);
        }
        lenient.line_ends.push(placed).into_iter().for_each(|placed| self.receive(placed));
    }

    fn receive(&mut self, Placed { byte, offset, end }: Placed) {
        let events = self.deframer.push(byte, false);
        let is_stray = matches!(events, [Event::Stray(_)]);
        let events = if matches!(events, [] | [Event::Payload(_)]) { vec![] } else { events.to_vec() };
        if let Some(tag) = self.tags.as_mut().and_then(|tags| tags.see(byte, offset, is_stray)) {
            self.bad_tag(tag);
        }
        // An opener that cuts a frame short belongs to the next one.
        let next_start = offset.saturating_sub(self.lead_in).max(self.frame_start);
        let end = if events.contains(&Event::Start) { next_start } else { end };
        events.into_iter().for_each(|event| self.record(event, next_start, end));
    }

    pub fn go_quiet(&mut self) {
        self.deframer
            .timeout()
            .to_vec()
            .into_iter()
            .for_each(|event| self.record(event, self.offset, self.offset));
    }

    pub fn end(&mut self) {
        if let Some(lenient) =
            self.lenient.as_mut().filter(|lenient| self.is_in_frame || !lenient.line_ends.is_idle())
        {
            lenient.line_ends.end(self.offset).into_iter().for_each(|placed| self.receive(placed));
        }
        if let Some(tag) = self.tags.as_mut().and_then(Tags::end) {
            self.bad_tag(tag);
        }
        self.go_quiet();
    }

    fn record(&mut self, event: Event, start: u64, end: u64) {
        match event {
            Event::Start => {
                (self.frame_start, self.is_in_frame) = (start, true);
                self.parity.iter_mut().for_each(Parity::start_frame);
            }
            Event::Stray(_) => self.strays += 1,
            Event::End(outcome) => {
                let offset = self.frame_start;
                let is_exact =
                    self.lenient.as_ref().is_some_and(|lenient| lenient.last_exact_frame == Some(offset));
                let fault = outcome.err().filter(|_| !is_exact);
                let has_parity = fault.is_some() && self.parity.as_ref().is_some_and(Parity::explains);
                *if fault.is_some() { &mut self.bad } else { &mut self.good } += 1;
                self.frames.push(Frame { offset, length: end - offset, fault, is_tag: false, has_parity });
                self.is_in_frame = false;
            }
            _ => {}
        }
    }

    fn bad_tag(&mut self, (offset, length, fault): (u64, u64, Fault)) {
        (self.bad, self.strays) = (self.bad + 1, self.strays - length);
        self.frames.push(Frame { offset, length, fault: Some(fault), is_tag: true, has_parity: false });
    }

    /// How the capture differed from the wire.
    pub fn overlooked(&self) -> Vec<String> {
        let encodings = [
            (self.has_mark, "a byte-order mark"),
            (self.decoder.is_some(), "UTF-16 (offsets count characters)"),
        ];
        let encodings =
            encodings.into_iter().filter(|(is_there, _)| *is_there).map(|(_, name)| name.to_owned());
        encodings.chain(self.lenient.iter().flat_map(|lenient| lenient.line_ends.overlooked())).collect()
    }
}

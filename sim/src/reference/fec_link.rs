//! The reference for one end of a `fec-link`.

use super::arrivals::Arrivals;
use super::synchroniser::Synchroniser;
use super::{LineMonitor, Reference, Timing};
use crate::{Beat, Expect, Pins};
use lrc_hdl::model::fec::{Code, Decoder, Received};
use lrc_hdl::model::uart::{Line, Listener};

/// Clocks for a byte to cross the sending side.
const CROSSING: u64 = 40;

/// Finds the frames on `rxd`.
pub(super) struct FecEar {
    code: Code,
    line: Line,
    max_bytes: usize,
    synchroniser: Synchroniser,
    listener: Listener,
    decoder: Decoder,
    /// The characters since the last frame ended.
    heard: usize,
}

impl FecEar {
    pub fn new(code: Code, line: Line, max_bytes: usize) -> Self {
        let (listener, decoder) = (Listener::new(line), Decoder::new(code, max_bytes));
        Self { code, line, max_bytes, synchroniser: Synchroniser::new(), listener, decoder, heard: 0 }
    }

    pub fn reset(&mut self) {
        self.synchroniser.reset();
        *self = Self { synchroniser: self.synchroniser, ..Self::new(self.code, self.line, self.max_bytes) };
    }

    /// Gives a frame that ends on this clock, and its number of characters.
    pub fn clock(&mut self, pins: Pins) -> Option<(Received, usize)> {
        let character = self.synchroniser.pass(pins.is_high("rxd"), &mut self.listener)?;
        self.heard += 1;
        let frame = self.decoder.push(character.data as u8, character.parity_error)?;
        Some((frame, std::mem::take(&mut self.heard)))
    }

    pub fn is_hearing(&self) -> bool {
        self.listener.is_receiving()
    }
}

pub(crate) struct FecLink {
    code: Code,
    line: Line,
    ear: FecEar,
    arrivals: Arrivals,
    payload: Vec<u8>,
    is_marked: bool,
    /// How many of this frame's characters are with the monitor.
    queued: usize,
    monitor: LineMonitor,
}

impl FecLink {
    pub fn new(code: Code, line: Line, max_bytes: usize, timing: Timing) -> Self {
        Self {
            code,
            line,
            ear: FecEar::new(code, line, max_bytes),
            arrivals: Arrivals::new(max_bytes, 2 * max_bytes, "status_overflow", timing),
            payload: vec![],
            is_marked: false,
            queued: 0,
            monitor: LineMonitor::new(line, CROSSING),
        }
    }
}

impl Reference for FecLink {
    fn reset(&mut self) {
        self.ear.reset();
        (self.payload, self.is_marked, self.queued) = (vec![], false, 0);
        self.arrivals.reset();
        self.monitor.reset();
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        if let Some((frame, heard)) = self.ear.clock(pins) {
            let (status, payload) = match frame {
                Received::Good(payload) => ("status_good", Some(payload)),
                Received::Corrected(payload) => ("status_corrected", Some(payload)),
                Received::Overlong => ("status_overflow", None),
                _ => ("status_bad", None),
            };
            // Of those characters, at least a flag, a check row and one byte of the CRC are no payload.
            self.arrivals.end(status, payload.as_ref().map_or(heard - 3, Vec::len), payload, expect);
        }
        self.arrivals.clock(pins, expect);
        self.monitor.clock(pins, expect);
        expect.gap(u64::MAX);
    }

    fn beat(&mut self, beat: &Beat, _: &mut Expect) {
        self.payload.push(beat.data.byte(0));
        self.is_marked |= beat.user;
        let line = self.code.encode_so_far(&self.payload, beat.last, self.is_marked);
        line[self.queued..].iter().for_each(|character| self.monitor.queue((*character).into()));
        self.queued = line.len();
        if beat.last {
            (self.payload, self.is_marked, self.queued) = (vec![], false, 0);
        }
    }

    fn is_busy(&self) -> bool {
        self.ear.is_hearing() || self.arrivals.is_busy() || self.monitor.is_busy()
    }

    fn patience(&self) -> u64 {
        // Each stage holds a few rows, and each row may take two characters.
        64 * self.line.clocks_per_character()
    }
}

//! The reference for `transceiver`.

use super::arrivals::Arrivals;
use super::protocol_port::{Ended, ProtocolPort};
use super::uart::resting_rate;
use super::{Reference, Timing};
use crate::{Beat, Expect, Pins};
use lrc_hdl::model::protocol::{End, Endpoint, Framer};

/// Clocks for a byte to cross the sending side, at four for each byte that the frame adds; and for a block of COBS to be stored.
const CROSSING: u64 = 128;
const STORING_A_BLOCK: u64 = 2 * 256;

struct Sending {
    framer: Framer,
    /// Whether the payload that is coming in is unframed, once it has begun.
    is_unframed: Option<bool>,
    /// Where silence ends a frame, the payload so far.
    stored: Vec<Beat>,
    opens_frame: bool,
}

impl Sending {
    fn new(endpoint: &Endpoint) -> Self {
        Self { framer: Framer::new(endpoint.sending()), is_unframed: None, stored: vec![], opens_frame: true }
    }
}

pub(crate) struct Transceiver {
    port: ProtocolPort,
    arrivals: Arrivals,
    sending: Sending,
    stores_payloads: bool,
    /// Clocks since the last beat on which the line's own pace excused the core.
    excused: u64,
}

impl Transceiver {
    pub fn new(endpoint: Endpoint, timing: Timing) -> Self {
        let (sent, max_bytes) = (endpoint.sending(), endpoint.max_bytes());
        let storing = if sent.stores_blocks() && sent.withholds() { STORING_A_BLOCK } else { 0 };
        Self {
            arrivals: Arrivals::new(max_bytes, max_bytes, "status_no_room", timing),
            sending: Sending::new(&endpoint),
            stores_payloads: sent.end() == End::Silence,
            excused: 0,
            port: ProtocolPort::new(endpoint, timing, CROSSING + storing),
        }
    }

    fn frame(&mut self, beat: &Beat, expect: &mut Expect) {
        let mut line = vec![];
        let outcome = self.sending.framer.push(beat.data.byte(0), beat.last, beat.user, &mut line);
        self.send(&line, outcome.is_some());
        if outcome.is_some_and(|outcome| outcome.is_err()) {
            expect.pulse("send_error", &[], None);
        }
    }

    fn send(&mut self, characters: &[u8], ends_frame: bool) {
        for character in characters {
            let data = u32::from(*character) % (1 << self.port.endpoint.line().format.data_bits);
            self.port.monitor.queue_in_frame(data, std::mem::take(&mut self.sending.opens_frame));
        }
        self.sending.opens_frame |= ends_frame;
    }
}

impl Reference for Transceiver {
    fn reset(&mut self) {
        self.sending = Sending::new(&self.port.endpoint);
        self.port.reset();
        self.arrivals.reset();
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        let frames = self.port.receive(pins, expect.clock(), |stray, has_error| {
            expect.pulse(
                "stray_valid",
                &[("stray_data", stray.into()), ("stray_error", has_error.into())],
                None,
            );
        });
        for Ended { delay, status, length, payload, .. } in frames {
            self.arrivals.end_after(delay, status, length, payload, expect);
        }
        self.arrivals.clock(pins, expect);
        self.port.transmit(pins, expect);
        self.excused +=
            u64::from(self.port.must_wait() && (pins.is_high("de") || !self.port.is_line_stuck()));
        expect.gap(u64::MAX);
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        let is_unframed = self.sending.is_unframed.unwrap_or(beat.side == Some(("unframed", 1)));
        (self.sending.is_unframed, self.excused) = ((!beat.last).then_some(is_unframed), 0);
        if is_unframed {
            return self.send(&[beat.data.byte(0)], beat.last);
        }
        if !self.stores_payloads {
            return self.frame(beat, expect);
        }
        self.sending.stored.push(*beat);
        if beat.last {
            let payload = std::mem::take(&mut self.sending.stored);
            match payload.len() > self.port.endpoint.max_bytes() || payload.iter().any(|beat| beat.user) {
                true => expect.pulse("send_error", &[], None),
                false => payload.iter().for_each(|beat| self.frame(beat, expect)),
            }
        }
    }

    fn resting_value(&self, port: &str) -> Option<u64> {
        resting_rate(self.port.endpoint.line(), port)
    }

    fn is_busy(&self) -> bool {
        self.port.is_hearing()
            || self.arrivals.is_busy()
            || (self.port.monitor.is_busy() && !self.port.is_line_stuck())
    }

    fn patience(&self) -> u64 {
        self.excused + 5000 + 2 * u64::from(self.port.endpoint.line().clocks_per_bit)
    }
}

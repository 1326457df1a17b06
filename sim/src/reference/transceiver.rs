//! The reference for `transceiver`: one half for each direction.

use super::arrivals::Arrivals;
use super::uart::resting_rate;
use super::{LineMonitor, Reference, Timing};
use crate::{Beat, Expect, Pins};
use lrc_hdl::model::protocol::{Deframer, End, Endpoint, Event, Framer};
use lrc_hdl::model::uart::{Listener, Pause};
use std::ops::Range;

/// Clocks for a byte to cross the sending side.
const CROSSING: u64 = 64;

struct Receiving {
    listener: Listener,
    deframer: Deframer,
    owes_timeout: bool,
    had_error: bool,
    payload: Vec<u8>,
}

impl Receiving {
    fn new(endpoint: &Endpoint) -> Self {
        Self {
            listener: Listener::new(endpoint.line()),
            deframer: Deframer::new(endpoint.protocol().clone()),
            owes_timeout: false,
            had_error: false,
            payload: vec![],
        }
    }
}

struct Sending {
    framer: Framer,
    /// Whether the payload that is coming in is unframed, once it has begun.
    is_unframed: Option<bool>,
    /// Where silence ends a frame, the payload so far.
    stored: Vec<Beat>,
    opens_frame: bool,
    /// Clocks for which the line has been free, and its fastest rate in that time.
    free_for: u64,
    fewest_clocks_per_bit: u32,
    /// The clocks on which a frame may open, going by the latest quiet spell that was long enough.
    may_open: Range<u64>,
}

impl Sending {
    fn new(endpoint: &Endpoint) -> Self {
        Self {
            framer: Framer::new(endpoint.protocol().clone()),
            is_unframed: None,
            stored: vec![],
            opens_frame: true,
            free_for: 0,
            fewest_clocks_per_bit: endpoint.line().clocks_per_bit,
            may_open: 0..0,
        }
    }
}

pub(crate) struct Transceiver {
    endpoint: Endpoint,
    timeout: Pause,
    gap: Pause,
    receiving: Receiving,
    arrivals: Arrivals,
    sending: Sending,
    monitor: LineMonitor,
    /// Clocks since the last beat on which the line's own pace excused the core.
    excused: u64,
    /// Clocks for which `rxd` has been low.
    low_for: u64,
}

impl Transceiver {
    pub fn new(endpoint: Endpoint, timing: Timing) -> Self {
        let (line, max_bytes) = (endpoint.line(), endpoint.max_bytes());
        let lead = CROSSING + 2 * u64::from(line.clocks_per_bit);
        Self {
            timeout: endpoint.timeout(),
            gap: endpoint.gap(),
            receiving: Receiving::new(&endpoint),
            arrivals: Arrivals::new(max_bytes, max_bytes, "status_no_room", timing),
            sending: Sending::new(&endpoint),
            monitor: LineMonitor::new(line, lead).with_ports(true, endpoint.has_baud_port()),
            excused: 0,
            low_for: 0,
            endpoint,
        }
    }

    fn ends_in_silence(&self) -> bool {
        self.endpoint.protocol().end() == End::Silence
    }

    /// A run can end in the middle of a character. No silence is then to be waited for.
    fn is_line_stuck(&self) -> bool {
        self.low_for > 2 * self.endpoint.line().clocks_per_character()
    }

    fn receive(&mut self, level: bool, expect: &mut Expect) {
        let (ends_in_silence, this) = (self.ends_in_silence(), &mut self.receiving);
        let character = this.listener.clock(level);
        let events = match character {
            Some(character) => {
                this.had_error = character.parity_error || character.framing_error;
                this.deframer.push(character.data as u8, this.had_error).to_vec()
            }
            None if this.owes_timeout && this.listener.has_rested(self.timeout) => {
                this.deframer.timeout().to_vec()
            }
            None => return,
        };
        this.owes_timeout = character.is_some();
        for event in events {
            match event {
                Event::Stray(stray) => expect.pulse(
                    "stray_valid",
                    &[("stray_data", stray.into()), ("stray_error", this.had_error.into())],
                    None,
                ),
                Event::Payload(byte) => this.payload.push(byte),
                Event::End(outcome) => {
                    let status = match &outcome {
                        Ok(()) => "status_good",
                        _ if this.deframer.had_character_error() => "status_character_error",
                        _ if character.is_none() && !ends_in_silence => "status_timeout",
                        Err(fault) if fault.wrong_check().is_some() => "status_wrong_check",
                        _ => "status_syntax_error",
                    };
                    let payload = std::mem::take(&mut this.payload);
                    self.arrivals.end(status, payload.len(), outcome.is_ok().then_some(payload), expect);
                }
                _ => {}
            }
        }
    }

    /// The core commits to a frame up to a bit time before `de` rises, and cannot then be stopped. That time
    /// counts towards the gap.
    fn keep_gap(&mut self, is_line_taken: bool, clocks_per_bit: u32, clock: u64) {
        let (this, slowest) = (&mut self.sending, self.endpoint.line());
        this.free_for = if is_line_taken { 0 } else { this.free_for + 1 };
        this.fewest_clocks_per_bit = this.fewest_clocks_per_bit.min(clocks_per_bit);
        let mut fastest = slowest;
        fastest.clocks_per_bit = this.fewest_clocks_per_bit;
        let to_wait = self.gap.length(fastest).saturating_sub(this.free_for);
        let commitment = u64::from(slowest.clocks_per_bit) + 16;
        if is_line_taken && to_wait > 0 {
            this.fewest_clocks_per_bit = clocks_per_bit;
        } else if to_wait <= commitment {
            let first = if this.may_open.contains(&clock) { clock } else { clock + to_wait };
            this.may_open = first..clock + commitment + 1;
        }
        self.monitor.gate_frames(this.may_open.contains(&clock), this.free_for >= self.gap.length(slowest));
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
            let data = u32::from(*character) % (1 << self.endpoint.line().format.data_bits);
            self.monitor.queue_in_frame(data, std::mem::take(&mut self.sending.opens_frame));
        }
        self.sending.opens_frame |= ends_frame;
    }
}

impl Reference for Transceiver {
    fn reset(&mut self) {
        (self.receiving, self.sending) = (Receiving::new(&self.endpoint), Sending::new(&self.endpoint));
        self.arrivals.reset();
        self.monitor.reset();
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        let (is_shared, is_driving) = (self.endpoint.is_half_duplex(), pins.is_high("de"));
        let mut clocks_per_bit = self.endpoint.line().clocks_per_bit;
        if self.endpoint.has_baud_port() {
            clocks_per_bit = pins.value("clocks_per_bit").low() as u32;
            self.receiving.listener.follow_rate(clocks_per_bit);
        }
        self.receive(pins.is_high("rxd") || (is_shared && is_driving), expect);
        self.arrivals.clock(pins, expect);

        self.monitor.clock(pins, expect);
        let is_heard = is_shared && !self.receiving.listener.has_rested(Pause::default());
        self.keep_gap(is_driving || is_heard, clocks_per_bit, expect.clock() + 1);
        self.low_for = if pins.is_high("rxd") { 0 } else { self.low_for + 1 };
        let is_waiting =
            self.monitor.is_busy() || self.sending.free_for <= self.gap.length(self.endpoint.line());
        self.excused += u64::from(is_waiting && (is_driving || !self.is_line_stuck()));
        expect.gap(u64::MAX);
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        let is_unframed = self.sending.is_unframed.unwrap_or(beat.side == Some(("unframed", 1)));
        (self.sending.is_unframed, self.excused) = ((!beat.last).then_some(is_unframed), 0);
        if is_unframed {
            return self.send(&[beat.data.byte(0)], beat.last);
        }
        if !self.ends_in_silence() {
            return self.frame(beat, expect);
        }
        self.sending.stored.push(*beat);
        if beat.last {
            let payload = std::mem::take(&mut self.sending.stored);
            match payload.len() > self.endpoint.max_bytes() || payload.iter().any(|beat| beat.user) {
                true => expect.pulse("send_error", &[], None),
                false => payload.iter().for_each(|beat| self.frame(beat, expect)),
            }
        }
    }

    fn resting_value(&self, port: &str) -> Option<u64> {
        resting_rate(self.endpoint.line(), port)
    }

    fn is_busy(&self) -> bool {
        let awaits_silence = self.ends_in_silence() && self.receiving.owes_timeout;
        self.receiving.listener.is_receiving()
            || self.arrivals.is_busy()
            || ((awaits_silence || self.monitor.is_busy()) && !self.is_line_stuck())
    }

    fn patience(&self) -> u64 {
        self.excused + 5000 + 2 * u64::from(self.endpoint.line().clocks_per_bit)
    }
}

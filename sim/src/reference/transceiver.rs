//! The reference for `transceiver`: one half for each direction.

use super::arrivals::Arrivals;
use super::synchroniser::Synchroniser;
use super::uart::resting_rate;
use super::{LineMonitor, Reference, Timing};
use crate::{Beat, Expect, Pins};
use lrc_hdl::model::protocol::{End, Endpoint, Finder, Found, Frame, Framer};
use lrc_hdl::model::uart::{Listener, Pause};
use std::ops::Range;

/// Clocks for a byte to cross the sending side, at four for each byte that the frame adds; and for a block of COBS to be stored.
const CROSSING: u64 = 128;
const STORING_A_BLOCK: u64 = 2 * 256;

struct Receiving {
    listener: Listener,
    finder: Finder,
    owes_timeout: bool,
    /// The clock by which the core must have read, and read again, all that has arrived.
    searches_until: u64,
}

impl Receiving {
    fn new(endpoint: &Endpoint) -> Self {
        Self {
            listener: Listener::new(endpoint.line()),
            finder: Finder::at(endpoint),
            owes_timeout: false,
            searches_until: 0,
        }
    }
}

fn status(frame: &Frame) -> &'static str {
    match &frame.outcome {
        Ok(()) => "status_good",
        _ if frame.is_too_long => "status_no_room",
        _ if frame.had_character_error => "status_character_error",
        _ if frame.timed_out => "status_timeout",
        Err(fault) if fault.wrong_check().is_some() => "status_wrong_check",
        _ => "status_syntax_error",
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
            framer: Framer::new(endpoint.sending()),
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
    /// Clocks for each step of a search, or 0.
    pace: u64,
    was_driving: bool,
    synchroniser: Synchroniser,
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
        let storing = if endpoint.protocol().stores_blocks() && endpoint.protocol().withholds() {
            STORING_A_BLOCK
        } else {
            0
        };
        let lead = CROSSING + storing + 2 * u64::from(line.clocks_per_bit);
        Self {
            timeout: endpoint.timeout(),
            gap: endpoint.gap(),
            pace: timing.latency.search.unwrap_or(0) as u64,
            was_driving: false,
            synchroniser: Synchroniser::new(),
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

    /// `is_cut_off` says that its own transmission has just ended on a shared line.
    fn receive(&mut self, level: bool, is_cut_off: bool, expect: &mut Expect) {
        let (this, arrivals) = (&mut self.receiving, &mut self.arrivals);
        let (character, steps) = (self.synchroniser.pass(level, &mut this.listener), this.finder.steps());
        let mut frames = vec![];
        let mut report = |found: Found| match found {
            Found::Stray(stray, has_error) => expect.pulse(
                "stray_valid",
                &[("stray_data", stray.into()), ("stray_error", has_error.into())],
                None,
            ),
            Found::Frame(frame) => frames.push((
                status(&frame),
                frame.payload.len(),
                frame.outcome.is_ok().then(|| frame.payload.to_vec()),
            )),
        };
        match character {
            Some(heard) => {
                this.finder.push(heard.data as u8, heard.parity_error || heard.framing_error, &mut report)
            }
            None if is_cut_off || (this.owes_timeout && this.listener.has_rested(self.timeout)) => {
                this.finder.timeout(&mut report)
            }
            None => return,
        }
        this.owes_timeout = character.is_some() || (is_cut_off && this.owes_timeout);
        // The core's stated latency allows for one step of a search.
        this.searches_until =
            this.searches_until.max(expect.clock()) + self.pace * (this.finder.steps() - steps);
        let delay = this.searches_until - self.pace - expect.clock();
        frames
            .into_iter()
            .for_each(|(status, length, payload)| arrivals.end_after(delay, status, length, payload, expect));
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
        self.synchroniser.reset();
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
        let is_cut_off = std::mem::replace(&mut self.was_driving, is_driving) && is_shared && !is_driving;
        self.receive(pins.is_high("rxd") || (is_shared && is_driving), is_cut_off, expect);
        self.arrivals.clock(pins, expect);

        self.monitor.clock(pins, expect);
        let is_heard =
            self.endpoint.waits_for_quiet() && !self.receiving.listener.has_rested(Pause::default());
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

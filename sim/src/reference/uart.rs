//! References for the serial line's two ends.

use super::synchroniser::Synchroniser;
use super::{LineMonitor, Reference};
use crate::{Beat, Expect, Pins};
use lrc_hdl::Latency;
use lrc_hdl::model::uart::{Character, Line, Listener};
use std::collections::VecDeque;

/// `clocks_per_bit` rests at the slowest rate.
pub(super) fn resting_rate(line: Line, port: &str) -> Option<u64> {
    (port == "clocks_per_bit").then_some(line.clocks_per_bit.into())
}

pub(crate) struct Tx {
    line: Line,
    has_de: bool,
    monitor: LineMonitor,
}

impl Tx {
    pub fn new(line: Line, has_de: bool, has_baud_port: bool) -> Self {
        Self { line, has_de, monitor: LineMonitor::new(line, 1).with_ports(has_de, has_baud_port) }
    }

    /// Ready must be back before a character's last stop bit ends, or a gap would open.
    pub fn longest_wait(&self) -> u64 {
        self.line.clocks_per_character() + 2 + u64::from(self.has_de) * u64::from(self.line.clocks_per_bit)
    }
}

impl Reference for Tx {
    fn reset(&mut self) {
        self.monitor.reset();
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        self.monitor.clock(pins, expect);
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        self.monitor.queue(beat.row().data);
        expect.gap(self.longest_wait());
    }

    fn resting_value(&self, port: &str) -> Option<u64> {
        resting_rate(self.line, port)
    }

    fn is_busy(&self) -> bool {
        self.monitor.is_busy()
    }

    fn patience(&self) -> u64 {
        2 * self.line.clocks_per_character()
    }
}

/// What the model made of one clock.
#[derive(Clone, Copy, Default)]
struct Heard {
    character: Option<Character>,
    is_quiet: bool,
    /// The rate has changed in this silence, so the length of one of its bit times is not known.
    is_uncertain: bool,
}

pub(crate) struct Rx {
    line: Line,
    idle_bits: usize,
    latency: Latency,
    /// What `clocks_per_bit` last was, if there is such a port.
    rate: Option<u64>,
    is_uncertain: bool,
    synchroniser: Synchroniser,
    listener: Listener,
    /// The model is ahead of the circuit by the length of this.
    heard: VecDeque<Heard>,
    lost_one: bool,
    owes_idle: bool,
    overrun: bool,
    /// What `idle` must be on the next clock, if that is known.
    idle: Option<bool>,
}

impl Rx {
    pub fn new(line: Line, idle_bits: usize, has_baud_port: bool, latency: Latency) -> Self {
        let bit = line.clocks_per_bit as usize;
        let model_latency =
            line.shortest_pulse() as usize - 1 + (bit - 1) / 2 + line.format.first_stop_bit() * bit;
        let heard = vec![Heard::default(); latency.status.unwrap_or(0) - model_latency].into();
        Self {
            line,
            idle_bits,
            latency,
            rate: has_baud_port.then_some(0),
            is_uncertain: false,
            synchroniser: Synchroniser::new(),
            listener: Listener::new(line),
            heard,
            lost_one: false,
            owes_idle: false,
            overrun: false,
            idle: Some(false),
        }
    }
}

impl Reference for Rx {
    fn reset(&mut self) {
        self.synchroniser.reset();
        let fresh = Self::new(self.line, self.idle_bits, self.rate.is_some(), self.latency);
        *self = Self { synchroniser: self.synchroniser, ..fresh };
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        if let Some(rate) = &mut self.rate {
            let now = pins.value("clocks_per_bit").low();
            self.is_uncertain = (self.is_uncertain || *rate != now) && !self.listener.is_receiving();
            *rate = now;
            self.listener.follow_rate(now as u32);
        }
        let character = self.synchroniser.pass(pins.is_high("rxd"), &mut self.listener);
        let is_quiet = self.listener.quiet_bits() >= self.idle_bits;
        self.heard.push_back(Heard { character, is_quiet, is_uncertain: self.is_uncertain });
        let Heard { character, is_quiet, is_uncertain } = self.heard.pop_front().unwrap_or_default();
        expect.now("parity_error", character.is_some_and(|character| character.parity_error));
        expect.now("framing_error", character.is_some_and(|character| character.framing_error));
        expect.now("overrun_error", std::mem::take(&mut self.overrun));
        let is_idle = self.idle.unwrap_or(self.owes_idle && pins.is_high("idle"));
        expect.now("idle", is_idle);
        self.owes_idle &= !is_idle;
        self.idle = (!is_uncertain && !self.is_uncertain)
            .then_some(self.owes_idle && is_quiet && !pins.is_high("m_axis_tvalid"));
        self.owes_idle |= character.is_some();
        if let Some(character) = character {
            self.overrun = pins.is_high("m_axis_tvalid") && !pins.is_high("m_axis_tready");
            if !self.overrun {
                let is_damaged = character.parity_error || character.framing_error || self.lost_one;
                expect.beat(Beat::word(character.data, false).with_user(is_damaged), Some(1));
            }
            self.lost_one = self.overrun;
        }
    }

    fn resting_value(&self, port: &str) -> Option<u64> {
        resting_rate(self.line, port)
    }

    fn is_busy(&self) -> bool {
        self.listener.is_receiving() || self.heard.iter().any(|heard| heard.character.is_some())
    }
}

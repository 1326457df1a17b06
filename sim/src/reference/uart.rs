//! References for the serial line's two ends.

use super::Reference;
use crate::{Beat, Expect, Pins};
use lrc_hdl::Latency;
use lrc_hdl::model::uart::{Character, Line, Listener};
use std::collections::VecDeque;

/// Checks a `txd` pin clock by clock against the characters that it should carry.
pub struct LineMonitor {
    line: Line,
    /// Clocks that a character may take to reach the transmitter.
    lead: u64,
    /// Each character, and the clock on which it was queued.
    queued: VecDeque<(u32, u64)>,
    /// The levels of the character on the line, and the clocks that it has lasted.
    sending: Option<(Vec<bool>, u64)>,
    clock: u64,
}

impl LineMonitor {
    /// A character may take up to `lead` clocks, and one bit time, from [`queue`](Self::queue) to
    /// the line. One that has waited that long must follow the one before with no gap.
    pub fn new(line: Line, lead: u64) -> Self {
        Self { line, lead, queued: VecDeque::new(), sending: None, clock: 0 }
    }

    /// `data` must go out next.
    pub fn queue(&mut self, data: u32) {
        self.queued.push_back((data, self.clock));
    }

    /// Call this on every clock.
    pub fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        self.clock = expect.clock();
        let bit = u64::from(self.line.clocks_per_bit);
        if self.sending.is_none()
            && let Some(&(data, since)) = self.queued.front()
            && (!pins.is_high("txd") || self.clock >= since + self.lead + bit)
        {
            self.sending = Some((self.line.format.levels(data), 0));
            self.queued.pop_front();
        }
        let Some((levels, elapsed)) = &mut self.sending else { return expect.now("txd", true) };
        expect.now("txd", levels[(*elapsed / bit) as usize]);
        *elapsed += 1;
        self.sending.take_if(|(_, elapsed)| *elapsed == self.line.clocks_per_character());
    }

    /// Some character has yet to finish.
    pub fn is_busy(&self) -> bool {
        self.sending.is_some() || !self.queued.is_empty()
    }

    /// Forgets every character.
    pub fn reset(&mut self) {
        *self = Self::new(self.line, self.lead);
    }
}

pub(crate) struct Tx(pub LineMonitor);

impl Reference for Tx {
    fn reset(&mut self) {
        self.0.reset();
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        self.0.clock(pins, expect);
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        self.0.queue(beat.row().data);
        // Ready must be back before this character's last stop bit ends, or a gap would open.
        expect.gap(self.0.line.clocks_per_character() + 2);
    }

    fn is_busy(&self) -> bool {
        self.0.is_busy()
    }

    fn patience(&self) -> u64 {
        2 * self.0.line.clocks_per_character()
    }
}

/// What the model made of one clock.
#[derive(Clone, Copy, Default)]
struct Heard {
    character: Option<Character>,
    is_quiet: bool,
}

pub(crate) struct Rx {
    line: Line,
    idle_bits: usize,
    latency: Latency,
    listener: Listener,
    /// The model is ahead of the circuit by the length of this.
    heard: VecDeque<Heard>,
    lost_one: bool,
    owes_idle: bool,
    overrun: bool,
    idle: bool,
}

impl Rx {
    pub fn new(line: Line, idle_bits: usize, latency: Latency) -> Self {
        let bit = line.clocks_per_bit as usize;
        let model_latency =
            line.shortest_pulse() as usize - 1 + (bit - 1) / 2 + line.format.first_stop_bit() * bit;
        let heard = vec![Heard::default(); latency.status.unwrap_or(0) - model_latency].into();
        Self {
            line,
            idle_bits,
            latency,
            listener: Listener::new(line),
            heard,
            lost_one: false,
            owes_idle: false,
            overrun: false,
            idle: false,
        }
    }
}

impl Reference for Rx {
    fn reset(&mut self) {
        *self = Self::new(self.line, self.idle_bits, self.latency);
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        let character = self.listener.clock(pins.is_high("rxd"));
        self.heard.push_back(Heard { character, is_quiet: self.listener.quiet_bits() >= self.idle_bits });
        let Heard { character, is_quiet } = self.heard.pop_front().unwrap_or_default();
        expect.now("parity_error", character.is_some_and(|character| character.parity_error));
        expect.now("framing_error", character.is_some_and(|character| character.framing_error));
        expect.now("overrun_error", std::mem::take(&mut self.overrun));
        expect.now("idle", self.idle);
        self.idle = self.owes_idle && is_quiet && !pins.is_high("m_axis_tvalid");
        self.owes_idle = character.is_some() || (self.owes_idle && !self.idle);
        if let Some(character) = character {
            self.overrun = pins.is_high("m_axis_tvalid") && !pins.is_high("m_axis_tready");
            if !self.overrun {
                let is_damaged = character.parity_error || character.framing_error || self.lost_one;
                expect.beat(Beat::word(character.data, false).with_user(is_damaged), Some(1));
            }
            self.lost_one = self.overrun;
        }
    }

    fn is_busy(&self) -> bool {
        self.listener.is_receiving() || self.heard.iter().any(|heard| heard.character.is_some())
    }
}

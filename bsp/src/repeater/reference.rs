//! Checks the repeater at its pins.

use super::Repeater;
use super::echo::{Echo, Judgement};
use super::panel::has_few_leds;
use crate::Board;
use lrc_hdl::model::uart::{Character, Listener, Pause};
use lrc_sim::{Expect, LineMonitor, Pins, Reference};

/// Clocks for a character to cross the design. A frame that is stored again before it is sent takes four clocks a byte.
const CROSSING: u64 = 1152;
const STORING: u64 = 5;

/// More clocks than a step of a search takes.
const STEP: u64 = 12;

pub(super) struct AtPins {
    design: Repeater,
    listener: Listener,
    owes_quiet: bool,
    echo: Echo,
    monitor: LineMonitor,
    /// The clocks for which the line must rest before a frame, and whether that counts from what was heard too.
    gap: Option<(u64, bool)>,
    /// The next frame need not have begun before this clock.
    held_until: u64,
    /// The most characters in a reply so far.
    longest: u64,
    /// The design, and its LEDs, have caught up with the model by these clocks.
    searches_until: u64,
    leds_settle: u64,
    clock: u64,
}

impl AtPins {
    pub fn new(design: &Repeater) -> Self {
        let slack = if design.endpoint().is_some() { 4 * u64::from(design.line.clocks_per_bit) } else { 0 };
        Self {
            design: design.clone(),
            listener: Listener::new(design.line),
            owes_quiet: design.job.ends_in_silence(),
            echo: Echo::new(&design.job, design.line),
            monitor: LineMonitor::new(design.line, CROSSING + slack),
            gap: design.endpoint().map(|endpoint| (design.gap_clocks(), endpoint.waits_for_quiet())),
            held_until: design.gap_clocks(),
            longest: 0,
            searches_until: 0,
            leds_settle: 0,
            clock: 0,
        }
    }

    fn hear(&mut self, heard: Option<Character>) {
        let (shown, steps) = (self.echo.judgement, self.echo.steps());
        let replies =
            self.echo.reply(heard.map(|heard| (heard.data, heard.parity_error || heard.framing_error)));
        self.searches_until = self.searches_until.max(self.clock) + STEP * (self.echo.steps() - steps);
        if shown != self.echo.judgement || self.echo.steps() > steps + 1 {
            self.leds_settle = self.searches_until + 32;
        }
        let mask = (1 << self.design.line.format.data_bits) - 1;
        for reply in replies {
            let characters = reply.iter().map(|character| character & mask);
            if self.gap.is_none() {
                characters.for_each(|character| self.monitor.queue(character));
            } else {
                self.monitor.queue_frame(characters);
                self.longest = self.longest.max(reply.len() as u64);
                self.held_until = self.held_until.max(self.searches_until + STORING * self.longest);
            }
        }
    }

    /// The LEDs that must be lit, and the one that blinks.
    fn lit(&self) -> (u64, u64) {
        match (has_few_leds(&self.design.board), self.echo.judgement) {
            (false, None) => (0, 0b0001),
            (false, Some(Judgement::Good)) => (0b0010, 0b0001),
            (false, Some(Judgement::Corrected)) => (0b0100, 0b0001),
            (false, Some(Judgement::Bad)) => (0b1000, 0b0001),
            (true, None) => (0, 0b10),
            (true, Some(Judgement::Good)) => (0b10, 0),
            (true, Some(Judgement::Corrected)) => (0b11, 0),
            (true, Some(Judgement::Bad)) => (0b01, 0),
        }
    }
}

impl Reference for AtPins {
    fn reset(&mut self) {
        let held_until = self.clock + 32 + self.design.gap_clocks();
        *self =
            Self { leds_settle: self.clock + 32, held_until, clock: self.clock, ..Self::new(&self.design) };
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        self.clock = expect.clock();
        let Board { has_button, leds, leds_active_low, .. } = self.design.board;
        if has_button && !pins.is_high("rst_n") {
            return self.reset();
        }
        let heard = self.listener.clock(pins.is_high("rxd"));
        let is_quiet = self.owes_quiet && self.listener.quiet_bits() >= self.design.quiet_bits;
        if heard.is_some() || is_quiet {
            self.hear(heard);
            self.owes_quiet = heard.is_some();
        }
        if let Some((gap, waits_for_quiet)) = self.gap {
            if self.monitor.is_sending() || (waits_for_quiet && !self.listener.has_rested(Pause::default())) {
                self.held_until = self.held_until.max(self.clock + gap + STORING * self.longest);
            }
            self.monitor.hold_frames(self.clock < self.held_until);
        }
        self.monitor.clock(pins, expect);
        if leds > 0 && self.clock >= self.leds_settle {
            let (lit, blinking) = self.lit();
            let level = if leds_active_low { !lit } else { lit };
            expect.now("led", ((level & !blinking) | (pins.value("led").low() & blinking)) % (1 << leds));
        }
    }

    fn is_busy(&self) -> bool {
        self.listener.is_receiving() || self.monitor.is_busy()
    }
}

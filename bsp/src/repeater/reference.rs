//! Checks the repeater at its pins.

use super::Repeater;
use super::echo::{Echo, Judgement};
use super::panel::is_cramped;
use crate::Board;
use lrc_hdl::model::uart::Listener;
use lrc_sim::{Expect, LineMonitor, Pins, Reference};
use std::collections::VecDeque;

/// Clocks for a character to cross the design. A counted frame of 258 takes two clocks a byte.
const CROSSING: u64 = 640;

pub(super) struct AtPins {
    design: Repeater,
    listener: Listener,
    owes_quiet: bool,
    echo: Echo,
    /// Replies that wait for the line to have rested, and the clock by which it has.
    replies: VecDeque<Vec<u32>>,
    rested: u64,
    monitor: LineMonitor,
    /// The LEDs have caught up with the model by this clock.
    leds_settle: u64,
    clock: u64,
}

impl AtPins {
    pub fn new(design: &Repeater) -> Self {
        let slack = if design.job.ends_in_silence() { 4 * u64::from(design.line.clocks_per_bit) } else { 0 };
        let (listener, monitor) =
            (Listener::new(design.line), LineMonitor::new(design.line, CROSSING + slack));
        Self {
            design: design.clone(),
            listener,
            owes_quiet: false,
            echo: Echo::new(&design.job),
            replies: VecDeque::new(),
            rested: 0,
            monitor,
            leds_settle: 0,
            clock: 0,
        }
    }

    /// The LEDs that must be lit, and the one that blinks.
    fn lit(&self) -> (u64, u64) {
        match (is_cramped(&self.design.board), self.echo.judgement) {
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
        *self = Self { leds_settle: self.clock + 32, clock: self.clock, ..Self::new(&self.design) };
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
            let shown = self.echo.judgement;
            let reply =
                self.echo.reply(heard.map(|heard| (heard.data, heard.parity_error || heard.framing_error)));
            self.replies.extend((!reply.is_empty()).then_some(reply));
            self.owes_quiet = heard.is_some();
            if shown != self.echo.judgement {
                self.leds_settle = self.clock + 32;
            }
        }
        if self.monitor.is_busy() && self.design.job.ends_in_silence() {
            self.rested = self.clock + self.design.silence_clocks();
        }
        if self.clock >= self.rested {
            let mask = (1 << self.design.line.format.data_bits) - 1;
            self.replies
                .pop_front()
                .into_iter()
                .flatten()
                .for_each(|character| self.monitor.queue(character & mask));
        }
        self.monitor.clock(pins, expect);
        if leds > 0 && self.clock >= self.leds_settle {
            let (lit, blinking) = self.lit();
            let level = if leds_active_low { !lit } else { lit };
            expect.now("led", ((level & !blinking) | (pins.value("led").low() & blinking)) % (1 << leds));
        }
    }

    fn is_busy(&self) -> bool {
        self.listener.is_receiving() || self.monitor.is_busy() || !self.replies.is_empty()
    }
}

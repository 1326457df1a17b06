//! The reference receiver of characters.

use super::{FEWEST_CLOCKS_A_BIT, Line, Pause};
use crate::model::usable;

/// A character as it was received.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Character {
    /// Its data bits.
    pub data: u32,
    /// Its parity bit did not fit.
    pub parity_error: bool,
    /// Its stop bit was low.
    pub framing_error: bool,
}

/// The reference receiver. It sees the line's level once a clock.
#[derive(Clone, Debug)]
pub struct Listener {
    line: Line,
    /// The line with its glitches removed, and how long the pin has disagreed with that.
    level: bool,
    disagreed: u32,
    until_sample: u32,
    /// The levels read so far, during a character.
    samples: Option<Vec<bool>>,
    quiet_bits: usize,
    quiet_clocks: u64,
}

impl Listener {
    /// A receiver on an idle line.
    ///
    /// # Panics
    /// If the line is not [valid](Line::validated).
    pub fn new(line: Line) -> Self {
        Self {
            line: usable(line.validated()),
            level: true,
            disagreed: 0,
            until_sample: line.clocks_per_bit,
            samples: None,
            quiet_bits: 0,
            quiet_clocks: 0,
        }
    }

    /// A character has begun and not ended.
    pub fn is_receiving(&self) -> bool {
        self.samples.is_some()
    }

    /// Whole bit times for which the line has been idle.
    pub fn quiet_bits(&self) -> usize {
        self.quiet_bits
    }

    /// The line has been idle for all of `pause`.
    pub fn has_rested(&self, pause: Pause) -> bool {
        self.quiet_clocks >= pause.clocks(self.line).max(1) && self.quiet_bits >= pause.bits as usize
    }

    /// Changes the rate to 8 clocks a bit or more, unless a character has begun. Call it on every clock.
    pub fn follow_rate(&mut self, clocks_per_bit: u32) {
        if !self.is_receiving() {
            let old =
                std::mem::replace(&mut self.line.clocks_per_bit, clocks_per_bit.max(FEWEST_CLOCKS_A_BIT));
            self.until_sample = (self.until_sample + self.line.clocks_per_bit).saturating_sub(old).max(1);
        }
    }

    /// Takes one clock's level. Gives a character in the middle of its stop bit.
    pub fn clock(&mut self, pin: bool) -> Option<Character> {
        let was_high = self.level;
        self.disagreed = if pin == self.level { 0 } else { self.disagreed + 1 };
        if self.disagreed >= self.line.shortest_pulse() {
            (self.level, self.disagreed) = (pin, 0);
        }
        self.until_sample -= 1;
        if self.samples.is_none() && was_high && !self.level {
            (self.samples, self.until_sample) = (Some(vec![]), (self.line.clocks_per_bit - 1) / 2);
        }
        let is_quiet = self.samples.is_none() && self.level;
        self.quiet_bits = if is_quiet { self.quiet_bits + usize::from(self.until_sample == 0) } else { 0 };
        self.quiet_clocks = if is_quiet { self.quiet_clocks + 1 } else { 0 };
        if self.until_sample > 0 {
            return None;
        }
        self.until_sample = self.line.clocks_per_bit;
        let format = self.line.format;
        self.samples.as_mut()?.push(self.level);
        let samples =
            self.samples.take_if(|samples| samples[0] || samples.len() > format.first_stop_bit())?;
        let data = (0..format.data_bits)
            .map(|bit| samples.get(1 + bit).map(|high| u32::from(*high) << bit))
            .sum::<Option<u32>>()?;
        let parity_error =
            format.parity.is_some_and(|parity| parity.bit(data) != samples[1 + format.data_bits]);
        Some(Character { data, parity_error, framing_error: !self.level })
    }
}

//! The transmitter's back end: fills in each frame's check, and spells bytes in hex.

use crate::Error;
use crate::cores::check::engine::{Engine, engine};
use crate::cores::parts::Delay;
use crate::model::Check;
use rust_hdl::prelude::*;

/// An order for one line character.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Glyph {
    pub byte: Bits<8>,
    /// Send the frame's check in place of `byte`.
    pub is_check: Bit,
    /// Send the high hex digit; the next glyph must ask for the low one.
    pub is_high_digit: Bit,
    pub is_low_digit: Bit,
    pub last: Bit,
    /// With `last`: none of this frame may reach the line.
    pub withhold: Bit,
    /// What this adds to the check; zero for nothing.
    pub covered: Bits<8>,
}

#[derive(LogicBlock)]
pub(super) struct Sealer {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub glyph: Signal<In, Glyph>,
    /// With a check: send it inverted.
    pub spoil: Signal<In, Bit>,
    pub line_valid: Signal<Out, Bit>,
    /// Its `byte` is now the character itself.
    pub line: Signal<Out, Glyph>,
    ordered: Delay<Glyph>,
    engine: Engine<8>,
    waiting: Delay<Glyph>,
    spoiling: Delay<Bit>,
    filled: Delay<Glyph>,
    nibble: Signal<Local, Bits<8>>,
    spelt: Delay<Glyph>,
    _latency: usize,
}

impl Sealer {
    pub fn new(check: Check) -> Result<Self, Error> {
        let (engine, latency) = engine(check)?;
        Ok(assemble!(
            Self {
                ordered: Delay::new(1),
                engine,
                waiting: Delay::new(latency),
                spoiling: Delay::new(latency + 1),
                filled: Delay::new(1),
                spelt: Delay::new(1),
                _latency: latency + 3,
            },
            [clock, rst, enable, valid, glyph, spoil, line_valid, line, nibble]
        ))
    }

    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for Sealer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ordered, engine, waiting, spoiling, filled, spelt);
        self.ordered.rst.next = self.rst.val();
        self.ordered.enable.next = self.enable.val();
        self.ordered.valid.next = self.valid.val();
        self.ordered.payload.next = self.glyph.val();
        self.spoiling.rst.next = self.rst.val();
        self.spoiling.enable.next = self.enable.val();
        self.spoiling.valid.next = self.spoil.val();
        self.spoiling.payload.next = false;

        comment!("A frame that has no check still ends the running one.");
        self.engine.rst.next = self.rst.val();
        self.engine.enable.next = self.enable.val();
        self.engine.valid.next = self.ordered.late_valid.val();
        self.engine.data.next = self.ordered.late.val().covered;
        self.engine.keep.next = 1.into();
        self.engine.last.next = self.ordered.late.val().is_check || self.ordered.late.val().last;
        self.waiting.rst.next = self.rst.val();
        self.waiting.enable.next = self.enable.val();
        self.waiting.valid.next = self.ordered.late_valid.val();
        self.waiting.payload.next = self.ordered.late.val();

        comment!("Fill in the check. A low digit reuses the byte before it.");
        self.filled.rst.next = self.rst.val();
        self.filled.enable.next = self.enable.val();
        self.filled.valid.next = self.waiting.late_valid.val();
        self.filled.payload.next = self.waiting.late.val();
        if self.waiting.late.val().is_low_digit {
            self.filled.payload.next.byte = self.filled.late.val().byte;
        } else if self.waiting.late.val().is_check {
            if self.spoiling.late_valid.val() {
                self.filled.payload.next.byte = !bit_cast::<8, 64>(self.engine.check.val());
            } else {
                self.filled.payload.next.byte = bit_cast::<8, 64>(self.engine.check.val());
            }
        }

        comment!("Spell hex digits in upper case.");
        self.spelt.rst.next = self.rst.val();
        self.spelt.enable.next = self.enable.val();
        self.spelt.valid.next = self.filled.late_valid.val();
        self.spelt.payload.next = self.filled.late.val();
        if self.filled.late.val().is_low_digit {
            self.nibble.next = self.filled.late.val().byte & 0xf;
        } else {
            self.nibble.next = self.filled.late.val().byte >> 4;
        }
        if self.filled.late.val().is_high_digit || self.filled.late.val().is_low_digit {
            if self.nibble.val().get_bit(3) && (self.nibble.val() & 6).any() {
                self.spelt.payload.next.byte = ((self.nibble.val() - 1) & 7) | 0x40;
            } else {
                self.spelt.payload.next.byte = self.nibble.val() | 0x30;
            }
        }
        self.line_valid.next = self.spelt.late_valid.val();
        self.line.next = self.spelt.late.val();
    }
}

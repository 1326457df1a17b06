//! Writes each byte as one character or two: as it is, in hex, or after an escape.

use super::classifier::OneOf;
use crate::Optimize;
use crate::cores::parts::{Control, Delay, Pace, Register, Sink, Source, constant};
use crate::model::protocol::{Coding, Rules};
use rust_hdl::prelude::*;

/// A byte, and how to write it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Coded {
    pub byte: Bits<8>,
    pub is_hex: Bit,
    /// It must not be taken for a control character.
    pub is_data: Bit,
    /// It is an opener or a closer.
    pub is_control: Bit,
    pub last: Bit,
    pub is_withheld: Bit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct LineCharacter {
    pub byte: Bits<8>,
    pub last: Bit,
    /// With `last`: none of this frame may reach the line.
    pub is_withheld: Bit,
}

part! {
    /// For a raw frame it is a wire.
    pub(super) struct LineCoder {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        /// Holds the stages before it while the first of two characters goes.
        pub pace: Pace,
        pub sink: Sink<Coded>,
        pub source: Source<LineCharacter>,
        reserved: OneOf,
        is_escaped: Signal<Local, Bit>,
        is_first_of_two: Signal<Local, Bit>,
        nibble: Signal<Local, Bits<8>>,
        at_second: Register<Bit>,
        spelt: Delay<LineCharacter>,
        doubles: Constant<Bit>,
        escape: Constant<Bits<8>>,
        escape_xor: Constant<Bits<8>>,
    }
}

impl LineCoder {
    pub fn new(rules: &Rules, optimize: Optimize) -> Self {
        let is_raw = rules.coding == Coding::Raw && !rules.has_hex_check();
        assemble!(LineCoder {
            reserved: OneOf::new(&rules.escaped_bytes()),
            spelt: Delay::new(optimize.choose(usize::from(!is_raw), 0)),
            doubles: Constant::new(rules.coding == Coding::Doubled),
            escape: constant(rules.escape),
            escape_xor: constant(rules.escape_xor),
        })
    }

    pub fn latency(&self) -> usize {
        self.spelt.latency()
    }
}

impl Logic for LineCoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, spelt);
        dff_setup!(self, clock, at_second);
        Control::link(&mut self.control, &mut self.spelt.control);
        Source::<LineCharacter>::link(&mut self.source, &mut self.spelt.source);

        comment!("A byte that takes two characters waits here for a clock.");
        self.reserved.octet.next = self.sink.beat.val().byte;
        self.is_escaped.next = (self.sink.beat.val().is_data && self.reserved.found.val())
            || (self.sink.beat.val().is_control && self.doubles.val());
        self.is_first_of_two.next = self.sink.valid.val()
            && !self.at_second.q.val()
            && (self.sink.beat.val().is_hex || self.is_escaped.val());
        self.pace.rst.next = self.control.rst.val();
        self.pace.enable.next = self.control.enable.val() && !self.is_first_of_two.val();
        self.pace.stall.next = self.control.stall.val() || self.is_first_of_two.val();
        if self.control.enable.val() {
            self.at_second.d.next = self.is_first_of_two.val();
        }

        comment!("Spell hex digits in upper case. Taking 9 from a letter by");
        comment!("XORs needs no carry chain.");
        if self.at_second.q.val() {
            self.nibble.next = self.sink.beat.val().byte & 0xf;
        } else {
            self.nibble.next = self.sink.beat.val().byte >> 4;
        }
        if self.sink.beat.val().is_hex {
            if self.nibble.val().get_bit(3) && (self.nibble.val() & 6).any() {
                self.spelt.sink.beat.next.byte =
                    ((self.nibble.val() ^ (!(self.nibble.val() << 1) & !(self.nibble.val() << 2))) & 7)
                        | 0x40;
            } else {
                self.spelt.sink.beat.next.byte = self.nibble.val() | 0x30;
            }
        } else if self.is_escaped.val() && !self.at_second.q.val() {
            self.spelt.sink.beat.next.byte = self.escape.val();
        } else if self.at_second.q.val() {
            self.spelt.sink.beat.next.byte = self.sink.beat.val().byte ^ self.escape_xor.val();
        } else {
            self.spelt.sink.beat.next.byte = self.sink.beat.val().byte;
        }
        self.spelt.sink.valid.next = self.sink.valid.val();
        self.spelt.sink.beat.next.last = self.sink.beat.val().last && !self.is_first_of_two.val();
        self.spelt.sink.beat.next.is_withheld = self.sink.beat.val().is_withheld;

        if self.control.rst.val() {
            self.at_second.d.next = false;
        }
    }
}

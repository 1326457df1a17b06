//! Follows a frame's own account of its length, and says which of its bytes the check covers.
//!
//! Two standards give their lengths in ways that no offset and mask can describe, so each has a
//! counter of its own: an ATR by a chain of indicator bytes, and FT1.2 by its opener.

mod atr;
mod fixed;
mod ft12;
mod length_field;

use crate::cores::parts::{Plug, Register, constant};
use crate::model::protocol::{End, Rules};
use rust_hdl::prelude::*;

#[derive(LogicInterface, Default)]
pub(super) struct Stepping {
    /// `octet` may be an opener. This outranks `step`.
    pub rewind: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    pub octet: Signal<In, Bits<8>>,
}

#[derive(LogicInterface, Default)]
struct CounterPorts {
    clock: Signal<In, Clock>,
    sink: Stepping,
    complete: Signal<Out, Bit>,
    has_check: Signal<Out, Bit>,
    faulty: Signal<Out, Bit>,
    covers: Signal<Out, Bit>,
}

part! {
    /// Its outputs hold from the end of the text until the next `rewind`, whatever else is stepped over.
    pub(super) struct Cursor {
        pub clock: Signal<In, Clock>,
        pub sink: Stepping,
        /// The step is over a byte that is known to be payload.
        pub is_payload: Signal<In, Bit>,
        /// Everything before the closer or check has been stepped over. Never, if the frame is not counted.
        pub complete: Signal<Out, Bit>,
        pub has_check: Signal<Out, Bit>,
        /// The length is one that the protocol forbids.
        pub faulty: Signal<Out, Bit>,
        /// The check covers the next payload byte.
        pub covers: Signal<Out, Bit>,
        counter: Plug<CounterPorts>,
        skipped: Register<Bits<32>>,
        is_counted: Constant<Bit>,
        to_skip: Constant<Bits<8>>,
    }
}

impl Cursor {
    pub fn new(rules: &Rules) -> Self {
        let counter = match rules.end {
            End::Length => Plug::new(length_field::LengthField::new(rules)),
            End::Fixed => Plug::new(fixed::FixedLength::new(rules.frame_bytes - rules.overhead())),
            End::Atr => Plug::new(atr::AnswerToReset::default()),
            End::Ft12 => Plug::new(ft12::Ft12::default()),
            End::Closer | End::Terminator | End::Silence => Plug::new(fixed::FixedLength::new(0)),
        };
        assemble!(Cursor {
            counter,
            skipped: Register::narrow(rules.skip_bytes, 0),
            is_counted: Constant::new(rules.end.is_counted()),
            to_skip: constant(rules.skip_bytes),
        })
    }
}

impl Logic for Cursor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, counter);
        dff_setup!(self, clock, skipped);
        Stepping::link(&mut self.sink, &mut self.counter.sink);
        self.complete.next = self.is_counted.val() && self.counter.complete.val();
        self.has_check.next = self.counter.has_check.val();
        self.faulty.next = self.counter.faulty.val();

        comment!("One bit is set for each byte that the check has left out.");
        self.covers.next = self.counter.covers.val()
            && ((((self.skipped.q.val() << 1) | 1) >> self.to_skip.val()) & 1).any();
        if self.sink.rewind.val() {
            self.skipped.d.next = 0.into();
        } else if self.sink.step.val() && self.is_payload.val() {
            self.skipped.d.next = (self.skipped.q.val() << 1) | 1;
        }
    }
}

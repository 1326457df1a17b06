//! Takes escapes and fillers out of a text.

use super::classifier::Character;
use crate::cores::parts::{Control, Register, Sink, constant};
use crate::model::protocol::{Coding, End, Rules};
use rust_hdl::prelude::*;

part! {
    /// For a raw or hex text with no fillers, it is a wire.
    pub(super) struct Unescaper {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: Sink<Character>,
        /// The frame is in a part that has escapes and fillers.
        pub is_active: Signal<In, Bit>,
        /// The character stands for nothing by itself.
        pub is_swallowed: Signal<Out, Bit>,
        /// Otherwise, what it stands for.
        pub token: Signal<Out, Character>,
        /// It is a doubled frame's control character, or nonsense.
        pub is_not_data: Signal<Out, Bit>,
        follows_escape: Signal<Local, Bit>,
        is_control: Signal<Local, Bit>,
        meaning: Signal<Local, Character>,
        was_escape: Register<Bit>,
        doubles: Constant<Bit>,
        has_escapes: Constant<Bit>,
        closer_ends_text: Constant<Bit>,
        opener_restarts: Constant<Bit>,
        escape_xor: Constant<Bits<8>>,
    }
}

impl Unescaper {
    pub fn new(rules: &Rules) -> Self {
        assemble!(Unescaper {
            doubles: Constant::new(rules.coding == Coding::Doubled),
            has_escapes: Constant::new(rules.coding.escapes()),
            closer_ends_text: Constant::new(rules.end == End::Closer),
            opener_restarts: Constant::new(rules.opener_restarts),
            escape_xor: constant(rules.escape_xor),
        })
    }
}

impl Logic for Unescaper {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_escape);
        self.follows_escape.next = self.is_active.val() && self.was_escape.q.val();
        if self.control.rst.val() {
            self.was_escape.d.next = false;
        } else if self.control.enable.val() {
            self.was_escape.d.next = (self.follows_escape.val() && !self.sink.valid.val())
                || (self.is_active.val()
                    && self.sink.valid.val()
                    && self.sink.beat.val().is_escape
                    && !self.was_escape.q.val());
        }

        comment!("In a doubled text an escape arms the next character. In an");
        comment!("escaped text it disarms it, unless it also changes it.");
        if self.doubles.val() {
            self.is_control.next = self.follows_escape.val() || !self.is_active.val();
            self.is_swallowed.next = (self.follows_escape.val() && self.sink.beat.val().is_filler)
                || (self.is_active.val() && !self.was_escape.q.val() && self.sink.beat.val().is_escape);
        } else {
            self.is_control.next = !self.follows_escape.val() || self.escape_xor.val().any();
            self.is_swallowed.next = self.is_active.val()
                && !self.was_escape.q.val()
                && (self.sink.beat.val().is_escape || self.sink.beat.val().is_filler);
        }
        self.is_not_data.next =
            self.doubles.val() && self.follows_escape.val() && !self.sink.beat.val().is_escape;
        self.meaning.next = self.sink.beat.val();
        self.meaning.next.is_opener = self.sink.beat.val().is_opener && self.is_control.val();
        self.meaning.next.is_closer = self.sink.beat.val().is_closer && self.is_control.val();
        if self.follows_escape.val() {
            self.meaning.next.byte = self.sink.beat.val().byte ^ self.escape_xor.val();
        }
        if self.has_escapes.val() {
            self.meaning.next.is_special = self.is_not_data.val()
                || (self.is_control.val()
                    && ((self.closer_ends_text.val() && self.sink.beat.val().is_closer)
                        || (self.opener_restarts.val() && self.sink.beat.val().is_opener)));
        }
        self.token.next = self.meaning.val();
    }
}

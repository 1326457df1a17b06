//! Takes named values out of payloads. It knows nothing of framing.
//!
//! ```text
//!  sink ─┬─► a Catcher for each piece of a value ─► its Latch ─► values
//!        └─► a Recogniser for each message ── accepts ──┴──────► valid
//! ```
//!
//! A value is caught as its bytes go by, and is shown only once the verdict says that the frame was good.

use super::placement::{Fixed, Piece, Placement};
use crate::cores::parts::{AtLeast, Label, Register, Sink, Tally, bits_for, constant, signals};
use crate::model::mask;
use crate::model::message::{Direction, Message, Messages};
use rust_hdl::prelude::*;

/// A payload as it goes by.
#[derive(LogicInterface, Default)]
struct Passing {
    clock: Signal<In, Clock>,
    rst: Signal<In, Bit>,
    /// The place of the next byte, which is `octet` when that comes.
    place: Signal<In, Bits<16>>,
    octet: Signal<In, Bits<8>>,
}

part! {
    struct Catcher {
        passing: Passing,
        /// The piece, where it lies in its value.
        piece: Signal<Out, Bits<64>>,
        caught: Register<Bits<8>>,
        place: Constant<Bits<16>>,
        lane: Constant<Bits<8>>,
        low: Constant<Bits<8>>,
        mask: Constant<Bits<8>>,
        label: Label,
    }
}

impl Catcher {
    fn new(piece: Piece) -> Self {
        assemble!(Catcher {
            place: constant(piece.place),
            lane: constant(piece.lane),
            low: constant(piece.low),
            mask: constant(mask(piece.bits)),
            label: Label::new(&format!("byte_{}", piece.place)),
        })
    }
}

impl Logic for Catcher {
    #[hdl_gen]
    fn update(&mut self) {
        self.caught.clock.next = self.passing.clock.val();
        self.piece.next = bit_cast::<64, 8>(self.caught.q.val()) << self.low.val();
        // The place moves on with the byte, so the last thing that is caught here is that byte.
        if self.passing.place.val() == self.place.val() {
            self.caught.d.next = (self.passing.octet.val() >> self.lane.val()) & self.mask.val();
        } else {
            self.caught.d.next = self.caught.q.val();
        }
    }
}

part! {
    struct Latch {
        passing: Passing,
        /// A bit for each message.
        accepts: Signal<In, Bits<32>>,
        value: Signal<Out, Bits<64>>,
        caught: Signal<Local, Bits<64>>,
        piece: Vec<Catcher>,
        shown: Register<Bits<64>>,
        message: Constant<Bits<8>>,
        label: Label,
    }
}

impl Latch {
    fn new(message: usize, port: &str, pieces: Vec<Piece>) -> Self {
        assemble!(Latch {
            piece: pieces.into_iter().map(Catcher::new).collect(),
            message: constant(message),
            label: Label::new(port),
        })
    }
}

impl Logic for Latch {
    #[hdl_gen]
    fn update(&mut self) {
        self.shown.clock.next = self.passing.clock.val();
        self.value.next = self.shown.q.val();
        self.caught.next = 0.into();
        for n in 0..self.piece.len() {
            Passing::link(&mut self.passing, &mut self.piece[n].passing);
            self.caught.next = self.caught.val() | self.piece[n].piece.val();
        }
        if self.passing.rst.val() {
            self.shown.d.next = 0.into();
        } else if self.accepts.val().get_bit(self.message.val().index()) {
            self.shown.d.next = self.caught.val();
        } else {
            self.shown.d.next = self.shown.q.val();
        }
    }
}

part! {
    /// Says whether the payload so far is one message, by its constants and its size.
    struct Recogniser {
        passing: Passing,
        has_byte: Signal<In, Bit>,
        restarts: Signal<In, Bit>,
        fits: Signal<Out, Bit>,
        is_wrong: Signal<Local, Bit>,
        differs: Register<Bit>,
        is_long_enough: AtLeast,
        places: Vec<Constant<Bits<16>>>,
        lanes: Vec<Constant<Bits<8>>>,
        octets: Vec<Constant<Bits<8>>>,
        size: Constant<Bits<16>>,
        checks_size: Constant<Bit>,
        may_be_longer: Constant<Bit>,
        label: Label,
    }
}

impl Recogniser {
    fn new(message: &Message, constants: &[Fixed], checks_size: bool) -> Self {
        assemble!(Recogniser {
            is_long_enough: AtLeast::new(message.payload_bytes()),
            places: constants.iter().map(|fixed| constant(fixed.place)).collect(),
            lanes: constants.iter().map(|fixed| constant(fixed.lanes)).collect(),
            octets: constants.iter().map(|fixed| constant(fixed.octet)).collect(),
            size: constant(message.payload_bytes()),
            checks_size: Constant::new(checks_size),
            may_be_longer: Constant::new(message.may_be_longer()),
            label: Label::new(message.name()),
        })
    }
}

impl Logic for Recogniser {
    #[hdl_gen]
    fn update(&mut self) {
        self.differs.clock.next = self.passing.clock.val();
        self.is_wrong.next = false;
        for n in 0..self.places.len() {
            self.is_wrong.next = self.is_wrong.val()
                || ((self.passing.place.val() == self.places[n].val())
                    && ((self.passing.octet.val() & self.lanes[n].val()) != self.octets[n].val()));
        }
        self.differs.d.next =
            !self.restarts.val() && (self.differs.q.val() || (self.has_byte.val() && self.is_wrong.val()));
        self.is_long_enough.value.next = bit_cast::<32, 16>(self.passing.place.val());
        self.fits.next = !self.differs.q.val()
            && (!self.checks_size.val()
                || (self.may_be_longer.val() && self.is_long_enough.holds.val())
                || (!self.may_be_longer.val() && (self.passing.place.val() == self.size.val())));
    }
}

part! {
    pub(crate) struct Unpacker {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub sink: Sink<Bits<8>>,
        /// Whether the frame is bad. It comes after the frame's last byte, and before the next frame's first.
        pub verdict: Sink<Bit>,
        pub values: Vec<Signal<Out, Bits<64>>>,
        /// One for each message.
        pub valid: Vec<Signal<Out, Bit>>,
        /// One clock for each good frame that is no message.
        pub is_unknown: Signal<Out, Bit>,
        restarts: Signal<Local, Bit>,
        is_good: Signal<Local, Bit>,
        fitting: Signal<Local, Bits<32>>,
        accepts: Signal<Local, Bits<32>>,
        place: Tally,
        accepted: Register<Bits<32>>,
        was_unknown: Register<Bit>,
        message: Vec<Recogniser>,
        value: Vec<Latch>,
        checks_size: Constant<Bit>,
        past_all: Constant<Bits<16>>,
    }
}

impl Unpacker {
    pub fn new(messages: &Messages) -> Self {
        let (received, checks_size) = (messages.going(Direction::Receive), messages.fixed_size().is_none());
        let past = |message: &Message| {
            message.payload_bytes() + usize::from(checks_size && !message.may_be_longer())
        };
        let past_all = messages.fixed_size().or(received.clone().map(past).max()).unwrap_or(0);
        let (mut message, mut value) = (vec![], vec![]);
        for (nth, each) in received.enumerate() {
            let Placement { values, constants } = Placement::of(each);
            message.push(Recogniser::new(each, &constants, checks_size));
            value.extend(values.into_iter().map(|(port, pieces)| Latch::new(nth, port, pieces)));
        }
        assemble!(Unpacker {
            values: signals(value.len()),
            valid: signals(message.len()),
            place: Tally::new(bits_for(past_all)),
            message,
            value,
            checks_size: Constant::new(checks_size),
            past_all: constant(past_all),
        })
    }
}

impl Logic for Unpacker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, place);
        dff_setup!(self, clock, accepted, was_unknown);

        comment!("Count the payload's bytes, until it is past every message.");
        self.restarts.next = self.rst.val() || self.verdict.valid.val();
        self.place.clear.next = self.restarts.val();
        self.place.step.next = self.sink.valid.val()
            && !(self.checks_size.val() && (self.place.value.val() | !self.past_all.val()).all());

        comment!("A good frame is the message whose constants and size it has.");
        self.is_good.next = self.verdict.valid.val() && !self.verdict.beat.val() && !self.rst.val();
        self.fitting.next = 0.into();
        self.accepts.next = 0.into();
        for n in 0..self.message.len() {
            self.message[n].passing.clock.next = self.clock.val();
            self.message[n].passing.rst.next = self.rst.val();
            self.message[n].passing.place.next = self.place.value.val();
            self.message[n].passing.octet.next = self.sink.beat.val();
            self.message[n].has_byte.next = self.sink.valid.val();
            self.message[n].restarts.next = self.restarts.val();
            self.fitting.next = self.fitting.val().replace_bit(n, self.message[n].fits.val());
            self.accepts.next =
                self.accepts.val().replace_bit(n, self.is_good.val() && self.message[n].fits.val());
            self.valid[n].next = self.accepted.q.val().get_bit(n);
        }
        self.accepted.d.next = self.accepts.val();
        self.was_unknown.d.next = self.is_good.val() && !self.fitting.val().any();
        self.is_unknown.next = self.was_unknown.q.val();

        for n in 0..self.value.len() {
            self.value[n].passing.clock.next = self.clock.val();
            self.value[n].passing.rst.next = self.rst.val();
            self.value[n].passing.place.next = self.place.value.val();
            self.value[n].passing.octet.next = self.sink.beat.val();
            self.value[n].accepts.next = self.accepts.val();
            self.values[n].next = self.value[n].value.val();
        }
    }
}

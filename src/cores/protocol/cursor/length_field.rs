//! Reads a length field, and counts it down.

use super::CounterPorts;
use crate::cores::parts::{Flat, Register, bits_for, constant, plugs_into};
use crate::model::ByteOrder;
use crate::model::protocol::Rules;
use rust_hdl::prelude::*;

part! {
    /// The adjustment takes no adder: the count stops at minus that, and not at zero.
    pub(super) struct LengthField {
        ports: Flat<CounterPorts>,
        at_opener: Signal<Local, Bit>,
        here: Signal<Local, Bits<32>>,
        octet: Signal<Local, Bits<32>>,
        length: Signal<Local, Bits<32>>,
        is_too_short: Signal<Local, Bit>,
        is_too_long: Signal<Local, Bit>,
        /// One bit, for the place of the latest byte. It falls off the top after the field.
        latest: Register<Bits<32>>,
        in_text: Register<Bit>,
        left: Register<Bits<32>>,
        finished: Register<Bit>,
        is_faulty: Register<Bit>,
        starts_in_opener: Constant<Bit>,
        first_place: Constant<Bits<8>>,
        last_place: Constant<Bits<8>>,
        first_byte_at: Constant<Bits<8>>,
        last_byte_at: Constant<Bits<8>>,
        from_first_byte: Constant<Bits<32>>,
        shift: Constant<Bits<8>>,
        mask: Constant<Bits<32>>,
        least: Constant<Bits<32>>,
        most: Constant<Bits<32>>,
        only_all_ones_is_too_long: Constant<Bit>,
        can_be_empty: Constant<Bit>,
        one_left: Constant<Bits<32>>,
    }
}

plugs_into!(impl[] LengthField => CounterPorts);

impl LengthField {
    pub fn new(rules: &Rules) -> Self {
        let (first_place, shift, adjust) =
            (rules.length_place(), rules.length_shift(), rules.length_adjust as isize);
        let (last_place, highest) =
            (first_place + rules.length_bytes - 1, usize::from(rules.length_mask >> shift));
        let width = bits_for(highest + adjust.max(0).unsigned_abs());
        let (first_byte_at, last_byte_at) = match (rules.length_bytes, rules.length_order) {
            (1, _) => (0, 0),
            (_, ByteOrder::Big) => (8, 0),
            (_, ByteOrder::Little) => (0, 8),
        };
        let from_first_byte =
            if rules.length_bytes == 2 { (0xff << first_byte_at >> shift) & highest } else { 0 };
        assemble!(LengthField {
            latest: Register::narrow(last_place, 0),
            left: Register::narrow(width, 0),
            starts_in_opener: Constant::new(first_place == 0),
            first_place: constant(first_place),
            last_place: constant(last_place),
            first_byte_at: constant(first_byte_at),
            last_byte_at: constant(last_byte_at),
            from_first_byte: constant(from_first_byte),
            shift: constant(shift),
            mask: constant(highest),
            least: constant((-adjust).max(0)),
            most: constant(rules.length_max),
            only_all_ones_is_too_long: Constant::new(rules.length_max + 1 >= highest),
            can_be_empty: Constant::new(adjust <= 0),
            one_left: constant((1 - adjust).rem_euclid(1 << width)),
        })
    }
}

impl Logic for LengthField {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, latest, in_text, left, finished, is_faulty);
        self.complete.next = self.finished.q.val();
        self.has_check.next = true;
        self.faulty.next = self.is_faulty.q.val();
        self.covers.next = true;

        comment!("The length, as it stands when the field's last byte comes.");
        self.at_opener.next = self.starts_in_opener.val() && self.sink.rewind.val();
        if self.at_opener.val() {
            self.here.next = 1.into();
        } else {
            self.here.next = self.latest.q.val() << 1;
        }
        self.octet.next = bit_cast::<32, 8>(self.sink.octet.val());
        self.length.next = (((self.octet.val() << self.last_byte_at.val()) >> self.shift.val())
            & self.mask.val())
            | (self.left.q.val() & self.from_first_byte.val());
        self.is_too_short.next = self.length.val() < self.least.val();
        if self.only_all_ones_is_too_long.val() {
            self.is_too_long.next =
                (self.length.val() == self.mask.val()) && (self.most.val() != self.mask.val());
        } else {
            self.is_too_long.next = self.length.val() > self.most.val();
        }

        comment!("Load it, and count it down.");
        if self.sink.step.val() || self.at_opener.val() {
            self.latest.d.next = self.here.val();
            if self.here.val().get_bit(self.last_place.val().index()) {
                self.left.d.next = self.length.val();
                self.in_text.d.next = true;
                self.finished.d.next = self.is_too_short.val()
                    || (self.can_be_empty.val() && (self.length.val() == self.least.val()));
                self.is_faulty.d.next = self.is_too_short.val() || self.is_too_long.val();
            } else {
                self.finished.d.next = self.finished.q.val()
                    || (self.in_text.q.val() && (self.left.q.val() == self.one_left.val()));
                if self.from_first_byte.val().any() && self.here.val().get_bit(self.first_place.val().index())
                {
                    self.left.d.next = ((self.octet.val() << self.first_byte_at.val()) >> self.shift.val())
                        & self.mask.val();
                } else {
                    self.left.d.next = self.left.q.val() - 1;
                }
            }
        }
        if self.sink.rewind.val() && self.last_place.val().any() {
            self.latest.d.next = 1.into();
            self.in_text.d.next = false;
            self.finished.d.next = false;
            self.is_faulty.d.next = false;
        }
    }
}

//! Keeps the bytes that are, or may turn out to be, a frame's check, and holds its text to its limits.

use crate::Optimize;
use crate::cores::parts::{Control, Delay, FreeRunning, Pace, Register, Timer, constant};
use crate::model::protocol::{Coding, Rules};
use rust_hdl::prelude::*;

part! {
    /// A unit is a byte, or one digit of a hex check at the end of a raw text.
    pub(super) struct Trailer {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        /// A text is about to start.
        pub clear: Signal<In, Bit>,
        pub is_text: Signal<In, Bit>,
        /// The unit is known to be part of the check.
        pub is_check: Signal<In, Bit>,
        /// A character has come where a low hex digit is due.
        pub is_low_digit: Signal<In, Bit>,
        pub unit: Signal<In, Bits<8>>,
        pub is_hex: Signal<In, Bit>,
        pub nibble: Signal<In, Bits<4>>,
        /// A unit of text now shows `oldest` to be payload.
        pub releases: Signal<Out, Bit>,
        pub oldest: Signal<Out, Bits<8>>,
        /// The text could end here.
        pub can_end: Signal<Out, Bit>,
        pub is_full: Signal<Out, Bit>,
        /// The check, with its first byte highest.
        pub carried: Signal<Out, Bits<64>>,
        shifts: Signal<Local, Bit>,
        counted: Signal<Local, Bits<64>>,
        held: Register<Bits<128>>,
        digits: Register<Bits<64>>,
        /// A bit for each of the latest units that is a hex digit, and for each unit so far.
        hex_run: Register<Bits<64>>,
        seen: Register<Bits<64>>,
        free: FreeRunning,
        cleared: Delay<Bit>,
        stepped: Delay<Bit>,
        units: Timer,
        holds_back: Constant<Bit>,
        holds_digits: Constant<Bit>,
        has_hex_text: Constant<Bit>,
        has_limit: Constant<Bit>,
        held_back: Constant<Bits<8>>,
        least: Constant<Bits<8>>,
        oldest_at: Constant<Bits<8>>,
        held_mask: Constant<Bits<128>>,
        check_mask: Constant<Bits<64>>,
    }
}

impl Trailer {
    pub fn new(rules: &Rules, optimize: Optimize) -> Self {
        let (held_back, bytes) = (rules.held_back(), rules.check.bytes());
        let slots = held_back.max(bytes);
        let least = held_back + if rules.end.is_counted() { 0 } else { rules.least_text() };
        let limit = rules.most_text().map(|most| most + held_back - 1);
        // A hex byte takes two clocks, so its count can run a clock late, clear of the framing logic.
        let lateness = optimize.choose(usize::from(rules.coding == Coding::Hex), 0);
        assemble!(Trailer {
            hex_run: Register::narrow(held_back, 0),
            seen: Register::narrow(least, 0),
            cleared: Delay::new(lateness),
            stepped: Delay::new(lateness),
            units: Timer::new(limit.unwrap_or(0)),
            holds_back: Constant::new(held_back > 0),
            holds_digits: Constant::new(held_back > bytes),
            has_hex_text: Constant::new(rules.coding == Coding::Hex),
            has_limit: Constant::new(limit.is_some()),
            held_back: constant(held_back),
            least: constant(least),

            oldest_at: constant(8 * (slots - 1)),
            held_mask: Constant::new((u128::MAX >> (128 - 8 * slots)).to_bits()),
            check_mask: constant(crate::model::mask(8 * bytes)),
        })
    }
}

impl Logic for Trailer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, cleared, stepped, units);
        dff_setup!(self, clock, held, digits, hex_run, seen);
        self.free.rst.next = self.control.rst.val();
        Pace::join(&mut self.free.pace, &mut self.cleared.control);
        Pace::join(&mut self.free.pace, &mut self.stepped.control);

        comment!("Where only the end shows which bytes were the check, a byte");
        comment!("is payload once a whole check's worth has followed it.");
        if self.holds_back.val() && self.has_hex_text.val() {
            // If it is no digit the frame is bad, and what is held no longer matters.
            self.shifts.next = self.is_low_digit.val();
        } else {
            self.shifts.next = self.is_check.val() || (self.holds_back.val() && self.is_text.val());
        }
        if self.control.enable.val() && self.shifts.val() {
            self.held.d.next =
                ((self.held.q.val() << 8) | bit_cast::<128, 8>(self.unit.val())) & self.held_mask.val();
            self.digits.d.next =
                ((self.digits.q.val() << 4) | bit_cast::<64, 4>(self.nibble.val())) & self.check_mask.val();
            if self.is_hex.val() {
                self.hex_run.d.next = (self.hex_run.q.val() << 1) | 1;
            } else {
                self.hex_run.d.next = 0.into();
            }
        }
        if self.control.enable.val() && self.clear.val() {
            self.seen.d.next = 0.into();
        } else if self.control.enable.val() && self.is_text.val() {
            self.seen.d.next = (self.seen.q.val() << 1) | 1;
        }
        self.counted.next = (self.seen.q.val() << 1) | 1;
        self.releases.next = self.counted.val().get_bit(self.held_back.val().index());
        self.can_end.next = self.counted.val().get_bit(self.least.val().index())
            && (!self.holds_digits.val()
                || (((self.hex_run.q.val() << 1) >> self.held_back.val()) & 1).any());
        if self.holds_back.val() {
            self.oldest.next = self.held.q.val().get_bits::<8>(self.oldest_at.val().index());
        } else {
            self.oldest.next = self.unit.val();
        }
        if self.holds_digits.val() {
            self.carried.next = self.digits.q.val();
        } else {
            self.carried.next = bit_cast::<64, 128>(self.held.q.val());
        }

        comment!("Count the text against its limit.");
        self.cleared.sink.valid.next = self.control.enable.val() && self.clear.val();
        self.cleared.sink.beat.next = false;
        self.stepped.sink.valid.next = self.control.enable.val() && self.is_text.val();
        self.stepped.sink.beat.next = false;
        self.units.clear.next = self.cleared.source.valid.val();
        self.units.step.next = self.stepped.source.valid.val();
        self.is_full.next = self.has_limit.val() && self.units.expired.val();
    }
}

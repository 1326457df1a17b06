//! Keeps a text's latest bytes, which may turn out to be its checks, and holds the text to its limits.

use crate::Optimize;
use crate::cores::parts::{Control, FlagDelay, Register, Timer, constant};
use crate::cores::protocol::coding::HexDigit;
use crate::cores::protocol::plan::Plan;
use crate::cores::protocol::spotter::{Preview, Trail};
use crate::model::protocol::LineCode;
use rust_hdl::prelude::*;

part! {
    pub(super) struct Holdback {
        pub preview: Preview,
        pub control: Control,
        pub clear: Signal<In, Bit>,
        /// `octet` is a byte of the text.
        pub stores: Signal<In, Bit>,
        pub octet: Signal<In, Bits<8>>,
        pub held: Signal<Out, Bits<128>>,
        pub seen: Signal<Out, Bits<64>>,
        pub trailer: Signal<Out, Bits<128>>,
        /// The text could end before a `clear` on this clock, or after it.
        pub can_end: Signal<Out, Bit>,
        pub is_long_enough: Signal<Out, Bit>,
        pub is_full: Signal<Out, Bit>,
        /// Its latest bytes are those that a long mark has before its last.
        pub ends_in_mark_start: Signal<Out, Bit>,
        clock: Signal<Local, Clock>,
        is_fresh: Signal<Local, Bit>,
        digit: HexDigit,
        latest: Register<Bits<128>>,
        digits: Register<Bits<128>>,
        /// A bit for each of the latest bytes that is a hex digit, and for each byte so far.
        are_digits: Register<Bits<64>>,
        bytes: Register<Bits<64>>,
        cleared: FlagDelay,
        stepped: FlagDelay,
        length: Timer,
        mark_start: Trail,
        /// A byte of the text can come with `clear`.
        leads: Constant<Bit>,
        holds_digits: Constant<Bit>,
        has_limit: Constant<Bit>,
        limit: Constant<Bits<32>>,
        /// The bits of `are_digits` that stand for checks.
        digit_places: Constant<Bits<64>>,
        least: Constant<Bits<8>>,
        held_mask: Constant<Bits<128>>,
        digits_mask: Constant<Bits<128>>,
    }
}

impl Holdback {
    pub fn new(plan: &Plan, optimize: Optimize) -> Self {
        let (text, held_back) = (plan.layout.text.as_ref(), plan.layout.held_back());
        let least = held_back + text.map_or(0, |text| text.least);
        let limit = text.and_then(|text| text.most).map(|most| most + held_back - 1);
        let leads = plan.select(|step| step.is_text() && plan.is_entry(step)) != 0;
        // A hex byte takes two clocks, so its count can run a clock late, clear of the framing logic.
        let is_hex = plan.layout.code == LineCode::Hex
            && plan.select(|step| step.is_text() && step.part.is_coded) != 0;
        let lateness = optimize.choose(usize::from(is_hex && !leads), 0);
        let low_bits =
            |bits: usize| Constant::new(u128::MAX.checked_shr(128 - bits as u32).unwrap_or(0).to_bits());
        assemble!(Holdback {
            are_digits: Register::narrow(held_back, 0),
            bytes: Register::narrow(least, 0),
            cleared: FlagDelay::new(lateness),
            stepped: FlagDelay::new(lateness),
            length: Timer::adjustable(limit.unwrap_or(0)),
            leads: Constant::new(leads),
            holds_digits: Constant::new(text.is_some_and(|text| text.holds_digits)),
            has_limit: Constant::new(limit.is_some()),
            limit: constant(limit.unwrap_or(0)),
            mark_start: Trail::new(plan.layout.mark_start()),
            digit_places: constant((1u64 << held_back) - (1 << plan.layout.mark_start().len())),
            least: constant(least),
            held_mask: low_bits(8 * held_back),
            digits_mask: low_bits(4 * held_back),
        })
    }
}

impl Logic for Holdback {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.preview.clock.val();
        clock!(self, clock, cleared, stepped, length, mark_start);
        dff_setup!(self, clock, latest, digits, are_digits, bytes);
        Preview::link(&mut self.preview, &mut self.digit.preview);
        Control::link(&mut self.control, &mut self.cleared.control);
        Control::link(&mut self.control, &mut self.stepped.control);
        self.held.next = self.latest.q.val();
        if self.holds_digits.val() {
            self.trailer.next = self.digits.q.val();
        } else {
            self.trailer.next = self.latest.q.val();
        }

        comment!("Only the end shows which bytes were a check, so a byte is");
        comment!("payload once a whole check's worth has followed it.");
        self.is_fresh.next = self.leads.val() && self.clear.val();
        if self.is_fresh.val() {
            self.seen.next = 1.into();
        } else {
            self.seen.next = (self.bytes.q.val() << 1) | 1;
        }
        self.can_end.next = ((((self.bytes.q.val() << 1) | 1) >> self.least.val()) & 1).any()
            && (!self.holds_digits.val() || !(!self.are_digits.q.val() & self.digit_places.val()).any());
        self.is_long_enough.next = (self.can_end.val() && !self.is_fresh.val()) || !self.least.val().any();
        if self.preview.enable.val() && self.stores.val() {
            self.latest.d.next =
                ((self.latest.q.val() << 8) | bit_cast::<128, 8>(self.octet.val())) & self.held_mask.val();
            self.digits.d.next = ((self.digits.q.val() << 4) | bit_cast::<128, 4>(self.digit.nibble.val()))
                & self.digits_mask.val();
            self.are_digits.d.next = (self.are_digits.q.val() << 1).replace_bit(0, self.digit.is_hex.val());
        }
        if self.preview.enable.val() && self.clear.val() {
            self.bytes.d.next = bits::<64>(0).replace_bit(0, self.leads.val() && self.stores.val());
        } else if self.preview.enable.val() && self.stores.val() {
            self.bytes.d.next = (self.bytes.q.val() << 1) | 1;
        }

        self.mark_start.clear.next = self.preview.enable.val() && self.clear.val();
        self.mark_start.step.next = self.preview.enable.val() && self.stores.val();
        self.mark_start.octet.next = self.octet.val();
        self.ends_in_mark_start.next = self.mark_start.is_whole.val() && !self.is_fresh.val();

        comment!("Count the text against its limit.");
        self.cleared.d.next = self.clear.val();
        self.stepped.d.next = self.stores.val();
        self.length.clear.next = self.cleared.q.val() && !self.control.stall.val();
        self.length.step.next = self.stepped.q.val() && !self.control.stall.val();
        self.length.span.next.from = bits::<32>(0).replace_bit(0, self.leads.val() && self.stores.val());
        self.length.span.next.limit = self.limit.val();
        self.is_full.next = self.has_limit.val() && self.length.expired.val() && !self.is_fresh.val();
    }
}

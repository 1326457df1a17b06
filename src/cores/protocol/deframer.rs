//! Follows a frame through its fields, and says what each character does to it.
//!
//! ```text
//!  outside ─opener─► text ─► [closer] ─► [check] ─► [terminator] ─► outside
//! ```

use super::OpenerShare;
use super::classifier::Character;
use super::cursor::Cursor;
use super::frame_checker::by_residue;
use super::shape::Shape;
use super::step::StepSource;
use super::sync_hunter::SyncHunter;
use super::trailer::Trailer;
use super::unescaper::Unescaper;
use crate::Optimize;
use crate::cores::parts::{Control, Register, Sink, Source, constant};
use crate::model::protocol::Rules;
use rust_hdl::prelude::*;

part! {
    pub(super) struct Deframer {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: Sink<Character>,
        pub has_error: Signal<In, Bit>,
        /// Ends an unfinished frame before this clock's character is looked at.
        pub timeout: Signal<In, Bit>,
        pub steps: StepSource,
        /// The bytes for the check engine. One may come with a `close`, and is then the next frame's.
        pub covered: Source<Bits<8>>,
        pub carried: Signal<Out, Bits<64>>,
        pub stray: Source<Bits<8>>,
        hunter: SyncHunter,
        unescaper: Unescaper,
        cursor: Cursor,
        trailer: Trailer,
        opener: OpenerShare,
        in_text: Signal<Local, Bit>,
        at_closer: Signal<Local, Bit>,
        in_check: Signal<Local, Bit>,
        ends_unchecked: Signal<Local, Bit>,
        in_frame: Signal<Local, Bit>,
        is_outside: Signal<Local, Bit>,
        arrives: Signal<Local, Bit>,
        leaves_chain: Signal<Local, Bit>,
        reads_text: Signal<Local, Bit>,
        ends_unit: Signal<Local, Bit>,
        takes_text: Signal<Local, Bit>,
        takes_unit: Signal<Local, Bit>,
        takes_closer: Signal<Local, Bit>,
        check_so_far: Signal<Local, Bits<16>>,
        takes_check: Signal<Local, Bit>,
        takes_check_byte: Signal<Local, Bit>,
        ends_check: Signal<Local, Bit>,
        terminator_due: Signal<Local, Bits<4>>,
        may_terminate: Signal<Local, Bit>,
        terminator_hits: Signal<Local, Bits<4>>,
        terminates: Signal<Local, Bit>,
        opens: Signal<Local, Bit>,
        ends_fields: Signal<Local, Bit>,
        waits: Signal<Local, Bit>,
        goes_on: Signal<Local, Bit>,
        falls_short: Signal<Local, Bit>,
        is_last_character: Signal<Local, Bit>,
        is_frame_character: Signal<Local, Bit>,
        keeps_faults: Signal<Local, Bit>,
        unit: Signal<Local, Bits<8>>,
        /// Between the opener and the terminator.
        in_fields: Register<Bit>,
        is_past_closer: Register<Bit>,
        /// A bit for each byte of the check that has come.
        check_bytes: Register<Bits<16>>,
        /// A bit for the character of the terminator that is due.
        at_terminator: Register<Bits<4>>,
        /// The frame's last byte went on to the checker on the clock before.
        is_closing: Register<Bit>,
        will_chain: Register<Bit>,
        is_chained: Register<Bit>,
        at_low_digit: Register<Bit>,
        high_digit: Register<Bits<8>>,
        is_damaged: Register<Bit>,
        had_error: Register<Bit>,
        shape: Constant<Shape>,
        by_residue: Constant<Bit>,
        closes_late: Constant<Bit>,
        /// One character can end both the text and the frame.
        ends_in_one: Constant<Bit>,
        has_escape_xor: Constant<Bit>,
        opens_anywhere: Constant<Bit>,
        opens_in_terminator: Constant<Bit>,
        check_length: Constant<Bits<8>>,
        last_check_byte: Constant<Bits<8>>,
        last_of_terminator: Constant<Bits<8>>,
    }
}

impl Deframer {
    /// Whether a whole frame closes a clock after its last character, which is itself a byte for the checker.
    pub fn closes_late(rules: &Rules) -> bool {
        rules.terminator.is_empty() && (!rules.check_comes_first() || rules.closer_in_payload)
    }

    pub fn new(rules: &Rules, optimize: Optimize) -> Self {
        let (bytes, terminator) = (rules.check.bytes(), rules.expected_terminator().len());
        let has_lone_opener = rules.lead_in().is_empty() && !rules.openers.is_empty();
        let is_text_throughout = rules.check_comes_first() || rules.has_hex_check();
        assemble!(Deframer {
            hunter: SyncHunter::new(rules.lead_in().len()),
            unescaper: Unescaper::new(rules),
            cursor: Cursor::new(rules),
            trailer: Trailer::new(rules, optimize),
            opener: OpenerShare::new(rules),
            // Only hex digits can run on past the check's last byte.
            check_bytes: Register::narrow(bytes - usize::from(!rules.has_hex_check()), 0),
            at_terminator: Register::narrow(terminator, 0),
            shape: Shape::of(rules),
            by_residue: Constant::new(by_residue(rules)),
            closes_late: Constant::new(Self::closes_late(rules)),
            ends_in_one: Constant::new(terminator < 2 || rules.cr_optional),
            has_escape_xor: Constant::new(rules.escape_xor != 0),
            opens_anywhere: Constant::new(
                rules.opener_restarts && is_text_throughout && !rules.coding.escapes()
            ),
            opens_in_terminator: Constant::new(has_lone_opener),
            check_length: constant(bytes),
            last_check_byte: constant(bytes - 1),
            last_of_terminator: constant(terminator.saturating_sub(1)),
        })
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, hunter, unescaper, cursor, trailer);
        dff_setup!(self, clock, in_fields, is_past_closer, check_bytes, at_terminator, is_closing);
        dff_setup!(self, clock, will_chain, is_chained, at_low_digit, high_digit, is_damaged, had_error);
        Control::link(&mut self.control, &mut self.hunter.control);
        Control::link(&mut self.control, &mut self.unescaper.control);
        Control::link(&mut self.control, &mut self.trailer.control);
        Source::<Bits<8>>::link(&mut self.stray, &mut self.hunter.stray);

        comment!("Where in its frame this character falls.");
        self.terminator_due.next = self.at_terminator.q.val();
        if self.shape.val().ends_at_terminator {
            // Its first character is never due: it may come anywhere in the text.
            self.terminator_due.next = self.at_terminator.q.val() & 0b1110;
        }
        self.in_text.next =
            self.in_fields.q.val() && !self.is_past_closer.q.val() && !self.cursor.complete.val();
        self.at_closer.next = self.in_fields.q.val()
            && self.shape.val().has_closer
            && self.cursor.complete.val()
            && !self.is_past_closer.q.val();
        self.ends_unchecked.next =
            self.in_fields.q.val() && self.cursor.complete.val() && !self.cursor.has_check.val();
        self.in_check.next = self.in_fields.q.val()
            && (self.is_past_closer.q.val()
                || (!self.shape.val().has_closer
                    && self.cursor.complete.val()
                    && self.cursor.has_check.val()));
        self.in_frame.next =
            (self.in_fields.q.val() && !self.ends_unchecked.val()) || self.terminator_due.val().any();
        self.is_outside.next = self.timeout.val() || !(self.in_frame.val() || self.is_chained.q.val());
        self.hunter.timeout.next = self.timeout.val();
        self.hunter.valid.next = self.sink.valid.val() && self.is_outside.val();
        self.hunter.character.next = self.sink.beat.val();
        Sink::<Character>::link(&mut self.sink, &mut self.unescaper.sink);
        self.unescaper.is_active.next = !self.timeout.val()
            && (self.in_text.val()
                || self.at_closer.val()
                || self.is_chained.q.val()
                || (self.in_check.val() && self.shape.val().check_escaped));
        self.arrives.next =
            self.sink.valid.val() && !self.timeout.val() && !self.unescaper.is_swallowed.val();
        self.leaves_chain.next = self.sink.valid.val()
            && !self.timeout.val()
            && self.is_chained.q.val()
            && !self.sink.beat.val().is_filler
            && !(self.shape.val().shares_flag && self.sink.beat.val().is_opener);

        comment!("What it may be there: text, the closer, the check or the");
        comment!("terminator.");
        self.reads_text.next = self.arrives.val() && (self.in_text.val() || self.leaves_chain.val());
        self.ends_unit.next = !self.shape.val().has_hex_text || self.at_low_digit.q.val();
        self.takes_text.next = self.reads_text.val()
            && !self.unescaper.token.val().is_special
            && (!self.shape.val().has_hex_text || self.sink.beat.val().is_hex)
            && !(self.ends_unit.val() && self.trailer.is_full.val() && !self.shape.val().ends_in_silence);
        self.takes_unit.next = self.takes_text.val()
            && self.ends_unit.val()
            && !(self.trailer.is_full.val() && self.shape.val().ends_in_silence);
        self.takes_closer.next = self.unescaper.token.val().is_closer
            && ((self.reads_text.val() && !self.shape.val().is_counted)
                || (self.arrives.val() && self.at_closer.val()));
        self.check_so_far.next = (self.check_bytes.q.val() << 1) | 1;
        if self.shape.val().has_hex_check {
            self.takes_check.next = self.arrives.val()
                && self.in_check.val()
                && self.sink.beat.val().is_hex
                && !(self.shape.val().has_terminator
                    && self.at_low_digit.q.val()
                    && self.check_so_far.val().get_bit(self.check_length.val().index()));
        } else {
            self.takes_check.next = self.arrives.val()
                && self.in_check.val()
                && !self.unescaper.is_not_data.val()
                && !(self.shape.val().check_escaped
                    && self.shape.val().opener_restarts
                    && self.unescaper.token.val().is_opener);
        }
        self.takes_check_byte.next =
            self.takes_check.val() && (!self.shape.val().has_hex_check || self.at_low_digit.q.val());
        self.ends_check.next = self.takes_check_byte.val()
            && self.check_so_far.val().get_bit(self.last_check_byte.val().index())
            && !(self.shape.val().has_hex_check && self.shape.val().has_terminator);
        self.may_terminate.next = (self.in_text.val() && self.shape.val().ends_at_terminator)
            || (self.in_check.val() && self.shape.val().has_hex_check);
        self.terminator_hits.next = self
            .terminator_due
            .val()
            .replace_bit(0, self.terminator_due.val().get_bit(0) || self.may_terminate.val());
        if self.shape.val().cr_optional {
            self.terminator_hits.next =
                self.terminator_hits.val().replace_bit(1, self.terminator_hits.val().any());
        }
        self.terminator_hits.next = self.terminator_hits.val() & self.sink.beat.val().in_terminator;
        self.terminates.next = self.terminator_hits.val().get_bit(self.last_of_terminator.val().index());

        comment!("An opener starts a frame outside one, and wherever it cannot");
        comment!("be anything else.");
        self.opens.next = self.sink.valid.val()
            && self.unescaper.token.val().is_opener
            && (self.opens_anywhere.val()
                || (self.is_outside.val() && self.hunter.is_armed.val())
                || (self.opens_in_terminator.val()
                    && self.terminator_due.val().any()
                    && !self.terminator_hits.val().any())
                || (self.shape.val().opener_restarts && self.unescaper.is_active.val()));

        comment!("Anything that does not carry the frame on closes it.");
        self.ends_fields.next =
            self.ends_check.val() || (self.takes_closer.val() && self.shape.val().check_comes_first);
        self.waits.next =
            !self.timeout.val() && (!self.sink.valid.val() || self.unescaper.is_swallowed.val());
        self.is_last_character.next = self.terminates.val()
            || (self.ends_fields.val() && !self.shape.val().has_terminator && !self.closes_late.val());
        self.goes_on.next = self.waits.val()
            || (!self.is_last_character.val()
                && (self.takes_text.val()
                    || self.takes_closer.val()
                    || self.takes_check.val()
                    || (self.arrives.val() && self.terminator_hits.val().any())));
        self.falls_short.next = ((self.takes_closer.val()
            || (self.may_terminate.val() && self.terminator_hits.val().any()))
            && (self.at_low_digit.q.val()
                || !self.trailer.can_end.val()
                || (self.in_check.val()
                    && !self.check_so_far.val().get_bit(self.check_length.val().index()))))
            || (self.in_text.val() && self.trailer.is_full.val() && self.shape.val().ends_in_silence);
        self.steps.close.valid.next = self.is_closing.q.val()
            || self.ends_unchecked.val()
            || ((self.in_frame.val() || (self.leaves_chain.val() && self.shape.val().shares_flag))
                && !self.goes_on.val());
        if self.is_closing.q.val() || self.ends_unchecked.val() {
            self.steps.close.beat.next.is_bad = self.is_damaged.q.val() || self.cursor.faulty.val();
            self.steps.close.beat.next.had_character_error = self.had_error.q.val();
            self.steps.close.beat.next.timed_out = false;
        } else if self.timeout.val() {
            self.steps.close.beat.next.is_bad = !self.shape.val().ends_in_silence
                || self.is_damaged.q.val()
                || self.at_low_digit.q.val()
                || !self.trailer.can_end.val();
            self.steps.close.beat.next.had_character_error = self.had_error.q.val();
            self.steps.close.beat.next.timed_out = !self.shape.val().ends_in_silence;
        } else {
            self.steps.close.beat.next.is_bad = !self.is_last_character.val()
                || self.is_damaged.q.val()
                || self.has_error.val()
                || self.cursor.faulty.val()
                || (self.falls_short.val() && self.ends_in_one.val());
            self.steps.close.beat.next.had_character_error = (self.had_error.q.val() && self.in_frame.val())
                || (self.has_error.val() && !self.opens.val());
            self.steps.close.beat.next.timed_out = false;
        }
        self.steps.close.beat.next.has_no_check = !self.cursor.has_check.val();

        comment!("Pass on the payload, and the bytes that the check covers.");
        if self.shape.val().has_hex_text
            || (self.shape.val().has_hex_check && self.in_check.val() && !self.timeout.val())
        {
            self.unit.next = (self.high_digit.q.val() << 4) | bit_cast::<8, 4>(self.sink.beat.val().nibble);
        } else {
            self.unit.next = self.unescaper.token.val().byte;
        }
        self.cursor.sink.rewind.next = self.control.enable.val()
            && (self.is_outside.val()
                || self.opens.val()
                || (self.shape.val().shares_flag && self.takes_closer.val()));
        self.cursor.sink.step.next = self.control.enable.val()
            && self.sink.valid.val()
            && !self.unescaper.is_swallowed.val()
            && self.ends_unit.val();
        self.cursor.sink.octet.next = self.unit.val();
        self.cursor.is_payload.next = self.takes_unit.val() && self.trailer.releases.val();
        self.trailer.clear.next =
            self.opens.val() || (self.shape.val().shares_flag && self.takes_closer.val());
        self.trailer.is_text.next = self.takes_unit.val();
        self.trailer.is_check.next = self.takes_check_byte.val();
        self.trailer.is_low_digit.next = self.sink.valid.val() && self.at_low_digit.q.val();
        self.trailer.unit.next = self.unit.val();
        self.trailer.is_hex.next = self.sink.beat.val().is_hex;
        self.trailer.nibble.next = self.sink.beat.val().nibble;
        self.carried.next = self.trailer.carried.val();
        self.is_frame_character.next = (self.opens.val()
            && (self.shape.val().opener_in_payload || self.shape.val().opener_covered))
            || (self.takes_closer.val()
                && (self.shape.val().closer_in_payload || self.shape.val().closer_covered));
        self.steps.payload.valid.next = (self.takes_unit.val() && self.trailer.releases.val())
            || (self.opens.val() && self.shape.val().opener_in_payload)
            || (self.takes_closer.val() && self.shape.val().closer_in_payload);
        if self.is_frame_character.val()
            || (!self.shape.val().has_hex_text
                && !self.shape.val().check_comes_first
                && !self.has_escape_xor.val())
        {
            self.steps.payload.beat.next = self.sink.beat.val().byte;
        } else {
            self.steps.payload.beat.next = self.trailer.oldest.val();
        }
        self.covered.valid.next = (self.takes_unit.val()
            && self.cursor.covers.val()
            && (self.by_residue.val() || self.trailer.releases.val()))
            || (self.takes_check_byte.val() && self.by_residue.val())
            || (self.opens.val() && self.shape.val().opener_covered)
            || (self.takes_closer.val() && self.shape.val().closer_covered);
        self.opener.is_opener.next = self.opens.val();
        if self.by_residue.val() && !self.is_frame_character.val() {
            self.opener.character.next = self.unit.val();
        } else {
            self.opener.character.next = self.steps.payload.beat.val();
        }
        self.covered.beat.next = self.opener.share.val();

        comment!("Move on.");
        self.keeps_faults.next = self.hunter.is_matching.val()
            || (self.in_frame.val() && !self.timeout.val() && !self.opens.val());
        if self.control.enable.val() {
            self.in_fields.d.next = (self.opens.val() && !self.shape.val().shares_flag)
                || (self.waits.val()
                    && ((self.in_fields.q.val() && !self.ends_unchecked.val()) || self.leaves_chain.val()))
                || (!self.ends_fields.val()
                    && (self.takes_text.val() || self.takes_closer.val() || self.takes_check.val()));
            self.is_past_closer.d.next = !self.shape.val().check_comes_first
                && (self.takes_closer.val()
                    || (self.is_past_closer.q.val() && self.in_fields.q.val() && !self.opens.val()));
            if !self.waits.val() {
                self.at_terminator.d.next = 0.into();
                if self.arrives.val() {
                    self.at_terminator.d.next =
                        (self.terminator_hits.val() << 1).replace_bit(0, self.ends_fields.val());
                }
                self.at_low_digit.d.next = !self.at_low_digit.q.val()
                    && ((self.takes_text.val() && self.shape.val().has_hex_text)
                        || (self.takes_check.val() && self.shape.val().has_hex_check));
            }
            if !self.in_check.val() || self.opens.val() {
                self.check_bytes.d.next = 0.into();
            } else if self.takes_check_byte.val() {
                self.check_bytes.d.next = self.check_so_far.val();
            }
            if self.sink.valid.val() {
                self.high_digit.d.next = bit_cast::<8, 4>(self.sink.beat.val().nibble);
            }
            if self.sink.valid.val() && !self.in_check.val() {
                self.will_chain.d.next = self.sink.beat.val().chains;
            }
            self.is_closing.d.next = self.ends_fields.val() && self.closes_late.val();
            self.is_chained.d.next = (self.ends_check.val() && self.will_chain.q.val())
                || (self.shape.val().shares_flag && (self.opens.val() || self.takes_closer.val()))
                || (self.is_chained.q.val() && !self.timeout.val() && !self.leaves_chain.val());

            comment!("A fault that leaves the framing whole is remembered, and");
            comment!("the frame is followed to its end.");
            self.is_damaged.d.next = (self.sink.valid.val() && self.has_error.val())
                || (self.arrives.val() && self.falls_short.val())
                || (self.is_damaged.q.val() && self.keeps_faults.val());
            self.had_error.d.next = (self.sink.valid.val() && self.has_error.val())
                || (self.had_error.q.val() && self.keeps_faults.val());
        }

        if self.control.rst.val() {
            self.in_fields.d.next = false;
            self.at_terminator.d.next = 0.into();
            self.is_closing.d.next = false;
            self.is_chained.d.next = false;
        }
    }
}

//! Says what each character does to a frame: which step takes it, and whether the frame closes.
//!
//! A character that ends its frame, properly or not, closes it on the next clock. A time-out, or an opener
//! that starts the next frame, closes it at once.

use super::holdback::Holdback;
use super::hunter::{Character, SyncHunter};
use super::matcher::{Arrival, Matcher, may_cut};
use super::parsed::ParsedSource;
use crate::Optimize;
use crate::cores::parts::{Control, Register, Sink, Source};
use crate::cores::protocol::Tempo;
use crate::cores::protocol::coding::{Decoder, decoder};
use crate::cores::protocol::plan::{Extent, Plan, Step, Steps};
use crate::cores::protocol::sequencer::Sequencer;
use crate::cores::protocol::spotter::{Preview, Spotter};
use crate::model::protocol::layout::Form;
use rust_hdl::prelude::*;

part! {
    pub(super) struct Parser {
        pub preview: Preview,
        pub control: Control,
        pub sink: Sink<Bits<8>>,
        pub has_error: Signal<In, Bit>,
        /// Ends an unfinished frame before this clock's character is looked at.
        pub timeout: Signal<In, Bit>,
        pub parsed: ParsedSource,
        /// `parsed.octet` is payload, though no step takes it.
        pub is_misfit: Signal<Out, Bit>,
        pub stray: Source<Character>,
        /// A character has turned out to be part of no frame.
        pub passes: Signal<Out, Bit>,
        pub is_in_frame: Signal<Out, Bit>,
        clock: Signal<Local, Clock>,
        opener: Spotter,
        special: Spotter,
        mark_end: Spotter,
        filler: Spotter,
        idle: Spotter,
        chainer: Spotter,
        decoder: Decoder,
        hunter: SyncHunter,
        at: Sequencer,
        step: Vec<Matcher>,
        text: Holdback,
        is_cut_off: Signal<Local, Bit>,
        meets_error: Signal<Local, Bit>,
        may_begin: Signal<Local, Bit>,
        completes_mark: Signal<Local, Bit>,
        arrival: Signal<Local, Arrival>,
        in_code: Signal<Local, Bit>,
        in_text: Signal<Local, Bit>,
        is_swallowed: Signal<Local, Bit>,
        takers: Signal<Local, Steps>,
        sees: Signal<Local, Bit>,
        refuses: Signal<Local, Bit>,
        has_wrong_parity: Signal<Local, Bit>,
        opens: Signal<Local, Bit>,
        is_raw: Signal<Local, Bit>,
        is_surplus: Signal<Local, Bit>,
        breaks: Signal<Local, Bit>,
        completes: Signal<Local, Bit>,
        offends: Signal<Local, Bit>,
        has_ended: Signal<Local, Bit>,
        keeps_faults: Signal<Local, Bit>,
        is_closing: Register<Bit>,
        length_disagreed: Register<Bit>,
        will_chain: Register<Bit>,
        is_chained: Register<Bit>,
        is_damaged: Register<Bit>,
        had_error: Register<Bit>,
        decoded: Constant<Steps>,
        texts: Constant<Steps>,
        raw_texts: Constant<Steps>,
        /// Where an opener starts afresh: in coded steps, and in others.
        coded_restarts: Constant<Steps>,
        raw_restarts: Constant<Steps>,
        /// Where a mark is too early.
        cut_short: Constant<Steps>,
        marks: Constant<Steps>,
        first: Constant<Steps>,
        last: Constant<Steps>,
        /// The uncoded steps whose bytes something reads: those known by their position, and those known by their value.
        placed: Constant<Steps>,
        spotted: Constant<Steps>,
        has_start: Constant<Bit>,
        can_chain: Constant<Bit>,
        has_coded_entry: Constant<Bit>,
        shares_flag: Constant<Bit>,
        opener_repeats: Constant<Bit>,
        is_on_line: Constant<Bit>,
        ends_in_silence: Constant<Bit>,
        opener_may_be_due: Constant<Bit>,
    }
}

impl Parser {
    pub fn new(plan: &Plan, optimize: Optimize, tempo: Tempo) -> Self {
        let (layout, has_start) = (plan.layout, plan.layout.start.is_some());
        let is_start = |step: &Step| has_start && step.at == 0;
        let restarts = |step: &Step| has_start && step.at > 0 && layout.restarts_at(step.field, step.offset);
        let is_read = |step: &Step| {
            let is_covered = layout.checks().any(|(_, checked)| checked.covers.has(step.field));
            !step.part.is_coded
                && (step.part.in_payload || is_covered || matches!(step.part.form, Form::Check(_)))
        };
        let is_spotted =
            |step: &Step| is_start(step) || plan.steps.iter().any(|earlier| may_cut(plan, step, earlier));
        let is_mark = |step: &Step| Some(step.field) == layout.mark() && step.offset == step.part.implied;
        let is_stateless =
            |step: &Step| is_mark(step) || (step.at == 0 && !step.is_decoded() && !step.is_text());
        let is_raw_text = |step: &Step| step.is_text() && !step.part.is_coded;
        let is_due = |opener: &u8| {
            plan.steps[1..]
                .iter()
                .any(|step| restarts(step) && step.is_literal() && step.values.contains(opener))
        };
        assemble!(Parser {
            opener: Spotter::new(layout.openers()),
            special: Spotter::new(&[layout.lone_marks(), &layout.reserved].concat()),
            mark_end: Spotter::new(if layout.mark_start().is_empty() { &[] } else { layout.marks() }),
            filler: Spotter::new(&layout.fillers),
            idle: Spotter::new(&if plan.can_chain() {
                layout.idle_when_chained()
            } else {
                layout.idle_characters()
            }),
            chainer: Spotter::new(layout.chains.as_slice()),
            decoder: decoder(&layout.code, &layout.fillers),
            hunter: SyncHunter::new(&layout.lead_in, layout.preamble()),
            at: Sequencer::new(plan, plan.select(is_stateless), tempo),
            step: plan.steps.iter().map(|step| Matcher::new(plan, step)).collect(),
            text: Holdback::new(plan, optimize),
            decoded: plan.constant(|step| step.is_decoded()),
            texts: plan.constant(|step| step.is_text()),
            raw_texts: plan.constant(is_raw_text),
            coded_restarts: plan.constant(|step| restarts(step) && step.is_decoded()),
            raw_restarts: plan.constant(|step| restarts(step) && !step.is_decoded()),
            cut_short: plan.constant(|step| step.part.cut_by.is_some() && !step.is_text()),
            marks: plan.constant(is_mark),
            last: plan.constant(|step| step.at + 1 == plan.steps.len() && step.extent == Extent::Byte),
            placed: plan.constant(|step| is_read(step) && !is_spotted(step)),
            spotted: plan.constant(|step| is_read(step) && is_spotted(step)),
            has_start: Constant::new(has_start),
            can_chain: Constant::new(plan.can_chain()),
            first: plan.constant(is_start),
            has_coded_entry: Constant::new(plan.select(|step| plan.is_entry(step) && step.is_decoded()) != 0),
            shares_flag: Constant::new(layout.shares_flag),
            opener_repeats: Constant::new(layout.opener_repeats()),
            is_on_line: Constant::new(tempo == Tempo::Line),
            ends_in_silence: Constant::new(layout.ends_in_silence()),
            opener_may_be_due: Constant::new(layout.openers().iter().any(is_due)),
        })
    }
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.preview.clock.val();
        dff_setup!(self, clock, is_closing, length_disagreed, will_chain, is_chained, is_damaged, had_error);
        Preview::link(&mut self.preview, &mut self.opener.preview);
        Preview::link(&mut self.preview, &mut self.special.preview);
        Preview::link(&mut self.preview, &mut self.mark_end.preview);
        Preview::link(&mut self.preview, &mut self.filler.preview);
        Preview::link(&mut self.preview, &mut self.idle.preview);
        Preview::link(&mut self.preview, &mut self.chainer.preview);
        Preview::link(&mut self.preview, &mut self.decoder.preview);
        Preview::link(&mut self.preview, &mut self.hunter.preview);
        Preview::link(&mut self.preview, &mut self.text.preview);
        Source::<Character>::link(&mut self.stray, &mut self.hunter.stray);
        self.at.reading.clock.next = self.preview.clock.val();
        self.at.reading.enable.next = self.control.enable.val();
        self.at.rst.next = self.control.rst.val();
        self.hunter.rst.next = self.control.rst.val();
        Control::link(&mut self.control, &mut self.text.control);
        // On a line no character comes with a time-out, so the steps need not hear of one until the next clock.
        self.is_cut_off.next = self.timeout.val() && !self.is_on_line.val();
        self.at.rewinds.next = self.is_cut_off.val();
        self.at.skips_first.next = self.is_chained.q.val() && !self.is_cut_off.val();
        self.at.skips_text.next = false;
        self.is_in_frame.next = self.at.in_frame.val();
        self.parsed.due.next = self.at.due.val();
        self.parsed.present.next = self.at.present.val();

        comment!("Where no opener is needed, any character but idle filling");
        comment!("begins a frame.");
        self.may_begin.next =
            self.at.is_outside.val() && (!self.has_start.val() || self.at.skips_first.val());
        self.completes_mark.next = self.mark_end.found.val() && self.text.ends_in_mark_start.val();
        self.arrival.next.comes = self.sink.valid.val()
            && !(self.may_begin.val()
                && self.idle.found.val()
                && (self.at.skips_first.val() || !self.can_chain.val()));
        self.arrival.next.is_opener = self.opener.found.val();
        self.arrival.next.completes_mark = self.completes_mark.val();
        self.arrival.next.is_special = self.special.found.val() || self.completes_mark.val();
        self.arrival.next.is_filler = self.filler.found.val();
        self.arrival.next.is_surplus = self.text.is_full.val();
        self.at.begins.next = self.arrival.val().comes && self.may_begin.val();

        comment!("Decode it, and let each step say whether it takes it.");
        self.in_code.next = (self.at.here.val() & self.decoded.val()).any();
        self.in_text.next = (self.at.here.val() & self.texts.val()).any();
        self.decoder.sink.valid.next = self.arrival.val().comes;
        self.decoder.sink.beat.next = self.sink.beat.val();
        self.decoder.is_active.next = self.in_code.val();
        self.decoder.is_fresh.next = self.has_coded_entry.val() && self.at.is_outside.val();
        self.is_swallowed.next = (self.in_code.val() && self.decoder.token.val().is_swallowed)
            || ((self.at.here.val() & self.raw_texts.val()).any() && self.filler.found.val());
        self.at.waits.next = !self.arrival.val().comes || self.is_swallowed.val();
        self.takers.next = 0.into();
        self.sees.next = false;
        self.refuses.next = false;
        self.has_wrong_parity.next = false;
        for n in 0..self.step.len() {
            Preview::link(&mut self.preview, &mut self.step[n].preview);
            self.step[n].here.next = self.at.here.val();
            self.step[n].arrival.next = self.arrival.val();
            self.step[n].token.next = self.decoder.token.val();
            self.step[n].character.next = self.sink.beat.val();
            self.has_wrong_parity.next = self.has_wrong_parity.val() || self.step[n].offends.val();
            self.takers.next = self.takers.val().replace_bit(n, self.step[n].takes.val());
            if !self.first.val().get_bit(n) {
                self.sees.next = self.sees.val() || self.step[n].sees.val();
                self.refuses.next = self.refuses.val() || self.step[n].refuses.val();
            }
        }

        comment!("An opener starts a frame outside one, and wherever it cannot");
        comment!("be anything else.");
        self.hunter.timeout.next = self.timeout.val();
        self.hunter.valid.next = self.sink.valid.val() && self.at.is_outside.val() && !self.may_begin.val();
        self.hunter.character.next.octet = self.sink.beat.val();
        self.hunter.character.next.has_error = self.has_error.val();
        self.hunter.is_opener.next = self.opener.found.val();
        self.passes.next = self.hunter.passes.val() || (self.sink.valid.val() && !self.arrival.val().comes);
        self.opens.next = self.sink.valid.val()
            && self.opener.found.val()
            && ((self.at.is_outside.val() && !self.may_begin.val() && self.hunter.is_armed.val())
                || (!(self.opener_may_be_due.val() && self.sees.val())
                    && ((self.at.here.val() & self.raw_restarts.val()).any()
                        || ((self.at.here.val() & self.coded_restarts.val()).any()
                            && self.decoder.token.val().is_control))));
        if self.has_start.val() {
            self.at.taken.next =
                self.takers.val().replace_bit(0, self.opens.val() && !self.opener_repeats.val());
        } else {
            self.at.taken.next = self.takers.val();
        }
        self.is_misfit.next = self.refuses.val() && !self.opens.val();

        comment!("Pass its byte on.");
        self.is_raw.next = (self.at.here.val() & self.placed.val()).any()
            || (self.at.taken.val() & self.spotted.val()).any();
        if self.is_raw.val() {
            self.parsed.octet.next = self.sink.beat.val();
        } else {
            self.parsed.octet.next = self.decoder.token.val().octet;
        }
        self.parsed.clear.next =
            self.opens.val() || ((!self.has_start.val() || self.can_chain.val()) && self.at.is_outside.val());
        self.is_surplus.next = self.ends_in_silence.val() && self.in_text.val() && self.text.is_full.val();
        if self.is_surplus.val() {
            self.parsed.taken.next = self.at.taken.val() & !self.texts.val();
        } else {
            self.parsed.taken.next = self.at.taken.val();
        }
        self.parsed.is_in_text.next = self.in_text.val() && !(self.at.taken.val() & self.spotted.val()).any();
        self.at.reading.clear.next = self.parsed.clear.val();
        self.at.reading.step.next = self.at.taken.val();
        self.at.reading.octet.next = self.parsed.octet.val();
        self.text.clear.next = self.parsed.clear.val();
        self.text.stores.next = (self.parsed.taken.val() & self.texts.val()).any();
        self.text.octet.next = self.parsed.octet.val();
        self.parsed.held.next = self.text.held.val();
        self.parsed.seen.next = self.text.seen.val();
        self.parsed.trailer.next = self.text.trailer.val();

        // A line leaves a clock free after each character, in which the steps hear of a length that disagrees.
        self.length_disagreed.d.next = self.at.lengths.val().disagrees;
        if self.is_on_line.val() {
            self.at.stops.next = self.length_disagreed.q.val() || self.timeout.val();
        } else {
            self.at.stops.next = self.at.lengths.val().disagrees;
        }

        comment!("A character that no step takes breaks the frame off.");
        self.breaks.next = self.at.lengths.val().disagrees
            || (!self.at.waits.val()
                && (!self.at.is_outside.val() || self.may_begin.val())
                && !self.at.taken.val().any());
        self.completes.next = (self.at.taken.val() & self.last.val()).any();
        self.has_ended.next = self.is_closing.q.val() || self.at.has_run_out.val();

        comment!("Close the frame, and say what is known against it.");
        self.parsed.close.valid.next =
            self.has_ended.val() || (self.at.in_frame.val() && (self.timeout.val() || self.opens.val()));
        self.parsed.close.beat.next.is_bad = self.is_damaged.q.val()
            || self.at.lengths.val().is_faulty
            || self.at.lengths.val().falls_short
            || !(self.has_ended.val()
                || (self.ends_in_silence.val()
                    && self.timeout.val()
                    && (self.at.due.val() & self.texts.val()).any()
                    && self.text.can_end.val()
                    && !self.decoder.is_unfinished.val()));
        self.parsed.close.beat.next.had_character_error = self.had_error.q.val();
        self.parsed.close.beat.next.is_doomed =
            self.at.in_frame.val() && (self.is_damaged.q.val() || self.at.lengths.val().is_faulty);
        self.parsed.close.beat.next.is_too_long = self.at.lengths.val().is_too_long;
        self.parsed.close.beat.next.timed_out =
            self.timeout.val() && !self.has_ended.val() && !self.ends_in_silence.val();

        comment!("A fault that leaves the framing whole is remembered, and");
        comment!("the frame is followed to its end.");
        self.offends.next = (self.sees.val()
            && ((self.at.here.val() & self.cut_short.val()).any()
                || (self.in_text.val() && !self.text.is_long_enough.val())
                || (self.in_code.val() && self.decoder.is_unfinished.val() && !self.decoder.is_fresh.val())))
            || self.has_wrong_parity.val()
            || (self.is_surplus.val() && (self.at.taken.val() & self.texts.val()).any())
            || (self.arrival.val().comes
                && self.in_code.val()
                && self.decoder.token.val().is_blemished
                && !self.opens.val());
        self.keeps_faults.next = !self.at.is_outside.val() && !self.opens.val();
        self.meets_error.next =
            (self.sink.valid.val() && self.has_error.val()) || self.hunter.opens_damaged.val();
        if self.control.enable.val() {
            self.is_closing.d.next = self.breaks.val() || self.completes.val();
            self.is_damaged.d.next = self.meets_error.val()
                || self.breaks.val()
                || self.offends.val()
                || (self.is_damaged.q.val() && self.keeps_faults.val());
            self.had_error.d.next =
                self.meets_error.val() || (self.had_error.q.val() && self.keeps_faults.val());
            if (self.at.taken.val() & self.marks.val()).any() {
                self.will_chain.d.next = self.chainer.found.val();
            }
            self.is_chained.d.next = (self.opener_repeats.val() && self.opens.val())
                || (self.completes.val() && (self.shares_flag.val() || self.will_chain.q.val()))
                || (self.is_chained.q.val() && !self.timeout.val() && !self.at.begins.val());
        }

        if self.control.rst.val() {
            self.is_closing.d.next = false;
            self.is_chained.d.next = false;
        }
    }
}

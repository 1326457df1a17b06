//! Orders the bytes of a frame around each payload, and judges whether the protocol can carry it.
//!
//! Where a byte can change which steps follow it, each takes two clocks. On the first the sequencer measures it,
//! and on the second it is sent, once it is known whether it should be the last.

use super::cue::Cue;
use crate::cores::parts::{Control, Register, Sink, Source, Timer, constant};
use crate::cores::protocol::check::{Skipper, Symbol};
use crate::cores::protocol::plan::{Extent, Plan, Step, Steps};
use crate::cores::protocol::sequencer::Sequencer;
use crate::model::protocol::layout::Fields;
use rust_hdl::prelude::*;

/// A payload byte, and what it could mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Offer {
    pub octet: Bits<8>,
    pub cannot_lead: Bit,
    pub is_closer: Bit,
    pub is_special: Bit,
    pub chains: Bit,
    pub last: Bit,
    pub marked: Bit,
}

part! {
    pub(super) struct Composer {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: Sink<Offer>,
        /// The byte on offer is done with. It depends on the enable, but on nothing outside the core.
        pub take: Signal<Out, Bit>,
        pub source: Source<Symbol>,
        /// Once for each payload: whether it is bad.
        pub verdict: Source<Bit>,
        at: Sequencer,
        step: Vec<Cue>,
        skipper: Skipper,
        text_length: Timer,
        payload_length: Timer,
        is_offered: Signal<Local, Bit>,
        offers_closer: Signal<Local, Bit>,
        rejects: Signal<Local, Bit>,
        /// The step whose byte can be sent on this clock.
        now: Signal<Local, Steps>,
        measures: Signal<Local, Bit>,
        measured: Signal<Local, Bits<8>>,
        wants: Signal<Local, Bit>,
        has_byte: Signal<Local, Bit>,
        acts: Signal<Local, Bit>,
        takes: Signal<Local, Bit>,
        in_text: Signal<Local, Bit>,
        is_cut: Signal<Local, Bit>,
        text_so_far: Signal<Local, Bits<32>>,
        is_wanting: Signal<Local, Bit>,
        is_wrong_closer: Signal<Local, Bit>,
        is_misfit: Signal<Local, Bit>,
        own_octet: Signal<Local, Bits<8>>,
        octet: Signal<Local, Bits<8>>,
        flags: Signal<Local, Steps>,
        needs_more: Signal<Local, Bit>,
        is_refused: Signal<Local, Bit>,
        is_bad: Signal<Local, Bit>,
        ends_payload: Signal<Local, Bit>,
        stops: Signal<Local, Bit>,
        ends_frame: Signal<Local, Bit>,
        restarts_counts: Signal<Local, Bit>,
        is_measured: Register<Bit>,
        /// The payload is over, so any of its fields that are left get padding.
        has_ended: Register<Bit>,
        is_spoiled: Register<Bit>,
        is_chained: Register<Bit>,
        is_discarding: Register<Bit>,
        /// A bit for each byte of text so far.
        text_sent: Register<Bits<32>>,
        payload: Constant<Steps>,
        texts: Constant<Steps>,
        marks: Constant<Steps>,
        /// The checks that go out while a payload's closer waits on offer.
        before_closer: Constant<Steps>,
        vouched: Constant<Steps>,
        /// The steps that a condition tests, and that are padded with a value of their own.
        decisive: Constant<Steps>,
        /// The step that ends every whole frame, if one does and it needs nothing of the payload.
        sure_last: Constant<Steps>,
        coded: Constant<Steps>,
        leading: Constant<Steps>,
        skippable: Constant<Steps>,
        /// For each check, the steps that it covers, its first step, and a bit for each of its bytes.
        covered: [Constant<Steps>; 2],
        check_at: [Constant<Bits<8>>; 2],
        check_bytes: [Constant<Bits<8>>; 2],
        payload_leads: Constant<Bit>,
        has_own_closer: Constant<Bit>,
        first_closer_chains: Constant<Bit>,
        takes_two_clocks: Constant<Bit>,
        withholds: Constant<Bit>,
        /// A payload can stop before a field that needs a byte of it.
        can_end_early: Constant<Bit>,
        limits_text: Constant<Bit>,
        limits_payload: Constant<Bit>,
        least: Constant<Bits<8>>,
    }
}

impl Composer {
    pub fn new(plan: &Plan) -> Self {
        let (layout, text) = (plan.layout, plan.layout.text.as_ref());
        let checks = [0, 1].map(|which| layout.checks().nth(which));
        let covers = checks.map(|check| check.map_or(Fields::default(), |(_, checked)| checked.covers));
        let takes_two_clocks = !layout.counts.is_empty()
            || plan
                .steps
                .iter()
                .any(|step| step.part.when.is_some() || !matches!(step.extent, Extent::Byte | Extent::Text));
        let (least, most) = text.map_or((0, None), |text| (text.least, text.most));
        let is_fleeting = |step: &Step| step.at == 0 && !step.is_text() && !takes_two_clocks;
        assemble!(Composer {
            at: Sequencer::new(plan, plan.select(is_fleeting)).looking_from_rest(takes_two_clocks),
            step: plan.steps.iter().map(|step| Cue::new(plan, step, takes_two_clocks)).collect(),
            skipper: Skipper::new(checks[0].map_or(0, |(_, checked)| checked.skips)),
            text_length: Timer::new(most.map_or(0, |most| most - 1)),
            payload_length: Timer::new(layout.stored_limit().map_or(0, |limit| limit - 1)),
            text_sent: Register::narrow(least, 0),
            payload: plan.constant(|step| step.part.in_payload),
            texts: plan.constant(|step| step.is_text()),
            marks: plan.constant(|step| Some(step.field) == layout.mark()),
            before_closer: plan.constant(
                |step| layout.has_own_closer() && text.is_some_and(|text| text.trailing.has(step.field))
            ),
            sure_last: plan.constant(|step| {
                let is_own = !step.part.in_payload && step.part.when.is_none() && step.extent == Extent::Byte;
                is_own && step.at + 1 == plan.steps.len()
            }),
            decisive: plan.constant(|step| {
                let is_tested =
                    layout.fields.iter().any(|part| part.when.is_some_and(|when| when.field == step.field));
                is_tested && !layout.withholds && !step.values.is_empty() && step.field != layout.first()
            }),
            can_end_early: Constant::new(
                !(layout.has_own_closer() && text.is_some_and(|text| text.field <= layout.first() + 1))
            ),
            vouched: plan.constant(|step| layout.is_vouched(step.field)),
            coded: plan.constant(|step| step.part.is_coded),
            leading: plan.constant(|step| step.field == layout.first() && step.offset == 0),
            skippable: plan.constant(|step| covers[0].has(step.field) && step.part.is_data()),
            covered: covers.map(|covers| plan.constant(|step| covers.has(step.field))),
            check_at: checks.map(|check| constant(
                check.and_then(|(field, _)| plan.steps_of(field).next()).map_or(0, |step| step.at)
            )),
            check_bytes: checks
                .map(|check| constant(check.map_or(0, |(_, checked)| (1 << checked.check.bytes()) - 1))),
            payload_leads: Constant::new(layout.fields[layout.first()].in_payload),
            has_own_closer: Constant::new(layout.has_own_closer()),
            first_closer_chains: Constant::new(
                layout.chains.is_some() && layout.chains.as_ref() == layout.marks().first()
            ),
            takes_two_clocks: Constant::new(takes_two_clocks),
            withholds: Constant::new(layout.withholds),
            limits_text: Constant::new(most.is_some()),
            limits_payload: Constant::new(layout.stored_limit().is_some()),
            least: constant(least),
        })
    }

    /// Clocks from a payload's first byte to its frame's first.
    pub fn latency(&self) -> usize {
        self.takes_two_clocks.val().into()
    }
}

impl Logic for Composer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, skipper, text_length, payload_length);
        dff_setup!(self, clock, is_measured, has_ended, is_spoiled, is_chained, is_discarding, text_sent);
        self.at.reading.clock.next = self.clock.val();
        self.at.reading.enable.next = self.control.enable.val();
        self.at.reading.clear.next = self.at.is_outside.val();
        self.at.rst.next = self.control.rst.val();
        self.at.rewinds.next = false;
        self.at.skips_first.next = self.is_chained.q.val();

        comment!("The text lasts as long as the payload, but for a closer.");
        self.is_offered.next = self.sink.valid.val() && !self.is_discarding.q.val();
        self.offers_closer.next =
            self.has_own_closer.val() && self.is_offered.val() && self.sink.beat.val().last;
        self.at.skips_text.next = self.has_ended.q.val() || self.offers_closer.val();

        comment!("A payload that cannot open a frame is dropped.");
        self.rejects.next = self.payload_leads.val()
            && self.at.is_outside.val()
            && !self.is_measured.q.val()
            && !self.is_chained.q.val()
            && ((self.is_offered.val() && self.sink.beat.val().cannot_lead) || self.offers_closer.val());
        self.has_byte.next = !self.rejects.val()
            && (self.is_offered.val()
                || (!self.at.is_outside.val()
                    && (self.has_ended.q.val() || !(self.at.here.val() & self.payload.val()).any())));
        if self.takes_two_clocks.val() {
            self.now.next = self.at.rested.val();
            self.acts.next = self.is_measured.q.val();
        } else {
            self.now.next = self.at.here.val();
            self.acts.next = self.has_byte.val();
        }
        self.wants.next = (self.now.val() & self.payload.val()).any() && !self.has_ended.q.val();
        self.takes.next = self.acts.val() && self.wants.val();
        self.take.next = self.is_discarding.q.val()
            || (self.control.enable.val() && (self.takes.val() || self.rejects.val()));

        comment!("A byte that a receiver would act on cuts the text short.");
        self.in_text.next = (self.now.val() & self.texts.val()).any();
        self.is_cut.next = self.in_text.val()
            && (self.sink.beat.val().is_special
                || (self.limits_text.val() && self.text_length.expired.val()));
        self.text_so_far.next = (self.text_sent.q.val() << 1) | 1;
        if self.in_text.val() {
            self.text_so_far.next = (self.text_so_far.val() << 1) | 1;
        }
        self.is_wanting.next =
            !self.text_so_far.val().get_bit(self.least.val().index()) || self.at.falls_short.val();
        self.is_wrong_closer.next = !self.sink.beat.val().is_closer || self.is_wanting.val();

        comment!("Send the byte on offer, or else the step's own.");
        self.is_misfit.next = self.has_own_closer.val()
            && (self.now.val() & self.marks.val()).any()
            && self.is_wrong_closer.val();
        self.own_octet.next = 0.into();
        for n in 0..self.step.len() {
            self.step[n].clock.next = self.clock.val();
            self.step[n].here.next = self.now.val();
            self.step[n].sends.next = self.acts.val() && !self.is_cut.val();
            self.step[n].is_spoiled.next = self.is_spoiled.q.val();
            self.step[n].offered.next = self.sink.beat.val().octet;
            self.is_misfit.next = self.is_misfit.val() || self.step[n].refuses.val();
            self.own_octet.next = self.own_octet.val() | self.step[n].octet.val();
        }
        if self.wants.val() && !self.is_misfit.val() {
            self.octet.next = self.sink.beat.val().octet;
        } else {
            self.octet.next = self.own_octet.val();
        }

        comment!("The sequencer measures that byte a clock before it is sent.");
        self.measures.next = self.has_byte.val() && !self.is_measured.q.val();
        self.flags.next = 0.into();
        for n in 0..self.step.len() {
            self.step[n].is_measured.next = self.measures.val() && self.at.here.val().get_bit(n);
            self.flags.next = self.flags.val().replace_bit(n, self.step[n].is_measured.val());
        }
        self.at.reading.step.next = self.flags.val();
        if self.withholds.val() || !self.has_ended.q.val() {
            self.measured.next = self.sink.beat.val().octet;
        } else {
            self.measured.next = 0.into();
        }
        for n in 0..self.step.len() {
            if self.at.here.val().get_bit(n)
                && self.decisive.val().get_bit(n)
                && (self.has_ended.q.val() || !self.step[n].allows.val())
            {
                self.measured.next = self.step[n].padding.val();
            }
        }
        self.at.reading.octet.next = self.measured.val();
        self.flags.next = 0.into();
        for n in 0..self.step.len() {
            self.flags.next = self.flags.val().replace_bit(n, self.step[n].is_sent.val());
        }
        self.at.taken.next = self.flags.val();
        self.at.waits.next = !self.acts.val() || self.is_cut.val();
        self.at.begins.next = self.has_byte.val();

        comment!("The payload must end just where its fields do.");
        self.needs_more.next =
            self.can_end_early.val() && (self.at.ahead.val() & self.payload.val() & !self.texts.val()).any();
        self.is_refused.next = self.takes.val()
            && (self.is_cut.val()
                || self.is_misfit.val()
                || self.at.is_faulty.val()
                || (self.limits_payload.val() && self.payload_length.expired.val())
                || (self.sink.beat.val().last && (self.needs_more.val() || self.is_wanting.val()))
                || (!self.texts.val().any()
                    && !self.sink.beat.val().last
                    && !(self.at.ahead.val() & self.payload.val()).any()));
        self.is_bad.next = self.is_spoiled.q.val()
            || self.is_refused.val()
            || (self.takes.val() && self.sink.beat.val().marked);
        self.ends_payload.next = self.is_refused.val() || (self.takes.val() && self.sink.beat.val().last);

        comment!("A refused frame could pass by chance. It is withheld, or");
        comment!("it is padded to the length that it gave, and spoiled.");
        self.stops.next = self.withholds.val() && self.is_refused.val();
        if self.sure_last.val().any() {
            self.ends_frame.next = self.stops.val()
                || ((self.now.val() & self.sure_last.val()).any()
                    && (!self.takes_two_clocks.val() || self.is_measured.q.val()));
        } else {
            self.ends_frame.next = self.stops.val()
                || (self.acts.val()
                    && !(self.at.ahead.val() & !self.texts.val()).any()
                    && (self.ends_payload.val() || !(self.at.ahead.val() & self.texts.val()).any()));
        }
        self.at.stops.next = self.withholds.val() && self.ends_frame.val();
        self.verdict.valid.next = self.ends_frame.val() || self.rejects.val();
        self.verdict.beat.next = self.rejects.val()
            || self.is_spoiled.q.val()
            || ((self.withholds.val() || self.before_closer.val().any()) && self.is_bad.val());

        self.skipper.enable.next = self.control.enable.val();
        self.skipper.clear.next = self.at.is_outside.val();
        self.skipper.is_data.next = (self.at.taken.val() & self.skippable.val()).any();
        self.source.valid.next = self.stops.val() || (self.acts.val() && !self.is_cut.val());
        self.source.beat.next.octet = self.octet.val();
        self.source.beat.next.is_coded = (self.now.val() & self.coded.val()).any() && !self.stops.val();
        self.source.beat.next.is_first = (self.now.val() & self.leading.val()).any();
        self.source.beat.next.in_first_check =
            (self.now.val() & self.covered[0].val()).any() && !self.skipper.skips.val();
        self.source.beat.next.in_second_check = (self.now.val() & self.covered[1].val()).any();
        self.source.beat.next.first_check_byte =
            bit_cast::<8, 32>(self.now.val() >> self.check_at[0].val()) & self.check_bytes[0].val();
        self.source.beat.next.second_check_byte =
            bit_cast::<8, 32>(self.now.val() >> self.check_at[1].val()) & self.check_bytes[1].val();
        self.source.beat.next.is_spoiled = self.is_spoiled.q.val()
            || ((self.now.val() & self.before_closer.val()).any()
                && !self.has_ended.q.val()
                && (self.is_wrong_closer.val() || self.sink.beat.val().marked));
        self.source.beat.next.last = self.ends_frame.val();
        self.source.beat.next.is_withheld = self.stops.val()
            || (self.withholds.val()
                && self.ends_frame.val()
                && self.is_bad.val()
                && !(self.now.val() & self.vouched.val()).any());

        comment!("Move on, and drop the rest of a refused payload.");
        self.restarts_counts.next =
            self.control.rst.val() || (self.control.enable.val() && self.ends_frame.val());
        self.text_length.clear.next = self.restarts_counts.val();
        self.text_length.step.next = self.control.enable.val() && self.takes.val() && self.in_text.val();
        self.payload_length.clear.next = self.restarts_counts.val();
        self.payload_length.step.next = self.control.enable.val() && self.takes.val();
        self.is_discarding.d.next = ((self.control.enable.val()
            && (self.ends_payload.val() || self.rejects.val()))
            || self.is_discarding.q.val())
            && !(self.sink.valid.val() && self.sink.beat.val().last);
        if self.control.enable.val() {
            self.is_measured.d.next = self.takes_two_clocks.val() && self.measures.val();
            self.has_ended.d.next =
                (self.has_ended.q.val() || self.ends_payload.val()) && !self.ends_frame.val();
            self.is_spoiled.d.next = self.is_bad.val() && !self.ends_frame.val();
            if self.takes.val() && self.in_text.val() {
                self.text_sent.d.next = (self.text_sent.q.val() << 1) | 1;
            }
            if (self.at.taken.val() & self.marks.val()).any() && !self.stops.val() {
                if self.wants.val() && !self.is_misfit.val() {
                    self.is_chained.d.next = self.sink.beat.val().chains;
                } else {
                    self.is_chained.d.next = self.first_closer_chains.val();
                }
            }
        }
        if self.restarts_counts.val() {
            self.text_sent.d.next = 0.into();
        }

        if self.control.rst.val() {
            self.is_measured.d.next = false;
            self.has_ended.d.next = false;
            self.is_spoiled.d.next = false;
            self.is_chained.d.next = false;
            self.is_discarding.d.next = false;
        }
    }
}

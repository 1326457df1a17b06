//! Says what a step's byte is to the stages after the composer: the check inserters and the encoder.

use crate::cores::parts::constant;
use crate::cores::protocol::check::{Skipper, Symbol};
use crate::cores::protocol::plan::{Plan, Steps};
use crate::model::protocol::layout::Fields;
use rust_hdl::prelude::*;

part! {
    pub(super) struct Roles {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub is_outside: Signal<In, Bit>,
        pub now: Signal<In, Steps>,
        /// The same, if its byte is sent on this clock.
        pub sent: Signal<In, Steps>,
        /// What the composer has to add is left zero.
        pub symbol: Signal<Out, Symbol>,
        skipper: Skipper,
        coded: Constant<Steps>,
        code_ends: Constant<Steps>,
        leading: Constant<Steps>,
        skippable: Constant<Steps>,
        /// For each check, the steps that it covers, its first step, and a bit for each of its bytes.
        covered: [Constant<Steps>; 2],
        check_at: [Constant<Bits<8>>; 2],
        check_bytes: [Constant<Bits<8>>; 2],
    }
}

impl Roles {
    pub fn new(plan: &Plan) -> Self {
        let layout = plan.layout;
        let checks = [0, 1].map(|which| layout.checks().nth(which));
        let covers = checks.map(|check| check.map_or(Fields::default(), |(_, checked)| checked.covers));
        let first_step = |field: usize| plan.steps_of(field).next().map_or(0, |step| step.at);
        let may_code_nothing =
            layout.fields.iter().all(|part| !part.is_coded || part.size().is_none() || part.when.is_some());
        assemble!(Roles {
            skipper: Skipper::new(checks[0].map_or(0, |(_, checked)| checked.skips)),
            coded: plan.constant(|step| step.part.is_coded),
            code_ends: plan.constant(|step| may_code_nothing && step.part.ends_code && step.offset == 0),
            leading: plan.constant(|step| step.field == layout.first() && step.offset == 0),
            skippable: plan.constant(|step| covers[0].has(step.field) && step.part.is_data()),
            covered: covers.map(|covers| plan.constant(|step| covers.has(step.field))),
            check_at: checks.map(|check| constant(check.map_or(0, |(field, _)| first_step(field)))),
            check_bytes: checks
                .map(|check| constant(check.map_or(0, |(_, checked)| (1 << checked.check.bytes()) - 1))),
        })
    }
}

impl Logic for Roles {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, skipper);
        self.skipper.enable.next = self.enable.val();
        self.skipper.clear.next = self.is_outside.val();
        self.skipper.is_data.next = (self.sent.val() & self.skippable.val()).any();
        self.symbol.next.octet = 0.into();
        self.symbol.next.is_spoiled = false;
        self.symbol.next.last = false;
        self.symbol.next.is_withheld = false;
        self.symbol.next.is_coded = (self.now.val() & self.coded.val()).any();
        self.symbol.next.ends_code = (self.now.val() & self.code_ends.val()).any();
        self.symbol.next.is_first = (self.now.val() & self.leading.val()).any();
        self.symbol.next.in_first_check =
            (self.now.val() & self.covered[0].val()).any() && !self.skipper.skips.val();
        self.symbol.next.in_second_check = (self.now.val() & self.covered[1].val()).any();
        self.symbol.next.first_check_byte =
            bit_cast::<8, 32>(self.now.val() >> self.check_at[0].val()) & self.check_bytes[0].val();
        self.symbol.next.second_check_byte =
            bit_cast::<8, 32>(self.now.val() >> self.check_at[1].val()) & self.check_bytes[1].val();
    }
}

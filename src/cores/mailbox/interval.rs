//! Times a message's `stale-after` or `every`. Minutes of a fast clock are too long for a `Timer`.

use crate::cores::parts::{Label, Register, constant};
use crate::model::message::{Direction, Message};
use crate::model::uart::Line;
use rust_hdl::prelude::*;

part! {
    /// It has `expired` from its message's time after a `clear` until the next.
    pub(super) struct Interval {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub clear: Signal<In, Bit>,
        pub expired: Signal<Out, Bit>,
        /// The message has a time at all.
        pub is_timed: Signal<Out, Bit>,
        count: Register<Bits<64>>,
        has_expired: Register<Bit>,
        limit: Constant<Bits<64>>,
        has_time: Constant<Bit>,
        /// A message is stale from a reset on, but is not due until its time has passed.
        starts_expired: Constant<Bit>,
        label: Label,
    }
}

impl Interval {
    pub fn of(message: &Message, line: Line) -> Self {
        Self::new(message.clocks(line), message.direction() == Direction::Receive, message.port("timer"))
    }

    pub fn new(clocks: Option<u64>, starts_expired: bool, name: &str) -> Self {
        // Expiring and clearing take two clocks.
        let limit = clocks.map(|clocks| clocks - 2);
        assemble!(Interval {
            count: Register::narrow(limit.map_or(0, |limit| limit.max(1).ilog2() as usize + 1), 0),
            has_expired: Register::starting_at(starts_expired),
            limit: constant(limit.unwrap_or(0)),
            has_time: Constant::new(limit.is_some()),
            starts_expired: Constant::new(starts_expired),
            label: Label::new(name),
        })
    }
}

impl Logic for Interval {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, has_expired);
        self.is_timed.next = self.has_time.val();
        self.expired.next = self.has_time.val() && self.has_expired.q.val();

        comment!("Comparing every bit is slow, so test only the limit's one");
        comment!("bits: counting up, they are first all set at the limit.");
        if self.clear.val() || (self.rst.val() && !self.starts_expired.val()) {
            self.count.d.next = 0.into();
            self.has_expired.d.next = false;
        } else {
            self.count.d.next = self.count.q.val() + 1;
            self.has_expired.d.next =
                self.has_expired.q.val() || (self.count.q.val() | !self.limit.val()).all();
        }
        if self.rst.val() && self.starts_expired.val() {
            self.has_expired.d.next = true;
        }
    }
}

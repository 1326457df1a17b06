//! Says when each message that has an `every` goes. Two that went together would talk over the first one's reply.

use super::interval::Interval;
use crate::cores::parts::{Register, constant};
use crate::model::message::{Direction, Messages};
use crate::model::uart::Line;
use rust_hdl::prelude::*;

part! {
    pub(super) struct Schedule {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        /// A bit for each message that is sent: it has an `every`, and it is to go now.
        pub timed: Signal<Out, Bits<32>>,
        pub going: Signal<Out, Bits<32>>,
        with_time: Signal<Local, Bits<32>>,
        expiring: Signal<Local, Bits<32>>,
        coming_due: Signal<Local, Bits<32>>,
        chosen: Signal<Local, Bits<32>>,
        is_due: Signal<Local, Bit>,
        is_free: Signal<Local, Bit>,
        due: Register<Bits<32>>,
        period: Vec<Interval>,
        /// Messages with the same interval share the first one's timer.
        timer_of: Vec<Constant<Bits<8>>>,
        spacing: Interval,
    }
}

impl Schedule {
    pub fn new(messages: &Messages, line: Line) -> Self {
        let period: Vec<Interval> =
            messages.going(Direction::Send).map(|message| Interval::of(message, line)).collect();
        assemble!(Schedule {
            timer_of: (0..period.len())
                .map(|nth| constant(messages.timed_with(nth, line).unwrap_or(nth)))
                .collect(),
            period,
            spacing: Interval::new(messages.spacing(line), true, "spacing"),
        })
    }
}

impl Logic for Schedule {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, spacing);
        dff_setup!(self, clock, due);
        self.with_time.next = 0.into();
        self.expiring.next = 0.into();
        self.coming_due.next = 0.into();
        self.chosen.next = 0.into();
        self.is_due.next = false;
        self.is_free.next = self.spacing.expired.val();
        for n in 0..self.period.len() {
            self.period[n].clock.next = self.clock.val();
            self.period[n].rst.next = self.rst.val();
            self.period[n].clear.next = self.period[n].expired.val();
            self.with_time.next = self.with_time.val().replace_bit(n, self.period[n].is_timed.val());
            self.expiring.next = self.expiring.val().replace_bit(n, self.period[n].expired.val());
            self.coming_due.next = self
                .coming_due
                .val()
                .replace_bit(n, self.expiring.val().get_bit(self.timer_of[n].val().index()));
            self.is_due.next = self.period[n].is_timed.val() && self.due.q.val().get_bit(n);
            self.chosen.next = self.chosen.val().replace_bit(n, self.is_due.val() && self.is_free.val());
            self.is_free.next = self.is_free.val() && !self.is_due.val();
        }
        self.timed.next = self.with_time.val();

        comment!("Of the messages that are due, the first goes once the one");
        comment!("before has had its share of the shortest interval.");
        self.spacing.rst.next = self.rst.val();
        self.spacing.clear.next = self.chosen.val().any();
        self.due.d.next = (self.due.q.val() & !self.chosen.val()) | self.coming_due.val();
        if self.spacing.is_timed.val() {
            self.going.next = self.chosen.val();
        } else {
            self.going.next = self.coming_due.val();
        }
        if self.rst.val() {
            self.due.d.next = 0.into();
        }
    }
}

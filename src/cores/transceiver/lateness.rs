//! Says when a frame that a search finds may have ended too long ago to be shown as news.

use crate::cores::parts::{Register, Timer};
use rust_hdl::prelude::*;

part! {
    pub(super) struct Lateness {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        /// One clock in every bit time.
        pub tick: Signal<In, Bit>,
        /// From the search.
        pub is_caught_up: Signal<In, Bit>,
        pub is_between_frames: Signal<In, Bit>,
        pub forgets: Signal<In, Bit>,
        pub is_late: Signal<Out, Bit>,
        is_idle: Signal<Local, Bit>,
        was_idle: Register<Bit>,
        was_late: Register<Bit>,
        age: Timer,
        has_limit: Constant<Bit>,
    }
}

impl Lateness {
    /// With no limit, nothing is ever late.
    pub fn new(ticks: Option<u32>) -> Self {
        assemble!(Lateness {
            age: Timer::new(ticks.map_or(0, |ticks| ticks as usize - 1)),
            has_limit: Constant::new(ticks.is_some()),
        })
    }
}

impl Logic for Lateness {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, age);
        dff_setup!(self, clock, was_idle, was_late);
        self.is_idle.next = self.is_caught_up.val() && self.is_between_frames.val();
        // After a rewind, the history seems to have caught up for one clock.
        self.was_idle.d.next = self.is_idle.val();

        comment!("A frame that ends at the line's latest character is fresh.");
        comment!("Any other is no older than the oldest that is still held.");
        self.age.clear.next = self.rst.val()
            || (self.is_idle.val() && self.was_idle.q.val())
            || (self.forgets.val() && self.is_caught_up.val());
        self.age.step.next = self.tick.val();
        self.was_late.d.next = self.age.expired.val() && !self.is_caught_up.val();
        self.is_late.next = self.has_limit.val() && self.was_late.q.val();
    }
}

//! Feeds a frame reader from a history of the line. After a bad frame, it goes back to that frame's second character.
//!
//! The reader gets one entry at a time, and the next only when its verdict on that one is in.
//!
//! ```text
//!  Fetching ─► Reading ─┬─ nothing to report ──────────────────────────────────┬─► Fetching
//!                       ├─ a good frame, or a silence ───────────► Forgetting ─┤
//!                       ├─ a bad frame ──────────────────────────► Rewinding ──┤
//!                       └─ one that cannot be good ─► GivingUp ──► Rewinding ──┘
//!
//!  state        Fetching  Reading   Reading   Reading   Reading   Rewinding  Fetching
//!  the reader             previews  parses    closes    judges    is reset
//! ```

use super::history::{Entry, Heard, History};
use super::remains::Remains;
use crate::cores::parts::{Register, Sink, Source, constant};
use crate::cores::protocol::Closing;
use crate::model::protocol::Endpoint;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Fetching,
    Reading,
    Forgetting,
    Rewinding,
    GivingUp,
    /// The same, because the frame has filled the history.
    Overflowing,
}

part! {
    pub(super) struct Search {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub heard: Heard,
        /// For the reader.
        pub source: Source<Entry>,
        pub resets: Signal<Out, Bit>,
        /// From the reader.
        pub passes: Signal<In, Bit>,
        pub verdict: Sink<Closing>,
        pub is_wrong_check: Signal<In, Bit>,
        pub header_fails: Signal<In, Bit>,
        /// The open frame ends here, and is bad. The reader gives no verdict on it.
        pub gives_up: Signal<Out, Bit>,
        /// With that: it has filled the history.
        pub overflows: Signal<Out, Bit>,
        /// A frame that fails now, or a stray, is part of a bad frame that has been reported.
        pub is_false_start: Signal<Out, Bit>,
        pub hides_strays: Signal<Out, Bit>,
        history: History,
        remains: Remains,
        state: Register<State>,
        /// While it is reading: a bit for each clock since the entry was fetched.
        age: Register<Bits<16>>,
        is_at_brim: Register<Bit>,
        /// The RAM's output is slow, and the entry stays on it while it is read.
        is_silence: Register<Bit>,
        is_answered: Signal<Local, Bit>,
        verdict_clock: Constant<Bits<8>>,
        is_counted: Constant<Bit>,
    }
}

impl Search {
    /// The most clocks that each entry takes, for a reader that needs `latency` to judge a frame.
    pub fn pace(endpoint: &Endpoint, latency: usize) -> usize {
        latency.max(endpoint.protocol().lead_in().len()) + 3
    }

    pub fn new(endpoint: &Endpoint, latency: usize) -> Self {
        let reading = Self::pace(endpoint, latency) - 2;
        assemble!(Search {
            history: History::new(endpoint.history()),
            age: Register::narrow(reading, 0),
            verdict_clock: constant(reading - 1),
            is_counted: Constant::new(endpoint.protocol().layout.is_counted()),
        })
    }
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, history, remains);
        dff_setup!(self, clock, state, age, is_at_brim, is_silence);
        Heard::link(&mut self.heard, &mut self.history.heard);
        self.history.rst.next = self.rst.val();
        self.history.fetch.next = (self.state.q.val() == State::Fetching) && !self.history.is_caught_up.val();
        self.history.pass.next = self.passes.val();
        self.history.forget.next = self.state.q.val() == State::Forgetting;
        self.history.rewind.next = self.state.q.val() == State::Rewinding;
        self.resets.next = self.history.rewind.val();
        self.overflows.next = self.state.q.val() == State::Overflowing;
        self.gives_up.next = (self.state.q.val() == State::GivingUp) || self.overflows.val();

        comment!("Hand the reader an entry, and wait for what it makes of it.");
        if self.state.q.val() == State::Reading {
            self.age.d.next = self.age.q.val() << 1;
        } else {
            self.age.d.next = bits::<16>(0).replace_bit(0, self.history.fetch.val() && !self.rst.val());
        }
        self.source.valid.next = self.age.q.val().get_bit(0);
        self.source.beat.next = self.history.entry.val();
        self.is_answered.next = self.age.q.val().get_bit(self.verdict_clock.val().index());
        self.is_silence.d.next = self.history.entry.val().is_silence;
        self.is_at_brim.d.next = self.history.is_full.val() && self.history.is_caught_up.val();

        comment!("After a bad frame, go back, and give one up as soon as it");
        comment!("cannot be good. After a good one, or a silence between");
        comment!("frames, nothing earlier is needed again.");
        match self.state.q.val() {
            State::Fetching => {
                if self.history.fetch.val() {
                    self.state.d.next = State::Reading;
                }
            }
            State::Reading => {
                if self.verdict.valid.val() && self.verdict.beat.val().is_bad {
                    self.state.d.next = State::Rewinding;
                } else if self.verdict.valid.val() || (self.is_answered.val() && self.is_silence.q.val()) {
                    self.state.d.next = State::Forgetting;
                } else if self.is_answered.val() && self.is_at_brim.q.val() {
                    self.state.d.next = State::Overflowing;
                } else if self.is_answered.val()
                    && (self.header_fails.val()
                        || (self.is_counted.val() && self.verdict.beat.val().is_doomed))
                {
                    self.state.d.next = State::GivingUp;
                } else if self.is_answered.val() {
                    self.state.d.next = State::Fetching;
                }
            }
            State::GivingUp => self.state.d.next = State::Rewinding,
            State::Overflowing => self.state.d.next = State::Rewinding,
            _ => self.state.d.next = State::Fetching,
        }

        self.remains.fails.next =
            self.gives_up.val() || (self.verdict.valid.val() && self.verdict.beat.val().is_bad);
        self.remains.breaks_off.next =
            self.gives_up.val() || (self.is_counted.val() && !self.is_wrong_check.val());
        self.remains.had_character_error.next = self.verdict.beat.val().had_character_error;
        self.remains.next_at.next = self.history.next_at.val();
        self.remains.start_moves.valid.next = self.passes.val() || self.history.rewind.val();
        self.remains.start_moves.beat.next = self.history.second_at.val();
        self.remains.clear.next = self.rst.val() || self.history.forget.val();
        self.is_false_start.next = self.remains.is_false_start.val();
        self.hides_strays.next = self.remains.hides_strays.val();

        if self.rst.val() {
            self.state.d.next = State::Fetching;
        }
    }
}

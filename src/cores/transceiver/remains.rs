//! Knows when a search is going through the remains of a bad frame that has been reported, so that they pulse no more.
//!
//! ```text
//!  Clear ─┬─ a whole frame fails ─► InWholeFrame ─── its end ─────────────────────────────────────────┬─► Clear
//!         └─ one is broken off ───► InBrokenFrame ── its end ─► AfterBrokenFrame ── a lap further on ─┘
//! ```

use crate::cores::parts::{Register, Sink};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Place {
    Clear,
    InWholeFrame,
    /// Where that frame would have ended is not known, so this lasts until a good frame, or for a lap of the history.
    AfterBrokenFrame,
    InBrokenFrame,
}

part! {
    #[derive(Default)]
    pub(super) struct Remains {
        pub clock: Signal<In, Clock>,
        pub clear: Signal<In, Bit>,
        /// A frame fails, and these three say how, and the address at which it ends.
        pub fails: Signal<In, Bit>,
        pub breaks_off: Signal<In, Bit>,
        pub had_character_error: Signal<In, Bit>,
        pub next_at: Signal<In, Bits<16>>,
        /// The address from which the search now starts.
        pub start_moves: Sink<Bits<16>>,
        pub is_false_start: Signal<Out, Bit>,
        pub hides_strays: Signal<Out, Bit>,
        is_reported: Signal<Local, Bit>,
        place: Register<Place>,
        /// Where the latest bad frame that was reported ended.
        mark: Register<Bits<16>>,
    }
}

impl Logic for Remains {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, mark);

        comment!("What starts inside a bad frame is a false start. After one");
        comment!("that broke off, only a damaged character is sure to be news.");
        self.is_false_start.next = (self.place.q.val() != Place::Clear)
            && !((self.place.q.val() == Place::AfterBrokenFrame) && self.had_character_error.val());
        self.hides_strays.next = self.place.q.val() != Place::Clear;
        self.is_reported.next = self.fails.val() && !self.is_false_start.val();
        if self.is_reported.val() {
            self.mark.d.next = self.next_at.val();
        }
        if self.clear.val() {
            self.place.d.next = Place::Clear;
        } else if self.is_reported.val() && self.breaks_off.val() {
            self.place.d.next = Place::InBrokenFrame;
        } else if self.is_reported.val() {
            self.place.d.next = Place::InWholeFrame;
        } else if self.start_moves.valid.val() && (self.start_moves.beat.val() == self.mark.q.val()) {
            if self.place.q.val() == Place::InBrokenFrame {
                self.place.d.next = Place::AfterBrokenFrame;
            } else {
                self.place.d.next = Place::Clear;
            }
        }
    }
}

//! The latest characters and silences of a line, kept so that they can be read again.
//!
//! ```text
//!  RAM:  ... start ─ the frame that is being tried ─ read ─ the backlog ─ write ...
//! ```

use crate::cores::parts::{Bookmark, Ram, Register, Sink, Source};
use rust_hdl::prelude::*;

/// A character, or a time-out.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Entry {
    pub octet: Bits<8>,
    pub has_error: Bit,
    pub is_silence: Bit,
}

/// Where the second oldest entry is, the next to be fetched, and the one after that.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Addresses {
    pub second: Bits<16>,
    pub to_fetch: Bits<16>,
    pub after_fetch: Bits<16>,
}

/// What a line's receiver gives.
#[derive(LogicInterface, Default)]
pub(crate) struct Heard {
    pub character: Sink<Bits<8>>,
    pub has_error: Signal<In, Bit>,
    /// One clock for each time-out, and never two in a row.
    pub timeout: Signal<In, Bit>,
    /// One clock in every bit time.
    pub tick: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
#[join = "Heard"]
pub(crate) struct Hearing {
    pub character: Source<Bits<8>>,
    pub has_error: Signal<Out, Bit>,
    pub timeout: Signal<Out, Bit>,
    pub tick: Signal<Out, Bit>,
}

part! {
    pub(super) struct History {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub heard: Heard,
        /// Gives the next entry, from the next clock on. There must be one.
        pub fetch: Signal<In, Bit>,
        pub entry: Signal<Out, Entry>,
        /// Forgets the oldest entry.
        pub pass: Signal<In, Bit>,
        /// Goes back to the oldest entry.
        pub rewind: Signal<In, Bit>,
        /// Forgets all that has been fetched.
        pub forget: Signal<In, Bit>,
        /// It hears of a fetch or a rewind a clock late.
        pub is_caught_up: Signal<Out, Bit>,
        pub is_full: Signal<Out, Bit>,
        pub addresses: Signal<Out, Addresses>,
        has_backlog: Register<Bit>,
        owes_silence: Register<Bit>,
        has_lost_one: Register<Bit>,
        write: Bookmark,
        start: Bookmark,
        read: Bookmark,
        entries: Ram<Entry>,
    }
}

impl History {
    /// Holds two fewer than `size`, which is a power of two.
    pub fn new(size: usize) -> Self {
        let bits = size.ilog2() as usize;
        assemble!(History {
            write: Bookmark::new(bits),
            start: Bookmark::new(bits),
            read: Bookmark::new(bits),
            entries: Ram::new(bits),
        })
    }
}

impl Logic for History {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, write, start, read, entries);
        dff_setup!(self, clock, has_backlog, owes_silence, has_lost_one);
        self.write.rst.next = self.rst.val();
        self.start.rst.next = self.rst.val();
        self.read.rst.next = self.rst.val();
        self.is_full.next = self.write.one_on.val() == self.start.here.val();
        self.is_caught_up.next = !self.has_backlog.q.val();
        self.addresses.next.second = self.start.one_on.val();
        self.addresses.next.to_fetch = self.read.here.val();
        self.addresses.next.after_fetch = self.read.one_on.val();

        comment!("A time-out is a pulse, so it is kept until there is room.");
        self.owes_silence.d.next = !self.rst.val()
            && (self.heard.timeout.val() || (self.owes_silence.q.val() && self.is_full.val()));
        self.write.step.next =
            !self.is_full.val() && (self.heard.character.valid.val() || self.owes_silence.q.val());
        self.write.jump.valid.next = false;
        self.write.jump.beat.next = 0.into();
        self.has_backlog.d.next =
            !self.rst.val() && (self.write.step.val() || (self.read.here.val() != self.write.here.val()));

        comment!("A character that finds no room spoils the next, unless a");
        comment!("silence parts them.");
        if self.rst.val() || self.heard.timeout.val() {
            self.has_lost_one.d.next = false;
        } else if self.heard.character.valid.val() {
            self.has_lost_one.d.next = self.is_full.val() || self.owes_silence.q.val();
        }

        comment!("The entry at the write address is free, and is never read.");
        self.entries.write.valid.next = self.heard.character.valid.val() || self.owes_silence.q.val();
        self.entries.write_address.next = self.write.here.val();
        self.entries.write.beat.next.octet = self.heard.character.beat.val();
        self.entries.write.beat.next.has_error = self.heard.has_error.val() || self.has_lost_one.q.val();
        self.entries.write.beat.next.is_silence = self.owes_silence.q.val();

        self.entries.read_enable.next = self.fetch.val();
        self.entries.read_address.next = self.read.here.val();
        self.entry.next = self.entries.read_data.val();
        self.read.step.next = self.fetch.val();
        self.read.jump.valid.next = self.rewind.val();
        self.read.jump.beat.next = self.start.here.val();
        self.start.step.next = self.pass.val();
        self.start.jump.valid.next = self.forget.val();
        self.start.jump.beat.next = self.read.here.val();
    }
}

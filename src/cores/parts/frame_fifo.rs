//! A small packet FIFO, whose unfinished frame can be thrown away.
//!
//! ```text
//!  RAM:  ... read ─ whole frames ─ committed ─ the unfinished frame ─ write ...
//! ```

use super::ram::Ram;
use super::{Register, Sink, Source, constant};
use crate::Optimize;
use rust_hdl::prelude::*;

part! {
    /// The RAM's own read register is the output register.
    pub(crate) struct FrameFifo<T: Synth> {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        /// No beat may come while `is_full`.
        pub sink: Sink<T>,
        pub is_full: Signal<Out, Bit>,
        /// No released beat is in the RAM.
        pub is_empty: Signal<Out, Bit>,
        /// With a beat: releases it, and all before it.
        pub commit: Signal<In, Bit>,
        /// Forgets every beat that is not released, this clock's included.
        pub discard: Signal<In, Bit>,
        /// A beat stays on offer until `tready`.
        pub source: Source<T>,
        pub tready: Signal<In, Bit>,
        next_write: Signal<Local, Bits<16>>,
        released_to: Signal<Local, Bits<16>>,
        is_stalled: Signal<Local, Bit>,
        reads: Signal<Local, Bit>,
        write: Register<Bits<16>>,
        committed: Register<Bits<16>>,
        read: Register<Bits<16>>,
        offering: Register<Bit>,
        carries: Signal<Local, Bits<16>>,
        has_one_place: Signal<Local, Bit>,
        was_full: Register<Bit>,
        has_unreleased: Register<Bit>,
        /// For speed: the addresses before `read` and `committed`, and whether anything released is unread.
        last_read: Register<Bits<16>>,
        last_committed: Register<Bits<16>>,
        has_released: Register<Bit>,
        beats: Ram<T>,
        looks_ahead: Constant<Bit>,
        holds_frames: Constant<Bit>,
        foresees_full: Constant<Bit>,
        one_lap: Constant<Bits<16>>,
        pointer_mask: Constant<Bits<16>>,
    }
}

impl<T: Synth> FrameFifo<T> {
    /// Has room for `2^address_bits` beats. Unless it `holds_frames`, each is released at once.
    pub fn new(address_bits: usize, holds_frames: bool) -> Self {
        let pointer = || Register::narrow(address_bits + 1, 0);
        assemble!(FrameFifo {
            write: pointer(),
            committed: pointer(),
            read: pointer(),
            last_read: Register::narrow(address_bits + 1, (2 << address_bits) - 1),
            beats: Ram::new(address_bits),
            looks_ahead: Constant::new(false),
            holds_frames: Constant::new(holds_frames),
            foresees_full: Constant::new(holds_frames),
            one_lap: constant(1 << address_bits),
            pointer_mask: constant((2 << address_bits) - 1),
        })
    }

    /// One that holds frames. For speed it hears of a read or a commit a clock late.
    pub fn of_frames(optimize: Optimize, address_bits: usize) -> Self {
        Self { looks_ahead: Constant::new(optimize == Optimize::Speed), ..Self::new(address_bits, true) }
    }

    /// A register for `is_full` costs a dozen cells. It is worth them only where much logic follows that flag.
    pub fn foreseeing_full(self, foresees: bool) -> Self {
        Self { foresees_full: Constant::new(foresees), ..self }
    }
}

impl<T: Synth> Logic for FrameFifo<T> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, beats);
        dff_setup!(self, clock, write, committed, read, offering, has_unreleased);
        dff_setup!(self, clock, last_read, last_committed, was_full, has_released);
        self.source.valid.next = self.offering.q.val();
        self.source.beat.next = self.beats.read_data.val();

        comment!("Full and empty would look alike, so each pointer has one");
        comment!("more bit than an address, which counts laps.");
        if self.foresees_full.val() || self.looks_ahead.val() {
            self.is_full.next = self.was_full.q.val();
        } else {
            self.is_full.next = self.write.q.val() == (self.read.q.val() ^ self.one_lap.val());
        }
        self.next_write.next = (self.write.q.val() + 1) & self.pointer_mask.val();
        if self.discard.val() {
            self.write.d.next = self.committed.q.val();
        } else if self.sink.valid.val() {
            self.write.d.next = self.next_write.val();
        }
        if self.commit.val() {
            self.committed.d.next = self.next_write.val();
        }

        comment!("Read whatever is released, unless a beat is still on offer.");
        if self.holds_frames.val() {
            self.released_to.next = self.committed.q.val();
        } else {
            self.released_to.next = self.write.q.val();
        }
        self.is_stalled.next = self.offering.q.val() && !self.tready.val();
        if self.looks_ahead.val() {
            self.is_empty.next = !self.has_released.q.val();
        } else {
            self.is_empty.next = self.read.q.val() == self.released_to.val();
        }
        self.reads.next = !self.is_stalled.val() && !self.is_empty.val();
        self.offering.d.next = self.is_stalled.val() || self.reads.val();
        if self.reads.val() {
            self.read.d.next = self.read.q.val() + 1;
        }
        Sink::<T>::link(&mut self.sink, &mut self.beats.write);
        self.beats.write_address.next = self.write.q.val() & !self.one_lap.val();
        self.beats.read_enable.next = self.reads.val();
        self.beats.read_address.next = self.read.q.val() & !self.one_lap.val();

        comment!("Adding is slow. One number follows another if the two");
        comment!("differ just where a carry would come in.");
        self.carries.next = (((self.write.q.val() & !(self.read.q.val() ^ self.one_lap.val())) << 1) | 1)
            & self.pointer_mask.val();
        self.has_one_place.next =
            (self.write.q.val() ^ self.read.q.val() ^ self.one_lap.val()) == self.carries.val();

        comment!("Comparing addresses is slow, so it is done a clock ahead.");
        if self.looks_ahead.val() {
            comment!("That is for both addresses that a pointer might be at.");
            if self.sink.valid.val() {
                self.was_full.d.next = self.write.q.val() == (self.last_read.q.val() ^ self.one_lap.val());
            } else {
                self.was_full.d.next = self.write.q.val() == (self.read.q.val() ^ self.one_lap.val());
            }
        } else if self.discard.val() {
            self.was_full.d.next = self.was_full.q.val() && !self.reads.val() && !self.has_unreleased.q.val();
        } else {
            self.was_full.d.next = !self.reads.val()
                && (self.was_full.q.val() || (self.sink.valid.val() && self.has_one_place.val()));
        }
        self.has_unreleased.d.next = (self.sink.valid.val() || self.has_unreleased.q.val())
            && !(self.commit.val() || self.discard.val() || self.rst.val());
        if self.reads.val() {
            self.has_released.d.next = self.read.q.val() != self.last_committed.q.val();
            self.last_read.d.next = self.read.q.val();
        } else {
            self.has_released.d.next = self.read.q.val() != self.committed.q.val();
        }
        if self.commit.val() {
            self.last_committed.d.next = self.write.q.val();
        }

        if self.rst.val() {
            self.last_read.d.next = 0xffff.into();
            self.was_full.d.next = false;
            self.has_released.d.next = false;
            self.write.d.next = 0.into();
            self.committed.d.next = 0.into();
            self.read.d.next = 0.into();
            self.offering.d.next = false;
        }
    }
}

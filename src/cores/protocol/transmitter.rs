//! Frames payloads for a protocol.

use super::classifier::{Character, Classifier};
use super::composer::{Composer, composer};
use super::sealer::Sealer;
use crate::Error;
use crate::cores::parts::{BlockStore, Intake, Outlet, Register};
use crate::model::protocol::{Framing, LONGEST_COUNTED, Protocol};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct LineCharacter {
    byte: Bits<8>,
    last: Bit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Offer {
    character: Character,
    last: Bit,
    marked: Bit,
}

crate::ports! {
    /// Payload in; a protocol's line characters out. What it cannot carry never passes as a frame.
    ///
    /// ```
    /// use lrc_hdl::{cores::Transmitter, verilog::Module};
    ///
    /// let transmitter = Transmitter::new(&"nmea0183".parse()?)?;
    /// let module = Module::new(&transmitter, "gps_tx", "Adds *, the check and CR LF.")?;
    /// assert!(module.text().contains("m_axis_tlast"));
    /// # Ok::<(), lrc_hdl::Error>(())
    /// ```
    #[derive(LogicBlock)]
    pub struct Transmitter {
        pub clock: Signal<In, Clock>,
        /// Synchronous reset, active high.
        pub rst: Signal<In, Bit>,
        /// The payload.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        /// The source offers a beat.
        pub s_axis_tvalid: Signal<In, Bit>,
        /// The core takes the beat on offer.
        pub s_axis_tready: Signal<Out, Bit>,
        /// The payload's last byte.
        pub s_axis_tlast: Signal<In, Bit>,
        /// High on any byte: send the check inverted, so that the frame is bad.
        pub s_axis_tuser: Signal<In, Bit>,
        /// A character for the line.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        /// The core offers a beat.
        pub m_axis_tvalid: Signal<Out, Bit>,
        /// The sink takes the beat on offer.
        pub m_axis_tready: Signal<In, Bit>,
        /// The frame's last character.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// One clock for each payload that goes out as a good frame.
        pub status_good: Signal<Out, Bit>,
        /// One clock for each payload that is marked, or that the protocol cannot carry.
        pub status_bad: Signal<Out, Bit>,
        ..
        intake: Intake<Bits<8>>,
        classifier: Classifier,
        inlet: Outlet<Offer>,
        advance: Signal<Local, Bit>,
        ends: Signal<Local, Bit>,
        is_bad: Signal<Local, Bit>,
        discarding: Register<Bit>,
        spoiled: Register<Bit>,
        good: Register<Bit>,
        bad: Register<Bit>,
        composer: Composer,
        sealer: Sealer,
        has_room: Register<Bit>,
        frame_is_stored: Register<Bit>,
        withhold: Register<Bit>,
        store: BlockStore<Bit>,
        outlet: Outlet<LineCharacter>,
        stores_frames: Constant<Bit>,
    }
}

impl Transmitter {
    /// A transmitter for `protocol`.
    ///
    /// # Errors
    /// If the protocol's check has no circuit.
    pub fn new(protocol: &Protocol) -> Result<Self, Error> {
        let stores_frames = matches!(protocol.framing, Framing::Counted(_));
        Ok(assemble!(
            Self {
                classifier: Classifier::new(protocol),
                composer: composer(protocol),
                sealer: Sealer::new(protocol.check)?,
                store: BlockStore::new(if stores_frames { LONGEST_COUNTED } else { 0 }, 1),
                stores_frames: Constant::new(stores_frames),
            },
            [
                clock, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready, s_axis_tlast, s_axis_tuser,
                m_axis_tdata, m_axis_tvalid, m_axis_tready, m_axis_tlast, status_good, status_bad, intake,
                inlet, advance, ends, is_bad, discarding, spoiled, good, bad, has_room, frame_is_stored,
                withhold, outlet
            ]
        ))
    }

    /// Clocks from a payload's first byte to its first character, unless frames are stored.
    pub(crate) fn latency(&self) -> Option<usize> {
        (!self.stores_frames.val()).then(|| self.sealer.latency() + 3)
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, inlet, composer, sealer, store, outlet);
        dff_setup!(self, clock, discarding, spoiled, good, bad, has_room, frame_is_stored, withhold);
        self.intake.rst.next = self.rst.val();
        self.intake.tvalid.next = self.s_axis_tvalid.val();
        self.intake.tdata.next = self.s_axis_tdata.val();
        self.intake.tlast.next = self.s_axis_tlast.val();
        self.intake.tuser.next = self.s_axis_tuser.val();
        self.intake.gap.next = 0.into();
        self.intake.advance.next = self.inlet.advance.val();
        self.intake.holds.next = self.inlet.holds.val();
        self.intake.will_advance.next = self.inlet.will_advance.val();
        self.s_axis_tready.next = self.intake.tready.val();

        comment!("A byte waits, classified, until the composer is done with it.");
        if self.stores_frames.val() {
            self.advance.next = self.has_room.q.val();
        } else {
            self.advance.next = self.outlet.advance.val();
        }
        self.classifier.octet.next = self.intake.data.val();
        self.inlet.rst.next = self.rst.val();
        self.inlet.valid.next = self.intake.valid.val();
        self.inlet.beat.next.character = self.classifier.character.val();
        self.inlet.beat.next.last = self.intake.last.val();
        self.inlet.beat.next.marked = self.intake.marked.val();
        self.inlet.tready.next = self.discarding.q.val() || (self.advance.val() && self.composer.take.val());
        self.composer.rst.next = self.rst.val();
        self.composer.enable.next = self.advance.val();
        self.composer.valid.next = self.inlet.tvalid.val() && !self.discarding.q.val();
        self.composer.character.next = self.inlet.offer.val().character;
        self.composer.last.next = self.inlet.offer.val().last;
        self.composer.marked.next = self.inlet.offer.val().marked;

        comment!("Judge each payload once, and drop the rest of a refused one.");
        self.ends.next = self.advance.val()
            && self.composer.take.val()
            && (self.inlet.offer.val().last || self.composer.refuse.val());
        self.is_bad.next = self.inlet.offer.val().marked || self.composer.refuse.val();
        self.good.d.next = self.ends.val() && !self.is_bad.val();
        self.bad.d.next = self.ends.val() && self.is_bad.val();
        self.discarding.d.next = (self.ends.val() || self.discarding.q.val())
            && !(self.inlet.tvalid.val() && self.inlet.offer.val().last);
        if self.ends.val() {
            self.spoiled.d.next = self.is_bad.val();
        }
        self.status_good.next = self.good.q.val();
        self.status_bad.next = self.bad.q.val();

        self.sealer.rst.next = self.rst.val();
        self.sealer.enable.next = self.advance.val();
        self.sealer.valid.next = self.composer.send.val();
        self.sealer.glyph.next = self.composer.glyph.val();
        self.sealer.spoil.next = self.spoiled.q.val();

        comment!("A counted frame waits in a store until it is known to be whole.");
        self.has_room.d.next = self.store.has_room.val();
        self.store.rst.next = self.rst.val();
        self.store.push.next = self.sealer.line_valid.val() && self.advance.val();
        self.store.row.next.data = bit_cast::<32, 8>(self.sealer.line.val().byte);
        self.store.row.next.last = self.sealer.line.val().last;
        self.store.row.next.failed = false;
        self.frame_is_stored.d.next =
            self.sealer.line_valid.val() && self.advance.val() && self.sealer.line.val().last;
        self.withhold.d.next = self.sealer.line.val().withhold;
        self.store.commit.next = self.frame_is_stored.q.val();
        self.store.verdict.next = self.withhold.q.val();
        self.store.advance.next = self.outlet.advance.val();
        self.store.holds.next = self.outlet.holds.val();

        self.outlet.rst.next = self.rst.val();
        if self.stores_frames.val() {
            self.outlet.valid.next = self.store.out_valid.val() && !self.store.out_verdict.val();
            self.outlet.beat.next.byte = bit_cast::<8, 32>(self.store.out_row.val().data);
            self.outlet.beat.next.last = self.store.out_row.val().last;
        } else {
            self.outlet.valid.next = self.sealer.line_valid.val();
            self.outlet.beat.next.byte = self.sealer.line.val().byte;
            self.outlet.beat.next.last = self.sealer.line.val().last;
        }
        self.outlet.tready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.outlet.tvalid.val();
        self.m_axis_tdata.next = self.outlet.offer.val().byte;
        self.m_axis_tlast.next = self.outlet.offer.val().last;

        if self.rst.val() {
            self.discarding.d.next = false;
            self.good.d.next = false;
            self.bad.d.next = false;
            self.frame_is_stored.d.next = false;
        }
    }
}

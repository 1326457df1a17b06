//! Frames payloads for a protocol.

use super::check_inserter::CheckInserter;
use super::classifier::Classifier;
use super::framer::{Framer, Offer};
use super::line_coder::{LineCharacter, LineCoder};
use crate::cores::parts::{FrameFifo, Hint, Pace, Register, SkidBuffer, Stream, bits_for};
use crate::model::protocol::Protocol;
use crate::{Error, Optimize};
use rust_hdl::prelude::*;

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
        standard rst,
        /// The payload.
        pub s_axis_tdata: Signal<In, Bits<8>>,
        standard s_axis,
        /// The payload's last byte.
        pub s_axis_tlast: Signal<In, Bit>,
        /// High on any byte: send the check inverted, so that the frame is bad.
        pub s_axis_tuser: Signal<In, Bit>,
        /// A character for the line.
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        standard m_axis,
        /// The frame's last character.
        pub m_axis_tlast: Signal<Out, Bit>,
        /// One clock for each payload that goes out as a good frame.
        pub status_good: Signal<Out, Bit>,
        /// One clock for each payload that is marked, or that the protocol cannot carry.
        pub status_bad: Signal<Out, Bit>,
        ..
        ready: Register<Bit>,
        classifier: Classifier,
        inlet: SkidBuffer<Offer>,
        framer: Framer,
        good: Register<Bit>,
        bad: Register<Bit>,
        inserter: CheckInserter,
        coder: LineCoder,
        skid: SkidBuffer<LineCharacter>,
        is_stored: Signal<Local, Bit>,
        fifo: FrameFifo<LineCharacter>,
        has_spare: Constant<Bit>,
        withholds: Constant<Bit>,
        hint: Constant<Hint>,
    }
}

impl Transmitter {
    /// A transmitter for `protocol`.
    ///
    /// # Errors
    /// If the protocol's check has no circuit.
    pub fn new(protocol: &Protocol) -> Result<Self, Error> {
        Self::optimized(Optimize::Speed, protocol)
    }

    /// The same in either profile.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn optimized(optimize: Optimize, protocol: &Protocol) -> Result<Self, Error> {
        let rules = &protocol.rules;
        let longest_stored = if rules.withhold { rules.longest_counted() } else { 2 };
        Ok(assemble!(Transmitter {
            classifier: Classifier::new(rules),
            inlet: SkidBuffer::without_spare_if_small(optimize),
            framer: Framer::new(rules),
            inserter: CheckInserter::new(rules, optimize)?,
            coder: LineCoder::new(rules, optimize),
            skid: SkidBuffer::of(optimize),
            fifo: FrameFifo::new(bits_for(longest_stored - 1), true),
            has_spare: Constant::new(optimize == Optimize::Speed),
            withholds: Constant::new(rules.withhold),
            hint: Hint::for_profile(optimize),
        }))
    }

    /// Clocks from a payload's first byte to its first character, unless frames are stored.
    pub(crate) fn latency(&self) -> Option<usize> {
        (!self.withholds.val())
            .then(|| self.framer.latency() + self.inserter.latency() + self.coder.latency() + 2)
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, inlet, framer, inserter, coder, skid, fifo);
        dff_setup!(self, clock, ready, good, bad);
        self.inlet.rst.next = self.rst.val();
        self.skid.rst.next = self.rst.val();
        self.fifo.rst.next = self.rst.val();
        Pace::join(&mut self.skid.pace, &mut self.coder.control);
        Pace::join(&mut self.coder.pace, &mut self.inserter.control);
        Pace::join(&mut self.coder.pace, &mut self.framer.control);

        comment!("A byte waits, classified, until the framer is done with it.");
        self.ready.d.next = !self.rst.val() && (self.inlet.will_enable.val() || !self.has_spare.val());
        self.s_axis_tready.next =
            self.ready.q.val() && (self.inlet.pace.enable.val() || self.has_spare.val());
        self.classifier.octet.next = self.s_axis_tdata.val();
        self.inlet.sink.valid.next = self.s_axis_tvalid.val() && self.ready.q.val();
        self.inlet.sink.beat.next.byte = self.s_axis_tdata.val();
        self.inlet.sink.beat.next.is_opener = self.classifier.character.val().is_opener;
        self.inlet.sink.beat.next.is_closer = self.classifier.character.val().is_closer;
        self.inlet.sink.beat.next.is_special = self.classifier.character.val().is_special;
        self.inlet.sink.beat.next.chains = self.classifier.character.val().chains;
        self.inlet.sink.beat.next.last = self.s_axis_tlast.val();
        self.inlet.sink.beat.next.marked = self.s_axis_tuser.val();
        self.inlet.tready.next = self.framer.take.val();
        Stream::join(&mut self.inlet.source, &mut self.framer.sink);

        comment!("Report each payload once.");
        self.good.d.next = self.coder.pace.enable.val()
            && self.framer.verdict.valid.val()
            && !self.framer.verdict.beat.val();
        self.bad.d.next =
            self.coder.pace.enable.val() && self.framer.verdict.valid.val() && self.framer.verdict.beat.val();
        self.status_good.next = self.good.q.val();
        self.status_bad.next = self.bad.q.val();
        Stream::join(&mut self.framer.source, &mut self.inserter.sink);
        Stream::join(&mut self.inserter.source, &mut self.coder.sink);
        Stream::join(&mut self.coder.source, &mut self.skid.sink);

        comment!("A counted frame waits in a FIFO until it is known to be whole.");
        self.is_stored.next = self.skid.source.valid.val() && !self.fifo.is_full.val();
        self.fifo.sink.valid.next = self.is_stored.val();
        self.fifo.sink.beat.next = self.skid.source.beat.val();
        self.fifo.commit.next = self.is_stored.val()
            && self.skid.source.beat.val().last
            && !self.skid.source.beat.val().is_withheld;
        self.fifo.discard.next = self.is_stored.val() && self.skid.source.beat.val().is_withheld;
        self.fifo.tready.next = self.m_axis_tready.val();
        if self.withholds.val() {
            self.skid.tready.next = !self.fifo.is_full.val();
            self.m_axis_tvalid.next = self.fifo.source.valid.val();
            self.m_axis_tdata.next = self.fifo.source.beat.val().byte;
            self.m_axis_tlast.next = self.fifo.source.beat.val().last;
        } else {
            self.skid.tready.next = self.m_axis_tready.val();
            self.m_axis_tvalid.next = self.skid.source.valid.val();
            self.m_axis_tdata.next = self.skid.source.beat.val().byte;
            self.m_axis_tlast.next = self.skid.source.beat.val().last;
        }

        if self.rst.val() {
            self.good.d.next = false;
            self.bad.d.next = false;
        }
    }
}

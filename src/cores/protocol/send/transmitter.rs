//! Frames payloads for a protocol.

use super::composer::Composer;
use super::validator::Offer;
use crate::cores::parts::{Delay, FrameFifo, Hint, Pace, Register, SkidBuffer, Stream, bits_for};
use crate::cores::protocol::Throughput;
use crate::cores::protocol::check::{CheckInserter, Symbol};
use crate::cores::protocol::coding::{Encoder, Outgoing, encoder};
use crate::cores::protocol::plan::{Extent, Plan, Step};
use crate::cores::protocol::spotter::OneOf;
use crate::model::protocol::{LineCode, Protocol};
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
        /// One clock for each payload of which no character will go out.
        pub(crate) drops: Signal<Out, Bit>,
        ready: Register<Bit>,
        is_open: Signal<Local, Bit>,
        opener: OneOf,
        idle: OneOf,
        closer: OneOf,
        special: OneOf,
        chainer: OneOf,
        inlet: SkidBuffer<Offer>,
        composer: Composer,
        good: Register<Bit>,
        bad: Register<Bit>,
        ordered: Delay<Symbol>,
        is_filled: Signal<Local, Bit>,
        filled: Signal<Local, Symbol>,
        inserter: Vec<CheckInserter>,
        encoder: Encoder,
        spelt: Delay<Outgoing>,
        skid: SkidBuffer<Outgoing>,
        is_stored: Signal<Local, Bit>,
        fifo: FrameFifo<Outgoing>,
        anything_leads: Constant<Bit>,
        has_spare: Constant<Bit>,
        is_direct: Constant<Bit>,
        withholds: Constant<Bit>,
        hint: Constant<Hint>,
        _stores_blocks: bool,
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
        Self::at(Throughput::Stream, optimize, protocol)
    }

    pub(crate) fn at(throughput: Throughput, optimize: Optimize, protocol: &Protocol) -> Result<Self, Error> {
        Self::planned(&Plan::to_send(&protocol.layout), throughput, optimize, protocol, true)
    }

    /// For a line, and a source that never lets a refused frame reach it, so that no frame need be stored.
    /// If it `trusts` the source, that holds each byte in registers, and gives only payloads that the frame can carry.
    pub(crate) fn with_no_store(
        optimize: Optimize,
        protocol: &Protocol,
        trusts: bool,
    ) -> Result<Self, Error> {
        let plan =
            if trusts { Plan::to_send_trusted(&protocol.layout) } else { Plan::to_send(&protocol.layout) };
        Self::planned(&plan, Throughput::Line, optimize, protocol, false)
    }

    fn planned(
        plan: &Plan,
        throughput: Throughput,
        optimize: Optimize,
        protocol: &Protocol,
        may_store: bool,
    ) -> Result<Self, Error> {
        let (layout, is_on_line) = (&*protocol.layout, throughput == Throughput::Line);
        let (first, is_coded) = (&layout.fields[layout.first()], layout.code != LineCode::Raw);
        // A line's spare clocks are for measuring and judging each byte. With neither to do, they would only cost cells.
        let composing = if plan.is_plain() && plan.trusts_payloads { Throughput::Stream } else { throughput };
        let inserters = layout
            .checks()
            .map(|(field, checked)| CheckInserter::new(layout, field, checked, optimize, composing));
        let inserters = inserters.collect::<Result<Vec<_>, _>>()?;
        // A refused frame ends with the byte that showed it to be too long.
        let longest = protocol.stored_limit().map(|limit| limit + 1).or(layout.longest_payload());
        let longest_stored =
            longest.filter(|_| layout.withholds).map_or(0, |payload| layout.longest_frame(payload));
        // Where a byte can change the steps that follow it, a path straight from the source would be too long.
        let is_fixed =
            |step: &Step| step.part.when.is_none() && !matches!(step.extent, Extent::Counted | Extent::Atr);
        let is_direct = plan.trusts_payloads
            && optimize == Optimize::Area
            && layout.text.is_none()
            && plan.steps.iter().all(is_fixed);
        Ok(assemble!(Transmitter {
            opener: OneOf::new(first.values(0)),
            idle: OneOf::new(&if first.is_coded || plan.trusts_payloads {
                vec![]
            } else {
                layout.idle_characters()
            }),
            closer: OneOf::new(layout.marks()),
            special: OneOf::new(&layout.specials()),
            chainer: OneOf::new(layout.chains.as_slice()),
            inlet: if is_direct {
                SkidBuffer::left_out()
            } else if is_on_line {
                SkidBuffer::at_half_rate()
            } else {
                SkidBuffer::without_spare_if_small(optimize)
            },
            composer: Composer::new(plan, protocol.stored_limit().filter(|_| may_store), composing),
            ordered: Delay::new(optimize.choose(1, usize::from(is_coded && inserters.is_empty()))),
            inserter: inserters,
            encoder: encoder(&layout.code),
            spelt: Delay::new(optimize.choose(usize::from(is_coded), 0)),
            skid: if is_on_line { SkidBuffer::at_half_rate() } else { SkidBuffer::of(optimize) },
            fifo: FrameFifo::new(
                bits_for((longest_stored + usize::from(layout.text.is_some())).max(2) - 1),
                true
            )
            .foreseeing_full(is_on_line),
            anything_leads: Constant::new(first.values(0).is_empty() || plan.trusts_payloads),
            has_spare: Constant::new(optimize == Optimize::Speed && !is_on_line),
            is_direct: Constant::new(is_direct),
            withholds: Constant::new(layout.withholds && may_store),
            hint: Hint::for_profile(optimize),
            _stores_blocks: layout.code.delimiter().is_some(),
        }))
    }

    /// Clocks from a payload's first byte to its first character, unless frames or blocks are stored.
    pub(crate) fn latency(&self) -> Option<usize> {
        let inserting: usize = self.inserter.iter().map(CheckInserter::latency).sum();
        (!self.withholds.val() && !self._stores_blocks)
            .then(|| self.composer.latency() + self.ordered.latency() + inserting + self.spelt.latency() + 2)
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, inlet, composer, ordered, encoder, spelt, skid, fifo);
        dff_setup!(self, clock, ready, good, bad);
        self.inlet.rst.next = self.rst.val();
        self.skid.rst.next = self.rst.val();
        self.fifo.rst.next = self.rst.val();
        Pace::join(&mut self.skid.pace, &mut self.encoder.control);
        Pace::join(&mut self.skid.pace, &mut self.spelt.control);
        Pace::join(&mut self.encoder.pace, &mut self.ordered.control);
        Pace::join(&mut self.encoder.pace, &mut self.composer.control);

        comment!("A byte waits here until it has been dealt with.");
        self.ready.d.next = !self.rst.val() && (self.inlet.will_enable.val() || !self.has_spare.val());
        self.is_open.next = self.ready.q.val() || self.is_direct.val();
        self.s_axis_tready.next =
            self.is_open.val() && (self.inlet.pace.enable.val() || self.has_spare.val());
        self.opener.octet.next = self.s_axis_tdata.val();
        self.idle.octet.next = self.s_axis_tdata.val();
        self.closer.octet.next = self.s_axis_tdata.val();
        self.special.octet.next = self.s_axis_tdata.val();
        self.chainer.octet.next = self.s_axis_tdata.val();
        self.inlet.sink.valid.next = self.s_axis_tvalid.val() && self.is_open.val();
        self.inlet.sink.beat.next.octet = self.s_axis_tdata.val();
        self.inlet.sink.beat.next.cannot_lead =
            !(self.anything_leads.val() || self.opener.found.val()) || self.idle.found.val();
        self.inlet.sink.beat.next.is_closer = self.closer.found.val();
        self.inlet.sink.beat.next.is_special = self.special.found.val();
        self.inlet.sink.beat.next.chains = self.chainer.found.val();
        self.inlet.sink.beat.next.last = self.s_axis_tlast.val();
        self.inlet.sink.beat.next.marked = self.s_axis_tuser.val();
        self.inlet.tready.next = self.composer.take.val();
        Stream::join(&mut self.inlet.source, &mut self.composer.sink);

        comment!("Report each payload once.");
        self.good.d.next = self.encoder.pace.enable.val()
            && self.composer.verdict.valid.val()
            && !self.composer.verdict.beat.val();
        self.bad.d.next = self.encoder.pace.enable.val()
            && self.composer.verdict.valid.val()
            && self.composer.verdict.beat.val();
        self.status_good.next = self.good.q.val();
        self.status_bad.next = self.bad.q.val();

        comment!("Fill in each check, and then code the bytes.");
        Stream::join(&mut self.composer.source, &mut self.ordered.sink);
        self.is_filled.next = self.ordered.source.valid.val();
        self.filled.next = self.ordered.source.beat.val();
        for n in 0..self.inserter.len() {
            self.inserter[n].clock.next = self.clock.val();
            Pace::join(&mut self.encoder.pace, &mut self.inserter[n].control);
            self.inserter[n].sink.valid.next = self.is_filled.val();
            self.inserter[n].sink.beat.next = self.filled.val();
            self.is_filled.next = self.inserter[n].source.valid.val();
            self.filled.next = self.inserter[n].source.beat.val();
        }
        self.encoder.sink.valid.next = self.is_filled.val();
        self.encoder.sink.beat.next.octet = self.filled.val().octet;
        self.encoder.sink.beat.next.last = self.filled.val().last;
        self.encoder.sink.beat.next.is_withheld = self.filled.val().is_withheld;
        self.encoder.is_coded.next = self.filled.val().is_coded;
        self.encoder.ends_code.next = self.filled.val().ends_code;
        Stream::join(&mut self.encoder.source, &mut self.spelt.sink);
        Stream::join(&mut self.spelt.source, &mut self.skid.sink);

        comment!("A frame may wait in a FIFO until it is known to be whole.");
        self.is_stored.next = self.skid.source.valid.val() && !self.fifo.is_full.val();
        self.fifo.sink.valid.next = self.is_stored.val();
        self.fifo.sink.beat.next = self.skid.source.beat.val();
        self.fifo.commit.next = self.is_stored.val()
            && self.skid.source.beat.val().last
            && !self.skid.source.beat.val().is_withheld;
        self.fifo.discard.next = self.is_stored.val() && self.skid.source.beat.val().is_withheld;
        self.drops.next = (self.encoder.pace.enable.val() && self.composer.rejects.val())
            || (self.withholds.val() && self.fifo.discard.val());
        self.fifo.tready.next = self.m_axis_tready.val();
        if self.withholds.val() {
            self.skid.tready.next = !self.fifo.is_full.val();
            self.m_axis_tvalid.next = self.fifo.source.valid.val();
            self.m_axis_tdata.next = self.fifo.source.beat.val().octet;
            self.m_axis_tlast.next = self.fifo.source.beat.val().last;
        } else {
            self.skid.tready.next = self.m_axis_tready.val();
            self.m_axis_tvalid.next = self.skid.source.valid.val();
            self.m_axis_tdata.next = self.skid.source.beat.val().octet;
            self.m_axis_tlast.next = self.skid.source.beat.val().last;
        }

        if self.rst.val() {
            self.good.d.next = false;
            self.bad.d.next = false;
        }
    }
}

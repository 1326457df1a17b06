//! Works out each frame's check as its bytes go by, and fills it in.

use super::line_coder::Coded;
use crate::cores::check::engine::{Duty, Engine, Needs, engine, running_engine};
use crate::cores::check::lanes::WireOrder;
use crate::cores::check::zeros::Spoiler;
use crate::cores::parts::{Control, Delay, Register, Sink, Source, Stream};
use crate::model::protocol::{Coding, Rules};
use crate::{Error, Optimize};
use rust_hdl::prelude::*;

/// An order for one byte of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Symbol {
    pub byte: Bits<8>,
    pub is_covered: Bit,
    /// What it then adds to the check.
    pub covered: Bits<8>,
    /// One bit, if a byte of the check is to go in its place.
    pub check_byte: Bits<8>,
    pub is_spoiled: Bit,
    pub is_text: Bit,
    /// It is an opener or a closer.
    pub is_control: Bit,
    /// The frame ends here with no check.
    pub stops: Bit,
    pub last: Bit,
    /// With `last`: none of this frame may reach the line.
    pub is_withheld: Bit,
}

part! {
    pub(super) struct CheckInserter {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: Sink<Symbol>,
        pub source: Source<Coded>,
        ordered: Delay<Symbol>,
        seals: Signal<Local, Bit>,
        engine: Engine<8>,
        waiting: Delay<Symbol>,
        computed: Signal<Local, Bits<64>>,
        kept: Register<Bits<64>>,
        spoiler: Spoiler,
        check: WireOrder,
        inversion: WireOrder,
        check_byte: Signal<Local, Bits<8>>,
        inverted: Signal<Local, Bits<8>>,
        due: Signal<Local, Bits<8>>,
        is_check: Signal<Local, Bit>,
        filled: Delay<Coded>,
        is_running: Constant<Bit>,
        has_stand_in: Constant<Bit>,
        has_one_byte: Constant<Bit>,
        has_hex_text: Constant<Bit>,
        has_hex_check: Constant<Bit>,
        check_escaped: Constant<Bit>,
        _bytes: usize,
    }
}

impl CheckInserter {
    pub fn new(rules: &Rules, optimize: Optimize) -> Result<Self, Error> {
        let (check, duty) = (rules.check, Duty::Check);
        let running = running_engine(check, duty, optimize)?;
        let is_running = running.is_some();
        let (engine, wait) = match running {
            Some(engine) => (engine, 0),
            None => {
                engine(check, Needs { duty, optimize, has_keep: true, leaves_gaps: false, is_padded: false })?
            }
        };
        // Coding a byte on the clock that chooses it would be too slow, and this register shares its cells.
        let is_coded = rules.coding != Coding::Raw || rules.has_hex_check() || check.bytes() > 1;
        Ok(assemble!(CheckInserter {
            ordered: Delay::for_speed(optimize),
            engine,
            waiting: Delay::new(wait),
            spoiler: Spoiler::new(check),
            check: WireOrder::new(check.bytes(), rules.byte_order),
            inversion: WireOrder::new(check.bytes(), rules.byte_order),
            filled: Delay::new(optimize.choose(1, usize::from(is_coded))),
            is_running: Constant::new(is_running),
            has_stand_in: Constant::new(!rules.reply_stand_in.is_empty()),
            has_one_byte: Constant::new(check.bytes() == 1),
            has_hex_text: Constant::new(rules.coding == Coding::Hex),
            has_hex_check: Constant::new(rules.has_hex_check()),
            check_escaped: Constant::new(rules.check_escaped),
            _bytes: check.bytes(),
        }))
    }

    pub fn latency(&self) -> usize {
        self.ordered.latency() + self.waiting.latency() + self.filled.latency()
    }
}

impl Logic for CheckInserter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ordered, engine, waiting, filled);
        dff_setup!(self, clock, kept);
        Control::link(&mut self.control, &mut self.ordered.control);
        Control::link(&mut self.control, &mut self.waiting.control);
        Control::link(&mut self.control, &mut self.filled.control);
        Sink::<Symbol>::link(&mut self.sink, &mut self.ordered.sink);
        Stream::join(&mut self.ordered.source, &mut self.waiting.sink);
        Source::<Coded>::link(&mut self.source, &mut self.filled.source);

        comment!("A running engine is cleared after each frame. Any other is");
        comment!("told of the end at the check, or where a frame stops without");
        comment!("one.");
        self.seals.next = !self.is_running.val()
            && ((self.ordered.source.beat.val().check_byte & 1).any()
                || self.ordered.source.beat.val().stops);
        self.engine.control.rst.next = self.control.rst.val()
            || (self.is_running.val() && self.control.enable.val() && self.ordered.source.beat.val().last);
        self.engine.control.enable.next = self.control.enable.val();
        self.engine.control.stall.next = self.control.stall.val();
        self.engine.sink.valid.next = self.ordered.source.valid.val()
            && (self.ordered.source.beat.val().is_covered || self.seals.val());
        self.engine.sink.keep.next =
            bits::<64>(0).replace_bit(0, self.ordered.source.beat.val().is_covered || self.is_running.val());
        if self.has_stand_in.val() {
            self.engine.sink.data.next = self.ordered.source.beat.val().covered;
        } else {
            self.engine.sink.data.next = self.ordered.source.beat.val().byte;
        }
        self.engine.sink.last.next = self.seals.val();

        comment!("Fill in the check. Such an engine gives it for only a clock.");
        if self.is_running.val()
            || self.has_one_byte.val()
            || (self.waiting.source.beat.val().check_byte & 1).any()
        {
            self.computed.next = self.engine.check.val();
        } else {
            self.computed.next = self.kept.q.val();
        }
        if self.control.enable.val() {
            self.kept.d.next = self.computed.val();
        }
        self.spoiler.check.next = self.computed.val();
        self.check.check.next = self.computed.val();
        self.inversion.check.next = self.spoiler.inversion.val();
        self.check_byte.next = self.check.bytes.val().get_bits::<8>(0);
        self.inverted.next = self.inversion.bytes.val().get_bits::<8>(0);
        self.due.next = self.waiting.source.beat.val().check_byte;
        for n in 1..self._bytes {
            if self.due.val().get_bit(n) {
                self.check_byte.next = self.check.bytes.val().get_bits::<8>(8 * n);
                self.inverted.next = self.inversion.bytes.val().get_bits::<8>(8 * n);
            }
        }
        self.is_check.next = self.waiting.source.beat.val().check_byte.any();
        if !self.is_check.val() {
            self.filled.sink.beat.next.byte = self.waiting.source.beat.val().byte;
        } else if self.waiting.source.beat.val().is_spoiled {
            self.filled.sink.beat.next.byte = self.check_byte.val() ^ self.inverted.val();
        } else {
            self.filled.sink.beat.next.byte = self.check_byte.val();
        }
        self.filled.sink.valid.next = self.waiting.source.valid.val();
        self.filled.sink.beat.next.is_hex = (self.waiting.source.beat.val().is_text
            && self.has_hex_text.val())
            || (self.is_check.val() && self.has_hex_check.val());
        self.filled.sink.beat.next.is_data =
            self.waiting.source.beat.val().is_text || (self.is_check.val() && self.check_escaped.val());
        self.filled.sink.beat.next.is_control = self.waiting.source.beat.val().is_control;
        self.filled.sink.beat.next.last = self.waiting.source.beat.val().last;
        self.filled.sink.beat.next.is_withheld = self.waiting.source.beat.val().is_withheld;
    }
}

//! The clocks that a transmitter spends on each byte.
//!
//! A length or a tested field changes which steps follow it. So the sequencer must measure such a byte before it is
//! sent, or the composer could not say whether it is the frame's last.
//!
//! ```text
//!  clock          1          2          3          4
//!  OneClock       send a     send b     send c     send d      a stream, where no byte changes the steps
//!  TwoClocks      measure a  send a     measure b  send b      any other stream
//!  FourClocks     settle     measure a  judge a    send a      a line, where each part gets a clock of its own
//! ```
//!
//! A line whose bytes need be neither measured nor judged is timed as a stream.

use crate::cores::parts::{Control, DynBlock, Flat, Register, has_ports};
use crate::cores::protocol::Throughput;
use crate::cores::protocol::plan::{Plan, Steps};
use rust_hdl::prelude::*;

#[derive(LogicInterface, Default)]
pub(super) struct ByteTimingPorts {
    pub clock: Signal<In, Clock>,
    pub control: Control,
    /// The step that is `here` has its byte.
    pub has_byte: Signal<In, Bit>,
    /// The steps that would have their byte, if the frame waited at them.
    pub supplied: Signal<In, Steps>,
    /// From the sequencer.
    pub here: Signal<In, Steps>,
    pub waiting_at: Signal<In, Steps>,
    pub over: Signal<In, Steps>,
    /// No byte is part of the way through.
    pub is_free: Signal<Out, Bit>,
    pub measures: Signal<Out, Bit>,
    /// The sequencer must stand still, since the step that it has measured may now look over.
    pub pauses: Signal<Out, Bit>,
    /// The step whose byte is judged and sent. On this clock that `may` happen, and it `sends`.
    pub now: Signal<Out, Steps>,
    pub may_send: Signal<Out, Bit>,
    pub sends: Signal<Out, Bit>,
}

pub(super) type ByteTiming = DynBlock<ByteTimingPorts>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Clocks {
    One,
    Two,
    Four,
}

impl Clocks {
    pub fn of(plan: &Plan, throughput: Throughput) -> Self {
        match throughput {
            Throughput::Line => Self::Four,
            Throughput::Stream if plan.is_plain() => Self::One,
            Throughput::Stream => Self::Two,
        }
    }

    pub fn timing(self) -> ByteTiming {
        match self {
            Self::One => DynBlock::new(OneClock::default()),
            Self::Two => DynBlock::new(TwoClocks::default()),
            Self::Four => DynBlock::new(FourClocks::default()),
        }
    }
}

#[derive(LogicBlock, Default)]
struct OneClock {
    ports: Flat<ByteTimingPorts>,
}

has_ports!(impl[] OneClock => ByteTimingPorts);

impl Logic for OneClock {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_free.next = true;
        self.measures.next = false;
        self.pauses.next = false;
        self.now.next = self.here.val();
        self.may_send.next = true;
        self.sends.next = self.has_byte.val();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Half {
    Measuring,
    Sending,
}

#[derive(LogicBlock, Default)]
struct TwoClocks {
    ports: Flat<ByteTimingPorts>,
    phase: Register<Half>,
}

has_ports!(impl[] TwoClocks => ByteTimingPorts);

impl Logic for TwoClocks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase);
        self.is_free.next = self.phase.q.val() == Half::Measuring;
        self.measures.next = self.is_free.val() && self.has_byte.val();
        self.pauses.next = false;
        self.now.next = self.waiting_at.val();
        self.may_send.next = self.phase.q.val() == Half::Sending;
        self.sends.next = self.may_send.val();

        comment!("A byte can change which steps follow it, so the sequencer");
        comment!("measures it a clock before it is sent.");
        if self.control.enable.val() {
            if self.measures.val() {
                self.phase.d.next = Half::Sending;
            } else {
                self.phase.d.next = Half::Measuring;
            }
        }
        if self.control.rst.val() {
            self.phase.d.next = Half::Measuring;
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Quarter {
    Settling,
    Measuring,
    Judging,
    Sending,
}

#[derive(LogicBlock, Default)]
struct FourClocks {
    ports: Flat<ByteTimingPorts>,
    is_ready: Signal<Local, Bit>,
    phase: Register<Quarter>,
}

has_ports!(impl[] FourClocks => ByteTimingPorts);

impl Logic for FourClocks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase);
        self.is_free.next = self.phase.q.val() == Quarter::Settling;
        self.measures.next = self.phase.q.val() == Quarter::Measuring;
        self.pauses.next = self.phase.q.val() == Quarter::Judging;
        self.now.next = self.waiting_at.val();
        self.may_send.next = self.phase.q.val() == Quarter::Sending;
        self.sends.next = self.may_send.val();

        comment!("A line has clocks to spare, so each byte takes four. It");
        comment!("starts once the frame waits at a step that is not over.");
        self.is_ready.next = (self.waiting_at.val() & !self.over.val() & self.supplied.val()).any();
        if self.control.enable.val() {
            match self.phase.q.val() {
                Quarter::Settling => {
                    if self.is_ready.val() {
                        self.phase.d.next = Quarter::Measuring;
                    }
                }
                Quarter::Measuring => self.phase.d.next = Quarter::Judging,
                Quarter::Judging => self.phase.d.next = Quarter::Sending,
                Quarter::Sending => self.phase.d.next = Quarter::Settling,
            }
        }
        if self.control.rst.val() {
            self.phase.d.next = Quarter::Settling;
        }
    }
}

//! Keeps a request until its verdict, carries it out as a Wishbone master, and turns it into its reply in the same RAM.
//!
//! ```text
//!  Listening ─► Judging ─┬─ a write ─► FetchingHigh ─► FetchingLow ─► Loading ─► Accessing ─────────────────┬─► Rewinding
//!                        ├─ a read ──► Accessing ─► StoringHigh ─► StoringLow ──────────────────────────────┤
//!                        └─ an exception ───────────────────────────────────────────────────────────────────┘
//!
//!  Rewinding ─► Reading ─► Offering ─► Listening        Each row goes round once for each register, or each byte.
//! ```

use super::request::{FIRST_PLACE, Request};
use crate::cores::parts::{Ram, Register, Sink, Source, StoredByte, Timer, constant};
use crate::model::modbus::{Registers, Server};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Listening,
    Judging,
    Rewinding,
    Accessing,
    FetchingHigh,
    FetchingLow,
    StoringHigh,
    StoringLow,
    Loading,
    Reading,
    Offering,
}

/// What a Wishbone master drives. `cyc` is the same as `stb`.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Cycle {
    pub strobes: Bit,
    pub writes: Bit,
    pub is_input: Bit,
    pub address: Bits<16>,
    pub data: Bits<16>,
}

/// What its slave drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Answer {
    pub acknowledges: Bit,
    pub refuses: Bit,
    pub data: Bits<16>,
}

part! {
    pub(super) struct Responder {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub sink: Sink<Bits<8>>,
        /// Whether the frame is bad. It comes after the frame's last byte, and before the next frame's first.
        pub verdict: Sink<Bit>,
        /// Another frame has begun on the line before the reply has.
        pub is_overtaken: Signal<In, Bit>,
        pub is_listening: Signal<Out, Bit>,
        /// A byte of the reply stays on offer until `tready`.
        pub source: Source<StoredByte>,
        pub tready: Signal<In, Bit>,
        pub cycle: Signal<Out, Cycle>,
        pub answer: Signal<In, Answer>,
        request: Request,
        is_wanted: Signal<Local, Bit>,
        is_accessing: Signal<Local, Bit>,
        is_fetching: Signal<Local, Bit>,
        is_storing: Signal<Local, Bit>,
        succeeds: Signal<Local, Bit>,
        fails: Signal<Local, Bit>,
        is_refusing: Signal<Local, Bit>,
        moves: Signal<Local, Bit>,
        drops_reply: Signal<Local, Bit>,
        phase: Register<Phase>,
        has_missed_byte: Register<Bit>,
        is_too_late: Register<Bit>,
        place: Register<Bits<16>>,
        /// One register's value, so that its two bytes are of one moment.
        word: Register<Bits<16>>,
        exception: Register<Bits<8>>,
        /// These two are found while the RAM reads the byte at `place`.
        is_at_function: Register<Bit>,
        is_last: Register<Bit>,
        patience: Timer,
        payload: Ram<Bits<8>>,
        first_place: Constant<Bits<16>>,
        can_be_kept_waiting: Constant<Bit>,
    }
}

impl Responder {
    pub fn new(server: &Server) -> Self {
        assemble!(Responder {
            request: Request::new(server),
            place: Register::narrow(9, FIRST_PLACE),
            // It expires on the clock after the step at its limit.
            patience: Timer::new(Server::BUS_PATIENCE - 2),
            payload: Ram::new(9),
            first_place: constant(FIRST_PLACE),
            can_be_kept_waiting: Constant::new(server.registers() == Registers::Wishbone),
        })
    }
}

impl Logic for Responder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, request, patience, payload);
        dff_setup!(
            self, clock, phase, has_missed_byte, is_too_late, place, word, exception, is_at_function, is_last
        );
        self.is_listening.next = self.phase.q.val() == Phase::Listening;
        self.is_accessing.next = self.phase.q.val() == Phase::Accessing;
        self.is_fetching.next =
            (self.phase.q.val() == Phase::FetchingHigh) || (self.phase.q.val() == Phase::FetchingLow);
        self.is_storing.next =
            (self.phase.q.val() == Phase::StoringHigh) || (self.phase.q.val() == Phase::StoringLow);
        self.request.is_listening.next = self.is_listening.val();
        self.request.place.next = self.place.q.val();
        self.request.octet.next = self.sink.beat.val();

        comment!("There is room for one request, so a frame is ignored if any");
        comment!("of it comes while the one before is being served.");
        self.has_missed_byte.d.next = !self.rst.val()
            && !self.verdict.valid.val()
            && (self.has_missed_byte.q.val() || (self.sink.valid.val() && !self.is_listening.val()));
        self.is_wanted.next = !self.verdict.beat.val()
            && !self.has_missed_byte.q.val()
            && !self.request.asked.val().is_exception
            && (self.request.asked.val().is_for_this_unit
                || (self.request.asked.val().is_broadcast && !self.request.asked.val().reads));

        comment!("A reply that came after another frame would be taken for");
        comment!("that one's. The request is still carried out.");
        self.is_too_late.d.next =
            !self.is_listening.val() && (self.is_too_late.q.val() || self.is_overtaken.val());
        self.drops_reply.next = self.is_too_late.q.val()
            && ((self.phase.q.val() == Phase::Reading) || (self.phase.q.val() == Phase::Offering));

        comment!("Each register has a bus cycle of its own.");
        self.succeeds.next =
            self.is_accessing.val() && self.answer.val().acknowledges && !self.answer.val().refuses;
        self.patience.clear.next = !self.is_accessing.val();
        self.patience.step.next = true;
        self.fails.next = self.is_accessing.val()
            && (self.answer.val().refuses
                || (self.can_be_kept_waiting.val()
                    && self.patience.expired.val()
                    && !self.answer.val().acknowledges));
        self.request.steps.next = self.succeeds.val();
        self.cycle.next.strobes = self.is_accessing.val();
        self.cycle.next.writes = self.is_accessing.val() && !self.request.asked.val().reads;
        self.cycle.next.is_input = self.request.asked.val().is_input;
        self.cycle.next.address = self.request.address.val();
        self.cycle.next.data = self.word.q.val();
        if !self.is_accessing.val() {
            self.word.d.next = (self.word.q.val() << 8) | bit_cast::<16, 8>(self.payload.read_data.val());
        } else if self.answer.val().acknowledges {
            self.word.d.next = self.answer.val().data;
        }

        comment!("Exceptions come in the standard's order: 1, 3, and then 2.");
        if self.phase.q.val() == Phase::Judging {
            if !(self.request.asked.val().reads
                || self.request.asked.val().writes_one
                || self.request.asked.val().writes_many)
            {
                self.exception.d.next = 1.into();
            } else if self.request.asked.val().has_illegal_value {
                self.exception.d.next = 3.into();
            } else if self.request.asked.val().has_illegal_address {
                self.exception.d.next = 2.into();
            } else {
                self.exception.d.next = 0.into();
            }
        } else if self.fails.val() && self.answer.val().refuses {
            self.exception.d.next = 2.into();
        } else if self.fails.val() {
            self.exception.d.next = 4.into();
        }
        self.is_refusing.next = self.exception.q.val().any();

        comment!("The request, and then the values that are read, go into the");
        comment!("RAM. So a reply starts only once it is known to be whole.");
        self.payload.write.valid.next =
            self.is_storing.val() || (self.is_listening.val() && self.sink.valid.val());
        if self.is_listening.val() {
            self.payload.write.beat.next = self.sink.beat.val();
        } else {
            self.payload.write.beat.next = bit_cast::<8, 16>(self.word.q.val() >> 8);
        }
        self.payload.write_address.next = self.place.q.val();
        self.payload.read_address.next = self.place.q.val();
        self.payload.read_enable.next = !self.is_listening.val() && !self.is_storing.val();

        comment!("A reply to a write is the request's header. Any other goes");
        comment!("from the function to place 0, for a count or a code.");
        self.is_at_function.d.next = (self.place.q.val() & 0x107) == 0x103;
        if self.is_refusing.val() {
            self.is_last.d.next = !self.place.q.val().get_bit(8);
        } else if self.request.asked.val().reads {
            self.is_last.d.next = self.request.is_at_end.val();
        } else {
            self.is_last.d.next = (self.place.q.val() & 7) == 7;
        }
        self.source.valid.next = self.phase.q.val() == Phase::Offering;
        self.source.beat.next.last = self.is_last.q.val();
        if self.place.q.val().any() {
            self.source.beat.next.byte = self.payload.read_data.val()
                | bits::<8>(0).replace_bit(7, self.is_refusing.val() && self.is_at_function.q.val());
        } else if self.is_refusing.val() {
            self.source.beat.next.byte = self.exception.q.val();
        } else {
            self.source.beat.next.byte = self.request.byte_count.val();
        }
        self.moves.next = self.source.valid.val() && self.tready.val();

        comment!("The place stops at 248, which is past any legal request.");
        if self.rst.val()
            || (self.phase.q.val() == Phase::Rewinding)
            || (self.is_listening.val() && self.verdict.valid.val())
            || (self.moves.val() && self.is_last.q.val())
            || self.drops_reply.val()
        {
            self.place.d.next = self.first_place.val();
        } else if (self.phase.q.val() == Phase::Judging) && self.request.asked.val().writes_one {
            self.place.d.next = 510.into();
        } else if self.phase.q.val() == Phase::Judging {
            self.place.d.next = 1.into();
        } else if self.moves.val()
            && self.is_at_function.q.val()
            && (self.is_refusing.val() || self.request.asked.val().reads)
        {
            self.place.d.next = 0.into();
        } else if self.moves.val()
            || self.is_fetching.val()
            || self.is_storing.val()
            || (self.is_listening.val() && self.sink.valid.val() && ((self.place.q.val() & 0x1f8) != 0xf8))
        {
            self.place.d.next = self.place.q.val() + 1;
        }

        match self.phase.q.val() {
            Phase::Listening => {
                if self.verdict.valid.val() && self.is_wanted.val() {
                    self.phase.d.next = Phase::Judging;
                }
            }
            Phase::Judging => {
                if self.request.asked.val().has_illegal_value || self.request.asked.val().has_illegal_address
                {
                    self.phase.d.next = Phase::Rewinding;
                } else if self.request.asked.val().reads {
                    self.phase.d.next = Phase::Accessing;
                } else if self.request.asked.val().writes_one || self.request.asked.val().writes_many {
                    self.phase.d.next = Phase::FetchingHigh;
                } else {
                    self.phase.d.next = Phase::Rewinding;
                }
            }
            Phase::FetchingHigh => self.phase.d.next = Phase::FetchingLow,
            Phase::FetchingLow => self.phase.d.next = Phase::Loading,
            Phase::Loading => self.phase.d.next = Phase::Accessing,
            Phase::Accessing => {
                if self.succeeds.val() && self.request.asked.val().reads {
                    self.phase.d.next = Phase::StoringHigh;
                } else if self.fails.val()
                    || (self.succeeds.val()
                        && (self.request.asked.val().writes_one || self.request.is_at_end.val()))
                {
                    self.phase.d.next = Phase::Rewinding;
                } else if self.succeeds.val() {
                    self.phase.d.next = Phase::FetchingHigh;
                }
            }
            Phase::StoringHigh => self.phase.d.next = Phase::StoringLow,
            Phase::StoringLow => {
                if self.request.is_at_end.val() {
                    self.phase.d.next = Phase::Rewinding;
                } else {
                    self.phase.d.next = Phase::Accessing;
                }
            }
            Phase::Rewinding => {
                if self.request.asked.val().is_broadcast {
                    self.phase.d.next = Phase::Listening;
                } else {
                    self.phase.d.next = Phase::Reading;
                }
            }
            Phase::Reading => self.phase.d.next = Phase::Offering,
            _ => {
                if self.tready.val() && self.is_last.q.val() {
                    self.phase.d.next = Phase::Listening;
                } else if self.tready.val() {
                    self.phase.d.next = Phase::Reading;
                }
            }
        }
        if self.rst.val() || self.drops_reply.val() {
            self.phase.d.next = Phase::Listening;
        }
    }
}

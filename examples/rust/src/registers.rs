//! Four holding registers, and Modbus's functions 03, 06 and 16 on them.
//!
//! | byte | 0 | 1 | 2, 3 | 4, 5 | 6 | 7 on |
//! | --- | --- | --- | --- | --- | --- | --- |
//! | 03, read | unit | 03 | address | quantity | | |
//! | 06, write one | unit | 06 | address | value | | |
//! | 16, write several | unit | 10 | address | quantity | byte count | values |

use lrc_hdl::cores::FrameFilter;
use rust_hdl::prelude::*;

const BYTES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Listening,
    Judging,
    Writing,
    Replying,
}

lrc_hdl::ports! {
    /// Takes requests whose checks hold, and gives replies to be framed.
    #[derive(LogicBlock)]
    pub(crate) struct Registers {
        standard rst,
        pub s_axis_tdata: Signal<In, Bits<8>>,
        standard s_axis,
        pub s_axis_tlast: Signal<In, Bit>,
        pub m_axis_tdata: Signal<Out, Bits<8>>,
        standard m_axis,
        pub m_axis_tlast: Signal<Out, Bit>,
        /// The low byte of register 0.
        pub lowest_byte: Signal<Out, Bits<8>>,
        ..
        phase: DFF<Phase>,
        /// The place of a byte in the request or the reply. It stops at 15.
        place: DFF<Bits<4>>,
        is_mine: DFF<Bit>,
        is_broadcast: DFF<Bit>,
        code: DFF<Bits<8>>,
        address: DFF<Bits<2>>,
        is_far: DFF<Bit>,
        quantity: DFF<Bits<7>>,
        is_illegal: DFF<Bit>,
        exception: DFF<Bits<2>>,
        reads: DFF<Bit>,
        writes_one: DFF<Bit>,
        writes_many: DFF<Bit>,
        /// No byte came on the clock before, so `exception` is up to date.
        is_settled: DFF<Bit>,
        /// What follows from the quantity: the last place of a write and of a read's reply, and whether the range exists.
        request_end: Signal<Local, Bits<4>>,
        reply_end: Signal<Local, Bits<4>>,
        is_in_range: Signal<Local, Bit>,
        is_whole: Signal<Local, Bit>,
        is_past_address: Signal<Local, Bit>,
        fault: Signal<Local, Bits<2>>,
        values: FrameFilter,
        /// The byte of the registers that is being read or written.
        cursor: DFF<Bits<3>>,
        stored: Vec<DFF<Bits<8>>>,
        fetched: Signal<Local, Bits<8>>,
        sends_value: Signal<Local, Bit>,
        places: Vec<Constant<Bits<3>>>,
        unit: Constant<Bits<8>>,
    }
}

impl Registers {
    pub fn new(unit: u8) -> Result<Self, lrc_hdl::Error> {
        Ok(lrc_hdl::assemble!(Registers {
            values: FrameFilter::new(BYTES)?,
            stored: (0..BYTES).map(|_| DFF::default()).collect(),
            places: (0..BYTES).map(|place| Constant::new(place.to_bits())).collect(),
            unit: Constant::new(unit.to_bits()),
        }))
    }
}

impl Logic for Registers {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, values);
        dff_setup!(self, clock, phase, place, is_mine, is_broadcast, code, address, is_far);
        dff_setup!(self, clock, quantity, is_illegal, exception, cursor);
        dff_setup!(self, clock, reads, writes_one, writes_many, is_settled);

        // Note each field of the request as it goes by.
        self.s_axis_tready.next = self.is_settled.q.val() && (self.phase.q.val() == Phase::Listening);
        self.is_settled.d.next = !(self.s_axis_tvalid.val() && self.s_axis_tready.val());
        if self.s_axis_tvalid.val() && self.s_axis_tready.val() {
            if self.place.q.val() == 0 {
                self.is_mine.d.next = self.s_axis_tdata.val() == self.unit.val();
                self.is_broadcast.d.next = !self.s_axis_tdata.val().any();
            } else if self.place.q.val() == 1 {
                self.code.d.next = self.s_axis_tdata.val();
                self.reads.d.next = self.s_axis_tdata.val() == 3;
                self.writes_one.d.next = self.s_axis_tdata.val() == 6;
                self.writes_many.d.next = self.s_axis_tdata.val() == 16;
            } else if self.place.q.val() == 2 {
                self.is_far.d.next = self.s_axis_tdata.val().any();
            } else if self.place.q.val() == 3 {
                self.address.d.next = bit_cast::<2, 8>(self.s_axis_tdata.val());
                self.is_far.d.next = self.is_far.q.val() || (self.s_axis_tdata.val() >> 2).any();
            } else if self.place.q.val() == 4 {
                self.is_illegal.d.next = self.s_axis_tdata.val().any();
            } else if self.place.q.val() == 5 {
                self.quantity.d.next = bit_cast::<7, 8>(self.s_axis_tdata.val());
                // The quantity must be 1 to 125.
                self.is_illegal.d.next = self.is_illegal.q.val()
                    || !self.s_axis_tdata.val().any()
                    || self.s_axis_tdata.val().get_bit(7)
                    || ((self.s_axis_tdata.val() | 0x81) == 0xff);
            } else if self.place.q.val() == 6 {
                self.is_illegal.d.next = self.is_illegal.q.val()
                    || (self.s_axis_tdata.val() != (bit_cast::<8, 7>(self.quantity.q.val()) << 1));
            }
            if self.s_axis_tlast.val() {
                self.phase.d.next = Phase::Judging;
            } else if !self.place.q.val().all() {
                self.place.d.next = self.place.q.val() + 1;
            }
        }

        // With so few registers, a table is smaller than adders.
        self.request_end.next = 15.into();
        self.reply_end.next = 10.into();
        self.is_in_range.next = false;
        if self.quantity.q.val() == 1 {
            self.request_end.next = 8.into();
            self.reply_end.next = 4.into();
            self.is_in_range.next = true;
        } else if self.quantity.q.val() == 2 {
            self.request_end.next = 10.into();
            self.reply_end.next = 6.into();
            self.is_in_range.next = !self.address.q.val().all();
        } else if self.quantity.q.val() == 3 {
            self.request_end.next = 12.into();
            self.reply_end.next = 8.into();
            self.is_in_range.next = !self.address.q.val().get_bit(1);
        } else if self.quantity.q.val() == 4 {
            self.request_end.next = 14.into();
            self.is_in_range.next = !self.address.q.val().any();
        }

        // Exception 01 is for the function, 03 for the quantity or the length, and 02 for the address.
        if self.writes_many.q.val() {
            self.is_whole.next = self.place.q.val() == self.request_end.val();
        } else {
            self.is_whole.next = self.place.q.val() == 5;
        }
        if !(self.reads.q.val() || self.writes_one.q.val() || self.writes_many.q.val()) {
            self.fault.next = 1.into();
        } else if !self.is_whole.val() || (self.is_illegal.q.val() && !self.writes_one.q.val()) {
            self.fault.next = 3.into();
        } else if self.is_far.q.val() || !(self.writes_one.q.val() || self.is_in_range.val()) {
            self.fault.next = 2.into();
        } else {
            self.fault.next = 0.into();
        }

        if (self.phase.q.val() == Phase::Listening) || (self.phase.q.val() == Phase::Judging) {
            self.exception.d.next = self.fault.val();
        }

        // A write that turns out to be wrong must change nothing, so its values wait in a filter.
        self.is_past_address.next = (self.place.q.val() >> 2).any();
        self.values.rst.next = self.rst.val();
        self.values.s_axis_tvalid.next = self.s_axis_tvalid.val()
            && self.s_axis_tready.val()
            && ((self.writes_one.q.val() && self.is_past_address.val())
                || (self.writes_many.q.val()
                    && (self.place.q.val().get_bit(3) || (self.place.q.val() == 7))));
        self.values.s_axis_tdata.next = self.s_axis_tdata.val();
        self.values.s_axis_tlast.next = self.s_axis_tlast.val();
        self.values.s_axis_tuser.next = self.s_axis_tlast.val()
            && (self.exception.q.val().any() || !(self.is_mine.q.val() || self.is_broadcast.q.val()));
        self.values.m_axis_tready.next = self.phase.q.val() == Phase::Writing;
        self.fetched.next = 0.into();
        for n in 0..self.stored.len() {
            self.stored[n].clock.next = self.clock.val();
            self.stored[n].d.next = self.stored[n].q.val();
            if self.cursor.q.val() == self.places[n].val() {
                self.fetched.next = self.stored[n].q.val();
                if self.values.m_axis_tvalid.val() && (self.phase.q.val() == Phase::Writing) {
                    self.stored[n].d.next = self.values.m_axis_tdata.val();
                }
            }
        }
        self.lowest_byte.next = self.stored[1].q.val();

        // The reply: a read gives its byte count and values, and a write gives back its address and value or quantity.
        self.m_axis_tvalid.next = self.phase.q.val() == Phase::Replying;
        self.sends_value.next = (self.reads.q.val()
            && (self.is_past_address.val() || (self.place.q.val() == 3)))
            || (self.writes_one.q.val() && self.is_past_address.val());
        self.m_axis_tdata.next = 0.into();
        if self.sends_value.val() {
            self.m_axis_tdata.next = self.fetched.val();
        } else if self.place.q.val() == 0 {
            self.m_axis_tdata.next = self.unit.val();
        } else if self.place.q.val() == 1 {
            self.m_axis_tdata.next = self.code.q.val().replace_bit(7, self.exception.q.val().any());
        } else if self.exception.q.val().any() {
            self.m_axis_tdata.next = bit_cast::<8, 2>(self.exception.q.val());
        } else if self.reads.q.val() {
            self.m_axis_tdata.next = bit_cast::<8, 7>(self.quantity.q.val() & 7) << 1;
        } else if self.place.q.val() == 3 {
            self.m_axis_tdata.next = bit_cast::<8, 2>(self.address.q.val());
        } else if self.place.q.val() == 5 {
            self.m_axis_tdata.next = bit_cast::<8, 7>(self.quantity.q.val() & 7);
        }
        if self.exception.q.val().any() {
            self.m_axis_tlast.next = self.place.q.val() == 2;
        } else if self.reads.q.val() {
            self.m_axis_tlast.next = self.place.q.val() == self.reply_end.val();
        } else {
            self.m_axis_tlast.next = self.place.q.val() == 5;
        }

        // Another unit's request is ignored, and a broadcast gets no reply.
        match self.phase.q.val() {
            Phase::Listening => {}
            Phase::Judging => {
                self.cursor.d.next = bit_cast::<3, 2>(self.address.q.val()) << 1;
                if self.is_settled.q.val() {
                    self.place.d.next = 0.into();
                    if !self.exception.q.val().any()
                        && !self.reads.q.val()
                        && (self.is_mine.q.val() || self.is_broadcast.q.val())
                    {
                        self.phase.d.next = Phase::Writing;
                    } else if self.is_mine.q.val() {
                        self.phase.d.next = Phase::Replying;
                    } else {
                        self.phase.d.next = Phase::Listening;
                    }
                }
            }
            Phase::Writing => {
                if self.values.m_axis_tvalid.val() && self.values.m_axis_tlast.val() {
                    self.cursor.d.next = bit_cast::<3, 2>(self.address.q.val()) << 1;
                    if self.is_mine.q.val() {
                        self.phase.d.next = Phase::Replying;
                    } else {
                        self.phase.d.next = Phase::Listening;
                    }
                } else if self.values.m_axis_tvalid.val() {
                    self.cursor.d.next = self.cursor.q.val() + 1;
                }
            }
            Phase::Replying => {
                if self.m_axis_tready.val() && self.m_axis_tlast.val() {
                    self.place.d.next = 0.into();
                    self.phase.d.next = Phase::Listening;
                } else if self.m_axis_tready.val() {
                    self.place.d.next = self.place.q.val() + 1;
                    self.cursor.d.next = self.cursor.q.val() + self.sends_value.val();
                }
            }
        }

        if self.rst.val() {
            self.place.d.next = 0.into();
            self.phase.d.next = Phase::Listening;
        }
    }
}

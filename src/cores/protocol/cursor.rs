//! Follows a counted frame's own account of its length.

use crate::cores::parts::{Flat, Plug, Register, constant, plugs_into};
use crate::model::protocol::Layout;
use rust_hdl::prelude::*;

#[derive(LogicInterface, Default)]
pub(super) struct CursorPorts {
    pub clock: Signal<In, Clock>,
    /// The next step is a frame's second character.
    pub rewind: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    pub octet: Signal<In, Bits<8>>,
    /// Everything before the check has been stepped over.
    pub complete: Signal<Out, Bit>,
    pub has_check: Signal<Out, Bit>,
    pub overlong: Signal<Out, Bit>,
}

pub(super) type Cursor = Plug<CursorPorts>;

pub(super) fn cursor(layout: Layout) -> Cursor {
    match layout {
        Layout::Length { shift, mask, all_ones_is_reserved } => {
            Plug::new(LengthField::new(shift, mask, all_ones_is_reserved))
        }
        Layout::Atr => Plug::new(AnswerToReset::default()),
    }
}

#[derive(LogicBlock)]
struct LengthField {
    ports: Flat<CursorPorts>,
    length: Signal<Local, Bits<8>>,
    at_length: Register<Bit>,
    in_body: Register<Bit>,
    left: Register<Bits<8>>,
    finished: Register<Bit>,
    too_long: Register<Bit>,
    shift: Constant<Bits<8>>,
    mask: Constant<Bits<8>>,
    all_ones_is_reserved: Constant<Bit>,
}

plugs_into!(impl[] LengthField => CursorPorts);

impl LengthField {
    fn new(shift: u8, mask: u8, all_ones_is_reserved: bool) -> Self {
        assemble!(
            Self {
                shift: constant(shift),
                mask: constant(mask),
                all_ones_is_reserved: Constant::new(all_ones_is_reserved),
            },
            [ports, length, at_length, in_body, left, finished, too_long]
        )
    }
}

impl Logic for LengthField {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, at_length, in_body, left, finished, too_long);
        self.complete.next = self.finished.q.val();
        self.has_check.next = true;
        self.overlong.next = self.too_long.q.val();

        comment!("The third character says how many follow before the check.");
        self.length.next = (self.octet.val() >> self.shift.val()) & self.mask.val();
        if self.step.val() {
            self.at_length.d.next = !self.at_length.q.val() && !self.in_body.q.val();
            self.in_body.d.next = self.at_length.q.val() || self.in_body.q.val();
            if self.at_length.q.val() {
                self.left.d.next = self.length.val();
                self.finished.d.next = self.length.val() == 0;
                self.too_long.d.next =
                    self.all_ones_is_reserved.val() && (self.length.val() == self.mask.val());
            } else {
                self.left.d.next = self.left.q.val() - 1;
                self.finished.d.next = self.in_body.q.val() && (self.left.q.val() == 1);
            }
        }
        if self.rewind.val() {
            self.at_length.d.next = false;
            self.in_body.d.next = false;
            self.finished.d.next = false;
            self.too_long.d.next = false;
        }
    }
}

#[derive(LogicBlock, Default)]
struct AnswerToReset {
    ports: Flat<CursorPorts>,
    low: Signal<Local, Bits<4>>,
    past_t0: Register<Bit>,
    announced: Register<Bits<4>>,
    historical: Register<Bits<4>>,
    beyond_t0: Register<Bit>,
}

plugs_into!(impl[] AnswerToReset => CursorPorts);

impl Logic for AnswerToReset {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, past_t0, announced, historical, beyond_t0);
        self.has_check.next = self.beyond_t0.q.val();
        self.overlong.next = false;

        comment!("T0 and each TD have a bit for each of TA, TB, TC and TD");
        comment!("to come. A TD that names any protocol but T=0 adds TCK.");
        self.complete.next =
            self.past_t0.q.val() && !self.announced.q.val().any() && !self.historical.q.val().any();
        self.low.next = bit_cast::<4, 8>(self.octet.val());
        if self.step.val() {
            self.past_t0.d.next = true;
            if !self.past_t0.q.val() {
                self.announced.d.next = self.octet.val().get_bits::<4>(4);
                self.historical.d.next = self.low.val();
            } else if self.announced.q.val() == 0b1000 {
                self.announced.d.next = self.octet.val().get_bits::<4>(4);
                self.beyond_t0.d.next = self.beyond_t0.q.val() || self.low.val().any();
            } else if self.announced.q.val().any() {
                self.announced.d.next = self.announced.q.val() & (self.announced.q.val() - 1);
            } else {
                self.historical.d.next = self.historical.q.val() - 1;
            }
        }
        if self.rewind.val() {
            self.past_t0.d.next = false;
            self.beyond_t0.d.next = false;
        }
    }
}

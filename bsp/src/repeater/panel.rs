//! What the repeater shows on its LEDs.

use crate::Board;
use rust_hdl::prelude::*;

/// With fewer than four LEDs, red and green share the work.
pub(super) fn has_few_leds(board: &Board) -> bool {
    board.leds < 4
}

lrc_hdl::part! {
    pub(super) struct Panel {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub good: Signal<In, Bit>,
        pub corrected: Signal<In, Bit>,
        pub bad: Signal<In, Bit>,
        pub lit: Signal<Out, Bits<8>>,
        heartbeat: DFF<Bits<32>>,
        life: Signal<Local, Bit>,
        verdict: DFF<Bits<8>>,
        has_few_leds: Constant<Bit>,
        heartbeat_mask: Constant<Bits<32>>,
        heartbeat_bit: Constant<Bits<8>>,
    }
}

impl Panel {
    pub fn new(board: &Board, clock_hz: u32) -> Self {
        // The life LED then blinks once or twice a second.
        let heartbeat_bit = u64::from(clock_hz.ilog2() - 1);
        lrc_hdl::assemble!(Panel {
            has_few_leds: Constant::new(has_few_leds(board)),
            heartbeat_mask: Constant::new(((2 << heartbeat_bit) - 1).into()),
            heartbeat_bit: Constant::new(heartbeat_bit.into()),
        })
    }
}

impl Logic for Panel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, heartbeat, verdict);
        self.heartbeat.d.next = (self.heartbeat.q.val() + 1) & self.heartbeat_mask.val();
        self.life.next = self.heartbeat.q.val().get_bit(self.heartbeat_bit.val().index());

        if self.rst.val() {
            self.verdict.d.next = 0.into();
        } else if self.good.val() {
            self.verdict.d.next = 0b0010.into();
        } else if self.corrected.val() {
            self.verdict.d.next = 0b0100.into();
        } else if self.bad.val() {
            self.verdict.d.next = 0b1000.into();
        }

        if self.has_few_leds.val() {
            self.lit.next = bits::<8>(0).replace_bit(0, (self.verdict.q.val() & 0b1100).any()).replace_bit(
                1,
                (self.verdict.q.val() & 0b0110).any() || (self.life.val() && !self.verdict.q.val().any()),
            );
        } else {
            self.lit.next = self.verdict.q.val().replace_bit(0, self.life.val());
        }
    }
}

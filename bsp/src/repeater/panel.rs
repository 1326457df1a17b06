//! The board around the repeater: its reset and its LEDs.

use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug)]
pub(super) struct Wiring {
    pub has_button: bool,
    pub leds: usize,
    pub leds_active_low: bool,
}

impl Wiring {
    /// With fewer than four LEDs, red and green share the work.
    pub fn is_cramped(self) -> bool {
        self.leds < 4
    }
}

lrc_hdl::part! {
    pub(super) struct Panel {
        pub clock: Signal<In, Clock>,
        pub rst_n: Signal<In, Bit>,
        pub rst: Signal<Out, Bit>,
        pub good: Signal<In, Bit>,
        pub corrected: Signal<In, Bit>,
        pub bad: Signal<In, Bit>,
        pub led: Signal<Out, Bits<8>>,
        released: DFF<Bits<4>>,
        heartbeat: DFF<Bits<32>>,
        life: Signal<Local, Bit>,
        verdict: DFF<Bits<8>>,
        lit: Signal<Local, Bits<8>>,
        has_button: Constant<Bit>,
        is_cramped: Constant<Bit>,
        heartbeat_mask: Constant<Bits<32>>,
        heartbeat_bit: Constant<Bits<8>>,
        inversion: Constant<Bits<8>>,
        fitted: Constant<Bits<8>>,
    }
}

impl Panel {
    pub fn new(wiring: Wiring, clock_hz: u32) -> Self {
        // The life LED then blinks once or twice a second.
        let heartbeat_bit = u64::from(clock_hz.ilog2() - 1);
        lrc_hdl::assemble!(Panel {
            has_button: Constant::new(wiring.has_button),
            is_cramped: Constant::new(wiring.is_cramped()),
            heartbeat_mask: Constant::new(((2 << heartbeat_bit) - 1).into()),
            heartbeat_bit: Constant::new(heartbeat_bit.into()),
            fitted: Constant::new(((1 << wiring.leds) - 1).into()),
            inversion: Constant::new(if wiring.leds_active_low { 0xff.into() } else { 0.into() }),
        })
    }
}

impl Logic for Panel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, released, heartbeat, verdict);

        // Starting at zero makes this the power-on reset as well as the button's synchroniser.
        self.released.d.next =
            (self.released.q.val() << 1).replace_bit(0, self.rst_n.val() || !self.has_button.val());
        self.rst.next = !self.released.q.val().get_bit(3);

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
        self.lit.next = self.verdict.q.val().replace_bit(0, self.life.val());
        if self.is_cramped.val() {
            self.lit.next = bits::<8>(0).replace_bit(0, (self.verdict.q.val() & 0b1100).any()).replace_bit(
                1,
                (self.verdict.q.val() & 0b0110).any() || (self.life.val() && !self.verdict.q.val().any()),
            );
        }
        self.led.next = (self.lit.val() ^ self.inversion.val()) & self.fitted.val();
    }
}

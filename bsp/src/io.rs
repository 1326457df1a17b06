//! What differs between boards: the button, and how the LEDs are wired.

use crate::Board;
use rust_hdl::prelude::*;

lrc_hdl::part! {
    /// Gives a design a clean reset and active-high LEDs, on any board.
    pub struct BoardIo {
        /// The design's clock.
        pub clock: Signal<In, Clock>,
        /// From the design's `rst_n` port. It is ignored on a board with no button.
        pub rst_n: Signal<In, Bit>,
        /// A synchronous reset: high at power-up, and while the button is pressed.
        pub rst: Signal<Out, Bit>,
        /// The LEDs that are to be lit.
        pub lit: Signal<In, Bits<8>>,
        /// To the design's `led` port.
        pub led: Signal<Out, Bits<8>>,
        released: DFF<Bits<4>>,
        has_button: Constant<Bit>,
        inversion: Constant<Bits<8>>,
        fitted: Constant<Bits<8>>,
    }
}

impl BoardIo {
    /// For `board`.
    pub fn new(board: &Board) -> Self {
        lrc_hdl::assemble!(BoardIo {
            has_button: Constant::new(board.has_button),
            inversion: Constant::new(if board.leds_active_low { 0xff.into() } else { 0.into() }),
            fitted: Constant::new(((1 << board.leds) - 1).into()),
        })
    }
}

impl Logic for BoardIo {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, released);
        // Starting at zero makes this the power-on reset as well as the button's synchroniser.
        self.released.d.next =
            (self.released.q.val() << 1).replace_bit(0, self.rst_n.val() || !self.has_button.val());
        self.rst.next = !self.released.q.val().get_bit(3);
        self.led.next = (self.lit.val() ^ self.inversion.val()) & self.fitted.val();
    }
}

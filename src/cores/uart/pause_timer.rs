//! Says when a line has been quiet for long enough.

use crate::Error;
use crate::cores::parts::Timer;
use crate::model::uart::{Line, Pause};
use rust_hdl::prelude::*;

part! {
    /// Bit times shrink when the rate is raised and microseconds do not, so each has its own timer.
    pub(crate) struct PauseTimer {
        pub clock: Signal<In, Clock>,
        pub clear: Signal<In, Bit>,
        /// One clock in every bit time.
        pub tick: Signal<In, Bit>,
        pub expired: Signal<Out, Bit>,
        bit_times: Timer,
        clocks: Timer,
        counts_bits: Constant<Bit>,
        counts_clocks: Constant<Bit>,
    }
}

impl PauseTimer {
    pub fn new(pause: Pause, line: Line) -> Result<Self, Error> {
        let (bits, clocks) = (pause.bits as usize, pause.clocks(line));
        if bits > 1 << 30 || clocks > 1 << 32 {
            return Err(Error::new(format!("a pause of {pause} is too long to count; choose a shorter one")));
        }
        Ok(assemble!(PauseTimer {
            bit_times: Timer::new(bits.saturating_sub(1)),
            clocks: Timer::new(clocks.saturating_sub(1) as usize),
            counts_bits: Constant::new(bits > 0),
            counts_clocks: Constant::new(clocks > 0),
        }))
    }
}

impl Logic for PauseTimer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bit_times, clocks);
        self.bit_times.clear.next = self.clear.val();
        self.bit_times.step.next = self.tick.val();
        self.clocks.clear.next = self.clear.val();
        self.clocks.step.next = true;
        self.expired.next = (self.bit_times.expired.val() || !self.counts_bits.val())
            && (self.clocks.expired.val() || !self.counts_clocks.val());
    }
}

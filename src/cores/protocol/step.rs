//! What one clock does to a receiver's frames.

use crate::cores::parts::{Control, Delay, Sink, Source};
use rust_hdl::prelude::*;

/// What is known of a frame as it closes, apart from its check.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Closing {
    /// The frame is bad whatever its check.
    pub is_bad: Bit,
    pub has_no_check: Bit,
    /// Two of the reasons why it may be bad.
    pub had_character_error: Bit,
    pub timed_out: Bit,
}

/// A `close` ends the old frame before a `payload` byte starts the next, so both can come at once.
#[derive(LogicInterface, Default)]
pub(super) struct StepSink {
    pub close: Sink<Closing>,
    pub payload: Sink<Bits<8>>,
}

#[derive(LogicInterface, Default)]
#[join = "StepSink"]
pub(super) struct StepSource {
    pub close: Source<Closing>,
    pub payload: Source<Bits<8>>,
}

part! {
    pub(super) struct StepDelay {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: StepSink,
        pub source: StepSource,
        close: Delay<Closing>,
        payload: Delay<Bits<8>>,
    }
}

impl StepDelay {
    pub fn new(clocks: usize) -> Self {
        assemble!(StepDelay { close: Delay::new(clocks), payload: Delay::new(clocks) })
    }

    pub fn latency(&self) -> usize {
        self.close.latency()
    }
}

impl Logic for StepDelay {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, close, payload);
        Control::link(&mut self.control, &mut self.close.control);
        Control::link(&mut self.control, &mut self.payload.control);
        Sink::<Closing>::link(&mut self.sink.close, &mut self.close.sink);
        Sink::<Bits<8>>::link(&mut self.sink.payload, &mut self.payload.sink);
        Source::<Closing>::link(&mut self.source.close, &mut self.close.source);
        Source::<Bits<8>>::link(&mut self.source.payload, &mut self.payload.source);
    }
}

//! A delay line that carries a payload beside slower logic.

use super::Register;
use rust_hdl::prelude::*;

/// Delays a payload and its valid flag by a fixed number of enabled clocks, which may be none.
#[derive(LogicBlock, Default)]
pub(crate) struct Delay<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub payload: Signal<In, T>,
    pub late_valid: Signal<Out, Bit>,
    pub late: Signal<Out, T>,
    valid_so_far: Signal<Local, Bit>,
    so_far: Signal<Local, T>,
    live: Vec<Register<Bit>>,
    stage: Vec<Register<T>>,
}

impl<T: Synth> Delay<T> {
    pub fn new(clocks: usize) -> Self {
        Self {
            live: (0..clocks).map(|_| Register::default()).collect(),
            stage: (0..clocks).map(|_| Register::default()).collect(),
            ..Self::default()
        }
    }
}

impl<T: Synth> Logic for Delay<T> {
    #[hdl_gen]
    fn update(&mut self) {
        self.valid_so_far.next = self.valid.val();
        self.so_far.next = self.payload.val();
        for i in 0..self.stage.len() {
            self.live[i].clock.next = self.clock.val();
            self.stage[i].clock.next = self.clock.val();
            if self.enable.val() {
                self.live[i].d.next = self.valid_so_far.val();
                self.stage[i].d.next = self.so_far.val();
            } else {
                self.live[i].d.next = self.live[i].q.val();
                self.stage[i].d.next = self.stage[i].q.val();
            }
            if self.rst.val() {
                self.live[i].d.next = false;
            }
            self.valid_so_far.next = self.live[i].q.val();
            self.so_far.next = self.stage[i].q.val();
        }
        self.late_valid.next = self.valid_so_far.val();
        self.late.next = self.so_far.val();
    }
}

//! What a reference says that the circuit must do.

use crate::Beat;
use lrc_hdl::Value;
use std::collections::VecDeque;

/// An output that is owed.
pub(super) struct Owed<T> {
    pub what: T,
    pub since: u64,
    /// Its clock, if nothing stalls and nothing is ahead of it.
    pub due: Option<u64>,
}

pub(super) struct Pulse {
    pub port: &'static str,
    pub with: Vec<(&'static str, u64)>,
}

/// Collects a [`Reference`](crate::Reference)'s expectations.
///
/// A latency counts clocks from this one. It is held exactly unless the sink stalls meanwhile, or
/// an earlier beat is still in the way. With none, only the order is checked.
#[derive(Default)]
pub struct Expect {
    pub(super) clock: u64,
    pub(super) beats: VecDeque<Owed<Beat>>,
    pub(super) pulses: VecDeque<Owed<Pulse>>,
    pub(super) levels: Vec<(&'static str, Value)>,
    pub(super) ready_from: u64,
}

impl Expect {
    /// Clocks since power-up.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    /// The next beat on `m_axis`.
    pub fn beat(&mut self, beat: Beat, latency: Option<usize>) {
        self.beats.push_back(self.owed(beat, latency));
    }

    /// The next pulse on an output named `status_*` or `*_valid`, `with` these values on other
    /// outputs. The `status_*` pulses share one order.
    pub fn pulse(&mut self, port: &'static str, with: &[(&'static str, u64)], latency: Option<usize>) {
        self.pulses.push_back(self.owed(Pulse { port, with: with.to_vec() }, latency));
    }

    /// An output's value on this very clock.
    pub fn now(&mut self, port: &'static str, value: impl Into<u64>) {
        self.wide_now(port, value.into().into());
    }

    /// The same for an output of over 64 bits.
    pub(crate) fn wide_now(&mut self, port: &'static str, value: Value) {
        self.levels.push((port, value));
    }

    /// `s_axis_tready` may be low for this many clocks. Otherwise it must be high on every clock,
    /// for as long as the sink has never stalled.
    pub fn gap(&mut self, clocks: u64) {
        self.ready_from = self.clock.saturating_add(clocks).saturating_add(1);
    }

    /// The next beats on `m_axis`: a whole frame, a byte at a time.
    pub(crate) fn frame(&mut self, bytes: &[u8], latency: Option<usize>) {
        for (at, byte) in bytes.iter().enumerate() {
            self.beat(Beat::word((*byte).into(), at + 1 == bytes.len()), latency);
        }
    }

    /// No beat is still owed.
    pub(crate) fn is_drained(&self) -> bool {
        self.beats.is_empty()
    }

    /// How many beats are still owed.
    pub(crate) fn backlog(&self) -> usize {
        self.beats.len()
    }

    fn owed<T>(&self, what: T, latency: Option<usize>) -> Owed<T> {
        Owed { what, since: self.clock, due: latency.map(|clocks| self.clock + clocks as u64) }
    }
}

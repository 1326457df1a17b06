//! References for `receiver` and `transmitter`.

use super::{Reference, status};
use crate::{Beat, Expect, Pins};
use lrc_hdl::Latency;
use lrc_hdl::model::protocol::{Deframer, Event, Framer, Protocol};

const STRAY_LATENCY: usize = 2;

pub(super) struct Receiver {
    protocol: Protocol,
    latency: Latency,
    deframer: Deframer,
    /// A payload byte that may yet be the last.
    held: Option<u8>,
}

impl Receiver {
    pub fn new(protocol: Protocol, latency: Latency) -> Self {
        Self { deframer: Deframer::new(protocol.clone()), protocol, latency, held: None }
    }

    fn expect(events: &[Event], held: &mut Option<u8>, mut latency: Option<usize>, expect: &mut Expect) {
        for event in events {
            match event {
                Event::Stray(character) => {
                    expect.pulse("stray_valid", &[("stray_data", (*character).into())], Some(STRAY_LATENCY))
                }
                Event::Payload(byte) => {
                    if let Some(earlier) = held.replace(*byte) {
                        expect.beat(Beat::word(earlier.into(), false), latency);
                    }
                    // Only a frame with no check ends on a payload byte, and that takes a clock.
                    latency = latency.map(|clocks| clocks + 1);
                }
                Event::End(outcome) => {
                    if let Some(last) = held.take() {
                        expect.beat(Beat::word(last.into(), true).with_user(outcome.is_err()), latency);
                    }
                    expect.pulse(status(outcome.is_ok()), &[], latency);
                }
                _ => {}
            }
        }
    }
}

impl Reference for Receiver {
    fn reset(&mut self) {
        *self = Self::new(self.protocol.clone(), self.latency);
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        if pins.is_high("timeout") {
            Self::expect(self.deframer.timeout(), &mut self.held, self.latency.data, expect);
        }
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        Self::expect(
            self.deframer.push(beat.data.byte(0), beat.user),
            &mut self.held,
            self.latency.data,
            expect,
        );
    }
}

/// Clocks after its last input by which a transmitter has nothing left to discard.
const SETTLING: u64 = 8;

pub(super) struct Transmitter {
    protocol: Protocol,
    latency: Latency,
    framer: Framer,
    starts_payload: bool,
    last_input: u64,
}

impl Transmitter {
    pub fn new(protocol: Protocol, latency: Latency) -> Self {
        Self { framer: Framer::new(protocol.clone()), protocol, latency, starts_payload: true, last_input: 0 }
    }
}

impl Reference for Transmitter {
    fn reset(&mut self) {
        *self = Self::new(self.protocol.clone(), self.latency);
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        let is_at_rest =
            self.starts_payload && expect.is_drained() && self.last_input + SETTLING < expect.clock();
        (self.starts_payload, self.last_input) = (beat.last, expect.clock());
        let mut line = vec![];
        let outcome = self.framer.push(beat.data.byte(0), beat.last, beat.user, &mut line);
        for (at, character) in line.iter().enumerate() {
            let last = outcome.is_some() && at + 1 == line.len();
            expect.beat(
                Beat::word((*character).into(), last),
                self.latency.data.filter(|_| is_at_rest && at == 0),
            );
        }
        outcome.into_iter().for_each(|outcome| expect.pulse(status(outcome.is_ok()), &[], None));
        // A byte can take several characters, so there is no rate to keep.
        expect.gap(u64::MAX);
    }
}

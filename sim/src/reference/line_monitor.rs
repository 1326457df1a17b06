//! Checks the pins of a serial transmitter.

use crate::{Expect, Pins};
use lrc_hdl::model::uart::Line;
use std::collections::VecDeque;

struct Queued {
    /// It may be any of these.
    data: Vec<u32>,
    /// The clock from which it has been free to go, unless that is long ago.
    since: Option<u64>,
    opens_frame: bool,
}

/// A character on the line, or the idle bit for which `de` leads it.
struct Sending {
    /// Each character that it may still be, and its levels.
    choices: Vec<(Option<u32>, Vec<bool>)>,
    clocks_per_bit: u64,
    elapsed: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Driver {
    Off,
    /// A character must follow at once.
    TurnedOn,
    On,
}

/// Checks a `txd` pin clock by clock against the characters that it should carry.
pub struct LineMonitor {
    line: Line,
    /// Clocks that a character may take to reach the transmitter.
    lead: u64,
    has_de: bool,
    has_baud_port: bool,
    queued: VecDeque<Queued>,
    sending: Option<Sending>,
    sent: Option<u32>,
    driver: Driver,
    clocks_per_bit: u64,
    may_open_frame: bool,
    clock: u64,
}

impl LineMonitor {
    /// A character may take up to `lead` clocks, and one bit time, from [`queue`](Self::queue) to
    /// the line. One that has waited that long must follow the one before with no gap.
    pub fn new(line: Line, lead: u64) -> Self {
        Self {
            line,
            lead,
            has_de: false,
            has_baud_port: false,
            queued: VecDeque::new(),
            sending: None,
            sent: None,
            driver: Driver::Off,
            clocks_per_bit: line.clocks_per_bit.into(),
            may_open_frame: true,
            clock: 0,
        }
    }

    /// Also checks `de`, or follows `clocks_per_bit`.
    pub(crate) fn with_ports(self, has_de: bool, has_baud_port: bool) -> Self {
        Self { has_de, has_baud_port, ..self }
    }

    /// `data` must go out next.
    pub fn queue(&mut self, data: u32) {
        self.queue_in_frame(data, false);
    }

    /// Queues a whole frame, for a core that may pause before each.
    #[doc(hidden)]
    pub fn queue_frame(&mut self, characters: impl IntoIterator<Item = u32>) {
        characters.into_iter().enumerate().for_each(|(at, data)| self.queue_in_frame(data, at == 0));
    }

    /// Excuses the next frame from opening while `is_held`.
    #[doc(hidden)]
    pub fn hold_frames(&mut self, is_held: bool) {
        self.gate_frames(true, !is_held);
    }

    pub(crate) fn queue_in_frame(&mut self, data: u32, opens_frame: bool) {
        self.queue_any(vec![data], opens_frame, false);
    }

    /// One of `data` must go out next. If it `is_overdue`, it must follow the one before with no gap.
    pub(crate) fn queue_any(&mut self, data: Vec<u32>, opens_frame: bool, is_overdue: bool) {
        self.queued.push_back(Queued { data, since: (!is_overdue).then_some(self.clock), opens_frame });
    }

    /// Forgets the frame that waits, unless it has begun. Says whether there was one.
    pub(crate) fn drop_waiting_frame(&mut self) -> bool {
        let is_waiting =
            self.driver == Driver::Off && self.queued.front().is_some_and(|next| next.opens_frame);
        self.queued.retain(|_| !is_waiting);
        is_waiting
    }

    /// The latest character that has finished, unless this has given it already.
    pub(crate) fn take_sent(&mut self) -> Option<u32> {
        self.sent.take()
    }

    /// Says whether a frame `may` open on this clock, and whether nothing excuses its waiting.
    pub(crate) fn gate_frames(&mut self, may: bool, should: bool) {
        self.may_open_frame = may;
        if let Some(next) = self.queued.front_mut().filter(|next| next.opens_frame && !should) {
            next.since = Some(self.clock);
        }
    }

    /// Call this on every clock.
    pub fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        self.clock = expect.clock();
        if self.sending.is_none() {
            let clocks_per_bit = self.clocks_per_bit;
            self.sending =
                self.next_levels(pins).map(|choices| Sending { choices, clocks_per_bit, elapsed: 0 });
        }
        if self.has_baud_port {
            self.clocks_per_bit = pins.value("clocks_per_bit").low();
        }
        if self.has_de {
            expect.now("de", self.sending.is_some());
        }
        let Some(sending) = &mut self.sending else { return expect.now("txd", true) };
        let bit = (sending.elapsed / sending.clocks_per_bit) as usize;
        if sending.choices.len() > 1
            && sending.choices.iter().any(|(_, levels)| levels[bit] == pins.is_high("txd"))
        {
            sending.choices.retain(|(_, levels)| levels[bit] == pins.is_high("txd"));
        }
        let (data, levels) = &sending.choices[0];
        expect.now("txd", levels[bit]);
        sending.elapsed += 1;
        if sending.elapsed == levels.len() as u64 * sending.clocks_per_bit {
            (self.sent, self.sending) = (*data, None);
        }
    }

    /// What starts on this clock, if anything does.
    fn next_levels(&mut self, pins: Pins) -> Option<Vec<(Option<u32>, Vec<bool>)>> {
        let driver = std::mem::replace(&mut self.driver, Driver::Off);
        let next = self.queued.front()?;
        let turns_on = self.has_de && driver == Driver::Off;
        let has_begun = if turns_on { pins.is_high("de") } else { !pins.is_high("txd") };
        let is_due = next
            .since
            .is_none_or(|since| self.clock >= since + self.lead + u64::from(self.line.clocks_per_bit));
        let is_allowed = self.may_open_frame || !next.opens_frame;
        if driver != Driver::TurnedOn && !(is_allowed && (has_begun || is_due)) {
            return None;
        }
        if turns_on {
            self.driver = Driver::TurnedOn;
            return Some(vec![(None, vec![true])]);
        }
        self.driver = Driver::On;
        Some(
            self.queued
                .pop_front()?
                .data
                .into_iter()
                .map(|data| (Some(data), self.line.format.levels(data)))
                .collect(),
        )
    }

    /// A character is on the line.
    #[doc(hidden)]
    pub fn is_sending(&self) -> bool {
        self.sending.is_some()
    }

    /// Some character has yet to finish.
    pub fn is_busy(&self) -> bool {
        self.sending.is_some() || !self.queued.is_empty()
    }

    /// Forgets every character.
    pub fn reset(&mut self) {
        (self.sending, self.sent, self.driver) = (None, None, Driver::Off);
        self.queued.clear();
    }
}

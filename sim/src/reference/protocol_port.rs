//! The pins of a core that has a protocol on a line: the frames that it hears, and when it may send one.

use super::synchroniser::Synchroniser;
use super::{LineMonitor, Timing};
use crate::{Expect, Pins};
use lrc_hdl::model::protocol::{End, Endpoint, Finder, Found, Frame};
use lrc_hdl::model::uart::{Listener, Pause};
use std::collections::VecDeque;
use std::ops::Range;

/// A frame that has ended on the line.
pub(crate) struct Ended {
    /// The clocks by which a search may keep the core behind the line.
    pub delay: u64,
    /// What a transceiver says of it.
    pub status: &'static str,
    /// The bytes of payload that the core met, and the payload if the frame is good.
    pub length: usize,
    pub payload: Option<Vec<u8>>,
    pub age: Age,
    /// When its first character came.
    pub began_at: u64,
}

/// How long ago a frame's last character came, as a mailbox sees it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Age {
    Fresh,
    /// A search has found it, in a history that goes back so far that it may be too old.
    Unsure,
    TooOld,
}

/// More characters than any history holds.
const REMEMBERED: usize = 1 << 14;

fn status(frame: &Frame) -> &'static str {
    match &frame.outcome {
        Ok(()) => "status_good",
        _ if frame.is_too_long => "status_no_room",
        _ if frame.had_character_error => "status_character_error",
        _ if frame.timed_out => "status_timeout",
        Err(fault) if fault.wrong_check().is_some() => "status_wrong_check",
        _ => "status_syntax_error",
    }
}

/// All that a reset forgets.
struct State {
    listener: Listener,
    finder: Finder,
    owes_timeout: bool,
    was_driving: bool,
    /// The clock by which the core must have read, and read again, all that has arrived.
    searches_until: u64,
    /// When each of the latest characters came, and since when the history has held one that could be in a frame.
    came_at: VecDeque<u64>,
    holds_since: u64,
    /// Clocks for which the line has been free, and its fastest rate in that time.
    free_for: u64,
    fewest_clocks_per_bit: u32,
    /// The clocks on which a frame may open, going by the latest quiet spell that was long enough.
    may_open: Range<u64>,
}

impl State {
    fn new(endpoint: &Endpoint) -> Self {
        Self {
            listener: Listener::new(endpoint.line()),
            finder: Finder::at(endpoint),
            owes_timeout: endpoint.first_silence().is_some(),
            was_driving: false,
            searches_until: 0,
            came_at: VecDeque::new(),
            holds_since: 0,
            free_for: 0,
            fewest_clocks_per_bit: endpoint.line().clocks_per_bit,
            may_open: 0..0,
        }
    }
}

/// On each clock, call `receive` if the core has an `rxd`, and then `transmit` if it has a `txd`.
pub(crate) struct ProtocolPort {
    pub endpoint: Endpoint,
    pub monitor: LineMonitor,
    timeout: Pause,
    gap: Pause,
    /// Clocks for each step of a search, or 0.
    pace: u64,
    synchroniser: Synchroniser,
    state: State,
    /// Clocks for which `rxd` has been low.
    low_for: u64,
    /// The line keeps it from sending.
    hears_traffic: bool,
}

impl ProtocolPort {
    /// A character may take `lead` clocks to reach the UART.
    pub fn new(endpoint: Endpoint, timing: Timing, lead: u64) -> Self {
        let line = endpoint.line();
        Self {
            monitor: LineMonitor::new(line, lead + 2 * u64::from(line.clocks_per_bit))
                .with_ports(true, endpoint.has_baud_port()),
            timeout: endpoint.timeout(),
            gap: endpoint.gap(),
            pace: timing.latency.search.unwrap_or(0) as u64,
            synchroniser: Synchroniser::new(),
            state: State::new(&endpoint),
            low_for: 0,
            hears_traffic: false,
            endpoint,
        }
    }

    pub fn reset(&mut self) {
        self.state = State::new(&self.endpoint);
        self.synchroniser.reset();
        self.monitor.reset();
    }

    fn clocks_per_bit(&self, pins: Pins) -> u32 {
        match self.endpoint.has_baud_port() {
            true => pins.value("clocks_per_bit").low() as u32,
            false => self.endpoint.line().clocks_per_bit,
        }
    }

    /// Gives the frames that end on this clock, and tells `stray` of each character outside any.
    pub fn receive(&mut self, pins: Pins, clock: u64, mut stray: impl FnMut(u8, bool)) -> Vec<Ended> {
        let (is_shared, is_driving) = (self.endpoint.is_half_duplex(), pins.is_high("de"));
        if self.endpoint.has_baud_port() {
            self.state.listener.follow_rate(self.clocks_per_bit(pins));
        }
        self.low_for = if pins.is_high("rxd") { 0 } else { self.low_for + 1 };
        // Its own transmission has just ended on a shared line.
        let is_cut_off =
            std::mem::replace(&mut self.state.was_driving, is_driving) && is_shared && !is_driving;
        let (this, level) = (&mut self.state, pins.is_high("rxd") || (is_shared && is_driving));
        let (character, steps) = (self.synchroniser.pass(level, &mut this.listener), this.finder.steps());
        self.hears_traffic = self.endpoint.waits_for_quiet() && !this.listener.has_rested(Pause::default());
        if character.is_some() {
            this.came_at.push_front(clock);
            this.came_at.truncate(REMEMBERED);
            if this.finder.is_idle() && clock > this.searches_until + self.pace {
                this.holds_since = clock;
            }
        }
        let (mut frames, characters) = (vec![], this.finder.characters() + u64::from(character.is_some()));
        let mut report = |found: Found| match found {
            Found::Stray(character, has_error, _) => stray(character, has_error),
            Found::Frame(frame) => frames.push((
                status(&frame),
                frame.payload.len(),
                frame.outcome.is_ok().then(|| frame.payload.to_vec()),
                [frame.span.end, frame.span.start + 1].map(|end| characters.saturating_sub(end) as usize),
            )),
        };
        match character {
            Some(heard) => {
                this.finder.push(heard.data as u8, heard.parity_error || heard.framing_error, &mut report)
            }
            None if is_cut_off || (this.owes_timeout && this.listener.has_rested(self.timeout)) => {
                this.finder.timeout(&mut report)
            }
            None => return vec![],
        }
        this.owes_timeout = character.is_some() || (is_cut_off && this.owes_timeout);
        // The core's stated latency allows for one step of a search.
        this.searches_until = this.searches_until.max(clock) + self.pace * (this.finder.steps() - steps);
        let delay = (this.searches_until - clock).saturating_sub(self.pace);
        let ended = |(status, length, payload, [behind, first]): (_, _, _, [usize; 2])| {
            let is_latest = behind == 0 && character.is_some() && delay == 0;
            let age = if is_latest { Age::Fresh } else { self.age(behind, clock, delay, pins) };
            Ended {
                delay,
                status,
                length,
                payload,
                age,
                began_at: self.state.came_at.get(first).copied().unwrap_or(0),
            }
        };
        frames.into_iter().map(ended).collect()
    }

    /// Of a frame that ended `behind` characters before the latest.
    fn age(&self, behind: usize, clock: u64, delay: u64, pins: Pins) -> Age {
        let Some(latest) = self.endpoint.latest_message() else { return Age::Fresh };
        let ended_at = self.state.came_at.get(behind).copied().unwrap_or(0);
        // Noise and a baud port can bring ticks closer than a bit time.
        let tick =
            if self.endpoint.has_baud_port() { 4 } else { u64::from(self.clocks_per_bit(pins)) * 7 / 8 };
        let ticks = (clock + delay + self.pace - self.state.holds_since) / tick + 3;
        if clock - ended_at > Pause::bits(latest).length(self.endpoint.line()) {
            Age::TooOld
        } else if self.endpoint.ticks_until_late().is_some_and(|limit| ticks >= u64::from(limit)) {
            Age::Unsure
        } else {
            Age::Fresh
        }
    }

    /// The core commits to a frame up to a bit time before `de` rises, and cannot then be stopped. That time
    /// counts towards the gap.
    pub fn transmit(&mut self, pins: Pins, expect: &mut Expect) {
        self.monitor.clock(pins, expect);
        let (is_line_taken, clock) = (pins.is_high("de") || self.hears_traffic, expect.clock() + 1);
        let clocks_per_bit = self.clocks_per_bit(pins);
        let (this, slowest) = (&mut self.state, self.endpoint.line());
        this.free_for = if is_line_taken { 0 } else { this.free_for + 1 };
        this.fewest_clocks_per_bit = this.fewest_clocks_per_bit.min(clocks_per_bit);
        let mut fastest = slowest;
        fastest.clocks_per_bit = this.fewest_clocks_per_bit;
        let to_wait = self.gap.length(fastest).saturating_sub(this.free_for);
        let commitment = u64::from(slowest.clocks_per_bit) + 16;
        if is_line_taken && to_wait > 0 {
            this.fewest_clocks_per_bit = clocks_per_bit;
        } else if to_wait <= commitment {
            let first = if this.may_open.contains(&clock) { clock } else { clock + to_wait };
            this.may_open = first..clock + commitment + 1;
        }
        self.monitor.gate_frames(this.may_open.contains(&clock), this.free_for >= self.gap.length(slowest));
    }

    /// A frame has begun to come in, and has not ended.
    pub fn is_in_frame(&self) -> bool {
        self.state.finder.deframer().is_in_frame()
    }

    /// The line's own pace keeps the core from starting a frame.
    pub fn must_wait(&self) -> bool {
        self.monitor.is_busy() || self.state.free_for <= self.gap.length(self.endpoint.line())
    }

    /// A run can end in the middle of a character. No silence is then to be waited for.
    pub fn is_line_stuck(&self) -> bool {
        self.low_for > 2 * self.endpoint.line().clocks_per_character()
    }

    /// A character is under way, or a silence has yet to end a frame.
    pub fn is_hearing(&self) -> bool {
        let awaits_silence = self.endpoint.protocol().end() == End::Silence && self.state.owes_timeout;
        self.state.listener.is_receiving() || (awaits_silence && !self.is_line_stuck())
    }
}

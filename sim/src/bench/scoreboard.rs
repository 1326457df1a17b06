//! Holds each clock's outputs against the stream rules and the reference.

use super::Seen;
use super::expect::{Expect, Owed};
use super::stream::{Pin, Stream, is_high, pin};
use crate::{Beat, Pins, Reference};
use lrc_hdl::{Port, Role, Side, Value};

/// A stall reaches a core's pipeline this many clocks after the sink's `tready`.
const STALL_ECHO: u64 = 2;

pub(super) struct Fault {
    pub signal: String,
    pub expected: String,
    pub actual: String,
}

impl Fault {
    pub fn new(signal: &str, expected: impl Into<String>, actual: impl Into<String>) -> Self {
        Self { signal: signal.to_owned(), expected: expected.into(), actual: actual.into() }
    }
}

fn compare(signal: &str, expected: Value, actual: Value) -> Result<(), Fault> {
    if expected == actual {
        Ok(())
    } else {
        Err(Fault::new(signal, format!("{expected:x}"), format!("{actual:x}")))
    }
}

pub(super) struct Scoreboard {
    source: Stream,
    sink: Stream,
    rst: Pin,
    strobes: Vec<usize>,
    alarms: Vec<usize>,
    statuses: Vec<&'static str>,
    expect: Expect,
    /// The payload of a beat that is on offer and has not moved.
    held: Vec<(usize, Value)>,
    was_reset: bool,
    last_stall: Option<u64>,
    last_beat: u64,
    /// Clocks on which something was owed and the sink was ready, but nothing happened.
    waited: u64,
}

impl Scoreboard {
    pub fn new(ports: &[Port]) -> Self {
        let with_role =
            |roles: &[Role]| (0..ports.len()).filter(|at| roles.contains(&ports[*at].role)).collect();
        Self {
            source: Stream::new(ports, Side::Input),
            sink: Stream::new(ports, Side::Output),
            rst: pin(ports, Role::Reset),
            strobes: with_role(&[Role::Status, Role::Strobe]),
            alarms: with_role(&[Role::Alarm]),
            statuses: ports.iter().filter(|port| port.role == Role::Status).map(|port| port.name).collect(),
            expect: Expect::default(),
            held: vec![],
            was_reset: true,
            last_stall: None,
            last_beat: 0,
            waited: 0,
        }
    }

    pub fn is_settled(&self) -> bool {
        self.expect.beats.is_empty() && self.expect.pulses.is_empty()
    }

    /// Checks one clock, and says whether the `offered` beat moved in.
    pub fn clock(
        &mut self,
        pins: Pins,
        offered: Option<Beat>,
        reference: &mut dyn Reference,
        seen: &mut dyn FnMut(Seen),
    ) -> Result<bool, Fault> {
        let is_reset = is_high(self.rst, pins.values).unwrap_or(false);
        self.check_handshake(pins)?;
        reference.clock(pins, &mut self.expect);
        let moved = offered.filter(|_| !is_reset && is_high(self.source.ready, pins.values).unwrap_or(true));
        if let Some(beat) = &moved {
            reference.beat(beat, &mut self.expect);
            self.waited = 0;
        }
        self.expect.levels.drain(..).try_for_each(|(port, value)| compare(port, value, pins.value(port)))?;
        self.check_beat(pins, seen)?;
        self.check_pulses(pins, seen)?;
        self.check_progress(pins, offered.is_some(), reference.patience())?;
        seen(Seen::Clock(pins));
        self.expect.clock += 1;
        self.was_reset = is_reset;
        if is_reset {
            reference.reset();
            self.expect = Expect { clock: self.expect.clock, ..Expect::default() };
            (self.last_stall, self.waited) = (None, 0);
            self.held.clear();
        }
        Ok(moved.is_some())
    }

    fn check_handshake(&self, pins: Pins) -> Result<(), Fault> {
        let require = |pin: Pin, level: bool, why: &str| match pin {
            Some(at) if pins.values[at].bit(0) != level => Err(Fault::new(
                pins.ports[at].name,
                format!("{} {why}", u8::from(level)),
                u8::from(!level).to_string(),
            )),
            _ => Ok(()),
        };
        if self.was_reset {
            require(self.source.ready, false, "in reset")?;
            require(self.sink.valid, false, "in reset")?;
        } else if self.last_stall.is_none() && self.expect.clock >= self.expect.ready_from {
            require(self.source.ready, true, "as the sink has always been ready")?;
        }
        for (at, value) in &self.held {
            require(self.sink.valid, true, "until its beat moves")?;
            let fault = compare(pins.ports[*at].name, *value, pins.values[*at]);
            fault.map_err(|fault| Fault {
                expected: format!("{} to hold until its beat moves", fault.expected),
                ..fault
            })?;
        }
        Ok(())
    }

    /// The one clock on which `owed` may appear, if it has one.
    fn exact<T>(&self, owed: &Owed<T>) -> Option<u64> {
        owed.due.filter(|_| self.last_stall.is_none_or(|stall| stall + STALL_ECHO < owed.since))
    }

    fn check_beat(&mut self, pins: Pins, seen: &mut dyn FnMut(Seen)) -> Result<(), Fault> {
        let (clock, front) = (self.expect.clock, self.expect.beats.front());
        let is_valid = is_high(self.sink.valid, pins.values).unwrap_or(false);
        let due = front.and_then(|owed| self.exact(owed)).map(|due| due.max(self.last_beat + 1));
        if let Some(due) = due.filter(|due| (*due == clock) != is_valid) {
            return Err(Fault::new(
                "m_axis_tvalid",
                format!("the next beat at clock {due}"),
                u8::from(is_valid).to_string(),
            ));
        }
        self.held.clear();
        if !is_valid {
            return Ok(());
        }
        let beat = front.ok_or_else(|| Fault::new("m_axis_tvalid", "0", "1"))?.what;
        let actual = self.sink.data.map(|at| pins.values[at]).unwrap_or_default();
        for (at, value) in self.sink.signals(&beat, |lane| actual.byte(lane)) {
            compare(pins.ports[at].name, value, pins.values[at])?;
        }
        if is_high(self.sink.ready, pins.values).unwrap_or(true) {
            self.expect.beats.pop_front();
            (self.last_beat, self.waited) = (clock, 0);
            seen(Seen::Beat(beat));
        } else {
            self.last_stall = Some(clock);
            self.held.extend(self.sink.payload().map(|at| (at, pins.values[at])));
        }
        Ok(())
    }

    fn check_pulses(&mut self, pins: Pins, seen: &mut dyn FnMut(Seen)) -> Result<(), Fault> {
        let raised = |strobes: &[usize]| {
            strobes
                .iter()
                .filter(|at| pins.values[**at].bit(0))
                .map(|at| pins.ports[*at].name)
                .collect::<Vec<_>>()
        };
        for port in raised(&self.strobes) {
            let share_an_order =
                |other| other == port || [port, other].iter().all(|each| self.statuses.contains(each));
            let at = self.expect.pulses.iter().position(|owed| share_an_order(owed.what.port));
            let owed =
                at.and_then(|at| self.expect.pulses.remove(at)).ok_or_else(|| Fault::new(port, "0", "1"))?;
            if owed.what.port != port {
                return Err(Fault::new(port, format!("0, and {} next", owed.what.port), "1"));
            }
            if let Some(due) = self.exact(&owed).filter(|due| *due != self.expect.clock) {
                return Err(Fault::new(port, format!("0 until clock {due}"), "1"));
            }
            owed.what
                .with
                .iter()
                .try_for_each(|(other, value)| compare(other, (*value).into(), pins.value(other)))?;
            self.waited = 0;
            seen(Seen::Pulse(port, pins));
        }
        raised(&self.alarms).into_iter().for_each(|port| seen(Seen::Pulse(port, pins)));
        let is_late = |owed: &&Owed<_>| self.exact(owed) == Some(self.expect.clock);
        self.expect
            .pulses
            .iter()
            .find(is_late)
            .map_or(Ok(()), |owed| Err(Fault::new(owed.what.port, "1", "0")))
    }

    fn check_progress(&mut self, pins: Pins, is_offered: bool, patience: u64) -> Result<(), Fault> {
        let stuck = match (self.expect.beats.front(), self.expect.pulses.front()) {
            (Some(_), _) => "m_axis_tvalid",
            (_, Some(owed)) => owed.what.port,
            _ if is_offered => "s_axis_tready",
            _ => return Ok(()),
        };
        self.waited += u64::from(is_high(self.sink.ready, pins.values).unwrap_or(true));
        if self.waited > patience {
            Err(Fault::new(stuck, format!("1 within {patience} clocks"), "0"))
        } else {
            Ok(())
        }
    }
}

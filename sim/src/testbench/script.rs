//! Writes recorded scenes as rows, in columns under the ports' names.

use super::act::{Act, Step};
use lrc_hdl::model::uart::Line;
use lrc_hdl::{Port, Role, Value};
use std::collections::BTreeMap;

/// The columns are named again after so many rows.
const PAGE: usize = 40;

/// The most lines in a run that is written once and repeated.
const LONGEST_REPEAT: usize = 8;

/// Calls that start characters, by the clock on which each does.
type Calls = BTreeMap<u64, String>;

/// Finds the whole characters on the port at `at`, adds a call for each, and gives the clocks that they fill.
fn find_characters(
    steps: &[Step],
    at: usize,
    line: Line,
    is_heard: bool,
    calls: &mut Calls,
) -> Vec<std::ops::Range<u64>> {
    let levels: Vec<bool> = steps
        .iter()
        .flat_map(|step| std::iter::repeat_n(step.values[at].bit(0), step.clocks as usize))
        .collect();
    let (format, bit, length) =
        (line.format, line.clocks_per_bit as usize, line.clocks_per_character() as usize);
    let (mut clock, mut spans) = (0, vec![]);
    while let Some(character) = levels.get(clock..clock + length) {
        let is_steady =
            !character[0] && character.chunks(bit).all(|level| level.iter().all(|each| *each == level[0]));
        let bits = character.iter().step_by(bit).rev().fold(0, |bits, high| bits << 1 | u32::from(*high));
        let data = (bits >> 1) % (1 << format.data_bits);
        let flips =
            bits ^ format.levels(data).iter().rev().fold(0, |bits, high| bits << 1 | u32::from(*high));
        if !is_steady || (flips != 0 && !is_heard) {
            clock += if character[0] { 1 } else { character.iter().take_while(|high| !**high).count() };
            continue;
        }
        let data = format!("{}'h{data:02x}", format.data_bits);
        *calls.entry(clock as u64).or_default() += &match (is_heard, flips) {
            (true, 0) => format!("hear({data}, 0); "),
            (true, _) => format!("hear({data}, {}'h{flips:x}); ", format.bit_times()),
            (false, _) => format!("expect_sent({data}); "),
        };
        spans.push(clock as u64..(clock + length) as u64);
        clock += length;
    }
    spans
}

/// The steps of a scene on a line, with each whole character as a call before a step in place of its levels.
fn with_calls(ports: &[Port], steps: &[Step], line: Line) -> Vec<(String, Step)> {
    let mut calls = Calls::new();
    let pins = (0..ports.len()).filter(|at| ["rxd", "txd"].contains(&ports[*at].name));
    let spans: Vec<_> =
        pins.map(|at| (at, find_characters(steps, at, line, ports[at].is_input, &mut calls))).collect();
    let (mut clock, mut called): (u64, Vec<(String, Step)>) = (0, vec![]);
    for step in steps {
        let (end, mut changes) = (clock + step.clocks, step.changes.clone());
        while clock < end {
            let (mut values, mut until) =
                (step.values.clone(), calls.range(clock + 1..end).next().map_or(end, |(at, _)| *at));
            for (at, spans) in &spans {
                if let Some(span) = spans
                    .get(spans.partition_point(|span| span.end <= clock))
                    .filter(|span| span.contains(&clock))
                {
                    (values[*at], until) = (true.into(), until.min(span.end));
                }
            }
            match (calls.remove(&clock), called.last_mut()) {
                (None, Some((_, before))) if before.values == values && changes.is_empty() => {
                    before.clocks += until - clock
                }
                (call, _) => {
                    let step = Step { clocks: until - clock, values, changes: std::mem::take(&mut changes) };
                    called.push((call.unwrap_or_default(), step));
                }
            }
            clock = until;
        }
    }
    called
}

fn remarks(ports: &[Port], step: &Step) -> String {
    let is_high =
        |name: &str| ports.iter().zip(&step.values).any(|(port, value)| port.name == name && value.bit(0));
    let events =
        [("reset", is_high("rst")), ("stall", is_high("m_axis_tvalid") && !is_high("m_axis_tready"))];
    let pulses = ports.iter().filter(|port| matches!(port.role, Role::Status | Role::Strobe | Role::Alarm));
    let remarks: Vec<&str> = events
        .into_iter()
        .chain(pulses.map(|port| (port.name, is_high(port.name))))
        .filter_map(|(remark, applies)| applies.then_some(remark))
        .collect();
    if remarks.is_empty() { String::new() } else { format!(" // {}", remarks.join(", ")) }
}

/// Writes a run of lines that comes three times or more only once.
fn folded(lines: &[String]) -> Vec<String> {
    let (mut rest, mut folded) = (lines, vec![]);
    while !rest.is_empty() {
        let times =
            |length: usize| rest.chunks_exact(length).take_while(|run| **run == rest[..length]).count();
        let repeat =
            (1..=LONGEST_REPEAT).map(|length| (length, times(length))).find(|(_, times)| *times >= 3);
        let (length, times) = repeat.unwrap_or((1, 1));
        folded.extend(repeat.map(|_| format!("repeat ({times}) begin")));
        folded.extend_from_slice(&rest[..length]);
        folded.extend(repeat.map(|_| "end".to_owned()));
        rest = &rest[length * times..];
    }
    folded
}

fn table(ports: &[Port], listed: &[Port], rows: &[(String, Step)]) -> String {
    let mut order: Vec<usize> = (0..ports.len()).collect();
    order.sort_by_key(|at| !ports[*at].is_input);
    let short = |port: &Port| port.name.replace("_axis_t", "_").replace("status_", "");
    let cell = |port: &Port, value: Value| match port.width {
        1 => format!("{value:x}"),
        width => format!("{width}'h{:0>1$}", format!("{value:x}"), width.div_ceil(4)),
    };
    let widths: Vec<usize> =
        ports.iter().map(|port| short(port).len().max(cell(port, Value::default()).len())).collect();
    let cells = |cell: &dyn Fn(usize) -> String, between: &str| -> String {
        order.iter().map(|at| format!("{between}{:>1$}", cell(*at), widths[*at])).collect()
    };
    let calls = rows.iter().map(|(call, _)| call.len()).max().unwrap_or(0);
    let heading = format!("//{:calls$}  clocks{}", "", cells(&|at| short(&ports[at]), "  "));
    let widest = listed.iter().map(|port| port.width).max().unwrap_or(0);
    let change = |(nth, value): &(usize, Value)| {
        format!("change({nth}, {widest}'h{value:x}); // {}", listed[*nth].name)
    };
    let line = |(call, step): &(String, Step)| {
        let row = format!(
            "{call:calls$}row({:6}{});{}",
            step.clocks,
            cells(&|at| cell(&ports[at], step.values[at]), ", "),
            remarks(ports, step)
        );
        step.changes.iter().map(change).chain([row]).collect::<Vec<_>>()
    };
    let lines = folded(&rows.iter().flat_map(line).collect::<Vec<_>>());
    lines
        .chunks(PAGE)
        .flat_map(|page| [&heading].into_iter().chain(page))
        .map(|line| format!("        {line}\n"))
        .collect()
}

/// The statements of every scene, and the rows that they add. `ports` have columns, and the `listed` ones do not.
pub(super) fn script(ports: &[Port], listed: &[Port], acts: &[Act]) -> (String, usize) {
    let (mut text, is_hurried) = (String::new(), |act: &Act| !act.staging.timers.is_empty());
    let mut count = 0;
    let counts_acts = acts.iter().any(is_hurried);
    let first_hurried = acts.iter().position(is_hurried).filter(|at| *at > 0);
    for (at, act) in acts.iter().enumerate() {
        text.extend(counts_acts.then(|| format!("\n        act = {};\n", at + 1)));
        text.extend((first_hurried == Some(at)).then_some("`ifndef TRUE_RATE\n"));
        text.extend(act.staging.line.map(|line| format!("        bit_clocks = {};\n", line.clocks_per_bit)));
        for (title, steps) in &act.scenes {
            let rows = match act.staging.line {
                Some(line) => with_calls(ports, steps, line),
                None => steps.iter().map(|step| (String::new(), step.clone())).collect(),
            };
            count += rows.len();
            text += &format!("\n        scene(\"{title}\");\n{}", table(ports, listed, &rows));
        }
    }
    text.extend(first_hurried.map(|_| "`endif\n"));
    (text, count)
}

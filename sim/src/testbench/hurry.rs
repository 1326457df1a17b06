//! Makes a core on a line quick enough to test. A character can last 100,000 clocks, and a time-out 150 million.
//!
//! The scenes are recorded on a twin with shorter times. The bench then makes each of the module's timers expire just
//! when the twin's would, so that the two agree on every clock.

use crate::Error;
use lrc_hdl::model::message::{Message, Messages};
use lrc_hdl::model::protocol::Endpoint;
use lrc_hdl::model::uart::{Line, Pause};
use lrc_hdl::verilog::Module;
use lrc_hdl::{Core, Kind};

/// With an even number, a fault that inverts a register on each clock would cancel.
const QUICK_BITS: [u32; 5] = [11, 23, 47, 95, 191];

/// The longest pause in a hurried scene, in bit times.
const LONGEST_PAUSE: u32 = 48;

/// Icarus takes a few seconds for so many clocks.
const CLOCKS_AT_TRUE_RATE: u64 = 150_000;

/// A timer that expires early, or never.
pub(super) struct Timer {
    /// The name of its count in the module.
    pub count: String,
    /// The count at which the bench steps in, and the count that it then gives it, in Verilog.
    pub limit: String,
    pub forced: &'static str,
}

/// How some of the scenes are played.
pub(super) struct Staging {
    pub twin: Core,
    /// The line as these scenes use it. With a `clocks_per_bit` port, that is faster than the twin's own.
    pub line: Option<Line>,
    pub timers: Vec<Timer>,
    /// Only the glimpses are played, for as long as they come to no more characters than this.
    pub most_characters: Option<usize>,
}

fn has_baud_port(core: &Core) -> bool {
    core.circuit().ports().iter().any(|port| port.name == "clocks_per_bit")
}

/// Each of a core's pauses: its option, the block that times it, and its length.
fn pauses(core: &Core) -> Vec<(&'static str, &'static str, Pause)> {
    match (core.kind(), core.kind().endpoint()) {
        (Kind::UartRx { idle_bits, .. }, _) => vec![("idle-bits", "quiet", Pause::bits(*idle_bits as u32))],
        (_, Some(endpoint)) => vec![("timeout", "quiet", endpoint.timeout()), ("gap", "gap", endpoint.gap())],
        _ => vec![],
    }
}

/// The bit times in which a mailbox could send and receive each of its messages twice.
pub(super) fn round_of(messages: &Messages, line: Line) -> u32 {
    let characters = |message: &Message| {
        messages.framing().going(message.direction()).frame(message.example()).map_or(0, |frame| frame.len())
    };
    let bit_times =
        |message| (characters(message) + 4) as u32 * line.format.bit_times() as u32 + LONGEST_PAUSE;
    2 * messages.all().iter().map(bit_times).sum::<u32>()
}

/// `core` at so many clocks a bit, and with no time-out and no gap of more than the `longest` bit times.
fn staging(
    core: &Core,
    module: &Module,
    true_line: Line,
    clocks_per_bit: u32,
    longest: [u32; 2],
) -> Result<Staging, Error> {
    let clock_hz = (clocks_per_bit * true_line.baud).to_string();
    let is_retimed = clocks_per_bit != true_line.clocks_per_bit && !has_baud_port(core);
    let mut changes: Vec<(&str, String)> = Vec::from_iter(is_retimed.then_some(("clock-hz", clock_hz)));
    for ((option, _, pause), longest) in pauses(core).into_iter().zip(longest) {
        // Microseconds have a timer of their own. It must outlast the one for bit times, which is left alone.
        let clocks = u64::from(longest.max(pause.bits + 2)) * u64::from(clocks_per_bit);
        let micros = clocks.saturating_mul(1_000_000).div_ceil(true_line.clock_hz.into());
        match pause.micros {
            0 if option == "idle-bits" => changes.push((option, pause.bits.min(longest).to_string())),
            0 => changes.push((option, Pause::bits(pause.bits.min(longest)).to_string())),
            _ => changes.extend((micros < u64::from(pause.micros)).then(|| (option, format!("{micros}us")))),
        }
    }
    let mut twin =
        core.with(&changes.iter().map(|(name, value)| (*name, value.as_str())).collect::<Vec<_>>())?;
    let mut line = twin.kind().line().unwrap_or(true_line);
    if let Some(messages) = core.kind().messages().filter(|_| longest[0] == LONGEST_PAUSE) {
        let round = Pause::bits(round_of(messages, line) * clocks_per_bit / line.clocks_per_bit + 1);
        twin = twin.with_times(|time| if time.length(line) > round.length(line) { round } else { time });
    }
    line.clocks_per_bit = clocks_per_bit;
    let mut limits = if is_retimed { bit_timers(module, line) } else { vec![] };
    limits.extend([pause_timers(core, &twin, true_line), message_timers(core, &twin)].concat());
    let timer = |(block, limit): (String, String)| {
        Some(Timer { count: module.register_of(&format!("{block}.count"))?.to_owned(), limit, forced: "~0" })
    };
    // With a shorter time-out, the twin may have no need to drop what it finds late. The module must not do so either.
    let is_never_late = twin.kind().endpoint().and_then(Endpoint::ticks_until_late).is_none();
    let lateness = timer(("lateness.age".into(), "1".into())).filter(|_| is_never_late);
    let held = lateness.map(|timer| Timer { forced: "0", ..timer });
    Ok(Staging {
        twin,
        line: Some(line),
        timers: limits.into_iter().filter_map(timer).chain(held).collect(),
        most_characters: None,
    })
}

/// Each timer's block, and its limit. A module need not have them all.
type Limits = Vec<(String, String)>;

/// Expiring and clearing take a timer two clocks, and seeing a start bit's edge takes another.
fn bit_timers(module: &Module, line: Line) -> Limits {
    let (whole, half) = (line.clocks_per_bit - 2, (line.clocks_per_bit - 1) / 2 - 3);
    let in_start_bit = module.register_of("sampler.in_start_bit");
    vec![
        ("filter.glitch".into(), (line.shortest_pulse() - 2).to_string()),
        (
            "sampler.baud".into(),
            format!("(under_test.{} ? {half} : {whole})", in_start_bit.unwrap_or_default()),
        ),
        (if module.field_of("baud_count").is_some() { "baud" } else { "tx.baud" }.into(), whole.to_string()),
    ]
}

fn pause_timers(core: &Core, twin: &Core, line: Line) -> Limits {
    let steps = |pause: Pause| [pause.bits.into(), Pause::micros(pause.micros).length(line)];
    let mut timers = vec![];
    for ((_, block, true_pause), (.., pause)) in pauses(core).into_iter().zip(pauses(twin)) {
        let shorter = ["bit_times", "clocks"]
            .into_iter()
            .zip(steps(pause))
            .zip(steps(true_pause))
            .filter(|((_, steps), all)| (1..*all).contains(steps));
        timers.extend(shorter.map(|((unit, steps), _)| (format!("{block}.{unit}"), (steps - 1).to_string())));
    }
    timers
}

fn message_timers(core: &Core, twin: &Core) -> Limits {
    let times = |core: &Core| -> Vec<(&'static str, Option<u64>)> {
        let messages = core.kind().messages().into_iter().flat_map(Messages::all);
        let line = core.kind().line();
        let spacing = core.kind().messages().zip(line).and_then(|(messages, line)| messages.spacing(line));
        let own = messages.map(|message| (message.port("timer"), line.and_then(|line| message.clocks(line))));
        own.chain([("spacing", spacing)]).collect()
    };
    let shorter = times(twin).into_iter().zip(times(core)).filter(|((_, clocks), (_, all))| clocks < all);
    shorter.filter_map(|((block, clocks), _)| Some((block.to_owned(), (clocks? - 2).to_string()))).collect()
}

/// A slow line gets a glimpse at its true rate, and then every scene in a hurry.
pub(super) fn stagings(core: &Core, module: &Module) -> Result<Vec<Staging>, Error> {
    let Some(line) = core.kind().line() else {
        return Ok(vec![Staging { twin: core.clone(), line: None, timers: vec![], most_characters: None }]);
    };
    let mut quicker = QUICK_BITS.into_iter().take_while(|clocks| 2 * clocks <= line.clocks_per_bit);
    let Some(quick) = quicker.find_map(|clocks| staging(core, module, line, clocks, [LONGEST_PAUSE; 2]).ok())
    else {
        return Ok(vec![staging(core, module, line, line.clocks_per_bit, [LONGEST_PAUSE; 2])?]);
    };
    // The first glimpse is the only test of the baud rate, so it is played however long it takes.
    let most_characters = Some((CLOCKS_AT_TRUE_RATE / line.clocks_per_character()) as usize);
    let longest_gap = (CLOCKS_AT_TRUE_RATE / 4 / u64::from(line.clocks_per_bit)).max(2) as u32;
    let glimpse = staging(core, module, line, line.clocks_per_bit, [u32::MAX, longest_gap])?;
    Ok(vec![Staging { most_characters, ..glimpse }, quick])
}

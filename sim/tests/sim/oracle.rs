//! Nothing released changes: today's protocol cores against a record of what a release did.
//!
//! `oracle.txt` has a paragraph for each protocol: its name or its file, some payloads, and then a line for each thing
//! that was seen. The traffic is made here from those payloads alone, so no change to a model or a stimulus can move
//! it. A latency may change, so only the order of each kind of output counts.
//!
//! Change a recorded line only to correct a wrong result, and say why in a comment above it.

use lrc_hdl::model::Check;
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::model::uart::{Format, Listener};
use lrc_hdl::{Circuit, Core, Kind, Port, Role, Value};
use std::collections::BTreeMap;

const CLOCKS_PER_BIT: usize = 16;

/// In bit times at 100 Bd. Each lies clear of every usual time-out.
const PAUSES: [usize; 5] = [12, 34, 60, 120, 170];

/// A generator of our own, since a crate's may change with its version.
struct Random(u32);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (self.0 >> 16) as usize % limit
    }

    /// One of `samples`, damaged half of the time.
    fn sample(&mut self, samples: &[Vec<u8>]) -> Vec<u8> {
        let mut bytes = samples[self.below(samples.len())].clone();
        let (at, other) = (self.below(bytes.len()), bytes[self.below(bytes.len())]);
        match self.below(10) {
            0 | 1 => bytes[at] ^= 1 << self.below(8),
            2 => bytes.insert(at, other),
            3 if bytes.len() > 1 => drop(bytes.remove(at)),
            4 => bytes.truncate(at + 1),
            _ => {}
        }
        bytes
    }
}

/// A core's netlist with its sink ready, and what has come out of it.
pub struct Subject {
    circuit: Box<dyn Circuit + Send>,
    ports: Vec<Port>,
    values: Vec<Value>,
    far_end: Option<Listener>,
    /// Each beat's data, then `tlast` in bit 8 and `tuser` in bit 9.
    beats: Vec<u64>,
    statuses: Vec<&'static str>,
    strays: Vec<u64>,
    sent: Vec<u32>,
    quiet_for: usize,
    /// With so many beats out, it waits no longer.
    most_beats: usize,
}

impl Subject {
    pub fn new(core: &Core) -> Self {
        let circuit = lrc_hdl::verilog::compiled(&*core.circuit()).unwrap();
        let ports = circuit.ports();
        let values = ports.iter().map(|port| ["rxd", "m_axis_tready"].contains(&port.name).into()).collect();
        let far_end = core.kind().line().map(Listener::new);
        let (beats, statuses, strays, sent) = Default::default();
        Self {
            circuit,
            ports,
            values,
            far_end,
            beats,
            statuses,
            strays,
            sent,
            quiet_for: 0,
            most_beats: usize::MAX,
        }
    }

    fn get(&self, name: &str) -> u64 {
        self.ports.iter().position(|port| port.name == name).map_or(0, |at| self.values[at].low())
    }

    fn set(&mut self, name: &str, value: impl Into<u64>) {
        if let Some(at) = self.ports.iter().position(|port| port.name == name) {
            self.values[at] = value.into().into();
        }
    }

    fn wait(&mut self, clocks: usize) {
        for _ in 0..clocks {
            self.circuit.settle(&mut self.values);
            self.circuit.rise();
            self.quiet_for += 1;
            for at in 0..self.ports.len() {
                match self.ports[at] {
                    _ if !self.values[at].bit(0) => {}
                    Port { name: "m_axis_tvalid", .. } => {
                        let flags = self.get("m_axis_tlast") << 8 | self.get("m_axis_tuser") << 9;
                        self.beats.push(self.get("m_axis_tdata") | flags);
                        self.quiet_for = 0;
                    }
                    Port { name: "de", .. } => self.quiet_for = 0,
                    Port { name: "stray_valid", .. } => self.strays.push(self.get("stray_data")),
                    Port { name, role: Role::Status | Role::Strobe, .. } => self.statuses.push(name),
                    _ => {}
                }
            }
            let level = self.far_end.is_some() && self.get("txd") == 1;
            self.sent.extend(self.far_end.as_mut().and_then(|end| end.clock(level)).map(|heard| heard.data));
        }
    }

    fn offer(&mut self, bytes: &[u8], is_marked: bool) {
        for (at, byte) in bytes.iter().enumerate() {
            self.set("s_axis_tdata", *byte);
            self.set("s_axis_tlast", at + 1 == bytes.len());
            self.set("s_axis_tuser", is_marked && at == bytes.len() / 2);
            self.set("s_axis_tvalid", true);
            let is_taken = |_| {
                self.wait(1);
                self.get("s_axis_tready") == 1 || self.beats.len() >= self.most_beats
            };
            assert!((0..1_000_000).any(is_taken), "a byte is never taken");
        }
        self.set("s_axis_tvalid", false);
    }

    fn drain(&mut self, clocks: usize) {
        self.quiet_for = 0;
        while self.quiet_for < clocks && self.beats.len() < self.most_beats {
            self.wait(1);
        }
    }

    pub fn play(&mut self, levels: &[bool], clocks_per_bit: usize) {
        for level in levels {
            self.set("rxd", *level);
            self.wait(clocks_per_bit);
        }
    }

    fn hear(&mut self, format: Format, characters: &[u8]) {
        let levels =
            characters.iter().flat_map(|data| format.levels(u32::from(*data) % (1 << format.data_bits)));
        self.play(&levels.collect::<Vec<_>>(), CLOCKS_PER_BIT);
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.beats.iter().map(|beat| *beat as u8).collect()
    }

    fn summary(&self) -> String {
        let mut counts = BTreeMap::new();
        self.statuses
            .iter()
            .for_each(|name| *counts.entry(name.trim_start_matches("status_")).or_insert(0) += 1);
        let counts: String = counts.iter().map(|(name, count)| format!("{count} {name}, ")).collect();
        let all = format!("{:?}", (&self.beats, &self.statuses, &self.strays, &self.sent));
        format!("{counts}digest {:08x}", "crc-32/iso-hdlc".parse::<Check>().unwrap().of(all.as_bytes()))
    }
}

/// What it did, and the frames that carry `payloads`.
fn transmit(core: &Core, payloads: &[Vec<u8>]) -> (String, Vec<Vec<u8>>) {
    let (mut subject, mut random, mut frames) = (Subject::new(core), Random(1), vec![]);
    for payload in payloads {
        let before = subject.beats.len();
        subject.offer(payload, false);
        subject.drain(600);
        frames.push(subject.beats[before..].iter().map(|beat| *beat as u8).collect::<Vec<u8>>());
    }
    for _ in 0..30 {
        subject.offer(&payloads[random.below(payloads.len())], random.below(4) == 0);
    }
    subject.drain(600);
    frames.retain(|frame| !frame.is_empty());
    (subject.summary(), frames)
}

/// A damaged length can ask for millions of bytes of padding, so a reset cuts such a frame off.
fn transmit_damaged(core: &Core, payloads: &[Vec<u8>]) -> String {
    let (mut subject, mut random) = (Subject::new(core), Random(4));
    for _ in 0..60 {
        subject.most_beats = subject.beats.len() + 1500;
        subject.offer(&random.sample(payloads), false);
        subject.drain(600);
        if subject.beats.len() >= subject.most_beats {
            subject.set("rst", true);
            subject.wait(1);
            subject.set("rst", false);
            subject.beats.truncate(subject.most_beats);
        }
    }
    subject.summary()
}

fn receive(core: &Core, frames: &[Vec<u8>]) -> String {
    let (mut subject, mut random) = (Subject::new(core), Random(2));
    for _ in 0..120 {
        subject.offer(&random.sample(frames), random.below(12) == 0);
        if random.below(3) > 0 {
            subject.wait(8);
            subject.set("timeout", true);
            subject.wait(1);
            subject.set("timeout", false);
        }
    }
    subject.drain(64);
    subject.summary()
}

fn converse(core: &Core, payloads: &[Vec<u8>], frames: &[Vec<u8>]) -> String {
    let (mut subject, mut random) = (Subject::new(core), Random(3));
    let format = core.kind().line().unwrap().format;
    for (frame, pause) in frames.iter().cycle().zip(PAUSES) {
        let (head, tail) = frame.split_at(frame.len() / 2);
        subject.hear(format, head);
        subject.wait(pause * CLOCKS_PER_BIT);
        subject.hear(format, tail);
        subject.wait(PAUSES[4] * CLOCKS_PER_BIT);
    }
    for _ in 0..16 {
        subject.hear(format, &random.sample(frames));
        subject.wait([0, PAUSES[1], PAUSES[4]][random.below(3)] * CLOCKS_PER_BIT);
    }
    subject.wait(PAUSES[4] * CLOCKS_PER_BIT);
    for (at, payload) in payloads.iter().enumerate() {
        subject.set("unframed", at == 1);
        subject.offer(payload, at == 2);
    }
    subject.drain(PAUSES[4] * CLOCKS_PER_BIT);
    subject.summary()
}

/// The rules that a transceiver keeps on lines that would take too long to simulate.
fn line_rules(protocol: &Protocol, options: &[(&str, &str)]) -> String {
    let core = Core::for_protocol("transceiver", protocol, options).unwrap();
    let Kind::Transceiver { endpoint, .. } = core.kind() else { unreachable!() };
    let after = if endpoint.waits_for_quiet() { "any frame" } else { "its own" };
    format!("{}: time-out {}, gap {} after {after}", core.module_name(), endpoint.timeout(), endpoint.gap())
}

fn behaviour(protocol: &Protocol, payloads: &[Vec<u8>], goal: &str) -> Vec<String> {
    let core = |name, options: &[(&str, &str)]| {
        Core::for_protocol(name, protocol, &[options, &[("optimize", goal)]].concat()).unwrap()
    };
    let (transmitter, receiver) = (core("transmitter", &[]), core("receiver", &[]));
    let transceiver = core("transceiver", &[("clock-hz", "1600"), ("baud", "100")]);
    let (sent, frames) = transmit(&transmitter, payloads);
    vec![
        format!("{}: {sent}", transmitter.module_name()),
        format!("damaged payloads: {}", transmit_damaged(&transmitter, payloads)),
        format!("{}: {}", receiver.module_name(), receive(&receiver, &frames)),
        format!("{}: {}", transceiver.module_name(), converse(&transceiver, payloads, &frames)),
        line_rules(protocol, &[]),
        line_rules(protocol, &[("baud", "9600"), ("half-duplex", "yes")]),
    ]
}

fn payloads(line: &str) -> Vec<Vec<u8>> {
    let bytes = |hex: &str| {
        (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
    };
    line.split(' ').map(bytes).collect()
}

/// Compares the paragraphs of one `kind`. Their first line is `KIND PROFILE SOURCE`, with `|` between a file's lines.
fn compare(kind: &str, count: usize, read: fn(&str) -> Result<Protocol, lrc_hdl::Error>) {
    let (mut compared, mut failures) = (0, vec![]);
    for paragraph in include_str!("oracle.txt").split("\n\n") {
        let lines: Vec<&str> = paragraph.lines().filter(|line| !line.starts_with('#')).collect();
        let Some((goal, source)) =
            lines.first().and_then(|first| first.strip_prefix(kind)?.trim().split_once(' '))
        else {
            continue;
        };
        let today = match read(source) {
            Ok(protocol) => behaviour(&protocol, &payloads(lines[1]), goal),
            Err(error) => vec![format!("refused: {error}")],
        };
        compared += 1;
        if today != lines[2..] {
            failures.push(format!("{}\n- {}\n+ {}", lines[0], lines[2..].join("\n- "), today.join("\n+ ")));
        }
    }
    assert!(failures.is_empty(), "{} differ from the record:\n{}", failures.len(), failures.join("\n\n"));
    assert_eq!(compared, count);
}

fn from_file(text: &str) -> Result<Protocol, lrc_hdl::Error> {
    Protocol::from_toml(&text.replace('|', "\n"))
}

#[test]
fn each_named_protocol_behaves_as_released() {
    compare("named", 74, str::parse);
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn each_file_that_a_release_printed_behaves_as_it_did() {
    compare("printed", 57, from_file);
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn random_files_of_version_1_behave_as_they_did() {
    compare("described", 100, from_file);
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn random_files_of_version_2_behave_as_they_did() {
    compare("listed", 100, from_file);
}

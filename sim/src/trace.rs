//! The values on a circuit's ports, for one clock and over time.

use crate::Error;
use lrc_hdl::{Core, Port, Value};
use rustc_hash::FxHashMap;
use std::collections::{HashSet, VecDeque};
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Every port's value just before one rising edge.
#[derive(Clone, Copy, Debug)]
pub struct Pins<'a> {
    pub(crate) ports: &'a [Port],
    pub(crate) places: &'a Places,
    pub(crate) values: &'a [Value],
}

/// Where each port is. A core can have hundreds, and a reference asks for many of them on every clock.
pub(crate) type Places = FxHashMap<&'static str, usize>;

pub(crate) fn places(ports: &[Port]) -> Places {
    ports.iter().map(|port| port.name).zip(0..).collect()
}

impl Pins<'_> {
    /// The value on `port`. One that this circuit lacks, but that another core has, reads as zero.
    ///
    /// # Panics
    /// If no core has such a port, so that a misspelt name cannot pass a test.
    #[track_caller]
    pub fn value(&self, port: &str) -> Value {
        let place = self.places.get(port).copied().or_else(|| locate(self.ports, port));
        place.map_or_else(Value::default, |at| self.values[at])
    }

    /// Whether a one-bit port is high.
    ///
    /// # Panics
    /// As for [`value`](Self::value).
    #[track_caller]
    pub fn is_high(&self, port: &str) -> bool {
        self.value(port).bit(0)
    }
}

/// Where `name` is among `ports`. Code that serves several cores may ask for a port of any of them.
#[track_caller]
pub(crate) fn locate(ports: &[Port], name: &str) -> Option<usize> {
    static OF_ANY_CORE: LazyLock<HashSet<&str>> = LazyLock::new(|| {
        let optional = ["verify --lanes 2", "uart-tx --baud-port yes"].map(str::parse::<Core>);
        Core::all()
            .into_iter()
            .chain(optional.into_iter().flatten())
            .flat_map(|core| core.circuit().ports())
            .map(|port| port.name)
            .collect()
    });
    let found = ports.iter().position(|port| port.name == name);
    if found.is_none() && !OF_ANY_CORE.contains(name) {
        panic!("{}", lrc_hdl::Error::unknown("port", name, ports.iter().map(|port| port.name)));
    }
    found
}

/// A run's clocks, or its latest ones.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) ports: Vec<Port>,
    places: Places,
    pub(crate) seed: u64,
    first_clock: u64,
    clocks: VecDeque<Vec<Value>>,
}

impl Trace {
    pub(crate) fn new(ports: Vec<Port>, seed: u64) -> Self {
        Self { places: places(&ports), ports, seed, first_clock: 0, clocks: VecDeque::new() }
    }

    /// Forgets the oldest clock once there are `most`.
    pub(crate) fn push(&mut self, values: &[Value], most: usize) {
        let recycled = if self.clocks.len() == most { self.clocks.pop_front() } else { None };
        self.first_clock += u64::from(recycled.is_some());
        let mut clock = recycled.unwrap_or_default();
        values.clone_into(&mut clock);
        self.clocks.push_back(clock);
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.first_clock == 0
    }

    /// Each clock, oldest first.
    pub fn clocks(&self) -> impl ExactSizeIterator<Item = Pins<'_>> {
        self.clocks.iter().map(|values| Pins { ports: &self.ports, places: &self.places, values })
    }

    /// Writes a waveform to a new temporary file, which stays.
    pub(crate) fn keep_as_vcd(&self) -> Option<PathBuf> {
        let (_, path) =
            tempfile::Builder::new().prefix("lrc-mismatch-").suffix(".vcd").tempfile().ok()?.keep().ok()?;
        let mut waveform = Waveform::create(&path, &self.ports).ok()?;
        self.clocks
            .iter()
            .zip(self.first_clock..)
            .try_for_each(|(values, clock)| waveform.push(clock, values))
            .ok()?;
        waveform.finish().ok().map(|()| path)
    }
}

/// A VCD file that is written as the run goes. A clock lasts 10 ns.
pub(crate) struct Waveform {
    path: PathBuf,
    writer: vcd::Writer<BufWriter<File>>,
    clk: vcd::IdCode,
    /// Each port's code, width and latest value.
    wires: Vec<(vcd::IdCode, usize, Option<Value>)>,
}

impl Waveform {
    pub fn create(path: &Path, ports: &[Port]) -> Result<Self, Error> {
        let start = || -> io::Result<Self> {
            let mut writer = vcd::Writer::new(BufWriter::new(File::create(path)?));
            writer.timescale(1, vcd::TimescaleUnit::NS)?;
            writer.add_module("core")?;
            let clk = writer.add_wire(1, "clk")?;
            let wire = |port: &Port| Ok((writer.add_wire(port.width as u32, port.name)?, port.width, None));
            let wires = ports.iter().map(wire).collect::<io::Result<_>>()?;
            writer.upscope()?;
            writer.enddefinitions()?;
            Ok(Self { path: path.to_owned(), writer, clk, wires })
        };
        start().map_err(Error::file(path))
    }

    pub fn push(&mut self, clock: u64, values: &[Value]) -> Result<(), Error> {
        let mut write = || {
            self.writer.timestamp(10 * clock)?;
            self.writer.change_scalar(self.clk, true)?;
            for ((code, width, latest), value) in self.wires.iter_mut().zip(values) {
                match *width {
                    _ if latest.replace(*value) == Some(*value) => {}
                    1 => self.writer.change_scalar(*code, value.bit(0))?,
                    _ => self
                        .writer
                        .change_vector(*code, (0..*width).rev().map(|bit| value.bit(bit).into()))?,
                }
            }
            self.writer.timestamp(10 * clock + 5)?;
            self.writer.change_scalar(self.clk, false)
        };
        write().map_err(Error::file(&self.path))
    }

    pub fn finish(mut self) -> Result<(), Error> {
        self.writer.flush().map_err(Error::file(&self.path))
    }
}

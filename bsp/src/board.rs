//! The boards, as a table of parts and pins.

use crate::headers::{self, Header};
use crate::loader::{ALCHITRY, ICEPROG, Loader, OPENFPGALOADER};
use crate::pcf::{Placement, placements, tidied, timed_net};
use lrc_sim::Error;

use rust_hdl::prelude::{Atom, Constraint};
use rust_hdl_bsp_alchitry_cu::pins;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use std::str::FromStr;

/// The parts that nextpnr-ice40 knows.
const DEVICES: [&str; 12] =
    ["lp384", "lp1k", "lp4k", "lp8k", "hx1k", "hx4k", "hx8k", "up3k", "up5k", "u1k", "u2k", "u4k"];

/// Ends the line that gives a known board's clock rate, which a build writes anew from `clock_hz`.
const OWN_RATE: &str = "# in MHz";

/// An iCE40 board. A known one parses from its `--board` name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Board {
    /// Its `--board` name, or `custom`.
    pub name: &'static str,
    /// The part, as nextpnr-ice40 names it.
    pub device: String,
    /// The part's package.
    pub package: String,
    /// The clock on `clk`.
    pub clock_hz: u32,
    /// Its pin constraints.
    pub pcf: String,
    /// The user's file from which some of those came, which a build must not write over.
    #[doc(hidden)]
    pub pcf_file: Option<PathBuf>,
    pub(crate) has_button: bool,
    pub(crate) leds: usize,
    pub(crate) leds_active_low: bool,
    /// The loaders that can write its flash, the usual one first.
    loaders: Vec<Loader>,
}

struct Pins<'a> {
    clock: &'a str,
    button: Option<&'a str>,
    rx: &'a str,
    tx: &'a str,
    leds: &'a str,
    headers: &'a [Header],
}

fn locations(signal: &dyn Atom) -> String {
    let location = |constraint| if let Constraint::Location(pin) = constraint { Some(pin) } else { None };
    signal.constraints().into_iter().filter_map(|pin| location(pin.constraint)).collect::<Vec<_>>().join(" ")
}

impl Board {
    /// Every known board, the default first.
    pub fn all() -> Vec<Self> {
        let (clock, leds, cu_hz) =
            (locations(&pins::clock()), locations(&pins::leds()), pins::CLOCK_SPEED_100MHZ as u32);
        let cu =
            |leds, headers| Pins { clock: &clock, button: Some("P8"), rx: "P14", tx: "M9", leds, headers };
        let icebreaker = Pins {
            clock: "35",
            button: Some("10"),
            rx: "6",
            tx: "9",
            leds: "11 37",
            headers: headers::ICEBREAKER,
        };
        let icestick = Pins {
            clock: "21",
            button: None,
            rx: "9",
            tx: "8",
            leds: "99 98 97 96 95",
            headers: headers::ICESTICK,
        };
        vec![
            Self::known("alchitry-cu", "hx8k", "cb132", cu_hz, &cu(&leds, headers::CU)),
            Self {
                // Its flash is locked at power-up, and iceprog does not unlock it.
                loaders: vec![ALCHITRY, OPENFPGALOADER],
                ..Self::known(
                    "alchitry-cu-v2",
                    "hx8k",
                    "cb132",
                    cu_hz,
                    &cu("J11 K11 G12 H12 K14 J12 L14 K12", headers::CU_V2),
                )
            },
            Self {
                leds_active_low: true,
                ..Self::known("icebreaker", "up5k", "sg48", 12_000_000, &icebreaker)
            },
            Self::known("icestick", "hx1k", "tq144", 12_000_000, &icestick),
        ]
    }

    fn known(name: &'static str, device: &str, package: &str, clock_hz: u32, pins: &Pins) -> Self {
        let mut pcf = format!(
            "# {name}: iCE40 {device} in {package}, {clock_hz} Hz. Generated from lrc-bsp's pin table.\n"
        );
        pcf += &format!("set_io clk {}\n{}", pins.clock, rate_line("clk", clock_hz));
        pcf.extend(pins.button.map(|pin| format!("set_io -pullup yes rst_n {pin}\n")));
        pcf += &format!("set_io -pullup yes rxd {}\nset_io txd {}\n", pins.rx, pins.tx);
        pcf.extend(pins.leds.split(' ').enumerate().map(|(led, pin)| format!("set_io led[{led}] {pin}\n")));
        pcf += &headers::lines(pins.headers);
        Self { name, ..Self::custom(device, package, clock_hz, &pcf, false).expect("the table is valid") }
    }

    /// Any other board. `pcf` places `clk`, `rxd` and `txd`, and may place `rst_n` and `led[0]` up.
    ///
    /// # Errors
    /// If the device is not an iCE40, the package is not a name, or a pin is missing.
    pub fn custom(
        device: &str,
        package: &str,
        clock_hz: u32,
        pcf: &str,
        leds_active_low: bool,
    ) -> Result<Self, Error> {
        let board = Self::with_any_pins(device, package, clock_hz, pcf, leds_active_low)?;
        match ["clk", "rxd", "txd"].into_iter().find(|port| !board.placed().contains(port)) {
            Some(missing) => Err(Error::Request(format!(
                "the PCF does not place {missing}; add a line `set_io {missing} PIN`. The ports are clk, rxd and txd, \
                 and optionally rst_n and led[0] to led[7]"
            ))),
            None => Ok(board),
        }
    }

    /// The same for a design that may have no serial port.
    #[doc(hidden)]
    pub fn with_any_pins(
        device: &str,
        package: &str,
        clock_hz: u32,
        pcf: &str,
        leds_active_low: bool,
    ) -> Result<Self, Error> {
        let lower = device.to_lowercase();
        let device = lower.trim_start_matches("ice40").trim_start_matches('-');
        if !DEVICES.contains(&device) {
            return Err(lrc_hdl::Error::unknown("device", device, DEVICES).into());
        }
        if !package.starts_with(char::is_alphabetic)
            || !package.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == ':')
        {
            return Err(Error::Request(format!("{package:?} is not a package; give one like sg48 or tq144")));
        }
        let pcf = tidied(pcf);
        let placed: Vec<&str> = placements(&pcf).map(|placement| placement.port).collect();
        let leds = (0..8).take_while(|led| placed.contains(&format!("led[{led}]").as_str())).count();
        let has_button = placed.contains(&"rst_n");
        // A port of one bit has no index.
        let pcf = if leds == 1 { pcf.replace("led[0]", "led") } else { pcf };
        let (device, package) = (device.to_owned(), package.to_lowercase());
        Ok(Self {
            name: "custom",
            device,
            package,
            clock_hz,
            pcf,
            pcf_file: None,
            has_button,
            leds,
            leds_active_low,
            loaders: vec![ICEPROG, OPENFPGALOADER],
        })
    }

    /// The program and arguments that flash `bitstream` to this board.
    pub fn flash_command(&self, bitstream: &Path) -> Vec<OsString> {
        self.loaders[0].command(bitstream)
    }

    /// The known board that a build made `bitstream` for, as the PCF beside it tells.
    pub fn of_bitstream(bitstream: &Path) -> Option<Self> {
        let pcf = std::fs::read_to_string(bitstream.with_extension("pcf")).ok()?;
        pcf.strip_prefix("# ")?.split_once(": iCE40 ")?.0.parse().ok()
    }

    /// The same board, to be flashed only by the loader called `name`.
    ///
    /// # Errors
    /// If that loader cannot write this board's flash.
    pub fn with_loader(mut self, name: &str) -> Result<Self, Error> {
        let names: Vec<&str> = self.loaders.iter().map(|loader| loader.name).collect();
        self.loaders.retain(|loader| loader.name.eq_ignore_ascii_case(name));
        if self.loaders.is_empty() {
            return Err(Error::Request(format!(
                "{name:?} cannot flash the {} board; choose {}",
                self.name,
                names.join(" or ")
            )));
        }
        Ok(self)
    }

    /// Runs the first of the board's loaders that is installed.
    ///
    /// # Errors
    /// If the bitstream or the loader is missing, or the loader fails.
    pub fn flash(&self, bitstream: &Path) -> Result<(), Error> {
        if !bitstream.is_file() {
            return Err(Error::Request(format!(
                "there is no bitstream at {}; run `lrc build` first",
                bitstream.display()
            )));
        }
        Loader::run_any(&self.loaders, bitstream)
    }

    /// The same board with the pins in `pcf` too. Where that places a port again, it wins.
    #[doc(hidden)]
    #[must_use]
    pub fn with_more_pins(self, pcf: &str) -> Self {
        let more = tidied(pcf);
        let is_kept = |line: &&str| {
            Placement::of(line).is_none_or(|own| placements(&more).all(|other| other.port != own.port))
        };
        Self {
            pcf: self
                .pcf
                .lines()
                .filter(is_kept)
                .chain(more.lines())
                .map(|line| format!("{line}\n"))
                .collect(),
            ..self
        }
    }

    /// The PCF for a design whose ports have these `bits`. It gives the clock's rate, from which nextpnr works out a PLL's.
    pub(crate) fn pcf_for(&self, bits: &[String]) -> Result<String, Error> {
        let has = |port: &str| bits.iter().any(|bit| bit == port);
        let line_for_design = |line: &str| match Placement::of(line) {
            Some(placement)
                if placement.is_optional()
                    && !has(placement.port.trim_end_matches("[0]"))
                    && !has(placement.port) =>
            {
                None
            }
            // A port of one bit has no index.
            Some(placement) => Some(match placement.port.strip_suffix("[0]") {
                Some(port) if has(port) && !self.placed().contains(&port) => placement.line_for(port) + "\n",
                _ => format!("{line}\n"),
            }),
            None => (!line.ends_with(OWN_RATE)).then(|| format!("{line}\n")),
        };
        let mut pcf: String = self.pcf.lines().filter_map(line_for_design).collect();
        if let Some(bit) = bits.iter().find(|bit| placements(&pcf).all(|placement| placement.port != **bit)) {
            let (optional, usual): (Vec<_>, Vec<_>) = placements(&self.pcf).partition(Placement::is_optional);
            let mut names: Vec<String> = usual.iter().map(|placement| placement.port.to_owned()).collect();
            names.extend(
                optional
                    .first()
                    .zip(optional.last())
                    .map(|(first, last)| format!("and {} to {}", first.port, last.port)),
            );
            return Err(Error::Request(format!(
                "{bit} has no pin; the board has {}. Use those names, or add a line `set_io {bit} PIN` to the board's pcf, which --pcf does",
                names.join(", ")
            )));
        }
        let clock_pin = placements(&pcf).find(|placement| placement.port == "clk").map(|clk| clk.pin);
        let clock =
            placements(&pcf).find(|placement| Some(placement.pin) == clock_pin && has(placement.port));
        let untimed = clock.filter(|clock| pcf.lines().all(|line| timed_net(line) != Some(clock.port)));
        pcf += &untimed.map(|clock| rate_line(clock.port, self.clock_hz)).unwrap_or_default();
        Ok(pcf)
    }

    /// The ports, and bits of ports, that its PCF places.
    fn placed(&self) -> Vec<&str> {
        placements(&self.pcf).map(|placement| placement.port).collect()
    }
}

fn rate_line(port: &str, clock_hz: u32) -> String {
    format!("set_frequency {port} {} {OWN_RATE}\n", f64::from(clock_hz) / 1e6)
}

impl FromStr for Board {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let all = Self::all();
        let found = all.iter().find(|board| board.name.eq_ignore_ascii_case(name)).cloned();
        found.ok_or_else(|| lrc_hdl::Error::unknown("board", name, all.iter().map(|board| board.name)).into())
    }
}

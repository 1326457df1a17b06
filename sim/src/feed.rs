//! Turns a user's bytes into a core's input, a little at a time. Not part of the stable interface.

pub use crate::rig::Outlet;
pub use crate::stimulus::mailbox::offer;

use crate::rig::{Intake, Rig};
use crate::stimulus::modbus::serving;
use crate::stimulus::serial::first_silence;
use crate::{Beat, Error, Input, Pins};
use lrc_hdl::model::modbus::{Registers, Server};
use lrc_hdl::model::protocol::{Endpoint, Finder, Found, Frame};
use lrc_hdl::model::{Row, orc, parity2d, uart::Line};
use lrc_hdl::{Core, Kind};
use std::collections::VecDeque;
use std::iter::Peekable;
use std::str::FromStr;

/// The most damaged blocks that are drawn, and the longest block that is held in memory.
const MOST_DRAWN: usize = 8;
const LONGEST_BLOCK: usize = 1 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Flip {
    row: u64,
    bit: usize,
}

impl FromStr for Flip {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = text
            .split_once(':')
            .and_then(|(row, bit)| Some(Self { row: row.parse().ok()?, bit: bit.parse().ok()? }));
        parsed.ok_or("write a row and a bit, both from 0, like 2:5")
    }
}

/// What the user asked to have done to the data.
#[derive(Clone)]
pub struct Damage {
    pub flips: Vec<Flip>,
    pub dead: Vec<u8>,
    pub erased: Vec<u8>,
    /// The one block that the data is from, with parity bits and an LRC row that may be wrong.
    pub block: Option<Vec<Row>>,
}

/// A corrector's block that was damaged, kept so that it can be drawn.
pub struct Damaged {
    /// Which block it is, and its first row's place in the whole input.
    pub index: u64,
    pub first_row: u64,
    pub sent: Vec<Row>,
    pub received: Vec<Row>,
    pub erased: u16,
}

/// What a transcript needs to know of a core.
pub struct Appearance {
    /// The bits in one of its rows or characters.
    pub data_bits: usize,
    pub outlet: Outlet,
    /// What it calls a frame.
    pub noun: &'static str,
    /// The code of its blocks, if they have 2D parity.
    pub code: Option<parity2d::Code>,
}

impl Appearance {
    pub fn of(core: &Core) -> Self {
        let Rig { data_bits, outlet, intake, .. } = Rig::of(core);
        let (noun, code) = match intake {
            Intake::Blocks { code, .. } => ("block", Some(code)),
            Intake::Groups => ("group", None),
            _ => ("frame", None),
        };
        Self { data_bits, outlet, noun, code }
    }
}

/// The address and the value of a holding register that a server writes on this clock.
pub fn written(server: &Server, pins: Pins) -> Option<(usize, u64)> {
    let Registers::Ports { holding, .. } = server.registers() else {
        let is_written = pins.is_high("wb_we_o") && pins.is_high("wb_ack_i");
        return is_written.then(|| (pins.value("wb_adr_o").low() as usize, pins.value("wb_dat_o").low()));
    };
    let pulses =
        (holding > 0).then(|| pins.value("written")).filter(|pulses| *pulses != Default::default())?;
    (0..holding).find(|nth| pulses.bit(*nth)).map(|nth| (nth, pins.value(&format!("holding_{nth}")).low()))
}

fn refusal<Failure: From<Error>>(problem: impl Into<String>) -> Failure {
    Error::Request(problem.into()).into()
}

/// Each byte, and whether the line goes quiet after it.
pub type Bytes<Failure> = Box<dyn Iterator<Item = Result<(u8, bool), Failure>>>;

pub struct Feed<Failure> {
    intake: Intake,
    bits: usize,
    lanes: usize,
    /// The bus has several lanes and no `tkeep`.
    needs_whole_beats: bool,
    bytes: Peekable<Bytes<Failure>>,
    goes_quiet: bool,
    offset: u64,
    frame_rows: usize,
    damage: Damage,
    rows_sent: u64,
    rows_in_frame: usize,
    frames_sent: u64,
    /// The BIP-8 of the undamaged frame so far, and of the frames before it.
    bips: VecDeque<u8>,
    damaged: Vec<Damaged>,
    /// If the core is on a line: finds its frames, so that a time-out or a server's reply can be waited for.
    listener: Option<(Finder, Endpoint)>,
    server: Option<Server>,
    ready: VecDeque<Input>,
    failure: Option<Failure>,
}

impl<Failure: From<Error>> Feed<Failure> {
    pub fn new(
        core: &Core,
        bytes: Bytes<Failure>,
        rows: Option<usize>,
        damage: Damage,
    ) -> Result<Self, Failure> {
        let Rig { data_bits: bits, lanes, has_keep, intake, .. } = Rig::of(core);
        let (usual_rows, tracks) = match intake {
            Intake::Blocks { max_rows, .. } => (max_rows, bits + 1),
            Intake::Groups => (7, 9),
            Intake::FecFrames { max_bytes, .. } => (max_bytes, 9),
            _ => (usize::MAX, bits),
        };
        let has_own_frames =
            matches!(intake, Intake::Groups | Intake::Characters { .. } | Intake::Serial { .. });
        let mut bytes = bytes.peekable();
        let refuse = |problem: &str| Err(refusal(problem));
        if let Some(flip) = damage.flips.iter().find(|flip| flip.bit >= tracks) {
            return refuse(&format!(
                "--flip cannot reach bit {}: a row has bits 0 to {}",
                flip.bit,
                tracks - 1
            ));
        }
        if !matches!(intake, Intake::Groups) && damage.dead.len() + damage.erased.len() > 0 {
            return refuse("--dead and --erased are for orc-corrector; use --flip here");
        }
        if rows.is_some() && has_own_frames {
            return refuse(&format!("{} does not take --rows; leave it out", core.name()));
        }
        if tracks > bits && rows.is_some_and(|rows| rows > LONGEST_BLOCK) {
            return refuse(&format!("--rows can be at most {LONGEST_BLOCK} for a corrector"));
        }
        if bytes.peek().is_none() {
            return refuse("the input is empty; give at least one byte");
        }
        bytes.next_if(Result::is_err).transpose()?;
        let bips = vec![0; if let Intake::FramesWithBip { delay } = intake { delay + 1 } else { 1 }].into();
        let mut listener = core.kind().endpoint().map(|endpoint| (Finder::at(endpoint), endpoint.clone()));
        listener.iter_mut().for_each(|(finder, _)| finder.timeout(&mut |_| {}));
        Ok(Self {
            intake,
            bits,
            lanes,
            needs_whole_beats: lanes > 1 && !has_keep,
            bytes,
            goes_quiet: false,
            offset: 0,
            frame_rows: damage.block.as_ref().map(Vec::len).or(rows).unwrap_or(usual_rows),
            damage,
            rows_sent: 0,
            rows_in_frame: 0,
            frames_sent: 0,
            bips,
            damaged: vec![],
            listener,
            server: if let Kind::ModbusServer { server, .. } = core.kind() { Some(*server) } else { None },
            ready: core.kind().line().and_then(|line| first_silence(core, line)).into_iter().collect(),
            failure: None,
        })
    }

    /// The blocks to draw; or what went wrong with the input.
    pub fn finish(self) -> Result<Vec<Damaged>, Failure> {
        let beyond = self.damage.flips.iter().find(|flip| flip.row >= self.rows_sent);
        let beyond = beyond.map(|flip| {
            refusal(format!(
                "--flip cannot reach row {}: the input has rows 0 to {}",
                flip.row,
                self.rows_sent.saturating_sub(1)
            ))
        });
        self.failure.or(beyond).map_or(Ok(self.damaged), Err)
    }

    /// One row, high byte first.
    fn row(&mut self) -> Result<u32, Failure> {
        let (length, offset, bits) = (self.bits.div_ceil(8), self.offset, self.bits);
        let short = || {
            refusal(format!(
                "the input ends inside a row: {bits}-bit rows take {length} bytes each, so pad it"
            ))
        };
        let row = (0..length).try_fold(0, |row, _| {
            let byte;
            (byte, self.goes_quiet) = self.bytes.next().unwrap_or_else(|| Err(short()))?;
            Ok::<_, Failure>(256 * row + u32::from(byte))
        })?;
        self.offset += length as u64;
        if u64::from(row) >> bits != 0 {
            return Err(refusal(format!(
                "{row:02x} at offset {offset} does not fit {bits} data bits; choose wider rows, or change the data"
            )));
        }
        Ok(row)
    }

    /// Up to `most` rows of one frame, and whether they end it.
    fn rows(&mut self, most: usize) -> Result<(Vec<u32>, bool), Failure> {
        let mut rows = vec![];
        while rows.len() < most && self.rows_in_frame < self.frame_rows && self.bytes.peek().is_some() {
            rows.push(self.row()?);
            self.rows_in_frame += 1;
        }
        let last = self.rows_in_frame == self.frame_rows || self.bytes.peek().is_none();
        self.rows_in_frame *= usize::from(!last);
        Ok((rows, last))
    }

    fn flipped(&mut self, mut row: Row) -> Row {
        self.damage
            .flips
            .iter()
            .filter(|flip| flip.row == self.rows_sent)
            .for_each(|flip| row.flip(flip.bit, self.bits));
        self.rows_sent += 1;
        row
    }

    fn block(&mut self, sent: Vec<Row>) -> (Vec<Row>, u16) {
        let mask = |tracks: &[u8]| tracks.iter().fold(0u16, |mask, track| mask | (1 << track));
        let (first_row, dead, erased) = (self.rows_sent, mask(&self.damage.dead), mask(&self.damage.erased));
        let on_dead_tracks =
            |row: &Row| Row { data: row.data & !u32::from(dead % 256), parity: row.parity && dead < 256 };
        let received: Vec<Row> = sent.iter().map(|row| self.flipped(on_dead_tracks(row))).collect();
        if (received != sent || self.damage.block.is_some()) && self.damaged.len() < MOST_DRAWN {
            self.damaged.push(Damaged {
                index: self.frames_sent,
                first_row,
                sent,
                received: received.clone(),
                erased,
            });
        }
        self.frames_sent += 1;
        (received, erased)
    }

    fn refill(&mut self) -> Result<(), Failure> {
        let takes_blocks =
            matches!(self.intake, Intake::Blocks { .. } | Intake::Groups | Intake::FecFrames { .. });
        let (clean, last) = self.rows(if takes_blocks { usize::MAX } else { self.lanes })?;
        if self.needs_whole_beats && clean.len() < self.lanes {
            return Err(refusal(format!(
                "with --tkeep no, each frame must be a multiple of {} bytes; pad it, or use --tkeep yes",
                self.lanes
            )));
        }
        match self.intake {
            Intake::Blocks { code, .. } => {
                let given = self.damage.block.clone();
                let (received, _) = self.block(given.clone().unwrap_or_else(|| code.encode(&clean)));
                // Nobody knows what was sent as a given block, so take the code's word for it.
                if let Some(drawn) = self.damaged.last_mut().filter(|_| given.is_some()) {
                    code.correct(&mut drawn.sent);
                }
                self.ready.extend(Input::block(&received));
            }
            Intake::Groups => {
                let (received, erased) = self.block(
                    orc::encode(std::array::from_fn(|at| clean.get(at).map_or(0, |byte| *byte as u8))).into(),
                );
                let beat =
                    |(at, row)| Input::Beat(Beat::of_row(row, at == 7).with_side("erased", erased.into()));
                self.ready.extend(received.into_iter().enumerate().map(beat));
            }
            Intake::FecFrames { code, line, .. } => {
                let characters = code.encode(&clean.iter().map(|byte| *byte as u8).collect::<Vec<_>>());
                for character in characters {
                    let (flips, mut levels) =
                        (self.flipped(Row::default()), line.format.levels(character.into()));
                    (0..8).for_each(|bit| levels[1 + bit] ^= flips.data >> bit & 1 == 1);
                    levels[9] ^= flips.parity;
                    self.send(line, levels);
                }
            }
            _ => self.uncoded(&clean, last),
        }
        Ok(())
    }

    fn send(&mut self, line: Line, levels: Vec<bool>) {
        self.ready.extend([Input::Pause(2)].into_iter().chain(Input::serial(line, 1.0, levels)));
    }

    /// Waits for what `character` leads to: any silence after it, the time-out of a frame that the input leaves open, and a reply.
    fn wait(&mut self, character: u8, silence: Option<u64>, is_last: bool) {
        let Some((finder, endpoint)) = &mut self.listener else { return };
        let mut replies = vec![];
        let mut await_reply = |found: Found| {
            if let (Found::Frame(Frame { outcome: Ok(()), payload, .. }), Some(server)) =
                (found, &self.server)
            {
                replies.push(serving(endpoint, server, endpoint.line(), payload));
            }
        };
        finder.push(character, false, &mut await_reply);
        if self.goes_quiet || (is_last && finder.deframer().is_in_frame()) {
            finder.timeout(&mut await_reply);
            self.ready.extend(silence.map(Input::Pause));
        }
        self.ready.extend(replies.into_iter().map(Input::Pause));
    }

    fn uncoded(&mut self, clean: &[u32], last: bool) {
        let rows: Vec<u32> =
            clean.iter().map(|data| self.flipped(Row { data: *data, parity: false }).data).collect();
        let bytes: Vec<u8> = rows.iter().map(|row| *row as u8).collect();
        let beat = if self.bits == 8 { Beat::of_bytes(&bytes, last) } else { Beat::word(rows[0], last) };
        match self.intake {
            Intake::Serial { line, silence, flips_on_line } => {
                let mut levels = line.format.levels(rows[0]);
                if flips_on_line {
                    let parity = 1 + line.format.data_bits;
                    levels[parity] = line.format.levels(clean[0])[parity];
                }
                self.send(line, levels);
                self.wait(rows[0] as u8, silence, last);
            }
            Intake::Characters { has_timeout: true } if last || self.goes_quiet => {
                self.ready.extend([Input::Beat(beat), Input::Pulse("timeout")])
            }
            Intake::FramesWithBip { .. } => {
                let newest = self.bips.len() - 1;
                self.bips[newest] ^= clean.iter().fold(0, |xor, byte| xor ^ *byte as u8);
                self.ready.push_back(Input::Beat(beat.with_side("carried", self.bips[0].into())));
                if last {
                    self.bips.pop_front();
                    self.bips.push_back(0);
                }
            }
            _ => self.ready.push_back(Input::Beat(beat)),
        }
    }
}

impl<Failure: From<Error>> Iterator for Feed<Failure> {
    type Item = Input;

    fn next(&mut self) -> Option<Input> {
        if self.ready.is_empty() && self.failure.is_none() && self.bytes.peek().is_some() {
            self.failure = self.refill().err();
        }
        self.ready.pop_front()
    }
}

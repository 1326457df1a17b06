//! What a protocol file says beside its frame: the line's rules, and what is known of the device and its logs.

use crate::model::uart::Pause;

/// How a saved log differs from the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogHabit {
    /// The lines inside a frame end in CR LF, which saving may change.
    InnerCrLf,
    /// The same with CR.
    InnerCr,
    /// A line may begin with a block between backslashes, which has a check of its own.
    TagBlocks,
    /// Gateways add fields after the check.
    FieldsAfterCheck,
    /// Another protocol's binary frames lie between the lines.
    BinaryBetweenFrames,
    /// Lines of text, such as another protocol's, lie between the frames.
    TextBetweenFrames,
    /// A UART shows the break and the sync byte before each frame as 00 55.
    BreakAndSync,
}

/// Something that real devices send, and that `lrc check` can recognise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    /// The line ends straight after the closer.
    NoCheck,
    /// A check in hex lacks its leading zeros.
    ShortCheck,
    /// A NUL follows a check in hex.
    NulAfterCheck,
    /// DLE SOH and a station come first, and the check covers the station.
    StationFirst,
    /// The text comes in several lines, each with its own check in hex.
    InParts,
    /// A good frame's length is under 3.
    ShortLength,
}

pub(super) const LOG_HABITS: [(&str, LogHabit); 7] = [
    ("inner-cr-lf", LogHabit::InnerCrLf),
    ("inner-cr", LogHabit::InnerCr),
    ("tag-blocks", LogHabit::TagBlocks),
    ("fields-after-check", LogHabit::FieldsAfterCheck),
    ("binary-between-frames", LogHabit::BinaryBetweenFrames),
    ("text-between-frames", LogHabit::TextBetweenFrames),
    ("break-and-sync", LogHabit::BreakAndSync),
];

pub(super) const QUIRKS: [(&str, Quirk); 6] = [
    ("no-check", Quirk::NoCheck),
    ("short-check", Quirk::ShortCheck),
    ("nul-after-check", Quirk::NulAfterCheck),
    ("station-first", Quirk::StationFirst),
    ("in-parts", Quirk::InParts),
    ("short-length", Quirk::ShortLength),
];

/// Each is the key of the same name, if the file has it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Usage {
    pub leaves_out: Option<String>,
    pub timeout: Option<Pause>,
    pub gap: Option<Pause>,
    pub gap_follows_received: Option<bool>,
    pub max_bytes: Option<usize>,
    pub strays: Option<Vec<u8>>,
    pub logs: Option<Vec<LogHabit>>,
    /// Each quirk, and the words for it.
    pub quirks: Option<Vec<(Quirk, String)>>,
}

impl Usage {
    /// What this states, and `base` for the rest.
    pub fn or(&self, base: &Self) -> Self {
        let (this, base) = (self.clone(), base.clone());
        Self {
            leaves_out: this.leaves_out.or(base.leaves_out),
            timeout: this.timeout.or(base.timeout),
            gap: this.gap.or(base.gap),
            gap_follows_received: this.gap_follows_received.or(base.gap_follows_received),
            max_bytes: this.max_bytes.or(base.max_bytes),
            strays: this.strays.or(base.strays),
            logs: this.logs.or(base.logs),
            quirks: this.quirks.or(base.quirks),
        }
    }

    /// Only what a circuit depends on.
    pub fn of_the_line(&self) -> Self {
        let strays = self.strays.clone().filter(Vec::is_empty);
        Self { leaves_out: None, strays, logs: None, quirks: None, ..self.clone() }
    }
}

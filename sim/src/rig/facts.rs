//! What a rig can say of its core, for `lrc sim` and `lrc prove`. A plain stream core needs only the defaults.

use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::model::uart::Line;
use lrc_hdl::model::{Check, fec, parity2d};

/// How a user's bytes become the core's input.
#[derive(Clone, Copy, Default)]
pub(crate) enum Intake {
    /// As beats, in frames of any length.
    #[default]
    Frames,
    /// The same, each with the BIP-8 of the frame that came this many frames before it.
    FramesWithBip { delay: usize },
    /// As characters, and a `timeout` where the line goes quiet if the core `has_timeout`.
    Characters { has_timeout: bool },
    /// As characters on `rxd`, which rests for this many clocks where the line goes quiet.
    /// With `flips_on_line`, a flip leaves the parity bit wrong, which a correcting code needs.
    Serial { line: Line, silence: Option<u64>, flips_on_line: bool },
    /// Coded, a block at a time.
    Blocks { code: parity2d::Code, max_rows: usize },
    /// Coded, seven bytes at a time.
    Groups,
    /// Coded and stuffed, on `rxd`.
    FecFrames { code: fec::Code, line: Line, max_bytes: usize },
}

/// Where the core's result appears.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Outlet {
    /// On `m_axis`, if it has one.
    #[default]
    Beats,
    /// On `m_axis`, where `tuser` is the parity track.
    CodedRows,
    /// On `txd`.
    Serial(Line),
    /// On `check`.
    Check(Check),
}

/// What is proved of the core's values.
#[derive(Clone, Default)]
pub(crate) enum Claim {
    #[default]
    Nothing,
    /// It computes this check.
    Definition(Check),
    /// It judges this protocol's frames.
    Frames(Protocol),
    /// It passes only good frames of up to this many bytes.
    Filter(usize),
    /// It is one end of a link under this check.
    CheckedLink(Check),
    /// It is one end of a link whose blocks have up to, or exactly, so many rows.
    Parity2dLink {
        code: parity2d::Code,
        max_rows: usize,
        is_exact: bool,
    },
    OrcLink,
}

/// What the proof of progress needs to know of a core that holds frames or counts clocks.
#[derive(Clone, Copy)]
pub(crate) enum Holdup {
    /// A corrector's store, with any lemmas that it needs.
    Store { lemmas: Option<&'static str>, max_rows: usize },
    /// A FIFO of frames to send, if the core has a RAM.
    Withheld,
    /// A frame store for up to this many bytes.
    Frames(usize),
    /// A bit timer.
    BitTimer,
}

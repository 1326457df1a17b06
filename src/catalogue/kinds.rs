//! The catalogue's entries: each core's name, purpose and options.

use super::Kind;
use super::options::Options;
use crate::Error;
use crate::model::parity2d::Code;
use crate::model::uart::Line;
use crate::model::{ByteOrder, Check};

pub(super) struct Entry {
    pub name: &'static str,
    pub purpose: &'static str,
    pub read: fn(&mut Options) -> Result<Kind, Error>,
}

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        name: "accumulator",
        purpose: "Taps a stream and gives each frame's check.",
        read: |options| {
            let (check, (lanes, has_keep)) = (options.named("check", "xor")?, lanes(options)?);
            Ok(Kind::Accumulator { check, lanes, has_keep })
        },
    },
    Entry {
        name: "append",
        purpose: "Puts a check straight after each frame's last byte.",
        read: |options| {
            checked_bus(options).map(|(check, (lanes, has_keep), order)| Kind::Append {
                check,
                lanes,
                order,
                has_keep,
            })
        },
    },
    Entry {
        name: "verify",
        purpose: "Takes the check off each frame and judges the frame by it.",
        read: |options| {
            checked_bus(options).map(|(check, (lanes, has_keep), order)| Kind::Verify {
                check,
                lanes,
                order,
                has_keep,
            })
        },
    },
    Entry {
        name: "parity2d-encoder",
        purpose: "Gives each row a parity bit, then adds the LRC row.",
        read: |options| Ok(Kind::Parity2dEncoder { code: code(options)? }),
    },
    Entry {
        name: "parity2d-corrector",
        purpose: "Repairs any one flipped bit in a block, and flags any two.",
        read: |options| {
            Ok(Kind::Parity2dCorrector {
                code: code(options)?,
                max_rows: options.size("max-rows", 256, "r#")?,
            })
        },
    },
    Entry {
        name: "receiver",
        purpose: "Finds a protocol's frames among line characters, and judges them.",
        read: |options| Ok(Kind::Receiver { protocol: options.protocol()? }),
    },
    Entry {
        name: "transmitter",
        purpose: "Frames each payload for a protocol and adds its check.",
        read: |options| Ok(Kind::Transmitter { protocol: options.protocol()? }),
    },
    Entry {
        name: "uart-rx",
        purpose: "Receives asynchronous serial characters.",
        read: |options| {
            Ok(Kind::UartRx { line: line(options)?, idle_bits: options.size("idle-bits", 40, "idle#")? })
        },
    },
    Entry {
        name: "uart-tx",
        purpose: "Sends asynchronous serial characters.",
        read: |options| Ok(Kind::UartTx { line: line(options)? }),
    },
    Entry {
        name: "orc-encoder",
        purpose: "Codes seven bytes as eight nine-track rows of the Optimal Rectangular Code.",
        read: |_| Ok(Kind::OrcEncoder),
    },
    Entry {
        name: "orc-corrector",
        purpose: "Repairs any one of nine tracks, or two that are named.",
        read: |_| Ok(Kind::OrcCorrector),
    },
    Entry {
        name: "bip-monitor",
        purpose: "Taps a stream and counts bit errors by BIP-8.",
        read: |options| {
            let ((lanes, has_keep), delay) = (lanes(options)?, options.size("delay", 1, "d#")?);
            Ok(Kind::BipMonitor { lanes, has_keep, delay, total_bits: options.size("total-bits", 16, "t#")? })
        },
    },
];

/// The lanes, and whether there is a `tkeep`.
fn lanes(options: &mut Options) -> Result<(usize, bool), Error> {
    let lanes = options.size("lanes", 1, "x#")?;
    Ok((lanes, options.switch("tkeep", true, lanes > 1, "whole")? && lanes > 1))
}

fn checked_bus(options: &mut Options) -> Result<(Check, (usize, bool), ByteOrder), Error> {
    let check = options.named("check", "xor")?;
    Ok((check, lanes(options)?, options.byte_order(check)?))
}

fn code(options: &mut Options) -> Result<Code, Error> {
    Code::new(options.size("data-bits", 8, "d#")?, options.parity()?)
}

fn line(options: &mut Options) -> Result<Line, Error> {
    let (clock_hz, baud) =
        (options.number("clock-hz", 100_000_000, "#hz")?, options.number("baud", 115_200, "#bd")?);
    Line::new(clock_hz, baud, options.named("format", "8N1")?)
}

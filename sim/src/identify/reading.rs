//! The ways in which a frame's bytes may be written on the line.

use std::fmt;

const DLE: u8 = 0x10;

/// How a sample is decoded before its check is looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// As it is.
    Raw,
    /// As it is, but the check is in hex digits.
    HexCheck,
    /// All but its first and last characters are pairs of hex digits.
    Hex,
    /// A DLE comes before each control character, and before each DLE in the data.
    Stuffed,
    /// The same, and a DLE in a check after the closer is doubled too.
    StuffedThroughout,
    /// 7d comes before a byte whose bit 5 is flipped, as in HDLC.
    Escaped,
    /// A long frame starts with 68 L L 68, of which only the last byte is kept, as in FT1.2.
    Ft12,
}

impl Reading {
    /// Each, with what it costs in bits.
    pub(super) const ALL: [(Self, f64); 7] = [
        (Self::Raw, 1.0),
        (Self::HexCheck, 2.5),
        (Self::Hex, 3.0),
        (Self::Stuffed, 3.0),
        (Self::StuffedThroughout, 6.0),
        (Self::Escaped, 5.0),
        (Self::Ft12, 6.0),
    ];

    /// The sample's bytes, if it can be written in this way.
    pub(super) fn decode(self, sample: &[u8]) -> Option<Vec<u8>> {
        match self {
            Self::Raw | Self::HexCheck => Some(sample.to_vec()),
            Self::Hex => {
                let head = sample.iter().position(u8::is_ascii_hexdigit)?;
                let tail = 1 + sample.iter().rposition(u8::is_ascii_hexdigit)?;
                Some([&sample[..head], &from_hex(&sample[head..tail])?, &sample[tail..]].concat())
            }
            Self::Stuffed | Self::StuffedThroughout => {
                let (mut bytes, mut rest, mut controls) = (vec![], sample.iter().copied(), 0);
                while let Some(byte) = rest.next() {
                    let is_escape = byte == DLE && (controls < 2 || self == Self::StuffedThroughout);
                    bytes.push(if is_escape { rest.next()? } else { byte });
                    controls += usize::from(is_escape && bytes.last() != Some(&DLE));
                }
                Some(bytes)
            }
            Self::Escaped => {
                let mut rest = sample.iter().copied();
                std::iter::from_fn(|| {
                    rest.next().map(|byte| {
                        if byte == 0x7d { rest.next().map(|next| next ^ 0x20) } else { Some(byte) }
                    })
                })
                .collect()
            }
            Self::Ft12 => match sample {
                [0x68, length, again, 0x68, ..] if length == again => Some(sample[3..].to_vec()),
                _ => sample.starts_with(&[0x10]).then(|| sample.to_vec()),
            },
        }
    }

    /// A reading that gives the same bytes as this plainer one is not tried.
    pub(super) fn plainer(self) -> Option<Self> {
        match self {
            Self::Raw | Self::HexCheck => None,
            Self::StuffedThroughout => Some(Self::Stuffed),
            _ => Some(Self::Raw),
        }
    }
}

pub(super) fn from_hex(digits: &[u8]) -> Option<Vec<u8>> {
    let digit = |digit: Option<&u8>| char::from(*digit?).to_digit(16);
    digits.chunks(2).map(|pair| Some((16 * digit(pair.first())? + digit(pair.get(1))?) as u8)).collect()
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Raw => "raw",
            Self::HexCheck => "with the check in hex digits",
            Self::Hex => "after decoding the hex digits",
            Self::Stuffed => "after undoing DLE stuffing",
            Self::StuffedThroughout => "after undoing DLE stuffing, in the check too",
            Self::Escaped => "after undoing 7d escapes",
            Self::Ft12 => "after a header of 68 L L, if there is one",
        })
    }
}

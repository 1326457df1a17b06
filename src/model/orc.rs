//! Patel and Hong's Optimal Rectangular Code, from nine-track tape.
//!
//! A group is seven data bytes and a check byte, each with odd parity. Tracks 0 to 7 are the data
//! bits, and track 8 is the parity track.
//!
//! ```
//! use lrc_hdl::model::orc::{self, Verdict};
//!
//! let sent = orc::encode([0, 3, 1, 3, 2, 3, 3]);
//! assert_eq!(sent[7].data, 0x36);
//!
//! let mut received = sent;
//! received.iter_mut().for_each(|row| row.data &= !0b10); // track 1 is dead
//! assert_eq!(orc::correct(&mut received, 0), Verdict::Corrected { tracks: 0b10 });
//! assert_eq!(received, sent);
//! ```

use super::{Parity, Row};

/// x^8 + x^5 + x^4 + x^3 + 1 without its top term.
pub(crate) const POLYNOMIAL: u8 = 0b0011_1001;

/// The power of x that each data track carries.
pub(crate) const POWERS: [usize; 8] = [4, 2, 1, 5, 7, 3, 6, 0];

/// What a group's syndromes say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Nothing is wrong.
    Good,
    /// Damage was repaired.
    Corrected {
        /// A bit for each track that was changed.
        tracks: u16,
    },
    /// The group cannot be repaired.
    Bad,
}

fn times_x(value: u8) -> u8 {
    (value << 1) ^ if value >= 0x80 { POLYNOMIAL } else { 0 }
}

/// Each row is added after the rows before it are multiplied by x.
fn remainder(rows: &[Row]) -> u8 {
    let polynomial =
        |row: &Row| (0..8).map(|track| ((row.data >> track & 1) as u8) << POWERS[track]).sum::<u8>();
    rows.iter().fold(0, |so_far, row| times_x(so_far) ^ polynomial(row))
}

/// The remainder that `pattern` leaves when it hits `track`. Bit 7 of a pattern is row 0.
fn effect(pattern: u8, track: usize) -> u8 {
    POWERS.get(track).map_or(0, |power| (0..*power).fold(pattern, |value, _| times_x(value)))
}

/// The eight rows for seven bytes.
pub fn encode(data: [u8; 7]) -> [Row; 8] {
    let mut group = [Row::default(); 8];
    for (row, byte) in group.iter_mut().zip(data) {
        *row = Row::new(byte.into(), Parity::Odd);
    }
    let check = remainder(&group);
    group[7] =
        Row::new((0..8).map(|track| u32::from(check >> POWERS[track] & 1) << track).sum(), Parity::Odd);
    group
}

/// Inverts the rows of `track` that `pattern` names. Bit 7 of the pattern is row 0.
pub fn damage(group: &mut [Row], track: usize, pattern: u8) {
    let rows = group.iter_mut().zip((0..8).rev());
    rows.filter(|(_, bit)| pattern >> bit & 1 == 1).for_each(|(row, _)| row.flip(track, 8));
}

/// Repairs any one track, or the two that `erased` names. A bad group is left as it is.
pub fn correct(group: &mut [Row], erased: u16) -> Verdict {
    if group.len() != 8 || erased.count_ones() > 2 {
        return Verdict::Bad;
    }
    let pattern = group.iter().fold(0, |bits, row| 2 * bits + u8::from(row.fails(Parity::Odd)));
    let remainder = remainder(group);
    if pattern == 0 && remainder == 0 {
        return Verdict::Good;
    }
    let flagged: Vec<usize> = (0..9).filter(|track| erased >> track & 1 == 1).collect();
    let repairs: Vec<(usize, u8)> = match flagged[..] {
        [one, other] => (0..=255)
            .filter(|share| effect(*share, one) ^ effect(share ^ pattern, other) == remainder)
            .flat_map(|share| [(one, share), (other, share ^ pattern)])
            .collect(),
        _ => (0..9)
            .filter(|track| effect(pattern, *track) == remainder)
            .map(|track| (track, pattern))
            .collect(),
    };
    let mut tracks = 0;
    for (track, pattern) in repairs {
        damage(group, track, pattern);
        tracks += u16::from(pattern != 0) << track;
    }
    if tracks == 0 { Verdict::Bad } else { Verdict::Corrected { tracks } }
}

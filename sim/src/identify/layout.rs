//! Tries every check in every place.

use super::reading::{Reading, from_hex};
use super::{Candidate, Search, distinct};
use lrc_hdl::model::{ByteOrder, Check, Digest};
use std::fmt;

/// What each count of bytes costs, in bits: before the span, between it and the check, and after the check.
const HEAD_COSTS: [f64; 9] = [1.7, 1.7, 2.5, 4.0, 4.0, 5.0, 6.0, 6.0, 6.0];
const BETWEEN_COSTS: [f64; 3] = [0.5, 2.1, 4.2];
const TAIL_COSTS: [f64; 5] = [1.0, 2.2, 2.2, 5.0, 5.0];

/// A layout must fit half of so many samples before it is tried on all.
const SCREEN: usize = 8;

/// Where a check stands in a decoded frame: `head`, the bytes that it covers, `between`, the check, `tail`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// How the frame is decoded.
    pub reading: Reading,
    /// The first bytes, which the check leaves out.
    pub head: usize,
    /// The bytes just before the check that it leaves out.
    pub between: usize,
    /// The bytes after the check.
    pub tail: usize,
    /// The order of the check's bytes.
    pub order: ByteOrder,
}

impl Layout {
    /// Where the check starts in `frame`.
    pub(super) fn check_at(self, check: Check, frame: &[u8]) -> Option<usize> {
        frame
            .len()
            .checked_sub(self.tail + check.bytes() * if self.reading == Reading::HexCheck { 2 } else { 1 })
    }

    /// What the check covers, and the value that is carried.
    fn split(self, check: Check, frame: &[u8]) -> Option<(&[u8], u64)> {
        let at = self.check_at(check, frame)?;
        let (covered, carried) =
            (frame.get(self.head..at.checked_sub(self.between)?)?, &frame[at..frame.len() - self.tail]);
        let carried = if self.reading == Reading::HexCheck {
            self.order.read(&from_hex(carried)?)
        } else {
            self.order.read(carried)
        };
        (!covered.is_empty()).then_some((covered, carried))
    }

    /// The value that `frame` carries, if it is the right one.
    fn holds(self, check: Check, digest: &mut Digest, frame: Option<&Vec<u8>>) -> Option<u64> {
        let (covered, carried) = self.split(check, frame?)?;
        digest.update(covered);
        check.accepts(digest.finish(), carried).then_some(carried)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = |count: usize| if count == 1 { "1 byte".to_owned() } else { format!("{count} bytes") };
        write!(f, "covers from byte {} up to ", self.head)?;
        if self.between > 0 {
            write!(f, "{} before ", bytes(self.between))?;
        }
        match self.tail {
            0 => write!(f, "the check, which comes last")?,
            tail => write!(f, "the check, which has {} after it", bytes(tail))?,
        }
        if self.reading == Reading::Raw { Ok(()) } else { write!(f, ", {}", self.reading) }
    }
}

/// The few checks that most devices use cost less than the many that few do.
fn cost_of(check: Check) -> f64 {
    match &*check.to_string() {
        "xor" | "sum-mod-256" | "sum" => 3.0,
        "crc-16/modbus" | "crc-16/xmodem" | "crc-16/ibm-3740" | "crc-8/smbus" | "crc-8/maxim-dow"
        | "sum-inverted" | "xor-odd" | "sum-mod-128" => 5.0,
        _ => 8.3,
    }
}

fn layouts(reading: Reading, check: Check) -> impl Iterator<Item = (Layout, f64)> {
    let orders = [ByteOrder::Big, ByteOrder::Little].into_iter().take(check.bytes().min(2));
    let places =
        (0..HEAD_COSTS.len()).flat_map(|head| (0..BETWEEN_COSTS.len()).map(move |between| (head, between)));
    let places = places.flat_map(|place| (0..TAIL_COSTS.len()).map(move |tail| (place, tail)));
    places.flat_map(move |((head, between), tail)| {
        let cost =
            HEAD_COSTS[head] + BETWEEN_COSTS[between] + TAIL_COSTS[tail] + f64::from(check.bytes() > 1);
        orders.clone().map(move |order| (Layout { reading, head, between, tail, order }, cost))
    })
}

pub(super) fn fits(search: &Search) -> Vec<Candidate> {
    let decoded =
        |reading: Reading| search.samples.iter().map(|sample| reading.decode(sample)).collect::<Vec<_>>();
    let mut fits = vec![];
    for (reading, reading_cost) in Reading::ALL {
        let frames = decoded(reading);
        let is_new = reading.plainer().is_none_or(|plainer| {
            frames.iter().zip(decoded(plainer)).any(|(frame, plain)| frame.is_some() && *frame != plain)
        });
        if !is_new || frames.iter().filter(|frame| frame.is_none()).count() > search.most_misfits() {
            continue;
        }
        let screen: Vec<&Option<Vec<u8>>> = frames.iter().step_by(frames.len().div_ceil(SCREEN)).collect();
        let most_screened_out = search.most_misfits().min(screen.len() / 2);
        // An XOR of text cannot differ in a bit in which no two characters do.
        let varying = frames
            .iter()
            .flatten()
            .flatten()
            .fold([0, 0], |[ones, zeros], byte| [ones | byte, zeros | !byte]);
        for check in Check::all() {
            let (mut digest, check_cost) = (check.digest(), cost_of(check));
            let bits = match check {
                Check::Xor | Check::XorOdd => (varying[0] & varying[1]).count_ones() as usize,
                Check::SumMod128 => 7,
                _ => check.width(),
            };
            for (layout, cost) in layouts(reading, check) {
                let mut holds = |frame: &Option<Vec<u8>>| layout.holds(check, &mut digest, frame.as_ref());
                if screen.iter().filter(|frame| holds(frame).is_none()).nth(most_screened_out).is_some() {
                    continue;
                }
                let values: Vec<Option<u64>> = frames.iter().map(holds).collect();
                let misfits: Vec<usize> = (0..values.len()).filter(|at| values[*at].is_none()).collect();
                if misfits.len() <= search.most_misfits() {
                    // A value that comes again may be a constant, so it proves nothing more.
                    let evidence = (bits * distinct(values.iter().flatten())) as f64;
                    let chance = search.chance(evidence, reading_cost + check_cost + cost, misfits.len());
                    fits.push(Candidate { check, layout: Some(layout), protocol: None, misfits, chance });
                }
            }
        }
    }
    fits
}

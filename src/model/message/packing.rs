//! Turns values into a payload and back, one bit at a time.

use super::{Content, Direction, Entry, Framing, Message};
use crate::Error;
use crate::model::ByteOrder;
use crate::model::protocol::Pattern;

/// An entry's number with its bytes the other way round, if it asks for that.
fn swapped(entry: &Entry, number: u64) -> u64 {
    if entry.is_swapped { number.swap_bytes() >> (64 - entry.bits) } else { number }
}

/// The bytes that `entries` fill, if `number` gives each one's bits or leaves them open.
pub(super) fn patterns(
    entries: &[Entry],
    order: ByteOrder,
    mut number: impl FnMut(&Entry) -> Option<u64>,
) -> Vec<Pattern> {
    let mut stream: Vec<Option<bool>> = vec![];
    for entry in entries {
        let number = number(entry).map(|number| swapped(entry, number));
        let bit = |at: usize| number.map(|number| number.checked_shr(at as u32).unwrap_or(0) & 1 == 1);
        match order {
            ByteOrder::Big => stream.extend((0..entry.bits).rev().map(bit)),
            ByteOrder::Little => stream.extend((0..entry.bits).map(bit)),
        }
    }
    let byte = |bits: &[Option<bool>], is_set: fn(&Option<bool>) -> bool| {
        let high_first = bits.iter().fold(0u8, |byte, bit| byte << 1 | u8::from(is_set(bit)));
        if order == ByteOrder::Big { high_first } else { high_first.reverse_bits() }
    };
    let pattern =
        |bits| Pattern { mask: byte(bits, Option::is_some), bits: byte(bits, |bit| *bit == Some(true)) };
    stream.chunks(8).map(pattern).collect()
}

impl Message {
    /// The values in `payload`, if it is this message.
    pub fn unpack(&self, payload: &[u8]) -> Option<Vec<i128>> {
        let listed = match &self.framing {
            Framing::Protocol(protocol) => protocol.without_lengths(payload),
            Framing::Fec(_) => payload.to_vec(),
        };
        if listed.len() < self.listed_bytes() || (listed.len() > self.listed_bytes() && !self.may_be_longer) {
            return None;
        }
        let is_big = self.order == ByteOrder::Big;
        let mut stream =
            listed.iter().flat_map(|byte| (0..8).map(move |at| byte >> if is_big { 7 - at } else { at } & 1));
        let mut values = vec![];
        for entry in &self.entries {
            let mut bits: Vec<u8> = stream.by_ref().take(entry.bits).collect();
            if !is_big {
                bits.reverse();
            }
            let number = swapped(entry, bits.into_iter().fold(0, |number, bit| number << 1 | u64::from(bit)));
            match &entry.content {
                Content::Value(value) => values.push(value.from_port(number)),
                Content::Constant(constant) if *constant != number => return None,
                _ => {}
            }
        }
        Some(values)
    }

    /// The payload that holds these values. Bits that are passed over are zeros.
    ///
    /// # Errors
    /// If there is not one number for each value, or one is out of its range.
    pub fn pack(&self, numbers: &[i128]) -> Result<Vec<u8>, Error> {
        self.pack_over(&vec![0; self.fit.example.len()], numbers)
    }

    /// The line characters that carry these values.
    ///
    /// # Errors
    /// As for [`pack`](Self::pack), or if its frame cannot carry them.
    pub fn frame(&self, numbers: &[i128]) -> Result<Vec<u8>, Error> {
        // A received message may pass over a byte that cannot be zero, such as a closer.
        self.framing.frame(&self.pack(numbers)?).or_else(|refusal| match self.direction {
            Direction::Receive => self.framing.frame(&self.pack_over(&self.fit.example, numbers)?),
            Direction::Send => Err(refusal),
        })
    }

    /// The same as [`pack`](Self::pack), but the bits that are passed over are those of `background`.
    #[doc(hidden)]
    pub fn pack_over(&self, background: &[u8], numbers: &[i128]) -> Result<Vec<u8>, Error> {
        let count = self.values().count();
        if numbers.len() != count {
            return Err(Error::new(format!("{} needs a number for each of its {count} values", self.name)));
        }
        if let Some((value, number)) =
            self.values().zip(numbers).find(|(value, number)| !value.range().contains(number))
        {
            let (name, least, most) = (&value.name, *value.range().start(), *value.range().end());
            return Err(Error::new(format!("{name} cannot be {number}; choose {least} to {most}")));
        }
        let mut numbers = numbers.iter();
        let mut listed = patterns(&self.entries, self.order, |entry| match &entry.content {
            Content::Value(value) => numbers.next().map(|number| value.to_port(*number)),
            Content::Constant(constant) => Some(*constant),
            Content::PassedOver => None,
        })
        .into_iter();
        let byte = |(at, (example, background)): (usize, (&u8, &u8))| match self.fit.lengths.contains(&at) {
            true => *example,
            false => listed.next().unwrap_or_default().over(*background),
        };
        Ok(self.fit.example.iter().zip(background).enumerate().map(byte).collect())
    }
}

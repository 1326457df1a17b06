//! Makes up payloads that fit a description, for tests and test traffic.

use super::count::Count;
use super::{Coding, End, FT12_OPENERS, Protocol, Rules};

impl Protocol {
    /// A payload with about `length` bytes of text, drawn from `random`. Now and then it cannot be framed.
    #[doc(hidden)]
    pub fn sample(&self, length: usize, random: &mut dyn FnMut() -> u8) -> Vec<u8> {
        let rules = &*self.rules;
        let mut pick = |choices: &[u8]| {
            let byte = random();
            choices.get(usize::from(byte) % choices.len().max(1)).copied().unwrap_or(byte)
        };
        let opener = pick(if rules.opener_in_payload {
            &rules.openers
        } else {
            &rules.openers[..rules.openers.len().min(1)]
        });
        let closer = pick(&rules.closers);
        let mut payload = if rules.end.is_counted() {
            counted(rules, opener, length, random)
        } else {
            marked(rules, opener, length, random)
        };
        payload.extend(rules.closer_in_payload.then_some(closer));
        payload.split_off(usize::from(!rules.opener_in_payload))
    }
}

/// An opener, and a text that holds no special character.
fn marked(rules: &Rules, opener: u8, length: usize, random: &mut dyn FnMut() -> u8) -> Vec<u8> {
    let length = length.max(rules.least_text()).min(rules.most_text().unwrap_or(usize::MAX));
    let specials = if rules.coding == Coding::Raw { rules.specials() } else { vec![] };
    [opener]
        .into_iter()
        .chain((0..length).map(|_| random()).filter(|byte| !specials.contains(byte)))
        .collect()
}

/// An opener, and a text that is as long as its header says.
fn counted(rules: &Rules, opener: u8, length: usize, random: &mut dyn FnMut() -> u8) -> Vec<u8> {
    let mut header = vec![opener];
    if rules.end == End::Ft12 && opener == FT12_OPENERS[1] {
        header.extend([length as u8, length as u8, opener]);
    } else if rules.end == End::Length {
        let length = length.max(rules.length_adjust.min(0).unsigned_abs() as usize).min(rules.length_max);
        header.resize_with(rules.length_place() + rules.length_bytes, &mut *random);
        let field = &mut header[rules.length_place()..];
        let other_bits = rules.length_order.read(field) & !u64::from(rules.length_mask);
        let value = other_bits | ((length as u64) << rules.length_shift());
        field.copy_from_slice(&value.to_le_bytes()[..rules.length_bytes]);
        if rules.length_order == crate::model::ByteOrder::Big {
            field.reverse();
        }
    }
    let mut count = Count::opened(rules, header[0]);
    header[1..].iter().for_each(|byte| count.push(rules, *byte));
    while !count.is_complete() && header.len() <= rules.longest_counted() {
        header.push(random());
        count.push(rules, header[header.len() - 1]);
    }
    header
}

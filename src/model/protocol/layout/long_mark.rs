//! Lets a raw text hold part of the constant that ends it, as a line that ends in CR LF may hold a lone CR.
//!
//! A receiver then holds the mark's first bytes back like a check, and knows them for the mark only at its last byte.

use super::framing::MOST_HELD;
use super::{Checked, Form, Layout, Text};
use crate::model::Arithmetic;

impl Layout {
    /// Whether a byte of this trailing check, as it stands on the line, could be `byte`.
    pub(super) fn can_hold(&self, check: usize, checked: Checked, byte: u8) -> bool {
        match checked.check.arithmetic() {
            _ if self.code == super::LineCode::Hex && self.fields[check].is_coded => byte.is_ascii_hexdigit(),
            Arithmetic::Sum(sum) if sum.width() == 7 => byte.is_ascii(),
            _ => true,
        }
    }

    /// No other bytes of a frame can make up `bytes`, and no check is upset by seeing their start as text.
    fn is_unmistakable(&self, text: &Text, mark: usize, bytes: &[u8]) -> bool {
        let overlaps_itself = (1..bytes.len()).any(|from| bytes.starts_with(&bytes[from..]));
        let restarting = if self.restarts { self.openers() } else { &[] };
        let has_meaning =
            bytes.iter().any(|byte| [restarting, &self.reserved, &self.fillers].concat().contains(byte));
        let is_clear_of = |(check, checked): (usize, Checked)| {
            let covers_all = text.trailing.iter().chain([text.field]).all(|field| checked.covers.has(field));
            (!text.trailing.has(check) || bytes.iter().all(|byte| !self.can_hold(check, checked, *byte)))
                && (!checked.covers.has(mark) || (covers_all && checked.skips == 0))
        };
        !overlaps_itself && !has_meaning && self.checks().all(is_clear_of)
    }

    /// Any other mark ends its text at its first byte, and the drawing says so.
    pub(super) fn find_long_mark(&mut self) {
        let Some((text, mark)) = self.text.as_ref().zip(self.mark()) else { return };
        let Form::Constant(bytes) = self.fields[mark].form.clone() else { return };
        let is_raw = !self.fields[text.field].is_coded && !self.is_line_end(mark);
        if is_raw && self.held_back() + bytes.len() <= MOST_HELD && self.is_unmistakable(text, mark, &bytes) {
            self.fields[mark].implied = bytes.len() - 1;
            self.text.iter_mut().for_each(|text| text.mark_start = bytes[..bytes.len() - 1].to_vec());
        }
    }
}

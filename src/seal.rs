//! A last line by which we know a file for our own, and unedited. Not part of the stable interface.

use crate::model::Check;

const WORDS: &str = " lrc replaces this file unasked only while its checksum is ";

/// A comment in a waveform does not end with its line.
pub const VCD_COMMENT: &str = "$comment";
const VCD_END: &str = " $end";

/// Eight hex digits that stand for `bytes`.
pub fn checksum(bytes: &[u8]) -> String {
    let mut digest = "crc-32/iso-hdlc".parse().unwrap_or(Check::Xor).digest();
    digest.update(bytes);
    format!("{:08x}", digest.finish())
}

/// `text`, and then its checksum in a line that begins with `comment`.
pub fn sealed(text: &str, comment: &str) -> String {
    let line_end = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    let text = format!("{text}{line_end}{comment}{WORDS}");
    let end = if comment == VCD_COMMENT { VCD_END } else { "" };
    format!("{text}{}{end}\n", checksum(text.replace('\r', "").as_bytes()))
}

/// Whether `text` is as it was sealed, or nothing if it has no seal. Other line ends are no change.
pub fn is_intact(text: &str) -> Option<bool> {
    let text = text.replace('\r', "");
    let (sealed, rest) = text.split_at(text.rfind(WORDS)? + WORDS.len());
    Some(rest.trim_end().trim_end_matches(VCD_END) == checksum(sealed.as_bytes()))
}

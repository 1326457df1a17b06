//! Text with control names and escapes, and strings of bits.

use crate::failure::Failure;
use bitvec::prelude::BitVec;

fn controls() -> impl Iterator<Item = (&'static str, u8)> {
    lrc_hdl::model::CONTROL_NAMES.into_iter().zip(0..).chain([
        ("TAB", 9),
        ("XON", 0x11),
        ("XOFF", 0x13),
        ("ITB", 0x1f),
        ("DEL", 0x7f),
    ])
}

/// The place in `text` at which `rest` begins.
fn refuse(flag: &str, text: &str, rest: &str, cause: impl std::fmt::Display) -> Failure {
    let before = &text[..text.len() - rest.len()];
    let column = before.chars().rev().take_while(|character| *character != '\n').count();
    Failure::usage(format!(
        "{flag}: line {}, column {}: {cause}",
        before.matches('\n').count() + 1,
        column + 1
    ))
}

/// The bytes that `text` stands for. Anything beyond ASCII is UTF-8.
pub fn unescape(text: &str) -> Result<Vec<u8>, Failure> {
    let (mut bytes, mut rest) = (vec![], text);
    while let Some(first) = rest.chars().next() {
        let special = match first {
            '\\' => escape(rest).map(Some),
            '<' => control(rest),
            _ => Ok(None),
        };
        let (meaning, length) = match special.map_err(|cause| refuse("--text", text, rest, cause))? {
            Some((byte, length)) => (vec![byte], length),
            None => (first.to_string().into_bytes(), first.len_utf8()),
        };
        bytes.extend(meaning);
        rest = &rest[length..];
    }
    Ok(bytes)
}

fn escape(text: &str) -> Result<(u8, usize), String> {
    let digits = text.get(2..4).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
    match (text.as_bytes().get(1), digits.and_then(|digits| u8::from_str_radix(digits, 16).ok())) {
        (Some(b'x'), Some(byte)) => Ok((byte, 4)),
        (Some(b'r'), _) => Ok((b'\r', 2)),
        (Some(b'n'), _) => Ok((b'\n', 2)),
        (Some(b't'), _) => Ok((b'\t', 2)),
        (Some(b'0'), _) if !text[2..].starts_with(|next: char| next.is_digit(8)) => Ok((0, 2)),
        (Some(plain @ (b'\\' | b'<')), _) => Ok((*plain, 2)),
        _ => Err(
            r"this escape is not one of \r \n \t \0 \xNN \< (octal is not read); write \\ for a backslash"
                .into(),
        ),
    }
}

/// A `<` that starts no name is just a character, but a word in capitals is taken to be misspelt.
fn control(text: &str) -> Result<Option<(u8, usize)>, String> {
    let Some(name) = text.bytes().take(6).position(|byte| byte == b'>').map(|end| &text[1..end]) else {
        return Ok(None);
    };
    match controls().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        Some((_, byte)) => Ok(Some((byte, name.len() + 2))),
        None if name.len() >= 2 && name.bytes().all(|letter| letter.is_ascii_uppercase()) => {
            let likeness = |known: &str| {
                2 * known.chars().filter(|letter| name.contains(*letter)).count()
                    + usize::from(known[..1] == name[..1])
            };
            let near =
                controls().map(|(known, _)| known).max_by_key(|known| likeness(known)).unwrap_or_default();
            Err(format!(
                r"<{name}> is not a control character's name. Did you mean <{near}>? Write \< for a plain <"
            ))
        }
        None => Ok(None),
    }
}

/// Reads ones and zeros, which spaces, commas or underscores may break up.
pub fn bits(flag: &str, text: &str) -> Result<BitVec, Failure> {
    let digits = text.strip_prefix("0b").unwrap_or(text);
    let bit = |(at, character): (usize, char)| match character {
        '0' | '1' => Some(Ok(character == '1')),
        _ if character.is_whitespace() || ",_".contains(character) => None,
        _ => Some(Err(refuse(
            flag,
            text,
            &digits[at..],
            format!("{character:?} is not a bit; write only 0 and 1"),
        ))),
    };
    digits.char_indices().filter_map(bit).collect()
}

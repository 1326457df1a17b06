//! Bytes written as a string with escapes, such as Python's `b'..'`.

use super::Refusal;
use std::ops::Range;

/// Whether `text` begins like one of Python's.
pub fn is_pythons(text: &str) -> bool {
    let text = text.trim_start();
    let text = text.strip_prefix("bytearray(").unwrap_or(text);
    text.starts_with("b'") || text.starts_with("b\"")
}

/// Widens `place` to the quotes that stand just round it, if any do.
pub fn take_quotes(line: &str, place: &mut Range<usize>) {
    let quote = line[..place.start].chars().next_back().filter(|each| "'\"".contains(*each));
    if quote.is_some_and(|quote| line[place.end..].starts_with(quote)) {
        *place = place.start - 1..place.end + 1;
    }
}

/// Whether what `--match` has captured is a string, and not hex in quotes.
pub fn is_literal(line: &str, place: &Range<usize>) -> bool {
    let mut place = place.clone();
    take_quotes(line, &mut place);
    let text = line[place.clone()].trim_start();
    let has_prefix = line[..place.start].ends_with('b');
    is_pythons(text) || (text.starts_with(['\'', '"']) && (has_prefix || text.contains('\\')))
}

/// Reads strings, a character at a time. Only commas, pluses and brackets may stand between them.
#[derive(Default)]
pub struct Literal {
    quote: Option<char>,
    /// What has followed a backslash so far.
    escape: Option<String>,
}

impl Literal {
    /// Takes one character, and adds any byte that it completes.
    pub fn push(&mut self, character: char, column: usize, bytes: &mut Vec<u8>) -> Result<(), Refusal> {
        let refuse = |cause: String| Err((column, cause));
        if let Some(mut escape) = self.escape.take() {
            let is_octal = escape.starts_with(|first: char| first.is_digit(8));
            if is_octal && (escape.len() == 3 || !character.is_digit(8)) {
                let Ok(byte) = u8::from_str_radix(&escape, 8) else {
                    return refuse(format!("\\{escape} is over 255"));
                };
                bytes.push(byte);
                return self.push(character, column, bytes);
            }
            escape.push(character);
            let named = "abtnvfr".find(&escape).filter(|_| escape.len() == 1).map(|place| 7 + place as u8);
            match (named, escape.as_bytes()) {
                (Some(byte), _) | (_, &[byte @ (b'\\' | b'\'' | b'"')]) => bytes.push(byte),
                (_, [b'x', high, low]) if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                    bytes.extend(u8::from_str_radix(&escape[1..], 16));
                }
                (_, [b'x'] | [b'x', _] | [b'0'..=b'7', ..]) => self.escape = Some(escape),
                _ => {
                    return refuse(format!(
                        "\\{escape} is not an escape of C or Python; paste the string whole"
                    ));
                }
            }
            return Ok(());
        }
        match (self.quote, character) {
            (Some(quote), _) if quote == character => self.quote = None,
            (Some(_), '\\') => self.escape = Some(String::new()),
            (Some(_), ' '..='~') => bytes.push(character as u8),
            (Some(_), _) => {
                return refuse(format!(
                    "{character:?} could be more than one byte; write it as an escape like \\xe9"
                ));
            }
            (None, '\'' | '"') => self.quote = Some(character),
            (None, _) if character.is_whitespace() || "bytearray(),+".contains(character) => {}
            (None, _) => return refuse("this stands outside the string".to_owned()),
        }
        Ok(())
    }

    pub fn end(&self, column: usize) -> Result<(), Refusal> {
        match self.quote.is_some() {
            true => Err((column, "the string is not closed; paste it whole, on one line".to_owned())),
            false => Ok(()),
        }
    }
}

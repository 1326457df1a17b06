//! Python's `b'..'`, a character at a time.

use super::Refusal;

/// Whether `text` begins like a bytes literal.
pub fn begins(text: &str) -> bool {
    let text = text.trim_start();
    let text = text.strip_prefix("bytearray(").unwrap_or(text);
    text.starts_with("b'") || text.starts_with("b\"")
}

#[derive(Default)]
pub struct Literal {
    quote: Option<char>,
    /// What has followed a backslash so far.
    escape: Option<String>,
    /// The letters just before a quote.
    prefix: String,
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
                        "\\{escape} is not one of Python's escapes; paste the literal whole"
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
                    "Python would write {character:?} as an escape; paste the literal as it printed it"
                ));
            }
            (None, '\'' | '"') if self.prefix == "b" => {
                (self.quote, self.prefix) = (Some(character), String::new())
            }
            (None, '(') if self.prefix == "bytearray" => self.prefix.clear(),
            (None, ' ' | '\t' | ')' | ',' | '+') if self.prefix.is_empty() => {}
            (None, _) if "bytearray".starts_with(&format!("{}{character}", self.prefix)) => {
                self.prefix.push(character)
            }
            (None, _) => return refuse(format!("{character:?} stands outside the b'..'; remove it")),
        }
        Ok(())
    }

    pub fn end(&self, column: usize) -> Result<(), Refusal> {
        match self.quote.is_some() || !self.prefix.is_empty() {
            true => Err((column, "the b'..' is not closed; paste it whole, on one line".to_owned())),
            false => Ok(()),
        }
    }
}

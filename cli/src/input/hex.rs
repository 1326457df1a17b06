//! Hex as people paste it, a character at a time.

const SEPARATORS: &str = ",;:-{}[]()\"'\u{feff}";

/// A run of digits, with its `0x` or `\x`.
#[derive(Default)]
struct Word {
    line: usize,
    column: usize,
    is_first_on_line: bool,
    has_prefix: bool,
    digits: usize,
    /// Digits not yet given out. The first three wait, since `0FFh` is one byte.
    pending: Vec<u8>,
}

#[derive(Default)]
pub struct Hex {
    /// Both count from 0.
    line: usize,
    column: usize,
    previous: char,
    has_word_on_line: bool,
    word: Option<Word>,
    /// A word that a colon has just ended, which a space would show to be a dump's address.
    address: Option<Word>,
}

fn at(line: usize, column: usize, cause: &str) -> String {
    format!("line {}, column {}: {cause}", line + 1, column + 1)
}

impl Hex {
    /// Takes one character, and adds any bytes that it completes. The last must be a line end.
    pub fn push(&mut self, character: char, bytes: &mut Vec<u8>) -> Result<(), String> {
        let previous = std::mem::replace(&mut self.previous, character);
        let (line, column) = (self.line, self.column);
        let refuse = |cause: &str| Err(at(line, column, cause));
        if let Some(word) = self.address.take().filter(|_| character == ' ' || character == '\t') {
            return Err(at(
                word.line,
                word.column,
                "this looks like a dump's address, not data; remove that column (`xxd -p` has none)",
            ));
        }
        match character {
            'x' | 'X' if previous == '\\' => self.start(column - 1, true),
            _ if previous == '\\' => return refuse("a backslash must be followed by x and two hex digits"),
            'x' | 'X' if previous == '0' => {
                // That 0 was this prefix's, not the last word's.
                let mut word = self.word.take().unwrap_or_default();
                word.pending.pop();
                word.digits = word.digits.saturating_sub(1);
                self.word = (word.digits > 0 || word.has_prefix).then_some(word);
                self.end(false, bytes)?;
                self.start(column - 1, true);
            }
            'h' | 'H' if self.word.as_ref().is_some_and(|word| !word.has_prefix) => {
                drop(self.end(true, bytes)?)
            }
            _ if character == '\\' || character.is_whitespace() || SEPARATORS.contains(character) => {
                let word = self.end(false, bytes)?;
                self.address =
                    word.filter(|word| character == ':' && word.is_first_on_line && word.digits >= 4);
            }
            _ => match character.to_digit(16) {
                Some(digit) => self.digit(digit as u8, bytes),
                None => {
                    return refuse(&format!(
                        "{character:?} is not a hex digit; remove it, or give raw bytes as FILE and text with --text"
                    ));
                }
            },
        }
        self.column += 1;
        if character == '\r' || character == '\n' {
            self.line += usize::from((previous, character) != ('\r', '\n'));
            (self.column, self.has_word_on_line) = (0, false);
        }
        Ok(())
    }

    fn start(&mut self, column: usize, has_prefix: bool) {
        let is_first_on_line = !std::mem::replace(&mut self.has_word_on_line, true);
        self.word = Some(Word { line: self.line, column, is_first_on_line, has_prefix, ..Word::default() });
    }

    fn digit(&mut self, digit: u8, bytes: &mut Vec<u8>) {
        if self.word.is_none() {
            self.start(self.column, false);
        }
        let Some(word) = &mut self.word else { return };
        word.digits += 1;
        word.pending.push(digit);
        if let [high, low, _, _] = word.pending[..] {
            bytes.push(16 * high + low);
            word.pending.drain(..2);
        }
    }

    fn end(&mut self, has_suffix: bool, bytes: &mut Vec<u8>) -> Result<Option<Word>, String> {
        let Some(word) = self.word.take() else { return Ok(None) };
        bytes.push(match word.pending[..] {
            [high, low] => 16 * high + low,
            [0, high, low] if has_suffix && word.digits == 3 => 16 * high + low,
            [low] if word.digits == 1 && (word.has_prefix || has_suffix) => low,
            [] => {
                return Err(at(
                    word.line,
                    word.column,
                    "no digits follow this prefix; write a byte like 0x0a",
                ));
            }
            _ => {
                return Err(at(
                    word.line,
                    word.column,
                    "this has an odd number of hex digits; write each byte as two",
                ));
            }
        });
        Ok(Some(word))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn parse(text: &str) -> Result<Vec<u8>, String> {
        let (mut hex, mut bytes) = (Hex::default(), vec![]);
        text.chars().chain(['\n']).try_for_each(|character| hex.push(character, &mut bytes)).map(|()| bytes)
    }

    #[test]
    fn takes_every_usual_spelling() {
        let spellings = [
            "01 a0 ff", "01A0FF", "01:a0:ff", "01-A0-FF", "01,a0,\r\nff", "01\ra0\u{a0}ff", "0x01a0ff",
            "{0x1, 0XA0, 0xff};", "0x010xa00xff", "\"\\x01\\xa0\\xff\"", "01h A0h FFH", "1h, 0A0h, 0FFh",
            "[01a0 ff]",
        ];
        for text in spellings {
            assert_eq!(parse(text), Ok(vec![0x01, 0xa0, 0xff]), "{text}");
        }
    }

    #[test]
    fn refuses_what_is_ambiguous_and_says_where() {
        let cases = [
            ("01 2 03", "line 1, column 4: this has an odd"),
            ("01\r\n02\r\n 345", "line 3, column 2: this has an odd"),
            ("0x123", "line 1, column 1: this has an odd"),
            ("1FFh", "line 1, column 1: this has an odd"),
            ("01 0x 02", "line 1, column 4: no digits"),
            ("01 0g", "line 1, column 5: 'g' is not"),
            ("10x20", "line 1, column 1: this has an odd"),
            ("01 \\n", "line 1, column 5: a backslash"),
            ("00000000: 0102", "line 1, column 1: this looks like a dump's address"),
        ];
        for (text, message) in cases {
            assert!(parse(text).is_err_and(|error| error.starts_with(message)), "{text}: {:?}", parse(text));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

        #[test]
        fn any_text_is_read_or_refused_in_bounded_memory(text in "([0-9a-fxXh\\\\ :,\r\n]|.){0,200}") {
            let (mut hex, mut bytes) = (Hex::default(), vec![]);
            for character in text.chars() {
                if hex.push(character, &mut bytes).is_err() {
                    break;
                }
                prop_assert!(hex.word.as_ref().is_none_or(|word| word.pending.len() < 4));
            }
            prop_assert!(bytes.len() <= text.len());
        }

        #[test]
        fn bytes_survive_any_mix_of_spellings(bytes: Vec<(u8, u8)>) {
            let spell = |(byte, style): &(u8, u8)| match style % 5 {
                0 => format!("{byte:02x} "),
                1 => format!("{byte:#X},"),
                2 => format!("\\x{byte:02x}\n"),
                3 => format!("{byte:03X}h;"),
                _ => format!("{byte:02X}:"),
            };
            prop_assert_eq!(parse(&bytes.iter().map(spell).collect::<String>()), Ok(bytes.iter().map(|(byte, _)| *byte).collect()));
        }
    }
}

//! Plain bytes in hex or in decimal, a character at a time.

use super::Refusal;

const SEPARATORS: &str = ",;:-{}[]()\"'\u{feff}";

pub fn is_separator(character: char) -> bool {
    character.is_whitespace() || SEPARATORS.contains(character)
}

/// A run of digits, with its `0x` or `\x`.
#[derive(Default)]
struct Word {
    column: usize,
    has_prefix: bool,
    follows_dot: bool,
    digits: usize,
    /// Digits not yet given out. The first three wait, since `0FFh` is one byte.
    pending: Vec<u8>,
    is_not_decimal: bool,
}

/// What the words so far have in common, where that allows another reading.
#[derive(Clone, Copy, Default)]
pub struct Shapes {
    pub words: u64,
    /// Those that could be a byte in decimal.
    pub decimal: u64,
    /// Those like `0x1234`.
    pub sixteen_bit: u64,
    pub has_dots: bool,
}

#[derive(Default)]
pub struct Hex {
    previous: char,
    word: Option<Word>,
    pub shapes: Shapes,
    /// The line leaves out leading zeros, so one digit is a byte.
    pub is_unpadded: bool,
}

impl Hex {
    /// Takes one character, and adds any bytes that it completes. Each line must end with a space.
    pub fn push(&mut self, character: char, column: usize, bytes: &mut Vec<u8>) -> Result<(), Refusal> {
        let previous = std::mem::replace(&mut self.previous, character);
        let refuse = |cause: &str| Err((column, cause.to_owned()));
        match character {
            'x' | 'X' if previous == '\\' => self.start(column - 1, true),
            _ if previous == '\\' => return refuse("a backslash must be followed by x and two hex digits"),
            _ if character.is_ascii_hexdigit() => self.digit(character, column, previous == '.', bytes),
            _ if previous == '.' => return refuse(MISPLACED_DOT),
            'x' | 'X' if previous == '0' => {
                // That 0 was this prefix's, not the last word's.
                let mut word = self.word.take().unwrap_or_default();
                word.pending.pop();
                word.digits = word.digits.saturating_sub(1);
                self.word = (word.digits > 0 || word.has_prefix || word.follows_dot).then_some(word);
                self.end(false, bytes)?;
                self.start(column - 1, true);
            }
            'h' | 'H' if self.word.as_ref().is_some_and(|word| !word.has_prefix) => self.end(true, bytes)?,
            '.' if self.word.as_ref().is_some_and(|word| word.digits == 2) => {
                self.shapes.has_dots = true;
                self.end(false, bytes)?;
            }
            '.' => return refuse(MISPLACED_DOT),
            _ if character == '\\' || is_separator(character) => self.end(false, bytes)?,
            _ => {
                return refuse(&format!(
                    "{character:?} is not a hex digit; remove it, or say with --match where the bytes are"
                ));
            }
        }
        Ok(())
    }

    fn start(&mut self, column: usize, has_prefix: bool) {
        self.word = Some(Word { column, has_prefix, is_not_decimal: has_prefix, ..Word::default() });
    }

    fn digit(&mut self, digit: char, column: usize, follows_dot: bool, bytes: &mut Vec<u8>) {
        let word = self.word.get_or_insert_with(|| Word { column, follows_dot, ..Word::default() });
        word.is_not_decimal |= !digit.is_ascii_digit() || word.pending.first() == Some(&0);
        word.digits += 1;
        word.pending.extend(digit.to_digit(16).map(|value| value as u8));
        if let [high, low, _, _] = word.pending[..] {
            bytes.push(16 * high + low);
            word.pending.drain(..2);
        }
    }

    fn end(&mut self, has_suffix: bool, bytes: &mut Vec<u8>) -> Result<(), Refusal> {
        let Some(word) = self.word.take() else { return Ok(()) };
        let is_decimal = !(word.is_not_decimal || has_suffix) && word.digits <= 3;
        let refuse = |cause: &str| Err((word.column, cause.to_owned()));
        bytes.push(match word.pending[..] {
            _ if word.follows_dot && word.digits != 2 => return refuse(MISPLACED_DOT),
            [high, low] => 16 * high + low,
            [0, high, low] if has_suffix && word.digits == 3 => 16 * high + low,
            [low] if word.digits == 1 && (word.has_prefix || has_suffix || self.is_unpadded) => low,
            [] => return refuse("no digits follow this prefix; write a byte like 0x0a"),
            _ if is_decimal && self.shapes.decimal == self.shapes.words => {
                return refuse(
                    "this has an odd number of hex digits; write each byte as two, or add --decimal",
                );
            }
            _ => return refuse("this has an odd number of hex digits; write each byte as two"),
        });
        self.shapes.words += 1;
        self.shapes.decimal += u64::from(is_decimal);
        self.shapes.sixteen_bit += u64::from(word.has_prefix && word.digits == 4);
        Ok(())
    }
}

const MISPLACED_DOT: &str =
    "a dot may stand only between bytes of two hex digits; remove any time, address or text column";

/// Numbers from 0 to 255.
#[derive(Default)]
pub struct Decimal(Option<u8>);

impl Decimal {
    /// As for [`Hex::push`].
    pub fn push(&mut self, character: char, column: usize, bytes: &mut Vec<u8>) -> Result<(), Refusal> {
        match character.to_digit(10) {
            Some(digit) => {
                let value = u8::try_from(10 * u32::from(self.0.unwrap_or(0)) + digit);
                self.0 = Some(
                    value.map_err(|_| (column, "this number is over 255, so it is not a byte".to_owned()))?,
                );
            }
            None if is_separator(character) && character != '-' => bytes.extend(self.0.take()),
            None => {
                return Err((
                    column,
                    format!(
                        "{character:?} is no part of a number from 0 to 255; for hex, leave out --decimal"
                    ),
                ));
            }
        }
        Ok(())
    }
}

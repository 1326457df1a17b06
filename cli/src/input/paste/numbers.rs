//! Bytes in hex or in decimal, a character at a time. All of one input must spell them in one way.

use super::Refusal;

const SEPARATORS: &str = ",;:-.{}[]()<>\"'";
const LONGEST_GAP: usize = 16;

/// How much a shape says about its numbers.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Digits {
    /// Each byte has two.
    #[default]
    Paired,
    /// The tool leaves out leading zeros.
    Unpadded,
    /// A number with no `0x` is decimal, as in a program.
    Prefixed,
    /// The user has picked them out, so whatever stands between them is no label.
    Picked,
}

/// A run of digits, with its mark: `0x`, `\x`, `$` or `h`.
#[derive(Default)]
struct Word {
    column: usize,
    mark: &'static str,
    digits: usize,
    /// Digits not yet given out. The first three wait, since `0FFh` is one byte.
    pending: Vec<u8>,
    has_letter: bool,
}

impl Word {
    fn could_count(&self, neighbour: &Self) -> bool {
        !self.has_letter && self.digits > 2 && self.digits != neighbour.digits
    }
}

#[derive(Default)]
pub struct Numbers {
    is_decimal: bool,
    pub digits: Digits,
    previous: char,
    word: Option<Word>,
    /// On this line: the latest word, how many there have been, the punctuation since, and whether the latest could be a counter.
    latest: Option<Word>,
    on_line: usize,
    gap: String,
    may_end_in_counter: bool,
    /// The input's spelling, as far as it has shown one.
    mark: Option<&'static str>,
    separator: Option<String>,
    is_padded: Option<bool>,
    words: u64,
    /// The words that could be a byte in decimal, and those like `0x1234`.
    decimal_words: u64,
    wide_words: u64,
    /// There are commas or brackets, as programs print round decimal numbers.
    is_list: bool,
}

impl Numbers {
    pub fn new(is_decimal: bool) -> Self {
        Self { is_decimal, ..Self::default() }
    }

    /// Takes one character, and adds any bytes that it completes.
    pub fn push(&mut self, character: char, column: usize, bytes: &mut Vec<u8>) -> Result<(), Refusal> {
        let previous = std::mem::replace(&mut self.previous, character);
        let refuse = |cause: &str| Err((column, cause.to_owned()));
        match character {
            'x' | 'X' if previous == '\\' => self.start(column - 1, "\\x"),
            _ if previous == '\\' => return refuse("a backslash must be followed by x and two hex digits"),
            _ if character.is_digit(if self.is_decimal { 10 } else { 16 }) => {
                self.digit(character, column, bytes)
            }
            // An arrow gives a direction, and two dots stand for bytes that were left out.
            _ if (previous == '<' && !character.is_alphanumeric())
                || (character == '>' && self.word.is_none()) =>
            {
                return refuse("an arrow is no part of the bytes");
            }
            '.' if previous == '.' => return refuse("the bytes are cut short here; print them all"),
            _ if self.is_decimal && (character.is_alphanumeric() || "-.$\\".contains(character)) => {
                return refuse(&format!(
                    "{character:?} is no part of a number from 0 to 255; for hex, leave out --decimal"
                ));
            }
            'x' | 'X' if previous == '0' => {
                // That 0 was this prefix's, not the last word's.
                let mut word = self.word.take().unwrap_or_default();
                word.pending.pop();
                word.digits = word.digits.saturating_sub(1);
                self.word = (word.digits > 0 || !word.mark.is_empty()).then_some(word);
                self.end_word(bytes)?;
                self.start(column - 1, "0x");
            }
            'h' | 'H' if self.word.as_ref().is_some_and(|word| word.mark.is_empty()) => {
                self.word.iter_mut().for_each(|word| word.mark = "h");
                self.end_word(bytes)?;
            }
            '$' => {
                self.end_word(bytes)?;
                self.start(column, "$");
            }
            _ if character == '\\' || character.is_whitespace() => self.end_word(bytes)?,
            _ if SEPARATORS.contains(character) => {
                self.end_word(bytes)?;
                self.is_list |= ",[{(".contains(character);
                self.gap.extend((self.gap.len() < LONGEST_GAP).then_some(character));
            }
            _ => return refuse(&format!("{character:?} is not a hex digit")),
        }
        Ok(())
    }

    /// A space must have come first.
    pub fn end_line(&mut self) -> Result<(), Refusal> {
        self.gap.clear();
        self.on_line = 0;
        match self.latest.take().filter(|_| std::mem::take(&mut self.may_end_in_counter)) {
            Some(word) => Err((word.column, COUNTER.to_owned())),
            None => Ok(()),
        }
    }

    fn start(&mut self, column: usize, mark: &'static str) {
        self.word = Some(Word { column, mark, ..Word::default() });
    }

    fn digit(&mut self, digit: char, column: usize, bytes: &mut Vec<u8>) {
        let word = self.word.get_or_insert_with(|| Word { column, ..Word::default() });
        word.has_letter |= !digit.is_ascii_digit();
        word.digits += 1;
        word.pending.extend(digit.to_digit(16).filter(|_| word.pending.len() < 4).map(|value| value as u8));
        if let ([high, low, _, _], false) = (&word.pending[..], self.is_decimal) {
            bytes.push(16 * high + low);
            word.pending.drain(..2);
        }
    }

    fn end_word(&mut self, bytes: &mut Vec<u8>) -> Result<(), Refusal> {
        let Some(word) = self.word.take() else { return Ok(()) };
        let could_be_decimal = word.mark.is_empty()
            && !word.has_letter
            && (word.digits == 1 || (word.digits <= 3 && word.pending[0] != 0));
        self.words += 1;
        self.decimal_words += u64::from(could_be_decimal);
        self.wide_words += u64::from(!word.mark.is_empty() && word.digits == 4);
        let byte = self.last_byte(&word).and_then(|byte| self.hold_to_spelling(&word).map(|()| byte));
        bytes.push(byte.map_err(|cause| (word.column, cause.to_owned()))?);
        self.gap.clear();
        (self.latest, self.on_line) = (Some(word), self.on_line + 1);
        Ok(())
    }

    fn last_byte(&self, word: &Word) -> Result<u8, &'static str> {
        let may_be_alone = !word.mark.is_empty() || matches!(self.digits, Digits::Unpadded | Digits::Picked);
        match word.pending[..] {
            _ if self.is_decimal => {
                let value = word.pending.iter().fold(0, |value, digit| 10 * value + u32::from(*digit));
                u8::try_from(value)
                    .ok()
                    .filter(|_| word.digits <= 3)
                    .ok_or("this number is over 255, so it is not a byte")
            }
            _ if self.digits == Digits::Prefixed && word.mark.is_empty() => Err(
                "in a program this number is decimal; write every byte with 0x, or none and add --decimal",
            ),
            [high, low] => Ok(16 * high + low),
            [0, high, low] if word.mark == "h" && word.digits == 3 => Ok(16 * high + low),
            [low] if word.digits == 1 && may_be_alone => Ok(low),
            [] => Err("no digits follow this prefix; write a byte like 0x0a"),
            _ if self.decimal_words == self.words => {
                Err("this has an odd number of hex digits; write each byte as two, or add --decimal")
            }
            _ => Err("this has an odd number of hex digits; write each byte as two"),
        }
    }

    fn hold_to_spelling(&mut self, word: &Word) -> Result<(), &'static str> {
        if *self.mark.get_or_insert(word.mark) != word.mark {
            return Err("this byte has another prefix than those before it; write them all in one way");
        } else if !word.mark.is_empty() {
            return Ok(());
        }
        let shows_padding =
            !self.is_decimal && (word.digits == 1 || (word.digits == 2 && word.pending[0] == 0));
        if shows_padding && *self.is_padded.get_or_insert(word.digits == 2) != (word.digits == 2) {
            return Err("some bytes have a leading zero and others lack it; write each as two digits");
        }
        let Some(latest) = self.latest.as_ref().filter(|_| self.digits != Digits::Picked) else {
            return Ok(());
        };
        if *self.separator.get_or_insert_with(|| self.gap.clone()) != self.gap {
            return Err("this byte has another separator than those before it; write them all in one way");
        }
        let is_uneven = !self.gap.is_empty() && latest.digits.div_ceil(2) != word.digits.div_ceil(2);
        self.may_end_in_counter = !self.is_decimal && word.could_count(latest) && word.digits > latest.digits;
        match !self.is_decimal && (is_uneven || (self.on_line == 1 && latest.could_count(word))) {
            true => Err(COUNTER),
            false => Ok(()),
        }
    }

    /// Nothing so far says whether these are hex or decimal, and their spelling suits both.
    pub fn is_radix_in_doubt(&self) -> bool {
        self.could_be_decimal()
            && (self.is_list || self.digits == Digits::Unpadded || self.is_padded == Some(false))
    }

    fn could_be_decimal(&self) -> bool {
        !self.is_decimal && self.words > 1 && self.decimal_words == self.words
    }

    /// Another meaning that the whole input could have.
    pub fn warning(&self) -> Option<&'static str> {
        if self.could_be_decimal() {
            return Some(
                "every number has only decimal digits, but was read as hex; if they are decimal, add --decimal",
            );
        }
        (self.words > 1 && self.wide_words == self.words).then_some(
            "each 16-bit word was read high byte first; if the low byte is sent first, write the bytes one by one",
        )
    }
}

const COUNTER: &str =
    "the numbers here differ in width, so one could be a time or a counter; write each byte by itself";

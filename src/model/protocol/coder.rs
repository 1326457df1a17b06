//! Writes bytes in a line code, and reads them back.

use super::line_code::{COBS_BLOCK, LineCode, SLIP_END, SLIP_ESC};

/// What a character stands for.
#[derive(Clone, Copy)]
pub(super) struct Token {
    /// A byte of data, or the reason why it is none.
    pub byte: Result<u8, &'static str>,
    /// It acts as an opener or a closer, if it is one.
    pub is_control: bool,
    /// It is data, but was not written as the code demands.
    pub blemish: Option<&'static str>,
}

impl Token {
    pub fn plain(character: u8) -> Self {
        Self { byte: Ok(character), is_control: true, blemish: None }
    }

    fn data(byte: u8) -> Self {
        Self { is_control: false, ..Self::plain(byte) }
    }

    fn control(why_not_data: &'static str) -> Self {
        Self { byte: Err(why_not_data), ..Self::plain(0) }
    }
}

pub(super) const NOT_HEX: &str = "a character is not a hex digit";
const BAD_ESCAPE: &str = "an escape is followed by a byte that it cannot escape";
const EARLY_END: &str = "the frame ends before its length";

/// Each character's value as a hex digit. A processor cannot predict whether a letter comes next, so a table is faster than a test.
static DIGITS: [Option<u8>; 256] = {
    let (mut digits, mut character) = ([None; 256], 0u8);
    while character.is_ascii() {
        if let Some(value) = (character as char).to_digit(16) {
            digits[character as usize] = Some(value as u8);
        }
        character += 1;
    }
    digits
};

pub(super) fn hex_pair(pair: [u8; 2]) -> Option<u8> {
    let [high, low] = pair.map(|digit| DIGITS[usize::from(digit)]);
    Some(16 * high? + low?)
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Decoder {
    /// A high digit or an escape, which waits for the character after it.
    pub earlier: Option<u8>,
    /// The bytes left in a block of COBS, and whether a zero follows it if the frame goes on.
    left: u8,
    owes_zero: bool,
}

impl Decoder {
    /// What would be wrong if the coded fields ended here.
    pub fn unfinished(&self, code: &LineCode) -> Option<&'static str> {
        match code {
            LineCode::Hex => self.earlier.map(|_| "the count of hex digits is odd"),
            LineCode::Slip => self.earlier.map(|_| BAD_ESCAPE),
            LineCode::Cobs => (self.left > 0).then_some("the last block is cut short"),
            _ => None,
        }
    }

    /// Gives nothing for a character that stands for nothing by itself.
    #[inline(always)]
    pub fn take(&mut self, code: &LineCode, fillers: &[u8], character: u8) -> Option<Token> {
        let earlier = self.earlier.take();
        let is_first_of_two = if *code == LineCode::Hex {
            DIGITS[usize::from(character)].is_some()
        } else {
            code.escape() == Some(character)
        };
        if earlier.is_none() && is_first_of_two {
            self.earlier = Some(character);
            return None;
        }
        match (code, earlier) {
            (LineCode::Hex, _) => Some(
                earlier
                    .and_then(|high| hex_pair([high, character]))
                    .map_or(Token::control(NOT_HEX), Token::data),
            ),
            (LineCode::Doubled { escape }, Some(_)) if character != *escape => {
                (!fillers.contains(&character)).then_some(Token::control(BAD_ESCAPE))
            }
            (LineCode::Doubled { .. }, _) => Some(Token::data(character)),
            // With nothing XORed in, an escape is followed by the very byte that it disarms.
            (LineCode::Escaped { xor, .. }, Some(_)) => {
                Some(Token { is_control: *xor != 0, ..Token::plain(character ^ xor) })
            }
            (LineCode::Cobs, _) if character == 0 => Some(Token::control(EARLY_END)),
            (LineCode::Cobs, _) if self.left > 0 => {
                self.left -= 1;
                Some(Token::data(character))
            }
            (LineCode::Cobs, _) => {
                self.left = character - 1;
                std::mem::replace(&mut self.owes_zero, usize::from(self.left) < COBS_BLOCK)
                    .then_some(Token::data(0))
            }
            (LineCode::Slip, _) if character == SLIP_END[0] => Some(Token::control(EARLY_END)),
            (LineCode::Slip, Some(_)) => {
                Some(match [SLIP_END, SLIP_ESC].into_iter().find(|pair| pair[1] == character) {
                    Some([byte, _]) => Token::data(byte),
                    None => Token { blemish: Some(BAD_ESCAPE), ..Token::data(character) },
                })
            }
            _ => (!fillers.contains(&character)).then_some(Token::plain(character)),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Encoder {
    /// A block of COBS, which cannot go until its length is known.
    block: Option<Vec<u8>>,
}

impl Encoder {
    pub fn write(&mut self, code: &LineCode, byte: u8, line: &mut Vec<u8>) {
        match code {
            LineCode::Hex => {
                line.extend([byte >> 4, byte & 0xf].map(|digit| b"0123456789ABCDEF"[usize::from(digit)]))
            }
            LineCode::Doubled { escape } if byte == *escape => line.extend([byte, byte]),
            LineCode::Escaped { escape, xor, bytes } if byte == *escape || bytes.contains(&byte) => {
                line.extend([*escape, byte ^ xor])
            }
            LineCode::Slip if byte == SLIP_END[0] => line.extend([SLIP_ESC[0], SLIP_END[1]]),
            LineCode::Slip if byte == SLIP_ESC[0] => line.extend(SLIP_ESC),
            LineCode::Cobs => {
                if self.block.as_ref().is_some_and(|block| block.len() == COBS_BLOCK) {
                    self.flush(line);
                }
                self.block.get_or_insert_default().extend((byte != 0).then_some(byte));
                if byte == 0 {
                    self.flush(line);
                    self.block = Some(vec![]);
                }
            }
            _ => line.push(byte),
        }
    }

    /// The coded fields are over. Even if they had no byte, COBS has a block for them.
    pub fn end(&mut self, code: &LineCode) {
        if *code == LineCode::Cobs {
            self.block.get_or_insert_default();
        }
    }

    /// Writes a byte that is not coded.
    pub fn write_raw(&mut self, byte: u8, line: &mut Vec<u8>) {
        self.flush(line);
        line.push(byte);
    }

    fn flush(&mut self, line: &mut Vec<u8>) {
        if let Some(block) = self.block.take() {
            line.push(block.len() as u8 + 1);
            line.extend(block);
        }
    }
}

//! Checks on bit strings of any width, as the textbooks work them. The first bit is the highest.

use crate::Error;
use bitvec::prelude::{BitSlice, BitVec};

/// Divides `message`, with zeros appended, by `divisor` modulo 2 and gives the remainder.
///
/// `show` sees each subtraction: its position, and the dividend after it.
///
/// # Errors
/// If the divisor is shorter than two bits or starts with 0.
pub fn crc(
    message: &BitSlice,
    divisor: &BitSlice,
    mut show: impl FnMut(usize, &BitSlice),
) -> Result<BitVec, Error> {
    if divisor.len() < 2 || !divisor[0] {
        return Err(Error::new("a divisor needs two bits or more and starts with 1, like 1101"));
    }
    let mut dividend = message.to_bitvec();
    dividend.resize(message.len() + divisor.len() - 1, false);
    for position in 0..message.len() {
        if dividend[position] {
            dividend[position..position + divisor.len()] ^= divisor;
            show(position, &dividend);
        }
    }
    Ok(dividend.split_off(message.len()))
}

/// The XOR of `width`-bit words. A short last word is padded with zeros.
///
/// # Errors
/// If `width` is 0.
pub fn xor(message: &BitSlice, width: usize) -> Result<BitVec, Error> {
    Ok(words(message, width)?.fold(BitVec::repeat(false, width), |columns, word| columns ^ word))
}

/// The inverse of the one's-complement sum of `width`-bit words. A short last word is padded with
/// zeros. `show` sees each word, and the sum after it.
///
/// # Errors
/// If `width` is 0.
pub fn ones_complement(
    message: &BitSlice,
    width: usize,
    mut show: impl FnMut(&BitSlice, &BitSlice),
) -> Result<BitVec, Error> {
    let nothing = BitVec::repeat(false, width);
    let mut sum = nothing.clone();
    for word in words(message, width)? {
        let carry = add(&mut sum, &word, false);
        add(&mut sum, &nothing, carry);
        show(&word, &sum);
    }
    Ok(!sum)
}

fn words(message: &BitSlice, width: usize) -> Result<impl Iterator<Item = BitVec>, Error> {
    if width == 0 {
        return Err(Error::new("a word needs at least one bit"));
    }
    Ok(message.chunks(width).map(move |word| {
        let mut word = word.to_bitvec();
        word.resize(width, false);
        word
    }))
}

/// Returns the carry out.
fn add(sum: &mut BitSlice, word: &BitSlice, mut carry: bool) -> bool {
    for bit in (0..sum.len()).rev() {
        let ones = u8::from(sum[bit]) + u8::from(word[bit]) + u8::from(carry);
        sum.set(bit, ones % 2 == 1);
        carry = ones > 1;
    }
    carry
}

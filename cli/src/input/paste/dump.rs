//! Dumps: on each line an address, bytes, and perhaps the same bytes as text.

use super::pieces::{Piece, Pieces};

/// The most bytes that a `*` may stand for.
const LONGEST_REPEAT: u64 = 1_000_000_000;

const UNKNOWN_ORDER: &str =
    "these are words of unknown byte order; dump single bytes, with `hexdump -C` or `od -t x1`";

const NOT_PAIRS: &str =
    "this dump's bytes are not pairs of hex digits; dump them with `hexdump -C` or `od -t x1`";

fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// A line's first word as an address's digits, whether a colon follows them, and the rest of the line.
fn split_address(line: &str) -> Option<(&str, bool, &str)> {
    let line = line.trim_start();
    let (word, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
    let digits = word.trim_end_matches(':').trim_start_matches("0x").trim_end_matches(['h', 'H']);
    (is_hex(digits) && digits.len() <= 16).then_some((digits, word.ends_with(':'), rest))
}

/// The bytes of a line with no address, if it ends in their text. That could pass for more bytes.
pub fn before_text_column(line: &str) -> Option<Vec<u8>> {
    let columns = (line.len() < 256 && line.trim().contains("  ")).then(|| Columns::of(line).ok())??;
    columns.has_text.then_some(columns.bytes)
}

/// Whether a line begins a dump.
pub fn begins(line: &str) -> bool {
    let Some((digits, has_colon, rest)) = split_address(line).filter(|(_, _, rest)| !rest.trim().is_empty())
    else {
        return false;
    };
    if has_colon {
        return digits.len() >= 4
            && !rest.split_whitespace().next().is_some_and(|next| next.contains(':'))
            && Columns::of(rest).err().is_none_or(|cause| cause != NOT_PAIRS);
    }
    let widths: Vec<usize> = rest.split_whitespace().take_while(|word| is_hex(word)).map(str::len).collect();
    if digits.len() < 4 || widths.is_empty() {
        return false;
    }
    let (is_round, is_set_off) = (digits.ends_with('0'), rest.starts_with("  ") || rest.starts_with('\t'));
    let is_low = digits.starts_with("000") && (digits.len() >= 6 || is_round);
    let is_uniform = widths[..widths.len() - 1].iter().all(|width| *width == widths[0]);
    let stands_out = is_uniform && widths[0] < digits.len();
    let is_whole_line = digits.starts_with('0') && widths.len() == 16;
    (is_low && is_set_off && !rest.trim().contains("  "))
        || (stands_out && (is_low || (is_round && (is_set_off || is_whole_line))))
        || (digits.len() % 2 == 1 && digits.starts_with('0'))
        || (Columns::of(rest).is_ok_and(|columns| columns.has_text) && widths[0] <= digits.len())
}

/// A line's bytes.
#[derive(Default)]
struct Columns {
    bytes: Vec<u8>,
    has_text: bool,
}

impl Columns {
    /// The text can itself look like hex, so each gap is tried as the end of the bytes.
    fn of(line: &str) -> Result<Self, String> {
        let (mut groups, mut rest) = (Vec::<Vec<u8>>::new(), line);
        let (mut is_set_off, mut widest_gap, mut narrowest_gap) = (false, 0, usize::MAX);
        loop {
            let text = rest.trim_start();
            let gap = rest[..rest.len() - text.len()].replace('\t', "  ").chars().count();
            if !groups.is_empty() && !text.is_empty() {
                (is_set_off, widest_gap, narrowest_gap) =
                    (is_set_off || gap >= 2, widest_gap.max(gap), narrowest_gap.min(gap));
                let agrees =
                    |bytes: Vec<u8>| (gap >= 2 || text.starts_with(['|', '>', ';'])) && shows(text, &bytes);
                let swapped: Vec<u8> = groups.iter().flat_map(|group| group.iter().rev().copied()).collect();
                if agrees(groups.concat()) {
                    let is_in_doubt = swapped != groups.concat()
                        && agrees(swapped)
                        && (groups[0].len() > 2 || (text.starts_with('>') && text.trim_end().ends_with('<')));
                    return if is_in_doubt {
                        Err(UNKNOWN_ORDER.into())
                    } else {
                        Ok(Self { bytes: groups.concat(), has_text: true })
                    };
                } else if agrees(swapped) {
                    return Err(UNKNOWN_ORDER.into());
                }
            }
            let (word, after) = text
                .split_at(text.find(|each: char| each.is_whitespace() || each == '-').unwrap_or(text.len()));
            // Wide groups have no wider gap among them, so what follows one is text.
            let fits = groups.last().is_none_or(|last| {
                last.len() == groups[0].len() && word.len() <= 2 * last.len() && (last.len() == 1 || gap < 2)
            });
            if !(is_hex(word) && word.len() % 2 == 0 && fits) {
                rest = text;
                break;
            }
            groups.push(
                (0..word.len())
                    .step_by(2)
                    .filter_map(|at| u8::from_str_radix(&word[at..at + 2], 16).ok())
                    .collect(),
            );
            rest = after.strip_prefix('-').unwrap_or(after);
        }
        match groups.first().map(Vec::len) {
            Some(1) if rest.is_empty() && widest_gap <= 2 && (narrowest_gap < 2 || groups.len() < 3) => {
                Ok(Self { bytes: groups.concat(), has_text: false })
            }
            // Spaces leave no text to see, and are the same in any order.
            Some(2..) if rest.is_empty() && groups.iter().flatten().all(|byte| *byte == b' ') => {
                Ok(Self { bytes: groups.concat(), has_text: false })
            }
            Some(2..) if rest.is_empty() && widest_gap <= 2 => Err(UNKNOWN_ORDER.into()),
            Some(width) if is_set_off && (narrowest_gap < 2 || width > 1) => {
                Err("the text column does not agree with the bytes; dump them again, or remove that column"
                    .into())
            }
            _ => Err(NOT_PAIRS.into()),
        }
    }
}

/// Whether `text` is how a dump would show `bytes`.
fn shows(text: &str, bytes: &[u8]) -> bool {
    let text = text.trim_end();
    let unframed = [("|", "|"), (">", "<"), ("; ", ""), ("", "")]
        .into_iter()
        .filter_map(|(left, right)| text.strip_prefix(left)?.strip_suffix(right));
    let same = |(shown, byte): (&char, &u8)| match *byte {
        b'!'..=b'~' => *shown == char::from(*byte),
        _ => !shown.is_ascii_graphic() || *shown == '.',
    };
    unframed.into_iter().any(|text| {
        let shown: Vec<char> = text.chars().collect();
        // Spaces at either end may have been trimmed, and Wireshark may put one in the middle.
        let trimmed = bytes.iter().take_while(|byte| **byte == b' ').count();
        (0..=trimmed).any(|lost| {
            let (bytes, middle) = (&bytes[lost..], 8usize.saturating_sub(lost));
            let joined =
                (shown.get(middle) == Some(&' ')).then(|| [&shown[..middle], &shown[middle + 1..]].concat());
            [Some(shown.clone()), joined].into_iter().flatten().any(|shown| {
                let padding = shown.get(bytes.len()..).unwrap_or_default();
                shown.iter().zip(bytes).all(same)
                    && padding.iter().all(|each| *each == ' ')
                    && bytes.iter().skip(shown.len()).all(|byte| *byte == b' ')
            })
        })
    })
}

pub struct Dump {
    lines: u64,
    indent: usize,
    /// Each radix that the addresses may be in, with the address that is due in it.
    due: Vec<(u32, u64)>,
    latest: Vec<u8>,
    widest: usize,
    is_repeating: bool,
    /// A short line or a closing address has come, so another dump may start.
    may_restart: bool,
}

impl Dump {
    pub fn new(first_line: &str) -> Self {
        let indent = first_line.len() - first_line.trim_start().len();
        Self {
            lines: 0,
            indent,
            due: vec![],
            latest: vec![],
            widest: 0,
            is_repeating: false,
            may_restart: true,
        }
    }

    /// A blank line has come between two dumps.
    pub fn interrupt(&mut self) {
        self.may_restart = true;
    }

    pub fn line(&mut self, line: &str, pieces: &mut Pieces) -> Result<(), String> {
        if line.trim() == "*" && !self.latest.is_empty() {
            self.is_repeating = true;
            return Ok(());
        }
        let (digits, _, rest) = split_address(line).ok_or("this line of a dump has no address")?;
        let in_radix = |radix: u32| u64::from_str_radix(digits, radix).ok();
        let is_zero = in_radix(16) == Some(0);
        if self.due.is_empty() || (is_zero && (self.may_restart || self.lines == 1) && !self.is_repeating) {
            if line.len() - line.trim_start().len() > self.indent + 1
                || line.len() - line.trim_start().len() + 1 < self.indent
            {
                return Err("this dump holds both directions, one of them indented; save one of them".into());
            }
            pieces.push(Piece::Break);
            self.lines = 0;
            self.due = [16, 8, 10].into_iter().filter_map(|radix| Some((radix, in_radix(radix)?))).collect();
        }
        self.catch_up(digits, pieces)?;
        let columns = if rest.trim().is_empty() { Columns::default() } else { Columns::of(rest)? };
        (self.latest, self.lines) = (columns.bytes, self.lines + 1);
        self.widest = self.widest.max(self.latest.len());
        self.may_restart = self.latest.len() < self.widest.max(16);
        self.due.iter_mut().for_each(|(_, due)| *due = due.saturating_add(self.latest.len() as u64));
        pieces.bytes().extend(&self.latest);
        pieces.push(Piece::Wrap);
        Ok(())
    }

    /// Holds an address against the bytes before it, and fills in what any `*` left out.
    fn catch_up(&mut self, digits: &str, pieces: &mut Pieces) -> Result<(), String> {
        let (is_repeating, length) = (std::mem::take(&mut self.is_repeating), self.latest.len() as u64);
        let skipped = |(radix, due): &(u32, u64)| {
            let skipped = u64::from_str_radix(digits, *radix).ok()?.checked_sub(*due)?;
            (if is_repeating { skipped > 0 && skipped % length == 0 } else { skipped == 0 })
                .then_some((*radix, *due, skipped))
        };
        let mut readings: Vec<(u32, u64, u64)> = self.due.iter().filter_map(skipped).collect();
        let Some(&(_, _, skipped)) = readings.first() else {
            return Err(format!(
                "the address {digits} does not follow from the bytes before it; a line is missing, repeated or cut"
            ));
        };
        // Seven digits are octal from od, and hex from BSD's hexdump. Any other width is hex if it can be.
        if digits.len() == 7 && readings.iter().any(|reading| reading.2 != skipped) {
            return Err("the * before this could stand for several lengths, as the addresses may be octal or hex; dump again with -v".into());
        }
        if skipped > LONGEST_REPEAT {
            return Err(
                "the * before this stands for over 1 GB; check the address, or give the raw file".into()
            );
        }
        readings.retain(|reading| reading.2 == skipped);
        self.due = readings.into_iter().map(|(radix, due, _)| (radix, due + skipped)).collect();
        if is_repeating {
            pieces.push(Piece::Repeat(self.latest.clone(), skipped / length));
        }
        Ok(())
    }

    pub fn end(&self) -> Result<(), String> {
        match self.is_repeating {
            true => {
                Err("the dump ends with a *, so its length is not known; paste its closing address too"
                    .into())
            }
            false => Ok(()),
        }
    }
}

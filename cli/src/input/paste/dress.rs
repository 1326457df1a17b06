//! Bytes that all wear the same prefix, brackets or separator, such as `<11><03>` or `$01, $0A`, are one run.

use super::hex::is_separator;
use std::borrow::Cow;
use std::ops::Range;

/// Each pair of hex digits that stands alone, with any `0x`, `\x` or `h`.
fn pairs(line: &str) -> Vec<Range<usize>> {
    let (mut pairs, mut end) = (vec![], 0);
    for digits in line.as_bytes().chunk_by(|one, next| one.is_ascii_hexdigit() == next.is_ascii_hexdigit()) {
        let start = end;
        end += digits.len();
        // In `16#0A` the 16 is the radix.
        if digits.len() == 2 && digits[0].is_ascii_hexdigit() && !line[start..].starts_with("16#") {
            let has_prefix = ["0x", "0X", "\\x"].iter().any(|prefix| line[..start].ends_with(prefix));
            let has_suffix = line[end..].starts_with(['h', 'H'])
                && !line[end + 1..].starts_with(|next: char| next.is_alphanumeric());
            let earliest = pairs.last().map_or(0, |last: &Range<usize>| last.end);
            pairs.push((start - 2 * usize::from(has_prefix)).max(earliest)..end + usize::from(has_suffix));
        }
    }
    pairs
}

/// It holds no more than the usual separators, and bytes that lack their leading zeros.
fn is_plain(gap: &str) -> bool {
    let is_usual = |each: char| is_separator(each) || each.is_ascii_hexdigit();
    gap == "." || gap.split("0x").all(|part| part.chars().all(is_usual))
}

fn in_common(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> usize {
    one.zip(other).take_while(|(one, other)| one == other).map(|(each, _)| each.len_utf8()).sum()
}

/// If `bytes`, which all have `gap` between them, are dressed in it: the place of them and their dress.
fn dressed(line: &str, bytes: &[Range<usize>], gap: &str) -> Option<Range<usize>> {
    let (start, end) = (bytes[0].start, bytes[bytes.len() - 1].end);
    let lead = &line[start - in_common(line[..start].chars().rev(), gap.chars().rev())..start];
    let trail = &line[end..end + in_common(line[end..].chars(), gap.chars())];
    let (lead, trail) = (lead.trim_start(), trail.trim_end());
    let whole = start - lead.len()..end + trail.len();
    let letters = |text: &str| text.matches(char::is_alphanumeric).count();
    let is_whole_line = letters(&line[..whole.start]) + letters(&line[whole.end..]) == 0;
    let is_like_hex =
        |at: &Range<usize>| line[at.clone()].parse::<u8>().is_err() || line[at.start..].starts_with('0');
    let has_lead = !lead.is_empty() && !line[..whole.start].ends_with(char::is_alphanumeric);
    // With nothing of its own before the first, these could be a date, a path, a ratio or a range.
    let is_clear = match (bytes.len(), bytes.iter().any(is_like_hex)) {
        (count, _) if has_lead && (count > 2 || !lead.chars().all(is_separator)) => true,
        (3, _) if gap == "/" && bytes.iter().all(|at| line[at.clone()].parse::<u8>().is_ok()) => false,
        (3.., true) => true,
        (3.., false) | (2, true) => is_whole_line,
        _ => false,
    };
    (is_clear && letters(lead) + letters(trail) >= letters(gap)).then_some(whole)
}

/// The line with spaces between such bytes, and `edge` for what the first and the last wear outside. Nothing moves.
pub fn undressed(line: &str, edge: char) -> Cow<'_, str> {
    if line.chars().all(|each| each.is_ascii_hexdigit() || is_separator(each)) {
        return Cow::Borrowed(line);
    }
    let (pairs, mut plain, mut from) = (pairs(line), Cow::Borrowed(line), 0);
    let gap = |after: usize| &line[pairs[after].end..pairs[after + 1].start];
    while from + 1 < pairs.len() {
        let alike = (from..pairs.len() - 1).take_while(|after| gap(*after) == gap(from)).count();
        let (bytes, is_plain) = (&pairs[from..=from + alike], is_plain(gap(from)));
        let Some(whole) = (!is_plain).then(|| dressed(line, bytes, gap(from))).flatten() else {
            from += alike;
            continue;
        };
        let mut fill = |place: Range<usize>, filler: char| {
            plain.to_mut().replace_range(place.clone(), &filler.to_string().repeat(place.len()))
        };
        fill(whole.start..bytes[0].start, edge);
        bytes.windows(2).for_each(|pair| fill(pair[0].end..pair[1].start, ' '));
        fill(bytes[alike].end..whole.end, edge);
        from += alike + 1;
    }
    plain
}

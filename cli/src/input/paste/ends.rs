//! The first and the last numbers of a stretch, which may be written unlike the rest.

use super::aside::{Aside, Role, counts};
use super::label;
use super::run::{self, usual_separator};
use super::words::{Kind, Word};
use std::ops::Range;

/// What sets a word apart from its neighbours.
#[derive(Clone, Copy, PartialEq)]
enum Apart {
    Brackets,
    Prefix,
    Separator,
    Width,
    Gap,
}

/// The first or the last word of a stretch, and the others.
struct End<'a> {
    word: &'a Word<'a>,
    is_first: bool,
    rest: &'a [Word<'a>],
    /// Of the word and its neighbour, the one whose gap lies between them.
    between: &'a Word<'a>,
    neighbour: &'a Word<'a>,
    is_decimal: bool,
}

impl<'a> End<'a> {
    fn of(own: &'a [Word<'a>], is_first: bool, is_decimal: bool) -> Self {
        let last = own.len() - 1;
        let (at, next, rest) = if is_first { (0, 1, &own[1..]) } else { (last, last - 1, &own[..last]) };
        Self {
            word: &own[at],
            is_first,
            rest,
            between: &own[at.max(next)],
            neighbour: &own[next],
            is_decimal,
        }
    }

    fn could_be_bytes(&self) -> bool {
        if self.is_decimal { self.word.kind == Kind::Narrow } else { self.word.is_whole_bytes() }
    }

    fn has_own_separator(&self) -> bool {
        let separator = self.between.separator();
        match self.rest {
            [_] => {
                ![" ", ","].contains(&separator)
                    && self.word.is_decimal()
                    && (label::ends_before(self.between) || self.is_the_lesser())
            }
            rest => {
                let body =
                    &rest[self.more_numbers(|next| next.separator() == separator).min(rest.len() - 2)..];
                body[1..].iter().all(|other| other.separator() != separator)
            }
        }
    }

    /// A table may have a column or two more before its bytes. Counts those whose next word `is_parted` from them.
    fn more_numbers(&self, is_parted: impl Fn(&Word) -> bool) -> usize {
        let pairs = self.rest.windows(2).take(2).filter(|_| self.is_first && self.word.is_plain_number());
        pairs.take_while(|pair| pair[0].is_plain_number() && is_parted(&pair[1])).count()
    }

    /// Of two words, the narrower may be the label of the other.
    fn is_the_lesser(&self) -> bool {
        self.word.text.len() < self.neighbour.text.len() || self.word.kind == Kind::Flawed
    }

    /// The rest is regular, beyond a number or two more, and this word has another width.
    fn has_own_width(&self) -> bool {
        let (word, is_long) = (self.word, self.word.text.len() >= 6);
        let differs_from = |body: &[Word]| {
            let is_regular = body.iter().all(|other| {
                other.kind == body[0].kind
                    && (other.kind == Kind::Narrow || other.text.len() == body[0].text.len())
            });
            let differs = match (word.kind == body[0].kind, self.between.separator() == ",") {
                // A dump's last group may be short.
                _ if !self.is_first && body.len() > 1 && word.text.len() < body[0].text.len() => false,
                (false, _) => true,
                (true, _) if word.kind != Kind::Wide || body.len() > 1 => false,
                (true, _) if word.text.starts_with('0') && !(is_long && word.text.starts_with("00")) => false,
                (true, true) => is_long || word.text.len() != body[0].text.len(),
                (true, false) => (self.is_first || is_long) && word.text.len() != body[0].text.len(),
            };
            let is_enough =
                body.len() >= 3 || (body.len() == 1 && body[0].text.len() >= 8) || (self.is_first && is_long);
            is_regular && differs && is_enough
        };
        (0..=self.more_numbers(|_| true)).any(|skipped| differs_from(&self.rest[skipped..]))
    }

    fn has_own_gap(&self) -> bool {
        // A dump has a wider gap after eight bytes, and pads decimal numbers to one width.
        let is_in_a_dump = !self.is_first && self.rest.len() == 8;
        let pitch = |word: &Word| word.gap.len() + word.text.len();
        let exceeds = |other: &Word| {
            self.between.gap.len() > other.gap.len()
                && (!self.is_decimal || pitch(self.between) > pitch(other))
        };
        let is_wider = self.between.separator() == " " && self.rest[1..].iter().all(exceeds);
        let is_rarer = self.word.is_plain_number() && self.between.separator() != usual_separator(self.rest);
        self.rest.len() >= 3 && (is_rarer || is_wider && !is_in_a_dump)
    }

    fn ends_label(&self) -> bool {
        self.is_first && label::ends_before(self.between) && self.has_own_separator()
    }

    /// The word has a `0x` and the rest have none, or the other way round, or it is an address before them.
    fn has_own_prefix(&self) -> bool {
        let marked = self.rest.iter().filter(|other| other.kind == Kind::Marked).count();
        match (self.word.kind == Kind::Marked, 2 * marked > self.rest.len()) {
            (true, true) => {
                let is_address = self.word.bytes() >= 4 && self.word.bytes() != self.neighbour.bytes();
                self.is_first && self.rest.len() > 1 && (is_address || self.ends_label())
            }
            // Some people mark only the first byte.
            (true, false) => self.word.bytes() > 1,
            (false, true) => self.word.is_decimal(),
            (false, false) => false,
        }
    }

    /// Nothing if the word is written just like the rest.
    fn apart(&self) -> Option<Apart> {
        let (word, neighbour, is_pair) = (self.word, self.neighbour, self.rest.len() == 1);
        let is_odd_number = self.is_first
            && word.kind == Kind::Flawed
            && word.is_decimal()
            && (word.text.len() >= 5
                || neighbour.kind != Kind::Flawed && self.rest.iter().any(|other| !other.is_decimal()));
        match () {
            () if neighbour.is_enclosed && !word.is_enclosed && is_pair => None,
            () if word.is_enclosed && (!neighbour.is_enclosed || !is_pair && self.has_own_separator()) => {
                Some(Apart::Brackets)
            }
            () if self.has_own_prefix() => Some(Apart::Prefix),
            () if word.kind == Kind::Marked && neighbour.kind == Kind::Marked => None,
            () if self.has_own_separator() => Some(Apart::Separator),
            () if word.kind == Kind::Marked || neighbour.kind == Kind::Marked => None,
            () if is_odd_number || self.has_own_width() => Some(Apart::Width),
            () if self.has_own_gap() => Some(Apart::Gap),
            () => None,
        }
    }

    /// The forms that a label is known by. Bytes are not written in any of them.
    fn is_label(&self, apart: Apart) -> bool {
        let (word, width, separator) = (self.word, self.word.text.len(), self.between.separator());
        let is_number = word.is_plain_number() || (word.is_decimal() && width >= 3);
        // A C array may have a plain 0 among its bytes.
        let is_in_a_list = apart == Apart::Prefix && width <= 2 && (separator == "," || !self.is_first);
        let is_no_byte = !self.could_be_bytes() && (self.is_first || word.is_decimal() || word.is_enclosed);
        let is_time = word.is_unix_time() && (separator != " " || self.rest.len() >= 3);
        let is_counter = is_number
            && self.is_first
            && match apart {
                Apart::Prefix => true,
                Apart::Separator => width >= 3 && (word.is_plain_number() || width >= 6),
                _ => {
                    (6..=10).contains(&width)
                        && word.text.starts_with("00")
                        && self.neighbour.kind == Kind::Narrow
                }
            };
        let is_heading = self.ends_label() && (self.rest.len() > 1 || self.is_the_lesser());
        let is_bracketed_number = apart == Apart::Brackets && is_number;
        word.kind != Kind::Marked
            && apart != Apart::Gap
            && (is_heading || is_time || is_bracketed_number || (is_no_byte || is_counter) && !is_in_a_list)
    }

    fn role(&self) -> Option<Role> {
        let (apart, word, width) = (self.apart()?, self.word, self.word.text.len());
        // A frame's fields differ in width too, and they may also count up.
        let could_be_a_field = apart == Apart::Gap
            || apart == Apart::Width
                && !(width >= 4 && self.between.separator() == ",")
                && !((6..=10).contains(&width) && self.neighbour.kind == Kind::Narrow);
        match () {
            () if self.is_label(apart) => Some(Role::Label),
            () if !word.is_decimal() && matches!(apart, Apart::Width | Apart::Gap) => {
                (word.bytes() <= run::bytes(self.rest)).then_some(Role::Byte)
            }
            () if could_be_a_field && !self.is_first && width <= 4 && !word.is_plain_number() => None,
            () if could_be_a_field || !word.is_decimal() => Some(Role::Open),
            () => Some(Role::OpenUnlessRising),
        }
    }
}

/// Takes from the ends of `stretch` the numbers that are written unlike the rest.
pub fn split_ends(words: &[Word], mut run: Range<usize>, is_decimal: bool) -> (Range<usize>, Vec<Aside>) {
    let (mut firsts, mut lasts) = (Vec::<Aside>::new(), Vec::<Aside>::new());
    while run.len() > 1 {
        let own = &words[run.clone()];
        let last = own.len() - 1;
        let is_claimed = |is_first: &bool| {
            label::claims(words, if *is_first { run.start } else { run.end - 1 }, *is_first)
        };
        let role = |is_first: bool| match [lasts.last(), firsts.last()][usize::from(is_first)] {
            Some(outer) if outer.role == Role::Byte => None,
            _ => End::of(own, is_first, is_decimal).role().map(|role| (is_first, role)),
        };
        let is_last_likelier =
            (last == 1 && own[0].bytes() > own[1].bytes()) || (own[last].is_enclosed && !own[0].is_enclosed);
        let ends = [!is_last_likelier, is_last_likelier];
        let claimed = ends.into_iter().find(is_claimed).map(|is_first| {
            // In `ID: 24 0A C4` the key may stand for all of the bytes.
            let is_tied = !is_first || !own[0].is_pair() || own[0].gap.ends_with(['=', '#']);
            let is_apart = End::of(own, is_first, is_decimal).apart().is_some();
            (is_first, if is_tied || is_apart { Role::Label } else { Role::OpenUnlessRising })
        });
        match claimed
            .or_else(|| ends.into_iter().filter_map(role).min_by_key(|(_, role)| *role == Role::Byte))
        {
            Some((true, role)) => {
                let is_time = last > 1 && run::is_like_a_time(&own[..2]);
                let (length, role) = if is_time { (2, Role::Open) } else { (1, role) };
                firsts.push(Aside { words: run.start..run.start + length, role });
                run.start += length;
            }
            Some((false, role)) => {
                run.end -= 1;
                lasts.push(Aside { words: run.end..run.end + 1, role });
            }
            None => break,
        }
    }
    // In a row of a table, a count is written just like the bytes after it.
    let is_in_a_row = !firsts.is_empty() && run.len() > 2 && words[run.start].separator() == ",";
    if is_in_a_row && counts(&words[run.start], &words[run.start + 1..run.end]) {
        let count = Aside { words: run.start..run.start + 1, role: Role::Open };
        run.start += 1;
        return (run, firsts.into_iter().chain([count]).chain(lasts).collect());
    }
    let is_count = |aside: &Aside| {
        // CAN tools pad the count, as in `[08]`. But `[02]` and `[03]` may be STX and ETX.
        let (word, own) = (&words[aside.words.start], &words[run.clone()]);
        let is_padded_count = word.is_enclosed && own.len() > 3 && word.text.parse() == Ok(own.len());
        (!is_decimal || aside.words.start > run.start) && (counts(word, own) || is_padded_count)
    };
    // A colon or a count in brackets ends a label, so all before it is label too.
    let ends_label = |aside: &Aside| {
        (aside.role == Role::Label && label::ends_before(&words[aside.words.end]))
            || (words[aside.words.start].is_enclosed && is_count(aside))
    };
    let labels = firsts.iter().rposition(ends_label).map_or(0, |last| last + 1);
    firsts.extend(lasts);
    for (nth, aside) in firsts.iter_mut().enumerate() {
        if nth < labels || (aside.words.len() == 1 && is_count(aside)) {
            aside.role = Role::Label;
        }
    }
    (run, firsts)
}

//! Works out how a receiver finds a list's frames.

use super::refusals::check_ranges;
use super::resolve::{Checking, Flaw, parts, require, require_of, span};
use super::{Count, Fields, Form, Layout, Part, StandIn, Text};
use crate::model::protocol::field::{Coded, FieldList};
use crate::model::protocol::line_code::LineCode;

pub(super) const MOST_HELD: usize = 16;

/// By default a transmitter stores a frame of up to this many characters, which is one block RAM.
const CHEAPLY_STORED: usize = 512;

fn is_literal(part: &Part) -> bool {
    !part.is_coded && !part.values(0).is_empty()
}

impl Layout {
    pub(in crate::model::protocol) fn new(list: &FieldList) -> Result<Self, Flaw> {
        let Coded { code, span: coded } = list.coding.clone().unwrap_or_default();
        let coded = || span(&list.fields, &coded).map_err(|reason| Flaw { place: Err("coding"), reason });
        check_ranges(list)?;
        let for_reply = |byte: &u8| StandIn { mask: 1, value: 1, byte: *byte };
        let has_reply_stand_in = list.reply_stand_in.iter().flatten().next().is_some();
        require_of(
            !has_reply_stand_in || list.stand_in.is_none(),
            "reply-stand-in",
            "cannot go with stand-in; keep one",
        )?;
        let mut layout = Self {
            fields: parts(&list.fields, &coded)?,
            code,
            start: None,
            lead_in: vec![],
            counts: vec![],
            text: None,
            restarts: false,
            shares_flag: false,
            chains: list.chaining_closer.iter().flatten().next().copied(),
            fillers: list.fillers.clone().unwrap_or_default(),
            reserved: list.reserved.clone().unwrap_or_default(),
            stand_in: list.reply_stand_in.iter().flatten().next().map(for_reply).or(list.stand_in),
            cr_optional: list.cr_optional == Some(true),
            withholds: false,
            max_payload: list.max_payload.filter(|most| *most > 0),
        };
        layout.check_outline()?;
        layout.find_start()?;
        layout.check_preamble(list.fields[0].at_least.is_some())?;
        layout.find_counts()?;
        layout.find_text(list.min_payload.unwrap_or(1))?;
        layout.find_code_ends()?;
        layout.settle_restarts(list.opener_restarts)?;
        layout.check_marks()?;
        layout.check_coverage()?;
        layout.check_special_characters()?;
        layout.settle_storing(list.withhold)?;
        layout.find_long_mark();
        Ok(layout)
    }

    /// The escape of a doubled frame, where it stands before a control character that begins in `field`.
    /// Gives the field that holds that character.
    fn control_after_escape(&self, field: usize) -> Option<usize> {
        let (LineCode::Doubled { escape }, Form::Constant(bytes)) = (&self.code, &self.fields[field].form)
        else {
            return None;
        };
        let (holder, offset) = if bytes.len() > 1 { (field, 1) } else { (field + 1, 0) };
        let part = self.fields.get(holder).filter(|part| is_literal(part) && part.when.is_none())?;
        (bytes[0] == *escape && is_literal(&self.fields[field]) && !part.values(offset).contains(escape))
            .then_some(holder)
    }

    fn find_start(&mut self) -> Checking {
        let first = self.preamble().len();
        if let Form::Preamble { byte, repeats, at_least } = self.fields[0].form {
            // With no constant after it, the last byte that it must have is the opener.
            let opens = usize::from(at_least > 0 && !is_literal(&self.fields[first]));
            (self.fields[0].implied, self.lead_in) = (repeats - opens, vec![byte; at_least - opens]);
            self.start = (opens == 1).then_some(0);
        }
        if is_literal(&self.fields[first]) {
            let start = self.control_after_escape(first).unwrap_or(first);
            for field in first..=start {
                let part = &mut self.fields[field];
                part.implied = part.size().unwrap_or(1) - usize::from(field == start);
                self.lead_in.extend((0..part.implied).flat_map(|offset| part.values(offset)));
            }
            self.start = Some(start);
        }
        require(
            self.lead_in.len() < 8,
            first,
            "makes a sync of over eight bytes; move some to a field of their own, or lower at-least",
        )?;
        let can_lead =
            self.fields[first].form != Form::Atr && !matches!(self.fields[first].form, Form::Check(_));
        require(can_lead, first, "cannot come first; put the frame's opening byte before it")
    }

    fn find_counts(&mut self) -> Checking {
        for field in 0..self.fields.len() {
            let Some(length) = self.length(field) else { continue };
            let (counts, varies) = (length.counts, |field: &usize| self.fields[*field].size().is_none());
            let open: Fields = counts.iter().filter(varies).collect();
            let is_ahead = open.iter().all(|open| open > field && self.fields[open].form == Form::Open);
            require(
                is_ahead,
                field,
                "counts a field of unknown size that is not an open one after it; move the length before that field",
            )?;
            let is_fixed = |field: usize| {
                !self.is_line_end(field) && !matches!(self.fields[field].form, Form::Preamble { .. })
            };
            require(
                counts.iter().all(is_fixed),
                field,
                "counts a preamble or a line end, whose size varies; leave that out, and use also-counts",
            )?;
            for sized in counts.iter().filter(|field| !varies(field)) {
                let is_known = |open: usize| self.fields[sized].when.is_none_or(|when| when.field < open);
                let reason = "is counted by a length, but depends on a field that comes after the open one; test an earlier field";
                require(open.iter().all(is_known), sized, reason)?;
            }
            let count = Count {
                lengths: Fields::default(),
                also_counts: length.also_counts,
                sized: counts.iter().filter(|field| !varies(field)).collect(),
                open,
            };
            let is_same = |other: &Count| Count { lengths: Fields::default(), ..other.clone() } == count;
            let at = self.counts.iter().position(is_same).unwrap_or(self.counts.len());
            self.counts.extend((at == self.counts.len()).then_some(count));
            self.counts[at].lengths.insert(field);
        }
        Ok(())
    }

    fn find_text(&mut self, min_payload: usize) -> Checking {
        let is_uncounted = |field: &usize| self.counts.iter().all(|count| !count.ends(*field));
        let Some(field) = self.select(|part| part.form == Form::Open).iter().find(is_uncounted) else {
            let key = if min_payload > 1 { "min-payload" } else { "max-payload" };
            let reason = "applies only where an open field has no length; give the length a max instead";
            return require_of(min_payload == 1 && self.max_payload.is_none(), key, reason);
        };
        let name = self.fields[field].name.clone();
        let end = (field + 1..self.fields.len()).find(|later| !self.fields[*later].values(0).is_empty());
        let control =
            end.and_then(|end| self.control_after_escape(end)).filter(|_| self.fields[field].is_coded);
        let mark = control.or(end);
        let trailing: Fields = (field + 1..end.unwrap_or(self.fields.len())).collect();
        for later in field..self.fields.len() {
            let part = &self.fields[later];
            let reason =
                format!("cannot come and go, since {name} has no length; give {name} one, or leave out when");
            require(part.when.is_none() || mark.is_some_and(|mark| later > mark), later, &reason)?;
            if let Some(when) = part.when {
                let tested = &self.fields[when.field].name;
                let reason = format!(
                    "depends on {tested}, which a receiver cannot tell from {name}; give {name} a length, or move {tested} before it"
                );
                require(!trailing.has(when.field), later, &reason)?;
            }
            let follows_data = later > field && self.fields[later - 1].in_payload;
            let is_more_text = trailing.has(later)
                && matches!(part.form, Form::Sized(_))
                && part.parities.is_empty()
                && follows_data
                && part.is_coded == self.fields[field].is_coded;
            let reason = format!(
                "cannot be told from {name}, which has no length; give {name} one, or move this field before it"
            );
            require(
                later == field || !part.in_payload || is_more_text || Some(later) == mark,
                later,
                &reason,
            )?;
        }
        let is_around =
            |other: &usize| *other != field && !trailing.has(*other) && self.fields[*other].in_payload;
        let around: Vec<&Part> =
            (0..self.fields.len()).filter(is_around).map(|other| &self.fields[other]).collect();
        let is_fixed = around.iter().all(|part| part.when.is_none() && part.size().is_some());
        let reason = "needs a payload in which only one field varies in size; leave it out";
        require_of(
            is_fixed || (min_payload == 1 && self.max_payload.is_none()),
            if min_payload > 1 { "min-payload" } else { "max-payload" },
            reason,
        )?;
        let around: usize = around.iter().filter_map(|part| part.size()).sum();
        let more_text = trailing.iter().map(|later| &self.fields[later]).filter(|part| part.in_payload);
        let least = min_payload.saturating_sub(around).max(more_text.filter_map(Part::size).sum());
        let most = self.max_payload.map(|most| most.saturating_sub(around));
        require(
            least <= MOST_HELD,
            field,
            &format!("is followed by over {MOST_HELD} bytes of data; make those part of it"),
        )?;
        let holds_digits =
            !self.fields[field].is_coded && trailing.iter().any(|later| self.fields[later].is_coded);
        self.text = Some(Text { field, mark, mark_start: vec![], trailing, holds_digits, least, most });
        require(
            self.held_back() <= MOST_HELD,
            field,
            "is followed by checks that are too long to hold back; give it a length",
        )?;
        if let Some(end) = end {
            self.fields[end].implied = usize::from(control.is_some());
        }
        // A mark that the code hides shows where the frame ends, however early it comes.
        for earlier in self.first()..=field {
            let is_hidden = self.fields[earlier].is_coded && self.fields[field].is_coded;
            self.fields[earlier].cut_by = mark.filter(|_| is_hidden || earlier == field);
        }
        let is_bare = |field: usize| {
            !self.fields[field].in_payload
                && self.fields[field].values(0).len() == 1
                && self.fields[field].size() == Some(1)
        };
        self.shares_flag = self.start.zip(mark).is_some_and(|(start, mark)| {
            let is_uncovered = self.checks().all(|(_, checked)| !checked.covers.has(start));
            let is_flag = is_bare(start)
                && is_bare(mark)
                && self.openers() == self.marks()
                && self.lead_in.is_empty()
                && !self.starts_by_preamble();
            is_flag
                && is_uncovered
                && mark + 1 == self.fields.len()
                && self.fields[start + 1].form != Form::Atr
        });
        let leads = field == self.first() + usize::from(self.shares_flag);
        let room = least.max(if leads && self.held_back() == 0 { 2 } else { 1 });
        require_of(
            most.is_none_or(|most| most >= room),
            "max-payload",
            &format!("leaves no room for {name}; raise it"),
        )
    }

    /// Finds the constants at which a code may not yet have ended.
    fn find_code_ends(&mut self) -> Checking {
        for field in 1..self.fields.len() {
            let (before, part) = (&self.fields[field - 1], &self.fields[field]);
            if !before.is_coded || part.is_coded {
                continue;
            }
            let later = &self.fields[field..];
            let is_free = is_literal(part)
                && part.when.is_none()
                && self.text.as_ref().is_none_or(|text| text.mark.is_some_and(|mark| mark < field));
            let is_closer = later.iter().all(|part| !part.in_payload)
                && later.iter().any(|part| matches!(part.form, Form::Check(_)));
            let beginnings = self.beginnings(field);
            match &self.code {
                // Hex digits run up to the constant after them, so too many or too few are noticed there.
                LineCode::Hex
                    if is_free
                        && matches!(before.form, Form::Check(_))
                        && beginnings.iter().all(|first| self.code.hides(*first)) =>
                {
                    self.fields[field].ends_code = true;
                    self.fields[field - 1].cut_by = self.fields[field - 1].cut_by.or(Some(field));
                }
                LineCode::Doubled { .. } if is_free && is_closer => {
                    if let Some(holder) = self.control_after_escape(field) {
                        (self.fields[field].implied, self.fields[holder].ends_code) = (1, true);
                    }
                }
                LineCode::Escaped { escape, .. } if is_free && is_closer && !beginnings.contains(escape) => {
                    self.fields[field].ends_code = true
                }
                _ => {}
            }
        }
        let Some(delimiter) = self.code.delimiter() else { return Ok(()) };
        let coded = self.select(|part| part.is_coded);
        let after = coded.iter().next().unwrap_or(0) + coded.iter().count();
        let is_delimited = coded.iter().all(|field| field < after)
            && self
                .fields
                .get(after)
                .is_some_and(|part| is_literal(part) && part.when.is_none() && part.values(0) == [delimiter]);
        let reason = format!(
            "needs one run of fields, with a constant {delimiter:#04x} straight after it; add that field"
        );
        require_of(is_delimited, "coding", &reason)?;
        self.fields[after].ends_code = true;
        Ok(())
    }

    fn settle_restarts(&mut self, chosen: Option<bool>) -> Checking {
        let is_prefixed = matches!(self.code, LineCode::Doubled { escape } if self.lead_in == [escape]);
        let is_preloaded = self.start.is_some_and(|start| {
            let lead_in = (0..=start).filter(|field| self.fields[*field].implied > 0);
            lead_in.into_iter().any(|field| self.checks().any(|(_, checked)| checked.covers.has(field)))
        });
        let is_lone = self.start.is_some()
            && !self.starts_by_preamble()
            && (self.lead_in.is_empty() || (is_prefixed && !is_preloaded));
        let is_apart = self.openers().iter().all(|opener| !self.marks().contains(opener));
        let is_hidden = is_prefixed || self.openers().iter().all(|opener| self.code.hides(*opener));
        let has_coded_payload = self.fields.iter().any(|part| part.is_coded && part.in_payload);
        self.restarts = chosen.unwrap_or(is_lone && is_apart && is_hidden && has_coded_payload);
        let reason = "needs a one-byte start that is no closer, and that the coding keeps out of the data; leave it out";
        require_of(
            !self.restarts || (is_lone && is_apart && (is_hidden || self.code == LineCode::Raw)),
            "opener-restarts",
            reason,
        )
    }

    fn settle_storing(&mut self, chosen: Option<bool>) -> Checking {
        let last_for_sure = self.select(|part| part.when.is_none()).iter().next_back().unwrap_or(0);
        let must =
            self.has_atr() || !(last_for_sure..self.fields.len()).all(|field| self.can_be_spoiled(field));
        let has_short_lengths = !self.counts.is_empty()
            && (0..self.fields.len()).filter_map(|field| self.length(field)).all(|length| length.bytes == 1);
        let is_cheap = self.longest_of_any_frame().is_some_and(|characters| characters <= CHEAPLY_STORED);
        self.withholds =
            chosen.unwrap_or(must || (has_short_lengths && is_cheap && self.code == LineCode::Raw));
        let reason = "must be on, since no check is sure to follow the payload, and a bad frame could not be spoiled; leave it out";
        require_of(self.withholds || !must, "withhold", reason)
    }
}

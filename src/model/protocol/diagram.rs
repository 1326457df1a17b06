//! Draws a frame and the bytes that its check covers.

use super::{Coding, End, Protocol, Rules};
use crate::model::ByteOrder;

/// A field's label, and whether the check covers it.
type Field = (String, bool);

fn spell(bytes: &[u8], between: &str) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(between)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Protocol {
    /// A frame's fields, over a line that marks what its check covers, and then the rest in words.
    pub fn diagram(&self) -> String {
        let rules = &self.rules;
        let fields = rules.fields();
        let mut marks = String::new();
        for (at, (label, is_covered)) in fields.iter().enumerate() {
            let is_joined = *is_covered && fields.get(at + 1).is_some_and(|next| next.1);
            marks += &if *is_covered { "^" } else { " " }.repeat(label.len());
            marks += if is_joined { "^^" } else { "  " };
        }
        let labels: Vec<&str> = fields.iter().map(|(label, _)| label.as_str()).collect();
        let notes: String = rules.notes().iter().map(|note| format!("{note}\n")).collect();
        format!("{}\n{} covered\n{notes}", labels.join("  "), marks.trim_end())
    }
}

impl Rules {
    fn fields(&self) -> Vec<Field> {
        let escape = (self.coding == Coding::Doubled).then(|| (spell(&[self.escape], ""), false));
        let mut fields: Vec<Field> = escape.iter().cloned().collect();
        let start = match &self.openers[..] {
            [] => "first byte".to_owned(),
            _ if self.sync.is_empty() => spell(&self.openers, "|"),
            _ => spell(&self.sync, " "),
        };
        fields.push((start, self.opener_covered));
        fields.extend(self.text_fields());
        let closer = escape
            .into_iter()
            .chain([(spell(&self.closers, "|"), self.closer_covered)])
            .filter(|_| !self.closers.is_empty());
        let check = [("check".to_owned(), false)].into_iter();
        if self.check_comes_first() {
            fields.extend(check.chain(closer))
        } else {
            fields.extend(closer.chain(check))
        }
        fields.extend((!self.terminator.is_empty()).then(|| (spell(&self.terminator, " "), false)));
        fields.extend((self.end == End::Silence).then(|| ("(silence)".to_owned(), false)));
        fields
    }

    fn text_fields(&self) -> Vec<Field> {
        let (mut fields, mut skipped) = (vec![], self.skip_bytes);
        // A field that is partly skipped is drawn in two parts.
        let mut add = |bytes: usize, label: &dyn Fn(usize) -> String| {
            let uncovered = skipped.min(bytes);
            skipped -= uncovered;
            fields.extend(
                [(uncovered, false), (bytes - uncovered, true)]
                    .into_iter()
                    .filter(|part| part.0 > 0)
                    .map(|(bytes, is_covered)| (label(bytes), is_covered)),
            );
        };
        let plain = |bytes: usize| counted(bytes, "byte");
        match self.end {
            End::Ft12 => {
                return vec![
                    ("(after 68: L L 68)".to_owned(), false),
                    ("L bytes, or 2 after 10".to_owned(), true),
                ];
            }
            End::Fixed => add(self.frame_bytes - self.overhead(), &plain),
            End::Length if self.length_place() > 0 => {
                add(self.length_place() - 1, &plain);
                add(self.length_bytes, &|bytes| vec!["L"; bytes].join(" "));
            }
            End::Length => add(self.length_bytes - 1, &|_| "L".to_owned()),
            _ => {}
        }
        let rest = match (self.end, self.length_adjust) {
            (End::Fixed, _) => return fields,
            (End::Length, 0) => "L bytes".to_owned(),
            (End::Length, adjust) => format!("L{adjust:+} bytes"),
            (End::Atr, _) => "T0, interface and historical bytes".to_owned(),
            _ => "text ...".to_owned(),
        };
        let first = (skipped > 0).then(|| (format!("the first {skipped} of:"), false));
        fields.into_iter().chain(first).chain([(rest, true)]).collect()
    }

    fn notes(&self) -> Vec<String> {
        let first =
            |order: ByteOrder| if order == ByteOrder::Big { "high byte first" } else { "low byte first" };
        let mut check = format!("The check is {}", self.check);
        check.extend((self.check.bytes() > 1).then(|| format!(", {}", first(self.byte_order))));
        check.extend(self.has_hex_check().then_some(", in hex digits"));
        check.extend((self.coding.escapes() && !self.check_escaped).then_some(", and is never escaped"));
        let mut length = "L is the length".to_owned();
        length.extend((self.length_offset == 0).then_some(", and starts in the first byte"));
        length.extend((self.length_bytes == 2).then(|| format!(", {}", first(self.length_order))));
        length.extend(
            (self.length_mask.count_ones() as usize != 8 * self.length_bytes)
                .then(|| format!(", in the bits {:#x}", self.length_mask)),
        );
        let coding = match self.coding {
            Coding::Raw => None,
            Coding::Hex => {
                Some("Each byte of text is two hex digits, and the check covers the bytes".to_owned())
            }
            Coding::Doubled => {
                Some(format!("{:02x} in the text is sent twice and covered once", self.escape))
            }
            Coding::Escaped => Some(format!(
                "{} in the text is sent as {:02x}, then itself XOR {:02x}",
                spell(&self.escaped_bytes(), "|"),
                self.escape,
                self.escape_xor
            )),
        };
        let ends = [
            (
                self.opener_in_payload,
                if self.openers.is_empty() { "the first byte, then " } else { "the opener, then " },
            ),
            (true, "the text"),
            (self.closer_in_payload, ", then the closer"),
        ];
        let payload: String =
            ends.into_iter().filter_map(|(is_there, words)| is_there.then_some(words)).collect();
        let notes = [
            Some(check),
            (self.end == End::Length).then_some(length),
            coding,
            Some(format!("The payload is {payload}")),
        ];
        notes.into_iter().flatten().map(|note| note + ".").collect()
    }
}

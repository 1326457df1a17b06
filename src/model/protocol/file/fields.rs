//! Version 2 of the protocol file: a list of fields.

use super::table::{Table, hex_list, inline, order_name};
use super::{Entry, Source};
use crate::Error;
use crate::model::Check;
use crate::model::protocol::field::{FRAME_CHOICES, Field, FieldList, When};
use crate::model::protocol::layout::{Layout, StandIn};
use crate::model::protocol::{Description, LineCode, Protocol};
use toml::Spanned;
use toml::de::DeValue;

const FIELD_KEYS: [&str; 19] = [
    "name", "is", "repeats", "at-least", "one-of", "payload", "counts", "bytes", "even-parity", "odd-parity",
    "mask", "max", "also-counts", "check", "covers", "skips", "order", "atr", "when",
];

/// The keys that only a frame that is given as a list can have.
pub(super) const LIST_KEYS: [&str; 3] = ["fields", "coding", "stand-in"];

fn field(source: &Source, item: &Spanned<DeValue>) -> Result<Field, Error> {
    let name = item.get_ref().get("name").and_then(|name| name.get_ref().as_str());
    let owner = name.map_or("a field".to_owned(), |name| format!("field {name:?}"));
    let table = Table::new(
        source,
        item.get_ref(),
        item.span().start,
        owner,
        &FIELD_KEYS,
        "{ name = \"data\", bytes = 4 }",
    )?;
    let check = table.text("check")?.map(|name| name.parse::<Check>());
    let when = table.inner("when", &["field", "mask", "is", "is-not"], "{ field = \"type\", is = 0x01 }")?;
    Ok(Field {
        name: table
            .text("name")?
            .ok_or_else(|| table.refuse("has no name; add one, like name = \"data\""))?,
        is: table.bytes("is")?,
        repeats: table.number("repeats")?,
        at_least: table.number("at-least")?,
        one_of: table.bytes("one-of")?,
        payload: table.truth("payload")?,
        counts: table.text("counts")?,
        bytes: table.number("bytes")?,
        even_parity: table.bytes("even-parity")?,
        odd_parity: table.bytes("odd-parity")?,
        mask: table.number("mask")?,
        max: table.number("max")?,
        also_counts: table.number("also-counts")?,
        check: check.transpose().map_err(|error| table.refuse(&format!("has a wrong check: {error}")))?,
        covers: table.text("covers")?,
        skips: table.bytes("skips")?,
        order: table.order()?,
        atr: table.truth("atr")?.filter(|is_atr| *is_atr),
        when: when.as_ref().map(condition).transpose()?,
    })
}

fn condition(table: &Table) -> Result<When, Error> {
    match (table.text("field")?, table.number("is")?, table.number("is-not")?) {
        (Some(field), Some(value), None) => {
            Ok(When { field, mask: table.number("mask")?, value, is_equal: true })
        }
        (Some(field), None, Some(value)) => {
            Ok(When { field, mask: table.number("mask")?, value, is_equal: false })
        }
        _ => Err(table.refuse(
            "needs a field, and one of is and is-not; write it like { field = \"type\", is = 0x01 }",
        )),
    }
}

fn coding(source: &Source, (_, offset, value): Entry) -> Result<(LineCode, String), Error> {
    let example = "{ kind = \"hex\", fields = \"data to check\" }";
    let table = Table::new(
        source,
        value,
        offset,
        "coding".into(),
        &["kind", "fields", "escape", "xor", "bytes"],
        example,
    )?;
    let (kind, span) = table
        .text("kind")?
        .zip(table.text("fields")?)
        .ok_or_else(|| table.refuse(&format!("needs a kind and fields, like {example}")))?;
    let unknown = || {
        source.at(
            offset,
            &Error::unknown("coding", &kind, LineCode::all().iter().map(LineCode::name)).to_string(),
        )
    };
    let mut code = LineCode::all().into_iter().find(|code| code.name() == kind).ok_or_else(unknown)?;
    let takes: &[&str] = match &mut code {
        LineCode::Escaped { escape, xor, bytes } => {
            (*escape, *xor) =
                (table.number("escape")?.unwrap_or(*escape), table.number("xor")?.unwrap_or(*xor));
            *bytes = table.bytes("bytes")?.unwrap_or_default();
            &["escape", "xor", "bytes"]
        }
        LineCode::Doubled { escape } => {
            *escape = table.number("escape")?.unwrap_or(*escape);
            &["escape"]
        }
        _ => &[],
    };
    match table.entries.iter().find(|(key, ..)| !["kind", "fields"].contains(key) && !takes.contains(key)) {
        Some((key, ..)) => Err(table.refuse(&format!("of the kind {kind} has no {key}; leave it out"))),
        None => Ok((code, span)),
    }
}

fn stand_in(source: &Source, (_, offset, value): Entry) -> Result<StandIn, Error> {
    let example = "{ mask = 0x01, is = 0x01, byte = 0x50 }";
    let table = Table::new(source, value, offset, "stand-in".into(), &["mask", "is", "byte"], example)?;
    let lacking = || table.refuse(&format!("needs is and byte, like {example}"));
    let (value, byte) = table.number("is")?.zip(table.number("byte")?).ok_or_else(lacking)?;
    Ok(StandIn { mask: table.number("mask")?.unwrap_or(0xff), value, byte })
}

/// A list's fields, and where each stands in the file.
fn rows(source: &Source, (key, offset, value): Entry) -> Result<(Vec<Field>, Vec<usize>), Error> {
    let items = value.as_array().ok_or_else(|| {
        source.at(offset, &format!("{key} takes a list, like [{{ name = \"data\", bytes = 4 }}]"))
    })?;
    items.iter().map(|item| Ok((field(source, item)?, item.span().start))).collect()
}

/// `entries` are those after the version.
pub(super) fn read(source: &Source, entries: &[Entry]) -> Result<Protocol, Error> {
    let (mut list, mut offsets) = (FieldList::default(), vec![]);
    for entry @ (key, offset, _) in entries.iter().copied() {
        match key {
            "fields" => (list.fields, offsets) = rows(source, entry)?,
            "coding" => list.coding = Some(coding(source, entry)?),
            "stand-in" => list.stand_in = Some(stand_in(source, entry)?),
            _ if FRAME_CHOICES.contains(&key) => source.choose(&mut list.choices, entry)?,
            _ => {
                let advice = "In version 2 the fields say the rest; `lrc list protocols NAME --fields` prints a file to start from";
                let keys =
                    [&FRAME_CHOICES[..], &super::usage::KEYS, &LIST_KEYS, &super::messages::KEYS].concat();
                let unknown = Error::nearest(
                    "key",
                    key,
                    keys.into_iter().chain(["protocol", "fec", "send-fields"]),
                    advice,
                );
                return Err(source.at(offset, &unknown.to_string()));
            }
        }
    }
    Protocol::of_list(&list).map_err(|flaw| {
        let of_key = |key: &str| entries.iter().find(|entry| entry.0 == key).map_or(0, |entry| entry.1);
        source.at(flaw.place.map_or_else(of_key, |field| offsets[field]), &list.explain(&flaw))
    })
}

/// Reads `send-fields`. That frame has the coding and the character format of the one that is `received`.
pub(super) fn read_sent(source: &Source, entry: Entry, received: &Protocol) -> Result<Protocol, Error> {
    let (fields, offsets) = rows(source, entry)?;
    let choices = Description::new().usual_format(received.usual_format());
    let list = FieldList { fields, coding: received.origin.list().coding, choices, stand_in: None };
    Protocol::of_list(&list).map_err(|flaw| {
        let reason = list.explain(&flaw);
        match flaw.place {
            Ok(field) => source.at(offsets[field], &reason),
            Err("coding") => source.at(
                entry.1,
                &format!("send-fields has the coding of the frame that is received, but {reason}"),
            ),
            Err(_) => source.at(entry.1, &format!("in send-fields, {reason}")),
        }
    })
}

impl Field {
    /// The keys that it has, with their values in TOML.
    pub(in crate::model::protocol) fn keys(&self) -> Vec<(&'static str, String)> {
        let quoted = |text: &String| format!("{text:?}");
        let number = |number: Option<usize>| number.map(|number| number.to_string());
        let when = |when: &When| {
            let mask = when.mask.map(|mask| ("mask", format!("{mask:#04x}")));
            let value = (if when.is_equal { "is" } else { "is-not" }, format!("{:#04x}", when.value));
            inline([("field", quoted(&when.field))].into_iter().chain(mask).chain([value]))
        };
        let values = [
            Some(quoted(&self.name)),
            self.is.as_deref().map(hex_list),
            number(self.repeats),
            number(self.at_least),
            self.one_of.as_deref().map(hex_list),
            self.payload.map(|truth| truth.to_string()),
            self.counts.as_ref().map(quoted),
            number(self.bytes),
            self.even_parity.as_deref().map(hex_list),
            self.odd_parity.as_deref().map(hex_list),
            self.mask.map(|mask| format!("{mask:#x}")),
            number(self.max),
            number(self.also_counts),
            self.check.map(|check| quoted(&check.to_string())),
            self.covers.as_ref().map(quoted),
            self.skips.as_ref().map(|places| format!("{places:?}")),
            self.order.map(|order| format!("{:?}", order_name(order))),
            self.atr.map(|truth| truth.to_string()),
            self.when.as_ref().map(when),
        ];
        FIELD_KEYS.into_iter().zip(values).filter_map(|(key, value)| Some((key, value?))).collect()
    }
}

/// The lines after the version. Each span is written in its shortest way, and a choice only if it matters.
pub(super) fn write(protocol: &Protocol) -> String {
    let (list, layout) = (&protocol.origin.list(), &*protocol.layout);
    let mut choices: Description = list.choices.clone();
    for name in FRAME_CHOICES {
        let mut fewer = choices.clone();
        fewer.forget(name);
        if Layout::new(&FieldList { choices: fewer.clone(), ..list.clone() })
            .is_ok_and(|same| same == *layout)
        {
            choices = fewer;
        }
    }
    let mut text: String =
        choices.in_toml().into_iter().map(|(key, value)| format!("{key} = {value}\n")).collect();
    if let Some(StandIn { mask, value, byte }) = list.stand_in {
        let keys = [("mask", mask), ("is", value), ("byte", byte)];
        text += &format!("stand-in = {}\n", inline(keys.map(|(key, byte)| (key, format!("{byte:#04x}")))));
    }
    let code = &layout.code;
    // Spelt in another way, a span that two lists share might not suit both.
    let shared = list.coding.clone().filter(|_| protocol.sent.is_some()).map(|(_, span)| span);
    let span = shared.unwrap_or_else(|| layout.spell_span(layout.select(|part| part.is_coded)));
    let mut coding = vec![("kind", format!("{:?}", code.name())), ("fields", format!("{span:?}"))];
    if let LineCode::Escaped { escape, .. } | LineCode::Doubled { escape } = code {
        coding.push(("escape", format!("{escape:#04x}")));
    }
    if let LineCode::Escaped { xor, bytes, .. } = code {
        coding.extend([("xor", format!("{xor:#04x}")), ("bytes", hex_list(bytes))]);
    }
    text.extend((*code != LineCode::Raw).then(|| format!("coding = {}\n", inline(coding))));
    text += &write_rows("fields", protocol);
    text.extend(protocol.sent.as_ref().map(|sent| write_rows("send-fields", sent)));
    text
}

fn write_rows(key: &str, protocol: &Protocol) -> String {
    let mut fields = protocol.origin.list().fields;
    for (field, checked) in protocol.layout.checks() {
        fields[field].covers = Some(protocol.layout.spell_span(checked.covers));
    }
    let rows: String = fields.iter().map(|field| format!("  {},\n", inline(field.keys()))).collect();
    format!("{key} = [\n{rows}]\n")
}

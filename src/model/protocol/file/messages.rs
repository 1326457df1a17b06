//! The `[[receive]]` and `[[send]]` tables of a protocol file.

use super::table::Table;
use super::{Entry as Key, Source};
use crate::Error;
use crate::model::ByteOrder;
use crate::model::message::{
    Content, Direction, Draft, Entry, Framing, MOST_VALUES, Messages, Value, check_name,
};
use crate::model::uart::Pause;
use toml::Spanned;
use toml::de::DeValue;

pub(super) const KEYS: [&str; 2] = ["receive", "send"];

/// Far more than a message may have, and far less than would fill the memory.
const MOST_BITS: usize = 1 << 20;

/// A table, called by its name if it has one.
fn table_of<'a>(
    source: &'a Source,
    item: &'a Spanned<DeValue>,
    kind: &str,
    keys: &[&str],
    example: &str,
) -> Result<(Table<'a>, Option<String>), Error> {
    let name = item.get_ref().get("name").and_then(|name| name.get_ref().as_str());
    let owner = name.map_or(format!("a {kind}"), |name| format!("{kind} {name:?}"));
    let table = Table::new(source, item.get_ref(), item.span().start, owner, keys, example)?;
    let name = table.text("name")?;
    name.iter().try_for_each(|name| check_name(name)).map_err(|reason| table.refuse(&reason))?;
    Ok((table, name))
}

fn entries(source: &Source, item: &Spanned<DeValue>, order: ByteOrder) -> Result<Vec<Entry>, Error> {
    let keys = ["name", "bytes", "bits", "signed", "times", "is", "order"];
    let (table, name) = table_of(source, item, "value", &keys, "{ name = \"level\", bytes = 2 }")?;
    let bits = match (table.number::<usize>("bytes")?, table.number("bits")?) {
        (Some(_), Some(_)) => return Err(table.refuse("has both bytes and bits; keep one")),
        (bytes, bits) => bits.or(bytes.map(|bytes| bytes.saturating_mul(8))),
    };
    let is_list = item.get_ref().get("is").is_some_and(|is| is.get_ref().is_array());
    let (is_signed, times, own_order) =
        (table.truth("signed")?, table.number::<usize>("times")?, table.order()?);
    let constant = if is_list { None } else { table.number::<u64>("is")? };
    let refuse = |reason: &str| Err(table.refuse(reason));
    if name.is_some() && (is_list || constant.is_some()) {
        return refuse("has both a name and is; a constant has no port, so keep one");
    }
    if name.is_none() && (is_signed.is_some() || times.is_some()) {
        return refuse("has signed or times, but no name; add one, like name = \"level\"");
    }
    if let Some(bytes) = if is_list { table.bytes("is")? } else { None } {
        if bytes.is_empty() || own_order.is_some() || bits.is_some_and(|bits| bits != 8 * bytes.len()) {
            return refuse(
                "must give its bytes alone, in the order in which they are sent, like { is = [0x01, 0x86] }",
            );
        }
        let entry = |byte: u8| Entry { bits: 8, content: Content::Constant(byte.into()), is_swapped: false };
        return Ok(bytes.into_iter().map(entry).collect());
    }
    let Some(bits) = bits.or(constant.map(|_| 8)) else {
        return refuse("has no size; add bytes = N or bits = N");
    };
    let is_number = name.is_some() || constant.is_some();
    if is_number && !(1..=64).contains(&bits) {
        return refuse(&format!("has {bits} bits; give it 1 to 64, or split it with times = N"));
    }
    if !(1..=MOST_BITS).contains(&bits) {
        return refuse(&format!("cannot pass over {bits} bits; check its size"));
    }
    if constant.is_some_and(|constant| bits < 64 && constant >> bits != 0) {
        return refuse(&format!("does not fit its {bits} bits; give it more"));
    }
    if own_order.is_some() && !(is_number && bits.is_multiple_of(8)) {
        return refuse(
            "cannot have an order of its own, as only a number of whole bytes can; give the order to the message",
        );
    }
    let entry = |content| Entry { bits, content, is_swapped: own_order.is_some_and(|own| own != order) };
    let value = |name| entry(Content::Value(Value { name, bits, is_signed: is_signed == Some(true) }));
    match (name, times) {
        (Some(name), None) => Ok(vec![value(name)]),
        (Some(name), Some(times @ 1..=MOST_VALUES)) => {
            Ok((0..times).map(|nth| value(format!("{name}_{nth}"))).collect())
        }
        (Some(_), Some(times)) => refuse(&format!("cannot come {times} times; choose 1 to {MOST_VALUES}")),
        (None, _) => Ok(vec![entry(constant.map_or(Content::PassedOver, Content::Constant))]),
    }
}

fn add(
    messages: &mut Messages,
    source: &Source,
    item: &Spanned<DeValue>,
    direction: Direction,
) -> Result<(), Error> {
    let (time_key, keys): (_, &[&str]) = match direction {
        Direction::Receive => ("stale-after", &["name", "values", "order", "longer", "stale-after"]),
        Direction::Send => ("every", &["name", "values", "order", "every"]),
    };
    let (table, name) =
        table_of(source, item, "message", keys, "[[receive]], with a name and values below it")?;
    let name = name.ok_or_else(|| table.refuse("has no name; add one, like name = \"reading\""))?;
    let example = "[{ name = \"level\", bytes = 2 }]";
    let items = table.read("values", &format!("a list, like {example}"), |value| value.as_array())?;
    let items =
        items.ok_or_else(|| table.refuse(&format!("has no values; add them, like values = {example}")))?;
    let (order, time) = (table.order()?.unwrap_or(ByteOrder::Big), table.pause(time_key)?);
    if time == Some(Pause::default()) {
        return Err(table.refuse(&format!("has no time for {time_key}; give a longer one, or leave it out")));
    }
    let entries =
        items.iter().map(|item| entries(source, item, order)).collect::<Result<Vec<_>, _>>()?.concat();
    let draft =
        Draft { name, direction, entries, order, may_be_longer: table.truth("longer")? == Some(true), time };
    messages.add(draft).map_err(|reason| table.refuse(&reason))
}

/// `keys` are those of the file that are among [`KEYS`].
pub(super) fn read(source: &Source, keys: &[Key], framing: Framing) -> Result<Messages, Error> {
    let mut messages = Messages::none(framing);
    for (name, direction) in KEYS.into_iter().zip([Direction::Receive, Direction::Send]) {
        let Some((_, offset, value)) = keys.iter().find(|key| key.0 == name) else { continue };
        let items = value
            .as_array()
            .ok_or_else(|| source.at(*offset, &format!("write [[{name}]], with two brackets")))?;
        items.iter().try_for_each(|item| add(&mut messages, source, item, direction))?;
    }
    if messages.all().is_empty() {
        return Err(Error::new(
            "the file has no messages; with version = 2, add a [[receive]] or a [[send]] that has a name and values",
        ));
    }
    Ok(messages)
}

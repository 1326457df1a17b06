//! The keys that stand beside a frame, in a file of either version.

use super::table::{Table, hex_list};
use crate::Error;
use crate::model::protocol::usage::{LOG_HABITS, QUIRKS, Usage};
use toml::de::DeValue;

pub(super) const KEYS: [&str; 8] =
    ["leaves-out", "timeout", "gap", "gap-follows-received", "max-bytes", "strays", "logs", "quirks"];

const LONGEST_REMARK: usize = 400;

/// A remark goes into a Verilog comment and onto a terminal, so it must not break a line.
fn remark(table: &Table, key: &str) -> Result<Option<String>, Error> {
    let is_plain = |text: &&str| {
        (1..=LONGEST_REMARK).contains(&text.chars().count()) && !text.chars().any(char::is_control)
    };
    table.read(key, &format!("one line of text in quotes, of up to {LONGEST_REMARK} characters"), |value| {
        value.as_str().map(str::trim).filter(is_plain).map(str::to_owned)
    })
}

pub(super) fn read(table: &Table) -> Result<Usage, Error> {
    let habit = |value: &DeValue| LOG_HABITS.into_iter().find(|(name, _)| value.as_str() == Some(name));
    let habits = format!("a list of any of {:?}", LOG_HABITS.map(|(name, _)| name));
    let quirks = |table: Table| {
        let each = |(name, quirk)| remark(&table, name).map(|words| Some((quirk, words?))).transpose();
        QUIRKS.into_iter().filter_map(each).collect::<Result<Vec<_>, _>>()
    };
    Ok(Usage {
        leaves_out: remark(table, "leaves-out")?,
        timeout: table.pause("timeout")?,
        gap: table.pause("gap")?,
        gap_follows_received: table.truth("gap-follows-received")?,
        max_bytes: table.read("max-bytes", "a number from 1 to 4096", |value| {
            usize::try_from(super::integer(value)?).ok().filter(|bytes| (1..=4096).contains(bytes))
        })?,
        strays: table.bytes("strays")?,
        logs: table.read("logs", &habits, |value| {
            value.as_array()?.iter().map(|item| Some(habit(item.get_ref())?.1)).collect()
        })?,
        quirks: table
            .inner("quirks", &QUIRKS.map(|(name, _)| name), "{ no-check = \"an old meter\" }")?
            .map(quirks)
            .transpose()?,
    })
}

fn name_of<T: PartialEq>(names: &[(&'static str, T)], value: &T) -> &'static str {
    names.iter().find(|(_, each)| each == value).map_or("", |(name, _)| name)
}

pub(super) fn write(usage: &Usage) -> String {
    let quoted = |text: &String| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    let habits = |habits: &Vec<_>| habits.iter().map(|habit| name_of(&LOG_HABITS, habit)).collect::<Vec<_>>();
    let values = [
        usage.leaves_out.as_ref().map(quoted),
        usage.timeout.map(|pause| format!("\"{pause}\"")),
        usage.gap.map(|pause| format!("\"{pause}\"")),
        usage.gap_follows_received.map(|truth| truth.to_string()),
        usage.max_bytes.map(|bytes| bytes.to_string()),
        usage.strays.as_deref().map(hex_list),
        usage.logs.as_ref().map(|logs| format!("{:?}", habits(logs))),
    ];
    let quirks = usage.quirks.iter().flatten();
    let quirks =
        quirks.map(|(quirk, words)| format!("quirks.{} = {}\n", name_of(&QUIRKS, quirk), quoted(words)));
    KEYS.into_iter()
        .zip(values)
        .filter_map(|(key, value)| Some(format!("{key} = {}\n", value?)))
        .chain(quirks)
        .collect()
}

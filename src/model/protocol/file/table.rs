//! Reads the keys of a TOML table, and writes them.

use super::{Entry, Source, integer};
use crate::Error;
use crate::model::ByteOrder;
use crate::model::uart::Pause;
use toml::de::DeValue;

/// An inline table, and how to name it in a message.
pub(super) struct Table<'a> {
    pub source: &'a Source<'a>,
    pub entries: Vec<Entry<'a>>,
    offset: usize,
    owner: String,
}

impl<'a> Table<'a> {
    pub fn new(
        source: &'a Source,
        value: &'a DeValue,
        offset: usize,
        owner: String,
        keys: &[&str],
        example: &str,
    ) -> Result<Self, Error> {
        let table = value
            .as_table()
            .ok_or_else(|| source.at(offset, &format!("{owner} must be a table, like {example}")))?;
        let entries = super::entries(table);
        if let Some((key, offset, _)) = entries.iter().find(|(key, ..)| !keys.contains(key)) {
            let unknown =
                Error::nearest("key", key, keys.iter().copied(), &format!("Choose from {}", keys.join(", ")));
            return Err(source.at(*offset, &format!("in {owner}, {unknown}")));
        }
        Ok(Self { source, entries, offset, owner })
    }

    /// Some of the keys at the top of a file.
    pub fn of_file(source: &'a Source, entries: Vec<Entry<'a>>) -> Self {
        Self { source, entries, offset: 0, owner: "the file".to_owned() }
    }

    pub fn refuse(&self, reason: &str) -> Error {
        self.source.at(self.offset, &format!("{} {reason}", self.owner))
    }

    pub fn read<T>(
        &self,
        key: &str,
        takes: &str,
        read: impl FnOnce(&'a DeValue) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let Some((_, offset, value)) = self.entries.iter().find(|entry| entry.0 == key) else {
            return Ok(None);
        };
        read(value)
            .map(Some)
            .ok_or_else(|| self.source.at(*offset, &format!("in {}, {key} takes {takes}", self.owner)))
    }

    pub fn text(&self, key: &str) -> Result<Option<String>, Error> {
        self.read(key, "text in quotes", |value| value.as_str().map(|text| text.trim().to_owned()))
    }

    pub fn number<T: TryFrom<i64>>(&self, key: &str) -> Result<Option<T>, Error> {
        self.read(key, "a whole number that fits it, such as 2 or 0x7f", |value| {
            integer(value)?.try_into().ok()
        })
    }

    pub fn pause(&self, key: &str) -> Result<Option<Pause>, Error> {
        let text = self
            .read(key, "a time in quotes, like \"35bits\", \"750us\" or \"20ms\"", |value| value.as_str())?;
        let offset = self.entries.iter().find(|entry| entry.0 == key).map_or(self.offset, |entry| entry.1);
        let located = |error: Error| self.source.at(offset, &format!("in {}, {key}: {error}", self.owner));
        text.map(str::parse).transpose().map_err(located)
    }

    pub fn order(&self) -> Result<Option<ByteOrder>, Error> {
        let orders = [ByteOrder::Big, ByteOrder::Little];
        self.read("order", "\"big\" or \"little\"", |value| {
            orders.into_iter().find(|order| value.as_str() == Some(order_name(*order)))
        })
    }

    pub fn truth(&self, key: &str) -> Result<Option<bool>, Error> {
        self.read(key, "true or false", |value| value.as_bool())
    }

    pub fn bytes(&self, key: &str) -> Result<Option<Vec<u8>>, Error> {
        let byte = |value: &DeValue| u8::try_from(integer(value)?).ok();
        self.read(key, "bytes, written like [0x02, 0x03]", |value| match value.as_array() {
            Some(items) => items.iter().map(|item| byte(item.get_ref())).collect(),
            None => byte(value).map(|byte| vec![byte]),
        })
    }

    pub fn inner(&self, key: &str, keys: &[&str], example: &str) -> Result<Option<Self>, Error> {
        let entry = self.entries.iter().find(|entry| entry.0 == key);
        entry
            .map(|(_, offset, value)| {
                Self::new(self.source, value, *offset, format!("{}'s {key}", self.owner), keys, example)
            })
            .transpose()
    }
}

pub(super) fn order_name(order: ByteOrder) -> &'static str {
    if order == ByteOrder::Big { "big" } else { "little" }
}

pub(super) fn hex_list(bytes: &[u8]) -> String {
    format!("[{}]", bytes.iter().map(|byte| format!("{byte:#04x}")).collect::<Vec<_>>().join(", "))
}

pub(super) fn inline(keys: impl IntoIterator<Item = (&'static str, String)>) -> String {
    format!(
        "{{ {} }}",
        keys.into_iter().map(|(key, value)| format!("{key} = {value}")).collect::<Vec<_>>().join(", ")
    )
}

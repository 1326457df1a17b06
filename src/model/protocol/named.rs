//! The protocols that have names. Each is a file in the crate's `protocols` folder, which `build.rs` lists.

use super::Protocol;
use super::origin::CUSTOM;
use crate::model::uart::Format;
use std::sync::LazyLock;

/// Each name, and its file.
type Files = &'static [(&'static str, &'static str)];

fn read(files: Files) -> Vec<Protocol> {
    let named = |(name, text): &(&'static str, &str)| match Protocol::unnamed_from_toml(text) {
        Ok(protocol) => Protocol { name, ..protocol },
        Err(error) => panic!("protocols/{name}.toml: {error}"),
    };
    files.iter().map(named).collect()
}

/// The names that a file gets by its frame alone, each with any format that was once its default.
fn recognised_names() -> impl Iterator<Item = (&'static str, Option<Format>)> {
    let lines =
        include_str!("../../../protocols/former/names.txt").lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split_once(' ').map_or((line, None), |(name, format)| (name, format.parse().ok())))
}

/// Those names come first, in their list's order.
pub(super) static NAMED: LazyLock<Vec<Protocol>> = LazyLock::new(|| {
    let mut all = read(include!(concat!(env!("OUT_DIR"), "/named.rs")));
    all.sort_by_cached_key(|named| recognised_names().take_while(|(name, _)| *name != named.name).count());
    all
});

static FORMER: LazyLock<Vec<Protocol>> =
    LazyLock::new(|| read(include!(concat!(env!("OUT_DIR"), "/former.rs"))));

impl Protocol {
    /// What the protocol of this name was before it was corrected.
    pub(super) fn former(&self) -> Option<&'static Self> {
        FORMER.iter().find(|former| former.name == self.name)
    }

    /// The default format that it had before its usual one.
    pub(crate) fn former_format(&self) -> Option<Format> {
        recognised_names().find(|(name, _)| *name == self.name)?.1
    }

    /// The named protocol that this equals. Or else one whose frame `is_same`, with the rules that this states.
    pub(super) fn under_its_name(self, is_same: impl Fn(&Self) -> bool) -> Self {
        if let Some(named) = NAMED.iter().find(|named| is_same(named) && named.usage == self.usage) {
            return named.clone();
        }
        let recognised = NAMED.iter().take(recognised_names().count());
        let known = recognised.map(|named| named.former().unwrap_or(named)).find(|known| is_same(known));
        known.map_or(self.clone(), |known| known.clone().stating(&self.usage))
    }

    /// The same frame, with the rules that a file `stated` in place of its own. No name stands for other rules.
    pub(super) fn stating(self, stated: &super::Usage) -> Self {
        let usage = stated.or(&self.usage);
        Self { name: if usage == *self.usage { self.name } else { CUSTOM }, usage: usage.into(), ..self }
    }
}

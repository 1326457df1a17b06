//! Messages as the command line reads and shows them: `reading ppm=636`.

use crate::failure::Failure;
use lrc_hdl::model::message::{Message, Messages, is_same_name};
use serde_json::{Map, Value, json};

/// A message, and a number for each of its values.
pub struct Filled<'a> {
    pub message: &'a Message,
    pub numbers: Vec<i128>,
}

fn number(text: &str) -> Option<i128> {
    let plain = text.replace('_', "").to_lowercase();
    let (sign, size) = plain.strip_prefix('-').map_or((1, &plain[..]), |size| (-1, size));
    let prefixed = [("0x", 16), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((size.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((size, 10));
    u64::from_str_radix(digits, radix).ok().map(|size| sign * i128::from(size))
}

impl<'a> Filled<'a> {
    /// Reads the words after `--message`. One with no `=` begins a message.
    pub fn all_in(messages: &'a Messages, words: &[String]) -> Result<Vec<Self>, Failure> {
        let words: Vec<&str> = words.iter().flat_map(|word| word.split_whitespace()).collect();
        if words.is_empty() {
            return Err(Failure::usage("--message needs a message's name, and then its values like level=3"));
        }
        words
            .chunk_by(|_, next| next.contains('='))
            .map(|words| Self::read(messages.named(words[0])?, &words[1..]))
            .collect()
    }

    fn read(message: &'a Message, words: &[&str]) -> Result<Self, Failure> {
        let names: Vec<&str> = message.values().map(|value| value.name.as_str()).collect();
        let mut numbers = vec![None; names.len()];
        for (name, text) in words.iter().filter_map(|word| word.split_once('=')) {
            let Some(at) = names.iter().position(|known| is_same_name(known, name)) else {
                let has = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
                return Err(Failure::usage(format!(
                    "{} has no value called {name:?}; it has {has}",
                    message.name()
                )));
            };
            let unreadable = || {
                Failure::usage(format!("{name} takes a whole number, like 636, -5 or 0x27c, not {text:?}"))
            };
            if numbers[at].replace(number(text).ok_or_else(unreadable)?).is_some() {
                return Err(Failure::usage(format!("{name} is given twice; keep one")));
            }
        }
        let missing: Vec<String> = names
            .iter()
            .zip(&numbers)
            .filter(|(_, number)| number.is_none())
            .map(|(name, _)| format!("{name}=N"))
            .collect();
        let lacking = || {
            Failure::usage(format!("{} needs all of its values; add {}", message.name(), missing.join(" ")))
        };
        let numbers: Vec<i128> = numbers.iter().copied().collect::<Option<_>>().ok_or_else(lacking)?;
        message.pack(&numbers)?;
        Ok(Self { message, numbers })
    }

    pub fn text(&self) -> String {
        let values = self
            .message
            .values()
            .zip(&self.numbers)
            .map(|(value, number)| format!(" {}={number}", value.name));
        format!("{}{}", self.message.name(), values.collect::<String>())
    }

    pub fn json(&self) -> Value {
        let number = |number: i128| i64::try_from(number).map_or(json!(number as u64), Value::from);
        let values =
            self.message.values().zip(&self.numbers).map(|(value, each)| (value.name.clone(), number(*each)));
        json!({"message": self.message.name(), "values": values.collect::<Map<_, _>>()})
    }
}

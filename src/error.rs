//! The crate's one error type.

use std::fmt;

/// A request that cannot be met. The message names the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    /// `given` is not one of the `known` names of a `kind` of thing. Suggests the nearest.
    #[doc(hidden)]
    pub fn unknown<'a>(kind: &str, given: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let choices = if known.len() > 16 {
            "`lrc list` shows them all".to_owned()
        } else {
            format!("Choose from {}", known.join(", "))
        };
        Self::nearest(kind, given, known, &choices)
    }

    /// The same, ending with `advice`.
    pub(crate) fn nearest<'a>(
        kind: &str,
        given: &str,
        known: impl IntoIterator<Item = &'a str>,
        advice: &str,
    ) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let likeness = |name: &str| strsim::jaro_winkler(&given.to_lowercase(), &name.to_lowercase());
        let nearest = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let guess = nearest.filter(|name| likeness(name) > 0.7).map(|name| format!("Did you mean {name}? "));
        Self(format!("there is no {kind} called {given:?}. {}{advice}", guess.unwrap_or_default()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

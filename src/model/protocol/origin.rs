//! How a protocol was written down, which is what a dialect changes and what a file shows again.

use super::layout::{Flaw, Layout};
use super::sample::seeded_bytes;
use super::version1::Rules;
use super::{Description, End, FieldList, Mistake, Protocol, Usage};
use crate::Error;

/// The name of a protocol that starts from no other.
pub(super) const CUSTOM: &str = "custom";

/// Lengths can contradict one another in too many ways to list, so a list must frame one of this many samples.
const TRIALS: usize = 2000;

#[derive(Debug)]
pub(super) enum Origin {
    Choices {
        description: Description,
        rules: Box<Rules>,
    },
    /// The list already has the `changes` that options made to it.
    List {
        list: Box<FieldList>,
        changes: Description,
    },
}

impl Origin {
    pub fn rules(&self) -> Option<&Rules> {
        if let Self::Choices { rules, .. } = self { Some(rules) } else { None }
    }

    pub fn list(&self) -> FieldList {
        match self {
            Self::Choices { rules, .. } => rules.list(),
            Self::List { list, .. } => (**list).clone(),
        }
    }
}

impl From<Mistake> for Error {
    fn from(Mistake { choices, reason }: Mistake) -> Self {
        Self::new(choices.first().map_or(reason.clone(), |choice| format!("--{choice} {reason}")))
    }
}

impl FieldList {
    /// The protocol that this describes. It is called `custom`, unless it equals a named one.
    ///
    /// # Errors
    /// If such frames could not be sent, or could be misread. The message names the field.
    pub fn build(&self) -> Result<Protocol, Error> {
        Protocol::of_list(self)
            .map(Protocol::under_its_frames_name)
            .map_err(|flaw| Error::new(self.explain(&flaw)))
    }

    pub(super) fn explain(&self, Flaw { place, reason }: &Flaw) -> String {
        place.map_or_else(
            |key| format!("{key} {reason}"),
            |field| format!("field {:?} {reason}", self.fields[field].name),
        )
    }

    fn mistake(&self, flaw: Flaw) -> Mistake {
        match flaw.place {
            Ok(_) => Mistake { choices: vec![], reason: self.explain(&flaw) },
            Err(key) => Mistake { choices: vec![key], reason: flaw.reason },
        }
    }
}

impl Description {
    /// The protocol that this describes. It is called `custom`, unless it equals a named one.
    ///
    /// # Errors
    /// If such frames could not be sent, or could be misread.
    pub fn build(&self) -> Result<Protocol, Error> {
        Ok(self.on(None)?)
    }

    /// These choices with no protocol to start from, in a file that has `stated` these rules.
    pub(super) fn alone(&self, stated: &Usage) -> Result<Protocol, Mistake> {
        let custom = Protocol::of_choices(CUSTOM, self.clone(), self)?.stating(stated);
        let is_same = |named: &Protocol| {
            let mut rules = custom.origin.rules().cloned();
            if let Some(rules) =
                rules.as_mut().filter(|_| named.former_format().is_some() && !self.has("usual-format"))
            {
                rules.usual_format = named.usual_format();
            }
            named.origin.rules() == rules.as_ref()
        };
        Ok(custom.clone().under_its_name(is_same))
    }

    /// These choices, made on top of `base`'s. A new start or a new kind of end replaces the old one whole.
    pub(crate) fn on(&self, base: Option<&Protocol>) -> Result<Protocol, Mistake> {
        let Some(base) = base else { return self.alone(&Usage::default()) };
        let Origin::Choices { description, rules } = &*base.origin else { return base.changed(self) };
        if base.closers().is_empty() && self.implied_end() == Some(End::Closer) && !self.has("end") {
            let reason = format!(
                "has nothing to change, since {} has no closer; leave it out, or give the end as well",
                base.name
            );
            return Err(Mistake { choices: vec!["closers"], reason });
        }
        let (dialect, mut usage) =
            (Protocol::of_choices(base.name, self.over(description, rules), self)?, (*base.usage).clone());
        // Times that were meant to cut a frame off would not suit one that silence ends.
        if dialect.end() == End::Silence && rules.end != End::Silence {
            (usage.timeout, usage.gap) = (None, None);
        }
        Ok(Protocol { usage: usage.into(), sent: base.sent.clone(), ..dialect })
    }

    fn over(&self, base: &Self, rules: &Rules) -> Self {
        let mut inherited = base.clone().end(rules.end);
        let names_end = ["end", "length-offset", "frame-bytes"].iter().any(|choice| self.has(choice));
        if names_end && self.implied_end() != Some(rules.end) {
            ["end", "closers", "length-offset", "frame-bytes"]
                .iter()
                .for_each(|choice| inherited.forget(choice));
        }
        if self.has("openers") {
            inherited.forget("sync");
        }
        self.or(&inherited)
    }
}

impl Protocol {
    pub(super) fn of_choices(
        name: &'static str,
        description: Description,
        strict: &Description,
    ) -> Result<Self, Mistake> {
        let (rules, _) = description.settle(strict)?;
        rules.validate(name)?;
        let list = rules.list();
        let layout = Layout::new(&list).map_err(|flaw| list.mistake(flaw))?;
        Ok(Self {
            name,
            origin: Origin::Choices { description, rules: rules.into() }.into(),
            layout: layout.into(),
            usage: Default::default(),
            sent: None,
        })
    }

    pub(super) fn of_list(list: &FieldList) -> Result<Self, Flaw> {
        let origin = Origin::List { list: list.clone().into(), changes: Description::new() };
        let protocol = Self {
            name: CUSTOM,
            origin: origin.into(),
            layout: Layout::new(list)?.into(),
            usage: Default::default(),
            sent: None,
        };
        let mut random = seeded_bytes();
        if protocol.layout.counts.is_empty()
            || (0..TRIALS).any(|trial| protocol.frame(&protocol.sample(trial % 8, &mut random)).is_ok())
        {
            return Ok(protocol);
        }
        let reason =
            "cannot give the bytes in its span; check what it counts, and raise its max or its bytes";
        Err(Flaw {
            place: Ok(protocol.layout.counts[0].lengths.iter().next().unwrap_or(0)),
            reason: reason.to_owned(),
        })
    }

    /// The same under the name of a protocol that has its frame, if there is one.
    pub(super) fn under_its_frames_name(self) -> Self {
        self.clone().under_its_name(|named| named.layout == self.layout)
    }

    /// Options that changed a protocol before it was corrected still do, and give the same module name.
    fn changed(&self, choices: &Description) -> Result<Self, Mistake> {
        let former = self
            .former()
            .and_then(|former| former.edited(choices, false).ok().filter(|dialect| dialect != former));
        self.edited(choices, former.is_some()).or_else(|mistake| former.ok_or(mistake))
    }

    /// A list of fields takes the choices that speak of a whole frame, and two that change its one check.
    fn edited(&self, choices: &Description, is_recorded: bool) -> Result<Self, Mistake> {
        let (mut list, mut rest) = (self.origin.list(), choices.clone());
        if let [(field, checked)] = self.layout.checks().collect::<Vec<_>>()[..] {
            list.fields[field].check = Some(rest.check.take().unwrap_or(checked.check));
            if let Some((start, is_covered)) =
                self.layout.start.and_then(|start| Some((start, rest.opener_covered.take()?)))
            {
                let covers =
                    checked.covers.iter().filter(|field| *field != start).chain(is_covered.then_some(start));
                list.fields[field].covers = Some(self.layout.spell_span(covers.collect()));
            }
        }
        let list = list.with(&rest);
        let layout = Self::of_list(&list).map_err(|flaw| list.mistake(flaw))?.layout;
        let Origin::List { changes, .. } = &*self.origin else { return Ok(self.clone()) };
        if layout == self.layout && !is_recorded {
            return Ok(self.clone());
        }
        Ok(Self {
            origin: Origin::List { list: list.into(), changes: choices.or(changes) }.into(),
            layout,
            ..self.clone()
        })
    }

    /// Whether it was written as a list of fields, which no options can stand for.
    #[doc(hidden)]
    pub fn is_list(&self) -> bool {
        self.origin.rules().is_none()
    }

    /// No name and options can stand for it.
    pub(crate) fn needs_its_file(&self) -> bool {
        match (&*self.origin, self.name.parse::<Self>()) {
            _ if self.sent.is_some() => true,
            (Origin::List { changes, .. }, Ok(named)) => {
                !named.changed(changes).is_ok_and(|same| same == *self)
            }
            (Origin::List { .. }, Err(_)) => true,
            (Origin::Choices { .. }, named) => named.is_err() && *self.usage != Usage::default(),
        }
    }

    /// The fewest options that make this from the protocol that it is named after, as names and values.
    pub fn options(&self) -> Vec<(&'static str, String)> {
        let description = match &*self.origin {
            Origin::Choices { description, .. } => description,
            Origin::List { changes, .. } => return changes.spelt(),
        };
        let base = self.name.parse::<Self>().ok();
        let over_base = |chosen: &Description| match base.as_ref().map(|base| &*base.origin) {
            Some(Origin::Choices { description, rules }) => chosen.over(description, rules),
            _ => chosen.clone(),
        };
        let settled = |description: &Description| {
            description.settle(&Description::new()).map_or(vec![], |(_, all)| all)
        };
        let (mut chosen, mut options) = (Description::new(), vec![]);
        for wanted in settled(description) {
            let so_far = settled(&over_base(&chosen));
            let adds_closer = wanted.name == "end"
                && !self.closers().is_empty()
                && base.as_ref().is_some_and(|base| base.closers().is_empty());
            let is_needed = adds_closer
                || so_far.iter().all(|each| (each.name, &each.text) != (wanted.name, &wanted.text));
            if is_needed && chosen.choose(wanted.name, &wanted.text).is_ok() {
                options.push((wanted.name, wanted.text));
            }
        }
        options
    }
}

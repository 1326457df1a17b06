//! The catalogue's options as command-line flags.

use crate::failure::Failure;
use crate::progress::note;
use clap::{Arg, ArgGroup, ArgMatches, Args, Command, FromArgMatches};
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::{Core, OptionInfo};
use std::path::Path;

/// Every core's options, or with `PROTOCOL` only those that describe a protocol.
#[derive(Clone)]
pub struct Options<const PROTOCOL: bool = false>(Vec<(&'static str, String)>);

/// The options that give a protocol to start from, and the name of their group.
const BASES: [&str; 2] = ["protocol", "protocol-file"];
pub const BASE: &str = "base";

pub type ProtocolOptions = Options<true>;

impl<const PROTOCOL: bool> Options<PROTOCOL> {
    fn known() -> Vec<&'static OptionInfo> {
        if PROTOCOL { Core::protocol_options().collect() } else { Core::all_options().iter().collect() }
    }

    pub fn first(&self) -> Option<&str> {
        self.0.first().map(|(name, _)| *name)
    }

    pub fn has(&self, option: &str) -> bool {
        self.0.iter().any(|(name, _)| *name == option)
    }

    /// The protocol file that it reads, if any.
    pub fn file(&self) -> Option<&Path> {
        self.0.iter().find(|(name, _)| *name == "protocol-file").map(|(_, path)| Path::new(path))
    }

    /// The same, if no other option is given.
    pub fn only_file(&self) -> Option<&Path> {
        self.file().filter(|_| self.0.len() == 1)
    }

    pub fn with(&self, more: impl Iterator<Item = (&'static str, String)>) -> Self {
        Self(self.0.iter().cloned().chain(more).collect())
    }

    pub fn core(&self, name: &str) -> Result<Core, Failure> {
        let options: Vec<(&str, &str)> = self.0.iter().map(|(name, value)| (*name, value.as_str())).collect();
        let core = Core::new(name, &options)?;
        let warnings = core.kind().protocol().and_then(Protocol::warning).into_iter().chain(core.warning());
        warnings.for_each(|warning| note(&format!("warning: {warning}")));
        Ok(core)
    }
}

impl ProtocolOptions {
    /// The protocol, if one is named.
    pub fn protocol(&self) -> Result<Option<Protocol>, Failure> {
        match self.first() {
            Some(first) if BASES.contains(&first) => Ok(self.core("receiver")?.kind().protocol().cloned()),
            Some(other) => Err(Failure::usage(format!(
                "--{other} describes a dialect; add --protocol NAME, or --protocol custom to start from nothing"
            ))),
            None => Ok(None),
        }
    }
}

impl<const PROTOCOL: bool> FromArgMatches for Options<PROTOCOL> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given =
            |option: &OptionInfo| Some((option.name, matches.get_one::<String>(option.name)?.clone()));
        Ok(Self(Self::known().into_iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}

impl<const PROTOCOL: bool> Args for Options<PROTOCOL> {
    fn augment_args(command: Command) -> Command {
        let flag = |option: &OptionInfo| {
            let is_frame_choice = option.is_frame_choice() && !["check", "byte-order"].contains(&option.name);
            let heading = if PROTOCOL || is_frame_choice || BASES.contains(&option.name) {
                "Protocol options (`lrc list options` shows those that describe a frame)"
            } else {
                "Core options (`lrc list cores CORE` shows which it takes, and its defaults)"
            };
            Arg::new(option.name)
                .long(option.name)
                .value_name(option.value)
                .allow_negative_numbers(true)
                .help(option.about)
                .hide(is_frame_choice)
                .help_heading(heading)
        };
        command.args(Self::known().into_iter().map(flag)).group(ArgGroup::new(BASE).args(BASES))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

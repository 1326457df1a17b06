//! The catalogue's options as command-line flags.

use crate::failure::Failure;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::{Core, Kind, OptionInfo};

/// Every core's options, or with `PROTOCOL` only those that describe a protocol.
#[derive(Clone)]
pub struct Options<const PROTOCOL: bool = false>(Vec<(&'static str, String)>);

pub type ProtocolOptions = Options<true>;

impl<const PROTOCOL: bool> Options<PROTOCOL> {
    fn known() -> Vec<&'static OptionInfo> {
        match Core::new("receiver", &[]) {
            Ok(receiver) if PROTOCOL => receiver.options().collect(),
            _ => Core::all_options().iter().collect(),
        }
    }

    pub fn first(&self) -> Option<&str> {
        self.0.first().map(|(name, _)| *name)
    }

    pub fn core(&self, name: &str) -> Result<Core, Failure> {
        let options: Vec<(&str, &str)> = self.0.iter().map(|(name, value)| (*name, value.as_str())).collect();
        Ok(Core::new(name, &options)?)
    }
}

impl ProtocolOptions {
    /// The protocol, if one is named.
    pub fn protocol(&self) -> Result<Option<Protocol>, Failure> {
        match (self.first(), self.core("receiver")?.kind()) {
            (Some("protocol"), Kind::Receiver { protocol, .. }) => Ok(Some(protocol.clone())),
            (Some(other), _) => {
                Err(Failure::usage(format!("--{other} describes a dialect; add --protocol NAME")))
            }
            (None, _) => Ok(None),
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
        let heading = if PROTOCOL {
            "Protocol options"
        } else {
            "Core options (`lrc list` says which core takes which)"
        };
        let flag = |option: &OptionInfo| {
            Arg::new(option.name)
                .long(option.name)
                .value_name(option.value)
                .help(option.about)
                .help_heading(heading)
        };
        command.args(Self::known().into_iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

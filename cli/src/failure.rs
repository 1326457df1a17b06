//! How a command ends.

use std::path::Path;

/// A command that ran to its end. The value is the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Fine = 0,
    DataFailed = 1,
}

impl Verdict {
    pub fn fine_if(passed: bool) -> Self {
        if passed { Self::Fine } else { Self::DataFailed }
    }
}

#[derive(Debug)]
pub struct Failure {
    pub status: u8,
    pub message: String,
}

pub type Outcome = Result<Verdict, Failure>;

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self { status: 2, message: message.into() }
    }

    pub fn tool(message: impl Into<String>) -> Self {
        Self { status: 3, message: message.into() }
    }

    pub fn file(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |error| lrc_sim::Error::file(path)(error).into()
    }
}

impl From<lrc_hdl::Error> for Failure {
    fn from(error: lrc_hdl::Error) -> Self {
        Self::usage(error.to_string())
    }
}

impl From<lrc_sim::Error> for Failure {
    fn from(error: lrc_sim::Error) -> Self {
        match error {
            lrc_sim::Error::Mismatch(_) => {
                Self { status: Verdict::DataFailed as u8, message: error.to_string() }
            }
            lrc_sim::Error::Tool(message) => Self::tool(message),
            _ => Self::usage(error.to_string()),
        }
    }
}

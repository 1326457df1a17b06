//! Verilog identifiers: checking the user's, and choosing the nets'.

use crate::Error;
use crate::text::is_verilog_keyword;
use std::collections::HashSet;

/// Verilator hashes longer names, and then warns that the file's name differs.
const LONGEST_NAME: usize = 127;

/// The identifiers in use in one module.
pub(super) struct Names(HashSet<String>);

impl Names {
    pub fn new(module: &str, ports: impl Iterator<Item = &'static str>) -> Result<Self, Error> {
        let mut taken: HashSet<String> = ports.chain(["clk"]).map(str::to_owned).collect();
        let is_identifier = module.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && module.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        let problem = if !is_identifier {
            "use ASCII letters, digits and _, and do not start with a digit"
        } else if module.len() > LONGEST_NAME {
            "it is longer than 127 characters; shorten it"
        } else if is_verilog_keyword(module) {
            "it is a Verilog or SystemVerilog keyword; choose another"
        } else if !taken.insert(module.to_owned()) {
            "one of its ports has that name; choose another"
        } else {
            return Ok(Self(taken));
        };
        Err(Error::new(format!("{module:?} cannot name the module: {problem}")))
    }

    /// A new identifier that resembles the dotted `path`.
    pub fn claim(&mut self, path: &str) -> String {
        let stem = path.replace('.', "_");
        let mut name = stem.clone();
        let mut count = 1;
        while is_verilog_keyword(&name) || !self.0.insert(name.clone()) {
            count += 1;
            name = format!("{stem}_{count}");
        }
        name
    }
}

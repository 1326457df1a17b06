//! Shows which modules a change touches. Even a new name can move a placement, and so a clock rate.

use crate::support::configurations;
use crate::{printer, random_logic};
use lrc_hdl::model::Check;
use std::iter::once_with;

const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/sim/fingerprints.txt");

#[test]
fn the_printed_text_is_as_recorded() {
    let check: Check = "crc-32/iso-hdlc".parse().unwrap();
    let line = |name: &str, text: &str| format!("{:08x}  {name}\n", check.of(text.as_bytes()));
    let cores = configurations().into_iter().map(|core| core.verilog().unwrap());
    let named = printer::modules().into_iter().chain(cores).map(|module| line(module.name(), module.text()));
    let random = || (0..random_logic::SEEDS).map(|seed| random_logic::module(seed).text().to_owned());
    let lines = named.chain(once_with(|| line("random_logic", &random().collect::<String>())));

    if std::env::var_os("LRC_UPDATE").is_some() {
        return std::fs::write(RECORD, lines.collect::<String>()).unwrap();
    }
    let record = std::fs::read_to_string(RECORD).unwrap();
    for line in lines {
        assert!(
            record.contains(&line),
            "{line}has changed; if that is meant, run `make docs`, and for a core `make figures`"
        );
    }
}

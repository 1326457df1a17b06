//! The cores against their models, and their Verilog against the cores.

mod activity;
mod bench;
mod catalogue;
mod checks;
mod codes;
mod descriptions;
mod fingerprints;
mod heart;
mod identify;
mod lines;
mod lists;
mod mailbox;
mod obeyed;
mod oracle;
mod portability;
mod printer;
mod proofs;
mod protocols;
mod published;
mod random_logic;
mod released_design;
mod rescan;
mod strength;
mod support;
mod testbench;
mod uart;

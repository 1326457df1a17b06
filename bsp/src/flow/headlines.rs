//! The configurations that `lrc report` shows, and what the tests hold them to.

/// The data sheet's limit for an HX part's global clock, which nextpnr does not apply.
pub const CLOCK_LIMIT_MHZ: f64 = 275.0;

/// A configuration with its budgets under yosys 0.23 and nextpnr-ice40 0.4.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Headline {
    /// What follows `lrc report`.
    pub core: &'static str,
    /// A little under what it reaches.
    pub floor_mhz: f64,
    /// The most logic cells.
    pub logic_cells: usize,
    /// The most LUTs.
    pub luts: usize,
    /// The most flip-flops.
    pub flip_flops: usize,
    /// The most block RAMs.
    pub block_rams: usize,
}

/// A cell holds one LUT and one flip-flop, so its budget is theirs too.
const fn headline(core: &'static str, floor_mhz: f64, logic_cells: usize, block_rams: usize) -> Headline {
    Headline { core, floor_mhz, logic_cells, luts: logic_cells, flip_flops: logic_cells, block_rams }
}

/// The headline configurations.
pub const HEADLINES: &[Headline] = &[
    headline("accumulator", 425.0, 9999, 0),
];

/// Another open core, measured in the same way. docs/speed.md says which version.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    pub name: &'static str,
    /// The headline configuration that does the same job.
    pub like: &'static str,
    pub logic_cells: usize,
    pub megahertz: f64,
}

const fn peer(name: &'static str, like: &'static str, logic_cells: usize, megahertz: f64) -> Peer {
    Peer { name, like, logic_cells, megahertz }
}

#[doc(hidden)]
pub const PEERS: &[Peer] = &[
    peer("Open Logic", "append", 76, 198.0),
    peer("Open Logic", "verify", 83, 172.0),
    peer("Open Logic", "append --check crc-32/iso-hdlc --lanes 4", 369, 94.0),
    peer("Open Logic", "verify --check crc-32/iso-hdlc --lanes 4", 387, 94.0),
    peer("crcgen", "accumulator --check crc-32/iso-hdlc", 124, 230.0),
    peer("crcgen", "accumulator --check crc-32/iso-hdlc --lanes 4", 378, 164.0),
    peer("crcgen", "accumulator --check crc-32/iso-hdlc --lanes 8", 575, 152.0),
];

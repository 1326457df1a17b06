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
    /// The most LUTs.
    pub luts: usize,
    /// The most flip-flops.
    pub flip_flops: usize,
    /// The most block RAMs.
    pub block_rams: usize,
}

const fn headline(
    core: &'static str,
    floor_mhz: f64,
    luts: usize,
    flip_flops: usize,
    block_rams: usize,
) -> Headline {
    Headline { core, floor_mhz, luts, flip_flops, block_rams }
}

/// The headline configurations.
pub const HEADLINES: &[Headline] = &[
    headline("accumulator", 425.0, 11, 11, 0),
    headline("accumulator --check sum", 305.0, 20, 30, 0),
    headline("accumulator --lanes 64", 360.0, 370, 380, 0),
    headline("accumulator --check crc-32/iso-hdlc", 275.0, 275, 295, 0),
    headline("accumulator --check crc-32/iso-hdlc --lanes 4", 285.0, 675, 1000, 0),
    headline("accumulator --check crc-32/iso-hdlc --lanes 8", 260.0, 1075, 1550, 0),
    headline("append", 295.0, 53, 78, 0),
    headline("verify", 295.0, 55, 115, 0),
    headline("append --check crc-32/iso-hdlc --lanes 4", 220.0, 970, 2020, 0),
    headline("verify --check crc-32/iso-hdlc --lanes 4", 215.0, 1045, 2620, 0),
    headline("parity2d-encoder", 295.0, 47, 73, 0),
    headline("parity2d-corrector", 250.0, 155, 245, 3),
    headline("orc-corrector", 200.0, 500, 620, 3),
    headline("receiver --protocol modbus-ascii", 230.0, 145, 200, 0),
    headline("receiver --protocol iec62056-21", 230.0, 82, 122, 0),
    headline("receiver --protocol iso7816-t1", 205.0, 110, 133, 0),
    headline("uart-rx", 280.0, 70, 73, 0),
    headline("uart-tx", 295.0, 41, 26, 0),
];

//! Holds the headline cores to their area and clock rate.

use lrc_bsp::{HEADLINES, measure, tool_versions};

/// Debian 12's tools, whose estimates are the same on every run.
pub const JUDGED: [&str; 2] = ["0.23", "0.4"];

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn the_headline_cores_keep_their_budgets() {
    let (versions, mut misses) = (tool_versions().unwrap(), vec![]);
    for headline in HEADLINES {
        let figures = measure(&headline.parsed().unwrap().verilog().unwrap()).unwrap();
        let cells = figures.cells;
        println!("{}: {} MHz, {cells:?}", headline.core, figures.megahertz);
        assert!(
            figures.critical_path.len() >= 2 && cells.logic_cells >= cells.luts.max(cells.flip_flops).max(1)
        );
        let is_small = cells.logic_cells <= headline.logic_cells && cells.block_rams <= headline.block_rams;
        if !is_small || figures.megahertz < headline.floor_mhz {
            misses.push(format!("{headline:?} got {} MHz, {cells:?}", figures.megahertz));
        }
    }
    if versions == JUDGED {
        assert!(misses.is_empty(), "{}", misses.join("\n"));
    } else {
        println!("yosys and nextpnr are {versions:?}, not {JUDGED:?}, so these figures are not judged");
    }
}

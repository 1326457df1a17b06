//! Finds by simulation the cover trace of a core on a serial line.

use super::engine::Answer;
use crate::{Bench, Error, Seen, Stress, traffic};
use lrc_hdl::Core;
use std::cell::Cell;

/// Enough inputs for several frames.
const MOST_INPUTS: usize = 20_000;

/// Looks for a beat that waits and then moves: on the output, or on the input if there is none.
pub(super) fn simulated(core: &Core) -> Result<Answer, Error> {
    let has_output = core.circuit().ports().iter().any(|port| port.name == "m_axis_tvalid");
    let [valid, ready] =
        if has_output { ["m_axis_tvalid", "m_axis_tready"] } else { ["s_axis_tvalid", "s_axis_tready"] };
    let (is_covered, mut has_moved, mut was_waiting) = (Cell::new(false), has_output, false);
    let inputs = traffic::mixed(core, 1).take(MOST_INPUTS).take_while(|_| !is_covered.get());
    Bench::new(core).stress(Stress { stall: 0.5, ..Stress::NONE }).watch(inputs, |seen| {
        if let Seen::Clock(pins) = seen {
            let moves = pins.is_high(valid) && pins.is_high(ready);
            is_covered.set(is_covered.get() || (moves && was_waiting && has_moved));
            (has_moved, was_waiting) = (has_moved || moves, pins.is_high(valid) && !moves);
        }
    })?;
    Ok(if is_covered.get() { Answer::Trace } else { Answer::None })
}

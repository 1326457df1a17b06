//! An LF may be a line end that has lost its CR, or part of a frame's text. So the frame is first tried as it stands.

use lrc_hdl::model::protocol::{Deframer, Event};

/// No frame is followed further than this.
const LONGEST_TRIAL: usize = 1 << 14;

pub struct Trial {
    deframer: Deframer,
    /// The bytes that have come since the LF.
    pub bytes: Vec<u8>,
}

/// Whether the frame is good, if `bytes` end it.
fn outcome(deframer: &mut Deframer, bytes: &[u8]) -> Option<bool> {
    let is_good = |event: &Event| if let Event::End(outcome) = event { Some(outcome.is_ok()) } else { None };
    bytes.iter().find_map(|byte| deframer.push(*byte, false).iter().find_map(is_good))
}

impl Trial {
    /// Whether the open frame would be good if `line_end` came next.
    pub fn passes_at_once(deframer: &Deframer, line_end: &[u8]) -> bool {
        outcome(&mut deframer.clone(), line_end) == Some(true)
    }

    /// Nothing unless the open frame can go on through `line_end`.
    pub fn through(deframer: &Deframer, line_end: &[u8]) -> Option<Self> {
        let mut deframer = deframer.clone();
        outcome(&mut deframer, line_end).is_none().then_some(Self { deframer, bytes: vec![] })
    }

    /// Whether the frame is good, once that is decided.
    pub fn push(&mut self, byte: u8) -> Option<bool> {
        self.bytes.push(byte);
        outcome(&mut self.deframer, &[byte]).or((self.bytes.len() == LONGEST_TRIAL).then_some(false))
    }
}

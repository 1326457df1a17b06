//! Finds the silences in a capture. A file keeps no timing, so a frame's end is found by its check.

use lrc_hdl::model::protocol::{Deframer, Event, Protocol};

/// How far to look for a frame's end if the protocol sets no limit.
const LONGEST_PAYLOAD: usize = 1024;

pub struct Silences {
    between_frames: Deframer,
    longest: usize,
    pending: Vec<u8>,
}

impl Silences {
    pub fn new(protocol: &Protocol) -> Self {
        // Coding can double a byte, and a start and a check take at most 20.
        let longest = 2 * protocol.max_payload().unwrap_or(LONGEST_PAYLOAD) + 20;
        Self { between_frames: Deframer::new(protocol.clone()), longest, pending: vec![] }
    }

    /// Takes more bytes, and gives the runs between silences that are now certain. With `goes_quiet`,
    /// a silence is known to follow these bytes.
    pub fn split(&mut self, bytes: &[u8], goes_quiet: bool) -> Vec<Vec<u8>> {
        self.pending.extend(bytes);
        let (mut rest, mut runs) = (&self.pending[..], vec![]);
        while !rest.is_empty() && (goes_quiet || rest.len() > 3 * self.longest) {
            // Damage lasts until the next good frame.
            let damaged =
                || (1..rest.len().min(self.longest)).find(|start| self.frame_at(&rest[*start..]).is_some());
            let length = self.frame_at(rest).or_else(damaged).unwrap_or(rest.len().min(self.longest));
            runs.push(rest[..length].to_vec());
            rest = &rest[length..];
        }
        self.pending = rest.to_vec();
        runs
    }

    /// The length of the good frame that `bytes` start with.
    ///
    /// A check can hold by chance, and a CRC that ends in 00 also holds a byte early. So the best end is
    /// one that another frame follows.
    fn frame_at(&self, bytes: &[u8]) -> Option<usize> {
        let ends = self.good_ends(bytes);
        if ends.len() < 2 {
            return ends.first().copied();
        }
        let is_followed = |end: &&usize| **end == bytes.len() || !self.good_ends(&bytes[**end..]).is_empty();
        ends.iter().find(is_followed).or(ends.first()).copied()
    }

    /// Each length after which a silence would end a good frame.
    fn good_ends(&self, bytes: &[u8]) -> Vec<usize> {
        let (mut deframer, mut ends) = (self.between_frames.clone(), vec![]);
        for (at, byte) in bytes.iter().take(self.longest).enumerate() {
            if deframer.push(*byte, false).iter().any(|event| matches!(event, Event::End(_))) {
                break;
            }
            ends.extend(deframer.clone().timeout().contains(&Event::End(Ok(()))).then_some(at + 1));
        }
        ends
    }
}

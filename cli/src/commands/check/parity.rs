//! Notices a line of seven-bit characters that was captured with its parity bits.

use lrc_hdl::model::protocol::{Deframer, Event, Protocol};

/// Fewer bytes than this can all have one parity by chance.
const FEWEST_BYTES: u64 = 8;

#[derive(Clone, Copy, Default)]
struct TopBits {
    set: u64,
    /// The bytes with an even, and with an odd, count of ones.
    parities: [u64; 2],
}

impl TopBits {
    fn see(&mut self, byte: u8) {
        self.set += u64::from(byte >> 7);
        self.parities[byte.count_ones() as usize % 2] += 1;
    }

    fn bytes(self) -> u64 {
        self.parities[0] + self.parities[1]
    }

    /// Even, odd or always set, in all but one byte in twenty.
    fn look_like_parity(self) -> bool {
        let misfits = self.parities[0].min(self.parities[1]).min(self.bytes() - self.set);
        self.set > misfits && 20 * misfits <= self.bytes()
    }
}

pub struct Parity {
    /// The same capture with its top bits cleared, to see whether that would help.
    stripped: Deframer,
    in_stripped_frame: TopBits,
    in_frame: TopBits,
    in_capture: TopBits,
    has_just_passed: bool,
    pub good_if_stripped: u64,
}

impl Parity {
    pub fn new(protocol: &Protocol) -> Self {
        let none = TopBits::default();
        let stripped = Deframer::new(protocol.clone());
        Self {
            stripped,
            in_stripped_frame: none,
            in_frame: none,
            in_capture: none,
            has_just_passed: false,
            good_if_stripped: 0,
        }
    }

    pub fn see(&mut self, byte: u8) {
        let events = self.stripped.push(byte & 0x7f, false);
        if events.contains(&Event::Start) {
            self.in_stripped_frame = TopBits::default();
        }
        [&mut self.in_stripped_frame, &mut self.in_frame, &mut self.in_capture]
            .into_iter()
            .for_each(|bits| bits.see(byte));
        let passes = events.contains(&Event::End(Ok(())));
        self.has_just_passed = passes && self.in_stripped_frame.look_like_parity();
        self.good_if_stripped +=
            u64::from(self.has_just_passed || (passes && self.in_stripped_frame.set == 0));
    }

    pub fn start_frame(&mut self) {
        self.in_frame = TopBits::default();
    }

    /// Whether parity bits explain the bad frame that has just ended.
    pub fn explains(&self) -> bool {
        self.has_just_passed || (self.in_frame.bytes() >= FEWEST_BYTES && self.in_frame.look_like_parity())
    }

    pub fn is_throughout(&self) -> bool {
        self.in_capture.bytes() >= FEWEST_BYTES && self.in_capture.look_like_parity()
    }
}

//! Notices a line of seven-bit characters that was captured with its parity bits, and checks those.

use lrc_hdl::model::protocol::{Deframer, Event, Finder};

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

    fn are_surely_parity(self) -> bool {
        self.bytes() >= FEWEST_BYTES && self.look_like_parity()
    }

    /// Even, odd or always set, in all but one byte in twenty.
    fn look_like_parity(self) -> bool {
        let misfits = self.parities[0].min(self.parities[1]).min(self.bytes() - self.set);
        self.set > misfits && 20 * misfits <= self.bytes()
    }
}

impl FromIterator<u8> for TopBits {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut bits = Self::default();
        bytes.into_iter().for_each(|byte| bits.see(byte));
        bits
    }
}

/// Takes the parity bits off. A capture does not say how they were set, so most of its bytes decide that.
#[derive(Default)]
pub struct Stripper(TopBits);

impl Stripper {
    /// Clears each byte's top bit, and gives the places of those whose bit was wrong.
    pub fn strip(&mut self, bytes: &mut [u8]) -> impl Iterator<Item = usize> + use<> {
        bytes.iter().for_each(|byte| self.0.see(*byte));
        let TopBits { set, parities: [even, odd] } = self.0;
        let (all, fewest_misfits) = (self.0.bytes(), even.min(odd));
        let is_constant = |misfits: u64| misfits < fewest_misfits && 20 * misfits <= all;
        let is_wrong = |byte: u8| match () {
            () if is_constant(set) => !byte.is_ascii(),
            () if is_constant(all - set) => byte.is_ascii(),
            () => byte.count_ones() % 2 != u32::from(odd > even),
        };
        let wrong: Vec<usize> = (0..bytes.len()).filter(|at| is_wrong(bytes[*at])).collect();
        bytes.iter_mut().for_each(|byte| *byte &= 0x7f);
        wrong.into_iter()
    }
}

pub struct Parity {
    /// The same capture with its top bits cleared, to see whether that would help. Until one is set, there is no need.
    stripped: Option<Deframer>,
    in_stripped_frame: TopBits,
    in_capture: TopBits,
    has_just_passed: bool,
    pub good_if_stripped: u64,
}

impl Parity {
    pub fn new() -> Self {
        let none = TopBits::default();
        Self {
            stripped: None,
            in_stripped_frame: none,
            in_capture: none,
            has_just_passed: false,
            good_if_stripped: 0,
        }
    }

    /// Takes each byte before `finder` does, which has found so many `good` frames.
    #[inline]
    pub fn see(&mut self, byte: u8, finder: &Finder, good: u64) {
        self.in_capture.see(byte);
        if self.stripped.is_none() && !byte.is_ascii() {
            (self.stripped, self.good_if_stripped) = (Some(finder.deframer().clone()), good);
        }
        let Some(stripped) = &mut self.stripped else { return };
        let events = stripped.push(byte & 0x7f, false);
        if events.contains(&Event::Start) {
            self.in_stripped_frame = TopBits::default();
        }
        self.in_stripped_frame.see(byte);
        let passes = events.contains(&Event::End(Ok(())));
        self.has_just_passed = passes && self.in_stripped_frame.look_like_parity();
        self.good_if_stripped +=
            u64::from(self.has_just_passed || (passes && self.in_stripped_frame.set == 0));
    }

    /// Whether parity bits explain the bad `frame` that has just ended.
    pub fn explains(&self, frame: &[u8]) -> bool {
        self.has_just_passed || frame.iter().copied().collect::<TopBits>().are_surely_parity()
    }

    pub fn is_throughout(&self) -> bool {
        self.in_capture.are_surely_parity()
    }
}

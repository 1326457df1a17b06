//! BIP-8, as SONET/SDH and OTN use it: a frame's XOR, carried in a later frame.

use std::collections::VecDeque;

/// Compares each frame's BIP-8 with the byte that arrives `delay` frames later.
#[derive(Clone, Debug)]
pub struct Monitor {
    delay: usize,
    waiting: VecDeque<u8>,
}

impl Monitor {
    /// A monitor that has seen no frame. SONET/SDH has a `delay` of 1, and OTN of 2.
    pub fn new(delay: usize) -> Self {
        Self { delay, waiting: VecDeque::new() }
    }

    /// Takes a frame's own `bip` and the byte that it `carried` for an earlier frame. Gives that
    /// frame's count of bit errors, if there is such a frame.
    pub fn frame(&mut self, bip: u8, carried: u8) -> Option<u32> {
        self.waiting.push_back(bip);
        let earlier = if self.waiting.len() > self.delay { self.waiting.pop_front() } else { None };
        earlier.map(|computed| (computed ^ carried).count_ones())
    }
}

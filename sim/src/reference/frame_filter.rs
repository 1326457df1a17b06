//! The reference for `frame-filter`.

use super::Reference;
use crate::{Beat, Expect};
use lrc_hdl::Latency;

pub(crate) struct Filter {
    max_bytes: usize,
    latency: Latency,
    /// The frame so far, up to one byte over the limit.
    frame: Vec<u8>,
    is_marked: bool,
    /// The clock until which a byte may be waiting for room in the input's skid buffer.
    crowded_until: u64,
}

impl Filter {
    pub fn new(max_bytes: usize, latency: Latency) -> Self {
        Self { max_bytes, latency, frame: vec![], is_marked: false, crowded_until: 0 }
    }
}

impl Reference for Filter {
    fn reset(&mut self) {
        (self.frame, self.is_marked) = (vec![], false);
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        self.frame.extend((self.frame.len() <= self.max_bytes).then_some(beat.data.byte(0)));
        self.is_marked |= beat.user;
        // With the store full, what comes next waits for the first byte to leave.
        let has_room = expect.backlog() + self.frame.len() + 1 < self.max_bytes;
        if !has_room {
            let pause = self.latency.data.unwrap_or(0) as u64;
            expect.gap(pause);
            self.crowded_until = expect.clock() + 2 * pause;
        }
        if !beat.last {
            return;
        }
        let status = match self.is_marked {
            _ if self.frame.len() > self.max_bytes => "status_overflow",
            true => "status_bad",
            false => "status_good",
        };
        let is_prompt = expect.clock() > self.crowded_until || self.latency.status == Some(1);
        expect.pulse(status, &[], self.latency.status.filter(|_| is_prompt));
        if status == "status_good" {
            expect.frame(&self.frame, self.latency.data.filter(|_| is_prompt));
        }
        self.reset();
    }
}

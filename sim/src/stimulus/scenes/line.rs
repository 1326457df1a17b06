//! What the far end of a serial line can do to any core on it.

use super::{CALM, Scene, scene};
use crate::Input;
use crate::stimulus::serial::rest;
use lrc_hdl::model::protocol::Endpoint;
use lrc_hdl::model::uart::Line;

pub(crate) const STOPPED_SINK: Input = Input::Stress([0, 1000, 0]);
pub(crate) const RESET: Input = Input::Pulse("rst");

/// The far end of a line, whose bits last exactly `clocks_per_bit`.
#[derive(Clone, Copy)]
pub(crate) struct FarEnd(pub Line);

impl FarEnd {
    pub fn bits(self, count: u64) -> u64 {
        count * u64::from(self.0.clocks_per_bit)
    }

    /// `flips` are bit times to invert, counted from the first start bit.
    pub fn damaged<T: Copy + Into<u32>>(self, characters: &[T], flips: &[usize]) -> Vec<Input> {
        let format = self.0.format;
        let levels =
            characters.iter().flat_map(|data| format.levels((*data).into() % (1 << format.data_bits)));
        let level = |(at, high): (usize, bool)| Input::Level {
            port: "rxd",
            high: high != flips.contains(&at),
            clocks: self.bits(1),
        };
        levels.enumerate().map(level).collect()
    }

    pub fn says(self, characters: &[u8]) -> Vec<Input> {
        self.damaged(characters, &[])
    }

    /// Where the stop bit and any parity bit lie in the `nth` character.
    pub fn guard_bits(self, nth: usize) -> impl Iterator<Item = usize> {
        let format = self.0.format;
        (1 + format.data_bits..=format.first_stop_bit()).map(move |bit| nth * format.bit_times() + bit)
    }

    fn low(self, clocks: u64) -> [Input; 2] {
        [Input::Level { port: "rxd", high: false, clocks }, rest(self.bits(2))]
    }

    /// A glitch, and start bits that are too short, the last only just.
    pub fn false_starts(self) -> Vec<Input> {
        let lows = [u64::from(self.0.shortest_pulse()) - 1, self.bits(1) / 3, (self.bits(1) - 1) / 2];
        lows.into_iter().filter(|clocks| *clocks > 0).flat_map(|clocks| self.low(clocks)).collect()
    }

    /// Those, and then a break.
    pub fn noise(self) -> Vec<Input> {
        [self.false_starts(), self.low(2 * self.0.clocks_per_character()).into()].concat()
    }

    /// What can go wrong with the characters of `frame`, on a line whose time-out has so many clocks.
    pub fn line_faults(self, frame: &[u8], timeout: u64) -> [Scene; 4] {
        let then_silent = |heard: Vec<Input>| [heard, vec![rest(timeout + self.bits(2))]].concat();
        let (head, tail) = frame.split_at(frame.len() / 2);
        let paused =
            |clocks: u64| then_silent([self.says(head), vec![rest(clocks.max(1))], self.says(tail)].concat());
        // A break is the one thing that can end on any clock of a bit time.
        let after_break = |clocks: u64| {
            let silence = rest(timeout.saturating_sub(self.bits(4)).max(1));
            then_silent(
                [&self.low(self.0.clocks_per_character() + clocks)[..], &[silence], &self.says(frame)]
                    .concat(),
            )
        };
        let guard_bits = [0, frame.len() - 1].into_iter().flat_map(|nth| self.guard_bits(nth));
        let strays = self.guard_bits(0).flat_map(|bit| then_silent(self.damaged(b"\x55", &[bit])));
        [
            scene(
                "A wrong parity bit, or a missing stop bit",
                guard_bits.flat_map(|bit| then_silent(self.damaged(frame, &[bit]))).chain(strays),
            ),
            scene("A glitch, a false start and a break", then_silent(self.noise())),
            scene(
                "A pause just under the time-out, and one just over it",
                [paused(timeout.saturating_sub(self.bits(2))), paused(timeout + self.bits(1))].concat(),
            ),
            scene(
                "A frame follows a break by just under the time-out",
                [1, 2].into_iter().flat_map(after_break),
            ),
        ]
    }

    /// For a core that searches again: `frame` after a bad one with no pause, and then each thing that could follow it.
    pub fn searches(self, endpoint: &Endpoint, frame: &[u8]) -> Option<Scene> {
        let (cut, silence) =
            (&frame[..frame.len() / 2], rest(endpoint.timeout().length(self.0) + self.bits(2)));
        let mut wrong = frame.to_vec();
        wrong[frame.len() * 2 / 3] ^= 1;
        let bad_ones = [&wrong[..], &wrong, frame].concat();
        let sequels =
            [&[][..], frame, &[!frame[0] & 0x7f], &frame[..1], &[frame[0]; 2], &bad_ones].map(<[u8]>::to_vec);
        let heard = |sequel: Vec<u8>| [self.says(&[cut, frame, &sequel].concat()), vec![silence]].concat();
        let title = "A frame begins inside a bad one, and a silence, a start or neither follows it";
        endpoint.rescans().then(|| scene(title, sequels.into_iter().flat_map(heard)))
    }

    /// `heard` many times over, cut off by a reset on each clock from the middle of its last bit to `latest` clocks after that.
    pub fn cut_off(self, heard: &[Input], latest: u64) -> Vec<Input> {
        let Some((Input::Level { clocks, .. }, before)) = heard.split_last() else { return vec![] };
        let middle = clocks - self.bits(1).div_ceil(2).min(*clocks - 1);
        (0..latest)
            .flat_map(|late| [before, &[rest(middle + late), RESET, rest(self.bits(3))]].concat())
            .collect()
    }
}

pub(crate) fn glimpse(characters: usize, scene: Scene) -> Scene {
    Scene { glimpse: Some(characters), ..scene }
}

/// Long frames and then short ones, each with the bytes that it holds, until a store of `room` has no space for one.
/// Then the sink reads on.
pub(crate) fn filling([long, short]: [(Vec<Input>, usize); 2], room: usize) -> Vec<Input> {
    let room = room.next_power_of_two();
    [
        vec![STOPPED_SINK],
        long.0.repeat(room / long.1),
        short.0.repeat((room % long.1 + 3) / short.1 + 1),
        vec![CALM],
        short.0,
    ]
    .concat()
}

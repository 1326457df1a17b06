//! Scenes for the cores on a serial line.

use super::frames::{Carrier, stream_carrier};
use super::{BUSY, CALM, Scene, long_bytes, scene};
use crate::stimulus::serial::rest;
use crate::{Beat, Input};
use lrc_hdl::model::fec::{Code, crc};
use lrc_hdl::model::protocol::Endpoint;
use lrc_hdl::model::uart::Line;

const STOPPED_SINK: Input = Input::Stress([0, 1000, 0]);
pub(super) const RESET: Input = Input::Pulse("rst");

/// The far end of a line, whose bits last exactly `clocks_per_bit`.
#[derive(Clone, Copy)]
pub(super) struct FarEnd(pub Line);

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
    fn guard_bits(self, nth: usize) -> impl Iterator<Item = usize> {
        let format = self.0.format;
        (1 + format.data_bits..=format.first_stop_bit()).map(move |bit| nth * format.bit_times() + bit)
    }

    fn low(self, clocks: u64) -> [Input; 2] {
        [Input::Level { port: "rxd", high: false, clocks }, rest(self.bits(2))]
    }

    /// A glitch, and start bits that are too short, the last only just.
    fn false_starts(self) -> Vec<Input> {
        let lows = [u64::from(self.0.shortest_pulse()) - 1, self.bits(1) / 3, (self.bits(1) - 1) / 2];
        lows.into_iter().filter(|clocks| *clocks > 0).flat_map(|clocks| self.low(clocks)).collect()
    }

    /// Those, and then a break.
    fn noise(self) -> Vec<Input> {
        [self.false_starts(), self.low(2 * self.0.clocks_per_character()).into()].concat()
    }

    /// What can go wrong with the characters of `frame`, on a line whose time-out has so many clocks.
    pub fn line_faults(self, frame: &[u8], timeout: u64) -> [Scene; 3] {
        let then_silent = |heard: Vec<Input>| [heard, vec![rest(timeout + self.bits(2))]].concat();
        let (head, tail) = frame.split_at(frame.len() / 2);
        let paused =
            |clocks: u64| then_silent([self.says(head), vec![rest(clocks.max(1))], self.says(tail)].concat());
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
        ]
    }

    /// For a core that searches again: `frame` after a bad one with no pause, and then each thing that could follow it.
    pub fn searches(self, endpoint: &Endpoint, frame: &[u8]) -> Option<Scene> {
        let (cut, silence) =
            (&frame[..frame.len() / 2], rest(endpoint.timeout().length(self.0) + self.bits(2)));
        let mut wrong = frame.to_vec();
        wrong[frame.len() * 2 / 3] ^= 1;
        let sequels =
            [&[][..], frame, &[!frame[0] & 0x7f], &frame[..1], &[&wrong[..], &wrong, frame].concat()]
                .map(<[u8]>::to_vec);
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

pub(super) fn glimpse(characters: usize, scene: Scene) -> Scene {
    Scene { glimpse: Some(characters), ..scene }
}

/// Values that have each bit set, and each bit clear, with either parity.
fn characters(line: Line) -> Vec<u32> {
    let all = (1 << line.format.data_bits) - 1;
    (0..line.format.data_bits)
        .map(|bit| 1 << bit)
        .chain([0, all, 0x155 & all, 0x0aa & all, all - 1])
        .collect()
}

pub(crate) fn uart_rx(line: Line, idle_bits: usize) -> Vec<Scene> {
    let (far, silence) = (FarEnd(line), rest((idle_bits as u64 + 3) * u64::from(line.clocks_per_bit)));
    let errors =
        far.guard_bits(0).flat_map(|bit| [far.damaged(b"K", &[bit]), vec![rest(far.bits(1))]].concat());
    let almost_idle = rest(far.bits(idle_bits as u64 - 1) - far.bits(1) / 2);
    vec![
        glimpse(1, scene("A character", far.says(b"U"))),
        scene("Each data bit", [BUSY].into_iter().chain(far.damaged(&characters(line), &[]))),
        scene("A wrong parity bit, and a missing stop bit", errors),
        scene("A glitch, a false start and a break", far.noise()),
        scene(
            "A pause, and then a silence",
            [far.says(b"1"), vec![almost_idle], far.says(b"2"), vec![silence]].concat(),
        ),
        scene(
            "An overrun",
            [vec![STOPPED_SINK], far.says(b"345"), vec![silence, CALM], far.says(b"67")].concat(),
        ),
        scene(
            "A reset as a character ends",
            far.cut_off(&far.damaged(b"8", &far.guard_bits(0).take(1).collect::<Vec<_>>()), 12),
        ),
    ]
}

pub(crate) fn uart_tx(line: Line) -> Vec<Scene> {
    let offer = |data: u32| Input::Beat(Beat::word(data % (1 << line.format.data_bits), false));
    let cut_off = |late| [offer(0x4c), Input::Pause(late), RESET, Input::Pause(2)];
    vec![
        glimpse(1, scene("A character", [offer(0x55)])),
        scene("Each data bit, with no gap", characters(line).into_iter().map(offer)),
        scene(
            "Resets",
            [1, 2, 3, 5]
                .map(|bits| bits * u64::from(line.clocks_per_bit))
                .into_iter()
                .flat_map(cut_off)
                .chain([offer(0x52)]),
        ),
    ]
}

/// Long frames and then short ones, each with the bytes that it holds, until a store of `room` has no space for one.
/// Then the sink reads on.
fn filling([long, short]: [(Vec<Input>, usize); 2], room: usize) -> Vec<Input> {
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

/// `latest` is the most clocks from a stop bit to a status.
pub(crate) fn transceiver(endpoint: &Endpoint, line: Line, latest: usize) -> Vec<Scene> {
    let (far, max_bytes) = (FarEnd(line), endpoint.max_bytes());
    let carrier = Carrier { protocol: endpoint.protocol(), data_bits: line.format.data_bits, max_bytes };
    let (timeout, gap) = (endpoint.timeout().length(line), endpoint.gap().length(line));
    let then_silent = |heard: Vec<Input>| [heard, vec![rest(timeout + far.bits(2))]].concat();
    let burst = |characters: &Vec<u8>| then_silent(far.says(characters));
    let payload = carrier.payloads().remove(0);
    let sent = Carrier { protocol: &endpoint.protocol().sent(), ..carrier };
    let (frame, offer) = (carrier.frame(&payload), Input::frame(&sent.payloads()[0], 1));
    let unframed = |bytes: &[u8]| -> Vec<Input> {
        let beat = |(at, byte): (usize, &u8)| {
            Beat::word((*byte).into(), at + 1 == bytes.len()).with_side("unframed", u64::from(at == 0))
        };
        bytes.iter().enumerate().map(beat).map(Input::Beat).chain([Input::Set("unframed", 0)]).collect()
    };
    let framed = |inputs: Vec<Input>| -> Vec<Input> {
        let plain = |input| {
            if let Input::Beat(beat) = input { Input::Beat(beat.with_side("unframed", 0)) } else { input }
        };
        inputs.into_iter().map(plain).collect()
    };
    let offer = framed(offer);
    let (head, tail) = frame.split_at(frame.len() / 2);
    let (longest, overlong) =
        (carrier.longest(max_bytes).unwrap_or(payload.clone()), carrier.longest(max_bytes + 1));
    let overlong = overlong.filter(|payload| payload.len() > max_bytes);
    let too_long = overlong.as_ref().map_or(carrier.lengthened(&longest), |payload| carrier.frame(payload));
    // One byte waits on offer, beside those in the store.
    let to_brim = (max_bytes.next_power_of_two() + 1).saturating_sub(payload.len());
    let brimful = carrier.longest(to_brim.min(max_bytes)).filter(|long| long.len() == to_brim);
    let unsendable = stream_carrier(sent.protocol).at_limit().map(|longest| [&longest[..], b"555"].concat());
    let ends_in_silence = endpoint.protocol().end() == lrc_hdl::model::protocol::End::Silence;
    let whole = |frame: &Vec<u8>| if ends_in_silence { burst(frame) } else { far.says(frame) };
    let ended = |frame: &[u8]| {
        [
            far.says(frame),
            Vec::from_iter(ends_in_silence.then(|| rest(timeout.saturating_sub(far.bits(1)).max(1)))),
        ]
        .concat()
    };
    let wrong = carrier
        .bursts()
        .into_iter()
        .nth(2)
        .and_then(|(_, frames)| frames.into_iter().next())
        .unwrap_or(frame.clone());
    let latest = latest as u64 + if ends_in_silence { far.bits(2) } else { 2 };
    let (starting, sending) = (
        Input::Pause(far.bits(2) + 64),
        Input::Pause(gap + 64 + (frame.len() as u64 + 2) * line.clocks_per_character()),
    );

    let mut scenes = vec![
        glimpse(1, scene("A byte is sent as it is", unframed(b"\x55"))),
        glimpse(
            frame.len() + if ends_in_silence { (timeout / line.clocks_per_character()) as usize } else { 0 },
            scene("A frame comes in", whole(&frame)),
        ),
        glimpse(frame.len(), scene("A frame goes out", offer.clone())),
    ];
    scenes.extend(
        carrier
            .bursts()
            .into_iter()
            .map(|(title, bursts)| scene(title, [BUSY].into_iter().chain(bursts.iter().flat_map(burst)))),
    );
    scenes.extend(far.line_faults(&frame, timeout));
    scenes.extend(far.searches(endpoint, &frame));
    scenes.extend([
        scene("A frame that is too long", burst(&too_long)),
        scene(
            "The longest frames come to a sink that has stopped, until there is no room",
            filling(
                [&longest, &payload].map(|payload| (whole(&carrier.frame(payload)), payload.len())),
                max_bytes,
            ),
        ),
        scene(
            "The store fills to its very last place, and two more frames come",
            brimful.into_iter().flat_map(|long| {
                let [long, short] = [&long, &payload].map(|payload| whole(&carrier.frame(payload)));
                [vec![STOPPED_SINK], long, short.repeat(3), vec![CALM]].concat()
            }),
        ),
        scene(
            "A payload that is too long to send",
            framed(unsendable.into_iter().flat_map(|payload| Input::frame(&payload, 1)).collect()),
        ),
        scene(
            "Payloads that go out one after another",
            framed(sent.assortment(5).iter().flat_map(|payload| Input::frame(payload, 1)).collect()),
        ),
        scene(
            "Payloads that are marked, or that the protocol may be unable to carry",
            framed(sent.refusals()),
        ),
        scene(
            "Bytes that go as they are, between two frames",
            [&offer[..], &unframed(b"\x06\x7f\x00"), &offer].concat(),
        ),
        scene(
            "Characters come in while a frame goes out",
            [&offer[..], &[starting], &burst(&frame), &burst(&frame)].concat(),
        ),
        scene(
            "A payload is offered while a frame comes in",
            [far.says(head), offer[..1].to_vec(), far.says(tail), offer[1..].to_vec()].concat(),
        ),
        scene(
            "A reset on each clock before a frame's status",
            [&frame, &wrong].into_iter().flat_map(|frame| far.cut_off(&ended(frame), latest)),
        ),
        scene(
            "Resets in the middle of frames, and with a payload unread",
            [
                &far.says(head)[..],
                &[RESET],
                &burst(&tail.to_vec()),
                &[STOPPED_SINK],
                &burst(&frame),
                &[RESET, CALM],
                &burst(&frame),
                &offer[..1],
                &[starting, RESET],
                &offer,
                &[starting, RESET],
                &offer,
                &[sending],
            ]
            .concat(),
        ),
    ]);
    scenes
}

/// The rows stay a right block, so only the CRC can tell.
pub(super) fn with_wrong_crc(code: Code, payload: &[u8], edit: &dyn Fn(u64) -> u64) -> Vec<u8> {
    code.code_rows(&[payload, &crc().to_wire(edit(crc().of(payload)), crc().usual_order())].concat(), true)
}

/// The frame of `payload`, damaged in each way that the code and the CRC must deal with.
pub(super) fn fec_damage(code: Code, line: Line, payload: &[u8]) -> Vec<Scene> {
    let (far, size, frame) = (FarEnd(line), line.format.bit_times(), code.encode(payload));
    let flipped = |flips: &[usize]| [far.damaged(&frame, flips), vec![rest(far.bits(1))]].concat();
    let wrong_crcs = super::checks::edits(crc())
        .into_iter()
        .flat_map(|edit| far.says(&with_wrong_crc(code, payload, &edit)));
    let without = |at: usize| far.says(&[&frame[..at], &frame[at + 1..]].concat());
    vec![
        scene(
            "One flip in each column, in the parity bit and in the stop bit",
            (1..size).flat_map(|bit| flipped(&[(1 + bit % (frame.len() - 2)) * size + bit])),
        ),
        scene(
            "Two flips",
            (1..9).flat_map(|bit| flipped(&[size + bit, (1 + bit % 2) * size + 1 + (bit + bit / 3) % 9])),
        ),
        scene("Each bit of the CRC is wrong in turn", wrong_crcs),
        scene("Each character is lost in turn", (0..frame.len()).flat_map(without).chain(far.says(&frame))),
        scene("A glitch, a false start and a break", [far.noise(), far.says(&frame)].concat()),
        scene(
            "False starts before a frame's last character",
            [far.says(&frame[..frame.len() - 1]), far.false_starts(), far.says(&[code.flag()])].concat(),
        ),
    ]
}

pub(crate) fn fec_link(code: Code, line: Line, max_bytes: usize, latest: usize) -> Vec<Scene> {
    let (far, size) = (FarEnd(line), line.format.bit_times());
    let payload = &b"Hi!"[..max_bytes.min(3)];
    let (frame, offer) = (code.encode(payload), Input::frame(payload, 1));
    let heard = |payload: &[u8]| far.says(&code.encode(payload));
    let special = [code.flag(), 0x7d, 0x5d, 0x00, 0xff, 0x20, 0x80];
    let sizes = [1, 2, 5, 6, 7].map(|length| &special[..length.min(max_bytes)]);
    let mut marked = offer.clone();
    if let Input::Beat(first) = &mut marked[0] {
        first.user = true;
    }
    let mut scenes = vec![
        glimpse(frame.len(), scene("A frame comes in", far.says(&frame))),
        glimpse(frame.len(), scene("A frame goes out", offer.clone())),
        scene(
            "Frames that hold the flag and the escape",
            [BUSY].into_iter().chain(sizes.into_iter().flat_map(heard)),
        ),
    ];
    scenes.extend(fec_damage(code, line, payload));
    scenes.extend([
        scene(
            "Frames that are too long",
            [1, 9, max_bytes + 9].into_iter().flat_map(|more| heard(&long_bytes(max_bytes + more))),
        ),
        scene(
            "The longest frames come to a sink that has stopped, until there is no room",
            filling([max_bytes, payload.len()].map(|bytes| (heard(&long_bytes(bytes)), bytes)), max_bytes),
        ),
        scene(
            "Frames that go out, one of them marked",
            [BUSY]
                .into_iter()
                .chain(sizes.into_iter().flat_map(|bytes| Input::frame(bytes, 1)))
                .chain(marked),
        ),
        scene(
            "A reset on each clock before a frame's status",
            far.cut_off(&far.damaged(&frame, &[size + 1]), latest.min(40) as u64),
        ),
        scene(
            "Resets in the middle of frames, and with a payload unread",
            [
                &far.says(&frame[..3])[..],
                &[RESET, STOPPED_SINK],
                &far.says(&frame),
                &[rest(latest as u64), RESET, CALM],
                &offer,
                &[RESET],
                &far.says(&frame),
                &offer,
            ]
            .concat(),
        ),
    ]);
    scenes
}

//! Finds the frames among a port's characters, each as soon as it is certain.

use super::port::After;
use super::{Link, fec};
use lrc_hdl::model::fec::Received;
use lrc_hdl::model::protocol::{Capture, CutShort, End, Found, Next, Silences, Stretch};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// On a line that never rests, a frame is given up if it has taken this long and swallowed so many good frames.
const STALL: Duration = Duration::from_millis(500);
const MOST_SWALLOWED: usize = 3;

pub enum Heard<'a> {
    Good { payload: &'a [u8], is_repaired: bool },
    Bad(String),
}

pub struct Framed {
    capture: Capture,
    /// If silence ends frames: what finds those, and whether each character that it holds is damaged.
    silences: Option<Silences>,
    damaged: VecDeque<bool>,
    in_frames: u64,
    /// When a lull first found the open frame open.
    stalled_since: Option<Instant>,
}

impl Framed {
    fn take(&mut self, characters: &[(u8, bool)], after: After, hear: &mut impl FnMut(Heard)) {
        let is_stalled = after == After::Lull
            && self.capture.finder().deframer().is_in_frame()
            && self.stalled_since.get_or_insert_with(Instant::now).elapsed() >= STALL;
        let mut report = |found: Found| {
            let Found::Frame(frame) = found else { return };
            (self.in_frames, self.stalled_since) = (self.in_frames + frame.span.end - frame.span.start, None);
            hear(match frame.outcome {
                Ok(()) if frame.is_too_long => Heard::Bad("too long to hold".to_owned()),
                Ok(()) => Heard::Good { payload: frame.payload, is_repaired: false },
                Err(fault) => Heard::Bad(fault.to_string()),
            });
        };
        let Some(silences) = &mut self.silences else {
            characters
                .iter()
                .for_each(|(character, is_damaged)| self.capture.push(*character, *is_damaged, &mut report));
            let gives_up = match after {
                After::Timeout | After::End => true,
                After::Rest => self.capture.swallowed_frames() > 0,
                _ => is_stalled && self.capture.swallowed_frames() >= MOST_SWALLOWED,
            };
            if gives_up {
                self.capture.go_quiet(Stretch::Plain, &mut report);
            }
            return;
        };
        let next = match after {
            After::More => Next::More,
            After::Lull | After::Rest => Next::Lull,
            After::LineEnd | After::Timeout | After::End => Next::Silence,
        };
        self.damaged.extend(characters.iter().map(|(_, is_damaged)| is_damaged));
        let burst = silences.split(&characters.iter().map(|(byte, _)| *byte).collect::<Vec<_>>(), next);
        for (bytes, stretch) in burst.stretches() {
            for (byte, is_damaged) in bytes.iter().zip(self.damaged.drain(..bytes.len())) {
                self.capture.push(*byte, is_damaged, &mut report);
            }
            stretch.into_iter().for_each(|stretch| self.capture.go_quiet(stretch, &mut report));
        }
    }
}

pub enum Receiver {
    Framed(Box<Framed>),
    Fec(fec::Receiver, u8),
}

impl Receiver {
    pub fn new(link: Link) -> Self {
        match link {
            Link::Fec(code) => Self::Fec(fec::Receiver::new(code), code.flag()),
            Link::Framed(protocol) => Self::Framed(Box::new(Framed {
                capture: Capture::new(&protocol, protocol.usually_rescans()),
                silences: (protocol.end() == End::Silence).then(|| Silences::new(&protocol)),
                damaged: VecDeque::new(),
                in_frames: 0,
                stalled_since: None,
            })),
        }
    }

    pub fn take(&mut self, characters: &[(u8, bool)], after: After, hear: &mut impl FnMut(Heard)) {
        let (receiver, flag) = match self {
            Self::Framed(framed) => return framed.take(characters, after, hear),
            Self::Fec(receiver, flag) => (receiver, *flag),
        };
        // The last frame may have lost its closing flag.
        let all = characters.iter().copied().chain((after == After::End).then_some((flag, false)));
        for received in all.flat_map(|(character, is_damaged)| receiver.push(character, is_damaged)) {
            hear(match &received {
                Received::Good(payload) => Heard::Good { payload, is_repaired: false },
                Received::Corrected(payload) => Heard::Good { payload, is_repaired: true },
                Received::Overlong => Heard::Bad("too long".to_owned()),
                _ => Heard::Bad("beyond repair".to_owned()),
            });
        }
    }

    /// The characters that were in no frame. On a link, all that lies between two flags is one.
    pub fn outside(&self) -> u64 {
        let Self::Framed(framed) = self else { return 0 };
        framed.capture.finder().characters() - framed.in_frames
    }

    pub fn cut_short(&self) -> Option<CutShort> {
        let Self::Framed(framed) = self else { return None };
        framed.capture.cut_short()
    }
}

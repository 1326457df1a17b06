//! The repeater's model, a character at a time.

use super::{Job, Work};
use lrc_hdl::model::Row;
use lrc_hdl::model::parity2d::{Code, Verdict};
use lrc_hdl::model::protocol::{Deframer, Event, Framer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Judgement {
    Good,
    Corrected,
    Bad,
}

enum State {
    Blocks { code: Code, rows: usize, block: Vec<Row> },
    Frames { deframer: Box<Deframer>, framer: Box<Framer>, held: Option<u8>, line: Vec<u8> },
}

pub(crate) struct Echo {
    state: State,
    holds_frames: bool,
    /// The latest verdict, which the LEDs show.
    pub judgement: Option<Judgement>,
}

impl Echo {
    pub fn new(job: &Job) -> Self {
        let state = match job.work.clone() {
            Work::Blocks { code, rows } => State::Blocks { code, rows, block: vec![] },
            Work::Frames { protocol } => State::Frames {
                deframer: Deframer::new(protocol.clone()).into(),
                framer: Framer::new(protocol).into(),
                held: None,
                line: vec![],
            },
        };
        Self { state, holds_frames: job.ends_in_silence(), judgement: None }
    }

    /// What goes back for a character and its error flag, or for the line going quiet.
    pub fn reply(&mut self, heard: Option<(u32, bool)>) -> Vec<u32> {
        match &mut self.state {
            State::Blocks { code, rows, block } => {
                let bits = code.data_bits;
                block.extend(heard.map(|(character, _)| Row {
                    data: character % (1 << bits),
                    parity: character >> bits == 1,
                }));
                let verdict = match heard {
                    Some(_) if block.len() > *rows => code.correct(block),
                    None if !block.is_empty() => Verdict::Bad,
                    _ => return vec![],
                };
                let data: Vec<u32> =
                    std::mem::take(block).into_iter().take(*rows).map(|row| row.data).collect();
                let mut coded = code.encode(&data);
                if verdict == Verdict::Bad {
                    coded[data.len()] = Row::new(coded[data.len()].data ^ ((1 << bits) - 1), code.parity);
                }
                self.judgement = Some(match verdict {
                    Verdict::Good => Judgement::Good,
                    Verdict::Corrected { .. } => Judgement::Corrected,
                    Verdict::Bad => Judgement::Bad,
                });
                coded.into_iter().map(|row| character(row, bits)).collect()
            }
            State::Frames { deframer, framer, held, line } => {
                let mut released = vec![];
                let events = match heard {
                    Some((character, has_error)) => deframer.push(character as u8, has_error),
                    None => deframer.timeout(),
                };
                for event in events {
                    let (byte, last, is_bad) = match event {
                        Event::Payload(byte) => (held.replace(*byte), false, false),
                        Event::End(outcome) => {
                            self.judgement =
                                Some(if outcome.is_ok() { Judgement::Good } else { Judgement::Bad });
                            (held.take(), true, outcome.is_err())
                        }
                        _ => continue,
                    };
                    byte.and_then(|byte| framer.push(byte, last, is_bad, line));
                    if last || !self.holds_frames {
                        released.append(line);
                    }
                }
                released.into_iter().map(u32::from).collect()
            }
        }
    }
}

/// A row as the UART carries it, the parity bit on top.
pub(super) fn character(row: Row, data_bits: usize) -> u32 {
    row.data | (u32::from(row.parity) << data_bits)
}

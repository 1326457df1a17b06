//! The repeater's model, a character at a time.

use super::{Job, Work};
use lrc_hdl::model::Row;
use lrc_hdl::model::parity2d::{Code, Verdict};
use lrc_hdl::model::protocol::{Finder, Found, Framer};
use lrc_hdl::model::uart::Line;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Judgement {
    Good,
    Corrected,
    Bad,
}

enum State {
    Blocks { code: Code, rows: usize, block: Vec<Row> },
    Frames { finder: Box<Finder>, framer: Box<Framer>, max_bytes: usize },
}

pub(crate) struct Echo {
    state: State,
    /// The latest verdict, which the LEDs show.
    pub judgement: Option<Judgement>,
}

impl Echo {
    pub fn new(job: &Job, line: Line) -> Self {
        let state = match job.work.clone() {
            Work::Blocks { code, rows } => State::Blocks { code, rows, block: vec![] },
            Work::Frames(frames) => {
                let endpoint = frames.on(line);
                State::Frames {
                    finder: Finder::at(&endpoint).into(),
                    framer: Framer::new(endpoint.sending()).into(),
                    max_bytes: endpoint.max_bytes(),
                }
            }
        };
        Self { state, judgement: None }
    }

    /// How much searching it has done.
    pub fn steps(&self) -> u64 {
        if let State::Frames { finder, .. } = &self.state { finder.steps() } else { 0 }
    }

    /// The blocks or frames that go back for a character and its error flag, or for the line going quiet.
    pub fn reply(&mut self, heard: Option<(u32, bool)>) -> Vec<Vec<u32>> {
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
                vec![coded.into_iter().map(|row| character(row, bits)).collect()]
            }
            State::Frames { finder, framer, max_bytes } => {
                let mut replies = vec![];
                let mut report = |found: Found| {
                    let Found::Frame(frame) = found else { return };
                    let is_good = frame.outcome.is_ok() && frame.payload.len() <= *max_bytes;
                    self.judgement = Some(if is_good { Judgement::Good } else { Judgement::Bad });
                    if is_good {
                        let (mut line, last) = (vec![], frame.payload.len() - 1);
                        for (at, byte) in frame.payload.iter().enumerate() {
                            framer.push(*byte, at == last, false, &mut line);
                        }
                        replies.push(line.into_iter().map(u32::from).collect());
                    }
                };
                match heard {
                    Some((character, has_error)) => finder.push(character as u8, has_error, &mut report),
                    None => finder.timeout(&mut report),
                }
                replies
            }
        }
    }
}

/// A row as the UART carries it, the parity bit on top.
pub(super) fn character(row: Row, data_bits: usize) -> u32 {
    row.data | (u32::from(row.parity) << data_bits)
}

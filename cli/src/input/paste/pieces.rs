//! What has been read of a paste, and which of its directions that is taken from.

use std::collections::VecDeque;

#[derive(Debug, PartialEq)]
pub enum Piece {
    Bytes(Vec<u8>),
    /// The same bytes, so many times.
    Repeat(Vec<u8>, u64),
    /// A character that the analyser flagged.
    Damaged(u8),
    /// What came before was one line, or one dump.
    Break,
    /// A line of a dump ends here. It may have been a whole frame, or only as much as fits.
    Wrap,
}

#[derive(Default)]
pub struct Pieces {
    pub queue: VecDeque<Piece>,
    /// `--direction`, the first that a line has named, and whether any has named the chosen one.
    chosen: Option<String>,
    first: Option<String>,
    has_met_chosen: bool,
    /// The line is of a direction that was not chosen.
    is_muted: bool,
    discarded: Vec<u8>,
}

impl Pieces {
    pub fn going(direction: Option<&str>) -> Self {
        Self { chosen: direction.map(str::to_owned), ..Self::default() }
    }

    pub fn push(&mut self, piece: Piece) {
        self.queue.extend((!self.is_muted).then_some(piece));
    }

    /// Where the next bytes go.
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        self.discarded.clear();
        if !matches!(self.queue.back(), Some(Piece::Bytes(_))) {
            self.push(Piece::Bytes(vec![]));
        }
        match self.queue.back_mut() {
            Some(Piece::Bytes(bytes)) if !self.is_muted => bytes,
            _ => &mut self.discarded,
        }
    }

    /// Takes the direction of the next bytes. A line with none keeps that of the line before.
    pub fn follow(&mut self, direction: Option<&str>) -> Result<(), String> {
        let Some(direction) = direction else { return Ok(()) };
        let first = self.first.get_or_insert_with(|| direction.to_owned());
        match &self.chosen {
            Some(chosen) => {
                self.is_muted = !["both", direction].iter().any(|name| name.eq_ignore_ascii_case(chosen))
            }
            None if first != direction => {
                return Err(format!(
                    "this log holds both {first:?} and {direction:?}; choose one with --direction, or give --direction both"
                ));
            }
            None => {}
        }
        self.has_met_chosen |= !self.is_muted;
        Ok(())
    }

    pub fn end(&self) -> Result<(), String> {
        let Some(chosen) = self.chosen.as_ref().filter(|_| !self.has_met_chosen) else { return Ok(()) };
        let found = self
            .first
            .as_ref()
            .map_or("no line names one".to_owned(), |name| format!("the first is {name:?}"));
        Err(format!("no line has the direction {chosen:?}; {found}"))
    }
}

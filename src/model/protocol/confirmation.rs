//! The data of a damaged frame may look like a frame. So one that is found there counts only if the line confirms it.

use super::layout::Part;
use super::{Fault, Protocol, SearchRules};

/// Binary data hardly ever holds a line of so many printable characters.
pub const SHORTEST_LINE: usize = 8;

/// The most characters that are read after a frame, so that memory does not grow with them.
const LONGEST_SEQUEL: usize = 1024;

pub(crate) const UNCONFIRMED: Fault = Fault::Malformed(
    "its check holds, but it may be the data of a damaged frame, since no start follows it; \
     if your device sends bytes between frames, list them as strays in a protocol file",
);

/// What has come since the frame that is in doubt.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sequel {
    characters: usize,
    place: Place,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Place {
    #[default]
    BetweenFrames,
    /// So many characters of a start have come.
    InStart(usize),
    /// So many characters of a line of text have come.
    InLine(usize),
}

impl Sequel {
    pub fn would_silence_confirm(self) -> bool {
        self.place == Place::BetweenFrames
    }
}

/// Which frames are in doubt, and what confirms them. By default none is.
#[derive(Clone, Debug, Default)]
pub(super) struct Confirmation {
    /// The values that each character of a start may have.
    start: Vec<Vec<u8>>,
    /// How many more characters a frame may have that is broken off.
    pub longest_remains: u64,
    /// So many strays may be the head of a frame whose start is damaged.
    fewest_strays: Option<u64>,
    /// These may stand between a frame and the start or the silence that confirms it.
    between: Vec<u8>,
    /// A line of text confirms as a start does.
    takes_lines: bool,
}

impl Confirmation {
    pub fn of_circuit(rules: &SearchRules) -> Self {
        Self {
            start: rules.confirming_start.clone(),
            longest_remains: if rules.remains_outlast_lap { u64::MAX } else { rules.history as u64 - 1 },
            fewest_strays: rules.doubts_strays.then_some(1),
            ..Self::default()
        }
    }

    /// A file has lost the pauses that would have confirmed most frames. So the other traffic of a line stands in for them.
    pub fn of_capture(protocol: &Protocol) -> Self {
        let layout = &protocol.layout;
        let head: usize = layout.fields.iter().map_while(Part::size).sum();
        let blanks: &[u8] = if protocol.is_text() { b" \t\r\n" } else { b"" };
        Self {
            start: layout.confirming_start(),
            longest_remains: layout.longest_of_any_frame().map_or(u64::MAX, |characters| characters as u64),
            // The damage may be that one character was dropped.
            fewest_strays: protocol.has_only_frames().then_some(head.max(2) as u64 - 1),
            between: [protocol.strays(), blanks].concat(),
            takes_lines: true,
        }
    }

    pub fn is_possible(&self) -> bool {
        !self.start.is_empty()
    }

    pub fn doubts_after(&self, strays: u64) -> bool {
        self.fewest_strays.is_some_and(|fewest| strays >= fewest)
    }

    /// Takes the next character after the frame. Says whether the line confirms that frame, once that is known.
    pub fn follow(&self, sequel: &mut Sequel, character: u8) -> Option<bool> {
        let (is_line_end, is_printable) = (b"\r\n".contains(&character), (b' '..=b'~').contains(&character));
        sequel.characters += 1;
        sequel.place = match sequel.place {
            Place::BetweenFrames if self.start[0].contains(&character) => Place::InStart(1),
            Place::InStart(at) if self.start[at].contains(&character) => Place::InStart(at + 1),
            Place::BetweenFrames if self.between.contains(&character) => Place::BetweenFrames,
            Place::BetweenFrames | Place::InLine(0) if self.takes_lines && is_line_end => Place::InLine(0),
            Place::BetweenFrames if self.takes_lines && is_printable => Place::InLine(1),
            Place::InLine(length) if is_printable => Place::InLine(length + 1),
            Place::InLine(length) => return Some(is_line_end && length >= SHORTEST_LINE),
            _ => return Some(false),
        };
        let is_whole_start = sequel.place == Place::InStart(self.start.len());
        (is_whole_start || sequel.characters == LONGEST_SEQUEL).then_some(is_whole_start)
    }
}

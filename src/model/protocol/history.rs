//! What a core that searches again keeps of its line, and what it asks of a frame that it finds there.

use super::Endpoint;

/// The entries in one block RAM.
const ONE_RAM: usize = 256;

/// The rules that the model's search and the circuit's both keep.
#[derive(Clone, Debug)]
pub(crate) struct SearchRules {
    /// The entries in the ring of characters.
    pub history: usize,
    /// A frame that fills the history is followed to its end, unless it is in doubt. Otherwise it is given up.
    pub follows_long_frames: bool,
    /// The values that each character of a start may have. With none, the line can confirm nothing.
    pub confirming_start: Vec<Vec<u8>>,
    /// A frame that was broken off may go on for longer than a lap of the history.
    pub remains_outlast_lap: bool,
    /// The line carries nothing but frames, so a stray is part of a damaged one.
    pub doubts_strays: bool,
}

impl Endpoint {
    pub(crate) fn search_rules(&self) -> SearchRules {
        let (layout, history) = (&self.protocol().layout, self.history());
        let confirming_start = layout.confirming_start();
        let fits_lap = layout.longest_of_any_frame().is_some_and(|characters| characters < history);
        SearchRules {
            history,
            follows_long_frames: self.longest_message().is_some(),
            remains_outlast_lap: !confirming_start.is_empty() && !fits_lap,
            doubts_strays: !confirming_start.is_empty() && self.protocol().has_only_frames(),
            confirming_start,
        }
    }

    /// The most characters in a frame that it can receive, fillers aside.
    fn longest_frame(&self) -> usize {
        let (layout, max_bytes) = (&self.protocol().layout, self.max_bytes());
        layout.longest_frame(layout.longest_payload().map_or(max_bytes, |most| most.min(max_bytes)))
    }

    /// More characters arrive while it searches, so the ring has some to spare. A mailbox's has room for a damaged
    /// message and the next, unless that takes a second RAM.
    #[doc(hidden)]
    pub fn history(&self) -> usize {
        let layout = &self.protocol().layout;
        let spare = |characters: usize| (characters / 8 + 4).max(layout.confirming_start().len() + 2);
        let holding = |characters: usize| (characters + spare(characters)).next_power_of_two().max(32);
        let for_messages = self.longest_message().map(|bytes| layout.longest_frame(bytes));
        let for_messages = for_messages.map(|one| holding(2 * one).min(ONE_RAM).max(holding(one)));
        holding(self.longest_frame()).min(for_messages.unwrap_or(usize::MAX))
    }

    /// The most steps that a search takes from one start, before it takes a frame or goes on to the next start.
    pub(crate) fn longest_try(&self) -> usize {
        let layout = &self.protocol().layout;
        let has_limit = layout.text.is_none()
            && layout.within(self.max_bytes()).longest_payload() <= Some(self.max_bytes());
        let characters = if has_limit { self.longest_frame() + 1 } else { usize::MAX };
        characters.min(self.history()) + layout.confirming_start().len()
    }

    /// The most bit times from the end of a message to its values, for a mailbox that searches again.
    #[doc(hidden)]
    pub fn latest_message(&self) -> Option<u32> {
        let longest = self.protocol().longest_frame(self.longest_message().filter(|_| self.rescans())?);
        let two_messages = (2 * longest * self.line().format.bit_times()) as u32;
        let quarter_of_a_second = self.line().baud / 4;
        Some(two_messages.max(quarter_of_a_second))
    }

    /// The ticks of its UART after which it drops what a search finds, unless no message could be so late.
    #[doc(hidden)]
    pub fn ticks_until_late(&self) -> Option<u32> {
        let (layout, line, latest) = (&self.protocol().layout, self.line(), self.latest_message()?);
        // Frames of one size end in the order in which they start, so only looking for starts can delay them.
        let have_one_size =
            layout.fields.iter().all(|part| part.size().is_some() && part.when.is_none() && !part.is_coded);
        let slowest_character = u64::from(self.timeout().in_bits(line).bits) + line.format.bit_times() as u64;
        let looking = 2 * layout.confirming_start().len() as u64 * slowest_character;
        // Noise can put ticks a bit time and a half apart.
        (!have_one_size || looking > u64::from(latest)).then_some(latest / 3 * 2)
    }
}

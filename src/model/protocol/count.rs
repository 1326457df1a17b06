//! Follows a counted frame's own account of its length.

use super::Layout;

#[derive(Clone, Debug)]
pub(super) struct Count {
    layout: Layout,
    /// Characters so far, the first included.
    pub seen: usize,
    /// Characters before the check, as far as the frame has told.
    total: usize,
    /// In an ATR, where the next T0 or TD stands.
    next_indicator: Option<usize>,
    /// Whether a check follows.
    pub checked: bool,
    /// The length field is beyond the protocol's limit.
    pub overlong: bool,
}

impl Count {
    /// Starts after a frame's first character.
    pub fn new(layout: Layout) -> Self {
        let is_atr = layout == Layout::Atr;
        Self {
            layout,
            seen: 1,
            total: if is_atr { 2 } else { 3 },
            next_indicator: Some(1),
            checked: !is_atr,
            overlong: false,
        }
    }

    pub fn push(&mut self, character: u8) {
        let position = self.seen;
        self.seen += 1;
        match self.layout {
            Layout::Length { shift, mask, all_ones_is_reserved } if position == 2 => {
                let length = character >> shift & mask;
                self.total += usize::from(length);
                self.overlong = all_ones_is_reserved && length == mask;
            }
            Layout::Atr if self.next_indicator == Some(position) => {
                let (interface_bytes, low) =
                    ((character >> 4).count_ones() as usize, usize::from(character & 0xf));
                self.total += interface_bytes;
                self.next_indicator = (character >= 0x80).then_some(position + interface_bytes);
                if position == 1 {
                    self.total += low;
                } else if low != 0 {
                    self.checked = true;
                }
            }
            _ => {}
        }
    }

    /// Everything before the check has come.
    pub fn is_complete(&self) -> bool {
        self.seen == self.total
    }
}

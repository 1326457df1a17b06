//! Follows a counted frame's own account of its length.

use super::{End, FT12_OPENERS, Fault, Rules};

#[derive(Clone, Debug, Default)]
pub(super) struct Count {
    /// The first bytes, from the opener to the end of any length field.
    header: Vec<u8>,
    /// Bytes so far, the opener included.
    pub seen: usize,
    /// Bytes before the closer or check, once the frame has told.
    total: Option<usize>,
    /// In an ATR, where the next T0 or TD stands.
    next_indicator: Option<usize>,
    /// Whether a check follows.
    pub checked: bool,
    pub fault: Option<Fault>,
}

impl Count {
    pub fn opened(rules: &Rules, opener: u8) -> Self {
        let total = match rules.end {
            End::Fixed => Some(1 + rules.frame_bytes - rules.overhead()),
            End::Atr => Some(2),
            End::Ft12 => (opener == FT12_OPENERS[0]).then_some(3),
            _ => None,
        };
        let mut count =
            Self { total, next_indicator: Some(1), checked: rules.end != End::Atr, ..Self::default() };
        count.push(rules, opener);
        count
    }

    pub fn push(&mut self, rules: &Rules, byte: u8) {
        self.seen += 1;
        match rules.end {
            End::Length | End::Ft12 if self.total.is_none() => {
                self.header.push(byte);
                if rules.end == End::Length { self.read_length(rules) } else { self.read_ft12() }
            }
            End::Atr if self.next_indicator == Some(self.seen - 1) => self.read_indicator(byte),
            _ => {}
        }
    }

    /// Everything before the closer or check has come.
    pub fn is_complete(&self) -> bool {
        self.total == Some(self.seen)
    }

    /// Whether the check covers the next byte.
    pub fn covers_next(&self, rules: &Rules) -> bool {
        self.seen > rules.skip_bytes && (rules.end != End::Ft12 || self.total.is_some())
    }

    fn read_length(&mut self, rules: &Rules) {
        let Some(field) = self.header.get(rules.length_place()..rules.length_place() + rules.length_bytes)
        else {
            return;
        };
        let length = (rules.length_order.read(field) as usize & usize::from(rules.length_mask))
            >> rules.length_shift();
        let to_come = length.checked_add_signed(rules.length_adjust as isize);
        self.total = Some(self.seen + to_come.unwrap_or(0));
        if length > rules.length_max {
            self.fault = Some(Fault::Overlong);
        } else if to_come.is_none() {
            self.fault = Some(Fault::Malformed("the length is too small"));
        }
    }

    /// A false start would swallow up to 255 bytes, so a header that is wrong ends its frame at once.
    fn read_ft12(&mut self) {
        match self.header[..] {
            [_] | [_, _] => {}
            [_, length, again] if length == again => {}
            [opener, length, _, again] if opener == again => self.total = Some(4 + usize::from(length)),
            _ => {
                (self.total, self.checked) = (Some(self.seen), false);
                self.fault = Some(Fault::Malformed("the header is not 68 L L 68"));
            }
        }
    }

    fn read_indicator(&mut self, byte: u8) {
        let (position, interface_bytes, low) =
            (self.seen - 1, (byte >> 4).count_ones() as usize, usize::from(byte & 0xf));
        let historical_bytes = if position == 1 { low } else { 0 };
        self.total = self.total.map(|total| total + interface_bytes + historical_bytes);
        self.next_indicator = (byte >= 0x80).then_some(position + interface_bytes);
        self.checked |= position > 1 && low != 0;
    }
}

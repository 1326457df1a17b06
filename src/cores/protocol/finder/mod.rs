//! One finder for each framing family: it says what each received character does to a frame.

mod counted;
mod delimited;
mod hex_text;

use super::classifier::Character;
use super::judge::Step;
use crate::cores::parts::Plug;
use crate::model::protocol::{Framing, Protocol};
use rust_hdl::prelude::*;

#[derive(LogicInterface, Default)]
pub(super) struct FinderPorts {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    /// Ends an unfinished frame before this clock's character is looked at.
    pub timeout: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub character: Signal<In, Character>,
    pub has_error: Signal<In, Bit>,
    pub step: Signal<Out, Step>,
    pub is_stray: Signal<Out, Bit>,
}

pub(super) type Finder = Plug<FinderPorts>;

pub(super) fn finder(protocol: &Protocol) -> Finder {
    match protocol.framing {
        Framing::Delimited { .. } => Plug::new(delimited::Delimited::new(protocol)),
        Framing::HexText { fewest_pairs, most_pairs } => {
            Plug::new(hex_text::HexText::new(protocol, fewest_pairs, most_pairs))
        }
        Framing::Counted(layout) => Plug::new(counted::Counted::new(protocol, layout)),
    }
}

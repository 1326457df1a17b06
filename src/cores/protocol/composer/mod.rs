//! One composer for each framing family: it orders the line characters for each payload byte.

mod counted;
mod delimited;
mod hex_text;

use super::classifier::Character;
use super::sealer::Glyph;
use crate::cores::parts::Plug;
use crate::model::protocol::{Framing, Protocol};
use rust_hdl::prelude::*;

#[derive(LogicInterface, Default)]
pub(super) struct ComposerPorts {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub character: Signal<In, Character>,
    pub last: Signal<In, Bit>,
    pub marked: Signal<In, Bit>,
    /// Done with this payload byte.
    pub take: Signal<Out, Bit>,
    /// With `take`: the protocol cannot carry this payload, and wants no more of it.
    pub refuse: Signal<Out, Bit>,
    pub send: Signal<Out, Bit>,
    pub glyph: Signal<Out, Glyph>,
}

pub(super) type Composer = Plug<ComposerPorts>;

pub(super) fn composer(protocol: &Protocol) -> Composer {
    match protocol.framing {
        Framing::Delimited { chains, .. } => Plug::new(delimited::Delimited::new(protocol, chains)),
        Framing::HexText { fewest_pairs, most_pairs } => {
            Plug::new(hex_text::HexText::new(protocol, fewest_pairs, most_pairs))
        }
        Framing::Counted(layout) => Plug::new(counted::Counted::new(protocol, layout)),
    }
}

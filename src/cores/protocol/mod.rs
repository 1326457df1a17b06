//! Receivers and transmitters for serial protocols.
//!
//! A framing family has a finder, which receives, and a composer, which sends. Both only say what
//! each character is for; the check and the stream are shared.

mod classifier;
mod composer;
mod cursor;
mod finder;
mod judge;
mod receiver;
mod sealer;
mod transmitter;

pub use receiver::Receiver;
pub use transmitter::Transmitter;

use super::parts::constant;
use crate::model::protocol::Protocol;
use rust_hdl::prelude::*;

/// What a frame's first character adds to its check.
#[derive(LogicBlock)]
struct OpenerShare {
    opener: Signal<In, Bits<8>>,
    share: Signal<Out, Bits<8>>,
    has_stand_in: Constant<Bit>,
    stand_in: Constant<Bits<8>>,
}

impl OpenerShare {
    fn new(protocol: &Protocol) -> Self {
        assemble!(
            Self {
                has_stand_in: Constant::new(protocol.reply_stand_in.is_some()),
                stand_in: constant(protocol.reply_stand_in.unwrap_or(0)),
            },
            [opener, share]
        )
    }
}

impl Logic for OpenerShare {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("In a reply, a fixed byte stands in for the odd address.");
        if self.has_stand_in.val() && self.opener.val().get_bit(0) {
            self.share.next = self.stand_in.val();
        } else {
            self.share.next = self.opener.val();
        }
    }
}

//! Receivers and transmitters for serial protocols.
//!
//! ```text
//!  receive:  classifier ─► deframer ─────────────► frame checker ─► payload
//!                           ├ sync hunter  (start)
//!                           ├ unescaper    (coding)
//!                           ├ cursor       (a counted end)
//!                           └ trailer      (a check found from the end; limits)
//!  send:     classifier ─► framer ─► check inserter ─► line coder ─► characters
//!                           └ cursor
//! ```
//!
//! Each choice of a description is a constant here. The printer folds it, so a stage that a protocol
//! does not use leaves nothing in the Verilog.

mod check_inserter;
mod classifier;
mod cursor;
mod deframer;
mod frame_checker;
mod framer;
mod line_coder;
mod reader;
mod receiver;
mod shape;
mod step;
mod sync_hunter;
mod trailer;
mod transmitter;
mod unescaper;

pub(crate) use reader::FrameReader;
pub use receiver::Receiver;
pub use transmitter::Transmitter;

use super::parts::constant;
use crate::model::protocol::Rules;
use rust_hdl::prelude::*;

part! {
    /// What a frame's first character adds to its check.
    struct OpenerShare {
        character: Signal<In, Bits<8>>,
        is_opener: Signal<In, Bit>,
        share: Signal<Out, Bits<8>>,
        has_stand_in: Constant<Bit>,
        stand_in: Constant<Bits<8>>,
    }
}

impl OpenerShare {
    fn new(rules: &Rules) -> Self {
        let stand_in = rules.reply_stand_in.first().copied();
        assemble!(OpenerShare {
            has_stand_in: Constant::new(stand_in.is_some()),
            stand_in: constant(stand_in.unwrap_or(0))
        })
    }
}

impl Logic for OpenerShare {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("In a reply, a fixed byte stands in for the odd address.");
        if self.has_stand_in.val() && self.is_opener.val() && self.character.val().get_bit(0) {
            self.share.next = self.stand_in.val();
        } else {
            self.share.next = self.character.val();
        }
    }
}

//! A description as constants for circuits.

use crate::model::protocol::{Coding, End, Rules};
use rust_hdl::prelude::*;

/// The choices of a description that the deframer and the framer read.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Shape {
    pub opener_in_payload: Bit,
    pub opener_covered: Bit,
    pub opener_restarts: Bit,
    pub has_closer: Bit,
    pub closer_in_payload: Bit,
    pub closer_covered: Bit,
    pub is_counted: Bit,
    pub ends_at_terminator: Bit,
    pub ends_in_silence: Bit,
    pub has_terminator: Bit,
    pub has_hex_text: Bit,
    pub has_hex_check: Bit,
    pub check_comes_first: Bit,
    pub check_escaped: Bit,
    pub shares_flag: Bit,
    pub cr_optional: Bit,
    pub withholds: Bit,
}

impl Shape {
    pub fn of(rules: &Rules) -> Constant<Self> {
        Constant::new(Self {
            opener_in_payload: rules.opener_in_payload,
            opener_covered: rules.opener_covered,
            opener_restarts: rules.opener_restarts,
            has_closer: !rules.closers.is_empty(),
            closer_in_payload: rules.closer_in_payload,
            closer_covered: rules.closer_covered,
            is_counted: rules.end.is_counted(),
            ends_at_terminator: rules.end == End::Terminator,
            ends_in_silence: rules.end == End::Silence,
            has_terminator: !rules.terminator.is_empty(),
            has_hex_text: rules.coding == Coding::Hex,
            has_hex_check: rules.has_hex_check(),
            check_comes_first: rules.check_comes_first(),
            check_escaped: rules.check_escaped,
            shares_flag: rules.shares_flag(),
            cr_optional: rules.cr_optional,
            withholds: rules.withhold,
        })
    }
}

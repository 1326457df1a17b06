//! The boards, the repeater and the flow.

mod bitstream;
mod budgets;
mod repeater;

//! Keeps gates out of the registers' clock enables.
//!
//! Synthesis turns `if (a && b) q <= d` into an enable, and on an iCE40 a gate in front of an
//! enable is the slowest path there is. So is an enable beside a reset, since the flip-flop resets
//! only while enabled. Written with AND and OR, such a hold stays in the flip-flop's own LUT.
//! That can cost a LUT for each bit, so a core that is built for area is left as it is.

use super::expr::{Expr, Kind};
use super::netlist::{Driver, Net, Netlist};

pub(super) fn move_holds_into_logic(netlist: &mut Netlist) {
    for id in 0..netlist.nets.len() {
        let Net { driver: Driver::Register { next, .. }, is_small: false, .. } = &netlist.nets[id] else {
            continue;
        };
        let Kind::Mux(test, yes, no) = &*next.kind else { continue };
        let itself = netlist.whole(id);
        let is_ungated = matches!(*test.kind, Kind::Net(source, _) if !matches!(netlist.nets[source].driver, Driver::Wire(_)));
        let next = if yes.value().is_some() || (is_ungated && *no == itself) {
            Expr::new(next.width, Kind::Mux(test.clone(), picked(yes, &itself), picked(no, &itself)))
        } else {
            picked(next, &itself)
        };
        *netlist.nets[id].driver.exprs_mut()[0] = next;
    }
}

fn can_hold(next: &Expr, itself: &Expr) -> bool {
    next == itself
        || matches!(&*next.kind, Kind::Mux(_, yes, no) if can_hold(yes, itself) || can_hold(no, itself))
}

fn picked(next: &Expr, itself: &Expr) -> Expr {
    match &*next.kind {
        Kind::Mux(test, yes, no) if can_hold(next, itself) => {
            Expr::new(next.width, Kind::Pick(test.clone(), picked(yes, itself), picked(no, itself)))
        }
        _ => next.clone(),
    }
}

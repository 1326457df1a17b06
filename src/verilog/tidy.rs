//! Removes what flattening leaves behind: copies, constants, and bits that are
//! always zero or never read. What the outputs do is unchanged.

use super::expr::{Expr, Kind, NetId, Op, ones};
use super::netlist::{Driver, Net, Netlist};
use super::prune::prune;
use std::collections::HashMap;
use std::ops::Range;

pub(super) fn tidy(netlist: &mut Netlist) -> Result<(), String> {
    loop {
        let before = netlist.clone();
        inline(netlist);
        merge_equal_registers(netlist);
        narrow(netlist, &significant_bits(netlist));
        narrow(netlist, &read_bits(netlist));
        if *netlist == before {
            // These are slower, so they wait until the netlist is small.
            spell_flags_as_gates(netlist);
            merge_equal_flags(netlist);
            prune(netlist);
        }
        if *netlist == before {
            inline_a_wire_with_gaps(netlist);
        }
        if *netlist == before {
            break;
        }
    }
    drop_idle_comments(netlist);
    name_sliced_expressions(netlist);
    let mut undriven = None;
    for expr in netlist.exprs() {
        expr.reads(&mut |id, _| {
            undriven = undriven.or((netlist.nets[id].driver == Driver::None).then_some(id))
        });
    }
    undriven.map_or(Ok(()), |id| Err(format!("`{}` is read but never assigned", netlist.nets[id].path)))
}

fn substitute(expr: &Expr, replacements: &[Option<Expr>]) -> Expr {
    expr.rewrite(&mut |node| match *node.kind {
        Kind::Net(id, low) => {
            replacements[id].as_ref().map_or(node.clone(), |with| with.slice(low..low + node.width))
        }
        _ => node,
    })
}

/// Replaces mere wiring, anonymous wires with one use, and registers that never change.
fn inline(netlist: &mut Netlist) {
    let mut uses = vec![0; netlist.nets.len()];
    netlist.exprs().for_each(|expr| expr.reads(&mut |id, _| uses[id] += 1));
    let mut replacements = vec![None; netlist.nets.len()];
    for (id, net) in netlist.nets.iter().enumerate() {
        if let Driver::Register { init, next } = &net.driver {
            replacements[id] = Some(Expr::constant(net.width, init.clone()));
            if substitute(next, &replacements).value() != Some(init) {
                replacements[id] = None;
            }
        }
    }
    for id in netlist.wires_in_order().expect("flatten refuses loops") {
        let Net { driver: Driver::Wire(expr), anonymous, .. } = &netlist.nets[id] else { continue };
        let inlined = substitute(expr, &replacements);
        let parts: Vec<Expr> = inlined.parts().into_iter().filter(|part| part.value().is_none()).collect();
        // A set of labelled flags reads better as their names than as numbered bits.
        let is_labelled =
            |part: &Expr| matches!(*part.kind, Kind::Net(flag, _) if netlist.nets[flag].is_labelled);
        let is_flags = parts.iter().all(|part| part.width == 1) && parts.iter().any(is_labelled);
        if (inlined.is_wiring() && (parts.len() <= 3 || is_flags)) || (*anonymous && uses[id] == 1) {
            netlist.nets[id].is_inlined |= inlined.value().is_none() && uses[id] > 0;
            replacements[id] = Some(inlined);
        }
    }
    netlist.exprs_mut().for_each(|expr| *expr = substitute(expr, &replacements));
}

/// Narrowing takes unread bits only from a wire's ends. If some lie between, its readers take over what they read.
fn inline_a_wire_with_gaps(netlist: &mut Netlist) {
    let gapped = netlist.unread_bits().into_iter().find_map(|unread| {
        let Kind::Net(id, bit) = *unread.kind else { return None };
        let Net { driver: Driver::Wire(expr), is_kept: false, .. } = &netlist.nets[id] else { return None };
        (!matches!(*expr.slice(bit..bit + 1).kind, Kind::Slice(..))).then(|| (id, expr.clone()))
    });
    let Some((id, expr)) = gapped else { return };
    let mut replacements = vec![None; netlist.nets.len()];
    replacements[id] = Some(expr);
    netlist.nets[id].is_inlined = true;
    netlist.exprs_mut().for_each(|expr| *expr = substitute(expr, &replacements));
}

/// `test ? 1'b1 : no` reads better as `test || no`. A register keeps its `if`.
fn spell_flags_as_gates(netlist: &mut Netlist) {
    let as_gate = &mut |node: Expr| match &*node.kind {
        Kind::Mux(test, yes, no) if node.width == 1 => match (yes.value().is_some(), no.value().is_some()) {
            (true, _) if yes.is_ones() => Expr::binary(Op::Or, test.clone(), no.clone()),
            (true, _) => Expr::binary(Op::And, test.clone().not(), no.clone()),
            (_, true) if no.is_ones() => Expr::binary(Op::Or, test.clone().not(), yes.clone()),
            (_, true) => Expr::binary(Op::And, test.clone(), yes.clone()),
            _ => node,
        },
        _ => node,
    };
    for net in &mut netlist.nets {
        if let Driver::Wire(expr) = &mut net.driver {
            *expr = expr.rewrite(as_gate);
        }
    }
}

/// Two wires that say the same thing need only one name.
fn merge_equal_flags(netlist: &mut Netlist) {
    let (mut first, mut replacements) = (HashMap::new(), vec![None; netlist.nets.len()]);
    for (id, net) in netlist.nets.iter().enumerate().filter(|(_, net)| net.width == 1 && !net.is_kept) {
        let Driver::Wire(expr) = &net.driver else { continue };
        let earlier = *first.entry(expr.clone()).or_insert(id);
        replacements[id] = (earlier != id).then(|| netlist.whole(earlier));
    }
    netlist.exprs_mut().for_each(|expr| *expr = substitute(expr, &replacements));
}

/// A comment speaks of the first signal that is assigned after it. If the options have left nothing of that, it goes too.
fn drop_idle_comments(netlist: &mut Netlist) {
    for paragraph in &mut netlist.paragraphs {
        let is_left = |id: &NetId| netlist.nets[*id].is_inlined || netlist.nets[*id].driver != Driver::None;
        if !paragraph.subject.iter().any(is_left) {
            paragraph.comment.clear();
        }
    }
}

/// A core for speed has some registers twice on purpose, but a small one should not.
fn merge_equal_registers(netlist: &mut Netlist) {
    let mut replacements = vec![None; netlist.nets.len()];
    let small: Vec<NetId> = (0..netlist.nets.len()).filter(|id| netlist.nets[*id].is_small).collect();
    for (at, id) in small.iter().copied().enumerate() {
        let Driver::Register { init, next } = &netlist.nets[id].driver else { continue };
        for earlier in small[..at].iter().copied() {
            let Driver::Register { init: its_init, next: its_next } = &netlist.nets[earlier].driver else {
                continue;
            };
            if replacements[earlier].is_none() && (its_init, its_next.width) == (init, next.width) {
                replacements[id] = Some(netlist.whole(earlier));
                if substitute(next, &replacements) == substitute(its_next, &replacements) {
                    break;
                }
                replacements[id] = None;
            }
        }
    }
    netlist.exprs_mut().for_each(|expr| *expr = substitute(expr, &replacements));
}

/// For each net, the low bits that can ever be non-zero.
fn significant_bits(netlist: &Netlist) -> Vec<Range<usize>> {
    let start = |net: &Net| match &net.driver {
        Driver::None | Driver::Input => net.width,
        Driver::Register { init, .. } => init.bits() as usize,
        Driver::Wire(_) | Driver::Memory(_) => 0,
    };
    let mut bits: Vec<usize> = netlist.nets.iter().map(start).collect();
    let mut grown = true;
    while std::mem::take(&mut grown) {
        for (id, net) in netlist.nets.iter().enumerate() {
            let now = net.driver.data().map_or(0, |data| data.significant(&|source| bits[source]));
            if now > bits[id] {
                (bits[id], grown) = (now, true);
            }
        }
    }
    bits.into_iter().map(|top| 0..top).collect()
}

/// For each net, the span of its bits that can reach an output.
fn read_bits(netlist: &Netlist) -> Vec<Range<usize>> {
    let mut read = vec![0..0; netlist.nets.len()];
    let mut pending: Vec<Expr> = netlist.outputs.iter().map(|(_, expr)| expr.clone()).collect();
    while let Some(expr) = pending.pop() {
        expr.reads(&mut |id, bits| {
            let old: Range<usize> = read[id].clone();
            let new = if old.is_empty() { bits } else { old.start.min(bits.start)..old.end.max(bits.end) };
            if new != old {
                let driver = &netlist.nets[id].driver;
                pending.extend(driver.data().map(|data| data.slice(new.clone())));
                pending.extend(driver.controls().into_iter().cloned());
                read[id] = new;
            }
        });
    }
    read
}

/// Keeps only the given bits of each net; the others read as zero.
fn narrow(netlist: &mut Netlist, kept: &[Range<usize>]) {
    let mut replacements = vec![None; kept.len()];
    for (id, (net, bits)) in netlist.nets.iter_mut().zip(kept).enumerate() {
        if bits.len() == net.width || matches!(net.driver, Driver::None | Driver::Input) {
            continue;
        }
        replacements[id] =
            Some(Expr::concat([Expr::zero(bits.start), Expr::net(id, bits.len())]).resize(net.width));
        net.width = bits.len();
        if let Driver::Register { init, .. } = &mut net.driver {
            *init = (&*init >> bits.start) & ones(bits.len());
        }
        let data = net.driver.exprs_mut().remove(0);
        *data = data.slice(bits.clone());
        if bits.is_empty() {
            net.driver = Driver::None;
        }
    }
    netlist.exprs_mut().for_each(|expr| *expr = substitute(expr, &replacements));
}

/// Verilog-2005 can slice a name but not an expression.
fn name_sliced_expressions(netlist: &mut Netlist) {
    let first: NetId = netlist.nets.len();
    let mut named: Vec<Net> = vec![];
    let mut name = |expr: &mut Expr, owner: &str, paragraph: usize| {
        *expr = expr.rewrite(&mut |node| {
            let Kind::Slice(inner, low) = &*node.kind else { return node };
            let driver = Driver::Wire(inner.clone());
            let index = named.iter().position(|net| net.driver == driver).unwrap_or_else(|| {
                named.push(Net {
                    driver,
                    paragraph,
                    anonymous: true,
                    ..Net::new(format!("{owner}.wide"), inner.width)
                });
                named.len() - 1
            });
            Expr::new(node.width, Kind::Net(first + index, *low))
        });
    };
    for net in &mut netlist.nets {
        net.driver.exprs_mut().into_iter().for_each(|expr| name(expr, &net.path, net.paragraph));
    }
    netlist.outputs.iter_mut().for_each(|(port, expr)| name(expr, port, 0));
    netlist.nets.extend(named);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_register_that_loses_its_low_bits_keeps_the_rest_of_its_initial_value() {
        let mut netlist = Netlist::default();
        let id = netlist.add("state".into(), 8);
        netlist.nets[id].driver = Driver::Register { init: 0xa5u8.into(), next: netlist.whole(id).not() };
        netlist.outputs.push(("top", netlist.whole(id).slice(4..8)));
        tidy(&mut netlist).unwrap();
        assert_eq!(
            netlist.nets[id].driver,
            Driver::Register { init: 0xau8.into(), next: Expr::net(id, 4).not() }
        );
    }
}

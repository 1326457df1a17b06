//! Takes out terms that cannot change a flag, such as `!x || x`. Options leave them behind as they fold away.
//!
//! A term is dead if the flag's truth table is the same with a constant in its place. The table looks through
//! the wires that the flag reads, for as long as it stays small.

use super::expr::{Expr, Kind, Op};
use super::netlist::{Driver, Netlist};

/// The most inputs of a truth table.
const MOST_INPUTS: usize = 10;
type Table = [u64; 1 << (MOST_INPUTS - 6)];

/// The most wires that one table looks through.
const MOST_WIRES: usize = 40;

pub(super) fn prune(netlist: &mut Netlist) {
    let before = netlist.clone();
    netlist.exprs_mut().for_each(|expr| *expr = pruned(expr, &before));
}

fn is_gate(expr: &Expr) -> bool {
    expr.width == 1 && matches!(*expr.kind, Kind::Not(_) | Kind::Binary(Op::And | Op::Or, ..))
}

/// Prunes each whole tree of gates in `expr`.
fn pruned(expr: &Expr, netlist: &Netlist) -> Expr {
    if !is_gate(expr) {
        return expr.with_operands(&mut |operand| pruned(operand, netlist));
    }
    let mut flag = with_inputs(expr, &mut |input| pruned(input, netlist));
    let Some(view) = View::of(&flag, netlist) else { return flag };
    let truth = view.table(&flag);
    while let Some(smaller) = variants(&flag).into_iter().find(|variant| view.table(variant) == truth) {
        flag = smaller;
    }
    flag
}

fn with_inputs(gates: &Expr, change: &mut dyn FnMut(&Expr) -> Expr) -> Expr {
    if is_gate(gates) {
        gates.with_operands(&mut |operand| with_inputs(operand, change))
    } else {
        change(gates)
    }
}

/// Each way to put a constant in place of one term, the largest terms first.
fn variants(flag: &Expr) -> Vec<Expr> {
    if flag.value().is_some() {
        return vec![];
    }
    let mut all = vec![Expr::zero(1), Expr::constant(1, 1u8)];
    match &*flag.kind {
        Kind::Not(inner) if is_gate(inner) => all.extend(variants(inner).into_iter().map(Expr::not)),
        Kind::Binary(op, a, b) if is_gate(flag) => {
            all.extend(variants(b).into_iter().map(|b| Expr::binary(*op, a.clone(), b)));
            all.extend(variants(a).into_iter().map(|a| Expr::binary(*op, a, b.clone())));
        }
        _ => {}
    }
    all
}

/// The truth table of each signal that a flag reads, directly or through wires.
struct View(Vec<(Expr, Table)>);

impl View {
    fn of(flag: &Expr, netlist: &Netlist) -> Option<Self> {
        let add_inputs = |gates: &Expr, wires: &[(Expr, Expr)], inputs: &mut Vec<Expr>| {
            with_inputs(gates, &mut |input| {
                let is_known = inputs.contains(input) || wires.iter().any(|(wire, _)| wire == input);
                inputs.extend((!is_known && input.value().is_none()).then(|| input.clone()));
                input.clone()
            });
        };
        let (mut inputs, mut wires, mut at) = (vec![], vec![], 0);
        add_inputs(flag, &wires, &mut inputs);
        if inputs.len() > MOST_INPUTS {
            return None;
        }
        while at < inputs.len() && wires.len() < MOST_WIRES {
            let mut wider = inputs.clone();
            let source = source(&wider[at], netlist);
            source.iter().for_each(|source| add_inputs(source, &wires, &mut wider));
            match source.filter(|_| wider.len() <= MOST_INPUTS + 1) {
                Some(source) => {
                    wires.push((wider.remove(at), source));
                    inputs = wider;
                }
                None => at += 1,
            }
        }
        let column = |input: usize| -> Table {
            std::array::from_fn(|word| {
                (0..64).map(|bit| ((word * 64 + bit) as u64 >> input & 1) << bit).sum()
            })
        };
        let mut view = Self(inputs.into_iter().zip((0..).map(column)).collect());
        while let Some(ready) = wires.iter().position(|(_, source)| view.table(source).is_some()) {
            let (wire, source) = wires.swap_remove(ready);
            view.0.push((wire, view.table(&source)?));
        }
        view.table(flag).is_some().then_some(view)
    }

    /// Nothing, if `flag` reads a signal that has no table yet.
    fn table(&self, flag: &Expr) -> Option<Table> {
        Some(match &*flag.kind {
            Kind::Constant(..) => std::array::from_fn(|_| if flag.is_zero() { 0 } else { u64::MAX }),
            Kind::Not(inner) if is_gate(flag) => self.table(inner)?.map(|word| !word),
            Kind::Binary(op, a, b) if is_gate(flag) => {
                let (a, b) = (self.table(a)?, self.table(b)?);
                std::array::from_fn(|at| if *op == Op::And { a[at] & b[at] } else { a[at] | b[at] })
            }
            _ => self.0.iter().find(|(signal, _)| signal == flag)?.1,
        })
    }
}

/// The gates that drive `bit`, if it is a wire's or gathers a few flags.
fn source(bit: &Expr, netlist: &Netlist) -> Option<Expr> {
    match &*bit.kind {
        Kind::Net(id, low) => match &netlist.nets[*id].driver {
            Driver::Wire(expr) if !netlist.nets[*id].is_kept => Some(expr.slice(*low..low + 1)),
            _ => None,
        },
        Kind::Mux(test, yes, no) => {
            let [yes, no] = [(test.clone(), yes), (test.clone().not(), no)]
                .map(|(when, side)| Expr::binary(Op::And, when, side.clone()));
            Some(Expr::binary(Op::Or, yes, no))
        }
        Kind::Reduce(op @ (Op::And | Op::Or), bits) if bits.width <= 4 => {
            (0..bits.width).map(|at| bits.slice(at..at + 1)).reduce(|a, b| Expr::binary(*op, a, b))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dead_term_goes_even_behind_a_wire_and_a_live_one_stays() {
        let mut netlist = Netlist::default();
        let [a, b, wire] = ["a", "b", "wire"].map(|name| Expr::net(netlist.add(name.into(), 1), 1));
        let (and, or) = (
            |x: &Expr, y: &Expr| Expr::binary(Op::And, x.clone(), y.clone()),
            |x: &Expr, y: &Expr| Expr::binary(Op::Or, x.clone(), y.clone()),
        );
        netlist.nets[2].driver = Driver::Wire(and(&a, &b));
        assert_eq!(pruned(&and(&b, &or(&a.clone().not(), &a)), &netlist), b);
        assert_eq!(pruned(&and(&wire, &a.clone().not()), &netlist), Expr::zero(1));
        assert_eq!(pruned(&and(&wire, &a), &netlist), wire);
        assert_eq!(pruned(&or(&a, &b), &netlist), or(&a, &b));
    }
}

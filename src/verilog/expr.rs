//! Expressions of exact width. Every constructor folds what it can.
//!
//! The operands of a binary operator always share one width (a shift's amount
//! aside), so Verilog's context-dependent sizing has nothing to widen.

use num_bigint::BigUint;
use std::ops::Range;
use std::rc::Rc;

pub(super) type NetId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// A value, with its name if it is an enum's variant.
    Constant(BigUint, Option<String>),
    /// Bits of a net, from this offset up.
    Net(NetId, usize),
    /// Parts, least significant first.
    Concat(Vec<Expr>),
    /// Bits of an expression that a slice cannot be pushed into.
    Slice(Expr, usize),
    Not(Expr),
    Reduce(Op, Expr),
    Binary(Op, Expr, Expr),
    Mux(Expr, Expr, Expr),
    /// A `Mux` that synthesis must not turn into a clock enable.
    Pick(Expr, Expr, Expr),
    /// What a signal holds on a path that has not assigned it.
    Unassigned,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Expr {
    pub width: usize,
    pub kind: Rc<Kind>,
}

pub(super) fn ones(width: usize) -> BigUint {
    (BigUint::from(1u8) << width) - 1u8
}

impl Expr {
    pub fn new(width: usize, kind: Kind) -> Self {
        Self { width, kind: Rc::new(kind) }
    }

    pub fn constant(width: usize, value: impl Into<BigUint>) -> Self {
        Self::new(width, Kind::Constant(value.into() & ones(width), None))
    }

    pub fn zero(width: usize) -> Self {
        Self::constant(width, 0u8)
    }

    pub fn net(id: NetId, width: usize) -> Self {
        Self::new(width, Kind::Net(id, 0))
    }

    pub fn value(&self) -> Option<&BigUint> {
        match &*self.kind {
            Kind::Constant(value, _) => Some(value),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.value().is_some_and(|value| value.bits() == 0)
    }

    pub fn is_ones(&self) -> bool {
        self.value().is_some_and(|value| *value == ones(self.width))
    }

    /// True if this only rearranges bits, and so needs no name of its own.
    pub fn is_wiring(&self) -> bool {
        match &*self.kind {
            Kind::Constant(..) | Kind::Net(..) => true,
            Kind::Concat(parts) => parts.iter().all(Self::is_wiring),
            _ => false,
        }
    }

    /// Truncates, or extends with zeros.
    pub fn resize(&self, width: usize) -> Self {
        self.slice(0..width)
    }

    /// The bits in `range`; those past the top read as zero.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let (low, width) = (range.start, range.len());
        if width == 0 || low >= self.width {
            return Self::zero(width);
        }
        if range.end > self.width {
            return Self::concat([self.slice(low..self.width), Self::zero(range.end - self.width)]);
        }
        if width == self.width {
            return self.clone();
        }
        let part = |of: &Self| of.slice(range.clone());
        match &*self.kind {
            Kind::Constant(value, _) => Self::constant(width, value >> low),
            Kind::Net(id, offset) => Self::new(width, Kind::Net(*id, offset + low)),
            Kind::Slice(inner, offset) => inner.slice(offset + low..offset + range.end),
            Kind::Not(inner) => part(inner).not(),
            Kind::Mux(test, yes, no) => Self::mux(test.clone(), part(yes), part(no)),
            Kind::Binary(op @ (Op::And | Op::Or | Op::Xor), a, b) => Self::binary(*op, part(a), part(b)),
            // Low bits of these do not depend on the operands' high bits.
            Kind::Binary(op @ (Op::Add | Op::Sub | Op::Mul | Op::Shl), a, b) if range.end < self.width => {
                let b = if *op == Op::Shl { b.clone() } else { b.resize(range.end) };
                Self::binary(*op, a.resize(range.end), b).slice(range)
            }
            Kind::Concat(parts) => Self::concat(spans(parts).map(|(span, part)| {
                let inside = |bit: usize| bit.clamp(span.start, span.end) - span.start;
                part.slice(inside(low)..inside(range.end))
            })),
            _ => Self::new(width, Kind::Slice(self.clone(), low)),
        }
    }

    /// Joins parts, least significant first.
    pub fn concat(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut joined: Vec<Self> = vec![];
        for part in parts.into_iter().flat_map(|part| part.parts()).filter(|part| part.width > 0) {
            match joined.last().and_then(|low| low.merge(&part)) {
                Some(merged) => *joined.last_mut().expect("just read") = merged,
                None => joined.push(part),
            }
        }
        match joined.len() {
            0 => Self::zero(0),
            1 => joined.remove(0),
            _ => Self::new(joined.iter().map(|part| part.width).sum(), Kind::Concat(joined)),
        }
    }

    /// This with the bits from `low` up replaced.
    pub fn replace(&self, low: usize, with: Self) -> Self {
        let above = self.slice(low + with.width..self.width);
        Self::concat([self.slice(0..low), with, above])
    }

    pub fn parts(&self) -> Vec<Self> {
        match &*self.kind {
            Kind::Concat(parts) => parts.clone(),
            _ => vec![self.clone()],
        }
    }

    fn merge(&self, high: &Self) -> Option<Self> {
        let width = self.width + high.width;
        match (&*self.kind, &*high.kind) {
            (Kind::Constant(a, _), Kind::Constant(b, _)) => {
                Some(Self::constant(width, a + (b << self.width)))
            }
            (Kind::Net(a, low), Kind::Net(b, next)) if a == b && low + self.width == *next => {
                Some(Self::new(width, Kind::Net(*a, *low)))
            }
            _ => None,
        }
    }

    pub fn operands(&self) -> Vec<&Self> {
        match &*self.kind {
            Kind::Constant(..) | Kind::Net(..) | Kind::Unassigned => vec![],
            Kind::Concat(parts) => parts.iter().collect(),
            Kind::Slice(a, _) | Kind::Not(a) | Kind::Reduce(_, a) => vec![a],
            Kind::Binary(_, a, b) => vec![a, b],
            Kind::Mux(test, yes, no) | Kind::Pick(test, yes, no) => vec![test, yes, no],
        }
    }

    /// Calls `visit` on this and everything under it.
    pub fn walk(&self, visit: &mut dyn FnMut(&Self)) {
        visit(self);
        self.operands().into_iter().for_each(|operand| operand.walk(visit));
    }

    /// Calls `visit` for each reading of a net, with the bits read.
    pub fn reads(&self, visit: &mut dyn FnMut(NetId, Range<usize>)) {
        self.walk(&mut |node| {
            if let Kind::Net(id, low) = *node.kind {
                visit(id, low..low + node.width);
            }
        });
    }

    /// The same operation on what `inner` makes of each operand.
    pub fn with_operands(&self, inner: &mut dyn FnMut(&Self) -> Self) -> Self {
        match &*self.kind {
            Kind::Constant(..) | Kind::Net(..) | Kind::Unassigned => self.clone(),
            Kind::Concat(parts) => Self::concat(parts.iter().map(inner)),
            Kind::Slice(a, low) => inner(a).slice(*low..low + self.width),
            Kind::Not(a) => inner(a).not(),
            Kind::Reduce(op, a) => Self::reduce(*op, inner(a)),
            Kind::Binary(op, a, b) => Self::binary(*op, inner(a), inner(b)),
            Kind::Mux(test, yes, no) | Kind::Pick(test, yes, no) => {
                Self::mux(inner(test), inner(yes), inner(no))
            }
        }
    }

    /// Rebuilds the expression from its leaves up, letting `change` replace each node.
    pub fn rewrite(&self, change: &mut dyn FnMut(Self) -> Self) -> Self {
        let rebuilt = self.with_operands(&mut |operand| operand.rewrite(change));
        // Folding can leave an operand that `change` has already seen.
        let is_leaf = |expr: &Self| expr.operands().is_empty();
        if is_leaf(&rebuilt) && !is_leaf(self) { rebuilt } else { change(rebuilt) }
    }

    /// How many low bits can be non-zero, given the same for each net.
    pub fn significant(&self, of_net: &dyn Fn(NetId) -> usize) -> usize {
        let of = |operand: &Self| operand.significant(of_net);
        let bits = match &*self.kind {
            Kind::Constant(value, _) => value.bits() as usize,
            Kind::Net(id, low) => of_net(*id).saturating_sub(*low),
            Kind::Concat(parts) => spans(parts)
                .map(|(span, part)| (span.start, of(part)))
                .filter(|(_, bits)| *bits > 0)
                .last()
                .map_or(0, |(start, bits)| start + bits),
            Kind::Slice(a, low) => of(a).saturating_sub(*low),
            Kind::Reduce(Op::Or | Op::Xor, a) | Kind::Binary(Op::Shr, a, _) => of(a),
            Kind::Binary(Op::And, a, b) => of(a).min(of(b)),
            Kind::Binary(Op::Or | Op::Xor, a, b) | Kind::Mux(_, a, b) => of(a).max(of(b)),
            Kind::Binary(Op::Add, a, b) => of(a).max(of(b)) + 1,
            _ => self.width,
        };
        bits.min(self.width)
    }
}

/// Each part of a concatenation with the bits that it fills.
pub(super) fn spans(parts: &[Expr]) -> impl Iterator<Item = (Range<usize>, &Expr)> {
    parts.iter().scan(0, |low, part| {
        let span = *low..*low + part.width;
        *low = span.end;
        Some((span, part))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_that_are_not_there_are_zeros_of_the_width_asked_for() {
        assert_eq!(Expr::net(0, 4).slice(6..9), Expr::zero(3));
        assert_eq!(Expr::concat([]), Expr::zero(0));
    }
}

//! The operators of [`Expr`], and the identities that keep them small.

use super::expr::{Expr, Kind, Op, ones, spans};
use num_bigint::BigUint;

impl Expr {
    pub fn not(self) -> Self {
        match &*self.kind {
            Kind::Constant(value, _) => Self::constant(self.width, value ^ ones(self.width)),
            Kind::Not(inner) => inner.clone(),
            Kind::Concat(parts) if has_constant_part(&self) => {
                Self::concat(parts.iter().cloned().map(Self::not))
            }
            _ => Self::new(self.width, Kind::Not(self.clone())),
        }
    }

    /// ANDs, ORs or XORs all of the operand's bits together.
    pub fn reduce(op: Op, operand: Self) -> Self {
        let operand = if op == Op::And { operand } else { picked_bits(&operand).unwrap_or(operand) };
        let (fixed, free): (Vec<_>, Vec<_>) =
            operand.parts().into_iter().partition(|part| part.value().is_some());
        let fixed = Self::concat(fixed);
        let set = fixed.value().map_or(0, BigUint::count_ones);
        let known = match op {
            Op::And => set == fixed.width as u64,
            Op::Or => set > 0,
            _ => set % 2 == 1,
        };
        let (known, free) = (Self::constant(1, known), Self::concat(free));
        match free.width {
            0 => known,
            1 => Self::binary(op, free, known),
            _ => Self::binary(op, Self::new(1, Kind::Reduce(op, free)), known),
        }
    }

    pub fn mux(test: Self, yes: Self, no: Self) -> Self {
        if test.is_ones() || yes == no {
            return yes;
        }
        if test.is_zero() {
            return no;
        }
        if yes.width == 1 && yes.value().is_some() && no.value().is_some() {
            return if yes.is_ones() { test } else { test.not() };
        }
        match (&*yes.kind, &*no.kind) {
            (Kind::Mux(same, inner, _), _) if *same == test => Self::mux(test, inner.clone(), no),
            (_, Kind::Mux(same, _, inner)) if *same == test => Self::mux(test, yes, inner.clone()),
            _ => Self::new(yes.width, Kind::Mux(test, yes, no)),
        }
    }

    pub fn binary(op: Op, a: Self, b: Self) -> Self {
        match op {
            Op::And | Op::Or | Op::Xor => bitwise(op, a, b),
            Op::Add | Op::Sub | Op::Mul => arithmetic(op, a, b),
            Op::Shl | Op::Shr => shift(op, a, b),
            _ => compare(op, a, b),
        }
    }
}

fn has_constant_part(expr: &Expr) -> bool {
    matches!(&*expr.kind, Kind::Concat(parts) if parts.iter().any(|part| part.value().is_some()))
}

/// The bits that a sparse mask picks, which read better listed than masked.
fn picked_bits(masked: &Expr) -> Option<Expr> {
    let Kind::Binary(Op::And, bits, mask) = &*masked.kind else { return None };
    let mask = mask.value().filter(|mask| mask.count_ones() <= 6)?;
    Some(Expr::concat(
        (0..bits.width).filter(|bit| mask.bit(*bit as u64)).map(|bit| bits.slice(bit..bit + 1)),
    ))
}

/// The significant bits of two operands, whatever their nets hold.
fn needed_width(a: &Expr, b: &Expr) -> usize {
    a.significant(&|_| usize::MAX).max(b.significant(&|_| usize::MAX)).max(1)
}

fn bitwise(op: Op, a: Expr, b: Expr) -> Expr {
    let width = a.width;
    if let (Some(x), Some(y)) = (a.value(), b.value()) {
        let value = match op {
            Op::And => x & y,
            Op::Or => x | y,
            _ => x ^ y,
        };
        return Expr::constant(width, value);
    }
    let piecewise = |cuts: &[Expr]| {
        Expr::concat(spans(cuts).map(|(span, _)| bitwise(op, a.slice(span.clone()), b.slice(span))))
    };
    for (fixed, other) in [(&a, &b), (&b, &a)] {
        match op {
            Op::And if fixed.is_zero() => return fixed.clone(),
            Op::Or if fixed.is_ones() => return fixed.clone(),
            Op::Xor if fixed.is_ones() => return other.clone().not(),
            _ if fixed.is_zero() || fixed.is_ones() => return other.clone(),
            _ if has_constant_part(fixed) => return piecewise(&fixed.parts()),
            _ => {}
        }
        // A mask of one run of bits reads better as a slice.
        if let (Op::And | Op::Or, Some(runs)) = (op, fixed.value().and_then(|mask| single_run(mask, width))) {
            return piecewise(&runs);
        }
    }
    Expr::new(width, Kind::Binary(op, a, b))
}

/// The zeros below, the ones, and the zeros above, if that is all that `mask` is.
fn single_run(mask: &BigUint, width: usize) -> Option<Vec<Expr>> {
    let (low, high) = (mask.trailing_zeros()? as usize, mask.bits() as usize);
    let pieces = [low, high - low, width - high];
    (mask.count_ones() as usize == high - low).then(|| pieces.map(Expr::zero).into())
}

fn arithmetic(op: Op, a: Expr, b: Expr) -> Expr {
    let width = a.width;
    if let (Some(x), Some(y)) = (a.value(), b.value()) {
        let value = match op {
            Op::Add => x + y,
            Op::Sub => x + ones(width) + 1u8 - y,
            _ => x * y,
        };
        return Expr::constant(width, value);
    }
    let with_carry = needed_width(&a, &b) + 1;
    match op {
        Op::Add | Op::Sub if b.is_zero() => a,
        Op::Add if a.is_zero() => b,
        Op::Add if a == b => shift(Op::Shl, a, Expr::constant(1, 1u8)),
        Op::Add if with_carry < width => {
            arithmetic(op, a.resize(with_carry), b.resize(with_carry)).resize(width)
        }
        _ => Expr::new(width, Kind::Binary(op, a, b)),
    }
}

fn shift(op: Op, a: Expr, amount: Expr) -> Expr {
    let width = a.width;
    match amount.value().map(|by| usize::try_from(by).map_or(width, |by| by.min(width))) {
        Some(by) if op == Op::Shl => Expr::concat([Expr::zero(by), a.resize(width - by)]),
        Some(by) => a.slice(by..by + width),
        None => Expr::new(width, Kind::Binary(op, a, amount)),
    }
}

fn compare(op: Op, a: Expr, b: Expr) -> Expr {
    let width = needed_width(&a, &b);
    let (a, b) = (a.resize(width), b.resize(width));
    let holds = |x: &BigUint, y: &BigUint| match op {
        Op::Eq => x == y,
        Op::Ne => x != y,
        Op::Lt => x < y,
        Op::Le => x <= y,
        Op::Gt => x > y,
        _ => x >= y,
    };
    if let (Some(x), Some(y)) = (a.value(), b.value()) {
        return Expr::constant(1, holds(x, y));
    }
    match op {
        Op::Ne if width == 1 => bitwise(Op::Xor, a, b),
        Op::Eq if width == 1 && b.value().is_some() => bitwise(Op::Xor, a, b.not()),
        // Lint tools reject a comparison that its constant decides.
        Op::Lt | Op::Ge if b.is_zero() || a.is_ones() => Expr::constant(1, op == Op::Ge),
        Op::Gt | Op::Le if a.is_zero() || b.is_ones() => Expr::constant(1, op == Op::Le),
        _ => Expr::new(1, Kind::Binary(op, a, b)),
    }
}

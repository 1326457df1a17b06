//! Gives each rust-hdl expression the width and grouping that Rust gave it.

use super::expr::{Expr, Op};
use super::survey::literal;
use num_bigint::BigUint;
use rust_hdl::prelude::ast::{VerilogExpression as Ast, VerilogOp, VerilogOpUnary};

pub(super) enum Typed {
    /// A literal or loop index, which takes the width of whatever it meets.
    Integer(BigUint),
    Bits(Expr),
}

impl Typed {
    pub fn at_width(self, width: usize) -> Result<Expr, String> {
        match self {
            Self::Integer(value) if value.bits() <= width as u64 => Ok(Expr::constant(width, value)),
            Self::Integer(value) => Err(format!("{value} does not fit in {width} bits")),
            Self::Bits(expr) if expr.width == width => Ok(expr),
            Self::Bits(expr) => {
                Err(format!("{} bits stand where {width} are needed; use bit_cast", expr.width))
            }
        }
    }

    /// An integer becomes rust-hdl's 64-bit literal type.
    pub fn bits(self) -> Expr {
        match self {
            Self::Integer(value) => Expr::constant(64, value),
            Self::Bits(expr) => expr,
        }
    }
}

/// Looks a name up in the block being translated.
pub(super) type Names<'a> = dyn FnMut(&str) -> Result<Typed, String> + 'a;

pub(super) fn translate(ast: &Ast, names: &mut Names) -> Result<Typed, String> {
    let expr = match ast {
        Ast::Signal(name) => return names(name),
        Ast::Paren(inner) => return translate(inner, names),
        Ast::Binary(a, op, b) => return binary(translate(a, names)?, op, translate(b, names)?),
        Ast::Literal(text) => match literal(text).ok_or("negative literals are not supported")? {
            (1, value) => Expr::constant(1, value),
            (_, value) => return Ok(Typed::Integer(value)),
        },
        Ast::Cast(inner, width) => translate(inner, names)?.bits().resize(*width),
        Ast::Signed(_) | Ast::Unsigned(_) | Ast::Unary(VerilogOpUnary::Neg, _) => {
            return Err("signed arithmetic is not supported; use Bits".into());
        }
        Ast::Unary(op, inner) => {
            let operand = translate(inner, names)?.bits();
            match op {
                VerilogOpUnary::All => Expr::reduce(Op::And, operand),
                VerilogOpUnary::Any => Expr::reduce(Op::Or, operand),
                VerilogOpUnary::Xor => Expr::reduce(Op::Xor, operand),
                _ => operand.not(),
            }
        }
        Ast::Index(base, at) => {
            Expr::binary(Op::Shr, translate(base, names)?.bits(), index(at, names)?).resize(1)
        }
        Ast::Slice(base, width, at) => {
            Expr::binary(Op::Shr, translate(base, names)?.bits(), index(at, names)?).resize(*width)
        }
        Ast::IndexReplace(base, at, bit) => {
            let base = translate(base, names)?.bits();
            replace(base, index(at, names)?, translate(bit, names)?.at_width(1)?)?
        }
    };
    Ok(Typed::Bits(expr))
}

/// `base` with `with` written over it from bit `at`.
pub(super) fn replace(base: Expr, at: Expr, with: Expr) -> Result<Expr, String> {
    let width = base.width;
    match at.value() {
        Some(low) => match usize::try_from(low) {
            Ok(low) if low + with.width <= width => Ok(base.replace(low, with)),
            _ => Err(format!("bit {low} is outside a value of {width} bits")),
        },
        None => {
            let placed = |bits: Expr| Expr::binary(Op::Shl, bits.resize(width), at.clone());
            let hole = placed(Expr::zero(with.width).not()).not();
            Ok(Expr::binary(Op::Or, Expr::binary(Op::And, base, hole), placed(with)))
        }
    }
}

/// The tree omits `.index()`, so it cannot say whether a sum wraps before or after it.
pub(super) fn index(ast: &Ast, names: &mut Names) -> Result<Expr, String> {
    match (ast, translate(ast, names)?) {
        (Ast::Paren(inner), _) => index(inner, names),
        (Ast::Binary(..), Typed::Bits(_)) => {
            Err("a bit index computed from signals has no clear width; assign it to a local signal first"
                .into())
        }
        (_, typed) => Ok(typed.bits()),
    }
}

fn binary(a: Typed, op: &VerilogOp, b: Typed) -> Result<Typed, String> {
    let op = match op {
        VerilogOp::Add => Op::Add,
        VerilogOp::Sub => Op::Sub,
        VerilogOp::Mul => Op::Mul,
        VerilogOp::LogicalAnd | VerilogOp::BitAnd => Op::And,
        VerilogOp::LogicalOr | VerilogOp::BitOr => Op::Or,
        VerilogOp::BitXor => Op::Xor,
        VerilogOp::Shl => Op::Shl,
        VerilogOp::Shr => Op::Shr,
        VerilogOp::Eq => Op::Eq,
        VerilogOp::Ne => Op::Ne,
        VerilogOp::Lt => Op::Lt,
        VerilogOp::Le => Op::Le,
        VerilogOp::Gt => Op::Gt,
        VerilogOp::Ge => Op::Ge,
    };
    let (a, b) = match (a, b) {
        (a @ Typed::Integer(_), b @ Typed::Integer(_)) => {
            let folded = Expr::binary(op, a.bits(), b.bits());
            return Ok(match folded.value() {
                Some(value) if folded.width > 1 => Typed::Integer(value.clone()),
                _ => Typed::Bits(folded),
            });
        }
        (a, b) if matches!(op, Op::Shl | Op::Shr) => (a.bits(), b.bits()),
        // rust-hdl's one multiplication is 16 by 16 bits into 32.
        (a, b) if op == Op::Mul => (a.at_width(16)?.resize(32), b.at_width(16)?.resize(32)),
        // `Bits + bool` adds a carry.
        (Typed::Bits(a), Typed::Bits(b)) if op == Op::Add && b.width == 1 => (a.clone(), b.resize(a.width)),
        (Typed::Bits(a), b) => (a.clone(), b.at_width(a.width)?),
        (a, Typed::Bits(b)) => (a.at_width(b.width)?, b),
    };
    Ok(Typed::Bits(Expr::binary(op, a, b)))
}

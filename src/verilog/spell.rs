//! Writes expressions as Verilog text.

use super::expr::{Expr, Kind, Op};
use super::netlist::Net;
use std::collections::BTreeMap;

/// Stands for a space at which a line must not break.
pub(super) const GLUE: &str = "\u{a0}";

const LONGEST_UNBROKEN: usize = 76;

pub(super) struct Speller<'a> {
    pub nets: &'a [Net],
    pub names: Vec<String>,
    /// The `localparam` for each enum variant.
    pub variants: BTreeMap<String, String>,
    /// The function for each width of `Pick`.
    pub picks: BTreeMap<usize, String>,
}

impl Speller<'_> {
    /// A short expression is glued together, so that a long line breaks between such pieces.
    pub fn spell(&self, expr: &Expr) -> String {
        let text = self.text(expr);
        if text.chars().count() <= LONGEST_UNBROKEN { text.replace(' ', GLUE) } else { text }
    }

    fn text(&self, expr: &Expr) -> String {
        match &*expr.kind {
            Kind::Constant(_, Some(character)) if character.starts_with('"') => character.clone(),
            Kind::Constant(_, Some(variant)) => self.variants[variant].clone(),
            Kind::Constant(value, None) if expr.width == 1 => format!("1'b{value}"),
            Kind::Constant(value, None) if value.bits() <= 3 => format!("{}'d{value}", expr.width),
            Kind::Constant(value, None) => format!("{}'h{value:x}", expr.width),
            Kind::Net(id, _) if expr.width == self.nets[*id].width => self.names[*id].clone(),
            Kind::Net(id, low) if expr.width == 1 => format!("{}[{low}]", self.names[*id]),
            Kind::Net(id, low) => format!("{}[{}:{low}]", self.names[*id], low + expr.width - 1),
            Kind::Concat(parts) => {
                let repeat = |run: &[Expr]| match run {
                    [part] => self.spell(part),
                    _ => format!("{{{}{{{}}}}}", run.len(), self.spell(&run[0])),
                };
                let runs: Vec<String> = parts.chunk_by(Expr::eq).rev().map(repeat).collect();
                if runs.len() == 1 { runs.concat() } else { format!("{{{}}}", runs.join(", ")) }
            }
            Kind::Not(inner) => format!("{}{}", if expr.width == 1 { "!" } else { "~" }, self.primary(inner)),
            Kind::Reduce(op, inner) => format!("{}{}", symbol(*op, inner.width), self.primary(inner)),
            Kind::Binary(op, a, b) => {
                let is_chain = matches!(op, Op::And | Op::Or | Op::Xor | Op::Add)
                    && matches!(*a.kind, Kind::Binary(left, ..) if left == *op);
                let left = if is_chain { self.spell(a) } else { self.operand(a) };
                format!("{left} {}{GLUE}{}", symbol(*op, expr.width), self.operand(b))
            }
            Kind::Mux(test, yes, no) => {
                let rest = if matches!(*no.kind, Kind::Mux(..)) { self.spell(no) } else { self.operand(no) };
                format!("{} ?{GLUE}{} :{GLUE}{rest}", self.operand(test), self.operand(yes))
            }
            Kind::Pick(test, yes, no) => {
                format!(
                    "{}({}, {}, {})",
                    self.picks[&expr.width],
                    self.spell(test),
                    self.spell(yes),
                    self.spell(no)
                )
            }
            Kind::Slice(..) | Kind::Unassigned => unreachable!("removed before printing"),
        }
    }

    /// Grouping is always written out, so no reader needs Verilog's precedence table.
    fn operand(&self, expr: &Expr) -> String {
        if matches!(*expr.kind, Kind::Not(_)) { self.spell(expr) } else { self.primary(expr) }
    }

    fn primary(&self, expr: &Expr) -> String {
        match *expr.kind {
            Kind::Constant(..) | Kind::Net(..) | Kind::Concat(_) => self.spell(expr),
            _ => format!("({})", self.spell(expr)),
        }
    }
}

fn symbol(op: Op, width: usize) -> &'static str {
    match op {
        Op::And if width == 1 => "&&",
        Op::Or if width == 1 => "||",
        Op::And => "&",
        Op::Or => "|",
        Op::Xor => "^",
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::Shl => "<<",
        Op::Shr => ">>",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
    }
}

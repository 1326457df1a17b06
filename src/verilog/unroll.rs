//! Turns a block's statements into plain assignments and two-way branches.

use super::survey::{join, literal};
use evalexpr::{ContextWithMutableVariables, HashMapContext};
use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogCase, VerilogExpression as Ast, VerilogLink, VerilogOp,
    VerilogStatement,
};

/// The loop indices in force, outermost first.
pub(super) type Indices = Vec<(String, usize)>;

pub(super) enum Step {
    Comment(String),
    Assign {
        /// The signal's path within the block.
        target: String,
        /// Offset and width, when one field of a struct is assigned.
        field: Option<(Ast, usize)>,
        value: Ast,
        indices: Indices,
        /// Made by `dff_setup!` or `clock!`, so not where the signal's logic stands.
        is_setup: bool,
    },
    Branch {
        test: Ast,
        indices: Indices,
        yes: Vec<Step>,
        no: Vec<Step>,
    },
}

/// The dotted path that `name` stands for, with array indices worked out.
pub(super) fn resolve(name: &str, indices: &Indices) -> Result<String, String> {
    let name: String = name.split_whitespace().collect();
    let mut rest = name.strip_suffix("$next").unwrap_or(&name);
    let mut path = String::new();
    while let Some((before, after)) = rest.split_once('[') {
        let (index, after) = after.split_once(']').unwrap_or((after, ""));
        let mut context = HashMapContext::new();
        for (variable, value) in indices {
            context.set_value(variable.clone(), (*value as i64).into()).map_err(|error| error.to_string())?;
        }
        let index = evalexpr::eval_int_with_context(index, &context)
            .map_err(|_| format!("the array index `{index}` may hold only numbers and loop indices"))?;
        path += &format!("{before}.{index}");
        rest = after;
    }
    Ok(join("", &(path + rest)))
}

pub(super) fn unroll(
    block: &[VerilogStatement],
    indices: &Indices,
    is_setup: bool,
) -> Result<Vec<Step>, String> {
    let assign = |target: &Ast, field, value: &Ast| match target {
        Ast::Signal(name) => {
            let target = resolve(name, indices)?;
            Ok(Step::Assign { target, field, value: value.clone(), indices: indices.clone(), is_setup })
        }
        _ => Err("only a signal or one of its fields can be assigned".to_owned()),
    };
    let mut steps = vec![];
    for statement in block {
        match statement {
            VerilogStatement::Assignment(target, value) => steps.push(assign(target, None, value)?),
            VerilogStatement::SliceAssignment { base, width, offset, replacement } => {
                steps.push(assign(base, Some((offset.clone(), *width)), replacement)?);
            }
            VerilogStatement::Macro(inner) => steps.extend(unroll(inner, indices, true)?),
            VerilogStatement::Comment(text) => steps.extend(comment(text)),
            VerilogStatement::Loop(each) => {
                let bound = |text| literal(text).and_then(|(_, value)| usize::try_from(value).ok());
                let (from, to) = bound(&each.from).zip(bound(&each.to)).ok_or("a loop bound is negative")?;
                for index in from..to {
                    let inner = [indices.as_slice(), &[(each.index.clone(), index)]].concat();
                    steps.extend(unroll(&each.block, &inner, is_setup)?);
                }
            }
            VerilogStatement::If(branch) => {
                let no = match &branch.otherwise {
                    Otherwise::Block(block) => block.as_slice(),
                    Otherwise::Conditional(next) => std::slice::from_ref(&**next),
                    Otherwise::None => &[],
                };
                let (yes, no) = (unroll(&branch.then, indices, false)?, unroll(no, indices, false)?);
                steps.push(Step::Branch { test: branch.test.clone(), indices: indices.clone(), yes, no });
            }
            VerilogStatement::Match(choice) => steps.extend(arms(&choice.test, &choice.cases, indices)?),
            VerilogStatement::Link(links) => {
                for link in links {
                    let (to, from, member) = match link {
                        VerilogLink::Forward(link) => (&link.other_name, &link.owner_name, &link.my_name),
                        VerilogLink::Backward(link) => (&link.owner_name, &link.other_name, &link.my_name),
                        // This is how `Axis` joins two ports whose names differ.
                        VerilogLink::Bidirectional(link) if link.my_name.is_empty() => {
                            (&link.owner_name, &link.other_name, &link.my_name)
                        }
                        VerilogLink::Bidirectional(_) => {
                            return Err("bidirectional links are not supported".into());
                        }
                    };
                    let signal = |side: &str| Ast::Signal(format!("{side}{member}"));
                    steps.push(assign(&signal(to), None, &signal(from))?);
                }
            }
        }
    }
    Ok(steps)
}

/// The text of a `comment!`. How much of the call rust-hdl strips depends on the compiler, and
/// another macro, such as `assert!`, is no comment.
fn comment(call: &str) -> Option<Step> {
    let text = match call.split_once('(') {
        Some((name, text)) if name.trim_end().ends_with('!') => {
            name.starts_with("comment").then_some(text)?
        }
        _ => call,
    };
    Some(Step::Comment(text.trim_matches('"').to_owned()))
}

fn arms(subject: &Ast, cases: &[VerilogCase], indices: &Indices) -> Result<Vec<Step>, String> {
    let Some((arm, rest)) = cases.split_first() else { return Ok(vec![]) };
    let pattern = &arm.condition;
    if !rest.is_empty() && (pattern == "default" || rest.iter().any(|later| later.condition == *pattern)) {
        return Err(format!(
            "the arm `{pattern}` hides a later one: rust-hdl drops match guards, so use `if`"
        ));
    }
    let yes = unroll(&arm.block, indices, false)?;
    // Rust has checked that the arms are exhaustive, so the last needs no test.
    if rest.is_empty() {
        return Ok(yes);
    }
    let test = Ast::Binary(Box::new(subject.clone()), VerilogOp::Eq, Box::new(pattern_value(pattern)));
    Ok(vec![Step::Branch { test, indices: indices.clone(), yes, no: arms(subject, rest, indices)? }])
}

fn pattern_value(pattern: &str) -> Ast {
    let digits = pattern.replace('_', "");
    let number = match digits.split_at_checked(2) {
        Some(("0x", digits)) => u64::from_str_radix(digits, 16),
        Some(("0b", digits)) => u64::from_str_radix(digits, 2),
        _ => digits.parse(),
    };
    match (number, pattern.parse::<bool>()) {
        (Ok(number), _) => Ast::Literal(number.into()),
        (_, Ok(truth)) => Ast::Literal(truth.into()),
        _ => Ast::Signal(pattern.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_is_read_whether_or_not_its_macros_name_is_left_on() {
        for call in [r#"comment!("Add (late)""#, r#"comment ! ("Add (late)""#, r#""Add (late)""#] {
            assert!(matches!(comment(call), Some(Step::Comment(text)) if text == "Add (late)"), "{call}");
        }
        assert!(comment("assert!(is_ready").is_none());
    }
}

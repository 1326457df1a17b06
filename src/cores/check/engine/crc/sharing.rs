//! Finds XORs that several outputs of a network can share.
//!
//! A LUT XORs four terms, so an output of `n` terms takes about `(n - 1) / 3` LUTs. Giving one LUT to a
//! group of terms that many outputs have in common saves some in each. The best groups are taken
//! greedily, first among the inputs, and then among those and the first groups.

/// The most groups in each of the two layers.
pub(super) const LAYER: usize = 192;
/// Where each layer's groups are numbered from. The inputs come first.
pub(super) const FIRST: usize = 64;
pub(super) const SECOND: usize = FIRST + LAYER;

const LUT_INPUTS: usize = 4;

/// Lists of terms to XOR.
#[derive(Default)]
pub(super) struct Shared {
    pub first: Vec<Vec<usize>>,
    pub second: Vec<Vec<usize>>,
    pub outputs: Vec<Vec<usize>>,
}

/// An input or a group, with a bit for each output that still takes it directly.
#[derive(Clone)]
struct Term {
    users: u64,
    parts: Vec<usize>,
    depth: usize,
}

/// `rows` has each output's inputs, and `other_terms` the LUT inputs that it needs for anything else.
/// `layers` is 1 or 2.
pub(super) fn share(rows: &[u64], other_terms: &[usize], layers: usize) -> Shared {
    let column =
        |input: usize| rows.iter().enumerate().map(|(output, row)| (row >> input & 1) << output).sum();
    let mut terms: Vec<Term> =
        (0..FIRST).map(|input| Term { users: column(input), parts: vec![], depth: 0 }).collect();
    while terms.len() < FIRST + LAYER
        && let Some((parts, users)) = best_group(&terms, layers)
    {
        parts.iter().for_each(|part| terms[*part].users &= !users);
        let depth = 1 + parts.iter().map(|part| terms[*part].depth).max().unwrap_or(0);
        terms.push(Term { users, parts, depth });
    }
    for group in (FIRST..terms.len()).rev() {
        dissolve_if_wasted(&mut terms, group, other_terms);
    }
    numbered(&terms, rows.len())
}

/// The group that saves the most LUT inputs, if any is used twice.
fn best_group(terms: &[Term], layers: usize) -> Option<(Vec<usize>, u64)> {
    fn extend(
        open: &[(usize, u64)],
        parts: &mut Vec<usize>,
        users: u64,
        best: &mut (usize, Option<(Vec<usize>, u64)>),
    ) {
        for (at, (term, its_users)) in open.iter().enumerate() {
            let (users, count) = (users & its_users, (users & its_users).count_ones() as usize);
            if count < 2 || count * (LUT_INPUTS - 1) <= best.0 {
                continue;
            }
            parts.push(*term);
            if count * (parts.len() - 1) > best.0 {
                *best = (count * (parts.len() - 1), Some((parts.clone(), users)));
            }
            if parts.len() < LUT_INPUTS {
                extend(&open[at + 1..], parts, users, best);
            }
            parts.pop();
        }
    }
    let open =
        terms.iter().enumerate().filter(|(_, term)| term.depth < layers).map(|(at, term)| (at, term.users));
    let mut best = (0, None);
    extend(&open.collect::<Vec<_>>(), &mut vec![], u64::MAX, &mut best);
    best.1
}

/// Outputs come in whole LUTs, so a group may save inputs and yet no LUT.
fn dissolve_if_wasted(terms: &mut [Term], group: usize, other_terms: &[usize]) {
    let Term { users, parts, .. } = terms[group].clone();
    let luts = |inputs: usize| inputs.saturating_sub(1).div_ceil(LUT_INPUTS - 1).max(1);
    let saving = |output: usize| {
        let inputs = other_terms[output] + terms.iter().filter(|term| term.users >> output & 1 == 1).count();
        luts(inputs + parts.len() - 1) - luts(inputs)
    };
    let saved: usize = (0..other_terms.len()).filter(|output| users >> output & 1 == 1).map(saving).sum();
    if saved <= 1 && !terms.iter().any(|term| term.parts.contains(&group)) {
        parts.iter().for_each(|part| terms[*part].users |= users);
        (terms[group].users, terms[group].parts) = (0, vec![]);
    }
}

fn numbered(terms: &[Term], outputs: usize) -> Shared {
    let (mut shared, mut numbers) = (Shared::default(), (0..FIRST).collect::<Vec<usize>>());
    for Term { parts, depth, .. } in &terms[FIRST..] {
        let (layer, start) =
            if *depth == 1 { (&mut shared.first, FIRST) } else { (&mut shared.second, SECOND) };
        numbers.push(start + layer.len());
        layer.extend((!parts.is_empty()).then(|| parts.iter().map(|part| numbers[*part]).collect()));
    }
    let taken_by = |output: usize| {
        (0..terms.len()).filter(|at| terms[*at].users >> output & 1 == 1).map(|at| numbers[at]).collect()
    };
    Shared { outputs: (0..outputs).map(taken_by).collect(), ..shared }
}

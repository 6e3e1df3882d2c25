//! The order in which entries are split, and the constraints that keep one result of all those that are alike in it.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::distinct::Differences;
use super::expr::Expr;
use crate::branch::model::Lit;

/// The numbers of these entries: first a clique of those that differ, then those tied to them most, and else the heaviest.
pub(super) fn hardest_first(entries: &[Expr], differences: &Differences, builder: &Builder) -> Vec<usize> {
    let mut weights = vec![0; builder.model.domains.len()];
    for &(var, factor) in builder.model.rows.iter().flat_map(|row| &row.terms) {
        weights[var as usize] = factor.abs().max(weights[var as usize]);
    }
    let weight = |entry: &Expr| {
        let var = entry.terms.first()?.0;
        Some(weights[builder.cases.get(&var).map_or(var, |cases| cases[0].1.var()) as usize])
    };
    let mut order: Vec<_> = (0..entries.len()).collect();
    order.sort_by_cached_key(|&entry| std::cmp::Reverse(weight(&entries[entry])));
    let Some(clique) = differences.cliques.first() else { return order };

    let numbers: FxHashMap<_, _> = differences.forms.iter().zip(0..).collect();
    let nodes: Vec<Option<usize>> = entries.iter().map(|entry| numbers.get(entry).copied()).collect();
    let mut ties = vec![0; differences.forms.len()];
    clique.iter().for_each(|&node| ties[node] = differences.forms.len());
    for done in 0..order.len() {
        let rank = |&place: &usize| nodes[order[place]].map(|node| (ties[node], differences.neighbours[node].len()));
        let next = (done..order.len()).rev().max_by_key(rank).unwrap_or(done);
        let Some(node) = nodes[order[next]] else { break };
        order[done..=next].rotate_right(1);
        differences.neighbours[node].iter().for_each(|&other| ties[other] += 1);
    }
    order
}

/// Requires these values to appear in ascending order among the entries.
pub(super) fn appear_in_order(entries: &[&Expr], values: &[i64], builder: &mut Builder) {
    let mut seen = vec![Lit::FALSE; values.len()];
    let mut takers = vec![Vec::new(); values.len()];
    for entry in entries {
        let has: Vec<_> = values.iter().map(|&value| builder.equal(entry, &value.into())).collect();
        has[1..].iter().zip(&seen).for_each(|(&lit, &earlier)| builder.clause([!lit, earlier]));
        // A value can be here only if the one before it could be earlier.
        let reach = 1 + seen.iter().take_while(|&&lit| lit != Lit::FALSE).count();
        seen.iter_mut().zip(&has).take(reach).for_each(|(seen, &lit)| *seen = builder.any(&[*seen, lit]));
        takers.iter_mut().zip(has).for_each(|(own, lit)| own.push(lit));
        if builder.has_failed() {
            return;
        }
    }
    // That follows, but only this way does a limit on the values in use say which they are.
    let used: Vec<_> = takers.iter().map(|lits| builder.any(lits)).collect();
    used.windows(2).for_each(|pair| builder.clause([pair[0], !pair[1]]));
}

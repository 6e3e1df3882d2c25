//! Detours that a route has still to make.
//!
//! Premises: the goal needs some truth values, and each can only become true on certain arcs; no arc lowers the cost.
//! Conclusion: no completion costs less than the cheapest walk to the target by way of such an arc for each that is false.
//! With many, each group of them gives a bound of its own, as in a pattern database.

use super::completion::capped;
use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::outlook::Outlook;
use crate::derive::analysis::route::{self, NODE};
use crate::derive::conclusion::{Conclusion, Finding, OrDecline, Outcome, applies};
use crate::graphs::detours::Marked;
use crate::prover::{Direction, Premise, laws};
use crate::rules::Rule;
use crate::tables::Handle;
use crate::term::{Op, Term, Type, Var};

/// The most arcs times sets of truth values for one group, which take about a tenth of a second.
const MOST_CELLS: usize = 1 << 22;
const MOST_GROUPS: usize = 6;

/// A truth value that the goal needs, and for each arc whether that can make it true.
struct Errand {
    is_done: Var,
    arcs: Vec<f64>,
}

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let (theory, route) = (&derivation.theory, derivation.route.as_ref().or_elsewhere()?);
    applies(data.known && theory.combine == Op::Add && route.usable.is_some())?;
    let size = data.size(route.arcs.dom).max(data.size(route.arcs.graph.nodes));
    let most = MOST_CELLS.checked_div(size).and_then(usize::checked_ilog2).or_elsewhere()? as usize;
    let needed = theory.goal.iter().flat_map(Term::conjuncts);
    let errands: Vec<_> = needed.filter_map(|own| errand(derivation, data, &own)).take(most * MOST_GROUPS).collect();
    applies(!errands.is_empty())?;
    let mut outlook = Outlook::new(derivation, data, Rule::Detours);
    let parts = outlook.progression(&theory.objective());
    let last = outlook.best_case(&parts.last, Direction::Down, None).or_elsewhere()?;
    let costs = route::of_arcs(derivation, outlook.data, &parts.steps[0], Direction::Down).or_elsewhere()?;
    let (width, mut conclusions) = (most.min(errands.len()), Vec::new());
    for start in (0..errands.len()).step_by(width) {
        // The last group overlaps the one before it, since a larger one bounds better.
        let group = &errands[start.min(errands.len() - width)..][..width];
        let (rest, certificate) = rest(derivation, outlook.data, &costs, parts.steps[0].ty, group).or_elsewhere()?;
        let bound = &(&parts.now + &rest) + &last;
        derivation.ranges.learn(outlook.data);
        applies(derivation.ranges.is_total(&bound))?;
        let conclusion = format!("the arcs to come cost at least {}", outlook.data.signature.brief(&rest));
        outlook.fact.step(laws::LEAST_STEPS, theory.moves[0].span, conclusion, vec![certificate]);
        conclusions.push(Conclusion::Bound(bound));
    }
    outlook.fact.statement =
        "No route is better than by the cheapest walk to the target by way of what it has still to pass.".into();
    Ok(vec![Finding { conclusions, proof: outlook.fact }])
}

/// The errand, if a condition of the goal is a variable.
fn errand(derivation: &Derivation, data: &mut Data, condition: &Term) -> Option<Errand> {
    let theory = &derivation.theory;
    let is_done = theory.vars().into_iter().find(|var| condition.is_var(var))?;
    let becomes_true = theory.after(theory.only_move()?, condition).substitute(&is_done, &Term::bool(false));
    Some(Errand { is_done, arcs: route::of_arcs(derivation, data, &becomes_true, Direction::Up)? })
}

/// A term on the state that the costs of the arcs to come add up to at least, and the certificate of its table.
fn rest(
    derivation: &Derivation,
    data: &mut Data,
    costs: &[f64],
    ty: Type,
    group: &[Errand],
) -> Option<(Term, Premise)> {
    let route = derivation.route.as_ref()?;
    let (ways, nodes) = (route.usable.as_ref()?.0.reversed()?, route.arcs.graph.nodes);
    let marks: Vec<_> = group.iter().map(|errand| &errand.arcs[..]).collect();
    let graph = Marked::new(&ways, data.size(nodes), costs, &marks)?;
    let labels = graph.labels(&|| data.is_interrupted()).ok()?;
    let is_certified = Handle::of(graph.accepts(&labels));
    let labels = capped(&labels)?;
    let sets = data.add_domain("errands", 1 << group.len());
    let table = data.table("cost_by_way_of", &[sets, nodes], ty, &labels);
    let bit = |(place, errand): (usize, &Errand)| errand.is_done.term().choose(&Term::int(0), &Term::int(1 << place));
    let left = group.iter().enumerate().map(bit).fold(Term::int(0), |set, bit| &set + &bit).row(sets);
    Some((data.lookup(table, &[left, derivation.theory.var(NODE).term()]), data.certify(table, &is_certified)))
}

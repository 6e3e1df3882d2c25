//! Labels from the far end of a route.
//!
//! Premises: each arc adds to the cost, and uses up some of a budget. Conclusion: no completion costs less than the
//! cheapest walk to the target within the room that is left. That holds though cycles lower the cost, where the plain
//! distances to the target do not exist. These are the completion bounds of pricing in column generation, after the
//! q-paths of Christofides, Mingozzi and Toth.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::budgets::{Budget, budgets};
use crate::derive::analysis::outlook::Outlook;
use crate::derive::analysis::route::{self, NODE};
use crate::derive::conclusion::{Conclusion, Finding, OrDecline, Outcome, applies};
use crate::graphs::completion::{Budgeted, MOST_CELLS};
use crate::numeric::sums::are_modest;
use crate::prover::{Direction, Premise, laws};
use crate::rules::Rule;
use crate::tables::Handle;
use crate::term::{Op, Term, Type};

/// Each has a table of its own.
const MOST_BUDGETS: usize = 3;

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let (theory, route) = (&derivation.theory, derivation.route.as_ref().or_elsewhere()?);
    applies(data.known && theory.combine == Op::Add && route.visited.is_some() && route.usable.is_some())?;
    let mut outlook = Outlook::new(derivation, data, Rule::BackwardLabels);
    let parts = outlook.progression(&theory.objective());
    applies(!route::never_falls(derivation, outlook.data, &parts.steps[0]))?;
    let last = outlook.best_case(&parts.last, Direction::Down, None).or_elsewhere()?;
    let mut conclusions = Vec::new();
    for budget in budgets(&mut outlook).iter().filter(|budget| budget.room.ty == Type::Int).take(MOST_BUDGETS) {
        let Some((rest, certificate)) = rest(derivation, outlook.data, &parts.steps[0], budget) else { continue };
        let bound = &(&parts.now + &rest) + &last;
        derivation.ranges.learn(outlook.data);
        if derivation.ranges.is_total(&bound) {
            let conclusion = format!("the arcs to come cost at least {}", outlook.data.signature.brief(&rest));
            outlook.fact.step(laws::LEAST_STEPS, budget.span, conclusion, vec![certificate]);
            conclusions.push(Conclusion::Bound(bound));
        }
    }
    applies(!conclusions.is_empty())?;
    outlook.fact.statement =
        "No route is better than by the cheapest walk to the target that its budget still allows.".into();
    Ok(vec![Finding { conclusions, proof: outlook.fact }])
}

/// A term on the state that the steps to come add up to at least, and the certificate of its table.
fn rest(derivation: &Derivation, data: &mut Data, step: &Term, budget: &Budget) -> Option<(Term, Premise)> {
    let route = derivation.route.as_ref()?;
    let (ways, nodes) = (route.usable.as_ref()?.0.reversed()?, route.arcs.graph.nodes);
    let mut of_arcs = |term: &Term| route::of_arcs(derivation, data, term, Direction::Down);
    let (costs, uses) = (of_arcs(step)?, of_arcs(&budget.uses[0])?);
    let room = Some(derivation.ranges.of(&budget.room)).filter(|room| room.is_modest() && room.hi >= 0.0)?.hi as usize;
    // Room is counted in units so large that the table stays small. Uses are rounded down to them.
    let most_levels = MOST_CELLS.checked_div(costs.len().max(data.size(nodes))).filter(|&levels| levels > 1)?;
    let unit = room / most_levels + 1;
    let graph = Budgeted::new(&ways, data.size(nodes), &costs, &uses, unit)?;
    let labels = graph.labels(room / unit + 1)?;
    let is_certified = Handle::of(graph.accepts(&labels));
    let labels = capped(&labels)?;
    let levels = data.add_domain("rooms", room / unit + 1);
    let table = data.table("cost_within", &[levels, nodes], step.ty, &labels);
    let level = budget.room.max(&Term::int(0)).with(Op::FloorDiv, &Term::int(unit as i64)).row(levels);
    Some((data.lookup(table, &[level, derivation.theory.var(NODE).term()]), data.certify(table, &is_certified)))
}

/// The labels as a table holds them, if their sums are exact. Where there is no walk, any number is a bound.
pub(super) fn capped(labels: &[f64]) -> Option<Handle<Vec<f64>>> {
    let dearest = labels.iter().copied().filter(|label| label.is_finite()).fold(0.0, f64::max);
    are_modest(&[dearest]).then(|| Handle::of(labels.iter().map(|label| label.min(dearest)).collect()))
}

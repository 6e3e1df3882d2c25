//! Bounds: what every solution in a space must cost, from the best case of the cost.
//!
//! For a tour, the places left are each entered by some step, so the cost so far plus their cheapest
//! steps in is a bound.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::outlook::Outlook;
use crate::derive::conclusion::{Conclusion, Declined, Finding, Outcome};
use crate::prover::{Direction, laws};
use crate::rules::Rule;
use crate::tables::call;
use crate::term::{Op, Term};

/// The cheapest steps in, the cheapest steps out, and the duals of an assignment problem.
const MOST_BOUNDS: usize = 3;

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let theory = &derivation.theory;
    let (objective, span) =
        (theory.objective(), theory.steps.iter().fold(theory.last.span, |span, step| span.or(step.span)));
    let mut outlook = Outlook::new(derivation, data, Rule::Bound);
    let mut bounds = outlook.least("cost", &objective, MOST_BOUNDS);
    if bounds.is_empty() {
        let reason = "No bound on the cost was found, so only dominance and filters prune.";
        return Err(Declined::Obstacle(reason, span, "can still fall without limit"));
    }
    let floor = highest_step(&mut outlook);
    if let Some(floor) = &floor {
        bounds.iter_mut().for_each(|bound| *bound = bound.max(floor));
    }
    let mut proof = outlook.fact;
    let texts: Vec<_> = bounds.iter().map(|bound| data.signature.brief(bound)).collect();
    proof.statement = match bounds.iter().all(|bound| bound.var().is_some()) {
        true => "No solution in a space is better than what it has cost so far.",
        false => "No solution in a space is better than if each choice still to be made came at its best.",
    }
    .to_owned();
    let conclusion = format!(
        "{} is monotone in each part, so is at least {}",
        data.signature.brief(&objective),
        texts.join(", and at least ")
    );
    proof.step(laws::WEAKENING, span, conclusion, Vec::new());
    let conclusions = bounds.into_iter().map(Conclusion::Bound).chain(floor.map(Conclusion::Floor)).collect();
    Ok(vec![Finding { conclusions, proof }])
}

/// When the cost is the greatest step and every element is taken, it reaches each one's least step.
fn highest_step(outlook: &mut Outlook) -> Option<Term> {
    let (derivation, data) = (outlook.derivation, &mut *outlook.data);
    let order =
        derivation.sequencing.as_ref().filter(|order| order.pool.exhaustive && derivation.theory.combine == Op::Max)?;
    let step = &derivation.theory.steps[order.pool.taker];
    let steps = order.steps(derivation, data, step, Direction::Down)?.matrix;
    let floor = call!(data, order::Order::highest_step(&order.order, &steps), or "there is a step")?;
    let verdict = call!(data, certificates::highest_step(&order.order, &steps, &floor));
    let table = data.table("highest_step", &[], step.ty, &floor);
    let certificate = data.certify(table, &verdict);
    outlook.fact.step(laws::LEAST_STEPS, step.span, "each element's step is at least its cheapest", vec![certificate]);
    Some(data.lookup(table, &[]))
}

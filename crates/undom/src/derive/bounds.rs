//! Bounds: what every solution in a space must cost, from the best case of the cost.

use super::Derivation;
use super::outlook::Outlook;
use crate::data::Data;
use crate::prover::{Direction, Fact, Obstacle, laws};
use crate::rules::Rule;
use crate::term::{Op, Term, Type};

pub(super) fn derive(derivation: &mut Derivation, data: &mut Data) {
    // A relaxation that knows of a budget is never below one that does not.
    if derivation.facts.iter().any(|fact| fact.rule == Rule::Fractional) {
        return;
    }
    let objective = derivation.theory.objective();
    let span = derivation.theory.steps.iter().fold(derivation.theory.last.span, |span, step| span.or(step.span));
    let mut outlook = Outlook { derivation, data, fact: Fact::new(Rule::Bound, "") };
    let mut bounds = outlook.least("cost", &objective, 3);
    if let Some(floor) = highest_step(&mut outlook) {
        bounds.iter_mut().for_each(|bound| *bound = bound.max(&floor));
        outlook.derivation.floor = Some(floor);
    }
    let mut fact = outlook.fact;
    if bounds.is_empty() {
        let reason = "No bound on the cost was found, so only dominance and filters prune.".to_owned();
        derivation.obstacles.push(Obstacle {
            rule: Rule::Bound,
            reason,
            lines: vec![(span, "can still fall without limit".into())],
        });
        return;
    }
    let texts: Vec<_> = bounds.iter().map(|bound| data.signature.brief(bound)).collect();
    fact.statement = format!("No solution in a space costs less than {}.", texts.join(", nor than "));
    fact.step(laws::WEAKENING, span, format!("{} is monotone in each part", data.signature.brief(&objective)), vec![]);
    derivation.facts.push(fact);
    derivation.bounds.extend(bounds);
}

/// When the cost is the greatest step and every element is taken, it reaches each one's least step.
fn highest_step(outlook: &mut Outlook) -> Option<Term> {
    let Derivation { theory, sequencing: Some(order), .. } = &*outlook.derivation else { return None };
    (order.pool.exhaustive && theory.combine == Op::Max && (outlook.data.known || outlook.data.is_staged()))
        .then_some(())?;
    let step = &theory.steps[order.pool.taker];
    if outlook.data.is_staged() {
        let steps = vec![order.staged(outlook.derivation, step, Direction::Down)?];
        outlook.data.stage("let floor = fact(order.highest_step(&order.matrix({0})), \"there is a step\")?;", steps);
        outlook.fact.step(laws::LEAST_STEPS, step.span, "each element's step is at least its cheapest", Vec::new());
        let floor = if step.ty == Type::Real { "floor" } else { "floor as i64" };
        return Some(outlook.data.stage_value("highest_step", step.ty, None, floor));
    }
    let floor = order.highest_step(&order.steps(outlook.derivation, outlook.data, step, Direction::Down)?)?;
    let (ty, span) = (step.ty, step.span);
    outlook.fact.step(laws::LEAST_STEPS, span, format!("some element's step is at least {floor}"), Vec::new());
    let table = outlook.data.add_numbers("highest_step", &[], ty, vec![floor]);
    Some(outlook.data.lookup(table, &[]))
}

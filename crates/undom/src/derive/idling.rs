//! A move that sets some variables to constants, and does not lower the cost, is of no use where
//! they have those values already. Without such idle steps, runs may have an end that they lacked.

use crate::data::Data;
use crate::prover::{Fact, Ranges, Sign, laws};
use crate::rules::Rule;
use crate::spec::Move;
use crate::term::{Op, Term};
use crate::theory::{Theory, Written};

/// Gives the theory a depth, if that follows once each move has the guard that is returned for it.
/// The guards are added after the derivations, whose relation they would only make finer: a
/// shortest run among the best has no idle step.
pub(super) fn rule_out(theory: &mut Theory, data: &Data, facts: &mut Vec<Fact>) -> Option<Vec<Term>> {
    let (ranges, cost) = (Ranges::new(data), theory.cost());
    let busy = |(step, price): (&Move, &Term)| {
        let harmless = theory.combine == Op::Max || ranges.has_sign(price, Sign::NotNegative);
        let changes = (0..cost).filter(|&number| !step.effects[number].is_var(theory.var(number)));
        let changes: Vec<_> = changes.map(|number| (theory.var(number).term(), &step.effects[number])).collect();
        let constant = changes.iter().all(|(_, next)| next.is_closed() && ranges.is_total(next));
        changes.iter().fold(Term::bool(!(harmless && constant)), |busy, (now, next)| busy.or(&!&now.equals(next)))
    };
    if theory.depth.is_some() {
        return None;
    }
    let guards: Vec<_> = theory.moves.iter().zip(&theory.steps).map(busy).collect();
    let mut moves = theory.moves.clone();
    moves.iter_mut().zip(&guards).for_each(|(step, guard)| step.guards.push(guard.clone()));
    let (state, goal) = (theory.state.clone(), theory.goal.clone());
    theory.depth = Some(Written { state, moves, goal, cost: theory.objective(), maximize: false }.depth(data)?);
    for (step, guard) in theory.moves.iter().zip(&guards).filter(|(_, guard)| !guard.is_true()) {
        let statement = format!("`{}` is made only if {}.", step.name, data.signature.brief(guard));
        let conclusion = "otherwise it changes nothing but the cost, which it does not lower";
        facts.push(Fact::new(Rule::Cycles, statement).by(laws::IDLING, step.span, conclusion, Vec::new()));
    }
    Some(guards)
}

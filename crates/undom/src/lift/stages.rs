//! Joins stages end to end. A counter says which is under way, and a move leads from the goal of one into the next.

use super::compose::{Asked, Stage};
use crate::diagnostic::Span;
use crate::spec::{Move, StateVar};
use crate::term::{Term, Type, Var};
use crate::theory::Written;

/// What a variable holds while its stage is not under way, and nothing reads it.
fn resting(StateVar { var, initial }: &StateVar) -> Term {
    match var.ty {
        _ if initial.is_closed() => initial.clone(),
        Type::Bool => Term::bool(false),
        Type::Int | Type::Real => Term::number(0, var.ty),
        Type::Row(dom) => Term::int(0).row(dom),
        ty => Term::empty(ty),
    }
}

/// The theory of these stages, with the cost that is asked for. The first has nothing to choose as it begins.
pub(super) fn joined(mut stages: Vec<Stage>, asked: &Asked, counter: Var, span: Span) -> Written {
    let cost = asked.cost.clone();
    if stages.len() == 1 {
        let Stage { state, moves, goal, .. } = stages.remove(0);
        return Written { state, moves, goal, cost, maximize: false };
    }
    let own = stages
        .iter()
        .flat_map(|stage| &stage.state)
        .map(|own| StateVar { var: own.var.clone(), initial: resting(own) });
    let state: Vec<_> = std::iter::once(StateVar { var: counter.clone(), initial: Term::int(0) }).chain(own).collect();
    let is_at = |number: usize| counter.term().equals(&Term::int(number as i64)).at(span);
    let effects = |values: &[(Var, Term)]| state.iter().map(|own| own.var.term().substitute_all(values)).collect();
    let mut moves = Vec::new();
    for (number, stage) in stages.iter().enumerate() {
        let guards = |own: &[Term]| [&[is_at(number)], own].concat();
        for step in &stage.moves {
            let values: Vec<_> = stage.state.iter().map(|own| own.var.clone()).zip(step.effects.clone()).collect();
            moves.push(Move { guards: guards(&step.guards), effects: effects(&values), ..step.clone() });
        }
        let Some(next) = stages.get(number + 1) else { break };
        let begun =
            next.state.iter().filter(|own| !own.initial.is_closed()).map(|own| (own.var.clone(), own.initial.clone()));
        // Spaces that differ only in what nothing will read again are one.
        let ended = stages[..=number].iter().flat_map(|stage| &stage.state);
        let ended = ended.filter(|own| !is_read(&own.var, &stages[number + 1..], asked));
        let mut values: Vec<_> = begun.chain(ended.map(|own| (own.var.clone(), resting(own)))).collect();
        values.push((counter.clone(), Term::int(number as i64 + 1)));
        let (name, params) = (format!("begin_{}", number + 1), next.entry.clone());
        moves.push(Move { name, params, guards: guards(&stage.goal), effects: effects(&values), span });
    }
    let last = stages.len() - 1;
    Written { goal: [&[is_at(last)], &stages[last].goal[..]].concat(), state, moves, cost, maximize: false }
}

/// Whether anything reads a variable once the first of these stages has begun.
fn is_read(var: &Var, stages: &[Stage], asked: &Asked) -> bool {
    let firsts = stages[1..]
        .iter()
        .flat_map(|stage| stage.state.iter().map(|own| &own.initial).chain(stage.entry.iter().map(|(_, over)| over)));
    let own = stages.iter().flat_map(|stage| stage.moves.iter().flat_map(Move::terms).chain(&stage.goal));
    firsts.chain(own).chain(&asked.others).chain([&asked.cost]).any(|term| term.mentions(var))
}

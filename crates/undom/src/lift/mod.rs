//! Lifting: from a spec to a Global Search theory.
//!
//! The type of the result gives the moves, which build it one choice at a time. Each aggregate over
//! it becomes a running value, by its distributive law. What has no law is read, at the goal, from
//! a variable that remembers the whole partial result.

mod distribute;
mod guides;
mod rebuild;
mod regroup;

pub(crate) use rebuild::Choices;

use crate::data::Data;
use crate::diagnostic::Result;
use crate::prover::{Fact, Obstacle, laws};
use crate::rules::{Rule, Rules};
use crate::shapes::Builder;
use crate::spec::{Guide, Move, Shape, Specification, StateVar, Stated, Unknown};
use crate::term::{Op, Term, Type};
use crate::theory::Written;
use distribute::Lifter;

pub(crate) struct Lifted {
    pub theory: Written,
    /// How the moves build the result, unless the theory was written by hand.
    pub builder: Option<Builder>,
    pub facts: Vec<Fact>,
    pub obstacles: Vec<Obstacle>,
}

impl Lifted {
    /// Whether leaving a row out changes nothing but the count of rows examined, which the first
    /// part of the goal is about. Every space then stands for a subset already.
    pub fn may_stop(&self) -> bool {
        let Written { state, moves, .. } = &self.theory;
        let subset = self.builder.as_ref().is_some_and(|builder| matches!(builder.shape, Shape::Subset(_)));
        let idle = |leave: &Move| {
            leave.guards.len() == 1
                && state.iter().zip(&leave.effects).skip(1).all(|(state, next)| next.is_var(&state.var))
        };
        subset && moves.last().is_some_and(idle)
    }

    /// The most moves in a run, if that is known to be finite.
    pub fn depth(&self, data: &Data) -> Option<usize> {
        let visited = self.builder.as_ref().and_then(|builder| builder.visited.as_ref());
        visited.and_then(|visited| visited.ty.dom()).map(|nodes| data.size(nodes)).or_else(|| self.theory.depth(data))
    }
}

pub(crate) fn lift(spec: &Specification, data: &mut Data, rules: Rules) -> Lifted {
    lift_beside(spec, &[], data, rules).0
}

/// The theory with the running values that the spec's claims and assumptions read, and those.
pub(crate) fn lift_with_guides(spec: &Specification, data: &mut Data, rules: Rules) -> Result<(Lifted, Vec<Guide>)> {
    let (lifted, terms) = lift_beside(spec, &spec.stated, data, rules);
    guides::guides(&spec.stated, terms, &lifted.theory).map(|guides| (lifted, guides))
}

fn lift_beside(spec: &Specification, stated: &[Stated], data: &mut Data, rules: Rules) -> (Lifted, Vec<Term>) {
    let mut terms: Vec<_> = stated.iter().map(|stated| stated.term.simplified()).collect();
    let requires = spec.requires.iter().map(Term::simplified);
    let (cost, maximize) = (spec.cost.simplified(), spec.maximize);
    let mut lifted = match &spec.unknown {
        Unknown::Moves { state, moves } => {
            let goal = requires.flat_map(|condition| condition.conjuncts()).collect();
            let theory = Written { state: state.clone(), moves: moves.clone(), goal, cost, maximize };
            Lifted { theory, builder: None, facts: Vec::new(), obstacles: Vec::new() }
        }
        Unknown::Result { var, shape, span } => {
            let builder = Builder::new(var, shape, *span, data, &spec.givens);
            let mut lifter = Lifter::new(builder, data, rules.has(Rule::Lifting));
            let goal: Vec<_> = requires.flat_map(|condition| lifter.requirement(&condition)).collect();
            let cost = lifter.cost(&cost);
            terms.iter_mut().for_each(|term| *term = lifter.lift(term));
            let Lifter { mut builder, running, mut fact, unlifted, .. } = lifter;
            let mut theory = builder.theory(data, running, goal, cost, maximize);
            conjunctions_to_guards(&mut theory, &mut fact, data);
            let reason = format!("No distributive law applies, so the search remembers all of `{}`.", var.name);
            let lines: Vec<_> = unlifted.into_iter().map(|span| (span, "reads it whole".to_owned())).collect();
            let obstacle = (!lines.is_empty()).then_some(Obstacle::new(Rule::Lifting, reason, lines));
            let facts = if fact.steps.is_empty() { Vec::new() } else { vec![fact] };
            Lifted { theory, builder: Some(builder), facts, obstacles: obstacle.into_iter().collect() }
        }
    };
    lifted.theory.moves.iter_mut().for_each(normalise);
    (lifted, terms)
}

/// One condition to a guard, and every number drawn from a range, which compiled code can count through.
fn normalise(step: &mut Move) {
    step.terms_mut().for_each(|term| *term = term.simplified());
    for (var, over) in step.params.iter_mut().rev() {
        if var.ty == Type::Int && over.op != Op::Range {
            let member = crate::term::Var::new("k", Type::Int);
            let end = |how| Term::over(how, &member, over, &member.term());
            let hull = end(crate::term::Reduce::Min).through(&end(crate::term::Reduce::Max));
            step.guards.insert(0, var.term().is_in(over));
            *over = hull.at(over.span);
        }
    }
    step.guards = step.guards.iter().flat_map(Term::conjuncts).collect();
}

/// A truth value that moves can only falsify, and that the goal needs, is a guard on each move.
fn conjunctions_to_guards(theory: &mut Written, fact: &mut Fact, data: &Data) {
    for number in (0..theory.state.len()).rev() {
        let StateVar { var, initial } = theory.state[number].clone();
        if !theory.goal.iter().any(|goal| goal.is_var(&var)) {
            continue;
        }
        let more = |step: &Move| step.effects[number].increment(&Op::And, &Term::bool(true), &var);
        let Some(guards) = theory.moves.iter().map(more).collect::<Option<Vec<_>>>() else { continue };
        theory.state.remove(number);
        for (step, guard) in theory.moves.iter_mut().zip(guards) {
            step.effects.remove(number);
            if !guard.is_true() {
                let conclusion = format!("`{}` requires {}", step.name, data.signature.brief(&guard));
                fact.step(laws::GUARD, guard.span, conclusion, Vec::new());
            }
            // Guards keep the order of the requirements, as one may make the next safe to evaluate.
            let own = step.guards.iter().take_while(|guard| guard.span == step.span).count();
            step.guards.insert(own, guard);
        }
        theory.goal.push(initial);
        let terms = theory.moves.iter_mut().flat_map(Move::terms_mut).chain(&mut theory.goal);
        terms.chain([&mut theory.cost]).for_each(|term| *term = term.substitute(&var, &Term::bool(true)));
    }
    theory.goal = theory.goal.iter().flat_map(Term::conjuncts).collect();
}

//! Lifting: from a spec to a Global Search theory.
//!
//! The type of the result gives the moves, which build it one choice at a time. Each aggregate over
//! it becomes a running value, by its distributive law. What has no law is read, at the goal, from
//! a variable that remembers the whole partial result.

mod compose;
mod distribute;
mod ends;
mod entries;
mod forgetting;
mod guides;
mod merge;
mod parts;
mod reading;
mod rebuild;
mod regroup;
mod stages;
mod telescope;

pub(crate) use reading::Reading;
pub(crate) use rebuild::Choices;

use crate::data::Data;
use crate::diagnostic::{Result, Span};
use crate::normal::Restore;
use crate::prover::{Fact, Obstacle, laws};
use crate::rules::{Rule, Rules};
use crate::shapes::{Builder, Names};
use crate::spec::{Guide, Move, Shape, Specification, StateVar, Stated, Unknown};
use crate::term::{Op, Term, Type, Var};
use crate::theory::Written;
use distribute::Lifter;
use forgetting::Forgetting;

const STEP_BY_STEP: &str = "Say it with aggregates whose terms each read one element, or with a `fold` whose variables hold all that later \
steps need to know.";

pub(crate) struct Lifted {
    pub theory: Written,
    /// How the moves build the result, unless the theory was written by hand.
    pub builder: Option<Builder>,
    pub reading: Reading,
    /// What puts the fixed ends of a permutation back.
    pub restore: Option<Restore>,
    pub facts: Vec<Fact>,
    pub obstacles: Vec<Obstacle>,
}

impl Lifted {
    /// Takes the fixed ends of a permutation out of its moves.
    fn fix(&mut self, ends: Vec<ends::End>) {
        let position = |is_first| ends.iter().find(|end| end.is_first == is_first).map(|end| end.position);
        if !ends.is_empty() {
            self.restore = Some(Restore::Between { first: position(true), last: position(false) });
        }
        for end in ends {
            end.apply(&mut self.theory);
            self.facts.push(end.proof);
        }
    }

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

    /// Whether the spec is the theory.
    pub fn is_hand_written(&self) -> bool {
        self.builder.is_none() && !matches!(self.reading, Reading::Replay { .. })
    }

    /// The most moves in a run, if that is known to be finite.
    pub fn depth(&self, data: &Data) -> Option<usize> {
        if let Reading::Replay { depth, .. } = self.reading {
            return depth;
        }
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
        Unknown::Result { var, shape, span } if !spec.unknown.is_composite() => {
            let mut requires: Vec<_> = requires.collect();
            let mut ends = Vec::new();
            if rules.has(Rule::Reformulation) && rules.has(Rule::Lifting) {
                let mut parts: Vec<_> = requires.iter().flat_map(Term::conjuncts).collect();
                ends = ends::take(&mut parts, var, shape, data);
                requires = if ends.is_empty() { requires } else { parts };
            }
            let lines = Lines { requires, cost, maximize };
            let mut lifted =
                lines.lift(&Builder::new(var, shape, *span, Names::new(data, &spec.givens)), &mut terms, data, rules);
            lifted.fix(ends);
            lifted
        }
        Unknown::Moves { state, moves } => {
            let goal = requires.flat_map(|condition| condition.conjuncts()).collect();
            let theory = Written { state: state.clone(), moves: moves.clone(), goal, cost, maximize };
            Lifted {
                theory,
                builder: None,
                reading: Reading::AsBuilt,
                restore: None,
                facts: Vec::new(),
                obstacles: Vec::new(),
            }
        }
        _ => compose::lift(spec, data, rules),
    };
    // Guidance speaks of the variables as they are written.
    if rules.has(Rule::Lifting) && stated.is_empty() && spec.guidance.is_empty() && !spec.unknown.is_composite() {
        let mut fact = Fact::new(Rule::Lifting, "An array's entries are compared one by one.");
        lifted.facts.extend(entries::spread(&mut lifted.theory, &mut [], data, &mut fact).map(|()| fact));
    }
    lifted.theory.moves.iter_mut().for_each(normalise);
    (lifted, terms)
}

/// What a spec asks of its result.
struct Lines {
    requires: Vec<Term>,
    cost: Term,
    maximize: bool,
}

impl Lines {
    /// Lifts them, and `terms` with them. A first pass finds out whether rows can be forgotten.
    fn lift(&self, builder: &Builder, terms: &mut [Term], data: &mut Data, rules: Rules) -> Lifted {
        let (mut builder, mut facts) = (builder.clone(), Vec::new());
        let mut forgetting = if rules.has(Rule::Forgetting) { Forgetting::Survey(Vec::new()) } else { Forgetting::Off };
        loop {
            let mut lifter = Lifter::new(builder.clone(), data, rules.has(Rule::Lifting));
            lifter.forgetting = forgetting;
            let goal: Vec<_> = self.requires.iter().flat_map(|condition| lifter.requirement(condition)).collect();
            let cost = lifter.cost(&self.cost);
            let families = match std::mem::replace(&mut lifter.forgetting, Forgetting::Off) {
                Forgetting::Survey(families) if !families.is_empty() => families,
                _ => {
                    terms.iter_mut().for_each(|term| *term = lifter.lift(term));
                    let mut lifted =
                        finish(lifter, goal, cost, self.maximize, rules.has(Rule::NormalForm) && terms.is_empty());
                    lifted.facts.append(&mut facts);
                    return lifted;
                }
            };
            let is_whole = lifter.running.iter().any(|running| {
                running.var.ty == builder.result.ty && running.var.name.starts_with(&*builder.result.name)
            });
            let plan = forgetting::Plan::new(families, &lifter.builder, lifter.data).filter(|_| !is_whole);
            facts.extend(plan.as_ref().map(|plan| plan.begin(&mut builder, data)));
            forgetting = plan.map_or(Forgetting::Off, |plan| Forgetting::Planned(Box::new(plan)));
        }
    }
}

/// The theory of what a lifter has gathered. With `tidies`, its variables may be merged.
fn finish(lifter: Lifter, goal: Vec<Term>, cost: Term, maximize: bool, tidies: bool) -> Lifted {
    let Lifter { mut builder, running, mut fact, unlifted, mut obstacles, data, .. } = lifter;
    let mut theory = builder.theory(data, running, goal, cost, maximize);
    conjunctions_to_guards(&mut theory, &mut fact, data);
    if tidies {
        theory.moves.iter_mut().for_each(|step| step.guards = step.guards.iter().flat_map(Term::conjuncts).collect());
        for change in merge::tidy(&mut theory, 1 + builder.visited.iter().len()) {
            fact.step(laws::SAME_VALUE, builder.span, change, Vec::new());
        }
    }
    obstacles.splice(..0, remembering(&builder.result, unlifted));
    let facts = if fact.steps.is_empty() { Vec::new() } else { vec![fact] };
    Lifted { theory, builder: Some(builder), reading: Reading::AsBuilt, restore: None, facts, obstacles }
}

/// The obstacle of the places where a result is read in a way that has no law, if there are any.
fn remembering(result: &Var, unlifted: Vec<Span>) -> Option<Obstacle> {
    let reason = format!("No distributive law applies, so the search remembers all of `{}`.", result.name);
    let lines: Vec<_> =
        unlifted.into_iter().map(|span| (span, format!("reads all of `{}` at once", result.name))).collect();
    (!lines.is_empty()).then(|| Obstacle { advice: Some(STEP_BY_STEP), ..Obstacle::new(Rule::Lifting, reason, lines) })
}

/// A term on the state `before` [`conjunctions_to_guards`], in which what has become a guard holds.
fn with_guards_held(term: &Term, before: &[StateVar], after: &Written) -> Term {
    let gone = before.iter().filter(|own| after.state.iter().all(|kept| kept.var != own.var));
    term.substitute_all(&gone.map(|own| (own.var.clone(), Term::bool(true))).collect::<Vec<_>>())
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

//! Dominance, as the paper's section 4 derives it.
//!
//! Reason backwards from "the same extension completes `y` as completes `y'`, at no more cost".
//! The goal and each guard must stay true, no parameter may lose a value, and the cost may not rise.
//! Each of these asks something of the variables, and what is asked of a variable is then asked of
//! its next value, until nothing more is asked. The paper does this by hand; here the monotonicity
//! laws carry each demand through the operators.

use std::sync::Arc;

use super::Derivation;
use super::conclusion::{Conclusion, Finding};
use crate::data::Data;
use crate::diagnostic::{Span, abridged};
use crate::prover::{Demands, Direction, Fact, Obstacle, Premise, Proof, laws, prove};
use crate::rules::Rule;
use crate::term::{Op, Reduce, Term, Type, Var};
use crate::theory::{Pool, Theory, may_regroup};

/// The coarsest relation that the laws allow, and the lines that keep it from being coarser.
pub(super) fn derive(derivation: &Derivation, data: &Data) -> (Finding, Vec<Obstacle>) {
    let Derivation { theory, ranges, .. } = derivation;
    let mut demands = Demands::on(&theory.vars());
    let mut feasible = Vec::new();
    let mut keep = |what: String, term: &Term, demands: &mut Demands| {
        if demands.concern(term) {
            feasible.push((what, prove(ranges, term, Direction::Up, demands)));
        }
    };
    for step in &theory.moves {
        step.conditions().for_each(|term| keep(format!("`{}` stays possible", step.name), term, &mut demands));
    }
    theory.goal.iter().for_each(|term| keep("a goal stays a goal".to_owned(), term, &mut demands));
    let cheaper = prove(ranges, &theory.objective().at(theory.last.span), Direction::Down, &mut demands);
    let kept = loop {
        let asked = demands.relation.clone();
        let mut kept = Vec::new();
        for (number, (var, direction)) in asked.iter().enumerate() {
            for (step, direction) in theory.moves.iter().filter_map(|step| Some((step, (*direction)?))) {
                let proof = prove(ranges, &step.effects[number], direction, &mut demands);
                if !proof.term.is_var(var) {
                    kept.push((format!("`{}` keeps the relation on `{}`", step.name, var.name), proof));
                }
            }
        }
        if asked == demands.relation {
            break kept;
        }
    };

    let mut relation: Vec<_> = demands.relation.iter().map(|(_, direction)| *direction).collect();
    let mut fact = Fact::new(Rule::Dominance, "");
    let hypothesis = Arc::new(demands.relation.clone());
    let mut step = |law, (what, proof): (String, Proof)| {
        fact.step(law, proof.term.span, what, vec![Premise::Moves(hypothesis.clone(), proof)]);
    };
    feasible.into_iter().chain(kept).for_each(|proved| step(laws::SEMI_CONGRUENCE, proved));
    step(laws::DOMINANCE, ("the whole cost is no greater".to_owned(), cheaper));
    for (var, definition) in determined(theory, &relation) {
        relation[theory.number(&var).expect("a state variable")] = None;
        let conclusion = format!("`{}` need not be compared: it is {}", var.name, data.signature.brief(&definition));
        fact.step(laws::DETERMINED, Span::default(), conclusion, Vec::new());
    }
    let obstacles = obstacles(theory, &demands, &relation, data);
    (Finding { conclusions: vec![Conclusion::Dominance(relation)], proof: fact }, obstacles)
}

/// Puts the relation into words, as it now stands.
pub(super) fn restate(derivation: &mut Derivation, data: &Data) {
    if let Some(finding) = derivation.findings.iter_mut().find(|finding| finding.proof.rule == Rule::Dominance) {
        let words = words(&derivation.theory, &derivation.dominance, data);
        finding.proof.statement = format!("One space dominates another when it has: {words}.");
    }
}

/// The variables that are equal in any two spaces that a relation relates, since the same elements are left in both.
pub(super) fn determined(theory: &Theory, relation: &[Option<Direction>]) -> Vec<(Var, Term)> {
    let pool = theory.pool().filter(|pool| pool.exhaustive && relation[pool.set] == Some(Direction::Same));
    pool.map_or(Vec::new(), |pool| definitions(theory, &pool))
}

/// The variables that depend only on which elements are left in an exhaustive pool, each as a
/// term in that set.
pub(super) fn definitions(theory: &Theory, pool: &Pool) -> Vec<(Var, Term)> {
    let taken = theory.state[pool.set].initial.minus(&theory.var(pool.set).term());
    let define = |number: usize| {
        let (var, step) = (theory.var(number), &theory.moves[pool.taker]);
        let mut others = theory.moves.iter().enumerate().filter(|&(i, _)| i != pool.taker);
        if !others.all(|(_, step)| step.effects[number].is_var(var)) {
            return None;
        }
        let fitting: &[Reduce] = match var.ty {
            Type::Real if !may_regroup(theory, number) => &[Reduce::Min, Reduce::Max],
            Type::Int | Type::Real => &[Reduce::Sum, Reduce::Min, Reduce::Max],
            Type::Bool => &[Reduce::All, Reduce::Any],
            Type::Set(_) => &[Reduce::Union],
            _ => &[],
        };
        fitting.iter().find_map(|&how| {
            let more = step.effects[number].increment(&how.op(), &how.unit(var.ty), var)?;
            let member = Var::new("k", pool.element.ty);
            let all = match more.args_of(Op::Single) {
                Some([x]) if x.is_var(&pool.element) => taken.clone(),
                _ => Term::over(how, &member, &taken, &more.substitute(&pool.element, &member.term())),
            };
            more.only(&[&pool.element]).then(|| (var.clone(), theory.state[number].initial.with(how.op(), &all)))
        })
    };
    (0..theory.cost()).filter(|&number| number != pool.set).filter_map(define).collect()
}

fn subject(theory: &Theory, number: usize, data: &Data) -> String {
    let name = &theory.var(number).name;
    if let Some(pool) = theory.pool().filter(|pool| pool.set == number) {
        return format!("{} {name}", data.signature.name(pool.dom));
    }
    let counted = |term: &Term| term.op == Op::Row && term.args[0].is_var(theory.var(number));
    let cursor = theory.cursor(data).filter(|cursor| cursor.counter == number);
    match cursor.and_then(|_| theory.terms().find_map(|term| term.find(&counted))?.ty.dom()) {
        Some(dom) => format!("{} {name}", data.signature.name(dom)),
        None => name.to_string(),
    }
}

/// The relation in words, such as "same items examined, no more weight, no less value".
fn words(theory: &Theory, relation: &[Option<Direction>], data: &Data) -> String {
    let phrase = |number: usize| {
        let subject = subject(theory, number, data);
        Some(match (relation[number]?, theory.var(number).ty) {
            (Direction::Same, Type::Row(dom)) => format!("same {subject} (one of {})", data.signature.name(dom)),
            (Direction::Same, _) => format!("same {subject}"),
            (Direction::Down, Type::Set(_)) => format!("no more {subject} (a subset)"),
            (Direction::Up, Type::Set(_)) => format!("the same or more {subject} (a superset)"),
            (Direction::Down, Type::Bool) => format!("{subject} only if the other has it"),
            (Direction::Up, Type::Bool) => format!("{subject} if the other has it"),
            (Direction::Down, _) => format!("no more {subject}"),
            (Direction::Up, _) => format!("no less {subject}"),
        })
    };
    let cost = Some(theory.no_costlier.clone()).filter(|words| !words.is_empty());
    let others: Vec<_> = (0..theory.cost()).filter_map(phrase).collect();
    let phrases: Vec<_> = (!others.is_empty()).then(|| abridged(&others, ", ")).into_iter().chain(cost).collect();
    if phrases.is_empty() { "anything at all".to_owned() } else { phrases.join(", ") }
}

/// The variables that could have been ordered, and the lines that make them equal.
fn obstacles(theory: &Theory, demands: &Demands, relation: &[Option<Direction>], data: &Data) -> Vec<Obstacle> {
    let by_design = [theory.pool().filter(|p| p.exhaustive).map(|p| p.set), theory.cursor(data).map(|c| c.counter)];
    let orderable = |number: usize| matches!(theory.var(number).ty, Type::Int | Type::Real | Type::Set(_) | Type::Bool);
    let equal = |&number: &usize| {
        relation[number] == Some(Direction::Same) && orderable(number) && !by_design.contains(&Some(number))
    };
    let obstacle = |number: usize| {
        let line = |&(direction, span): &(Direction, Span)| {
            let need = ["is helped by less", "is helped by more", "tells apart every value of"];
            (span, format!("{} `{}`", need[direction as usize], theory.var(number).name))
        };
        let reason = format!("Spaces are compared only when `{}` is equal.", theory.var(number).name);
        let lines = demands.causes[number].iter().map(line).collect();
        Obstacle { about: Some(theory.var(number).clone()), ..Obstacle::new(Rule::Dominance, reason, lines) }
    };
    (0..theory.cost()).filter(equal).map(obstacle).collect()
}

//! Local search takes random moves on random cases, and each result that it passes is judged by the plain evaluator.
//!
//! A circuit that is wrong gives no wrong answer, only poor ones. So no other test would notice.

use std::sync::Arc;

use super::{case::Case, seeds};
use crate::data::Data;
use crate::diagnostic::Source;
use crate::eval::Evaluator;
use crate::local::{Model, Walker};
use crate::shapes::{Candidate, Judgement};
use crate::spec::Specification;
use crate::term::{Op, Term, Type};

const CASES: u64 = 3000;
const MOVES: usize = 60;

/// A circuit rounds, and has no infinities. So it is held to the spec only on numbers below this.
const MODERATE: f64 = 1e9;

fn is_exact(spec: &Specification, data: &Data) -> bool {
    let is_large = |term: &Term| match term.op {
        Op::Lookup(table) => data.extremes(table).0 < -MODERATE || data.extremes(table).1 > MODERATE,
        Op::Int(whole) => whole.unsigned_abs() > MODERATE as u64,
        Op::Real(bits) => f64::from_bits(bits).abs() > MODERATE,
        Op::Infinity(_) => true,
        _ => false,
    };
    let rounds = |term: &Term| term.args.iter().any(|arg| arg.ty == Type::Real) && term.ty != Type::Real;
    let is_extreme =
        |term: &Term| matches!(term.op, Op::Add | Op::Sub | Op::Mul) && term.args.iter().all(Term::may_be_infinite);
    spec.requires
        .iter()
        .chain([&spec.cost])
        .all(|term| term.find(&|part| is_large(part) || rounds(part) || is_extreme(part)).is_none())
}

/// How many results were compared, or the first on which the two disagree.
fn compare(case: &Case, seed: u64) -> Result<usize, String> {
    let Ok(spec) = Specification::parse(Source::new("case.undom", case.text())) else { return Ok(0) };
    let Some(data) = case.inputs().load(&spec).ok().filter(|data| is_exact(&spec, data)) else { return Ok(0) };
    let Some(model) = Model::derive(&spec, &data) else { return Ok(0) };
    let (mut walker, mut compared) = (Walker::new(&Arc::new(model), seed, None, None), 0);
    for turn in 0..MOVES {
        let (results, claimed) = walker.wander(turn % 16 == 15);
        let cost = match Evaluator::new(&data).judge(&spec, &Candidate::of(results.clone())) {
            Ok(Judgement::Feasible(cost)) if cost.real().abs() < MODERATE => {
                cost.real() * if spec.maximize { -1.0 } else { 1.0 }
            }
            Ok(Judgement::Infeasible(..)) => f64::INFINITY,
            _ => continue,
        };
        if claimed != cost && (claimed - cost).abs() > 1e-2 {
            return Err(format!("the circuit has {claimed} for {results:?}, and the spec {cost}"));
        }
        compared += 1;
    }
    Ok(compared)
}

#[test]
fn a_circuit_agrees_with_the_plain_evaluator_after_every_move() {
    let (first, cases) = (seeds::number("UNDOM_SEED").unwrap_or(0), seeds::number("UNDOM_CASES").unwrap_or(CASES));
    let (mut compared, mut failures) = (0, Vec::new());
    for seed in (0..cases).map(|i| first.wrapping_add(i)) {
        let rng = &mut seeds::rng(seed);
        let (_, text) = seeds::spec(seed / 2, (seed % 2 == 1).then_some("language"), rng);
        let case = Case::new(&text, rng);
        match compare(&case, seed) {
            Ok(count) => compared += count,
            Err(disagreement) => failures.push(format!("---- seed {seed}\n{case}\n{disagreement}\n")),
        }
    }
    assert!(
        failures.is_empty(),
        "{} cases fail, among them\n{}",
        failures.len(),
        failures[..failures.len().min(8)].concat()
    );
    assert!(cases < CASES || compared > CASES as usize * MOVES / 5, "only {compared} results were compared");
}

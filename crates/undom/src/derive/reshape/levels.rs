//! Small steps for a hand-written theory: a move that advances its counters by several units takes as many levels.
//!
//! The search compares the spaces of one level. Where one move does what two others do, as in an alignment
//! of two words, the same state is reached at many levels, and would be split at each. With idle moves after
//! the long ones, a state's level is the sum of its counters, so each is split once.

use super::{Reshaped, Rows, Traits, step, with_moves};
use crate::data::Data;
use crate::derive::Derivation;
use crate::diagnostic::Span;
use crate::lift::Reading;
use crate::prover::{Direction, Fact, laws};
use crate::rules::Rule;
use crate::spec::{Move, StateVar};
use crate::term::{Op, Term, Type, Var};

/// With a longer move than this, the idle ones could cost more than they save.
const LONGEST: i64 = 4;

pub(super) fn reshape(derivation: &Derivation, data: &Data) -> Option<Reshaped> {
    let Derivation { theory, dominance, guidance, .. } = derivation;
    let rises = |number: usize| {
        let var =
            Some(theory.var(number)).filter(|var| var.ty == Type::Int && dominance[number] == Some(Direction::Same))?;
        let rise = |step: &Move| {
            step.effects[number]
                .increment(&Op::Add, &Term::int(0), var)?
                .literal()
                .filter(|rise| (0.0..=LONGEST as f64).contains(rise))
        };
        theory.moves.iter().map(rise).collect::<Option<Vec<_>>>()
    };
    let counters: Vec<_> = (0..theory.cost()).filter_map(rises).collect();
    let lengths: Vec<_> =
        (0..theory.moves.len()).map(|at| counters.iter().map(|rises| rises[at] as i64).sum::<i64>()).collect();
    let longest = *lengths.iter().max().filter(|&&longest| (2..=LONGEST).contains(&longest))?;
    let has_levels = theory.cursor(data).is_some()
        || theory.moves.len() <= counters.len()
        || lengths.iter().all(|&length| length == longest);
    if has_levels
        || lengths.contains(&0)
        || !guidance.guides.is_empty()
        || !derivation.busy.is_empty()
        || theory.combine != Op::Add
    {
        return None;
    }
    let depth = theory.depth?.checked_mul(longest as usize)?;

    let (idle, cost, zero) = (Var::new("idle", Type::Int), theory.cost(), Term::int(0));
    let is_due = idle.term().equals(&zero);
    let timed = |((own, price), length): ((&Move, &Term), i64)| {
        let mut own = own.clone();
        own.guards.insert(0, is_due.clone());
        own.effects[cost] = Term::int(length - 1);
        (own, price.clone())
    };
    let mut moves: Vec<_> = theory.moves.iter().zip(&theory.steps).zip(lengths).map(timed).collect();
    let unchanged =
        theory.vars()[..cost].iter().map(Var::term).chain([(&idle.term() - &Term::int(1)).max(&zero)]).collect();
    moves.push((step("wait", vec![!&is_due], unchanged, Span::default()), Term::number(0, theory.steps[0].ty)));
    let mut state = theory.state.clone();
    state.insert(cost, StateVar { var: idle, initial: zero });
    let statement =
        "A move that advances the counters by several units takes as many levels, so no state is split twice.";
    let proof = Fact::new(Rule::SmallSteps, statement).by(
        laws::WAITING,
        theory.moves[0].span,
        "a wait changes nothing",
        Vec::new(),
    );
    let theory = with_moves(theory, state, moves, depth);
    Some(Reshaped { theory, reading: Reading::AsBuilt, proof, rows: Rows::AsBefore, traits: Traits::default() })
}

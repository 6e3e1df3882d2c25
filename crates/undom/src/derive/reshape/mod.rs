//! Laws that give a lifted theory other moves, which reach an optimum through far fewer states.
//!
//! Each reads the theory and not the spec, so it serves every wording that lifts to the same. The rules
//! then run on the new theory as on any other.

mod breakpoints;
mod counting;
mod far_end;
mod levels;
mod one_order;

use super::Derivation;
use crate::data::Data;
use crate::diagnostic::Span;
use crate::lift::{Lifted, Reading};
use crate::prover::Fact;
use crate::rules::Rule;
use crate::shapes::Builder;
use crate::spec::{Move, StateVar};
use crate::term::{Op, TableId, Term, Type, Var};
use crate::theory::{Cursor, Theory};

type Law = fn(&Derivation, &Builder, &mut Data) -> Option<Reshaped>;

/// The first that applies is taken.
const LAWS: [(Rule, Law); 6] = [
    (Rule::OneOrder, one_order::by_start),
    (Rule::OneOrder, one_order::by_deadline),
    (Rule::OneOrder, one_order::late_last),
    (Rule::OneOrder, far_end::reshape),
    (Rule::SmallSteps, counting::reshape),
    (Rule::SmallSteps, breakpoints::reshape),
];

pub(super) struct Reshaped {
    pub theory: Theory,
    pub reading: Reading,
    pub proof: Fact,
    pub rows: Rows,
    pub traits: Traits,
}

impl Reshaped {
    /// A theory of a map, in which each move that has a term in `values` gives the next row that value.
    fn giving(theory: Theory, values: Vec<Option<Term>>, proof: Fact, running_time: Option<String>) -> Reshaped {
        let reading = Reading::Values { state: theory.state.clone(), moves: theory.moves.clone(), values };
        Reshaped { theory, reading, proof, rows: Rows::AsBefore, traits: Traits { running_time, ..Traits::default() } }
    }
}

/// The order in which the new moves go through the rows.
pub(super) enum Rows {
    AsBefore,
    In(TableId),
    /// Any will do, so a rule may choose.
    Any,
}

/// What the rest of the pipeline must know of the moves that a law has given a theory.
#[derive(Clone, Default)]
pub(crate) struct Traits {
    /// A run may cost more in the theory than its result does, though no best one can.
    pub overstates: bool,
    /// Each state has one move, so no rule is of any use.
    pub is_greedy: bool,
    /// A law has fixed the order of the rows so that states merge, and most of them will be met.
    pub fills_a_table: bool,
    /// The running time, where the law knows better than the ranges of the variables.
    pub running_time: Option<String>,
}

/// What the first law that applies makes of a theory.
pub(super) fn find(derivation: &Derivation, lifted: &Lifted, data: &mut Data) -> Option<Reshaped> {
    let Some(builder) = &lifted.builder else {
        return (lifted.is_hand_written() && derivation.rules.has(Rule::SmallSteps))
            .then(|| levels::reshape(derivation, data))?;
    };
    if derivation.route.is_some() {
        return None;
    }
    let mut laws = LAWS.iter().filter(|(rule, _)| derivation.rules.has(*rule));
    laws.find_map(|(_, law)| law(derivation, builder, data))
}

/// A theory with other moves. Each comes with its step, and with no effect yet on the cost so far.
fn with_moves(old: &Theory, state: Vec<StateVar>, moves: Vec<(Move, Term)>, depth: usize) -> Theory {
    let cost = old.var(old.cost()).term();
    let (mut moves, steps): (Vec<_>, Vec<_>) = moves.into_iter().unzip();
    for (own, step) in moves.iter_mut().zip(&steps) {
        own.effects.push(cost.with(old.combine.clone(), step));
    }
    Theory { state, moves, steps, depth: Some(depth), ..old.clone() }
}

fn step(name: &str, guards: Vec<Term>, effects: Vec<Term>, span: Span) -> Move {
    let guards = guards.iter().flat_map(Term::conjuncts).collect();
    Move { name: name.to_owned(), params: Vec::new(), guards, effects, span }
}

/// A map's one move, which gives the next row any value of a fixed range.
struct Wide<'a> {
    cursor: Cursor,
    step: &'a Move,
    value: &'a Var,
    least: &'a Term,
    most: &'a Term,
    /// The guard that rows are left, and the others.
    goes_on: &'a Term,
    guards: &'a [Term],
}

impl<'a> Wide<'a> {
    fn of(derivation: &'a Derivation, data: &Data) -> Option<Wide<'a>> {
        /// A narrower range is as quickly tried value by value.
        const WIDE: f64 = 5.0;
        let Derivation { theory, ranges, .. } = derivation;
        let (cursor, step) = (theory.cursor(data)?, theory.only_move()?);
        let ([(value, over)], [goes_on, guards @ ..]) = (step.params.as_slice(), step.guards.as_slice()) else {
            return None;
        };
        let [least, most] = over.args_of(Op::Range).filter(|_| over.is_closed() && value.ty == Type::Int)?;
        let is_wide = ranges.count(over) >= WIDE && ranges.of(over).is_modest() && theory.combine == Op::Add;
        is_wide.then_some(Wide { cursor, step, value, least, most, goes_on, guards })
    }
}

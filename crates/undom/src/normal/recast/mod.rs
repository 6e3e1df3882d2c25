//! Reformulations: another result is looked for, from which the user's follows at the same cost.

mod chain;
mod complement;
mod counts;
mod next_fit;
pub(super) mod rising;

use crate::data::Data;
use crate::diagnostic::Span;
use crate::prover::laws::Law;
use crate::prover::{Fact, Premise};
use crate::rules::Rule;
use crate::shapes::partition;
use crate::spec::{Shape, Specification, Unknown};
use crate::term::{Term, Var};
use crate::value::{Set, Value};

/// They are tried in this order, each on what the one before has left.
pub(super) const ALL: [fn(&Specification, &mut Data) -> Option<Recast>; 6] =
    [next_fit::recast, counts::indicators, counts::pieces, complement::recast, chain::apart, chain::demands];

pub(super) struct Recast {
    pub spec: Specification,
    pub restore: Restore,
    pub proof: Fact,
}

/// How a result of a recast spec gives one of the spec before it.
#[derive(Clone)]
pub(crate) enum Restore {
    /// The rows of this set that it leaves out.
    Complement(Set),
    /// The set of its elements.
    Members,
    /// The permutation with these rows at its ends, wherever it has them or if it lacks them.
    Between { first: Option<i64>, last: Option<i64> },
    /// A map with these values, to which each piece that it holds adds an amount at a row.
    Counts { least: Vec<i64>, pieces: Vec<(usize, i64)> },
    /// The parts that next fit makes of the order, under limits that are each a size for every row, and the room.
    NextFit { limits: Vec<(Vec<i64>, i64)>, is_ordered: bool },
}

impl Restore {
    /// The user's result, from one of the spec that all these have led to.
    pub fn all(restores: &[Restore], result: Value) -> Value {
        restores.iter().rev().fold(result, |result, restore| restore.one(result.items()))
    }

    fn one(&self, entries: &[i64]) -> Value {
        match self {
            Restore::Complement(all) => {
                Value::Set(all.iter().copied().filter(|row| entries.binary_search(row).is_err()).collect())
            }
            Restore::NextFit { limits, is_ordered } => {
                partition(next_fit::parts(entries, limits), limits[0].0.len(), *is_ordered, false)
            }
            Restore::Members => Value::set(entries.to_vec()),
            &Restore::Between { first, last } => {
                let others = entries.iter().copied().filter(|&row| Some(row) != first && Some(row) != last);
                Value::Seq(first.into_iter().chain(others).chain(last).collect())
            }
            Restore::Counts { least, pieces } => {
                let mut map = least.clone();
                entries.iter().map(|&piece| pieces[piece as usize]).for_each(|(row, amount)| map[row] += amount);
                Value::Map(map.into())
            }
        }
    }
}

/// The result that a spec finds, and where it says so.
fn found(spec: &Specification) -> Option<(&Var, &Shape, Span)> {
    let Unknown::Result { var, shape, span } = &spec.unknown else { return None };
    Some((var, shape, *span))
}

fn conditions(spec: &Specification) -> Vec<Term> {
    spec.requires.iter().flat_map(|line| line.simplified().conjuncts()).collect()
}

/// The spec that finds `result`, with `rewrite` applied to these requirements and the cost. `None` if
/// some part of them still reads the old result.
fn finding(
    spec: &Specification,
    (result, shape): (&Var, Shape),
    requires: &[Term],
    rewrite: &mut dyn FnMut(&Term) -> Option<Term>,
) -> Option<Specification> {
    let (old, _, span) = found(spec)?;
    let mut anew = |term: &Term| Some(term.rewrite(rewrite).at(term.span)).filter(|term| !term.mentions(old));
    let (cost, requires) = (anew(&spec.cost.simplified())?, requires.iter().map(anew).collect::<Option<_>>()?);
    Some(Specification {
        unknown: Unknown::Result { var: result.clone(), shape, span },
        requires,
        cost,
        ..spec.clone()
    })
}

fn proof(statement: String, law: Law, span: Span, why: &str, premises: Vec<Premise>) -> Fact {
    Fact::new(Rule::Reformulation, statement).by(law, span, why, premises)
}

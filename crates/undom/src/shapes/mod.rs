//! The types of result. Each file has all that is particular to one: which values belong to it, how
//! they are listed, the moves that build one, and how one is shown and read back.

mod builder;
mod enumerate;
mod judge;
mod map;
mod partition;
mod route;
mod sequence;
mod subset;

pub(crate) use builder::{Builder, Names, Running};
use builder::{Progress, Splits};
#[cfg(test)]
pub(crate) use enumerate::Enumeration;
pub(crate) use enumerate::enumerate;
use enumerate::{Enumerator, Flow};
pub(crate) use judge::{Candidate, Judgement};
pub(crate) use map::least_member;
pub(crate) use partition::partition;

use crate::data::Data;
use crate::diagnostic::Result;
use crate::eval::Evaluator;
use crate::spec::Shape;
use crate::term::{Dom, Term};
use crate::value::Value;

/// A move of a lifted theory, by number, and the digits of its arguments.
pub(crate) type Digits = (usize, Vec<i64>);

/// How a result reads to a person.
pub(crate) enum Listing {
    /// Its entries are rows.
    Rows,
    /// It has an entry for each row, which is that row's value.
    Pairs,
    /// Its entries are edges, which pass through these nodes of this domain.
    Stops(Dom, Vec<i64>),
    /// It has parts. Each comes with its row in this domain, or else with its number from 1.
    Parts(Option<Dom>, Vec<(i64, Vec<i64>)>),
}

/// What the rest of undom asks of a type of result.
pub(crate) trait ResultType {
    /// The words and terms that tell it from all others. Checkpoints are known by them, so they never change.
    fn signature(&self) -> Vec<(&'static str, Vec<Term>)>;

    /// Why these entries are not a result of this type, if they are not.
    fn flaw(&self, eval: &mut Evaluator, entries: &[i64]) -> Result<Option<&'static str>>;

    /// Has every result considered.
    fn enumerate(&self, enumerator: &mut Enumerator) -> Flow;

    /// The result that has the entries that a user has listed.
    fn read_back(&self, eval: &mut Evaluator, entries: Vec<i64>) -> Result<Value>;

    /// How the result with these entries is shown.
    fn listing(&self, _eval: &mut Evaluator, _entries: &[i64]) -> Listing {
        Listing::Rows
    }
}

/// A type of result that one kind of move builds. A partition is put together from such a type.
pub(crate) trait Stepwise: ResultType {
    /// The variables that say how far a result has got.
    fn progress(&self, names: &mut Names) -> Progress;

    /// The partial result `whole`, once the builder's element has gone into it.
    fn extended(&self, builder: &Builder, whole: &Term) -> Term;

    /// The moves that add one choice to a result, and carry these running values along.
    fn splits(&self, builder: &mut Builder, data: &mut Data, running: &[Running]) -> Splits;

    /// The result that a run of those moves builds. If it stops short, the rest is filled in anyhow.
    fn built(&self, builder: &Builder, data: &Data, run: &mut dyn Iterator<Item = Digits>) -> Result<Value>;
}

impl Shape {
    /// With [`Shape::steps`], the one place where a `find` meets the file of its type.
    pub fn kind(&self) -> Box<dyn ResultType + '_> {
        match self {
            &Shape::Partition { ref of, is_ordered, ref by } => {
                Box::new(partition::Partition { of, is_ordered, by: by.as_ref() })
            }
            _ => self.steps(),
        }
    }

    /// Whether it depends on the data alone, and not on an earlier result.
    pub fn is_closed(&self) -> bool {
        self.kind().signature().iter().flat_map(|(_, terms)| terms).all(Term::is_closed)
    }

    /// The moves of any shape but a partition.
    pub fn steps(&self) -> Box<dyn Stepwise + '_> {
        match self {
            Shape::Subset(of) => Box::new(subset::Subset { of }),
            Shape::Permutation(of) => Box::new(sequence::Sequence { of, takes_all: true }),
            Shape::Sequence(of) => Box::new(sequence::Sequence { of, takes_all: false }),
            Shape::Map { from, to } => Box::new(map::Map { from, to }),
            &Shape::Route { simple, graph, ref from, ref to } => Box::new(route::Route { simple, graph, from, to }),
            Shape::Partition { .. } => unreachable!("a partition is lifted part by part"),
        }
    }
}

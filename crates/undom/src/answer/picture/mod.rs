//! What a solution looks like: routes on a plane, bars along a time axis, or loads.
//!
//! Nothing says which a spec is about, so each is read off what the spec computes. A picture proves nothing.

mod bars;
mod plane;

use super::Answer;
use super::found::{Found, found};
use crate::eval::Evaluator;
use crate::shapes::Listing;
use crate::spec::Shape;
use crate::term::{Op, Term, Var};
use crate::value::Value;

/// Of more elements than this, no picture is made.
const MOST_ELEMENTS: usize = 5000;

pub(crate) enum Picture {
    Plane(Plane),
    Bars(Bars),
}

pub(crate) struct Plane {
    /// The label and the place of every row.
    pub places: Vec<(String, [f64; 2])>,
    /// Each route's name and rows, with the depots at its ends.
    pub routes: Vec<(String, Vec<usize>)>,
    pub depots: Vec<usize>,
    /// Whether the places were worked out from the distances.
    pub is_inferred: bool,
}

pub(crate) struct Bars {
    /// What the axis measures.
    pub measure: String,
    pub lanes: Vec<Lane>,
}

pub(crate) struct Lane {
    pub name: String,
    pub bars: Vec<Bar>,
    /// What its bars may not pass.
    pub limit: Option<f64>,
}

pub(crate) struct Bar {
    pub label: String,
    pub from: f64,
    pub to: f64,
    /// Bars of one group have one colour.
    pub group: usize,
}

/// One result, with the spec's terms and an evaluator in which all results are bound.
struct Scene<'a> {
    result: Found<'a>,
    /// The cost, and then the requirements.
    lines: Vec<Term>,
    eval: Evaluator<'a>,
}

/// A part of a partition, or an order as a whole.
struct Strand {
    name: String,
    /// Its row or number, as the spec's own loops count.
    key: i64,
    rows: Vec<i64>,
}

impl Answer {
    /// One for each result that has one.
    pub(crate) fn pictures(&self) -> Vec<Picture> {
        let Some(candidate) = &self.candidate else { return Vec::new() };
        let lines: Vec<_> =
            self.spec.objectives().into_iter().map(|own| own.cost).chain(self.spec.requires.clone()).collect();
        let picture = |result: Found| {
            let mut eval = Evaluator::new(&self.data);
            self.spec
                .unknown
                .finds()
                .iter()
                .zip(candidate.values())
                .for_each(|(find, value)| eval.bind(&find.var, value.clone()));
            Scene { result, lines: lines.clone(), eval }.picture()
        };
        let results = found(&self.spec, &self.data, candidate).into_iter();
        results.filter(|result| self.data.size(result.dom()) <= MOST_ELEMENTS).filter_map(picture).collect()
    }
}

impl Scene<'_> {
    fn picture(mut self) -> Option<Picture> {
        match self.result.find.shape {
            Shape::Partition { is_ordered: true, .. } => {
                self.plane().map(Picture::Plane).or_else(|| self.clocks().or_else(|| self.loads()).map(Picture::Bars))
            }
            Shape::Partition { .. } => self.loads().map(Picture::Bars),
            Shape::Permutation(_) | Shape::Sequence(_) => self.plane().map(Picture::Plane),
            Shape::Map { .. } => self.start_times().map(Picture::Bars),
            _ => None,
        }
    }

    fn strands(&self) -> Vec<Strand> {
        let Listing::Parts(names, parts) = &self.result.listing else {
            return vec![Strand { name: self.result.name().to_owned(), key: 0, rows: self.result.entries.to_vec() }];
        };
        let strand = |(name, rows): &(i64, Vec<i64>)| match names {
            Some(dom) => {
                Strand { name: self.result.data.label(*dom, *name).to_string(), key: *name, rows: rows.clone() }
            }
            None => Strand { name: name.to_string(), key: name - 1, rows: rows.clone() },
        };
        parts.iter().map(strand).collect()
    }

    /// Whether a term goes through the result, or through one of its parts.
    fn goes_through(&self, term: &Term) -> bool {
        let z = &self.result.find.var;
        let is_own = |over: &Term| over.is_var(z) || (over.op == Op::Part && over.args[0].is_var(z));
        matches!(term.op, Op::Reduce(..) | Op::Fold(..)) && is_own(&term.args[0])
    }

    /// The first part of the spec that passes a test.
    fn first(&self, test: impl Fn(&Term) -> bool) -> Option<Term> {
        self.lines.iter().find_map(|line| line.find(&test)).cloned()
    }

    /// The variable that says which part an aggregate goes through.
    fn key_of(aggregate: &Term) -> Option<Var> {
        let number = aggregate.args[0].args.get(1)?;
        number.args_of(Op::Position).map_or(number, |[row]| row).var().cloned()
    }

    /// The value of a term, if these and the results are all the variables that it reads.
    fn value(&mut self, term: &Term, values: &[(Option<Var>, Value)]) -> Option<Value> {
        let given = values.iter().filter_map(|(var, value)| Some((var.as_ref()?, value)));
        given.for_each(|(var, value)| self.eval.bind(var, value.clone()));
        term.free.iter().all(|var| self.eval.is_bound(var)).then(|| self.eval.eval(term).ok())?
    }
}

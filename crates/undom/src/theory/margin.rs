//! Bounds on the error of a real that is computed along a run of moves.
//!
//! The error of sums and products, however they are grouped, is at most the number of roundings
//! times the value that they would have with all signs taken off: see [`error`]. That magnitude is
//! built as a term on the data, so that an emitted program can work it out from its own.

use rustc_hash::FxHashMap;

use super::Theory;
use crate::data::Data;
use crate::numeric::rounding::error;
use crate::prover::Ranges;
use crate::rounding::amplifies;
use crate::spec::Move;
use crate::term::{Op, Reduce, Term, Type, Var};

/// The most roundings that a table of steps, prices or deadlines adds to a move's own.
const TABLE_ROUNDINGS: usize = 16;

/// The runs of a theory, up to some length.
pub(crate) struct Runs<'a> {
    pub theory: &'a Theory,
    pub ranges: &'a Ranges,
    /// The most moves, as a term on the data.
    pub length: Term,
}

/// The most by which the search's cost of a run of `length` moves can differ from the evaluator's.
pub(crate) fn cost_tolerance(theory: &Theory, data: &Data, length: usize) -> f64 {
    let objective = theory.objective();
    if objective.ty != Type::Real {
        return 0.0;
    }
    let ranges = Ranges::new(data);
    ranges.settle_state(&theory.state, &theory.moves, Some(length));
    let runs = Runs { theory, ranges: &ranges, length: Term::int(length as i64) };
    let margin = runs.margin(data, &[&objective]).and_then(|margin| data.value(&margin).ok());
    margin.map_or(f64::INFINITY, |margin| margin.real())
}

impl Runs<'_> {
    /// A term on the data that exceeds the error of any regrouping of these terms, and of the running
    /// values that they read. `None` if their size has no known limit.
    pub fn margin(&self, data: &Data, terms: &[&Term]) -> Option<Term> {
        let mut sizes = Magnitudes {
            runs: self,
            data,
            known: FxHashMap::default(),
            following: Vec::new(),
            each_move: TABLE_ROUNDINGS,
            in_aggregates: Term::real(0.0),
        };
        let mut magnitude = Term::real(0.0);
        for term in terms {
            sizes.each_move = sizes.each_move.saturating_add(term.size);
            magnitude = &magnitude + &sizes.of(term)?;
        }
        let moves = (&self.length + &Term::int(1)).widen(Type::Real);
        let roundings = &(&moves * &Term::real(sizes.each_move as f64)) + &sizes.in_aggregates;
        // The error is linear in the magnitude.
        let (least, rate) = (error(1.0, 0.0), error(1.0, 1.0));
        Some(&roundings * &(&(&Term::real(rate) * &magnitude) + &Term::real(least)))
    }
}

struct Magnitudes<'a> {
    runs: &'a Runs<'a>,
    data: &'a Data,
    /// By the term, and the variable whose effects it was met in.
    known: FxHashMap<(Term, Option<usize>), Term>,
    /// The state variables whose effects are being followed, the innermost last.
    following: Vec<usize>,
    /// The roundings that have been met.
    each_move: usize,
    in_aggregates: Term,
}

impl Magnitudes<'_> {
    /// No less than a number's finite values, and those of its parts.
    fn of(&mut self, term: &Term) -> Option<Term> {
        let key = (term.clone(), self.following.last().copied());
        if let Some(known) = self.known.get(&key) {
            return Some(known.clone());
        }
        self.runs.ranges.open(term);
        let magnitude = match (&term.op, term.args.as_slice()) {
            (Op::Add | Op::Sub, [a, b]) => &self.of(a)? + &self.of(b)?,
            (Op::Mul, [a, b]) => &self.of(a)? * &self.of(b)?,
            (Op::Min | Op::Max, [a, b]) | (Op::If, [_, a, b]) => self.of(a)?.max(&self.of(b)?),
            (Op::Neg | Op::Abs | Op::ToReal, [a]) | (Op::Reduce(Reduce::Min | Reduce::Max, _), [_, _, a]) => {
                self.of(a)?
            }
            (Op::Div, [a, b]) if let Some(least) = self.least_divisor(b) => self.of(a)?.with(Op::Div, &least),
            (Op::Reduce(how @ (Reduce::Sum | Reduce::Product), _), [over, _, body]) => {
                let (count, each) = (self.count(over)?, self.of(body)?);
                self.in_aggregates = &self.in_aggregates + &count;
                if *how == Reduce::Sum { &count * &each } else { each.max(&Term::real(1.0)).with(Op::Pow, &count) }
            }
            (Op::Var(var), _) if let Some(number) = self.runs.theory.number(var) => self.of_variable(number)?,
            _ => self.of_leaf(term)?,
        };
        self.known.insert(key, magnitude.clone());
        Some(magnitude)
    }

    fn least_divisor(&self, divisor: &Term) -> Option<Term> {
        if divisor.is_closed() {
            return Some(divisor.unary(Op::Abs, Type::Real));
        }
        let range = self.runs.ranges.of(divisor);
        (!range.open && !range.has_zero() && !range.is_hollow()).then(|| Term::real(range.lo.abs().min(range.hi.abs())))
    }

    fn count(&self, collection: &Term) -> Option<Term> {
        match collection.ty.dom() {
            Some(dom) => Some(self.data.size_term(dom).widen(Type::Real)),
            None if self.runs.ranges.is_open() => None,
            None => Some(Term::real(self.runs.ranges.count(collection))),
        }
    }

    /// For a term that is never regrouped, so that only its value counts.
    fn of_leaf(&mut self, term: &Term) -> Option<Term> {
        let range = self.runs.ranges.of(term);
        if range.is_hollow() {
            return Some(Term::real(0.0));
        }
        if !range.open || term.literal().is_some() {
            return Some(Term::real(range.lo.abs().max(range.hi.abs())));
        }
        let size = |value: &Term| value.widen(Type::Real).unary(Op::Abs, Type::Real);
        match term.op {
            Op::Size | Op::Position => self.count(&term.args[0]),
            Op::Var(_) => {
                let mut params = self.runs.theory.moves.iter().flat_map(|step| &step.params);
                let [first, last] = params.find(|(var, _)| term.is_var(var))?.1.args_of(Op::Range)?;
                Some(self.of(first)?.max(&self.of(last)?))
            }
            Op::Lookup(table) => {
                let dims = &self.data.signature.table(table).dims;
                let rows: Vec<_> = dims.iter().map(|&dom| Var::new("k", Type::Row(dom))).collect();
                let cell = size(&self.data.lookup(table, &rows.iter().map(Var::term).collect::<Vec<_>>()));
                let over_rows = |body: Term, (row, &dom)| Term::over(Reduce::Max, row, &Term::everything(dom), &body);
                Some(rows.iter().zip(dims).rev().fold(cell, over_rows).max(&Term::real(0.0)))
            }
            _ => (term.is_closed() && range.is_finite()).then(|| size(term)),
        }
    }

    /// A running value errs by as much as the parts of its effects do, which may cancel within them.
    fn of_variable(&mut self, number: usize) -> Option<Term> {
        let Runs { theory, ranges, length } = self.runs;
        let (var, open) = (theory.var(number), ranges.is_open());
        if !open && !self.following.is_empty() {
            return self.of_leaf(&var.term());
        }
        if self.following.last() == Some(&number) {
            return Some(Term::real(0.0));
        }
        let effects = || theory.moves.iter().map(|step| &step.effects[number]);
        if self.following.contains(&number) || (open && !effects().all(|effect| is_unscaled(effect, var))) {
            return None;
        }
        self.following.push(number);
        let mut each = Term::real(0.0);
        for effect in effects() {
            self.each_move = self.each_move.saturating_add(effect.size);
            each = each.max(&self.of(effect)?);
        }
        let first = self.of(&theory.state[number].initial)?;
        self.following.pop();
        // With no ranges to go by, each move is taken to add all that it can.
        Some(if open { &first + &(&length.widen(Type::Real) * &each) } else { first.max(&each) })
    }
}

/// Whether a term is at most as far from zero as `var` is, plus its other parts.
fn is_unscaled(term: &Term, var: &Var) -> bool {
    match (&term.op, term.args.as_slice()) {
        _ if !term.mentions(var) => true,
        (Op::Var(_), _) => true,
        (Op::Add | Op::Sub, [a, b] | [b, a]) if !b.mentions(var) => is_unscaled(a, var),
        (Op::Min | Op::Max, [a, b]) | (Op::If, [_, a, b]) => is_unscaled(a, var) && is_unscaled(b, var),
        (Op::Neg | Op::Abs, [a]) => is_unscaled(a, var),
        _ => false,
    }
}

/// Whether a running value may be summed in another order: it goes into nothing but the cost, and smoothly.
pub(crate) fn may_regroup(theory: &Theory, number: usize) -> bool {
    let var = theory.var(number);
    let reads = |term: &Term| term.mentions(var);
    let feeds = |step: &Move| (0..theory.cost()).any(|other| other != number && reads(&step.effects[other]));
    let decides = theory.moves.iter().flat_map(Move::conditions).chain(&theory.goal).any(reads);
    let costs = theory.moves.iter().map(|step| &step.effects[theory.cost()]);
    !decides
        && !theory.moves.iter().any(feeds)
        && !costs.chain([&theory.objective()]).any(|cost| amplifies(cost, &reads))
}

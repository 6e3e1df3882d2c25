//! Greedy strategies on large graphs whose weights can be tabulated. They need no kernel: `graphs` runs them on packed arrays.

use std::sync::{Mutex, OnceLock, PoisonError};

use undom_search::Cost;

use crate::data::{Cells, Data};
use crate::derive::greedy::{Acceptance, Labels, Matroid, Scan};
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::graphs::sums::{Arc, Ends, Label, Packed, Reversed};
use crate::graphs::{Stopped, forest};
use crate::numeric::sums::are_modest;
use crate::prover::{Direction, Ranges};
use crate::term::{Op, Term, Type, Var};

/// A graph with fewer arcs than this is searched too soon to repay packing it for one query.
pub(super) const LEAST_ARCS: usize = 1 << 12;

/// What a search by labels leaves.
pub(super) enum Found {
    /// For each node, the arc into it, or a negative number.
    Tree(Vec<i32>),
    /// The arcs of a route, if there is one.
    Route(Option<Vec<usize>>),
}

/// A graph whose labels are sums.
pub(super) trait Sums: Send + Sync {
    /// The best routes from `labels`' source, whose value is in `data`, and how many nodes were extended.
    fn search(&self, labels: &Labels, data: &Data, from_both_ends: bool) -> Result<(Found, usize)>;
}

struct Network<L> {
    packed: Packed<L>,
    reversed: OnceLock<Reversed<L>>,
    /// The labels of earlier searches, one set for each that ran at the same time.
    spare: Mutex<Vec<Ends<L>>>,
}

fn stopped(_: Stopped) -> Error {
    Error::stopped()
}

/// The cells of a term that only reads a column for a row.
fn column<'a>(term: &Term, row: &Var, data: &'a Data) -> Option<&'a Cells> {
    let (&Op::Lookup(table), [own]) = (&term.op, term.args.as_slice()) else { return None };
    own.is_var(row).then(|| data.cells(table))
}

/// The packed graph, if each arc adds to a label what depends on that arc alone, and so does whether it may be taken.
pub(super) fn sums(labels: &Labels, data: &Data) -> Option<Box<dyn Sums>> {
    let Labels { arcs, node, arc, label, next, .. } = labels;
    let step = match next.args_of(Op::Add) {
        Some([own, step] | [step, own]) if own.is_var(&label.var) => step.clone(),
        // Reals must be added just as the spec adds them.
        _ => next.increment(&Op::Add, next, &label.var).filter(|_| next.ty == Type::Int)?,
    };
    let is_plain = labels.rise.is_some() && labels.ranks.is_none() && (next.ty == Type::Int || label.initial.is(0.0));
    let step = if labels.better == Direction::Down { step } else { -&step };
    let (mut data, mut terms) = (data.clone(), [Term::all(&labels.guards), step]);
    if !is_plain || terms.iter().any(|term| !term.only(&[arc, node])) {
        return None;
    }
    if terms.iter().any(|term| term.mentions(node)) {
        let tails = arcs.tails(&mut data);
        terms = terms.map(|term| term.substitute(node, &data.lookup(tails, &[arc.term()])));
    }
    let ([is_open, step], rows) = (terms, [(arc, data.size(arcs.dom))]);
    let is_open = if is_open.is_true() { None } else { Some(data.numbers(&is_open, &rows)?) };
    let (first, heads) = (data.cells(arcs.first).narrow(), data.cells(arcs.head).narrow());
    let graph = Unpacked { first, heads, is_open: is_open.as_deref() };
    if let Some(Cells::Narrow(weights)) = column(&step, arc, &data) {
        let range = Ranges::new(&data).of(&step);
        if range.lo >= 0.0 && range.hi * (first.len() as f64) < f64::from(u32::MAX) {
            return Some(graph.packed(|arc| weights[arc] as u32));
        }
    }
    let weights = data
        .numbers(&step, &rows)
        .filter(|weights| are_modest(weights) && weights.iter().all(|&weight| weight >= 0.0))?;
    let (total, greatest) =
        weights.iter().fold((0.0, 0.0), |(total, greatest), &weight| (total + weight, weight.max(greatest)));
    let longest = (greatest * first.len() as f64).min(total + greatest);
    Some(match next.ty == Type::Int && longest < f64::from(u32::MAX) {
        true => graph.packed(|arc| weights[arc] as u32),
        false => graph.packed(|arc| weights[arc] + 0.0),
    })
}

struct Unpacked<'a> {
    first: &'a [i32],
    heads: &'a [i32],
    is_open: Option<&'a [f64]>,
}

impl Unpacked<'_> {
    fn packed<L: Label + Send + Sync + 'static>(&self, weight: impl Fn(usize) -> L) -> Box<dyn Sums> {
        let arc = |(number, &head): (usize, &i32)| Arc { head: head as u32, weight: weight(number) };
        let mut packed =
            Packed::new(self.first.iter().map(|&first| first as u32).collect(), self.heads.iter().enumerate().map(arc));
        self.is_open.iter().for_each(|is_open| packed.keep(|arc| is_open[arc] != 0.0));
        Box::new(Network { packed, reversed: OnceLock::new(), spare: Mutex::default() })
    }
}

impl<L: Label + Send + Sync> Sums for Network<L> {
    fn search(&self, labels: &Labels, data: &Data, from_both_ends: bool) -> Result<(Found, usize)> {
        let (mut eval, stop) = (Evaluator::new(data), &|| data.is_interrupted());
        let sources = eval.nodes(&labels.source)?;
        let Some(target) = &labels.target else {
            return self
                .packed
                .tree(&sources, stop)
                .map(|(tree, extended)| (Found::Tree(tree), extended))
                .map_err(stopped);
        };
        let (targets, spare) = (eval.nodes(target)?, || self.spare.lock().unwrap_or_else(PoisonError::into_inner));
        let reversed =
            (from_both_ends && labels.may_regroup).then(|| self.reversed.get_or_init(|| self.packed.reversed()));
        let kept = spare().pop();
        let mut ends = kept.unwrap_or_else(|| self.packed.ends());
        let found =
            self.packed.route(reversed, &mut ends, [&sources, &targets], &|arc| labels.arcs.tail(data, arc), stop);
        spare().push(ends);
        found.map(|(route, extended)| (Found::Route(route), extended)).map_err(stopped)
    }
}

/// The edges that a scan takes, if it asks for nothing but a spanning forest of a large graph.
pub(super) fn forest(scan: &Scan, ranges: &Ranges, data: &Data) -> Option<Result<Vec<u32>>> {
    let Acceptance::Independent(Matroid {
        graph: Some(graph),
        acyclic: true,
        spanning: true,
        caps,
        size: (None, None),
        ..
    }) = &scan.acceptance
    else {
        return None;
    };
    let (edges, range, stop) = (data.edges(*graph), ranges.of(&scan.key), &|| data.is_interrupted());
    let is_exact = range.is_surely_modest() || (scan.key.ty == Type::Real && range.is_finite());
    if !caps.is_empty() || edges.from.len() < LEAST_ARCS || !is_exact {
        return None;
    }
    let admitted = scan.element.term().is_in(&scan.among).and(&scan.admitted);
    let taken = match column(&scan.key, &scan.element, data).filter(|_| admitted.is_true()) {
        Some(Cells::Narrow(keys)) if range.hi < f64::from(i32::MAX) => forest::lightest(edges, |edge| keys[edge], stop),
        Some(Cells::Reals(keys)) => forest::lightest(edges, |edge| keys[edge].rank(), stop),
        _ => {
            let key = admitted.choose(&scan.key.widen(Type::Real), &Term::real(f64::INFINITY));
            let keys = data.numbers(&key, &[(&scan.element, edges.from.len())])?;
            forest::lightest(edges, |edge| if keys[edge].is_finite() { keys[edge].rank() } else { i64::MAX }, stop)
        }
    };
    Some(taken.map_err(stopped))
}

//! The terms of one aggregate over the data, and the rows of the result that each reads.

use rustc_hash::FxHashMap;

use crate::data::Data;
use crate::eval::Evaluator;
use crate::normal::{Nest, pointwise, row_read, rows_read};
use crate::prover::{Direction, Ranges, weaken};
use crate::term::{Op, Reduce, Term, Var};

/// So few groups are better each with a running value of its own, since the rows may then come in any order.
const FEW_GROUPS: usize = 12;
/// A term that reads more rows than this, and not as a group, keeps too many waiting.
const MOST_READ: usize = 32;
/// With more terms than this for each row, there is no narrow order.
const MOST_FOR_A_ROW: usize = 128;
/// The most steps of the plain evaluator that go on finding which rows the terms read.
const MOST_WORK: f64 = 3e7;

pub(super) enum Kind {
    /// Each term reads a few rows.
    Rows,
    /// Each term reads these aggregates, over rows that no other term reads.
    Groups(Vec<Term>),
    /// Each term asks that one of its rows be taken.
    Cover,
    /// No terms: an aggregate that asks for the rows to be decided in this order.
    Sorted(Vec<usize>),
}

pub(in crate::lift) struct Family {
    pub(super) term: Term,
    pub(super) nest: Nest,
    pub(super) kind: Kind,
    /// Whether the terms read the result in aggregates of their own.
    pub(super) is_nested: bool,
    /// For each term, the values of the loops' variables, and the rows that it reads.
    pub(super) turns: Vec<Vec<i64>>,
    pub(super) scopes: Vec<Vec<usize>>,
}

impl Family {
    /// One with no terms.
    pub(super) fn asking(term: &Term, kind: Kind) -> Family {
        let nest = Nest { how: Reduce::All, loops: Vec::new(), body: Term::bool(true) };
        Family { term: term.clone(), nest, kind, is_nested: false, turns: Vec::new(), scopes: Vec::new() }
    }

    /// `None` if the terms read too much of the result, or the data shows nothing.
    pub(super) fn of(term: &Term, z: &Var, data: &Data) -> Option<Family> {
        let (dom, Op::Reduce(how, _)) = (z.ty.dom()?, &term.op) else { return None };
        if matches!(how, Reduce::Union | Reduce::Product) || data.size(dom) == 0 {
            return None;
        }
        let mut nest = Nest::of(term, z, &Term::everything(dom))?;
        nest.body = pointwise(&nest.body, z);
        if let Some(scopes) = covers(&nest, z, data).filter(|scopes| scopes.len() > FEW_GROUPS) {
            return Some(Family { scopes, ..Family::asking(term, Kind::Cover) });
        }
        let read = rows_read(&nest.body, z)?;
        let is_nested = read.find(&|part| matches!(part.op, Op::Reduce(..))).is_some();
        let (inner, matters) = (aggregates_by_row(&nest.body, z), matters(&nest, z, data));
        let index = Index::new(&read, data);
        let (mut turns, mut scopes, mut work) = (Vec::new(), Vec::new(), 0.0);
        let (mut is_read, mut are_apart, mut are_few) = (vec![false; data.size(dom)], inner.is_some(), true);
        let each = if index.is_some() { 0.0 } else { data.work(&read) };
        nest.each_turn(data, &mut |eval, values| {
            if !eval.holds(&matters).ok()? {
                return Some(());
            }
            let scope: Vec<_> = match &index {
                Some(index) => index.rows(eval)?,
                None => eval.items(&read).ok()?.iter().map(|&row| row as usize).collect(),
            };
            are_apart &= scope.iter().all(|&row| !std::mem::replace(&mut is_read[row], true));
            are_few &= scope.len() <= MOST_READ && scopes.len() < MOST_FOR_A_ROW * data.size(dom);
            work += each;
            turns.push(values.to_vec());
            scopes.push(scope);
            ((are_apart || are_few) && work <= MOST_WORK).then_some(())
        })?;
        let kind = match inner.filter(|_| are_apart) {
            Some(inner) if scopes.len() > FEW_GROUPS && scopes.iter().any(|scope| !scope.is_empty()) => {
                Kind::Groups(inner)
            }
            None if are_few && !scopes.is_empty() && scopes.len() as f64 * data.work(&nest.body) <= MOST_WORK => {
                Kind::Rows
            }
            _ => return None,
        };
        Some(Family { term: term.clone(), nest, kind, is_nested, turns, scopes })
    }
}

/// The rows of each term, if all that it asks is that one of them be taken.
fn covers(nest: &Nest, z: &Var, data: &Data) -> Option<Vec<Vec<usize>>> {
    let ((rows, excused), mut scopes) = (super::cover::wanted(nest, z)?, Vec::new());
    let each = data.work(&rows);
    nest.each_turn(data, &mut |eval, _| {
        if !eval.holds(&excused).ok()? {
            scopes.push(eval.items(&rows).ok()?.iter().map(|&row| row as usize).collect());
        }
        (each * scopes.len() as f64 <= MOST_WORK).then_some(())
    })?;
    Some(scopes)
}

/// The aggregates in a term, if it reads the result in no other way, and each of theirs reads only its own row.
fn aggregates_by_row(body: &Term, z: &Var) -> Option<Vec<Term>> {
    let mut found = Vec::<Term>::new();
    let rest = body.rewrite(&mut |term| match &term.op {
        Op::Reduce(how, row) if term.mentions(z) => {
            let blind =
                term.rewrite(&mut |part| row_read(part, z)?.is_var(row).then(|| Var::new("read", part.ty).term()));
            let is_exact = !crate::rounding::regroups(term) && !matches!(how, Reduce::Union | Reduce::Product);
            if blind.mentions(z) || !is_exact || row.ty.dom() != z.ty.dom() || term.args[0].mentions(z) {
                return Some(term.clone());
            }
            found.extend(found.iter().all(|known| !known.same(term)).then(|| term.clone()));
            Some(Var::new("aggregate", term.ty).term())
        }
        _ => None,
    });
    (!rest.mentions(z) && !found.is_empty()).then_some(found)
}

/// A condition on the loops' variables, which fails only where the term is the unit whatever the result is.
fn matters(nest: &Nest, z: &Var, data: &Data) -> Term {
    let mut reads = Vec::new();
    let blind = nest.body.rewrite(&mut |part| {
        reads.push(row_read(part, z).map(|_| Var::new("read", part.ty))?);
        reads.last().map(Var::term)
    });
    let (ranges, unit) = (Ranges::new(data), nest.how.unit(blind.ty));
    let is_unit = |direction| {
        let bound = weaken(&ranges, &blind, direction, &reads, &mut |_, _| None);
        bound.filter(|bound| ranges.is_total(bound)).map_or(Term::bool(false), |bound| bound.equals(&unit))
    };
    !&is_unit(Direction::Down).and(&is_unit(Direction::Up))
}

/// The rows by the value of a key, for terms that read `{x for x in rows if key(x) == wanted}`.
struct Index {
    wanted: Term,
    rows: FxHashMap<i64, Vec<usize>>,
}

impl Index {
    fn new(read: &Term, data: &Data) -> Option<Index> {
        let (Op::Reduce(Reduce::Union, row), [over, filter, body]) = (&read.op, read.args.as_slice()) else {
            return None;
        };
        let (key, wanted) = match filter.args_of(Op::Eq)? {
            [key, wanted] | [wanted, key] if key.only(&[row]) && !wanted.mentions(row) => (key, wanted.clone()),
            _ => return None,
        };
        if over.op != Op::Everything || *body != row.term().single() || key.ty.as_member().is_none() {
            return None;
        }
        let (mut rows, mut next) = (FxHashMap::<i64, Vec<usize>>::default(), 0..);
        data.each_value(key, &[(row, data.size(over.ty.dom()?))], &mut |key| {
            rows.entry(key.word()).or_default().extend(next.next())
        })?;
        Some(Index { wanted, rows })
    }

    fn rows(&self, eval: &mut Evaluator) -> Option<Vec<usize>> {
        Some(self.rows.get(&eval.word(&self.wanted).ok()?).cloned().unwrap_or_default())
    }
}

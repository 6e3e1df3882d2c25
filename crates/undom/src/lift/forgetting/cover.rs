//! Requirements that some row of each of many sets be taken: one bit for each set that is open.
//!
//! A set is open from its first row to its last, and is forgotten then, covered or not. In order of their
//! places, points that must hit intervals leave only the intervals that span the point at hand.

use super::family::Family;
use super::order::Schedule;
use crate::bits;
use crate::lift::distribute::Lifter;
use crate::normal::{Nest, row_read};
use crate::prover::laws;
use crate::shapes::Running;
use crate::term::{Op, Reduce, Term, Type, Var};

/// The most bits in a table of the sets that each row is in.
const MOST_BITS: usize = 1 << 28;

/// The rows of which a nest's term asks that one be taken, and the condition under which it asks nothing.
pub(super) fn wanted(nest: &Nest, z: &Var) -> Option<(Term, Term)> {
    let (mut rows, mut excused) = (Term::empty(z.ty), Term::bool(false));
    if nest.how != Reduce::All || !z.ty.is_set() {
        return None;
    }
    for way in nest.body.operands(&Op::Or) {
        match row_read(&way, z) {
            _ if !way.mentions(z) => excused = excused.or(&way),
            Some(row) => rows = rows.union(&row.single()),
            None => rows = rows.union(&any_of(&way, z)?),
        }
    }
    Some((rows, excused))
}

/// The set of `any(x in z for x in set)`, or of a count of those that must be above zero.
fn any_of(term: &Term, z: &Var) -> Option<Term> {
    let (aggregate, counts) = match (&term.op, term.args.as_slice()) {
        (Op::Reduce(Reduce::Any, _), [_, filter, body]) => (term, filter.and(body)),
        (Op::Le | Op::Lt, [least, count]) if least.is(f64::from(term.op == Op::Le)) => {
            let is_count = matches!(count.op, Op::Reduce(Reduce::Sum, _)) && count.args[2].is(1.0);
            (count, is_count.then(|| count.args[1].clone())?)
        }
        _ => return None,
    };
    let (row, over) = (aggregate.op.binds(1).next()?, &aggregate.args[0]);
    let (reads, tests): (Vec<_>, Vec<_>) = counts.conjuncts().into_iter().partition(|test| test.mentions(z));
    let is_plain = !over.mentions(z) && row.ty.dom() == z.ty.dom() && reads == [row.term().is_in(&z.term())];
    is_plain.then(|| Term::reduce(Reduce::Union, row, over, &Term::all(&tests), &row.term().single()))
}

/// A slot for each set, which no other has while it is open; and the number of slots.
fn allocate(scopes: &[Vec<usize>], schedule: &Schedule) -> (Vec<usize>, usize) {
    let mut by_start: Vec<_> = (0..scopes.len()).collect();
    by_start.sort_by_cached_key(|&set| schedule.first(&scopes[set]));
    let (mut slots, mut count, mut in_use) = (vec![0; scopes.len()], 0, std::collections::BinaryHeap::new());
    for set in by_start {
        let is_free = |&std::cmp::Reverse((last, _)): &_| last < schedule.first(&scopes[set]);
        let freed = in_use.peek().is_some_and(is_free).then(|| in_use.pop()).flatten();
        slots[set] = freed.map_or(count, |std::cmp::Reverse((_, slot))| slot);
        count = count.max(slots[set] + 1);
        in_use.push(std::cmp::Reverse((schedule.last(&scopes[set]), slots[set])));
    }
    (slots, count)
}

impl Lifter<'_> {
    /// The running truth of a family whose terms each ask for one of their rows.
    pub(super) fn by_cover(&mut self, term: &Term, family: &Family, schedule: &Schedule) -> Option<Term> {
        if family.scopes.iter().any(Vec::is_empty) {
            return Some(Term::bool(false));
        }
        let ((slots, count), rows) = (allocate(&family.scopes, schedule), schedule.order.len());
        let words = Some(bits::words(count)).filter(|_| rows.saturating_mul(count) <= MOST_BITS)?;
        let (mut covers, mut closes) = (vec![0; rows * words], vec![0; rows * words]);
        for (scope, &slot) in family.scopes.iter().zip(&slots) {
            scope.iter().for_each(|&row| bits::insert(&mut covers[row * words..], slot));
            bits::insert(&mut closes[schedule.order[schedule.last(scope)] as usize * words..], slot);
        }
        let (open, x) = (self.data.add_domain("open_sets", count), self.builder.element.term());
        let [covers, closes] = [("covers", covers), ("closes", closes)].map(|(name, words)| {
            let table = self.data.add_sets(name, &[self.builder.dom], open, words);
            self.data.lookup(table, std::slice::from_ref(&x))
        });
        let (var, none) = (self.builder.fresh("covered", Type::set_of(open)), Term::empty(covers.ty));
        let covered = var.term().union(&self.builder.taken.term().choose(&covers, &none));
        self.running.push(Running { var, initial: none, next: covered.minus(&closes).at(term.span) });
        self.accumulate(laws::FORGETTING, term, &closes.within(&covered))
    }
}

//! Where to split when no bound has a wish: on the entry with the fewest values left for its past failures.
//!
//! That is Boussemart, Hemery, Lecoutre and Sais's rule (2004), with failures counted by entry and not by constraint.

use super::Standing;
use super::model::{Lit, Model, Var, View};
use super::store::Store;

/// A range of no more values than this is tried one value at a time, and a wider one is halved.
const NARROW: i64 = 8;

/// The part of a variable's range that is to be tried first.
pub(super) fn by_range(store: &Store, var: Var) -> Lit {
    let view = if store.model.prefers_high[var as usize] { -View::of(var) } else { View::of(var) };
    let (low, high) = (store.low(view), -store.low(-view));
    view.at_most(if high - low < NARROW { low } else { low + (high - low) / 2 })
}

pub(super) struct Splits {
    failures: Vec<u64>,
    /// The entry that was split last.
    last: Option<usize>,
}

impl Splits {
    pub fn new(model: &Model) -> Splits {
        Splits { failures: vec![1; model.entries.len()], last: None }
    }

    pub fn note_failure(&mut self) {
        self.last.take().into_iter().for_each(|entry| self.failures[entry] += 1);
    }

    /// `None` if every variable is fixed.
    pub fn next(&mut self, store: &mut Store) -> Option<Lit> {
        let model = store.model.clone();
        let mut best: Option<(u64, usize, Lit)> = None;
        for (number, entry) in model.entries.iter().enumerate() {
            let cases = entry.cases();
            store.work += 1 + cases.len() as u64 / 8;
            let mut open = cases.iter().map(|&(_, lit)| lit).filter(|&lit| store.is_open(lit));
            let Some(first) = open.next() else { continue };
            let count = 1 + open.count() as u64;
            if best.is_none_or(|(fewest, other, _)| count * self.failures[other] < fewest * self.failures[number]) {
                best = Some((count, number, first));
            }
        }
        self.last = best.map(|(_, entry, _)| entry);
        best.map(|(.., lit)| lit).or_else(|| {
            store.work += model.domains.len() as u64 / 8;
            let (truths, all) =
                ((0..model.domains.len() as Var).filter(|&var| model.is_boolean(var)), 0..model.domains.len() as Var);
            let mut vars = model.either.iter().copied().chain(model.numbers()).chain(truths).chain(all);
            vars.find(|&var| !store.is_fixed(var)).map(|var| by_range(store, var))
        })
    }
}

/// Searches a small space to its end, depth first. The store is left at some level beyond the one that it was at.
pub(super) fn exhaust(store: &mut Store, standing: &mut Standing) {
    let (mut splits, mut others) = (Splits::new(&store.model), Vec::new());
    let mut next = Some((store.depth(), Lit::TRUE));
    while let Some((depth, lit)) = next.take().or_else(|| others.pop()) {
        store.back_to(depth);
        store.descend();
        let within = View::of(store.model.cost).at_most(standing.limit);
        if store.assume(lit).and_then(|()| store.assume(within)).and_then(|()| store.propagate()).is_err() {
            continue;
        }
        next = splits.next(store).map(|lit| (store.depth(), lit));
        match next {
            Some((depth, lit)) => others.push((depth, !lit)),
            None => standing.improve(&store.model, store.values()),
        }
    }
}

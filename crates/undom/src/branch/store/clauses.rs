//! Clauses, each of which watches two of its statements, as in Chaff (Moskewicz and others, 2001).

use super::{Narrowed, Reason, Store};
use crate::branch::model::{Lit, View};

/// A learnt clause that spans no more levels than this is never forgotten.
const PRECIOUS_GLUE: u32 = 2;

#[derive(Clone, Copy)]
struct Watch {
    /// The bound at which the watched statement is false.
    least: i64,
    /// Another of its statements. While that holds there is nothing to do.
    blocker: Lit,
    clause: u32,
}

#[derive(Clone)]
struct Clause {
    /// The first two are watched. The first is the one that it made true, if it did.
    lits: Box<[Lit]>,
    /// Over how many levels it was learnt, or 0 if it was given.
    glue: u32,
    is_used: bool,
}

#[derive(Clone)]
pub(super) struct Clauses {
    all: Vec<Clause>,
    watches: Vec<Vec<Watch>>,
}

impl Clauses {
    pub fn new(views: usize) -> Clauses {
        Clauses { all: Vec::new(), watches: vec![Vec::new(); views] }
    }

    fn watch(&mut self, lit: Lit, blocker: Lit, clause: u32) {
        self.watches[(!lit).view.index()].push(Watch { least: (!lit).least, blocker, clause });
    }

    fn push(&mut self, lits: Box<[Lit]>, glue: u32) -> u32 {
        let number = self.all.len() as u32;
        self.watch(lits[0], lits[1], number);
        self.watch(lits[1], lits[0], number);
        self.all.push(Clause { lits, glue, is_used: true });
        number
    }

    /// The statements whose failure made a clause's first one true.
    pub fn premises(&mut self, clause: u32) -> &[Lit] {
        let clause = &mut self.all[clause as usize];
        clause.is_used = true;
        &clause.lits[1..]
    }
}

impl Store {
    /// Adds a clause before any decision.
    pub(super) fn add_clause(&mut self, lits: &[Lit]) -> Narrowed {
        self.add_with_glue(lits, 0)
    }

    fn add_with_glue(&mut self, lits: &[Lit], glue: u32) -> Narrowed {
        if lits.iter().any(|&lit| self.holds(lit)) {
            return Ok(());
        }
        let open: Box<[_]> = lits.iter().copied().filter(|&lit| !self.fails(lit)).collect();
        if open.len() < 2 {
            return self.assume(open.first().copied().unwrap_or(Lit::FALSE));
        }
        self.clauses.push(open, glue);
        Ok(())
    }

    /// Adds a clause of which all but the first statement fail, the second last of all. It makes the first true.
    pub fn learn(&mut self, lits: &[Lit], glue: u32) -> Narrowed {
        if let &[only] = lits {
            return self.assume(only);
        }
        let clause = self.clauses.push(lits.into(), glue.max(1));
        self.raise(lits[0], Reason::Clause(clause))
    }

    /// Drops the worse half of the learnt clauses, before any decision.
    pub fn forget(&mut self) -> Narrowed {
        let mut all = std::mem::take(&mut self.clauses.all);
        self.clauses.watches.iter_mut().for_each(Vec::clear);
        self.work += all.iter().map(|clause| clause.lits.len() as u64).sum::<u64>() / 2;
        all.sort_by_key(|clause| (clause.glue > PRECIOUS_GLUE, !clause.is_used, clause.glue));
        let precious = all.partition_point(|clause| clause.glue <= PRECIOUS_GLUE);
        all.truncate(precious.midpoint(all.len()));
        all.iter().try_for_each(|clause| self.add_with_glue(&clause.lits, clause.glue))?;
        self.clauses.all.iter_mut().for_each(|clause| clause.is_used = false);
        Ok(())
    }

    /// Looks at the clauses that watch a statement which this rise has made false.
    #[inline]
    pub(super) fn visit_clauses(&mut self, view: View, old: i64, new: i64) -> Narrowed {
        self.work += self.clauses.watches[view.index()].len() as u64 / 4;
        let mut place = 0;
        while let Some(&Watch { least, blocker, clause }) = self.clauses.watches[view.index()].get(place) {
            if least <= old || least > new || self.holds(blocker) {
                place += 1;
                continue;
            }
            let (lits, lows) = (&mut self.clauses.all[clause as usize].lits, &self.lows);
            let holds = |lit: Lit| lows[lit.view.index()] >= lit.least;
            if lits[0] == !view.at_least(least) {
                lits.swap(0, 1);
            }
            let first = lits[0];
            let other = if holds(first) { None } else { lits[2..].iter().position(|&lit| !holds(!lit)) };
            self.work += 2 + other.unwrap_or(0) as u64 / 4;
            let Some(other) = other else {
                self.clauses.watches[view.index()][place].blocker = first;
                self.raise(first, Reason::Clause(clause))?;
                place += 1;
                continue;
            };
            lits.swap(1, 2 + other);
            let watched = lits[1];
            self.clauses.watches[view.index()].swap_remove(place);
            self.clauses.watch(watched, first, clause);
        }
        Ok(())
    }
}

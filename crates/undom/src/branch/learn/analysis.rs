//! From a failure to a clause: its reasons are traced back until one statement of the last level is left.

use crate::branch::model::{Lit, Var};
use crate::branch::store::{Reason, Store};

/// The mark of an event or a view that is not in the trace.
const UNMARKED: i64 = i64::MIN;

/// How far back the reasons of a statement are followed, to see that the others imply it.
const DEEPEST_LOOK: usize = 3;

pub(super) struct Analysis {
    /// For each event, the bound of it that the failure needs.
    needs: Vec<i64>,
    /// For each view, the bound that the clause has of it, and the event of that.
    kept: Vec<(i64, usize)>,
    premises: Vec<Lit>,
    earlier: Vec<usize>,
    /// The clause. Its first statement is the one of the last level, and its second is of the latest level before.
    pub clause: Vec<Lit>,
    /// The variables that the trace has met.
    pub met: Vec<Var>,
}

impl Analysis {
    pub fn new(vars: usize) -> Analysis {
        let (needs, premises, earlier, clause, met) = Default::default();
        Analysis { needs, kept: vec![(UNMARKED, 0); 2 * vars], premises, earlier, clause, met }
    }

    /// The level to go back to, and how many levels the clause spans. `None` if no decision is to blame.
    pub fn run(&mut self, store: &mut Store) -> Option<(usize, u32)> {
        self.needs.resize(self.needs.len().max(store.trail.len()), UNMARKED);
        self.met.clear();
        store.explain_failure(&mut self.premises);
        let causes = self.premises.iter().filter(|&&lit| !store.always_holds(lit)).map(|&lit| store.cause(lit));
        let mut event = causes.max()?;
        let level = store.trail[event].level;
        let mut open = self.mark(store, level);
        let last = loop {
            let need = std::mem::replace(&mut self.needs[event], UNMARKED);
            if need != UNMARKED {
                let lit = store.trail[event].view.at_least(need);
                if open == 1 {
                    break lit;
                }
                store.explain(lit, store.trail[event].reason, event, &mut self.premises);
                open = open - 1 + self.mark(store, level);
            }
            event -= 1;
        };
        Some(self.conclude(store, last))
    }

    /// Marks the events of the premises. It gives how many of this level are new.
    fn mark(&mut self, store: &mut Store, level: u32) -> usize {
        let mut fresh = 0;
        store.work += 2 + self.premises.len() as u64;
        for lit in self.premises.drain(..).filter(|&lit| !store.always_holds(lit)) {
            let event = store.cause(lit);
            if self.needs[event] == UNMARKED {
                self.met.push(lit.var());
                if store.trail[event].level == level { fresh += 1 } else { self.earlier.push(event) }
            }
            self.needs[event] = self.needs[event].max(lit.least);
        }
        fresh
    }

    fn conclude(&mut self, store: &mut Store, last: Lit) -> (usize, u32) {
        let mut earlier = std::mem::take(&mut self.earlier);
        earlier.sort_unstable();
        for &event in &earlier {
            self.kept[store.trail[event].view.index()] = (std::mem::replace(&mut self.needs[event], UNMARKED), event);
        }
        self.clause.clear();
        self.clause.push(!last);
        let (mut back, mut glue, mut level) = (0, 1, 0);
        for &event in earlier.iter().rev() {
            let (view, own) = (store.trail[event].view, store.trail[event].level);
            let (least, latest) = self.kept[view.index()];
            if latest != event || view == last.view || self.follows(store, view.at_least(least), event, DEEPEST_LOOK) {
                continue;
            }
            self.clause.push(!view.at_least(least));
            (back, glue, level) = (back.max(own), glue + u32::from(own != level), own);
        }
        earlier.drain(..).for_each(|event| self.kept[store.trail[event].view.index()].0 = UNMARKED);
        self.earlier = earlier;
        (back as usize, glue)
    }

    /// Whether the statement of an event follows from those of the clause that came before it.
    fn follows(&mut self, store: &mut Store, lit: Lit, event: usize, depth: usize) -> bool {
        let (reason, start) = (store.trail[event].reason, self.premises.len());
        if depth == 0 || matches!(reason, Reason::Given) {
            return false;
        }
        store.explain(lit, reason, event, &mut self.premises);
        store.work += 2;
        let is_implied = (start..self.premises.len()).all(|place| {
            let premise = self.premises[place];
            let (least, own) = self.kept[premise.view.index()];
            store.always_holds(premise)
                || (least >= premise.least && own < event)
                || self.follows(store, premise, store.cause(premise), depth - 1)
        });
        self.premises.truncate(start);
        is_implied
    }
}

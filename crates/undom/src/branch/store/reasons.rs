//! Why a bound holds, worked out only when it is asked for, and no stronger than it need be.

use super::{NONE, Store};
use crate::branch::model::{Lit, View};

#[derive(Clone, Copy, Debug)]
pub(in crate::branch) enum Reason {
    /// A decision, or the work of a bound that keeps no reasons.
    Given,
    Because(Lit),
    Clause(u32),
    /// The other terms of this row left no more room.
    Row(u32),
    /// This row cannot be met, so its guard fails.
    Broken(u32),
    /// These places of [`Store::noted`].
    Noted(u32, u32),
}

impl Store {
    /// The event that first made a statement true. It holds, but did not before any decision.
    pub fn cause(&self, lit: Lit) -> usize {
        let mut event = self.lasts[lit.view.index()] as usize;
        while self.trail[event].old >= lit.least {
            event = self.trail[event].earlier as usize;
        }
        event
    }

    /// The lower bound of a view just ahead of an event.
    fn low_ahead_of(&self, view: View, event: usize) -> i64 {
        let (mut low, mut last) = (self.low(view), self.lasts[view.index()]);
        while last != NONE && last as usize >= event {
            (low, last) = (self.trail[last as usize].old, self.trail[last as usize].earlier);
        }
        low
    }

    /// Adds statements that hold, and cannot all hold in a solution, after propagation has failed.
    pub fn explain_failure(&mut self, premises: &mut Vec<Lit>) {
        let (lit, reason) = self.failure;
        let against = (-lit.view).at_least(self.low(-lit.view));
        // Only a row has a weaker reason for a weaker bound.
        let lit = if matches!(reason, Reason::Row(_)) { !against } else { lit };
        premises.push(!lit);
        self.explain(lit, reason, self.trail.len(), premises);
    }

    /// Adds statements that held ahead of an event, and from which `lit` follows for this reason.
    pub fn explain(&mut self, lit: Lit, reason: Reason, event: usize, premises: &mut Vec<Lit>) {
        match reason {
            Reason::Given => {}
            Reason::Because(cause) => premises.push(cause),
            Reason::Clause(clause) => premises.extend(self.clauses.premises(clause).iter().map(|&lit| !lit)),
            Reason::Noted(start, end) => premises.extend(&self.noted[start as usize..end as usize]),
            Reason::Broken(row) => self.explain_row(row, None, event, premises),
            Reason::Row(row) => {
                premises.push(self.wiring.rows[row as usize].guard);
                self.explain_row(row, Some(!lit), event, premises);
            }
        }
    }

    /// Adds bounds on the terms of a row under which it is broken, if `supposed` holds of one term.
    fn explain_row(&mut self, row: u32, supposed: Option<Lit>, event: usize, premises: &mut Vec<Lit>) {
        let (limit, first) = (&self.wiring.rows[row as usize], premises.len());
        let mut spare = -limit.most - 1;
        for term in &limit.terms {
            let own = supposed.filter(|lit| lit.view == term.view);
            let low = own.map_or_else(|| self.low_ahead_of(term.view, event), |lit| lit.least);
            spare += term.factor * low;
            premises.push(if own.is_some() { Lit::TRUE } else { term.view.at_least(low) });
        }
        for (term, premise) in limit.terms.iter().zip(&mut premises[first..]).rev() {
            let risen = premise.least - self.floors[premise.view.index()];
            if risen > 0 && term.factor <= spare {
                let eased = risen.min(spare / term.factor);
                (premise.least, spare) = (premise.least - eased, spare - eased * term.factor);
            }
        }
        self.work += limit.terms.len() as u64;
    }
}

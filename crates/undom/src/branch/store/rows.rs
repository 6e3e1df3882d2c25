//! Linear limits: no term may rise by more than the slack that the others leave.

use super::wiring::Wiring;
use super::{Narrowed, Reason, Store};
use crate::branch::model::View;

impl Store {
    /// Charges the rise of a view to its rows, and wakes those that it may matter to.
    #[inline]
    pub(super) fn take_slack(&mut self, view: View, rise: i64) {
        let uses = self.wiring.uses(view);
        self.work += uses.len() as u64 / 2;
        for &(row, factor) in uses {
            let slack = &mut self.slacks[row as usize];
            *slack -= factor * rise;
            let (widest, guard) = self.wiring.alarms[row as usize];
            if *slack >= widest || self.is_woken[row as usize] {
                continue;
            }
            let (is_enforced, is_void) =
                (self.lows[guard.view.index()] >= guard.least, self.lows[(-guard.view).index()] > -guard.least);
            if is_enforced || (*slack < 0 && !is_void) {
                self.is_woken[row as usize] = true;
                self.woken.push_back(row);
            }
        }
    }

    pub(super) fn tighten(&mut self, row: u32, wiring: &Wiring) -> Narrowed {
        let (limit, slack) = (&wiring.rows[row as usize], self.slacks[row as usize]);
        if slack < 0 {
            return self.raise(!limit.guard, Reason::Broken(row));
        }
        if !self.holds(limit.guard) {
            return Ok(());
        }
        let mut looked = 4;
        for term in limit.terms.iter().take_while(|term| term.width > slack) {
            let (low, high) = (self.low(term.view), -self.low(-term.view));
            looked += 1;
            if term.factor * (high - low) > slack {
                let rise = if term.factor == 1 { slack } else { slack / term.factor };
                self.record(term.view.at_most(low + rise), Reason::Row(row))?;
            }
        }
        self.work += looked / 4;
        Ok(())
    }
}

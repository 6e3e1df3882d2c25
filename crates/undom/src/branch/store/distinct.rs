//! Variables that all differ: no bound of one rests on the value of another that is fixed.

use super::{Narrowed, Reason, Store};
use crate::branch::model::{Lit, Var, View};

impl Store {
    /// Looks at a member of a set whose bound has moved.
    pub(super) fn keep_apart(&mut self, set: u32, view: View) -> Narrowed {
        let (var, low) = (view.var(), self.low(view));
        let value = if view.is_negative() { -low } else { low };
        self.work += 2;
        let has_value = |&holder: &Var| holder != var && self.range(holder) == (value, value);
        if let Some(holder) = self.holders.get(&(set, value)).copied().filter(has_value) {
            return self.step_past(view, holder);
        }
        if !self.is_fixed(var) {
            return Ok(());
        }
        self.holders.insert((set, value), var);
        let model = self.model.clone();
        self.work += model.distincts[set as usize].len() as u64 / 4;
        for &other in model.distincts[set as usize].iter().filter(|&&other| other != var) {
            match self.range(other) {
                (low, _) if low == value => self.step_past(View::of(other), var)?,
                (_, high) if high == value => self.step_past(-View::of(other), var)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Raises a bound that is at the value of a fixed variable.
    fn step_past(&mut self, view: View, fixed: Var) -> Narrowed {
        let (start, reached) = (self.noted.len() as u32, |view: View| view.at_least(self.low(view)));
        let premises: [Lit; 3] = [view, View::of(fixed), -View::of(fixed)].map(reached);
        self.noted.extend(premises);
        self.raise(view.at_least(self.low(view) + 1), Reason::Noted(start, self.noted.len() as u32))
    }
}

//! A truth value for each value of a variable, where its values are asked about one by one.

use std::collections::BTreeMap;

use super::builder::{Builder, Cases};
use super::expr::{Expr, Range};
use crate::branch::model::{Cut, Lit, Var, View};

/// A range of more values than this gets no cases.
pub(super) const MOST_CASES: i64 = 600;

impl Builder {
    /// A new variable that has one of these values, which ascend.
    pub fn one_of(&mut self, values: &[i64]) -> Expr {
        let cases = self.new_cases(values);
        self.by_cases(cases.to_vec())
    }

    fn new_cases(&mut self, values: &[i64]) -> Cases {
        let lits: Vec<_> = match values.len() {
            1 => vec![Lit::TRUE],
            2 => Some(Lit::on(self.new_var(0, 1))).into_iter().flat_map(|second| [!second, second]).collect(),
            count => (0..count).map(|_| Lit::on(self.new_var(0, 1))).collect(),
        };
        if lits.len() > 2 {
            // A case may be asked about from a definition that the relaxation is not to see, and from others too.
            let was_weak = std::mem::take(&mut self.is_weak);
            self.group(&lits, true);
            self.is_weak = was_weak;
        }
        values.iter().copied().zip(lits).collect()
    }

    /// The value whose statement holds, in a form that has those as its cases. Just one holds.
    pub fn by_cases(&mut self, cases: Vec<(i64, Lit)>) -> Expr {
        let mut reasons = BTreeMap::<i64, Vec<Lit>>::new();
        cases.into_iter().for_each(|(value, lit)| reasons.entry(value).or_default().push(lit));
        let cases: Cases = reasons.into_iter().map(|(value, lits)| (value, self.any(&lits))).collect();
        match cases[..] {
            [] => 0.into(),
            [(only, _)] => only.into(),
            [(low, _), (high, test)] => self.choose(test, &high.into(), &low.into()),
            [(low, _), .., (high, _)] => {
                let var = self.new_var(low, high);
                self.cases.insert(var, cases);
                self.expr(var)
            }
        }
    }

    /// `None` if there would be too many.
    pub fn cases_of(&mut self, expr: &Expr) -> Option<Cases> {
        let (var, factor) = match expr.terms[..] {
            [] => return Some([(expr.constant, Lit::TRUE)].into()),
            [term] => term,
            _ if expr.range.high - expr.range.low >= MOST_CASES => return None,
            _ => {
                let own = self.variable(expr);
                return self.cases_of(&own);
            }
        };
        let own = self.cases_of_var(var).filter(|_| expr.range.is_finite())?;
        if (factor, expr.constant) == (1, 0) {
            return Some(own);
        }
        let mut cases: Vec<_> = own.iter().map(|&(value, lit)| (factor * value + expr.constant, lit)).collect();
        cases.sort_unstable();
        self.size += cases.len() / 4;
        Some(cases.into())
    }

    fn cases_of_var(&mut self, var: Var) -> Option<Cases> {
        if let Some(cases) = self.cases.get(&var) {
            return Some(cases.clone());
        }
        let (low, high) = self.model.domains[var as usize];
        let is_high = View::of(var).at_least(high);
        match high - low {
            0 => return Some([(low, Lit::TRUE)].into()),
            1 => return Some([(low, !is_high), (high, is_high)].into()),
            MOST_CASES.. => return None,
            _ => {}
        }
        let cases = self.new_cases(&Vec::from_iter(low..=high));
        if self.definitions[var as usize].is_some() {
            let own = self.defining.take();
            self.ask_both(var);
            self.defining = own;
        }
        self.cases.insert(var, cases.clone());
        Some(cases)
    }

    /// A function of one value. `None` if that has too many cases, or the function has no result for one.
    pub fn tabulate(&mut self, expr: &Expr, function: impl Fn(i64) -> Option<i64>) -> Option<Expr> {
        let cases = self.cases_of(expr)?;
        self.size += cases.len();
        let options =
            cases.iter().map(|&(value, lit)| Some((lit, Expr::from(function(value)?)))).collect::<Option<Vec<_>>>()?;
        let range = options.iter().map(|option| option.1.range).reduce(Range::hull)?;
        range.is_exact().then(|| self.select(options))
    }

    /// Ties each variable that is read as a number to its cases. That may ask for more definitions.
    pub fn link_cases(&mut self) {
        loop {
            let mut used: Vec<_> =
                self.cases.keys().copied().filter(|&var| self.is_used(var) && !self.linked.contains(&var)).collect();
            if used.is_empty() || self.has_failed() {
                return;
            }
            used.sort_unstable();
            used.into_iter().for_each(|var| self.link(var));
            self.write_definitions();
        }
    }

    fn link(&mut self, var: Var) {
        let (cases, view) = (self.cases[&var].clone(), View::of(var));
        self.linked.insert(var);
        self.weakly(|builder| {
            for &(value, lit) in &*cases {
                builder.clause([!lit, view.at_least(value)]);
                builder.clause([!lit, view.at_most(value)]);
                builder.clause([lit, view.at_most(value - 1), view.at_least(value + 1)]);
            }
            for pair in cases.windows(2).filter(|pair| pair[0].0 + 1 < pair[1].0) {
                builder.clause([view.at_most(pair[0].0), view.at_least(pair[1].0)]);
            }
        });
        let terms: Option<Vec<_>> = cases.iter().map(|&(value, lit)| self.indicator(lit, value)).collect();
        if let Some(terms) = terms {
            self.add_cut(Cut { terms: terms.into_iter().flatten().chain([(var, -1)]).collect(), least: 0, most: 0 });
        }
    }
}

//! Weakens what is required into the kinds of constraint that have propagators.
//!
//! A requirement on a defined variable is pushed down to what that is made of, as far as it goes.

use super::builder::{Builder, Definition};
use super::expr::Expr;
use super::values::bound_of;
use crate::branch::model::{Cut, Lit, View};

/// How far a requirement is pushed down. Extremes can share operands, so passing one of those costs more.
const DEEPEST: u32 = 24;
const PAST_AN_EXTREME: u32 = 6;

fn with(guards: &[Lit], lit: Lit) -> Vec<Lit> {
    [guards, &[lit]].concat()
}

fn unless(guards: &[Lit], lits: impl IntoIterator<Item = Lit>) -> impl Iterator<Item = Lit> {
    guards.iter().map(|&guard| !guard).chain(lits)
}

impl Builder {
    /// Requires a form to be at most zero, if all the guards hold.
    pub fn post(&mut self, guards: &[Lit], expr: &Expr) {
        self.post_at(guards, expr, 0);
    }

    fn post_at(&mut self, guards: &[Lit], expr: &Expr, depth: u32) {
        let expr = &self.narrowed(expr.clone());
        self.size += 1;
        if expr.range.high <= 0 || self.has_failed() || guards.iter().any(|&guard| self.decided(guard) == Some(false)) {
            return;
        }
        let guards = &Vec::from_iter(guards.iter().copied().filter(|&guard| self.is_needed(guard, expr)));
        if expr.range.low > 0 {
            return self.clause(unless(guards, []));
        }
        // Each term's least value as a statement, its factor, and how far the term can rise.
        let term = |&(var, factor): &(_, i64)| {
            let (low, high) = self.ends(View::signed(var, factor));
            (View::signed(var, factor).at_most(low), i128::from(factor).abs(), i128::from(high - low))
        };
        let terms: Vec<_> = expr.terms.iter().map(term).collect();
        let slack = terms.iter().map(|&(lowest, factor, _)| factor * i128::from(lowest.least)).sum::<i128>()
            - i128::from(expr.constant);
        let mut factors: Vec<_> = terms.iter().map(|term| term.1).collect();
        factors.sort_unstable();
        let (are_truths, lowest) = (terms.iter().all(|term| term.2 == 1), terms.iter().map(|term| term.0));
        match (&expr.terms[..], &factors[..]) {
            (&[only], _) => self.require(guards, bound_of(only, expr.constant), depth),
            (_, [least, ..]) if *least > slack => lowest.for_each(|lit| self.require(guards, lit, depth)),
            (_, [_, others @ ..]) if are_truths && others.iter().sum::<i128>() <= slack => {
                self.either(guards, &Vec::from_iter(lowest), depth)
            }
            (_, &[a, b, .., most]) if are_truths && guards.is_empty() && a + b > slack && most <= slack => {
                self.group(&Vec::from_iter(lowest.map(|lit| !lit)), false)
            }
            _ => self.post_sum(guards, expr, depth),
        }
    }

    /// A guard is not needed if it always holds, or if the form is at most zero in any case when it fails.
    fn is_needed(&self, guard: Lit, expr: &Expr) -> bool {
        let resting =
            |sum: i64, &(var, factor): &(_, i64)| sum.checked_add(factor.checked_mul(self.value_unless(var, guard)?)?);
        let is_own = expr.terms.iter().any(|term| self.defining == Some(term.0));
        self.decided(guard).is_none()
            && (is_own || expr.terms.iter().try_fold(expr.constant, resting).is_none_or(|sum| sum > 0))
    }

    fn post_sum(&mut self, guards: &[Lit], expr: &Expr, depth: u32) {
        // A short sum with `max(x, constant)` in it is two sums without.
        for &(var, factor) in expr.terms.iter().filter(|term| term.1 > 0 && expr.terms.len() == 2 && depth < DEEPEST) {
            if let Some(Definition::Greatest(operands)) = self.definition(var).as_deref()
                && operands.iter().filter(|operand| !operand.terms.is_empty()).count() == 1
            {
                let own = self.expr(var);
                let instead = |operand| Expr::sum([(expr, 1), (&own, -factor), (operand, factor)]);
                return operands
                    .iter()
                    .for_each(|operand| self.post_at(guards, &instead(operand), depth + PAST_AN_EXTREME));
            }
        }
        let guard = match *guards {
            [] => Lit::TRUE,
            [only] => only,
            _ => !self.any(&Vec::from_iter(unless(guards, []))),
        };
        self.row(guard, expr.terms.clone(), -expr.constant);
    }

    /// Requires a statement, if all the guards hold.
    fn require(&mut self, guards: &[Lit], lit: Lit, depth: u32) {
        let definition = self.definition(lit.var()).filter(|_| depth < DEEPEST && self.decided(lit).is_none());
        let Some(definition) = definition else { return self.clause(unless(guards, [lit])) };
        if !self.required.insert((guards.to_vec(), lit)) {
            return;
        }
        let is_limit = lit.view.is_negative();
        // The form that is at most zero if the variable has this value and the statement holds.
        let shortfall = |value: &Expr| value.times(if is_limit { 1 } else { -1 }).plus(lit.least);
        match &*definition {
            // To the relaxation, the truth of a bound on one variable says far more than that bound does.
            Definition::Holds(expr) if expr.terms.len() == 1 && !guards.is_empty() => {
                self.clause(unless(guards, [lit]))
            }
            Definition::Holds(expr) if is_limit => self.post_at(guards, &expr.opposite(), depth + 1),
            Definition::Holds(expr) => self.post_at(guards, expr, depth + 1),
            Definition::Same(a, b) if is_limit && guards.is_empty() => self.differences.push((a.clone(), b.clone())),
            Definition::Greatest(operands) => {
                let is_branching = operands.iter().filter(|operand| !operand.terms.is_empty()).count() > 1;
                let depth = depth + if is_branching { PAST_AN_EXTREME } else { 1 };
                if is_limit {
                    return operands.iter().for_each(|operand| self.post_at(guards, &shortfall(operand), depth));
                }
                let lits: Vec<_> = operands.iter().map(|operand| self.at_most(&shortfall(operand))).collect();
                self.either(guards, &lits, depth);
            }
            Definition::Select(options) if options.len() == 2 && options[0].0 == !options[1].0 => {
                for (test, value) in options {
                    self.post_at(&with(guards, *test), &shortfall(value), depth + PAST_AN_EXTREME / 2);
                }
            }
            _ => self.clause(unless(guards, [lit])),
        }
    }

    /// Requires one of some statements. Two comparisons of numbers share one truth value, which says which holds.
    pub fn either(&mut self, guards: &[Lit], lits: &[Lit], depth: u32) {
        let is_comparison = |lit: &Lit| match self.definition(lit.var()).as_deref() {
            Some(Definition::Holds(expr)) if expr.terms.len() > 1 => {
                expr.terms.iter().any(|term| !self.model.is_boolean(term.0))
            }
            _ => false,
        };
        let open: Vec<_> = lits.iter().copied().filter(|&lit| self.decided(lit) != Some(false)).collect();
        match open[..] {
            [only] => self.require(guards, only, depth + 1),
            [a, b] if guards.is_empty() && open.iter().all(is_comparison) => self.weakly(|builder| {
                let first = Lit::on(builder.new_var(0, 1));
                builder.model.either.push(first.var());
                builder.require(&[first], a, depth + 1);
                builder.require(&[!first], b, depth + 1);
            }),
            _ => {
                let is_wide = |lit: &&Lit| !self.model.is_boolean(lit.var());
                // The relaxation can take only one bound on a wide variable, so truth values stand in for others.
                let has_several = open.iter().filter(is_wide).count() > 1 && self.defining.is_none();
                let open: Vec<_> =
                    open.iter().map(|&lit| self.known_truth(lit).filter(|_| has_several).unwrap_or(lit)).collect();
                self.clause(unless(guards, open));
            }
        }
    }

    /// Writes the half of a definition by which this view of its variable is not overstated.
    pub fn write_half(&mut self, view: View, definition: &Definition) {
        let own = Expr::var(view.var(), self.expr(view.var()).range);
        let claim = if view.is_negative() { !Lit::on(view.var()) } else { Lit::on(view.var()) };
        let excess = |value: &Expr| if view.is_negative() { value.minus(&own) } else { own.minus(value) };
        match definition {
            Definition::Holds(expr) if view.is_negative() => self.post(&[claim], &expr.opposite()),
            Definition::Holds(expr) => self.post(&[claim], expr),
            Definition::Same(a, b) => self.post_equality(claim, a, b, !view.is_negative()),
            Definition::Select(options) => options.iter().for_each(|(test, value)| self.post(&[*test], &excess(value))),
            Definition::Greatest(operands) if view.is_negative() => {
                operands.iter().for_each(|operand| self.post(&[], &excess(operand)))
            }
            Definition::Greatest(operands) if self.post_steps(view, operands) => {}
            Definition::Greatest(operands) => {
                let chosen: Vec<_> = operands.iter().map(|_| Lit::on(self.new_var(0, 1))).collect();
                operands.iter().zip(&chosen).for_each(|(operand, &lit)| self.post(&[lit], &excess(operand)));
                self.clause(chosen);
            }
        }
    }

    /// Keeps a view from passing the greatest of some operands, if each of them has only two values.
    fn post_steps(&mut self, view: View, operands: &[Expr]) -> bool {
        let (floor, mut steps) = (self.ends(view).0, Vec::new());
        for operand in operands {
            match operand.terms[..] {
                [] => {}
                [(var, factor)] if self.model.domains[var as usize] == (0, 1) => {
                    let is_high = if factor > 0 { Lit::on(var) } else { !Lit::on(var) };
                    steps.push((operand.constant + factor.max(0), is_high));
                }
                _ => return false,
            }
        }
        let lowest = |operand: &Expr| operand.constant + operand.terms.iter().map(|term| term.1.min(0)).sum::<i64>();
        steps.push((operands.iter().map(lowest).fold(floor, i64::max), Lit::TRUE));
        steps.sort_by_key(|&(value, _)| -value);
        let last = steps.iter().position(|step| step.1 == Lit::TRUE).unwrap_or(0);
        for (count, &(value, _)) in steps[..=last].iter().enumerate() {
            let higher = &steps[..count];
            self.weakly(|builder| builder.clause(higher.iter().map(|step| step.1).chain([view.at_most(value)])));
            if count > 0 && higher[0].0 - value < crate::circuit::EXACT {
                let rises = higher.iter().filter_map(|&(own, lit)| self.indicator(lit, value - own)).flatten();
                self.add_cut(Cut::at_most(rises.chain([(view.var(), 1)]).collect(), value));
            }
        }
        true
    }

    /// Requires two forms to be equal, or to differ, if the guard holds.
    pub fn post_equality(&mut self, guard: Lit, a: &Expr, b: &Expr, are_equal: bool) {
        let are_plain = [a, b].iter().all(|own| own.terms.len() == 1);
        let Some((own, others)) = are_plain.then(|| self.cases_of(a).zip(self.cases_of(b))).flatten() else {
            let sides = [a.minus(b), b.minus(a)];
            if are_equal {
                return sides.iter().for_each(|side| self.post(&[guard], side));
            }
            let apart = sides.map(|side| !self.at_most(&side));
            return self.either(&Vec::from_iter((guard != Lit::TRUE).then_some(guard)), &apart, 0);
        };
        for (own, others) in [(&own, &others), (&others, &own)] {
            for &(value, lit) in &**own {
                let other =
                    others.binary_search_by_key(&value, |case| case.0).map_or(Lit::FALSE, |place| others[place].1);
                self.clause([!guard, !lit, if are_equal { other } else { !other }]);
            }
            if !are_equal {
                return;
            }
        }
    }
}

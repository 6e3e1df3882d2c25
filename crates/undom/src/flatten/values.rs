//! Comparisons, choices and extremes, each as the simplest form that has its value.

use super::builder::{Builder, Definition};
use super::expr::{Expr, Range};
use crate::branch::model::{Lit, Var, View};
use crate::number::gcd;

/// A sum of more terms than this gets a variable, if many will read it.
const LONG: usize = 64;

/// The statement that `factor * var + constant` is at most zero.
pub(super) fn bound_of((var, factor): (Var, i64), constant: i64) -> Lit {
    View::signed(var, factor).at_most((-constant).div_euclid(factor.abs()))
}

impl Builder {
    /// The same form, with a range that is no wider than its variables allow.
    pub fn narrowed(&self, mut expr: Expr) -> Expr {
        let ends = |&(var, factor): &(Var, i64)| self.expr(var).range.times(factor);
        let own = expr.terms.iter().map(ends).fold(Range::new(expr.constant, expr.constant), Range::plus);
        (expr.range.low, expr.range.high) = (expr.range.low.max(own.low), expr.range.high.min(own.high));
        expr
    }

    /// 1 if the statement holds, and else 0.
    pub fn number(&mut self, lit: Lit) -> Expr {
        if let Some(truth) = self.decided(lit) {
            return i64::from(truth).into();
        }
        let own = self.expr(lit.var());
        match (self.model.is_boolean(lit.var()), lit.view.is_negative()) {
            (true, false) => own,
            (true, true) => own.opposite(),
            (false, false) => self.defined(Definition::Holds(Expr::from(lit.least).minus(&own)), Range::new(0, 1)),
            (false, true) => self.number(!lit).opposite(),
        }
    }

    /// A variable that is 1 if the statement holds, and else 0.
    pub fn flag(&mut self, lit: Lit) -> Var {
        let number = self.number(lit);
        match number.fixed() {
            Some(value) => value as Var,
            None => self.variable(&number).terms[0].0,
        }
    }

    /// The same value as one variable, or as a constant.
    pub fn variable(&mut self, expr: &Expr) -> Expr {
        if expr.terms.is_empty() || (matches!(expr.terms[..], [(_, 1)]) && expr.constant == 0) {
            return expr.clone();
        }
        self.defined(Definition::Select(vec![(Lit::TRUE, expr.clone())]), expr.range)
    }

    /// The same value, in a few terms.
    pub fn compact(&mut self, expr: Expr) -> Expr {
        if expr.terms.len() > LONG { self.variable(&expr) } else { expr }
    }

    /// The statement that a truth value is 1.
    pub fn truth(&mut self, expr: &Expr) -> Lit {
        self.at_most(&expr.opposite())
    }

    /// The statement that a form is at most zero.
    pub fn at_most(&mut self, expr: &Expr) -> Lit {
        let mut expr = self.narrowed(expr.clone());
        self.size += expr.terms.len();
        if expr.range.high <= 0 || expr.range.low > 0 {
            return if expr.range.high <= 0 { Lit::TRUE } else { Lit::FALSE };
        }
        match expr.terms[..] {
            [term] => self.simplified(bound_of(term, expr.constant)),
            // A statement and its opposite share one variable.
            [(_, ..0), ..] => !self.at_most(&expr.opposite()),
            _ => {
                let common = expr.terms.iter().fold(0, |common, term| gcd(common, term.1));
                let up = |number: i64| -(-number).div_euclid(common);
                expr.terms.iter_mut().for_each(|term| term.1 /= common);
                (expr.constant, expr.range) = (up(expr.constant), Range::new(up(expr.range.low), up(expr.range.high)));
                Lit::on(self.defined(Definition::Holds(expr), Range::new(0, 1)).terms[0].0)
            }
        }
    }

    /// A bound on a defined variable, as a statement on what it is made of where that is as short.
    fn simplified(&mut self, lit: Lit) -> Lit {
        if !lit.view.is_negative() {
            return !self.simplified(!lit);
        }
        let most = -lit.least;
        match self.definition(lit.var()).as_deref() {
            Some(Definition::Greatest(operands)) => {
                let mut open = operands.iter().filter(|operand| operand.range.high > most);
                if let (Some(only), None) = (open.next(), open.next()) { self.at_most(&only.plus(-most)) } else { lit }
            }
            Some(Definition::Select(options)) => match &options[..] {
                [(test, a), (other, b)] | [(other, b), (test, a)]
                    if *other == !*test && a.range.high <= most && b.range.low > most =>
                {
                    *test
                }
                _ => lit,
            },
            _ => lit,
        }
    }

    pub fn any(&mut self, lits: &[Lit]) -> Lit {
        let numbers: Vec<_> = lits.iter().map(|&lit| self.number(lit)).collect();
        self.truth(&Expr::sum(numbers.iter().map(|number| (number, 1))))
    }

    pub fn equal(&mut self, a: &Expr, b: &Expr) -> Lit {
        let difference = self.narrowed(a.minus(b));
        let Range { low, high, .. } = difference.range;
        if low > 0 || high < 0 {
            return Lit::FALSE;
        }
        // A bound on a defined variable may come down to what that is made of, where a case would not.
        let is_at_end = low == 0 || high == 0;
        if let [(var, _)] = difference.terms[..]
            && (!is_at_end || self.definition(var).is_none() || self.cases.contains_key(&var))
            && let Some(cases) = self.cases_of(&difference)
        {
            return cases.iter().find(|case| case.0 == 0).map_or(Lit::FALSE, |case| case.1);
        }
        if is_at_end {
            return self.at_most(&difference.times(if low == 0 { 1 } else { -1 }));
        }
        let (a, b) = if a.terms < b.terms { (a, b) } else { (b, a) };
        Lit::on(self.defined(Definition::Same(a.clone(), b.clone()), Range::new(0, 1)).terms[0].0)
    }

    pub fn greatest(&mut self, a: &Expr, b: &Expr) -> Expr {
        let (range, mut operands) = (a.range.max(b.range), Vec::new());
        for own in [a, b] {
            let inner = if let ([(var, 1)], 0) = (&own.terms[..], own.constant) { self.definition(*var) } else { None };
            match inner.as_deref() {
                Some(Definition::Greatest(inner)) => operands.extend(inner.iter().cloned()),
                _ => operands.push(own.clone()),
            }
        }
        self.size += operands.iter().map(|operand| operand.terms.len()).sum::<usize>() / 4;
        let surest = (0..operands.len()).max_by_key(|&place| operands[place].range.low).unwrap_or(0);
        let matters = |(place, operand): &(usize, Expr)| *place == surest || operand.range.high > range.low;
        let mut operands: Vec<_> = operands.into_iter().enumerate().filter(matters).map(|own| own.1).collect();
        match operands.len() {
            1 => Expr { range, ..operands.remove(0) },
            _ => self.defined(Definition::Greatest(operands), range),
        }
    }

    /// The value that a variable is sure to have if the statement fails.
    pub fn value_unless(&self, var: Var, lit: Lit) -> Option<i64> {
        if var == lit.var() && self.model.is_boolean(var) {
            return Some(lit.view.is_negative().into());
        }
        if let Some(Definition::Select(options)) = self.definitions[var as usize].as_deref() {
            return options.iter().take(2).find(|option| option.0 == !lit).and_then(|option| option.1.fixed());
        }
        // The statement may be that some of a set of truth values hold.
        let Definition::Holds(none) = self.definitions[lit.var() as usize].as_deref()? else { return None };
        let is_among = none.constant == 0 && lit.view.is_negative() && none.terms.binary_search(&(var, 1)).is_ok();
        (is_among && none.terms.iter().all(|&(own, factor)| factor > 0 && self.model.is_boolean(own))).then_some(0)
    }

    /// `if test then a else b`.
    pub fn choose(&mut self, test: Lit, a: &Expr, b: &Expr) -> Expr {
        if let Some(truth) = self.decided(test).or((a == b).then_some(true)) {
            return if truth { a.clone() } else { b.clone() };
        }
        let (range, difference) = (a.range.hull(b.range), a.minus(b));
        // The test times the difference is linear in those terms that are constant unless it holds.
        let (mut passed, mut rest, mut jump) = (Expr::default(), Expr::default(), difference.constant);
        for &(var, factor) in &difference.terms {
            let Some(resting) = self.value_unless(var, test) else {
                rest.terms.push((var, factor));
                continue;
            };
            passed.terms.push((var, factor));
            passed.constant = passed.constant.saturating_sub(factor.saturating_mul(resting));
            jump = jump.saturating_add(factor.saturating_mul(resting));
        }
        let rest = match rest.terms[..] {
            [] => rest,
            [(var, factor)] if self.model.is_boolean(var) && b.terms.is_empty() => {
                let both = !self.any(&[!test, !Lit::on(var)]);
                self.number(both).times(factor)
            }
            _ if passed.terms.is_empty() => {
                return self.defined(Definition::Select(vec![(test, a.clone()), (!test, b.clone())]), range);
            }
            _ => {
                let rest = self.narrowed(Expr { range: Range::new(i64::MIN, i64::MAX), ..rest });
                let (own, zero) = (rest.range, Expr::from(0));
                self.defined(Definition::Select(vec![(test, rest), (!test, zero.clone())]), own.hull(zero.range))
            }
        };
        let truth = if jump == 0 { 0.into() } else { self.number(test) };
        Expr { range, ..Expr::sum([(b, 1), (&passed, 1), (&rest, 1), (&truth, jump)]) }
    }

    /// The value whose statement holds. Just one does.
    pub fn select(&mut self, options: Vec<(Lit, Expr)>) -> Expr {
        let range = options.iter().map(|option| option.1.range).reduce(Range::hull).unwrap_or_default();
        if let [(test, a), (_, b)] = &options[..] {
            return self.choose(*test, a, b);
        }
        if options.iter().any(|option| !option.1.terms.is_empty()) {
            return self.defined(Definition::Select(options), range);
        }
        let truths: Vec<_> = options.iter().map(|option| self.number(option.0)).collect();
        let above = truths.iter().zip(&options).map(|(truth, option)| (truth, option.1.constant - range.low));
        Expr { range, ..Expr::sum(above).plus(range.low) }
    }

    /// The quotient by a positive number, rounded down.
    pub fn quotient(&mut self, expr: &Expr, divisor: i64) -> Expr {
        let var = self.new_var(expr.range.low.div_euclid(divisor), expr.range.high.div_euclid(divisor));
        let own = self.expr(var);
        let remainder = Expr::sum([(expr, 1), (&own, -divisor)]);
        self.post(&[], &remainder.times(-1));
        self.post(&[], &remainder.plus(1 - divisor));
        own
    }
}

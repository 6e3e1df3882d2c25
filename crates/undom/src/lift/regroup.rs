//! Laws for an aggregate that runs over the data, and reads the result in its terms.

use std::cmp::Ordering;

use super::distribute::Lifter;
use crate::normal::{Loop, Nest};
use crate::prover::{Obstacle, laws};
use crate::rules::Rule;
use crate::spec::Shape;
use crate::term::{Op, Reduce, Term, Var};

/// The most terms of one aggregate that are written out. A larger one stays a loop over the partial result.
const UNROLLED: usize = 512;
/// The same, where they must stay in one chain from left to right.
const CHAINED: usize = 64;

/// So few totals of a map's values are no burden.
const FEW_VALUES: usize = 4;
const IN_TURN: &str = "If the members could be taken in an order in which each is compared only with a running value, \
write a `sequence` and a `fold`.";
const FILL_IN_TURN: &str = "If the values are alike, as bins or stations are, write a `partition` of the rows. \
`undom examples bins` shows how.";

impl Lifter<'_> {
    /// Writes out the terms, so that each can have running values of its own.
    pub fn unroll(&mut self, term: &Term) -> Option<Term> {
        let (Op::Reduce(how, var), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let (unit, most) = (how.unit(term.ty), if self.order_matters(term) { CHAINED } else { UNROLLED });
        let rows = self.data.written_out(over, *how, most)?;
        self.budget = self.budget.checked_sub(rows.len())?;
        let conclusion = format!("one term for each {} in {}", var.name, self.data.signature.brief(over));
        self.fact.step(laws::UNROLLING, term.span, conclusion, Vec::new());
        let each = filter.choose(body, &unit);
        self.obstacles.extend(self.total_for_each_value(term, var).filter(|_| rows.len() > FEW_VALUES));
        let lift = |(row, counts): &(Term, Term)| match self.data.is_interrupted() {
            true => None,
            false => self.without_whole(&counts.choose(&each.substitute(var, row), &unit)),
        };
        let mut terms = rows.iter().map(lift).collect::<Option<Vec<_>>>()?;
        let join = |terms: &[Term]| terms.iter().fold(unit.clone(), |all, term| all.with(how.op(), term));
        while terms.len() > CHAINED {
            terms = terms.chunks(CHAINED / 2).map(join).collect();
        }
        Some(join(&terms))
    }

    /// The obstacle of a total over the rows that a map gives each value, as for the load of each bin.
    fn total_for_each_value(&self, term: &Term, value: &Var) -> Option<Obstacle> {
        let asks = |part: &Term| {
            part.args_of::<2>(Op::Eq).is_some_and(|sides| {
                sides.iter().any(|side| side.is_var(value)) && sides.iter().any(|side| side.op == Op::Apply)
            })
        };
        term.find(&asks)?;
        let reason = format!(
            "The search keeps a total for every value of `{}`, and tries each value for each row.",
            self.builder.result.name
        );
        let obstacle =
            Obstacle::new(Rule::Lifting, reason, vec![(term.span, "asks for a total for each value".to_owned())]);
        Some(Obstacle { advice: Some(FILL_IN_TURN), ..obstacle })
    }

    /// Takes each term when the last choice that it reads is made.
    pub fn regroup(&mut self, term: &Term) -> Option<Term> {
        match self.builder.shape.clone() {
            _ if self.order_matters(term) => None,
            Shape::Permutation(of) => self.by_element(term, &of),
            Shape::Subset(_) | Shape::Map { .. } => self.by_last_row(term),
            _ => None,
        }
    }

    /// For terms that read what is before or after one element, such as `before(p.second)`.
    fn by_element(&mut self, term: &Term, of: &Term) -> Option<Term> {
        let (Op::Reduce(how, var), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let is_side = |term: &Term| matches!(term.op, Op::Before | Op::After) && term.args[1].only(&[var]);
        let each = filter.choose(body, &how.unit(term.ty));
        let element = each.find(&|term| is_side(term) && term.args[1].mentions(var))?.args[1].clone();
        let x = self.builder.element.term();
        let sides = |with: &dyn Fn(&Term) -> Term| {
            each.rewrite(&mut |term| (is_side(term) && term.args[1] == element).then(|| with(term)))
        };
        let (placed, absent) =
            (sides(&|side| side.rebuild(vec![self.z(), x.clone()])), sides(&|side| Term::empty(side.ty)));
        let more = match element.is_var(var) {
            true => x.is_in(over).choose(&each.substitute(var, &x), &how.unit(term.ty)),
            false => Term::reduce(*how, var, over, &element.equals(&x), &placed),
        };
        let outside = !&element.is_in(of);
        let some = Term::over(Reduce::Any, var, over.is_closed().then_some(over)?, &outside);
        let none = !&some;
        let rest = match !outside.is_false() && !self.data.bears_out(|| self.data.holds(&none)) {
            true => Some(Term::reduce(*how, var, over, &outside, &absent)).filter(|rest| !self.reads(rest))?,
            false => how.unit(term.ty),
        };
        let more = self.local(&more)?;
        Some(self.accumulate(laws::REGROUPING, term, &more)?.with(how.op(), &rest))
    }

    /// For terms that read a few rows of a subset or a map, such as `colour[e.from] != colour[e.to]`.
    fn by_last_row(&mut self, term: &Term) -> Option<Term> {
        // The tests below compare positions, so the rows must be decided in their own order.
        let nest = Nest::of(term, &self.builder.result, &Term::everything(self.builder.dom))
            .filter(|_| self.builder.order.is_none())?;
        let (how, body, vars) = (nest.how, &nest.body, nest.vars());
        let mut rows = Vec::new();
        let blind = body.rewrite(&mut |term| match (&term.op, term.args.as_slice()) {
            (Op::In, [row, z]) | (Op::Apply, [z, row]) if *z == self.z() && row.only(&vars) => {
                if !rows.contains(row) {
                    rows.push(row.clone());
                }
                Some(Var::new("read", term.ty).term())
            }
            _ => None,
        });
        (!rows.is_empty() && !self.reads(&blind)).then_some(())?;
        // The tests ask for each row, even where the body would not have: `position(h) > 0 and z[hours[position(h) - 1]]`.
        let has_no_value = |row: &Term| {
            let total = |body, Loop { var, over, filter }: &Loop| Term::reduce(Reduce::Max, var, over, filter, &body);
            let all = nest.loops.iter().rev().fold(row.position(), total);
            all.is_closed() && self.data.value(&all).is_err_and(|error| !error.is_stopped())
        };
        if self.data.known && rows.iter().filter(|row| row.find(&|part| part.op == Op::Row).is_some()).any(has_no_value)
        {
            return None;
        }
        let whole = self.whole();
        let (body, now) =
            (body.substitute(&self.builder.result, &self.builder.extended(&whole)), self.builder.element.term());
        // One case for each read being the first that is the row now decided. Where that read is a
        // loop's own variable, the loop is not needed.
        let case = |(first, row): (usize, &Term)| {
            let test = |(i, other): (usize, &Term)| match i.cmp(&first) {
                Ordering::Less => other.position().lt(&now.position()),
                Ordering::Equal => other.equals(&now),
                Ordering::Greater => other.position().le(&now.position()),
            };
            let tests: Vec<_> = rows.iter().enumerate().map(test).collect();
            let innermost = Term::all(&tests).choose(&body, &how.unit(term.ty));
            nest.loops.iter().rev().fold(innermost, |body, Loop { var, over, filter }| match row.is_var(var) {
                true => now.is_in(over).and(filter).choose(&body, &how.unit(term.ty)).substitute(var, &now),
                false => Term::reduce(how, var, over, filter, &body),
            })
        };
        let more = rows.iter().enumerate().map(case).reduce(|a, b| a.with(how.op(), &b))?;
        self.builder.commutes = false;
        let reason = format!("The search remembers every row of `{}` that it has decided.", self.builder.result.name);
        let obstacle =
            Obstacle::new(Rule::Forgetting, reason, vec![(term.span, "ties too many rows to each other".to_owned())]);
        self.obstacles.push(Obstacle { advice: self.builder.result.ty.is_set().then_some(IN_TURN), ..obstacle });
        self.accumulate(laws::REGROUPING, term, &more)
    }
}

//! Laws that each rewrite one operator, applied from the leaves up until none applies.
//!
//! Those on sets and on ranks are here, and the others in `aggregates`, `clocks` and `conditions`.

use super::Rewriter;
use super::aggregates::side_with_element;
use super::clocks::rounded;
use super::conditions::{hinge, indicator};
use crate::prover::laws::{self, Law};
use crate::spec::Shape;
use crate::term::{Memo, Op, Reduce, Term, Var};

/// No more steps are taken than this, so that a huge spec is not held up.
const MOST_STEPS: usize = 2000;

/// A term of the same value, and the law that says so.
pub(super) type Rewritten = Option<(Law, Term)>;

impl Rewriter<'_> {
    pub(super) fn by_laws(&mut self, term: &Term) -> Term {
        self.upwards(term, &mut Memo::default())
    }

    fn upwards(&mut self, term: &Term, memo: &mut Memo<Term>) -> Term {
        if term.args.is_empty() || term.is_closed() || self.fact.steps.len() > MOST_STEPS {
            return term.clone();
        }
        if let Some(known) = memo.get(term, ()) {
            return known.at(term.span);
        }
        let args: Vec<_> = term.args.iter().map(|arg| self.upwards(arg, memo)).collect();
        let built = if args == term.args { term.clone() } else { term.rebuild(args) };
        let by_data = || self.windows(&built).map(|(next, premise)| (laws::WINDOWS, next, vec![premise]));
        let normal = match self.one_step(&built).map(|(law, next)| (law, next, Vec::new())).or_else(by_data) {
            Some((law, next, premises)) => {
                let next = self.by(law, &built, next, premises);
                self.upwards(&next, memo)
            }
            None => built,
        };
        memo.keep(term, (), normal)
    }

    fn one_step(&self, term: &Term) -> Rewritten {
        if let Some(next) = indicator(term).or_else(|| hinge(term)) {
            return Some((laws::CASES, next));
        }
        if let Some(next) = rounded(term) {
            return Some((laws::REMAINDERS, next));
        }
        if !self.reads(term) {
            return None;
        }
        if matches!(term.op, Op::Reduce(..)) {
            return self.on_aggregate(term);
        }
        self.on_sets(term).or_else(|| self.on_order(term)).or_else(|| self.end_of_sequence(term))
    }

    fn on_sets(&self, term: &Term) -> Rewritten {
        let member = |set: &Term| set.ty.element().map(|ty| Var::new("x", ty));
        let is_rest = |set: &Term| set.args_of(Op::Diff).is_some_and(|[all, z]| all.is_closed() && *z == self.z());
        let next = match (&term.op, term.args.as_slice()) {
            (Op::In, [row, set]) if is_rest(set) => row.is_in(&set.args[0]).and(&!&row.is_in(&self.z())),
            (Op::In, [row, set])
                if let Some((over, test)) = self.built(set, row).filter(|(over, _)| over.ty.is_set()) =>
            {
                row.is_in(&over).and(&test)
            }
            (Op::In, [row, set]) if row.is_closed() => return Some((laws::ASKED, self.members_asked(row, set)?)),
            (Op::Subset, [part, set]) if part.is_closed() => {
                let var = member(part)?;
                return self.asked_members(Reduce::All, &var, part, &Term::bool(true), &var.term().is_in(set));
            }
            (Op::Size, [set])
                if is_rest(set)
                    || side_with_element(set).is_some()
                    || self.built(set, &member(set)?.term()).is_some() =>
            {
                Term::over(Reduce::Sum, &member(set)?, set, &Term::int(1))
            }
            (Op::Diff, [all, rest]) if is_rest(rest) && all.same(&rest.args[0]) => match self.shape {
                Shape::Subset(of) if of.same(all) => self.z(),
                _ => return None,
            },
            _ => return None,
        };
        Some((laws::RANGE, next))
    }

    /// Ranks are precedences, and what is not on one side of an element is that element or on its other side.
    fn on_order(&self, term: &Term) -> Rewritten {
        let orders_all = self.permuted().is_some_and(|of| of.op == Op::Everything);
        let is_side = |set: &Term| matches!(set.op, Op::Before | Op::After) && set.args[0] == self.z();
        let before = |rank: &Term| {
            Some(rank.args_of::<1>(Op::Size)?[0].clone()).filter(|set| set.op == Op::Before && is_side(set))
        };
        let next = match (&term.op, term.args.as_slice()) {
            (Op::Lt | Op::Le, [a, b]) if orders_all => {
                let (first, earlier) = (before(a)?.args[1].clone(), before(b)?);
                let is_same = Term::bool(term.op == Op::Le).and(&first.equals(&earlier.args[1]));
                is_same.or(&first.is_in(&earlier))
            }
            (Op::Not, [test]) if orders_all && test.op == Op::In && is_side(&test.args[1]) => {
                test.args[0].is_in(&Term::everything(test.args[1].ty.dom()?).minus(&test.args[1]))
            }
            (Op::Diff, [all, side]) if orders_all && is_side(side) => {
                if all.op != Op::Everything && all.args_of(Op::Members) != Some(&[self.z()]) {
                    return None;
                }
                let opposite = if side.op == Op::Before { Op::After } else { Op::Before };
                Term::raw(opposite, side.ty, side.args.clone()).union(&side.args[1].single())
            }
            (Op::Or, [same, test] | [test, same])
                if same.op == Op::Eq && test.op == Op::In && is_side(&test.args[1]) =>
            {
                let [row, side] = test.args_of(Op::In)?;
                let element = &side.args[1];
                if *same != row.equals(element) && *same != element.equals(row) {
                    return None;
                }
                row.is_in(&side.union(&element.single()))
            }
            _ => return None,
        };
        Some((laws::RANKS, next))
    }
}

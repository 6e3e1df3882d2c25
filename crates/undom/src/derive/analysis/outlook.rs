//! The best case: bounds, in the present state, on what a term will be at any goal to come.
//!
//! Filters ask whether a requirement can still hold, and bounds how low the cost can still be. Both
//! come from weakening the term, with each variable at the best value that it can yet reach.

use super::drift::{change, drifts};
use super::{potentials, steps};
use crate::data::Data;
use crate::derive::Derivation;
use crate::prover::{Direction, Fact, laws, weaken};
use crate::rules::Rule;
use crate::term::{Op, Reduce, Term, Type, Var};

/// A search holds fewer than 2^31 spaces, so steps below this add up to less than 2^62.
const SMALL_STEP: f64 = (1u64 << 31) as f64;

pub(in crate::derive) struct Outlook<'a> {
    pub derivation: &'a Derivation,
    pub data: &'a mut Data,
    /// The proof so far.
    pub fact: Fact,
}

/// A number at the goal, as its value now, plus a step for each move made, plus a last part.
pub(in crate::derive) struct Progression {
    pub now: Term,
    /// For each move, no more than what it adds.
    pub steps: Vec<Term>,
    /// A term in the state at the goal.
    pub last: Term,
}

impl<'a> Outlook<'a> {
    pub fn new(derivation: &'a Derivation, data: &'a mut Data, rule: Rule) -> Self {
        Outlook { derivation, data, fact: Fact::new(rule, "") }
    }

    /// The variables that some move changes.
    fn changing(&self) -> Vec<Var> {
        let theory = &self.derivation.theory;
        let changes = |&(number, var): &(usize, &Var)| theory.moves.iter().any(|m| !m.effects[number].is_var(var));
        theory.vars().iter().enumerate().filter(changes).map(|(_, var)| var.clone()).collect()
    }

    /// A bound on a term at the goal, which may still depend on the goal's value of `kept`.
    pub fn best_case(&mut self, term: &Term, direction: Direction, kept: Option<&Var>) -> Option<Term> {
        let mut unknown = self.changing();
        unknown.retain(|var| Some(var) != kept);
        // Bounds may add tables, whose ranges the weakening needs, so they are found first.
        let mut wanted = Vec::new();
        weaken(&self.derivation.ranges, term, direction, &unknown, &mut |var, direction| {
            wanted.push((var.clone(), direction));
            Some(var.term())
        });
        wanted.dedup();
        let found: Vec<_> = wanted.iter().map(|(var, direction)| self.variable(var, *direction)).collect();
        self.derivation.ranges.learn(self.data);
        weaken(&self.derivation.ranges, term, direction, &unknown, &mut |var, direction| {
            found[wanted.iter().position(|(v, d)| v == var && *d == direction)?].clone()
        })
    }

    fn variable(&mut self, var: &Var, direction: Direction) -> Option<Term> {
        let Derivation { theory, ranges, .. } = self.derivation;
        let number = theory.number(var)?;
        if let Some(premises) = drifts(theory, ranges, number, direction.flip()) {
            let verb = if direction == Direction::Down { "lowers" } else { "raises" };
            let span = theory.moves.first().map(|step| step.effects[number].span).unwrap_or_default();
            self.fact.step(laws::DRIFT, span, format!("no move {verb} `{}`", var.name), premises);
            return Some(var.term());
        }
        let fitting: &[Reduce] = match (var.ty, direction) {
            // Reals are left out: added in another order, they can differ in the last digit.
            (Type::Int, Direction::Down) => &[Reduce::Sum, Reduce::Min],
            (Type::Int, _) => &[Reduce::Sum, Reduce::Max],
            (Type::Bool, Direction::Up) => &[Reduce::Any],
            (Type::Set(_), Direction::Up) => &[Reduce::Union],
            _ => &[],
        };
        fitting.iter().find_map(|&how| {
            let effects = self.derivation.theory.moves.iter().map(|step| &step.effects[number]);
            let more = |next: &Term| match how {
                Reduce::Sum => change(ranges, next, var, direction.flip()),
                _ => next.increment(&how.op(), &how.unit(var.ty), var),
            };
            let more = effects.map(more).collect::<Option<Vec<_>>>()?;
            Some(var.term().with(how.op(), &steps::rest(self, &var.name, how, &more, direction)?))
        })
    }

    /// Takes out of a number the variables that it adds in, and that moves add to.
    pub fn progression(&self, number: &Term) -> Progression {
        let Derivation { theory, ranges, .. } = self.derivation;
        let zero = Term::number(0, number.ty);
        let mut parts = Progression { now: zero.clone(), steps: vec![zero; theory.moves.len()], last: number.clone() };
        for (i, var) in theory.vars().iter().enumerate().filter(|(_, var)| var.ty.is_number()) {
            let scaled = parts.last.affine(var).filter(|(scale, _)| scale.is_closed() && !scale.is(0.0));
            let Some((scale, rest)) = scaled.filter(|_| ranges.of(&var.term()).is_finite()) else { continue };
            let direction = match ranges.of(&scale) {
                range if range.least() >= 0.0 => Direction::Up,
                range if range.greatest() <= 0.0 => Direction::Down,
                _ => continue,
            };
            let changes = theory.moves.iter().map(|step| change(ranges, &step.effects[i], var, direction));
            let Some(changes) = changes.collect::<Option<Vec<_>>>() else { continue };
            let part = |term: &Term| &scale * &term.widen(number.ty);
            parts.now = &parts.now + &part(&var.term());
            parts.steps.iter_mut().zip(&changes).for_each(|(step, change)| *step = &*step + &part(change));
            parts.last = rest;
        }
        parts
    }

    /// Up to `most` lower bounds on a number at the goal. For reals they hold up to rounding.
    pub fn least(&mut self, name: &str, number: &Term, most: usize) -> Vec<Term> {
        let parts = self.progression(number);
        let mut rests = potentials::along_pool(self, name, &parts, most).unwrap_or_default();
        if rests.is_empty() {
            let rest = steps::rest(self, name, Reduce::Sum, &parts.steps, Direction::Down);
            let last = rest.as_ref().and_then(|_| self.best_case(&parts.last, Direction::Down, None));
            rests.extend(rest.zip(last).map(|(rest, last)| &rest + &last));
        }
        let mut bounds: Vec<_> = rests.iter().map(|rest| &parts.now + rest).collect();
        if bounds.is_empty() {
            bounds.extend(self.best_case(number, Direction::Down, None));
        }
        self.derivation.ranges.learn(self.data);
        bounds.retain(|bound| self.is_safe(bound) && bound.op != Op::Infinity(false));
        bounds.retain(|bound| !bound.is(f64::NEG_INFINITY));
        bounds
    }

    /// Whether a bound has a value wherever the search can get to. Nothing limits the cost of a walk so far, but modest
    /// steps take more arcs to bring it near an overflow than a search can hold.
    fn is_safe(&self, bound: &Term) -> bool {
        let Derivation { theory, ranges, route, .. } = self.derivation;
        let is_small = |term: &Term| ranges.is_total(term) && ranges.of(term).is_surely_modest();
        let is_walked = |[so_far, rest]: &[Term; 2]| {
            let step = ranges.of(&theory.steps[0]);
            so_far.is_var(theory.var(theory.cost()))
                && is_small(rest)
                && step.least().abs().max(step.greatest()) < SMALL_STEP
        };
        ranges.is_total(bound) || (route.is_some() && bound.args_of(Op::Add).is_some_and(is_walked))
    }
}

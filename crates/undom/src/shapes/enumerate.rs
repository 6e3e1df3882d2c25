//! Solves a spec by judging every candidate. It derives nothing, so it is the oracle of the tests.

use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::FxHashSet;

use super::{Candidate, Judgement};
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::spec::{Find, Move, Specification, StateVar, Unknown};
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Enumeration {
    pub best: Option<(Candidate, Value)>,
    pub tried: u64,
    pub feasible: u64,
    /// Whether every candidate was tried.
    pub complete: bool,
    #[cfg(test)]
    pub all: Vec<(Candidate, Value)>,
}

/// Judges each candidate that it is shown, and keeps the best.
pub(crate) struct Enumerator<'a> {
    spec: &'a Specification,
    pub eval: Evaluator<'a>,
    pub stop: &'a dyn Fn() -> bool,
    pub found: Enumeration,
    /// The spec's, and the values of those that come before the one at hand.
    finds: &'a [Find],
    chosen: Vec<Value>,
    /// Those of the best.
    later_costs: Vec<Value>,
}

/// A break with no error means that `stop` asked for it.
pub(crate) type Flow<T = ()> = ControlFlow<Option<Error>, T>;

/// Goes on unless this is an error.
pub(super) fn attempt<T>(result: Result<T>) -> Flow<T> {
    result.map_or_else(|error| Break(Some(error)), Continue)
}

pub(crate) fn enumerate(spec: &Specification, data: &Data, stop: &dyn Fn() -> bool) -> Result<Enumeration> {
    let found = Enumeration { complete: true, ..Enumeration::default() };
    let (finds, eval) = (&spec.unknown.finds(), Evaluator::new(data));
    let mut enumerator = Enumerator { spec, eval, stop, found, finds, chosen: Vec::new(), later_costs: Vec::new() };
    let flow = match &spec.unknown {
        Unknown::Moves { state, moves } => enumerator.runs(state, moves),
        _ => finds[0].shape.kind().enumerate(&mut enumerator),
    };
    enumerator.found.complete &= flow.is_continue();
    flow.break_value().flatten().filter(|error| !error.is_stopped()).map_or(Ok(enumerator.found), Err)
}

impl Enumerator<'_> {
    fn record(&mut self, judgement: Judgement, candidate: impl Fn() -> Candidate) -> Flow {
        self.found.feasible += u64::from(matches!(judgement, Judgement::Feasible(_)));
        if let Judgement::Feasible(cost) = judgement {
            let later = attempt(self.eval.later_costs(self.spec))?;
            #[cfg(test)]
            self.found.all.push((candidate(), cost.clone()));
            if self.is_best(&cost, &later) {
                (self.found.best, self.later_costs) = (Some((candidate(), cost)), later);
            }
        }
        self.found.tried += 1;
        if (self.stop)() { Break(None) } else { Continue(()) }
    }

    /// The first cost that differs from the best one's decides.
    fn is_best(&self, cost: &Value, later: &[Value]) -> bool {
        let Some((_, best)) = &self.found.best else { return true };
        let pairs = std::iter::once((cost, best)).chain(later.iter().zip(&self.later_costs));
        let senses = std::iter::once(self.spec.maximize).chain(self.spec.later_costs.iter().map(|own| own.maximize));
        let mut orders = pairs.map(|(own, best)| own.compare(best)).zip(senses);
        orders.find(|(order, _)| order.is_ne()).is_some_and(|(order, maximize)| order.is_gt() == maximize)
    }

    /// Takes one value of the result at hand, and judges it with every value of those after it.
    pub fn consider(&mut self, value: Value) -> Flow {
        let (finds, number) = (self.finds, self.chosen.len());
        if let Some(next) = finds.get(number + 1) {
            self.eval.bind(&finds[number].var, value.clone());
            self.chosen.push(value);
            next.shape.kind().enumerate(self)?;
            self.chosen.pop();
            return if (self.stop)() { Break(None) } else { Continue(()) };
        }
        let candidate = Candidate::of(self.chosen.iter().cloned().chain([value]).collect());
        let judgement = attempt(self.eval.judge(self.spec, &candidate))?;
        self.record(judgement, || candidate.clone())
    }

    /// Counts through all numbers of `length` digits.
    pub fn tuples(&mut self, length: usize, base: usize, value: impl Fn(&[usize]) -> Value) -> Flow {
        if base == 0 && length > 0 {
            return Continue(());
        }
        let mut digits = vec![0; length];
        loop {
            self.consider(value(&digits))?;
            let Some(place) = digits.iter().position(|&digit| digit + 1 < base) else { break };
            digits[..place].fill(0);
            digits[place] += 1;
        }
        Continue(())
    }

    /// Visits every state of a hand-written theory, each once.
    fn runs(&mut self, state: &[StateVar], moves: &[Move]) -> Flow {
        let first = attempt(state.iter().map(|state| self.eval.eval(&state.initial)).collect::<Result<Vec<_>>>())?;
        let mut seen = FxHashSet::from_iter([format!("{first:?}")]);
        let mut waiting = VecDeque::from([(first, Vec::new())]);
        while let Some((values, run)) = waiting.pop_front() {
            let restore = |eval: &mut Evaluator| {
                state.iter().zip(&values).for_each(|(state, value)| eval.bind(&state.var, value.clone()));
            };
            restore(&mut self.eval);
            let judgement = attempt(self.eval.appraise(self.spec))?;
            self.record(judgement, || Candidate::Moves(run.clone()))?;
            for (number, step) in moves.iter().enumerate() {
                let mut partial = vec![Vec::new()];
                while let Some(arguments) = partial.pop() {
                    restore(&mut self.eval);
                    step.params.iter().zip(&arguments).for_each(|((var, _), &x)| self.eval.bind(var, Value::Int(x)));
                    if let Some((_, over)) = step.params.get(arguments.len()) {
                        let over = attempt(self.eval.items(over))?;
                        partial.extend(over.iter().map(|&x| [&arguments[..], &[x]].concat()));
                    } else if attempt(self.eval.blocked(step))?.is_none() {
                        let next = attempt(self.eval.advance(state, step))?;
                        if seen.insert(format!("{next:?}")) {
                            waiting.push_back((next, [&run[..], &[(number, arguments)]].concat()));
                        }
                    }
                }
            }
        }
        Continue(())
    }
}

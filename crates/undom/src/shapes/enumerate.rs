//! Solves a spec by judging every candidate. It derives nothing, so it is the oracle of the tests.

use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::FxHashSet;

use super::{Candidate, Judgement};
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::spec::{Move, Specification, StateVar, Unknown};
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Enumeration {
    pub best: Option<(Candidate, Value)>,
    pub tried: u64,
    pub feasible: u64,
    /// Whether every candidate was tried.
    pub complete: bool,
}

/// Judges each candidate that it is shown, and keeps the best.
pub(crate) struct Enumerator<'a> {
    spec: &'a Specification,
    pub eval: Evaluator<'a>,
    pub stop: &'a dyn Fn() -> bool,
    pub found: Enumeration,
}

/// A break with no error means that `stop` asked for it.
pub(crate) type Flow<T = ()> = ControlFlow<Option<Error>, T>;

/// Goes on unless this is an error.
pub(super) fn attempt<T>(result: Result<T>) -> Flow<T> {
    result.map_or_else(|error| Break(Some(error)), Continue)
}

pub(crate) fn enumerate(spec: &Specification, data: &Data, stop: &dyn Fn() -> bool) -> Result<Enumeration> {
    let found = Enumeration { complete: true, ..Enumeration::default() };
    let mut enumerator = Enumerator { spec, eval: Evaluator::new(data), stop, found };
    let flow = match &spec.unknown {
        Unknown::Result { shape, .. } => shape.kind().enumerate(&mut enumerator),
        Unknown::Moves { state, moves } => enumerator.runs(state, moves),
    };
    enumerator.found.complete &= flow.is_continue();
    flow.break_value().flatten().filter(|error| !error.is_stopped()).map_or(Ok(enumerator.found), Err)
}

impl Enumerator<'_> {
    fn record(&mut self, judgement: Judgement, candidate: impl FnOnce() -> Candidate) -> Flow {
        let better = if self.spec.maximize { std::cmp::Ordering::Greater } else { std::cmp::Ordering::Less };
        self.found.feasible += u64::from(matches!(judgement, Judgement::Feasible(_)));
        if let Judgement::Feasible(cost) = judgement
            && self.found.best.as_ref().is_none_or(|(_, best)| cost.compare(best) == better)
        {
            self.found.best = Some((candidate(), cost));
        }
        self.found.tried += 1;
        if (self.stop)() { Break(None) } else { Continue(()) }
    }

    /// Judges one result.
    pub fn consider(&mut self, value: Value) -> Flow {
        let candidate = Candidate::Result(value);
        let judgement = attempt(self.eval.judge(self.spec, &candidate))?;
        self.record(judgement, || candidate)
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

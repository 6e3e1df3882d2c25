//! Solves a spec by judging every candidate. It derives nothing, so it is the oracle of the tests.

use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::FxHashSet;

use super::candidate::{Candidate, Judgement};
use super::value::UNMAPPED;
use super::{Evaluator, Value};
use crate::data::{Data, Edges};
use crate::diagnostic::{Error, Result};
use crate::spec::{Move, Shape, Specification, StateVar, Unknown};

/// Walks have no end, so they are tried up to this many edges for each node.
const WALK_EDGES_PER_NODE: usize = 2;

#[derive(Default)]
pub(crate) struct Enumeration {
    pub best: Option<(Candidate, Value)>,
    pub tried: u64,
    pub feasible: u64,
    /// Whether every candidate was tried.
    pub complete: bool,
}

struct Enumerator<'a> {
    spec: &'a Specification,
    eval: Evaluator<'a>,
    stop: &'a dyn Fn() -> bool,
    found: Enumeration,
}

/// A break with no error means that `stop` asked for it.
type Flow<T = ()> = ControlFlow<Option<Error>, T>;

fn attempt<T>(result: Result<T>) -> Flow<T> {
    result.map_or_else(|error| Break(Some(error)), Continue)
}

pub(crate) fn enumerate(spec: &Specification, data: &Data, stop: &dyn Fn() -> bool) -> Result<Enumeration> {
    let found = Enumeration { complete: true, ..Enumeration::default() };
    let mut enumerator = Enumerator { spec, eval: Evaluator::new(data), stop, found };
    let flow = match &spec.unknown {
        Unknown::Result { shape, .. } => enumerator.results(shape),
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

    fn consider(&mut self, value: Value) -> Flow {
        let candidate = Candidate::Result(value);
        let judgement = attempt(self.eval.judge(self.spec, &candidate))?;
        self.record(judgement, || candidate)
    }

    fn results(&mut self, shape: &Shape) -> Flow {
        match shape {
            Shape::Subset(of) => {
                let of = attempt(self.eval.items(of))?;
                self.tuples(of.len(), 2, |digits| {
                    Value::Set(of.iter().zip(digits).filter(|(_, digit)| **digit == 1).map(|(&x, _)| x).collect())
                })
            }
            Shape::Map { from, to } => {
                let size = self.eval.data.size(from.ty.dom().expect("rows"));
                let (from, to) = (attempt(self.eval.items(from))?, attempt(self.eval.items(to))?);
                self.tuples(from.len(), to.len(), |digits| {
                    let mut map = vec![UNMAPPED; size];
                    from.iter().zip(digits).for_each(|(&row, &digit)| map[row as usize] = to[digit]);
                    Value::Map(map.into())
                })
            }
            Shape::Permutation(of) | Shape::Sequence(of) => {
                let mut rows = attempt(self.eval.items(of))?.to_vec();
                self.orders(&mut rows, 0, matches!(shape, Shape::Sequence(_)))
            }
            Shape::Route { simple, graph, from, to } => {
                let (from, to) = (attempt(self.eval.word(from))?, attempt(self.eval.word(to))?);
                let graph = self.eval.data.edges(*graph);
                self.routes(graph, *simple, to as usize, &mut vec![from as usize], &mut Vec::new())
            }
        }
    }

    /// Counts through all numbers of `length` digits.
    fn tuples(&mut self, length: usize, base: usize, value: impl Fn(&[usize]) -> Value) -> Flow {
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

    fn orders(&mut self, rows: &mut [i64], placed: usize, partial: bool) -> Flow {
        if rows.len() > crate::limits::MAX_DEPTH {
            return Break(Some(Error::new("there are too many elements to try all their orders")));
        }
        if partial || placed == rows.len() {
            self.consider(Value::Seq(rows[..placed].into()))?;
        }
        for next in placed..rows.len() {
            rows.swap(placed, next);
            self.orders(rows, placed + 1, partial)?;
            rows.swap(placed, next);
        }
        Continue(())
    }

    fn routes(&mut self, graph: Edges, simple: bool, to: usize, nodes: &mut Vec<usize>, route: &mut Vec<i64>) -> Flow {
        let at = nodes[route.len()];
        if at == to {
            self.consider(Value::Seq(route[..].into()))?;
        } else if (self.stop)() {
            return Break(None);
        }
        for (edge, (tail, head)) in (0..).zip(graph.all()) {
            let (entry, next) = match (tail == at, head == at && !graph.directed) {
                (true, _) => (edge, head),
                (_, true) => (!edge, tail),
                _ => continue,
            };
            if simple && nodes.contains(&next) {
                continue;
            }
            if route.len() >= (WALK_EDGES_PER_NODE * graph.nodes).min(crate::limits::MAX_DEPTH) {
                self.found.complete = false;
                break;
            }
            nodes.push(next);
            route.push(entry);
            self.routes(graph, simple, to, nodes, route)?;
            nodes.pop();
            route.pop();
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

//! The exact value of a state, by memoised recursion on the plain evaluator. It takes any cost
//! expression, and uses no bound and no preference.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::program::{Program, Transition};
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::shapes::Judgement;
use crate::spec::{Move, Specification};
use crate::term::{Reduce, Term};
use crate::value::{Value, arithmetic};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct State(pub Rc<[Value]>);

impl Eq for State {}

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.iter().for_each(|value| match value {
            Value::Set(members) => members.hash(hasher),
            Value::Real(real) => (real + 0.0).to_bits().hash(hasher),
            other => other.word().hash(hasher),
        });
    }
}

/// The number of a move, and its arguments.
pub(super) type Choice = (usize, Vec<i64>);

/// What is known of a state once all after it is.
#[derive(Clone, Default)]
pub(super) struct Solved {
    /// `None` if no run leads to a base state.
    pub value: Option<Value>,
    /// The way on, unless this is a base state.
    pub best: Option<(Choice, State)>,
}

struct Frame {
    state: State,
    waiting: Vec<(Choice, State)>,
    /// The moves that lead back to this very state.
    idle: Vec<Choice>,
    solved: Solved,
}

pub(super) struct Recursion<'a> {
    program: &'a Program,
    runs: &'a Specification,
    moves: Vec<Move>,
    eval: Evaluator<'a>,
    /// `None` while a state is being solved.
    memo: FxHashMap<State, Option<Solved>>,
    /// The states that are solved, in the order in which they were.
    pub finished: Vec<State>,
    pub expanded: u64,
    /// Roughly the steps that the evaluator has taken.
    pub work: u64,
    /// The work that it takes to try each move once.
    efforts: Vec<u64>,
}

impl<'a> Recursion<'a> {
    pub fn new(program: &'a Program, runs: &'a Specification, moves: Vec<Move>) -> Self {
        let (eval, memo) = (Evaluator::new(&program.data), FxHashMap::default());
        let effort = |(step, own): (&Move, &Transition)| {
            step.terms().chain([&own.cost]).map(|term| program.data.work(term)).sum::<f64>() as u64 + 1
        };
        let efforts = moves.iter().zip(&program.transitions).map(effort).collect();
        Recursion { efforts, program, runs, moves, eval, memo, finished: Vec::new(), expanded: 0, work: 0 }
    }

    pub fn target(&mut self) -> Result<State> {
        let values = self.program.variables.iter().map(|variable| self.eval.eval(&variable.stored.initial));
        Ok(State(values.collect::<Result<_>>()?))
    }

    fn enter(&mut self, state: &State, choice: Option<&Choice>) {
        for (variable, value) in self.program.variables.iter().zip(state.0.iter()) {
            self.eval.bind(&variable.stored.var, value.clone());
        }
        if let Some((step, arguments)) = choice {
            let params = self.moves[*step].params.iter().zip(arguments);
            params.for_each(|((var, _), &argument)| self.eval.bind(var, Value::Int(argument)));
        }
    }

    /// A term on a state, and on the parameters of a choice.
    pub fn eval(&mut self, term: &Term, state: &State, choice: Option<&Choice>) -> Result<Value> {
        self.enter(state, choice);
        self.eval.eval(term)
    }

    pub fn base_cost(&mut self, state: &State) -> Result<Option<Value>> {
        self.enter(state, None);
        Ok(if let Judgement::Feasible(cost) = self.eval.appraise(self.runs)? { Some(cost) } else { None })
    }

    /// The moves that apply, in didp-yaml's order, and where each leads.
    pub fn successors(&mut self, state: &State) -> Result<Vec<(Choice, State)>> {
        self.enter(state, None);
        let mut found = Vec::new();
        for (number, step) in self.moves.iter().enumerate() {
            let mut partial = vec![Vec::new()];
            while let Some(arguments) = partial.pop() {
                self.work += self.efforts[number];
                step.params.iter().zip(&arguments).for_each(|((var, _), &x)| self.eval.bind(var, Value::Int(x)));
                if let Some((_, over)) = step.params.get(arguments.len()) {
                    partial.extend(self.eval.items(over)?.iter().rev().map(|&x| [&arguments[..], &[x]].concat()));
                } else if self.eval.blocked(step)?.is_none() {
                    let next = step.effects.iter().map(|effect| self.eval.eval(effect)).collect::<Result<_>>()?;
                    found.push(((number, arguments), State(next)));
                }
            }
        }
        Ok(found)
    }

    /// A state's value by way of one choice, given the value of the next state.
    pub fn through(&mut self, state: &State, choice: &Choice, rest: Value) -> Result<Value> {
        self.eval.bind(&self.program.rest, rest);
        self.eval(&self.program.transitions[choice.0].cost, state, Some(choice))
    }

    /// The states along a feasible run, from the target on.
    pub fn states(&mut self, run: &[Choice]) -> Result<Vec<State>> {
        let mut states = vec![self.target()?];
        for (i, choice) in run.iter().enumerate() {
            self.enter(&states[i], Some(choice));
            let effects = self.moves[choice.0].effects.iter().map(|effect| self.eval.eval(effect));
            states.push(State(effects.collect::<Result<_>>()?));
        }
        Ok(states)
    }

    /// The cost of a feasible run, from its end backwards. For reals, the order shows in the last digits.
    pub fn cost(&mut self, run: &[Choice]) -> Result<Value> {
        let states = self.states(run)?;
        let last = self.eval(&self.runs.cost, &states[run.len()], None)?;
        run.iter().zip(&states).rev().try_fold(last, |rest, (choice, state)| self.through(state, choice, rest))
    }

    pub fn known(&self, state: &State) -> Option<&Solved> {
        self.memo.get(state)?.as_ref()
    }

    /// The best run from a state that is solved.
    pub fn completion(&self, state: &State) -> Vec<Choice> {
        let best = |state: &State| self.known(state)?.best.as_ref();
        std::iter::successors(best(state), |(_, next)| best(next)).map(|(choice, _)| choice.clone()).collect()
    }

    /// Solves a state, unless `stop` says otherwise first. It is given the work done so far.
    pub fn solve(&mut self, state: &State, stop: &dyn Fn(u64) -> bool) -> Result<Option<Solved>> {
        let mut stack = Vec::new();
        let descended = self.descend(state, &mut stack, stop);
        stack.iter().for_each(|frame| drop(self.memo.remove(&frame.state)));
        descended.map(|()| self.known(state).cloned())
    }

    fn descend(&mut self, first: &State, stack: &mut Vec<Frame>, stop: &dyn Fn(u64) -> bool) -> Result<()> {
        if !self.memo.contains_key(first) {
            stack.push(self.open(first)?);
        }
        while let Some(frame) = stack.last_mut().filter(|_| !stop(self.work)) {
            let Some((choice, next)) = frame.waiting.last() else {
                self.check_idle(frame)?;
                let Frame { state, solved, .. } = stack.pop().expect("a frame");
                self.finished.push(state.clone());
                self.memo.insert(state, Some(solved));
                continue;
            };
            match self.memo.get(next) {
                None => {
                    let frame = self.open(&next.clone())?;
                    stack.push(frame);
                }
                Some(None) => return Err(self.cycle(choice)),
                Some(Some(solved)) => {
                    let rest = solved.value.clone();
                    let taken = frame.waiting.pop().expect("a move");
                    if let Some(rest) = rest {
                        let value = self.through(&frame.state, &taken.0, rest)?;
                        self.take(&mut frame.solved, value, taken)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn open(&mut self, state: &State) -> Result<Frame> {
        let value = self.base_cost(state)?;
        let moves = if value.is_none() { self.successors(state)? } else { Vec::new() };
        let (idle, waiting): (Vec<_>, _) = moves.into_iter().rev().partition(|(_, next)| next == state);
        self.expanded += u64::from(value.is_none());
        self.memo.insert(state.clone(), None);
        let idle = idle.into_iter().map(|(choice, _)| choice).collect();
        Ok(Frame { state: state.clone(), waiting, idle, solved: Solved { value, best: None } })
    }

    fn take(&self, solved: &mut Solved, value: Value, way: (Choice, State)) -> Result<()> {
        let (how, span) = (self.program.reduce, self.moves[way.0.0].span);
        let combined = solved.value.as_ref().map_or(Ok(value.clone()), |old| arithmetic(&how.op(), old, &value));
        let combined = Some(combined.map_err(|message| Error::at(span, message))?);
        if combined != solved.value && matches!(how, Reduce::Min | Reduce::Max) {
            solved.best = Some(way);
        }
        solved.value = combined;
        Ok(())
    }

    /// A move that changes nothing is harmless, as long as it does not change the value either.
    fn check_idle(&mut self, frame: &Frame) -> Result<()> {
        let Some(value) = &frame.solved.value else { return Ok(()) };
        for choice in &frame.idle {
            let again = self.through(&frame.state, choice, value.clone())?;
            if arithmetic(&self.program.reduce.op(), value, &again).as_ref() != Ok(value) {
                return Err(self.cycle(choice));
            }
        }
        Ok(())
    }

    fn cycle(&self, (step, _): &Choice) -> Error {
        Error::at(self.moves[*step].span, "this transition leads back to an earlier state, so the recursion has no end")
            .hint("cycles are allowed where every cost combines `cost` by the same one of +, *, max and min")
    }
}

//! Looks for counterexamples to a model's rules, among states whose value is known exactly.
//!
//! It takes runs from the target, one good and many at random, and solves their states from the end
//! backwards until that becomes too much work. Every state that this meets is reachable under the
//! forced transitions. A value is held against a rule only if it is right both with those and
//! without them, so a rule is never blamed for the fault of another.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::Model;
use super::recursion::{Choice, Recursion, State};
use super::solution::full_name;
use crate::Options;
use crate::diagnostic::{Result, Span};
use crate::number::Number;
use crate::shapes::Candidate;
use crate::spec::{Advice, Guide};
use crate::term::Reduce;
use crate::value::Value;

/// The runs that are followed, and the evaluator's steps along each. Counting work, and
/// not time, gives the same audit on every machine.
const RUNS: usize = 12;
const WORK: u64 = 3_000_000;
/// The most moves in a random run, and the most states that one state is compared with.
const LONGEST_RUN: usize = 20_000;
const MOST_PEERS: usize = 32;

pub(super) struct Refuter<'a> {
    model: &'a Model,
    options: &'a Options,
    started: Instant,
    open: Vec<Span>,
    /// With the forced transitions, and with no rule at all.
    forced: Recursion<'a>,
    free: Recursion<'a>,
    /// The states so far, by the variables that have no preference.
    peers: FxHashMap<State, Vec<State>>,
    examined: usize,
    seed: u64,
    /// The rule of no span is the preferences taken together.
    pub refuted: Vec<(Span, Vec<String>)>,
}

impl<'a> Refuter<'a> {
    pub fn new(model: &'a Model, open: Vec<Span>, options: &'a Options) -> Self {
        let is_forced = |span| model.program.transitions.iter().any(|own| own.forced == Some(span));
        let guides: Vec<_> = model.runs.guidance.iter().filter(|guide| is_forced(guide.span)).cloned().collect();
        let (forced, free, peers) = (model.recursion(&guides), model.recursion(&[]), FxHashMap::default());
        let started = Instant::now();
        Refuter { model, options, started, open, forced, free, peers, examined: 0, seed: 1, refuted: Vec::new() }
    }

    pub fn states(&self) -> usize {
        self.examined
    }

    pub fn is_refuted(&self, span: Span) -> bool {
        self.refuted.iter().any(|(own, _)| *own == span)
    }

    fn is_open(&self, span: Span) -> bool {
        self.open.contains(&span) && !self.is_refuted(span)
    }

    fn is_done(&self) -> bool {
        self.open.iter().all(|&span| self.is_refuted(span)) || self.options.must_stop(self.started)
    }

    /// An expression that fails, or a cycle, leaves a value unknown, and that is no evidence.
    pub fn search(&mut self) {
        let chooses = matches!(self.model.program.reduce, Reduce::Min | Reduce::Max);
        for run in 0..if chooses && self.model.runs.requires.len() == 1 { RUNS } else { 0 } {
            if self.is_done() {
                break;
            }
            let states = if run == 0 { self.good_run() } else { self.random_run() };
            let limit = self.forced.work + WORK;
            for state in states.iter().flatten().rev() {
                if !matches!(self.forced.solve(state, &|work| work > limit), Ok(Some(_))) {
                    break;
                }
            }
            let limit = self.free.work + 2 * WORK;
            while let Some(state) = self.forced.finished.get(self.examined).cloned().filter(|_| !self.is_done()) {
                self.examined += 1;
                let _ = self.free.solve(&state, &|work| work > limit);
                let _ = (self.try_bounds(&state), self.try_preferences(&state), self.try_moves(&state));
            }
        }
    }

    fn good_run(&mut self) -> Result<Vec<State>> {
        let options = Options { widths: (None, Some(256)), observer: None, ..self.options.clone() };
        let options = Options { method: Some(crate::options::Method::Search(undom_search::Schema::Beam)), ..options };
        let found = self.model.spec.as_ref().map(|spec| self.model.search(spec, &options)).transpose()?;
        match found.and_then(|answer| answer.candidate) {
            Some(Candidate::Moves(run)) => self.forced.states(&run),
            _ => self.forced.states(&[]),
        }
    }

    fn random(&mut self, below: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) as usize % below
    }

    /// Each run favours some transitions greatly, so that runs end in very different states.
    fn random_run(&mut self) -> Result<Vec<State>> {
        let weights: Vec<_> = (0..self.model.moves().len()).map(|_| 1 << (5 * self.random(4))).collect();
        let (mut states, limit) = (vec![self.forced.target()?], self.forced.work + WORK);
        while states.len() < LONGEST_RUN && self.forced.work < limit {
            let mut successors = self.forced.successors(&states[states.len() - 1])?;
            let mut total = 0;
            let mut replaces = |(step, _): &Choice| {
                total += weights[*step];
                self.random(total) < weights[*step]
            };
            successors.retain(|(choice, _)| replaces(choice));
            let Some((_, next)) = successors.pop() else { break };
            states.push(next);
        }
        Ok(states)
    }

    /// Whether a value is better than another by more than rounding. `None` is no solution at all.
    fn beats(&self, a: Option<&Value>, b: Option<&Value>) -> bool {
        let (Some(a), Some(b)) = (a, b) else { return a.is_some() };
        let close = matches!(a, Value::Real(a) if (a - b.real()).abs() <= crate::numeric::rounding::leeway(*a));
        !close && if self.model.runs.maximize { a.compare(b).is_gt() } else { a.compare(b).is_lt() }
    }

    fn try_bounds(&mut self, state: &State) -> Result<()> {
        let Some(value) = self.forced.known(state).and_then(|solved| solved.value.clone()) else { return Ok(()) };
        for bound in &self.model.program.bounds {
            if !self.is_open(bound.span) {
                continue;
            }
            let claimed = self.forced.eval(bound, state, None)?;
            if self.beats(Some(&value), Some(&claimed)) {
                let lines = vec![
                    format!("in the state {}", self.describe(state)?),
                    format!("the bound is {}", Number::of(&claimed)),
                    format!("but {}", self.ending(Some(&value), &self.forced.completion(state))),
                ];
                self.refuted.push((bound.span, lines));
            }
        }
        Ok(())
    }

    fn try_preferences(&mut self, state: &State) -> Result<()> {
        let variables = &self.model.program.variables;
        if !variables.iter().filter_map(|variable| variable.preference).any(|(_, span)| self.is_open(span)) {
            return Ok(());
        }
        let key = variables.iter().zip(state.0.iter()).filter(|(variable, _)| variable.preference.is_none());
        let peers = self.peers.entry(State(key.map(|(_, value)| value.clone()).collect())).or_default();
        let others: Vec<_> = peers.iter().rev().take(MOST_PEERS).cloned().collect();
        peers.push(state.clone());
        others.iter().try_for_each(|other| self.try_pair(state, other).and(self.try_pair(other, state)))
    }

    fn try_pair(&mut self, preferred: &State, other: &State) -> Result<()> {
        let mut reasons = Vec::new();
        for (variable, (a, b)) in self.model.program.variables.iter().zip(preferred.0.iter().zip(other.0.iter())) {
            let Some((more, span)) = variable.preference.filter(|_| a != b) else { continue };
            let (lesser, greater) = if more == variable.is_complement() { (a, b) } else { (b, a) };
            let ordered = match (lesser, greater) {
                (Value::Set(lesser), Value::Set(greater)) => lesser.iter().all(|x| greater.binary_search(x).is_ok()),
                _ => lesser.compare(greater).is_le(),
            };
            if !ordered {
                return Ok(());
            }
            reasons.push(span);
        }
        let blamed = if let [only] = reasons[..] { only } else { Span::default() };
        let (Some(ours), Some(theirs)) = (self.free.known(preferred), self.forced.known(other)) else { return Ok(()) };
        if !self.is_refuted(blamed) && self.beats(theirs.value.as_ref(), ours.value.as_ref()) {
            let ours = self.ending(ours.value.as_ref(), &self.free.completion(preferred));
            let theirs = self.ending(theirs.value.as_ref(), &self.forced.completion(other));
            let lines = vec![
                format!("it prefers the state {}", self.describe(preferred)?),
                format!("from which at best {ours}"),
                format!("to the state {}", self.describe(other)?),
                format!("from which {theirs}"),
            ];
            self.refuted.push((blamed, lines));
        }
        Ok(())
    }

    /// The rules on moves are applied in turn. The one that takes away the last best move is at fault.
    fn try_moves(&mut self, state: &State) -> Result<()> {
        let guides = &self.model.runs.guidance;
        let Some(best) = self.free.known(state).filter(|solved| solved.best.is_some()) else { return Ok(()) };
        let (best, mut left) = (best.value.clone(), Vec::new());
        if !guides.iter().any(|guide| self.is_open(guide.span)) {
            return Ok(());
        }
        for (choice, next) in self.free.successors(state)? {
            if let Some(rest) = self.free.known(&next).and_then(|solved| solved.value.clone()) {
                left.push((self.free.through(state, &choice, rest)?, choice, next));
            }
        }
        left.sort_by(|a, b| if self.model.runs.maximize { b.0.compare(&a.0) } else { a.0.compare(&b.0) });
        for rule in guides.chunk_by(|a, b| a.span == b.span) {
            let Some(discarded) = left.first().cloned() else { break };
            let mut kept = 0;
            while kept < left.len() && !self.allows(guides, rule[0].span, state, &left[kept].1)? {
                kept += 1;
            }
            left.drain(..kept);
            if !self.beats(best.as_ref(), left.first().map(|(value, ..)| value)) {
                continue;
            }
            if self.is_open(rule[0].span) {
                let by = |(value, choice, next): &(Value, Choice, State)| {
                    self.ending(Some(value), &[vec![choice.clone()], self.free.completion(next)].concat())
                };
                let (discarded, remains) = (by(&discarded), left.first().map_or(self.ending(None, &[]), by));
                let place = format!("in the state {}", self.describe(state)?);
                let lines = vec![place, discarded, format!("but of what the rule leaves, at best {remains}")];
                self.refuted.push((rule[0].span, lines));
            }
            break;
        }
        Ok(())
    }

    /// Whether the rules up to the one at `last` all allow a choice.
    fn allows(&mut self, guides: &[Guide], last: Span, state: &State, choice: &Choice) -> Result<bool> {
        for guide in &guides[..guides.iter().rposition(|guide| guide.span == last).map_or(0, |end| end + 1)] {
            if let Advice::Guard { step, guard, .. } = &guide.advice
                && *step == choice.0
                && !self.free.eval(guard, state, Some(choice))?.is_true()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn describe(&mut self, state: &State) -> Result<String> {
        let mut parts = Vec::new();
        for variable in &self.model.program.variables {
            parts.push(match self.forced.eval(&variable.value, state, None)? {
                Value::Set(members) => format!("{}: {members:?}", variable.name),
                number => format!("{}: {}", variable.name, Number::of(&number)),
            });
        }
        Ok(format!("{{{}}}", parts.join(", ")))
    }

    fn ending(&self, value: Option<&Value>, run: &[Choice]) -> String {
        let names: Vec<_> = run.iter().map(|choice| full_name(self.model.moves(), choice)).collect();
        let cost = |value| format!("the completion [{}] has the cost {}", names.join(", "), Number::of(value));
        value.map_or("there is no completion".to_owned(), cost)
    }
}

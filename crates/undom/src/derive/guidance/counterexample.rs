//! Looks for a counterexample to a claim among the states that the moves reach, with no pruning.
//!
//! What it reports has been run by the plain evaluator. That a state has no better completion is
//! said only if all that follows the state has been seen.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::claims::Hearing;
use crate::diagnostic::Result;
use crate::eval::Evaluator;
use crate::number::Number;
use crate::prover::Direction;
use crate::smt::Claim;
use crate::term::{Term, Type, Var};
use crate::value::Value;

/// Counting work, and not time, gives the same counterexample on every machine.
const MOST_STATES: usize = 30_000;
const MOST_PAIRS: usize = 3_000_000;

/// A move by its number, with its arguments.
type Choice = (usize, Vec<i64>);
type Successor = (Choice, Vec<Value>);

#[derive(Default)]
struct State {
    values: Vec<Value>,
    depth: usize,
    /// The ways in. The first is how it was found.
    parents: Vec<(usize, Choice)>,
    /// The least whole cost that was found from here, and the next step towards it.
    best: Option<(Value, Option<(usize, Choice)>)>,
    /// Whether some state that follows it was not seen.
    open: bool,
}

struct Reached<'a> {
    hearing: &'a Hearing<'a>,
    states: Vec<State>,
}

/// The counterexample with the fewest moves that was found, in sentences.
pub(super) fn counterexample(hearing: &Hearing, claim: &Claim) -> Option<Vec<String>> {
    let mut reached = Reached { hearing, states: Vec::new() };
    let goals = reached.explore().ok()?;
    reached.complete(goals);
    let mut order: Vec<_> = (0..reached.states.len()).collect();
    order.sort_by_key(|&state| reached.states[state].depth);
    let term = match claim {
        Claim::Dominance(relation) => return reached.against_dominance(&order, relation),
        Claim::Filter(term) | Claim::Bound(term) | Claim::Law(term) => term,
    };
    order.into_iter().find_map(|state| {
        let own = &reached.states[state];
        let value = reached.at(&own.values).eval(term).ok()?;
        let verdict = match (claim, &own.best) {
            (Claim::Law(_), _) if !value.is_true() => "there the law fails".to_owned(),
            (Claim::Filter(_), Some(_)) if !value.is_true() => format!("there it fails, yet {}", reached.ending(state)),
            (Claim::Bound(_), Some((best, _))) if best.compare(&value).is_lt() => {
                format!("there the bound is {}, yet {}", reached.cost(&value), reached.ending(state))
            }
            _ => return None,
        };
        Some(vec![reached.describe(state), verdict])
    })
}

impl Reached<'_> {
    fn at(&self, values: &[Value]) -> Evaluator<'_> {
        let (mut evaluator, theory) = (Evaluator::new(self.hearing.data), &self.hearing.derivation.theory);
        theory.state.iter().zip(values).for_each(|(state, value)| evaluator.bind(&state.var, value.clone()));
        evaluator
    }

    /// The whole cost if the state is a goal, and the states after it.
    fn split(&self, values: &[Value]) -> Result<(Option<Value>, Vec<Successor>)> {
        let (theory, mut evaluator, mut next) = (&self.hearing.derivation.theory, self.at(values), Vec::new());
        let whole =
            evaluator.holds(&Term::all(&theory.goal))?.then(|| evaluator.eval(&theory.objective())).transpose()?;
        for (number, step) in theory.moves.iter().enumerate() {
            let mut partial = VecDeque::from([Vec::new()]);
            while let Some(arguments) = partial.pop_front() {
                step.params.iter().zip(&arguments).for_each(|((var, _), &x)| evaluator.bind(var, Value::Int(x)));
                match step.params.get(arguments.len()) {
                    Some((_, over)) => {
                        partial.extend(evaluator.items(over)?.iter().map(|&x| [&arguments[..], &[x]].concat()))
                    }
                    None if evaluator.blocked(step)?.is_some() => {}
                    None => {
                        let effects = step.effects.iter().map(|effect| evaluator.eval(effect));
                        next.push(((number, arguments), effects.collect::<Result<_>>()?));
                    }
                }
                if partial.len() + next.len() > MOST_STATES {
                    return Err(crate::diagnostic::Error::new("too many choices to try"));
                }
            }
        }
        Ok((whole, next))
    }

    /// Goes wide and deep by turns, so as to meet both short runs and whole solutions.
    fn explore(&mut self) -> Result<Vec<(Value, usize)>> {
        let first = self.hearing.derivation.theory.state.iter().map(|state| self.hearing.data.value(&state.initial));
        self.states.push(State { values: first.collect::<Result<_>>()?, open: true, ..State::default() });
        let mut numbers = FxHashMap::from_iter([(format!("{:?}", self.states[0].values), 0)]);
        let (mut waiting, mut goals) = (VecDeque::from([0]), Vec::new());
        for turn in 0..MOST_STATES {
            let wide = self.states.len() < MOST_STATES / 2 && turn % 8 != 7;
            let Some(state) = (if wide { waiting.pop_front() } else { waiting.pop_back() }) else { break };
            if self.states.len() > MOST_STATES || self.hearing.data.is_interrupted() {
                break;
            }
            let Ok((whole, next)) = self.split(&self.states[state].values) else { continue };
            goals.extend(whole.map(|whole| (whole, state)));
            self.states[state].open = false;
            for (choice, values) in next {
                let depth = self.states[state].depth + 1;
                let child = *numbers.entry(format!("{values:?}")).or_insert_with(|| {
                    waiting.push_back(self.states.len());
                    self.states.push(State { values, depth, open: true, ..State::default() });
                    self.states.len() - 1
                });
                self.states[child].parents.push((state, choice));
            }
        }
        Ok(goals)
    }

    /// Hands each goal's cost back to the states before it, the cheapest first; and what is unseen.
    fn complete(&mut self, mut goals: Vec<(Value, usize)>) {
        goals.sort_by(|a, b| a.0.compare(&b.0));
        for (whole, goal) in goals {
            let mut waiting = VecDeque::from([(goal, None)]);
            while let Some((state, next)) = waiting.pop_front() {
                let own = &mut self.states[state];
                if own.best.is_none() {
                    own.best = Some((whole.clone(), next));
                    waiting.extend(own.parents.iter().map(|(parent, choice)| (*parent, Some((state, choice.clone())))));
                }
            }
        }
        let mut open: Vec<_> = (0..self.states.len()).filter(|&state| self.states[state].open).collect();
        while let Some(state) = open.pop() {
            let parents: Vec<_> = self.states[state].parents.iter().map(|(parent, _)| *parent).collect();
            open.extend(parents.into_iter().filter(|&parent| !std::mem::replace(&mut self.states[parent].open, true)));
        }
    }

    fn against_dominance(&self, order: &[usize], relation: &[Option<Direction>]) -> Option<Vec<String>> {
        let at_most = |a: &Value, b: &Value| match a {
            Value::Set(members) => members.iter().all(|member| b.items().contains(member)),
            _ => a.compare(b).is_le(),
        };
        let related = |((a, b), direction): ((&Value, &Value), &Option<Direction>)| match direction {
            Some(Direction::Down) => at_most(a, b),
            Some(Direction::Up) => at_most(b, a),
            _ => true,
        };
        let refutes = |&[kept, lost]: &[usize; 2]| {
            let (kept, lost) = (&self.states[kept], &self.states[lost]);
            let better = |(theirs, _): &(Value, _)| kept.best.as_ref().is_none_or(|own| theirs.compare(&own.0).is_lt());
            !kept.open
                && lost.best.as_ref().is_some_and(better)
                && kept.values.iter().zip(&lost.values).zip(relation).all(related)
        };
        let (mut peers, mut pairs) = (FxHashMap::<String, Vec<usize>>::default(), 0);
        for &state in order {
            let same = self.states[state].values.iter().zip(relation).filter(|(_, way)| **way == Some(Direction::Same));
            let peers = peers.entry(format!("{:?}", same.collect::<Vec<_>>())).or_default();
            if let Some([kept, lost]) = peers.iter().flat_map(|&peer| [[peer, state], [state, peer]]).find(refutes) {
                let keeps = format!("it keeps this: {}; at best, {}", self.describe(kept), self.ending(kept));
                return Some(vec![keeps, format!("it discards this: {}; {}", self.describe(lost), self.ending(lost))]);
            }
            peers.push(state);
            pairs += peers.len();
            (pairs < MOST_PAIRS).then_some(())?;
        }
        None
    }
}

/// The states in the user's own words.
impl Reached<'_> {
    fn show(&self, ty: Type, value: &Value) -> String {
        let member = |x: &i64| ty.dom().map_or(x.to_string(), |dom| self.hearing.data.label(dom, *x).to_string());
        match value {
            Value::Bool(truth) => truth.to_string(),
            Value::Int(row) => member(row),
            Value::Set(rows) => format!("{{{}}}", rows.iter().map(member).collect::<Vec<_>>().join(", ")),
            Value::Seq(rows) | Value::Map(rows) => format!("{rows:?}"),
            number => Number::of(number).to_string(),
        }
    }

    fn cost(&self, cost: &Value) -> String {
        signed(cost, self.hearing.maximize)
    }

    /// Moves that follow `depth` others. A subset shows the rows that it takes, and a route its nodes.
    fn moves(&self, depth: usize, choices: &[&Choice]) -> String {
        let Hearing { derivation, data, result, .. } = self.hearing;
        let name = |(depth, (number, arguments)): (usize, &&Choice)| {
            let step = &derivation.theory.moves[*number];
            let mut values = step.params.iter().zip(arguments).map(|((var, _), &x)| self.show(var.ty, &Value::Int(x)));
            match (result.map(|result| result.ty), &derivation.route) {
                (None, _) if arguments.is_empty() => Some(step.name.clone()),
                (None, _) => Some(format!("{}({})", step.name, values.collect::<Vec<_>>().join(", "))),
                (_, Some(route)) => {
                    let head = data.get(route.arcs.head, arguments[0] as usize);
                    Some(self.show(Type::Row(route.arcs.graph.nodes), &head))
                }
                (Some(Type::Seq(_)), _) => values.next(),
                (Some(ty), _) => {
                    let row = derivation.order().map_or(Value::Int(depth as i64), |order| data.get(order, depth));
                    let row = self.show(ty, &row);
                    (*number == 0).then(|| values.next().map_or(row.clone(), |value| format!("{row} -> {value}")))
                }
            }
        };
        format!("[{}]", (depth..).zip(choices).filter_map(name).collect::<Vec<_>>().join(", "))
    }

    fn describe(&self, state: usize) -> String {
        let way_in = |&state: &usize| self.states[state].parents.first().filter(|_| state != 0);
        let mut run: Vec<_> =
            std::iter::successors(way_in(&state), |(from, _)| way_in(from)).map(|own| &own.1).collect();
        run.reverse();
        let (theory, values) = (&self.hearing.derivation.theory, &self.states[state].values);
        let equation = |(var, value): (&Var, &Value)| format!("{} = {}", var.name, self.show(var.ty, value));
        let mut parts: Vec<_> = theory.vars().iter().zip(values).take(theory.cost()).map(equation).collect();
        parts.push(match self.hearing.cost {
            Some((var, negated)) => format!("{} = {}", var.name, signed(&values[theory.cost()], *negated)),
            None => format!("the cost so far is {}", self.cost(&values[theory.cost()])),
        });
        let moves = self.moves(0, &run);
        let after = self.hearing.result.map_or(format!("after {moves}"), |z| format!("`{}` so far is {moves}", z.name));
        format!("{after}, where {}", parts.join(", "))
    }

    fn ending(&self, state: usize) -> String {
        let Some((whole, _)) = &self.states[state].best else { return "no solution goes on from there".to_owned() };
        let onwards = |state: usize| self.states[state].best.as_ref()?.1.as_ref();
        let run: Vec<_> = std::iter::successors(onwards(state), |(next, _)| onwards(*next)).map(|own| &own.1).collect();
        match self.moves(self.states[state].depth, &run).as_str() {
            "[]" => format!("it is a solution as it is, at cost {}", self.cost(whole)),
            moves => format!("going on with {moves} gives a solution at cost {}", self.cost(whole)),
        }
    }
}

fn signed(number: &Value, negated: bool) -> String {
    let text = Number::of(number).to_string();
    match text.strip_prefix('-') {
        _ if !negated || number.real() == 0.0 => text,
        Some(magnitude) => magnitude.to_owned(),
        None => format!("-{text}"),
    }
}

//! The ways in which a theory's moves make progress. They are read off the moves, so a
//! hand-written theory has them as a lifted one does.

use super::{Theory, Written};
use crate::data::Data;
use crate::prover::{Ranges, contradict};
use crate::spec::{Move, StateVar};
use crate::term::{Dom, Op, Reduce, Term, Type, Var};
use crate::value::Value;

/// Every two of them are compared, so more moves than this that use nothing up are not.
const MOST_IN_A_STREAK: usize = 12;

/// A set from which one move takes an element at a time, and to which no move adds.
#[derive(Clone, Debug)]
pub(crate) struct Pool {
    /// The number of the set among the variables.
    pub set: usize,
    pub dom: Dom,
    /// The number of the move, and its one parameter.
    pub taker: usize,
    pub element: Var,
    /// Whether every solution takes every element.
    pub exhaustive: bool,
    /// The variable that holds the element taken last.
    pub last: Option<usize>,
}

/// A counter that every move advances by one, from 0 to the number that the goal asks for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    pub counter: usize,
    pub end: usize,
}

/// Whether a set term is within `var`, and whether it is within `var - {x}`.
fn shrinks(term: &Term, var: &Var, x: Option<&Var>) -> (bool, bool) {
    let part = |i: usize| shrinks(&term.args[i], var, x);
    let is_x = |set: &Term| set.args_of(Op::Single).is_some_and(|[member]| member.var().is_some() && member.var() == x);
    match term.op {
        Op::Var(_) => (term.is_var(var), false),
        Op::Empty => (true, true),
        Op::Diff => (part(0).0, part(0).1 || (part(0).0 && is_x(&term.args[1]))),
        Op::Inter => (part(0).0 || part(1).0, part(0).1 || part(1).1),
        Op::If => (part(1).0 && part(2).0, part(1).1 && part(2).1),
        Op::Reduce(Reduce::Union, ref own) if term.args[2].args_of(Op::Single).is_some_and(|[x]| x.is_var(own)) => {
            part(0)
        }
        _ => (false, false),
    }
}

/// Whether a move takes one of its parameters out of a set.
fn takes(step: &Move, set: usize, var: &Var) -> bool {
    let taken = |(x, over): &(Var, Term)| shrinks(over, var, None).0 && shrinks(&step.effects[set], var, Some(x)).1;
    step.params.iter().any(taken)
}

fn whole(data: &Data, term: &Term) -> Option<i64> {
    if data.lacks(term) {
        // Any limit gives a finite depth, and without data no more is asked of it.
        return (term.is_closed() && Ranges::new(data).of(term).is_finite()).then_some(crate::limits::MAX_ROWS as i64);
    }
    match term.is_closed().then(|| data.value(term)) {
        Some(Ok(Value::Int(value))) => Some(value),
        _ => None,
    }
}

/// The value below which a move's guards keep a counter that starts at 0 and counts up by one.
fn limit(step: &Move, var: &Var, data: &Data) -> Option<i64> {
    step.guards.iter().flat_map(Term::conjuncts).find_map(|guard| match (&guard.op, guard.args.as_slice()) {
        (Op::Lt, [a, b]) if a.is_var(var) => whole(data, b),
        (Op::Le, [a, b]) if a.is_var(var) => whole(data, b)?.checked_add(1),
        _ => None,
    })
}

impl Written {
    /// A limit on the length of a run: each move must use up some set or counter, or else be one
    /// of those that cannot go on by themselves.
    pub fn depth(&self, data: &Data) -> Option<usize> {
        let mut open = vec![true; self.moves.len()];
        let mut depth = 0usize;
        for (number, StateVar { var, initial }) in self.state.iter().enumerate() {
            let effects = || self.moves.iter().map(|step| &step.effects[number]);
            let rise = |effect: &Term| effect.increment(&Op::Add, initial, var)?.literal();
            let room: Vec<_> = match var.ty {
                Type::Set(_) if effects().all(|effect| shrinks(effect, var, None).0) => {
                    let size = data.size(var.ty.dom()?) as i64;
                    self.moves.iter().map(|step| takes(step, number, var).then_some(size)).collect()
                }
                Type::Int if effects().all(|effect| rise(effect).is_some_and(|rise| rise >= 0.0)) => {
                    let room = |step: &Move| limit(step, var, data)?.checked_sub(whole(data, initial)?);
                    self.moves
                        .iter()
                        .map(|step| room(step).filter(|_| rise(&step.effects[number]) >= Some(1.0)))
                        .collect()
                }
                _ => continue,
            };
            if open.iter().zip(&room).any(|(open, room)| *open && room.is_some()) {
                open.iter_mut().zip(&room).for_each(|(open, room)| *open &= room.is_none());
                depth = depth.checked_add(room.into_iter().flatten().max()?.max(0) as usize)?;
            }
        }
        let between =
            self.streak(self.moves.iter().zip(open).filter(|(_, open)| *open).map(|(step, _)| step).collect())?;
        depth.checked_add(1)?.checked_mul(between)?.checked_add(depth)
    }

    /// The most of these moves that can be made in a row, if no circle of them can.
    fn streak(&self, mut moves: Vec<&Move>) -> Option<usize> {
        let follows = |first: &Move, second: &Move| {
            let values: Vec<_> = self.state.iter().map(|state| state.var.clone()).zip(first.effects.clone()).collect();
            let general = second.guards.iter().filter(|guard| second.params.iter().all(|(x, _)| !guard.mentions(x)));
            let then: Vec<_> = general.map(|guard| guard.substitute_all(&values)).collect();
            !contradict(&first.params, &[then, first.guards.clone()].concat())
        };
        (moves.len() <= MOST_IN_A_STREAK && !moves.iter().any(|step| follows(step, step))).then_some(())?;
        let mut length = 0;
        while !moves.is_empty() {
            let before = moves.clone();
            moves.retain(|second| before.iter().any(|first| follows(first, second)));
            length += (moves.len() < before.len()).then_some(1)?;
        }
        Some(length)
    }
}

impl Theory {
    pub fn pool(&self) -> Option<Pool> {
        self.state.iter().enumerate().find_map(|(set, StateVar { var, .. })| {
            let dom = var.ty.dom().filter(|_| var.ty.is_set())?;
            let taker = self.moves.iter().position(|step| takes(step, set, var))?;
            let ([(element, _)], step) = (self.moves[taker].params.as_slice(), &self.moves[taker]) else {
                return None;
            };
            let alone = |number: usize| {
                let kept = |(i, step): (usize, &Move)| i == taker || step.effects[number].is_var(self.var(number));
                self.moves.iter().enumerate().all(kept)
            };
            let exact = step.effects[set] == var.term().minus(&element.term().single());
            let exhaustive = exact && self.goal.contains(&var.term().is_empty());
            let last = (0..self.cost()).find(|&number| step.effects[number].is_var(element) && alone(number));
            alone(set).then(|| Pool { set, dom, taker, element: element.clone(), exhaustive, last })
        })
    }

    /// The value that the goal asks of a counter.
    pub fn end_of(&self, counter: &Var) -> Option<Term> {
        self.goal.iter().find_map(|goal| match goal.args_of(Op::Eq)? {
            [a, b] | [b, a] if a.is_var(counter) && b.is_closed() => Some(b.clone()),
            _ => None,
        })
    }

    pub fn cursor(&self, data: &Data) -> Option<Cursor> {
        self.state.iter().enumerate().find_map(|(counter, StateVar { var, initial })| {
            let end = whole(data, &self.end_of(var)?)?;
            let advances = |step: &Move| {
                step.effects[counter].increment(&Op::Add, initial, var).is_some_and(|rise| rise.is(1.0))
                    && limit(step, var, data) == Some(end)
                    && (!data.is_symbolic()
                        || self.end_of(var).is_some_and(|end| step.guards.contains(&var.term().lt(&end))))
            };
            let counts = var.ty == Type::Int && initial.is(0.0) && self.moves.iter().all(advances);
            let end = usize::try_from(end).ok().filter(|&end| end <= crate::limits::MAX_ROWS)?;
            counts.then_some(Cursor { counter, end })
        })
    }
}

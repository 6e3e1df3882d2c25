//! Running values that behave as clocks, and the guards that set them deadlines.
//!
//! A value of which more is better, such as the room left, is a clock once it is negated.

use crate::prover::Direction;
use crate::term::{Op, Term, Type, Var};

/// A state variable, turned so that less is better.
#[derive(Clone)]
pub(in crate::derive) struct Clock {
    pub var: Var,
    /// The clock's own variable: `var`, or its negation.
    pub time: Var,
    negated: bool,
}

/// The greater of `time + delay` and `floor`. A part that is `None` plays no part.
#[derive(Clone)]
pub(in crate::derive) struct Tick {
    pub delay: Option<Term>,
    pub floor: Option<Term>,
}

/// That a tick stays at or below a limit, or strictly below it.
pub(in crate::derive) struct Deadline {
    pub tick: Tick,
    pub limit: Term,
    pub strict: bool,
    /// Whether [`Deadline::latest`] is right to the last digit.
    pub is_exact: bool,
}

impl Clock {
    pub fn new(var: &Var, better: Direction) -> Clock {
        Clock { var: var.clone(), time: Var::new(&var.name, var.ty), negated: better == Direction::Up }
    }

    /// A value of the variable, as a time.
    pub fn signed(&self, value: &Term) -> Term {
        if self.negated { -value } else { value.clone() }
    }

    /// The way that the variable goes as time passes.
    pub fn later(&self) -> Direction {
        if self.negated { Direction::Down } else { Direction::Up }
    }

    fn in_time(&self, term: &Term) -> Term {
        term.substitute(&self.var, &self.signed(&self.time.term()))
    }

    /// The variable's next value as a tick. For reals the delay is regrouped.
    pub fn tick(&self, next: &Term) -> Option<Tick> {
        self.form(&self.signed(&self.in_time(next)))
    }

    fn form(&self, term: &Term) -> Option<Tick> {
        if !term.mentions(&self.time) {
            return Some(Tick { delay: None, floor: Some(term.clone()) });
        }
        if let Some(delay) = term.increment(&Op::Add, term, &self.time) {
            return Some(Tick { delay: Some(delay), floor: None });
        }
        let both = |a: Option<Term>, b: Option<Term>| a.into_iter().chain(b).reduce(|a, b| a.max(&b));
        let shifted =
            |tick: Tick, by: &Term| Tick { delay: tick.delay.map(|d| &d + by), floor: tick.floor.map(|f| &f + by) };
        match (&term.op, term.args.as_slice()) {
            (Op::Max, [a, b]) => {
                let (a, b) = (self.form(a)?, self.form(b)?);
                Some(Tick { delay: both(a.delay, b.delay), floor: both(a.floor, b.floor) })
            }
            (Op::Add, [a, b] | [b, a]) if !b.mentions(&self.time) => Some(shifted(self.form(a)?, b)),
            (Op::Sub, [a, b]) if !b.mentions(&self.time) => Some(shifted(self.form(a)?, &-b)),
            (Op::Sub, [a, b]) if !a.mentions(&self.time) && matches!(b.op, Op::Min | Op::Sub) => {
                Some(shifted(self.form(&-b)?, a))
            }
            _ => None,
        }
    }

    /// A condition that mentions the variable, as a deadline.
    pub fn deadline(&self, condition: &Term) -> Option<Deadline> {
        let is_bare = condition.args.iter().any(|side| side.is_var(&self.var));
        let condition = self.in_time(condition);
        let (Op::Le | Op::Lt, [a, b]) = (&condition.op, condition.args.as_slice()) else { return None };
        let (late, limit) =
            if b.mentions(&self.time) { (a - b, Term::number(0, a.ty)) } else { (a.clone(), b.clone()) };
        let tick = self.form(&late).filter(|tick| tick.delay.is_some() && a.ty == self.var.ty)?;
        let is_exact = a.ty == Type::Int || is_bare || tick.delay.as_ref().is_some_and(|delay| delay.is(0.0));
        Some(match (condition.op == Op::Lt, a.ty) {
            (true, Type::Int) => Deadline { tick, limit: &limit - &Term::int(1), strict: false, is_exact },
            (strict, _) => Deadline { tick, limit, strict, is_exact },
        })
    }
}

impl Deadline {
    /// The latest time that meets it, if any does.
    pub fn latest(&self) -> Term {
        self.tick.delay.as_ref().map_or(self.limit.clone(), |delay| &self.limit - delay)
    }

    /// Whether any time meets it.
    pub fn is_possible(&self) -> Term {
        let below = |floor: &Term| if self.strict { floor.lt(&self.limit) } else { floor.le(&self.limit) };
        self.tick.floor.as_ref().map_or(Term::bool(true), below)
    }
}

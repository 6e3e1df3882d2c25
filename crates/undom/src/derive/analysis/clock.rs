//! Running values that behave as clocks, and the guards that set them deadlines.
//!
//! A value of which more is better, such as the room left, is a clock once it is negated.

use crate::prover::Direction;
use crate::term::{Op, Reduce, Term, Type, Var};

/// A state variable, turned so that less is better.
#[derive(Clone)]
pub(in crate::derive) struct Clock {
    pub var: Var,
    /// The clock's own variable: `var`, or its negation.
    pub time: Var,
    negated: bool,
    /// Whether a tick may be earlier than its term, and so a deadline weaker than its condition.
    is_loose: bool,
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
        Clock { var: var.clone(), time: Var::new(&var.name, var.ty), negated: better == Direction::Up, is_loose: false }
    }

    /// The same clock, for a rule that needs only what a time is at least. It leaves out the waits that have no form.
    pub fn at_least(self) -> Clock {
        Clock { is_loose: true, ..self }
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
                let (a, b) = match (self.form(a), self.form(b)) {
                    (Some(only), None) | (None, Some(only)) if self.is_loose => return Some(only),
                    (a, b) => (a?, b?),
                };
                Some(Tick { delay: both(a.delay, b.delay), floor: both(a.floor, b.floor) })
            }
            (Op::Add, [a, b] | [b, a]) if !b.mentions(&self.time) => Some(shifted(self.form(a)?, b)),
            (Op::Sub, [a, b]) if !b.mentions(&self.time) => Some(shifted(self.form(a)?, &-b)),
            (Op::Sub, [a, b]) if !a.mentions(&self.time) && matches!(b.op, Op::Min | Op::Sub) => {
                Some(shifted(self.form(&-b)?, a))
            }
            (Op::Reduce(Reduce::Min, row), [over, filter, body]) if self.is_loose && over.is_closed() => {
                let Tick { delay, floor } = self.form(body)?;
                let tests = self.untimed(&filter.conjuncts());
                let least = |part: Term| {
                    if part.mentions(row) { Term::reduce(Reduce::Min, row, over, &tests, &part) } else { part }
                };
                Some(Tick { delay: delay.map(least), floor: floor.map(least) })
            }
            _ => None,
        }
    }

    /// Those of the tests that do not read the time.
    fn untimed(&self, tests: &[Term]) -> Term {
        Term::all(tests.iter().filter(|test| !test.mentions(&self.time) && !test.mentions(&self.var)))
    }

    /// What follows if some row's deadline is met, or if a least over those rows is finite: the latest of them is met.
    fn latest_of_rows(&self, condition: &Term) -> Option<Term> {
        let (row, over, tests) = match (&condition.op, condition.args.as_slice()) {
            (Op::Reduce(Reduce::Any, row), [over, filter, body]) => (row, over, filter.and(body).conjuncts()),
            (Op::Lt, [least, _]) if let Op::Reduce(Reduce::Min, row) = &least.op => {
                (row, &least.args[0], least.args[1].conjuncts())
            }
            _ => return None,
        };
        tests.iter().filter(|_| over.is_closed()).find_map(|test| {
            let [time, limit] = test.args_of(Op::Le).or(test.args_of(Op::Lt))?;
            let is_deadline = time.mentions(&self.var) && !time.mentions(row) && !limit.mentions(&self.var);
            is_deadline
                .then(|| time.le(&Term::reduce(Reduce::Max, row, over, &self.untimed(&tests), limit).at(limit.span)))
        })
    }

    /// A condition that mentions the variable, as a deadline.
    pub fn deadline(&self, condition: &Term) -> Option<Deadline> {
        if let Some(latest) = self.is_loose.then(|| self.latest_of_rows(condition)).flatten() {
            return self.deadline(&latest);
        }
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

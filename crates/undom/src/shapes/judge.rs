//! Judges a candidate against the spec: is it feasible, and what does it cost?

use crate::diagnostic::{Error, Result, Span};
use crate::eval::Evaluator;
use crate::rounding;
use crate::spec::{Find, Move, Specification, StateVar, Unknown};
use crate::term::{Term, Type};
use crate::value::Value;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Candidate {
    /// The value of the `find`.
    Result(Value),
    /// That of each, where there are several.
    Several(Vec<Value>),
    /// Each move of a hand-written theory, by number, with its arguments.
    Moves(Vec<(usize, Vec<i64>)>),
}

impl Candidate {
    /// That of one `find` or more.
    pub fn of(mut values: Vec<Value>) -> Candidate {
        if values.len() == 1 { Candidate::Result(values.remove(0)) } else { Candidate::Several(values) }
    }

    /// The value of each `find`.
    pub fn values(&self) -> &[Value] {
        match self {
            Candidate::Result(value) => std::slice::from_ref(value),
            Candidate::Several(values) => values,
            Candidate::Moves(_) => &[],
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Judgement {
    Feasible(Value),
    /// What does not hold, and where the spec asks for it.
    Infeasible(Span, &'static str),
}

const UNMET: &str = "this does not hold";

impl Evaluator<'_> {
    /// Leaves the result, or the last state, bound.
    pub fn judge(&mut self, spec: &Specification, candidate: &Candidate) -> Result<Judgement> {
        let flaw = match (&spec.unknown, candidate) {
            (Unknown::Result { var, shape, span }, Candidate::Result(value)) => {
                self.bind(var, value.clone());
                shape.kind().flaw(self, value.items())?.map(|flaw| (*span, flaw))
            }
            (Unknown::Several(finds), Candidate::Several(values)) => self.first_flaw(finds, values)?,
            (Unknown::Moves { state, moves }, Candidate::Moves(run)) => self.replay(state, moves, run)?,
            _ => unreachable!("a candidate is made for its spec"),
        };
        match flaw {
            Some((span, flaw)) => Ok(Judgement::Infeasible(span, flaw)),
            None => self.appraise(spec),
        }
    }

    fn first_flaw(&mut self, finds: &[Find], values: &[Value]) -> Result<Option<(Span, &'static str)>> {
        for (Find { var, shape, span }, value) in finds.iter().zip(values) {
            self.bind(var, value.clone());
            if let Some(flaw) = shape.kind().flaw(self, value.items())? {
                return Ok(Some((*span, flaw)));
            }
        }
        Ok(None)
    }

    /// The costs after the first, of what has just been judged.
    pub fn later_costs(&mut self, spec: &Specification) -> Result<Vec<Value>> {
        spec.later_costs.iter().map(|own| self.eval(&own.cost)).collect()
    }

    /// Judges the result or the state that is bound.
    pub fn appraise(&mut self, spec: &Specification) -> Result<Judgement> {
        for condition in spec.requires.iter().flat_map(Term::conjuncts) {
            if !self.holds(&condition)? {
                let span = condition.blamed();
                return Ok(Judgement::Infeasible(span, UNMET));
            }
        }
        if let Unknown::Result { var, .. } = &spec.unknown {
            self.may_regroup = matches!(var.ty, Type::Seq(_)) && !rounding::amplifies_sums(&spec.cost, var);
        }
        let cost = self.eval(&spec.cost);
        self.may_regroup = false;
        cost.map(Judgement::Feasible)
    }

    fn replay(
        &mut self,
        state: &[StateVar],
        moves: &[Move],
        run: &[(usize, Vec<i64>)],
    ) -> Result<Option<(Span, &'static str)>> {
        self.start(state)?;
        for (number, arguments) in run {
            let step = &moves[*number];
            for ((var, over), &argument) in step.params.iter().zip(arguments) {
                self.bind(var, Value::Int(argument));
                if !self.holds(&var.term().is_in(over))? {
                    return Ok(Some((over.span, "an argument of the move is not from this set")));
                }
            }
            if let Some(guard) = self.blocked(step)? {
                return Ok(Some((guard, UNMET)));
            }
            self.advance(state, step)?;
        }
        Ok(None)
    }

    pub fn start(&mut self, state: &[StateVar]) -> Result<()> {
        state.iter().try_for_each(|StateVar { var, initial }| {
            let value = self.eval(initial)?;
            self.bind(var, value);
            Ok::<_, Error>(())
        })
    }

    /// The first guard of a move that fails.
    pub fn blocked(&mut self, step: &Move) -> Result<Option<Span>> {
        for guard in &step.guards {
            if !self.holds(guard)? {
                return Ok(Some(guard.span));
            }
        }
        Ok(None)
    }

    /// Binds, and returns, the state after a move.
    pub fn advance(&mut self, state: &[StateVar], step: &Move) -> Result<Vec<Value>> {
        let next = step.effects.iter().map(|effect| self.eval(effect)).collect::<Result<Vec<_>>>()?;
        state.iter().zip(&next).for_each(|(state, value)| self.bind(&state.var, value.clone()));
        Ok(next)
    }
}

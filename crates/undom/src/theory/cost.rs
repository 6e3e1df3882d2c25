//! Finds the cost so far: the paper's compositional cost, c(y ⊕ e) = c(y) + c(e).
//!
//! A variable that the moves only add to, and that the cost adds in, becomes part of it. So does one
//! that they only raise to a maximum, when the cost is that maximum. The rest is paid at the goal.

use super::{Theory, Written};
use crate::data::Data;
use crate::prover::{Fact, laws};
use crate::rules::Rule;
use crate::spec::StateVar;
use crate::term::{Op, Term, Var};

/// The cost as a first value, a step for each move, and what is left for the goal.
struct Split {
    first: Term,
    steps: Vec<Term>,
    last: Term,
    taken: Vec<Var>,
}

impl Written {
    pub fn compose(&self, depth: Option<usize>, data: &Data, facts: &mut Vec<Fact>) -> Theory {
        let cost = if self.maximize { -&self.cost } else { self.cost.clone() }.at(self.cost.span);
        let (by_sum, by_max) = (self.sums(&cost), self.maxima(&cost));
        let (combine, Split { first, steps, last, taken }) = match by_sum.taken.is_empty() {
            true if !by_max.taken.is_empty() => (Op::Max, by_max),
            _ => (Op::Add, by_sum),
        };
        let (mut state, mut moves) = (self.state.clone(), self.moves.clone());
        let free = |name: &&str| state.iter().all(|state| *state.var.name != **name);
        let var = Var::new(["cost", "cost_so_far"].into_iter().find(free).unwrap_or("the_cost"), cost.ty);
        for (step, term) in moves.iter_mut().zip(&steps) {
            step.effects.push(var.term().with(combine.clone(), term).at(term.span.or(cost.span)));
        }
        state.push(StateVar { var, initial: first });
        if !taken.is_empty() {
            let names: Vec<_> = taken.iter().map(|var| format!("`{}`", var.name)).collect();
            let statement = format!("The cost so far takes the place of {}.", names.join(" and "));
            let each: Vec<_> = steps.iter().map(|step| data.signature.brief(step)).collect();
            let verb = if combine == Op::Add { "adds" } else { "raises it to" };
            let conclusion = format!("a move {verb} {}", each.join(", or "));
            facts.push(Fact::new(Rule::Lifting, statement).by(laws::COMPOSITION, cost.span, conclusion, vec![]));
        }
        let no_costlier = match taken.as_slice() {
            [only] if cost.affine(only).is_some_and(|(scale, _)| scale.literal().is_some()) => {
                let less = cost.affine(only).and_then(|(scale, _)| scale.literal()) < Some(0.0);
                format!("no {} {}", if less { "less" } else { "more" }, only.name)
            }
            [] => String::new(),
            _ => format!("no {} so far", if self.maximize { "less gain" } else { "more cost" }),
        };
        let goal = self.goal.clone();
        let mut theory = Theory { state, moves, goal, combine, steps, last, depth, revisits: false, no_costlier };
        theory.tidy();
        theory
    }

    /// A number on the state at the end of a run of the one move, as what each move adds to it, and the rest.
    pub fn by_steps(&self, number: &Term) -> (Term, Term) {
        let Split { first, mut steps, last, .. } = self.sums(number);
        (steps.remove(0), &first + &last)
    }

    fn whole(&self, cost: &Term, unit: Term) -> Split {
        Split { steps: vec![unit.clone(); self.moves.len()], first: unit, last: cost.clone(), taken: Vec::new() }
    }

    fn increments(&self, number: usize, op: &Op, unit: &Term) -> Option<Vec<Term>> {
        let var = &self.state[number].var;
        let of = |effect: &Term| Some(effect.increment(op, unit, var)?.at(effect.span));
        self.moves.iter().map(|step| of(&step.effects[number])).collect()
    }

    fn sums(&self, cost: &Term) -> Split {
        let mut split = self.whole(cost, Term::number(0, cost.ty));
        for (number, StateVar { var, initial }) in self.state.iter().enumerate() {
            let scaled = split.last.affine(var).filter(|(scale, _)| scale.is_closed() && !scale.is(0.0));
            // An infinity, which only an aggregate or a literal brings in, does not cancel or scale.
            let infinite = |term: &Term| term.literal().is_some_and(f64::is_infinite);
            if let Some((scale, rest)) = scaled.filter(|_| var.ty.is_number() && initial.find(&infinite).is_none())
                && let Some(increments) = self.increments(number, &Op::Add, initial)
            {
                let part = |term: &Term| (&scale * &term.widen(cost.ty)).at(term.span);
                split.first = &split.first + &part(initial);
                split.steps.iter_mut().zip(&increments).for_each(|(step, more)| *step = &*step + &part(more));
                split.last = rest;
                split.taken.push(var.clone());
            }
        }
        split
    }

    fn maxima(&self, cost: &Term) -> Split {
        let bottom = Term::infinity(false, cost.ty);
        let mut split = Split { last: bottom.clone(), ..self.whole(cost, bottom) };
        for operand in cost.operands(&Op::Max) {
            let negated = operand.op == Op::Neg;
            let var = if negated { &operand.args[0] } else { &operand }.var();
            let number = var.and_then(|var| self.state.iter().position(|state| state.var == *var));
            let (op, unit) = (if negated { Op::Min } else { Op::Max }, Term::infinity(negated, cost.ty));
            let Some((number, increments)) = number.and_then(|n| Some((n, self.increments(n, &op, &unit)?))) else {
                split.last = split.last.max(&operand);
                continue;
            };
            let part = |term: &Term| if negated { -term } else { term.clone() };
            split.first = split.first.max(&part(&self.state[number].initial));
            split.steps.iter_mut().zip(&increments).for_each(|(step, more)| *step = step.max(&part(more)));
            split.taken.push(self.state[number].var.clone());
        }
        split
    }
}

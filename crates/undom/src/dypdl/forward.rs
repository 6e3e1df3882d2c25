//! A dynamic program, which defines a state's value from those after it, as a spec, which runs forwards.
//!
//! The two agree when every transition combines `cost` with its own term by one operator that is
//! associative and keeps order. A running total then takes the place of the recursion.

use super::program::Program;
use super::rules;
use crate::diagnostic::{Result, Span};
use crate::prover::{Ranges, Sign, can_fail, contradict};
use crate::spec::{Advice, Guide, Move, Specification, StateVar, Trust, Unknown};
use crate::term::{Op, Reduce, Term, Type, Var};

/// Where a move's preconditions lie among its guards.
pub(super) type Preconditions = std::ops::Range<usize>;

/// The runs of a program. Its `cost` is only that of the base state, and its guidance is on moves alone.
pub(super) fn runs(program: &Program) -> Result<Specification> {
    let state = program.state();
    let bases: Vec<_> = program.bases.iter().map(|(condition, _)| ending(program, &state, condition)).collect();
    let at_first: Vec<_> = state.iter().map(|state| (state.var.clone(), state.initial.clone())).collect();
    let mut broken = Vec::new();
    for constraint in &program.constraints {
        if !program.data.value(&constraint.substitute_all(&at_first))?.is_true() {
            broken.push(Term::bool(false).at(constraint.span));
            break;
        }
    }
    let mut forced = program.transitions.iter().filter(|transition| transition.forced.is_some());
    let safe = forced.all(|transition| !transition.step.guards.iter().any(can_fail));
    let (mut moves, mut places) = (Vec::new(), Vec::new());
    for Move { name, params, guards: own, effects, span } in program.transitions.iter().map(|own| own.step.clone()) {
        // No transition leaves a base state. Many say so themselves, before anything can go wrong.
        let known: Vec<_> = own.iter().take_while(|guard| safe && !can_fail(guard)).cloned().collect();
        let mut guards = broken.clone();
        for (base, unfinished) in &bases {
            if !contradict(&params, &[&known[..], std::slice::from_ref(base)].concat()) {
                guards.extend(unfinished.conjuncts());
            }
        }
        let first = guards.len();
        let own: Vec<_> = own.into_iter().filter(|guard| !guards.contains(guard)).collect();
        guards.extend(own);
        places.push(first..guards.len());
        let next: Vec<_> = state.iter().map(|state| state.var.clone()).zip(effects.iter().cloned()).collect();
        let after = |constraint: &Term| Some(constraint.substitute_all(&next)).filter(|after| after != constraint);
        guards.extend(program.constraints.iter().filter_map(after));
        moves.push(Move { name, params, guards, effects, span });
    }
    let goal = balanced(bases.into_iter().map(|(base, _)| base).collect(), &Op::Or);
    Ok(Specification {
        later_costs: Vec::new(),
        truths: Vec::new(),
        stated: Vec::new(),
        source: program.source.clone(),
        signature: program.data.signature.clone(),
        givens: Vec::new(),
        unknown: Unknown::Moves { state, moves },
        requires: broken.into_iter().chain([goal]).collect(),
        cost: base_cost(program),
        maximize: program.reduce == Reduce::Max,
        guidance: rules::on_moves(program, &places),
    })
}

/// A base case, and its negation. One that ends a count is met exactly, and never passed.
fn ending(program: &Program, state: &[StateVar], base: &Term) -> (Term, Term) {
    let counted = state.iter().enumerate().find_map(|(number, StateVar { var, initial })| {
        let end = match (&base.op, base.args.as_slice()) {
            (Op::Eq, [own, end]) | (Op::Le, [end, own]) if own.is_var(var) && var.ty == Type::Int => end,
            _ => return None,
        };
        let rise = |step: &Move| step.effects[number].increment(&Op::Add, initial, var)?.literal();
        let by_ones = program.transitions.iter().all(|own| matches!(rise(&own.step), Some(0.0 | 1.0)));
        (by_ones && initial.literal()? <= end.literal()?).then(|| (var.term().equals(end), var.term().lt(end)))
    });
    let (met, unmet) = counted.unwrap_or_else(|| (base.clone(), !base));
    (met.at(base.span), unmet.at(base.span))
}

/// Combines one or more terms, in order, without nesting as deep as they are many.
fn balanced(mut terms: Vec<Term>, op: &Op) -> Term {
    let later = terms.split_off(terms.len() / 2);
    if terms.is_empty() { later[0].clone() } else { balanced(terms, op).with(op.clone(), &balanced(later, op)) }
}

/// The cost of a base state, over all the cases that it meets.
fn base_cost(program: &Program) -> Term {
    let (first, unit) = (&program.bases[0].1, program.reduce.unit(program.rest.ty));
    let idempotent = matches!(program.reduce, Reduce::Min | Reduce::Max);
    if program.bases.len() == 1 || (idempotent && program.bases.iter().all(|(_, cost)| cost == first)) {
        return first.clone();
    }
    balanced(program.bases.iter().map(|(met, cost)| met.choose(cost, &unit)).collect(), &program.reduce.op())
}

/// The runs with their whole cost and all the model's rules, if a running total can give that cost.
pub(super) fn accumulate(program: &Program, runs: &Specification) -> Option<Specification> {
    let mut spec = runs.clone();
    let Unknown::Moves { state, moves } = &mut spec.unknown else { return None };
    let (rest, base) = (&program.rest, &runs.cost);
    matches!(program.reduce, Reduce::Min | Reduce::Max).then_some(())?;
    let (how, steps) = [Reduce::Sum, Reduce::Max, Reduce::Min, Reduce::Product].into_iter().find_map(|how| {
        let step = |cost: &Term| Some(cost.increment(&how.op(), &how.unit(rest.ty), rest)?.at(cost.span));
        Some((how, program.transitions.iter().map(|own| step(&own.cost)).collect::<Option<Vec<_>>>()?))
    })?;
    if how == Reduce::Product {
        let ranges = Ranges::new(&program.data);
        ranges.settle_state(state, moves, None);
        steps.iter().chain([base]).all(|factor| ranges.has_sign(factor, Sign::NotNegative)).then_some(())?;
    }
    let total = Var::new("total", rest.ty);
    let with = |term: &Term| total.term().with(how.op(), term).at(term.span);
    moves.iter_mut().zip(&steps).for_each(|(step, more)| step.effects.push(with(more)));
    // To start from the base cost spares a least or a greatest its infinity.
    let early = matches!(how, Reduce::Min | Reduce::Max) && base.is_closed();
    state.push(StateVar { var: total.clone(), initial: if early { base.clone() } else { how.unit(rest.ty) } });
    spec.cost = if early { total.term() } else { with(base) };

    let assume = |advice, span| Guide { advice, span, trust: Trust::Assumption };
    let preferences = program.variables.iter().filter_map(|variable| {
        let (more, span) = variable.preference?;
        Some(assume(Advice::Prefer { var: variable.stored.var.clone(), more: more != variable.is_complement() }, span))
    });
    let mut preferences: Vec<_> = preferences.collect();
    if !preferences.is_empty() {
        preferences.push(assume(Advice::Prefer { var: total.clone(), more: spec.maximize }, Span::default()));
    }
    spec.guidance.extend(preferences);
    spec.guidance.extend(program.bounds.iter().map(|bound| assume(Advice::Bound(with(bound)), bound.span)));
    Some(spec)
}

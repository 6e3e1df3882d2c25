//! Running values whose changes cancel in the cost give way to one that takes in what is left.
//!
//! The driving time of a tour may be written as its clock less its waiting. Neither is then a cost so
//! far, but their difference is. And `arrival + max(0, ready - arrival)` is `max(arrival, ready)`, in which
//! an earlier arrival is seen to be no worse.

use crate::spec::{Move, StateVar};
use crate::term::{Linear, Op, Term, Type, Var};
use crate::theory::Written;

/// Adds such a variable, and says so.
pub(super) fn difference(theory: &mut Written) -> Option<String> {
    let mut cost = Some(Linear::of(&theory.cost)).filter(|_| theory.cost.ty == Type::Int)?;
    let number = |part: &Term| theory.state.iter().position(|state| part.is_var(&state.var));
    let own: Vec<_> =
        cost.parts.iter().filter_map(|(part, factor)| Some((number(part)?, i64::try_from(*factor).ok()?))).collect();
    let mut terms = theory.moves.iter().flat_map(Move::terms).chain(theory.state.iter().map(|state| &state.initial));
    if own.len() < 2 || theory.cost.may_be_infinite() || terms.any(Term::may_be_infinite) {
        return None;
    }
    let combined = |value: &dyn Fn(usize) -> Term| {
        own.iter().fold(Term::int(0), |sum, &(at, factor)| &sum + &(&Term::int(factor) * &value(at)))
    };
    let now = combined(&|at| theory.state[at].var.term());
    let reads_own = |term: &Term| own.iter().any(|&(at, _)| term.mentions(&theory.state[at].var));
    let change = |step: &Move| {
        Linear::difference(&combined(&|at| step.effects[at].clone()), &now).term().filter(|change| !reads_own(change))
    };
    let changes = theory.moves.iter().map(change).collect::<Option<Vec<_>>>()?;
    let is_simple = |step: &Move, at: usize| {
        let var = &theory.state[at].var;
        step.effects[at].increment(&Op::Add, &now, var).is_some_and(|more| !reads_own(&more))
    };
    if theory.moves.iter().all(|step| own.iter().all(|&(at, _)| is_simple(step, at))) {
        return None;
    }
    let names: Vec<_> = own.iter().map(|&(at, _)| theory.state[at].var.name.to_string()).collect();
    let (net, initial) =
        (Var::new(&format!("net_{}", names.join("_")), Type::Int), combined(&|at| theory.state[at].initial.clone()));
    cost = cost.minus(&Linear::of(&now));
    drop(terms);
    theory.cost = (&net.term() + &cost.term()?).at(theory.cost.span);
    for (step, change) in theory.moves.iter_mut().zip(changes) {
        step.effects.push((&net.term() + &change).at(theory.cost.span));
    }
    theory.state.push(StateVar { var: net, initial });
    Some(format!("the changes of `{}` cancel in the cost", names.join("` and `")))
}

/// `a + max(0, b - a)` as `max(a, b)`, where `a` reads this variable and `b` does not.
pub(super) fn waiting(effect: &Term, var: &Var) -> Option<Term> {
    let [a, wait] = effect.args_of(Op::Add).filter(|_| effect.ty == Type::Int && !effect.may_be_infinite())?;
    let (a, wait) = if wait.op == Op::Max { (a, wait) } else { (wait, a) };
    let gap = match wait.args_of(Op::Max)? {
        [zero, gap] | [gap, zero] if zero.is(0.0) && gap.mentions(var) => gap,
        _ => return None,
    };
    let b = Linear::of(&(a + gap)).term().filter(|b| !b.mentions(var))?;
    Some(a.max(&b).at(effect.span))
}

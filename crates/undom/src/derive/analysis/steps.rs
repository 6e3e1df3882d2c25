//! What the moves still to come must add to a running value, at the least.
//!
//! A step is first weakened until it depends on nothing but the choice being made. It is then
//! tabulated on the data, and summed over the choices that remain.

use super::outlook::Outlook;
use super::route;
use crate::numeric::order::MOST_CELLS;
use crate::numeric::sums::Total;
use crate::prover::{Direction, Premise, Ranges, Sign, laws, weaken};
use crate::spec::Move;
use crate::tables::call;
use crate::term::{Reduce, Term, Type, Var};
use crate::theory::{Cursor, Pool, Theory};

/// A bound, and the certificates of the tables that it reads.
pub(in crate::derive) type Rest = (Term, Vec<Premise>);

/// A bound on a term of a move that mentions no state variable but those in `kept`.
pub(in crate::derive) fn stateless(
    theory: &Theory,
    ranges: &Ranges,
    term: &Term,
    direction: Direction,
    kept: &[&Var],
) -> Option<Term> {
    let mut unknown = theory.vars();
    unknown.retain(|var| !kept.contains(&var));
    weaken(ranges, term, direction, &unknown, &mut |_, _| None)
}

/// A bound on the aggregate of `more`, which has a term for each move, over all moves to come.
pub(in crate::derive) fn rest(
    outlook: &mut Outlook,
    name: &str,
    how: Reduce,
    more: &[Term],
    direction: Direction,
) -> Option<Term> {
    let derivation = outlook.derivation;
    let (theory, ranges) = (&derivation.theory, &derivation.ranges);
    let sign = if direction == Direction::Down { Sign::NotNegative } else { Sign::NotPositive };
    let ty = more.first()?.ty;
    let signed = how == Reduce::Sum && more.iter().all(|more| ranges.has_sign(more, sign));
    let idle = |(step, more): (&Move, &Term)| more.is(0.0) && step.params.is_empty();
    let span = more.iter().fold(Default::default(), |span: crate::diagnostic::Span, more| span.or(more.span));
    let mut found = None;
    if outlook.derivation.route.is_some() {
        let sums = how == Reduce::Sum && !more[0].is(0.0);
        found = sums.then(|| route::rest(outlook.derivation, outlook.data, name, &more[0], direction)).flatten();
    } else if !(signed && theory.moves.iter().zip(more).any(idle)) {
        if let Some(cursor) = theory.cursor(outlook.data) {
            found = suffix(outlook, cursor, name, how, more, direction);
        } else if let Some(pool) = theory.pool().filter(|_| !signed) {
            found = among_left(theory, ranges, &pool, how, more, direction).map(|rest| (rest, Vec::new()));
        }
    }
    if let Some((rest, certificates)) = found {
        let limit = if direction == Direction::Down { "least" } else { "most" };
        let conclusion = format!("the moves to come bring `{name}` at {limit} {}", outlook.data.signature.brief(&rest));
        outlook.fact.step(laws::LEAST_STEPS, span, conclusion, certificates);
        return Some(rest);
    }
    if !signed {
        return None;
    }
    let premises = more.iter().map(|more| Premise::Sign(more.clone(), sign)).collect();
    let verb = if direction == Direction::Down { "lowers" } else { "raises" };
    outlook.fact.step(laws::DRIFT, span, format!("no move {verb} `{name}`"), premises);
    Some(Term::number(0, ty))
}

/// The best that any move can do with a term at one position of the cursor.
pub(in crate::derive) fn at_position(
    theory: &Theory,
    ranges: &Ranges,
    cursor: Cursor,
    more: &[Term],
    direction: Direction,
) -> Option<Term> {
    let (counter, ty) = (theory.var(cursor.counter), more.first()?.ty);
    let best = match (ty, direction) {
        (Type::Bool, _) => Reduce::Any,
        (Type::Set(_), _) => Reduce::Union,
        (_, Direction::Down) => Reduce::Min,
        _ => Reduce::Max,
    };
    theory.moves.iter().zip(more).try_fold(best.unit(ty), |all, (step, more)| {
        let known: Vec<_> = step.params.iter().map(|(var, _)| var).chain([counter]).collect();
        let guard = Term::all(step.guards.iter().skip(1).filter(|guard| guard.only(&known)));
        let more = guard.choose(&stateless(theory, ranges, more, direction, &[counter])?, &best.unit(ty));
        let over_params = step.params.iter().rev().try_fold(more, |body, (var, over)| {
            let over = stateless(theory, ranges, over, Direction::Up, &[counter])?;
            ranges
                .may_list(ranges.count(&over) * cursor.end as f64, MOST_CELLS)
                .then(|| Term::over(best, var, &over, &body))
        });
        Some(all.with(best.op(), &over_params?))
    })
}

/// A table of the aggregate from each position of the cursor on.
fn suffix(
    outlook: &mut Outlook,
    cursor: Cursor,
    name: &str,
    how: Reduce,
    more: &[Term],
    direction: Direction,
) -> Option<Rest> {
    let (theory, data) = (&outlook.derivation.theory, &mut *outlook.data);
    let (counter, best) =
        (theory.var(cursor.counter), at_position(theory, &outlook.derivation.ranges, cursor, more, direction)?);
    let (name, end) = (format!("{name}_to_come"), theory.end_of(counter)?);
    let axis = [(counter.clone(), end.clone())];
    if let Some(dom) = best.ty.dom().filter(|_| best.ty.is_set()) {
        let (sets, members) = (data.each_set(&best, &axis)?, data.count(&data.size_term(dom))?);
        let (unions, positions) = (call!(data, sums::unions_to_come(&sets, members)), data.positions(&end)?);
        let verdict = call!(data, certificates::unions(&sets, &unions));
        let table = data.table_of_sets(&name, &[positions], dom, unions);
        return Some((data.lookup(table, &[counter.term().row(positions)]), vec![data.certify(table, &verdict)]));
    }
    let total = match how {
        Reduce::Sum => Total::Sum,
        Reduce::Min => Total::Min,
        Reduce::Any => Total::Any,
        _ => Total::Max,
    };
    let steps = data.each(&best, &axis)?;
    let totals = call!(data, sums::to_come(&steps, total), or "the steps to come have a finite total")?;
    let (verdict, positions) = (call!(data, certificates::totals(&steps, total, &totals)), data.positions(&end)?);
    let table = data.table(&name, &[positions], best.ty, &totals);
    Some((data.lookup(table, &[counter.term().row(positions)]), vec![data.certify(table, &verdict)]))
}

/// A bound from taking just the elements that help.
fn among_left(
    theory: &Theory,
    ranges: &Ranges,
    pool: &Pool,
    how: Reduce,
    more: &[Term],
    direction: Direction,
) -> Option<Term> {
    let unit = how.unit(more[0].ty);
    let sign = if direction == Direction::Down { Sign::NotNegative } else { Sign::NotPositive };
    let harmless = |(i, more): (usize, &Term)| {
        i == pool.taker || *more == unit || (how == Reduce::Sum && ranges.has_sign(more, sign))
    };
    more.iter().enumerate().all(harmless).then_some(())?;
    let member = Var::new("k", pool.element.ty);
    let each = stateless(theory, ranges, &more[pool.taker], direction, &[])?.substitute(&pool.element, &member.term());
    let each = match (how, direction) {
        (Reduce::Sum, Direction::Down) if !pool.exhaustive => each.min(&unit),
        (Reduce::Sum, _) if !pool.exhaustive => each.max(&unit),
        _ => each,
    };
    Some(Term::over(how, &member, &theory.var(pool.set).term(), &each))
}

//! What the moves still to come must add to a running value, at the least.
//!
//! A step is first weakened until it depends on nothing but the choice being made. It is then
//! tabulated on the data, and summed over the choices that remain.

use super::outlook::Outlook;
use crate::data::{Cells, Data, Input};
use crate::eval::Value;
use crate::numeric::order::MOST_CELLS;
use crate::numeric::sums::{Total, to_come};
use crate::prover::{Direction, Premise, Ranges, Sign, laws, weaken};
use crate::spec::Move;
use crate::term::{Reduce, Term, Type, Var};
use crate::theory::{Cursor, Pool, Theory};

/// A bound on a term of a move that mentions no state variable but those in `kept`.
pub(super) fn blind(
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
pub(super) fn rest(
    outlook: &mut Outlook,
    name: &str,
    how: Reduce,
    more: &[Term],
    direction: Direction,
) -> Option<Term> {
    let (theory, ranges) = (&outlook.derivation.theory, &outlook.derivation.ranges);
    let sign = if direction == Direction::Down { Sign::NotNegative } else { Sign::NotPositive };
    let ty = more.first()?.ty;
    let signed = how == Reduce::Sum && more.iter().all(|more| ranges.has_sign(more, sign));
    let idle = |(step, more): (&Move, &Term)| more.is(0.0) && step.params.is_empty();
    let span = more.iter().fold(Default::default(), |span: crate::diagnostic::Span, more| span.or(more.span));
    let mut found = None;
    if outlook.derivation.route.is_some() {
        let sums = how == Reduce::Sum && !more[0].is(0.0);
        found = sums.then(|| super::route::rest(outlook.derivation, outlook.data, name, &more[0], direction)).flatten();
    } else if !(signed && theory.moves.iter().zip(more).any(idle)) {
        if let Some(cursor) = theory.cursor(outlook.data) {
            found = suffix(theory, ranges, outlook.data, cursor, name, how, more, direction);
        } else if let Some(pool) = theory.pool().filter(|_| !signed) {
            found = among_left(theory, ranges, &pool, how, more, direction);
        }
    }
    if let Some(rest) = &found {
        let limit = if direction == Direction::Down { "least" } else { "most" };
        let conclusion = format!("the moves to come bring `{name}` at {limit} {}", outlook.data.signature.brief(rest));
        outlook.fact.step(laws::LEAST_STEPS, span, conclusion, Vec::new());
    } else if signed {
        let premises = more.iter().map(|more| Premise::Sign(more.clone(), sign)).collect();
        let verb = if direction == Direction::Down { "lowers" } else { "raises" };
        outlook.fact.step(laws::DRIFT, span, format!("no move {verb} `{name}`"), premises);
        found = Some(Term::number(0, ty));
    }
    found
}

/// The best that any move can do with a term at one position of the cursor.
pub(super) fn at_position(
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
        let more = guard.choose(&blind(theory, ranges, more, direction, &[counter])?, &best.unit(ty));
        let over_params = step.params.iter().rev().try_fold(more, |body, (var, over)| {
            let over = blind(theory, ranges, over, Direction::Up, &[counter])?;
            (ranges.is_open() || ranges.count(&over) * cursor.end as f64 <= MOST_CELLS as f64)
                .then(|| Term::over(best, var, &over, &body))
        });
        Some(all.with(best.op(), &over_params?))
    })
}

#[expect(clippy::too_many_arguments, reason = "the parts of an outlook are borrowed apart")]
fn suffix(
    theory: &Theory,
    ranges: &Ranges,
    data: &mut Data,
    cursor: Cursor,
    name: &str,
    how: Reduce,
    more: &[Term],
    direction: Direction,
) -> Option<Term> {
    let (counter, best) = (theory.var(cursor.counter), at_position(theory, ranges, cursor, more, direction)?);
    let total = match how {
        Reduce::Sum => Total::Sum,
        Reduce::Min => Total::Min,
        Reduce::Any => Total::Any,
        _ => Total::Max,
    };
    let name = format!("{name}_to_come");
    if data.is_symbolic() {
        let end = theory.end_of(counter).filter(|_| data.is_staged() && !best.ty.is_set())?;
        let positions = data.stage_domain("positions", "{0} + 1", vec![Input::Count(end.clone())]);
        let numbers = format!("fact(to_come({{0}}, Total::{total:?}), \"the steps to come have a finite total\")?");
        let code = if best.ty == Type::Bool { format!("truths({numbers})") } else { numbers };
        let each = Input::Numbers(best.clone(), vec![(counter.clone(), end)]);
        let table = data.stage_table(&name, &[positions], best.ty, &code, vec![each]);
        return Some(data.lookup(table, &[counter.term().row(positions)]));
    }
    let mut values = Vec::with_capacity(cursor.end + 1);
    data.each_value(&best, &[(counter, cursor.end)], &mut |value| values.push(value))?;
    let cells = if let Type::Set(_) = best.ty {
        (cursor.end * data.size(best.ty.dom()?) <= MOST_CELLS).then_some(())?;
        values.push(Value::set(Vec::new()));
        (0..cursor.end)
            .rev()
            .for_each(|i| values[i] = Value::set([&values[i].items()[..], values[i + 1].items()].concat()));
        Cells::Sets(values.iter().map(|set| set.items().clone()).collect())
    } else {
        let numbers = to_come(values.iter().map(Value::real).collect(), total)?;
        match best.ty {
            Type::Real => Cells::Reals(numbers),
            _ => Cells::whole(numbers.into_iter().map(|number| number as i64)),
        }
    };
    let positions = data.add_domain("positions", cursor.end + 1);
    let table = data.add_table(&name, &[positions], best.ty, cells);
    Some(data.lookup(table, &[counter.term().row(positions)]))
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
    let each = blind(theory, ranges, &more[pool.taker], direction, &[])?.substitute(&pool.element, &member.term());
    let each = match (how, direction) {
        (Reduce::Sum, Direction::Down) if !pool.exhaustive => each.min(&unit),
        (Reduce::Sum, _) if !pool.exhaustive => each.max(&unit),
        _ => each,
    };
    Some(Term::over(how, &member, &theory.var(pool.set).term(), &each))
}

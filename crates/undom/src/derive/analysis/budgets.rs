//! Budgets: limits on what the moves still to come may use up between them.

use super::clock::Clock;
use super::outlook::Outlook;
use super::steps::stateless;
use crate::diagnostic::Span;
use crate::numeric::surrogate;
use crate::prover::Direction;
use crate::term::{Op, Term, Type, Var};

/// More than this many bounds cost more than they prune.
const MOST_BUDGETS: usize = 8;
/// The most budgets that go into their sum.
const MOST_SUMMED: usize = 64;

#[derive(Clone)]
pub(in crate::derive) struct Budget {
    /// A term on the state: no solution in its space uses more.
    pub room: Term,
    /// For each move, no more than it uses.
    pub uses: Vec<Term>,
    /// A real term on the data: by how much rounding may let a solution use more after all.
    pub margin: Term,
    pub span: Span,
}

/// Where there are several, the first is a sum of them all.
pub(in crate::derive) fn budgets(outlook: &mut Outlook) -> Vec<Budget> {
    let goals = outlook.derivation.theory.goal.clone();
    let mut budgets: Vec<_> = goals.iter().filter_map(|goal| at_goal(outlook, goal)).take(MOST_SUMMED).collect();
    if budgets.is_empty() {
        let numbers = 0..outlook.derivation.theory.cost();
        let clocks = numbers.flat_map(|number| [Direction::Down, Direction::Up].map(|better| (number, better)));
        budgets.extend(clocks.filter_map(|(number, better)| by_guards(outlook, number, better)));
    }
    budgets.truncate(MOST_SUMMED);
    if let Some(together) = (budgets.len() > 1).then(|| together(outlook, &budgets)).flatten() {
        budgets.insert(0, together);
    }
    budgets.truncate(MOST_BUDGETS);
    budgets
}

fn at_goal(outlook: &mut Outlook, goal: &Term) -> Option<Budget> {
    let (Op::Le | Op::Lt | Op::Eq, [a, b]) = (&goal.op, goal.args.as_slice()) else { return None };
    let theory = &outlook.derivation.theory;
    let counts = theory.cursor(outlook.data).is_some_and(|cursor| goal.only(&[theory.var(cursor.counter)]));
    let excess = (a.ty.is_number() && !counts)
        .then(|| a - b)
        .filter(|excess| outlook.derivation.ranges.of(excess).is_modest())?;
    let parts = Some(outlook.progression(&excess)).filter(|parts| !parts.now.is_closed())?;
    let last = outlook.best_case(&parts.last, Direction::Down, None)?;
    let margin = margin(outlook, &[&excess])?;
    Some(Budget { room: &-&last - &parts.now, uses: parts.steps, margin, span: goal.span })
}

/// What rounding in these numbers may come to.
fn margin(outlook: &Outlook, numbers: &[&Term]) -> Option<Term> {
    if numbers.iter().all(|number| number.ty == Type::Int) {
        return Some(Term::real(0.0));
    }
    outlook.data.folded(&outlook.derivation.margin(outlook.data, numbers)?)
}

/// A running total with a deadline on every move that adds to it cannot pass the latest of them.
fn by_guards(outlook: &Outlook, number: usize, better: Direction) -> Option<Budget> {
    let (theory, ranges) = (&outlook.derivation.theory, &outlook.derivation.ranges);
    let clock = Some(theory.var(number)).filter(|var| var.ty.is_number()).map(|var| Clock::new(var, better))?;
    let (mut limit, mut uses, mut span) = (Term::infinity(false, clock.var.ty), Vec::new(), Span::default());
    let counter = theory.cursor(outlook.data).map(|cursor| cursor.counter);
    let time = clock.var.term();
    let mut compared = vec![&time];
    for step in theory.moves.iter().filter(|_| counter != Some(number)) {
        let delay = clock.tick(&step.effects[number])?.delay?;
        if !delay.is(0.0) {
            let (guard, deadline) = step.guards.iter().find_map(|guard| Some((guard, clock.deadline(guard)?)))?;
            let cancels = deadline.tick.delay.as_ref().is_some_and(|own| own.same(&delay));
            let end = if cancels { deadline.limit } else { &deadline.latest() + &delay };
            limit = limit.max(&ranges.of(&stateless(theory, ranges, &end, Direction::Up, &[])?).end(true, end.ty)?);
            span = guard.span;
            compared.extend(&guard.args);
        }
        uses.push(delay);
    }
    let room = (&limit - &clock.signed(&clock.var.term())).max(&Term::number(0, limit.ty));
    let spends = |used: &Term| {
        ranges.of(&stateless(theory, ranges, used, Direction::Down, &[]).unwrap_or(used.clone())).least() >= 0.0
    };
    if !span.is_known() || !ranges.of(&room).is_modest() || !uses.iter().all(spends) {
        return None;
    }
    Some(Budget { room, uses, margin: margin(outlook, &compared)?, span })
}

/// The shares that make the fractional bound of a subset least. `initial` is the first state.
fn tuned(outlook: &Outlook, budgets: &[Budget], initial: &[(Var, Term)]) -> Option<Vec<Term>> {
    let theory = &outlook.derivation.theory;
    let cursor = theory.cursor(outlook.data)?;
    let counter = theory.var(cursor.counter);
    // What it adds to take a row, and not to leave it.
    let of_rows = |steps: &[Term]| {
        let [take, leave] = steps else { return None };
        outlook.data.numbers(&Some(take - leave).filter(|more| more.only(&[counter]))?, &[(counter, cursor.end)])
    };
    let gains: Vec<_> = of_rows(&outlook.progression(&theory.objective()).steps)?.iter().map(|cost| -cost).collect();
    let room = |budget: &Budget| Some(outlook.data.value(&budget.room.substitute_all(initial)).ok()?.real());
    let uses = budgets.iter().map(|budget| of_rows(&budget.uses)).collect::<Option<Vec<_>>>()?;
    let shares = surrogate::shares(&gains, &uses, &budgets.iter().map(room).collect::<Option<Vec<_>>>()?)?;
    Some(shares.into_iter().map(Term::real).collect())
}

fn together(outlook: &Outlook, budgets: &[Budget]) -> Option<Budget> {
    let theory = &outlook.derivation.theory;
    let initial: Vec<_> = theory.state.iter().map(|state| (state.var.clone(), state.initial.clone())).collect();
    let zero = Term::real(0.0);
    let uses = vec![zero.clone(); theory.moves.len()];
    let mut sum = Budget { room: zero.clone(), uses, margin: zero, span: budgets[0].span };
    let inverse = |budget: &Budget| {
        let (whole, one) = (budget.room.substitute_all(&initial), Term::real(1.0));
        outlook.data.folded(&one.with(Op::Div, &whole.widen(Type::Real).unary(Op::Abs, Type::Real).max(&one)))
    };
    let inverses = budgets.iter().map(inverse).collect::<Option<Vec<_>>>()?;
    let shares = outlook.data.shows(|| tuned(outlook, budgets, &initial)).unwrap_or(inverses);
    for (Budget { room, uses, margin, .. }, share) in budgets.iter().zip(shares) {
        let add = |sum: &Term, more: &Term| sum + &(&share * &more.widen(Type::Real));
        (sum.room, sum.margin) = (add(&sum.room, room), add(&sum.margin, margin));
        sum.uses.iter_mut().zip(uses).for_each(|(sum, more)| *sum = add(sum, more));
    }
    let weighed: Vec<_> = sum.uses.iter().chain([&sum.room]).collect();
    Some(Budget { margin: &sum.margin + &margin(outlook, &weighed)?, ..sum })
}

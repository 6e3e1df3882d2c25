//! The adjacent-swap argument.
//!
//! Premises: every element is taken; the state is one clock, which two neighbours advance by the same
//! amount in either order, or to no later a time; and whether swapping them helps comes down to
//! comparing a key. Conclusion: any order can be sorted by that key, swap by swap, at no loss.

use super::{Acceptance, Attempt, Choice, Derivation, Scan, Strategy, obstacle, of_all};
use crate::data::Data;
use crate::derive::analysis::clock::{Clock, Tick};
use crate::numeric::rounding::LEAST_ORDINARY;
use crate::prover::{Direction, Fact, Premise, Ranges, Sign, laws};
use crate::rounding;
use crate::rules::Rule;
use crate::term::{Op, Term, Type, Var};
use crate::theory::{Pool, Theory, may_regroup};

const ARGUMENT: &str = "adjacent-swap";

pub(super) fn derive(derivation: &Derivation, pool: &Pool, data: &Data) -> Attempt<Strategy> {
    let Derivation { theory, ranges, .. } = derivation;
    let (x, step, cost) = (&pool.element, &theory.moves[0], &theory.steps[0]);
    let fail = |span, why| obstacle(ARGUMENT, span, why);
    if pool.last.is_some() {
        // Steps that depend on the element before make a tour, which no one would expect to be sorted.
        return Err(None);
    }
    let number = match (0..theory.cost()).filter(|&number| number != pool.set).collect::<Vec<_>>()[..] {
        [only] if theory.var(only).ty.is_number() => only,
        [] => return Err(fail(cost.span, "depends on more than a running total")),
        [first, ..] => {
            return Err(fail(step.effects[first].span, "changes what comes after two neighbours when they swap"));
        }
    };
    let clock = Clock::new(theory.var(number), Direction::Down);
    let local = |term: &&Term| term.only(&[x, &clock.var]);
    if let Some(term) = step.guards.iter().chain([cost, &step.effects[number]]).find(|term| !local(term)) {
        return Err(fail(term.span, "depends on more than a running total"));
    }
    let tick = clock.tick(&step.effects[number]).filter(|tick| tick.delay.is_some());
    let Some(Tick { delay: Some(delay), floor }) = tick else {
        return Err(fail(step.effects[number].span, "is not a running total"));
    };
    if !ranges.has_sign(&delay, Sign::NotNegative) {
        return Err(fail(delay.span, "can be negative"));
    }
    let timed: Vec<_> = step.guards.iter().filter(|guard| guard.mentions(&clock.var)).collect();
    let mut premises = vec![Premise::Sign(delay.clone(), Sign::NotNegative)];
    let (key, tie, why) = match (floor, timed.as_slice(), cost.mentions(&clock.var)) {
        (None, [], true) if theory.combine == Op::Add => {
            let rate = cost.affine(&clock.var).ok_or_else(|| fail(cost.span, "is not linear in the running total"))?.0;
            let are_modest = ranges.of(&rate).is_surely_modest() && ranges.of(&delay).is_surely_modest();
            if rate.ty == Type::Int && delay.ty == Type::Int && !are_modest {
                // Larger numbers would be rounded on their way into the key.
                let exact = |number: &Term| number.unary(Op::Abs, Type::Int).le(&Term::int(1 << 49));
                premises.push(of_all(data, x, &exact(&rate).and(&exact(&delay))).ok_or(None)?);
            }
            for real in [&rate, &delay].into_iter().filter(|number| number.ty == Type::Real) {
                let ordinary = of_all(data, x, &rounding::is_ordinary(real));
                premises.push(ordinary.ok_or_else(|| fail(cost.span, "has numbers too far from 1 to divide exactly"))?);
            }
            let (key, tie) = ratio(ranges, x, &rate, &delay)
                .ok_or_else(|| fail(cost.span, "has numbers too large to compare exactly"))?;
            (key, tie, "each of two neighbours delays the other by its own length, at the other's rate")
        }
        (None, [], true) => {
            let lateness = lateness(ranges, &clock, cost, &mut premises)
                .ok_or_else(|| fail(cost.span, "does not rise with one lateness"))?;
            (
                &delay.widen(lateness.ty) - &lateness,
                None,
                "the later of two neighbours ends at the same time, and should be the one due later",
            )
        }
        // With reals, the order of adding could decide whether a deadline is met.
        (None, [guard], false) if clock.var.ty == Type::Int => {
            let deadline = clock.deadline(guard).ok_or_else(|| fail(guard.span, "is not a deadline"))?;
            (
                &delay + &deadline.latest(),
                None,
                "the later of two neighbours ends at the same time, and should be the one due later",
            )
        }
        (Some(floor), [], false)
            if derivation.dominance[number] == Some(Direction::Down) && is_exact(theory, &clock) =>
        {
            (&floor - &delay, None, "two neighbours end no later when the one that is ready first goes first")
        }
        (None, [], false) if is_exact(theory, &clock) => (Term::int(0), None, "nothing depends on the order"),
        _ => {
            return Err(fail(
                timed.first().map_or(cost.span, |guard| guard.span),
                "does not reduce to comparing one key",
            ));
        }
    };
    if !is_exact(theory, &clock) || !ranges.is_total(&key) {
        return Err(None);
    }
    let shown = data.signature.brief(&key);
    let fact =
        Fact::new(Rule::Greedy, format!("Of the elements left, the one with the least {shown} dominates the rest."))
            .by(laws::ADJACENT_SWAP, cost.span.or(step.span), why, premises);
    let (among, admitted) = (theory.state[pool.set].initial.clone(), Term::bool(true));
    let scan = Scan { element: x.clone(), among, admitted, key, tie, acceptance: Acceptance::Always };
    Ok(derivation.strategy(
        Choice::LeastKey(Box::new(scan)),
        fact,
        format!("Sort the elements by {shown}. O(n log n)."),
    ))
}

/// Whether the order of adding can change no more than the last digits of the cost.
fn is_exact(theory: &Theory, clock: &Clock) -> bool {
    clock.var.ty == Type::Int || theory.number(&clock.var).is_some_and(|number| may_regroup(theory, number))
}

/// The key `-rate / delay`, and where reals cannot tell two such ratios apart, an exact comparison.
fn ratio(ranges: &Ranges, x: &Var, rate: &Term, delay: &Term) -> Option<(Term, Option<(Var, Term)>)> {
    let (real_rate, real_delay, zero) = (rate.widen(Type::Real), delay.widen(Type::Real), Term::real(0.0));
    // Less than the least delay stands in for none, where the quotient is not used.
    let some = real_delay.max(&Term::real(if delay.ty == Type::Int { 0.5 } else { LEAST_ORDINARY }));
    let quotient = -&real_rate.with(Op::Div, &some);
    let instant = zero.lt(&real_rate).choose(&Term::infinity(false, Type::Real), &Term::infinity(true, Type::Real));
    let key = if ranges.has_sign(delay, Sign::Positive) {
        -&real_rate.with(Op::Div, &real_delay)
    } else {
        zero.lt(&real_delay).choose(&quotient, &instant)
    };
    if rate.ty == Type::Real || delay.ty == Type::Real || ranges.of(&(rate * delay)).is_surely_modest() {
        return Some((key, None));
    }
    let y = Var::new("y", x.ty);
    let tie = &(delay * &rate.substitute(x, &y.term())) - &(&delay.substitute(x, &y.term()) * rate);
    (ranges.is_total(&tie) && ranges.of(rate).is_modest() && ranges.of(delay).is_modest())
        .then_some((key, Some((y, tie))))
}

/// `q(x)` such that a step is a rising function, the same for all elements, of `time + q(x)`.
fn lateness(ranges: &Ranges, clock: &Clock, step: &Term, premises: &mut Vec<Premise>) -> Option<Term> {
    if let Some(offset) = step.increment(&Op::Add, step, &clock.var) {
        return Some(offset);
    }
    match (&step.op, step.args.as_slice()) {
        (Op::Max | Op::Min | Op::Add, [a, b] | [b, a]) | (Op::Sub, [a, b]) if b.is_closed() => {
            lateness(ranges, clock, a, premises)
        }
        // The key of a real lateness is rounded, and a step must not make much of that.
        (Op::FloorDiv, _) if step.ty == Type::Real => None,
        (Op::Mul, [a, b] | [b, a]) | (Op::Div | Op::FloorDiv, [a, b])
            if b.is_closed() && ranges.has_sign(b, Sign::NotNegative) =>
        {
            premises.push(Premise::Sign(b.clone(), Sign::NotNegative));
            lateness(ranges, clock, a, premises)
        }
        (Op::ToReal, [a]) => lateness(ranges, clock, a, premises),
        _ => None,
    }
}

//! Departures by timetable.
//!
//! Premises: a route's next time is the arrival of a trip, and a guard or a filter admits only trips that leave at the
//! present time or later; and no trip in the data arrives before it leaves. Conclusion: the next time is the greater
//! of itself and the present time, which is a form in which the other rules see that time never goes back.

use crate::data::Data;
use crate::normal::for_all_rows;
use crate::prover::{Direction, Fact, Premise, Ranges, Sign, goes, laws};
use crate::rules::Rule;
use crate::term::{Op, Reduce, Term, Var};
use crate::theory::Theory;

/// Rewrites each effect that this holds of.
pub(super) fn never_back(theory: &mut Theory, data: &Data, facts: &mut Vec<Fact>) {
    let ranges = Ranges::new(data);
    for (number, time) in theory.vars().iter().enumerate().filter(|(_, var)| var.ty.is_number()) {
        let [step] = theory.moves.as_mut_slice() else { return };
        let (next, guards) = (&step.effects[number], Term::all(&step.guards).conjuncts());
        if goes(&ranges, next, time, Direction::Up).is_some() {
            continue;
        }
        let Some(premise) = is_later(data, &ranges, next, time, &guards) else { continue };
        let fact = Fact::new(Rule::NormalForm, format!("No trip takes `{}` back.", time.name));
        facts.push(fact.by(laws::TIMETABLE, next.span, "each arrives no sooner than it leaves", vec![premise]));
        step.effects[number] = time.term().max(next).at(next.span);
    }
}

/// The premise under which a term is at least `time`, where the `known` conditions hold.
fn is_later(data: &Data, ranges: &Ranges, term: &Term, time: &Var, known: &[Term]) -> Option<Premise> {
    let is_natural = |term: &Term| ranges.has_sign(term, Sign::NotNegative);
    match (&term.op, term.args.as_slice()) {
        (Op::Reduce(Reduce::Min, _), [_, filter, body]) => {
            return is_later(data, ranges, body, time, &[known, &filter.conjuncts()].concat());
        }
        (Op::Add, [a, b] | [b, a]) if a.mentions(time) && is_natural(b) => {
            return is_later(data, ranges, a, time, known);
        }
        _ => {}
    }
    known.iter().find_map(|condition| {
        let [ready, leaves] = condition.args_of(Op::Le).or(condition.args_of(Op::Lt))?;
        if ready.ty != time.ty || !ready.mentions(time) || goes(ranges, ready, time, Direction::Up).is_none() {
            return None;
        }
        let in_order = for_all_rows(data, &leaves.le(term))?;
        data.may_assume(&in_order).then_some(Premise::Holds(in_order))
    })
}

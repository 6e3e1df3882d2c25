//! Necessary filters: a space is discarded when a requirement fails even in its best case.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::outlook::Outlook;
use crate::derive::conclusion::{Conclusion, Finding, Outcome};
use crate::prover::{Direction, laws};
use crate::rules::Rule;
use crate::tables::Handle;
use crate::term::{Op, Term, Type};

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let theory = &derivation.theory;
    // These only say that the moves have run their course.
    let progress = [theory.pool().map(|pool| pool.set), theory.cursor(data).map(|cursor| cursor.counter)];
    let progress: Vec<_> = progress.into_iter().flatten().map(|number| theory.var(number).clone()).collect();
    let halves = |goal: &Term| match goal.args_of(Op::Eq) {
        Some([a, b]) if a.ty.is_number() => vec![a.le(b).at(goal.span), b.le(a).at(goal.span)],
        _ => vec![goal.clone()],
    };
    let about_more = |goal: &&Term| goal.is_closed() || goal.free.iter().any(|var| !progress.contains(var));
    let goals: Vec<_> = theory.goal.iter().filter(about_more).flat_map(halves).collect();
    Ok(goals.iter().filter_map(|goal| filter(derivation, data, goal)).collect())
}

fn filter(derivation: &Derivation, data: &mut Data, goal: &Term) -> Option<Finding> {
    if data.is_interrupted() {
        return None;
    }
    let mut outlook = Outlook::new(derivation, data, Rule::Filter);
    let filter = by_sums(&mut outlook, goal).or_else(|| outlook.best_case(goal, Direction::Up, None))?;
    let (mut proof, can_fail) = (outlook.fact, derivation.ranges.decides(&filter) != Some(true));
    if filter.is_true() || !derivation.ranges.is_total(&filter) || !data.is_worthwhile(Handle::of(can_fail)) {
        return None;
    }
    let (goal_text, filter_text) = (data.signature.brief(goal), data.signature.brief(&filter));
    proof.statement = format!("A space is discarded once {goal_text} cannot hold in the end, even at best.");
    proof.step(laws::WEAKENING, goal.span, format!("{goal_text} at the goal needs {filter_text} now"), Vec::new());
    Some(Finding { conclusions: vec![Conclusion::Filter(filter)], proof })
}

/// For a comparison, the steps of all its variables can be weighed against each other.
fn by_sums(outlook: &mut Outlook, goal: &Term) -> Option<Term> {
    let (Op::Le | Op::Lt, [a, b]) = (&goal.op, goal.args.as_slice()) else { return None };
    let excess = a - b;
    let (parts, range) = (outlook.progression(&excess), outlook.derivation.ranges.of(&excess));
    let name = parts.now.free.first().map(|var| var.name.clone()).filter(|_| range.is_modest())?;
    let least = outlook.least(&name, &excess, 1).into_iter().next()?;
    // When nothing is known of the moves to come but their sign, the requirement reads best as it is.
    let is_plain = least.same(&(&parts.now + &parts.last));
    if excess.ty == Type::Int {
        return Some(if is_plain { goal.clone() } else { goal.rebuild(vec![least, Term::int(0)]) });
    }
    // The sign of a regrouped step says nothing of the real one, so that is left to the laws of order.
    if is_plain {
        return None;
    }
    let margin = outlook.derivation.margin(outlook.data, &[&excess])?;
    let margin = outlook.data.tabulate("margin", &margin, &[])?;
    outlook.derivation.ranges.learn(outlook.data);
    Some(least.le(&outlook.data.lookup(margin, &[])))
}

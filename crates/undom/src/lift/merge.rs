//! The normal form of a lifted state: no two variables hold the same, and none holds more than is read of it.

use super::telescope;
use crate::spec::Move;
use crate::term::{Op, Term, Type, Var};
use crate::theory::Written;

/// Every two variables are compared, so a state with more is left as it is.
const MOST_VARIABLES: usize = 32;

/// Returns a sentence for each change. The first `own` variables belong to the type of the result.
pub(super) fn tidy(theory: &mut Written, own: usize) -> Vec<String> {
    let mut changes = Vec::new();
    if theory.state.len() > MOST_VARIABLES {
        return changes;
    }
    for number in (own..theory.state.len()).rev() {
        let var = theory.state[number].var.clone();
        if let Some(twin) = (own..number).find(|&earlier| are_twins(theory, earlier, number)) {
            let twin = theory.state[twin].var.clone();
            theory.state.remove(number);
            theory.moves.iter_mut().for_each(|step| drop(step.effects.remove(number)));
            rewrite(theory, &var.term(), &twin.term());
            changes.push(format!("`{}` always equals `{}`", var.name, twin.name));
        } else if keep_what_is_compared(theory, number).is_some() {
            changes.push(format!("only one number of `{}` is ever read", var.name));
        }
    }
    changes.extend(telescope::difference(theory));
    for step in &mut theory.moves {
        for (effect, state) in step.effects.iter_mut().zip(&theory.state) {
            let Some(later) = telescope::waiting(effect, &state.var) else { continue };
            *effect = later;
            changes.push(format!("`{}` waits for a time to come", state.var.name));
        }
    }
    changes
}

fn rewrite(theory: &mut Written, old: &Term, new: &Term) {
    let terms = theory.moves.iter_mut().flat_map(Move::terms_mut).chain(&mut theory.goal).chain([&mut theory.cost]);
    terms.for_each(|term| *term = term.replace(old, new));
}

/// Whether two variables start alike, and stay so.
fn are_twins(theory: &Written, a: usize, b: usize) -> bool {
    let (first, second) = (&theory.state[a], &theory.state[b]);
    let stays = |step: &Move| {
        let merged = |number: usize| step.effects[number].substitute(&second.var, &first.var.term());
        merged(a).same(&merged(b))
    };
    first.var.ty == second.var.ty && first.initial.same(&second.initial) && theory.moves.iter().all(stays)
}

/// A row of which guards only compare one number gives way to that number, which has an order.
fn keep_what_is_compared(theory: &mut Written, number: usize) -> Option<()> {
    let var = Some(theory.state[number].var.clone()).filter(|var| matches!(var.ty, Type::Row(_)))?;
    let comparisons =
        theory.moves.iter().flat_map(|step| &step.guards).filter(|guard| matches!(guard.op, Op::Le | Op::Lt));
    let read =
        comparisons.flat_map(|guard| &guard.args).find(|side| side.mentions(&var) && side.only(&[&var]))?.clone();
    let (kept, mut changed) = (Var::new(&var.name, read.ty), theory.clone());
    for guard in changed.moves.iter_mut().flat_map(|step| &mut step.guards) {
        *guard = guard.replace(&read, &kept.term());
    }
    for step in &mut changed.moves {
        let next = &step.effects[number];
        step.effects[number] = if next.is_var(&var) { kept.term() } else { read.substitute(&var, next) };
    }
    let mut terms = changed.moves.iter().flat_map(Move::terms).chain(&changed.goal).chain([&changed.cost]);
    if terms.any(|term| term.mentions(&var)) || crate::prover::can_fail(&read) {
        return None;
    }
    drop(terms);
    changed.state[number].initial = read.substitute(&var, &changed.state[number].initial);
    changed.state[number].var = kept;
    *theory = changed;
    Some(())
}

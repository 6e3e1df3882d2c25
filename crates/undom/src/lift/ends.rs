//! A permutation whose first or last element is fixed is one of the others, with that move made ahead or behind.

use crate::data::Data;
use crate::normal::pinned_end;
use crate::prover::{Fact, Premise, laws};
use crate::rules::Rule;
use crate::spec::Shape;
use crate::term::{Term, Var};
use crate::theory::Written;

/// An element that a requirement puts first or last.
pub(super) struct End {
    pub is_first: bool,
    row: Term,
    /// That row's position, and the proof.
    pub position: i64,
    pub proof: Fact,
}

/// Takes the requirements that fix an end out of the list.
pub(super) fn take(requires: &mut Vec<Term>, z: &Var, shape: &Shape, data: &Data) -> Vec<End> {
    let Shape::Permutation(of) = shape else { return Vec::new() };
    let (mut ends, mut free) = (Vec::new(), of.clone());
    for (index, word) in [(0, "first"), (-1, "last")] {
        let Some((at, row)) = (0..requires.len()).find_map(|at| Some((at, pinned_end(&requires[at], z, index)?)))
        else {
            continue;
        };
        let is_free = row.is_in(&free);
        let Some(position) = data.shows(|| data.value(&row).ok()).filter(|_| data.holds(&is_free)) else { continue };
        let statement = format!("{} comes {word}, so only the others are ordered.", data.signature.brief(&row));
        let (span, premises) = (requires.remove(at).span, vec![Premise::Holds(is_free)]);
        let proof =
            Fact::new(Rule::Reformulation, statement).by(laws::FIXED_END, span, "it is one of the elements", premises);
        free = free.minus(&row.single());
        ends.push(End { is_first: index == 0, row, position: position.word(), proof });
    }
    ends
}

impl End {
    /// Changes the theory of a permutation, whose first variable and first goal are about the elements left.
    pub fn apply(&self, theory: &mut Written) {
        let (step, left, own) = (theory.moves[0].clone(), theory.state[0].var.clone(), self.row.single());
        let (all, x) = (theory.state[0].initial.clone(), (step.params[0].0.clone(), self.row.clone()));
        let others = all.minus(&own);
        if self.is_first {
            let first: Vec<_> =
                theory.state.iter().map(|state| (state.var.clone(), state.initial.clone())).chain([x]).collect();
            theory.goal.splice(1..1, step.guards.iter().map(|guard| guard.substitute_all(&first)));
            for (state, effect) in theory.state.iter_mut().zip(&step.effects) {
                state.initial = effect.substitute_all(&first);
            }
            return;
        }
        let at_end = [(left.clone(), own.clone()), x];
        let values: Vec<_> = theory
            .state
            .iter()
            .zip(&step.effects)
            .map(|(state, next)| (state.var.clone(), next.substitute_all(&at_end)))
            .collect();
        let guards = step.guards.iter().map(|guard| guard.substitute_all(&at_end));
        let goals: Vec<_> = guards.chain(theory.goal[1..].iter().map(|goal| goal.substitute_all(&values))).collect();
        theory.goal.splice(1.., goals);
        theory.cost = theory.cost.substitute_all(&values);
        // The last element is still to come in every state.
        let (taken, step) = (all.minus(&left.term()), &mut theory.moves[0]);
        for term in step.guards.iter_mut().chain(&mut step.effects[1..]) {
            *term = term.rewrite(&mut |part| match part {
                _ if *part == taken => Some(others.minus(&left.term())),
                _ => part.is_var(&left).then(|| part.union(&own)),
            });
        }
        theory.state[0].initial = others;
    }
}

//! A Global Search theory as terms: ⊥ is the initial state, the moves split, and a goal extracts.

mod cost;
mod margin;
pub(crate) mod print;
mod structure;

pub(crate) use margin::{Runs, cost_tolerance, may_regroup};
pub(crate) use structure::{Cursor, Pool};

use crate::spec::{Move, StateVar};
use crate::term::{Op, Term, Var};

/// A theory as a user would write it.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub state: Vec<StateVar>,
    pub moves: Vec<Move>,
    /// A state is a solution when all of these hold. They are tried in order.
    pub goal: Vec<Term>,
    pub cost: Term,
    pub maximize: bool,
}

/// A theory that minimises, with the cost so far as its last variable.
#[derive(Clone, Debug)]
pub(crate) struct Theory {
    pub state: Vec<StateVar>,
    pub moves: Vec<Move>,
    pub goal: Vec<Term>,
    /// `Add` or `Max`.
    pub combine: Op,
    /// What each move combines with the cost so far.
    pub steps: Vec<Term>,
    /// What the goal combines with it.
    pub last: Term,
    /// The most moves in a run, if that is known to be finite.
    pub depth: Option<usize>,
    /// Whether moves can lead back to an earlier state although the depth is finite, because
    /// dominance discards every run that does.
    pub revisits: bool,
    /// "No more cost so far", in the spec's own words.
    pub no_costlier: String,
}

impl Theory {
    /// Whether a run may go on for ever, or come back to a state.
    pub fn is_cyclic(&self) -> bool {
        self.depth.is_none() || self.revisits
    }

    /// The number of the variable that holds the cost so far.
    pub fn cost(&self) -> usize {
        self.state.len() - 1
    }

    pub fn var(&self, number: usize) -> &Var {
        &self.state[number].var
    }

    pub fn vars(&self) -> Vec<Var> {
        self.state.iter().map(|state| state.var.clone()).collect()
    }

    pub fn number(&self, var: &Var) -> Option<usize> {
        self.state.iter().position(|state| state.var == *var)
    }

    pub fn only_move(&self) -> Option<&Move> {
        self.moves.first().filter(|_| self.moves.len() == 1)
    }

    /// The whole cost of a state that is a goal.
    pub fn objective(&self) -> Term {
        self.var(self.cost()).term().with(self.combine.clone(), &self.last)
    }

    /// A term on the state, as it reads after a move.
    pub fn after(&self, step: &Move, term: &Term) -> Term {
        let values: Vec<_> = self.vars().into_iter().zip(step.effects.iter().cloned()).collect();
        term.substitute_all(&values)
    }

    /// Every term of the moves and the goal.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.moves.iter().flat_map(Move::terms).chain(&self.goal).chain([&self.last])
    }

    /// Applies `change` to every term.
    pub fn map(&mut self, change: &mut dyn FnMut(&Term) -> Term) {
        let moves = self.moves.iter_mut().flat_map(Move::terms_mut);
        let rest = self.goal.iter_mut().chain(&mut self.steps).chain([&mut self.last]);
        moves.chain(rest).for_each(|term| *term = change(term));
    }

    /// Whether anything but its own effects, and those of `others`, mentions a variable.
    pub fn is_read(&self, number: usize, others: &[usize]) -> bool {
        let var = self.var(number);
        let reads = |step: &Move| {
            let effects = step.effects.iter().enumerate().filter(|(i, _)| *i != number && !others.contains(i));
            step.conditions().chain(effects.map(|(_, effect)| effect)).any(|term| term.mentions(var))
        };
        self.moves.iter().any(reads) || self.goal.iter().chain([&self.last]).any(|term| term.mentions(var))
    }

    pub fn remove(&mut self, number: usize) {
        self.state.remove(number);
        self.moves.iter_mut().for_each(|step| drop(step.effects.remove(number)));
    }

    /// Drops the variables that nothing reads.
    pub fn tidy(&mut self) {
        for number in (0..self.cost()).rev() {
            if !self.is_read(number, &[]) {
                self.remove(number);
            }
        }
    }
}

impl Move {
    /// What decides whether the move can be made: its parameters' sets, and its guards.
    pub fn conditions(&self) -> impl Iterator<Item = &Term> {
        self.params.iter().map(|(_, over)| over).chain(&self.guards)
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.conditions().chain(&self.effects)
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.params.iter_mut().map(|(_, over)| over).chain(&mut self.guards).chain(&mut self.effects)
    }
}

//! Every run of a theory, made by the plain evaluator with no pruning, and each one's best completion.

use std::cmp::Ordering;

use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::plan::General;
use crate::term::Term;
use crate::theory::Theory;
use crate::value::Value;

/// A level that would pass this many spaces in all is left out, with those below it.
const MOST_SPACES: usize = 2500;
const MOST_LEVELS: usize = 600;

#[derive(Default)]
pub struct Space {
    pub values: Vec<Value>,
    /// The choices that lead here, as the kernel writes them.
    pub run: Vec<u32>,
    /// The last of them, as a move and its arguments.
    pub last: (usize, Vec<i64>),
    pub children: Vec<usize>,
    /// Its whole cost if it is a solution, and the least of any solution in it.
    pub own: Option<Value>,
    pub best: Option<Value>,
    /// Whether all its subspaces are in the tree. If not, it may have a better completion.
    pub is_whole: bool,
}

pub struct Tree<'a> {
    pub theory: &'a Theory,
    pub data: &'a Data,
    /// Level by level, so each comes after its parent.
    pub spaces: Vec<Space>,
    /// By how much rounding may move a cost.
    pub tolerance: f64,
}

/// Whether `a` is less than `b` by more than rounding.
pub fn is_below(a: &Value, b: &Value, tolerance: f64) -> bool {
    match (a, b) {
        (Value::Real(a), Value::Real(b)) if a.is_finite() && b.is_finite() => b - a > tolerance,
        _ => a.compare(b) == Ordering::Less,
    }
}

/// The lesser cost, where `None` is no solution.
pub fn least(a: Option<Value>, b: Option<Value>) -> Option<Value> {
    a.into_iter().chain(b).min_by(Value::compare)
}

impl<'a> Tree<'a> {
    /// `choices` has each move's choice, as a term in its parameters.
    pub fn grow(general: &'a General, choices: &[Term], data: &'a Data) -> Result<Tree<'a>> {
        let theory = &general.derivation.theory;
        let values = theory.state.iter().map(|state| data.value(&state.initial)).collect::<Result<_>>()?;
        let mut tree = Tree { theory, data, spaces: vec![Space { values, ..Space::default() }], tolerance: 0.0 };
        let (mut level, mut depth) = (0..1, 0);
        // A path that has forgotten its nodes is never followed beyond the theory's depth.
        let deepest = theory.depth.filter(|_| theory.revisits).unwrap_or(MOST_LEVELS);
        while !level.is_empty() && depth < deepest {
            let Some(children) = tree.next_level(level.clone(), choices)? else { break };
            tree.spaces[level.clone()].iter_mut().for_each(|space| space.is_whole = true);
            for (parent, child) in children {
                let number = tree.spaces.len();
                tree.spaces[parent].children.push(number);
                tree.spaces.push(child);
            }
            (level, depth) = (level.end..tree.spaces.len(), depth + 1);
        }
        tree.tolerance = crate::theory::cost_tolerance(theory, data, depth);
        tree.complete()?;
        Ok(tree)
    }

    /// An evaluator in a space's state.
    pub fn at(&self, space: &Space) -> Evaluator<'a> {
        let mut evaluator = Evaluator::new(self.data);
        self.theory
            .state
            .iter()
            .zip(&space.values)
            .for_each(|(state, value)| evaluator.bind(&state.var, value.clone()));
        evaluator
    }

    /// Each subspace with the number of its parent. `None` if they are too many.
    fn next_level(&self, level: std::ops::Range<usize>, choices: &[Term]) -> Result<Option<Vec<(usize, Space)>>> {
        let mut children = Vec::new();
        for parent in level {
            let (space, mut evaluator) = (&self.spaces[parent], self.at(&self.spaces[parent]));
            for (number, step) in self.theory.moves.iter().enumerate() {
                let mut partial = vec![Vec::new()];
                while let Some(arguments) = partial.pop() {
                    step.params.iter().zip(&arguments).for_each(|((var, _), &x)| evaluator.bind(var, Value::Int(x)));
                    if let Some((_, over)) = step.params.get(arguments.len()) {
                        partial.extend(members(&mut evaluator, over)?.iter().map(|&x| [&arguments[..], &[x]].concat()));
                    } else if evaluator.blocked(step)?.is_none() {
                        let values = step.effects.iter().map(|effect| evaluator.eval(effect)).collect::<Result<_>>()?;
                        let run = [&space.run[..], &[evaluator.eval(&choices[number])?.word() as u32]].concat();
                        children.push((parent, Space { values, run, last: (number, arguments), ..Space::default() }));
                    }
                }
            }
            if self.spaces.len() + children.len() > MOST_SPACES {
                return Ok(None);
            }
        }
        Ok(Some(children))
    }

    /// Works out the best completions, from the leaves up.
    fn complete(&mut self) -> Result<()> {
        let (goal, objective) = (Term::all(&self.theory.goal), self.theory.objective());
        for number in (0..self.spaces.len()).rev() {
            let (space, mut evaluator) = (&self.spaces[number], self.at(&self.spaces[number]));
            let own = if evaluator.holds(&goal)? { Some(evaluator.eval(&objective)?) } else { None };
            let children = || space.children.iter().map(|&child| &self.spaces[child]);
            let best = children().map(|child| child.best.clone()).fold(own.clone(), least);
            let is_whole = space.is_whole && children().all(|child| child.is_whole);
            let space = &mut self.spaces[number];
            (space.own, space.best, space.is_whole) = (own, best, is_whole);
        }
        Ok(())
    }

    /// Whether the first cost is better than the second by more than rounding. `None` is no solution.
    pub fn beats(&self, a: Option<&Value>, b: Option<&Value>) -> bool {
        match (a, b) {
            (Some(a), Some(b)) => is_below(a, b, self.tolerance),
            _ => a.is_some(),
        }
    }

    pub fn describe(&self, space: &Space) -> String {
        let state = self.theory.state.iter().zip(&space.values);
        let state: Vec<_> = state.map(|(state, value)| format!("{} = {value:?}", state.var.name)).collect();
        format!("after {:?}, where {}, the best completion is {:?}", space.run, state.join(", "), space.best)
    }
}

fn members(evaluator: &mut Evaluator, over: &Term) -> Result<std::sync::Arc<[i64]>> {
    let members = evaluator.items(over)?;
    if members.len() > MOST_SPACES { Err(Error::new("too many choices to list")) } else { Ok(members) }
}

//! Proofs that a problem is strictly greedy: its undominated frontier has one member.
//!
//! Each argument says which choice dominates the rest, and what must be known to make it. None
//! knows an algorithm. Finite differencing, in `refine`, assembles one from these parts.
//!
//! Every argument also shows that if its result breaks a requirement, so does every other result.

mod adjacent;
mod ahead;
mod apart;
mod caps;
mod closest;
mod exchange;
mod exclusive;
mod joining;
mod least;
mod tree;

pub(crate) use apart::Flow;
pub(crate) use exclusive::exclusive_moves;
pub(crate) use joining::Joining;
pub(crate) use least::Pushes;
pub(crate) use tree::paths_in;

use std::sync::Arc;

use super::Derivation;
use crate::data::{Arcs, Data};
use crate::diagnostic::Span;
use crate::normal::Restore;
use crate::numeric::backward::Reversed;
use crate::numeric::sums::are_modest;
use crate::prover::{Direction, Fact, Obstacle, Premise, Ranges};
use crate::rules::{Rule, Rules};
use crate::spec::{Shape, Specification, StateVar, Unknown};
use crate::term::{Graph, Interval, Reduce, TableId, Term, Var};

/// The paper's two options for keeping a set of edges acyclic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Growth {
    /// Option 1: one tree, which stays connected.
    Tree,
    /// Option 2: a forest, whose trees are joined.
    Forest,
}

pub(crate) struct Strategy {
    pub choice: Choice,
    pub ranges: Ranges,
    pub facts: Vec<Fact>,
    /// The algorithm, in a sentence or two.
    pub summary: String,
    /// What leads from its result back to the user's.
    pub restores: Vec<Restore>,
}

impl Strategy {
    /// With nothing to restore.
    pub fn new(choice: Choice, ranges: Ranges, facts: Vec<Fact>, summary: String) -> Strategy {
        Strategy { choice, ranges, facts, summary, restores: Vec::new() }
    }

    /// The arcs that it follows, if it follows any.
    pub fn arcs(&self) -> Option<&Arcs> {
        match &self.choice {
            Choice::LeastKey(_) | Choice::Least(_) | Choice::Joined(_) | Choice::Augmented(_) => None,
            Choice::Closest(labels) => Some(&labels.arcs),
            Choice::AcrossCut(cut) => Some(&cut.arcs),
        }
    }

    /// Label correcting goes level by level, with many spaces in each.
    pub fn schema(&self) -> &'static str {
        match &self.choice {
            Choice::Closest(labels) if labels.rise.is_none() => "ebfs",
            Choice::Joined(_) => "ebfs",
            _ => "greedy",
        }
    }
}

pub(crate) enum Choice {
    /// The element with the least key, where keys never change.
    LeastKey(Box<Scan>),
    /// The node with the best label.
    Closest(Box<Labels>),
    /// The edge with the least key out of the tree so far.
    AcrossCut(Box<Cut>),
    /// No choice at all: each value is as low as it may be.
    Least(Box<Pushes>),
    /// The lightest tree from each node to each set of terminals.
    Joined(Box<Joining>),
    /// The cheapest way to add a route to the others.
    Augmented(Box<Flow>),
}

pub(crate) struct Scan {
    pub element: Var,
    pub among: Term,
    pub admitted: Term,
    pub key: Term,
    /// A second element, and a number that is negative if the first goes ahead of it on equal keys.
    pub tie: Option<(Var, Term)>,
    pub acceptance: Acceptance,
}

impl Scan {
    pub fn joins_trees(&self) -> bool {
        matches!(self.acceptance, Acceptance::Independent(Matroid { graph: Some(_), .. }))
    }
}

/// When the element with the least key is taken.
pub(crate) enum Acceptance {
    Always,
    Independent(Matroid),
    /// If the guard holds of a running value, which then moves on.
    Fits(Progress),
    /// Elements open up as the value improves. When none is left to open, the best is taken.
    Farthest {
        progress: Progress,
        better: Direction,
        goal: Term,
    },
}

pub(crate) struct Progress {
    pub value: StateVar,
    pub guard: Term,
    pub next: Term,
}

/// Requirements that have the exchange law together.
#[derive(Default)]
pub(crate) struct Matroid {
    pub graph: Option<Graph>,
    pub acyclic: bool,
    pub spanning: bool,
    pub caps: Vec<Caps>,
    /// The least and the most elements in all.
    pub size: (Option<i64>, Option<i64>),
    /// An element that nothing calls for is taken if its key is below this.
    pub helps_below: Option<Term>,
    /// The key of the elements that every solution has, if there are any. It is below all others.
    pub forced_key: Option<Term>,
}

/// Limits on how many elements are taken from each of some groups that share none.
pub(crate) struct Caps {
    pub group: TableId,
    pub most: TableId,
    /// With the sum of all its values.
    pub least: Option<(TableId, i64)>,
}

#[derive(Clone)]
pub(crate) struct Labels {
    pub arcs: Arcs,
    /// Each is a node, or a set of which any will do.
    pub source: Term,
    pub target: Option<Term>,
    pub node: Var,
    pub arc: Var,
    pub guards: Vec<Term>,
    pub label: StateVar,
    pub next: Term,
    pub better: Direction,
    /// Whether its steps may be added in another order: they are whole numbers, or are the cost itself.
    pub may_regroup: bool,
    /// How much an arc worsens a label. `None` if it may improve one, so that labels are corrected.
    pub rise: Option<Interval>,
    /// If no route has a cycle: a rank for each node that every arc raises. Nodes then wait by rank, and `rise` is of ranks.
    pub ranks: Option<TableId>,
    /// The same for symbolic data: tables of the least and the greatest over all arcs.
    pub spread: Option<[TableId; 2]>,
    /// The arcs on the way to the target, if labels are corrected.
    pub usable: Option<Arc<Reversed>>,
}

pub(crate) struct Cut {
    pub arcs: Arcs,
    pub edge: Var,
    pub admitted: Term,
    pub key: Term,
    /// With none, a tree is grown from each node that is not yet in one.
    pub root: Option<Term>,
}

/// Why an argument does not go through; nothing if it was never in sight.
pub(crate) type Attempt<T> = Result<T, Option<Obstacle>>;

pub(super) fn obstacle(argument: &str, span: Span, why: &str) -> Option<Obstacle> {
    let reason = format!("The {argument} argument fails, so exact search takes over.");
    Some(Obstacle::new(Rule::Greedy, reason, vec![(span, why.to_owned())]))
}

/// The premise that a condition holds of every element, if the data bears it out.
pub(super) fn of_all(data: &Data, element: &Var, condition: &Term) -> Option<Premise> {
    let all = Term::over(Reduce::All, element, &Term::everything(element.ty.dom()?), condition);
    data.may_assume(&all).then_some(Premise::Holds(all))
}

/// The weight of each element, which is infinite unless it is admitted; and the premise that none is negative.
/// `None` if one is, or if they are too large to add exactly.
fn weights(data: &Data, element: &Var, admitted: &Term, weight: &Term) -> Option<(Vec<f64>, Premise)> {
    let (rows, zero) = ([(element, data.size(element.ty.dom()?))], Term::number(0, weight.ty));
    let premise = of_all(data, element, &(!admitted).or(&zero.le(weight)))?;
    let weights = data.numbers(&admitted.choose(weight, &zero), &rows).filter(|weights| are_modest(weights))?;
    let barred = |(weight, is_admitted): (f64, f64)| if is_admitted == 0.0 { f64::INFINITY } else { weight };
    Some((weights.into_iter().zip(data.numbers(admitted, &rows)?).map(barred).collect(), premise))
}

/// The arguments about a subset, a map or several routes, which rest on the laws of its requirements and need no lifting.
pub(crate) fn from_spec(
    spec: &Specification,
    data: &mut Data,
    rules: Rules,
    growth: Option<Growth>,
) -> Attempt<Strategy> {
    let requires: Vec<_> = spec.requires.iter().flat_map(|condition| condition.simplified().conjuncts()).collect();
    let cost = spec.cost.simplified();
    let cost = if spec.maximize { -&cost } else { cost }.at(spec.cost.span);
    let (var, shape) = match &spec.unknown {
        Unknown::Result { var, shape, .. } => (var, shape),
        Unknown::Several(finds) => return apart::derive(finds, &requires, &cost, data),
        Unknown::Moves { .. } => return Err(None),
    };
    let subset = match shape {
        Shape::Subset(of) => exchange::Subset::new(var, of, requires, cost),
        Shape::Map { from, to } if rules.has(Rule::LeastSolution) => {
            return least::derive(var, [from, to], &requires, &cost, data);
        }
        Shape::Route { from, .. } if from.ty.is_set() => return closest::of_spec(spec, true, data, rules),
        _ => return Err(None),
    };
    if joining::is_asked(&subset) {
        return joining::derive(&subset, data);
    }
    match tree::paths_in(&subset.cost, var).is_empty() {
        true => exchange::derive(&subset, data, growth),
        false => tree::derive(spec, &subset, data, rules),
    }
}

/// The arguments about a lifted theory.
pub(crate) fn from_theory(derivation: &mut Derivation, data: &mut Data) -> Attempt<Strategy> {
    match derivation.theory.pool().filter(|_| derivation.theory.moves.len() == 1) {
        _ if derivation.route.is_some() => closest::derive(derivation, data),
        Some(pool) if pool.exhaustive => adjacent::derive(derivation, &pool, data),
        Some(pool) => ahead::derive(derivation, &pool, data),
        None => Err(None),
    }
}

impl Derivation {
    /// A strategy that rests on the lifting, and on one more fact.
    fn strategy(&self, choice: Choice, fact: Fact, summary: String) -> Strategy {
        let needed = |fact: &&Fact| matches!(fact.rule, Rule::Lifting | Rule::Reformulation) || self.route.is_some();
        let facts = self.facts().filter(needed).cloned().chain([fact]).collect();
        Strategy::new(choice, self.ranges.clone(), facts, summary)
    }
}

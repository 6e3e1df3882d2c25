//! The argument for joining subtrees.
//!
//! Premises: the edges must join a few nodes, and nothing ties them together but perhaps that they form no cycle; the
//! cost is a sum of weights, none negative. Conclusion: some optimum is a tree whose leaves are among those nodes. Cut at
//! any node, it falls into lightest trees for fewer of them. So one label for each node and set of them is enough.

use super::exchange::Subset;
use super::{Attempt, Choice, Strategy, obstacle, weights};
use crate::data::Data;
use crate::graphs::steiner::{BYTES_A_LABEL, work};
use crate::prover::{Fact, Ranges, laws};
use crate::rules::Rule;
use crate::term::{Graph, Op, Reduce, Term};

const ARGUMENT: &str = "subtree";
/// With more work than this, and than so much for each pair of edges, branching on linear bounds is likely to be quicker.
const MOST_WORK: f64 = 5e8;
const WORK_A_PAIR: f64 = 500.0;
const MOST_LABELS: f64 = 2e8;

pub(crate) struct Joining {
    pub graph: Graph,
    pub weights: Vec<f64>,
    pub terminals: Vec<usize>,
}

/// Whether a requirement is one that this argument speaks of.
pub(super) fn is_asked(subset: &Subset) -> bool {
    subset.others.iter().any(|condition| condition.op == Op::Joins)
}

pub(super) fn derive(subset: &Subset, data: &Data) -> Attempt<Strategy> {
    let fail = |span, why| obstacle(ARGUMENT, span, why);
    let graph = subset.z.ty.dom().and_then(|dom| data.signature.graph(dom)).filter(|_| data.known).ok_or(None)?;
    let is_joins = |own: &&Term| own.op == Op::Joins && own.args[0].is_var(&subset.z) && own.args[1].is_closed();
    let joins = subset.others.iter().find(is_joins).ok_or(None)?;
    let is_acyclic = |own: &Term| own.op == Op::Acyclic && own.args[0].is_var(&subset.z);
    let mut others = subset.others.iter().chain(&subset.predicates).chain([&subset.forced]);
    if let Some(other) = others.find(|other| *other != joins && !is_acyclic(other) && !other.is_false()) {
        return Err(fail(other.span, "ties the subtrees together"));
    }
    let Some((Reduce::Sum, weight)) = subset.aggregate(&subset.cost) else {
        return Err(fail(subset.cost.span, "is not a sum with one term for each edge"));
    };
    let admitted = subset.element.term().is_in(&subset.of).and(&subset.admitted);
    let (weights, premise) = weights(data, &subset.element, &admitted, &weight)
        .ok_or_else(|| fail(subset.cost.span, "has a term that is negative, or too large"))?;
    let terminals: Vec<_> =
        data.value(&joins.args[1]).map_err(|_| None)?.items().iter().map(|&node| node as usize).collect();
    let (edges, labels) = (data.edges(graph), (terminals.len() as f64 - 1.0).exp2() * data.size(graph.nodes) as f64);
    let is_few = work(edges, terminals.len()) <= MOST_WORK.max(WORK_A_PAIR * (edges.from.len() as f64).powi(2));
    if !is_few || labels > MOST_LABELS || !data.has_room_for(labels as usize * BYTES_A_LABEL) {
        return Err(fail(joins.span, "has too many nodes to keep a label for each set of them"));
    }
    let fact = Fact::new(
        Rule::Greedy,
        "Of the trees that join a node to the same set of terminals, the lightest dominates the rest.",
    );
    let fact = fact.by(laws::SUBTREES, joins.span, "no weight is negative", vec![premise]);
    let summary = "For each set of the terminals, join two lightest subtrees at each node, and extend them along the \
                   edges (as in Dreyfus and Wagner's algorithm). O(3^k n + 2^k m log m).";
    let choice = Choice::Joined(Box::new(Joining { graph, weights, terminals }));
    Ok(Strategy::new(choice, Ranges::new(data), vec![fact], summary.to_owned()))
}

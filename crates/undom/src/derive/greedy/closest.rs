//! The closest-first argument.
//!
//! Premises: a route's state is its node and one label; extending two routes by the same arc keeps
//! the order of their labels, which is the dominance relation; and no arc improves a label.
//! Conclusion: the best waiting label can never be beaten, so it is final. For a sum of lengths this
//! is Dijkstra's algorithm. Without the last premise, labels are corrected until none changes; or
//! where the graph has no cycle, the nodes are settled in topological order.

use super::{Attempt, Choice, Derivation, Labels, Strategy, obstacle};
use crate::data::Data;
use crate::derive::analysis::drift::change;
use crate::derive::analysis::route;
use crate::lift::lift;
use crate::prover::{Direction, Fact, goes, laws};
use crate::rules::{Rule, Rules};
use crate::spec::{Shape, Specification, Unknown};
use crate::term::{Interval, Op, Reduce, Term, Type};

const ARGUMENT: &str = "closest-first";

/// The same for a spec of a route that may begin at any of a set. Without `has_target`, routes to all nodes are wanted.
pub(super) fn of_spec(spec: &Specification, has_target: bool, data: &mut Data, rules: Rules) -> Attempt<Strategy> {
    let (mut spec, mut sources) = (spec.clone(), None);
    if let Unknown::Result { shape: Shape::Route { from, graph, .. }, .. } = &mut spec.unknown
        && from.ty.is_set()
    {
        // No running value starts from the first node, so any will do to stand for it.
        sources = Some(std::mem::replace(from, Term::int(0).row(graph.nodes)));
    }
    let mut derivation =
        Derivation::begin(&mut lift(&spec, data, rules), Default::default(), data, rules).map_err(|_| None)?;
    let route = derivation.route.as_mut().ok_or(None)?;
    (route.sources, route.target) = (sources, route.target.take().filter(|_| has_target));
    derive(&mut derivation, data)
}

pub(super) fn derive(derivation: &mut Derivation, data: &mut Data) -> Attempt<Strategy> {
    let Derivation { theory, ranges, dominance, route: Some(route), .. } = &*derivation else { return Err(None) };
    let (step, cost) = (&theory.moves[0], theory.cost());
    let moves = |&number: &usize| !step.effects[number].is_var(theory.var(number));
    let is_label = |&number: &usize| number != route::NODE && route.visited.as_ref() != Some(theory.var(number));
    let number =
        match (0..=cost).filter(is_label).filter(|number| *number != cost || moves(number)).collect::<Vec<_>>()[..] {
            [] => cost,
            [only] => only,
            [first, ..] => {
                let why = "is a second quantity to keep, so each node holds a Pareto front of labels";
                return Err(obstacle(ARGUMENT, step.effects[first].span, why));
            }
        };
    let (label, next) = (theory.state[number].clone(), step.effects[number].clone());
    let better = dominance[number].filter(|&better| better != Direction::Same && label.var.ty.is_number());
    let better = better.ok_or_else(|| obstacle(ARGUMENT, next.span, "does not keep the order of two labels"))?;
    let mut fact = Fact::new(Rule::Greedy, "");
    let name = &label.var.name;
    let mut ranks = None;
    let (rise, summary) = if let Some(premises) = goes(ranges, &next, &label.var, better.flip()) {
        let best = if better == Direction::Down { "least" } else { "greatest" };
        fact.statement = format!("Of the routes that wait, the one with the {best} `{name}` is final.");
        fact.step(laws::CLOSEST_FIRST, next.span, format!("no arc improves `{name}`"), premises);
        let worse = |direction| {
            change(ranges, &next, &label.var, direction)
                .map(|by| ranges.of(&if better == Direction::Down { by } else { -&by }))
        };
        let (least, greatest) = (worse(better.flip()), worse(better).or(worse(better.flip())));
        let spread = ranges.of(&label.var.term());
        let rise = Interval::new(
            least.map_or(0.0, |by| by.least().max(0.0)),
            greatest.map(|by| by.hi).filter(|&by| by > 0.0).unwrap_or(spread.hi - spread.lo),
        );
        let summary = "Settle the nodes in order of their labels, each once, and extend the route to each by its arcs \
                       (as in Dijkstra's algorithm). Labels are kept in an array and a queue. O(m log m).";
        (Some(rise), summary)
    } else if route.has_several_ends() {
        return Err(obstacle(ARGUMENT, next.span, "can improve a label"));
    } else if let Some(found) = route::ranks(&route.arcs, data) {
        fact.statement =
            "The graph has no cycle, so a node's label is final once those of all before it are.".to_owned();
        fact.step(laws::TOPOLOGICAL, next.span, "every arc leads to a node of higher rank", vec![found.premise]);
        ranks = Some(found.table);
        let summary =
            "Settle the nodes in topological order, each once, and extend the route to each by its arcs. O(n + m).";
        (Some(Interval::new(1.0, found.longest as f64)), summary)
    } else if !derivation.rules.settles_labels_only
        && number == cost
        && theory.combine == Op::Add
        && ranges.of(&theory.steps[0]).is_finite()
    {
        fact.statement = "A label that improves is passed on again, until none does.".to_owned();
        fact.step(
            laws::LABEL_CORRECTING,
            next.span,
            "an arc may lower the cost, so no label is final early",
            Vec::new(),
        );
        let summary = "Keep the best label of each node, and correct labels level by level (as in the Bellman-Ford \
                       algorithm). O(n m). If a cycle lowers the cost, a walk is unbounded, and otherwise exact search takes over.";
        (None, summary)
    } else {
        return Err(obstacle(ARGUMENT, next.span, "can improve a label"));
    };
    if rise.is_none() {
        route::restrict(derivation, data);
    }
    let mut over_arcs = |how: Reduce, direction: Direction| {
        data.at_load(&format!("{}_rise", how.name()), |data| {
            let by = change(
                &derivation.ranges,
                &next,
                &label.var,
                if better == Direction::Down { direction.flip() } else { direction },
            );
            let by =
                by.or(change(&derivation.ranges, &next, &label.var, better.flip()).filter(|_| how == Reduce::Max))?;
            let (by, arc) =
                route::of_arc(derivation, data, &if better == Direction::Down { by } else { -&by }, direction)?;
            Some(Term::over(how, &arc, &Term::everything(arc.ty.dom()?), &by))
        })
    };
    let spread = over_arcs(Reduce::Min, Direction::Down).zip(over_arcs(Reduce::Max, Direction::Up)).map(Into::into);
    let route = derivation.route.clone().expect("matched above");
    let (theory, nodes) = (&derivation.theory, data.size(route.arcs.graph.nodes));
    let revisits = |guard: &&Term| route.visited.as_ref().is_some_and(|visited| guard.mentions(visited));
    let labels = Labels {
        source: route.sources.clone().unwrap_or(theory.state[route::NODE].initial.clone()),
        target: route.target.clone(),
        node: theory.var(route::NODE).clone(),
        arc: theory.moves[0].params[0].0.clone(),
        guards: theory.moves[0].guards.iter().filter(|guard| !revisits(guard)).cloned().collect(),
        arcs: route.arcs.clone(),
        usable: route.usable.as_ref().and_then(|(ways, _)| ways.reversed()),
        may_regroup: number == theory.cost() || label.var.ty == Type::Int,
        label,
        next,
        better,
        rise,
        ranks,
        spread,
    };
    // A cycle is noticed within one more round of the nodes, so no label outgrows twice their number.
    derivation.settle(data, Some(if rise.is_some() { nodes } else { 2 * nodes + 2 }));
    Ok(derivation.strategy(Choice::Closest(Box::new(labels)), fact, summary.to_owned()))
}

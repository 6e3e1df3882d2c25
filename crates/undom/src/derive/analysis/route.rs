//! What holds of paths and walks: which nodes are of any use, when a cycle never helps, and the
//! least that a running value takes in on the way to the target.

use std::time::Duration;

use super::drift::{change, drifts};
use super::steps::{Rest, stateless};
use crate::data::{Arcs, Cells, Data};
use crate::derive::{Derivation, dominance};
use crate::numeric::arcs::topological;
use crate::prover::{Direction, Fact, Obstacle, Premise, laws};
use crate::rules::Rule;
use crate::tables::WaysToTarget;
use crate::term::{Reduce, TableId, Term, Type, Var};

/// The number of the variable that holds a route's node.
pub(in crate::derive) const NODE: usize = 0;
const KEEPS_TO_THE_WAY: &str = "A route keeps to the nodes from which the target can be reached.";

#[derive(Clone)]
pub(crate) struct Route {
    pub arcs: Arcs,
    /// A node, or a set of which any will do. With none, routes to all nodes are wanted.
    pub target: Option<Term>,
    /// The nodes at which it may begin, if they are several. The theory's first node only stands for them.
    pub sources: Option<Term>,
    pub visited: Option<Var>,
    /// How many times a route that is of any use can come to one node.
    pub visits: usize,
    /// The arcs that can lie on a route to the target, and the guard that keeps to them.
    pub usable: Option<(WaysToTarget, Term)>,
}

impl Route {
    pub fn new(arcs: Arcs, target: Term, visited: Option<Var>) -> Route {
        Route { arcs, target: Some(target), sources: None, visited, visits: 1, usable: None }
    }

    /// Why the move has this guard, if it is the one that [`restrict`] adds.
    pub fn reason_for(&self, guard: &Term) -> Option<&'static str> {
        self.usable.as_ref().filter(|(_, own)| own == guard).map(|_| KEEPS_TO_THE_WAY)
    }

    /// Whether one of its ends is a set.
    pub fn has_several_ends(&self) -> bool {
        self.sources.iter().chain(&self.target).any(|end| end.ty.is_set())
    }

    pub fn searching(&self) -> Duration {
        self.usable.as_ref().map_or(Duration::ZERO, |(ways, _)| ways.elapsed.get())
    }
}

/// A bound on a term of the move, in nothing but the arc.
pub(in crate::derive) fn of_arc(
    derivation: &Derivation,
    data: &mut Data,
    term: &Term,
    direction: Direction,
) -> Option<(Term, Var)> {
    let Derivation { theory, ranges, route: Some(route), .. } = derivation else { return None };
    let (node, arc) = (theory.var(NODE), &theory.moves[0].params[0].0);
    let mut term = stateless(theory, ranges, term, direction, &[node])?;
    if term.mentions(node) {
        let tails = route.arcs.tails(data);
        term = term.substitute(node, &data.lookup(tails, &[arc.term()]));
    }
    Some((term, arc.clone()))
}

/// The value of that bound for each arc.
pub(in crate::derive) fn of_arcs(
    derivation: &Derivation,
    data: &mut Data,
    term: &Term,
    direction: Direction,
) -> Option<Vec<f64>> {
    let (term, arc) = of_arc(derivation, data, term, direction)?;
    data.numbers(&term, &[(&arc, data.size(derivation.route.as_ref()?.arcs.dom))])
}

/// Keeps a route to the nodes that the source reaches and that reach the target. A cycle anywhere
/// else then plays no part, whatever its length.
pub(in crate::derive) fn restrict(derivation: &mut Derivation, data: &mut Data) -> Option<()> {
    let route = derivation.route.as_ref().filter(|route| route.usable.is_none() && !route.has_several_ends())?;
    let (theory, target) = (&derivation.theory, route.target.as_ref()?);
    let open = of_arc(derivation, data, &Term::all(&theory.moves[0].guards), Direction::Up);
    let ways = WaysToTarget::new(data, &route.arcs, open, [&theory.state[NODE].initial, target])?;
    let useful = ways.useful(data);
    let useful = data.table("leads_to_target", &[route.arcs.graph.nodes], Type::Bool, &useful);
    let step = &mut derivation.theory.moves[0];
    let (guard, span) = (data.lookup(useful, std::slice::from_ref(&step.effects[NODE])).at(step.span), step.span);
    step.guards.insert(0, guard.clone());
    derivation.route.as_mut()?.usable = Some((ways, guard));
    let conclusion = "they are found by searching backwards from it";
    derivation.note(Fact::new(Rule::Cycles, KEEPS_TO_THE_WAY).by(laws::REACH, span, conclusion, Vec::new()));
    derivation.ranges.learn(data);
    Some(())
}

/// A bound on the sum of a term of the move over the rest of the route.
pub(in crate::derive) fn rest(
    derivation: &Derivation,
    data: &mut Data,
    name: &str,
    step: &Term,
    direction: Direction,
) -> Option<Rest> {
    let route = derivation.route.as_ref()?;
    let signed = |term: &Term| if direction == Direction::Down { term.clone() } else { -term };
    let (weight, arc) = of_arc(derivation, data, &signed(step), Direction::Down)?;
    let (distances, verdict) = route.usable.as_ref()?.0.distances(data, &weight, &arc)?;
    let table = data.table(&format!("{name}_to_target"), &[route.arcs.graph.nodes], step.ty, &distances);
    Some((signed(&data.lookup(table, &[derivation.theory.var(NODE).term()])), vec![data.certify(table, &verdict)]))
}

/// Whether the data shows that no cycle on the way to the target has a negative sum of this step.
pub(in crate::derive) fn never_falls(derivation: &Derivation, data: &mut Data, step: &Term) -> bool {
    let Some((ways, _)) = derivation.route.as_ref().and_then(|route| route.usable.as_ref()) else { return false };
    of_arc(derivation, data, step, Direction::Down)
        .is_some_and(|(weight, arc)| ways.has_no_negative_cycle(data, &weight, &arc))
}

/// Ranks of the nodes, which every arc raises.
pub(in crate::derive) struct Ranks {
    pub table: TableId,
    /// The most that one arc does.
    pub longest: usize,
    pub premise: Premise,
}

/// Such ranks, if the data shows that the graph has no cycle.
pub(in crate::derive) fn ranks(arcs: &Arcs, data: &mut Data) -> Option<Ranks> {
    let graph = Some(arcs.graph).filter(|graph| graph.directed)?;
    let ranks = data.shows(|| topological(data.cells(arcs.first).narrow(), data.cells(arcs.head).narrow()))?;
    let longest = data.edges(graph).all().map(|(from, to)| (ranks[to] - ranks[from]) as usize).max()?;
    let (table, edge) = (
        data.add_table("rank", &[graph.nodes], Type::Int, Cells::Narrow(ranks)),
        Var::new("e", Type::Row(graph.edges)),
    );
    let [from, to] = [graph.from, graph.to].map(|end| data.lookup(table, &[data.lookup(end, &[edge.term()])]));
    let premise = Premise::Holds(Term::over(Reduce::All, &edge, &Term::everything(graph.edges), &from.lt(&to)));
    Some(Ranks { table, longest, premise })
}

/// If going round a cycle leaves no variable better, a route that does is dominated by its own
/// beginning. A path then need not remember its nodes, and a walk is no longer than a path.
pub(in crate::derive) fn cycles(derivation: &mut Derivation, data: &mut Data) {
    let Some(Route { visited, arcs, .. }) = derivation.route.clone() else { return };
    let visited = visited.and_then(|visited| derivation.theory.number(&visited));
    let mut fact =
        Fact::new(Rule::Cycles, "A cycle never helps, so a route need not remember the nodes that it has visited.");
    let mut flags = 0;
    for number in (0..=derivation.theory.cost()).filter(|&number| number != NODE && Some(number) != visited) {
        let (var, next) = (derivation.theory.var(number).clone(), derivation.theory.moves[0].effects[number].clone());
        let Some(better) = derivation.dominance[number] else { continue };
        let ordered = better != Direction::Same;
        if let Some(premises) =
            drifts(&derivation.theory, &derivation.ranges, number, better.flip()).filter(|_| ordered)
        {
            fact.step(laws::DRIFT, next.span, format!("no arc improves `{}`", var.name), premises);
            continue;
        }
        // A walk may come back for a truth value that changes once. Between two changes it need not.
        let turns_once = |way| drifts(&derivation.theory, &derivation.ranges, number, way).is_some();
        if visited.is_none() && var.ty == Type::Bool && (turns_once(Direction::Up) || turns_once(Direction::Down)) {
            fact.step(laws::DRIFT, next.span, format!("`{}` changes once at most", var.name), Vec::new());
            fact.statement =
                "A cycle helps only if it changes a truth value, so a walk comes back to a node at most once for each."
                    .to_owned();
            flags += 1;
            continue;
        }
        // Reals are left out: a cycle of length zero can come out below zero by rounding.
        let step =
            (ordered && var.ty == Type::Int).then(|| change(&derivation.ranges, &next, &var, better.flip())).flatten();
        if step
            .is_some_and(|step| never_falls(derivation, data, &if better == Direction::Down { step } else { -&step }))
        {
            fact.step(
                laws::REACH,
                next.span,
                format!("no cycle on the way improves `{}`, as the data shows", var.name),
                Vec::new(),
            );
            continue;
        }
        if let Some(Ranks { premise, .. }) = ranks(&arcs, data) {
            fact.step(laws::TOPOLOGICAL, next.span, "the graph has no cycle", vec![premise]);
            break;
        }
        let reason = "A cycle could help, so a path remembers the nodes that it has visited.".to_owned();
        let obstacle = Obstacle::new(Rule::Cycles, reason, vec![(next.span, "can be better after a cycle".to_owned())]);
        return derivation.obstacles.extend(visited.map(|_| obstacle));
    }
    fact.step(
        laws::CYCLES,
        derivation.theory.moves[0].span,
        "so a route with a cycle is dominated by one without",
        Vec::new(),
    );
    if let Some(number) = visited {
        let var = derivation.theory.var(number).clone();
        derivation.theory.moves[0].guards.retain(|guard| !guard.mentions(&var));
        derivation.theory.remove(number);
        derivation.dominance.remove(number);
        dominance::restate(derivation, data);
    }
    derivation.note(fact);
    derivation.theory.revisits = true;
    derivation.route.iter_mut().for_each(|route| route.visits = flags + 1);
    derivation.settle(data, Some((flags + 1) * data.size(arcs.graph.nodes) + 1));
}

//! What holds of paths and walks: which nodes are of any use, when a cycle never helps, and the
//! least that a running value takes in on the way to the target.

use std::time::Instant;

use super::Derivation;
use super::drift::{change, drifts};
use super::steps::blind;
use crate::data::{Arcs, Cells, Data, Input};
use crate::numeric::backward::{Reversed, or_zero};
use crate::numeric::sums::are_modest;
use crate::prover::{Direction, Fact, Obstacle, laws};
use crate::rules::Rule;
use crate::term::{Op, TableId, Term, Type, Var};

/// The number of the variable that holds a route's node.
pub(super) const NODE: usize = 0;
/// How many entries of an array are swept at once.
const LANES: usize = 4;

#[derive(Clone)]
pub(crate) struct Route {
    pub arcs: Arcs,
    /// With none, routes to all nodes are wanted.
    pub target: Option<Term>,
    pub visited: Option<Var>,
    /// The arcs that can lie on a route to the target, by the node that they enter.
    pub usable: Option<Reversed>,
    pub swept: Option<Lanes>,
}

/// The entries of an array of the arcs that were last swept together, and what came of it.
#[derive(Clone)]
pub(crate) struct Lanes {
    table: TableId,
    first: usize,
    labels: Option<Vec<[f64; LANES]>>,
}

/// A bound on a term of the move, in nothing but the arc.
pub(super) fn of_arc(
    derivation: &Derivation,
    data: &mut Data,
    term: &Term,
    direction: Direction,
) -> Option<(Term, Var)> {
    let Derivation { theory, ranges, route: Some(route), .. } = derivation else { return None };
    let (node, arc) = (theory.var(NODE), &theory.moves[0].params[0].0);
    let mut term = blind(theory, ranges, term, direction, &[node])?;
    if term.mentions(node) {
        let tails = route.arcs.tails(data);
        term = term.substitute(node, &data.lookup(tails, &[arc.term()]));
    }
    Some((term, arc.clone()))
}

fn by_arc(derivation: &Derivation, data: &mut Data, term: &Term, direction: Direction) -> Option<Vec<f64>> {
    let (term, arc) = of_arc(derivation, data, term, direction)?;
    data.numbers(&term, &[(&arc, data.size(arc.ty.dom()?))])
}

/// A table of whether each node lies on a way from the source to the target.
fn useful_nodes(derivation: &mut Derivation, data: &mut Data) -> Option<TableId> {
    let route = derivation.route.as_ref().filter(|route| route.usable.is_none())?;
    let (source, target) = (derivation.theory.state[NODE].initial.clone(), route.target.clone()?);
    let (guards, Arcs { first, head, graph, .. }) = (Term::all(&derivation.theory.moves[0].guards), route.arcs.clone());
    if data.is_staged() {
        let (open, arc) = of_arc(derivation, data, &guards, Direction::Up)?;
        let inputs = vec![
            Input::Table(first),
            Input::Table(head),
            Input::each(&open, &arc),
            Input::Value(source),
            Input::Value(target),
        ];
        data.stage("let usable = Reversed::new(&{0}, &{1}, Some(&{2}), {3}, {4});", inputs);
        return Some(data.stage_table(
            "leads_to_target",
            &[graph.nodes],
            Type::Bool,
            "usable.useful().collect()",
            vec![],
        ));
    }
    let [source, target] = [data.value(&source).ok()?, data.value(&target).ok()?].map(|end| end.word() as usize);
    let open = of_arc(derivation, data, &guards, Direction::Up).filter(|(open, _)| !open.is_true());
    let open = open.and_then(|(open, arc)| data.numbers(&open, &[(&arc, data.size(arc.ty.dom()?))]));
    let usable = Reversed::new(data.cells(first).narrow(), data.cells(head).narrow(), open.as_deref(), source, target);
    let useful = Cells::whole(usable.useful().map(i64::from));
    derivation.route.as_mut()?.usable = Some(usable);
    Some(data.add_table("leads_to_target", &[graph.nodes], Type::Bool, useful))
}

/// Keeps a route to the nodes that the source reaches and that reach the target. A cycle anywhere
/// else then plays no part, whatever its length.
pub(super) fn restrict(derivation: &mut Derivation, data: &mut Data) -> Option<()> {
    let (started, useful) = (Instant::now(), useful_nodes(derivation, data)?);
    let step = &mut derivation.theory.moves[0];
    let statement = "A route keeps to the nodes from which the target can be reached.";
    step.guards.insert(0, data.lookup(useful, std::slice::from_ref(&step.effects[NODE])).at(step.span));
    derivation.reasons.push((step.guards[0].clone(), statement.to_owned()));

    derivation.facts.push(Fact::new(Rule::Cycles, statement).by(
        laws::REACH,
        step.span,
        "they are found by searching backwards from it",
        Vec::new(),
    ));
    derivation.ranges.learn(data);
    derivation.searching += started.elapsed();
    Some(())
}

/// [`distances`] for one entry of an array that each arc has, as for one budget of several. Its
/// neighbours are swept with it, for little more than the price of one.
fn by_lanes(derivation: &mut Derivation, data: &Data, step: &Term) -> Option<Vec<f64>> {
    let (&Op::Lookup(table), [arc, entry]) = (&step.op, step.args.as_slice()) else { return None };
    let Cells::Narrow(weights) = data.cells(table) else { return None };
    let width = data.size(data.signature.table(table).dims[1]);
    (data.known && arc.is_var(&derivation.theory.moves[0].params[0].0) && entry.is_closed() && width >= LANES)
        .then_some(())?;
    let entry = data.value(entry).ok()?.word() as usize;
    let (Route { usable, swept, .. }, first) = (derivation.route.as_mut()?, (entry - entry % LANES).min(width - LANES));
    if swept.as_ref().is_none_or(|known| (known.table, known.first) != (table, first)) {
        let usable = usable.as_ref().filter(|usable| usable.is_swept())?;
        // A sweep jumps about in the table, which comes into the cache sooner in order.
        (0..weights.len()).step_by(16).for_each(|cell| undom_search::prefetch(weights, cell));
        // A graph that is swept is small, so sums of its 32-bit numbers are exact.
        let lanes = |arc: usize| weights[arc * width + first..].first_chunk().expect("a row").map(f64::from);
        *swept = Some(Lanes { table, first, labels: usable.swept(lanes) });
    }
    Some(swept.as_ref()?.labels.as_ref()?.iter().map(|labels| or_zero(labels[entry - first])).collect())
}

/// For each node, the least sum of a term of the move on the way to the target. `None` if a cycle
/// makes it endless.
fn distances(derivation: &mut Derivation, data: &mut Data, step: &Term) -> Option<Vec<f64>> {
    let started = Instant::now();
    let distances = by_lanes(derivation, data, step).or_else(|| {
        let weights = by_arc(derivation, data, step, Direction::Down).filter(|weights| are_modest(weights))?;
        derivation.route.as_ref()?.usable.as_ref()?.distances(&weights, step.ty == Type::Real)
    });
    derivation.searching += started.elapsed();
    distances
}

/// A bound on the sum of a term of the move over the rest of the route.
pub(super) fn rest(
    derivation: &mut Derivation,
    data: &mut Data,
    name: &str,
    step: &Term,
    direction: Direction,
) -> Option<Term> {
    let (nodes, less) = (derivation.route.as_ref()?.arcs.graph.nodes, direction == Direction::Down);
    let signed = |term: &Term| if less { term.clone() } else { -term };
    let name = format!("{name}_to_target");
    let table = if data.is_staged() {
        let (weight, arc) = of_arc(derivation, data, &signed(step), Direction::Down)?;
        let distances = format!("usable.distances(&modest({{0}})?, {})", step.ty == Type::Real);
        let code = format!("fact({distances}, \"no cycle has a negative sum\")?");
        data.stage_table(&name, &[nodes], step.ty, &code, vec![Input::each(&weight, &arc)])
    } else {
        let distances = distances(derivation, data, &signed(step))?;
        data.add_numbers(&name, &[nodes], step.ty, distances)
    };
    Some(signed(&data.lookup(table, &[derivation.theory.var(NODE).term()])))
}

/// If going round a cycle leaves no variable better, a route that does is dominated by its own
/// beginning. A path then need not remember its nodes, and a walk is no longer than a path.
pub(super) fn cycles(derivation: &mut Derivation, data: &mut Data) {
    let Some(Route { visited, arcs, .. }) = derivation.route.clone() else { return };
    let visited = visited.and_then(|visited| derivation.theory.number(&visited));
    let mut fact =
        Fact::new(Rule::Cycles, "A cycle never helps, so a route need not remember the nodes that it has visited.");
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
        // Reals are left out: a cycle of length zero can come out below zero by rounding.
        let step = (ordered && var.ty == Type::Int && data.known).then(|| change(&next, &var, better.flip())).flatten();
        if step
            .and_then(|step| distances(derivation, data, &if better == Direction::Down { step } else { -&step }))
            .is_some()
        {
            fact.step(
                laws::REACH,
                next.span,
                format!("no cycle on the way improves `{}`, as the data shows", var.name),
                Vec::new(),
            );
            continue;
        }
        let reason = "A cycle could help, so a path remembers the nodes that it has visited.".to_owned();
        let obstacle =
            Obstacle { rule: Rule::Cycles, reason, lines: vec![(next.span, "can be better after a cycle".to_owned())] };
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
        super::dominance::restate(derivation, data);
    }
    derivation.facts.push(fact);
    derivation.theory.revisits = true;
    derivation.settle(data, Some(data.size(arcs.graph.nodes) + 1));
}

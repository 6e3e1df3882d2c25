//! The augmenting argument.
//!
//! Premises: several routes have the same ends, may use the same edges, and pay the same weight for each, none negative;
//! and all that ties them together is that no two share an edge, or a node of some set. Conclusion: which route takes
//! which edge makes no difference, so they are a flow. The cheapest way to add one unit to a cheapest flow gives a cheapest flow.

use super::{Attempt, Choice, Strategy, obstacle, weights};
use crate::data::Data;
use crate::graphs::flow::Sharing;
use crate::prover::{Fact, Ranges, laws};
use crate::rules::Rule;
use crate::spec::{Find, Shape};
use crate::term::{Graph, Op, Reduce, Term, Type, Var};

const ARGUMENT: &str = "augmenting";

pub(crate) struct Flow {
    pub graph: Graph,
    pub weights: Vec<f64>,
    pub ends: [usize; 2],
    pub count: usize,
    pub sharing: Sharing,
}

/// What two routes may not have in common.
#[derive(Clone, PartialEq)]
enum Clash {
    Edge,
    /// A node that is not one of these.
    Node(Vec<i64>),
}

/// Routes with the same ends in one graph.
struct Routes<'a> {
    finds: &'a [Find],
    graph: Graph,
    ends: [usize; 2],
    edge: Var,
    data: &'a Data,
}

pub(super) fn derive(finds: &[Find], requires: &[Term], cost: &Term, data: &Data) -> Attempt<Strategy> {
    let fail = |span, why| obstacle(ARGUMENT, span, why);
    let (routes, count) = (data.shows(|| Routes::new(finds, data)).ok_or(None)?, finds.len());
    let (mut weight, mut admitted) = (vec![Term::number(0, cost.ty); count], vec![Term::bool(true); count]);
    for part in cost.operands(&Op::Add).iter().filter(|part| !part.is_closed()) {
        let (route, each) =
            routes.each(part, Reduce::Sum).ok_or_else(|| fail(part.span, "is not a sum along one route"))?;
        weight[route] = &weight[route] + &each;
    }
    let mut clashes = vec![vec![Vec::new(); count]; count];
    for condition in requires.iter().filter(|condition| !condition.is_closed()) {
        if let Some((route, test)) = routes.each(condition, Reduce::All) {
            admitted[route] = admitted[route].and(&test);
            continue;
        }
        let ([a, b], clash) =
            routes.clash(condition).ok_or_else(|| fail(condition.span, "does more than keep two routes apart"))?;
        clashes[a.max(b)][a.min(b)].push(clash);
    }
    let pairs: Vec<_> = (0..count).flat_map(|route| &clashes[route][..route]).collect();
    let are_alike = |terms: &[Term]| terms.iter().all(|term| term.same(&terms[0]));
    let is_covered = |a: &[Clash], b: &[Clash]| a.iter().all(|clash| b.contains(clash));
    if !are_alike(&weight) || !are_alike(&admitted) || !pairs.iter().all(|a| pairs.iter().all(|b| is_covered(a, b))) {
        return Err(fail(cost.span, "belongs to routes that are not all treated alike"));
    }
    let (weights, premise) = weights(data, &routes.edge, &admitted[0], &weight[0])
        .ok_or_else(|| fail(cost.span, "has a term that is negative, or too large"))?;
    let allows = |clash: &Clash, node| !matches!(clash, Clash::Node(shared) if shared.binary_search(&node).is_err());
    let nodes = (0..data.size(routes.graph.nodes) as i64).map(|node| pairs[0].iter().all(|clash| allows(clash, node)));
    let sharing = Sharing { edges: !pairs[0].contains(&Clash::Edge), nodes: nodes.collect() };
    let fact =
        Fact::new(Rule::Greedy, "The routes are a flow, and the cheapest way to add one more dominates the rest.");
    let fact = fact.by(laws::AUGMENTING, cost.span, "they are treated alike, and no weight is negative", vec![premise]);
    let summary = "Add one route at a time by a shortest path, which may undo steps of those before (as in Suurballe's \
                   algorithm). O(k m log m).";
    let flow = Flow { graph: routes.graph, weights, ends: routes.ends, count, sharing };
    Ok(Strategy::new(Choice::Augmented(Box::new(flow)), Ranges::new(data), vec![fact], summary.to_owned()))
}

impl<'a> Routes<'a> {
    fn new(finds: &'a [Find], data: &'a Data) -> Option<Self> {
        let node = |end: &Term| Some(data.value(end).ok().filter(|_| !end.ty.is_set())?.word() as usize);
        let ends = |find: &Find| match &find.shape {
            Shape::Route { graph, from, to, .. } => Some((*graph, [node(from)?, node(to)?])),
            _ => None,
        };
        let (graph, own) = ends(&finds[0]).filter(|(_, [from, to])| from != to)?;
        let are_alike =
            finds.iter().all(|find| ends(find).is_some_and(|other| other.0.edges == graph.edges && other.1 == own));
        are_alike.then(|| Routes { finds, graph, ends: own, edge: Var::new("e", Type::Row(graph.edges)), data })
    }

    /// Which route a collection has the edges of.
    fn edges_of(&self, edges: &Term) -> Option<usize> {
        let route = edges.args_of(Op::Members).map_or(edges, |[route]| route);
        self.finds.iter().position(|find| route.is_var(&find.var))
    }

    /// The route that an aggregate runs along, and its term for an edge, if that is the same in both directions.
    fn each(&self, aggregate: &Term, how: Reduce) -> Option<(usize, Term)> {
        if let Some([route]) = aggregate.args_of(Op::Size) {
            return Some((self.edges_of(route)?, Term::int(1)));
        }
        let (Op::Reduce(own, var), [over, filter, body]) = (&aggregate.op, aggregate.args.as_slice()) else {
            return None;
        };
        let each = filter.choose(body, &how.unit(aggregate.ty));
        let is_fit = *own == how && each.only(&[var]) && !self.graph.tells_direction(&each);
        is_fit.then_some((self.edges_of(over)?, each.substitute(var, &self.edge.term())))
    }

    /// The two routes that a condition keeps apart, and how.
    fn clash(&self, condition: &Term) -> Option<([usize; 2], Clash)> {
        let members = |set: &Term| Some(self.data.value(set).ok()?.items().to_vec());
        let ([a, b], shared) = match (&condition.op, condition.args.as_slice()) {
            (Op::Subset, [rest, none]) if rest.op == Op::Diff && none.op == Op::Empty => {
                (rest.args[0].args_of(Op::Inter)?.clone(), members(&rest.args[1])?)
            }
            (Op::Subset, [both, shared]) => (both.args_of(Op::Inter)?.clone(), members(shared)?),
            // They share their ends in any case.
            (Op::Eq, [both, shared] | [shared, both]) if both.op == Op::Inter && shared.is_closed() => {
                let are_ends = |nodes: &Vec<i64>| nodes.iter().all(|&node| self.ends.contains(&(node as usize)));
                (both.args_of(Op::Inter)?.clone(), members(shared).filter(are_ends)?)
            }
            (Op::Reduce(Reduce::All, var), [over, filter, body]) => {
                let tests = filter.and(&!body).conjuncts();
                let (own, [other]) = (tests.iter().filter(|test| test.only(&[var])), &reading_more(&tests, var)[..])
                else {
                    return None;
                };
                let everything = Term::everything(var.ty.dom()?);
                let shared = Term::reduce(Reduce::Union, var, &everything, &!&Term::all(own), &var.term().single());
                (
                    [over.clone(), holder(other, var)?],
                    members(&shared).filter(|_| !self.graph.tells_direction(&shared))?,
                )
            }
            _ => return None,
        };
        let (routes, clash) = match (a.args_of(Op::Nodes), b.args_of(Op::Nodes)) {
            (Some([a]), Some([b])) => ([self.edges_of(a)?, self.edges_of(b)?], Clash::Node(shared)),
            _ => ([self.edges_of(&a)?, self.edges_of(&b)?], shared.is_empty().then_some(Clash::Edge)?),
        };
        (routes[0] != routes[1]).then_some((routes, clash))
    }
}

/// The tests that read more than this variable.
fn reading_more(tests: &[Term], var: &Var) -> Vec<Term> {
    tests.iter().filter(|test| !test.only(&[var])).cloned().collect()
}

/// The collection that a test looks for the variable in.
fn holder(test: &Term, var: &Var) -> Option<Term> {
    match (&test.op, test.args.as_slice()) {
        (Op::In, [member, set]) if member.is_var(var) => Some(set.clone()),
        (Op::Reduce(Reduce::Any, other), [over, filter, body]) if filter.is_true() => {
            let [a, b] = [var, other].map(Var::term);
            (*body == a.equals(&b) || *body == b.equals(&a)).then(|| over.clone())
        }
        _ => None,
    }
}

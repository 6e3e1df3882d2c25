//! `path` and `walk`: one of the arcs that leave the node reached is followed.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashSet;

use super::enumerate::attempt;
use super::{Builder, Digits, Enumerator, Flow, Listing, Names, Progress, ResultType, Running, Splits, Stepwise};
use crate::data::{Arcs, Data, Edges};
use crate::diagnostic::Result;
use crate::eval::Evaluator;
use crate::term::{Graph, Op, Term, Type, Var};
use crate::value::{Value, forwards};

/// Walks have no end, so they are tried up to this many edges for each node.
const WALK_EDGES_PER_NODE: usize = 2;

pub(super) struct Route<'a> {
    /// Whether it is a path, which visits no node twice.
    pub simple: bool,
    pub graph: Graph,
    pub from: &'a Term,
    pub to: &'a Term,
}

/// The ends of an entry's edge, in the direction of travel.
fn travelled(edges: Edges, entry: i64) -> (usize, usize) {
    let (from, to) = edges.ends(forwards(entry) as usize);
    if entry < 0 { (to, from) } else { (from, to) }
}

impl ResultType for Route<'_> {
    fn signature(&self) -> Vec<(&'static str, Vec<Term>)> {
        vec![
            (if self.simple { "path" } else { "walk" }, vec![self.from.clone(), self.to.clone()]),
            (if self.graph.directed { "digraph" } else { "graph" }, vec![Term::everything(self.graph.edges)]),
        ]
    }

    fn flaw(&self, eval: &mut Evaluator, entries: &[i64]) -> Result<Option<&'static str>> {
        let (edges, Some(mut at)) = (eval.data.edges(self.graph), self.start(eval, entries)?) else {
            return Ok(Some("the route does not begin at one of these nodes"));
        };
        let mut visited = FxHashSet::from_iter([at]);
        for &entry in entries {
            let (tail, head) = travelled(edges, entry);
            if tail != at || (entry < 0 && edges.directed) {
                return Ok(Some("an edge does not begin where the route has got to"));
            }
            at = head;
            if self.simple && !visited.insert(at) {
                return Ok(Some("the route visits a node twice"));
            }
        }
        Ok((!eval.nodes(self.to)?.contains(&(at as i64))).then_some("the route ends elsewhere"))
    }

    fn enumerate(&self, enumerator: &mut Enumerator) -> Flow {
        let (from, to) = (attempt(enumerator.eval.nodes(self.from))?, attempt(enumerator.eval.nodes(self.to))?);
        let edges = enumerator.eval.data.edges(self.graph);
        from.iter().try_for_each(|&from| {
            routes(enumerator, edges, self.simple, &to, &mut vec![from as usize], &mut Vec::new())
        })
    }

    fn read_back(&self, eval: &mut Evaluator, entries: Vec<i64>) -> Result<Value> {
        let (graph, Some(&first)) = (eval.data.edges(self.graph), entries.first().filter(|_| !self.graph.directed))
        else {
            return Ok(Value::Seq(entries.into()));
        };
        // An edge is travelled from whichever of its ends the route has got to.
        let from = |mut at: usize| {
            let onwards = |&edge: &i64| {
                let (from, to) = graph.ends(edge as usize);
                let is_forwards = from == at;
                at = if is_forwards { to } else { from };
                if is_forwards { edge } else { !edge }
            };
            entries.iter().map(onwards).collect::<Vec<_>>()
        };
        let (one, other) = graph.ends(first as usize);
        let is_from_one = match self.from.ty.is_set() {
            true => self.flaw(eval, &from(one))?.is_none(),
            false => eval.word(self.from)? == one as i64,
        };
        Ok(Value::Seq(from(if is_from_one { one } else { other }).into()))
    }

    fn listing(&self, eval: &mut Evaluator, entries: &[i64]) -> Listing {
        let Ok(Some(start)) = self.start(eval, entries) else { return Listing::Rows };
        let heads = entries.iter().map(|&entry| travelled(eval.data.edges(self.graph), entry).1 as i64);
        Listing::Stops(self.graph.nodes, std::iter::once(start as i64).chain(heads).collect())
    }
}

impl Route<'_> {
    /// The node at which a route begins, if it may begin there. One with no edges begins where it may end.
    fn start(&self, eval: &mut Evaluator, entries: &[i64]) -> Result<Option<usize>> {
        if !self.from.ty.is_set() {
            return Ok(Some(eval.word(self.from)? as usize));
        }
        let (from, ends) = match entries.first() {
            Some(&entry) => (eval.items(self.from)?, [travelled(eval.data.edges(self.graph), entry).0 as i64].into()),
            None => (eval.items(self.from)?, eval.nodes(self.to)?),
        };
        Ok(ends.iter().find(|end| from.binary_search(end).is_ok()).map(|&start| start as usize))
    }
}

impl Stepwise for Route<'_> {
    fn progress(&self, names: &mut Names) -> Progress {
        let var = names.fresh("node", Type::Row(self.graph.nodes));
        Progress {
            var,
            visited: self.simple.then(|| names.fresh("visited", Type::set_of(self.graph.nodes))),
            element: "e",
        }
    }

    fn extended(&self, builder: &Builder, whole: &Term) -> Term {
        Term::raw(Op::Append, whole.ty, vec![whole.clone(), builder.element.term()]).at(builder.span)
    }

    fn splits(&self, builder: &mut Builder, data: &mut Data, running: &[Running]) -> Splits {
        let (mut arcs, node) = (Arcs::new(data, self.graph), builder.progress.term());
        let arc = Var::new(&builder.element.name, Type::Row(arcs.dom));
        let head = data.lookup(arcs.head, &[arc.term()]);
        let (mut initials, mut own, mut guards) = (vec![self.from.clone()], vec![head.clone()], vec![]);
        if let Some(visited) = builder.visited.as_ref().map(Var::term) {
            initials.push(self.from.single());
            own.push(visited.union(&head.single()));
            guards.push(!&head.is_in(&visited));
        }
        let params = vec![(arc.clone(), arcs.leaving(data, &node).at(builder.span))];
        let along_arc = |running: &Running| {
            let mut next = running.next.substitute(&builder.taken, &Term::bool(true));
            if let Some([route, _]) = next.args_of(Op::Append) {
                let entries = arcs.entries(data);
                next = next.rebuild(vec![route.clone(), data.lookup(entries, &[arc.term()])]);
            }
            arcs.travel(data, &next, &builder.element, &arc.term(), &node)
        };
        let follow = builder.step("follow", params, &guards, &own, running.iter().map(along_arc));
        builder.arcs = Some(arcs);
        Splits { initials, moves: vec![follow], done: node.is_among(self.to) }
    }

    fn built(&self, builder: &Builder, data: &Data, run: &mut dyn Iterator<Item = Digits>) -> Result<Value> {
        let arcs = builder.arcs.as_ref().expect("a route has arcs");
        Ok(Value::Seq(run.map(|(_, digits)| arcs.entry(data, digits[0] as usize)).collect()))
    }
}

/// All routes to `to` that begin with `route`, which passes through `nodes`.
fn routes(
    enumerator: &mut Enumerator,
    graph: Edges,
    simple: bool,
    to: &[i64],
    nodes: &mut Vec<usize>,
    route: &mut Vec<i64>,
) -> Flow {
    let at = nodes[route.len()];
    if to.contains(&(at as i64)) {
        enumerator.consider(Value::Seq(route[..].into()))?;
    } else if (enumerator.stop)() {
        return Break(None);
    }
    for (edge, (tail, head)) in (0..).zip(graph.all()) {
        let (entry, next) = match (tail == at, head == at && !graph.directed) {
            (true, _) => (edge, head),
            (_, true) => (!edge, tail),
            _ => continue,
        };
        if simple && nodes.contains(&next) {
            continue;
        }
        if route.len() >= (WALK_EDGES_PER_NODE * graph.nodes).min(crate::limits::MAX_DEPTH) {
            enumerator.found.complete = false;
            break;
        }
        nodes.push(next);
        route.push(entry);
        routes(enumerator, graph, simple, to, nodes, route)?;
        nodes.pop();
        route.pop();
    }
    Continue(())
}

//! A path as the set of its edges, where nothing reads their order or their direction.

use crate::data::Data;
use crate::spec::{Find, Shape, Specification, Unknown};
use crate::term::{Graph, Op, Reduce, Term, Type, Var};
use crate::value::Value;

/// A `find` whose set of edges must be a path.
pub(super) struct Path {
    pub find: usize,
    pub edges: Var,
    pub graph: Graph,
    pub ends: [usize; 2],
    /// The ends of each edge.
    links: Vec<(usize, usize)>,
}

/// The spec with a subset in place of each path. `None` if one is a walk, has a set for an end, or is read in order.
pub(super) fn as_sets(spec: &Specification, data: &Data) -> Option<(Specification, Vec<Path>)> {
    let (mut spec, mut finds, mut paths) = (spec.clone(), spec.unknown.finds(), Vec::new());
    for (number, Find { var, shape, .. }) in finds.iter_mut().enumerate() {
        let Shape::Route { simple, graph, from, to } = shape.clone() else { continue };
        let node = |end: &Term| Some(data.value(end).ok().filter(|_| simple && !end.ty.is_set())?.word() as usize);
        let (ends, edges) = ([node(&from)?, node(&to)?], Var::new(&var.name, Type::set_of(graph.edges)));
        for term in spec.requires.iter_mut().chain([&mut spec.cost]) {
            *term = Some(unordered(term, var, &edges, graph, data)).filter(|term| !term.mentions(var))?;
        }
        (*var, *shape) = (edges.clone(), Shape::Subset(Term::everything(graph.edges)));
        paths.push(Path { find: number, edges, graph, ends, links: data.edges(graph).all().collect() });
    }
    if !paths.is_empty() {
        spec.unknown = Unknown::of(finds);
    }
    Some((spec, paths))
}

/// The term, with `edges` for `route` wherever that keeps its value.
fn unordered(term: &Term, route: &Var, edges: &Var, graph: Graph, data: &Data) -> Term {
    let inner = |term: &Term| unordered(term, route, edges, graph, data);
    term.rewrite(&mut |part| match (&part.op, part.args.as_slice()) {
        (Op::Members, [own]) if own.is_var(route) => Some(edges.term()),
        (Op::Size, [own]) if own.is_var(route) => Some(edges.term().count()),
        (Op::Nodes, [set]) if set.mentions(route) => {
            let edge = Var::new("e", Type::Row(graph.edges));
            let [from, to] = [graph.from, graph.to].map(|end| data.lookup(end, &[edge.term()]).single());
            (set.ty == edges.ty).then(|| Term::over(Reduce::Union, &edge, &inner(set), &from.union(&to)))
        }
        (Op::Reduce(..), [over, filter, body]) if over.is_var(route) && !graph.tells_direction(part) => {
            Some(part.rebuild(vec![edges.term(), inner(filter), inner(body)]))
        }
        _ => None,
    })
}

impl Path {
    /// The edges in the order of travel, if they lead to the target.
    pub fn in_order(&self, edges: &[i64]) -> Option<Value> {
        let (mut left, mut route, mut at) = (edges.to_vec(), Vec::new(), self.ends[0]);
        while at != self.ends[1] {
            let touches = |&edge: &i64| <[usize; 2]>::from(self.links[edge as usize]).contains(&at);
            let edge = left.swap_remove(left.iter().position(touches)?);
            let (from, to) = self.links[edge as usize];
            route.push(if from == at { edge } else { !edge });
            at = from + to - at;
        }
        Some(Value::Seq(route.into()))
    }
}

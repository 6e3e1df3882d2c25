//! The meaning of the predicates on sets of edges.

use super::Evaluator;
use crate::data::Edges;
use crate::diagnostic::{Error, Result};
pub(crate) use crate::numeric::graph::{Components, Tree};
use crate::numeric::graph::{acyclic, connected, joins, spanning};
use crate::term::{Op, Term};
use crate::value::{Set, Value};

impl<'a> Evaluator<'a> {
    pub(super) fn edges(&self, set: &Term) -> Edges<'a> {
        let graph = set.ty.dom().and_then(|dom| self.data.signature.graph(dom));
        self.data.edges(graph.expect("a set of edges"))
    }

    /// The members of a set of nodes, or the one node.
    pub fn nodes(&mut self, nodes: &Term) -> Result<Set> {
        if nodes.ty.is_set() { self.items(nodes) } else { Ok([self.word(nodes)?].into()) }
    }

    pub(super) fn reached(&self, path: &Term, tree: &Tree, node: i64) -> Result<usize> {
        if tree.reaches(node as usize) {
            return Ok(node as usize);
        }
        let label = self.data.label(path.args[2].ty.dom().expect("a node"), node);
        Err(Error::at(path.span, format!("these edges hold no path to node {label}"))
            .hint("go through `nodes(...)` of the edges, or require them to be `connected`"))
    }

    pub(super) fn graph_term(&mut self, term: &Term) -> Result<Value> {
        let (graph, edges) = (self.edges(&term.args[0]), self.items(&term.args[0])?);
        let ends = || edges.iter().map(|&edge| graph.ends(edge as usize));

        Ok(Value::Bool(match term.op {
            Op::Acyclic => acyclic(graph, &edges),
            Op::Connected => connected(graph, &edges),
            Op::Spanning => spanning(graph, &edges),
            Op::Joins => joins(graph, &edges, &self.items(&term.args[1])?),
            Op::Rooted => self.hang(term)?.is_some_and(|tree| tree.is_rooted(graph, &edges)),
            _ => {
                let mut touched = vec![false; graph.nodes];
                ends().for_each(|(from, to)| (touched[from], touched[to]) = (true, true));
                return Ok(Value::Set((0..graph.nodes as i64).filter(|&node| touched[node as usize]).collect()));
            }
        }))
    }
}

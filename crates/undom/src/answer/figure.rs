//! A solution as nodes and edges, for the page to draw and for Graphviz.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Answer;
use crate::eval::Evaluator;
use crate::labels::Label;
use crate::number::Number;
use crate::shapes::Candidate;
use crate::spec::{Shape, Unknown};
use crate::term::{Graph, Op, Term, Type};
use crate::value::forwards;

/// The rest of a graph is shown beside the solution only if it has no more nodes and edges than this.
const SMALL: (usize, usize) = (40, 120);

pub(crate) struct Figure {
    /// The first is where the solution begins, if it begins anywhere.
    pub nodes: Vec<String>,
    /// Those of the solution come first.
    pub edges: Vec<Edge>,
    pub directed: bool,
    /// Whether the nodes are the elements of an order, one after another.
    pub is_order: bool,
    /// Whether the rest of the graph was left out.
    pub partial: bool,
}

pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub chosen: bool,
    pub label: String,
}

fn name(label: Label) -> String {
    match label {
        Label::Name(name) => name.to_owned(),
        number => number.to_string(),
    }
}

impl Answer {
    /// The solution in Graphviz's DOT language, if it is a set of edges, a route or an order.
    pub fn dot(&self) -> Option<String> {
        let Figure { nodes, edges, directed, .. } = self.figure()?;
        let (kind, arrow) = if directed { ("digraph", "->") } else { ("graph", "--") };
        let mut text = format!("// {}\n{kind} solution {{\n", self.status.name());
        for (number, node) in nodes.iter().enumerate() {
            let _ = writeln!(text, "  n{number} [label={}];", quoted(node));
        }
        for Edge { from, to, chosen, label } in edges {
            let style = if chosen { "penwidth=2" } else { "color=gray, fontcolor=gray, style=dashed" };
            let _ = writeln!(text, "  n{from} {arrow} n{to} [label={}, {style}];", quoted(&label));
        }
        Some(text + "}\n")
    }

    pub(crate) fn figure(&self) -> Option<Figure> {
        let label = |ty: Type, row: i64| name(ty.dom().map_or(Label::Number(row), |dom| self.data.label(dom, row)));
        let nodes: Vec<_> = match (&self.spec.unknown, self.candidate.as_ref()?) {
            (Unknown::Result { shape: Shape::Map { .. } | Shape::Partition { .. }, .. }, _) => return None,
            (Unknown::Result { var, shape, .. }, Candidate::Result(rows)) => {
                match (shape, self.data.signature.graph(var.ty.dom()?)) {
                    (Shape::Route { graph, from, .. }, _) => {
                        return Some(self.network(*graph, rows.items(), Some(from)));
                    }
                    (Shape::Subset(_), graph) => {
                        let rooted =
                            self.spec.requires.iter().find_map(|term| term.find(&|part| part.op == Op::Rooted));
                        return Some(self.network(graph?, rows.items(), rooted.map(|rooted| &rooted.args[1])));
                    }
                    _ => rows.items().iter().map(|&row| label(var.ty, row)).collect(),
                }
            }
            (Unknown::Moves { moves, .. }, Candidate::Moves(run)) => {
                let step = |(number, values): &(usize, Vec<i64>)| {
                    let step = &moves[*number];
                    let values: Vec<_> =
                        step.params.iter().zip(values).map(|((var, _), &x)| label(var.ty, x)).collect();
                    if values.is_empty() { step.name.clone() } else { format!("{}({})", step.name, values.join(", ")) }
                };
                run.iter().map(step).collect()
            }
            _ => return None,
        };
        let edges = (1..nodes.len()).map(|to| Edge { from: to - 1, to, chosen: true, label: String::new() }).collect();
        Some(Figure { nodes, edges, directed: true, is_order: true, partial: false })
    }

    fn network(&self, graph: Graph, chosen: &[i64], start: Option<&Term>) -> Figure {
        let (data, all) = (&self.data, self.data.edges(graph));
        let partial = all.nodes > SMALL.0 || data.size(graph.edges) > SMALL.1;
        let (mut numbers, mut nodes) = (FxHashMap::default(), Vec::new());
        let mut number = |node: usize| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(name(data.label(graph.nodes, node as i64)));
                nodes.len() - 1
            })
        };
        let starts = start.filter(|start| start.is_closed()).and_then(|start| Evaluator::new(data).nodes(start).ok());
        starts.unwrap_or_default().iter().for_each(|&start| _ = number(start as usize));
        let mut seen = FxHashSet::default();
        let own = chosen.iter().map(|&edge| (forwards(edge) as usize, true));
        let rest = (0..if partial { 0 } else { data.size(graph.edges) }).map(|edge| (edge, false));
        let edge = |(edge, chosen): (usize, bool)| {
            let numeric =
                data.signature.columns(graph.edges).filter(|(_, own)| own.ty.is_number() && own.dims.len() == 1);
            let values: Vec<_> = numeric.map(|(column, _)| Number::of(&data.get(column, edge)).to_string()).collect();
            let (from, to) = all.ends(edge);
            Edge { from: number(from), to: number(to), chosen, label: values.join(", ") }
        };
        let edges = own.chain(rest).filter(|(edge, _)| seen.insert(*edge)).map(edge).collect();
        for node in (0..all.nodes).take_while(|_| !partial) {
            number(node);
        }
        Figure { nodes, edges, directed: graph.directed, is_order: false, partial }
    }
}

/// Graphviz reads backslashes and HTML entities in a label, so both are escaped.
fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{}\"", escaped.replace(char::is_control, " "))
}

//! A solution under the user's own names, as JSON and as text.

use std::fmt;
use std::ops::Range;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::graphs::{self, Reached};
use crate::data::Data;
use crate::labels::Label;
use crate::shapes::{Candidate, Listing};
use crate::spec::{Move, Specification, Unknown};
use crate::term::Type;
use crate::value::{UNMAPPED, forwards};

pub(super) struct Solution<'a> {
    pub spec: &'a Specification,
    pub data: &'a Data,
    pub candidate: &'a Candidate,
    pub cycle: Option<Range<usize>>,
}

/// A JSON array that is written as it is made.
pub(super) struct Listed<F>(pub F);

impl<I: Iterator<Item: Serialize>, F: Fn() -> I> Serialize for Listed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// A JSON object that is written as it is made.
pub(super) struct Keyed<F>(pub F);

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)>, F: Fn() -> I> Serialize for Keyed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

impl Serialize for Label<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Label::Number(number) => serializer.serialize_i64(number),
            Label::Name(name) => serializer.serialize_str(name),
        }
    }
}

impl<'a> Solution<'a> {
    fn label(&self, ty: Type, value: i64) -> Label<'a> {
        ty.dom().map_or(Label::Number(value), |dom| self.data.label(dom, forwards(value)))
    }

    fn pairs(&self, ty: Type, values: &'a [i64]) -> impl Iterator<Item = (Label<'a>, Label<'a>)> {
        let Type::Map(_, to) = ty else { unreachable!("a map") };
        let mapped = (0..).zip(values).filter(|(_, value)| **value != UNMAPPED);
        mapped.map(move |(row, &value)| (self.label(ty, row), self.label(to.ty(), value)))
    }

    fn arguments(&self, step: &'a Move, values: &'a [i64]) -> impl Iterator<Item = (&'a str, Label<'a>)> {
        step.params.iter().zip(values).map(|((var, _), &value)| (&*var.name, self.label(var.ty, value)))
    }

    fn listing(&self) -> Listing {
        match (&self.spec.unknown, self.candidate) {
            (Unknown::Result { shape, .. }, Candidate::Result(value)) => shape.kind().listing(self.data, value.items()),
            _ => Listing::Rows,
        }
    }

    /// The nodes of a route, from its start to its end.
    fn nodes(&self) -> Option<Vec<Label<'a>>> {
        let Listing::Stops(dom, nodes) = self.listing() else { return None };
        Some(nodes.into_iter().map(|node| self.data.label(dom, node)).collect())
    }

    fn tree(&self) -> Option<impl Iterator<Item = Reached<'a>> + use<'a>> {
        let Candidate::Result(edges) = self.candidate else { return None };
        graphs::tree(self.spec, self.data, edges)
    }

    /// The keys that stand beside `solution`, and give it in the forms that people want.
    pub fn details<M: SerializeMap>(&self, object: &mut M) -> Result<(), M::Error> {
        let nodes = self.nodes();
        if let Some(nodes) = &nodes {
            object.serialize_entry("nodes", nodes)?;
        }
        if let Some(tree) = self.tree() {
            let once = std::cell::Cell::new(Some(tree));
            object.serialize_entry("nodes", &Listed(|| once.take().into_iter().flatten()))?;
        }
        if let Some(Range { start, end }) = self.cycle {
            let mut cycle = serde_json::json!({"first_step": start, "steps": end - start});
            if let Some(nodes) = &nodes {
                cycle["nodes"] = nodes[start..=end].iter().map(|node| node.json()).collect();
            }
            object.serialize_entry("cycle", &cycle)?;
        }
        Ok(())
    }
}

impl Serialize for Solution<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(Some(1))?;
        match (&self.spec.unknown, self.candidate) {
            (Unknown::Result { var, .. }, Candidate::Result(map)) if matches!(self.listing(), Listing::Pairs) => {
                let key = |row: Label| match row {
                    Label::Name(name) => name.to_owned(),
                    number => number.to_string(),
                };
                let pairs = || self.pairs(var.ty, map.items()).map(|(row, value)| (key(row), value));
                object.serialize_entry(&*var.name, &Keyed(pairs))?;
            }
            (Unknown::Result { var, .. }, Candidate::Result(rows)) => {
                let labels = || rows.items().iter().map(|&row| self.label(var.ty, row));
                object.serialize_entry(&*var.name, &Listed(labels))?;
            }
            (Unknown::Moves { moves, .. }, Candidate::Moves(run)) => {
                let steps = || {
                    run.iter().map(|(number, values)| {
                        let name = ("move", Label::Name(&moves[*number].name));
                        Keyed(move || std::iter::once(name).chain(self.arguments(&moves[*number], values)))
                    })
                };
                object.serialize_entry("moves", &Listed(steps))?;
            }
            _ => unreachable!("a candidate is made for its spec"),
        }
        object.end()
    }
}

fn join<T: fmt::Display>(f: &mut fmt::Formatter<'_>, between: &str, items: impl Iterator<Item = T>) -> fmt::Result {
    items.enumerate().try_for_each(|(i, item)| write!(f, "{}{item}", if i == 0 { "" } else { between }))
}

fn line<T: fmt::Display>(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    between: &str,
    items: impl Iterator<Item = T>,
) -> fmt::Result {
    let mut items = items.peekable();
    write!(f, "{name}: {}", if items.peek().is_none() { "(none)" } else { "" })?;
    join(f, between, items)?;
    writeln!(f)
}

impl fmt::Display for Solution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = self.nodes();
        match (&self.spec.unknown, self.candidate) {
            (Unknown::Result { var, .. }, _) if let Some(nodes) = &nodes => line(f, &var.name, " -> ", nodes.iter())?,
            (Unknown::Result { var, .. }, _) if let Some(tree) = self.tree() => {
                writeln!(f, "{}:", var.name)?;
                for Reached { node, cost, parent } in tree {
                    write!(f, "  {node}")?;
                    cost.iter().try_for_each(|cost| write!(f, ", cost {cost}"))?;
                    parent.map_or(Ok(()), |parent| write!(f, ", from {parent}")).and_then(|()| writeln!(f))?;
                }
            }
            (Unknown::Result { var, .. }, Candidate::Result(map)) if matches!(self.listing(), Listing::Pairs) => {
                line(f, &var.name, ", ", self.pairs(var.ty, map.items()).map(|(row, to)| format!("{row} -> {to}")))?;
            }
            (Unknown::Result { var, .. }, Candidate::Result(rows)) => {
                match var.ty.dom().and_then(|dom| self.data.signature.graph(dom)) {
                    Some(graph) => {
                        let (edges, sign) = (self.data.edges(graph), if graph.directed { "->" } else { "--" });
                        let node = |node: usize| self.data.label(graph.nodes, node as i64);
                        let ends = rows.items().iter().map(|&edge| edges.ends(edge as usize));
                        line(f, &var.name, ", ", ends.map(|(from, to)| format!("{} {sign} {}", node(from), node(to))))?;
                    }
                    None => line(f, &var.name, ", ", rows.items().iter().map(|&row| self.label(var.ty, row)))?,
                }
            }
            (Unknown::Moves { moves, .. }, Candidate::Moves(run)) => {
                let step = |(number, values): &'_ (usize, Vec<i64>)| {
                    let step = &moves[*number];
                    let values = step.params.iter().zip(values).map(|((var, _), &x)| self.label(var.ty, x).to_string());
                    let values = values.collect::<Vec<_>>().join(", ");
                    if values.is_empty() { step.name.clone() } else { format!("{}({values})", step.name) }
                };
                line(f, "moves", ", ", run.iter().map(step))?;
            }
            _ => unreachable!("a candidate is made for its spec"),
        }
        match (&self.cycle, nodes) {
            (Some(cycle), Some(nodes)) => {
                line(f, "each time round this cycle is better", " -> ", nodes[cycle.start..=cycle.end].iter())
            }
            (Some(cycle), None) => {
                writeln!(f, "each time that moves {} to {} are repeated is better", cycle.start + 1, cycle.end)
            }
            _ => Ok(()),
        }
    }
}

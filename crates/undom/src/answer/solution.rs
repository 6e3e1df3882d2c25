//! A solution under the user's own names, as JSON and as text.

use std::fmt;
use std::ops::Range;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::found::{Found, found};
use super::graphs::{self, Reached};
use super::rows::Field;
use crate::data::Data;
use crate::labels::Label;
use crate::shapes::{Candidate, Listing};
use crate::spec::{Move, Specification, Unknown};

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
    fn results(&self) -> Vec<Found<'a>> {
        found(self.spec, self.data, self.candidate)
    }

    fn arguments(&self, step: &'a Move, values: &'a [i64]) -> impl Iterator<Item = (&'a str, Label<'a>)> {
        step.params.iter().zip(values).map(|((var, _), &value)| (&*var.name, self.data.label_as(var.ty, value)))
    }

    fn tree(&self) -> Option<impl Iterator<Item = Reached<'a>> + use<'a>> {
        let Candidate::Result(edges) = self.candidate else { return None };
        graphs::tree(self.spec, self.data, edges)
    }

    /// The steps that can be repeated. With several results they belong to no one of them.
    fn cycle(&self) -> Option<Range<usize>> {
        self.cycle.clone().filter(|_| !matches!(self.candidate, Candidate::Several(_)))
    }

    /// The nodes of its route, or of each route by its name.
    pub fn stops(&self) -> Option<serde_json::Value> {
        let results = self.results();
        let stops =
            |result: &Found| Some((result.name().to_owned(), result.nodes()?.into_iter().map(Label::json).collect()));
        let mut routes: serde_json::Map<_, _> = results.iter().filter_map(stops).collect();
        match results.as_slice() {
            [only] => routes.remove(only.name()),
            _ => (!routes.is_empty()).then(|| routes.into()),
        }
    }

    /// The keys that stand beside `solution`, and give it in the forms that people want.
    pub fn details<M: SerializeMap>(&self, object: &mut M) -> Result<(), M::Error> {
        let stops = self.stops();
        stops.iter().try_for_each(|nodes| object.serialize_entry("nodes", nodes))?;
        if let Some(tree) = self.tree() {
            let once = std::cell::Cell::new(Some(tree));
            object.serialize_entry("nodes", &Listed(|| once.take().into_iter().flatten()))?;
        }
        if let Some(Range { start, end }) = self.cycle() {
            let mut cycle = serde_json::json!({"first_step": start, "steps": end - start});
            if let Some(serde_json::Value::Array(nodes)) = stops {
                cycle["nodes"] = nodes[start..=end].into();
            }
            object.serialize_entry("cycle", &cycle)?;
        }
        Ok(())
    }
}

fn key(row: Label) -> String {
    match row {
        Label::Name(name) => name.to_owned(),
        number => number.to_string(),
    }
}

impl Serialize for Found<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let labels = |rows: &[i64]| rows.iter().map(|&row| self.label(row)).collect::<Vec<_>>();
        match &self.listing {
            Listing::Pairs => serializer.collect_map(self.pairs().map(|(row, value)| (key(self.label(row)), value))),
            Listing::Parts(None, parts) => serializer.collect_seq(parts.iter().map(|(_, part)| labels(part))),
            Listing::Parts(Some(dom), parts) => serializer
                .collect_map(parts.iter().map(|(name, part)| (key(self.data.label(*dom, *name)), labels(part)))),
            _ => serializer.collect_seq(self.entries.iter().map(|&row| self.label(row))),
        }
    }
}

impl Serialize for Solution<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Unknown::Moves { moves, .. }, Candidate::Moves(run)) = (&self.spec.unknown, self.candidate) else {
            return serializer.collect_map(self.results().iter().map(|result| (result.name(), result)));
        };
        let steps = || {
            run.iter().map(|(number, values)| {
                let name = ("move", Label::Name(&moves[*number].name));
                Keyed(move || std::iter::once(name).chain(self.arguments(&moves[*number], values)))
            })
        };
        serializer.collect_map([("moves", Listed(steps))])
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

impl fmt::Display for Found<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, data) = (self.name(), self.data);
        let pair = |(row, value)| match value {
            Field::Label(to) => format!("{} -> {to}", self.label(row)),
            other => format!("{} -> {}", self.label(row), serde_json::json!(other)),
        };
        let element = |&row: &i64| match data.signature.graph(self.dom()) {
            Some(graph) => {
                let ends = <[usize; 2]>::from(data.edges(graph).ends(row as usize));
                let [from, to] = ends.map(|node| data.label(graph.nodes, node as i64));
                format!("{from} {} {to}", if graph.directed { "->" } else { "--" })
            }
            None => self.label(row).to_string(),
        };
        match &self.listing {
            _ if let Some(nodes) = self.nodes() => line(f, name, " -> ", nodes.iter()),
            Listing::Pairs => line(f, name, ", ", self.pairs().map(pair)),
            Listing::Parts(dom, parts) if !parts.is_empty() => {
                writeln!(f, "{name}:")?;
                let title = |name| dom.map_or(Label::Number(name), |dom| data.label(dom, name));
                parts.iter().try_for_each(|(name, part)| {
                    line(f, &format!("  {}", title(*name)), ", ", part.iter().map(element))
                })
            }
            Listing::Parts(..) => line(f, name, ", ", [].iter().map(element)),
            _ => line(f, name, ", ", self.entries.iter().map(element)),
        }
    }
}

impl fmt::Display for Solution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let results = self.results();
        if let (Unknown::Moves { moves, .. }, Candidate::Moves(run)) = (&self.spec.unknown, self.candidate) {
            let step = |(number, values): &'_ (usize, Vec<i64>)| {
                let step = &moves[*number];
                let values =
                    step.params.iter().zip(values).map(|((var, _), &x)| self.data.label_as(var.ty, x).to_string());
                let values = values.collect::<Vec<_>>().join(", ");
                if values.is_empty() { step.name.clone() } else { format!("{}({values})", step.name) }
            };
            line(f, "moves", ", ", run.iter().map(step))?;
        } else if let Some(tree) = self.tree() {
            writeln!(f, "{}:", results[0].name())?;
            let mut line = String::new();
            for reached in tree {
                line.clear();
                reached.describe(&mut line);
                f.write_str(&line)?;
            }
        } else {
            results.iter().try_for_each(|result| write!(f, "{result}"))?;
        }
        let Some(cycle) = self.cycle() else { return Ok(()) };
        match results.first().and_then(Found::nodes) {
            Some(nodes) => {
                line(f, "each time round this cycle is better", " -> ", nodes[cycle.start..=cycle.end].iter())
            }
            None => writeln!(f, "each time that moves {} to {} are repeated is better", cycle.start + 1, cycle.end),
        }
    }
}

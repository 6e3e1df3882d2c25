//! Runs the strategies that have no kernel, since their weights are tables: see `graphs`.

use crate::data::Data;
use crate::derive::greedy::{Flow, Joining};
use crate::diagnostic::{Error, Result};
use crate::graphs::{Stopped, flow, steiner};
use crate::shapes::Candidate;
use crate::value::Value;

/// The lightest tree that joins the terminals, if any does.
pub(super) fn joined(Joining { graph, weights, terminals }: &Joining, data: &Data) -> Result<Option<Candidate>> {
    let tree = steiner::tree(data.edges(*graph), weights, terminals, &|| data.is_interrupted())
        .map_err(|Stopped| Error::stopped())?;
    Ok(tree.map(|edges| Candidate::Result(Value::set(edges.into_iter().map(|edge| edge as i64).collect()))))
}

/// The lightest routes that keep apart, if there are enough.
pub(super) fn augmented(
    Flow { graph, weights, ends, count, sharing }: &Flow,
    data: &Data,
) -> Result<Option<Candidate>> {
    let routes = flow::routes(data.edges(*graph), weights, *ends, (*count, sharing), &|| data.is_interrupted())
        .map_err(|Stopped| Error::stopped())?;
    Ok(routes.map(|routes| Candidate::Several(routes.into_iter().map(|route| Value::Seq(route.into())).collect())))
}

//! Judges a solution that a user brings.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::submitted::{read_file, read_json};
use crate::data::Data;
use crate::diagnostic::{Error, Result, Source};
use crate::eval::Evaluator;
use crate::number::Number;
use crate::shapes::{Candidate, Judgement};
use crate::spec::Specification;

/// Whether a solution is feasible, and what it costs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    Feasible(Number),
    /// The line of the spec that it breaks.
    Infeasible(Error),
}

/// A solution to start from.
#[derive(Clone)]
pub(crate) enum Initial {
    File(PathBuf),
    Json(Source),
    /// One that a search has found.
    Known(Candidate),
}

/// A verdict, with the costs after the first of a feasible solution.
pub(crate) struct Checked {
    pub verdict: Verdict,
    pub later_costs: Vec<Number>,
}

/// The costs after the first, of a solution that is feasible.
pub(super) fn later_costs(spec: &Specification, data: &Data, candidate: &Candidate) -> Result<Vec<Number>> {
    if spec.later_costs.is_empty() {
        return Ok(Vec::new());
    }
    let mut eval = Evaluator::new(data);
    eval.judge(spec, candidate)?;
    Ok(eval.later_costs(spec)?.iter().map(Number::of).collect())
}

fn checked(spec: &Specification, data: &Data, candidate: Candidate) -> Result<Checked> {
    let verdict = judge(spec, data, candidate.clone())?;
    let later = matches!(verdict, Verdict::Feasible(_)).then(|| later_costs(spec, data, &candidate)).transpose();
    Ok(Checked { verdict, later_costs: later.map_err(|error| error.in_source(&spec.source))?.unwrap_or_default() })
}

pub(crate) fn check(spec: &Specification, data: &Data, solution: &Source) -> Result<Checked> {
    checked(spec, data, read_json(spec, data, solution)?)
}

pub(crate) fn check_file(spec: &Specification, data: &Data, path: &Path) -> Result<Checked> {
    checked(spec, data, read_file(spec, data, path)?)
}

/// A solution and its cost, for a search to start from.
pub(crate) fn starting_point(spec: &Specification, data: &Data, initial: &Initial) -> Result<(Number, Candidate)> {
    let (candidate, name) = match initial {
        Initial::File(path) => (read_file(spec, data, path)?, path.display().to_string()),
        Initial::Json(source) => (read_json(spec, data, source)?, source.name.to_string()),
        Initial::Known(candidate) => (candidate.clone(), "an earlier search".to_owned()),
    };
    match judge(spec, data, candidate.clone())? {
        Verdict::Feasible(cost) => Ok((cost, candidate)),
        Verdict::Infeasible(flaw) => Err(flaw.hint(format!("so the initial solution in {name} is not feasible"))),
    }
}

fn judge(spec: &Specification, data: &Data, candidate: Candidate) -> Result<Verdict> {
    match Evaluator::new(data).judge(spec, &candidate).map_err(|error| error.in_source(&spec.source))? {
        Judgement::Feasible(cost) => Ok(Verdict::Feasible(Number::of(&cost))),
        Judgement::Infeasible(span, flaw) => Ok(Verdict::Infeasible(Error::at(span, flaw).in_source(&spec.source))),
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        let feasible = matches!(self, Verdict::Feasible(_));
        object.serialize_entry("status", if feasible { "feasible" } else { "infeasible" })?;
        match self {
            Verdict::Feasible(cost) => object.serialize_entry("cost", cost)?,
            Verdict::Infeasible(error) => {
                object.serialize_entry("cost", &())?;
                object.serialize_entry("reason", error.message())?;
                object.serialize_entry("line", &error.place().map(|(_, line, _)| line))?;
            }
        }
        object.end()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Feasible(cost) => writeln!(f, "feasible, cost {cost}"),
            Verdict::Infeasible(error) => writeln!(f, "{}", error.to_string().replacen("error", "infeasible", 1)),
        }
    }
}

impl Checked {
    /// All the costs, if they are ranked.
    fn ranked(&self) -> Option<Vec<Number>> {
        let Verdict::Feasible(first) = self.verdict else { return None };
        (!self.later_costs.is_empty()).then(|| [&[first], &self.later_costs[..]].concat())
    }
}

impl Serialize for Checked {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.ranked() {
            Some(costs) => {
                serde_json::json!({"status": "feasible", "cost": costs[0], "costs": costs}).serialize(serializer)
            }
            None => self.verdict.serialize(serializer),
        }
    }
}

impl fmt::Display for Checked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.ranked() {
            Some(costs) => writeln!(f, "feasible, cost {}", super::in_order(&costs)),
            None => self.verdict.fmt(f),
        }
    }
}

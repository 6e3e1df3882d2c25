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
}

pub(crate) fn check(spec: &Specification, data: &Data, solution: &Source) -> Result<Verdict> {
    judge(spec, data, read_json(spec, data, solution)?)
}

pub(crate) fn check_file(spec: &Specification, data: &Data, path: &Path) -> Result<Verdict> {
    judge(spec, data, read_file(spec, data, path)?)
}

/// A solution and its cost, for a search to start from.
pub(crate) fn starting_point(spec: &Specification, data: &Data, initial: &Initial) -> Result<(Number, Candidate)> {
    let (candidate, name) = match initial {
        Initial::File(path) => (read_file(spec, data, path)?, path.display().to_string()),
        Initial::Json(source) => (read_json(spec, data, source)?, source.name.to_string()),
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

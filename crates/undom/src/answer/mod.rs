//! The answer to a problem, and the verdict on a solution that a user brings.

pub(crate) mod figure;
mod found;
mod gathered;
mod graphs;
mod output;
pub(crate) mod picture;
mod rows;
mod solution;
mod submitted;
mod verdict;

use std::fmt;
use std::ops::Range;
use std::time::Instant;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;
use undom_search::Status;

use crate::number::Number;
pub(crate) use graphs::disconnection;
use solution::Solution;
pub use verdict::Verdict;
pub(crate) use verdict::{Checked, Initial, check, check_file, starting_point};

use crate::data::Data;
use crate::diagnostic::Error;
use crate::shapes::Candidate;
use crate::spec::Specification;

/// How a run ended. It serializes as `undom solve --json` prints it, and displays as plain text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    pub status: Status,
    /// The solution's cost, by the plain evaluator. Where costs are ranked it is the first, and [`Answer::costs`] has all.
    pub cost: Option<Number>,
    /// No solution is better than this.
    pub bound: Option<Number>,
    /// The schema that ran.
    pub schema: &'static str,
    pub stats: Stats,
    /// What else the user should know, in sentences.
    pub notes: Vec<String>,
    pub(crate) spec: Specification,
    pub(crate) data: Data,
    /// The parts of the report that come from the derivation and the search.
    pub(crate) workings: Option<maud::Markup>,
    pub(crate) candidate: Option<Candidate>,
    /// The steps of the solution that can be repeated to lower its cost without end.
    pub(crate) cycle: Option<Range<usize>>,
    /// The next best solutions in order, and whether they were asked for.
    pub(crate) others: Vec<(Number, Candidate)>,
    pub(crate) lists_solutions: bool,
    /// A route with no edges does not say where it is. For each such one in the list, a spec with its node as the only end.
    pub(crate) staying: Vec<Specification>,
    /// Whether the search kept a checkpoint.
    pub(crate) is_saved: bool,
}

/// The work that a run did.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// Spaces that were split.
    pub expanded: u64,
    /// Subspaces that passed the filters and bounds.
    pub generated: u64,
    /// The most undominated spaces that waited at one time.
    pub widest_frontier: usize,
    /// What this process sent to the other ranks of a cluster.
    #[serde(skip_serializing_if = "is_zero")]
    pub bytes_sent: u64,
    pub seconds: Seconds,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// The time that each phase took.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Seconds {
    pub read: f64,
    /// Laying out a graph's adjacency arrays.
    pub index: f64,
    /// Parsing the spec, and deriving the algorithm.
    pub derive: f64,
    pub compile: f64,
    pub search: f64,
    pub check: f64,
}

impl Answer {
    pub(crate) fn new(spec: &Specification, data: Data, status: Status, schema: &'static str, stats: Stats) -> Answer {
        let (spec, notes) = (spec.clone(), Vec::new());
        Answer {
            status,
            cost: None,
            bound: None,
            schema,
            stats,
            notes,
            spec,
            data,
            candidate: None,
            workings: None,
            cycle: None,
            others: Vec::new(),
            lists_solutions: false,
            staying: Vec::new(),
            is_saved: false,
        }
    }

    /// The answer of a run that a limit ended before any search began.
    pub(crate) fn stopped(spec: &Specification, data: Data) -> Answer {
        Answer::new(spec, data, Status::Unknown, "beam", Stats::default())
    }

    /// What `solve` makes of data that has been read since `started`, with the notes on the reading.
    pub(crate) fn from_data(
        spec: &Specification,
        data: Data,
        started: Instant,
        solve: impl FnOnce(Data) -> Result<Answer, Error>,
    ) -> Result<Answer, Error> {
        let (read, notes) = (started.elapsed(), data.notes.clone());
        // How the data was read may be the cause of an error.
        let mut answer =
            solve(data).map_err(|error| notes.into_iter().fold(error.in_source(&spec.source), Error::hint))?;
        answer.notes.append(&mut answer.data.notes);
        answer.notes.extend(spec.source.notes());
        answer.stats.seconds.read = read.as_secs_f64();
        Ok(answer)
    }

    /// How far the bound is from the cost, as a share of the cost.
    pub fn gap(&self) -> Option<f64> {
        self.cost?.gap(self.bound?)
    }

    fn ranked(&self) -> impl Iterator<Item = (Number, Solution<'_>)> {
        let best = self.cost.zip(self.candidate.as_ref());
        let all = best.into_iter().chain(self.others.iter().map(|(cost, candidate)| (*cost, candidate)));
        let mut staying = self.staying.iter();
        all.map(move |(cost, candidate)| (cost, self.shown(candidate, &mut staying)))
    }

    fn shown<'a>(
        &'a self,
        candidate: &'a Candidate,
        staying: &mut std::slice::Iter<'a, Specification>,
    ) -> Solution<'a> {
        let is_empty = matches!(candidate, Candidate::Result(value) if value.items().is_empty());
        let spec = is_empty.then(|| staying.next()).flatten().unwrap_or(&self.spec);
        Solution { spec, data: &self.data, candidate, cycle: None }
    }

    /// Every solution that was found, the best first, each with its cost.
    pub fn solutions(&self) -> Vec<(Number, serde_json::Value)> {
        self.ranked().filter_map(|(cost, solution)| Some((cost, serde_json::to_value(solution).ok()?))).collect()
    }

    /// The solution's costs, in order of rank. There are none if there is no solution.
    pub fn costs(&self) -> Vec<Number> {
        self.cost.zip(self.candidate.as_ref()).map_or(Vec::new(), |(cost, candidate)| self.costs_of(cost, candidate))
    }

    /// The later ones were checked when the solution was taken.
    pub(crate) fn costs_of(&self, first: Number, candidate: &Candidate) -> Vec<Number> {
        std::iter::once(first)
            .chain(verdict::later_costs(&self.spec, &self.data, candidate).unwrap_or_default())
            .collect()
    }

    fn view(&self) -> Option<Solution<'_>> {
        let candidate = self.candidate.as_ref()?;
        Some(Solution { cycle: self.cycle.clone(), ..self.shown(candidate, &mut self.staying.iter()) })
    }

    /// The `solution` of the JSON: the result under its name, with rows under their own labels.
    pub fn solution(&self) -> Option<serde_json::Value> {
        self.view().and_then(|solution| serde_json::to_value(solution).ok())
    }
}

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("status", self.status.name())?;
        object.serialize_entry("cost", &self.cost)?;
        let is_ranked = !self.spec.later_costs.is_empty();
        if is_ranked {
            object.serialize_entry("costs", &self.costs())?;
        }
        object.serialize_entry("bound", &self.bound)?;
        if let Some(gap) = self.gap().filter(|_| self.status == Status::Feasible) {
            object.serialize_entry("gap", &gap)?;
        }
        object.serialize_entry("solution", &self.view())?;
        if let Some(solution) = self.view() {
            solution.details(&mut object)?;
        }
        if self.lists_solutions {
            let entry = |(cost, solution): (Number, Solution)| {
                let mut entry = match is_ranked {
                    true => {
                        json!({"cost": cost, "costs": self.costs_of(cost, solution.candidate), "solution": solution})
                    }
                    false => json!({"cost": cost, "solution": solution}),
                };
                solution.stops().into_iter().for_each(|nodes| entry["nodes"] = nodes);
                entry
            };
            object.serialize_entry("solutions", &self.ranked().map(entry).collect::<Vec<_>>())?;
        }
        object.serialize_entry("schema", self.schema)?;
        object.serialize_entry("stats", &self.stats)?;
        if !self.notes.is_empty() {
            object.serialize_entry("notes", &self.notes)?;
        }
        object.end()
    }
}

/// Ranked costs in words, as in "12 then 3".
fn in_order(costs: &[Number]) -> String {
    costs.iter().map(Number::to_string).collect::<Vec<_>>().join(" then ")
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.status.name())?;
        if self.cost.is_some() {
            write!(f, ", cost {}", in_order(&self.costs()))?;
        }
        if let Some(bound) = self.bound.filter(|_| self.status != Status::Optimal) {
            write!(f, ", bound {bound}")?;
            self.gap().iter().try_for_each(|gap| write!(f, ", gap {:.1}%", 100.0 * gap))?;
        }
        writeln!(f)?;
        if let Some(solution) = self.view() {
            write!(f, "{solution}")?;
        }
        for (number, (cost, solution)) in (1..).zip(self.ranked()).skip(1) {
            write!(f, "solution {number}, cost {}\n{solution}", in_order(&self.costs_of(cost, solution.candidate)))?;
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "{note}"))
    }
}

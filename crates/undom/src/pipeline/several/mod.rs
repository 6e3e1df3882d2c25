//! The best few solutions.
//!
//! The best is found as if it were the only one wanted, so asking for more never makes it worse. The rest of the
//! solutions are then split around it, where that keeps the derived algorithm. Otherwise one search keeps each space
//! until enough others dominate it; and if that is slow, it takes turns with ruling out the known solutions one at a time.

mod exchanges;
mod lawler;
mod others;
mod paths;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use undom_search::Status;

use super::{Watch, solve_once};
use crate::answer::Answer;
use crate::data::{Cells, Data};
use crate::diagnostic::Result;
use crate::number::Number;
use crate::options::{Method, Options};
use crate::plan::Plan;
use crate::rules::Rule;
use crate::shapes::Candidate;
use crate::spec::Specification;
use crate::term::{Dom, Term, Type, Var};

/// The search that keeps dominated spaces has at least this long, before a solution at a time has its turn.
const LEAST_TRIAL: Duration = Duration::from_millis(300);
/// That search begins afresh in each turn, so each is so many times as long as the last.
const GROWTH: u32 = 4;

type Ranked = (Number, Candidate);

/// A problem whose best solution is known, and the run that looks for the next ones.
struct Run<'a> {
    spec: &'a Specification,
    data: &'a Data,
    /// For one solution, with nobody looking on.
    options: Options,
    started: Instant,
    wanted: usize,
}

pub(super) fn solve(spec: &Specification, mut data: Data, options: &Options, started: Instant) -> Result<Answer> {
    // A user who names a schema of the search gets it. Ranks of a cluster must all make the same searches.
    if !matches!(options.method, None | Some(Method::Greedy(_))) || options.cluster.is_some() {
        return solve_once(spec, data, &options.keeping_ties(), started);
    }
    data.keep_layouts();
    let (wanted, since) = (options.solutions.unwrap_or(1), Instant::now());
    let (mut answer, met) = best(spec, data.clone(), options, started)?;
    let trial = since.elapsed().saturating_mul(wanted.try_into().unwrap_or(u32::MAX)).max(LEAST_TRIAL);
    let options = Options { method: None, ..options.for_a_part() };
    let mut spare = met;
    if answer.status == Status::Optimal {
        let is_whole = Run { spec, data: &data, options, started, wanted }.rest(&mut answer, trial, &mut spare)?;
        answer.status = if is_whole { Status::Optimal } else { Status::Feasible };
    }
    if answer.status == Status::Feasible {
        spare.into_iter().for_each(|ranked| answer.list(ranked));
    }
    answer.others.sort_by(|a, b| a.0.ranking(b.0, spec.maximize));
    answer.others.truncate(wanted - 1);
    Ok(answer)
}

/// The answer if one solution is wanted, and the solutions that were met on the way to it.
fn best(spec: &Specification, data: Data, options: &Options, started: Instant) -> Result<(Answer, Vec<Ranked>)> {
    let (met, observer) = (Arc::new(Mutex::new(Vec::new())), options.on_solution.clone());
    let shared = met.clone();
    let alone = Options { solutions: Some(1), checkpoint: None, ..options.clone() }.on_solution(move |answer| {
        shared.lock().unwrap_or_else(PoisonError::into_inner).extend(answer.cost.zip(answer.candidate.clone()));
        observer.iter().for_each(|observer| observer(answer));
    });
    let mut answer = solve_once(spec, data, &alone, started)?;
    answer.note_unsaved(options);
    Ok((answer, std::mem::take(&mut met.lock().unwrap_or_else(PoisonError::into_inner))))
}

impl Answer {
    /// Adds a solution to the list, unless it is there.
    fn list(&mut self, (cost, candidate): Ranked) {
        let is_listed = |(own, other): &Ranked| *own == cost && *other == candidate;
        if self.candidate.as_ref() != Some(&candidate) && !self.others.iter().any(is_listed) {
            self.others.push((cost, candidate));
        }
    }
}

impl Run<'_> {
    /// Lists the next best solutions. `false` if a limit came first, and then `spare` may have more that are not proved to be.
    fn rest(&self, answer: &mut Answer, mut trial: Duration, spare: &mut Vec<Ranked>) -> Result<bool> {
        if let Some(exchanges) = exchanges::Exchanges::new(self) {
            return lawler::list(self, &exchanges, answer);
        }
        let paths = paths::Paths::new(self);
        if let Some(paths) = paths.as_ref().filter(|paths| paths.forgets_its_nodes()) {
            return lawler::list(self, paths, answer);
        }
        if paths.is_none() && !others::can_rule_out(self.spec) {
            return self.together(answer, spare);
        }
        while !self.options.must_stop(self.started) {
            if self.for_at_most(trial).together(answer, spare)? {
                return Ok(true);
            }
            if let Some(paths) = &paths {
                return lawler::list(self, paths, answer);
            }
            // What only branching could prove once is out of that search's reach.
            if answer.schema == Method::Branch.name() {
                return others::list(self, answer);
            }
            let turn = self.for_at_most(trial);
            if others::list(&turn, answer)? {
                return Ok(true);
            }
            // It was not time that ran out, but memory.
            if !turn.options.must_stop(self.started) {
                break;
            }
            trial = trial.saturating_mul(GROWTH);
        }
        Ok(false)
    }

    /// The same run, with so long from now on.
    fn for_at_most(&self, time: Duration) -> Self {
        let until = self.started.elapsed().saturating_add(time);
        let time_limit = Some(self.options.time_limit.map_or(until, |own| own.min(until)));
        Run { options: Options { time_limit, ..self.options.clone() }, ..*self }
    }

    /// As [`Run::rest`], by one search that keeps each space until enough others dominate it.
    fn together(&self, answer: &mut Answer, spare: &mut Vec<Ranked>) -> Result<bool> {
        let options = Options { solutions: Some(self.wanted), ..self.options.clone() };
        let found = solve_once(self.spec, self.data.clone(), &options.keeping_ties(), self.started)?;
        answer.add_work_of(&found);
        let listed = found.cost.zip(found.candidate).into_iter().chain(found.others);
        if found.status != Status::Optimal {
            spare.extend(listed);
            return Ok(false);
        }
        listed.for_each(|ranked| answer.list(ranked));
        Ok(true)
    }

    /// The plan for the whole problem without a rule, and the data as it leaves it.
    fn plan(&self, without: Option<Rule>) -> Option<(Plan, Data)> {
        let options = Options {
            rules: without.iter().fold(self.options.rules, |all, &rule| all.without(rule)),
            ..self.options.clone()
        };
        let (watch, mut data) = (Watch::new(&options, options.deadline(self.started)), self.data.clone());
        let plan = super::plan_in_time(self.spec, &mut data, &options, &watch).ok()??;
        data.interrupt = None;
        Some((plan, data))
    }

    /// The best solution that meets more requirements, which may read tables of their own in `data`. It is judged by
    /// the spec itself, and its work is added to `answer`. `None` if a limit came first.
    fn best_where(&self, requires: &[Term], data: Data, answer: &mut Answer) -> Result<Option<Option<Ranked>>> {
        let requires = requires.iter().map(|condition| condition.at(self.spec.cost.span));
        let requires = requires.chain(self.spec.requires.iter().cloned()).collect();
        let spec = Specification { requires, guidance: Vec::new(), stated: Vec::new(), ..self.spec.clone() };
        let found = solve_once(&spec, data, &self.options, self.started)?;
        answer.add_work_of(&found);
        Ok(found.is_settled().then(|| found.cost.zip(found.candidate)))
    }
}

/// Whether a row is among those that are marked, as a term.
fn is_marked(data: &mut Data, name: &str, marks: Vec<i32>, row: &Var) -> Term {
    let dims: Vec<Dom> = row.ty.dom().into_iter().collect();
    let table = data.add_table(name, &dims, Type::Bool, Cells::Narrow(marks));
    // The same instructions then serve every part.
    data.limit(table, (0.0, 1.0));
    data.lookup(table, &[row.term()])
}

/// Whether a row is one of these, as a term.
fn is_among(data: &mut Data, name: &str, rows: impl Iterator<Item = usize>, row: &Var) -> Term {
    let mut marks = vec![0; row.ty.dom().map_or(0, |dom| data.size(dom))];
    rows.for_each(|own| marks[own] = 1);
    is_marked(data, name, marks, row)
}

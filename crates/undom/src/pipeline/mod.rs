//! From a spec and its data to a checked answer: lift, derive, refine, compile, search, check.

mod accept;
mod cgroup;
mod checkpoint;
mod enough;
mod fingerprint;
mod greedy;
mod improve;
mod least;
pub(crate) mod means;
mod packed;
mod queries;
mod ranked;
mod repair;
mod rival;
mod search;
mod several;
mod survey;
mod tabled;
#[cfg(test)]
mod tests;
mod watch;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use undom_search::Status;

use crate::answer::{self, Answer, Stats, disconnection};
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::explain::Explanation;
use crate::normal;
use crate::number::Number;
use crate::options::{Method, Options};
use crate::plan::{Algorithm, Plan};
use crate::record::Recorder;
use crate::rules::Rule;
use crate::shapes::enumerate;
use crate::spec::{Move, Specification, Unknown};
use crate::value::{EXTREME, OVERFLOW};
use greedy::Retreat;
use improve::Improver;
pub(crate) use queries::Queries;
pub(crate) use watch::Watch;

/// How long a plainer search may take to show that an error was not the spec's own.
const SECOND_OPINION: Duration = Duration::from_secs(2);

/// The nodes of a spec that is worth a thread of its own.
const LARGE_SPEC: usize = 2000;

pub(crate) fn explain(spec: &Specification, mut data: Data, options: &Options) -> Result<Explanation> {
    let watch = Watch::new(options, options.deadline(Instant::now()));
    let weighed = (!spec.later_costs.is_empty()).then(|| ranked::weighed(spec, &data)).flatten();
    let spec = weighed.as_ref().map_or(spec, |weighed| &weighed.spec);
    let limited = normal::limited(spec, &data);
    let spec = limited.as_ref().unwrap_or(spec);
    let plan = plan_in_time(spec, &mut data, options, &watch)?;
    let plan = plan.ok_or_else(|| Error::new("a limit was reached before the derivation was done"))?;
    data.interrupt = None;
    Ok(Explanation::new(spec.clone(), data, plan, options))
}

/// `None` if a limit comes first. What it has cut short may look like an error, or like a weaker plan.
fn plan_in_time(spec: &Specification, data: &mut Data, options: &Options, watch: &Arc<Watch>) -> Result<Option<Plan>> {
    data.interrupt = Some(watch.interrupt());
    let plan = Plan::new(spec, data, options);
    if watch.must_stop() { Ok(None) } else { plan.map(Some) }
}

pub(crate) fn solve(spec: &Specification, given: Data, options: &Options, started: Instant) -> Result<Answer> {
    if let Some(survey) = options.survey {
        return survey::solve(spec, given, options, survey, started);
    }
    match spec.later_costs.is_empty() || options.method == Some(Method::Enumeration) {
        true => solve_one(spec, given, options, started),
        false => ranked::solve(spec, given, options, started),
    }
}

/// Only enumeration looks at more than the first cost.
fn solve_one(spec: &Specification, given: Data, options: &Options, started: Instant) -> Result<Answer> {
    match options.solutions > Some(1) {
        true => several::solve(spec, given, options, started),
        false => solve_once(spec, given, options, started),
    }
}

/// One run of the searches.
fn solve_once(spec: &Specification, given: Data, options: &Options, started: Instant) -> Result<Answer> {
    let deadline = options.deadline(started);
    let initial = options.initial.as_ref().map(|initial| answer::starting_point(spec, &given, initial)).transpose()?;
    // The best few are looked for afresh, or the initial one would hide those that are no better.
    let to_beat = initial.as_ref().map(|&(cost, _)| cost).filter(|_| options.solutions.unwrap_or(1) == 1);
    let options = once_each(spec, Options { to_beat: to_beat.or(options.to_beat), ..options.clone() });
    let options = &enough::until_gap(options);
    let improver = |given| Improver::new(spec, given, options, initial.clone().map(|(_, start)| start), started);
    let mut answer = match options.method {
        Some(Method::Local) if options.solutions > Some(1) => Err(Error::new("local search finds only one solution")),
        Some(Method::Local) => improve::alone(&improver(&given)),
        Some(Method::Branch) if options.solutions > Some(1) => Err(Error::new("branching finds only one solution")),
        Some(Method::Branch) => rival::alone(spec, given, options, deadline),
        None if improve::is_wanted(spec, options) => {
            let improver = improver(&given);
            improver.conclude(by_exact_search(spec, given, &improver.beside(), deadline)?)
        }
        Some(Method::Enumeration) if options.solutions > Some(1) => {
            Err(Error::new("enumeration finds only one solution"))
        }
        Some(Method::Enumeration) => by_enumeration(spec, given, options, deadline),
        _ => by_exact_search(spec, given, options, deadline),
    }?;
    if let Some((_, candidate)) = initial.filter(|_| answer.candidate.is_none()) {
        answer.status = if answer.is_settled() { Status::Optimal } else { Status::Feasible };
        answer.accept(candidate, None, None)?;
    }
    if answer.status == Status::Infeasible {
        answer.notes.extend(disconnection(spec, &answer.data));
    }
    answer.note_unsaved(options);
    answer.lists_solutions = options.solutions.is_some();
    // Not every method tells of solutions on its way.
    options.on_solution.iter().for_each(|observer| observer(&answer));
    Ok(answer)
}

/// Lets the observer of solutions see only those that are better than all that it has seen.
fn once_each(spec: &Specification, options: Options) -> Options {
    let Some(observer) = options.on_solution.clone() else { return options };
    let (best, maximize) = (Mutex::new(None), spec.maximize);
    options.on_solution(move |answer| {
        let is_new = |best: &Option<Number>| {
            answer.cost.is_some_and(|cost| best.is_none_or(|best| cost.is_better(best, maximize)))
        };
        if best.lock().ok().filter(|best| is_new(best)).map(|mut best| *best = answer.cost).is_some() {
            observer(answer);
        }
    })
}

fn by_exact_search(spec: &Specification, given: Data, options: &Options, deadline: Option<Instant>) -> Result<Answer> {
    if !options.takes_turns(spec) || !options.rules.has(Rule::Propagation) {
        return by_derivation(spec, given, options, deadline);
    }
    let opening = rival::Opening::default();
    let options = opening.offered(spec, &given, options, deadline);
    opening.or(by_derivation(spec, given, &options, deadline))
}

fn by_derivation(spec: &Specification, given: Data, options: &Options, deadline: Option<Instant>) -> Result<Answer> {
    let watch = Watch::new(options, deadline);
    let mut answer = match is_large(spec) && options.cluster.is_none() {
        true => {
            let own = (spec.clone(), given.clone(), options.clone(), watch.clone());
            let work = move || under_watch(&own.0, own.1, &own.2, &own.3);
            watch.unless_stuck(work).unwrap_or_else(|| Ok(Answer::stopped(spec, given)))?
        }
        false => under_watch(spec, given, options, &watch)?,
    };
    if watch.lacks_memory() && !answer.is_settled() {
        answer.notes.push("The data does not fit in memory with the tables that the search needs.".into());
    }
    Ok(answer)
}

/// Some of the analyses take time in the square of the running values, and look at no limit meanwhile.
fn is_large(spec: &Specification) -> bool {
    let moves = if let Unknown::Moves { moves, .. } = &spec.unknown { moves.as_slice() } else { &[] };
    let terms = spec.requires.iter().chain([&spec.cost]).chain(moves.iter().flat_map(Move::terms));
    terms.fold(0, |size, term| term.size.saturating_add(size)) > LARGE_SPEC
}

fn under_watch(spec: &Specification, given: Data, options: &Options, watch: &Arc<Watch>) -> Result<Answer> {
    let deadline = watch.deadline;
    let (mut data, mut stats, mut clock) = (given.clone(), Stats::default(), Clock::start());
    let Some(plan) = plan_in_time(spec, &mut data, options, watch)? else { return Ok(Answer::stopped(spec, given)) };
    (stats.seconds.index, stats.seconds.search) = (plan.indexing.as_secs_f64(), plan.searching.as_secs_f64());
    stats.seconds.derive = (clock.lap() - stats.seconds.index - stats.seconds.search).max(0.0);
    let mut answer = Answer::new(spec, given, Status::Unknown, plan.schema(), stats);
    let without = |rule| Options {
        rules: options.rules.without(rule),
        method: options.method.filter(|m| matches!(m, Method::Search(_))),
        cluster: None,
        checkpoint: None,
        ..options.clone()
    };
    let (recorder, derived) = (Recorder::default(), options.reports.then(|| data.clone()));
    let done = |mut answer: Answer, plan, recorder: Recorder| {
        let record = recorder.finish(answer.cost, answer.bound);
        let explanation = derived.map(|data| Explanation::new(spec.clone(), data, plan, options));
        answer.workings = explanation.map(|explanation| explanation.workings(Some((&answer, &record))));
        Ok(answer)
    };
    if matches!(plan.algorithm, Algorithm::Greedy(_)) {
        watch.go_greedy();
    }
    let recording = options.reports.then_some(&recorder);
    let (error, rule) = match &plan.algorithm {
        Algorithm::Greedy(strategy) => match greedy::run(strategy, data, options, watch, &mut answer) {
            Ok(()) => return done(answer, plan, recorder),
            Err(Retreat::Failed(error)) if error.is_stopped() => return Ok(answer),
            Err(Retreat::Failed(error)) => (error, Rule::Greedy),
            Err(Retreat::Cycle) => {
                let mut exact = by_derivation(spec, answer.data, &without(Rule::Greedy), deadline)?;
                exact
                    .notes
                    .push("A cycle lowers the cost, so labels do not suffice, and exact search took over.".into());
                return Ok(exact);
            }
        },
        Algorithm::Search(general) => match search::run(general, data, options, watch, recording, &mut answer) {
            Err(error) if !error.is_stopped() => return Err(error),
            Ok(Some(error)) => (error, Rule::Lifting),
            _ => return done(answer, plan, recorder),
        },
    };
    if error.message() == EXTREME && options.cluster.is_none() {
        let mut plainer = match options.rules.has(rule) {
            true => by_derivation(spec, answer.data, &without(rule), deadline)?,
            false if options.solutions > Some(1) => return Err(error),
            false => by_enumeration(spec, answer.data, options, deadline)?,
        };
        let note = "A whole number is as large as one can be, so a plainer search took over.";
        plainer.notes.retain(|known| known != note);
        plainer.notes.push(note.into());
        return Ok(plainer);
    }
    // Running values and keys are computed even where the spec would never have asked for them. So
    // an error stands only if a plainer search cannot soon do without it. An overflow always stands.
    if error.message() == OVERFLOW || !options.rules.has(rule) || options.cluster.is_some() {
        return Err(error);
    }
    let soon = Instant::now() + SECOND_OPINION;
    let plainer =
        by_derivation(spec, answer.data, &without(rule), Some(deadline.map_or(soon, |deadline| deadline.min(soon))))?;
    if plainer.is_settled() { Ok(plainer) } else { Err(error) }
}

fn by_enumeration(spec: &Specification, data: Data, options: &Options, deadline: Option<Instant>) -> Result<Answer> {
    let mut clock = Clock::start();
    let (watch, mut watched) = (Watch::new(options, deadline), data.clone());
    watched.interrupt = Some(watch.interrupt());
    let limited = normal::limited(spec, &watched);
    normal::refuse_endless(limited.as_ref().unwrap_or(spec))?;
    let found = enumerate(limited.as_ref().unwrap_or(spec), &watched, &|| watch.must_stop())?;
    let status = match (&found.best, found.complete) {
        (Some(_), true) => Status::Optimal,
        (Some(_), false) => Status::Feasible,
        (None, true) => Status::Infeasible,
        (None, false) => Status::Unknown,
    };
    let mut stats = Stats { expanded: found.tried, ..Stats::default() };
    stats.seconds.search = clock.lap();
    let mut answer = Answer::new(spec, data, status, Method::Enumeration.name(), stats);
    if let Some((candidate, _)) = found.best {
        answer.accept(candidate, None, None)?;
    }
    Ok(answer)
}

struct Clock(Instant);

impl Clock {
    fn start() -> Clock {
        Clock(Instant::now())
    }

    /// The seconds since the last lap.
    fn lap(&mut self) -> f64 {
        std::mem::replace(&mut self.0, Instant::now()).elapsed().as_secs_f64()
    }
}

//! Compiles a theory, runs a general schema on it, and reads the solutions back.

use std::cell::Cell;
use std::time::Instant;

use undom_search::{Checkpoint, Cost, Failure, Outcome, Search, Solution, Status};

use super::repair::Repairs;
use super::rival::Rival;
use super::{Clock, Watch, checkpoint, means};
use crate::answer::Answer;
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::jit::{Compiled, Machine};
use crate::lift::Reading;
use crate::number::Number;
use crate::options::{Options, Progress};
use crate::plan::General;
use crate::record::Recorder;
use crate::refine::Effort;
use crate::rules::Rule;
use crate::spec::{Specification, Unknown};
use crate::term::Type;
use crate::theory::cost_tolerance;
use crate::value::EXTREME;

/// Fills in `answer`. Returns an error of the search that the plain evaluator does not confirm.
/// A limit that comes before the search has begun is an error too.
pub(super) fn run(
    plan: &General,
    mut data: Data,
    options: &Options,
    watch: &Watch,
    recorder: Option<&Recorder>,
    answer: &mut Answer,
) -> Result<Option<Error>> {
    let mut clock = Clock::start();
    let (checkpoint, reordered) = checkpoint::open(plan, &mut data, options, answer)?;
    let plan = reordered.as_ref().unwrap_or(plan);
    let mut kernel = plan.kernel(&mut data, options.rules);
    let tests = recorder.map(|_| kernel.add_tally());
    let machine = Machine::compile(&kernel, &data, &options.compiled)?;
    watch.hand_over();
    recorder.zip(tests).into_iter().for_each(|(recorder, tests)| recorder.begin(tests));
    let means = (means::threads(options), means::memory(options));
    answer.stats.seconds.compile = clock.lap();
    let spec = &answer.spec.clone();
    let effort = Effort { kernel: &kernel, data: &data };
    let mut rival = plan.has_rival(spec, options).then(|| Rival::of(plan, effort, answer, options, watch.deadline));
    let company = (checkpoint, rival.as_mut());
    let searched = Compiled::new(machine, kernel.packing.layout, recorder, means.1 / means.0)
        .map(|theory| search(plan, (&theory, &data), answer, options, means, watch.deadline, company));
    answer.stats.seconds.search += clock.lap();
    let failed = |error, choices| confirm(spec, plan, &data, error, choices).map(Some);
    let (outcome, is_exhausted) = match searched {
        Ok(Ok(ended)) => ended,
        Ok(Err(Failure { error, choices, .. })) => return failed(error, choices),
        Err(error) if error.is_stopped() => return Err(error),
        Err(error) => return failed(error, Vec::new()),
    };
    data.interrupt = None;
    answer.count(outcome.stats);
    (answer.status, answer.bound) = (outcome.status, outcome.bound.and_then(|rank| plan.cost(spec, &data, rank)));
    if let Some((best, bound)) = outcome.best.as_ref().zip(outcome.bound).filter(|_| spec.cost.ty == Type::Int)
        && best.cost < bound
    {
        let error = Error::new("a solution was found that is better than the bound");
        return Err(error.hint(match spec.guidance.is_empty() {
            true => "this is a fault in undom",
            false => "an assumption is false, or else this is a fault in undom; `--without guidance` tells which",
        }));
    }
    let theory = &plan.derivation.theory;
    let claim = |found: &Solution<i64>| {
        Some((plan.cost(spec, &data, found.cost)?, cost_tolerance(theory, &data, found.choices.len())))
    };
    let is_exact = !plan.derivation.traits.overstates || outcome.status == Status::Optimal;
    // The move that picks a route's start is no step of it.
    let begun = usize::from(matches!(spec.unknown, Unknown::Result { .. }) && spec.unknown.is_composite());
    if let Some(best) = outcome.best {
        answer.accept(
            plan.candidate(&data, &best.choices)?,
            claim(&best).filter(|_| best.cycle.is_none() && is_exact),
            best.cycle.map(|cycle| cycle.start - begun..cycle.end - begun),
        )?;
    }
    for other in outcome.others.iter().filter(|_| answer.cost.is_some()).collect::<Vec<_>>() {
        let candidate = plan.candidate(&data, &other.choices)?;
        answer.others.push((answer.verify(&candidate, claim(other))?, candidate));
    }
    rival.map_or(Ok(()), |rival| rival.conclude(answer, is_exhausted))?;
    answer.rests_on(&plan.derivation.guidance);
    if outcome.out_of_memory && !answer.is_settled() {
        let note = match outcome.stats.expanded {
            0 => "The data does not fit in memory: there is no room to split even one space.",
            _ => "The search was narrowed to fit in memory, and that lost the proof.",
        };
        answer.notes.push(note.into());
    }
    answer.notes.extend(outcome.unsaved.map(|cause| format!("The checkpoint could not be written: {cause}.")));
    answer.stats.seconds.check = clock.lap();
    Ok(None)
}

/// Gives the outcome, and whether it is proved that nothing beats both its solution and the rival's.
fn search(
    plan: &General,
    (theory, data): (&Compiled, &Data),
    blank: &Answer,
    options: &Options,
    (threads, bytes): (usize, usize),
    deadline: Option<Instant>,
    (checkpoint, mut rival): (Option<Checkpoint>, Option<&mut Rival>),
) -> Result<(Outcome<i64>, bool), Failure<Error>> {
    let (spec, shared, mut own_best) = (&blank.spec, Cell::new(None), None);
    let mut repairs = (is_repaired(spec, theory, options) && !plan.derivation.theory.is_cyclic())
        .then(|| Repairs::new(theory, options, deadline));
    let mut search = Search::new(plan.schema)
        .widths(options.widths.0, options.widths.1)
        .threads(threads)
        .memory_limit(bytes)
        .below_shared(&shared)
        .solutions(options.solutions.unwrap_or(1));
    search = options.to_beat.into_iter().fold(search, |search, cost| search.below(rank(spec, cost)));
    search = deadline.into_iter().fold(search, Search::deadline);
    search = checkpoint.into_iter().fold(search, Search::checkpoint);
    search = options.stop.iter().fold(search, |search, flag| search.stop_on(flag));
    search = options.cluster.iter().fold(search, |search, cluster| search.cluster(&**cluster));
    let is_observed = options.observer.is_some() || options.on_solution.is_some() || theory.recorder.is_some();
    if is_observed || repairs.is_some() || rival.is_some() {
        search = search.observe(|progress| {
            let mut progress = *progress;
            if let Some((repairs, found)) = repairs.as_mut().zip(progress.best) {
                let is_new = progress.improved && repairs.best.as_ref().is_none_or(|own| found.cost < own.cost);
                progress.improved = (progress.level.is_none() && repairs.take_turn(found)) || is_new;
                progress.best = repairs.better(progress.best);
            }
            tell(plan, (theory, data), blank, options, &progress, rival.as_deref_mut());
            if let Some((rival, level)) = rival.as_deref_mut().zip(progress.level) {
                rival.answer_level(&level);
                // The search has ranks of its own where a rising function was taken off the cost.
                let to_beat = rival.cost().filter(|_| plan.rising.is_none()).map(|cost| rank(spec, cost));
                shared.set(if rival.is_done() { Some(i64::MIN) } else { to_beat });
                own_best = shared.get().and(progress.best).cloned().or(own_best.take());
            }
        });
    }
    let mut outcome = search.run(theory)?;
    let is_exhausted = matches!(outcome.status, Status::Optimal | Status::Infeasible);
    if shared.get().is_some() && outcome.best.is_none() {
        (outcome.status, outcome.best) =
            (if own_best.is_some() { Status::Feasible } else { Status::Unknown }, own_best);
    }
    // Time that is left when memory has run out goes to the rival.
    rival.filter(|_| !is_exhausted && deadline.is_some()).into_iter().for_each(Rival::go_on);
    // One that beats an optimum is kept to be reported, unless rounding could explain it.
    if let Some(repairs) = repairs.filter(|_| outcome.status == Status::Feasible || spec.cost.ty == Type::Int) {
        outcome.best = repairs.better(outcome.best.as_ref()).cloned();
    }
    Ok((outcome, is_exhausted))
}

/// Whether stretches of the best run are solved again. Only a theory that is written by hand has no local search in their place.
fn is_repaired(spec: &Specification, theory: &Compiled, options: &Options) -> bool {
    let is_wanted = options.repairs || (options.method.is_none() && matches!(spec.unknown, Unknown::Moves { .. }));
    let is_plain = options.cluster.is_none() && options.checkpoint.is_none() && options.solutions.unwrap_or(1) == 1;
    is_wanted && is_plain && options.rules.has(Rule::LocalSearch) && theory.recorder.is_none()
}

/// Passes a report of the search on to all who listen.
fn tell(
    plan: &General,
    (theory, data): (&Compiled, &Data),
    blank: &Answer,
    options: &Options,
    progress: &undom_search::Progress<i64>,
    rival: Option<&mut Rival>,
) {
    let cost = |rank: Option<i64>| plan.cost(&blank.spec, data, rank?);
    let best = progress.best.map(|best| best.cost);
    if let Some(recorder) = theory.recorder {
        recorder.observe(cost(best), cost(progress.bound), progress.level);
    }
    // A solution that fails its check is left for the end of the run to report.
    if let Some(observer) = options.on_solution.as_ref().filter(|_| progress.improved)
        && let Some(answer) = so_far(plan, data, blank, progress)
    {
        observer(&answer);
    }
    let own = Progress {
        cost: cost(best),
        improved: progress.improved,
        bound: cost(progress.bound),
        frontier: progress.frontier,
        expanded: progress.stats.expanded,
        generated: progress.stats.generated,
        ..Progress::NONE
    };
    let together = rival.map_or(own, |rival| rival.hear(own));
    options.observer.iter().filter(|_| progress.level.is_none()).for_each(|observer| observer(&together));
}

/// The answer, if the run were to end now.
fn so_far(plan: &General, data: &Data, blank: &Answer, progress: &undom_search::Progress<i64>) -> Option<Answer> {
    let (best, mut answer) = (progress.best.filter(|best| best.cycle.is_none())?, blank.clone());
    (answer.status, answer.bound) =
        (Status::Feasible, progress.bound.and_then(|rank| plan.cost(&blank.spec, data, rank)));
    answer.count(progress.stats);
    answer.accept(plan.candidate(data, &best.choices).ok()?, None, None).ok()?;
    Some(answer)
}

impl Answer {
    /// Takes over the counts of a search.
    pub(super) fn count(&mut self, stats: undom_search::Stats) {
        (self.stats.expanded, self.stats.generated) = (stats.expanded, stats.generated);
        (self.stats.widest_frontier, self.stats.bytes_sent) = (stats.widest_frontier, stats.bytes_sent);
    }
}

/// Fails if the plain evaluator meets an error too, on a result that begins with these choices.
fn confirm(spec: &Specification, plan: &General, data: &Data, error: Error, mut choices: Vec<u32>) -> Result<Error> {
    // Only compiled code has this one.
    if error.message() == EXTREME {
        return Ok(error);
    }
    let Some(builder) = &plan.lifted.builder else {
        return if plan.lifted.is_hand_written() { Err(error) } else { Ok(error) };
    };
    if builder.by_rows() && matches!(plan.lifted.reading, Reading::AsBuilt) && choices.len() < data.size(builder.dom) {
        choices.push(0);
    }
    Evaluator::new(data).judge(spec, &plan.candidate(data, &choices)?)?;
    Ok(error)
}

/// The least rank that is no better than this cost.
pub(super) fn rank(spec: &Specification, cost: Number) -> i64 {
    let sign = if spec.maximize { -1 } else { 1 };
    match (spec.cost.ty, cost) {
        (Type::Real, _) => (cost.as_f64() * sign as f64).rank(),
        (_, Number::Int(whole)) => whole.saturating_mul(sign),
        (_, Number::Real(real)) => (real * sign as f64).ceil() as i64,
    }
}

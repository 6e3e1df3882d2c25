//! Branching on a model of the spec takes turns with the search by levels. They share the best solution,
//! and the first proof ends both.
//!
//! Turns are counted in steps, so a run that ends by itself has the same solution on any number of threads.
//! A "rank" here is a cost as a whole number of the spec's units, negated if the spec maximizes it.

mod contest;
mod opening;
mod share;

use std::time::{Duration, Instant};

use contest::Contest;
pub(super) use opening::Opening;
use share::Share;
use undom_search::{LevelStats, Status};

use super::watch::on_own_stack;
use super::{Watch, means};
use crate::answer::Answer;
use crate::circuit::EXACT;
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::flatten::{MOST_SIZE, Refusal, unit};
use crate::number::Number;
use crate::options::{Method, Options, Outlook, Progress};
use crate::plan::General;
use crate::refine::Effort;
use crate::shapes::Candidate;
use crate::spec::Specification;
use crate::term::Type;

/// What it takes to write one term of a model, and to hold it in all the searches.
const STEPS_A_TERM: u64 = 10;
const BYTES_A_TERM: usize = 400;
/// The size that the first try at a model may reach, and by how many times each next try is larger.
const FIRST_SIZE: usize = 60_000;
const GROWTH: usize = 4;

/// A bound is close to a cost if it is within one part in so many.
const CLOSE: u64 = 200;

const REPORT_EVERY: Duration = Duration::from_millis(50);

enum Stage {
    /// It saves up for a model of this size.
    Waiting(usize),
    Running(Box<Contest>),
    Retired,
}

pub(super) struct Rival<'a> {
    /// The problem, with no solution.
    blank: Answer,
    options: &'a Options,
    deadline: Option<Instant>,
    share: Option<Share>,
    stage: Stage,
    /// How many ranks make 1.
    unit: f64,
    /// The steps that it has earned, and not yet made.
    credit: u64,
    /// Only a solution of at most this rank is of use, and none of those is below the bound.
    limit: i64,
    bound: i64,
    splits: u64,
    /// Its best solution, as the plain evaluator judged it, and the least cost that its local search has claimed.
    found: Option<(Number, Candidate)>,
    claimed: f64,
    fault: Option<Error>,
    /// The last report of the search by levels, and when the observer was last told.
    levels: Progress,
    reported: Instant,
}

/// Branching alone.
pub(super) fn alone(spec: &Specification, data: Data, options: &Options, deadline: Option<Instant>) -> Result<Answer> {
    let (started, mut answer) = (Instant::now(), Answer::stopped(spec, data));
    answer.schema = Method::Branch.name();
    let mut rival = Rival::new(answer.clone(), options, deadline, None);
    rival.go_on();
    if matches!(rival.stage, Stage::Retired) && rival.fault.is_none() && !rival.must_stop() {
        let error = Error::new("this spec has no model that branching can settle");
        return Err(error.hint("docs/branching.md says which specs have one; leave out `--schema` to solve it"));
    }
    answer.stats.seconds.search = started.elapsed().as_secs_f64();
    rival.conclude(&mut answer, false)?;
    Ok(answer)
}

impl<'a> Rival<'a> {
    /// The rival of the search by levels that this plan is for.
    pub fn of(plan: &General, effort: Effort, blank: &Answer, options: &'a Options, deadline: Option<Instant>) -> Self {
        Rival::new(blank.clone(), options, deadline, Some(Share::new(&plan.derivation, effort)))
    }

    fn new(blank: Answer, options: &'a Options, deadline: Option<Instant>, share: Option<Share>) -> Self {
        let mut rival = Rival {
            unit: if blank.spec.cost.ty == Type::Real { unit(&blank.spec, &blank.data) } else { 1.0 },
            blank,
            options,
            deadline,
            stage: Stage::Waiting(if share.is_some() { FIRST_SIZE } else { MOST_SIZE }),
            share,
            credit: 0,
            limit: i64::MAX,
            bound: i64::MIN,
            splits: 0,
            found: None,
            claimed: f64::INFINITY,
            fault: None,
            levels: Progress::NONE,
            reported: Instant::now(),
        };
        options.to_beat.into_iter().for_each(|cost| rival.beat(cost));
        rival
    }

    /// Whether there is no use in searching on.
    pub fn is_done(&self) -> bool {
        self.bound > self.limit || self.fault.is_some()
    }

    /// The cost of its own best solution.
    pub fn cost(&self) -> Option<Number> {
        self.found.as_ref().map(|&(cost, _)| cost)
    }

    /// Takes note of how the search by levels stands, and gives how the two stand together.
    pub fn hear(&mut self, levels: Progress) -> Progress {
        levels.cost.into_iter().for_each(|cost| self.beat(cost));
        self.levels = Progress { cost: levels.cost.or(self.levels.cost), ..levels };
        let together = self.progress();
        Progress { improved: levels.improved && together.cost == levels.cost, ..together }
    }

    /// Makes the steps that one level has earned it.
    pub fn answer_level(&mut self, level: &LevelStats) {
        let is_behind = self.is_behind();
        let Some(share) = &mut self.share else { return };
        share.is_behind = is_behind;
        share.is_close = self.limit.abs_diff(self.bound) < self.limit.unsigned_abs() / CLOSE;
        self.credit = self.credit.saturating_add(share.earned_by(level));
        self.spend();
    }

    /// Whether it has had a fair trial, and has a worse bound than the search by levels.
    fn is_behind(&self) -> bool {
        let is_tried = matches!(&self.stage, Stage::Running(contest) if contest.is_judged_by_bound());
        is_tried && self.levels.bound.and_then(|bound| self.rank(bound)).is_some_and(|rank| self.bound < rank)
    }

    /// Goes on until it is done, or a limit is reached.
    pub fn go_on(&mut self) {
        self.credit = u64::MAX;
        self.spend();
    }

    fn spend(&mut self) {
        let price = |stage: &Stage| match stage {
            Stage::Waiting(size) => Some(*size as u64 * STEPS_A_TERM),
            Stage::Running(contest) => Some(contest.next_turn()),
            Stage::Retired => None,
        };
        while let Some(steps) = price(&self.stage).filter(|&steps| steps <= self.credit)
            && !self.is_done()
            && !self.must_stop()
        {
            // What it has saved up while it led is lost once it has fallen behind.
            if self.credit != u64::MAX && self.share.iter().any(Share::leads) && self.is_behind() {
                self.credit = 0;
                return;
            }
            self.credit -= if self.credit == u64::MAX { 0 } else { steps };
            self.stage = match std::mem::replace(&mut self.stage, Stage::Retired) {
                Stage::Waiting(size) => self.build(size),
                Stage::Running(contest) => self.take_turn(contest),
                Stage::Retired => Stage::Retired,
            };
            if self.reported.elapsed() >= REPORT_EVERY {
                self.report(false);
            }
        }
    }

    fn build(&mut self, size: usize) -> Stage {
        let (watch, mut data) = (Watch::new(self.options, self.deadline), self.blank.data.clone());
        data.interrupt = Some(watch.interrupt());
        let (spec, room) = (&self.blank.spec, (means::memory(self.options) / BYTES_A_TERM).min(MOST_SIZE));
        let made = on_own_stack(|| Contest::new(spec, &data, self.options, size.min(room), self.limit));
        match made {
            // What a limit has cut short may look like a model.
            _ if watch.must_stop() => Stage::Retired,
            Ok(contest) => self.review(Box::new(contest)),
            Err(Refusal::TooLarge) if size < room => Stage::Waiting((size * GROWTH).min(MOST_SIZE)),
            Err(_) => Stage::Retired,
        }
    }

    fn take_turn(&mut self, mut contest: Box<Contest>) -> Stage {
        let (deadline, options) = (self.deadline, self.options);
        contest.lower_limit(self.limit);
        contest.enlist_walker(&self.blank.spec, &self.blank.data, self.options.seed);
        contest.take_turn(means::threads(self.options), &move || options.is_over(deadline));
        self.review(contest)
    }

    /// Takes over what the searches have found and proved, unless the plain evaluator shows their model to be wrong.
    fn review(&mut self, mut contest: Box<Contest>) -> Stage {
        if let Some(found) = contest.take_found() {
            found.into_iter().for_each(|candidate| self.judge(candidate));
            // A model gives a value where the spec has none, so this is no fault.
            if self.limit > contest.standing().limit {
                return Stage::Retired;
            }
        }
        if let Some((claimed, candidate)) = contest.walked_to(self.claimed.min((self.limit as f64 + 0.5) / self.unit)) {
            self.claimed = claimed;
            self.judge(candidate);
        }
        let standing = contest.standing();
        if standing.is_stuck {
            return Stage::Retired;
        }
        self.splits = standing.splits;
        match (standing.is_done(), self.limit) {
            // All that is left to find may be a solution of infinite cost, and the model has none such.
            (true, i64::MAX) if contest.flat.may_cost_infinity => return Stage::Retired,
            (true, i64::MAX) => self.limit = i64::MAX - 1,
            _ => {}
        }
        let bound = if standing.is_done() { self.limit + 1 } else { standing.bound };
        self.bound = self.bound.max(bound);
        Stage::Running(contest)
    }

    /// Keeps a result if it is feasible, and the best so far.
    fn judge(&mut self, candidate: Candidate) {
        let mut answer = Answer { status: Status::Feasible, ..self.blank.clone() };
        let judged = on_own_stack(|| answer.accept(candidate.clone(), None, None));
        let is_of_use = |&cost: &Number| self.rank(cost).is_some_and(|rank| rank <= self.limit);
        let Some(cost) = judged.ok().and(answer.cost).filter(is_of_use) else { return };
        self.beat(cost);
        self.found = Some((cost, candidate));
        answer.bound = self.progress().bound;
        self.options.on_solution.iter().for_each(|observer| observer(&answer));
        self.report(true);
    }

    /// From now on only what is better than this cost is of use.
    fn beat(&mut self, cost: Number) {
        let Some(rank) = self.rank(cost) else { return };
        if rank < self.bound && self.fault.is_none() {
            let error = Error::new(format!("a solution of cost {cost} was found, which branching has ruled out"));
            self.fault = Some(error.hint("this is a fault in undom; `--without propagation` avoids it"));
        }
        self.limit = self.limit.min(rank - 1);
    }

    /// The rank of a cost, if a model could have it.
    fn rank(&self, cost: Number) -> Option<i64> {
        let sign = if self.blank.spec.maximize { -1 } else { 1 };
        match cost {
            Number::Int(whole) => {
                Some(whole.saturating_mul(sign)).filter(|rank| rank.unsigned_abs() < i64::MAX as u64 / 2)
            }
            Number::Real(real) => {
                Some(real * self.unit).filter(|own| own.abs() < EXACT as f64).map(|own| own.round() as i64 * sign)
            }
        }
    }

    /// No solution that is of use is better than this.
    fn proved_bound(&self) -> Option<Number> {
        let rank = Some(self.bound).filter(|bound| bound.unsigned_abs() < EXACT as u64)?;
        let cost = if self.blank.spec.maximize { -rank } else { rank };
        Some(if self.blank.spec.cost.ty == Type::Int {
            Number::Int(cost)
        } else {
            Number::Real(cost as f64 / self.unit)
        })
    }

    fn better(&self, a: Option<Number>, b: Option<Number>) -> Option<Number> {
        a.into_iter().chain(b).reduce(|a, b| if b.is_better(a, self.blank.spec.maximize) { b } else { a })
    }

    /// The tighter of its own bound and another, but no worse than a cost that has been reached.
    fn bound_with(&self, other: Option<Number>, cost: Option<Number>) -> Option<Number> {
        let bounds = other.into_iter().chain(self.proved_bound());
        let tighter = bounds.reduce(|a, b| if a.is_better(b, self.blank.spec.maximize) { b } else { a })?;
        self.better(Some(tighter), cost)
    }

    fn progress(&self) -> Progress {
        let cost = self.better(self.levels.cost, self.cost());
        Progress {
            cost,
            improved: false,
            bound: self.bound_with(self.levels.bound, cost),
            expanded: self.levels.expanded + self.splits,
            outlook: match (&self.stage, self.share.as_ref().map_or(Outlook::Branching, Share::outlook)) {
                (Stage::Retired, Outlook::Branching) => Outlook::Open,
                (_, outlook) => outlook,
            },
            ..self.levels
        }
    }

    fn report(&mut self, improved: bool) {
        self.options.observer.iter().for_each(|observer| observer(&Progress { improved, ..self.progress() }));
        self.reported = Instant::now();
    }

    fn must_stop(&self) -> bool {
        self.options.is_over(self.deadline)
    }

    /// Adds what it has found and proved to the answer of the search by levels, which may have proved that nothing is left.
    pub fn conclude(mut self, answer: &mut Answer, is_exhausted: bool) -> Result<()> {
        answer.cost.into_iter().for_each(|cost| self.beat(cost));
        self.fault.take().map_or(Ok(()), Err)?;
        answer.stats.expanded += self.splits;
        // Reals of one rank differ only by rounding.
        let rank = |cost: Option<Number>| self.rank(cost?);
        let is_better = rank(self.better(answer.cost, self.cost())) != rank(answer.cost);
        let cost = if is_better { self.cost() } else { answer.cost };
        if is_better && answer.is_settled() {
            let error = Error::new("branching found a solution that the search by levels has ruled out");
            return Err(error.hint("this is a fault in undom; `--schema branch` gives that solution"));
        }
        if self.is_done() && !answer.is_settled() {
            answer.schema = Method::Branch.name();
        }
        (answer.status, answer.bound) = match (cost, is_exhausted || self.is_done() || answer.is_settled()) {
            (Some(_), true) => (Status::Optimal, cost),
            (None, true) => (Status::Infeasible, None),
            (Some(_), false) => (Status::Feasible, self.bound_with(answer.bound, cost)),
            (None, false) => (Status::Unknown, self.bound_with(answer.bound, None)),
        };
        self.found.filter(|_| is_better).map_or(Ok(()), |(_, candidate)| answer.accept(candidate, None, None))
    }
}

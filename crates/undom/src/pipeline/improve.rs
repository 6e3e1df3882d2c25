//! Local search takes turns with the exact search, and the better solution of the two is the answer.
//!
//! It never steers the exact search. So a run that ends by itself has the solution that it would have had alone.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use undom_search::Status;

use super::{Watch, means};
use crate::answer::Answer;
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::local::{Model, Walker};
use crate::number::Number;
use crate::options::{Method, Options, Outlook, Progress};
use crate::rules::Rule;
use crate::shapes::Candidate;
use crate::spec::Specification;

/// How long a run goes on before local search has its first turn: if the exact search has begun, and if it has not.
pub(super) const FIRST_TURN: Duration = Duration::from_millis(150);
const FIRST_TURN_AHEAD_OF_SEARCH: Duration = Duration::from_millis(500);
/// The exact search has at least this long between two turns, and a turn makes up for at most this long.
pub(super) const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
pub(super) const LONGEST_PAUSE: Duration = Duration::from_millis(200);

/// How long a turn is beside the pause ahead of it. Local search leads while it has the better solution,
/// and has not stopped finding more. It has its full share only in a run that is long and has a limit.
pub(super) const TRAILING: f64 = 0.08;
const IDLING: f64 = 0.02;
pub(super) const LEADING: f64 = 1.0;
const LEADING_TO_A_LIMIT: f64 = 8.0;
const LONG_RUN: Duration = Duration::from_millis(700);

/// Branching has a local search of its own. That is enough within this gap, and nearly so for this many rows or this long.
const NEAR_A_PROOF: f64 = 0.015;
const FEW_ROWS: usize = 110;
const TIME_TO_BRANCH: Duration = Duration::from_millis(2000);
/// How long a turn is then, and beside a search by levels that is sure to end.
const BESIDE_A_PROOF: f64 = 0.25;

/// Each walker has its own copy of every value.
const MOST_WALKERS: usize = 8;

/// By what share a real cost may pass a bound, for rounding.
const ROUNDING: f64 = 1e-6;

pub(super) struct Improver {
    /// The problem, with no solution.
    blank: Answer,
    options: Options,
    initial: Option<Candidate>,
    started: Instant,
    deadline: Option<Instant>,
    /// Whoever holds this has the turn.
    team: Mutex<Team>,
    standing: Mutex<Standing>,
}

struct Team {
    /// There are none before the first turn, and none after it if the spec has no local search.
    walkers: Option<Vec<Walker>>,
    paused: Instant,
    /// The least of the walkers' costs that the plain evaluator has judged.
    judged: f64,
}

#[derive(Default)]
struct Standing {
    /// The last report of the exact search.
    exact: Option<Progress>,
    found: Option<(Number, Candidate)>,
    /// The best cost that the observer has been told of.
    told: Option<Number>,
}

/// Whether a run with these options has local search beside it.
pub(super) fn is_wanted(spec: &Specification, options: &Options) -> bool {
    options.takes_turns(spec) && options.rules.has(Rule::LocalSearch)
}

/// Local search alone. One walker goes on until it stops finding more, so its steps depend only on the seed.
pub(super) fn alone(improver: &Improver) -> Result<Answer> {
    let mut answer = Answer { schema: Method::Local.name(), ..improver.blank.clone() };
    let Some(model) = improver.model() else {
        let refusal =
            Error::new("this spec has no local search").hint("docs/local-search.md says which specs have one");
        return if improver.must_stop() { Ok(answer) } else { Err(refusal) };
    };
    let mut team = lock(&improver.team);
    team.walkers = Some(vec![improver.walker(&model, 0, None)]);
    while !improver.must_stop() && !team.is_idle() {
        let until = Instant::now() + LONGEST_PAUSE;
        improver.run(&mut team, |walker| walker.is_idle() || Instant::now() >= until);
    }
    answer.stats.seconds.search = improver.started.elapsed().as_secs_f64();
    improver.merge(answer)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Team {
    fn is_idle(&self) -> bool {
        self.walkers.iter().flatten().all(|walker| walker.is_idle())
    }
}

impl Improver {
    pub fn new(
        spec: &Specification,
        data: &Data,
        options: &Options,
        initial: Option<Candidate>,
        started: Instant,
    ) -> Arc<Self> {
        Arc::new(Improver {
            blank: Answer::stopped(spec, data.clone()),
            options: options.clone(),
            initial,
            started,
            deadline: options.time_limit.and_then(|limit| started.checked_add(limit)),
            team: Mutex::new(Team { walkers: None, paused: Instant::now(), judged: f64::INFINITY }),
            standing: Mutex::default(),
        })
    }

    /// The options with which the exact search gives it its turns.
    pub fn beside(self: &Arc<Self>) -> Options {
        let (observing, waiting) = (self.clone(), self.clone());
        let interlude = move || {
            waiting.options.interlude.iter().for_each(|earlier| earlier());
            waiting.take_turn(FIRST_TURN_AHEAD_OF_SEARCH);
        };
        Options { interlude: Some(Arc::new(interlude)), ..self.options.clone() }.observe(move |progress| {
            lock(&observing.standing).exact = Some(*progress);
            observing.report();
            observing.take_turn(FIRST_TURN);
        })
    }

    /// The exact search's answer, with the better solution. Time that it has left over is used up first.
    pub fn conclude(&self, answer: Answer) -> Result<Answer> {
        if !answer.is_settled() && self.deadline.is_some() && !self.must_stop() {
            let mut team = lock(&self.team);
            while self.muster(&mut team) && !self.must_stop() && !team.is_idle() {
                let until = Instant::now() + LONGEST_PAUSE;
                self.run(&mut team, |_| Instant::now() >= until);
            }
        }
        self.merge(answer)
    }

    fn merge(&self, mut answer: Answer) -> Result<Answer> {
        let found = lock(&self.standing).found.take().filter(|&(cost, _)| self.beats(cost, self.options.to_beat));
        let Some((cost, candidate)) = found.filter(|_| answer.status != Status::Unbounded) else { return Ok(answer) };
        let is_beyond = |bound: Number| match cost {
            Number::Real(real) if (real - bound.as_f64()).abs() <= ROUNDING * real.abs().max(1.0) => false,
            _ => self.beats(cost, Some(bound)),
        };
        let refuted = match (answer.status, answer.bound) {
            (Status::Infeasible, _) => Some("there is none".to_owned()),
            (_, bound) => bound.filter(|&bound| is_beyond(bound)).map(|bound| format!("none is better than {bound}")),
        };
        if let Some(claim) = refuted {
            let fault =
                Error::new(format!("local search found a solution of cost {cost}, but the proof says that {claim}"));
            return Err(fault.hint("this is a fault in undom; `--schema local` gives that solution"));
        }
        if !answer.is_settled() && self.beats(cost, answer.cost) {
            let is_proved = matches!(cost, Number::Int(_)) && answer.bound == Some(cost);
            answer.status = if is_proved { Status::Optimal } else { Status::Feasible };
            answer.accept(candidate, None, None)?;
        }
        Ok(answer)
    }

    fn beats(&self, cost: Number, other: Option<Number>) -> bool {
        other.is_none_or(|other| cost.is_better(other, self.blank.spec.maximize))
    }

    fn must_stop(&self) -> bool {
        self.options.is_over(self.deadline)
    }

    fn model(&self) -> Option<Arc<Model>> {
        let (watch, mut data) = (Watch::new(&self.options, self.deadline), self.blank.data.clone());
        data.interrupt = Some(watch.interrupt());
        let limited = crate::normal::limited(&self.blank.spec, &data);
        Model::derive(limited.as_ref().unwrap_or(&self.blank.spec), &data).map(Arc::new)
    }

    fn walker(&self, model: &Arc<Model>, number: usize, deadline: Option<Instant>) -> Walker {
        let seed = self.options.seed.wrapping_mul(MOST_WALKERS as u64).wrapping_add(number as u64);
        Walker::new(model, seed, self.initial.as_ref().map(Candidate::values), deadline)
    }

    /// Makes the walkers the first time. It is false if there are none.
    fn muster(&self, team: &mut Team) -> bool {
        let count = means::threads(&self.options).min(MOST_WALKERS);
        let make =
            || self.model().map(|model| (0..count).map(|number| self.walker(&model, number, self.deadline)).collect());
        // The caller may be deep in a derivation, with little stack to spare.
        let apart = || super::watch::on_own_stack(make).unwrap_or_default();
        !team.walkers.get_or_insert_with(apart).is_empty()
    }

    fn take_turn(&self, first_turn: Duration) {
        let Ok(mut team) = self.team.try_lock() else { return };
        let (age, pause) = (self.started.elapsed(), team.paused.elapsed());
        if age < first_turn || pause < SHORTEST_PAUSE || self.must_stop() {
            return;
        }
        let share = self.share(&team, age);
        if share > 0.0 && self.muster(&mut team) {
            let until = Instant::now() + pause.min(LONGEST_PAUSE).mul_f64(share);
            self.run(&mut team, |_| Instant::now() >= until);
        }
        team.paused = Instant::now();
    }

    /// How long its next turn is beside the pause ahead of it.
    fn share(&self, team: &Team, age: Duration) -> f64 {
        let exact = lock(&self.standing).exact.unwrap_or(Progress::NONE);
        let has_solution = exact.cost.is_some() || lock(&self.standing).found.is_some();
        let is_small = team.walkers.iter().flatten().all(|walker| walker.rows() <= FEW_ROWS);
        let is_young = age < LONG_RUN;
        match exact.outlook {
            outlook if outlook != Outlook::Open && is_young && has_solution => 0.0,
            _ if team.walkers.is_some() && team.is_idle() => IDLING,
            Outlook::Branching if exact.gap().is_some_and(|gap| gap < NEAR_A_PROOF) => TRAILING,
            Outlook::Branching if is_small || age < TIME_TO_BRANCH || !self.is_ahead() => BESIDE_A_PROOF,
            _ if !self.is_ahead() => TRAILING,
            Outlook::Narrow => BESIDE_A_PROOF,
            _ if is_young || self.deadline.is_none() => LEADING,
            _ => LEADING_TO_A_LIMIT,
        }
    }

    /// Whether local search has the better solution, or neither has one.
    fn is_ahead(&self) -> bool {
        let standing = lock(&self.standing);
        let exact = standing.exact.and_then(|progress| progress.cost);
        standing.found.as_ref().map_or(exact.is_none(), |&(cost, _)| self.beats(cost, exact))
    }

    /// Lets each walker go on, on a thread of its own, and has the best result judged.
    fn run(&self, team: &mut Team, is_done: impl Fn(&Walker) -> bool + Sync) {
        let (walkers, is_done) = (team.walkers.iter_mut().flatten(), &is_done);
        std::thread::scope(|scope| {
            walkers
                .for_each(|walker| drop(scope.spawn(move || walker.run(|walker| is_done(walker) || self.must_stop()))));
        });
        let best = team.walkers.iter_mut().flatten().filter_map(Walker::best).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((claimed, results)) = best.filter(|&(claimed, _)| claimed < team.judged) else { return };
        let (candidate, mut answer) = (Candidate::of(results.to_vec()), self.blank.clone());
        (team.judged, answer.status) = (claimed, Status::Feasible);
        // The circuit rounds, and gives a value where the spec has none. So it may be wrong, and that is no fault.
        let judged = super::watch::on_own_stack(|| answer.accept(candidate.clone(), None, None));
        let mut standing = lock(&self.standing);
        let known = standing.found.as_ref().map(|&(cost, _)| cost);
        let Some(cost) = judged.ok().and(answer.cost).filter(|&cost| self.beats(cost, known)) else { return };
        (standing.found, answer.bound) = (Some((cost, candidate)), standing.exact.and_then(|progress| progress.bound));
        drop(standing);
        if self.beats(cost, self.options.to_beat) {
            self.options.on_solution.iter().for_each(|observer| observer(&answer));
            self.report();
        }
    }

    /// Tells the observer how the two searches stand together.
    fn report(&self) {
        let Some(observer) = &self.options.observer else { return };
        let mut standing = lock(&self.standing);
        let exact = standing.exact.unwrap_or(Progress::NONE);
        let cost =
            standing.found.as_ref().map(|&(cost, _)| cost).filter(|&cost| self.beats(cost, exact.cost)).or(exact.cost);
        let improved = cost.is_some_and(|cost| self.beats(cost, standing.told));
        standing.told = cost;
        drop(standing);
        observer(&Progress { cost, improved, ..exact });
    }
}

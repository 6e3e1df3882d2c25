//! Costs in order of rank.
//!
//! Whole numbers of a known range are weighed into one cost, so that no gain in a later one can make up for a unit of
//! an earlier one, and one search finds them all. Otherwise there is a search for each, with those before it held.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use undom_search::Status;

use super::solve_one;
use crate::answer::{self, Answer, Initial};
use crate::data::Data;
use crate::diagnostic::Result;
use crate::number::Number;
use crate::options::{Options, Progress};
use crate::prover::Ranges;
use crate::shapes::Candidate;
use crate::spec::{Objective, Shape, Specification};
use crate::term::{Op, Reduce, Term, Type};

/// All the costs as one, to be minimised: `weight` for each unit of the first, and less than that for the others.
pub(super) struct Weighed {
    pub spec: Specification,
    weight: i64,
    /// The least that the others come to.
    least: i64,
}

/// A cost as one that is minimised.
pub(super) fn signed(Objective { cost, maximize }: &Objective) -> Term {
    if *maximize { -cost } else { cost.clone() }.at(cost.span)
}

/// The spec with this one cost.
pub(super) fn with_cost(spec: &Specification, Objective { cost, maximize }: Objective) -> Specification {
    Specification { cost, maximize, later_costs: Vec::new(), ..spec.clone() }
}

/// `None` where the ranges do not allow it, or where the first cost would lose the rules that it has alone.
pub(super) fn weighed(spec: &Specification, data: &Data) -> Option<Weighed> {
    let (ranges, finds) = (Ranges::new(data), spec.unknown.finds());
    let is_extreme = matches!(spec.cost.op, Op::Reduce(Reduce::Min | Reduce::Max, _) | Op::Min | Op::Max | Op::Parts);
    // Nothing limits the length of a walk, or of a run of moves.
    let is_walk = |shape: &Shape| matches!(shape, Shape::Route { simple: false, .. });
    if is_extreme || !data.known || finds.is_empty() || finds.iter().any(|find| is_walk(&find.shape)) {
        return None;
    }
    for find in &finds {
        if let Shape::Map { to, .. } = &find.shape {
            ranges.enter(&find.var, ranges.of(to));
        }
    }
    let range =
        |term: &Term| Some(ranges.of(term)).filter(|own| term.ty == Type::Int && own.is_modest() && !own.is_hollow());
    let (mut total, mut weight, mut least) = (Term::int(0), 1, 0);
    for objective in spec.objectives().iter().rev() {
        let rest = range(&total)?;
        (weight, least) = ((rest.hi - rest.lo) as i64 + 1, rest.lo as i64);
        let cost = Some(signed(objective)).filter(|cost| cost.ty == Type::Int)?;
        total = (&(&Term::int(weight) * &cost) + &total).at(spec.cost.span);
    }
    range(&total)?;
    Some(Weighed { spec: with_cost(spec, Objective { cost: total, maximize: false }), weight, least })
}

pub(super) fn solve(spec: &Specification, data: Data, options: &Options, started: Instant) -> Result<Answer> {
    let initial = options.initial.as_ref().map(|initial| answer::starting_point(spec, &data, initial)).transpose()?;
    let options = &Options { initial: initial.map(|(_, candidate)| Initial::Known(candidate)), ..options.clone() };
    let Some(Weighed { spec: one, weight, least }) = weighed(spec, &data) else {
        return Turns { spec, data: &data, started, shown: Arc::default() }.from(0, spec, options, None);
    };
    let sign = if spec.maximize { -1 } else { 1 };
    let first = move |total| match total {
        Number::Int(total) => Number::Int(sign * (total - least).div_euclid(weight)),
        Number::Real(endless) => Number::Real(sign as f64 * endless),
    };
    restated(spec, solve_one(&one, data, &observing(spec, options, first, Arc::default()), started)?, first)
}

/// The last solution that an observer was shown.
type Shown = Arc<Mutex<Option<Candidate>>>;

/// Options whose observers see the spec's own first cost, which `first` gives from that of the search.
fn observing(
    spec: &Specification,
    options: &Options,
    first: impl Fn(Number) -> Number + Copy + Send + Sync + 'static,
    shown: Shown,
) -> Options {
    let mut options = options.clone();
    if let Some(observer) = options.observer.take() {
        let restate = move |own: &Progress| Progress { cost: own.cost.map(first), bound: own.bound.map(first), ..*own };
        options.observer = Some(Arc::new(move |progress| observer(&restate(progress))));
    }
    let (spec, Some(observer)) = (spec.clone(), options.on_solution.take()) else { return options };
    options.on_solution(move |answer| {
        let last =
            std::mem::replace(&mut *shown.lock().unwrap_or_else(PoisonError::into_inner), answer.candidate.clone());
        if let Some(mut answer) = restated(&spec, answer.clone(), first).ok().filter(|_| last != answer.candidate) {
            // What is best by one cost may not be by the next.
            answer.status = Status::Feasible;
            observer(&answer);
        }
    })
}

/// An answer under another cost, as one to the spec itself.
fn restated(spec: &Specification, mut answer: Answer, first: impl Fn(Number) -> Number) -> Result<Answer> {
    (answer.spec, answer.bound) = (spec.clone(), answer.bound.map(first));
    for (_, candidate) in std::mem::take(&mut answer.others) {
        answer.others.push((answer.verify(&candidate, None)?, candidate));
    }
    if let Some(candidate) = answer.candidate.take() {
        answer.accept(candidate, None, answer.cycle.clone())?;
    }
    Ok(answer)
}

/// One search for each cost.
struct Turns<'a> {
    spec: &'a Specification,
    data: &'a Data,
    started: Instant,
    shown: Shown,
}

impl Turns<'_> {
    /// The best solutions of `held` by the costs from this rank on. `settled` is the first cost, once that is held.
    fn from(&self, rank: usize, held: &Specification, options: &Options, settled: Option<Number>) -> Result<Answer> {
        let (objectives, wanted) = (self.spec.objectives(), options.solutions.unwrap_or(1));
        let (objective, is_last) = (&objectives[rank], rank + 1 == objectives.len());
        let first = move |cost| settled.unwrap_or(cost);
        let own =
            Options { solutions: options.solutions.map(|count| if is_last { count } else { 1 }), ..options.clone() };
        let own = observing(self.spec, &own, first, self.shown.clone());
        let found = solve_one(&with_cost(held, objective.clone()), self.data.clone(), &own, self.started)?;
        let (Status::Optimal, Some(best), false) = (found.status, found.cost, is_last) else {
            return restated(self.spec, found, first);
        };
        let requiring = |condition: Term| Specification {
            requires: [&held.requires[..], &[condition.at(objective.cost.span)]].concat(),
            ..held.clone()
        };
        let (best, is_as_good) = (first(best), no_worse(objective, best));
        // A checkpoint holds one search, which is the first.
        let options =
            Options { initial: found.candidate.clone().map(Initial::Known), checkpoint: None, ..options.clone() };
        let mut answer = self.from(rank + 1, &requiring(is_as_good.clone()), &options, Some(best))?;
        answer.bound = Some(best).filter(|_| answer.status != Status::Unbounded);
        answer.add_work_of(&found);
        let missing = wanted.saturating_sub(1 + answer.others.len());
        if missing > 0 && answer.status == Status::Optimal {
            let options =
                Options { initial: None, solutions: Some(missing), on_solution: None, observer: None, ..options };
            let worse = self.from(rank, &requiring(!&is_as_good), &options, settled)?;
            answer.status = if worse.is_settled() { answer.status } else { Status::Feasible };
            answer.add_work_of(&worse);
            answer.others.extend(worse.cost.zip(worse.candidate).into_iter().chain(worse.others));
        }
        Ok(answer)
    }
}

/// That a cost is at least as good as a value.
pub(super) fn no_worse(Objective { cost, maximize }: &Objective, best: Number) -> Term {
    let best = match best {
        Number::Int(whole) => Term::int(whole),
        Number::Real(real) if real.is_infinite() => Term::infinity(real > 0.0, cost.ty),
        Number::Real(real) => Term::real(real),
    };
    if *maximize { best.le(cost) } else { cost.le(&best) }
}

impl Answer {
    /// Counts an earlier search towards this answer.
    pub(super) fn add_work_of(&mut self, earlier: &Answer) {
        let (own, other) = (&mut self.stats, earlier.stats);
        (own.expanded, own.generated) = (own.expanded + other.expanded, own.generated + other.generated);
        own.widest_frontier = own.widest_frontier.max(other.widest_frontier);
        own.seconds.derive += other.seconds.derive;
        own.seconds.compile += other.seconds.compile;
        own.seconds.search += other.seconds.search;
        self.is_saved |= earlier.is_saved;
        let notes: Vec<_> = earlier.notes.iter().filter(|note| !self.notes.contains(note)).cloned().collect();
        self.notes.extend(notes);
    }
}

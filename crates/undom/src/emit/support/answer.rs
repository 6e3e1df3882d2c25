//! From what an algorithm found to an answer that has been checked.

use std::ops::Range;
use std::time::Instant;

use super::arithmetic::{Fault, Number, Result};
use super::search::{Stats, Status};

/// What a search may use. `None` sets no limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub deadline: Option<Instant>,
    /// Without a limit, there is one for each core.
    pub threads: Option<usize>,
    /// The bytes within which the search narrows itself.
    pub memory: Option<usize>,
}

/// What an algorithm reports. Costs are the ranks of what it minimises.
pub struct Found<T> {
    pub status: Status,
    pub solution: Option<T>,
    /// The solution's cost. A greedy algorithm claims none.
    pub claim: Option<i64>,
    /// By how much a real cost may differ from that, since the search adds in another order.
    pub tolerance: f64,
    pub bound: Option<i64>,
    pub cycle: Option<Range<usize>>,
    pub stats: Stats,
}

impl<T> Found<T> {
    /// The result of so many greedy choices, which is optimal unless it is infeasible, as all then are.
    pub fn greedily(solution: Option<T>, choices: i64) -> Self {
        let mut found = Found::stopped(choices);
        (found.status, found.solution) =
            (if solution.is_some() { Status::Optimal } else { Status::Infeasible }, solution);
        found
    }

    /// The same, when the time was up before the last of them.
    pub fn stopped(choices: i64) -> Self {
        let mut stats = Stats::default();
        (stats.expanded, stats.widest_frontier) = (choices as u64, 1);
        Found { status: Status::Unknown, solution: None, claim: None, tolerance: 0.0, bound: None, cycle: None, stats }
    }

    pub fn read<U>(self, read: impl FnOnce(&T) -> Result<U>) -> Result<Found<U>> {
        let Found { status, solution, claim, tolerance, bound, cycle, stats } = self;
        Ok(Found { status, solution: solution.as_ref().map(read).transpose()?, claim, tolerance, bound, cycle, stats })
    }
}

/// How a search ended.
#[derive(Clone, Debug)]
pub struct Answer<T, C> {
    pub status: Status,
    /// It has passed the check, which also gave its cost.
    pub solution: Option<T>,
    pub cost: Option<C>,
    /// No solution is better than this.
    pub bound: Option<C>,
    /// When the problem is unbounded, the steps that make the solution better each time they are repeated.
    pub cycle: Option<Range<usize>>,
    pub schema: &'static str,
    pub stats: Stats,
    /// The time that the search took, with its tables, and the time of the check.
    pub seconds: [f64; 2],
    pub notes: Vec<String>,
}

/// An algorithm, and the name of its schema.
pub type Attempt<D, T> = (fn(&D, &Limits) -> Result<Found<T>>, &'static str);

/// Runs the first algorithm whose facts the data bears out, and checks its solution.
pub fn answer<D, T, C: Number>(
    data: &D,
    limits: &Limits,
    attempts: &[Attempt<D, T>],
    check: fn(&D, &T) -> Result<Option<C>>,
    maximize: bool,
) -> Result<Answer<T, C>> {
    let (started, mut passed) = (Instant::now(), None);
    for (number, &(solve, schema)) in attempts.iter().enumerate() {
        let last = number + 1 == attempts.len();
        let found = match solve(data, limits) {
            // A table may hold a value that the spec never asks for, so its fault need not be the spec's.
            Err(fault) if !last && fault != Fault::Overflow => {
                passed = Some(fault);
                continue;
            }
            found => found?,
        };
        let Found { mut status, mut solution, claim, tolerance, bound, cycle, stats } = found;
        let searched = Instant::now();
        let cost = solution.as_ref().map(|solution| check(data, solution)).transpose()?.flatten();
        let signed = |rank| if maximize { C::from_rank(rank).negated() } else { C::from_rank(rank) };
        match (claim, cost) {
            (Some(claim), Some(cost)) if cycle.is_some() || agree(signed(claim), cost, tolerance) => {}
            (Some(_), _) => return Err(Fault::Unchecked),
            (None, None) if solution.take().is_some() => status = Status::Infeasible,
            (None, _) => {}
        }
        let cost = cost.filter(|_| cycle.is_none());
        let bound = if status == Status::Optimal { cost } else { bound.map(signed) };
        let seconds = [(searched - started).as_secs_f64(), searched.elapsed().as_secs_f64()];
        let notes = passed.filter(|_| last).map(|fault| format!("A plainer search took over: {fault}."));
        return Ok(Answer {
            status,
            solution,
            cost,
            bound,
            cycle,
            schema,
            stats,
            seconds,
            notes: Vec::from_iter(notes),
        });
    }
    unreachable!("the last attempt returns")
}

fn agree<C: Number>(claim: C, cost: C, tolerance: f64) -> bool {
    claim == cost || (tolerance > 0.0 && (claim.to_real() - cost.to_real()).abs() <= tolerance)
}

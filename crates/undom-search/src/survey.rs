//! One search that gives many solutions: the best at each end, or the whole front of two costs.
//!
//! Both set labels: a space is split unless one that has been split dominates it. The theory must have finitely many.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::layout::Row;
use crate::monitor::Monitor;
use crate::settled::Labels;
use crate::trail::NO_PARENT;
use crate::{Failure, Outcome, Search, Solution, Status, Subspaces, Theory};

/// Which solutions are wanted. Each space has two measures, and the one with the least first measure is split next.
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Survey {
    /// The best for each value of the second measure.
    Each,
    /// Those that no other beats in both a first cost and the theory's own, as Hernández and others' bi-objective A* finds them.
    /// The first measure is a bound on that first cost, and the second is its value. Dominance must heed it.
    Front,
}

/// What waits: by its first measure and its cost or bound, a row, and whether that is a solution or is to be split.
type Waiting = Reverse<(i64, i64, u32, bool)>;

impl Search<'_, i64> {
    /// Runs a survey on one thread, whatever the schema. If a limit comes first, the best of each may not be.
    /// No cycle may lower the cost without end.
    #[doc(hidden)]
    pub fn survey<T: Theory<Cost = i64>>(
        mut self,
        theory: &T,
        survey: Survey,
        measure: &dyn Fn(&[u64], i64) -> [i64; 2],
    ) -> Result<Outcome<i64>, Failure<T::Error>> {
        let (mut labels, mut kept) = (Labels::new(theory), BTreeMap::new());
        let is_whole = match run(&mut labels, survey, measure, &mut self.monitor, &mut kept) {
            Err(failure) if !self.monitor.limits.reached() => return Err(failure),
            ended => ended.unwrap_or(false),
        };
        let mut found =
            kept.into_values().map(|(cost, row)| Solution { cost, choices: labels.choices(row), cycle: None });
        let (best, others) = (found.next(), found.collect());
        let status = match (&best, is_whole) {
            (Some(_), true) => Status::Optimal,
            (Some(_), false) => Status::Feasible,
            (None, true) => Status::Infeasible,
            (None, false) => Status::Unknown,
        };
        Ok(Outcome { status, best, others, bound: None, ..self.monitor.outcome() })
    }
}

/// Fills `kept` with a cost and a row for each second measure. `false` if a limit came first.
fn run<T: Theory<Cost = i64>>(
    labels: &mut Labels<T>,
    survey: Survey,
    measure: &dyn Fn(&[u64], i64) -> [i64; 2],
    monitor: &mut Monitor<i64>,
    kept: &mut BTreeMap<i64, (i64, u32)>,
) -> Result<bool, Failure<T::Error>> {
    let (theory, mut out) = (labels.theory, Subspaces::new(labels.theory.layout()));
    let (mut waiting, mut parent) = (BinaryHeap::<Waiting>::new(), NO_PARENT);
    theory.initial(&mut out);
    loop {
        out.adopt(0, parent);
        for row in out.words().chunks_exact(theory.layout().stride()) {
            let entry = |number| Reverse((measure(row.space(), row.cost())[0], row.bound(), number, false));
            waiting.extend(labels.offer(row).map(entry));
        }
        out.clear();
        let Some(Reverse((first, bound, number, is_solution))) = waiting.pop() else { return Ok(true) };
        if bound > out.ceiling || (!is_solution && !labels.settle(number)) {
            continue;
        }
        if is_solution {
            // No solution to come has a lesser first cost, so only one with a lesser cost of the theory's is of use.
            kept.insert(first, (bound, number));
            out.ceiling = bound.saturating_sub(1);
            continue;
        }
        monitor.frontier(waiting.len() + 1);
        monitor.out_of_memory |= labels.bytes() + size_of::<Waiting>() * waiting.len() > monitor.limits.memory / 2;
        if monitor.tick() || monitor.out_of_memory {
            return Ok(false);
        }
        let (row, fail) = (labels.row(number), |error| Failure { error, choices: labels.choices(number) });
        if let Some(cost) = theory.extract(row.space(), row.cost()).map_err(fail)? {
            let [_, second] = measure(row.space(), row.cost());
            match survey {
                Survey::Front => waiting.push(Reverse((second, cost, number, true))),
                Survey::Each => {
                    _ = kept
                        .entry(second)
                        .and_modify(|best| *best = (cost, number).min(*best))
                        .or_insert((cost, number))
                }
            }
        }
        theory.split(row.space(), row.cost(), &mut out).map_err(fail)?;
        monitor.stats.expanded += 1;
        monitor.stats.generated += (out.words().len() / theory.layout().stride()) as u64;
        parent = number;
    }
}

//! Runs an algorithm's functions under a schema, and reads its choices back.

use std::sync::OnceLock;

use super::answer::{Found, Limits};
use super::arithmetic::{Fault, Result};
use super::collections::UNMAPPED;
use super::search::{Greedy, GreedySearch, Layout, Schema, Search, Subspaces, Theory, prefetch};
use super::sets::{Rows, Set};

/// A Global Search theory that minimises. Costs are passed as integers with the same order.
pub trait Kernel<D>: Sync {
    fn initial(&self, data: &D, out: &mut Subspaces<i64>) -> Result<()>;
    fn split(&self, data: &D, space: &[u64], cost: i64, out: &mut Subspaces<i64>) -> Result<()>;
    /// The whole cost, if the space stands for a solution.
    fn extract(&self, data: &D, space: &[u64], cost: i64) -> Result<Option<i64>>;
}

/// One type for all kernels, so that the schemas are compiled once. The data is passed to each call,
/// since the compiler then knows that writing a subspace leaves it as it was.
struct AnyKernel<'a, D> {
    kernel: &'a dyn Kernel<D>,
    data: &'a D,
    layout: Layout,
    fault: OnceLock<Fault>,
}

impl<D: Sync> Theory for AnyKernel<'_, D> {
    type Cost = i64;
    type Error = Fault;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn initial(&self, out: &mut Subspaces<i64>) {
        if let Err(fault) = self.kernel.initial(self.data, out) {
            self.fault.get_or_init(|| fault);
        }
    }

    #[inline]
    fn split(&self, space: &[u64], cost: i64, out: &mut Subspaces<i64>) -> Result<()> {
        self.kernel.split(self.data, space, cost, out)
    }

    #[inline]
    fn extract(&self, space: &[u64], cost: i64) -> Result<Option<i64>> {
        self.kernel.extract(self.data, space, cost)
    }
}

/// Finds the choices that lead to a best solution.
pub fn run_search<D: Sync>(
    kernel: &dyn Kernel<D>,
    data: &D,
    layout: Layout,
    schema: Schema,
    limits: &Limits,
) -> Result<Found<Vec<u32>>> {
    let (theory, mut search) = (AnyKernel { kernel, data, layout, fault: OnceLock::new() }, Search::new(schema));
    if let Some(deadline) = limits.deadline {
        search = search.deadline(deadline);
    }
    if let Some(bytes) = limits.memory {
        search = search.memory_limit(bytes);
    }
    search =
        search.threads(limits.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)));
    let outcome = search.run(&theory).map_err(|failure| failure.error)?;
    theory.fault.into_inner().map_or(Ok(()), Err)?;
    let (claim, cycle) = outcome.best.as_ref().map(|best| (best.cost, best.cycle.clone())).unzip();
    let (status, bound, stats) = (outcome.status, outcome.bound, outcome.stats);
    Ok(Found {
        status,
        solution: outcome.best.map(|best| best.choices),
        claim,
        tolerance: 0.0,
        bound,
        cycle: cycle.flatten(),
        stats,
    })
}

/// Makes greedy choices until none is left. `false` if the time is up first.
pub fn run_greedy(algorithm: &mut impl Greedy<Error = Fault>, limits: &Limits) -> Result<bool> {
    limits.deadline.into_iter().fold(GreedySearch::new(), GreedySearch::deadline).run(algorithm)
}

/// Fetches the cells of the choices that come next.
#[inline(always)]
pub fn fetch<T>(cells: &[T], choices: impl Iterator<Item = u32>) {
    if choices.size_hint().0 >= 4 {
        choices.for_each(|choice| prefetch(cells, choice as usize));
    }
}

#[inline(always)]
pub fn fetch_by<T>(rows: &[i32], cells: &[T], choices: impl Iterator<Item = u32>) {
    fetch(cells, choices.map(|choice| rows[choice as usize] as u32));
}

/// The number of a move, and its arguments.
pub type Move = (usize, Vec<i64>);

/// A choice is written in digits: the move's number, and then each argument by its radix.
pub fn decode(choices: &[u32], radices: &[&[u64]]) -> Vec<Move> {
    let decode = |&choice: &u32| {
        let (number, mut rest) = (choice as usize % radices.len(), u64::from(choice) / radices.len() as u64);
        let digit = |radix: &u64| {
            let digit = rest % radix;
            rest /= radix;
            digit as i64
        };
        (number, radices[number].iter().map(digit).collect())
    };
    choices.iter().map(decode).collect()
}

/// The first argument of each move.
pub fn arguments(moves: &[Move]) -> impl Iterator<Item = usize> {
    moves.iter().map(|(_, arguments)| arguments[0] as usize)
}

/// The rows for which the first move was made, when rows are decided in this order, or their own.
fn decided<'a>(moves: &'a [Move], order: Option<&'a [i32]>) -> impl Iterator<Item = (usize, &'a [i64])> {
    let first = moves.iter().enumerate().filter(|(_, (number, _))| *number == 0);
    first.map(move |(level, (_, arguments))| (order.map_or(level, |order| order[level] as usize), &arguments[..]))
}

pub fn subset_of(moves: &[Move], order: Option<&[i32]>) -> Rows {
    Rows::collect(decided(moves, order).map(|(row, _)| row))
}

/// Values are counted from `first`.
pub fn map_of(moves: &[Move], order: Option<&[i32]>, first: i64) -> Vec<i64> {
    let mut map = vec![UNMAPPED; moves.len()];
    decided(moves, order).for_each(|(row, arguments)| map[row] = first + arguments[0]);
    map
}

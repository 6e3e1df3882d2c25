//! The choice of schema, and the limits that it runs under.

use std::cell::Cell;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use crate::agenda::Agenda;
use crate::cluster::Team;
use crate::monitor::Monitor;
use crate::{Checkpoint, Cluster, Cost, Failure, Outcome, Progress, Theory, beam, checkpoint, registry};

/// A program schema. All are exact when no limit ends them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schema {
    /// [`Schema::Ebfs`] on the best few spaces of each level, then on more, until none is lost.
    #[default]
    Beam,
    /// The paper's efficient breadth-first search: one undominated frontier after another.
    Ebfs,
    /// Always splits the space with the least bound.
    BestFirst,
    /// Depth-first branch and bound.
    Dfs,
}

pub(crate) type Observer<'a, C> = Box<dyn FnMut(&Progress<C>) + 'a>;

/// A search that is being set up.
///
/// Threads, clusters and checkpoints serve the searches that go level by level: [`Schema::Beam`] and
/// [`Schema::Ebfs`], for one solution of a theory that is not cyclic. Others ignore them.
pub struct Search<'a, C> {
    schema: Schema,
    widths: (Option<usize>, Option<usize>),
    team: Team<'a>,
    pub(crate) monitor: Monitor<'a, C>,
}

impl<'a, C: Cost> Search<'a, C> {
    /// A search on one thread, with no limits.
    pub fn new(schema: Schema) -> Self {
        Search { schema, widths: (None, None), team: Team::ALONE, monitor: Monitor::new() }
    }

    /// Ends the search at this time.
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.monitor.limits.deadline = Some(deadline);
        self
    }

    /// Ends the search once this flag is set.
    pub fn stop_on(mut self, flag: &'a AtomicBool) -> Self {
        self.monitor.limits.stop = Some(flag);
        self
    }

    /// Keeps the search's own memory in this process within about this much, by narrowing it.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.monitor.limits.memory = bytes;
        self
    }

    /// Splits wide levels on up to this many threads. The solution is the same for any number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.team.threads = threads.max(1);
        self
    }

    /// Shares each level among processes that all run this same search, each on one thread. All get
    /// the same outcome, but after a [`Failure`] on one, the caller must end the others.
    pub fn cluster(mut self, cluster: &'a dyn Cluster) -> Self {
        self.team.cluster = Some(cluster).filter(|cluster| cluster.ranks() > 1);
        self
    }

    /// Goes on from where this checkpoint is, and keeps it up to date.
    pub fn checkpoint(mut self, checkpoint: Checkpoint) -> Self {
        self.monitor.checkpoint = Some(checkpoint);
        self
    }

    /// Looks only for solutions that cost less than this. If there is none, the problem is infeasible.
    pub fn below(mut self, cost: C) -> Self {
        self.monitor.below = Some(cost.rank());
        self
    }

    /// As [`Search::below`], with a cost that the observer may lower each time it is told of a level. The
    /// search then gives up a solution that is no better. This lets another search take turns with it.
    pub fn below_shared(mut self, cost: &'a Cell<Option<C>>) -> Self {
        self.monitor.shared = Some(cost);
        self
    }

    /// Sets the width of a beam's first pass, and that of its last, after which it ends with or without a proof.
    pub fn widths(mut self, first: Option<usize>, last: Option<usize>) -> Self {
        self.widths = (first, last);
        self
    }

    /// Finds the best `count` runs of choices. A space is then discarded only when that many
    /// dominate it, so the theory must not leave out a subspace for being no better than another.
    pub fn solutions(mut self, count: usize) -> Self {
        self.monitor.wanted = count.max(1);
        self
    }

    /// Calls `observer` for each better solution and each level, and some ten times a second between.
    pub fn observe(mut self, observer: impl FnMut(&Progress<C>) + 'a) -> Self {
        self.monitor.observe(Box::new(observer));
        self
    }

    /// Searches for a solution of least cost. A theory may give up with an error once a limit is
    /// reached. Outside a cluster, that ends the search as the limit would have.
    pub fn run<T: Theory<Cost = C>>(self, theory: &T) -> Result<Outcome<C>, Failure<T::Error>> {
        let Search { schema, widths, team, mut monitor } = self;
        checkpoint::borrow(&mut monitor);
        let by_agenda = |agenda, monitor: &mut Monitor<C>| {
            registry::run(theory, agenda, monitor)?;
            if !std::mem::take(&mut monitor.out_of_memory) {
                return Ok(());
            }
            monitor.checkpoint = None;
            beam::widen(theory, widths, Team { cluster: None, ..team }, monitor)
        };
        let ended = match schema {
            Schema::Beam => beam::widen(theory, widths, team, &mut monitor),
            Schema::Ebfs => beam::widen(theory, (Some(usize::MAX), None), team, &mut monitor),
            Schema::BestFirst => by_agenda(Agenda::best_first(), &mut monitor),
            Schema::Dfs => by_agenda(Agenda::depth_first(), &mut monitor),
        };
        match ended {
            Err(failure) if team.cluster.is_none() && theory.lacks_memory(&failure.error) => {
                monitor.out_of_memory = true;
                Ok(monitor.outcome())
            }
            Err(failure) if team.cluster.is_some() || !monitor.limits.reached() => Err(failure),
            _ => Ok(monitor.outcome()),
        }
    }
}

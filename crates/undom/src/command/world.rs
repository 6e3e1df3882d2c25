//! MPI's world as a cluster. MPI's own error handler ends the job when a rank is lost.

use crate::Cluster;
use mpi::datatype::{Partition, PartitionMut};
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use mpi::{Count, Threading};

/// Starts MPI, unless it has been started. Only the calling thread may then use it.
pub(super) fn start() -> Option<Universe> {
    // Other threads read pipes, feed solvers and compile, and MPI must know that there are any.
    mpi::initialize_with_threading(Threading::Funneled).map(|(universe, _)| universe)
}

pub(super) struct World {
    rank: usize,
    ranks: usize,
    neighbours: usize,
}

impl World {
    pub fn new() -> World {
        let world = SimpleCommunicator::world();
        let neighbours = world.split_shared(0).size() as usize;
        World { rank: world.rank() as usize, ranks: world.size() as usize, neighbours }
    }
}

fn starts(counts: &[Count]) -> Vec<Count> {
    let next =
        |start: &mut Count, &count| Some(std::mem::replace(start, start.checked_add(count).expect("a bounded batch")));
    counts.iter().scan(0, next).collect()
}

impl Cluster for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.ranks
    }

    fn neighbours(&self) -> usize {
        self.neighbours
    }

    fn gather(&self, words: &[u64]) -> Vec<u64> {
        let mut all = vec![0; words.len() * self.ranks];
        SimpleCommunicator::world().all_gather_into(words, &mut all[..]);
        all
    }

    fn exchange(&self, outgoing: &[Vec<u64>], incoming: &mut Vec<u64>) {
        let world = SimpleCommunicator::world();
        let sent: Vec<_> =
            outgoing.iter().map(|words| Count::try_from(words.len()).expect("a bounded batch")).collect();
        let mut received = vec![0; self.ranks];
        world.all_to_all_into(&sent[..], &mut received[..]);
        incoming.clear();
        incoming.resize(received.iter().map(|&count| count as usize).sum(), 0);
        let (words, from, to) = (outgoing.concat(), starts(&sent), starts(&received));
        world.all_to_all_varcount_into(
            &Partition::new(&words[..], sent, from),
            &mut PartitionMut::new(&mut incoming[..], received, to),
        );
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    /// MPI starts once in a process and needs a launcher, so the test runs itself under one.
    #[test]
    fn mpi_allows_for_other_threads() {
        if std::env::var_os("OMPI_COMM_WORLD_RANK").is_some() {
            let _universe = start().unwrap();
            return assert!(mpi::environment::threading_support() >= Threading::Funneled);
        }
        let local = "--allow-run-as-root --mca pml ob1 --mca btl self --mca oob_tcp_if_include lo -n 1";
        let mut launcher = Command::new("mpirun");
        launcher.args(local.split(' ')).arg(std::env::current_exe().unwrap()).arg("mpi_allows_for_other_threads");
        let report = String::from_utf8(launcher.output().unwrap().stdout).unwrap();
        assert!(report.contains(". 1 passed;"), "{report}");
    }
}

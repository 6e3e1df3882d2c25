//! MPI's world as a cluster. MPI's own error handler ends the job when a rank is lost.

use crate::Cluster;
use mpi::Count;
use mpi::datatype::{Partition, PartitionMut};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};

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

//! This process's part in a job: all of it, or one rank of several under MPI.

use std::io::{self, Write};

use crate::Options;

pub(super) struct Job {
    #[cfg(feature = "mpi")]
    world: Option<(mpi::environment::Universe, std::sync::Arc<super::world::World>)>,
}

#[cfg(not(feature = "mpi"))]
impl Job {
    pub fn join() -> Job {
        let var = |name| std::env::var(name).unwrap_or_default();
        if var("OMPI_COMM_WORLD_RANK") == "1" {
            let advice = "this undom was built without MPI, so each rank solves alone; build it with `--features mpi`";
            let _ = writeln!(io::stderr(), "warning: {advice}");
        }
        Job {}
    }

    pub fn speaks(&self) -> bool {
        true
    }

    pub fn apply(&self, options: Options) -> Options {
        options
    }

    pub fn fail(self, complaint: &str, code: u8) -> u8 {
        let _ = writeln!(io::stderr(), "{complaint}");
        code
    }
}

#[cfg(feature = "mpi")]
impl Job {
    /// Starting MPI takes a good part of a second, so it is done only under a launcher.
    pub fn join() -> Job {
        let launched =
            ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"].iter().any(|name| std::env::var_os(name).is_some());
        launched.then(super::heap::map_large_arrays);
        let universe = launched.then(super::world::start).flatten();
        Job { world: universe.map(|universe| (universe, super::world::World::new().into())) }
    }

    /// Whether this process prints and writes the results.
    pub fn speaks(&self) -> bool {
        self.world.as_ref().is_none_or(|(_, world)| crate::Cluster::rank(&**world) == 0)
    }

    pub fn apply(&self, options: Options) -> Options {
        self.world.iter().fold(options, |options, (_, world)| options.cluster(world.clone()))
    }

    /// Ends the whole job, since the other ranks may be waiting for this one.
    pub fn fail(self, complaint: &str, code: u8) -> u8 {
        if !self.speaks() {
            // Bad input fails every rank alike, and is best reported once.
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
        let _ = writeln!(io::stderr(), "{complaint}");
        if let Some((universe, _)) = &self.world {
            mpi::traits::Communicator::abort(&universe.world(), code.into());
        }
        code
    }
}

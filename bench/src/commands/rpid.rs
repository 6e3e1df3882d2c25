//! undom beside the experts' models in compiled Rust. The models are in `src/bin/rpid-peer`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::Arguments;
use crate::compile;
use crate::contest::{self, Peer};
use crate::families::{KNAPSACK, TALENT, TSPTW};
use crate::harness::Harness;
use crate::run::{Run, read_json};
use crate::suite::Instance;

pub fn run(arguments: Arguments) -> Result<()> {
    let harness = Harness::new(arguments.options)?;
    let instances = arguments
        .selection
        .instances(&[&TSPTW, &TALENT, &KNAPSACK], harness.scratch())?;
    let peer = Rpid(compile::rust(compile::bench_folder(), "rpid-peer")?);
    contest::compare(&harness, &instances, &peer);
    harness.finish()
}

struct Rpid(PathBuf);

impl Peer for Rpid {
    const NAME: &str = "rpid";
    const SOLVERS: [&str; 2] = ["cabs", "astar"];

    fn run(
        &self,
        harness: &Harness,
        instance: &Instance,
        solver: &str,
        time_limit: f64,
    ) -> Result<Run> {
        let mut command = Command::new(&self.0);
        command
            .args([instance.family.name, solver])
            .arg(&instance.data)
            .arg(time_limit.to_string());
        Run::once(harness, &command, time_limit, read_json)
    }
}

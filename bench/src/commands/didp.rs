//! undom, given a spec with no hints or the expert's domain, beside didp-yaml, given that domain.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::answer::Answer;
use crate::contest::{self, Peer};
use crate::families::{self, Objective};
use crate::harness::Harness;
use crate::run::{Run, Stats};
use crate::suite::Instance;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    common: super::Arguments,
    /// The didp-yaml binary
    #[arg(long, value_name = "PATH", default_value = "didp-yaml")]
    didp: PathBuf,
    /// Run undom alone
    #[arg(long)]
    no_peer: bool,
    /// Give undom the expert's domain too, in place of the spec
    #[arg(long, conflicts_with = "shuffle")]
    dypdl: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let peer = (!arguments.no_peer)
        .then(|| find(&arguments.didp))
        .transpose()?;
    let harness = Harness::new(arguments.common.options)?;
    let mut instances = arguments
        .common
        .selection
        .instances(&families::DYPDL, harness.scratch())?;
    instances
        .iter_mut()
        .for_each(|instance| instance.as_dypdl = arguments.dypdl);
    match peer {
        Some(binary) => contest::compare(&harness, &instances, &Didp(binary)),
        None => contest::undom_alone(&harness, &instances),
    }
    harness.finish()
}

pub fn find(binary: &Path) -> Result<PathBuf> {
    which::which(binary).with_context(|| {
        format!(
            "cannot find {}; install it with `cargo install didp-yaml --version 0.11.1`",
            binary.display()
        )
    })
}

struct Didp(PathBuf);

impl Peer for Didp {
    const NAME: &str = "didp-yaml";
    const SOLVERS: [&str; 2] = ["dual_bound_cabs", "caasdy"];

    fn run(
        &self,
        harness: &Harness,
        instance: &Instance,
        solver: &str,
        time_limit: f64,
    ) -> Result<Run> {
        let f = match instance.family.objective {
            Objective::LeastPeak => "max",
            Objective::LeastSum | Objective::GreatestSum => "+",
        };
        let config = harness.scratch().join("config.yaml");
        let settings = format!("{{f: '{f}', quiet: true, time_limit: {time_limit:.3}}}");
        fs::write(&config, format!("solver: {solver}\nconfig: {settings}\n"))?;
        let mut command = Command::new(&self.0);
        command.args(instance.dypdl_files()).arg(config);
        Run::once(harness, &command, time_limit, read)
    }
}

pub fn read(output: &str) -> Result<(Answer, Stats)> {
    let after = |prefix| output.lines().find_map(|line| line.strip_prefix(prefix));
    let answer = if let Some(cost) = after("optimal cost: ") {
        Answer::Optimal(cost.parse()?)
    } else if let Some(cost) = after("cost: ") {
        Answer::Feasible(cost.parse()?)
    } else if after("The problem is infeasible").is_some() {
        Answer::Infeasible
    } else {
        Answer::Unknown
    };
    let expanded = Some(after("Expanded: ").context("no count of states")?.parse()?);
    Ok((
        answer,
        Stats {
            expanded,
            ..Stats::default()
        },
    ))
}

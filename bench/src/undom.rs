//! undom's command line, as the harness uses it.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::answer::check_agreement;
use crate::families::Objective;
use crate::harness::Harness;
use crate::run::{Run, read_json};
use crate::suite::Instance;

pub fn solve(
    harness: &Harness,
    spec: &Path,
    arguments: &[impl AsRef<OsStr>],
    objective: Objective,
) -> Result<Run> {
    let mut command = Command::new(&harness.undom);
    command.arg("solve").arg(spec).args(arguments);
    if arguments.iter().all(|own| own.as_ref() != "--threads") {
        command.args(["--threads", "1"]);
    }
    command
        .args(["--json", "--time-limit"])
        .arg(harness.time_limit.to_string());
    Run::median(harness, objective, || {
        Run::once(harness, &command, harness.time_limit, read_json)
    })
}

/// Solves an instance of a suite, and checks the answer against the one listed there.
pub fn solve_instance(harness: &Harness, instance: &Instance, flags: &[&str]) -> Result<Run> {
    let family = instance.family;
    let [spec, data] = match instance.as_dypdl {
        true => instance.dypdl_files(),
        false => [harness.spec(family.name), instance.undom_data.clone()],
    };
    let mut arguments = vec![data.as_os_str()];
    arguments.extend(flags.iter().map(OsStr::new));
    let run = solve(harness, &spec, &arguments, family.objective)?;
    check_agreement(
        &[("undom", run.answer), ("expected.csv", instance.expected)],
        family.objective,
    )?;
    Ok(run)
}

/// The names that `--without` takes for this instance.
pub fn rules(harness: &Harness, instance: &Instance) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    struct Derivation {
        rules: Vec<String>,
    }
    let mut command = Command::new(&harness.undom);
    command
        .arg("derive")
        .arg(harness.spec(instance.family.name))
        .arg(&instance.undom_data)
        .arg("--json");
    let (_, output) = harness.measure(&command, harness.time_limit)?;
    let derivation: Derivation =
        serde_json::from_str(&output).context("in the output of `undom derive`")?;
    Ok(derivation.rules)
}

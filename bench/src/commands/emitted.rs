//! The crates that `undom emit` writes, beside `undom solve`. Each is emitted without sample data.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::Arguments;
use crate::answer::check_agreement;
use crate::harness::Harness;
use crate::report::{Figure, cell, print_table};
use crate::run::{Run, read_json};
use crate::suite::Instance;
use crate::{compile, families, undom};

const PAIRS: u32 = 21;

pub fn run(arguments: Arguments) -> Result<()> {
    let harness = Harness::new(arguments.options)?;
    let instances = arguments
        .selection
        .instances(&families::of_examples(), harness.scratch())?;
    let mut rows = Vec::new();
    for family in instances.chunk_by(|a, b| a.family.name == b.family.name) {
        let name = family[0].family.name;
        let Some(program) = harness.attempt(name, || build(&harness, name)) else {
            continue;
        };
        for instance in family {
            rows.extend(
                harness.attempt(&instance.title(), || compare(&harness, &program, instance)),
            );
        }
    }
    print_table(
        "Emitted crates beside `undom solve`. Ratios are solve's figure over the crate's.",
        rows,
    );
    harness.finish()
}

fn build(harness: &Harness, name: &str) -> Result<PathBuf> {
    let folder = harness.scratch().join("emitted").join(name);
    let mut emit = Command::new(&harness.undom);
    let output = emit
        .arg("emit")
        .arg(harness.spec(name))
        .arg("-o")
        .arg(&folder)
        .output()?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    compile::rust(&folder, name)
}

fn compare(
    harness: &Harness,
    program: &Path,
    instance: &Instance,
) -> Result<Vec<(&'static str, String)>> {
    let objective = instance.family.objective;
    let mut command = Command::new(program);
    command
        .arg(&instance.undom_data)
        .args(["--json", "--threads", "1", "--time-limit"])
        .arg(harness.time_limit.to_string());
    let once = || Run::once(harness, &command, harness.time_limit, read_json);
    let solve = || undom::solve_instance(harness, instance, &[]);
    let emitted = || Run::median(harness, objective, once);
    let [solve, emitted] = Run::paired(PAIRS, [&solve, &emitted])?;
    check_agreement(
        &[
            ("the emitted crate", emitted.answer),
            ("undom", solve.answer),
        ],
        objective,
    )?;
    Ok(vec![
        ("instance", instance.title()),
        ("solve, s", solve.seconds().to_string()),
        ("emitted, s", emitted.seconds().to_string()),
        (
            "time ratio",
            (solve.seconds() / emitted.seconds()).to_string(),
        ),
        (
            "states ratio",
            cell(Figure::ratio(solve.states(), emitted.states())),
        ),
    ])
}

//! What each derived rule is worth: undom with that one rule off, against undom with all of them.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use crate::answer::check_agreement;
use crate::families;
use crate::harness::Harness;
use crate::report::{Figure, cell, print_table};
use crate::run::Run;
use crate::suite::Instance;
use crate::undom;

// There is a run for every rule, and many of them will not finish.
#[derive(clap::Args)]
#[command(mut_arg("time_limit", |limit| limit.default_value("10")))]
pub struct Arguments {
    #[command(flatten)]
    common: super::Arguments,
}

struct Loss {
    time: Figure,
    states: Option<Figure>,
    proved: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let harness = Harness::new(arguments.common.options)?;
    let mut losses = BTreeMap::<_, Vec<Loss>>::new();
    for instance in arguments
        .common
        .selection
        .instances(&families::all(), harness.scratch())?
    {
        let found = harness.attempt(&instance.title(), || try_rules(&harness, &instance));
        for (rule, loss) in found.into_iter().flatten() {
            losses
                .entry((instance.family.name, rule))
                .or_default()
                .push(loss);
        }
    }
    let title = format!(
        "Each rule turned off: geometric means over the instances that use it, within {} s a run.",
        harness.time_limit
    );
    let rows = losses.into_iter().map(|((family, rule), losses)| {
        let proved = losses.iter().filter(|loss| loss.proved).count();
        vec![
            ("family", family.into()),
            ("without", rule),
            (
                "slow-down",
                cell(Figure::geometric_mean(losses.iter().map(|loss| loss.time))),
            ),
            (
                "states ratio",
                cell(Figure::geometric_mean(
                    losses.iter().map(|loss| loss.states),
                )),
            ),
            ("still proved", format!("{proved} of {}", losses.len())),
        ]
    });
    print_table(&title, rows);
    harness.finish()
}

fn try_rules(harness: &Harness, instance: &Instance) -> Result<Vec<(String, Loss)>> {
    let full = undom::solve_instance(harness, instance, &[])?;
    let without = |rule: &str| -> Result<Run> {
        let run = undom::solve_instance(harness, instance, &["--without", rule])?;
        let answers = [
            ("this run", run.answer),
            ("the run with every rule", full.answer),
        ];
        check_agreement(&answers, instance.family.objective)?;
        Ok(run)
    };
    let mut losses = Vec::new();
    for rule in undom::rules(harness, instance)? {
        let run = without(&rule).with_context(|| format!("without {rule}"))?;
        let loss = Loss {
            time: run.seconds() / full.seconds(),
            states: Figure::ratio(run.states(), full.states()),
            proved: run.answer.is_proved(),
        };
        losses.push((rule, loss));
    }
    Ok(losses)
}

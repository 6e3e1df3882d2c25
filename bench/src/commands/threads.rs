//! undom on two threads, beside itself on one.

use anyhow::Result;

use super::Arguments;
use crate::harness::Harness;
use crate::report::{Figure, cell, print_table};
use crate::run::Run;
use crate::{families, undom};

pub fn run(arguments: Arguments) -> Result<()> {
    let harness = Harness::new(arguments.options)?;
    let instances = arguments
        .selection
        .instances(&families::all(), harness.scratch())?;
    let (mut long, mut short) = (Vec::new(), Vec::new());
    let rows = instances.iter().filter_map(|instance| {
        harness.attempt(&instance.title(), || {
            let on = |threads| undom::solve_instance(&harness, instance, &["--threads", threads]);
            let [one, two] = Run::by_turns([&|| on("1"), &|| on("2")])?.map(|run| run.seconds());
            if one.value > 1.0 {
                &mut long
            } else {
                &mut short
            }
            .push(one / two);
            Ok(vec![
                ("instance", instance.title()),
                ("one thread, s", one.to_string()),
                ("two threads, s", two.to_string()),
                ("ratio", (one / two).to_string()),
            ])
        })
    });
    print_table(
        "Whole processes. The ratio is one thread's time over that of two.",
        rows,
    );
    for (which, ratios) in [("over a second", long), ("the others", short)] {
        println!(
            "Geometric mean, {which}: {}",
            cell(Figure::geometric_mean(ratios))
        );
    }
    harness.finish()
}

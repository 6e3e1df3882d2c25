//! Paths under budgets: undom's search beside Boost's `r_c_shortest_paths`, graph already loaded.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use serde::Deserialize;

use super::Arguments;
use crate::families::CONSTRAINED_PATH;
use crate::harness::Harness;
use crate::report::{Figure, cell, print_table};
use crate::{compile, library, undom};

pub fn run(arguments: Arguments) -> Result<()> {
    let harness = Harness::new(arguments.options)?;
    let instances = arguments
        .selection
        .instances(&[&CONSTRAINED_PATH], harness.scratch())?;
    let input = harness.scratch().join("labels.txt");
    let mut boost = Command::new(compile::cpp("labels", &[], harness.scratch())?);
    boost.arg(&input);

    let mut ratios = Vec::new();
    let rows = instances.iter().filter_map(|instance| {
        harness.attempt(&instance.title(), || {
            let undom = undom::solve_instance(&harness, instance, &[])?;
            let search = undom.search_milliseconds()?;
            fs::write(&input, as_numbers(&instance.data)?)?;
            let mut known = vec![("undom", undom.answer), ("expected.csv", instance.expected)];
            let boost = library::fastest(&harness, "Boost", &boost, &mut known)?.milliseconds;
            ratios.push(boost / search);
            Ok(vec![
                ("instance", instance.name.clone()),
                ("cost", undom.answer.to_string()),
                ("Boost ms", boost.to_string()),
                ("undom ms", search.to_string()),
                ("ratio", (boost / search).to_string()),
                ("undom states", cell(undom.stats.expanded)),
                ("derive + compile ms", cell(undom.setup_milliseconds())),
            ])
        })
    });
    print_table(
        "undom beside r_c_shortest_paths. The ratio is Boost's time over undom's.",
        rows,
    );
    println!(
        "Geometric mean of the ratios: {}",
        cell(Figure::geometric_mean(ratios))
    );
    harness.finish()
}

#[derive(Deserialize)]
struct Data {
    resources: Vec<Resource>,
    net: Vec<Edge>,
    source: u32,
    target: u32,
}

#[derive(Deserialize)]
struct Resource {
    limit: u32,
}

#[derive(Deserialize)]
struct Edge {
    from: u32,
    to: u32,
    cost: u32,
    r#use: Vec<u32>,
}

/// The form that `cpp/labels.cpp` reads, which spares it a JSON library.
fn as_numbers(path: &Path) -> Result<String> {
    let Data {
        resources,
        net,
        source,
        target,
    } = serde_json::from_slice(&fs::read(path)?)?;
    let last_node = net
        .iter()
        .map(|edge| edge.from.max(edge.to))
        .fold(source.max(target), u32::max);
    let mut text = format!(
        "{} {} {} {source} {target}",
        last_node + 1,
        net.len(),
        resources.len()
    );
    let limits = resources.iter().map(|resource| resource.limit);
    let edges = net.iter().flat_map(|edge| {
        [edge.from, edge.to, edge.cost]
            .into_iter()
            .chain(edge.r#use.iter().copied())
    });
    for number in limits.chain(edges) {
        write!(text, " {number}")?;
    }
    Ok(text)
}

//! undom's benchmarks. Tables go to standard output as Markdown, and progress to standard error.
//! The exit code is not zero if a program fails, or if two disagree on an optimum.

mod answer;
mod commands;
mod compile;
mod contest;
mod families;
mod harness;
mod library;
mod network;
mod random_model;
mod report;
mod run;
mod shuffle;
mod suite;
mod undom;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use commands::{Arguments, didp, differential, emitted, graphs, labels, rpid, threads, without};

#[derive(Parser)]
#[command(about)]
enum Command {
    /// undom beside didp-yaml with the experts' domains
    Didp(didp::Arguments),
    /// undom against didp-yaml on random DyPDL models
    Differential(differential::Arguments),
    /// undom beside models compiled against the rpid crate
    Rpid(Arguments),
    /// What each derived rule is worth
    Without(without::Arguments),
    /// The crates that `undom emit` writes, beside `undom solve`
    Emitted(Arguments),
    /// Shortest paths and spanning trees, beside Boost Graph, LEMON and petgraph
    Graphs(graphs::Arguments),
    /// Paths under budgets, beside Boost's r_c_shortest_paths
    Labels(Arguments),
    /// undom on two threads, beside itself on one
    Threads(Arguments),
    /// Write the seeded instances as a suite folder, to profile one of them
    Generate { folder: PathBuf },
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Didp(arguments) => didp::run(arguments),
        Command::Differential(arguments) => differential::run(arguments),
        Command::Rpid(arguments) => rpid::run(arguments),
        Command::Without(arguments) => without::run(arguments),
        Command::Emitted(arguments) => emitted::run(arguments),
        Command::Graphs(arguments) => graphs::run(arguments),
        Command::Labels(arguments) => labels::run(arguments),
        Command::Threads(arguments) => threads::run(arguments),
        Command::Generate { folder } => suite::write_seeded(&families::of_examples(), &folder),
    }
}

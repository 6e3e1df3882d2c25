//! One module for each benchmark.

pub mod didp;
pub mod differential;
pub mod emitted;
pub mod graphs;
pub mod labels;
pub mod rpid;
pub mod threads;
pub mod without;

use crate::harness::Options;
use crate::suite::Selection;

/// What a benchmark takes if it has no options of its own.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    options: Options,
}

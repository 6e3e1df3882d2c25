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

/// What every benchmark on a suite takes.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    options: Options,
}

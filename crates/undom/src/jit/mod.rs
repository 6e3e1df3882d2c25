//! The Cranelift back end: prints a kernel as machine code in this process.

mod cache;
mod collections;
mod emitter;
mod expressions;
mod greedy;
mod machine;
mod plain;
mod polling;
mod sharing;
mod statements;
mod theory;

pub(crate) use cache::Cache;
pub(crate) use greedy::{CompiledGreedy, Halt};
pub(crate) use machine::{Fault, Machine, listing};
pub(crate) use theory::Compiled;

//! Tests on fixed specs, through the library and the command line. They share one binary, since
//! each binary links Cranelift.

mod branching;
mod cases;
mod claims;
mod cli;
#[cfg(feature = "mpi")]
mod cluster;
mod derive;
mod diagnostics;
mod emitted;
mod examples;
mod greedy;
mod help;
mod improving;
mod language;
mod layers;
mod library;
mod limits;
mod migration;
mod proofs;
mod regressions;
mod report;
mod rewordings;
mod routes;
mod runaways;
mod small_graphs;
mod stored;
mod suite;
mod textbook;
mod tutorial;

use std::path::{Path, PathBuf};

/// A path from the root of the repository.
fn root(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.as_ref().display()))
}

/// The files in a folder of the repository that have this extension, in order.
fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries.filter(|path| path.extension().is_some_and(|e| e == extension)).collect();
    assert!(!files.is_empty(), "{folder} has no .{extension} files");
    files.sort();
    files
}

/// The program, to be run in this folder.
fn undom(folder: impl AsRef<Path>) -> std::process::Command {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_undom"));
    command.current_dir(folder);
    command
}

/// The exit code of a command, and its standard output followed by its standard error.
fn outcome(command: &mut std::process::Command) -> (i32, String) {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}; see ./run-tests"));
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

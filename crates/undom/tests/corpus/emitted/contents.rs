//! An emitted crate holds only what it uses.

use std::path::Path;

use undom::{Inputs, Spec};

use crate::{read, root};

const MOST_LINES_FOR_DISTANCES: usize = 2_100;

/// Emits an example into a folder, and gives all the Rust that is then there.
fn emit(example: &str, folder: &Path) -> String {
    Spec::read(root(&format!("examples/{example}.undom"))).unwrap().emit(&Inputs::new(), folder).unwrap();
    rust_in(&folder.join("src"))
}

fn rust_in(path: &Path) -> String {
    if !path.is_dir() {
        return read(path);
    }
    std::fs::read_dir(path).unwrap().map(|entry| rust_in(&entry.unwrap().path())).collect()
}

#[test]
fn the_crate_for_distances_is_short() {
    let lines = emit("distances", tempfile::tempdir().unwrap().path()).lines().count();
    assert!(lines < MOST_LINES_FOR_DISTANCES, "{lines} lines");
}

#[test]
fn a_shortest_path_has_no_knapsack_or_beam_even_in_a_folder_that_had_them() {
    let folder = tempfile::tempdir().unwrap();
    let [knapsack, path] = ["knapsack", "shortest-path"].map(|example| emit(example, folder.path()).to_lowercase());
    for word in ["knapsack", "beam", "checkpoint"] {
        assert!(knapsack.contains(word), "`{word}` is no sign of a knapsack's code");
        assert!(!path.contains(word), "a shortest path has `{word}`");
    }
}

#[test]
fn a_greedy_search_has_only_its_own_queue() {
    let code = emit("due-dates", tempfile::tempdir().unwrap().path());
    assert!(code.contains("struct Sorted"));
    assert!(["struct Calendar", "struct Fifo", "struct RadixHeap"].iter().all(|queue| !code.contains(queue)));
}

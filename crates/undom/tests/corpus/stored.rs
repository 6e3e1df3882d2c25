//! Checkpoints that a release wrote must resume. Those in `checkpoints/` are never written anew.

use std::fs;

use undom::{Inputs, Options, Spec, Status};

use crate::root;

/// The first two were stopped in the middle of a pass, and the others ran to their end.
const FORMAT_1: [(&str, f64); 8] = [
    ("graph-clear", 61.0),
    ("talent", 482.0),
    ("knapsack", 65.0),
    ("line-balancing", 3.0),
    ("orienteering", 25.0),
    ("sequential-ordering", 24.0),
    ("tsptw", 21.0),
    ("weighted-tardiness", 6.0),
];

#[test]
fn stored_checkpoints_resume_to_the_optimum() {
    for (name, cost) in FORMAT_1 {
        let (stored, copy) = (root("crates/undom/tests/corpus/checkpoints").join(name), tempfile::tempdir().unwrap());
        for file in fs::read_dir(stored.join("saved")).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), copy.path().join(file.file_name())).unwrap();
        }
        let options = Options::new().schema("ebfs").unwrap().checkpoint(copy.path());
        let spec = Spec::read(stored.join("spec.undom")).unwrap();
        let answer = spec.solve(&Inputs::new().data_file(stored.join("data.json")), &options);
        let answer = answer.unwrap_or_else(|error| panic!("{name}: see Checkpoints in docs/parallel.md\n{error}"));
        assert_eq!((answer.status, answer.cost.unwrap().as_f64()), (Status::Optimal, cost), "{name}");
        assert!(answer.notes[0].starts_with("Resumed"), "{name}");
    }
}

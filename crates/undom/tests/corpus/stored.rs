//! Checkpoints that a release wrote must resume. Those in `checkpoints/` are never written anew.

use std::fs;
use std::path::Path;

use undom::dypdl::Model;
use undom::{Answer, Inputs, Spec, Status};

use crate::migration::stints::{CHOICES, ebfs, manifest, save, says};
use crate::root;

/// The first four were stopped in the middle of a pass, and the others ran to their end.
const FORMAT_1: [(&str, f64); 10] = [
    ("graph-clear", 61.0),
    ("talent", 482.0),
    ("knapsack-by-slope", 371.0),
    ("knapsack-by-row", 371.0),
    ("knapsack", 65.0),
    ("line-balancing", 3.0),
    ("orienteering", 25.0),
    ("sequential-ordering", 24.0),
    ("tsptw", 21.0),
    ("weighted-tardiness", 6.0),
];
const MIDWAY: usize = 4;

/// Resumes a copy of a stored checkpoint, and gives also the spaces that had been expanded before.
fn resume(name: &str, without: &[&str]) -> (Answer, u64) {
    let (stored, copy) = (root("crates/undom/tests/corpus/checkpoints").join(name), tempfile::tempdir().unwrap());
    for file in fs::read_dir(stored.join("saved")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), copy.path().join(file.file_name())).unwrap();
    }
    let spec = Spec::read(stored.join("spec.undom")).unwrap();
    let answer = spec.solve(&Inputs::new().data_file(stored.join("data.json")), &ebfs(copy.path(), without));
    let answer = answer.unwrap_or_else(|error| panic!("{name}: see Checkpoints in docs/parallel.md\n{error}"));
    (answer, manifest(&stored.join("saved"))[9])
}

#[test]
fn stored_checkpoints_resume_to_the_optimum() {
    for (name, cost) in FORMAT_1 {
        let (answer, _) = resume(name, &[]);
        assert_eq!((answer.status, answer.cost.unwrap().as_f64()), (Status::Optimal, cost), "{name}");
        assert!(answer.notes[0].starts_with("Resumed") && !says(&answer, "began again"), "{name}: {answer}");
    }
}

#[test]
fn stored_checkpoints_open_whole_under_rules_that_change_the_kernel() {
    let changes = [&[][..], &["ordering"], &["free-moves", "covering", "swaps"]];
    for (number, (name, cost)) in FORMAT_1.into_iter().enumerate() {
        for more in changes {
            let without = &[&["narrowing", "bound"], more].concat();
            let (answer, expanded) = resume(name, without);
            assert_eq!((answer.status, answer.cost.unwrap().as_f64()), (Status::Optimal, cost), "{name}");
            assert!(says(&answer, "other rules") && !says(&answer, "began again"), "{name}: {answer}");
            assert_eq!(says(&answer, "were replayed"), number < MIDWAY, "{name}: {answer}");
            if number >= MIDWAY {
                assert_eq!(answer.stats.expanded, expanded, "{name} was searched again");
                continue;
            }
            let (folder, stored) = (tempfile::tempdir().unwrap(), root("crates/undom/tests/corpus/checkpoints"));
            let inputs = Inputs::new().data_file(stored.join(name).join("data.json"));
            let spec = Spec::read(stored.join(name).join("spec.undom")).unwrap();
            let afresh = spec.solve(&inputs, &ebfs(folder.path(), without)).unwrap();
            assert!(answer.stats.expanded - expanded < afresh.stats.expanded, "{name} was searched again");
        }
    }
}

/// Examples, each with the fingerprints of its problem and of its definition. A checkpoint is known by
/// these, so a change to how terms are built or printed, or to how tables are held, must leave them be.
const FINGERPRINTS: [(&str, u64, u64); 28] = [
    ("activity-selection", 0x247e730e2441ded6, 0x1d4ebaf28baaace9),
    ("constrained-path", 0x5bbe5e6a66e098fa, 0x05cb4372e3299fea),
    ("distances", 0x05a1c0e24b09e065, 0xc9f79e5cf601a4c2),
    ("due-dates", 0xbc7a1cde69ab4562, 0x1f0323c43a908ccc),
    ("earliest-arrival", 0x34c4891a48b80832, 0xe8beb8c3b7101cbd),
    ("graph-clear", 0xac2c2fc4e589165d, 0xd5bc3fd5751bdf8c),
    ("hop-limited-path", 0xdf52e37d002f3b67, 0xe8beb8c3b7101cbd),
    ("integer-program", 0xdc3e1ae3bb081402, 0xc1d3d167788d0b7f),
    ("knapsack", 0xba2076da230b7df0, 0xdf30e12683f63b0b),
    ("line-balancing", 0xceaac50668e9101c, 0x2218455f1d2c9029),
    ("open-stacks", 0xda1f70d412d63e98, 0x2a5a6b45f4f2a1d4),
    ("open-stacks-by-product", 0x7f318036a7885980, 0x1a34aa14cec14b38),
    ("orienteering", 0x60dbfe4a54a9971d, 0x07b3d862ce4b5a84),
    ("refuelling", 0xa1da5cd1cdcb1cce, 0x4320c1fdf9289e86),
    ("reliable-path", 0x3bc2fcc518e63b67, 0x68d8403bdaadfbce),
    ("round-trip", 0x5a1300a1db10053f, 0xacffd559908ceed3),
    ("segment-sum", 0x855135ce6e67dc21, 0x86360b36d9779897),
    ("segment-sum-nonadjacent", 0xc06a0eab6faca146, 0x86360b36d9779897),
    ("segment-sum-short", 0x92cbcaf4c89ac7d4, 0x86360b36d9779897),
    ("sequential-ordering", 0x3a1bc3b89bd823f2, 0xeef75d65adfad845),
    ("shortest-path", 0xb2902f340227241d, 0xe8beb8c3b7101cbd),
    ("shortest-path-tree", 0xcdddb0fe1bf17d73, 0xc9f79e5cf601a4c2),
    ("spanning-forest", 0x05cbadbde776bfac, 0xc9f79e5cf601a4c2),
    ("spanning-tree", 0xf75f7c983dbf519e, 0xc9f79e5cf601a4c2),
    ("talent", 0x8c2ef8012d6c1265, 0xb3efb6d181f73f2a),
    ("tsptw", 0xafe6934efa959c15, 0xacffd559908ceed3),
    ("weighted-completion", 0xd4dc7baa4e103d22, 0x1f0323c43a908ccc),
    ("weighted-tardiness", 0xeb7d0a83f291fc76, 0x1f0323c43a908ccc),
];

/// The words of a manifest that hold those two fingerprints.
fn fingerprints(folder: &Path) -> (u64, u64) {
    let words = manifest(folder);
    // The legend comes after the choices, the cost to beat and its own length.
    (words[2], words[CHOICES + 1 + words[CHOICES] as usize + 3])
}

#[test]
fn the_fingerprints_of_a_problem_never_change() {
    for (name, problem, definition) in FINGERPRINTS {
        let (spec, folder) =
            (Spec::read(root(&format!("examples/{name}.undom"))).unwrap(), tempfile::tempdir().unwrap());
        let inputs = Inputs::new().data_file(root(&format!("examples/{name}.json")));
        save(&|options| spec.solve(&inputs, options), folder.path(), &["greedy", "cycles"], 1);
        assert_eq!(fingerprints(folder.path()), (problem, definition), "{name}");
    }
    let (models, folder) = (root("crates/undom/tests/dypdl/models"), tempfile::tempdir().unwrap());
    let model = Model::read(models.join("errands.yaml"), models.join("errands-problem.yaml")).unwrap();
    save(&|options| model.solve(options), folder.path(), &[], 1);
    assert_eq!(fingerprints(folder.path()), (0xfb3368fc419c8b19, 0x05609732846060f1));
}

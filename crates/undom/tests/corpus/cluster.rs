//! Real MPI jobs on this machine, over shared memory and loopback only.

use std::process::Command;

use serde_json::json;

use crate::limits::{answer, await_checkpoint, scenes, solver};
use crate::migration::stints::save;

fn mpirun(ranks: &str) -> Vec<&str> {
    let local = "mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader \
                 --mca btl_vader_single_copy_mechanism none --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 -n";
    local.split_whitespace().chain([ranks]).collect()
}

#[test]
fn any_number_of_ranks_gives_the_answer_of_one_process() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.json"), scenes(19)).unwrap();
    let alone = answer(&mut solver(&[], folder.path()));
    for ranks in ["1", "2", "4"] {
        let shared = answer(&mut solver(&mpirun(ranks), folder.path()));
        assert_eq!((&shared["status"], &shared["solution"]), (&json!("optimal"), &alone["solution"]));
        assert_eq!(shared["stats"]["expanded"], alone["stats"]["expanded"]);
        assert_eq!(shared["stats"]["bytes_sent"].is_u64(), ranks != "1");
    }
}

#[test]
fn a_lost_rank_ends_the_job_with_an_error_and_the_rest_resumes() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.json"), scenes(22)).unwrap();
    let mut job = solver(&mpirun("3"), folder.path()).args(["--checkpoint", "saved"]).spawn().unwrap();
    await_checkpoint(folder.path(), &mut job);
    assert!(
        Command::new("pkill")
            .args(["-KILL", "--newest", "--parent", &job.id().to_string()])
            .status()
            .unwrap()
            .success()
    );
    let ended = job.wait_with_output().unwrap();
    assert!(!ended.status.success() && !String::from_utf8_lossy(&ended.stdout).contains("optimal"));

    let resumed = answer(solver(&mpirun("2"), folder.path()).args(["--checkpoint", "saved"]));
    assert!(resumed["notes"][0].as_str().unwrap().starts_with("Resumed"));
    assert_eq!(resumed["solution"], answer(&mut solver(&[], folder.path()))["solution"]);
}

#[test]
fn bad_input_ends_the_job_with_its_error() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.json"), r#"{"actors": []}"#).unwrap();
    let output = solver(&mpirun("2"), folder.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("there is no data for `scenes`"));
}

#[test]
fn ranks_migrate_a_checkpoint_together() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.json"), scenes(19)).unwrap();
    let spec = undom::Spec::read(crate::root("examples/talent.undom")).unwrap();
    let inputs = undom::Inputs::new().data_file(folder.path().join("data.json"));
    save(&|options| spec.solve(&inputs, options), &folder.path().join("saved"), &["covering", "free-moves"], 6);
    let resumed = answer(solver(&mpirun("3"), folder.path()).args(["--checkpoint", "saved"]));
    assert!(resumed["notes"][1].as_str().unwrap().contains("were replayed"), "{resumed}");
    let alone = answer(&mut solver(&[], folder.path()));
    assert_eq!((&resumed["status"], &resumed["cost"]), (&json!("optimal"), &alone["cost"]));
}

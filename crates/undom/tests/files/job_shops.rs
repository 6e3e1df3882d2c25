//! Job shops in OR-Library's form and in Taillard's.

use crate::case;

const ALL: &str = "given operations: table(job: nat, step: nat, machine: nat, time: nat)\ngiven horizon: nat\n\
    find z: subset of operations\nmaximize horizon + size(z)";

#[test]
fn each_step_of_each_job_is_a_row() {
    let library = " +++++++\n instance toy\n +++++++\n A 2x2 instance\n 2 2\n 1 5 0 3\n 0 4 1 7\n +++++++\n";
    let taillard = "Nb of jobs, Nb of Machines, Time seed\n 2 2 840612802\nTimes\n 5 3\n 4 7\nMachines\n 2 1\n 1 2\n";
    let case = case(ALL).file("toy", library).file("ta.txt", taillard);
    assert_eq!(case.rows("toy"), "0 0 0 1 5; 1 0 1 0 3; 2 1 0 0 4; 3 1 1 1 7");
    assert_eq!(case.rows("ta.txt"), "0 0 0 2 5; 1 0 1 1 3; 2 1 0 1 4; 3 1 1 2 7");
    assert_eq!(case.cost("toy"), 23.0);
}

#[test]
fn a_job_too_few_or_too_many_is_refused() {
    let refuses = |text: &str, parts| case(ALL).file("toy", text).refuses("toy", parts);
    refuses("# toy\n3 2\n1 5 0 3\n0 4 1 7\n", &["toy:2:1", "each of 3 jobs, found 2"]);
    refuses("1 2\n1 5 0 3\n0 4 1 7\n", &["toy:3:1", "only one problem"]);
    refuses("2 2\n1 5 0 3\n0 4 1\n", &["toy:3:1", "expected 4 numbers, found 3"]);
    refuses("2 2\n1 5 0 3\n0 4 1 -7\n", &["toy:3:7"]);
}

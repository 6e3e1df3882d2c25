//! The built-in examples, the examples in the help, and shell completions.

use std::process::Command;

use crate::{files, outcome, read, undom};

#[test]
fn every_example_is_listed_and_written_out_but_never_over_a_users_file() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| outcome(undom(&folder).arg("examples").args(arguments));
    let (_, list) = run(&[]);
    assert_eq!(run(&["-o", "all"]).0, 0);
    for file in [files("examples", "undom"), files("examples", "json")].concat() {
        assert!(list.contains(&format!("{} ", file.file_stem().unwrap().display())));
        assert_eq!(read(folder.path().join("all").join(file.file_name().unwrap())), read(&file));
    }
    std::fs::write(folder.path().join("tsptw.json"), "mine").unwrap();
    let (code, complaint) = run(&["talent", "tsptw"]);
    assert!(code == 2 && complaint.contains("tsptw.json is in the way"), "{complaint}");
    assert!(read(folder.path().join("tsptw.json")) == "mine" && !folder.path().join("talent.undom").exists());
    assert!(run(&["napsack"]).1.contains("did you mean `knapsack`?"));
}

#[test]
fn the_examples_in_the_help_run() {
    let folder = tempfile::tempdir().unwrap();
    outcome(undom(&folder).args(["examples", "-o", "."]));
    for command in [None, Some("solve"), Some("derive"), Some("check"), Some("emit"), Some("examples")] {
        let (_, help) = outcome(undom(&folder).args(command).arg("--help"));
        let lines: Vec<_> = help.lines().filter_map(|line| line.strip_prefix("  undom ")).collect();
        assert!(!lines.is_empty(), "{help}");
        for line in lines {
            let (code, output) = outcome(undom(&folder).args(line.split(' ')));
            assert_eq!(code, 0, "{line}\n{output}");
        }
    }
}

#[test]
fn bash_completes_commands_options_and_their_values() {
    let (_, script) = outcome(undom(".").args(["completions", "bash"]));
    let complete = |words: &[&str]| {
        let (last, before) = (words[words.len() - 1], words[words.len() - 2]);
        let state = format!("COMP_WORDS=({}); COMP_CWORD={}", words.join(" "), words.len() - 1);
        let ask = format!("{script}\n{state}; _undom undom {last} {before}; echo ${{COMPREPLY[*]}}");
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, ask).unwrap();
        outcome(Command::new("bash").arg(file.path())).1
    };
    assert_eq!(complete(&["undom", "so"]), "solve\n");
    assert_eq!(complete(&["undom", "solve", "--time"]), "--time-limit\n");
    assert_eq!(complete(&["undom", "solve", "--schema", "kr"]), "kruskal\n");
}

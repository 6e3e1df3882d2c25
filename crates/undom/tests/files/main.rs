//! Data files and result files, through the command line.

mod arrays;
mod columns;
mod foreign;
mod graphs;
mod job_shops;
mod minizinc;
mod networks;
mod partitions;
mod public;
mod results;
mod routing;
mod saved;
mod tables;
mod tsplib;
mod values;
mod weights;
mod workbooks;

use std::path::{Path, PathBuf};
use std::process::Output;

use serde_json::Value;

const ITEMS: &str = "given items: table(value: nat, weight: real)\nfind z: subset of items\nmaximize size(z)";
const ROADS: &str = "given roads: digraph(length: real)\nfind z: subset of roads.edges\nmaximize size(z)";
const SUM: &str = "given items: table(w: int)\nfind z: subset of items\nmaximize sum(i.w for i in z)";

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn example(name: &str) -> String {
    std::fs::read_to_string(root().join("examples").join(name)).unwrap()
}

/// A folder with a spec and some files, to run undom in.
struct Case {
    folder: tempfile::TempDir,
    stdin: Vec<u8>,
}

fn case(spec: impl AsRef<[u8]>) -> Case {
    Case { folder: tempfile::tempdir().unwrap(), stdin: Vec::new() }.file("spec.undom", spec)
}

impl Case {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn file(self, name: &str, contents: impl AsRef<[u8]>) -> Case {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    fn stdin(self, stdin: impl Into<Vec<u8>>) -> Case {
        Case { stdin: stdin.into(), ..self }
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn run(&self, command: &str, arguments: &str) -> Output {
        let mut undom = assert_cmd::Command::new(env!("CARGO_BIN_EXE_undom"));
        undom.current_dir(self.folder.path()).args([command, "spec.undom", "--json"]);
        undom.args(arguments.split_whitespace()).write_stdin(self.stdin.clone()).output().unwrap()
    }

    #[track_caller]
    fn json(&self, command: &str, arguments: &str) -> Value {
        let output = self.run(command, arguments);
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    #[track_caller]
    fn solve(&self, arguments: &str) -> Value {
        self.json("solve", arguments)
    }

    #[track_caller]
    fn cost(&self, arguments: &str) -> f64 {
        self.solve(arguments)["cost"].as_f64().unwrap()
    }

    /// The answer's notes, one to a line.
    #[track_caller]
    fn notes(&self, arguments: &str) -> String {
        let answer = self.solve(arguments);
        answer["notes"].as_array().into_iter().flatten().map(|note| format!("{}\n", note.as_str().unwrap())).collect()
    }

    /// Expects notes with all of `parts` in them.
    #[track_caller]
    fn tells(&self, arguments: &str, parts: &[&str]) {
        let notes = self.notes(arguments);
        assert!(parts.iter().all(|part| notes.contains(part)), "{parts:?} are not all in:\n{notes}");
    }

    /// The solution's rows, as `id value weight; id value weight`.
    #[track_caller]
    fn rows(&self, arguments: &str) -> String {
        self.solve(&format!("{arguments} --output rows.json"));
        let answer: Value = serde_json::from_str(&self.read("rows.json")).unwrap();
        let field = |field: &Value| match field {
            Value::String(text) => text.clone(),
            other => other.as_f64().map_or(other.to_string(), |number| number.to_string()),
        };
        let row = |row: &Value| row.as_object().unwrap().values().map(field).collect::<Vec<_>>().join(" ");
        answer["rows"].as_array().unwrap().iter().map(row).collect::<Vec<_>>().join("; ")
    }

    /// Expects the exit code for bad input, and a message with all of `parts` in it.
    #[track_caller]
    fn refuses(&self, arguments: &str, parts: &[&str]) {
        let output = self.run("solve", arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{message}{}", String::from_utf8_lossy(&output.stdout));
        assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} are not all in:\n{message}");
    }
}

//! `undom emit`: all crates are built and linted as one workspace, and must agree with `solve`.

mod contents;
mod limits;
mod samples;
mod workspace;

use std::path::PathBuf;
use std::time::Duration;

use serde_json::Value;
use undom::{Inputs, Options, Spec, Verdict};

use crate::{files, read, root};
use workspace::{Workspace, run};

/// Sizes that any search finishes, and sizes whose sets take several words.
const SMALL: [usize; 8] = [1, 2, 3, 4, 5, 6, 7, 7];
const LARGE: [usize; 2] = [70, 520];

struct Emitted {
    file: PathBuf,
    spec: Spec,
    program: PathBuf,
}

impl Emitted {
    fn refuses(&self, data: &str, complaint: &str) {
        let output = run(&self.program, data, &[]);
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && error.contains(complaint), "{data}: {error}");
    }

    /// Without a limit the two must agree. With one, neither may contradict the other.
    fn compare(&self, data: &str, limit: Option<Duration>) -> Value {
        let inputs = Inputs::new().json("data", data);
        let options = limit.into_iter().fold(Options::new().threads(1), Options::time_limit);
        let theirs = serde_json::to_value(self.spec.solve(&inputs, &options).unwrap()).unwrap();
        let output =
            run(&self.program, data, &["--time-limit", &limit.map_or(600.0, |limit| limit.as_secs_f64()).to_string()]);
        let context = format!("{} on {data:.2000}\n{}", self.file.display(), String::from_utf8_lossy(&output.stderr));
        let ours: Value = serde_json::from_slice(&output.stdout).expect(&context);
        let context = format!("{context}emitted: {ours}\nsolve: {theirs}");
        let number = |value: &Value| value.as_f64().or_else(|| value.as_str()?.parse().ok());
        let close = |a: f64, b: f64| a == b || (a - b).abs() < 1e-9;
        let ended = |answer: &Value| answer["status"] != "feasible" && answer["status"] != "unknown";
        assert!(limit.is_some() || ended(&ours), "{context}");
        if ended(&ours) && ended(&theirs) {
            let keys = |answer: &Value| {
                answer.as_object().unwrap().keys().filter(|key| *key != "notes").cloned().collect::<Vec<_>>()
            };
            assert_eq!((&ours["status"], keys(&ours)), (&theirs["status"], keys(&theirs)), "{context}");
        }
        let sign = if read(&self.file).contains("\nmaximize") { -1.0 } else { 1.0 };
        for (a, b) in [(&ours, &theirs), (&theirs, &ours)] {
            assert!(a["status"] != "infeasible" || b["solution"].is_null(), "{context}");
            if let Some((bound, cost)) = number(&a["bound"]).zip(number(&b["cost"])) {
                assert!(sign * bound <= sign * cost || close(bound, cost), "{context}");
            }
        }
        if let Some(cost) = number(&ours["cost"]) {
            let verdict = self.spec.check(&inputs, "answer", &ours.to_string()).expect(&context);
            assert!(matches!(verdict, Verdict::Feasible(checked) if close(checked.as_f64(), cost)), "{context}");
        }
        ours
    }
}

fn build() -> Vec<Emitted> {
    let workspace = Workspace::new("emitted");
    let emit = |file: PathBuf| {
        let (spec, name) = (Spec::read(&file).unwrap(), file.file_stem().unwrap().to_str().unwrap().to_owned());
        spec.emit(&Inputs::new(), workspace.member(&name)).unwrap_or_else(|error| panic!("{error}"));
        Emitted { file, spec, program: workspace.program(if name == "self" { "self-solver" } else { &name }) }
    };
    let specs = [files("examples", "undom"), files("crates/undom/tests/corpus/emitted", "undom")].concat();
    let emitted = specs.into_iter().map(emit).collect();
    workspace.build();
    emitted
}

#[test]
fn emitted_crates_pass_clippy_and_agree_with_solve() {
    let emitted = build();
    for emitted in &emitted {
        let (text, example) = (read(&emitted.file), emitted.file.with_extension("json"));
        if example.exists() {
            let answer = emitted.compare(&read(example), None);
            assert!(answer["status"] == "optimal" && answer["notes"].is_null(), "{}: {answer}", emitted.file.display());
        }
        for (seed, size) in (0..).zip(SMALL) {
            emitted.compare(&samples::sample(&text, size, seed), None);
        }
        // A table with two such sides would take long to read unoptimised.
        for size in LARGE.into_iter().take(if text.contains("nat[") { 1 } else { 2 }) {
            emitted.compare(&samples::sample(&text, size, 0), Some(Duration::from_millis(150)));
        }
    }
    let named = |name: &str| emitted.iter().find(|emitted| emitted.file.file_stem().unwrap() == name).unwrap();

    let cycle = r#"{"trades": [{"from": "a", "to": "b", "loss": 1}, {"from": "b", "to": "a", "loss": -2}], "start": "a", "end": "b"}"#;
    let answer = named("trades").compare(cycle, None);
    assert!(answer["status"] == "unbounded" && answer["notes"][0].as_str().unwrap().contains("plainer"), "{answer}");

    let road = |from, to, length: i64| format!(r#"{{"from": {from}, "to": {to}, "length": {length}}}"#);
    for (length, complaint) in [(1 << 62, "overflows"), (-1, "from 0 up")] {
        let data = format!(r#"{{"roads": [{}, {}], "source": 0}}"#, road(0, 1, length), road(1, 2, length));
        named("distances").refuses(&data, complaint);
    }
    limits::huge_numbers(named("magnitudes"));
    limits::wide_sets(named("loads"), named("sequential-ordering"), named("line-balancing"));
    limits::two_widths(named("talent"));
    limits::odd_json(named("distances"));
}

#[test]
fn a_folder_of_other_files_is_left_alone() {
    let (folder, spec) = (tempfile::tempdir().unwrap(), Spec::read(root("examples/knapsack.undom")).unwrap());
    std::fs::write(folder.path().join("Cargo.toml"), "mine").unwrap();
    assert!(spec.emit(&Inputs::new(), folder.path()).unwrap_err().message().contains("did not write"));
    assert_eq!(read(folder.path().join("Cargo.toml")), "mine");
}

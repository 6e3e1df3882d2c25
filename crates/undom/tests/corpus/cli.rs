//! The command line: its output, and its exit codes.

use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;
use undom::{Explanation, Options};

use crate::root;

const KNAPSACK: [&str; 2] = ["examples/knapsack.undom", "examples/knapsack.json"];
const ITEMS: &str = r#"items=[{"value": 6, "weight": 5}, {"value": 5, "weight": 4}, {"value": 5, "weight": 4}]"#;

fn command(verb: &str, problem: &[&str], more: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_undom"));
    command.current_dir(root("")).arg(verb).args(problem).args(more);
    command
}

/// The standard output and standard error of a run that must end with this exit code.
fn run(code: i32, verb: &str, problem: &[&str], more: &[&str]) -> (String, String) {
    let output = command(verb, problem, more).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{verb} {more:?}\n{out}{err}");
    (out, err)
}

fn object(code: i32, verb: &str, problem: &[&str], more: &[&str]) -> Value {
    let (out, err) = run(code, verb, problem, &[more, &["--json"]].concat());
    assert_eq!(err, "", "progress belongs only on a terminal");
    serde_json::from_str(&out).unwrap()
}

fn write(folder: &TempDir, name: &str, text: &str) -> String {
    std::fs::write(folder.path().join(name), text).unwrap();
    folder.path().join(name).to_str().unwrap().to_owned()
}

#[test]
fn json_has_the_promised_keys() {
    let answer = object(0, "solve", &KNAPSACK, &[ITEMS, "capacity=8", "--schema", "ebfs", "--threads", "2"]);
    let promised =
        json!({"status": "optimal", "cost": 10, "bound": 10, "solution": {"packed": [1, 2]}, "schema": "ebfs"});
    for (key, value) in promised.as_object().unwrap() {
        assert_eq!(&answer[key], value, "{key}");
    }
    for count in ["expanded", "widest_frontier"] {
        assert!(answer["stats"][count].as_u64().unwrap() > 0, "{count}");
    }
    for phase in ["read", "derive", "compile", "search"] {
        assert!(answer["stats"]["seconds"][phase].is_number(), "{phase}");
    }
}

#[test]
fn plain_output_names_the_cost_and_the_solution() {
    let (out, _) = run(0, "solve", &KNAPSACK, &[ITEMS, "capacity=8"]);
    assert!(out.starts_with("optimal, cost 10\npacked: 1, 2\n"), "{out}");
}

#[test]
fn infeasible_and_unbounded_are_statuses_and_not_failures() {
    let folder = TempDir::new().unwrap();
    let walk =
        "given g: digraph(w: int)\ngiven a, b: g.nodes\nfind z: walk in g from a to b\nminimize sum(e.w for e in z)";
    let problem = [&*write(&folder, "walk.undom", walk), r#"g=[{"from":1,"to":1,"w":-1},{"from":1,"to":2,"w":3}]"#];
    let answer = object(0, "solve", &problem, &["a=1", "b=2"]);
    assert_eq!((&answer["status"], &answer["cycle"]["nodes"]), (&json!("unbounded"), &json!([1, 1])));
    let answer = object(0, "solve", &problem, &["a=2", "b=1"]);
    assert_eq!((&answer["status"], &answer["solution"]), (&json!("infeasible"), &Value::Null));
}

#[test]
fn bad_input_exits_with_2_and_says_why() {
    let complaints: [(&[&str], &str); 8] = [
        (&["absent.json"], "absent.json"),
        (&["capacity=many"], "expected a whole number"),
        (&["capacty=3"], "did you mean `capacity`?"),
        (&["--schema", "fastest"], "best-first"),
        (&["--without", "luck"], "dominance"),
        (&["--time-limit", "soon"], "number of seconds"),
        (&["--threads", "0"], "--threads"),
        (&["examples/knapsack.undom"], "knapsack.undom"),
    ];
    for (arguments, why) in complaints {
        let (out, err) = run(2, "solve", &KNAPSACK, arguments);
        assert!(out.is_empty() && err.contains(why), "{arguments:?}: {out}{err}");
    }
}

#[test]
fn check_takes_an_answer_and_names_a_broken_line() {
    let folder = TempDir::new().unwrap();
    let answer = object(0, "solve", &KNAPSACK, &[]);
    let verdict = object(0, "check", &KNAPSACK, &["--solution", &write(&folder, "good.json", &answer.to_string())]);
    assert_eq!((&verdict["status"], &verdict["cost"]), (&json!("feasible"), &answer["cost"]));

    let heavy = write(&folder, "heavy.json", r#"{"packed": [0, 1]}"#);
    let verdict = object(1, "check", &KNAPSACK, &[ITEMS, "capacity=8", "--solution", &heavy]);
    let line = crate::read(root(KNAPSACK[0])).lines().position(|line| line.starts_with("require")).unwrap() + 1;
    assert_eq!((&verdict["status"], &verdict["line"]), (&json!("infeasible"), &json!(line)));

    run(1, "check", &KNAPSACK, &[ITEMS, "--solution", &write(&folder, "twice.json", "[1, 1]")]);
    let (_, err) = run(2, "check", &KNAPSACK, &[ITEMS, "--solution", &write(&folder, "stray.json", "[7]")]);
    assert!(err.contains("stray.json:1:2"), "{err}");
}

/// Powers of two reach each sum once, so no space dominates another and no search gets through
/// them. Still the optimum is known: all of them but the least.
#[test]
fn a_time_limit_leaves_a_valid_bound() {
    let folder = TempDir::new().unwrap();
    let spec = "given items: table(w: nat)\nfind z: subset of items\nlet total = sum(i.w for i in z)\n\
                require total % 4 != 3 and (total * 7) % 2 == 0\nmaximize total";
    let items: Vec<_> = (0..50).map(|i| json!({"w": 1_u64 << i})).collect();
    let problem = [write(&folder, "hard.undom", spec), format!("items={}", json!(items))];
    let optimum = (1_i64 << 50) - 2;
    for schema in ["beam", "ebfs", "best-first", "dfs", "enumeration"] {
        for limit in ["0", "0.1"] {
            let answer = object(0, "solve", &[&problem[0], &problem[1]], &["--time-limit", limit, "--schema", schema]);
            let (cost, bound) = (answer["cost"].as_i64(), answer["bound"].as_i64());
            assert!(cost.is_none_or(|cost| cost <= optimum) && bound.is_none_or(|bound| bound >= optimum), "{answer}");
            match answer["status"].as_str().unwrap() {
                "optimal" => assert_eq!(cost, Some(optimum)),
                status => assert_eq!(status, if cost.is_some() { "feasible" } else { "unknown" }),
            }
        }
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    for verb in ["solve", "derive"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(verb, &KNAPSACK, &[]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stderr).as_ref()), (Some(0), ""));
    }
}

#[test]
fn every_stage_shows_with_data_and_without() {
    for problem in [&KNAPSACK[..], &KNAPSACK[..1]] {
        let mut shown = Vec::new();
        for stage in Explanation::stages() {
            let (out, _) = run(0, "derive", problem, &["--show", stage]);
            assert!(!out.trim().is_empty() && !shown.contains(&out), "{stage}: {out}");
            shown.push(out);
        }
    }
}

#[test]
fn every_rule_can_be_turned_off() {
    let all = Options::rules().map(|(name, _)| name).collect::<Vec<_>>().join(",");
    assert_eq!(object(0, "derive", &KNAPSACK, &["--without", &all])["rules"], json!([]));
    assert_eq!(object(0, "solve", &KNAPSACK, &[ITEMS, "capacity=8", "--without", &all])["cost"], 10);
}

#[test]
fn check_and_derive_say_what_the_readers_left_out() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("all.undom", "given items: table(w: int)\nfind t: subset of items\nmaximize sum(i.w for i in t)\n");
    write("items.csv", "id,w\na,3\n# b,4\n");
    write("t.json", r#"{"t": ["a"]}"#);
    let (_, solved) = crate::outcome(crate::undom(folder.path()).args(["solve", "all.undom", "items=items.csv"]));
    let note = solved.lines().find(|line| line.contains("items.csv")).expect("a note on the comment");
    for command in [&["derive"][..], &["check", "--solution", "t.json"]] {
        let (code, text) =
            crate::outcome(crate::undom(folder.path()).args(command).args(["all.undom", "items=items.csv"]));
        assert!(code == 0 && text.contains(note), "{text}");
    }
}

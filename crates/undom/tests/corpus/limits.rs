//! The best few solutions, a solution to start from, and runs that are cut short and taken up again.

use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Inputs, Number, Options, Spec, Status, Verdict};

use crate::root;

fn example(name: &str) -> Spec {
    Spec::read(root(&format!("examples/{name}.undom"))).unwrap()
}

/// Places with wide time windows: many ties, and levels that grow quickly with their number.
pub fn places(count: usize, seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let places: Vec<_> = (0..count).map(|_| json!({"ready": rng.u8(..5), "due": 999, "profit": rng.u8(..4)})).collect();
    let travel: Vec<Vec<_>> = (0..count).map(|_| (0..count).map(|_| rng.u8(1..9)).collect()).collect();
    json!({"places": places, "travel": travel, "depot": 0}).to_string()
}

/// Scenes on which bounds are weak, so that the proof goes through wide levels.
pub fn scenes(count: usize) -> String {
    let mut rng = Rng::with_seed(3);
    let actors: Vec<_> = (0..14).map(|_| json!({"fee": rng.u8(1..4)})).collect();
    let mut scene = |_| json!({"days": rng.u8(1..3), "cast": (0..14).filter(|_| rng.u8(..4) == 0).collect::<Vec<_>>()});
    json!({"actors": actors, "scenes": (0..count).map(&mut scene).collect::<Vec<_>>()}).to_string()
}

/// Every sequence of distinct numbers below `count`.
fn sequences(count: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    let mut done = 0;
    while let Some(shorter) = all.get(done).cloned() {
        all.extend((0..count).filter(|x| !shorter.contains(x)).map(|x| [&shorter[..], &[x]].concat()));
        done += 1;
    }
    all
}

#[test]
fn the_best_few_are_those_that_checking_every_candidate_finds() {
    let edges = json!([[0, 1, 1], [1, 0, 0], [0, 2, 2], [1, 2, 1], [2, 3, 0], [1, 3, 1]]);
    let edges: Vec<_> =
        edges.as_array().unwrap().iter().map(|e| json!({"from": e[0], "to": e[1], "length": e[2]})).collect();
    let roads = json!({"roads": edges, "source": 0, "target": 3}).to_string();
    let items: Vec<_> = (0..6).map(|i| json!({"value": i % 3, "weight": 1 + i % 2})).collect();
    let items = json!({"items": items, "capacity": 5}).to_string();
    let cases = [("tsptw", places(6, 1)), ("orienteering", places(6, 2)), ("talent", scenes(6)), ("knapsack", items)];
    for (name, data) in cases.into_iter().chain(["shortest-path", "spanning-tree"].map(|name| (name, roads.clone()))) {
        let (spec, inputs) = (example(name), Inputs::new().json("data", data));
        let (subset, most) =
            (matches!(name, "knapsack" | "spanning-tree"), matches!(name, "knapsack" | "orienteering"));
        let cost = |rows: Value| match spec.check(&inputs, "candidate", &rows.to_string()).unwrap() {
            Verdict::Feasible(Number::Int(cost)) => Some(cost),
            _ => None,
        };
        let candidates = sequences(6).into_iter().filter(|rows| !subset || rows.is_sorted());
        let mut costs: Vec<_> = candidates.filter_map(|rows| cost(json!(rows))).collect();
        costs.sort_by_key(|&cost| if most { -cost } else { cost });
        for (schema, count) in [("beam", 2), ("beam", 40), ("ebfs", 7), ("best-first", 7), ("dfs", 7)] {
            let answer = spec.solve(&inputs, &Options::new().solutions(count).schema(schema).unwrap()).unwrap();
            let found = answer.solutions();
            let expected: Vec<_> = costs.iter().take(count).map(|&cost| Number::Int(cost)).collect();
            assert_eq!(found.iter().map(|(cost, _)| *cost).collect::<Vec<_>>(), expected, "{name}, {schema}");
            assert!((1..found.len()).all(|i| !found[..i].contains(&found[i])), "{name} repeats a solution");
            assert_eq!(answer.status, Status::Optimal);
        }
    }
}

#[test]
fn an_initial_solution_is_kept_until_it_is_beaten() {
    let (spec, inputs) = (example("tsptw"), Inputs::new().json("data", places(9, 5)));
    let folder = tempfile::tempdir().unwrap();
    let solve = |tour: Value, options: Options| {
        std::fs::write(folder.path().join("tour.json"), tour.to_string()).unwrap();
        spec.solve(&inputs, &options.initial(folder.path().join("tour.json")))
    };
    let (best, plain) = (spec.solve(&inputs, &Options::new()).unwrap(), json!({"tour": [1, 2, 3, 4, 5, 6, 7, 8]}));
    for start in [plain.clone(), best.solution().unwrap()] {
        let answer = solve(start, Options::new()).unwrap();
        assert_eq!((answer.status, answer.cost, answer.bound), (Status::Optimal, best.cost, best.cost));
    }
    let hurried = solve(plain.clone(), Options::new().time_limit(Duration::ZERO)).unwrap();
    assert!(hurried.status == Status::Unknown || hurried.solution() == Some(plain));
    assert!(solve(json!([1, 2]), Options::new()).unwrap_err().hints()[0].contains("initial solution"));
}

#[test]
fn a_limit_reaches_into_one_long_evaluation() {
    // There is no law for this cost, and one evaluation of it takes 300^4 steps.
    let text = "given rows: table(size: nat)\nfind z: permutation of rows\n\
                minimize sum((a.size * b.size + c.size * d.size) % 7 for a in z for b in after(z[1]) for c in before(b) for d in after(c))";
    let rows = json!({"rows": (0..300).map(|size| json!({"size": size})).collect::<Vec<_>>()}).to_string();
    let options = Options::new().time_limit(Duration::from_millis(500));
    let answer = Spec::parse("spec", text).unwrap().solve(&Inputs::new().json("data", rows), &options).unwrap();
    assert_eq!(answer.status, Status::Unknown);
}

#[test]
fn a_stopped_or_narrowed_run_gives_its_best_solution_and_a_true_bound() {
    let (spec, inputs) = (example("talent"), Inputs::new().json("data", scenes(19)));
    let optimum = spec.solve(&inputs, &Options::new()).unwrap().cost.unwrap().as_f64();
    let stop = Arc::new(AtomicBool::new(false));
    let options =
        Options::new().stop_on(stop.clone()).observe(move |progress| stop.store(progress.improved, Ordering::Relaxed));
    let stopped = spec.solve(&inputs, &options).unwrap();
    assert_eq!(stopped.status, Status::Feasible);
    assert!(stopped.bound.unwrap().as_f64() <= optimum && optimum <= stopped.cost.unwrap().as_f64());

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.json"), scenes(26)).unwrap();
    let narrowed = answer(solver(&[], folder.path()).args(["--memory-limit", "40M"]));
    assert_eq!(narrowed["status"], "feasible");
    assert!(narrowed["notes"][0].as_str().unwrap().contains("memory"));
    assert!(narrowed["bound"].as_i64().unwrap() < narrowed["cost"].as_i64().unwrap());
}

/// Solves the scenes in `folder`, under a launcher if one is given.
pub fn solver(launcher: &[&str], folder: &std::path::Path) -> Command {
    let mut words = launcher.iter().copied().chain([env!("CARGO_BIN_EXE_undom"), "solve", "--json"]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words).arg(root("examples/talent.undom")).arg("data.json").current_dir(folder);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn answer(command: &mut Command) -> Value {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Waits until the folder's checkpoint has been written anew, or the run is over.
pub fn await_checkpoint(folder: &std::path::Path, child: &mut std::process::Child) {
    let manifest = || std::fs::read(folder.join("saved/manifest")).ok();
    let before = manifest();
    while manifest() == before && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn a_run_that_is_killed_again_and_again_resumes_to_the_same_solution() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(1));
    std::fs::write(folder.path().join("data.json"), scenes(21)).unwrap();
    let whole = answer(&mut solver(&[], folder.path()));
    for threads in ["1", "3", "2", "1"] {
        let mut child =
            solver(&[], folder.path()).args(["--checkpoint", "saved", "--threads", threads]).spawn().unwrap();
        await_checkpoint(folder.path(), &mut child);
        std::thread::sleep(Duration::from_millis(rng.u64(..300)));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    let resumed = answer(solver(&[], folder.path()).args(["--checkpoint", "saved"]));
    assert_eq!((&resumed["status"], &resumed["solution"]), (&json!("optimal"), &whole["solution"]));
    assert!(resumed["notes"][0].as_str().unwrap().starts_with("Resumed"));

    let refusal = |more: &[&str]| {
        let output = solver(&[], folder.path()).args(["--checkpoint", "saved"]).args(more).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        String::from_utf8(output.stderr).unwrap()
    };
    let migrated = answer(solver(&[], folder.path()).args(["--checkpoint", "saved", "--without", "bound"]));
    assert_eq!((&migrated["status"], &migrated["solution"]), (&json!("optimal"), &whole["solution"]));
    std::fs::write(folder.path().join("data.json"), scenes(22)).unwrap();
    assert!(refusal(&[]).contains("other data"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_ends_the_run_with_its_best_solution() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.json"), scenes(40)).unwrap();
    let mut child = solver(&[], folder.path()).args(["--checkpoint", "saved"]).spawn().unwrap();
    await_checkpoint(folder.path(), &mut child);
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &answer["status"]), (Some(0), &json!("feasible")));
    assert_eq!(answer["solution"]["order"].as_array().unwrap().len(), 40);
}

//! Textbook problems, written the obvious way, get the textbook's algorithm: four times the data takes no
//! more spaces than its running time says. That their answers are right is for the random tests.

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Inputs, Options, Spec, Status};

use crate::{read, root};

const GROWTH: u64 = 4;

fn list(count: u64, each: impl FnMut(u64) -> Value) -> Value {
    (0..count).map(each).collect()
}

fn needs(rng: &mut Rng, row: u64) -> Vec<u64> {
    Vec::from_iter((row > 0 && rng.bool()).then(|| rng.u64(..row)))
}

fn data(name: &str, n: u64, rng: &mut Rng) -> Value {
    let mut word = |column: &str| list(n, |_| json!({column: rng.choice(["a", "c", "g", "t"])}));
    match name {
        "edit-distance" => json!({"a": word("letter"), "b": word("letter")}),
        "common-subsequence" => json!({"a": word("ch"), "b": word("ch")}),
        "increasing-subsequence" => json!({"xs": list(n, |_| json!({"v": rng.u64(..10 * n)}))}),
        "weighted-intervals" => json!({"jobs": list(n, |_| {
            let start = rng.u64(..10 * n);
            json!({"start": start, "end": start + rng.u64(1..200), "value": rng.u64(1..100)})
        })}),
        "stabbing" => json!({"points": list(n, |at| json!({"x": at * 7 % n * 10})), "intervals": list(n / 2, |_| {
            let lo = rng.u64(..10 * (n - 1));
            json!({"lo": lo, "hi": lo + rng.u64(10..80)})
        })}),
        "coin-change" => json!({"coins": list(8, |at| json!({"worth": 1 + at * rng.u64(1..n / 50)})), "price": n}),
        "multiple-choice-knapsack" => json!({"groups": n, "capacity": 20 * n,
            "items": list(4 * n, |at| json!({"group": at % n, "value": rng.u64(1..50), "weight": rng.u64(1..50)}))}),
        "uncapped-lots" => {
            json!({"periods": list(n, |_| json!({"demand": rng.u64(1..100), "setup": rng.u64(100..500), "hold": rng.u64(1..4)}))})
        }
        "viterbi" => json!({"states": 6, "symbols": 6, "steps": list(n, |_| json!({"seen": rng.u64(..6)})),
            "shift": list(6, |_| list(6, |_| json!(rng.u64(1..100)))), "emit": list(6, |_| list(6, |_| json!(rng.u64(1..100))))}),
        "late-jobs" => json!({"jobs": list(n, |_| json!({"time": rng.u64(1..100), "due": rng.u64(1..30 * n)}))}),
        "unit-jobs" => json!({"jobs": list(n, |_| json!({"deadline": rng.u64(1..n / 2), "profit": rng.u64(1..1000)}))}),
        "lawler" => {
            json!({"jobs": list(n, |at| json!({"time": rng.u64(1..100), "weight": rng.u64(1..10), "due": rng.u64(1..50 * n), "needs": needs(rng, at)}))})
        }
        "dag-longest-path" => json!({"source": 0, "target": n, "roads": list(2 * n, |at| {
            json!({"from": at / 2, "to": n.min(at / 2 + 1 + at % 2 * rng.u64(..20)), "length": rng.u64(1..100)})
        })}),
        "critical-path" => json!({"tasks": list(n, |at| json!({"time": rng.u64(1..10), "needs": needs(rng, at)}))}),
        "tree-independent-set" => {
            json!({"people": list(n, |at| json!({"fun": rng.u64(1..100), "boss": rng.u64(..at.max(1))}))})
        }
        _ => unreachable!("no data for {name}"),
    }
}

/// Each problem, the rule that it needs, a size, and the power of the size in the number of spaces.
const PROBLEMS: [(&str, &str, u64, u32); 15] = [
    ("edit-distance", "small-steps", 80, 2),
    ("common-subsequence", "small-steps", 80, 2),
    ("increasing-subsequence", "normal-form", 200, 2),
    ("weighted-intervals", "one-order", 1000, 1),
    ("stabbing", "forgetting", 200, 1),
    ("coin-change", "reformulation", 2000, 1),
    ("multiple-choice-knapsack", "forgetting", 15, 2),
    ("uncapped-lots", "small-steps", 50, 2),
    ("viterbi", "forgetting", 200, 1),
    ("late-jobs", "one-order", 150, 2),
    ("unit-jobs", "reformulation", 150, 2),
    ("lawler", "one-order", 60, 1),
    ("dag-longest-path", "greedy", 1000, 1),
    ("critical-path", "least-solution", 500, 1),
    ("tree-independent-set", "forgetting", 1000, 1),
];

#[test]
fn each_is_proved_in_as_many_spaces_as_the_textbook_takes() {
    for (name, rule, size, power) in PROBLEMS {
        let spec = Spec::parse(name, &read(root(&format!("crates/undom/tests/corpus/textbook/{name}.undom")))).unwrap();
        let [few, many] = [size, GROWTH * size].map(|size| {
            let inputs = Inputs::new().json("data", data(name, size, &mut Rng::with_seed(1)).to_string());
            let options = Options::new().threads(1).schema("ebfs").unwrap();
            let derived = spec.derive(&inputs, &Options::new()).unwrap();
            assert!(derived.rules().contains(&rule), "{name} does without `{rule}`");
            let options = if derived.schema() == "greedy" { Options::new() } else { options };
            let answer = spec.solve(&inputs, &options.time_limit(std::time::Duration::from_secs(60))).unwrap();
            assert_eq!(answer.status, Status::Optimal, "{name}");
            answer.stats.expanded
        });
        // The factor allows for logarithms and for chance.
        assert!(many <= 3 * GROWTH.pow(power) * few, "{name}: {few} spaces, and then {many}");
    }
}

#[test]
fn a_map_to_like_bins_is_told_what_to_write() {
    let text = "given tasks: table(time: nat)
        find station: map from tasks to 1..=size(tasks)
        require all(sum(t.time for t in tasks if station[t] == s) <= 10 for s in 1..=size(tasks))
        minimize max(station[t] for t in tasks)";
    let inputs = Inputs::new().json("data", json!({"tasks": list(100, |at| json!({"time": 1 + at % 9}))}).to_string());
    let said = Spec::parse("spec", text).unwrap().derive(&inputs, &Options::new()).unwrap().to_string();
    let (first_screen, _) = said.split_once("\nState\n").unwrap();
    let (_, advice) = first_screen.split_once("The line most worth changing\n  line 3").unwrap();
    assert!(advice.contains("write a `partition`"), "{first_screen}");
    assert!(first_screen.lines().count() < 24 && said.len() < 20_000, "{said}");
}

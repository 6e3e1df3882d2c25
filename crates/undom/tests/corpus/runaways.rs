//! Specs whose derivation, compilation or first split could take hours or all of the memory. No test
//! here reads a clock: a run that ignored its limit would not end.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Answer, Inputs, Number, Options, Spec, Status};

use crate::{outcome, root, undom};

const BRIEFLY: Duration = Duration::from_millis(300);

fn spec(name: &str) -> Spec {
    Spec::read(root(&format!("crates/undom/tests/corpus/runaways/{name}.undom"))).unwrap()
}

fn inputs(data: &Value) -> Inputs {
    Inputs::new().json("data", data.to_string())
}

fn rows(count: usize, mut row: impl FnMut(&mut Rng) -> Value) -> Vec<Value> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(|_| row(&mut rng)).collect()
}

fn some(rng: &mut Rng, count: usize, of: usize) -> Vec<usize> {
    rng.choose_multiple(0..of, count)
}

fn is_cut_short(spec: &Spec, data: &Value) -> bool {
    // These laws would solve some of the cases at once.
    let options = ["normal-form", "one-order"].into_iter().try_fold(Options::new(), Options::without).unwrap();
    let answer: Answer = spec.solve(&inputs(data), &options.time_limit(BRIEFLY)).unwrap();
    matches!(answer.status, Status::Feasible | Status::Unknown)
}

fn depots(count: usize) -> Value {
    json!({
        "depots": rows(count, |rng| json!({"rent": rng.u32(400..1200)})),
        "customers": rows(2 * count, |_| json!({})),
        "serve": rows(2 * count, |rng| (0..count).map(|_| rng.u32(..1000)).collect()),
    })
}

#[test]
fn a_sum_of_many_minima_gets_its_optimum() {
    let data = depots(16);
    let whole = |value: &Value| value.as_i64().unwrap();
    let cost = |open: u32| {
        let open = || (0..16).filter(move |depot| open >> depot & 1 == 1);
        let nearest = |serve: &Value| open().map(|depot| whole(&serve[depot])).min().unwrap();
        open().map(|depot| whole(&data["depots"][depot]["rent"])).sum::<i64>()
            + data["serve"].as_array().unwrap().iter().map(nearest).sum::<i64>()
    };
    let answer = spec("facility-location").solve(&inputs(&data), &Options::new()).unwrap();
    assert_eq!((answer.status, answer.cost), (Status::Optimal, (1..1 << 16).map(cost).min().map(Number::Int)));
}

#[test]
fn machine_code_grows_in_step_with_the_terms_of_a_sum() {
    let lines = |count| {
        let explanation = spec("facility-location").derive(&inputs(&depots(count)), &Options::new()).unwrap();
        explanation.stage("machine").unwrap().lines().count()
    };
    assert!(lines(60) < 3 * lines(30));
}

/// Each level uses the one below it twice, in the moves and again in the cost.
fn doubling(levels: usize) -> Spec {
    let chain = |name: &str| -> String {
        (0..levels).map(|i| format!("let {name}{} = max({name}{i}, 3) + min({name}{i}, 7)\n", i + 1)).collect()
    };
    let text = format!(
        "given rows: table(size: nat)
        state left = rows, total = 0
        move take(r in left) {{
            let a0 = total + r.size
            {}total' = a{levels} % 1000
            left' = left - {{r}}
        }}
        goal left == {{}}
        let b0 = total
        {}minimize b{levels}",
        chain("a"),
        chain("b"),
    );
    Spec::parse("doubling", &text).unwrap()
}

#[test]
fn a_part_that_is_shared_is_compiled_once() {
    let data = inputs(&json!({"rows": [{"size": 1}, {"size": 900}, {"size": 5}]}));
    let lines =
        |levels| doubling(levels).derive(&data, &Options::new()).unwrap().stage("machine").unwrap().lines().count();
    assert!(lines(12) < 3 * lines(6));
    let [derived, enumerated] = [Options::new(), Options::new().schema("enumeration").unwrap()]
        .map(|options| doubling(12).solve(&data, &options).map(|answer| (answer.status, answer.cost)).unwrap());
    assert_eq!(derived, enumerated);
}

#[test]
fn large_specs_and_long_splits_answer_to_the_time_limit() {
    let scenes = rows(60, |rng| json!({"days": rng.u32(1..4), "cast": some(rng, 4, 12)}));
    let actors = rows(12, |rng| json!({"fee": rng.u32(1..20)}));
    assert!(is_cut_short(&spec("talent.first-last"), &json!({"actors": actors, "scenes": scenes})));
    assert!(is_cut_short(&spec("facility-location"), &depots(200)));
    let meetings = rows(20_000, |rng| json!({"start": rng.u32(..1_000_000), "length": rng.u32(1..200)}));
    assert!(is_cut_short(&spec("activity-selection.before"), &json!({"meetings": meetings})));
    let jobs = rows(20_000, |rng| {
        let start = rng.u32(..1_000_000);
        json!({"start": start, "end": start + rng.u32(1..200), "value": rng.u32(1..100)})
    });
    assert!(is_cut_short(&spec("weighted-intervals"), &json!({"jobs": jobs})));
    let offers = rows(2000, |rng| json!({"price": rng.u32(1..100), "covers": some(rng, 8, 400)}));
    assert!(is_cut_short(&spec("set-cover"), &json!({"needs": rows(400, |_| json!({})), "offers": offers})));
}

const ENDLESS_SPLIT: &str = "state made = 0, total = 0
    move pick(a in 0..60000, b in 0..60000) {
        require made < 1 and all((a * b + c * c) % 1000003 != 1000003 - total for c in 0..100000000)
        made' = made + 1
        total' = total + a
    }
    goal made == 1
    minimize total";

#[test]
fn one_endless_split_answers_to_the_time_limit_and_to_an_interrupt() {
    let spec = Spec::parse("endless", ENDLESS_SPLIT).unwrap();
    assert!(is_cut_short(&spec, &json!({})));
    let flag = Arc::new(AtomicBool::new(false));
    let options = Options::new().stop_on(flag.clone());
    let answer = std::thread::scope(|scope| {
        let run = scope.spawn(|| spec.solve(&Inputs::new(), &options));
        std::thread::sleep(BRIEFLY);
        flag.store(true, std::sync::atomic::Ordering::Relaxed);
        run.join().unwrap().unwrap()
    });
    assert_eq!(answer.status, Status::Unknown);
    assert!(spec.derive(&Inputs::new(), &options).err().unwrap().message().contains("a limit was reached"));
}

#[test]
fn a_split_that_does_not_fit_in_memory_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let wide = "state made = 0, total = 0
        move pick(a in 0..200000000) {
            require made < 2
            made' = made + 1
            total' = (total + a) % 100000007
        }
        goal made == 2
        minimize total";
    std::fs::write(folder.path().join("wide.undom"), wide).unwrap();
    let (code, text) = outcome(undom(folder.path()).args(["solve", "wide.undom", "--memory-limit", "200M"]));
    assert!(code == 0 && text.starts_with("unknown") && text.contains("does not fit in memory"), "{text}");
}

#[test]
fn a_default_and_thousands_of_requirements_answer_to_the_time_limit() {
    let default = "given rows: table(a: nat)
        given most: nat = sum(x.a * y.a * z.a % 7 for x in rows for y in rows for z in rows)
        find some: subset of rows
        require size(some) <= most";
    let data = json!({"rows": rows(5000, |rng| json!({"a": rng.u32(..100)}))});
    assert!(is_cut_short(&Spec::parse("default", default).unwrap(), &data));
    let budgets: String = (0..8000).map(|k| format!("require sum(x.a * {k} % 101 for x in some) <= 900\n")).collect();
    let many = format!("given rows: table(a: nat)\nfind some: subset of rows\n{budgets}maximize size(some)");
    assert!(is_cut_short(&Spec::parse("many", &many).unwrap(), &data));
}

#[test]
fn a_set_that_does_not_fit_in_memory_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let spec = "given jobs: table(end: nat)\nfind z: subset of jobs\nmaximize size(union(0..j.end for j in z))";
    std::fs::write(folder.path().join("ranges.undom"), spec).unwrap();
    let arguments = ["solve", "ranges.undom", r#"jobs=[{"end": 200000000}]"#, "--memory-limit", "200M"];
    let (code, text) = outcome(undom(folder.path()).args(arguments));
    assert!(code == 2 && text.contains("this set of 200000000 members does not fit in memory"), "{text}");
}

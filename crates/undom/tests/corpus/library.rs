//! Solving one spec again and again, and watching its solutions.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Inputs, Options, Spec};

use crate::{files, read, root};

/// Moves some of the numbers a little, or far. Those that name a row may be left invalid.
fn disturb(data: &mut Value, rng: &mut Rng) {
    match data {
        Value::Number(number) if rng.u8(..8) == 0 => {
            let change = [1, 2, 5, 1 << 33][rng.usize(..4)];
            *data = number.as_i64().map_or(json!(rng.f64()), |whole| json!(whole + change));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| disturb(item, rng)),
        Value::Object(fields) => fields.values_mut().for_each(|field| disturb(field, rng)),
        _ => {}
    }
}

#[test]
fn a_spec_that_was_solved_before_answers_as_a_fresh_one_does() {
    let (mut rng, mut solved, mut compiled) = (Rng::with_seed(1), 0, 0);
    let options = Options::new().time_limit(std::time::Duration::from_secs(2));
    for file in files("examples", "undom") {
        let used = Spec::read(&file).unwrap();
        for _ in 0..12 {
            let mut data = serde_json::from_str(&read(file.with_extension("json"))).unwrap();
            disturb(&mut data, &mut rng);
            let [again, fresh] = [&used, &Spec::read(&file).unwrap()].map(|spec| {
                let answer = spec.solve(&Inputs::new().json("data", data.to_string()), &options);
                answer.map(|answer| (answer.status, answer.cost, answer.solution())).map_err(|error| error.to_string())
            });
            let is_cut_short = |status| matches!(status, undom::Status::Feasible | undom::Status::Unknown);
            if ![&again, &fresh].iter().any(|run| run.as_ref().is_ok_and(|(status, ..)| is_cut_short(*status))) {
                assert_eq!(again, fresh, "{} on {data}", file.display());
            }
            solved += usize::from(again.is_ok());
        }
        compiled += used.compilations();
    }
    assert!(0 < compiled && 4 * compiled < 3 * solved, "{compiled} compilations for {solved} runs");
}

#[test]
fn each_better_solution_is_seen_once_and_is_feasible() {
    let spec = Spec::read(root("examples/knapsack.undom")).unwrap();
    let inputs = Inputs::new().data_file(root("examples/knapsack.json"));
    for schema in ["beam", "dfs", "enumeration"] {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let kept = seen.clone();
        let options = Options::new().schema(schema).unwrap().initial_json("start", r#"["tent"]"#);
        let answer = spec.solve(&inputs, &options.on_solution(move |answer| kept.lock().unwrap().push(answer.clone())));
        let seen = seen.lock().unwrap();
        assert!(seen.is_sorted_by(|a, b| a.cost.unwrap().as_f64() < b.cost.unwrap().as_f64()));
        assert_eq!(seen.last().unwrap().cost, answer.unwrap().cost);
        for each in seen.iter() {
            let verdict = spec.check(&inputs, "seen", &each.solution().unwrap().to_string()).unwrap();
            assert!(matches!(verdict, undom::Verdict::Feasible(cost) if Some(cost) == each.cost));
        }
    }
}

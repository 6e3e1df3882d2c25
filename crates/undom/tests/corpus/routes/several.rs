//! The best few, the front of two costs, and the best route to each target.

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Answer, Number, Options, Spec, Status};

use super::{graph, inputs, schema, solve, spec, verdict};

const CASES: u64 = 25;

fn costs(answer: &Answer) -> Vec<Number> {
    let found = answer.solutions();
    assert!((1..found.len()).all(|at| !found[..at].contains(&found[at])), "a solution is listed twice: {answer}");
    found.into_iter().map(|(cost, _)| cost).collect()
}

fn listed(answer: &Answer) -> Vec<Value> {
    serde_json::to_value(answer).unwrap()["solutions"].as_array().unwrap().clone()
}

/// Splitting around the best gives what one search does that keeps dominated spaces.
fn splits_rightly(spec: &Spec, (nodes, edges): (usize, usize)) {
    let mut longest = 0;
    for seed in 0..CASES {
        let (data, count) = (graph(&mut Rng::with_seed(seed), nodes, edges), [2, 7, 30][seed as usize % 3]);
        let [found, best] =
            [Options::new(), schema("ebfs")].map(|options| solve(spec, &data, &options.solutions(count)));
        assert_eq!((found.status, costs(&found)), (best.status, costs(&best)), "{}\n{data}", spec.text());
        longest = longest.max(costs(&found).len());
    }
    assert!(longest > 7, "{}", spec.text());
}

#[test]
fn the_best_few_paths_are_split_around_the_best() {
    for text in [
        "minimize sum(e.a for e in r)",
        "minimize 3 * sum(e.a / 4 for e in r) + 1",
        "maximize min(e.a for e in r)",
        "maximize -sum(e.a + position(e.to) for e in r)",
        "minimize fold((t + 4) // 5 * 5 + e.a for e in r from t = 0)",
        "require sum(e.b for e in r) <= 25 and all(e.c > -4 for e in r)\nminimize sum(e.a for e in r)",
        "minimize sum(e.c for e in r)",
        "minimize sum(e.a // 3 for e in r) then minimize size(r)",
    ] {
        let text = format!("find r: path in g from source to target\n{text}");
        splits_rightly(&spec("graph", &text), (6, 13));
        splits_rightly(&spec("digraph", &text), (6, 24));
    }
}

#[test]
fn the_best_few_subsets_keep_the_exchange_argument() {
    for text in [
        "require spanning(t) and acyclic(t)\nminimize sum(e.c for e in t)",
        "require rooted(t, source) and all(e.b > 0 for e in t)\nmaximize sum(e.a / 4 for e in t)",
        "require acyclic(t)\nmaximize sum(e.c for e in t)",
        "require acyclic(t) and size(t) <= 2\nminimize sum(e.c for e in t)",
        "require spanning(t)\nminimize sum(e.c for e in t)",
        "require spanning(t) and acyclic(t) and g.edges[0] in t\nminimize max(e.a for e in t)",
        "require size(t) == 3\nminimize sum(e.c for e in t)",
        "require 2 <= size(t) <= 4\nminimize sum(e.c for e in t)",
        "require all(size(e for e in t if e.from == v) <= 1 for v in g.nodes)\nmaximize sum(e.c for e in t)",
    ] {
        splits_rightly(&spec("graph", &format!("find t: subset of g.edges\n{text}")), (5, 9));
    }
}

/// Every solution's two costs, both to be minimised.
fn all_costs(spec: &Spec, data: &Value, signs: [f64; 2]) -> Vec<[f64; 2]> {
    let one_cost = spec.text().split_once(" then m").unwrap().0;
    let every = solve(&Spec::parse("spec", one_cost).unwrap(), data, &schema("dfs").solutions(10_000));
    let second = spec.text().replace(&one_cost[one_cost.rfind('\n').unwrap()..], "\n").replace(" then m", "m");
    let second = Spec::parse("spec", &second).unwrap();
    let both =
        |(first, solution): (Number, Value)| match second.check(&inputs(data), "it", &solution.to_string()).unwrap() {
            undom::Verdict::Feasible(second) => [signs[0] * first.as_f64(), signs[1] * second.as_f64()],
            other => panic!("{other:?}"),
        };
    every.solutions().into_iter().map(both).collect()
}

#[test]
fn a_front_has_each_pair_of_costs_that_none_beats() {
    let path = "find r: path in g from source to target\n";
    for (text, signs, by_labels) in [
        (format!("{path}minimize sum(e.a for e in r) then minimize sum(e.b for e in r)"), [1.0, 1.0], true),
        (format!("{path}require size(r) <= 3\nmaximize -sum(e.a for e in r) then minimize sum(e.b / 2 for e in r)"), [-1.0, 1.0], true),
        (format!("{path}minimize sum(e.a for e in r) // 3 then minimize max(0, max(e.b for e in r))"), [1.0, 1.0], true),
        (format!("{path}minimize sum(e.a for e in r) then maximize sum(e.b for e in r)"), [1.0, -1.0], false),
        ("find t: subset of g.edges\nrequire size(t) == 2\nmaximize sum(e.a for e in t) then minimize sum(e.c for e in t)".into(), [-1.0, 1.0], false),
    ] {
        let (spec, mut longest) = (spec("digraph", &text), 0);
        for seed in 0..CASES {
            let data = graph(&mut Rng::with_seed(seed), 5, 15);
            let mut expected = all_costs(&spec, &data, signs);
            expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
            expected.dedup_by(|later, kept| kept[1] <= later[1]);
            let answer = solve(&spec, &data, &Options::new().front());
            let found: Vec<_> = listed(&answer).iter().map(|own| [0, 1].map(|at| signs[at] * own["costs"][at].as_f64().unwrap())).collect();
            assert_eq!(found, expected, "{text}\n{data}");
            assert_eq!(answer.status, if found.is_empty() { Status::Infeasible } else { Status::Optimal });
            assert!(!by_labels || answer.stats.seconds.index == 0.0 && answer.schema == "best-first", "{text}");
            longest = longest.max(found.len());
        }
        assert!(longest > 1, "{text}");
    }
}

#[test]
fn each_target_gets_the_route_that_it_would_alone() {
    for (shape, text) in [
        ("path", "require sum(e.b for e in r) <= 9\nminimize sum(e.a for e in r)"),
        ("walk", "require size(r) <= 2\nminimize fold(max(t, e.b) + e.a for e in r from t = 0)"),
        ("path", "minimize sum(e.a // 3 for e in r) then minimize size(r)"),
        ("path", "require sum(e.b for e in r) <= 12\nmaximize sum(e.c for e in r)"),
    ] {
        let [all, one] = ["g.nodes", "target"]
            .map(|end| spec("digraph", &format!("find r: {shape} in g from source to {end}\n{text}")));
        for seed in 0..CASES {
            let mut data = graph(&mut Rng::with_seed(seed), 6, 16);
            let found = listed(&solve(&all, &data, &Options::new().each_target()));
            for target in 0..6 {
                data["target"] = target.into();
                let ends_there = |own: &&Value| own["nodes"].as_array().unwrap().last() == Some(&json!(target));
                let costs: Vec<_> = found
                    .iter()
                    .filter(ends_there)
                    .map(|own| own.get("costs").cloned().unwrap_or(json!([own["cost"]])))
                    .collect();
                let alone = solve(&one, &data, &Options::new());
                assert_eq!(costs, Vec::from_iter(alone.cost.map(|_| json!(alone.costs()))), "{text}\n{data}");
            }
        }
    }
}

#[test]
fn a_front_needs_two_costs_and_targets_need_a_route() {
    let (spec, data) = (spec("graph", "find t: subset of g.edges"), graph(&mut Rng::with_seed(0), 3, 3));
    let refusal = |options: Options| spec.solve(&inputs(&data), &options).unwrap_err().message().to_owned();
    assert_eq!(refusal(Options::new().front()), "a front needs two costs");
    assert!(refusal(Options::new().each_target()).contains("one path or one walk"));
    assert!(refusal(Options::new().front().solutions(2)).contains("cannot go with"));
}

#[test]
fn the_best_hundred_of_a_large_graph_begin_with_the_best() {
    let data = graph(&mut Rng::with_seed(1), 1500, 5000);
    for text in [
        "find r: path in g from source to target\nminimize sum(e.a + 1 for e in r)",
        "find t: subset of g.edges\nrequire spanning(t) and acyclic(t)\nminimize sum(e.a + 9 * e.b + 81 * e.c for e in t)",
    ] {
        let [many, one] = [100, 1].map(|count| solve(&spec("graph", text), &data, &Options::new().solutions(count)));
        assert_eq!((verdict(&many), costs(&many).len(), many.schema), (verdict(&one), 100, "greedy"));
        assert!(costs(&many).is_sorted_by_key(|cost| cost.as_f64()));
    }
}

#[test]
fn each_target_that_is_also_a_start_has_a_route_of_its_own() {
    let text = "given g: digraph(w: int)\nfind r: path in g from g.nodes to g.nodes\nminimize sum(e.w for e in r)";
    let spec = Spec::parse("spec", text).unwrap();
    for (weight, expected) in [(1, json!([["a"], ["b"], ["c"]])), (-1, json!([["a", "b"], ["a"], ["c"]]))] {
        let data = json!({"g": [{"from": "a", "to": "b", "w": weight}, {"from": "b", "to": "c", "w": 5}]});
        for options in [Options::new(), schema("dfs")] {
            let found = listed(&solve(&spec, &data, &options.each_target()));
            assert_eq!(found.iter().map(|entry| entry["nodes"].clone()).collect::<Value>(), expected);
        }
    }
}

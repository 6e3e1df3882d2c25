//! Checkpoints that are resumed under other rules than made them.

mod random;
pub mod stints;

use std::time::Duration;

use serde_json::json;
use undom::dypdl::Model;
use undom::{Answer, Inputs, Number, Options, Spec, Status};

use crate::limits::scenes;
use crate::{read, root};
use stints::{ebfs, manifest, save, says, to_format_1};

fn example(name: &str) -> String {
    read(root(&format!("examples/{name}.undom")))
}

fn solver<D: ToString>(spec: &str, data: D) -> impl Fn(&Options) -> Result<Answer, undom::Error> + Sync + use<D> {
    let (spec, inputs) = (Spec::parse("spec", spec).unwrap(), Inputs::new().json("data", data.to_string()));
    move |options| spec.solve(&inputs, options)
}

fn items(pairs: &[(u8, u8)], capacity: u8) -> serde_json::Value {
    let items: Vec<_> = pairs.iter().map(|(value, weight)| json!({"value": value, "weight": weight})).collect();
    json!({"items": items, "capacity": capacity})
}

#[track_caller]
fn assert_optimal(answer: &Answer, cost: i64, note: &str) {
    assert_eq!((answer.status, answer.cost.map(Number::as_f64)), (Status::Optimal, Some(cost as f64)), "{answer}");
    assert!(says(answer, note), "{answer}");
}

#[test]
fn a_level_goes_on_in_the_order_of_rows_that_it_has() {
    let data = items(&[(1, 5), (2, 4), (9, 3), (7, 2), (4, 3), (8, 2)], 9);
    for (before, after) in [(&[][..], &["ordering"][..]), (&["ordering"], &[])] {
        for (value, is_format_1) in [("value: nat", false), ("value: nat", true), ("value: real", true)] {
            let (spec, folder) = (example("knapsack").replace("value: nat", value), tempfile::tempdir().unwrap());
            let solve = solver(&spec, &data);
            save(&solve, folder.path(), &[before, &["fractional"]].concat(), 3);
            if is_format_1 {
                to_format_1(folder.path());
            }
            let resumed = solve(&ebfs(folder.path(), after)).unwrap();
            assert_optimal(&resumed, 24, "were replayed");
            // What the proof rests on is said again when it is taken up again.
            let again = solve(&ebfs(folder.path(), after)).unwrap();
            assert_eq!([&resumed, &again].map(|answer| says(answer, "format 1")), [is_format_1; 2]);
        }
    }
}

#[test]
fn format_1_begins_the_pass_again_if_two_orders_give_its_costs() {
    let solve = solver(&example("knapsack"), items(&[(2, 6), (2, 5), (2, 4), (2, 3), (2, 2), (2, 1)], 20));
    let folder = tempfile::tempdir().unwrap();
    save(&solve, folder.path(), &["ordering", "fractional"], 2);
    to_format_1(folder.path());
    assert_optimal(&solve(&ebfs(folder.path(), &[])).unwrap(), 10, "do not tell in which order");
}

#[test]
fn a_level_that_an_initial_solution_cut_proves_nothing_beyond_that() {
    let solve = solver(&example("talent"), scenes(12));
    let best = solve(&Options::new()).unwrap();
    let start = |options: Options| options.initial_json("best", &best.solution().unwrap().to_string());
    for depth in [2, 5, 8, 12] {
        let folder = tempfile::tempdir().unwrap();
        save(&|options| solve(&start(options.clone())), folder.path(), &[], depth);
        let resumed = solve(&ebfs(folder.path(), &[])).unwrap();
        assert_eq!((resumed.status, resumed.cost), (Status::Optimal, best.cost), "{depth}: {resumed}");
    }
    // Nor does a saved solution take the place of a better initial one.
    let (solve, folder) = (solver(&example("knapsack"), items(&[(3, 1), (5, 4), (5, 4)], 8)), tempfile::tempdir());
    let folder = folder.unwrap();
    assert_eq!(save(&solve, folder.path(), &["fractional"], 1).cost, Some(Number::Int(3)));
    assert_optimal(&solve(&ebfs(folder.path(), &[]).initial_json("best", "[1, 2]")).unwrap(), 10, "Resumed");
}

#[test]
fn a_proof_goes_with_the_assumption_that_it_rests_on() {
    let (plain, data) = (example("knapsack"), items(&[(3, 1), (5, 4), (5, 4), (1, 9)], 8));
    let assuming = format!("{plain}assume filter sum(i.weight for i in packed) <= 5\n");
    for depth in [3, 9] {
        for (spec, without, cost, note) in [
            (&assuming, &["narrowing"][..], 8, "rests on rules that undom could not prove"),
            (&assuming, &["guidance"], 10, "assumptions that this run does not make"),
            (&plain, &[], 10, "assumptions that this run does not make"),
        ] {
            let folder = tempfile::tempdir().unwrap();
            save(&solver(&assuming, &data), folder.path(), &["fractional"], depth);
            assert_optimal(&solver(spec, &data)(&ebfs(folder.path(), without)).unwrap(), cost, note);
        }
    }
    // Format 1 does not say that there was one.
    let folder = tempfile::tempdir().unwrap();
    save(&solver(&assuming, &data), folder.path(), &[], 9);
    to_format_1(folder.path());
    assert_optimal(&solver(&plain, &data)(&ebfs(folder.path(), &[])).unwrap(), 10, "that its proof had ruled out");
}

#[test]
fn a_false_proof_in_format_1_is_dropped_even_under_the_same_kernel() {
    let solve = solver(&example("knapsack"), items(&[(3, 1), (5, 4), (5, 4)], 8));
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(save(&solve, folder.path(), &[], 1).cost, Some(Number::Int(3)));
    let mut bytes = std::fs::read(folder.path().join("manifest")).unwrap();
    let [parts, complete] = [5, 8].map(|word| 8 * word);
    (bytes[parts], bytes[complete]) = (0, 1);
    std::fs::write(folder.path().join("manifest"), bytes).unwrap();
    to_format_1(folder.path());
    assert_optimal(&solve(&ebfs(folder.path(), &[])).unwrap(), 10, "that its proof had ruled out");
}

#[test]
fn a_level_is_not_replayed_under_assumed_guards_that_it_was_not_made_under() {
    let stacks = read(root("bench/domains/open-stacks.yaml"));
    let last_first = "transition_dominance:
  - dominating: {name: finish, parameters: [{name: a, object: customer}]}
    dominated: {name: finish, parameters: [{name: b, object: customer}]}
    conditions: [(= a 3), (!= b 3)]";
    let problem = "object_numbers: {customer: 4}\ntarget: {left: [0, 1, 2, 3], seen: []}\n\
                   table_values: {shares: {0: [0, 1], 1: [0, 1, 2], 2: [1, 2], 3: [3]}}";
    let model = Model::parse(("domain", &(stacks + last_first)), ("problem", problem)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    save(&|options| model.solve(options), folder.path(), &["guidance"], 2);
    assert_optimal(&model.solve(&ebfs(folder.path(), &[])).unwrap(), 2, "assumes rules on moves");
}

#[test]
fn another_find_or_other_moves_make_another_spec() {
    let coins = read(root("crates/undom/tests/corpus/emitted/coins.undom"));
    let purse = json!({"coins": [{"worth": 1}, {"worth": 2}, {"worth": 5}], "price": 11}).to_string();
    let cases = [
        (example("talent"), scenes(6), "permutation of", "sequence of"),
        (coins, purse, "times * c.worth <= owed", "times * c.worth <= owed + 1"),
    ];
    for (spec, data, old, new) in cases {
        let folder = tempfile::tempdir().unwrap();
        save(&solver(&spec, &data), folder.path(), &[], 1);
        let before = manifest(folder.path());
        let refusal = solver(&spec.replace(old, new), &data)(&ebfs(folder.path(), &[])).unwrap_err();
        assert!(refusal.message().contains("another spec"), "{refusal}");
        assert_eq!(manifest(folder.path()), before);
    }
}

#[test]
fn a_search_that_saves_nothing_still_starts_from_what_was_saved() {
    let (solve, folder) = (solver(&example("talent"), scenes(10)), tempfile::tempdir().unwrap());
    let (whole, before) = (solve(&ebfs(folder.path(), &[])).unwrap(), manifest(folder.path()));
    for schema in ["dfs", "best-first"] {
        let again = solve(&ebfs(folder.path(), &[]).schema(schema).unwrap()).unwrap();
        assert_eq!((again.status, again.solution()), (Status::Optimal, whole.solution()));
        assert_eq!((again.stats.expanded, manifest(folder.path())), (whole.stats.expanded, before.clone()));
    }
}

#[test]
fn a_beam_keeps_what_its_width_has_lost() {
    let solve = solver(&example("talent"), scenes(20));
    let (whole, folder) = (solve(&Options::new()).unwrap(), tempfile::tempdir().unwrap());
    let beam = |without| ebfs(folder.path(), without).schema("beam").unwrap();
    stints::on_ranks(&solve, &beam(&["covering", "free-moves"]), 2, 9);
    let [width, has_lost] = [6, 12].map(|word| manifest(folder.path())[word]);
    assert_eq!((width, has_lost), (4096, 1));
    // A run that has no time leaves the files to the next run.
    let before = manifest(folder.path());
    assert_eq!(solve(&beam(&[]).time_limit(Duration::ZERO)).unwrap().status, Status::Unknown);
    assert_eq!(manifest(folder.path()), before);

    let resumed = solve(&beam(&[])).unwrap();
    assert_eq!((resumed.status, resumed.cost), (Status::Optimal, whole.cost));
    assert!(says(&resumed, "Its 4096 partial answers were replayed"), "{resumed}");
}

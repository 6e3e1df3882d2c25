//! Local search, on problems that are too large to enumerate and whose best cost is plain to see.

use serde_json::{Value, json};
use undom::{Answer, Inputs, Number, Options, Spec, Status};

pub const TOUR: &str = "given places: table()
    given travel: nat[places, places]
    given depot: places
    find tour: permutation of places - {depot}
    fold next in tour from at = depot, length = 0 { at' = next  length' = length + travel[at, next] }
    minimize length + travel[at, depot]";

fn solve(text: &str, data: Value, options: Options) -> Answer {
    Spec::parse("spec", text).unwrap().solve(&Inputs::new().json("data", data.to_string()), &options).unwrap()
}

fn local() -> Options {
    Options::new().schema("local").unwrap()
}

/// The crossings of a grid of 6 by 6 in no order. A tour can pass each with 36 steps of 1.
fn grid() -> Value {
    let point = |place: i64| (place * 7 % 36 / 6, place * 7 % 6);
    let apart = |a, b| (point(a).0 - point(b).0).abs() + (point(a).1 - point(b).1).abs();
    let travel: Vec<Vec<_>> = (0..36).map(|a| (0..36).map(|b| apart(a, b)).collect()).collect();
    json!({"places": 36, "travel": travel, "depot": 0})
}

#[test]
fn a_tour_of_a_grid_takes_only_single_steps() {
    let answer = solve(TOUR, grid(), local());
    assert_eq!((answer.status, answer.cost, answer.bound), (Status::Feasible, Some(Number::Int(36)), None));
}

#[test]
fn a_seed_gives_the_same_solution_on_any_number_of_threads_and_other_seeds_give_others() {
    let tour = |seed, threads| solve(TOUR, grid(), local().seed(seed).threads(threads)).to_string();
    assert_eq!(tour(1, 1), tour(1, 2));
    assert!((2..6).any(|seed| tour(seed, 1) != tour(1, 1)));
}

#[test]
fn an_odd_ring_takes_three_colours() {
    let text = "given regions: table()
        given borders: table(a: regions, b: regions)
        find colour: map from regions to 1..=size(regions)
        require all(colour[e.a] != colour[e.b] for e in borders)
        minimize max(colour[r] for r in regions)";
    let borders: Vec<_> = (0..101).map(|a| json!({"a": a, "b": (a + 1) % 101})).collect();
    assert_eq!(solve(text, json!({"regions": 101, "borders": borders}), local()).cost, Some(Number::Int(3)));
}

#[test]
fn start_times_are_found_by_their_order_however_wide_their_range() {
    let text = "given steps: table(job: nat, step: nat, machine: nat, time: nat)
        find start: map from steps to 0..=1000000000
        let end(s) = start[s] + s.time
        require all(end(a) <= start[b] for a in steps for b in steps if a.job == b.job and a.step < b.step)
        require all(end(a) <= start[b] or end(b) <= start[a] for a in steps for b in steps if a.machine == b.machine and a < b)
        minimize max(end(s) for s in steps)";
    // Each job begins on another machine and goes round, so that none need ever wait.
    let step = |at: i64| json!({"job": at / 6, "step": at % 6, "machine": (at / 6 + at) % 6, "time": 1009});
    let answer = solve(text, json!({"steps": (0..36).map(step).collect::<Vec<_>>()}), local());
    assert_eq!(answer.cost, Some(Number::Int(6 * 1009)));
}

#[test]
fn a_spec_with_no_local_search_says_so() {
    let text = "given roads: graph(length: nat)\nfind way: path in roads from roads.nodes[0] to roads.nodes[1]";
    let inputs = Inputs::new().json("data", json!({"roads": [{"from": 1, "to": 2, "length": 3}]}).to_string());
    let error = Spec::parse("spec", text).unwrap().solve(&inputs, &local()).unwrap_err();
    assert_eq!(error.message(), "this spec has no local search");
}

#[test]
fn a_run_with_no_time_limit_ends_once_its_gap_is_small_enough() {
    // A tour of an odd grid takes at least one step of 2, so the best is 50.
    let apart = |a: i64, b: i64| (a / 7 - b / 7).abs() + (a % 7 - b % 7).abs();
    let travel: Vec<Vec<_>> = (0..49).map(|a| (0..49).map(|b| apart(a, b)).collect()).collect();
    let answer = solve(
        TOUR,
        json!({"places": 49, "travel": travel, "depot": 0}),
        Options::new().without("propagation").unwrap().gap(0.05),
    );
    assert!(answer.status == Status::Feasible && matches!(answer.cost, Some(Number::Int(50..=52))), "{answer}");
    assert!(answer.gap().is_some_and(|gap| 0.0 < gap && gap <= 0.05), "{answer}");
}

//! Branching, on problems that are too large to enumerate.

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Answer, Inputs, Number, Options, Spec, Status};

use crate::root;

fn puzzle(name: &str, data: Option<Value>) -> Answer {
    let file = root(&format!("examples/puzzles/{name}.undom"));
    let own = || Inputs::new().data_file(file.with_extension("json"));
    let inputs = data.map_or_else(own, |data| Inputs::new().json("data", data.to_string()));
    Spec::read(&file).unwrap().solve(&inputs, &Options::new()).unwrap()
}

/// The crossings of a grid of 7 by 7. A tour of an odd grid takes at least one step of 2, so the best is 50.
fn odd_grid() -> (Spec, Inputs) {
    let apart = |a: i64, b: i64| (a / 7 - b / 7).abs() + (a % 7 - b % 7).abs();
    let travel: Vec<Vec<_>> = (0..49).map(|a| (0..49).map(|b| apart(a, b)).collect()).collect();
    let data = json!({"places": 49, "travel": travel, "depot": 0});
    (Spec::parse("spec", crate::improving::TOUR).unwrap(), Inputs::new().json("data", data.to_string()))
}

fn random_tour(places: usize) -> (Spec, Inputs) {
    let mut rng = Rng::with_seed(1);
    let travel: Vec<Vec<_>> = (0..places).map(|_| (0..places).map(|_| rng.u8(1..30)).collect()).collect();
    let data = json!({"places": places, "travel": travel, "depot": 0});
    (Spec::parse("spec", crate::improving::TOUR).unwrap(), Inputs::new().json("data", data.to_string()))
}

#[test]
fn the_puzzles_are_solved() {
    assert_eq!(puzzle("sudoku", None).status, Status::Optimal);
    assert_eq!(puzzle("magic-square", Some(json!({"n": 4}))).status, Status::Optimal);
    assert_eq!(puzzle("magic-square", Some(json!({"n": 2}))).status, Status::Infeasible);
    let ruler = puzzle("golomb-ruler", Some(json!({"marks": 7})));
    assert_eq!((ruler.status, ruler.cost), (Status::Optimal, Some(Number::Int(25))));
}

#[test]
fn a_proof_by_branching_ends_the_search_by_levels() {
    let (spec, inputs) = odd_grid();
    let answer = spec.solve(&inputs, &Options::new()).unwrap();
    assert_eq!((answer.status, answer.cost, answer.schema), (Status::Optimal, Some(Number::Int(50)), "branch"));
}

#[test]
fn the_solution_is_the_same_on_any_number_of_threads() {
    let (spec, inputs) = random_tour(40);
    let tour = |threads| spec.solve(&inputs, &Options::new().threads(threads)).unwrap().to_string();
    assert_eq!([tour(2), tour(3)], [tour(1), tour(1)]);
}

#[test]
fn both_searches_together_agree_with_each_alone() {
    let (spec, inputs) = random_tour(16);
    let cost = |options: Options| spec.solve(&inputs, &options).map(|answer| (answer.status, answer.cost)).unwrap();
    let by_levels = cost(Options::new().without("propagation").unwrap());
    assert_eq!([cost(Options::new()), cost(Options::new().schema("branch").unwrap())], [by_levels; 2]);
}

#[test]
fn an_optimal_initial_solution_is_proved() {
    let (spec, inputs) = random_tour(40);
    let first = spec.solve(&inputs, &Options::new()).unwrap();
    let options = Options::new().initial_json("first", &serde_json::to_string(&first).unwrap());
    assert_eq!(spec.solve(&inputs, &options).unwrap().to_string(), first.to_string());
}

#[test]
fn a_flow_with_a_running_value_for_each_node_is_proved_ahead_of_the_derivation() {
    let text = "given net: digraph(cost: nat)
        find flow: map from net.edges to 0..=9
        let out(v) = sum(flow[e] for e in net.edges if e.from == v) - sum(flow[e] for e in net.edges if e.to == v)
        require all(out(v) == (if position(v) == 0 then 12 else if position(v) == 70 then -12 else 0) for v in net.nodes)
        minimize sum(e.cost * flow[e] for e in net.edges)";
    // Each of 70 stages has a cheap edge, which takes 9, and a dear one, which takes the other 3.
    let edges: Vec<_> = (0..140).map(|e| json!({"from": e / 2, "to": e / 2 + 1, "cost": 1 + e % 2})).collect();
    let inputs = Inputs::new().json("data", json!({"net": edges}).to_string());
    let answer = Spec::parse("spec", text).unwrap().solve(&inputs, &Options::new()).unwrap();
    assert_eq!((answer.status, answer.cost), (Status::Optimal, Some(Number::Int(70 * 15))));
}

#[test]
fn derive_says_what_is_dropped_and_what_solves_the_rest() {
    let (spec, inputs) = odd_grid();
    let explanation = spec.derive(&inputs, &Options::new()).unwrap();
    assert!(explanation.to_string().contains("[linear-relaxation] Dropped: that choices are whole"), "{explanation}");
    assert!(explanation.rules().contains(&"learning") && !explanation.rules().contains(&"cliques"));
}

#[test]
fn a_spec_with_fractions_has_no_model_and_says_so() {
    let spec = Spec::parse("spec", "find x: map from 0..2 to 0..=3\nminimize x[0] / 2 + x[1]").unwrap();
    let error = spec.solve(&Inputs::new(), &Options::new().schema("branch").unwrap()).unwrap_err();
    assert_eq!(error.message(), "this spec has no model that branching can settle");
}

/// Nearly every pivot of its relaxation ties.
#[test]
fn the_most_that_a_few_sets_cover_is_proved() {
    let text = "given needs: table(value: nat)
        given offers: table(covers: set of needs)
        find chosen: subset of offers
        require size(chosen) <= 10
        maximize sum(n.value for n in union(o.covers for o in chosen))";
    // Ten offers cover twelve needs each with no overlap, and none covers more.
    let covers = |offer: usize| match offer {
        ..10 => Vec::from_iter(12 * offer..12 * offer + 12),
        _ => Rng::with_seed(offer as u64).choose_multiple(0..200, 3 + offer % 8),
    };
    let offers: Vec<_> = (0..150).rev().map(|offer| json!({"covers": covers(offer)})).collect();
    let data = json!({"needs": vec![json!({"value": 20}); 200], "offers": offers});
    let answer =
        Spec::parse("spec", text).unwrap().solve(&Inputs::new().json("data", data.to_string()), &Options::new());
    assert_eq!(answer.map(|own| (own.status, own.cost)).unwrap(), (Status::Optimal, Some(Number::Int(2400))));
}

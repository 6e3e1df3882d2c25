//! Small random problems, stopped at every level and resumed under other rules, against enumeration.

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Answer, Inputs, Options, Spec};

use super::stints::{ebfs, on_ranks, save, says, to_format_1};
use crate::{read, root};

const SEEDS: u64 = 6;
const ROWS: usize = 6;

/// A spec, the rules that change its kernel, and data with many ties.
struct Family(&'static str, &'static [&'static str], fn(&mut Rng) -> Value);

fn list(rng: &mut Rng, count: usize, mut each: impl FnMut(&mut Rng, usize) -> Value) -> Value {
    (0..count).map(|row| each(rng, row)).collect()
}

fn some_below(rng: &mut Rng, count: usize) -> Vec<usize> {
    (0..count).filter(|_| rng.u8(..3) == 0).collect()
}

fn square(rng: &mut Rng, least: u8) -> Value {
    list(rng, ROWS, |rng, _| list(rng, ROWS, |rng, _| json!(rng.u8(least..5))))
}

fn places(rng: &mut Rng) -> Value {
    let place = |rng: &mut Rng, _| json!({"ready": rng.u8(..6), "due": rng.u8(8..22), "profit": rng.u8(..4)});
    json!({"places": list(rng, ROWS, place), "travel": square(rng, 1), "depot": 0})
}

const FAMILIES: [Family; 10] = [
    Family("examples/knapsack", &["ordering", "fractional", "dominance", "lifting", "narrowing"], |rng| {
        let items = list(rng, ROWS + 2, |rng, _| json!({"value": rng.u8(1..4), "weight": rng.u8(1..7)}));
        json!({"items": items, "capacity": rng.u8(6..18)})
    }),
    Family("examples/integer-program", &["ordering", "fractional", "filter", "lifting"], |rng| {
        let products = list(rng, 5, |rng, _| json!({"profit": rng.i8(-1..6), "use": [rng.u8(1..5), rng.u8(..5)]}));
        json!({"resources": list(rng, 2, |rng, _| json!({"stock": rng.u8(5..15)})), "products": products, "most": 2})
    }),
    Family("examples/weighted-tardiness", &["swaps", "dominance", "bound", "lifting"], |rng| {
        let job = |rng: &mut Rng, _| json!({"time": rng.u8(1..4), "weight": rng.u8(1..3), "due": rng.u8(..8)});
        json!({"jobs": list(rng, ROWS, job)})
    }),
    Family("examples/talent", &["covering", "free-moves", "bound", "differencing"], |rng| {
        let scenes = list(rng, ROWS, |rng, _| json!({"days": rng.u8(1..3), "cast": some_below(rng, 5)}));
        json!({"actors": list(rng, 5, |rng, _| json!({"fee": rng.u8(1..3)})), "scenes": scenes})
    }),
    Family(
        "examples/graph-clear",
        &["free-moves", "bound", "dominance"],
        |rng| json!({"rooms": list(rng, ROWS, |rng, _| json!({"sweep": rng.u8(..4)})), "guard": square(rng, 0)}),
    ),
    Family("examples/line-balancing", &["refill", "precedence", "lifting"], |rng| {
        let task = |rng: &mut Rng, row: usize| json!({"time": rng.u8(1..7), "needs": some_below(rng, row / 2)});
        json!({"tasks": list(rng, ROWS, task), "cycle": 7})
    }),
    Family("examples/tsptw", &["look-ahead", "precedence", "bound", "lifting"], places),
    Family("examples/orienteering", &["look-ahead", "fractional", "filter", "dominance"], places),
    Family("examples/constrained-path", &["cycles", "bound", "filter"], |rng| {
        let arc = |rng: &mut Rng, arc: usize| {
            let (from, to) = if arc < ROWS - 1 { (arc, arc + 1) } else { (rng.usize(..ROWS), rng.usize(..ROWS)) };
            json!({"from": from, "to": to, "cost": rng.u8(..5), "use": [rng.u8(..4)]})
        };
        json!({"resources": [{"limit": rng.u8(3..9)}], "net": list(rng, 14, arc), "source": 0, "target": ROWS - 1})
    }),
    Family(
        "crates/undom/tests/corpus/emitted/coins",
        &["dominance", "bound", "narrowing"],
        |rng| json!({"coins": list(rng, 5, |rng, _| json!({"worth": rng.u8(1..6)})), "price": rng.u8(8..24)}),
    ),
];

#[test]
fn a_search_that_changes_its_rules_at_any_level_ends_as_enumeration_does() {
    for Family(name, rules, data) in FAMILIES {
        let spec = Spec::parse(name, &read(root(&format!("{name}.undom")))).unwrap();
        let mut migrated = 0;
        for seed in 0..SEEDS {
            let mut rng = Rng::with_seed(seed);
            let inputs = Inputs::new().json("data", data(&mut rng).to_string());
            let solve = |options: &Options| spec.solve(&inputs, options);
            let truth = solve(&Options::new().schema("enumeration").unwrap()).unwrap();
            for depth in 0..ROWS {
                let mut some_rules = || rules.iter().copied().filter(|_| rng.u8(..5) < 2).collect::<Vec<_>>();
                let [first, second, third] = [some_rules(), some_rules(), some_rules()];
                let (folder, is_format_1) = (tempfile::tempdir().unwrap(), rng.u8(..3) == 0);
                let case = format!("{name}, seed {seed}, depth {depth}, {first:?} {second:?} {third:?} {is_format_1}");
                save(&solve, folder.path(), &first, depth);
                if is_format_1 && folder.path().join("manifest").exists() {
                    to_format_1(folder.path());
                }
                // One rank makes no exchanges, and so runs to the end.
                let between = on_ranks(&solve, &ebfs(folder.path(), &second), rng.usize(1..4), rng.usize(..4 * ROWS));
                assert!(brackets(&between, &truth), "{case}: {between}");
                // Only "infeasible" in format 1 is of no use.
                assert!(!says(&between, "search began again") || truth.cost.is_none(), "{case}: {between}");
                let last = solve(&ebfs(folder.path(), &third)).unwrap();
                assert_eq!((last.status, last.cost), (truth.status, truth.cost), "{case}: {last}");
                migrated += usize::from(says(&between, "were replayed"));
                migrated += usize::from(says(&between, "does not go level by level"));
            }
        }
        assert!(migrated >= 3, "{name}: only {migrated} levels were migrated");
    }
}

/// Whether the optimum lies between an answer's cost and its bound.
fn brackets(answer: &Answer, truth: &Answer) -> bool {
    let (Some(cost), Some(bound), Some(optimum)) = (answer.cost, answer.bound, truth.cost) else {
        return answer.cost.is_none() || truth.cost.is_some();
    };
    (cost.as_f64() - optimum.as_f64()) * (bound.as_f64() - optimum.as_f64()) <= 0.0
}

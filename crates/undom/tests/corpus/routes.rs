//! Routes as people ask for them. Each law is held against enumeration, or a plainer search, on seeded graphs.

mod large;
mod laws;
mod several;

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Answer, Inputs, Number, Options, Spec, Status};

use crate::{outcome, root, undom};

/// What every spec here is given, but for the graph.
const GIVENS: &str = "given source, target: g.nodes\ngiven stops: set of g.nodes\n";

/// A spec on a `graph` or a `digraph` whose edges have the columns `a`, `b` and `c`.
fn spec(kind: &str, text: &str) -> Spec {
    let text = format!("given g: {kind}(a: nat, b: nat, c: int)\n{GIVENS}{text}");
    Spec::parse("spec", &text).unwrap_or_else(|error| panic!("{error}"))
}

/// Loops, parallel edges, zeros and ties are all common.
fn graph(rng: &mut Rng, nodes: usize, edges: usize) -> Value {
    let mut edge = |_| {
        let (from, to) = (rng.usize(..nodes), rng.usize(..nodes));
        json!({"from": from, "to": to, "a": rng.i64(0..9), "b": rng.i64(0..9), "c": rng.i64(-4..9)})
    };
    let edges: Vec<_> = (0..edges).map(&mut edge).collect();
    let stops: Vec<_> = (0..nodes).filter(|_| rng.usize(..nodes) < 3).collect();
    json!({"g": {"nodes": Vec::from_iter(0..nodes), "edges": edges}, "source": 0, "target": rng.usize(..nodes), "stops": stops})
}

fn inputs(data: &Value) -> Inputs {
    Inputs::new().json("data", data.to_string())
}

fn solve(spec: &Spec, data: &Value, options: &Options) -> Answer {
    spec.solve(&inputs(data), options).unwrap_or_else(|error| panic!("{error}\n{}\n{data}", spec.text()))
}

fn schema(name: &str) -> Options {
    Options::new().schema(name).unwrap()
}

fn verdict(answer: &Answer) -> (Status, Option<Number>) {
    (answer.status, answer.cost)
}

#[test]
fn the_questions_that_people_ask_get_their_right_values() {
    let cases: [(&str, &[i64]); 8] = [
        ("pricing.undom pricing.csv source=S target=T --solutions 10", &[-4, -4, -3, -3, -2, -2, -2, -2, 0, 0]),
        ("must-visit.undom must-visit.csv source=0 target=35 must=5,30", &[147]),
        ("timetable.undom timetable.csv source=0 target=255", &[385]),
        ("turns.undom roads=turns-roads.csv bans=turns-bans.csv source=0 target=3599", &[1539]),
        ("two-windows.undom two-windows.json", &[538]),
        ("steiner.undom steiner.csv terminals=0,4,20,24", &[115]),
        ("nearest.undom nearest.csv source=a targets=b,c", &[2]),
        ("two-paths.undom timetable.csv source=0 target=255", &[540]),
    ];
    for (arguments, expected) in cases {
        let mut command = undom(root("crates/undom/tests/corpus/routes/asked"));
        let (_, text) =
            outcome(command.arg("solve").args(arguments.split(' ')).args(["--json", "--time-limit", "120"]));
        let answer: Value = serde_json::from_str(&text).unwrap_or_else(|_| panic!("{text}"));
        let listed = answer["solutions"].as_array().cloned().unwrap_or(vec![answer.clone()]);
        let costs: Vec<_> = listed.iter().filter_map(|solution| solution["cost"].as_i64()).collect();
        assert_eq!((answer["status"].as_str(), &costs[..]), (Some("optimal"), expected), "{arguments}");
    }
}

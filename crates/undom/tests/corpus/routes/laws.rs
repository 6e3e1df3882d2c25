//! Timetables, windows, indexes, subtrees, flows, and the model of a path.

use fastrand::Rng;
use serde_json::{Value, json};
use undom::{Options, Spec};

use super::{graph, inputs, schema, solve, spec, verdict};

const PATH: &str = "find r: path in g from source to target\n";
const CASES: u64 = 40;

/// The answers agree with enumeration, and `sign` stands in the derivation for some of the data.
fn holds(spec: &Spec, options: &Options, sign: &str, data: impl Fn(&mut Rng) -> Value) {
    let mut is_shown = false;
    for seed in 0..CASES {
        let data = data(&mut Rng::with_seed(seed));
        let [found, best] = [options, &schema("enumeration")].map(|options| solve(spec, &data, options));
        assert_eq!(verdict(&found), verdict(&best), "{}\n{data}", spec.text());
        is_shown = is_shown || spec.derive(&inputs(&data), options).unwrap().to_string().contains(sign);
    }
    assert!(is_shown, "no derivation of this has `{sign}`:\n{}", spec.text());
}

#[test]
fn rounding_up_never_goes_back_in_any_wording() {
    for leaves in [
        "(t + 4) // 5 * 5",
        "5 * ((t + 4) // 5)",
        "(t // 5 + 1) * 5",
        "-(-t // 5) * 5",
        "ceil(t / 5) * 5",
        "t + (5 - t % 5) % 5",
        "t + (e.b - t) % 7",
        "t - t % 5 + 5",
        "(if t % 5 == 0 then t else t + 5 - t % 5)",
        "(if t % 5 != 0 then (t // 5 + 1) * 5 else t)",
        "t + (if t % (e.b + 1) == 0 then 0 else e.b + 1 - t % (e.b + 1))",
        "(if t % (e.b + 1) == 0 then t else t + (e.b + 1) - t % (e.b + 1))",
        "(t - e.c + e.b) // (e.b + 1) * (e.b + 1) + e.c",
        "(max(t, e.b) + 4) // 5 * 5",
    ] {
        let spec = spec("digraph", &format!("{PATH}minimize fold({leaves} + e.a for e in r from t = 3)"));
        holds(&spec, &Options::new(), "{closest first}", |rng| graph(rng, 6, 16));
    }
}

#[test]
fn rounding_that_can_go_back_is_not_taken_for_waiting() {
    for leaves in [
        "t // 5 * 5",
        "(t + 3) // 5 * 5",
        "t - t % 5",
        "t + t % 5",
        "floor(t / 5) * 5",
        "(t + 4) // -5 * -5 - 5",
        "(if t % 5 == 0 then t else t + 2 - t % 5)",
    ] {
        let spec = spec("digraph", &format!("{PATH}minimize fold({leaves} + e.a // 3 for e in r from t = 13)"));
        holds(&spec, &Options::new(), "closest-first argument fails", |rng| graph(rng, 6, 16));
    }
}

#[test]
fn trips_by_timetable_are_settled_in_order_unless_one_arrives_before_it_leaves() {
    let by_edges =
        spec("digraph", &format!("{PATH}fold e in r from t = 1 {{ require t <= e.b\n t' = e.a }}\nminimize t"));
    holds(&by_edges, &Options::new(), "closest-first argument fails", |rng| graph(rng, 5, 16));
    holds(&by_edges, &Options::new(), "{closest first}", |rng| {
        let mut data = graph(rng, 5, 16);
        for edge in data["g"]["edges"].as_array_mut().unwrap() {
            edge["a"] = (edge["b"].as_i64().unwrap() + rng.i64(0..3)).into();
        }
        data
    });
    let text = "given trips: table(road: g.edges, leaves: nat)\n\
        minimize fold(min(d.leaves + e.a for d in trips if d.road == e and d.leaves >= t) for e in r from t = 0)";
    holds(&spec("graph", &format!("{PATH}{text}")), &Options::new(), "{closest first}", |rng| {
        let mut data = graph(rng, 5, 9);
        data["trips"] = (0..30).map(|_| json!({"road": rng.usize(..9), "leaves": rng.i64(0..30)})).collect();
        data
    });
}

#[test]
fn an_earlier_arrival_is_no_worse_where_windows_are_in_order() {
    for start in [
        "if a <= x.d1 then max(a, x.r1) else max(a, x.r2)",
        "if a > x.d1 then max(x.r2, a) else max(x.r1, a)",
        "if a < x.r1 then x.r1 else if a <= x.d1 then a else if a < x.r2 then x.r2 else a",
        "if a <= x.r1 then a else if a <= x.d1 then max(a, x.d1) else max(a, x.r2)",
        "min(max(a, if k == 0 then x.r1 else x.r2) for k in 0..=1 if a <= (if k == 0 then x.d1 else x.d2))",
    ] {
        let text = format!(
            "given places: table(r1: nat, d1: nat, r2: nat, d2: nat)\ngiven travel: nat[places, places]\n\
            find tour: permutation of places - {{places[0]}}\n\
            fold x in tour from at = places[0], time = 0, length = 0 {{\nlet a = time + travel[at, x]\nat' = x\n\
            time' = {start}\nlength' = length + travel[at, x]\nrequire time' <= x.d2\n}}\nminimize length + time"
        );
        holds(&Spec::parse("spec", &text).unwrap(), &schema("ebfs"), "no more time", |rng| {
            let is_in_order = rng.u8(..3) > 0;
            let mut place = |_| {
                let mut times = [(); 3].map(|()| rng.i64(0..35));
                times[..if is_in_order { 3 } else { 0 }].sort();
                json!({"r1": times[0], "d1": times[1], "r2": times[2], "d2": rng.i64(30..55)})
            };
            let places: Vec<_> = (0..6).map(&mut place).collect();
            json!({"places": places, "travel": Vec::from_iter((0..6).map(|_| [(); 6].map(|()| rng.i64(0..9))))})
        });
    }
}

#[test]
fn an_index_finds_the_rows_that_a_scan_does() {
    for (test, toll) in [
        ("not any(x.u == prev and x.v == e.from and x.w == e.to for x in rows)", "0"),
        (
            "all(x.w != e.to for x in rows if x.k == e.c and x.u == prev)",
            "sum(x.k + 5 for x in rows if e.from == x.v and x.u == prev)",
        ),
        ("any(x.k == size_so_far - 2 for x in rows)", "min(9, min(x.k + 5 for x in rows if x.k == size_so_far * e.c))"),
    ] {
        let text = format!(
            "given rows: table(u: g.nodes, v: g.nodes, w: g.nodes, k: int)\n{PATH}\
            fold e in r from prev = source, size_so_far = 0, paid = 0 {{\nrequire {test}\nprev' = e.from\n\
            size_so_far' = size_so_far + 1\npaid' = paid + e.a + {toll}\n}}\nminimize paid"
        );
        let (spec, options) = (spec("graph", &text), schema("ebfs").without("tabulation").unwrap());
        let data = |rng: &mut Rng| {
            let (mut data, rows) = (graph(rng, 7, 12), if rng.bool() { 40 } else { 260 });
            let row = |_| json!({"u": rng.usize(..7), "v": rng.usize(..7), "w": rng.usize(..7), "k": rng.i64(-5..60)});
            data["rows"] = (0..rows).map(row).collect();
            data
        };
        holds(&spec, &options, "same node", data);
        let kernel = spec.derive(&inputs(&data(&mut Rng::with_seed(0))), &options).unwrap().stage("kernel").unwrap();
        assert!(kernel.contains("first_place"), "{kernel}");
    }
}

#[test]
fn labels_from_the_far_end_bound_a_path_among_negative_cycles() {
    for limit in [
        "require sum(e.b for e in r) <= 14",
        "require sum(e.b + 1 for e in r) < 15 and size(r) <= 4",
        "require sum(100003 * e.b for e in r) <= 1400000",
        "fold e in r from t = 0 { t' = max(t, e.a) + e.b + 1\n require t' <= 22 }",
    ] {
        let spec = spec("digraph", &format!("{PATH}{limit}\nminimize sum(e.c - 2 for e in r)"));
        holds(&spec, &schema("best-first"), "[backward-labels]", |rng| graph(rng, 7, 22));
    }
}

#[test]
fn subtrees_are_joined_into_the_lightest_tree() {
    for (kind, text) in [
        ("graph", "require joins(t, stops)\nminimize sum(e.a for e in t)"),
        ("digraph", "require joins(t, stops | {source}) and acyclic(t)\nminimize sum(e.a // 4 for e in t)"),
        ("graph", "require all(e.b > 1 for e in t) and joins(t, stops)\nminimize size(t)"),
        ("graph", "require joins(t, g.nodes)\nminimize sum(e.a / 4 for e in t if e.b > 2)"),
        ("graph", "require joins(t, stops)\nminimize sum(e.c + 3 for e in t)"),
    ] {
        holds(
            &spec(kind, &format!("find t: subset of g.edges\n{text}")),
            &Options::new(),
            "{joining subtrees}",
            |rng| graph(rng, 7, 11),
        );
    }
}

#[test]
fn routes_that_keep_apart_are_a_flow() {
    let two = format!(
        "{PATH}find s: path in g from source to target\nminimize sum(e.a // 2 for e in r) + sum(f.a // 2 for f in s)\n"
    );
    for apart in [
        "all(e not in s for e in r)",
        "not any(e in r for e in s)",
        "all(e != f for e in r for f in s)",
        "size(r & s) == 0",
        "nodes(r) & nodes(s) <= {source, target}",
        "nodes(r) & nodes(s) == {source, target} and r & s == {}",
        "all(v not in nodes(s) for v in nodes(r) if v != source and v != target)",
        "nodes(r) & nodes(s) <= stops | {source, target}",
        "r & s == {} and all(e.b > 0 for e in r) and all(e.b > 0 for e in s)",
    ] {
        for kind in ["graph", "digraph"] {
            let edges = if kind == "graph" { 10 } else { 18 };
            holds(&spec(kind, &format!("{two}require {apart}")), &Options::new(), "{augmenting path}", |rng| {
                graph(rng, 6, edges)
            });
        }
    }
    let third = "find u: path in g from source to target\nrequire r & s == {} and r & u == {}";
    let three = two.replace(" in s)\n", " in s) + sum(e.a // 2 for e in u)\n") + third;
    holds(&spec("graph", &three), &Options::new(), "not all treated alike", |rng| graph(rng, 4, 8));
    holds(&spec("graph", &(three + " and s & u == {}")), &Options::new(), "{augmenting path}", |rng| graph(rng, 4, 9));
}

#[test]
fn branching_finds_the_best_path() {
    for text in [
        "minimize sum(e.c for e in r)",
        "require stops <= nodes(r)\nminimize sum(e.a for e in r)",
        "require sum(e.b for e in r) <= 15\nmaximize size(r)",
        "find s: path in g from target to g.nodes[1]\nrequire all(e not in s for e in r)\nminimize 2 * sum(e.a for e in r) + size(s)",
    ] {
        for kind in ["graph", "digraph"] {
            let spec = spec(kind, &format!("{PATH}{text}"));
            for seed in 0..CASES {
                let data = graph(&mut Rng::with_seed(seed), 6, 13);
                let [found, best] = ["branch", "enumeration"].map(|name| solve(&spec, &data, &schema(name)));
                assert_eq!(verdict(&found), verdict(&best), "{text}\n{data}");
            }
        }
    }
}

#[test]
fn the_stops_that_are_left_bound_a_route() {
    for (kind, result) in [("graph", "walk"), ("digraph", "walk"), ("graph", "path")] {
        for stops in
            ["{g.nodes[1], g.nodes[3]} <= nodes(r)", "any(e.c == 1 for e in r) and any(e.to == source for e in r)"]
        {
            let text = format!("find r: {result} in g from source to target\nrequire {stops}\nrequire size(r) <= 5");
            let spec = spec(kind, &format!("{text}\nminimize sum(e.a for e in r)"));
            let without = Options::new().without("detours").unwrap();
            let mut is_shown = false;
            for seed in 0..CASES {
                let data = graph(&mut Rng::with_seed(seed), 6, 12);
                let found = solve(&spec, &data, &schema("best-first"));
                assert_eq!(verdict(&found), verdict(&solve(&spec, &data, &without)), "{text}\n{data}");
                is_shown |=
                    spec.derive(&inputs(&data), &schema("best-first")).unwrap().to_string().contains("[detours]");
            }
            assert!(is_shown, "{text}");
        }
    }
}

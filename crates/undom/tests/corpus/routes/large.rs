//! Packed arcs, contraction, and many queries on one graph, against the compiled kernels.

use fastrand::Rng;
use serde_json::json;
use undom::{Inputs, Number, Options, Spec, Status};

use super::{graph, inputs, solve, spec, verdict};

/// Small and tied; mostly zero; too large for 32 bits; real; far apart, with most in one bucket; and facing one way.
const WEIGHTS: [&str; 7] = [
    "e.a",
    "e.a // 7",
    "1000000007 * e.a + e.b",
    "(e.a + 9 * e.b) / 8",
    "if e.a == 0 then 10 ** 7 + e.b else e.b",
    "e.a + position(e.to) % 3",
    "if e.a < 2 then e.b else 0",
];

fn by_kernel() -> Options {
    Options::new().without("packed-arcs").unwrap().without("contraction").unwrap()
}

#[test]
fn packed_arcs_give_the_trees_that_the_kernel_does() {
    for (seed, weight) in (0..).zip(WEIGHTS) {
        let data = graph(&mut Rng::with_seed(seed), 2500, 5000);
        for (kind, roots, more) in [("digraph", "source", ""), ("graph", "stops", "require all(e.c > -4 for e in t)\n")]
        {
            let cost = format!("sum(sum({weight} for e in path(t, {roots}, v)) for v in nodes(t))");
            let spec =
                spec(kind, &format!("find t: subset of g.edges\nrequire rooted(t, {roots})\n{more}minimize {cost}"));
            let [packed, compiled] = [Options::new(), by_kernel()].map(|options| solve(&spec, &data, &options));
            assert_eq!(verdict(&packed), verdict(&compiled), "{weight}");
            assert!(packed.stats.seconds.compile == 0.0 && compiled.stats.seconds.compile > 0.0, "{weight}");
        }
    }
}

#[test]
fn labels_that_improve_again_and_again_within_a_bucket_are_put_in_order() {
    // Each node of a chain is first reached by a shortcut, and then once more from every node before it.
    let (nodes, mut edges) = (400, Vec::new());
    let mut edge = |from, to, a| edges.push(json!({"from": from, "to": to, "a": a, "b": 0, "c": 0}));
    (1..nodes).rev().for_each(|node| edge(0, node, 2 * node));
    (1..nodes - 1).for_each(|node| edge(node, node + 1, 1));
    (0..20_000).for_each(|number| edge(nodes + number, nodes + number + 1, 100_000));
    let data = json!({"g": edges, "source": 0, "target": 0, "stops": []});
    let text = "find t: subset of g.edges\nrequire rooted(t, source)\nminimize sum(sum(e.a for e in path(t, source, v)) for v in nodes(t))";
    let answer = solve(&spec("digraph", text), &data, &Options::new());
    assert_eq!(answer.cost, Some(Number::Int((2..=nodes).sum())));
    assert!((nodes as u64 + 1..6 * nodes as u64).contains(&answer.stats.expanded), "{}", answer.stats.expanded);
}

#[test]
fn contraction_gives_the_forests_that_kruskal_does() {
    for (seed, weight) in (0..).zip(["e.a", "e.c", "e.c / 4", "1000000007 * e.c - e.b", "1"]) {
        for (nodes, more) in
            [(4000, ""), (600, ""), (900, " and all(e.b > 0 for e in t)"), (900, " and g.edges[5] in t")]
        {
            let data = graph(&mut Rng::with_seed(seed), nodes, 4500);
            let text = format!(
                "find t: subset of g.edges\nrequire spanning(t) and acyclic(t){more}\nminimize sum({weight} for e in t)"
            );
            let [contracted, compiled] =
                [Options::new(), by_kernel()].map(|options| solve(&spec("graph", &text), &data, &options));
            assert_eq!(verdict(&contracted), verdict(&compiled), "{text}");
            assert!(contracted.stats.seconds.compile == 0.0 && compiled.stats.seconds.compile > 0.0, "{text}");
        }
    }
}

#[test]
fn loaded_data_answers_each_query_as_a_fresh_run_does() {
    let sums = WEIGHTS.map(|weight| format!("from source to target\nminimize sum({weight} for e in r)"));
    let others = [
        "from stops to target\nrequire all(e.c > -3 for e in r)\nminimize sum(e.a for e in r)",
        "from source to stops\nmaximize 100 - sum(e.a for e in r)",
        "from source to target\nminimize fold((t + 4) // 5 * 5 + e.a for e in r from t = 0)",
        "from source to target\nrequire all(e.to not in stops for e in r)\nminimize sum(e.a for e in r)",
        "from source to target\nrequire sum(e.b for e in r) <= 20\nminimize sum(e.a for e in r)",
        "from source to target\nminimize sum(e.a + (e.from == source) for e in r)",
    ];
    for (seed, text) in (0..).zip(sums.iter().map(String::as_str).chain(others)) {
        for (kind, nodes) in [("digraph", 12), ("graph", 12), ("digraph", 300)] {
            let (rng, spec) = (&mut Rng::with_seed(seed), spec(kind, &format!("find r: path in g {text}")));
            let mut data = graph(rng, nodes, 5 * nodes / 2);
            let problem = spec.load(&inputs(&json!({"g": data["g"]}))).unwrap();
            for _ in 0..20 {
                let [source, target, one, other] = [(); 4].map(|()| rng.usize(..nodes));
                let changes = json!({"source": source, "target": target, "stops": std::collections::BTreeSet::from([one, other])});
                data.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
                let answer = problem.solve(&inputs(&changes), &Options::new()).unwrap();
                assert_eq!(verdict(&answer), verdict(&solve(&spec, &data, &by_kernel())), "{text}\n{data}");
            }
        }
    }
}

#[test]
fn a_query_extends_few_nodes_and_fewer_from_both_ends() {
    let spec = spec("graph", "find r: path in g from source to target\nminimize sum(e.a + 1 for e in r)");
    let problem = spec.load(&inputs(&graph(&mut Rng::with_seed(0), 5000, 15_000))).unwrap();
    let extended = |options: Options| {
        let query =
            |target: usize| problem.solve(&Inputs::new().value("target", &target.to_string()), &options).unwrap();
        (1..20).map(|target| query(target).stats.expanded).sum::<u64>()
    };
    assert!(4 * extended(Options::new()) < extended(Options::new().without("both-ends").unwrap()));
    assert_eq!(spec.compilations(), 0);
}

#[test]
fn changes_hold_for_one_run_and_leave_the_rows_alone() {
    let text = "given items: table(weight: nat)\ngiven room: nat\ngiven limit: nat = room + 1\ngiven n: nat = 1\ngiven bonus: nat[n]\n\
        find z: subset of items\nrequire sum(i.weight for i in z) <= limit\nmaximize size(z) + bonus[0]";
    let spec = Spec::parse("spec", text).unwrap();
    let problem = spec.load(&inputs(&json!({"items": [[1], [2], [3]], "bonus": [10]}))).unwrap();
    let run = |changes: serde_json::Value| problem.solve(&inputs(&changes), &Options::new());
    for (changes, cost) in
        [(json!({"room": 2}), 12), (json!({"room": 0, "limit": 6, "bonus": [20]}), 23), (json!({"room": 0}), 11)]
    {
        assert_eq!(verdict(&run(changes).unwrap()), (Status::Optimal, Some(Number::Int(cost))));
    }
    for (changes, refusal) in [
        (json!({}), "there is no data for `room`"),
        (json!({"room": 1, "items": [[1]]}), "`items` cannot change"),
        (json!({"room": 1, "weight": [1, 1, 1]}), "`items` cannot change"),
        (json!({"room": 1, "n": 2}), "`n` cannot change"),
        (json!({"room": -1}), "room"),
        (json!({"room": 1, "bonus": [1, 2]}), "bonus"),
    ] {
        assert!(run(changes.clone()).unwrap_err().to_string().contains(refusal), "{changes}");
    }
}

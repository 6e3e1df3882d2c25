//! Which specs are proved greedy, and what is said of those that are not.

use serde_json::{Value, json};
use undom::{Inputs, Options, Spec, Status};

use crate::{read, root};

fn solve(text: &str, data: &Value, options: &Options) -> undom::Answer {
    Spec::parse("spec", text).unwrap().solve(&Inputs::new().json("data", data.to_string()), options).unwrap()
}

fn example(name: &str) -> String {
    read(root(&format!("examples/{name}.undom")))
}

/// A ring with chords, too large for any search but a greedy one.
fn roads(nodes: u64) -> Value {
    let edge = |from: u64, step: u64| json!({"from": from, "to": (from + step) % nodes, "length": from * step % 17, "opens": from % 29});
    json!({"roads": (0..nodes).flat_map(|from| [1, 7, 31].map(|step| edge(from, step))).collect::<Vec<_>>(), "source": 0, "target": nodes - 1})
}

#[test]
fn specs_that_differ_in_a_line_are_all_greedy() {
    let (tree, paths, data) = (example("spanning-tree"), example("distances"), roads(2000));
    let variations = [
        tree.replace("minimize", "maximize"),
        tree.replace("sum(", "max("),
        tree.replace("e.length", "(e.length - 5) ** 2"),
        tree.replace("connected(tree) and acyclic(tree)", "acyclic(tree) and size(tree) == 40"),
        tree.replace(
            "connected(tree) and acyclic(tree)",
            "all(size(e for e in tree if e.from == v) == 1 for v in roads.nodes)",
        ),
        paths.replace("minimize sum(sum(", "minimize max(sum("),
        paths.replace("minimize sum(sum(", "maximize min(min("),
        example("shortest-path").replace("sum(", "max("),
    ];
    let given = ["spanning-forest", "shortest-path-tree", "shortest-path", "earliest-arrival"].map(example);
    for text in variations.iter().chain(&given).chain([&tree, &paths]) {
        let answer = solve(text, &data, &Options::new());
        assert_eq!((answer.status, answer.schema), (Status::Optimal, "greedy"), "{text}");
        assert!(answer.stats.expanded <= 3000, "a batch takes few nodes again:\n{text}");
        let singly = solve(text, &data, &Options::new().without("packed-arcs").unwrap());
        assert_eq!(singly.cost, answer.cost, "{text}");
        assert!(singly.stats.expanded <= 2000, "each node or edge is taken once:\n{text}");
    }
}

#[test]
fn the_papers_other_greedy_problems_are_greedy() {
    for name in
        ["activity-selection", "weighted-completion", "due-dates", "refuelling", "binary-search", "reliable-path"]
    {
        let data = serde_json::from_str(&read(root(&format!("examples/{name}.json")))).unwrap();
        assert_eq!(solve(&example(name), &data, &Options::new()).schema, "greedy", "{name}");
    }
}

#[test]
fn both_options_for_a_spanning_tree_agree() {
    let [prim, kruskal] = ["prim", "kruskal"].map(|name| Options::new().schema(name).unwrap());
    let (text, data) = (example("spanning-tree"), roads(500));
    assert_eq!(solve(&text, &data, &prim).cost, solve(&text, &data, &kruskal).cost);
    let words = |options| Spec::parse("spec", &text).unwrap().derive(&Inputs::new(), options).unwrap().to_string();
    assert!(words(&prim).contains("option 1") && words(&kruskal).contains("option 2"));
}

#[test]
fn a_premise_that_fails_is_named() {
    let budget = example("spanning-tree").replace("minimize", "require sum(e.length for e in tree) >= 9\nminimize");
    let directed = example("distances").replace(
        "sum(sum(e.length for e in path(tree, source, v)) for v in nodes(tree))",
        "sum(e.length for e in tree)",
    );
    for (text, why) in [(budget, ">= 9` has no exchange law"), (directed, "when edges have directions")] {
        let explanation = Spec::parse("spec", &text).unwrap().derive(&Inputs::new(), &Options::new()).unwrap();
        assert!(explanation.schema() != "greedy" && explanation.to_string().contains(why), "{explanation}");
    }
}

#[test]
fn answers_about_graphs_come_in_the_forms_that_people_want() {
    let edges = [("a", "b", 2), ("b", "c", 3), ("a", "c", 9), ("x", "y", 1)];
    let edges = edges.map(|(from, to, length)| json!({"from": from, "to": to, "length": length}));
    let data = json!({"roads": edges, "source": "a", "target": "c"});
    let answer = |name| serde_json::to_value(solve(&example(name), &data, &Options::new())).unwrap();
    assert_eq!(answer("shortest-path")["nodes"], json!(["a", "b", "c"]));
    assert_eq!(answer("distances")["nodes"][2], json!({"node": "c", "cost": 5, "parent": "b"}));
    let note = answer("spanning-tree")["notes"][0].as_str().unwrap().to_owned();
    assert!(note.contains("node a to node x") && note.contains("`spanning(tree)`"), "{note}");
}

#[test]
fn only_a_cycle_on_the_way_makes_a_walk_unbounded() {
    let text = example("shortest-path").replace("path in", "walk in").replace("nat", "int");
    let answer = |text: &str, more: &[(u8, u8, i8)]| {
        let edges = [(0, 1, 1), (1, 2, 1), (1, 1, 0)].iter().chain(more);
        let edges: Vec<_> = edges.map(|(from, to, length)| json!({"from": from, "to": to, "length": length})).collect();
        serde_json::to_value(solve(text, &json!({"roads": edges, "source": 0, "target": 2}), &Options::new())).unwrap()
    };
    assert_eq!(answer(&text, &[(7, 7, -1), (7, 1, 0)])["cost"], 2, "a cycle that cannot be reached");
    assert_eq!(answer(&text, &[(1, 7, 0), (7, 7, -1)])["cost"], 2, "a cycle that cannot be left");
    let unbounded = answer(&text, &[(1, 7, 1), (7, 1, -2)]);
    assert_eq!((&unbounded["status"], unbounded["cycle"]["steps"].as_u64()), (&json!("unbounded"), Some(2)));
    let long = text.replace("minimize", "require size(route) >= 5\nminimize");
    assert_eq!(answer(&long, &[])["cost"], 2, "a cycle of length zero is gone round, but not for ever");
}

//! Edge lists, DIMACS, Matrix Market and node-link JSON.

use crate::{ROADS, case, example};

#[test]
fn every_format_gives_the_same_edges() {
    for (name, text) in [
        ("in.csv", "from,to,length\n1,2,5\n2,3,0\n1,2,4\n"),
        ("in.csv", "Length,Destination,Origin\n5,2,1\n0,3,2\n4,2,1\n"),
        ("in.csv", "from,to,length\n1.0,2,5\n2.0,3,0\n1.0,2,4\n"),
        ("in.tsv", "src_id\tdst_id\tlength\n1\t2\t5\n2\t3\t0\n1\t2\t4\n"),
        ("in.txt", "# Edges from here to there\n1 2 5\n2\t3   0\n# more\n1 2 4"),
        ("in.txt", "# Nodes: 3 Edges: 3\n# ToNodeId FromNodeId Length\n2 1 5\n3 2 0\n2 1 4\n"),
        ("in.gr", "c roads\np sp 3 3\na 1 2 5\nc more\n a  2 3\t0.0 \r\n\na 1 2 4"),
        ("in.mtx", "%%MatrixMarket matrix coordinate real general\n% roads\n3 3 3\n1 2 5\n2 3 0\n1 2 .4e1\n"),
        ("in.json", r#"{"directed": true, "links": [[1, 2, 5], {"source": 2, "target": 3, "length": 0}, [1, 2, 4]]}"#),
    ] {
        let case = case(ROADS).file(name, text).stdin(text);
        for arguments in [name, &format!("roads={name}"), "roads=-"] {
            assert_eq!(case.rows(arguments), "0 1 2 5; 1 2 3 0; 2 1 2 4", "{text}");
        }
    }
}

#[test]
fn any_word_is_a_name_for_a_node() {
    let case = case(example("shortest-path.undom")).file("in.csv", "from,to,length\nNA,null,1\nnull,007,2\nnull,7,9\n");
    assert_eq!(case.solve("in.csv source=NA target=007")["nodes"], serde_json::json!(["NA", "null", "007"]));
    assert_eq!(case.cost("in.csv source=NA target=7"), 10.0);
}

#[test]
fn tiny_lengths_are_kept() {
    let case = case(ROADS).file("in.gr", "p sp 2 1\na 1 2 1e-300\n");
    case.solve("in.gr --output out.csv");
    assert_eq!(case.read("out.csv"), "id,from,to,length\n0,1,2,1e-300\n");
}

#[test]
fn lists_without_weights_need_a_constant() {
    for (name, text) in [
        ("in.txt", "# FromNodeId\tToNodeId\n1\t2\n"),
        ("in.txt", "1 2\n"),
        ("in.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n"),
    ] {
        let case = case(ROADS).file(name, text);
        case.refuses(name, &[name, "--column roads.length=1"]);
        assert_eq!(case.rows(&format!("{name} --column roads.length=1")), "0 1 2 1");
    }
}

#[test]
fn one_weight_fills_one_column() {
    let case = case(ROADS.replace("length: real", "cost: nat, time: nat")).file("in.gr", "p sp 2 1\na 1 2 5\n");
    case.refuses("in.gr", &["no column `cost`", "one weight each"]);
    assert_eq!(case.rows("in.gr --column roads.cost=1"), "0 1 2 1 5");
    assert_eq!(case.rows("in.gr --column roads.cost=2 --column roads.from=to --column roads.to=from"), "0 2 1 2 5");
}

#[test]
fn what_is_undirected_goes_both_ways_in_a_digraph() {
    let network = r#"{"directed": false, "nodes": [{"id": 1}, {"id": 2}],
        "edges": [{"source": 1, "target": 1, "length": 3}, {"source": 2, "target": 1, "length": 5}]}"#;
    for text in ["%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n1 1 3\n2 1 5\n", network] {
        assert_eq!(case(ROADS).stdin(text).rows("-"), "0 1 1 3; 1 2 1 5; 2 1 2 5");
        assert_eq!(case(ROADS.replace("digraph", "graph")).stdin(text).rows("-"), "0 1 1 3; 1 2 1 5");
    }
    let skew = "%%MatrixMarket matrix array real skew-symmetric\n2 2\n5\n";
    assert_eq!(case(ROADS).stdin(skew).rows("-"), "0 2 1 5; 1 1 2 -5");
}

#[test]
fn a_colouring_file_gives_a_digraph_each_direction_once() {
    let spec = "given g: digraph()\ngiven a, b: g.nodes\nfind p: path in g from a to b\nminimize size(p)";
    assert_eq!(case(spec).file("und.col", "p edge 3 2\ne 1 2\ne 3 2\n").cost("g=und.col a=1 b=3"), 2.0);
    for text in ["p edge 2 1\ne 1 2\n", "p edge 2 2\ne 1 2\ne 2 1\n"] {
        let case = case(ROADS).file("in.col", text);
        case.refuses("in.col", &["in.col", "--column roads.length=1"]);
        assert_eq!(case.rows("in.col --column roads.length=1"), "0 1 2 1; 1 2 1 1");
    }
}

#[test]
fn lines_about_nodes_are_told_of() {
    case(ROADS).file("in.gr", "p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n").tells("in.gr", &["the `n` lines of in.gr"]);
}

#[test]
fn a_node_with_no_edges_is_a_node() {
    let case = case(example("spanning-tree.undom")).file("in.gr", "p sp 3 1\na 1 2 5\n");
    assert_eq!(case.solve("in.gr")["status"], "infeasible");
}

#[test]
fn a_file_must_keep_to_its_header() {
    let market = |rest| format!("%%MatrixMarket matrix coordinate real general\n{rest}");
    for (name, text, parts) in [
        ("in.gr", "p sp 1000000000000 1\n".into(), ["in.gr:1:6", "at most 1073741824 nodes"]),
        ("in.gr", "p sp 2 2\na 1 2 5\n".into(), ["in.gr, line 1", "expected 2 edges as this line says, found 1"]),
        ("in.gr", "p sp 2 1\na 1 3 5\n".into(), ["in.gr:2:5", "found `3`"]),
        ("in.gr", "p sp 2 1\na 1 2\n".into(), ["in.gr:2:1", "`a FROM TO WEIGHT`"]),
        ("in.gr", "a 1 2 5\n".into(), ["in.gr:1:1", "`p sp NODES EDGES`"]),
        ("in.mtx", market("1000000000000 2 1\n"), ["in.mtx:2:1", "at most 1073741824 rows"]),
        ("in.mtx", market("2 2 2\n1 2 5\n"), ["in.mtx, line 2", "cut short"]),
        ("in.mtx", market("2 2 1\n0 1 5\n"), ["in.mtx:3:1", "from 1 to 2, found `0`"]),
        ("in.mtx", market("2 2 1\n1 2 nan\n"), ["in.mtx:3:5", "a finite number"]),
        ("in.mtx", market("2 3 0\n"), ["in.mtx, line 2", "a square matrix"]),
    ] {
        case(ROADS).file(name, text).refuses(name, &parts);
    }
}

//! A graph as a matrix, and weights that stand for no edge.

use crate::{ROADS, case, example};

#[test]
fn a_square_with_the_signs_of_a_matrix_is_one() {
    for text in [
        "0,2,5\n2,0,1\n5,1,0\n",
        "3\n0 2 5\n2 0 1\n5 1 0\n",
        "a,b,c\n0,2,5\n2,0,1\n5,1,0\n",
        ",c,a,b\na,5,,2\nb,1,2,\nc,,5,1\n",
        ",a,b,c\na,,2,5\nb,,,1\nc,,,\n",
        ",1,2\n1,0,3\n2,3.0,0\n",
        ",a,b\na,0,3\nb,3,0\n",
        "99,1,5,7\n1,99,1,7\n5,1,99,1\n7,7,1,99\n",
    ] {
        let case = case(example("spanning-tree.undom")).file("matrix.csv", text);
        assert_eq!(case.cost("matrix.csv"), 3.0, "{text}");
        case.tells("matrix.csv", &["matrix.csv was read as the matrix of `roads`"]);
    }
}

#[test]
fn a_square_in_doubt_needs_the_option() {
    let doubtful = case(ROADS).file("in.csv", "0,2,5\n3,0,1\n4,6,0\n");
    doubtful.refuses("in.csv", &["in.csv:1:1", "`--edges list` or `--edges matrix`"]);
    assert_eq!(doubtful.rows("in.csv --edges list"), "0 0 2 5; 1 3 0 1; 2 4 6 0");
    assert_eq!(doubtful.rows("in.csv --edges matrix"), "0 0 1 2; 1 0 2 5; 2 1 0 3; 3 1 2 1; 4 2 0 4; 5 2 1 6");
    let undirected = case(example("spanning-tree.undom")).stdin("0,2,5\n3,0,1\n4,6,0\n");
    undirected.refuses("- --edges matrix", &["from 1 to 0 differs", "`digraph`"]);
    // A symmetric matrix with a flaw in its corner looks like a smaller one with labels.
    case(ROADS).stdin("n/a,2,5\n2,0,1\n5,1,0\n").refuses("-", &["`--edges list` or `--edges matrix`"]);
    let list = case(ROADS).stdin("1 2 3\n2 3 4\n3 4 5\n");
    assert_eq!(list.rows("-"), "0 1 2 3; 1 2 3 4; 2 3 4 5");
    list.tells("-", &["read as 3 edges", "--edges matrix"]);
}

#[test]
fn the_zeros_of_a_dense_matrix_are_edges_unless_the_user_says_not() {
    let market = "%%MatrixMarket matrix array integer symmetric\n3 3\n0\n4\n0\n0\n5\n0\n";
    for (name, text) in [("dense.mtx", market), ("dense.csv", "0,4,0\n4,0,5\n0,5,0\n")] {
        let tree = case(example("spanning-tree.undom")).file(name, text);
        assert_eq!(tree.cost(name), 4.0);
        tree.tells(name, &["the zeros of", "`--no-edge 0`"]);
        assert_eq!(tree.cost(&format!("{name} --no-edge 0")), 9.0);
        let unweighted = case(ROADS.replace("digraph(length: real)", "graph()")).file(name, text);
        assert_eq!(unweighted.cost(name), 2.0);
    }
}

#[test]
fn a_huge_weight_is_named_with_the_way_to_say_no_edge() {
    let roads = |weight| format!("from,to,length\nS,a,1\na,T,{weight}\nS,b,3\nb,T,5\n");
    for weight in ["9223372036854775807", "18446744073709551615", "1e30", "inf", "NA", "-1", "-", "2147483647"] {
        let case = case(example("shortest-path.undom")).file("no-road.csv", roads(weight));
        // It is an error if the search adds the weight to anything, and otherwise a note.
        let output = case.run("solve", "no-road.csv source=S target=T");
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(said.contains(&format!("`--no-edge {weight}`")), "{said}");
        assert_eq!(case.cost(&format!("no-road.csv source=S target=T --no-edge {weight}")), 8.0);
    }
}

#[test]
fn an_edge_that_is_left_out_leaves_its_nodes() {
    for text in ["a,b,1\nb,c,99.0\n", "p sp 3 2\na 1 2 1\na 2 3 99\n", r#"[["a", "b", 1], ["b", "c", "99"]]"#] {
        let case = case(example("spanning-tree.undom")).stdin(text);
        assert_eq!(case.solve("- --no-edge 99")["status"], "infeasible", "{text}");
        case.tells("- --no-edge 99", &["left 1 out of the edges of `roads`"]);
    }
}

//! TSPLIB files.

use serde_json::json;

use crate::{ROADS, case, example};

fn explicit(format: &str, weights: &str) -> String {
    format!(
        "NAME: four\nDIMENSION : 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {format}\nEDGE_WEIGHT_SECTION\n{weights}\nEOF\n"
    )
}

#[test]
fn every_layout_gives_the_same_weights() {
    let (upper, lower) = ("1 2 3\n4 5\n6", "1 2 4 3 5 6");
    let (upper_diagonal, lower_diagonal) = ("0 1 2 3 0 4 5 0 6 0", "0 1 0 2 4 0 3 5 6 0");
    for (format, weights) in [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", upper),
        ("LOWER_COL", upper),
        ("LOWER_ROW", lower),
        ("UPPER_COL", lower),
        ("UPPER_DIAG_ROW", upper_diagonal),
        ("LOWER_DIAG_COL", upper_diagonal),
        ("LOWER_DIAG_ROW", lower_diagonal),
        ("UPPER_DIAG_COL", lower_diagonal),
    ] {
        let case = case(ROADS.replace("digraph", "graph")).stdin(explicit(format, weights));
        assert_eq!(case.rows("-"), "0 1 2 1; 1 1 3 2; 2 1 4 3; 3 2 3 4; 4 2 4 5; 5 3 4 6", "{format}");
    }
}

#[test]
fn every_metric_rounds_as_it_is_defined() {
    for (metric, point, distance) in [
        ("EUC_2D", "3 4.2", 5),
        ("CEIL_2D", "3 4.2", 6),
        ("FLOOR_2D", "3 4.9", 5),
        ("FLOOR_3D", "2 3 6.9", 7),
        ("MAN_2D", "3.3 -4.3", 8),
        ("MAX_2D", "3 4.5", 5),
        ("ATT", "30 40", 16),
        // A degree and a half along the equator is 166.99 km.
        ("GEO", "0.0 -1.30", 167),
        ("EUC_3D", "2 3 6.1", 7),
        ("CEIL_3D", "2 3 6.1", 8),
        ("MAN_3D", "2 3 6.1", 11),
        ("MAX_3D", "2 3 6.1", 6),
        ("XRAY1", "350 3 6", 1000),
        ("XRAY2", "350 3 6", 800),
    ] {
        let origin = " 0".repeat(point.split(' ').count());
        let text = format!("DIMENSION: 2\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n2 {point}\n1{origin}\n");
        assert_eq!(case(ROADS).stdin(text).rows("-"), format!("0 1 2 {distance}; 1 2 1 {distance}"), "{metric}");
    }
}

#[test]
fn every_natural_command_line_works() {
    let case = case(example("round-trip.undom")).file("t.tsp", explicit("UPPER_ROW", "1 9 3 4 9 6"));
    for arguments in [
        "t.tsp",
        "t.tsp depot=3",
        "travel=t.tsp",
        "travel=t.tsp depot=1",
        "places=t.tsp",
        "places=t.tsp travel=t.tsp depot=t.tsp",
    ] {
        assert_eq!(case.cost(arguments), 14.0, "{arguments}");
    }
    assert!(!case.solve("depot=3 t.tsp")["solution"]["tour"].as_array().unwrap().contains(&json!(3)));
    assert!(case.solve("t.tsp")["notes"][0].as_str().unwrap().starts_with("`depot` is 1"));
}

#[test]
fn precedences_fill_a_column_of_sets() {
    let text = format!("TYPE: SOP\n{}", explicit("FULL_MATRIX", "4\n0 1 5 99\n-1 0 -1 5\n-1 5 0 1\n-1 -1 -1 0"));
    let case = case(example("sequential-ordering.undom")).file("in.sop", text);
    assert_eq!((case.rows("in.sop"), case.cost("in.sop")), ("3 [1]; 2 [1,3]; 4 [1,2,3]".into(), 15.0));
}

#[test]
fn sections_fill_columns() {
    let spec = "given stops: table(x: real, demand: nat)\ngiven capacity: nat\ngiven home: stops\n\
        find z: subset of stops - {home}\nrequire sum(s.demand for s in z) <= capacity\nmaximize size(z)";
    let text = "DIMENSION: 3\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0.5 0\n2 1 1\n3 2 2\n\
        DEMAND_SECTION\n1 4\n2 0\n3 6\nDEPOT_SECTION\n2\n-1\n";
    assert_eq!(case(spec).file("in.vrp", text).rows("in.vrp"), "1 0.5 4");
}

#[test]
fn edge_lists_fill_a_graph() {
    for (format, edges) in [("EDGE_LIST", "1 2\n1 3\n-1"), ("ADJ_LIST", "1 2 3 -1\n-1")] {
        let text = format!("DIMENSION: 3\nEDGE_DATA_FORMAT: {format}\nEDGE_DATA_SECTION\n{edges}\n");
        let case = case(ROADS.replace("digraph(length: real)", "graph()")).file("in.hcp", text);
        assert_eq!(case.rows("in.hcp"), "0 1 2; 1 1 3");
    }
}

#[test]
fn a_wrong_file_is_refused_with_its_place() {
    let whole = explicit("UPPER_ROW", "1 2 3 4 5 6");
    for (text, parts) in [
        (whole.replace(" 6", ""), ["in.tsp:5:1", "expected 6 weights for 4 nodes, found 5"]),
        (whole.replace(" 6", " 6.5"), ["in.tsp:6:11", "found `6.5`"]),
        (whole.replace(": 4", ": 1000000000000"), ["in.tsp:2:13", "at most 1073741824 nodes"]),
        (whole.replace(": 4", ": 1000000000"), ["in.tsp:5:1", "found 6"]),
        (whole.replace("EXPLICIT", "SPECIAL"), ["in.tsp:3:19", "found `SPECIAL`"]),
        (whole.replace("EXPLICIT", "GEO"), ["in.tsp:3:1", "`NODE_COORD_SECTION`, which is missing"]),
    ] {
        case(example("round-trip.undom")).file("in.tsp", text).refuses("in.tsp", &parts);
    }
    let one_way = explicit("FULL_MATRIX", "0 1 2 3 7 0 4 5 2 4 0 6 3 5 6 0");
    case(ROADS.replace("digraph", "graph")).stdin(one_way).refuses("-", &["from 1 to 2 differs", "`digraph`"]);
}

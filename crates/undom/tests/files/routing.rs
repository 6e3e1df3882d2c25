//! What routing problems have beside their distances: VRPLIB's fields, Solomon's files, and tours.

use crate::{case, example};

const VRP: &str = "NAME: c\nTYPE: CVRP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 10\nDISTANCE: 200\n\
    SERVICE_TIME: 10\nVEHICLES: 2\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nDEMAND_SECTION\n1 0\n2 5\n3 5\n\
    DEPOT_SECTION\n2\n3\n-1\nEOF\n";
const FLEET: &str = "given places: table(demand: nat)\ngiven travel: nat[places, places]\ngiven depot: places\n\
    given vehicles: nat = 99\ngiven service_time: nat = 0\nfind t: permutation of places - {depot}\n\
    minimize vehicles + 1000 * service_time";
const TRIANGLE: &str = "DIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\nEOF\n";

fn solomon() -> String {
    let customer = |n: u32| format!("{n:5} {:7} {:9} {n:9} {:9} {:9} {:9}\n", 10 + n, 20 - n, 100 * n, 100 * n + 50, 5);
    let header = "CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE TIME";
    format!("TOY\n\nVEHICLE\nNUMBER     CAPACITY\n  2         50\n\nCUSTOMER\n{header}\n \n")
        + &(0..12).map(customer).collect::<String>()
}

#[test]
fn a_keyword_fills_the_given_of_its_name_or_else_is_told_of() {
    let case = case(FLEET).file("cmt.vrp", VRP);
    assert_eq!(case.cost("cmt.vrp"), 10002.0);
    case.tells(
        "cmt.vrp",
        &["`depot` is 2, the first of the depots of cmt.vrp: 2, 3", "not used: capacity, distance\n"],
    );
    assert_eq!(case.cost("vehicles=5 cmt.vrp"), 10005.0);
    case.tells("vehicles=5 cmt.vrp depot=1", &["not used: capacity, distance, vehicles, depots\n"]);
}

#[test]
fn a_keyword_does_not_fill_a_given_of_another_shape() {
    let case = case(example("round-trip.undom").replace("travel", "distance")).file("in.vrp", VRP);
    assert_eq!(case.cost("in.vrp"), 20.0);
}

#[test]
fn any_section_is_a_field() {
    let sections = "PRIZE_SECTION\n1 0\n2 10\n3 20\nCAPACITY_SECTION\n1 100\n2 200\nBACKHAUL_SECTION\n3 -1\n\
        PICKUP_AND_DELIVERY_SECTION\n1 0 0 9 0 0 0\n2 5 1 9 2 0 3\n3 5 1 9 2 2 0\nGROUP_SECTION\n1 2 3\n2 1\nEOF";
    let text = VRP.replace("CAPACITY: 10\n", "").replace("EOF", sections);
    let spec = "given places: table(prize: nat, pickup: nat, due_date: nat)\ngiven vehicles: table(capacity: nat)\n\
        given depots, backhaul: set of places\nfind z: subset of depots - backhaul\n\
        maximize sum(p.prize for p in z) + sum(v.capacity for v in vehicles)";
    let case = case(spec).file("in.vrp", text);
    assert_eq!((case.cost("in.vrp"), case.rows("in.vrp")), (310.0, "2 10 0 9".into()));
    case.tells("in.vrp", &["not used: distance, service_time, group, demand, ready, service, delivery\n"]);
}

#[test]
fn fixed_edges_are_told_of_under_either_keyword() {
    for keyword in ["FIXED_EDGES :", "FIXED_EDGES_SECTION"] {
        let text = format!(
            "DIMENSION : 3\nEDGE_DATA_FORMAT : EDGE_LIST\n\
            EDGE_DATA_SECTION\n1 2\n2 3\n3 1\n-1\n{keyword}\n1 2\n-1\nEOF\n"
        );
        let case = case(example("spanning-tree.undom")).file("fixed.hcp", text);
        assert_eq!(case.cost("fixed.hcp --column roads.length=1"), 2.0);
        case.tells("fixed.hcp --column roads.length=1", &["not used: fixed_edges"]);
    }
}

#[test]
fn solomons_columns_are_not_shifted() {
    let spec = "given places: table(demand: nat)\nfind s: subset of places\nmaximize sum(p.demand for p in s)";
    // The last has no vehicles, and is a table like any other.
    for text in [
        solomon(),
        solomon().replace("SERVICE TIME", "SERVICE   TIME"),
        solomon().split_once("CUSTOMER").unwrap().1.into(),
    ] {
        let case = case(spec).file("solomon.txt", text);
        for arguments in ["places=solomon.txt", "solomon.txt", "solomon.txt --column places.demand=#4"] {
            assert_eq!(case.cost(arguments), 66.0, "{arguments}");
        }
    }
    case(spec).stdin(solomon()).tells("-", &["not used: vehicles, capacity, ready, due, service"]);
    case(spec)
        .file("in.txt", solomon() + "12 1 1 1 1 1\n")
        .refuses("in.txt", &["in.txt:22:1", "a customer and 6 numbers"]);
}

#[test]
fn solomons_files_have_a_fleet_a_depot_and_distances() {
    let spec = "given places: table(x: nat, ready: nat, due_date: nat, service_time: nat)\n\
        given travel: real[places, places]\n\
        given depot: places\ngiven vehicles, capacity: nat\nfind z: subset of places\nrequire size(z) == 1\n\
        maximize sum(travel[depot, p] for p in z) + 1000 * vehicles * capacity";
    let exact = case(spec).file("in.txt", solomon());
    assert_eq!((exact.cost("in.txt"), exact.rows("in.txt")), (242f64.sqrt() + 100_000.0, "11 21 1100 1150 5".into()));
    case(spec.replace("real[", "nat[")).stdin(solomon()).refuses("-", &["found `1.414", "declare it as `real`"]);
}

#[test]
fn a_tour_is_a_solution() {
    let tour = |nodes| format!("NAME : toy\nTYPE : TOUR\nDIMENSION : 3\nTOUR_SECTION\n{nodes}\n-1\nEOF\n");
    let toy = case(example("round-trip.undom")).file("toy.tsp", TRIANGLE).file("toy.tour", tour("1\n2\n3"));
    assert_eq!(toy.json("check", "toy.tsp --solution toy.tour")["cost"], 12);
    assert_eq!(toy.cost("toy.tsp --initial toy.tour"), 12.0);
    toy.refuses("toy.tour", &["toy.tour:4:1", "--solution"]);
    // The matrix is not symmetric, and its rows count from 0.
    for (nodes, cost) in [("1 2 3", 7), ("3 1 2", 7), ("2 3 1 2", 7), ("2 1 3", 27)] {
        let case = case(example("round-trip.undom")).file("km.csv", "0,1,9\n9,0,2\n4,9,0\n").file("t.txt", tour(nodes));
        assert_eq!(case.json("check", "km.csv depot=0 --solution t.txt")["cost"], cost, "{nodes}");
    }
    for (nodes, part) in [("1 2 4", "a node from 1 to 3"), ("1 2 3 -1 3 2 1", "a second tour"), ("1 2", "not feasible")]
    {
        let case = case(example("round-trip.undom")).file("toy.tsp", TRIANGLE).file("t.tour", tour(nodes));
        case.refuses("toy.tsp --initial t.tour", &["t.tour", part]);
    }
}

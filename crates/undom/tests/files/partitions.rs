//! Partitions, several results and ranked costs in files: written, read back, and as CVRPLIB's routes.

use serde_json::json;

use crate::{Case, case, example};

const ROUTES: &str = "given places: table(demand: nat)\ngiven travel: nat[places, places]\ngiven depot: places\n\
    given capacity: nat\nfind routes: partition of places - {depot} into sequences\n\
    for r in routes fold x in r from at = depot, length = 0 { at' = x; length' = length + travel[at, x] }\n\
    require all(sum(p.demand for p in r) <= capacity for r in routes)\n\
    minimize sum(length[r] + travel[at[r], depot] for r in routes)";
const VRP: &str = "NAME : line\nTYPE : CVRP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 10\n\
    NODE_COORD_SECTION\n1 0 0\n2 1 0\n3 10 0\n4 11 0\nDEMAND_SECTION\n1 0\n2 5\n3 5\n4 5\nDEPOT_SECTION\n1\n-1\nEOF\n";

impl Case {
    #[track_caller]
    fn rejects(&self, solution: &str, parts: &[&str]) {
        std::fs::write(self.path("bad.sol"), solution).unwrap();
        self.refuses("line.vrp --initial bad.sol", parts);
    }
}

#[test]
fn routes_are_checked_and_started_from() {
    let case = case(ROUTES).file("line.vrp", VRP).file("poor.sol", "Route #1: 3 1\r\nRoute #2: 2 \r\n\r\nCost 42\r\n");
    assert_eq!(case.json("check", "line.vrp --solution poor.sol")["cost"], 42);
    assert_eq!(case.cost("line.vrp --initial poor.sol"), 24.0);
    case.rejects("Route #1: 1 2\nRoute #2: 2 3\n", &["bad.sol:2:11", "in no part yet"]);
    case.rejects("Route #1: 1 4\n", &["bad.sol:1:13", "a customer from 1 to 3"]);
    case.rejects("Route #1: 1 2\n3\n", &["bad.sol:2:1", "Route #1"]);
    case.rejects("Route #1: 1 2\n", &["is in no part", "not feasible"]);
    case.rejects("Route #1: 1 2 3\n", &["spec.undom:7", "not feasible"]);
    case.refuses("poor.sol", &["holds routes, and no problem"]);
}

#[test]
fn what_is_written_is_read_back() {
    let several = "given xs: table(w: nat)\nfind taken: subset of xs\nfind z: partition of taken into sequences by 1..=2\n\
        find on: map from xs to bool\nrequire all(size(r) == 1 for r in z) and all(on[x] != (x in taken) for x in xs)\n\
        maximize sum(x.w for x in taken) then minimize sum(x.w for x in z[1])";
    let data = r#"{"xs": [{"id": "a", "w": 1}, {"id": "=b", "w": 3}, {"id": "c", "w": 2}]}"#;
    let own = case(several).file("data.json", data);
    let answer = own.solve("data.json");
    let solution =
        json!({"taken": ["=b", "c"], "z": {"1": ["c"], "2": ["=b"]}, "on": {"a": true, "=b": false, "c": false}});
    assert_eq!((&answer["solution"], &answer["cost"], &answer["costs"]), (&solution, &json!(5), &json!([5, 2])));
    assert_eq!(own.json("check", &format!("data.json --solution {}", written(&own, "csv")))["costs"], json!([5, 2]));

    for name in ["fleet", "bins", "machines"] {
        let own = case(example(&format!("{name}.undom"))).file("data.json", example(&format!("{name}.json")));
        for ending in ["csv", "json"] {
            let verdict = own.json("check", &format!("data.json --solution {}", written(&own, ending)));
            assert_eq!(verdict["cost"], own.solve("data.json")["cost"], "{name}.{ending}");
        }
    }
}

fn written(case: &Case, ending: &str) -> String {
    case.solve(&format!("data.json --output out.{ending}"));
    format!("out.{ending}")
}

/// Four rows have 15 partitions into sets, and 73 into sequences.
#[test]
fn no_partition_is_listed_twice() {
    for (kind, count) in [("sets", 15), ("sequences", 73), ("sets by 0..2", 16), ("sequences by 0..2", 120)] {
        let answer = case(format!("find z: partition of 0..4 into {kind}\nminimize size(z)")).solve("--solutions 200");
        let mut all: Vec<_> =
            answer["solutions"].as_array().unwrap().iter().map(|own| own["solution"].to_string()).collect();
        all.sort();
        assert!(all.len() == count && all.windows(2).all(|pair| pair[0] != pair[1]), "{kind}: {all:?}");
    }
}

#[test]
fn the_best_few_go_by_every_cost() {
    for first in ["sum(i // 2 for i in z)", "max(i // 2 for i in z)"] {
        let spec = format!("find z: subset of 0..6\nrequire size(z) == 1\nminimize {first} then maximize sum(z)");
        let answer = case(spec).solve("--solutions 5");
        let costs: Vec<_> = answer["solutions"].as_array().unwrap().iter().map(|own| own["costs"].clone()).collect();
        assert_eq!(
            (&answer["status"], json!(costs)),
            (&json!("optimal"), json!([[0, 1], [0, 0], [1, 3], [1, 2], [2, 5]]))
        );
    }
}

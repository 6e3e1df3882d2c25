//! Columns, their values, and which file fills which `given`.

use crate::{ITEMS, case};

#[test]
fn json_has_several_forms_for_a_table() {
    for json in [
        r#"{"items": [{"value": 1, "weight": 2}, {"Weight": 4, "x": {"a": ["]}\\"]}, "VALUE": 3}]}"#,
        r#"[{"value": 1, "weight": 2}, {"value": 3, "weight": 4}]"#,
        r#"{"items": [[1, 2], [3, 4]]}"#,
        r#"{"value": [1, 3], "weight": [2, 4]}"#,
    ] {
        let case = case(ITEMS).file("in.json", json).stdin(json);
        for arguments in ["in.json", "items=in.json", "-"] {
            assert_eq!(case.rows(arguments), "0 1 2; 1 3 4", "{json}");
        }
    }
}

#[test]
fn a_column_can_be_named_placed_or_constant() {
    let case = case(ITEMS).file("in.csv", "name,profit,2024\na,5,7\n");
    case.refuses("in.csv", &["in.csv:1:1", "no column `value`", "name, profit, 2024", "--column items.value="]);
    assert_eq!(case.rows("in.csv --column items.value=profit --column items.weight=2024"), "0 5 7");
    let all = "in.csv --column items.id=name --column items.value=Profit --column items.weight=0.5";
    assert_eq!(case.rows(all), "a 5 0.5");
    assert_eq!(case.rows("in.csv --column items.value=profit --column items.weight=#2"), "0 5 5");
    case.refuses("in.csv --column items.wieght=x", &["`items.wieght`", "did you mean `items.weight`"]);
    case.refuses("in.csv --column items.value=-1", &["the command line", "from 0 up, found `-1`"]);
}

#[test]
fn a_table_may_have_many_columns() {
    let spec = "given t: table(a: nat, b: nat, c: nat, d: nat, e: nat, f: nat)\nfind z: subset of t\nmaximize size(z)";
    assert_eq!(case(spec).stdin("f,e,d,c,b,a,id\n6,5,4,3,2,1,x\n").rows("-"), "x 1 2 3 4 5 6");
}

#[test]
fn two_columns_of_one_name_are_refused() {
    let case = case(ITEMS).file("in.csv", "value,weight,weight\n1,2,3\n");
    case.refuses("in.csv", &["two columns could be `weight`", "items.weight=#2"]);
    assert_eq!(case.rows("in.csv --column items.weight=#3"), "0 1 3");
}

#[test]
fn columns_without_a_header_are_taken_in_order_and_that_is_told() {
    let case = case(ITEMS).file("two.csv", "1,2\n3,4\n").file("three.csv", "9,1,2\n");
    assert_eq!(case.rows("two.csv"), "0 1 2; 1 3 4");
    assert!(case.solve("two.csv")["notes"][0].as_str().unwrap().ends_with("value, weight"));
    case.refuses("three.csv", &["no header, and 3 columns"]);
    assert_eq!(case.rows("three.csv --column items.id=#1"), "9 1 2");
}

#[test]
fn a_bad_value_is_shown_with_its_place_and_what_was_expected() {
    for (row, parts) in [
        ("1,NaN", ["in.csv:3:3", "a finite number, found `NaN`"]),
        ("1,inf", ["in.csv:3:3", "a finite number, found `inf`"]),
        ("1,1e999", ["in.csv:3:3", "a finite number"]),
        ("1,1e-999", ["in.csv:3:3", "found `1e-999`"]),
        ("1,NA", ["in.csv:3:3", "a number, found `NA`"]),
        ("-1,1", ["in.csv:3:1", "declare it as `int`"]),
        ("1.5,1", ["in.csv:3:1", "declare it as `real`"]),
        ("9223372036854775808,1", ["in.csv:3:1", "64 bits"]),
    ] {
        case(ITEMS).file("in.csv", format!("value,weight\n1,1\n{row}\n")).refuses("in.csv", &parts);
    }
    let json = "[\n{\"value\": 1, \"weight\": NaN}]";
    case(ITEMS).file("in.json", json).refuses("in.json", &["in.json:2:24", "a finite number, found `NaN`"]);
}

#[test]
fn columns_may_hold_sets_texts_and_truth() {
    let spec =
        "given jobs: table(needs: set of jobs, kind: text, urgent: bool)\nfind z: subset of jobs\nmaximize size(z)";
    let csv = "id,needs,kind,urgent\n1,2 3,NA,TRUE\n2,\"[3]\",007,no\n3,,,0\n4,1..2,x,1\n";
    assert_eq!(
        case(spec).file("in.csv", csv).rows("in.csv"),
        "1 [2,3] NA true; 2 [3] 007 false; 3 []  false; 4 [1,2] x true"
    );
}

#[test]
fn a_bare_file_fills_the_one_given_that_it_suits() {
    let spec = "given a, b: table(x: nat)\nfind z: subset of a\nmaximize size(z)";
    let case = case(spec).file("a.csv", "x\n1\n").file("b.csv", "x\n2\n").file("c.csv", "x\n3\n");
    assert_eq!(case.rows("b.csv a.csv"), "0 1");
    assert_eq!(case.rows("c.csv b.csv"), "0 3");
    assert_eq!(case.rows("a.csv b.csv a=c.csv"), "0 3");
    case.refuses("c.csv", &["c.csv could be `a` or `b`"]);
    case.refuses("a.csv b.csv c.csv", &["suits c.csv", "NAME=c.csv"]);
    case.refuses("a.csv b=none.csv", &["cannot read none.csv"]);
}

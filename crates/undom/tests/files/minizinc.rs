//! MiniZinc data.

use crate::{ITEMS, SUM, case, example};

#[test]
fn arrays_are_the_columns_of_a_table() {
    let text = "% items\nn = 2; /* a\n; b */ Value = [1, 3,];\nsize = array1d(1..n, [2.5, 4e0]); name = \"50% /* off\"";
    let case = case(ITEMS).file("in.dzn", text);
    case.refuses("in.dzn", &["no data for `items.weight`", "n, Value, size, name"]);
    for arguments in ["in.dzn", "items=in.dzn", "in.dzn --column items=n"] {
        assert_eq!(case.rows(&format!("{arguments} --column items.weight=size")), "1 1 2.5; 2 3 4");
    }
    assert_eq!(case.rows("in.dzn --column items.weight=1"), "1 1 1; 2 3 1");
}

#[test]
fn sets_enums_and_texts_are_read() {
    let spec =
        "given jobs: table(needs: set of jobs, days: set of nat, note: text)\nfind z: subset of jobs\nmaximize size(z)";
    let text = "JOBS = {cut, sew}; needs = [{}, {cut}]; days = [2 .. 4, {1, % or\n 5}]; note = [\"a, b\", \"\\\"\"];";
    assert_eq!(case(spec).stdin(text).rows("-"), "cut [] [2,3,4] a, b; sew [\"cut\"] [1,5] \"");
}

#[test]
fn a_matrix_gives_its_table_rows() {
    for matrix in [
        "[| 0,1,9 | 9,0,2, | 4,9,0 |]",
        "array2d(1..n, 1..3, [0,1,9, 9,0,2, 4,9,0])",
        "array2d(CITY, CITY, [0,1,9, 9,0,2, 4,9,0])",
    ] {
        let case = case(example("round-trip.undom")).file("in.dzn", format!("dist = {matrix}; n = 3; depot = 3;"));
        assert_eq!(case.rows("in.dzn --column travel=dist"), "1; 2");
        assert_eq!(case.cost("travel=in.dzn depot=1"), 7.0);
    }
}

#[test]
fn numbers_may_be_in_other_bases() {
    assert_eq!(case(SUM).file("hex.dzn", "w = [0x10, 0o7];").cost("hex.dzn"), 23.0);
    let case = case("given t: table(w: int, s: set of nat, n: text)\nfind z: subset of t\nmaximize size(z)");
    assert_eq!(case.stdin("w = [-0xfF]; s = [0b1..0x3]; n = [\"0x1\"];").rows("-"), "1 -255 [1,2,3] 0x1");
}

#[test]
fn a_value_of_another_kind_matters_only_if_it_is_needed() {
    for value in ["(a: 1, b: 2)", "[(1, \"a;\"), (2, <>)]", "2 * n", "[i | i in 1..3 where i = 2]", "A ++ {b}"] {
        let case = case(SUM).file("record.dzn", format!("r = {value};\nw = [4,5];\ns = {value}"));
        assert_eq!(case.cost("record.dzn"), 9.0, "{value}");
        case.tells("record.dzn", &["`r` cannot be read at record.dzn:1:"]);
        case.refuses("record.dzn --column items.w=r", &["--> record.dzn:1:"]);
    }
    case(SUM).file("in.dzn", "n = 2\nw = [4, 5];").refuses("in.dzn", &["--> in.dzn:2:1", "expected `;`"]);
}

#[test]
fn a_wrong_file_is_refused_with_its_place() {
    for (text, parts) in [
        ("value = [1, 2];\nweight = [1];", ["in.dzn:2:1", "expected 2 values, one for each of `items`, found 1"]),
        ("value = [1, -2];\nweight = [1, 2];", ["in.dzn:1:13", "found `-2`"]),
        ("value = [1, 2", ["in.dzn:1:14", "expected `]`, found nothing"]),
        ("n = 2 * 3;", ["in.dzn:1:7", "expressions are not evaluated"]),
        ("m = [| 1, 2 |\n 3 |];", ["in.dzn:2:2", "expected 2 values as in the first row"]),
        ("m = array1d(1..1000000000000, []);", ["in.dzn:1:13", "at most 1073741824 rows"]),
        ("value = 1; weight = [1];", ["in.dzn:1:1", "expected a list, found a single value"]),
    ] {
        case(ITEMS).file("in.dzn", text).refuses("in.dzn", &parts);
    }
    let spec = "given s: set of nat\ngiven t: table()\nfind z: subset of t";
    case(spec).file("in.dzn", "t = 1; s = 1..1000000000000;").refuses("in.dzn", &["a range of at most"]);
}

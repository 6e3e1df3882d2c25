//! No row is lost and no column is shifted: comments, headers that do not fit, and lines of counts.

use crate::{ITEMS, ROADS, SUM, case, example};

#[test]
fn a_cell_in_quotes_is_never_a_comment() {
    for name in ["% cotton", "# 5 screw", "## x", "%%", "#", "// path"] {
        for delimiter in [",", ";", "\t", "|", " "] {
            let row = |name: &str, w: &str| format!("{name}{delimiter}{w}\n");
            let (header, quoted, others) =
                (row("id", "w"), row(&format!("\"{name}\""), "10"), row("b", "3") + &row("c", "1"));
            for text in [[&*header, &quoted, &others], [&header, &others, &quoted], ["", &quoted, &others]] {
                let answer = case(SUM).stdin(text.concat()).solve("items=-");
                assert_eq!((answer["cost"].as_i64(), answer.get("notes")), (Some(14), None), "{text:?}");
            }
        }
    }
    assert_eq!(case(SUM).file("percent.csv", "id,w\nb,3\n\"% cotton\",10\nc,1\n").cost("items=percent.csv"), 14.0);
}

#[test]
fn quotes_are_seen_anywhere_in_a_long_file() {
    let rows: String = (0..20_000).map(|number| format!("\"# {number}\",1\n\n# a comment\n")).collect();
    assert_eq!(case(SUM).file("in.csv", format!("id,w\n{rows}")).cost("in.csv"), 20_000.0);
}

#[test]
fn a_comment_with_the_shape_of_a_row_is_told_of() {
    for (text, cost, outcome) in [
        ("id,w\nb,3\n% cotton,10\nc,1\n", 14.0, "read as a row"),
        ("% cotton,10\nb,3\nc,1\n", 14.0, "read as a row"),
        ("id,w\nb,3\n# old,10\nc,1\n", 4.0, "left out"),
        ("# old,10\nb,3\nc,1\n", 4.0, "left out"),
        ("id w\nb 3\n#old 10\nc 1\n", 4.0, "left out"),
    ] {
        let case = case(SUM).stdin(text);
        assert_eq!(case.cost("-"), cost, "{text}");
        case.tells("-", &["of standard input begins with", outcome]);
    }
    assert_eq!(case(SUM).stdin("# made by hand\nid,w\n% first, the small\nb,3\n# the end\n").notes("-"), "");
    let names = case("given t: table()\nfind z: subset of t\nmaximize size(z)").stdin("id\na\n#b\n\"#c\"\n");
    assert_eq!(names.rows("-"), "a; #c");
    names.tells("-", &["line 3"]);
}

#[test]
fn numbers_above_a_header_are_told_of() {
    case(SUM).stdin("limit,10\nid,w\na,1\n").tells("-", &["line 1 of standard input stands above the header"]);
    case(SUM).stdin("a,\nb,1\nc,2\n").tells("-", &["line 1 of standard input stands above the rows"]);
    assert_eq!(case(SUM).stdin("Stock\nid,w\na,1\n").notes("-"), "");
}

#[test]
fn names_between_spaces_may_have_spaces() {
    for text in [
        "item no.  id  unit value  value  weight\n   7      a      9          1      2\n\
        8      b      9          3      4\n",
        "\"item no.\" id value weight\n7 a 1 2\n8 \"b\" 3 4\n",
        "# item no.  id  value  weight\n7 a 1 2\n8 b 3 4\n",
        "id  made in   value  weight\na   New York  1      2\nb   Bern      3      4\n",
        "id value weight note\na 1 2 new\nb 3 4\n",
    ] {
        assert_eq!(case(ITEMS).file("in.txt", text).rows("in.txt"), "a 1 2; b 3 4", "{text}");
    }
    let case = case(ITEMS.replace("value", "unit_value")).file("in.txt", "id unit value weight\na 1 2\nb 3 4\n");
    assert_eq!(case.rows("in.txt"), "a 1 2; b 3 4");
}

#[test]
fn a_header_must_fit_its_rows() {
    let spaced = case(SUM).file("in.txt", "item no. w unit price\n1 5 100\n2 7 200\n");
    spaced.refuses("in.txt", &["in.txt:1:1", "5 names, but the rows have 3 fields", "--column items."]);
    assert_eq!(spaced.cost("in.txt --column items.w=#2"), 12.0);
    case(SUM)
        .file("in.csv", "size, cm,w,price\n1,5,100\n")
        .refuses("in.csv", &["in.csv:1:1", "4 names", "needs quotes"]);
    let short = "home town w price\nNew York 1 100\nNew Delhi 1 100\nBern 2 200\n";
    case(SUM).file("in.txt", short).refuses("in.txt", &["in.txt:4:1", "expected 4 fields, as the header has, found 3"]);
}

#[test]
fn a_line_of_counts_as_wide_as_the_rows_needs_the_option() {
    for text in ["3 10\n1 4\n1 4\n1 9\n", "10,3\n1,4\n1,4\n1,9\n"] {
        let case = case(example("knapsack.undom")).file("counted.txt", text);
        case.refuses("items=counted.txt capacity=10", &["counted.txt:1:1", "may count the 3 rows", "--header yes"]);
        assert_eq!(case.cost("items=counted.txt capacity=10 --header yes"), 2.0);
    }
    let items = case(ITEMS).stdin("2 10\n1 4\n1 9\n");
    assert_eq!(items.rows("- --header no"), "0 2 10; 1 1 4; 2 1 9");
    assert_eq!(case(ITEMS).stdin("1 2\n2 4\n3 9\n").rows("-"), "0 1 2; 1 2 4; 2 3 9");
    case(SUM).stdin("2\n5\n7\n").refuses("-", &["may count the 2 rows"]);
    case(ROADS).stdin("4 3\n1 2\n2 3\n3 4\n").refuses("- --column roads.length=1", &["may count the 3 rows"]);
    case(ROADS).stdin("4 4 3\n1 2 5\n2 3 5\n3 4 5\n").refuses("-", &["may count the 3 rows"]);
}

#[test]
fn other_lines_of_counts_are_left_out_and_told_of() {
    for counts in ["2", "2\n10", "10 2 0", "2 10 0 0 0"] {
        let case = case(ITEMS).stdin(format!("{counts}\n1 4\n5 9\n"));
        assert_eq!(case.rows("-"), "0 1 4; 1 5 9", "{counts}");
        case.tells("-", &["line 1 of standard input", "a line of counts"]);
    }
    assert_eq!(case(ROADS).stdin("3 2\n1 2 5\n2 3 6\n").rows("-"), "0 1 2 5; 1 2 3 6");
    case(ITEMS).file("in.txt", "3\n1 4\n5 9\n").refuses("in.txt", &["in.txt:1:1", "the number of rows, which is 2"]);
}

#[test]
fn an_array_may_have_its_size_above_it() {
    for counts in ["3", "3 3"] {
        let case = case(example("round-trip.undom")).stdin(format!("{counts}\n0 1 9\n9 0 2\n4 9 0\n"));
        assert_eq!(case.cost("travel=- depot=0"), 7.0);
        case.tells("travel=- depot=0", &["a line of counts"]);
    }
    let list = "given days: table()\ngiven load: nat[days]\nfind z: subset of days\nmaximize sum(load[d] for d in z)";
    assert_eq!(case(list).stdin("3\n4 7 5\n").cost("load=-"), 16.0);
    case(list).stdin("3\n4\n7\n5\n").refuses("load=-", &["may count the 3 rows"]);
    assert_eq!(case(list).stdin("3\n4\n7\n5\n").cost("load=- --header yes"), 16.0);
}

#[test]
fn a_first_row_with_empty_cells_is_no_header() {
    let case = case(example("shortest-path.undom")).file("short-rows.csv", "Red,Ash,,\nRed,Elm,,\nRed,Ash,Elm,3\n");
    let line = "roads=short-rows.csv source=Ash target=Elm \
        --column roads.from=#2 --column roads.to=#3 --column roads.length=#4";
    for line in [line, &format!("{line} --header no")] {
        case.refuses(line, &["short-rows.csv:1:", "these cells of line 1 are empty: #3 for `to`, #4 for `length`"]);
    }
}

#[test]
fn a_header_that_no_name_confirms_is_told_of() {
    case(SUM).stdin("a,NA\nb,2\n").tells("- --column items.w=#2", &["line 1 of standard input was taken for a header"]);
}

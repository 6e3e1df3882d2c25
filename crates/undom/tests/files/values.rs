//! One value in several spellings: Unicode forms, clock times, and numbers in quotes.

use serde_json::json;

use crate::{ITEMS, case, example};

const COMPOSED: &str = "Z\u{FC}rich";
const DECOMPOSED: &str = "Zu\u{308}rich";
const FORMS: [(&str, &str); 2] = [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)];

#[test]
fn a_name_is_one_node_in_all_its_forms_and_is_shown_as_first_met() {
    for (one, other) in FORMS {
        let csv = format!("from,to,length\nBern,{one},1\n{other},Chur,1\nBern,Chur,9\n");
        let json = json!([["Bern", one, 1], [other, "Chur", 1], ["Bern", "Chur", 9]]).to_string();
        for text in [csv, json.replace('\u{308}', "\\u0308")] {
            let case = case(example("shortest-path.undom")).stdin(text);
            let answer = case.solve("- source=Bern target=Chur");
            assert_eq!((&answer["cost"], &answer["nodes"]), (&json!(2), &json!(["Bern", one, "Chur"])));
            assert_eq!(case.cost(&format!("- source=Bern target={other}")), 1.0);
        }
    }
}

#[test]
fn the_specs_words_and_texts_match_in_any_form() {
    for (one, other) in FORMS {
        let spec = format!(
            "given t: table({one}: nat, town: text)\ngiven {one}_extra: nat\nfind z: subset of t\n\
            require all(r.town == \"{one}\" and r.town == \"{other}\" and r.town != \"Bern\" for r in z)\n\
            maximize sum(r.{other} for r in z) + {other}_extra"
        );
        let case = case(spec).stdin(format!("{other},town\n1,{one}\n2,{other}\n4,Bern\n"));
        assert_eq!(case.cost(&format!("- {other}_extra=10")), 13.0);
        assert_eq!(case.cost(&format!("- {other}_extra=10 --column t.{other}=5")), 20.0);
    }
}

#[test]
fn a_solution_may_have_another_form_of_an_id() {
    for (one, other) in FORMS {
        let case = case(ITEMS).file("in.csv", format!("id,value,weight\n{one},1,1\n"));
        let case = case.file("z.csv", format!("id\n{other}\n")).file("z.json", json!([other]).to_string());
        for solution in ["z.csv", "z.json"] {
            assert_eq!(case.json("check", &format!("in.csv --solution {solution}"))["cost"], 1);
        }
    }
}

#[test]
fn two_forms_of_an_id_are_not_two_rows() {
    let case = case(ITEMS).file("in.csv", format!("id,value,weight\n{COMPOSED},1,1\n{DECOMPOSED},1,1\n"));
    case.refuses("in.csv", &["in.csv:3:1", "different Unicode forms"]);
}

#[test]
fn clock_times_are_seconds() {
    let spec = "given stops: table(arrival_time: nat)\nfind z: subset of stops\nmaximize size(z)";
    let stops = case(spec).file("stop_times.txt", "trip_id,arrival_time,stop_id\nt1,07:30:00,a\nt1,25:05:00,b\n");
    assert_eq!(stops.rows("stop_times.txt"), "0 27000; 1 90300");
    stops.tells("stop_times.txt", &["`arrival_time` were read as seconds"]);
    let times = "value,weight\n7:30,0:00:01.5\n12:05 AM,12:05pm\n1:00 PM,60\n";
    assert_eq!(case(ITEMS).stdin(times).rows("-"), "0 27000 1.5; 1 300 43500; 2 46800 60");
    assert_eq!(case(ITEMS).stdin(r#"[["0:01", "0:02:00"]]"#).rows("-"), "0 60 120");
    assert_eq!(case(ITEMS).stdin("0:01,0:02\n").rows("-"), "0 60 120");
    for time in ["7:60", "7:3", "-7:30", "13:00 PM", "1:2:3:4", "0:00:01.5"] {
        case(ITEMS).stdin(format!("value,weight\n{time},1\n")).refuses("-", &[&format!("found `{time}`")]);
    }
}

#[test]
fn a_list_of_clock_times_keeps_its_first() {
    let spec =
        "given t: table()\ngiven at: nat[t]\ngiven end: nat\nfind z: subset of t\nmaximize end + sum(at[r] for r in z)";
    for at in ["at=-", "at=0:01,0:02"] {
        assert_eq!(case(spec).stdin("0:01\n0:02\n").cost(&format!("{at} end=1:00")), 3780.0);
    }
}

#[test]
fn json_may_have_its_numbers_in_quotes() {
    let json =
        r#"[{"value": "3", "weight": "2.5"}, {"value": " 4.0", "weight": "1e-1"}, {"value": 5, "weight": 1.234}]"#;
    assert_eq!(case(ITEMS).stdin(json).rows("-"), "0 3 2.5; 1 4 0.1; 2 5 1.234");
    let doubtful = case(ITEMS).stdin(r#"[[1, "1,250"], [1, 1.234]]"#);
    doubtful.refuses("-", &["`1,250` could be a fraction"]);
    assert_eq!(doubtful.rows("- --decimal comma"), "0 1 1.25; 1 1 1.234");
    for text in ["", "NaN", "three"] {
        case(ITEMS).stdin(json!([[1, text]]).to_string()).refuses("-", &["number, found", text]);
    }
}

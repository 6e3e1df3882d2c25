//! Data at the limits of what emitted programs do quickly: huge numbers, wide sets, and odd JSON.

use std::time::Duration;

use fastrand::Rng;
use serde_json::{Value, json};

use super::Emitted;

const MODERATE: i64 = 1 << 60;

/// The programs are debug builds, so a sum that is wrongly left unchecked would panic.
pub fn huge_numbers(emitted: &Emitted) {
    let data = |changes: Value| {
        let mut data = json!({"rounds": 2, "a": 1, "b": 1, "c": 0, "p": 1, "q": 1, "parts": [{"mass": 1}]});
        changes.as_object().unwrap().iter().for_each(|(key, value)| data[key] = value.clone());
        data.to_string()
    };
    let parts = |masses: &[i64]| masses.iter().map(|mass| json!({"mass": mass})).collect::<Vec<_>>();
    for (changes, cost, gives_up) in [
        (json!({}), 2, false),
        (json!({"b": MODERATE, "c": MODERATE}), 2, false),
        (json!({"b": MODERATE + 1}), 2, true),
        (json!({"c": i64::MAX - 2}), 2, true),
        (json!({"a": MODERATE / 2}), MODERATE, false),
        (json!({"a": MODERATE, "rounds": 7}), 7 * MODERATE, true),
        (json!({"p": (1 << 30) - 2, "q": 1 << 30}), 2, false),
        (json!({"p": 1i64 << 31, "q": 1i64 << 31}), 2, true),
        (json!({"parts": parts(&[MODERATE / 6; 2])}), 2, false),
        (json!({"parts": parts(&[MODERATE / 4; 6])}), 2, true),
    ] {
        let answer = emitted.compare(&data(changes.clone()), None);
        assert_eq!(
            (answer["cost"].as_i64(), answer["notes"].is_array()),
            (Some(cost), gives_up),
            "{changes}: {answer}"
        );
    }
    for changes in [
        json!({"a": MODERATE / 2, "b": MODERATE}),
        json!({"a": MODERATE, "rounds": 8}),
        json!({"b": 2 * MODERATE}),
        json!({"p": 1i64 << 32, "q": 1i64 << 32}),
        json!({"a": MODERATE / 2, "p": 5, "q": MODERATE}),
        json!({"parts": parts(&[MODERATE / 3; 9])}),
    ] {
        emitted.refuses(&data(changes), "overflows");
    }
}

/// Two chains of needs through shuffled rows: few spaces, with sets of every width.
fn chains(size: usize, random: &mut Rng) -> Vec<Value> {
    let (mut rows, mut table) = (Vec::from_iter(0..size), vec![Value::Null; size]);
    random.shuffle(&mut rows[1..]);
    for (place, &row) in rows.iter().enumerate() {
        let needs: Vec<_> = [2, 3].iter().filter_map(|&back| Some(rows[place.checked_sub(back)?])).collect();
        table[row] = json!({"needs": needs, "fee": random.u32(1..9), "time": random.u32(1..9)});
    }
    table
}

pub fn wide_sets(loads: &Emitted, ordering: &Emitted, balancing: &Emitted) {
    let random = &mut Rng::with_seed(1);
    for size in [31, 33, 64, 65, 100, 130, 260, 400, 520, 1030, 2050] {
        let jobs = chains(size, random);
        let mut matrix =
            |rows| Value::from_iter((0..rows).map(|_| Value::from_iter((0..size).map(|_| random.u32(..9)))));
        let mut cases = Vec::new();
        cases.extend(
            (size < 600).then(|| (loads, json!({"jobs": jobs, "load": matrix(if size < 300 { 9 } else { 2 })}))),
        );
        cases.extend((size < 200).then(|| (ordering, json!({"stops": jobs, "travel": matrix(size), "start": 0}))));
        cases.extend((size > 200).then(|| (balancing, json!({"tasks": jobs, "cycle": 12}))));
        for (emitted, data) in cases {
            let answer = emitted.compare(&data.to_string(), None);
            assert!(answer["status"] == "optimal" && answer["notes"].is_null(), "{size}: {answer}");
        }
    }
}

/// Sets of scenes and of actors, each one word, or wider, or beyond what is compiled for.
pub fn two_widths(talent: &Emitted) {
    let random = &mut Rng::with_seed(1);
    for (scenes, actors) in [(7, 70), (7, 300), (7, 2050), (70, 5), (70, 130), (520, 5)] {
        let scene = |_| json!({"days": random.u32(1..5), "cast": random.choose_multiple(0..actors, actors / 2)});
        let scenes = Vec::from_iter((0..scenes).map(scene));
        let actors = Vec::from_iter((0..actors).map(|_| json!({"fee": random.u32(1..9)})));
        let limit = (scenes.len() > 7).then_some(Duration::from_millis(300));
        let answer = talent.compare(&json!({"scenes": scenes, "actors": actors}).to_string(), limit);
        assert!(answer["notes"].is_null(), "{answer}");
    }
}

pub fn odd_json(distances: &Emitted) {
    let long = "n".repeat(70_000);
    let rows = [
        r#"{"from":0,"to":1,"length":1}"#.to_owned(),
        r#"{"from": 1,"to":  2,"length":20}"#.to_owned(),
        r#"{"to":3,"from":2,"length":300}"#.to_owned(),
        r#"{"to":4,"from":3,"length":4e3,"note":{"length":[7,"}\""]}}"#.to_owned(),
        r#"{"to":5,"from":4,"length":50000,"note":"\\"}"#.to_owned(),
        "{\r\n\t\"to\" : 6 , \"fr\\u006fm\" : 5 , \"length\" : 600000 }".to_owned(),
        format!(r#"{{"from":6,"to":"{long}","length":0}}"#),
        format!(r#"{{"from":"{long}","to":7,"length":1000000000000000}}"#),
    ];
    let data = |rows: &[String]| format!("\u{FEFF} {{ \"source\" : 0 , \"roads\" : [ {} ] }}\n", rows.join(" ,"));
    let cost = 1 + 21 + 321 + 4_321 + 54_321 + 3 * 654_321 + 1_000_000_000_000_000_i64;
    assert_eq!(distances.compare(&data(&rows), None)["cost"], cost);
    // Rows that differ only in what is not read, and then rows that do not differ at all.
    let noted = |from, note| format!(r#"{{"note":{note},"from":{from},"to":{},"length":1}}"#, from + 1);
    let noted = [noted(0, "1"), noted(1, "12"), noted(2, r#"{"from":9}"#), noted(3, "1"), noted(4, "1")];
    assert_eq!(distances.compare(&data(&noted), None)["cost"], 1 + 2 + 3 + 4 + 5);
    let spelt = [r#"{"from":0,"to":"\u00fc","length":"2"}"#, r#"{"from":"u\u0308","to":1,"length":"3.0"}"#];
    assert_eq!(distances.compare(&data(&spelt.map(String::from)), None)["cost"], 2 + 5);

    for (row, complaint) in [
        (r#"{"from":1,"to":2}"#, "a row with `length`"),
        (r#"{"from":1,"to":2,"length":1,"to":3}"#, "stands twice"),
        (r#"{"from":1,"to":2,"length":[1]}"#, "from 0 up"),
        ("7", "an object"),
    ] {
        distances.refuses(&data(&[rows[0].clone(), rows[0].clone(), row.to_owned()]), complaint);
    }
    for text in ["", "[]", "{", "{,}", r#"{"source":0,}"#, r#"{"source" 0}"#, r#"{"source":0}}"#, r#"{"roads":[1}}"#] {
        distances.refuses(text, "not a JSON object: ");
    }
}

//! Data on which the last digit counts: limits that some choice meets exactly, tenths, zeros of both
//! signs, large offsets, very small and very large numbers, and whole numbers mixed with reals.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value, json};

use super::case::Case;
use crate::Spec;

/// Seconds since 1970, as clocks in real data have them.
const EPOCH: f64 = 1.7e9;
/// The names of what the other numbers add up to, and of what an offset shifts.
const LIMITS: [&str; 3] = ["due", "limit", "cap"];
const TIMES: [&str; 5] = ["due", "limit", "cap", "ready", "start"];
/// The names of what limits are usually set on.
const USES: [&str; 7] = ["time", "weight", "change", "use", "toll", "travel", "length"];
/// Counts and chances keep the values that they were drawn with.
const UNTOUCHED: [&str; 2] = ["few", "chance"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Nat,
    Int,
    Real,
}

/// A case for a spec, with some of its whole numbers made real.
pub fn case(text: &str, rng: &mut Rng) -> Case {
    let mut case = Case::new(text, rng);
    // What a family claims or assumes holds only of the data that it was written for.
    if text.contains("assume ") || text.contains("claim ") {
        return case;
    }
    let share = [0.0, 0.5, 1.0, 1.0][rng.usize(..4)];
    for (name, kind) in kinds(&case) {
        if kind != Kind::Real && rng.f64() < share {
            make_real(&mut case, &name);
        }
    }
    let kinds = kinds(&case);
    for (name, &kind) in kinds.iter().filter(|(name, _)| !LIMITS.contains(&name.as_str())) {
        redraw(&mut case.data, name, kind, rng);
    }
    let uses: Vec<_> = USES.into_iter().filter(|name| kinds.contains_key(*name)).collect();
    let used = uses.first().filter(|_| rng.u8(..4) > 0).copied().or(rng.choice(uses.iter().copied()));
    for (name, &kind) in kinds.iter().filter(|(name, _)| LIMITS.contains(&name.as_str())) {
        used.inspect(|used| meet_exactly(&mut case.data, name, kind, used, rng));
    }
    // A theory that counts up to a limit would not end.
    if rng.u8(..if kinds.contains_key("start") { 2 } else { 4 }) == 0 && text.contains("find ") {
        for (name, &kind) in kinds.iter().filter(|(name, _)| TIMES.contains(&name.as_str())) {
            change(&mut case.data, name, kind, |number| number + EPOCH);
        }
    }
    let starts = cells(&mut case.data, "start").first().and_then(|start| start.as_f64());
    if let Some(start) = starts.filter(|&start| start.abs() < EPOCH / 2.0 && text.contains("given start")) {
        for (name, &kind) in kinds.iter().filter(|(name, _)| LIMITS.contains(&name.as_str())) {
            change(&mut case.data, name, kind, |number| number + start);
        }
    }
    case
}

/// The numbers that a case is given, by the name of their column or their given.
fn kinds(case: &Case) -> BTreeMap<String, Kind> {
    let mut kinds = BTreeMap::new();
    for line in case.lines.iter().filter_map(|line| line.strip_prefix("given ")) {
        let words: Vec<_> = line.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|w| !w.is_empty()).collect();
        for pair in words.windows(2).filter(|pair| !UNTOUCHED.contains(&pair[0])) {
            let known = [("nat", Kind::Nat), ("int", Kind::Int), ("real", Kind::Real)];
            kinds.extend(known.iter().find(|(ty, _)| *ty == pair[1]).map(|&(_, kind)| (pair[0].to_owned(), kind)));
        }
    }
    kinds
}

fn make_real(case: &mut Case, name: &str) {
    let retyped = |line: &String| match line.starts_with("given ") {
        true => ["nat", "int"].iter().fold(line.clone(), |line, ty| {
            [' ', '(']
                .iter()
                .fold(line, |line, c| line.replace(&format!("{c}{name}: {ty}"), &format!("{c}{name}: real")))
        }),
        false => line.clone(),
    };
    let lines: Vec<_> = case.lines.iter().map(retyped).collect();
    if Spec::parse("case.undom", &lines.join("\n")).is_ok() {
        case.lines = lines;
    }
}

/// Every number under a key of this name.
fn cells<'a>(data: &'a mut Value, name: &str) -> Vec<&'a mut Value> {
    fn gather<'a>(value: &'a mut Value, name: &str, inside: bool, found: &mut Vec<&'a mut Value>) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| gather(item, name, inside, found)),
            Value::Object(fields) => {
                fields.iter_mut().for_each(|(key, field)| gather(field, name, inside || key == name, found));
            }
            Value::Number(_) if inside => found.push(value),
            _ => {}
        }
    }
    let mut found = Vec::new();
    gather(data, name, false, &mut found);
    found
}

fn change(data: &mut Value, name: &str, kind: Kind, mut new: impl FnMut(f64) -> f64) {
    for cell in cells(data, name) {
        let number = new(cell.as_f64().expect("a number"));
        *cell = match kind {
            Kind::Real => json!(number),
            Kind::Int => json!(number.round() as i64),
            Kind::Nat => json!(number.round().max(0.0) as i64),
        };
    }
}

fn redraw(data: &mut Value, name: &str, kind: Kind, rng: &mut Rng) {
    let digits = |number: f64| if number.abs() > 1e6 { 7.0 } else { (number * 4.0).round() / 4.0 };
    match (kind, rng.u8(..16)) {
        (Kind::Real, 0 | 12 | 13) => {
            let scale = [1e-120, 1e-200, 1e-310, 1e12][rng.usize(..4)];
            change(data, name, kind, |number| digits(number) * scale);
        }
        (Kind::Real, 1) => change(data, name, kind, |number| 100.0 * digits(number) + rng.i8(-1..=1) as f64 / 10.0),
        (Kind::Real, 2..=9) => change(data, name, kind, |number| number.signum() * f64::from(rng.u8(..10)) / 10.0),
        (Kind::Real | Kind::Int, 10 | 11) => change(data, name, kind, |number| -digits(number).abs()),
        (Kind::Real, _) => change(data, name, kind, digits),
        (_, 0) => {
            let extreme = if kind == Kind::Int && rng.bool() { i64::MIN } else { i64::MAX };
            cells(data, name).into_iter().filter(|_| rng.u8(..3) > 0).for_each(|cell| *cell = json!(extreme));
        }
        _ => {}
    }
    if kind == Kind::Real && rng.u8(..3) == 0 {
        change(data, name, kind, |number| [0.0, -0.0, number, number, number, number][rng.usize(..6)]);
    }
}

/// Makes each limit the sum of a few of the numbers named `used`: as they add up, or as a person would write it.
fn meet_exactly(data: &mut Value, name: &str, kind: Kind, used: &str, rng: &mut Rng) {
    let mut parts: Vec<_> = cells(data, used).iter().filter_map(|cell| cell.as_f64()).collect();
    let (most, decimal) = (parts.len().min(6), rng.bool());
    let least = if rng.u8(..4) == 0 { most } else { most / 2 };
    change(data, name, kind, |_| {
        rng.shuffle(&mut parts);
        let count = rng.usize(least..=most);
        let sum = parts[..count].iter().sum::<f64>();
        if decimal && sum.abs() > 0.01 { (sum * 100.0).round() / 100.0 } else { sum }
    });
}

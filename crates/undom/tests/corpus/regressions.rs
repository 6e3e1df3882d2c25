//! Cases that once went wrong, each with its right answer, under every configuration.

use undom::{Inputs, Options, Spec};

use crate::cases::{self, Case, assert_none};

#[test]
fn each_case_gets_its_answer() {
    assert_none(cases::all("regressions").iter().flat_map(Case::wrong_answers));
}

#[test]
fn each_printed_theory_gets_the_same_answer() {
    let cases = cases::all("regressions").into_iter().filter(|case| case.name.starts_with("printing.txt"));
    assert_none(cases.flat_map(|case| {
        let spec = Spec::parse("spec", &case.spec).unwrap();
        let explanation = spec.derive(&Inputs::new().json("data", &case.data), &Options::new()).unwrap();
        let answer = case.spec.lines().find(|line| line.starts_with("# answer: ")).unwrap();
        Case { spec: format!("{answer}\n{}", explanation.stage("theory").unwrap()), ..case }.wrong_answers()
    }));
}

/// It is too large for the plainer search that would otherwise hide the error.
#[test]
fn a_row_that_is_read_only_behind_a_guard_is_not_asked_for_ahead_of_it() {
    let text = "given units, hours, slots: table()
        given slot: slots[units, hours]
        find power: map from slots to 0..=3
        let on(u, h) = power[slot[u, h]] > 0
        let was(u, h) = position(h) > 0 and on(u, hours[position(h) - 1])
        require all(sum(power[slot[u, h]] for u in units) == 4 + position(h) % 5 for h in hours)
        minimize sum(on(u, h) and not was(u, h) for u in units for h in hours)";
    let slot: Vec<Vec<_>> = (0..10).map(|unit| (0..12).map(|hour| 12 * unit + hour).collect()).collect();
    let data = serde_json::json!({"units": 10, "hours": 12, "slots": 120, "slot": slot}).to_string();
    let options = undom::Options::new().schema("beam").unwrap().time_limit(std::time::Duration::from_secs(1));
    let answer = undom::Spec::parse("spec", text).unwrap().solve(&undom::Inputs::new().json("data", data), &options);
    assert!(answer.is_ok(), "{answer:?}");
}

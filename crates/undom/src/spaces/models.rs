//! The model of a spec has just its solutions, at their costs, and each search finds the best of any space of them.

use std::cell::Cell;
use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value, json};

use super::{case::Case, seeds};
use crate::Inputs;
use crate::branch::audit;
use crate::data::Data;
use crate::diagnostic::Source;
use crate::flatten::{Flat, MOST_SIZE, unit};
use crate::rules::{Rule, Rules};
use crate::shapes::enumerate;
use crate::spec::Specification;
use crate::term::Type;

const CASES: u64 = 3000;
const CASES_OF_A_STRUCTURE: u64 = 12;
const MOST_CANDIDATES: u32 = 20_000;
/// How many spaces of each case are searched, and the most decisions that lead to one.
const SPACES: usize = 4;
const MOST_DECISIONS: usize = 3;
/// A model has no infinities, so a case is compared only on costs below this.
const MODERATE: f64 = 1e11;

/// Specs in which the bounds and cuts find their structure, which a random one seldom has.
const STRUCTURES: &str = include_str!("structures.txt");

type Tally = BTreeMap<String, u64>;

/// The cost of each solution, negated if it is maximized. `None` if the case is not one to compare.
fn enumerated(spec: &Specification, data: &Data) -> Option<BTreeMap<String, i64>> {
    let unit = if spec.cost.ty == Type::Real { unit(spec, data) } else { 1.0 };
    let (tried, sign) = (Cell::new(0), if spec.maximize { -unit } else { unit });
    let limited = crate::normal::limited(spec, data);
    let spec = limited.as_ref().unwrap_or(spec);
    crate::normal::refuse_endless(spec).ok()?;
    let found = enumerate(spec, data, &|| tried.replace(tried.get() + 1) > MOST_CANDIDATES).ok()?;
    let costs = found.all.iter().map(|(candidate, cost)| (format!("{candidate:?}"), cost.real() * sign));
    costs
        .map(|(key, cost)| (cost.abs() < MODERATE).then_some((key, cost.round() as i64)))
        .collect::<Option<_>>()
        .filter(|_| found.complete)
}

fn compare(spec: &Specification, data: &Data, rng: &mut Rng, tally: &mut Tally) -> Result<(), String> {
    let flatten = |rules| Flat::derive(spec, data, rules, MOST_SIZE).ok();
    let Some(whole) = flatten(Rules::default().without(Rule::Symmetry)) else { return Ok(()) };
    let Some(right) = enumerated(spec, data) else { return Ok(()) };
    let Some(solutions) = audit::solutions(&whole.model) else { return Ok(()) };
    let cost = |values: &Vec<i64>| values[whole.model.cost as usize];
    let read = |values: &Vec<i64>| Some((format!("{:?}", whole.candidate(values)?), cost(values)));
    let found: BTreeMap<_, _> = solutions.iter().map(read).collect::<Option<_>>().ok_or("a solution cannot be read")?;
    // In whole numbers a limit may be met exactly, where the spec's reals pass it by a rounding.
    if unit(spec, data) > 1.0
        && right.len() < found.len()
        && right.iter().all(|(key, cost)| found.get(key) == Some(cost))
    {
        return Ok(());
    }
    if let Some(key) = right.keys().chain(found.keys()).find(|&key| right.get(key) != found.get(key)) {
        return Err(format!("{key} costs {:?}, and in the model {:?}", right.get(key), found.get(key)));
    }
    *tally.entry("models".into()).or_default() += 1;

    let cases: Vec<_> = whole.model.entries.iter().flat_map(|entry| entry.cases()).map(|case| case.1).collect();
    for _ in 0..SPACES {
        let side = |_| rng.choice(&cases).map(|&lit| if rng.bool() { lit } else { !lit });
        let space: Vec<_> = (0..MOST_DECISIONS).filter_map(side).collect();
        let space = &space[..rng.usize(..=space.len())];
        let best = solutions.iter().filter(|values| space.iter().all(|lit| lit.holds_in(values))).map(cost).min();
        // Bounds remove most where the limit is tight.
        let limit = best.filter(|_| rng.bool()).unwrap_or(i64::MAX);
        agree(audit::optima(&whole.model, whole.pairs.as_ref(), space, limit), best, tally)?;
    }

    let Some(flat) = flatten(Rules::default()) else { return Ok(()) };
    *tally.entry("like values".into()).or_default() += flat.like_values.len() as u64;
    *tally.entry("like entries".into()).or_default() += flat.like_entries as u64;
    let (best, kept) = (right.values().copied().min(), audit::solutions(&flat.model));
    if kept.is_some_and(|kept| kept.iter().map(|values| values[flat.model.cost as usize]).min() != best) {
        return Err(format!("symmetry keeps no solution of cost {best:?}"));
    }
    agree(audit::optima(&flat.model, flat.pairs.as_ref(), &[], i64::MAX), best, tally)
}

fn agree(
    optima: Vec<(crate::branch::Basis, Option<i64>, i64)>,
    best: Option<i64>,
    tally: &mut Tally,
) -> Result<(), String> {
    for (basis, found, bound) in optima {
        if found != best || bound > best.unwrap_or(i64::MAX - 1) {
            return Err(format!("{basis:?} finds {found:?} under a bound of {bound}, where {best:?} is best"));
        }
        *tally.entry(format!("{basis:?}")).or_default() += 1;
    }
    Ok(())
}

fn failure(text: &str, inputs: &Inputs, rng: &mut Rng, tally: &mut Tally) -> Option<String> {
    let spec = Specification::parse(Source::new("case.undom", text.to_owned())).ok()?;
    compare(&spec, &inputs.load(&spec).ok()?, rng, tally).err()
}

#[test]
fn a_model_of_a_random_spec_has_just_its_solutions() {
    let (first, cases) = (seeds::number("UNDOM_SEED").unwrap_or(0), seeds::number("UNDOM_CASES").unwrap_or(CASES));
    let (mut tally, mut failures) = (Tally::new(), Vec::new());
    for seed in (0..cases).map(|i| first.wrapping_add(i)) {
        let rng = &mut seeds::rng(seed);
        let (_, text) = seeds::spec(seed / 2, (seed % 2 == 1).then_some("language"), rng);
        let case = Case::new(&text, rng);
        let failure = failure(&case.text(), &case.inputs(), rng, &mut tally);
        failures.extend(failure.map(|why| format!("---- seed {seed}\n{case}\n{why}\n")));
    }
    assert!(
        failures.is_empty(),
        "{} cases fail, among them\n{}",
        failures.len(),
        failures[..failures.len().min(8)].concat()
    );
    assert!(cases < CASES || tally["models"] > CASES / 5, "{tally:?}");
}

/// Data for all the structures. Numbers are drawn from few values, so that some rows are alike.
fn random_data(rng: &mut Rng) -> Value {
    const ITEMS: usize = 6;
    const PEOPLE: usize = 11;
    let mut square = |size| Vec::from_iter((0..size).map(|_| Vec::from_iter((0..size).map(|_| rng.i64(0..30)))));
    let (cost, ties) = (square(ITEMS + 1), square(PEOPLE));
    let travel: Vec<Vec<_>> = (0..=ITEMS).map(|a| (0..=ITEMS).map(|b| cost[a.min(b)][a.max(b)]).collect()).collect();
    let knows = |a: usize| Vec::from_iter((0..PEOPLE).filter(|&b| ties[a.min(b)][a.max(b)] < 15));
    let people: Vec<_> =
        (0..PEOPLE).map(|a| json!({"knows": knows(a), "value": rng.i64(1..9), "weight": rng.i64(3..20)})).collect();
    let mut item = |own: usize| {
        let needs = Vec::from_iter((1..own).filter(|_| rng.u8(..5) == 0));
        json!({"weight": rng.i64(2..8), "value": rng.i64(1..4), "price": rng.i64(1..999) as f64 / 100.0, "due": rng.i64(25..90), "needs": needs})
    };
    let places: Vec<_> = (0..=ITEMS).map(&mut item).collect();
    let items: Vec<_> = (0..ITEMS).map(item).collect();
    let edge = |own: usize| json!({"from": if own < 5 { rng.usize(..=own) } else { rng.usize(..6) }, "to": 1 + own % 5, "length": rng.i64(0..9)});
    let roads: Vec<_> = (0..12).map(edge).collect();
    json!({"items": items, "places": places, "people": people, "travel": travel, "cost": cost, "ties": ties,
        "roads": roads, "depot": 0, "source": 0, "capacity": rng.i64(8..14)})
}

#[test]
fn every_bound_and_cut_keeps_the_best_of_each_space() {
    let (first, cases) = (seeds::number("UNDOM_SEED").unwrap_or(0), seeds::number("UNDOM_CASES"));
    let (givens, structures) = STRUCTURES.split_once("\n---").unwrap();
    let mut tally = Tally::new();
    for seed in (0..cases.unwrap_or(CASES_OF_A_STRUCTURE)).map(|i| first.wrapping_add(i)) {
        let rng = &mut seeds::rng(seed);
        let data = random_data(rng).to_string();
        for structure in structures.split("\n---") {
            let (text, before) = (format!("{givens}\n#{structure}"), tally.get("models").copied());
            let failure = failure(&text, &Inputs::new().json("data", data.clone()), rng, &mut tally);
            assert!(failure.is_none(), "seed {seed}:{structure}\n{data}\n{failure:?}");
            assert!(tally.get("models").copied() > before, "seed {seed}: there is no model of{structure}");
        }
    }
    let kinds = ["Propagation", "Learning", "Relaxation", "Cliques", "Packing", "Pairs", "like values", "like entries"];
    assert!(kinds.iter().all(|&kind| tally.get(kind).is_some_and(|&count| count > 0)), "{tally:?}");
}

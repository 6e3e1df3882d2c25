//! The space-by-space test. On small random cases it lists every space, works out each one's best
//! completion, and holds every conclusion against that. A false bound or filter seldom changes a
//! final optimum, so comparing optima alone would miss most.
//!
//! It reads `UNDOM_SEED`, `UNDOM_CASES`, `UNDOM_FAMILY` and `UNDOM_TRACE` as the random test does.

#[path = "../../tests/random/case.rs"]
mod case;
#[path = "../../tests/random/data.rs"]
mod data;
#[path = "../../tests/random/families.rs"]
mod families;
#[path = "../../tests/random/grammar.rs"]
mod grammar;
#[path = "../../tests/random/seeds.rs"]
mod seeds;
#[path = "../../tests/random/shapes.rs"]
mod shapes;
#[path = "../../tests/random/shrink.rs"]
mod shrink;

mod circuits;
mod conclusions;
mod kernel;
mod models;
mod tight;
mod tree;
mod trial;

use std::collections::BTreeMap;
use std::env;

use seeds::number;

const CASES: u64 = 3000;
/// Every third case is from these families, in which rules do the most arithmetic of their own.
const ON_NUMBERS: [&str; 11] = [
    "clocks that start anywhere",
    "budgets of either sign",
    "thresholds in the cost of an order",
    "weighted completion",
    "clocks that start anywhere",
    "due dates",
    "thresholds in the cost of a subset",
    "infinities",
    "refuelling",
    "steep penalties",
    "budgets of either sign",
];
/// Of each kind of fault, so many are shrunk and printed.
const MOST_SHOWN: u64 = 3;

/// Something that the spaces show to be false.
struct Fault {
    /// In words that stay the same while the case shrinks.
    kind: &'static str,
    detail: String,
}

type Checked = Result<(), Fault>;

fn ensure(holds: bool, kind: &'static str, detail: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(Fault { kind, detail: detail() }) }
}

/// How many times each kind of thing was put to the test.
type Tally = BTreeMap<&'static str, u64>;

#[test]
fn every_conclusion_holds_on_every_space() {
    let (first, cases) = (number("UNDOM_SEED").unwrap_or(0), number("UNDOM_CASES").unwrap_or(CASES));
    let only = env::var("UNDOM_FAMILY").ok();
    let (mut tested, mut faults) = (Tally::new(), Tally::new());
    for seed in (0..cases).map(|i| first.wrapping_add(i)) {
        let rng = &mut seeds::rng(seed);
        let (family, text) = match (only.as_deref(), seed % 3) {
            (Some(only), _) => seeds::spec(seed, Some(only), rng),
            (None, 0) => seeds::spec(seed / 3, None, rng),
            (None, 1) if seed % 4 == 0 => seeds::spec(seed / 12, Some("language"), rng),
            (None, 1) => seeds::spec(seed / 3 - seed / 12, Some("wording"), rng),
            (None, _) => seeds::spec(seed, Some(ON_NUMBERS[(seed / 3) as usize % ON_NUMBERS.len()]), rng),
        };
        // Most laws on wordings are about whole numbers, which a tight case seldom leaves so.
        let is_plain = (family.starts_with("wording") || family.starts_with("language")) && rng.u8(..3) > 0;
        let case = if is_plain { case::Case::new(&text, rng) } else { tight::case(&text, rng) };
        if env::var_os("UNDOM_TRACE").is_some() {
            eprintln!("seed {seed} ({family})\n{case}");
        }
        let Err(mut fault) = trial::run(&case, &mut tested) else { continue };
        let count = faults.entry(fault.kind).or_default();
        *count += 1;
        if *count > MOST_SHOWN {
            println!("---- seed {seed} ({family}): {}", fault.kind);
            continue;
        }
        let case = shrink::shrink(case, &mut |smaller| match trial::run(smaller, &mut Tally::new()) {
            Err(other) if other.kind == fault.kind => {
                fault = other;
                true
            }
            _ => false,
        });
        println!("---- seed {seed} ({family}): {}\n{case}\n{}\n", fault.kind, fault.detail);
    }
    println!("tested: {tested:?}");
    assert!(faults.is_empty(), "{faults:?}; run a seed again with UNDOM_SEED=N UNDOM_CASES=1");
    if cases >= CASES && only.is_none() {
        let kinds = trial::KINDS.into_iter().chain(trial::LAWS.map(|law| law.name));
        let untested: Vec<_> = kinds.filter(|kind| !tested.contains_key(kind)).collect();
        assert!(untested.is_empty(), "no case put {untested:?} to the test");
    }
}

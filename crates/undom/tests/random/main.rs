//! Random specs and data, solved by enumeration and by every configuration, which must agree.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `UNDOM_SEED` | the seed of the first case; each later case has the next seed |
//! | `UNDOM_CASES` | how many cases to run |
//! | `UNDOM_FAMILY` | only `grammar`, or only the families whose name holds this text |
//! | `UNDOM_TRACE` | print each case before it runs, to find one that crashes (use `--nocapture`) |

mod case;
mod compare;
mod data;
mod emitted;
mod families;
mod grammar;
mod shapes;
mod shrink;

use std::collections::BTreeMap;
use std::env;

use fastrand::Rng;
use undom::Options;

use case::Case;

const CASES: u64 = 900;
const MOST_FAILURES: usize = 8;

fn number(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Families take turns, so that even a short run meets them all.
fn generate(seed: u64, only: Option<&str>) -> (&'static str, Case) {
    let rng = &mut Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    let (name, text) = if only.map_or(seed.is_multiple_of(3), |only| only == "grammar") {
        ("grammar", shapes::spec(rng))
    } else {
        let families: Vec<_> = families::all().filter(|(name, _)| name.contains(only.unwrap_or(""))).collect();
        assert!(!families.is_empty(), "UNDOM_FAMILY names no family");
        let turn = if only.is_some() { seed } else { seed - seed / 3 };
        let (name, template) = families[(turn % families.len() as u64) as usize];
        (name, families::mutate(template, rng))
    };
    (name, Case::new(&text, rng))
}

#[test]
fn every_configuration_agrees_with_enumeration() {
    let (first, cases) = (number("UNDOM_SEED").unwrap_or(0), number("UNDOM_CASES").unwrap_or(CASES));
    let only = env::var("UNDOM_FAMILY").ok();
    let (mut seen, mut failures) = (BTreeMap::<&str, u64>::new(), Vec::new());
    for seed in (0..cases).map(|i| first.wrapping_add(i)) {
        let (family, case) = generate(seed, only.as_deref());
        if env::var_os("UNDOM_TRACE").is_some() {
            eprintln!("seed {seed} ({family})\n{case}");
        }
        match compare::everything(&case, &mut Rng::with_seed(seed)) {
            Ok(tags) => tags.into_iter().for_each(|tag| *seen.entry(tag).or_default() += 1),
            Err(failure) => {
                let (case, failure) = shrink::shrink(case, failure);
                println!("---- seed {seed} ({family})\n{case}\n{failure}\n");
                failures.push(seed);
            }
        }
        if failures.len() == MOST_FAILURES {
            break;
        }
    }
    println!("cases by rule, schema and status: {seen:?}");
    assert!(failures.is_empty(), "seeds {failures:?} fail; run one again with UNDOM_SEED=N UNDOM_CASES=1");
    if cases >= CASES && only.is_none() {
        let wanted = Options::rules().map(|(name, _)| name).chain(Options::schemas()).chain(["optimal", "infeasible"]);
        let unseen: Vec<_> = wanted.filter(|name| !seen.contains_key(name)).collect();
        assert!(unseen.is_empty(), "no case used {unseen:?}; add a family that does");
    }
}

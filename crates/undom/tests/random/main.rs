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
mod seeds;
mod shapes;
mod shrink;

use std::collections::BTreeMap;
use std::env;

use fastrand::Rng;
use undom::Options;

use case::Case;
use compare::Failure;
use seeds::number;

const CASES: u64 = 900;
const MOST_FAILURES: usize = 8;

fn generate(seed: u64, only: Option<&str>) -> (&'static str, Case) {
    let rng = &mut seeds::rng(seed);
    let (name, text) = seeds::spec(seed, only, rng);
    (name, Case::new(&text, rng))
}

fn shrunk(case: Case, mut failure: Failure) -> (Case, Failure) {
    if failure.kind.contains("does not end") || failure.kind.contains("ill-typed") {
        return (case, failure);
    }
    let case = shrink::shrink(case, &mut |smaller| match compare::one(smaller, &failure.configuration) {
        Err(other) if other.kind == failure.kind => {
            failure = other;
            true
        }
        _ => false,
    });
    (case, failure)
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
                let (case, failure) = shrunk(case, failure);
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
        // These need more rows than a case has. The tests of models see to them.
        let wanted = wanted.filter(|name| !["cliques", "packing", "pair-bounds"].contains(name));
        let unseen: Vec<_> = wanted.filter(|name| !seen.contains_key(name)).collect();
        assert!(unseen.is_empty(), "no case used {unseen:?}; add a family that does");
    }
}

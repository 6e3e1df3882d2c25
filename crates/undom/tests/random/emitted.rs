//! Random specs as emitted crates, which must pass clippy and agree with `solve`.

#[path = "../corpus/emitted/workspace.rs"]
mod workspace;

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use serde_json::Value;
use undom::{Inputs, Options, Spec};

use crate::case::Case;
use crate::{data, generate, number};
use workspace::{Workspace, run};

const DATA_FOR_EACH: usize = 30;

/// How the two compared, or else why they cannot both be right.
fn compare(spec: &Spec, program: &std::path::Path, case: &Case) -> Result<&'static str, String> {
    let output = run(program, &case.data.to_string(), &["--time-limit", "1"]);
    let error = String::from_utf8_lossy(&output.stderr);
    if !matches!(output.status.code(), Some(0 | 2)) || error.contains("fault in undom") {
        return Err(error.into_owned());
    }
    let options = Options::new().threads(1).time_limit(Duration::from_secs(1));
    let Ok(theirs) = spec.solve(&case.inputs(), &options) else { return Ok("solve has an error") };
    let theirs = serde_json::to_value(theirs).unwrap();
    let Ok(ours) = serde_json::from_slice::<Value>(&output.stdout) else {
        // An emitted program may meet an error that `solve` steers round, but it must read the data.
        return if error.contains("in the data") { Err(error.into_owned()) } else { Ok("only emitted has an error") };
    };
    if [&ours, &theirs].iter().any(|answer| answer["status"] == "feasible" || answer["status"] == "unknown") {
        return Ok("out of time");
    }
    let close = ours["cost"]
        .as_f64()
        .zip(theirs["cost"].as_f64())
        .is_some_and(|(a, b)| ours["cost"].is_f64() && (a - b).abs() <= 1e-9 * (1.0 + a.abs()));
    let agree = ours["status"] == theirs["status"] && (ours["cost"] == theirs["cost"] || close);
    if agree { Ok("agreed") } else { Err(format!("emitted: {ours}\nsolve: {theirs}")) }
}

#[test]
#[ignore = "it builds a crate for each case"]
fn emitted_crates_agree_with_solve() {
    let (first, cases) = (number("UNDOM_SEED").unwrap_or(0), number("UNDOM_CASES").unwrap_or(50));
    let (workspace, only) = (Workspace::new("emitted-random"), std::env::var("UNDOM_FAMILY").ok());
    // An earlier run may have had other seeds.
    let _ = std::fs::remove_dir_all(workspace.member(""));
    let emit = |seed: u64| {
        let (_, case) = generate(seed, only.as_deref());
        let spec = Spec::parse("case.undom", &case.text()).ok().filter(|_| !case.text().contains(" then m"))?;
        spec.emit(&Inputs::new(), workspace.member(&format!("case{seed}")))
            .unwrap_or_else(|error| panic!("{case}\n{error}"));
        Some((seed, spec, case))
    };
    let emitted: Vec<_> = (first..first + cases).filter_map(emit).collect();
    workspace.build();
    let (mut seen, mut failures) = (BTreeMap::<&str, usize>::new(), Vec::new());
    for (seed, spec, mut case) in emitted {
        let (program, rng) = (workspace.program(&format!("case{seed}")), &mut Rng::with_seed(seed));
        for _ in 0..DATA_FOR_EACH {
            case.data = data::generate(&case, rng);
            match compare(&spec, &program, &case) {
                Ok(how) => *seen.entry(how).or_default() += 1,
                Err(failure) => {
                    println!("---- seed {seed}\n{case}\n{failure}\n");
                    failures.push(seed);
                    break;
                }
            }
        }
    }
    println!("{seen:?}");
    assert!(failures.is_empty() && seen.contains_key("agreed"), "seeds {failures:?} fail");
}

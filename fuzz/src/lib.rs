//! What the targets share.

use std::time::Duration;

use undom::{Answer, Error, Inputs, Options, Spec, Status};

/// Small data under the names that the examples use, so that they can be the seeds.
pub const DATA: &str = include_str!("../seeds/json/all.json");

/// What a file may be asked to fill, always under the name `data`. Sizes that a header can merely
/// claim are fixed, since a billion zeros are within the limits.
const GIVENS: [&str; 7] = [
    "given data: table(job: nat, step: nat, machine: nat, time: nat)",
    "given data: digraph(length: nat)",
    "given data: graph(length: real)",
    "given data: table(value: int, weight: real)",
    "given data: table(needs: set of data)",
    "given data: real[3, 3]",
    "given places: table()\ngiven data: int[places, places]",
];

thread_local! {
    static SPECS: Vec<Spec> = GIVENS
        .iter()
        .map(|given| Spec::parse("spec", &format!("{given}\ngiven none: table()\nfind z: subset of none")).unwrap())
        .collect();
}

/// Input may be refused, but with an error that can be shown.
pub fn shown<T>(result: Result<T, Error>) -> Option<T> {
    result.map_err(|error| assert!(error.to_string().starts_with("error"))).ok()
}

/// The derived search must agree with enumeration, where both come to an end.
pub fn agree(solve: impl Fn(Options) -> Result<Answer, Error>) {
    let options = Options::new().threads(1).time_limit(Duration::from_millis(100));
    let Some(plain) = shown(solve(options.clone().schema("enumeration").unwrap())) else { return };
    // The search may meet an overflow or a division by zero in a partial result that enumeration never judges.
    let Some(derived) = shown(solve(options)) else { return };
    let settled = |status| matches!(status, Status::Optimal | Status::Infeasible);
    if settled(plain.status) && settled(derived.status) {
        assert_eq!(plain.status, derived.status);
        if let Some((plain, derived)) = plain.cost.zip(derived.cost).filter(|(plain, derived)| plain != derived) {
            let (plain, derived) = (plain.as_f64(), derived.as_f64());
            assert!((plain - derived).abs() < 1e-9 * plain.abs().max(1.0), "{plain} by enumeration, but {derived}");
        }
    }
}

/// Reads the bytes as each kind of data.
pub fn read(extension: &str, bytes: &[u8]) {
    let file = tempfile::Builder::new().suffix(extension).tempfile().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    let mut inputs = Inputs::new().file("data", file.path()).value("none", "[]");
    SPECS.with(|specs| {
        for (spec, given) in specs.iter().zip(GIVENS) {
            if given.contains("places") && bytes.to_ascii_lowercase().windows(12).any(|word| word == b"matrixmarket") {
                inputs = inputs.clone().value("places", "3");
            }
            shown(spec.check(&inputs, "solution", "[]"));
        }
    });
}

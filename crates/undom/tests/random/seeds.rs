//! Which spec a seed stands for.

use std::env;

use fastrand::Rng;

use super::{families, shapes};

/// The value of an environment variable.
pub fn number(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Seeds next to each other give draws that are unlike.
pub fn rng(seed: u64) -> Rng {
    Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

/// The name of a family, and one of its specs. Families take turns, so that even a short run meets them all.
pub fn spec(seed: u64, only: Option<&str>, rng: &mut Rng) -> (&'static str, String) {
    if only.map_or(seed.is_multiple_of(3), |only| only == "grammar") {
        return ("grammar", shapes::spec(rng));
    }
    let families: Vec<_> = families::all().filter(|(name, _)| name.contains(only.unwrap_or(""))).collect();
    assert!(!families.is_empty(), "UNDOM_FAMILY names no family");
    let turn = if only.is_some() { seed } else { seed - seed / 3 };
    let (name, template) = families[(turn % families.len() as u64) as usize];
    (name, families::mutate(template, rng))
}

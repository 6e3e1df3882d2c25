//! The families of problems: for each, a seeded generator and what the harness must know of its data.
//!
//! A generator writes the instance twice: as data for undom, and as a DyPDL problem that also holds
//! the tables which the expert's domain needs. didp-yaml gets those for free, off the clock.

mod constrained_path;
mod dypdl;
mod graph_clear;
mod knapsack;
mod line_balancing;
mod open_stacks;
mod orienteering;
mod peerless;
mod precedence;
mod sequential_ordering;
mod talent;
mod travel;
mod tsptw;
mod weighted_tardiness;

use fastrand::Rng;
use serde_json::Value;

pub use constrained_path::FAMILY as CONSTRAINED_PATH;
pub use knapsack::FAMILY as KNAPSACK;
pub use line_balancing::FAMILY as LINE_BALANCING;
pub use talent::FAMILY as TALENT;
pub use tsptw::FAMILY as TSPTW;

/// The families that have a DyPDL domain.
pub const DYPDL: [&Family; 9] = [
    &TSPTW,
    &KNAPSACK,
    &weighted_tardiness::FAMILY,
    &TALENT,
    &open_stacks::FAMILY,
    &graph_clear::FAMILY,
    &sequential_ordering::FAMILY,
    &orienteering::FAMILY,
    &LINE_BALANCING,
];

pub fn all() -> Vec<&'static Family> {
    DYPDL.into_iter().chain([&CONSTRAINED_PATH]).collect()
}

/// One for each of the repository's examples.
pub fn of_examples() -> Vec<&'static Family> {
    all().into_iter().chain(&peerless::FAMILIES).collect()
}

pub struct Family {
    pub name: &'static str,
    pub objective: Objective,
    /// Each table of the data, with the places that refer to its rows.
    pub tables: &'static [(&'static str, &'static [Reference])],
    pub generate: fn(usize, &mut Rng) -> Generated,
    /// The number of rows in the `small` instance.
    pub small: usize,
    /// The rows and seed of each `timed` instance, chosen by the peer's time alone.
    pub timed: &'static [(usize, u64)],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Objective {
    LeastSum,
    GreatestSum,
    LeastPeak,
}

pub enum Reference {
    /// A key that holds one row.
    Row(&'static str),
    /// A key that holds an array indexed by two rows.
    Matrix(&'static str),
    /// A table, and its column that holds a set of rows.
    Sets(&'static str, &'static str),
    /// A table, and its column that holds an array indexed by a row.
    Arrays(&'static str, &'static str),
}

#[derive(Debug, PartialEq)]
pub struct Generated {
    pub data: Value,
    pub problem: Option<String>,
}

fn each<T>(count: usize, item: impl FnMut(usize) -> T) -> Vec<T> {
    (0..count).map(item).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_example_has_a_family() {
        let files = std::fs::read_dir(crate::compile::repository().join("examples")).unwrap();
        for file in files.map(|file| file.unwrap().file_name()) {
            if let Some(name) = file.to_str().unwrap().strip_suffix(".undom") {
                let known = of_examples().iter().any(|family| family.name == name);
                assert!(known, "{name}");
            }
        }
    }

    #[test]
    fn the_seed_alone_decides_an_instance() {
        for family in of_examples() {
            let generate = |seed| (family.generate)(family.small, &mut Rng::with_seed(seed));
            assert_eq!(generate(1), generate(1), "{}", family.name);
            assert_ne!(generate(1), generate(2), "{}", family.name);
        }
    }
}

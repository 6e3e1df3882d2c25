//! A program synthesizer for search problems.
//!
//! A [`Spec`] says what a correct and best answer is. undom derives which partial answers can be
//! discarded, proves it, compiles the search that follows, and checks the answer against the spec.
//!
//! ```
//! use undom::{Inputs, Number, Options, Spec, Status};
//!
//! let spec = Spec::parse("knapsack.undom", "
//!     given items: table(value: nat, weight: nat)
//!     given capacity: nat
//!     find packed: subset of items
//!     require sum(i.weight for i in packed) <= capacity
//!     maximize sum(i.value for i in packed)
//! ")?;
//! let items = r#"[{"value": 6, "weight": 5}, {"value": 5, "weight": 4}, {"value": 5, "weight": 4}]"#;
//! let inputs = Inputs::new().value("items", items).value("capacity", "8");
//! let answer = spec.solve(&inputs, &Options::new())?;
//! assert_eq!((answer.status, answer.cost), (Status::Optimal, Some(Number::Int(10))));
//! assert_eq!(answer.solution().unwrap()["packed"], serde_json::json!([1, 2]));
//! # Ok::<(), undom::Error>(())
//! ```

// The generators that the unit tests share with the random test know this crate by its name.
#[cfg(test)]
extern crate self as undom;

mod answer;
mod api;
mod bits;
mod branch;
mod circuit;
mod command;
mod data;
mod derive;
mod diagnostic;
pub mod dypdl;
mod emit;
mod eval;
mod explain;
mod flatten;
mod graphs;
mod jit;
mod labels;
mod lift;
mod limits;
mod local;
mod normal;
mod number;
mod numeric;
mod options;
mod outline;
mod pipeline;
mod plan;
mod problem;
mod prover;
mod read;
mod record;
mod refine;
mod rounding;
mod rules;
mod runtime;
mod shapes;
mod smt;
#[cfg(test)]
mod spaces;
mod spec;
mod syntax;
mod tables;
mod term;
mod theory;
mod value;

pub use answer::{Answer, Seconds, Stats, Verdict};
pub use api::Spec;
pub use command::run_command;
pub use diagnostic::Error;
pub use explain::{Explanation, Verification};
pub use number::Number;
pub use options::{Options, Progress};
pub use outline::Outline;
pub use problem::Problem;
pub use read::Inputs;
pub use undom_search::{Cluster, Status};

//! Global Search theory as a trait, and the program schemas that run it.
//!
//! The theory is Nedunuri, Cook and Smith's (*Theory and Techniques for Synthesizing a Family of
//! Graph Algorithms*, SYNT 2012). Implement [`Theory`] and every [`Schema`] is yours. A space is a
//! fixed number of 64-bit words, and its [`Layout`] is the dominance relation.
//!
//! ```
//! use std::convert::Infallible;
//! use undom_search::{Layout, Schema, Search, Status, Subspaces, Theory};
//!
//! /// Items are (value, weight). A space is [items examined, weight so far].
//! struct Knapsack(Vec<(i64, u64)>, u64);
//!
//! impl Theory for Knapsack {
//!     type Cost = i64;
//!     type Error = Infallible;
//!
//!     fn layout(&self) -> Layout {
//!         Layout::key(1).amounts(1) // same items examined, no more weight
//!     }
//!     fn initial(&self, out: &mut Subspaces<i64>) {
//!         out.push(0, &[0, 0], 0, None);
//!     }
//!     fn split(&self, y: &[u64], cost: i64, out: &mut Subspaces<i64>) -> Result<(), Infallible> {
//!         if let Some(&(value, weight)) = self.0.get(y[0] as usize) {
//!             out.push(0, &[y[0] + 1, y[1]], cost, None);
//!             if y[1] + weight <= self.1 {
//!                 out.push(1, &[y[0] + 1, y[1] + weight], cost - value, None);
//!             }
//!         }
//!         Ok(())
//!     }
//!     fn extract(&self, y: &[u64], cost: i64) -> Result<Option<i64>, Infallible> {
//!         Ok((y[0] as usize == self.0.len()).then_some(cost))
//!     }
//! }
//!
//! let theory = Knapsack(vec![(6, 5), (5, 4), (5, 4)], 8);
//! let outcome = Search::new(Schema::Ebfs).run(&theory).unwrap();
//! assert_eq!(outcome.status, Status::Optimal);
//! let best = outcome.best.unwrap();
//! assert_eq!((best.cost, best.choices), (-10, vec![0, 1, 1]));
//! ```

mod agenda;
mod axioms;
mod beam;
mod checkpoint;
mod cluster;
mod cost;
mod ebfs;
mod expansion;
mod frontier;
mod greedy;
mod layout;
mod level;
mod lock;
mod manifest;
#[doc(hidden)]
pub mod migration;
mod monitor;
mod neighbourhood;
mod outcome;
mod prefetch;
mod queues;
mod registry;
mod search;
mod settled;
mod sorted;
mod sources;
mod storage;
mod subspaces;
mod survey;
mod sweep;
mod theory;
mod trail;

pub use axioms::{Violation, check_axioms};
pub use checkpoint::Checkpoint;
pub use cluster::Cluster;
pub use cost::Cost;
pub use greedy::{Greedy, GreedySearch, Offers, Queue};
pub use layout::Layout;
pub use neighbourhood::Neighbourhood;
pub use outcome::{Failure, LevelStats, Outcome, Progress, Solution, Stats, Status};
pub use prefetch::prefetch;
pub use search::{Schema, Search};
#[doc(hidden)]
pub use sources::SOURCES;
pub use subspaces::Subspaces;
#[doc(hidden)]
pub use survey::Survey;
pub use theory::Theory;

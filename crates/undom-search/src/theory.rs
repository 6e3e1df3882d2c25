//! The paper's Global Search theory.

use crate::{Cost, Layout, Subspaces};

/// A search problem: the initial space ⊥, split ⋔, extract χ and dominance ▷. Less cost is better.
///
/// The schemas rely on three axioms.
///
/// 1. **Dominance.** If `y` dominates `y'` under the [`Layout`], each run of splits that leads
///    from `y'` to a solution is matched from `y` by one that is no longer and costs no more.
/// 2. **Bounds.** No solution in a space costs less than the bound that it was pushed with.
/// 3. **Well-foundedness.** Every run of splits ends, unless the layout is [`Layout::cyclic`].
///
/// A necessary filter needs no method: do not push the subspace. `check_axioms` tests a
/// theory against all of these on small inputs.
pub trait Theory: Sync {
    /// `i64` or `f64`.
    type Cost: Cost;
    /// What ends the search early; `Infallible` if nothing does.
    type Error: Send;

    /// The words of a space, and how two spaces compare.
    fn layout(&self) -> Layout;

    /// Pushes ⊥, or nothing if no solution can exist. Its choice is ignored.
    fn initial(&self, out: &mut Subspaces<Self::Cost>);

    /// Pushes the subspaces of `space`, which has cost `cost` so far.
    fn split(&self, space: &[u64], cost: Self::Cost, out: &mut Subspaces<Self::Cost>) -> Result<(), Self::Error>;

    /// The whole cost of the feasible solution that `space` stands for, if it stands for one.
    fn extract(&self, space: &[u64], cost: Self::Cost) -> Result<Option<Self::Cost>, Self::Error>;

    /// Any further condition for `y` to dominate `other`, beyond the layout's. It must be
    /// reflexive and transitive.
    fn semi_congruent(&self, _y: &[u64], _other: &[u64]) -> bool {
        true
    }

    /// Whether an error says only that the subspaces of one space would not fit in memory. Outside a
    /// cluster, the search then ends with the best solution so far.
    fn lacks_memory(&self, _error: &Self::Error) -> bool {
        false
    }
}

//! Large neighbourhood search: a part of a solution is solved again, with the rest held fixed.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::layout::Row;
use crate::{Layout, Subspaces, Theory};

/// The runs of a theory that make the same choices as one run, but for a stretch of it.
///
/// Its solutions are the theory's own. But the theory's dominance takes no notice of what is held, so
/// a search of it may miss the best of them, and its status and bound prove nothing.
pub struct Neighbourhood<'a, T: Theory> {
    theory: &'a T,
    run: &'a [u32],
    free: Range<usize>,
    /// The choices that the run makes just once, after the stretch. Most such can be made only once.
    reserved: HashSet<u32>,
    scratch: Mutex<Subspaces<T::Cost>>,
}

impl<'a, T: Theory> Neighbourhood<'a, T> {
    /// The choices at the places `free` of `run` may change, and more may follow its last.
    pub fn new(theory: &'a T, run: &'a [u32], free: Range<usize>) -> Self {
        let mut counts = HashMap::<u32, usize>::new();
        run.iter().for_each(|&choice| *counts.entry(choice).or_default() += 1);
        let reserved = run.iter().skip(free.end).copied().filter(|choice| counts[choice] == 1).collect();
        Neighbourhood { theory, run, free, reserved, scratch: Mutex::new(Subspaces::new(theory.layout())) }
    }

    /// Pushes those of the theory's own subspaces that are allowed, each with its depth as a first word.
    fn relay<R>(
        &self,
        depth: u64,
        out: &mut Subspaces<T::Cost>,
        make: impl FnOnce(&mut Subspaces<T::Cost>) -> R,
        allows: impl Fn(u32) -> bool,
    ) -> R {
        let mut own = self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        own.clear();
        own.ceiling = out.ceiling;
        let made = make(&mut own);
        for row in own.words().chunks_exact(self.theory.layout().stride()).filter(|row| allows(row.link() as u32)) {
            let space = out.next_space(row.link() as u32, row.cost(), row.bound());
            space[0] = depth;
            space[1..].copy_from_slice(row.space());
        }
        made
    }
}

impl<T: Theory<Cost: Send>> Theory for Neighbourhood<'_, T> {
    type Cost = T::Cost;
    type Error = T::Error;

    fn layout(&self) -> Layout {
        let mut layout = self.theory.layout();
        layout.key += 1;
        layout
    }

    fn initial(&self, out: &mut Subspaces<T::Cost>) {
        self.relay(0, out, |own| self.theory.initial(own), |_| true);
    }

    fn split(&self, space: &[u64], cost: T::Cost, out: &mut Subspaces<T::Cost>) -> Result<(), T::Error> {
        let depth = space[0] as usize;
        let allows = |choice| match self.free.contains(&depth) {
            true => !self.reserved.contains(&choice),
            false => self.run.get(depth).is_none_or(|&held| held == choice),
        };
        self.relay(space[0] + 1, out, |own| self.theory.split(&space[1..], cost, own), allows)
    }

    fn extract(&self, space: &[u64], cost: T::Cost) -> Result<Option<T::Cost>, T::Error> {
        self.theory.extract(&space[1..], cost)
    }

    fn semi_congruent(&self, y: &[u64], other: &[u64]) -> bool {
        self.theory.semi_congruent(&y[1..], &other[1..])
    }

    fn lacks_memory(&self, error: &T::Error) -> bool {
        self.theory.lacks_memory(error)
    }
}

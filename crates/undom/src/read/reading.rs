//! What the readers of one run share: the user's settings, the stop condition, and the notes.

use std::cell::{Cell, RefCell};

use encoding_rs::Encoding;

use super::numbers::Mark;
use crate::diagnostic::{Error, Result};

/// How many rows or values are read between two looks at the stop condition.
const PATIENCE: u32 = 4096;

/// The user's word on what files leave in doubt. What a file makes plain is never overruled.
#[derive(Clone, Debug, Default)]
pub(super) struct Dialect {
    pub encoding: Option<&'static Encoding>,
    pub decimal: Option<Mark>,
    pub header: Option<bool>,
    /// Whether a square of numbers is a graph's matrix, and not the list of its edges.
    pub edge_matrix: Option<bool>,
    /// The weight that stands for no edge.
    pub no_edge: Option<String>,
}

pub(super) struct Reading<'a> {
    pub dialect: Dialect,
    stop: &'a dyn Fn() -> bool,
    ticks: Cell<u32>,
    notes: RefCell<Vec<String>>,
}

impl<'a> Reading<'a> {
    pub fn new(dialect: Dialect, stop: &'a dyn Fn() -> bool) -> Self {
        Reading { dialect, stop, ticks: Cell::new(0), notes: RefCell::default() }
    }

    pub fn poll(&self) -> Result<()> {
        if (self.stop)() { Err(Error::stopped()) } else { Ok(()) }
    }

    /// Counts one row or value, and polls now and then.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        self.ticks.set(self.ticks.get().wrapping_add(1));
        if self.ticks.get().is_multiple_of(PATIENCE) { self.poll() } else { Ok(()) }
    }

    /// Tells the user of a guess. A file may be read twice, but it is said once.
    pub fn note(&self, note: String) {
        let mut notes = self.notes.borrow_mut();
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.take()
    }
}

//! Machine code from earlier runs.
//!
//! It is looked up by all the instructions that it was compiled from, so it serves exactly where
//! compiling again would give the same code. Tables are not part of it: each call passes their addresses.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cranelift_codegen::ir::Function;

use super::machine::Code;
use crate::diagnostic::Result;

const MOST_KEPT: usize = 32;

#[derive(Clone, Default)]
pub(crate) struct Cache(Arc<Mutex<Shelf>>);

#[derive(Default)]
struct Shelf {
    /// The most recently used first.
    kept: Vec<(Vec<Function>, Arc<Code>)>,
    misses: usize,
}

impl Cache {
    fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn misses(&self) -> usize {
        self.shelf().misses
    }

    pub(super) fn code(
        &self,
        functions: Vec<Function>,
        compile: impl FnOnce(&[Function]) -> Result<Code>,
    ) -> Result<Arc<Code>> {
        let mut shelf = self.shelf();
        if let Some(place) = shelf.kept.iter().position(|(known, _)| *known == functions) {
            shelf.kept[..=place].rotate_right(1);
            return Ok(shelf.kept[0].1.clone());
        }
        drop(shelf);
        let (code, mut shelf) = (Arc::new(compile(&functions)?), self.shelf());
        shelf.misses += 1;
        shelf.kept.truncate(MOST_KEPT - 1);
        shelf.kept.insert(0, (functions, code.clone()));
        Ok(code)
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Cache")
    }
}

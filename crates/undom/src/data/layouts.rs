//! Tables that depend on a few others alone, kept for the runs that share those: adjacency arrays, and columns in their order.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::{Cells, Data};
use crate::term::TableId;

/// A table's cells, and the least and the greatest of them.
pub(super) type Shared = (Arc<Cells>, (f64, f64));

/// Clones hold the same tables. Each is dropped once one that it was made of is.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layouts(Arc<Mutex<Vec<Layout>>>);

#[derive(Debug)]
struct Layout {
    name: &'static str,
    sources: [Weak<Cells>; 2],
    tables: Vec<Shared>,
}

impl Data {
    /// From now on the clones of this data make each such table once between them.
    pub fn keep_layouts(&mut self) {
        self.layouts.get_or_insert_default();
    }

    /// What `make` makes of these two tables.
    pub(super) fn laid_out(
        &self,
        name: &'static str,
        sources: [TableId; 2],
        make: impl FnOnce() -> Vec<Shared>,
    ) -> Vec<Shared> {
        let Some(Layouts(layouts)) = &self.layouts else { return make() };
        let sources = sources.map(|table| Arc::downgrade(&self.cells[table.0]));
        let mut layouts = layouts.lock().unwrap_or_else(PoisonError::into_inner);
        layouts.retain(|layout| layout.sources.iter().all(|source| source.strong_count() > 0));
        let is_it =
            |layout: &&Layout| layout.name == name && layout.sources.iter().zip(&sources).all(|(a, b)| a.ptr_eq(b));
        if let Some(known) = layouts.iter().find(is_it) {
            return known.tables.clone();
        }
        let tables = make();
        layouts.push(Layout { name, sources, tables: tables.clone() });
        tables
    }
}

//! Data that is read once, and the values that are given anew for each run on it.

use super::assign::Plan;
use super::load::value;
use super::reading::Reading;
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::spec::{Given, GivenKind, Specification};
use crate::term::{Dom, Op, TableId, Term};

/// Data that may still lack some values.
#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub data: Data,
    /// The values that may change, and that it was not given. They take their defaults in each run, if they have any.
    pub(super) open: Vec<TableId>,
}

impl Given {
    /// The table of a value that may change from run to run: one that decides the size of no range.
    pub(super) fn changeable(&self, spec: &Specification) -> Option<TableId> {
        let GivenKind::Value(id) = self.kind else { return None };
        let reads_it = |term: &Term| term.find(&|part| part.op == Op::Lookup(id)).is_some();
        let mut ends = spec.signature.domains.iter().flat_map(|domain| domain.range.iter().flatten());
        let mut readers = spec.givens.iter().filter(|other| other.default.iter().any(reads_it));
        (!ends.any(reads_it) && readers.all(|reader| reader.changeable(spec).is_some())).then_some(id)
    }
}

impl Loaded {
    /// The data with the values that `plan` has, in place of its own.
    pub(super) fn changed(&self, spec: &Specification, plan: &Plan, reading: &Reading) -> Result<Data> {
        let mut data = self.data.clone();
        let is_due = |id: &TableId| plan.values.contains_key(id) || self.open.contains(id);
        // In the spec's order, since a default may use the data above it.
        for id in (0..spec.signature.tables.len()).map(TableId).filter(is_due) {
            let given = spec.givens.iter().find(|given| matches!(given.kind, GivenKind::Value(own) if own == id));
            if let Some(Given { name, span, default: None, .. }) = given.filter(|_| !plan.values.contains_key(&id)) {
                let error = Error::at(*span, format!("there is no data for `{name}`"));
                return Err(error.hint("give it when the data is loaded, or with each run").in_source(&spec.source));
            }
            value(spec, plan, &mut data, id, reading)?;
        }
        data.sizes[Dom::TEXT.0] = data.labels[Dom::TEXT.0].len();
        Ok(data)
    }
}

//! The value of one `find`, with all that is needed to show it.

use super::rows::{Field, field};
use crate::data::Data;
use crate::eval::Evaluator;
use crate::labels::Label;
use crate::shapes::{Candidate, Listing};
use crate::spec::{Find, Specification};
use crate::term::{Dom, Type};
use crate::value::{UNMAPPED, Value, forwards};

pub(super) struct Found<'a> {
    pub find: Find,
    pub data: &'a Data,
    pub entries: &'a [i64],
    pub listing: Listing,
    /// Whether it is a map whose values are shown as truth values.
    holds_truths: bool,
}

/// Each result of a candidate. A run of moves has none.
pub(super) fn found<'a>(spec: &Specification, data: &'a Data, candidate: &'a Candidate) -> Vec<Found<'a>> {
    let mut eval = Evaluator::new(data);
    let one = |(find, value): (Find, &'a Value)| {
        eval.bind(&find.var, value.clone());
        let listing = find.shape.kind().listing(&mut eval, value.items());
        Found { holds_truths: spec.truths.contains(&find.var), find, data, entries: value.items(), listing }
    };
    spec.unknown.finds().into_iter().zip(candidate.values()).map(one).collect()
}

impl Data {
    /// What the user calls a value of this type: a row's label, or the number itself.
    pub(super) fn label_as(&self, ty: Type, value: i64) -> Label<'_> {
        ty.dom().map_or(Label::Number(value), |dom| self.label(dom, forwards(value)))
    }
}

impl<'a> Found<'a> {
    pub fn name(&self) -> &str {
        &self.find.var.name
    }

    pub fn dom(&self) -> Dom {
        self.find.var.ty.dom().expect("a collection of rows")
    }

    pub fn label(&self, row: i64) -> Label<'a> {
        self.data.label(self.dom(), forwards(row))
    }

    /// The rows of a map, each with its value.
    pub fn pairs(&self) -> impl Iterator<Item = (i64, Field<'a>)> + use<'a> {
        let Type::Map(_, to) = self.find.var.ty else { unreachable!("a map") };
        let (data, ty) = (self.data, if self.holds_truths { Type::Bool } else { to.ty() });
        let mapped = (0..).zip(self.entries).filter(|(_, value)| **value != UNMAPPED);
        mapped.map(move |(row, &value)| (row, field(data, ty, Value::Int(value))))
    }

    /// The nodes of a route, from its start to its end.
    pub fn nodes(&self) -> Option<Vec<Label<'a>>> {
        let Listing::Stops(dom, nodes) = &self.listing else { return None };
        Some(nodes.iter().map(|&node| self.data.label(*dom, node)).collect())
    }
}

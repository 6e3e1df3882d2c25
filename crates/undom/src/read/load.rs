//! The order of reading: rows first, since everything else refers to them.

use std::sync::Arc;

use super::assign::{Plan, Rows};
use super::choices::Choices;
use super::no_edge;
use super::ranges::Ranges;
use super::reading::Reading;
use super::rows::{Pass, Sheet};
use super::values::within;
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result};
use crate::labels::Labels;
use crate::limits::MAX_CELLS;
use crate::spec::{GivenKind, Specification};
use crate::term::{Dom, Table, TableId, Term};
use crate::value::Value;

pub(super) fn load(
    spec: &Specification,
    plan: &Plan,
    choices: &Choices,
    reading: &Reading,
    interrupt: Option<crate::data::Interrupt>,
) -> Result<Data> {
    let mut data = Data::empty(&spec.signature);
    data.interrupt = interrupt;
    let mut ranges = Ranges::new(spec);
    ranges.ahead_of_rows(spec, &mut data, |data, id| value(spec, plan, data, id, reading))?;
    let mut sheets = Vec::new();
    for (given, rows) in &plan.rows {
        let ((dom, _), request) = given.rows().zip(choices.request(spec, given)).expect("a table or a graph");
        match rows {
            Rows::Sheet(origin) => {
                let declared = spec.signature.declared(dom).collect();
                sheets.push(Sheet { request, dom, declared, origin: &**origin });
            }
            Rows::Known(labels) => data.set_labels(dom, labels.clone()),
        }
    }
    // Rows that are referred to before they are all read take a pass of their own.
    let (mut referred, mut passes) = (Vec::new(), Vec::new());
    for sheet in &sheets {
        for (_, column) in &sheet.declared {
            referred.extend(column.dims[1..].iter().copied().chain(column.ty.dom()));
        }
        let ahead =
            referred.contains(&sheet.dom) || sheet.request.graph.is_some_and(|graph| referred.contains(&graph.nodes));
        if ahead {
            sheet.read(&mut data, Pass::Identify, reading)?;
        }
        passes.push(if ahead { Pass::Fill } else { Pass::Both });
    }
    for (sheet, pass) in sheets.iter().zip(passes) {
        sheet.read(&mut data, pass, reading)?;
    }
    // In the spec's order, since a default may use the data above it.
    ranges.has_rows = true;
    for id in (0..spec.signature.tables.len()).map(TableId) {
        ranges.size(spec, &mut data)?;
        if ranges.is_new(id) {
            value(spec, plan, &mut data, id, reading)?;
        }
    }
    ranges.size(spec, &mut data)?;
    data.sizes[Dom::TEXT.0] = data.labels[Dom::TEXT.0].len();
    Ok(data)
}

/// Gives a table the values that the inputs or its default have for it, if they have any.
pub(super) fn value(spec: &Specification, plan: &Plan, data: &mut Data, id: TableId, reading: &Reading) -> Result<()> {
    if plan.open.contains(&id) {
        return Ok(());
    }
    let table = spec.signature.table(id);
    let given = spec.givens.iter().find(|given| matches!(given.kind, GivenKind::Value(own) if own == id));
    if data.cell_count(&table.dims) > MAX_CELLS {
        let message = format!("`{}` would hold more than {MAX_CELLS} values", table.name);
        return Err(Error::at(table.span, message).in_source(&spec.source));
    }
    let cells = match (plan.values.get(&id), given.and_then(|given| given.default.as_ref())) {
        (Some(origin), _) => origin.values(data, table).map_err(|error| within(error, &table.name))?,
        (None, Some(default)) => {
            let value = default_value(data, table, default).map_err(|error| error.in_source(&spec.source))?;
            data.filled(table, &value, reading)?
        }
        (None, None) => return Ok(()),
    };
    data.set_cells(id, cells);
    if table.dims.len() == 2 {
        no_edge::note_huge_entry(data, id, reading);
    }
    Ok(())
}

fn default_value(data: &Data, table: &Table, default: &Term) -> Result<Value> {
    let value = data.value(default)?;
    match value {
        Value::Infinity(_) => Err(Error::at(default.span, "a whole number that is given must be finite")),
        Value::Int(..0) if table.natural => {
            Err(Error::at(default.span, format!("`{}` is a `nat`, but its default is negative", table.name)))
        }
        _ => Ok(value),
    }
}

impl Data {
    pub(super) fn set_labels(&mut self, dom: Dom, labels: Labels) {
        self.sizes[dom.0] = labels.len();
        self.labels[dom.0] = Arc::new(labels);
    }

    /// A table with one value in every cell.
    pub(super) fn filled(&self, table: &Table, value: &Value, reading: &Reading) -> Result<Cells> {
        let mut cells = Cells::new(table.ty);
        (0..self.cell_count(&table.dims)).try_for_each(|_| reading.tick().map(|()| cells.push(value.clone())))?;
        Ok(cells)
    }
}

//! An array whose values are listed one after another in a text, as MiniZinc and TSPLIB have them.

use std::rc::Rc;

use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result, Source, Span};
use crate::labels::Labels;
use crate::read::origin::{Kind, Origin, Shared};
use crate::read::reading::Reading;
use crate::read::{Cell, values};
use crate::term::Table;

pub(super) struct Flat<'a> {
    pub source: Source,
    pub span: Span,
    /// The rows along each dimension, where the file says what they are. A single value has none.
    pub axes: Vec<Option<Labels>>,
    pub values: Vec<Span>,
    /// Whether it may be taken for an array of as many dimensions, whatever its name.
    pub anonymous: bool,
    pub reading: &'a Reading<'a>,
}

pub(super) fn cell(source: &Source, span: Span) -> Cell<'_> {
    let text = &source.text[span.start..span.end];
    Cell { json: text.starts_with('"'), ..Cell::plain(text, span.start) }
}

/// The rows that a count, a range or a set of names stands for.
pub(super) fn rows_of(cell: Cell) -> Result<Labels> {
    match cell.range() {
        Some(range) => {
            let size = (i128::from(*range.end()) - i128::from(*range.start()) + 1).max(0).to_string();
            Ok(Labels::counted(*range.start(), Cell::plain(&size, cell.start).count("rows")?))
        }
        None if cell.text.starts_with('{') => Labels::of(cell.list()?),
        None => Ok(Labels::counted(1, cell.count("rows")?)),
    }
}

impl<'a> Flat<'a> {
    /// A part of a file that is known only by its name. Its `axes` are none for a single value.
    pub fn named(
        source: &Source,
        span: Span,
        axes: &[&Labels],
        values: Vec<Span>,
        reading: &'a Reading<'a>,
    ) -> Shared<'a> {
        let axes = axes.iter().map(|&axis| Some(axis.clone())).collect();
        Rc::new(Flat { source: source.clone(), span, axes, values, anonymous: false, reading })
    }

    fn error(&self, message: String) -> Error {
        Error::at(self.span, message).in_source(&self.source)
    }

    fn check_rank(&self, table: &Table) -> Result<()> {
        let shape = |rank| match rank {
            0 => "a single value".to_owned(),
            1 => "a list".to_owned(),
            rank => format!("an array of {rank} dimensions"),
        };
        // MiniZinc takes `[]` for an empty array of any shape.
        match (table.dims.len(), self.axes.len()) {
            (wanted, found) if wanted == found || wanted > 0 && self.values.is_empty() => Ok(()),
            (wanted, found) => Err(self.error(format!("expected {}, found {}", shape(wanted), shape(found)))),
        }
    }
}

impl Origin for Flat<'_> {
    fn name(&self) -> String {
        format!("{}, line {}", self.source.name, self.source.line(self.span))
    }

    fn suits(&self, kind: Kind) -> bool {
        self.anonymous && matches!(kind, Kind::Value(table) if table.dims.len() == self.axes.len())
    }

    fn labels(&self) -> Result<Option<Labels>> {
        let mut cells = self.values.iter().map(|&span| cell(&self.source, span));
        let labels = match self.axes.len() {
            0 => cells.next().map(rows_of),
            1 => Some(Labels::of(cells)),
            _ => None,
        };
        labels.transpose().map_err(|error| error.in_source(&self.source))
    }

    fn axis(&self, table: &Table, axis: usize) -> Result<Labels> {
        self.check_rank(table)?;
        let Some(own) = self.axes.get(axis) else { return Ok(Labels::counted(1, 0)) };
        let (known, open) = (self.axes.iter().flatten(), self.axes.iter().filter(|axis| axis.is_none()).count());
        let rest = self.values.len().checked_div(known.fold(1, |count, axis| axis.len().saturating_mul(count)));
        match (own, rest, open) {
            (Some(labels), ..) => Ok(labels.clone()),
            (_, Some(rest), 1) => Ok(Labels::counted(1, rest)),
            (_, Some(rest), 2) if table.dims == [table.dims[0]; 2] => Ok(Labels::counted(1, rest.isqrt())),
            _ => Err(self
                .error(format!("the file does not say how large each dimension of `{}` is", table.name))
                .hint("give the number of rows of each table, as in `places=12`")),
        }
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        self.check_rank(table)?;
        for (&dom, axis) in table.dims.iter().zip(&self.axes) {
            if let Some(found) = axis.as_ref().map(Labels::len).filter(|&found| found != data.size(dom)) {
                let (size, name) = (data.size(dom), data.signature.name(dom));
                return Err(self.error(format!("expected {size} values, one for each of `{name}`, found {found}")));
            }
        }
        let (count, mut cells) = (data.cell_count(&table.dims), Cells::new(table.ty));
        if count != self.values.len() {
            return Err(self.error(format!("expected {count} values in all, found {}", self.values.len())));
        }
        for &span in &self.values {
            self.reading.tick()?;
            let read = values::read(data, table, cell(&self.source, span), &mut cells);
            read.map_err(|error| error.in_source(&self.source))?;
        }
        Ok(cells)
    }
}

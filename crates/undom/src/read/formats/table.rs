//! Rows of fields as the rows of a table, or as the list of a graph's edges.

use super::grid::{Grid, Medium, Record};
use super::header::{self, Layout};
use super::misfit;
use crate::diagnostic::{Error, Result};
use crate::read::headings::{Picks, Request, listed};
use crate::read::origin::Sink;

/// A row with no more wanted columns than this takes no allocation.
const FEW_COLUMNS: usize = 6;

/// Passes on every row under the header.
pub(super) fn rows(grid: &Grid, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let preview = grid.preview()?;
    let Layout { picks, first_line, width, header, suspect } = header::find(grid, request, &preview)?;
    let numeric = header::numeric(request, &picks);
    let data = || preview.iter().filter(|row| row.line >= first_line && !row.is_comment());
    let mark = grid.mark(data().flat_map(|row| numeric.iter().map(|&at| row.text(at))));
    let may_shift = grid.medium == Medium::Spaced && header.is_some() && !misfit::is_by_position(request);
    let full = data().find(|row| row.width() == width);
    let (summed, mut total, mut count) = (request.graph.is_none() && !numeric.is_empty(), None, 0usize);
    grid.each_from(first_line, |record, filled| {
        // Files that were joined end to end repeat their header.
        if header
            .is_some_and(|header| filled > 1 && header.text(0) == record.text(0) && header.texts() == record.texts())
        {
            return Ok(());
        }
        if filled > width {
            let error = Error::at(record.span(), format!("expected {width} fields, found {filled}"));
            return Err(
                error.hint(format!("a value with `{}` in it needs quotes", grid.medium.delimiter().escape_default()))
            );
        }
        if may_shift && record.fields.len() < width {
            misfit::check_short_row(record, full, width)?;
        }
        count += 1;
        total = (summed && header::is_total(record)).then(|| record.clone());
        let (mut few, mut many) = ([None; FEW_COLUMNS], Vec::new());
        let cells = few.get_mut(..picks.len()).unwrap_or_else(|| {
            many.resize(picks.len(), None);
            &mut many
        });
        for (cell, at) in cells.iter_mut().zip(&picks) {
            *cell = at.map(|at| record.cell(at, mark));
        }
        sink.row(cells, record.span()).map_err(|error| with_gaps(error, request, &picks, record))
    })?;
    if let Some(suspect) = suspect {
        suspect.check(grid, count.saturating_sub(1))?;
    }
    total.map_or(Ok(()), |record| {
        let error = Error::at(record.span(), "the last row looks like a total, and would be counted as data");
        Err(grid.place(&record, error.hint("remove it, or move it up if it is data")))
    })
}

/// Adds a row's empty cells to its error, since they are hard to see.
#[cold]
fn with_gaps(error: Error, request: &Request, picks: &Picks, record: &Record) -> Error {
    let placed = request.wanted.iter().zip(picks).filter_map(|(column, at)| Some((column.name, (*at)?)));
    let gaps =
        placed.filter(|&(_, at)| record.text(at).is_empty()).map(|(name, at)| format!("#{} for `{name}`", at + 1));
    match listed(gaps) {
        gaps if gaps.is_empty() => error,
        gaps => error.hint(format!("these cells of line {} are empty: {gaps}", record.line)),
    }
}

//! The file that holds a solution: JSON, a TSPLIB tour, CVRPLIB's routes, or rows as `--output` writes them.

use std::path::Path;

use super::json_lines::JsonLines;
use super::routes::{self, Routes};
use super::tour::Tour;
use super::{Format, delimited, format, workbook};
use crate::diagnostic::{Error, Result, Source, Span};
use crate::read::Cell;
use crate::read::headings::{Request, Role, Wanted};
use crate::read::origin::Origin;
use crate::read::reading::{Dialect, Reading};
use crate::read::stream::Stream;

/// What a solution's file turned out to hold.
pub(crate) enum Submitted {
    Json(Source),
    Tour(Tour),
    Routes(Routes),
    /// They have been visited.
    Rows,
}

/// Opens a solution. If it is rows, this visits the cells under `headings` in each.
pub(crate) fn read_solution(
    path: &Path,
    headings: &[String],
    mut visit: impl FnMut(&[Cell]) -> Result<()>,
) -> Result<Submitted> {
    let reading = Reading::new(Dialect { header: Some(true), ..Dialect::default() }, &|| false);
    let stream = Stream::open(path, &reading)?;
    let wanted = headings.iter().map(|name| Wanted { name, role: Role::Other, chosen: None }).collect();
    let request = Request { owner: "--solution", graph: None, wanted };
    let mut sink = |cells: &[Option<Cell>], _: Span| visit(&cells.iter().flatten().copied().collect::<Vec<_>>());
    if routes::opens(&stream.head()?) {
        return stream.source().map(Routes).map(Submitted::Routes);
    }
    match format(path, &stream)? {
        Format::Json => return stream.source().map(Submitted::Json),
        Format::Tsplib => return Tour::read(stream.source()?).map(Submitted::Tour),
        Format::JsonLines => JsonLines(stream.clone()).rows(&request, &mut sink)?,
        Format::Workbook => match &workbook::open(&stream)?.entries[..] {
            [(_, sheet)] => sheet.rows(&request, &mut sink)?,
            _ => return Err(Error::new(format!("expected one sheet in {}", stream.name))),
        },
        _ => delimited::open(&stream, false)?.rows(&request, &mut sink)?,
    }
    Ok(Submitted::Rows)
}

//! Lines of counts, such as `3 10` for three items and a capacity, above rows that have no header.
//!
//! One that is not as wide as the rows is passed over, with a note. One that is as wide could be a
//! row itself, so the user is asked.

use rustc_hash::FxHashSet;

use super::grid::{Grid, Record};
use crate::diagnostic::{Error, Result};
use crate::read::headings::Request;
use crate::read::numbers::is_number;

/// A count is among the first few numbers of its line, as in `ITEMS CAPACITY`.
const COUNT_PLACES: usize = 3;

fn is_all_numbers(row: &Record) -> bool {
    row.texts().into_iter().all(is_number)
}

fn count_at(row: &Record, at: usize) -> Option<usize> {
    row.text(at).parse().ok()
}

fn states(lines: &[&Record], count: usize) -> bool {
    lines.iter().any(|line| (0..line.width()).any(|at| count_at(line, at) == Some(count)))
}

/// The first rows, as far as they are numbers and not as wide as the last; and the others.
fn odd_ones<'r>(rows: &'r [&'r Record]) -> (&'r [&'r Record], &'r [&'r Record]) {
    let width = rows.last().map_or(0, |row| row.width());
    rows.split_at(rows.iter().take_while(|row| row.width() != width && is_all_numbers(row)).count())
}

fn are_even(rows: &[&Record]) -> bool {
    rows.iter().all(|row| row.width() == rows[0].width())
}

/// How many of the first `rows` of a table are lines of counts. At least one row is left.
pub(super) fn above_table(grid: &Grid, request: &Request, rows: &[&Record]) -> Result<usize> {
    let (stated, first) = (grid.reading.dialect.header, rows[0]);
    // A header may be years, which `--column` then names.
    let is_named = request.wanted.iter().any(|column| column.chosen.is_some_and(|name| first.texts().contains(&name)));
    let (odd, body) = odd_ones(rows);
    if stated == Some(true) && rows.len() > 1 && is_all_numbers(first) && !(is_named && odd.is_empty()) {
        return Ok(odd.len().max(1));
    }
    if odd.is_empty() {
        return Ok(0);
    }
    let count = grid.count_from(body[0].line)?;
    if states(odd, count) {
        return Ok(odd.len());
    }
    let is_padded = first.fields.len() == body[0].fields.len();
    if stated == Some(false) || is_padded || body.len() < 2 || !are_even(body) {
        return Ok(0);
    }
    let message = format!("expected {} fields as in the rows below, found {}", body[0].width(), first.width());
    let error = Error::at(first.span(), message)
        .hint(format!("if this is a line of counts, it does not have the number of rows, which is {count}"))
        .hint("`--header yes` leaves it out");
    Err(grid.place(first, error))
}

/// How many of the first `rows` of an array are lines with its size.
pub(super) fn above_array(grid: &Grid, rows: &[&Record]) -> Result<usize> {
    let (odd, body) = odd_ones(rows);
    // Numbered columns above labelled rows are one short as well.
    let may_be_labels = |line: &&Record| line.width() > 2 && line.width() + 1 == body[0].width();
    if odd.is_empty() || !are_even(body) || odd.iter().any(may_be_labels) {
        return Ok(0);
    }
    let is_size = states(odd, body[0].width()) && body.len() == 1 || states(odd, grid.count_from(body[0].line)?);
    Ok(if is_size { odd.len() } else { 0 })
}

/// Tells the user of lines that were passed over, whose numbers may be data too.
pub(super) fn note(grid: &Grid, lines: &[&Record]) {
    for line in lines {
        let (number, name, text) = (line.line, &grid.name, line.texts().join(" "));
        grid.reading.note(format!("line {number} of {name}, `{text}`, was taken for a line of counts and left out"));
    }
}

/// A first row that is a line of counts if it has the number of the other rows, which is known only
/// once they are read.
pub(super) struct Suspect<'r> {
    row: &'r Record,
    counts: Vec<usize>,
}

impl<'r> Suspect<'r> {
    /// The first of `rows`, if it could count the others.
    pub fn among(rows: &[&'r Record], are_edges: bool) -> Option<Suspect<'r>> {
        let [row, others @ ..] = rows else { return None };
        // With one other row, a 1 says nothing.
        if others.len() < 2 || !is_all_numbers(row) {
            return None;
        }
        let counts = if are_edges { edge_counts(row, others) } else { row_counts(rows) };
        Some(Suspect { row, counts })
    }

    /// Refuses the file if the row has the number of the `others`.
    pub fn check(&self, grid: &Grid, others: usize) -> Result<()> {
        if !self.counts.contains(&others) {
            return Ok(());
        }
        let message = format!("line {} may be a row, or may count the {others} rows below it", self.row.line);
        let error =
            Error::at(self.row.span(), message).hint("`--header yes` leaves it out, and `--header no` makes it a row");
        Err(grid.place(self.row, error))
    }
}

/// The numbers of the first row that could count the others. Rows that are numbered from the first have none.
fn row_counts(rows: &[&Record]) -> Vec<usize> {
    let is_numbered_from = |start| (start..).zip(rows).all(|(number, row)| count_at(row, 0) == Some(number));
    if is_numbered_from(0) || is_numbered_from(1) {
        return Vec::new();
    }
    (0..COUNT_PLACES).filter_map(|at| count_at(rows[0], at)).collect()
}

/// `NODES EDGES`, `EDGES NODES` or `NODES NODES EDGES`, where there are enough nodes for the other edges.
fn edge_counts(row: &Record, others: &[&Record]) -> Vec<usize> {
    let ends: FxHashSet<_> = others.iter().flat_map(|edge| [edge.text(0), edge.text(1)]).collect();
    let least = ends.iter().filter_map(|end| end.parse().ok()).fold(ends.len(), usize::max);
    let mut forms = vec![(0, 1), (1, 0)];
    forms.extend((row.text(0) == row.text(1)).then_some((0, 2)));
    let has_room = |&(nodes, _): &(usize, usize)| count_at(row, nodes).is_some_and(|nodes| nodes >= least);
    forms.into_iter().filter(has_room).filter_map(|(_, edges)| count_at(row, edges)).collect()
}

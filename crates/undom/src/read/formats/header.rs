//! Finds a table's header among the first rows of a file, or tells that it has none.

use super::counts::{self, Suspect};
use super::grid::{Grid, Record};
use super::misfit;
use crate::diagnostic::{Error, Result};
use crate::read::clock::is_time;
use crate::read::headings::{Picks, Request, Role, Wanted, listed};
use crate::read::numbers::is_number;

/// How many rows of titles and notes may stand above the header, comments aside.
pub(super) const TITLES: usize = 30;

/// Where a table's rows and columns are.
pub(super) struct Layout<'r> {
    pub picks: Picks,
    pub first_line: usize,
    /// The most fields that a row may fill.
    pub width: usize,
    pub header: Option<&'r Record>,
    /// A first row that may count the others.
    pub suspect: Option<Suspect<'r>>,
}

/// The positions of the columns that hold numbers.
pub(super) fn numeric(request: &Request, picks: &Picks) -> Vec<usize> {
    request
        .wanted
        .iter()
        .zip(picks)
        .filter(|(column, _)| column.role == Role::Number)
        .filter_map(|(_, at)| *at)
        .collect()
}

/// Whether a row is labelled as the sum of the others.
pub(super) fn is_total(record: &Record) -> bool {
    let first = (0..record.fields.len()).map(|at| record.text(at)).find(|text| !text.is_empty()).unwrap_or_default();
    let first = first.trim_end_matches(':');
    ["total", "totals", "grand total", "sum"].iter().any(|word| first.eq_ignore_ascii_case(word))
}

/// Whether a row has one thing to say, where the data has several.
pub(super) fn is_title(record: &Record, widest: usize) -> bool {
    record.is_comment() || widest > 1 && record.width() == 1 && !is_number(record.text(0))
}

/// The layout that the first rows of a file show.
pub(super) fn find<'r>(grid: &Grid, request: &Request, preview: &'r [Record]) -> Result<Layout<'r>> {
    let Some(last) = preview.iter().rfind(|row| !row.is_comment()).or(preview.last()) else {
        return Err(Error::new(format!("{} is empty", grid.name)).hint("a table with no rows still has its header"));
    };
    let widest = preview.iter().filter(|row| !row.is_comment()).map(Record::width).max().unwrap_or(last.width());
    let by_name = |column: &&Wanted| column.position().is_none() && column.constant().is_none();
    let matched = |row: &Record, column: &Wanted| !request.matches(column, &row.texts()).is_empty();
    let score = |row: &&Record| request.wanted.iter().filter(by_name).filter(|column| matched(row, column)).count();
    let mut candidates: Vec<&Record> = Vec::new();
    for row in preview {
        // SNAP's header is a comment: the last one, and as wide as the data.
        match row.is_comment() {
            true if candidates.iter().all(|row| row.is_comment()) => {
                candidates = Vec::from_iter((row.width() == widest).then_some(row))
            }
            false if candidates.len() < TITLES => candidates.push(row),
            _ => {}
        }
    }
    let named = candidates.iter().rev().copied().max_by_key(score).filter(|row| score(row) > 0);
    let first = preview.iter().find(|row| !is_title(row, widest)).unwrap_or(last);
    // Nodes may be called `u` and `v`, so a header does not follow rows that are as full as it is.
    let is_first = |row: &&Record| {
        row.line <= first.line
            || first.filled() < row.filled()
            || request.wanted.iter().filter(by_name).any(|column| !column.is_end() && matched(row, column))
    };
    match named.filter(is_first) {
        Some(row) if !row.is_comment() || request.pick(&row.texts(), row.span()).is_ok() => {
            headed(grid, request, preview, row)
        }
        _ => unnamed(grid, request, preview, first),
    }
}

/// The layout of a table under this header.
fn headed<'r>(grid: &Grid, request: &Request, preview: &'r [Record], header: &'r Record) -> Result<Layout<'r>> {
    let below: Vec<_> = preview.iter().filter(|row| row.line > header.line && !row.is_comment()).collect();
    let (picks, width) =
        misfit::columns(grid.medium, request, header, &below).map_err(|error| grid.place(header, error))?;
    grid.note_left_out(preview.iter().take_while(|row| row.line < header.line), true);
    Ok(Layout { picks, first_line: header.line + 1, width, header: Some(header), suspect: None })
}

/// The layout of a table where no row has the names of its columns. `top` is the first row under any titles.
fn unnamed<'r>(grid: &Grid, request: &Request, preview: &'r [Record], top: &'r Record) -> Result<Layout<'r>> {
    let all: Vec<_> =
        preview.iter().filter(|row| row.line == top.line || row.line > top.line && !row.is_comment()).collect();
    let rows = &all[counts::above_table(grid, request, &all)?..];
    let (first, width) = (rows[0], rows.iter().map(|row| row.width()).max().unwrap_or(0));
    // Above rows of numbers, `--header yes` is about the line of counts.
    let stated = grid.reading.dialect.header.filter(|_| rows.len() == all.len());
    let Some(picks) = bare(grid, request, first, width, stated)? else {
        let layout = headed(grid, request, preview, first)?;
        if stated.is_none() && misfit::is_by_position(request) {
            let (line, name) = (first.line, &grid.name);
            grid.reading.note(format!("line {line} of {name} was taken for a header; `--header no` makes it a row"));
        }
        return Ok(layout);
    };
    grid.note_left_out(preview.iter().take_while(|row| row.line < top.line), false);
    counts::note(grid, &all[..all.len() - rows.len()]);
    let suspect = Suspect::among(rows, request.graph.is_some()).filter(|_| stated.is_none() && rows.len() == all.len());
    Ok(Layout { picks, first_line: first.line, width, header: None, suspect })
}

/// The columns of a file with no header: in the spec's order, or where `--column` puts them. None
/// if the first row is a header after all, which `stated` may say.
fn bare(grid: &Grid, request: &Request, first: &Record, width: usize, stated: Option<bool>) -> Result<Option<Picks>> {
    let owner = request.owner;
    let fail = |message: String, hint: String| Err(grid.place(first, Error::at(first.span(), message).hint(hint)));
    let is_open = |column: &&Wanted| column.required() && column.position().is_none();
    let open: Vec<_> = request.wanted.iter().filter(is_open).collect();
    let wants_number = request.wanted.iter().any(|column| column.role == Role::Number && column.required());
    let has_number = first.texts().into_iter().any(|text| is_number(text) || is_time(text));
    let numbers = request.wanted.iter().filter(|column| column.role == Role::Number);
    let has_gap = numbers.filter_map(Wanted::position).any(|at| at < width && first.text(at).is_empty());
    let is_header = match (has_number, wants_number) {
        _ if open.iter().any(|column| column.chosen.is_some()) => Some(true),
        // A header would have a name above each number, where a row may lack its numbers.
        (false, true) => stated.or(Some(!has_gap)),
        (true, _) => stated.or(Some(false)),
        (false, false) => stated,
    };
    match is_header {
        Some(true) => return Ok(None),
        Some(false) => {}
        None => {
            let hint = format!("say `--header no`, or `--header yes` and `--column {owner}.COLUMN=NAME`");
            return fail(format!("this row may be a header or data, for `{owner}`"), hint);
        }
    }
    let placed: Vec<_> = request.wanted.iter().filter_map(Wanted::position).collect();
    let mut free: Vec<_> = (0..width).filter(|at| !placed.contains(at)).collect();
    // A name ahead of the numbers is the row's id.
    let named = open.first().is_none_or(|column| column.role == Role::Number && !is_number(first.text(0)));
    let spare = request.graph.is_none() && request.wanted[0].chosen.is_none() && free.len() == open.len() + 1;
    let id = (spare && named && placed.is_empty()).then(|| free.remove(0));
    let ends = open.iter().filter(|column| column.is_end()).count();
    if let Some(lacking) = open.get(free.len()).or(open.get(ends).filter(|_| free.len() > open.len())) {
        let (name, names) = (lacking.name, listed(open.iter().map(|column| column.name)));
        let hint = match free.len() < open.len() {
            true if lacking.is_end() => "an edge needs both its ends".to_owned(),
            true => format!("`--column {owner}.{name}=1` gives every row the value 1"),
            false => format!("add a header, or give positions as in `--column {owner}.{name}=#{width}`"),
        };
        return fail(format!("there is no header, and {width} columns where `{owner}` has: {names}"), hint);
    }
    let mut free = free.into_iter();
    let pick = |column: &Wanted| match column.role {
        _ if is_open(&column) => free.next(),
        Role::Id => column.position().or(id),
        _ => column.position(),
    };
    let picks = request.wanted.iter().map(pick).collect();
    if stated.is_none() && numeric(request, &picks).iter().any(|&at| first.text(at).starts_with(char::is_alphabetic)) {
        return Ok(None);
    }
    if open.len() > ends + 1 {
        let names = listed(open.iter().map(|column| column.name));
        grid.reading.note(format!("{} has no header, so its columns were taken to be: {names}", grid.name));
    }
    Ok(Some(picks))
}

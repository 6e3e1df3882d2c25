//! Headers that do not fit their rows. A name too many, or a value too few, would shift the columns.

use super::grid::{Medium, Record};
use crate::diagnostic::{Error, Result};
use crate::read::headings::{Picks, Request, folded};
use crate::read::numbers::is_number;

/// The most words that the name of a column is taken to have.
const LONGEST_NAME: usize = 6;

/// The words of a header, with those joined that spell a wanted column: `due date` for `due_date`.
fn joined(request: &Request, words: &[&str]) -> Vec<String> {
    let wanted: Vec<_> = request.wanted.iter().map(|column| folded(column.chosen.unwrap_or(column.name))).collect();
    let (mut names, mut rest) = (Vec::new(), words);
    while !rest.is_empty() {
        let spells_column = |&count: &usize| wanted.contains(&folded(&rest[..count].concat()));
        let count = (2..=rest.len().min(LONGEST_NAME)).rfind(spells_column).unwrap_or(1);
        names.push(rest[..count].join(" "));
        rest = &rest[count..];
    }
    names
}

/// Whether the header is not needed, since `--column` gives every position.
pub(super) fn is_by_position(request: &Request) -> bool {
    request.wanted.iter().all(|column| !column.required() || column.position().is_some())
}

/// Finds the columns in a header, and how many fields a row may have. `below` are the first rows.
pub(super) fn columns(medium: Medium, request: &Request, header: &Record, below: &[&Record]) -> Result<(Picks, usize)> {
    let (names, span) = (header.texts(), header.span());
    let found = below.iter().map(|row| row.fields.len()).max().unwrap_or(names.len());
    // A sheet has no empty cells at the end of a row.
    if found >= names.len() || medium == Medium::Sheet || is_by_position(request) {
        return Ok((request.pick(&names, span)?, header.fields.len()));
    }
    let hint = if medium == Medium::Spaced {
        let names = joined(request, &names);
        if names.len() == found {
            return Ok((request.pick(&names.iter().map(String::as_str).collect::<Vec<_>>(), span)?, found));
        }
        "a name with a space in it needs quotes, or two spaces between the columns".to_owned()
    } else {
        let picks = request.pick(&names, span)?;
        // The first row will tell which value it lacks.
        if picks.iter().flatten().any(|&at| at >= found) {
            return Ok((picks, header.fields.len()));
        }
        format!("a name with `{}` in it needs quotes", medium.delimiter().escape_default())
    };
    Err(Error::at(span, format!("this header has {} names, but the rows have {found} fields", names.len()))
        .hint(hint)
        .hint(format!("or give each column's position, as in `--column {}.COLUMN=#2`", request.owner)))
}

/// Between spaces, a short row does not show which field it lacks. It may lack only a closing remark:
/// the `full` row has no number there, and has its other numbers where the short row has them.
pub(super) fn check_short_row(short: &Record, full: Option<&Record>, width: usize) -> Result<()> {
    let is_alike = |full: &Record| (0..width).all(|at| is_number(full.text(at)) == is_number(short.text(at)));
    if full.is_some_and(is_alike) {
        return Ok(());
    }
    Err(Error::at(short.span(), format!("expected {width} fields, as the header has, found {}", short.width()))
        .hint("between spaces, an empty field is written `\"\"`, and one with a space in it needs quotes"))
}

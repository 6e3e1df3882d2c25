//! Rows of fields, as CSV files, edge lists and worksheets have them, read as a table or an array.

use std::ops::ControlFlow::{Break, Continue};

use csv::StringRecord;

use super::adjacency::Adjacency;
use super::comments::{Comments, Marked};
use super::{header, matrix, table};
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result, Span};
use crate::labels::Labels;
use crate::read::Cell;
use crate::read::headings::Request;
use crate::read::numbers::{Mark, is_number};
use crate::read::origin::{Kind, Origin, Sink};
use crate::read::reading::Reading;
use crate::read::stream::Flow;
use crate::term::Table;

/// How many rows are looked at to find the header and the decimal mark.
const PREVIEW: usize = 1000;

#[derive(Clone, Default)]
pub(super) struct Record {
    pub fields: StringRecord,
    pub line: usize,
    /// Whether it is data even if it begins as a comment does, as it is when that is in quotes.
    pub literal: bool,
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}')
}

impl Record {
    /// A field without its padding. Its place counts in the fields joined by one character.
    #[inline]
    pub fn cell(&self, at: usize, mark: Mark) -> Cell<'_> {
        let Some(range) = self.fields.range(at) else { return Cell::plain("", self.span().end) };
        let cell = Cell { mark, ..Cell::plain(&self.fields.as_slice()[range.clone()], range.start + at) };
        let bytes = cell.text.as_bytes();
        if bytes.first().is_some_and(u8::is_ascii_alphanumeric) && bytes.last().is_some_and(u8::is_ascii_graphic) {
            return cell;
        }
        let text = cell.text.trim_matches(is_padding);
        // Quotes after padding are quotes still, and `="007"` is how a name is kept from a spreadsheet.
        let open = if cell.text.starts_with(is_padding) { "\"" } else { "=\"" };
        cell.part(text.strip_prefix(open).and_then(|text| text.strip_suffix('"')).unwrap_or(text), false)
    }

    pub fn text(&self, at: usize) -> &str {
        self.cell(at, Mark::Point).text
    }

    pub fn texts(&self) -> Vec<&str> {
        (0..self.width()).map(|at| self.text(at)).collect()
    }

    /// The number of fields up to the last that is filled.
    #[inline]
    pub fn width(&self) -> usize {
        (0..self.fields.len()).rfind(|&at| !self.text(at).is_empty()).map_or(0, |at| at + 1)
    }

    pub fn filled(&self) -> usize {
        self.texts().iter().filter(|text| !text.is_empty()).count()
    }

    /// `#1` may be a name, but not when it is all that a line has.
    #[inline]
    pub fn is_comment(&self) -> bool {
        match self.fields.as_slice().trim_ascii_start().as_bytes() {
            [b'#' | b'%', ..] if !self.literal => {
                matches!(self.text(0).as_bytes(), [_, b' ' | b'#' | b'%', ..]) || self.fields.len() == 1
            }
            _ => false,
        }
    }

    pub fn span(&self) -> Span {
        Span::new(0, (self.fields.as_slice().len() + self.fields.len()).saturating_sub(1).max(1))
    }
}

pub(super) trait Records {
    /// Visits each row from the top.
    fn each(&self, visit: &mut dyn FnMut(&Record) -> Flow) -> Result<()>;
}

/// What keeps the fields of a row apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Medium {
    Delimited(char),
    /// Spaces, so that no field can be empty.
    Spaced,
    Sheet,
}

impl Medium {
    /// What stands between fields, where a message shows a row.
    pub fn delimiter(self) -> char {
        match self {
            Medium::Delimited(delimiter) => delimiter,
            Medium::Spaced => ' ',
            Medium::Sheet => '|',
        }
    }
}

pub(super) struct Grid<'a> {
    pub name: String,
    pub medium: Medium,
    comments: Comments,
    records: Box<dyn Records + 'a>,
    pub reading: &'a Reading<'a>,
}

/// Rows without the empty columns to the left of their table.
struct Shifted<'a>(Box<dyn Records + 'a>, usize);

impl Records for Shifted<'_> {
    fn each(&self, visit: &mut dyn FnMut(&Record) -> Flow) -> Result<()> {
        self.0.each(&mut |record| visit(&Record { fields: record.fields.iter().skip(self.1).collect(), ..*record }))
    }
}

impl<'a> Grid<'a> {
    pub fn new(name: String, medium: Medium, records: Box<dyn Records + 'a>, reading: &'a Reading<'a>) -> Result<Self> {
        let mut grid = Grid { name, medium, comments: Comments::default(), records, reading };
        let indent = |row: &Record| row.texts().iter().take_while(|text| text.is_empty()).count();
        let mut preview = grid.preview()?;
        // A title may stand further left than its table.
        let margin = |least| preview.iter().filter(|row| row.filled() >= least).map(indent).min();
        if let Some(margin @ 1..) = margin(2).or_else(|| margin(1)) {
            grid.records = Box::new(Shifted(grid.records, margin));
            preview = grid.preview()?;
        }
        Ok(Grid { comments: Comments::among(&preview), ..grid })
    }

    pub fn place(&self, record: &Record, error: Error) -> Error {
        let line = record.fields.iter().collect::<Vec<_>>().join(self.medium.delimiter().encode_utf8(&mut [0; 4]));
        error.in_line(&self.name, record.line, &line)
    }

    /// Visits the rows that have data, from a line on.
    pub fn each_from(&self, line: usize, mut visit: impl FnMut(&Record, usize) -> Result<()>) -> Result<()> {
        self.records.each(&mut |record| {
            let width = record.width();
            if record.line >= line && width > 0 && !(record.is_comment() && self.comments.leaves_out(self, record)) {
                visit(record, width).map_err(|error| self.place(record, error))?;
            }
            Ok(Continue(()))
        })
    }

    /// How many rows have data, from a line on.
    pub fn count_from(&self, line: usize) -> Result<usize> {
        let mut count = 0;
        self.each_from(line, |_, _| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    /// Tells of the first of the rows above a table that could be data: a title is not worth a note.
    pub fn note_left_out<'r>(&self, above: impl Iterator<Item = &'r Record>, has_header: bool) {
        let (comments, rows): (Vec<_>, Vec<_>) = above.partition(|row| row.is_comment());
        comments.into_iter().for_each(|row| _ = self.comments.leaves_out(self, row));
        let has_number = |row: &Record| row.texts().into_iter().any(is_number);
        let rows: Vec<_> = rows.into_iter().filter(|row| !has_header || has_number(row)).collect();
        let (name, place) = (&self.name, if has_header { "header" } else { "rows" });
        match rows[..] {
            [] => {}
            [Record { line, .. }] => {
                self.reading.note(format!("line {line} of {name} stands above the {place}, and was left out"))
            }
            [Record { line: first, .. }, .., Record { line: last, .. }] => {
                self.reading
                    .note(format!("lines {first} to {last} of {name} stand above the {place}, and were left out"));
            }
        }
    }

    /// The first rows that are not empty, comments among them.
    pub fn preview(&self) -> Result<Vec<Record>> {
        let (mut rows, mut fields) = (Vec::new(), 0);
        self.records.each(&mut |record| {
            // A long preamble must not crowd out the data.
            if record.is_comment() && rows.len() > PREVIEW / 2 && rows.iter().all(Record::is_comment) {
                rows.clear();
            }
            let literal =
                record.literal || record.is_comment() && self.comments.judge(self.medium, record) == Marked::Row;
            rows.extend((record.width() > 0).then(|| Record { literal, ..record.clone() }));
            fields += record.fields.len();
            Ok(if rows.len() < PREVIEW && (rows.len() < 10 || fields < 100 * PREVIEW) {
                Continue(())
            } else {
                Break(())
            })
        })?;
        Ok(rows)
    }

    pub fn mark<'t>(&self, numbers: impl Iterator<Item = &'t str>) -> Mark {
        self.reading.dialect.decimal.unwrap_or_else(|| match self.medium {
            Medium::Sheet => Mark::LikelyPoint,
            Medium::Delimited(';') => Mark::Unknown.shown_by(numbers),
            _ => Mark::LikelyPoint.shown_by(numbers),
        })
    }
}

impl Origin for Grid<'_> {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn suits(&self, kind: Kind) -> bool {
        !matches!(kind, Kind::Value(table) if !matches!(table.dims.len(), 1 | 2))
    }

    fn has_header(&self, request: &Request) -> bool {
        let fits =
            |row: &Record| request.pick(&row.texts(), row.span()).is_ok_and(|picks| picks.iter().any(Option::is_some));
        self.preview().is_ok_and(|rows| rows.iter().take(header::TITLES).any(fits))
    }

    fn nodes(&self, request: &Request) -> Result<Option<Labels>> {
        Ok(Adjacency::of(self, request)?.map(|matrix| matrix.nodes))
    }

    fn rows(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        match Adjacency::of(self, request)? {
            Some(matrix) => matrix.edges(self, request, sink),
            None => table::rows(self, request, sink),
        }
    }

    fn axis(&self, table: &Table, axis: usize) -> Result<Labels> {
        matrix::axis(self, table, axis)
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        matrix::values(self, data, table)
    }
}

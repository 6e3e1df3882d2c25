//! Excel and OpenDocument workbooks: a grid for each visible sheet.

use std::cell::RefCell;
use std::fmt::Write;
use std::io::Cursor;
use std::rc::Rc;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::grid::{Grid, Medium, Record, Records};
use crate::diagnostic::{Error, Result};
use crate::limits::MAX_TEXT;
use crate::read::numbers::{self, Mark};
use crate::read::origin::{Bundle, Naming, Shared};
use crate::read::stream::{Flow, Stream};

/// The most that Excel allows.
const COLUMNS: usize = 1 << 14;
/// A sheet counts time in days.
const SECONDS_A_DAY: f64 = 86400.0;

type Book = Sheets<Cursor<Rc<[u8]>>>;

struct Sheet<'a> {
    stream: Stream<'a>,
    book: Rc<RefCell<Book>>,
    name: String,
}

fn damaged(stream: &Stream, cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot read {} as a workbook: {cause}", stream.name))
        .hint("if it has a password or is an archive, save its sheets as CSV")
}

pub(super) fn open<'a>(stream: &Stream<'a>) -> Result<Bundle<'a>> {
    let bytes: Rc<[u8]> = stream.first_bytes(MAX_TEXT + 1)?.into();
    if bytes.len() > MAX_TEXT {
        return Err(stream.too_large());
    }
    let book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|cause| damaged(stream, cause))?;
    let sheets = book.sheets_metadata().to_vec();
    let (book, mut entries) = (Rc::new(RefCell::new(book)), Vec::new());
    for sheet in
        sheets.into_iter().filter(|one| one.typ == SheetType::WorkSheet && one.visible == SheetVisible::Visible)
    {
        let records = Box::new(Sheet { stream: stream.clone(), book: book.clone(), name: sheet.name.clone() });
        let name = format!("{}[{}]", stream.name, sheet.name);
        let grid = Grid::new(name, Medium::Sheet, records, stream.reading)?;
        if !grid.preview()?.is_empty() {
            entries.push((sheet.name, Rc::new(grid) as Shared));
        }
    }
    let naming = if entries.len() == 1 { Naming::Single } else { Naming::Chosen };
    Ok(Bundle::new(entries, naming))
}

impl Sheet<'_> {
    fn spell(&self, value: &Data, text: &mut String) {
        text.clear();
        let _ = match value {
            Data::DateTime(time) if time.is_duration() && time.as_f64() >= 1.0 => {
                let seconds = (time.as_f64() * SECONDS_A_DAY).round() as u64;
                write!(text, "{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
            }
            // As a day number it would pass for a quantity.
            Data::DateTime(time) if (0.0..3e6).contains(&time.as_f64()) => match time.to_ymd_hms_milli() {
                (.., hour, minute, second, _) if time.as_f64() < 1.0 => {
                    write!(text, "{hour:02}:{minute:02}:{second:02}")
                }
                (year, month, day, 0, 0, 0, _) => write!(text, "{year}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, ..) => {
                    write!(text, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
                }
            },
            other => write!(text, "{other}"),
        };
        // `--decimal comma` is about cells of text, and must not turn 1.234 into thousands.
        let comma = self.stream.reading.dialect.decimal == Some(Mark::Comma);
        if comma && matches!(value, Data::Float(_)) && numbers::ambiguous(text) {
            text.push('0');
        }
    }
}

impl Records for Sheet<'_> {
    fn each(&self, visit: &mut dyn FnMut(&Record) -> Flow) -> Result<()> {
        let (mut record, mut text) = (Record::default(), String::new());
        // Takes the cells in order, and then None. Returns whether to go on.
        let mut take = |cell: Option<(usize, usize, &Data)>| {
            self.stream.reading.tick()?;
            if cell.is_none_or(|(row, ..)| row + 1 != record.line) {
                if visit(&record)?.is_break() {
                    return Ok::<_, Error>(false);
                }
                record.fields.clear();
            }
            let Some((row, column, value)) = cell else { return Ok(false) };
            record.line = row + 1;
            (record.fields.len()..column.min(COLUMNS)).for_each(|_| record.fields.push_field(""));
            self.spell(value, &mut text);
            record.fields.push_field(&text);
            Ok(true)
        };
        match &mut *self.book.borrow_mut() {
            // Cell by cell, since a range is as large as its farthest cell makes it.
            Sheets::Xlsx(book) => {
                let mut cells =
                    book.worksheet_cells_reader(&self.name).map_err(|cause| damaged(&self.stream, cause))?;
                while let Some(cell) = cells.next_cell().map_err(|cause| damaged(&self.stream, cause))? {
                    let ((row, column), value) = (cell.get_position(), cell.get_value().clone().into());
                    if !take(Some((row as usize, column as usize, &value)))? {
                        return Ok(());
                    }
                }
            }
            book => {
                let range = book.worksheet_range(&self.name).map_err(|cause| damaged(&self.stream, cause))?;
                let top = range.start().map_or(0, |(row, _)| row as usize);
                for (row, column, value) in range.used_cells() {
                    if !take(Some((top + row, column, value)))? {
                        return Ok(());
                    }
                }
            }
        }
        take(None).map(drop)
    }
}

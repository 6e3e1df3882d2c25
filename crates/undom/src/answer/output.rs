//! Writes an answer to a CSV or JSON file, whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use super::Answer;
use super::rows::{Field, headings, rows};
use super::solution::{Keyed, Listed};
use crate::diagnostic::{Error, Result};
use crate::labels::Label;

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

impl Answer {
    /// Writes the solution's rows to a `.csv` file, or the answer with its `rows` to a `.json` file.
    /// The file is replaced at once, so that no reader sees a part of it.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "json" => self.json(),
            Some(extension) if extension == "csv" => self.csv(),
            _ => Err(io::Error::other("its name must end in .csv or .json")),
        };
        let written = bytes.and_then(|bytes| replace(path, &bytes));
        written.map_err(|cause| Error::new(format!("cannot write {}: {cause}", path.display())))
    }

    fn json(&self) -> io::Result<Vec<u8>> {
        #[derive(serde::Serialize)]
        struct File<'a, R> {
            #[serde(flatten)]
            answer: &'a Answer,
            rows: Option<R>,
        }
        let headings = &headings(&self.spec);
        let object = move |row: Vec<_>| {
            let row = std::cell::Cell::new(row);
            Keyed(move || headings.iter().zip(row.take()).filter(|(_, field)| !matches!(field, Field::Absent)))
        };
        let rows = self.candidate.as_ref().map(|one| Listed(move || rows(&self.spec, &self.data, one).map(object)));
        let mut bytes = serde_json::to_vec(&File { answer: self, rows })?;
        bytes.push(b'\n');
        Ok(bytes)
    }

    fn csv(&self) -> io::Result<Vec<u8>> {
        // A header with no rows would say that the empty result is a solution.
        let candidate = self.candidate.as_ref().ok_or_else(|| io::Error::other("there is no solution"))?;
        let headings = headings(&self.spec);
        // With one column, nothing else shows that a `;` in a name is not the delimiter.
        let quotes = if headings.len() == 1 { csv::QuoteStyle::NonNumeric } else { csv::QuoteStyle::Necessary };
        let mut writer = csv::WriterBuilder::new().quote_style(quotes).from_writer(Vec::new());
        writer.write_record(&headings)?;
        for row in rows(&self.spec, &self.data, candidate) {
            writer.write_record(row.iter().map(spelled).collect::<io::Result<Vec<_>>>()?)?;
        }
        let bytes = writer.into_inner().map_err(|error| error.into_error())?;
        // Excel takes a file without the mark to be in the local code page.
        Ok(if bytes.is_ascii() { bytes } else { ["\u{FEFF}".as_bytes(), &bytes].concat() })
    }
}

/// Whether a spreadsheet leaves the name alone, and does not take it for a number, a date or a formula.
fn stays_text(name: &str) -> bool {
    let word = name.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase();
    let date = MONTHS.iter().any(|month| word.starts_with(month)) && name.contains(|c: char| c.is_ascii_digit());
    let truth = ["true", "false"].iter().any(|truth| name.eq_ignore_ascii_case(truth));
    !(word.is_empty() || date || truth || name.ends_with(|c: char| c.is_whitespace() || c == '\u{200B}'))
}

fn spelled(field: &Field) -> io::Result<String> {
    Ok(match field {
        Field::Label(Label::Name(name)) if stays_text(name) => (*name).to_owned(),
        Field::Label(Label::Name(name)) => format!("=\"{}\"", name.replace('"', "\"\"")),
        // A longer number is shown, and saved again, as 1.23457E+11.
        Field::Label(Label::Number(number)) if number.unsigned_abs() >= 100_000_000_000 => format!("=\"{number}\""),
        Field::Absent => String::new(),
        other => serde_json::to_string(other)?,
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link stays a link.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let create = |name: &Path| std::fs::File::create_new(name);
    let mut file = tempfile::Builder::new().prefix(".undom").make_in(path.parent().unwrap_or(&path), create)?;
    if let Ok(old) = path.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|error| error.error)
}

//! Where the data comes from, before it is read.

use std::path::PathBuf;

use encoding_rs::Encoding;

use super::choices::Choices;
use super::numbers::Mark;
use super::reading::{Dialect, Reading};
use super::{Loaded, assign, load};
use crate::data::Data;
use crate::diagnostic::{Error, Result, Source};
use crate::spec::Specification;

/// The data for a spec's `given`s. Where two parts give the same name, the later one counts.
///
/// A file's format is told by its name, or else by its contents. It may be gzipped, and the path `-`
/// is standard input.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    parts: Vec<Part>,
    choices: Choices,
    dialect: Dialect,
}

#[derive(Clone, Debug)]
pub(super) enum Part {
    Json(Source),
    Value(String, String),
    /// A file, and the `given` that it is for.
    File(Option<String>, PathBuf),
}

impl Inputs {
    /// No data.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, part: Part) -> Self {
        self.parts.push(part);
        self
    }

    /// Adds a JSON object with a key for each `given` that it holds. Errors call it `name`.
    pub fn json(self, name: &str, text: impl Into<String>) -> Self {
        self.with(Part::Json(Source::new(name, text.into())))
    }

    /// Adds a file, for every `given` that it can fill.
    pub fn data_file(self, path: impl Into<PathBuf>) -> Self {
        self.with(Part::File(None, path.into()))
    }

    /// Adds one `given`, as the command line's `given=text` does: `text` is the value, or the name
    /// of a file.
    pub fn value(self, given: &str, text: &str) -> Self {
        self.with(Part::Value(given.to_owned(), text.to_owned()))
    }

    /// Adds one `given` from a file.
    pub fn file(self, given: &str, path: impl Into<PathBuf>) -> Self {
        self.with(Part::File(Some(given.to_owned()), path.into()))
    }

    /// Says where the files have a column, as `--column roads.length=count` does: `source` is its
    /// heading, its position as in `#3`, or a constant. For a whole `given`, it is a key or a sheet.
    pub fn column(mut self, name: &str, source: &str) -> Self {
        self.choices.add(name, source);
        self
    }

    /// Names the encoding, such as `windows-1250`, of files that are not UTF-8 or UTF-16.
    pub fn encoding(mut self, name: &str) -> Result<Self> {
        let unknown = || Error::new(format!("there is no encoding `{name}`")).hint("try `windows-1252` or `shift_jis`");
        self.dialect.encoding = Some(Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(unknown)?);
        Ok(self)
    }

    /// Says whether `1,234` is a fraction and `1.234` a whole number, or the other way round.
    pub fn decimal_comma(mut self, comma: bool) -> Self {
        self.dialect.decimal = Some(if comma { Mark::Comma } else { Mark::Point });
        self
    }

    /// Says whether a file's first row is a header, where that cannot be told.
    pub fn header(mut self, header: bool) -> Self {
        self.dialect.header = Some(header);
        self
    }

    /// Says whether a square of numbers is a graph's matrix or the list of its edges, where that
    /// cannot be told.
    pub fn edge_matrix(mut self, matrix: bool) -> Self {
        self.dialect.edge_matrix = Some(matrix);
        self
    }

    /// Names the weight, such as `0`, `9999` or `inf`, that stands for no edge. A graph's weight is
    /// its first numeric column.
    pub fn no_edge(mut self, weight: &str) -> Self {
        self.dialect.no_edge = Some(weight.trim().to_owned());
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub(crate) fn load(&self, spec: &Specification) -> Result<Data> {
        self.load_until(spec, &|| false, None)
    }

    /// Polls `stop` every few thousand rows, and gives up with an error that [`Error::is_stopped`].
    /// `limits` hold while defaults are evaluated.
    pub(crate) fn load_until(
        &self,
        spec: &Specification,
        stop: &dyn Fn() -> bool,
        limits: Option<crate::data::Interrupt>,
    ) -> Result<Data> {
        let read = |reading: &Reading| {
            let plan = assign::plan(spec, &self.parts, &self.choices, reading, false)?;
            load::load(spec, &plan, &self.choices, reading, limits)
        };
        self.reading(stop, read)
    }

    /// The same, for many runs: the values that may change between them need not be there.
    pub(crate) fn load_once(&self, spec: &Specification) -> Result<Loaded> {
        let mut open = Vec::new();
        let data = self.reading(&|| false, |reading| {
            let plan = assign::plan(spec, &self.parts, &self.choices, reading, true)?;
            open.clone_from(&plan.open);
            load::load(spec, &plan, &self.choices, reading, None)
        })?;
        Ok(Loaded { data, open })
    }

    /// Loaded data, with these values in place of its own.
    pub(crate) fn change(&self, spec: &Specification, loaded: &Loaded) -> Result<Data> {
        self.reading(&|| false, |reading| {
            loaded.changed(spec, &assign::changes(spec, &self.parts, &self.choices, reading)?, reading)
        })
    }

    /// What `read` gives, with the notes on how the files were read.
    fn reading(&self, stop: &dyn Fn() -> bool, read: impl FnOnce(&Reading) -> Result<Data>) -> Result<Data> {
        let reading = Reading::new(self.dialect.clone(), stop);
        match read(&reading) {
            Ok(mut data) => {
                data.notes.splice(..0, reading.notes());
                data.interrupt = None;
                Ok(data)
            }
            Err(error) if error.is_stopped() => Err(error),
            // A guess may be the cause.
            Err(error) => Err(reading.notes().into_iter().fold(error, Error::hint)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn reading_gives_up_when_told_to_stop() {
        let text = "given items: table(weight: nat)\nfind z: subset of items";
        let spec = Specification::parse(Source::new("spec", text.into())).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let csv = folder.path().join("items.csv");
        std::fs::write(&csv, format!("weight\n{}x\n", "1\n".repeat(100_000))).unwrap();
        let json = format!("[{} [\"x\"]]", "[1],".repeat(100_000));
        for inputs in [Inputs::new().file("items", csv), Inputs::new().value("items", &json)] {
            let polls = Cell::new(0);
            assert!(inputs.load_until(&spec, &|| polls.replace(polls.get() + 1) == 10, None).unwrap_err().is_stopped());
            assert_eq!(polls.get(), 11);
            assert!(!inputs.load(&spec).unwrap_err().is_stopped());
        }
    }
}

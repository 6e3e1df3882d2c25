//! A part of a file that could not be read. That is an error only if the spec needs the part.

use std::rc::Rc;

use crate::diagnostic::Error;
use crate::read::origin::{Kind, Origin, Shared};
use crate::read::reading::Reading;

pub(super) struct Unreadable(Error);

impl Unreadable {
    /// Stands in for the part called `name`, and tells the user so. The error has its place.
    pub fn origin<'a>(name: &str, error: Error, reading: &Reading) -> Shared<'a> {
        let place = error.place().map_or(String::new(), |(file, line, column)| format!(" at {file}:{line}:{column}"));
        let hints: String = error.hints().iter().map(|hint| format!("; {hint}")).collect();
        reading.note(format!("`{name}` cannot be read{place}, and is left out: {}{hints}", error.message()));
        Rc::new(Unreadable(error))
    }
}

impl Origin for Unreadable {
    fn name(&self) -> String {
        "a value that cannot be read".into()
    }

    fn suits(&self, _: Kind) -> bool {
        false
    }

    fn unfit(&self, _: &str) -> Error {
        self.0.clone()
    }
}

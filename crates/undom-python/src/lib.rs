//! The module `undom._undom`. The package in `python/` gives it its public form, and converts labels.

mod answer;
mod inputs;
mod json;
mod pace;
mod problems;
mod run;
mod settings;
mod stack;

use pyo3::prelude::*;

/// The exception for an error, which has its diagnostic as its text.
fn raise(error: undom::Error) -> PyErr {
    Python::attach(|py| {
        let class = if error.is_refused_claim() { "ClaimError" } else { "Error" };
        let mut text = error.to_string();
        if text.contains("`--column ") {
            text += "\n  = note: in Python, `--column a.b=c` is `columns={\"a.b\": \"c\"}`";
        }
        let details = (text, error.message(), error.place(), error.hints());
        let exception = py.import("undom._errors").and_then(|module| module.getattr(class)?.call1(details));
        exception.map_or_else(|failure| failure, PyErr::from_value)
    })
}

#[pymodule]
mod _undom {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::answer::{Answer, Explanation};
    #[pymodule_export]
    use crate::inputs::Inputs;
    #[pymodule_export]
    use crate::json::{Loose, Rows, dumps};
    #[pymodule_export]
    use crate::problems::{Model, Problem, Spec};
    #[pymodule_export]
    use crate::settings::Settings;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| crate::stack::with_room(|| undom::run_command(arguments)))
    }
}

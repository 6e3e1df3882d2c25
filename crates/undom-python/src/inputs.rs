//! The data of one run.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;

#[pyclass(frozen)]
pub struct Inputs {
    pub inputs: undom::Inputs,
    /// A file may be a pipe, which can be read only once.
    pub has_files: bool,
}

#[pymethods]
impl Inputs {
    /// Each part is a file, perhaps for one `given`, or else a dict. Later parts count.
    #[new]
    fn new(parts: Vec<Bound<'_, PyAny>>, columns: Vec<(String, String)>) -> PyResult<Self> {
        let mut inputs =
            columns.iter().fold(undom::Inputs::new(), |inputs, (name, source)| inputs.column(name, source));
        let has_files = parts.iter().any(|part| !part.is_instance_of::<PyDict>());
        for part in parts {
            inputs = match part.is_instance_of::<PyDict>() {
                true => inputs.json("data", crate::json::dumps(&part)?),
                false => match part.extract::<(Option<String>, PathBuf)>()? {
                    (Some(given), path) => inputs.file(&given, path),
                    (None, path) => inputs.data_file(path),
                },
            };
        }
        Ok(Inputs { inputs, has_files })
    }
}

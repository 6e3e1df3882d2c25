//! What comes back, as JSON and as text.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use serde::Serialize;

use crate::raise;

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a text")
}

/// What `--json` prints, and what is printed without it.
pub fn both(value: &(impl Serialize + Display)) -> (String, String) {
    (json(value), value.to_string())
}

#[pyclass(frozen)]
pub struct Answer(pub undom::Answer);

#[pymethods]
impl Answer {
    /// The keys that are small whatever the solution.
    fn summary(&self) -> String {
        let undom::Answer { status, cost, bound, schema, stats, notes, .. } = &self.0;
        json(&(status.name(), cost, bound, schema, stats, notes))
    }

    fn solution(&self, py: Python<'_>) -> String {
        py.detach(|| json(&self.0.solution()))
    }

    fn json(&self, py: Python<'_>) -> String {
        py.detach(|| json(&self.0))
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn html(&self) -> String {
        self.0.html()
    }

    fn dot(&self) -> Option<String> {
        self.0.dot()
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.write(path)).map_err(raise)
    }
}

#[pyclass(frozen)]
pub struct Explanation(pub Mutex<undom::Explanation>);

impl Explanation {
    fn own(&self) -> MutexGuard<'_, undom::Explanation> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Explanation {
    fn json(&self) -> String {
        json(&*self.own())
    }

    fn text(&self) -> String {
        self.own().to_string()
    }

    fn html(&self) -> String {
        self.own().html()
    }

    fn stage(&self, name: &str) -> PyResult<String> {
        let stage = self.own().stage(name);
        stage.map_err(raise)
    }
}

//! What comes back, as JSON and as text.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use serde::Serialize;

use crate::raise;
use crate::stack::{Deep, with_room};

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a text")
}

/// What `--json` prints, and what is printed without it.
pub fn both(value: &(impl Serialize + Display)) -> (String, String) {
    (json(value), value.to_string())
}

#[pyclass(frozen)]
pub struct Answer(pub Deep<undom::Answer>);

impl From<undom::Answer> for Answer {
    fn from(answer: undom::Answer) -> Self {
        Answer(answer.into())
    }
}

#[pymethods]
impl Answer {
    /// The keys that are small whatever the solution.
    fn summary(&self) -> String {
        let undom::Answer { status, cost, bound, schema, stats, notes, .. } = &*self.0;
        json(&(status.name(), cost, bound, schema, stats, notes))
    }

    fn costs(&self, py: Python<'_>) -> String {
        py.detach(|| with_room(|| json(&self.0.costs())))
    }

    fn solution(&self, py: Python<'_>) -> String {
        py.detach(|| with_room(|| json(&self.0.solution())))
    }

    fn json(&self, py: Python<'_>) -> String {
        py.detach(|| with_room(|| json(&*self.0)))
    }

    fn text(&self) -> String {
        with_room(|| self.0.to_string())
    }

    fn html(&self) -> String {
        with_room(|| self.0.html())
    }

    fn dot(&self) -> Option<String> {
        with_room(|| self.0.dot())
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| with_room(|| self.0.write(path))).map_err(raise)
    }
}

#[pyclass(frozen)]
pub struct Explanation(Deep<Mutex<undom::Explanation>>);

impl From<undom::Explanation> for Explanation {
    fn from(explanation: undom::Explanation) -> Self {
        Explanation(Mutex::new(explanation).into())
    }
}

impl Explanation {
    fn own(&self) -> MutexGuard<'_, undom::Explanation> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Explanation {
    fn json(&self) -> String {
        with_room(|| json(&*self.own()))
    }

    fn text(&self) -> String {
        with_room(|| self.own().to_string())
    }

    fn html(&self) -> String {
        with_room(|| self.own().html())
    }

    fn stage(&self, name: &str) -> PyResult<String> {
        with_room(|| self.own().stage(name)).map_err(raise)
    }
}

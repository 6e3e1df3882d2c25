//! Specs, with or without their data, and DyPDL models.

use std::path::PathBuf;

use pyo3::prelude::*;
use undom::Options;

use crate::answer::{Answer, Explanation, both, json};
use crate::inputs::Inputs;
use crate::pace::Pace;
use crate::run::{attend, whole};
use crate::settings::Settings;
use crate::stack::{Deep, with_room};

#[pyclass(frozen)]
pub struct Spec(Deep<undom::Spec>, Pace);

#[pymethods]
impl Spec {
    #[staticmethod]
    fn parse(py: Python<'_>, name: &str, text: &str) -> PyResult<Self> {
        whole(py, &Options::new(), |_| undom::Spec::parse(name, text).map(Deep::from))
            .map(|spec| Spec(spec, Pace::default()))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        whole(py, &Options::new(), |_| undom::Spec::read(path).map(Deep::from)).map(|spec| Spec(spec, Pace::default()))
    }

    fn text(&self) -> &str {
        self.0.text()
    }

    fn outline(&self) -> String {
        with_room(|| json(&self.0.outline()))
    }

    fn compilations(&self) -> usize {
        self.0.compilations()
    }

    fn solve(
        &self,
        py: Python<'_>,
        inputs: &Inputs,
        settings: &Settings,
        callback: Option<Py<PyAny>>,
    ) -> PyResult<(Answer, bool)> {
        let solve = |options: &Options| self.0.solve(&inputs.inputs, options).map(Answer::from);
        match callback.is_none() && settings.is_repeatable && !inputs.has_files {
            true => self.1.run(py, settings, solve),
            false => attend(py, &settings.options, callback, solve),
        }
    }

    fn load(&self, py: Python<'_>, inputs: &Inputs) -> PyResult<Problem> {
        whole(py, &Options::new(), |_| Ok(Problem(self.0.load(&inputs.inputs)?.into())))
    }

    fn derive(&self, py: Python<'_>, inputs: &Inputs, settings: &Settings) -> PyResult<Explanation> {
        whole(py, &settings.options, |options| self.0.derive(&inputs.inputs, options).map(Explanation::from))
    }

    fn check(&self, py: Python<'_>, inputs: &Inputs, solution: &str) -> PyResult<(String, String)> {
        whole(py, &Options::new(), |_| Ok(both(&self.0.check(&inputs.inputs, "solution", solution)?)))
    }

    fn check_file(&self, py: Python<'_>, inputs: &Inputs, path: PathBuf) -> PyResult<(String, String)> {
        whole(py, &Options::new(), |_| Ok(both(&self.0.check_file(&inputs.inputs, path)?)))
    }
}

#[pyclass(frozen)]
pub struct Problem(Deep<undom::Problem>);

#[pymethods]
impl Problem {
    fn solve(
        &self,
        py: Python<'_>,
        changes: &Inputs,
        settings: &Settings,
        callback: Option<Py<PyAny>>,
    ) -> PyResult<(Answer, bool)> {
        attend(py, &settings.options, callback, |options| self.0.solve(&changes.inputs, options).map(Answer::from))
    }
}

#[pyclass(frozen)]
pub struct Model(Deep<undom::dypdl::Model>);

#[pymethods]
impl Model {
    #[staticmethod]
    fn parse(py: Python<'_>, domain: &str, problem: &str) -> PyResult<Self> {
        whole(py, &Options::new(), |_| {
            Ok(Model(undom::dypdl::Model::parse(("domain", domain), ("problem", problem))?.into()))
        })
    }

    #[staticmethod]
    fn read(py: Python<'_>, domain: PathBuf, problem: PathBuf) -> PyResult<Self> {
        whole(py, &Options::new(), |_| Ok(Model(undom::dypdl::Model::read(domain, problem)?.into())))
    }

    fn solve(&self, py: Python<'_>, settings: &Settings, callback: Option<Py<PyAny>>) -> PyResult<(Answer, bool)> {
        attend(py, &settings.options, callback, |options| self.0.solve(options).map(Answer::from))
    }

    fn derive(&self, py: Python<'_>, settings: &Settings) -> PyResult<Explanation> {
        whole(py, &settings.options, |options| self.0.derive(options).map(Explanation::from))
    }

    fn check_file(&self, py: Python<'_>, path: PathBuf) -> PyResult<(String, String)> {
        whole(py, &Options::new(), |_| Ok(both(&self.0.check_file(path)?)))
    }
}

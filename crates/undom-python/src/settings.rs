//! The options of one run.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use undom::Options;

use crate::raise;

#[pyclass(frozen)]
pub struct Settings {
    pub options: Options,
    pub time_limit: Duration,
    /// Whether a run leaves nothing behind, so that it may be cut short and begun again.
    pub is_repeatable: bool,
}

#[derive(FromPyObject)]
enum Size {
    Bytes(f64),
    Text(String),
}

fn positive(name: &str, count: i64) -> PyResult<usize> {
    let refusal = || PyValueError::new_err(format!("`{name}` must be 1 or more, and is {count}"));
    usize::try_from(count).ok().filter(|&count| count > 0).ok_or_else(refusal)
}

/// A number this small was meant in other units.
fn bytes(size: Size) -> PyResult<usize> {
    let bytes = match size {
        Size::Bytes(bytes) => Some(bytes as u64),
        Size::Text(text) => parse_size::Config::new().with_binary().parse_size(text).ok(),
    };
    let refusal =
        || PyValueError::new_err("`memory_limit` must be at least 1M: a number of bytes, or a text such as '8G'");
    bytes.filter(|&bytes| bytes >= 1 << 20).map(|bytes| bytes as usize).ok_or_else(refusal)
}

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (*, time_limit=None, memory_limit=None, threads=None, solutions=None, schema=None,
        without=Vec::new(), checkpoint=None, initial_file=None, initial_json=None, report=false, seed=0, gap=None,
        front=false, each_target=false))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        time_limit: Option<f64>,
        memory_limit: Option<Size>,
        threads: Option<i64>,
        solutions: Option<i64>,
        schema: Option<String>,
        without: Vec<String>,
        checkpoint: Option<PathBuf>,
        initial_file: Option<PathBuf>,
        initial_json: Option<String>,
        report: bool,
        seed: u64,
        gap: Option<f64>,
        front: bool,
        each_target: bool,
    ) -> PyResult<Self> {
        let mut options = if report { Options::new().report() } else { Options::new() };
        let (mut limit, is_repeatable) = (Duration::MAX, checkpoint.is_none() && initial_file.is_none());
        if let Some(seconds) = time_limit {
            if seconds.is_nan() || seconds < 0.0 {
                return Err(PyValueError::new_err(format!("`time_limit` must be 0 or more seconds, and is {seconds}")));
            }
            limit = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
            options = options.time_limit(limit);
        }
        options = memory_limit.map(bytes).transpose()?.into_iter().fold(options, Options::memory_limit);
        options = threads.map(|n| positive("threads", n)).transpose()?.into_iter().fold(options, Options::threads);
        options =
            solutions.map(|n| positive("solutions", n)).transpose()?.into_iter().fold(options, Options::solutions);
        if let Some(gap) = gap.filter(|gap| !(0.0..1.0).contains(gap)) {
            return Err(PyValueError::new_err(format!("`gap` must be a share below 1, such as 0.01, and is {gap}")));
        }
        options = gap.into_iter().fold(options.seed(seed), Options::gap);
        options = match (front, each_target) {
            (true, true) => return Err(PyValueError::new_err("`front` and `each_target` cannot go together")),
            (true, false) => options.front(),
            (false, true) => options.each_target(),
            (false, false) => options,
        };
        options = checkpoint.into_iter().fold(options, Options::checkpoint);
        options = initial_file.into_iter().fold(options, Options::initial);
        options = initial_json.iter().fold(options, |options, text| options.initial_json("`initial`", text));
        options = schema.iter().try_fold(options, |options, name| options.schema(name)).map_err(raise)?;
        options = without.iter().try_fold(options, |options, rule| options.without(rule)).map_err(raise)?;
        Ok(Settings { options, time_limit: limit, is_repeatable })
    }
}

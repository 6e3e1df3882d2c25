//! Python's values as JSON, for the same readers that files go through.
//!
//! This is several times as fast as the `json` module on floats, and writes a table from its columns.

use std::io::Write;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyEllipsis, PyFloat, PyFrozenSet, PyInt, PyList, PyRange, PySet, PyString, PyTuple};

/// Far more than any array's dimensions, but it stops a list that holds itself.
const DEEPEST: usize = 64;

/// A table, by its columns. A cell that is `...` is left out of its row.
#[pyclass(frozen)]
pub struct Rows {
    count: usize,
    columns: Vec<(String, Py<PyList>, bool)>,
}

#[pymethods]
impl Rows {
    /// Each column is its name, its cells, and whether it is [`Loose`].
    #[new]
    fn new(count: usize, columns: Vec<(String, Py<PyList>, bool)>) -> Self {
        Rows { count, columns }
    }
}

/// A value that the spec may have no use for. A NaN in it is `null`, and so an error only if it is read.
#[pyclass(frozen)]
pub struct Loose(Py<PyAny>);

#[pymethods]
impl Loose {
    #[new]
    fn new(value: Py<PyAny>) -> Self {
        Loose(value)
    }
}

#[pyfunction]
pub fn dumps(value: &Bound<'_, PyAny>) -> PyResult<String> {
    let mut writer = Writer(Vec::new());
    writer.value(value, Place { depth: 0, loose: false })?;
    Ok(String::from_utf8(writer.0)?)
}

#[derive(Clone, Copy)]
struct Place {
    depth: usize,
    loose: bool,
}

struct Writer(Vec<u8>);

impl Writer {
    fn plain(&mut self, value: &(impl serde::Serialize + ?Sized)) -> PyResult<()> {
        serde_json::to_writer(&mut self.0, value).map_err(|cause| PyValueError::new_err(cause.to_string()))
    }

    fn real(&mut self, real: f64, loose: bool) -> PyResult<()> {
        match real {
            _ if real.is_finite() || loose => self.plain(&real),
            f64::INFINITY => Ok(self.0.write_all(b"Infinity")?),
            f64::NEG_INFINITY => Ok(self.0.write_all(b"-Infinity")?),
            _ => Ok(self.0.write_all(b"NaN")?),
        }
    }

    fn value(&mut self, value: &Bound<'_, PyAny>, place: Place) -> PyResult<()> {
        let inner = Place { depth: place.depth + 1, ..place };
        if let Ok(truth) = value.cast_exact::<PyBool>() {
            self.plain(&truth.is_true())
        } else if let Ok(real) = value.cast_exact::<PyFloat>() {
            self.real(real.value(), place.loose)
        } else if value.is_instance_of::<PyInt>() {
            match value.extract::<i64>() {
                Ok(whole) => self.plain(&whole),
                Err(_) => Ok(write!(self.0, "{}", value.call_method0("__index__")?)?),
            }
        } else if let Ok(text) = value.cast::<PyString>() {
            self.plain(text.to_str()?)
        } else if value.is_none() {
            self.plain(&())
        } else if place.depth > DEEPEST {
            Err(PyValueError::new_err(format!("the data is nested more than {DEEPEST} deep")))
        } else if let Ok(list) = value.cast::<PyList>() {
            self.between(b"[]", list.iter(), |writer, item| writer.value(&item, inner))
        } else if let Ok(dict) = value.cast::<PyDict>() {
            // Over a copy, since converting a value may run code that changes the dict.
            self.between(b"{}", dict.copy()?.iter(), |writer, (key, item)| {
                writer.key(key.str()?.to_str()?)?;
                writer.value(&item, inner)
            })
        } else if let Ok(rows) = value.cast::<Rows>() {
            self.rows(value.py(), rows.get(), inner)
        } else if let Ok(loose) = value.cast::<Loose>() {
            self.value(loose.get().0.bind(value.py()), Place { loose: true, ..inner })
        } else {
            self.unusual(value, inner)
        }
    }

    fn unusual(&mut self, value: &Bound<'_, PyAny>, inner: Place) -> PyResult<()> {
        let is_set = value.is_instance_of::<PySet>() || value.is_instance_of::<PyFrozenSet>();
        if is_set || value.is_instance_of::<PyTuple>() || value.is_instance_of::<PyRange>() {
            self.between(b"[]", value.try_iter()?, |writer, item| writer.value(&item?, inner))
        } else if let Some(list) = value.getattr_opt("tolist")?.map(|tolist| tolist.call0()).transpose()?
            && !list.get_type().is(value.get_type())
        {
            self.value(&list, inner)
        } else if let Ok(whole) = value.extract::<i64>() {
            self.plain(&whole)
        } else if let Some(real) = value.extract::<f64>().ok().filter(|_| !inner.loose) {
            // A `Decimal` or a `Fraction` may be a whole number that no float is.
            let whole = value.call_method0("__int__").ok().filter(|whole| whole.eq(value).unwrap_or(false));
            match whole {
                Some(whole) => self.value(&whole, inner),
                None => self.real(real, false),
            }
        } else {
            // No reader takes this for a number or a name, and its error shows what it was.
            self.plain(&serde_json::json!({"Python type": value.get_type().name()?.to_str()?}))
        }
    }

    fn key(&mut self, key: &str) -> PyResult<()> {
        self.plain(key).map(|()| self.0.push(b':'))
    }

    fn between<T>(
        &mut self,
        &[open, close]: &[u8; 2],
        items: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> PyResult<()>,
    ) -> PyResult<()> {
        self.0.push(open);
        for (number, item) in items.enumerate() {
            self.0.extend((number > 0).then_some(b','));
            write(self, item)?;
        }
        self.0.push(close);
        Ok(())
    }

    /// One row to a line, so that an error shows that row.
    fn rows(&mut self, py: Python<'_>, rows: &Rows, inner: Place) -> PyResult<()> {
        let absent = PyEllipsis::get(py);
        self.between(b"[]", 0..rows.count, |writer, row| {
            writer.0.push(b'\n');
            let cells = rows.columns.iter().map(|(name, cells, loose)| (name, cells.bind(py).get_item(row), *loose));
            let present = cells.filter(|(_, cell, _)| !cell.as_ref().is_ok_and(|cell| cell.is(absent)));
            writer.between(b"{}", present, |writer, (name, cell, loose)| {
                writer.key(name)?;
                writer.value(&cell?, Place { loose, ..inner })
            })
        })?;
        self.0.push(b'\n');
        Ok(())
    }
}

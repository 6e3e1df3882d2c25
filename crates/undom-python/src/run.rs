//! Runs a search on a thread of its own, while the caller's thread attends to Python.
//!
//! Python handles a signal only on its main thread, and only when asked to. So that thread waits here
//! without the GIL, and takes it back now and then, and for each callback.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::Duration;

use pyo3::exceptions::{PyKeyboardInterrupt, PyStopIteration};
use pyo3::prelude::*;
use undom::Options;

use crate::answer::Answer;
use crate::raise;
use crate::stack::STACK;

const POLL_EVERY: Duration = Duration::from_millis(20);

/// Gives what `work` does, and whether Ctrl-C cut it short. Any other exception from a signal handler
/// or the callback ends the work too, and is raised, unless it is `StopIteration`.
pub fn attend<T: Send>(
    py: Python<'_>,
    options: &Options,
    callback: Option<Py<PyAny>>,
    work: impl FnOnce(&Options) -> Result<T, undom::Error> + Send,
) -> PyResult<(T, bool)> {
    let (stop, (sender, solutions)) = (Arc::new(AtomicBool::new(false)), sync_channel(0));
    let mut options = options.clone().stop_on(stop.clone());
    if callback.is_some() {
        let sender = sender.clone();
        options = options.on_solution(move |answer| drop(sender.send(Answer::from(answer.clone()))));
    }
    let (callback, mut raised) = (callback.as_ref(), None);
    let first = &mut raised;
    let done = py.detach(move || {
        std::thread::scope(|scope| {
            // The channel closes when the work is done, or panics.
            let worker = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                let (_open, options) = (sender, options);
                work(&options)
            })?;
            loop {
                let solution = match solutions.recv_timeout(POLL_EVERY) {
                    Err(RecvTimeoutError::Disconnected) => break,
                    _ if first.is_some() => continue,
                    received => received.ok(),
                };
                *first = Python::attach(|py| {
                    py.check_signals()?;
                    callback.zip(solution).map(|(callback, answer)| callback.call1(py, (answer,))).transpose()
                })
                .err();
                stop.store(first.is_some(), Ordering::Relaxed);
            }
            std::io::Result::Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })?;
    match (raised, done) {
        (Some(raised), Ok(done)) if raised.is_instance_of::<PyKeyboardInterrupt>(py) => Ok((done, true)),
        (Some(raised), _) if !raised.is_instance_of::<PyStopIteration>(py) => Err(raised),
        (_, done) => Ok((done.map_err(raise)?, false)),
    }
}

/// For work that has no partial result to keep.
pub fn whole<T: Send>(
    py: Python<'_>,
    options: &Options,
    work: impl FnOnce(&Options) -> Result<T, undom::Error> + Send,
) -> PyResult<T> {
    match attend(py, options, None, work)? {
        (_, true) => Err(PyKeyboardInterrupt::new_err(())),
        (done, _) => Ok(done),
    }
}

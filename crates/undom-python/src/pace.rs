//! Handing a run to another thread costs as much as a small search. So a spec whose last run was quick
//! is first tried on the caller's thread, for too short a time for anyone to miss Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use undom::{Options, Status};

use crate::answer::Answer;
use crate::run::attend;
use crate::settings::Settings;
use crate::stack::with_room;

const QUICK: Duration = Duration::from_millis(10);
const TRIAL: Duration = Duration::from_millis(30);

#[derive(Default)]
pub struct Pace {
    was_quick: AtomicBool,
}

impl Pace {
    /// As [`attend`]. `solve` may be called twice.
    pub fn run(
        &self,
        py: Python<'_>,
        settings: &Settings,
        solve: impl Fn(&Options) -> Result<Answer, undom::Error> + Sync,
    ) -> PyResult<(Answer, bool)> {
        let (started, mut options) = (Instant::now(), settings.options.clone());
        // A trial that fails may waste only a small part of the time limit.
        if self.was_quick.load(Relaxed) && settings.time_limit >= 10 * TRIAL {
            // An error may be one that a plainer search, given the time, would do without.
            let trial = py.detach(|| with_room(|| solve(&options.clone().time_limit(TRIAL)))).ok();
            if let Some(answer) = trial.filter(|answer| !matches!(answer.0.status, Status::Feasible | Status::Unknown))
            {
                return Ok((answer, false));
            }
            options = options.time_limit(settings.time_limit.saturating_sub(started.elapsed()));
        }
        let ended = attend(py, &options, None, &solve);
        self.was_quick.store(started.elapsed() < QUICK, Relaxed);
        ended
    }
}

//! The progress line on a terminal.

use std::time::Duration;

use crate::{Number, Progress};
use indicatif::{ProgressBar, ProgressStyle};

/// A run that ends sooner than this shows no line at all.
const QUIET: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub(super) struct Line(ProgressBar);

impl Line {
    pub fn new() -> Line {
        let style = ProgressStyle::with_template("{elapsed} {wide_msg}").expect("a valid template");
        Line(ProgressBar::new_spinner().with_style(style))
    }

    pub fn show(&self, progress: &Progress) {
        if self.0.elapsed() >= QUIET {
            let known = |number: Option<Number>| number.map_or("-".to_owned(), |number| number.to_string());
            let (best, bound) = (known(progress.cost), known(progress.bound));
            let Progress { frontier, expanded, .. } = progress;
            let gap = progress.gap().map_or("-".to_owned(), |gap| format!("{:.1}%", 100.0 * gap));
            self.0.set_message(format!(
                "best {best}  bound {bound}  gap {gap}  frontier {frontier}  expanded {expanded}"
            ));
        }
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}

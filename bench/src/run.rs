//! One program's run on one instance, and the median of several.

use std::collections::HashMap;
use std::process::Command;

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use crate::answer::{Answer, check_agreement};
use crate::families::Objective;
use crate::harness::{Harness, Usage};
use crate::report::Figure;

#[derive(Clone)]
pub struct Run {
    pub answer: Answer,
    pub usage: Usage,
    pub stats: Stats,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Stats {
    pub expanded: Option<u64>,
    /// The time of each phase, by the program's own clock.
    pub seconds: HashMap<String, f64>,
}

/// Turns a program's standard output into what it found.
pub type Reader = fn(&str) -> Result<(Answer, Stats)>;

impl Run {
    /// The quickest of five measurements of each. Turns keep the machine's drift out of a ratio near 1.
    pub fn by_turns(measures: [&dyn Fn() -> Result<Run>; 2]) -> Result<[Run; 2]> {
        let mut quickest = [measures[0]()?, measures[1]()?];
        for turn in (0..2).cycle().take(8) {
            let run = measures[turn]()?;
            if run.seconds().value < quickest[turn].seconds().value {
                quickest[turn] = run;
            }
        }
        Ok(quickest)
    }

    /// Of some pairs of runs, one straight after the other, the pair with the median ratio.
    /// The machine's speed changes little within a pair.
    pub fn paired(pairs: u32, runs: [&dyn Fn() -> Result<Run>; 2]) -> Result<[Run; 2]> {
        let pair = |_| Ok([runs[0]()?, runs[1]()?]);
        let mut pairs = (0..pairs).map(pair).collect::<Result<Vec<_>>>()?;
        let ratio = |[a, b]: &[Run; 2]| a.usage.seconds / b.usage.seconds;
        pairs.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        Ok(pairs.swap_remove(pairs.len() / 2))
    }

    pub fn once(
        harness: &Harness,
        command: &Command,
        time_limit: f64,
        read: Reader,
    ) -> Result<Self> {
        let (usage, output) = harness.measure(command, time_limit)?;
        let (answer, stats) = if usage.killed {
            (Answer::Unknown, Stats::default())
        } else {
            read(&output).with_context(|| format!("in the output of {command:?}"))?
        };
        Ok(Self {
            answer,
            usage,
            stats,
        })
    }

    /// Each figure is the median over the runs. A run that is out of time is not repeated, and
    /// stands for them all.
    pub fn median(
        harness: &Harness,
        objective: Objective,
        mut run: impl FnMut() -> Result<Self>,
    ) -> Result<Self> {
        let mut runs = Vec::new();
        let mut answers = Vec::new();
        for _ in 0..harness.runs {
            let run = run()?;
            answers.push(("one run", run.answer));
            check_agreement(&answers, objective)?;
            if !run.answer.is_proved() {
                return Ok(run);
            }
            runs.push(run);
        }
        let mut middle = runs[0].clone();
        middle.usage.seconds = median(runs.iter().map(|run| run.usage.seconds));
        middle.usage.peak_bytes = median(runs.iter().map(|run| run.usage.peak_bytes as f64)) as u64;
        for (phase, seconds) in &mut middle.stats.seconds {
            *seconds = median(runs.iter().filter_map(|run| run.phase(phase)));
        }
        Ok(middle)
    }

    pub fn seconds(&self) -> Figure {
        self.figure(self.usage.seconds)
    }

    pub fn megabytes(&self) -> Figure {
        self.figure(self.usage.peak_bytes as f64 / 1e6)
    }

    pub fn states(&self) -> Option<Figure> {
        // An instance that is solved without search must still have a ratio.
        Some(self.figure(self.stats.expanded?.max(1) as f64))
    }

    pub fn search_milliseconds(&self) -> Result<Figure> {
        if self.usage.killed {
            return Ok(self.figure(1e3 * self.usage.seconds));
        }
        Ok(self.figure(1e3 * self.phase("search").context("no `stats.seconds.search`")?))
    }

    /// Parsing, deriving and compiling.
    pub fn setup_milliseconds(&self) -> Option<Figure> {
        Some(Figure::exact(
            1e3 * (self.phase("derive")? + self.phase("compile")?),
        ))
    }

    pub fn phase(&self, name: &str) -> Option<f64> {
        self.stats.seconds.get(name).copied()
    }

    fn figure(&self, value: f64) -> Figure {
        if self.answer.is_proved() {
            Figure::exact(value)
        } else {
            Figure::at_least(value)
        }
    }
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
}

/// Reads the output of `undom solve --json`.
pub fn read_json(output: &str) -> Result<(Answer, Stats)> {
    #[derive(Deserialize)]
    struct Output {
        status: String,
        cost: Option<f64>,
        stats: Stats,
    }
    let Output {
        status,
        cost,
        stats,
    } = serde_json::from_str(output)?;
    let answer = match (status.as_str(), cost) {
        ("optimal", Some(cost)) => Answer::Optimal(cost),
        ("feasible", Some(cost)) => Answer::Feasible(cost),
        ("infeasible", _) => Answer::Infeasible,
        ("unknown", _) => Answer::Unknown,
        _ => bail!("unexpected status `{status}` with cost {cost:?}"),
    };
    Ok((answer, stats))
}

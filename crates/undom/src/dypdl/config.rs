//! didp-yaml's config file, and the lines and files that a run under one leaves.

use std::fmt;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use undom_search::Schema;

use super::Model;
use super::solution::{self, exactly, full_name};
use super::yaml::{self, Kind, Node};
use crate::answer::Answer;
use crate::diagnostic::{Error, Result, Source};
use crate::number::Number;
use crate::options::Method;
use crate::shapes::Candidate;
use crate::spec::{Advice, Unknown};
use crate::{Options, Progress, Status};

const SOLUTION_FILE: &str = "solution.yaml";

/// Each of didp-yaml's solvers, our nearest schema, and its keys for the first and the greatest beam size.
const SOLVERS: [(&str, (Schema, &str, &str)); 13] = [
    ("caasdy", (Schema::BestFirst, "", "")),
    ("dual_bound_weighted_astar", (Schema::BestFirst, "", "")),
    ("dual_bound_cabs", (Schema::Beam, "initial_beam_size", "max_beam_size")),
    ("dual_bound_lnbs", (Schema::Beam, "initial_beam_size", "max_beam_size")),
    ("dual_bound_dd_lns", (Schema::Beam, "cabs_initial_beam_size", "")),
    ("dual_bound_acps", (Schema::Beam, "init", "")),
    ("dual_bound_apps", (Schema::Beam, "init", "")),
    ("dual_bound_cbfs", (Schema::Beam, "", "")),
    ("expression_beam_search", (Schema::Beam, "beam_size", "beam_size")),
    ("dual_bound_dfbb", (Schema::Dfs, "", "")),
    ("dual_bound_dbdfs", (Schema::Dfs, "", "")),
    ("dual_bound_breadth_first_search", (Schema::Ebfs, "", "")),
    ("forward_recursion", (Schema::Ebfs, "", "")),
];

/// A solver's settings, from one of didp-yaml's config files.
#[derive(Clone)]
pub struct Config {
    solver: String,
    options: Options,
    quiet: bool,
    dump_to: Option<PathBuf>,
}

/// The end of a run under a [`Config`]. It displays as the lines that didp-yaml prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    pub answer: Answer,
    solver: String,
    /// The better solutions on the way, unless the config asks for quiet.
    log: Vec<String>,
}

impl Config {
    /// Reads a config file.
    pub fn read(path: impl AsRef<Path>) -> Result<Config> {
        let source = Source::read(path.as_ref())?;
        yaml::parse(&source.text, 0).and_then(|root| Config::new(&root)).map_err(|error| error.in_source(&source))
    }

    fn new(root: &Node) -> Result<Config> {
        let solver = root.need("solver")?;
        let (schema, first_width, greatest_width) = solver.one_of(&SOLVERS)?;
        let given = |node: &&Node| !matches!(node.kind, Kind::Null);
        let settings = root.get("config")?.filter(given);
        let get = |key| Ok::<_, Error>(settings.map_or(Ok(None), |settings| settings.get(key))?.filter(given));
        let count = |key| Ok::<_, Error>(get(key)?.map(Node::natural).transpose()?.map(|count| count.max(1)));
        let seconds = |node: &Node| Ok(Duration::try_from_secs_f64(node.real()?.max(0.0)).unwrap_or(Duration::MAX));
        let number = |node: &Node| node.whole().map(Number::Int).or_else(|_| node.real().map(Number::Real));
        let options = Options {
            method: Some(Method::Search(schema)),
            repairs: matches!(&*solver.text()?, "dual_bound_lnbs" | "dual_bound_dd_lns"),
            time_limit: get("time_limit")?.map(seconds).transpose()?,
            threads: count("threads")?,
            to_beat: get("primal_bound")?.map(number).transpose()?,
            widths: (count(first_width)?, count(greatest_width)?),
            ..Options::default()
        };
        let quiet = get("quiet")?.map_or(Ok(false), Node::truth)?;
        let dump_to = root.get("dump_to")?.map(|node| node.text().map(|path| PathBuf::from(&*path))).transpose()?;
        Ok(Config { solver: solver.text()?.into_owned(), options, quiet, dump_to })
    }

    /// Solves a model as didp-yaml would, and writes `solution.yaml` in the working directory.
    /// What `options` sets counts above the config.
    pub fn run(&self, model: &Model, options: &Options) -> Result<Run> {
        let mut options = Options {
            method: options.method.or(self.options.method),
            time_limit: options.time_limit.or(self.options.time_limit),
            threads: options.threads.or(self.options.threads),
            repairs: self.options.repairs,
            to_beat: self.options.to_beat,
            widths: self.options.widths,
            ..options.clone()
        };
        let unwritable = |path: &Path, cause| Error::new(format!("cannot write {}: {cause}", path.display()));
        let create = |path: &Path| File::create(path).map_err(|cause| unwritable(path, cause));
        let history = Arc::new(History { file: self.dump_to.as_deref().map(create).transpose()?, ..History::new() });
        let (outer, own) = (options.observer.take().filter(|_| !self.quiet), history.clone());
        let options = options.observe(move |progress| {
            outer.iter().for_each(|observer| observer(progress));
            if let Progress { cost: Some(cost), improved: true, expanded, generated, .. } = *progress {
                own.record(cost, expanded, generated);
            }
        });
        let mut spec = model.spec.clone();
        // That solver heeds neither bounds nor preferences, so a model may well have wrong ones.
        if let Some(spec) = spec.as_mut().filter(|_| self.solver == "forward_recursion") {
            spec.guidance.retain(|guide| matches!(guide.advice, Advice::Guard { .. }));
        }
        let answer = model.solve_as(spec.as_ref(), &options)?;
        let log = history.log.lock().map(|log| log.clone()).unwrap_or_default();
        if let Some(cost) = answer.cost {
            history.record(cost, answer.stats.expanded, answer.stats.generated);
            let text = solution::write(model.moves(), cost, transitions(&answer));
            std::fs::write(SOLUTION_FILE, text).map_err(|cause| unwritable(SOLUTION_FILE.as_ref(), cause))?;
        }
        match (history.failure.get(), &self.dump_to) {
            (Some(cause), Some(path)) => Err(unwritable(path, cause.kind().into())),
            _ => Ok(Run { answer, solver: self.solver.clone(), log: if self.quiet { Vec::new() } else { log } }),
        }
    }
}

/// The better solutions, as they are found.
struct History {
    started: Instant,
    file: Option<File>,
    failure: OnceLock<std::io::Error>,
    log: std::sync::Mutex<Vec<String>>,
}

impl History {
    fn new() -> History {
        History { started: Instant::now(), file: None, failure: OnceLock::new(), log: Default::default() }
    }

    fn record(&self, cost: Number, expanded: u64, generated: u64) {
        let (seconds, cost) = (self.started.elapsed().as_secs_f64(), exactly(cost));
        let line = format!("{seconds}, {cost}, {expanded}, {generated}\n");
        if let Some(Err(cause)) = self.file.as_ref().map(|mut file| file.write_all(line.as_bytes())) {
            let _ = self.failure.set(cause);
        }
        if let Ok(mut log) = self.log.lock() {
            log.push(format!(
                "New primal bound: {cost}, expanded: {expanded}, generated: {generated}, elapsed time: {seconds}"
            ));
        }
    }
}

fn transitions(answer: &Answer) -> &[super::recursion::Choice] {
    if let Some(Candidate::Moves(run)) = &answer.candidate { run } else { &[] }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Answer { status, cost, bound, schema, stats, notes, spec, .. } = &self.answer;
        let seconds = stats.seconds;
        writeln!(f, "Solver: {} runs as undom's schema `{schema}`", self.solver)?;
        writeln!(f, "Preparing time: {}s", seconds.read + seconds.derive + seconds.compile)?;
        self.log.iter().try_for_each(|line| writeln!(f, "{line}"))?;
        notes.iter().try_for_each(|note| writeln!(f, "Note: {note}"))?;
        match (cost, &spec.unknown) {
            (Some(cost), Unknown::Moves { moves, .. }) => {
                writeln!(f, "transitions:")?;
                transitions(&self.answer).iter().try_for_each(|choice| writeln!(f, "{}", full_name(moves, choice)))?;
                writeln!(f, "cost: {}", exactly(*cost))?;
            }
            _ if *status == Status::Infeasible => writeln!(f, "The problem is infeasible.")?,
            _ if *status == Status::Unbounded => writeln!(f, "The problem is unbounded.")?,
            _ => writeln!(f, "Could not find a solution.")?,
        }
        if let Some(bound) = bound {
            let what = if *status == Status::Optimal { "optimal cost" } else { "best bound" };
            writeln!(f, "{what}: {}", exactly(*bound))?;
        }
        writeln!(f, "Expanded: {}\nGenerated: {}\nSearch time: {}s", stats.expanded, stats.generated, seconds.search)
    }
}

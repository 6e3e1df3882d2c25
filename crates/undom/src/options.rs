//! How to solve.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use undom_search::{Cluster, Schema, Survey};

use crate::answer::{Answer, Initial};
use crate::derive::greedy::Growth;
use crate::diagnostic::{Error, Result, Source};
use crate::jit::Cache;
use crate::number::Number;
use crate::rules::{RULES, Rule, Rules};
use crate::spec::{Specification, Unknown};

/// What does the searching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Search(Schema),
    /// With the option to take for a spanning tree, if the user has a wish.
    Greedy(Option<Growth>),
    Enumeration,
    Local,
    Branch,
}

const METHODS: [(&str, Method); 10] = [
    ("greedy", Method::Greedy(None)),
    ("prim", Method::Greedy(Some(Growth::Tree))),
    ("kruskal", Method::Greedy(Some(Growth::Forest))),
    ("beam", Method::Search(Schema::Beam)),
    ("ebfs", Method::Search(Schema::Ebfs)),
    ("best-first", Method::Search(Schema::BestFirst)),
    ("dfs", Method::Search(Schema::Dfs)),
    ("enumeration", Method::Enumeration),
    ("local", Method::Local),
    ("branch", Method::Branch),
];

impl Method {
    pub fn name(self) -> &'static str {
        METHODS.iter().find(|(_, method)| *method == self).map_or("", |(name, _)| name)
    }
}

/// A search under way.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The cost of the best solution so far.
    pub cost: Option<Number>,
    /// Whether that solution is new since the last report.
    pub improved: bool,
    /// No solution is better than this.
    pub bound: Option<Number>,
    /// The undominated spaces that are waiting.
    pub frontier: usize,
    pub expanded: u64,
    pub generated: u64,
    pub(crate) outlook: Outlook,
}

/// Which exact search looks likely to end a run. Local search leaves it more time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outlook {
    Open,
    Branching,
    /// That by levels: because rules thin its frontier, or because that cannot get wide.
    Thinned,
    Narrow,
}

impl Progress {
    /// A search that has not begun.
    pub(crate) const NONE: Progress = Progress {
        cost: None,
        improved: false,
        bound: None,
        frontier: 0,
        expanded: 0,
        generated: 0,
        outlook: Outlook::Open,
    };

    /// How far the bound is from the cost, as a share of the cost.
    pub fn gap(&self) -> Option<f64> {
        self.cost?.gap(self.bound?)
    }
}

type Observer<T> = Arc<dyn Fn(&T) + Send + Sync>;

/// The limits and choices for one run. None of them changes which cost is optimal.
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) time_limit: Option<Duration>,
    pub(crate) threads: Option<usize>,
    pub(crate) method: Option<Method>,
    pub(crate) rules: Rules,
    /// Only a solution that is better than this counts.
    pub(crate) to_beat: Option<Number>,
    /// The first and the greatest width of a beam.
    pub(crate) widths: (Option<usize>, Option<usize>),
    pub(crate) memory_limit: Option<usize>,
    pub(crate) checkpoint: Option<PathBuf>,
    /// The order in which a saved search decided the rows, to be kept in place of the rules' own choice.
    pub(crate) row_order: Option<Vec<i32>>,
    pub(crate) cluster: Option<Arc<dyn Cluster + Send + Sync>>,
    pub(crate) initial: Option<Initial>,
    pub(crate) solutions: Option<usize>,
    pub(crate) survey: Option<Survey>,
    pub(crate) reports: bool,
    pub(crate) stop: Option<Arc<AtomicBool>>,
    pub(crate) observer: Option<Observer<Progress>>,
    pub(crate) on_solution: Option<Observer<Answer>>,
    pub(crate) compiled: Cache,
    /// Whether stretches of the best run are solved again, though a schema was asked for.
    pub(crate) repairs: bool,
    pub(crate) seed: u64,
    pub(crate) gap: Option<f64>,
    /// It is called whenever the limits are looked at ahead of the search, and may take its time.
    pub(crate) interlude: Option<Arc<dyn Fn() + Send + Sync>>,
    /// It is called ahead of a derivation that will be slow. It is true if it has settled the problem.
    pub(crate) opening: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Options {
    /// No limits, every rule, and the schema that the derivation favours.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether searches of other kinds may take turns with the derived one.
    pub(crate) fn takes_turns(&self, spec: &Specification) -> bool {
        let is_plain = self.method.is_none() && self.cluster.is_none() && self.checkpoint.is_none();
        // An assumption may be false, and then a solution beyond a bound would be no fault of undom's.
        let is_unaided =
            spec.guidance.is_empty() && spec.stated.is_empty() && !matches!(spec.unknown, Unknown::Moves { .. });
        is_plain && is_unaided && self.solutions.unwrap_or(1) == 1
    }

    /// Ends the run after this long, with the best solution so far.
    pub fn time_limit(self, limit: Duration) -> Self {
        Options { time_limit: Some(limit), ..self }
    }

    /// Keeps the whole process within about this many bytes, by narrowing the search. Without it, the
    /// search keeps within most of the memory that is available.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Options { memory_limit: Some(bytes), ..self }
    }

    /// Saves the search in this folder as it goes, and resumes from what the folder holds.
    pub fn checkpoint(self, folder: impl Into<PathBuf>) -> Self {
        Options { checkpoint: Some(folder.into()), ..self }
    }

    /// Shares the search among processes that all solve the same problem. After an error on one, the
    /// caller must end the others.
    pub fn cluster(self, cluster: Arc<dyn Cluster + Send + Sync>) -> Self {
        Options { cluster: Some(cluster), ..self }
    }

    /// Starts from the solution in this file, and looks only for better ones.
    pub fn initial(self, path: impl Into<PathBuf>) -> Self {
        Options { initial: Some(Initial::File(path.into())), ..self }
    }

    /// The same, from JSON as [`crate::Spec::check`] takes it. Errors call it `name`.
    pub fn initial_json(self, name: &str, solution: &str) -> Self {
        Options { initial: Some(Initial::Json(Source::new(name, solution.to_owned()))), ..self }
    }

    /// Finds the best `count` solutions.
    pub fn solutions(self, count: usize) -> Self {
        Options { solutions: Some(count.max(1)), ..self }
    }

    /// Finds the whole front of a spec's two costs: a solution for each pair of values that no other beats in both.
    /// [`Answer::solutions`] has them, the best in the first cost first.
    pub fn front(self) -> Self {
        Options { survey: Some(Survey::Front), ..self }
    }

    /// Finds the best route to each node of the set at which a path or a walk may end. [`Answer::solutions`] has them.
    pub fn each_target(self) -> Self {
        Options { survey: Some(Survey::Each), ..self }
    }

    /// The same limits and rules, for one solution of a part of the problem, with nobody looking on.
    pub(crate) fn for_a_part(&self) -> Options {
        let Options { time_limit, threads, method, rules, memory_limit, seed, .. } = *self;
        let (stop, compiled) = (self.stop.clone(), self.compiled.clone());
        Options { time_limit, threads, method, rules, memory_limit, seed, stop, compiled, ..Options::new() }
    }

    /// If several solutions are wanted: the same, without the rules that keep only one of several.
    pub(crate) fn keeping_ties(&self) -> Options {
        let one_of_several = [
            Rule::Greedy,
            Rule::Cycles,
            Rule::Refill,
            Rule::Swaps,
            Rule::Covering,
            Rule::FreeMoves,
            Rule::Guidance,
            Rule::Reformulation,
            Rule::OneOrder,
            Rule::SmallSteps,
        ];
        let rules = one_of_several.into_iter().filter(|_| self.solutions > Some(1)).fold(self.rules, Rules::without);
        Options { rules, ..self.clone() }
    }

    /// Makes local search take other random steps.
    pub fn seed(self, seed: u64) -> Self {
        Options { seed, ..self }
    }

    /// Ends the run once [`Progress::gap`] is no more than this share, such as 0.01.
    pub fn gap(self, share: f64) -> Self {
        Options { gap: Some(share), ..self }
    }

    /// The most threads that the search may use. Without it, it may use every core.
    pub fn threads(self, threads: usize) -> Self {
        Options { threads: Some(threads.max(1)), ..self }
    }

    /// Picks one of [`Options::schemas`].
    pub fn schema(self, name: &str) -> Result<Self> {
        match METHODS.iter().find(|(known, _)| *known == name) {
            Some(&(_, method)) => Ok(Options { method: Some(method), ..self }),
            None => Err(Error::new(format!("there is no schema `{name}`"))
                .suggest(name, Self::schemas())
                .hint(format!("the schemas are {}", Self::schemas().collect::<Vec<_>>().join(", ")))),
        }
    }

    /// Turns off one of [`Options::rules`].
    pub fn without(self, rule: &str) -> Result<Self> {
        Ok(Options { rules: self.rules.without_named(rule)?, ..self })
    }

    /// Keeps the derivations and a record of the search for [`crate::Answer::html`]. The search is slower.
    pub fn report(self) -> Self {
        Options { reports: true, ..self }
    }

    /// Ends the run, with the best solution so far, once this flag is set.
    pub fn stop_on(self, flag: Arc<AtomicBool>) -> Self {
        Options { stop: Some(flag), ..self }
    }

    /// Calls `observer` for each better solution, and some ten times a second between them.
    pub fn observe(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Options { observer: Some(Arc::new(observer)), ..self }
    }

    /// Calls `observer` with each better solution, once the plain evaluator has checked it. The
    /// search waits meanwhile.
    pub fn on_solution(self, observer: impl Fn(&Answer) + Send + Sync + 'static) -> Self {
        Options { on_solution: Some(Arc::new(observer)), ..self }
    }

    pub(crate) fn must_stop(&self, started: Instant) -> bool {
        self.is_over(self.deadline(started))
    }

    /// When a run that started then must end.
    pub(crate) fn deadline(&self, started: Instant) -> Option<Instant> {
        started.checked_add(self.time_limit?)
    }

    /// Whether the deadline has passed, or the flag to stop is set.
    pub(crate) fn is_over(&self, deadline: Option<Instant>) -> bool {
        deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.stop.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// The names of the schemas.
    pub fn schemas() -> impl Iterator<Item = &'static str> {
        METHODS.iter().map(|&(name, _)| name)
    }

    /// The name of each derivation and refinement, and what it does.
    pub fn rules() -> impl Iterator<Item = (&'static str, &'static str)> {
        RULES.iter().map(|&(_, name, what)| (name, what))
    }
}

//! Models in YAML-DyPDL, the language of didp-yaml.
//!
//! ```
//! use undom::{Number, Options, dypdl::Model};
//!
//! let domain = "
//! state_variables: [{name: owed, type: integer}]
//! transitions:
//!   - {name: five, preconditions: [(>= owed 5)], effect: {owed: (- owed 5)}, cost: (+ cost 1)}
//!   - {name: three, preconditions: [(>= owed 3)], effect: {owed: (- owed 3)}, cost: (+ cost 1)}
//! base_cases: [[(= owed 0)]]";
//! let model = Model::parse(("coins.yaml", domain), ("owed.yaml", "target: {owed: 19}"))?;
//! assert_eq!(model.solve(&Options::new())?.cost, Some(Number::Int(5)));
//! # Ok::<(), undom::Error>(())
//! ```

mod aggregates;
mod audit;
mod config;
mod expression;
mod flow;
mod forward;
mod numbers;
mod program;
mod recursion;
mod refute;
mod relaxations;
mod rules;
mod scope;
mod sets;
mod solution;
mod sorts;
mod tables;
mod variables;
mod yaml;

use std::path::Path;
use std::time::{Duration, Instant};

pub use audit::Audit;
pub use config::{Config, Run};

use crate::answer::{Answer, Stats, Verdict};
use crate::derive::guarded;
use crate::diagnostic::{Error, Result, Source};
use crate::explain::Explanation;
use crate::number::Number;
use crate::rules::Rule;
use crate::shapes::Candidate;
use crate::spec::{Guide, Move, Specification, Unknown};
use crate::term::Reduce;
use crate::{Options, Status, pipeline};
use program::Program;
use recursion::Recursion;

/// A domain and a problem that have been read and typed.
#[derive(Debug)]
pub struct Model {
    program: Program,
    /// Which sequences of transitions are solutions.
    runs: Specification,
    /// The same with their cost, unless only recursion can give that.
    spec: Option<Specification>,
    reading: Duration,
}

impl Model {
    /// Parses a domain and a problem. Each is a name for errors to call it by, and its text.
    pub fn parse(domain: (&str, &str), problem: (&str, &str)) -> Result<Model> {
        let source = |(name, text): (&str, &str)| Source::new(name, text.trim_start_matches('\u{feff}').to_owned());
        Model::new(Instant::now(), source(domain), source(problem))
    }

    /// Reads and parses a domain file and a problem file.
    pub fn read(domain: impl AsRef<Path>, problem: impl AsRef<Path>) -> Result<Model> {
        Model::new(Instant::now(), Source::read(domain.as_ref())?, Source::read(problem.as_ref())?)
    }

    fn new(started: Instant, domain: Source, problem: Source) -> Result<Model> {
        let program = Program::read(domain, problem)?;
        let runs = forward::runs(&program).map_err(|error| error.in_source(&program.source))?;
        let spec = forward::accumulate(&program, &runs);
        Ok(Model { program, runs, spec, reading: started.elapsed() })
    }

    /// Finds a best solution, or as good a one as the limits allow. The model's own rules are
    /// trusted, and the answer's notes name those that it rests on without a proof.
    pub fn solve(&self, options: &Options) -> Result<Answer> {
        self.solve_as(self.spec.as_ref(), options)
    }

    fn solve_as(&self, spec: Option<&Specification>, options: &Options) -> Result<Answer> {
        let solved = spec.map_or_else(|| self.recur(options), |spec| self.search(spec, options));
        let mut answer = solved.map_err(|error| error.in_source(&self.program.source))?;
        answer.stats.seconds.read = self.reading.as_secs_f64();
        if let [broken, _, ..] = &self.runs.requires[..] {
            answer.notes =
                vec![format!("The target breaks the constraint at {}.", self.runs.source.place(broken.span))];
        }
        answer.notes.extend(self.program.source.notes());
        Ok(answer)
    }

    fn search(&self, spec: &Specification, options: &Options) -> Result<Answer> {
        let mut answer = pipeline::solve(spec, self.program.data.clone(), options, Instant::now())?;
        if let (Some(Candidate::Moves(run)), Some(_)) = (&answer.candidate, answer.cost) {
            answer.cost = Some(Number::of(&self.recursion(&[]).cost(run)?));
            answer.bound = if answer.status == Status::Optimal { answer.cost } else { answer.bound };
        }
        Ok(answer)
    }

    fn recur(&self, options: &Options) -> Result<Answer> {
        let started = Instant::now();
        let guides = if options.rules.has(Rule::Guidance) { &self.runs.guidance[..] } else { &[] };
        let mut recursion = self.recursion(guides);
        let target = recursion.target()?;
        let solved = recursion.solve(&target, &|_| options.must_stop(started))?;
        let cost = solved.as_ref().and_then(|solved| solved.value.as_ref()).map(Number::of);
        let status = match (&solved, cost) {
            (None, _) => Status::Unknown,
            (_, None) => Status::Infeasible,
            _ => Status::Optimal,
        };
        let mut stats = Stats { expanded: recursion.expanded, generated: recursion.expanded, ..Stats::default() };
        stats.seconds.search = started.elapsed().as_secs_f64();
        let mut answer = Answer::new(&self.runs, self.program.data.clone(), status, "recursion", stats);
        (answer.cost, answer.bound) = (cost, cost);
        if cost.is_some() && matches!(self.program.reduce, Reduce::Min | Reduce::Max) {
            answer.candidate = Some(Candidate::Moves(recursion.completion(&target)));
        }
        answer.rests_on(&crate::derive::Guidance::new(&self.runs, options.rules).0);
        Ok(answer)
    }

    fn moves(&self) -> &[Move] {
        let Unknown::Moves { moves, .. } = &self.runs.unknown else { unreachable!("a model has transitions") };
        moves
    }

    /// The recursion in which these rules on moves are obeyed.
    fn recursion(&self, guides: &[Guide]) -> Recursion<'_> {
        Recursion::new(&self.program, &self.runs, guarded(self.moves(), guides.iter()))
    }

    /// Derives the algorithm without running it.
    pub fn derive(&self, options: &Options) -> Result<Explanation> {
        let recursive = || {
            Error::new("this model is solved by memoised recursion, for which nothing is derived")
                .hint("derivations need `reduce: min` or `max`, and costs that all combine `cost` by +, *, max or min")
        };
        let explained =
            pipeline::explain(self.spec.as_ref().ok_or_else(recursive)?, self.program.data.clone(), options);
        explained.map_err(|error| error.in_source(&self.program.source))
    }

    /// Tries to prove, or else to refute, each of the model's own rules.
    pub fn audit(&self, options: &Options) -> Result<Audit> {
        Audit::new(self, options).map_err(|error| error.in_source(&self.program.source))
    }

    /// Judges a solution in the form of didp-yaml's `solution.yaml`.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Verdict> {
        solution::check(self, &Source::read(path.as_ref())?)
    }
}

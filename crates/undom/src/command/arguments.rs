//! The commands and their options.

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand};
use unicode_normalization::char::is_combining_mark;

use super::help;
use crate::dypdl::{Config, Model};
use crate::{Error, Inputs, Options, Spec};

/// Write what a correct and best answer is; undom derives, proves and compiles the search.
#[derive(Parser)]
#[command(version, bin_name = "undom", after_help = help::OVERALL)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find a best solution, and prove that it is.
    #[command(after_help = help::SOLVE)]
    Solve {
        #[command(flatten)]
        problem: Problem,
        /// Write the solution's rows to FILE.csv, or the whole answer to FILE.json.
        #[arg(short, long, value_name = "FILE", value_parser = output)]
        output: Option<PathBuf>,
        /// Write a web page with the solution, the derivations and the course of the search.
        #[arg(long, value_name = "FILE.html", value_parser = page)]
        report: Option<PathBuf>,
        /// Print a tree, a route or an order in Graphviz's DOT language.
        #[arg(long, conflicts_with = "json")]
        dot: bool,
        #[command(flatten)]
        wishes: Wishes,
        #[command(flatten)]
        limits: Limits,
        #[command(flatten)]
        tuning: Tuning,
    },
    /// Show the algorithm that follows from a spec, in plain words and with its proofs.
    ///
    /// Given a second spec, show where the two derivations part.
    #[command(after_help = help::DERIVE)]
    Derive(super::derive::Derive),
    /// Say whether a solution is feasible, and what it costs.
    #[command(after_help = help::CHECK)]
    Check {
        #[command(flatten)]
        problem: Problem,
        /// The solution, as `solve --json` prints it or `solve --output` writes it.
        /// For a DyPDL model, a solution.yaml.
        #[arg(long, value_name = "FILE")]
        solution: PathBuf,
    },
    /// Write a Rust crate that solves a spec for any data. Data given here is only a sample.
    #[command(after_help = help::EMIT)]
    Emit {
        #[command(flatten)]
        problem: Problem,
        /// The folder of the crate, which also gives it its name.
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
    /// Prove or refute the preferences, dual bounds and rules on transitions of a DyPDL model.
    #[command(after_help = help::AUDIT)]
    Audit {
        /// The domain, a .yaml file.
        domain: PathBuf,
        /// The problem, a .yaml file.
        problem: PathBuf,
        /// Print one JSON object.
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        limits: Limits,
    },
    /// List the built-in examples, or write some out.
    #[command(after_help = help::EXAMPLES)]
    Examples(super::examples::Examples),
    /// Print the script with which a shell completes undom's commands and options.
    #[command(after_help = help::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct Problem {
    /// The spec, a .undom file; or a DyPDL domain, a .yaml file.
    spec: PathBuf,
    /// Data files, or `name=value`, or `name=file`. Later ones count. `-` is standard input.
    /// After a DyPDL domain: the problem, and then perhaps a config file.
    #[arg(value_hint = clap::ValueHint::AnyPath)]
    data: Vec<String>,
    /// Print one JSON object.
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    files: Files,
}

#[derive(Args)]
struct Files {
    /// Where the data has a column: its heading, its position as in `#3`, or a constant.
    #[arg(long, value_name = "TABLE.COLUMN=SOURCE", value_parser = column, help_heading = DATA)]
    column: Vec<(String, String)>,
    /// The encoding of files that are not UTF-8 or UTF-16, such as windows-1250.
    #[arg(long, value_name = "NAME", help_heading = DATA)]
    encoding: Option<String>,
    /// Which mark begins a fraction, where 1,234 or 1.234 could be read two ways.
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"], help_heading = DATA)]
    decimal: Option<String>,
    /// Whether a file's first row is a header, where that cannot be told.
    #[arg(long, value_name = "ANSWER", value_parser = ["yes", "no"], help_heading = DATA)]
    header: Option<String>,
    /// Whether a square of numbers is a graph's list of edges or its matrix, where that cannot be told.
    #[arg(long, value_name = "FORM", value_parser = ["list", "matrix"], help_heading = DATA)]
    edges: Option<String>,
    /// The weight that stands for no edge, such as 0, 9999 or inf.
    #[arg(long, value_name = "WEIGHT", allow_negative_numbers = true, help_heading = DATA)]
    no_edge: Option<String>,
}

const DATA: &str = "Reading data";

#[derive(Args)]
pub(super) struct Limits {
    /// Stop after this long, with the best solution so far.
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Narrow the search to stay within this, such as 500M or 8G. [default: most of what is available]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_limit: Option<usize>,
    /// The most threads to use. [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

#[derive(Args)]
pub(super) struct Wishes {
    /// Find the best K solutions.
    #[arg(long, value_name = "K")]
    solutions: Option<NonZeroUsize>,
    /// Find the whole front of two costs: each pair of values that no solution beats in both.
    #[arg(long, conflicts_with_all = ["solutions", "initial", "each_target"])]
    front: bool,
    /// Find the best route to each node of the set at which it may end.
    #[arg(long, conflicts_with_all = ["solutions", "initial"])]
    each_target: bool,
    /// Start from this solution, in a form that `check` reads.
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
    /// Save the search in this folder as it goes, and resume from what the folder holds.
    #[arg(long, value_name = "DIR")]
    checkpoint: Option<PathBuf>,
    /// Stop once the bound is within this share of the cost, such as 0.01 or 1%.
    #[arg(long, value_name = "SHARE", value_parser = share)]
    gap: Option<f64>,
    /// Give local search other random steps. [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Write each better solution to `--output` as it is found.
    #[arg(long, requires = "output")]
    pub as_found: bool,
}

#[derive(Args)]
pub(super) struct Tuning {
    /// The schema to run, in place of the one that the derivation favours.
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(Options::schemas()))]
    schema: Option<String>,
    /// Turn off a derivation or a refinement. May be repeated.
    #[arg(long, value_name = "RULE", value_delimiter = ',', hide_short_help = true)]
    #[arg(value_parser = PossibleValuesParser::new(Options::rules().map(|(name, what)| PossibleValue::new(name).help(what))))]
    without: Vec<String>,
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// A bare number this small was meant in other units.
fn size(text: &str) -> Result<usize, String> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text).ok().filter(|&bytes| bytes >= 1 << 20);
    bytes.map(|bytes| bytes as usize).ok_or("expected a size of at least 1M, such as 500M or 8G".into())
}

fn column(text: &str) -> Result<(String, String), String> {
    let (name, source) = text.split_once('=').ok_or("expected something like roads.length=count")?;
    Ok((name.to_owned(), source.to_owned()))
}

/// Finds out now what would otherwise fail only after the search.
fn share(text: &str) -> Result<f64, String> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share =
        number.trim().parse::<f64>().ok().map(|number| number / whole).filter(|share| (0.0..1.0).contains(share));
    share.ok_or_else(|| "expected a share below 1, such as 0.01 or 1%".to_owned())
}

fn output(text: &str) -> Result<PathBuf, String> {
    writable(text, ["csv", "json"])
}

pub(super) fn page(text: &str) -> Result<PathBuf, String> {
    writable(text, ["html", "htm"])
}

fn writable(text: &str, endings: [&str; 2]) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if !path.extension().is_some_and(|own| endings.iter().any(|known| own.eq_ignore_ascii_case(known))) {
        return Err(format!("expected a name that ends in .{}", endings.join(" or .")));
    }
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None => Ok(path),
    }
}

impl Problem {
    pub fn spec(&self) -> Result<Spec, Error> {
        Spec::read(&self.spec)
    }

    /// The model and its config, if these are DyPDL files.
    pub fn dypdl(&self) -> Result<Option<(Model, Option<Config>)>, Error> {
        let is_yaml = |extension: &OsStr| ["yaml", "yml"].iter().any(|yaml| extension.eq_ignore_ascii_case(yaml));
        if !self.spec.extension().is_some_and(is_yaml) {
            return Ok(None);
        }
        let ([problem] | [problem, _]) = &self.data[..] else {
            let message = "a DyPDL domain is followed by a problem file, and perhaps by a config file";
            Arguments::command().error(ErrorKind::WrongNumberOfValues, message).exit()
        };
        Ok(Some((Model::read(&self.spec, problem)?, self.data.get(1).map(Config::read).transpose()?)))
    }

    /// Each data argument, and the `given` that it is for.
    fn parts(&self) -> impl Iterator<Item = (Option<&str>, &str)> {
        let is_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_' || is_combining_mark(c));
        self.data.iter().map(move |argument| match argument.split_once('=') {
            Some((name, value)) if is_name(name) && !Path::new(argument).is_file() => (Some(name), value),
            _ => (None, argument.as_str()),
        })
    }

    /// Takes out of the data a second spec, which `derive` compares with the first.
    pub fn take_second_spec(&mut self) -> Option<String> {
        self.data.iter().position(|argument| argument.ends_with(".undom")).map(|place| self.data.remove(place))
    }

    pub fn reads(&self, path: &Path) -> bool {
        let same =
            |own: PathBuf| self.parts().any(|(_, text)| Path::new(text).canonicalize().is_ok_and(|it| it == own));
        path.canonicalize().is_ok_and(same)
    }

    pub fn inputs(&self) -> Result<Inputs, Error> {
        let Files { column, encoding, decimal, header, edges, no_edge } = &self.files;
        let mut inputs = self.parts().fold(Inputs::new(), |inputs, part| match part {
            (Some(name), value) => inputs.value(name, value),
            (None, path) => inputs.data_file(path),
        });
        inputs = column.iter().fold(inputs, |inputs, (name, source)| inputs.column(name, source));
        inputs = decimal.iter().fold(inputs, |inputs, mark| inputs.decimal_comma(mark == "comma"));
        inputs = header.iter().fold(inputs, |inputs, answer| inputs.header(answer == "yes"));
        inputs = edges.iter().fold(inputs, |inputs, form| inputs.edge_matrix(form == "matrix"));
        inputs = no_edge.iter().fold(inputs, |inputs, weight| inputs.no_edge(weight));
        encoding.iter().try_fold(inputs, |inputs, name| inputs.encoding(name))
    }
}

impl Limits {
    pub fn apply(&self, mut options: Options) -> Options {
        if let Some(limit) = self.time_limit {
            options = options.time_limit(limit);
        }
        if let Some(bytes) = self.memory_limit {
            options = options.memory_limit(bytes);
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads.get());
        }
        options
    }
}

impl Wishes {
    pub fn apply(&self, mut options: Options) -> Options {
        options = self.solutions.iter().fold(options, |options, count| options.solutions(count.get()));
        options = if self.front { options.front() } else { options };
        options = if self.each_target { options.each_target() } else { options };
        options = self.initial.iter().fold(options, Options::initial);
        options = self.gap.into_iter().fold(options, Options::gap);
        options = self.seed.into_iter().fold(options, Options::seed);
        self.checkpoint.iter().fold(options, Options::checkpoint)
    }
}

impl Tuning {
    pub fn options(&self) -> Result<Options, Error> {
        let options = self.schema.iter().try_fold(Options::new(), |options, name| options.schema(name))?;
        self.without.iter().try_fold(options, |options, rule| options.without(rule))
    }
}

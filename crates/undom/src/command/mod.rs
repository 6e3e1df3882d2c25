//! The command line.

mod arguments;
mod derive;
mod examples;
#[cfg(feature = "mpi")]
mod heap;
mod help;
mod job;
mod progress;
#[cfg(feature = "mpi")]
mod world;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::answer::Checked;
use crate::dypdl::Model;
use crate::{Answer, Error, Options, Verdict};
use clap::{CommandFactory, Parser};
use serde::Serialize;

use arguments::{Arguments, Command};
use job::Job;

const SUCCESS: u8 = 0;
const FAILED_CHECK: u8 = 1;
const BAD_INPUT: u8 = 2;

enum Failure {
    Input(Error),
    Usage(&'static str),
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Input(error)
    }
}

/// Runs the `undom` command as a program's `main`, and gives its exit code. The first argument is the
/// program's name. It handles the process's signals, and on a mistake in the arguments ends it.
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let (command, job) = (Arguments::parse_from(arguments).command, Job::join());
    let complaint = match run(command, &job) {
        Ok(code) => return code,
        Err(Failure::Input(error)) if error.is_refused_claim() => return job.fail(&error.to_string(), FAILED_CHECK),
        Err(Failure::Usage(complaint)) => format!("error: {complaint}"),
        Err(Failure::Input(error)) => error.to_string(),
        Err(Failure::Output(cause)) => format!("error: cannot write the output: {cause}"),
    };
    job.fail(&complaint, BAD_INPUT)
}

fn run(command: Command, job: &Job) -> Result<u8, Failure> {
    match command {
        Command::Solve { problem, tuning, limits, wishes, output, report, dot } => {
            if output.as_ref().is_some_and(|path| problem.reads(path)) {
                return Err(Failure::Output(io::Error::other("`--output` names a file that holds the data")));
            }
            let mut options = job.apply(wishes.apply(limits.apply(tuning.options()?))).stop_on(interruption());
            if report.is_some() {
                options = options.report();
            }
            if let Some(path) = output.clone().filter(|_| wishes.as_found && job.speaks()) {
                // The last solution is written again below, and a failure is reported then.
                options = options.on_solution(move |answer| _ = answer.cost.map(|_| answer.write(&path)));
            }
            let line = (job.speaks() && io::stderr().is_terminal()).then(progress::Line::new);
            if let Some(line) = line.clone() {
                options = options.observe(move |progress| line.show(progress));
            }
            let clear = || line.iter().for_each(progress::Line::clear);
            let answer = match problem.dypdl()? {
                Some((model, Some(config))) if !problem.json && !dot && report.is_none() && job.speaks() => {
                    let run = config.run(&model, &options);
                    clear();
                    print(&run?.to_string(), false)?;
                    return Ok(SUCCESS);
                }
                Some((model, Some(config))) => config.run(&model, &options).map(|run| run.answer),
                Some((model, None)) => model.solve(&options),
                None => problem.spec()?.solve(&problem.inputs()?, &options),
            };
            clear();
            let answer = answer?;
            if !job.speaks() {
                return Ok(SUCCESS);
            }
            // Either may fail, and the other still keeps the answer.
            let written = output.map(|path| write(&answer, &path));
            let reported = report.map(|path| save(&path, &answer.html()));
            match dot.then(|| answer.dot()) {
                Some(Some(drawing)) => {
                    tell(&answer.notes);
                    print(&drawing, false)?;
                }
                Some(None) => drop(writeln!(io::stderr(), "{answer}There is no tree, route or order to draw.")),
                None => print(&answer, problem.json)?,
            }
            written.transpose()?;
            reported.transpose()?;
        }
        Command::Derive(derive) => return derive.run(),
        Command::Check { problem, solution } => {
            let checked = match problem.dypdl()? {
                Some((model, _)) => Checked { verdict: model.check_file(solution)?, later_costs: Vec::new() },
                None => problem.spec()?.check_file_noting(&problem.inputs()?, &solution, &mut tell)?,
            };
            print(&checked, problem.json)?;
            if !matches!(checked.verdict, Verdict::Feasible(_)) {
                return Ok(FAILED_CHECK);
            }
        }
        Command::Emit { problem, output } => {
            if problem.dypdl()?.is_some() {
                return Err(Failure::Output(io::Error::other(
                    "`emit` takes a spec; a DyPDL model has its data built in",
                )));
            }
            problem.spec()?.emit(&problem.inputs()?, &output)?;
            match problem.json {
                true => print(&serde_json::json!({"folder": output.to_string_lossy()}), true)?,
                false => print(&format!("Wrote {}. The search is in src/algorithm.rs.\n", output.display()), false)?,
            }
        }
        Command::Examples(examples) => examples.run()?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "undom", &mut script);
            print(&String::from_utf8_lossy(&script), false)?;
        }
        Command::Audit { domain, problem, json, limits } => {
            let audit = Model::read(domain, problem)?.audit(&limits.apply(Options::new()))?;
            print(&audit, json)?;
            if audit.refutes() {
                return Ok(FAILED_CHECK);
            }
        }
    }
    Ok(SUCCESS)
}

/// A flag that Ctrl-C or a scheduler's SIGTERM sets. A second such signal ends the process at once.
fn interruption() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        // Without a handler the signal ends the process, as it would have anyway.
        let _ = signal_hook::flag::register_conditional_default(signal, flag.clone());
        let _ = signal_hook::flag::register(signal, flag.clone());
    }
    flag
}

/// Having no solution is a status to report, not bad input.
fn write(answer: &Answer, path: &Path) -> Result<(), Error> {
    if answer.cost.is_none() && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
        let _ = writeln!(io::stderr(), "there is no solution, so {} was not written", path.display());
        return Ok(());
    }
    answer.write(path)
}

/// Notes go to standard error where the output has no place for them.
fn tell(notes: &[String]) {
    notes.iter().for_each(|note| drop(writeln!(io::stderr(), "{note}")));
}

fn save(path: &Path, text: &str) -> Result<(), Failure> {
    std::fs::write(path, text)
        .map_err(|cause| Failure::Output(io::Error::other(format!("{}: {cause}", path.display()))))
}

fn print(output: &(impl Display + Serialize), json: bool) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let written = match json {
        true => serde_json::to_writer(&mut out, output).map_err(io::Error::from).and_then(|()| writeln!(out)),
        false => write!(out, "{output}"),
    };
    match written.and_then(|()| out.flush()) {
        // The reader has seen enough, as `head` does.
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(Failure::Output),
    }
}

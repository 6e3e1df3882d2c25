//! Runs one case under many configurations, and holds each answer against what the others found.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use fastrand::Rng;
use serde_json::Value;
use undom::{Answer, Error, Inputs, Number, Options, Spec, Status, Verdict};

use crate::case::Case;

const ORACLE: &str = "enumeration";
/// It proves nothing, but no proof may rule out what it finds, even where enumeration is cut off.
const WITNESS: &str = "local";
/// Ends searches that may have no end. Wherever it cuts them off, what they claim must still be true.
const GLANCE: Duration = Duration::from_millis(40);
/// Only turns a search that hangs into a failure that can be read.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Clone, Default)]
pub struct Configuration {
    schema: Option<&'static str>,
    without: Vec<&'static str>,
    /// Solve the spec's lifted theory, as `derive --show theory` prints it, in place of the spec.
    reprinted: bool,
}

pub struct Failure {
    pub configuration: Configuration,
    /// What went wrong, in words that stay the same while the case shrinks.
    pub kind: String,
    detail: String,
}

type Checked<T = ()> = Result<T, (String, String)>;

fn wrong<T>(kind: &str, detail: impl fmt::Display) -> Checked<T> {
    Err((kind.to_owned(), detail.to_string()))
}

impl Configuration {
    fn options(&self) -> Options {
        let options = self.schema.iter().try_fold(Options::new(), |options, name| options.schema(name));
        self.without.iter().try_fold(options.unwrap(), |options, rule| options.without(rule)).unwrap()
    }

    fn attempt<T>(&self, run: impl FnOnce() -> Checked<T>) -> Result<T, Failure> {
        let outcome = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<&str>().map(|text| text.to_string());
            wrong("a panic", text.or(panic.downcast_ref::<String>().cloned()).unwrap_or_default())
        });
        outcome.map_err(|(kind, detail)| Failure { configuration: self.clone(), kind, detail })
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Configuration { schema, without, reprinted } = &self.configuration;
        write!(f, "# options:")?;
        schema.iter().try_for_each(|schema| write!(f, " --schema {schema}"))?;
        without.iter().try_for_each(|rule| write!(f, " --without {rule}"))?;
        let of = if *reprinted { " (solving the printed theory)" } else { "" };
        write!(f, "{of}\n{}: {}", self.kind, self.detail)
    }
}

/// Tries the default, each schema, each rule off alone, and random sets of rules off. Returns the
/// names of the rules, schemas and statuses that the case exercised.
pub fn everything(case: &Case, rng: &mut Rng) -> Result<Vec<&'static str>, Failure> {
    let mut trial = Trial::new(case)?;
    let default = Configuration::default();
    let derived = default.attempt(|| Ok(trial.spec.derive(&trial.inputs, &Options::new())))?;
    let rules = derived.map(|explanation| explanation.rules()).unwrap_or_default();
    let (mut tags, mut schemas) = (rules.clone(), Vec::new());
    // One rule fires only where another does not, which is tried below.
    let other =
        default.attempt(|| Ok(trial.spec.derive(&trial.inputs, &Options::new().without("fractional").unwrap())))?;
    tags.extend(other.iter().flat_map(|explanation| explanation.rules()).filter(|rule| !rules.contains(rule)));
    let status = trial.run(&default)?;
    tags.extend([ORACLE, status.map_or("error", Status::name)]);
    if trial.run(&Configuration { schema: Some(WITNESS), ..default.clone() })?.is_some() {
        tags.extend([WITNESS, "local-search"]);
    }
    for schema in Options::schemas().filter(|schema| ![ORACLE, WITNESS].contains(schema)) {
        if trial.run(&Configuration { schema: Some(schema), ..default.clone() })?.is_some() {
            schemas.push(schema);
        }
    }
    tags.extend(&schemas);
    let mut sets: Vec<_> = rules.iter().map(|&rule| vec![rule]).collect();
    for odds in [2, 4] {
        sets.push(Options::rules().map(|(name, _)| name).filter(|_| rng.u8(..odds) == 0).collect());
    }
    // A search that was cut off once would mostly be cut off again, and show little.
    if matches!(status, Some(Status::Feasible | Status::Unknown)) {
        sets.drain(..rules.len());
    }
    for without in sets {
        let is_of_branching =
            |rule: &&str| Options::rules().skip_while(|own| own.0 != "propagation").any(|own| own.0 == *rule);
        let schema = rng.choice(schemas.iter().copied()).filter(|_| rng.bool());
        let schema = if without.iter().all(is_of_branching) { Some("branch") } else { schema };
        trial.run(&Configuration { schema, without, reprinted: false })?;
    }
    // A printed theory has one cost, and no words for a whole partition, the rows of a range or ties in a key.
    let theory = derived_theory(&trial);
    if !["graph(", " then minimize ", " then maximize "].iter().any(|word| case.text().contains(word))
        && ![".part", "..=few", "few - 1", ".ends_tie"].iter().any(|word| theory.contains(word))
    {
        trial.run(&Configuration { reprinted: true, ..default })?;
    }
    Ok(tags)
}

fn derived_theory(trial: &Trial) -> String {
    trial
        .spec
        .derive(&trial.inputs, &Options::new())
        .and_then(|explanation| explanation.stage("theory"))
        .unwrap_or_default()
}

pub fn one(case: &Case, configuration: &Configuration) -> Result<(), Failure> {
    Trial::new(case)?.run(configuration).map(drop)
}

struct Trial {
    spec: Spec,
    inputs: Inputs,
    maximize: bool,
    /// Whether enumeration judged every candidate, and met no error.
    complete: bool,
    /// Answers whose solutions have been checked, from enumeration's on.
    answers: Vec<Answer>,
}

impl Trial {
    fn new(case: &Case) -> Result<Trial, Failure> {
        let oracle = Configuration { schema: Some(ORACLE), ..Configuration::default() };
        oracle.attempt(|| {
            let spec = Spec::parse("case.undom", &case.text()).or_else(|error| wrong("an ill-typed spec", error))?;
            let maximize = case.lines.iter().any(|line| line.starts_with("maximize"));
            let mut trial = Trial { spec, inputs: case.inputs(), maximize, complete: false, answers: Vec::new() };
            let limit = if case.is_endless() { GLANCE / 4 } else { PATIENCE / 10 };
            match trial.spec.solve(&trial.inputs, &oracle.options().time_limit(limit)) {
                Ok(answer) => {
                    trial.complete = is_conclusive(&answer);
                    trial.verify(&trial.spec, &answer)?;
                    trial.answers.push(answer);
                }
                Err(error) if error.place().is_some_and(|(file, ..)| file == "case.json") => wrong("bad data", error)?,
                Err(error) => trial.excuse(&oracle, error)?,
            }
            Ok(trial)
        })
    }

    /// The status, unless the run ended in an error that it is allowed.
    fn run(&mut self, configuration: &Configuration) -> Result<Option<Status>, Failure> {
        configuration.attempt(|| {
            let options = configuration.options().time_limit(if self.complete { PATIENCE } else { GLANCE });
            let mut spec = self.spec.clone();
            if configuration.reprinted {
                let Ok(explanation) = spec.derive(&self.inputs, &options) else { return Ok(None) };
                let theory = explanation.stage("theory").unwrap();
                spec = Spec::parse("theory.undom", &theory)
                    .or_else(|error| wrong("a printed theory that does not parse", error))?;
            }
            let answer = match spec.solve(&self.inputs, &options) {
                Ok(answer) => answer,
                Err(error) => return self.excuse(configuration, error).map(|()| None),
            };
            if self.complete && !is_conclusive(&answer) && configuration.schema != Some(WITNESS) {
                return wrong("a search that does not end", answer);
            }
            self.verify(&spec, &answer)?;
            for other in &self.answers {
                if self.refutes(other, &answer) || self.refutes(&answer, other) || differ_later(other, &answer) {
                    return wrong("a disagreement", format!("{answer}but {} says: {other}", other.schema));
                }
            }
            let status = answer.status;
            self.answers.push(answer);
            Ok(Some(status))
        })
    }

    fn excuse(&self, configuration: &Configuration, error: Error) -> Checked {
        let message = error.message();
        let fault = error.hints().iter().any(|hint| hint.contains("this is a fault in undom"));
        let unproved = configuration.schema.is_some()
            && ["schema is not proved", "has no local search", "no model that branching"]
                .iter()
                .any(|why| message.contains(why));
        // A theory computes its running values even where the spec would not have asked for them.
        let eager = configuration.reprinted && error.place().is_some_and(|(file, ..)| file == "theory.undom");
        if fault || (self.complete && !unproved && !eager && !message.contains("overflows")) {
            return wrong(&format!("the error `{}`", message.replace(|c: char| c.is_ascii_digit(), "")), error);
        }
        Ok(())
    }

    /// The solution must pass `check` at its cost, or get better each time round its cycle.
    fn verify(&self, spec: &Spec, answer: &Answer) -> Checked {
        let json = serde_json::to_value(answer).unwrap();
        let check = |solution: &Value| spec.check(&self.inputs, "answer.json", &solution.to_string());
        if answer.status == Status::Unbounded {
            let mut last = None;
            for turns in [1, 2, 3, 50] {
                match check(&pumped(&json, turns)) {
                    Ok(Verdict::Feasible(cost)) if last.is_none_or(|last| self.beats(cost, last)) => last = Some(cost),
                    Err(error) if error.message().contains("overflows") => break,
                    verdict => return wrong("a cycle that is no gain", format!("{answer}{turns} turns: {verdict:?}")),
                }
            }
        } else if matches!(answer.status, Status::Optimal | Status::Feasible) {
            match check(&json) {
                Ok(Verdict::Feasible(cost)) if Some(cost) == answer.cost && !self.refutes(answer, answer) => {}
                verdict => return wrong("a solution that fails `check`", format!("{answer}{verdict:?}")),
            }
        }
        Ok(())
    }

    /// Whether the solution of `witness` shows that what `claim` says of all solutions is false.
    fn refutes(&self, witness: &Answer, claim: &Answer) -> bool {
        let bound = if claim.status == Status::Optimal { claim.cost } else { claim.bound };
        match (witness.status, witness.cost) {
            (Status::Unbounded, _) => is_conclusive(claim) && claim.status != Status::Unbounded,
            (_, Some(cost)) => claim.status == Status::Infeasible || bound.is_some_and(|bound| self.beats(cost, bound)),
            _ => false,
        }
    }

    fn beats(&self, a: Number, b: Number) -> bool {
        let (a, b) = if self.maximize { (b, a) } else { (a, b) };
        match (a, b, a.as_f64(), b.as_f64()) {
            (Number::Int(a), Number::Int(b), ..) => a < b,
            (.., a, b) if a.is_infinite() || b.is_infinite() => a < b,
            (.., a, b) => b - a > 1e-9 * a.abs().max(b.abs()).max(1.0),
        }
    }
}

/// Whether two optima differ in a ranked cost. Reals may differ by rounding, and then so may the costs after them.
fn differ_later(a: &Answer, b: &Answer) -> bool {
    let mut pairs = a.costs().into_iter().zip(b.costs()).take_while(|(own, _)| matches!(own, Number::Int(_)));
    [a.status, b.status] == [Status::Optimal; 2] && pairs.any(|(a, b)| a != b)
}

fn is_conclusive(answer: &Answer) -> bool {
    !matches!(answer.status, Status::Feasible | Status::Unknown)
}

/// The steps of an unbounded answer, going round its cycle so many times.
fn pumped(answer: &Value, turns: usize) -> Value {
    let steps = answer["solution"].as_object().and_then(|solution| solution.values().next()?.as_array()).unwrap();
    let [first, length] = ["first_step", "steps"].map(|key| answer["cycle"][key].as_u64().unwrap() as usize);
    let cycle = steps[first..first + length].iter().cycle().take(length * turns);
    steps[..first].iter().chain(cycle).chain(&steps[first + length..]).cloned().collect()
}

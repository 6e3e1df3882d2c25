//! The derived algorithm in plain words, with its proofs, and each stage on the way to it.

use std::sync::OnceLock;

use serde::ser::{Serialize, SerializeMap, Serializer};
use undom_search::Schema;

use super::branching::{Branching, branching};
use super::width::{Width, width};
use crate::data::Data;
use crate::diagnostic::{Error, Result, Span, abridged};
use crate::lift::lift;
use crate::options::{Method, Options};
use crate::plan::{Algorithm, Plan};
use crate::prover::laws::{LAWS, Law};
use crate::prover::{Fact, Obstacle};
use crate::rules::{RULES, Rule, Rules};
use crate::spec::Specification;
use crate::theory::print::givens;

const STAGES: [&str; 5] = ["spec", "theory", "facts", "kernel", "machine"];

/// What was derived from a spec. It displays as `undom derive` prints it.
pub struct Explanation {
    pub(super) spec: Specification,
    pub(super) data: Data,
    pub(super) plan: Plan,
    rules: Rules,
    /// There is one if a run would branch. It is worked out when it is first asked for.
    branching: Option<OnceLock<Branching>>,
}

impl Explanation {
    pub(crate) fn new(spec: Specification, data: Data, plan: Plan, options: &Options) -> Self {
        let has_rival = matches!(&plan.algorithm, Algorithm::Search(general) if general.has_rival(&spec, options));
        let branches = data.known && (has_rival || options.method == Some(Method::Branch));
        Explanation { spec, data, plan, rules: options.rules, branching: branches.then(OnceLock::new) }
    }

    pub(super) fn branching(&self) -> Option<&Branching> {
        Some(self.branching.as_ref()?.get_or_init(|| branching(&self.spec, &self.data, self.rules)))
    }

    fn branching_rules(&self) -> impl Iterator<Item = &(Rule, String)> {
        self.branching().into_iter().flatten().flatten()
    }

    /// What the readers of the data guessed or left out.
    pub(crate) fn reading_notes(&self) -> &[String] {
        &self.data.notes
    }

    /// The names that [`Explanation::stage`] takes, in the order of the pipeline.
    pub fn stages() -> impl Iterator<Item = &'static str> {
        STAGES.into_iter()
    }

    /// One stage of the pipeline, as text. Its form may change between releases.
    pub fn stage(&self, name: &str) -> Result<String> {
        let (signature, mut data) = (&self.data.signature, self.data.clone());
        Ok(match name {
            "spec" => {
                let requires = self.spec.requires.iter().map(|term| format!("require {}\n", signature.show(term)));
                let sense = if self.spec.maximize { "maximize" } else { "minimize" };
                format!(
                    "{}\n{}{sense} {}\n",
                    givens(&self.spec),
                    requires.collect::<String>(),
                    signature.show(&self.spec.cost)
                )
            }
            "theory" => {
                let theory = lift(&self.spec, &mut data, self.rules.with_plain_moves()).theory;
                format!("{}\n{}", givens(&self.spec), theory.print(&data.signature))
            }
            "facts" => {
                self.facts().into_iter().map(|fact| format!("[{}] {}\n", fact.rule.name(), fact.statement)).collect()
            }
            "kernel" => self.plan.kernel(&mut data, self.rules).print(&data.signature),
            "machine" => crate::jit::listing(&self.plan.kernel(&mut data, self.rules), &data)?,
            _ => {
                let error = Error::new(format!("there is no stage `{name}`")).suggest(name, Self::stages());
                return Err(error.hint(format!("the stages are {}", STAGES.join(", "))));
            }
        })
    }

    /// The schema that `solve` would run.
    pub fn schema(&self) -> &'static str {
        self.plan.schema()
    }

    /// The rules that are in use: those that proved something, and the refinements.
    pub fn rules(&self) -> Vec<&'static str> {
        let proved = |rule: Rule| self.facts().into_iter().any(|fact| fact.rule == rule);
        let used = |rule: Rule| match rule >= Rule::Propagation {
            true => self.branching_rules().any(|own| own.0 == rule),
            false => self.rules.has(rule) && (rule >= Rule::Differencing || proved(rule)),
        };
        RULES.iter().filter(|(rule, ..)| used(*rule)).map(|&(_, name, _)| name).collect()
    }

    pub(super) fn facts(&self) -> Vec<&Fact> {
        self.plan.facts()
    }

    pub(super) fn obstacles(&self) -> &[Obstacle] {
        self.plan.obstacles()
    }

    pub(super) fn line(&self, span: Span) -> Option<usize> {
        span.is_known().then(|| self.spec.source.line(span))
    }

    pub(super) fn algorithm(&self) -> &str {
        let general = match &self.plan.algorithm {
            Algorithm::Greedy(strategy) => return &strategy.summary,
            Algorithm::Search(general) => general,
        };
        match general.schema {
            _ if self.schema() == "greedy" => "Make the one move that is possible, until none is.",
            Schema::BestFirst => "Best-first search: the space with the least bound is split next.",
            Schema::Dfs => "Depth-first branch and bound.",
            Schema::Ebfs => "Breadth-first search on the undominated frontier (EBFS).",
            _ => {
                "Breadth-first search on the undominated frontier (EBFS), first in a narrow beam for a good solution, then wider until nothing is lost."
            }
        }
    }

    /// " (line 7)", if the place is known.
    pub(super) fn place(&self, span: Span) -> String {
        self.line(span).map(|line| format!(" (line {line})")).unwrap_or_default()
    }

    /// The laws that the steps name.
    pub(super) fn laws(&self) -> impl Iterator<Item = &'static Law> {
        LAWS.iter().filter(|law| self.facts().into_iter().flat_map(|fact| &fact.steps).any(|step| step.law == law.name))
    }

    /// Depth-first search keeps no frontier.
    fn width(&self) -> Option<Width> {
        let Algorithm::Search(general) = &self.plan.algorithm else { return None };
        (general.schema != Schema::Dfs && self.schema() != "greedy").then(|| width(&general.derivation, &self.data))?
    }

    /// The schema, what it keeps, and how much of it.
    pub(super) fn summary(&self) -> Vec<String> {
        let mut sentences = vec![self.algorithm().to_owned()];
        if let Algorithm::Search(general) = &self.plan.algorithm {
            let names: Vec<_> = general.derivation.theory.state.iter().map(|s| format!("`{}`", s.var.name)).collect();
            sentences.push(format!(
                "A space stands for the ways to finish a partial answer. It keeps {}.",
                abridged(&names, ", ")
            ));
        }
        if self.schema() == "greedy" {
            sentences.push("One choice dominates all others, so the frontier has one member.".to_owned());
        }
        match &self.plan.algorithm {
            Algorithm::Search(general) if let Some(time) = &general.derivation.traits.running_time => {
                sentences.push(format!("Running time: {time}."));
            }
            Algorithm::Search(general)
                if general.schema != Schema::Dfs && self.width().is_none() && self.schema() != "greedy" =>
            {
                sentences.push("Some of that has no useful limit, so the search may take exponential time.".to_owned());
            }
            _ => sentences.extend(self.width().iter().flat_map(Width::sentences)),
        }
        if !self.spec.later_costs.is_empty() {
            sentences.push(
                "This finds the first cost. Each later one has a search of its own, with those before it held.".into(),
            );
        }
        if !self.data.known {
            sentences.push("No data was given, so this rests on the declared types alone. Data can prove more.".into());
        }
        sentences
    }
}

impl Serialize for Explanation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde_json::json;
        let step = |step: &crate::prover::Step| json!({"law": step.law, "conclusion": step.conclusion, "line": self.line(step.span)});
        let fact = |fact: &Fact| json!({"rule": fact.rule.name(), "statement": fact.statement, "steps": fact.steps.iter().map(step).collect::<Vec<_>>()});
        let obstacle = |obstacle: &Obstacle| {
            let lines: Vec<_> = obstacle.lines.iter().filter_map(|(span, _)| self.line(*span)).collect();
            json!({"rule": obstacle.rule.name(), "reason": obstacle.reason, "lines": lines})
        };
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("schema", self.schema())?;
        object.serialize_entry("rules", &self.rules())?;
        object.serialize_entry("widest_frontier", &self.width().and_then(|width| width.most))?;
        object.serialize_entry("facts", &self.facts().into_iter().map(fact).collect::<Vec<_>>())?;
        object.serialize_entry("obstacles", &self.obstacles().iter().map(obstacle).collect::<Vec<_>>())?;
        object.serialize_entry("declined", &self.plan.declined().iter().map(obstacle).collect::<Vec<_>>())?;
        let sentence = |(rule, statement): &(Rule, String)| json!({"rule": rule.name(), "statement": statement});
        object.serialize_entry("branching", &self.branching_rules().map(sentence).collect::<Vec<_>>())?;
        object.end()
    }
}

//! Each of a model's own rules as proved, refuted or open, and the rules that the model lacks.

use std::fmt;

use serde::Serialize;
use undom_search::Schema;

use super::Model;
use super::refute::Refuter;
use crate::Options;
use crate::derive::{Derivation, Guidance};
use crate::diagnostic::{Result, Span};
use crate::options::Method;
use crate::plan::{Algorithm, Plan};
use crate::prover::Direction;
use crate::rules::Rule;
use crate::spec::{Advice, Specification};
use crate::term::Type;

/// What `undom audit` found. It serializes as `--json` prints it, and displays as plain text.
#[derive(Clone, Debug, Serialize)]
pub struct Audit {
    rules: Vec<Finding>,
    /// What undom derives, and the model does not say.
    derived: Vec<String>,
    /// The states whose exact value was found, and on which the rules that are open all hold.
    states: usize,
}

#[derive(Clone, Debug, Serialize)]
struct Finding {
    kind: &'static str,
    rule: String,
    place: String,
    verdict: &'static str,
    /// The lines of a counterexample.
    evidence: Vec<String>,
}

impl Audit {
    /// Whether some rule has a counterexample.
    pub fn refutes(&self) -> bool {
        self.rules.iter().any(|finding| !finding.evidence.is_empty())
    }

    pub(super) fn new(model: &Model, options: &Options) -> Result<Audit> {
        let (program, source) = (&model.program, &model.program.source);
        let guidance = match &model.spec {
            Some(spec) => derive(model, spec, options)?.guidance,
            None => Guidance::new(&model.runs, options.rules).0,
        };
        let mut rules = Vec::<(_, _, Span)>::new();
        for variable in &program.variables {
            let said = |more| format!("{} {}", if more { "greater" } else { "less" }, variable.name);
            rules.extend(variable.preference.map(|(more, span)| ("preference", said(more), span)));
        }
        rules.extend(program.bounds.iter().map(|bound| ("dual bound", source.quote(bound.span), bound.span)));
        let name = |step: usize| &program.transitions[step].step.name;
        let forced = program.transitions.iter().filter_map(|own| Some((own.step.name.clone(), own.forced?)));
        rules.extend(forced.map(|(name, span)| ("forced transition", name, span)));
        for rule in &program.overrulings {
            rules.push((
                "transition dominance",
                format!("{} over {}", name(rule.winner.step), name(rule.loser.step)),
                rule.span,
            ));
        }

        let open = rules.iter().map(|&(.., span)| span).filter(|&span| !guidance.is_proved(span)).collect();
        let mut refuter = Refuter::new(model, open, options);
        refuter.search();
        let jointly = refuter.refuted.iter().any(|(span, _)| !span.is_known());
        if jointly && !rules.iter().any(|&(kind, _, span)| kind == "preference" && refuter.is_refuted(span)) {
            rules.push(("preference", "all of them together".to_owned(), Span::default()));
        }
        let finding = |(kind, rule, span): (_, _, Span)| {
            let evidence = refuter.refuted.iter().find(|(own, _)| *own == span).map(|(_, lines)| lines.clone());
            let verdict = match &evidence {
                Some(_) => "refuted",
                None if guidance.is_proved(span) => "proved",
                None => "open",
            };
            let place = if span.is_known() { source.place(span) } else { source.name.to_string() };
            Finding { kind, rule, place, verdict, evidence: evidence.unwrap_or_default() }
        };
        let derived = model.spec.as_ref().map_or(Ok(Vec::new()), |spec| lacking(model, spec, options))?;
        Ok(Audit { rules: rules.into_iter().map(finding).collect(), derived, states: refuter.states() })
    }
}

fn derive(model: &Model, spec: &Specification, options: &Options) -> Result<Derivation> {
    let options = Options { method: Some(Method::Search(Schema::Beam)), ..options.clone() };
    match Plan::new(spec, &mut model.program.data.clone(), &options)?.algorithm {
        Algorithm::Search(general) => Ok(general.derivation),
        Algorithm::Greedy(_) => unreachable!("a schema of exact search was asked for"),
    }
}

/// What follows from the transitions alone, less what the model says itself.
fn lacking(model: &Model, spec: &Specification, options: &Options) -> Result<Vec<String>> {
    let mut bare = spec.clone();
    bare.guidance.retain(|guide| matches!(guide.advice, Advice::Guard { .. }));
    let derivation = derive(model, &bare, options)?;
    let mut lacking = Vec::new();
    for variable in &model.program.variables {
        let (var, name) = (&variable.stored.var, &variable.name);
        let more = match derivation.theory.number(var).and_then(|number| derivation.dominance[number]) {
            Some(Direction::Same) => continue,
            Some(direction) => (direction == Direction::Up) != variable.is_complement(),
            None => {
                lacking.push(format!("States need not be told apart by `{name}`."));
                continue;
            }
        };
        if variable.preference.is_none_or(|(own, _)| own != more) && !matches!(var.ty, Type::Row(_)) {
            lacking.push(format!("`{name}` can have `preference: {}`.", if more { "greater" } else { "less" }));
        }
    }
    // To say that the cost so far is a bound is to say next to nothing.
    let telling = derivation.bounds().iter().any(|(bound, _)| bound.var().is_none());
    let facts = derivation.facts().filter(|fact| match fact.rule {
        Rule::Lifting | Rule::Dominance | Rule::Guidance => false,
        Rule::Bound => telling,
        _ => true,
    });
    lacking.extend(facts.map(|fact| fact.statement.clone()));
    Ok(lacking)
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "The model's rules{}", if self.rules.is_empty() { "\n  none" } else { "" })?;
        for Finding { kind, rule, place, verdict, evidence } in &self.rules {
            writeln!(f, "  {verdict:<8} {kind}: {rule}  ({place})")?;
            evidence.iter().try_for_each(|line| writeln!(f, "             {line}"))?;
        }
        if self.rules.iter().any(|finding| finding.verdict == "open") {
            writeln!(f, "  An open rule has no proof, and no counterexample among {} states.", self.states)?;
        }
        writeln!(f, "\nDerived, and not in the model{}", if self.derived.is_empty() { "\n  none" } else { "" })?;
        self.derived.iter().try_for_each(|rule| writeln!(f, "  {rule}"))
    }
}

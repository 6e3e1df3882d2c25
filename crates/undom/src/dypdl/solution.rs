//! Solutions as didp-yaml writes them.

use std::fmt::Write;

use super::Model;
use super::recursion::Choice;
use super::yaml::{self, Node};
use crate::answer::Verdict;
use crate::diagnostic::{Error, Result, Source};
use crate::eval::Evaluator;
use crate::number::Number;
use crate::shapes::{Candidate, Judgement};
use crate::spec::Move;

/// A transition with its arguments, such as `visit to:3`.
pub(super) fn full_name(moves: &[Move], (step, arguments): &Choice) -> String {
    let arguments = moves[*step].params.iter().zip(arguments).map(|((var, _), row)| format!(" {}:{row}", var.name));
    arguments.fold(moves[*step].name.clone(), |name, argument| name + &argument)
}

/// A number with all its digits, since the validator compares costs exactly.
pub(super) fn exactly(number: Number) -> String {
    match number {
        Number::Int(whole) => whole.to_string(),
        Number::Real(real) => real.to_string(),
    }
}

pub(super) fn write(moves: &[Move], cost: Number, run: &[Choice]) -> String {
    let quoted = |name: &str| {
        let word =
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        let reserved = ["true", "false", "null", "yes", "no", "on", "off", "inf", "infinity", "nan"];
        let plain = word && !reserved.contains(&name.to_lowercase().as_str());
        if plain { name.to_owned() } else { serde_json::Value::from(name).to_string() }
    };
    let mut text = format!("---\ncost: {}\ntransitions:{}\n", exactly(cost), if run.is_empty() { " []" } else { "" });
    for (step, arguments) in run {
        let Move { name, params, .. } = &moves[*step];
        let _ =
            writeln!(text, "  - name: {}\n    parameters:{}", quoted(name), if params.is_empty() { " {}" } else { "" });
        for ((var, _), row) in params.iter().zip(arguments) {
            let _ = writeln!(text, "      {}: {row}", quoted(&var.name));
        }
    }
    text
}

pub(super) fn check(model: &Model, solution: &Source) -> Result<Verdict> {
    let read = || {
        yaml::parse(&solution.text, 0)?.need("transitions")?.list()?.iter().map(|step| choice(model, step)).collect()
    };
    let run: Vec<_> = Result::map_err(read(), |error: Error| error.in_source(solution))?;
    let in_model = |error: Error| error.in_source(&model.runs.source);
    match Evaluator::new(&model.program.data).judge(&model.runs, &Candidate::Moves(run.clone())).map_err(in_model)? {
        Judgement::Feasible(_) => {
            Ok(Verdict::Feasible(Number::of(&model.recursion(&[]).cost(&run).map_err(in_model)?)))
        }
        Judgement::Infeasible(span, flaw) => Ok(Verdict::Infeasible(in_model(Error::at(span, flaw)))),
    }
}

fn choice(model: &Model, node: &Node) -> Result<Choice> {
    let (name, moves) = (node.need("name")?, model.moves());
    let text = name.text()?;
    let step = moves.iter().position(|step| step.name == text).ok_or_else(|| {
        name.unexpected("the name of a transition").suggest(&text, moves.iter().map(|step| step.name.as_str()))
    })?;
    let arguments = moves[step].params.iter().map(|(var, _)| {
        let rows = model.program.data.size(var.ty.dom().expect("a row"));
        Ok(node.need("parameters")?.need(&var.name)?.below(rows)? as i64)
    });
    Ok((step, arguments.collect::<Result<_>>()?))
}

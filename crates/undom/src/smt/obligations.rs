//! The premises of a derivation's steps, each as a script of its own.

use super::encoder::Encoder;
use super::numbers::Scalar;
use super::script::not;
use crate::data::Data;
use crate::prover::{Fact, Premise, Ranges, Sign, Step};

pub(crate) struct Obligation<'a> {
    /// A name for its file.
    pub name: String,
    pub step: &'a Step,
    pub script: String,
}

/// A premise that is a condition on the data alone gives none: the plain evaluator has tried it.
pub(crate) fn obligations<'a>(facts: Vec<&'a Fact>, ranges: &Ranges, data: &Data) -> Vec<Obligation<'a>> {
    let mut all = Vec::new();
    for (fact, step) in facts.into_iter().flat_map(|fact| fact.steps.iter().map(move |step| (fact, step))) {
        let about = format!("{{{}}} {}", step.law, step.conclusion);
        for script in step.premises.iter().filter_map(|premise| script(premise, &about, ranges, data)) {
            all.push(Obligation { name: format!("{:03}-{}.smt2", all.len() + 1, fact.rule.name()), step, script });
        }
    }
    all
}

fn script(premise: &Premise, about: &str, ranges: &Ranges, data: &Data) -> Option<String> {
    let (encoder, term, goal, words) = match premise {
        Premise::Holds(_) | Premise::Certified(..) => return None,
        Premise::Moves(relation, proof) => {
            let mut encoder = Encoder::new(data, ranges, relation);
            let goal = encoder.compares(&proof.term, proof.direction);
            let words = ["is no greater in y1 than in y2", "is no less in y1 than in y2", "is the same in y1 and y2"];
            (encoder, &proof.term, goal, words[proof.direction as usize])
        }
        Premise::Sign(term, sign) => {
            let mut encoder = Encoder::new(data, ranges, &[]);
            let (value, zero) = (encoder.scalar(term, 0), Scalar::number(term.ty, 0.0));
            match sign {
                Sign::NotNegative => (encoder, term, zero.le(&value), "is not negative"),
                Sign::NotPositive => (encoder, term, value.le(&zero), "is not positive"),
                Sign::Positive => (encoder, term, not(&value.le(&zero)), "is positive"),
            }
        }
    };
    Some(encoder.finish(&[about, &format!("To show: {} {words}.", data.signature.show(term))], &goal))
}

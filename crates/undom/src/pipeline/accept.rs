//! The last step: no solution is reported until the plain evaluator has judged it.

use std::ops::Range;

use undom_search::Status;

use crate::answer::Answer;
use crate::derive::Guidance;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::number::Number;
use crate::options::Options;
use crate::shapes::{Candidate, Judgement};
use crate::value::Value;

/// The cost that a search claims, and by how much rounding may have moved it.
pub(super) type Claim = (Number, f64);

impl Answer {
    /// Whether no more search could change the status.
    pub(crate) fn is_settled(&self) -> bool {
        !matches!(self.status, Status::Feasible | Status::Unknown)
    }

    /// Says so if a checkpoint was asked for, and there is none.
    pub(super) fn note_unsaved(&mut self, options: &Options) {
        if options.checkpoint.is_some() && !self.is_saved {
            self.notes.push("No checkpoint was written: only a search that goes level by level has one.".into());
        }
    }

    /// Says which unproved rules the status or the bound depends on.
    pub(crate) fn rests_on(&mut self, guidance: &Guidance) {
        let claim = match self.status {
            Status::Optimal | Status::Infeasible => format!("\"{}\"", self.status.name()),
            _ if self.bound.is_some() => "The bound".to_owned(),
            _ => return,
        };
        self.notes.extend(guidance.note(&claim, &self.spec.source));
    }

    /// The cost of a solution, which must be feasible and cost what was claimed.
    pub(super) fn verify(&self, candidate: &Candidate, claim: Option<Claim>) -> Result<Number> {
        let fault = |error: Error| error.hint("this is a fault in undom; `--schema enumeration` derives nothing");
        let mut eval = Evaluator::new(&self.data);
        let cost = match eval.judge(&self.spec, candidate)? {
            Judgement::Feasible(cost) => eval.later_costs(&self.spec).map(|_| cost)?,
            Judgement::Infeasible(span, flaw) => {
                return Err(fault(Error::at(span, format!("the solution that was found fails its check: {flaw}"))));
            }
        };
        let agrees = |(claimed, tolerance): (Number, f64)| match (claimed, &cost) {
            (Number::Int(claimed), _) => Value::Int(claimed) == cost,
            (Number::Real(claimed), Value::Real(cost)) if claimed != *cost => (claimed - cost).abs() <= tolerance,
            (Number::Real(claimed), Value::Int(extreme)) => {
                claimed.is_infinite() && extreme.unsigned_abs() >= i64::MAX as u64
            }
            (Number::Real(claimed), _) => claimed == cost.real(),
        };
        let actual = Number::of(&cost);
        if let Some((claimed, _)) = claim.filter(|&claim| !agrees(claim)) {
            return Err(fault(Error::at(
                self.spec.cost.span,
                format!("the search claims the cost {claimed}, but it is {actual}"),
            )));
        }
        Ok(actual)
    }

    /// Takes a solution as the best.
    pub(crate) fn accept(
        &mut self,
        candidate: Candidate,
        claim: Option<Claim>,
        cycle: Option<Range<usize>>,
    ) -> Result<()> {
        self.cost = Some(self.verify(&candidate, claim)?).filter(|_| cycle.is_none());
        if self.status == Status::Optimal {
            self.bound = self.cost;
        }
        (self.candidate, self.cycle) = (Some(candidate), cycle);
        Ok(())
    }
}

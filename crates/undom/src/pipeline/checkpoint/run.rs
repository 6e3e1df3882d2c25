//! The run that takes a checkpoint over, and the plans, kernels and checks that it needs for that.

use undom_search::Schema;

use super::encoding::Encoding;
use crate::answer::Answer;
use crate::data::Data;
use crate::derive::Derivation;
use crate::jit::{Compiled, Machine};
use crate::options::{Method, Options};
use crate::pipeline::fingerprint;
use crate::pipeline::search::rank;
use crate::plan::{Algorithm, General, Plan};
use crate::refine::{Kernel, refine};
use crate::spec::{Advice, Shape};

/// A plan, with the data as its derivation left it.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub plan: &'a General,
    pub data: &'a Data,
    pub options: &'a Options,
    /// It has the spec, and the data as it was given.
    pub answer: &'a Answer,
}

impl<'a> Run<'a> {
    /// Whether its search goes level by level, and so can be saved.
    pub fn is_saved(self) -> bool {
        let theory = &self.plan.derivation.theory;
        matches!(self.plan.schema, Schema::Beam | Schema::Ebfs) && theory.depth.is_some() && !theory.revisits
    }

    /// Whether a rule on moves that is only assumed stands among the theory's guards.
    pub fn assumes_guards(self) -> bool {
        self.plan.derivation.guidance.unproved().any(|guide| matches!(guide.advice, Advice::Guard { .. }))
    }

    /// Whether its result is a path or a walk.
    pub fn is_route(self) -> bool {
        self.plan.lifted.builder.as_ref().is_some_and(|builder| matches!(builder.shape, Shape::Route { .. }))
    }

    /// The fingerprint of its derivation.
    pub fn fingerprint(self) -> u64 {
        fingerprint::derivation(self.plan, self.data, self.options)
    }

    /// The fingerprint of the spec's guidance.
    pub fn guidance(self) -> u64 {
        fingerprint::guidance(&self.answer.spec, &self.answer.data)
    }

    /// What its choices stand for.
    pub fn encoding(self) -> Encoding {
        Encoding::of(self.plan, self.data)
    }

    /// Derives a search for the same problem under other options.
    pub fn replan(self, options: Options) -> Option<(General, Data)> {
        let mut data = self.answer.data.clone();
        data.interrupt = self.data.interrupt.clone();
        let options = Options { method: Some(Method::Search(self.plan.schema)), ..options };
        match Plan::new(&self.answer.spec, &mut data, &options).ok()?.algorithm {
            Algorithm::Search(plan) => Some((*plan, data)),
            Algorithm::Greedy(_) => None,
        }
    }

    /// The same run with what [`Run::replan`] gave.
    pub fn under(self, (plan, data): &'a (General, Data)) -> Run<'a> {
        Run { plan, data, ..self }
    }

    /// Compiles a form of the plan's derivation, and does `work` with it. `None` if that cannot be done.
    pub fn compiled<T>(self, form: &Derivation, work: impl FnOnce(&Compiled, &Kernel) -> Option<T>) -> Option<T> {
        let mut data = self.data.clone();
        let kernel = refine(form, &self.plan.choices, &mut data, self.options.rules);
        let machine = Machine::compile(&kernel, &data, &self.options.compiled).ok()?;
        work(
            &Compiled::new(machine, kernel.packing.layout, None, crate::pipeline::means::memory(self.options)).ok()?,
            &kernel,
        )
    }

    /// The rank of the cost of the solution that these choices make, if the plain evaluator finds it feasible.
    pub fn judge(self, choices: &[u32]) -> Option<i64> {
        let builder = self.plan.lifted.builder.as_ref();
        if builder.is_some_and(|builder| builder.by_rows() && choices.len() > self.data.size(builder.dom)) {
            return None;
        }
        let cost = self.answer.verify(&self.plan.candidate(self.data, choices).ok()?, None).ok()?;
        Some(rank(&self.answer.spec, cost))
    }

    /// A saved solution in this plan's choices, with its cost by the plain evaluator.
    pub fn adopt(self, choices: &[u32], encoding: &Encoding) -> Option<(i64, Vec<u32>)> {
        let choices = encoding.translate_solution(choices, &self.encoding())?;
        Some((self.judge(&choices)?, choices))
    }
}

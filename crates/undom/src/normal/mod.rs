//! The normal form, which the rules read in place of the user's wording.
//!
//! [`terms`], [`places`] and [`crossings`] rewrite terms into others of the same value. [`recast`] changes
//! what is looked for, and says how to get the user's result back. The answer is always judged by the
//! spec as it was written.

mod aggregates;
mod cases;
mod clocks;
mod conditions;
mod crossings;
mod direction;
mod limits;
mod nest;
mod places;
mod reads;
mod recast;
mod sets;
mod terms;

pub(crate) use cases::{by_cases, given};
pub(crate) use limits::{limited, refuse_endless};
pub(crate) use nest::{Loop, Nest};
pub(crate) use places::pinned_end;
pub(crate) use reads::{for_all_rows, pointwise, row_read, rows_read};
pub(crate) use recast::Restore;
pub(crate) use recast::rising::Rising;
pub(crate) use sets::to_sets;

use crate::data::Data;
use crate::prover::laws::Law;
use crate::prover::{Fact, Premise};
use crate::rounding;
use crate::rules::{Rule, Rules};
use crate::spec::{Shape, Specification, Unknown};
use crate::term::{Op, Term, Var};

/// A spec with the same optimum as the one that was written.
pub(crate) struct Normal {
    pub spec: Specification,
    /// What leads from its results back to the user's, the last first.
    pub restores: Vec<Restore>,
    /// The same for the cost.
    pub rising: Option<Rising>,
    pub facts: Vec<Fact>,
}

impl Normal {
    /// With `keeps_cost`, the cost keeps its value, and not just its order.
    pub fn new(spec: &Specification, data: &mut Data, rules: Rules, keeps_cost: bool) -> Normal {
        let mut normal = Normal { spec: spec.clone(), restores: Vec::new(), rising: None, facts: Vec::new() };
        if !matches!(spec.unknown, Unknown::Moves { .. }) {
            direction::fix_stored_ends(&mut normal.spec, data);
        }
        if !rules.has(Rule::NormalForm) || !rules.has(Rule::Lifting) {
            return normal;
        }
        normal.reword(data);
        if rules.has(Rule::Reformulation)
            && !keeps_cost
            && let Some((rising, proof)) = recast::rising::strip(&mut normal.spec, data)
        {
            normal.rising = Some(rising);
            normal.facts.push(proof);
        }
        for recast in recast::ALL.iter().filter(|_| rules.has(Rule::Reformulation)) {
            let Some(recast) = recast(&normal.spec, data) else { continue };
            normal.spec = recast.spec;
            normal.restores.push(recast.restore);
            normal.facts.push(recast.proof);
            normal.reword(data);
        }
        normal
    }

    /// A spec that no law applies to is left just as it is.
    fn reword(&mut self, data: &mut Data) {
        let Unknown::Result { var, shape, .. } = &self.spec.unknown else { return };
        // A partition is reworded one part at a time.
        if matches!(shape, Shape::Partition { .. }) {
            return;
        }
        let mut lines: Vec<_> = self.spec.requires.iter().chain([&self.spec.cost]).map(Term::simplified).collect();
        let Some(proof) = Rewriter::reword(&mut lines, var, shape, true, data) else { return };
        self.facts.push(proof);
        self.spec.cost = lines.pop().expect("the cost");
        self.spec.requires = lines;
    }
}

/// Puts a term about a result into the normal form, with just the same value. Returns the proof, if it has changed.
pub(crate) fn reword(term: &mut Term, result: &Var, shape: &Shape, data: &mut Data) -> Option<Fact> {
    Rewriter::reword(std::slice::from_mut(term), result, shape, false, data)
}

/// What the laws on terms share.
struct Rewriter<'a> {
    data: &'a mut Data,
    result: &'a Var,
    shape: &'a Shape,
    fact: Fact,
    /// The number of the line that is the cost. The others are requirements.
    cost: usize,
    /// Whether the reals of the line at hand must be added in the evaluator's own order.
    is_exact: bool,
    /// Whether those of the cost need not be.
    may_round: bool,
}

impl Rewriter<'_> {
    /// Rewrites some requirements and a cost, which is the last line.
    fn reword(lines: &mut [Term], result: &Var, shape: &Shape, may_round: bool, data: &mut Data) -> Option<Fact> {
        let fact = Fact::new(Rule::NormalForm, "The spec is read in a wording of the same meaning.");
        let mut rewriter = Rewriter { data, result, shape, fact, cost: lines.len() - 1, is_exact: true, may_round };
        rewriter.each(lines, Rewriter::by_laws);
        rewriter.places(lines);
        rewriter.each(lines, Rewriter::crossings);
        rewriter.each(lines, Rewriter::by_laws);
        Some(rewriter.fact).filter(|fact| !fact.steps.is_empty())
    }

    /// Rewrites each line.
    fn each(&mut self, lines: &mut [Term], mut rewrite: impl FnMut(&mut Self, &Term) -> Term) {
        for (number, line) in lines.iter_mut().enumerate() {
            self.is_exact = number != self.cost || !self.may_round || rounding::amplifies_sums(line, self.result);
            *line = rewrite(self, line).at(line.span);
        }
    }

    fn z(&self) -> Term {
        self.result.term()
    }

    fn reads(&self, term: &Term) -> bool {
        term.mentions(self.result)
    }

    /// Whether an aggregate's terms may be taken in another order.
    fn may_reorder(&self, aggregate: &Term) -> bool {
        !rounding::regroups(aggregate) || (!self.is_exact && !is_product(aggregate))
    }

    /// The set that a permutation orders.
    fn permuted(&self) -> Option<Term> {
        if let Shape::Permutation(of) = self.shape { Some(of.clone()) } else { None }
    }

    /// Records that a law makes `new` of `old`, and gives `new` the same place.
    fn by(&mut self, law: Law, old: &Term, new: Term, premises: Vec<Premise>) -> Term {
        let signature = &self.data.signature;
        self.fact.step(law, old.span, format!("{} is {}", signature.brief(old), signature.brief(&new)), premises);
        new.at(old.span)
    }

    /// The premise that a condition on the data holds, if a proof may rest on that.
    fn assuming(&self, condition: Term) -> Option<Premise> {
        self.data.may_assume(&condition).then_some(Premise::Holds(condition))
    }
}

fn is_product(aggregate: &Term) -> bool {
    matches!(aggregate.op, Op::Reduce(crate::term::Reduce::Product, _))
}

//! Checks each conclusion against its proof before the derivation takes it in. What is compiled is
//! the very term that was checked here.
//!
//! `prover::checker` replays the premises. This holds them to the conclusion: that they are the
//! ones which its law asks for, and that they speak of the theory and the tables that it reads.

use super::conclusion::{Conclusion, Finding, MoveRule, Ranking};
use super::{Derivation, dominance};
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::prover::checker::{self, Rejection};
use crate::prover::laws::{self, Law};
use crate::prover::{Direction, Fact, Premise, Ranges, Relation};
use crate::rules::Rule;
use crate::spec::Move;
use crate::term::{Op, TableId, Term, Type, Var};

type Verdict = std::result::Result<(), Rejection>;

fn ensure(holds: bool, otherwise: &str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

fn fault(rule: Rule, rejection: &str) -> Error {
    Error::new(format!("undom made a proof that its checker rejects: {rejection}"))
        .hint(format!("this is a fault in undom; `--without {}` avoids it", rule.name()))
}

/// Nothing is pruned on a proof that has not been replayed.
pub(crate) fn check_facts<'a>(facts: impl IntoIterator<Item = &'a Fact>, ranges: &Ranges, data: &Data) -> Result<()> {
    facts.into_iter().try_for_each(|fact| checker::check(fact, ranges, data).map_err(|why| fault(fact.rule, &why)))
}

pub(super) fn check(derivation: &Derivation, finding: &Finding, data: &Data) -> Result<()> {
    let room = |own: &Conclusion| if let Conclusion::Outweighs(number, _) = own { Some(*number) } else { None };
    let outweighed = finding.conclusions.iter().filter_map(room).collect();
    let checker = Checker { derivation, proof: &finding.proof, data, outweighed };
    let verdict = finding.conclusions.iter().try_for_each(|conclusion| checker.conclusion(conclusion));
    verdict.map_err(|why| fault(finding.proof.rule, &why))
}

struct Checker<'a> {
    derivation: &'a Derivation,
    proof: &'a Fact,
    data: &'a Data,
    /// The variables that the finding says a lesser cost outweighs. They may read each other.
    outweighed: Vec<usize>,
}

impl Checker<'_> {
    fn conclusion(&self, conclusion: &Conclusion) -> Verdict {
        let Derivation { theory, sequencing, .. } = self.derivation;
        let (cost, pool) = (theory.var(theory.cost()).ty, sequencing.as_ref().map(|order| &order.pool));
        let elements = pool.map(|pool| Type::set_of(pool.dom));
        match conclusion {
            Conclusion::Dominance(relation) => self.dominance(relation),
            &Conclusion::Outweighs(number, better) => {
                self.rests_on(&[laws::REFILL])?;
                ensure(better != Direction::Same && number < theory.cost(), "no variable is outweighed")?;
                let readers: Vec<_> = self.outweighed.iter().copied().chain([theory.cost()]).collect();
                ensure(!theory.is_read(number, &readers), "more than the cost reads the room")
            }
            Conclusion::Filter(filter) => {
                self.rests_on(&[laws::WEAKENING, laws::LOOK_AHEAD, laws::PRECEDENCE])?;
                self.term(filter, Some(Type::Bool), None)?;
                // The latest times of the look-ahead have no certificate.
                if self.uses(&laws::LOOK_AHEAD) { Ok(()) } else { self.reads_certified_tables(filter) }
            }
            Conclusion::Bound(bound) | Conclusion::Floor(bound) => {
                self.rests_on(&[laws::WEAKENING, laws::LEAST_STEPS, laws::FRACTIONAL, laws::PRICES, laws::COUNTING])?;
                ensure(bound.is_closed() || matches!(conclusion, Conclusion::Bound(_)), "a floor reads the state")?;
                self.term(bound, Some(cost), None)?;
                self.reads_certified_tables(bound)
            }
            Conclusion::Guide(guide) => self.term(guide, Some(cost), None),
            Conclusion::Propagation(set, useful) => {
                self.rests_on(&[laws::LOOK_AHEAD])?;
                ensure(
                    pool.is_some_and(|pool| pool.set == *set && !pool.exhaustive),
                    "the set must keep its elements",
                )?;
                self.term(useful, elements, None)
            }
            Conclusion::Waiting { elements: waiting, covered } => {
                self.rests_on(&[laws::PRECEDENCE, laws::LOOK_AHEAD])?;
                let is_read = |guard: &Term| {
                    let mut steps = self.proof.steps.iter();
                    steps.any(|step| step.law == laws::PRECEDENCE.name && step.span == guard.span)
                };
                ensure(covered.iter().all(is_read), "a guard is dropped that no step has read")?;
                self.term(waiting, elements, None)
            }
            Conclusion::Steps(narrowed) => {
                self.rests_on(&[laws::PRECEDENCE, laws::LOOK_AHEAD])?;
                ensure(pool.is_some_and(|pool| pool.set == narrowed.pool.set), "the steps are those of another pool")
            }
            Conclusion::Moves(rule) => self.rule_on_moves(rule),
            &Conclusion::RowOrder(order) => self.row_order(order),
        }
    }

    fn uses(&self, law: &Law) -> bool {
        self.proof.steps.iter().any(|step| step.law == law.name)
    }

    fn premises(&self) -> impl Iterator<Item = &Premise> {
        self.proof.steps.iter().flat_map(|step| &step.premises)
    }

    fn rests_on(&self, laws: &[Law]) -> Verdict {
        ensure(laws.iter().any(|law| self.uses(law)), "no law of the proof has a conclusion of this kind")
    }

    /// A term that the kernel can compute in every state: of its type, and with no variable but those and `element`.
    fn term(&self, term: &Term, ty: Option<Type>, element: Option<&Var>) -> Verdict {
        let is_known = |var: &Var| self.derivation.theory.number(var).is_some() || Some(var) == element;
        ensure(Some(term.ty) == ty && self.data.signature.ill_typed(term).is_none(), "a term has the wrong type")?;
        ensure(term.free.iter().all(is_known), "a term reads what no space holds")
    }

    fn reads_certified_tables(&self, term: &Term) -> Verdict {
        let is_certified =
            |table| self.premises().any(|premise| matches!(premise, &Premise::Certified(own, true) if own == table));
        let lacks_one = |part: &Term| match part.op {
            Op::Lookup(table) | Op::Call(_, table) => self.data.built.contains(&table) && !is_certified(table),
            _ => false,
        };
        match term.find(&lacks_one).map(|part| &part.op) {
            Some(&(Op::Lookup(table) | Op::Call(_, table))) => {
                Err(format!("the table `{}` has no certificate that holds", self.data.signature.table(table).name))
            }
            _ => Ok(()),
        }
    }

    /// Every guard, goal, effect and the cost must have been proved to move rightly, under a hypothesis
    /// that the relation gives.
    fn dominance(&self, relation: &[Option<Direction>]) -> Verdict {
        let theory = &self.derivation.theory;
        let proofs = self.premises().filter_map(|premise| match premise {
            Premise::Moves(hypothesis, proof) => Some((&**hypothesis, proof)),
            _ => None,
        });
        let proofs: Vec<_> = proofs.collect();
        let hypothesis: &Relation = proofs.first().ok_or("the relation has no proof")?.0;
        let is_shared = proofs.iter().all(|(own, _)| std::ptr::eq(*own, hypothesis) || *own == hypothesis);
        let is_whole = relation.len() == theory.state.len() && hypothesis.iter().map(|(var, _)| var).eq(&theory.vars());
        ensure(is_shared && is_whole, "the premises do not share one hypothesis on every variable")?;

        let determined = dominance::determined(theory, relation);
        let is_given = |((var, asked), given): (&(Var, Option<Direction>), &Option<Direction>)| {
            asked.is_none_or(|asked| given.is_some_and(|given| given.implies(asked)))
                || determined.iter().any(|(own, _)| own == var)
        };
        ensure(hypothesis.iter().zip(relation).all(is_given), "the relation gives less than its proof assumes")?;

        let proved: rustc_hash::FxHashSet<_> = proofs.iter().map(|(_, proof)| (&proof.term, proof.direction)).collect();
        let moves = |term: &Term, direction| {
            let is_fixed = term.free.iter().all(|var| theory.number(var).is_none());
            is_fixed || proved.contains(&(term, direction)) || proved.contains(&(term, Direction::Same))
        };
        let mut conditions = theory.moves.iter().flat_map(Move::conditions).chain(&theory.goal);
        ensure(conditions.all(|condition| moves(condition, Direction::Up)), "a guard or a goal may be lost")?;
        ensure(moves(&theory.objective(), Direction::Down), "the cost may be greater")?;
        let is_kept = |(number, (var, asked)): (usize, &(Var, Option<Direction>))| {
            let mut effects = theory.moves.iter().map(|step| &step.effects[number]);
            asked.is_none_or(|asked| effects.all(|effect| effect.is_var(var) || moves(effect, asked)))
        };
        ensure(hypothesis.iter().enumerate().all(is_kept), "a move may not keep the relation")
    }

    fn rule_on_moves(&self, MoveRule { guard, ranking }: &MoveRule) -> Verdict {
        let Derivation { theory, sequencing, .. } = self.derivation;
        self.rests_on(&[laws::DISTANT_SWAP, laws::EITHER_WAY, laws::FREE_MOVE, laws::FILL_FIRST])?;
        let pool = sequencing.as_ref().map(|order| &order.pool).filter(|pool| pool.exhaustive);
        let pool =
            pool.filter(|_| theory.only_move().is_some()).ok_or("its law needs one move that takes every element")?;
        // Each of those laws moves an element ahead of others, which must break no guard. Their tables see to precedences.
        let is_argued = self.premises().any(|premise| matches!(premise, Premise::Moves(..)));
        ensure(
            self.derivation.offered(&theory.moves[0]).1.is_empty() || is_argued,
            "the guards are not shown to survive a change of order",
        )?;
        if let Ranking::Alone { unless } = ranking {
            self.term(unless, Some(Type::Bool), None)?;
        }
        self.term(guard, Some(Type::Bool), Some(&pool.element))
    }

    fn row_order(&self, order: TableId) -> Verdict {
        self.rests_on(&[laws::COMMUTATION])?;
        let Derivation { theory, unordered, .. } = self.derivation;
        let dom = unordered.filter(|_| theory.cursor(self.data).is_some()).ok_or("the order of the rows counts")?;
        let is_certified =
            self.premises().any(|premise| matches!(premise, &Premise::Certified(own, true) if own == order));
        ensure(self.data.signature.table(order).dims == [dom] && is_certified, "the order may not hold each row once")
    }
}

#[cfg(test)]
mod tests;

//! For each kind of conclusion: a rule's own finding is accepted, and one that has been tampered with is refused.

use std::path::Path;

use super::{check, check_facts};
use crate::data::Data;
use crate::derive::conclusion::{Conclusion, Finding, Outcome};
use crate::derive::{Derivation, bounds, dominance, filters, moves};
use crate::diagnostic::Source;
use crate::lift::lift;
use crate::prover::{Direction, Premise};
use crate::read::Inputs;
use crate::rules::{Rule, Rules};
use crate::spec::Specification;
use crate::term::{Term, Type, Var};

/// What one rule finds for an example, once the others have run.
struct Trial {
    derivation: Derivation,
    data: Data,
    findings: Vec<Finding>,
}

impl Trial {
    fn new(example: &str, rule: Rule, derive: fn(&Derivation, &mut Data) -> Outcome) -> Trial {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples").join(example);
        let text = std::fs::read_to_string(path.with_extension("undom")).unwrap();
        let spec = Specification::parse(Source::new(example, text)).unwrap();
        let mut data = Inputs::new().data_file(path.with_extension("json")).load(&spec).unwrap();
        let rules = Rules::default().without(rule);
        let mut lifted = lift(&spec, &mut data, rules);
        let mut derivation = Derivation::begin(&mut lifted, Default::default(), &mut data, rules).unwrap();
        derivation.finish(&mut data).unwrap();
        let Ok(findings) = derive(&derivation, &mut data) else { panic!("{} declines {example}", rule.name()) };
        Trial { derivation, data, findings }
    }

    /// Why the checker refuses the first conclusion that `tamper` changes, which it accepted before.
    fn refusal(&self, tamper: impl Fn(&mut Conclusion) -> bool) -> String {
        for finding in &self.findings {
            check(&self.derivation, finding, &self.data).unwrap();
            let mut forged = finding.clone();
            if forged.conclusions.iter_mut().any(&tamper) {
                return check(&self.derivation, &forged, &self.data).unwrap_err().to_string();
            }
        }
        panic!("no conclusion is of that kind")
    }

    /// Why it refuses the first finding once each premise has gone through `keep`.
    fn refusal_of_proof(&self, keep: impl Fn(&mut Premise) -> bool) -> String {
        let mut forged = self.findings[0].clone();
        check(&self.derivation, &forged, &self.data).unwrap();
        forged.proof.steps.iter_mut().for_each(|step| step.premises.retain_mut(&keep));
        check(&self.derivation, &forged, &self.data).unwrap_err().to_string()
    }
}

/// Replaces the part of a conclusion that a pattern binds.
macro_rules! forge {
    ($pattern:pat => $change:expr) => {
        |conclusion: &mut Conclusion| {
            let $pattern = conclusion else { return false };
            $change;
            true
        }
    };
}

fn stranger(ty: Type) -> Term {
    Var::new("stranger", ty).term()
}

fn spoil_certificate(premise: &mut Premise) -> bool {
    if let Premise::Certified(_, holds) = premise {
        *holds = false;
    }
    true
}

#[test]
fn a_dominance_needs_every_premise_and_the_relation_that_was_proved() {
    let trial =
        Trial::new("tsptw", Rule::Dominance, |derivation, data| Ok(vec![dominance::derive(derivation, data).0]));
    let number = |name: &str| trial.derivation.theory.state.iter().position(|own| &*own.var.name == name).unwrap();
    let cost = trial.derivation.theory.cost();
    let reversed = trial.refusal(forge!(Conclusion::Dominance(relation) => relation[cost] = Some(Direction::Up)));
    assert!(reversed.contains("gives less than its proof assumes"), "{reversed}");
    let forgetful = trial.refusal(forge!(Conclusion::Dominance(relation) => relation[number("left")] = None));
    assert!(forgetful.contains("gives less than its proof assumes"), "{forgetful}");
    let unproved =
        trial.refusal_of_proof(|premise| !matches!(premise, Premise::Moves(_, proof) if proof.term.ty == Type::Bool));
    assert!(unproved.contains("a guard or a goal may be lost"), "{unproved}");
}

#[test]
fn a_bound_needs_its_certificates_and_reads_only_the_state() {
    let trial = Trial::new("knapsack", Rule::Fractional, bounds::fractional::derive);
    assert!(trial.refusal_of_proof(spoil_certificate).contains("has no certificate that holds"));
    assert!(trial.refusal_of_proof(|_| false).contains("has no certificate that holds"));
    let refusal = trial.refusal(forge!(Conclusion::Bound(bound) => *bound = stranger(bound.ty)));
    assert!(refusal.contains("reads what no space holds"), "{refusal}");
}

#[test]
fn a_priced_budget_needs_its_certificates_and_a_price_that_is_not_negative() {
    let trial = Trial::new("knapsack", Rule::Prices, bounds::prices::derive);
    assert!(trial.refusal_of_proof(spoil_certificate).contains("has no certificate that holds"));
    let replay = |proof| check_facts([proof], &trial.derivation.ranges, &trial.data);
    let mut forged = trial.findings[0].proof.clone();
    for premise in forged.steps.iter_mut().flat_map(|step| &mut step.premises) {
        if let Premise::Sign(price, _) = premise {
            *price = &Term::number(-1, price.ty) - price;
        }
    }
    replay(&trial.findings[0].proof).unwrap();
    assert!(replay(&forged).unwrap_err().to_string().contains("its checker rejects"));
}

#[test]
fn a_floor_reads_no_state() {
    let trial = Trial::new("graph-clear", Rule::Bound, bounds::least_steps::derive);
    let cost = trial.derivation.theory.objective();
    assert!(
        trial.refusal(forge!(Conclusion::Floor(floor) => *floor = cost.clone())).contains("a floor reads the state")
    );
}

#[test]
fn a_filter_is_a_condition_and_comes_from_a_law_of_filters() {
    let trial = Trial::new("tsptw", Rule::LookAhead, filters::lookahead::derive);
    assert!(trial.refusal(forge!(Conclusion::Filter(filter) => *filter = Term::int(0))).contains("wrong type"));
    let mut bound = Trial::new("knapsack", Rule::Fractional, bounds::fractional::derive);
    bound.findings[0].proof.steps.retain(|step| step.law == crate::prover::laws::FRACTIONAL.name);
    let refusal = bound.refusal(|conclusion| {
        *conclusion = Conclusion::Filter(Term::bool(false));
        true
    });
    assert!(refusal.contains("no law of the proof"), "{refusal}");
}

#[test]
fn only_the_pool_forgets_elements() {
    let trial = Trial::new("orienteering", Rule::LookAhead, filters::lookahead::derive);
    assert!(trial.refusal(forge!(Conclusion::Propagation(set, _) => *set += 1)).contains("must keep its elements"));
}

#[test]
fn a_precedence_drops_only_the_guards_that_it_has_read() {
    let trial = Trial::new("sequential-ordering", Rule::Precedence, filters::precedence::derive);
    let refusal = trial.refusal(forge!(Conclusion::Waiting { covered, .. } => covered.push(Term::bool(false))));
    assert!(refusal.contains("no step has read"), "{refusal}");
    assert!(trial.refusal(forge!(Conclusion::Steps(steps) => steps.pool.set += 1)).contains("another pool"));
}

#[test]
fn a_refill_outweighs_only_the_room_and_guides_by_a_cost() {
    let trial = Trial::new("line-balancing", Rule::Refill, moves::refill::derive);
    let cost = trial.derivation.theory.cost();
    assert!(
        trial.refusal(forge!(Conclusion::Outweighs(number, _) => *number = cost)).contains("no variable is outweighed")
    );
    assert!(trial.refusal(forge!(Conclusion::Guide(guide) => *guide = Term::bool(true))).contains("wrong type"));
}

#[test]
fn a_rule_on_moves_reads_only_the_state_and_the_element() {
    let trial = Trial::new("weighted-tardiness", Rule::Swaps, moves::swaps::derive);
    let refusal = trial.refusal(forge!(Conclusion::Moves(rule) => rule.guard = stranger(Type::Bool)));
    assert!(refusal.contains("reads what no space holds"), "{refusal}");
}

#[test]
fn an_order_of_rows_holds_each_once() {
    let trial = Trial::new("knapsack", Rule::Ordering, bounds::ordering::derive);
    assert!(trial.refusal_of_proof(spoil_certificate).contains("may not hold each row once"));
}

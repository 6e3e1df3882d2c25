//! Proofs as the paper writes them: a term, `⇐ {law}` or `= {law}`, the next term.
//!
//! The paper calls two spaces y and y'. In a spec a prime means "after the step", so here the space
//! that dominates is marked ₁ and the other ₂. What is the same in both has no mark.

use crate::diagnostic::abridged;
use crate::prover::laws::{CONGRUENCE, HYPOTHESIS};
use crate::prover::{Direction, Premise, Proof, Relation, Sign};
use crate::term::{Signature, Term, Type, Var};

pub(super) const LEGEND: &str = "₁ marks a value in the space that is kept, and ₂ in the one that it dominates.";

/// One line of a calculation, and the step that leads to it from the line above.
pub(super) struct Line {
    pub step: Option<String>,
    pub claim: String,
}

/// A proof from the top down, one level of its tree to a line.
pub(super) fn calculate(signature: &Signature, premise: &Premise) -> Vec<Line> {
    let (mut lines, laws) = match premise {
        Premise::Moves(relation, proof) => descend(signature, relation, proof),
        Premise::Holds(term) => (vec![Line { step: None, claim: signature.brief(term) }], vec!["checked on the data"]),
        Premise::Certified(table, _) => {
            let claim = format!("the table {} meets its inequalities", signature.table(*table).name);
            (vec![Line { step: None, claim }], vec!["its certificate is checked"])
        }
        Premise::Sign(term, sign) => {
            let sign = match sign {
                Sign::NotNegative => ">= 0",
                Sign::NotPositive => "<= 0",
                Sign::Positive => "> 0",
            };
            let claim = format!("{} {sign}", signature.brief(term));
            (vec![Line { step: None, claim }], vec!["by the ranges of the data"])
        }
    };
    lines.push(Line { step: Some(format!("= {{{}}}", laws.join("; "))), claim: "true".to_owned() });
    lines
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut distinct = Vec::new();
    for item in items {
        if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct
}

/// The lines down to the leaves, and the laws that close those.
fn descend(signature: &Signature, relation: &Relation, proof: &Proof) -> (Vec<Line>, Vec<&'static str>) {
    let differing = || relation.iter().filter(|(_, direction)| *direction != Some(Direction::Same)).map(|(var, _)| var);
    let varies = |proof: &&Proof| differing().any(|var| proof.term.mentions(var));
    if !varies(&proof) {
        let claim = format!("{} is the same in both", signature.brief(&proof.term));
        return (vec![Line { step: None, claim }], vec![CONGRUENCE]);
    }
    let marked =
        |mark| differing().map(move |var| (var.clone(), Var::new(&format!("{}{mark}", var.name), var.ty).term()));
    let spaces: [Vec<_>; 2] = ['₁', '₂'].map(|mark| marked(mark).collect());
    let claims =
        |proofs: &[&Proof]| abridged(&distinct(proofs.iter().map(|own| claim(signature, own, &spaces))), "  ∧  ");
    let mut open = vec![proof];
    let mut lines = vec![Line { step: None, claim: claims(&open) }];
    while open.iter().any(|proof| !proof.parts.is_empty()) {
        let laws = distinct(open.iter().filter(|proof| !proof.parts.is_empty()).map(|proof| proof.law));
        let below = open
            .into_iter()
            .flat_map(|proof| if proof.parts.is_empty() { std::slice::from_ref(proof) } else { &proof.parts });
        open = below.filter(varies).collect();
        lines.push(Line { step: Some(format!("⇐ {{{}}}", laws.join("; "))), claim: claims(&open) });
    }
    (lines, vec![HYPOTHESIS])
}

fn claim(signature: &Signature, proof: &Proof, spaces: &[Vec<(Var, Term)>; 2]) -> String {
    let [ours, theirs] = spaces.each_ref().map(|space| proof.term.substitute_all(space));
    let side = |term: &Term| match signature.brief(term) {
        text if term.op == crate::term::Op::If || (term.ty == Type::Bool && !term.args.is_empty()) => {
            format!("({text})")
        }
        text => text,
    };
    let (a, sign, b) = match (proof.direction, proof.term.ty) {
        (Direction::Same, _) => (ours, "==", theirs),
        (Direction::Up, Type::Bool) => (theirs, "⇒", ours),
        (Direction::Down, Type::Bool) => (ours, "⇒", theirs),
        (Direction::Up, Type::Set(_)) => (ours, "⊇", theirs),
        (Direction::Down, Type::Set(_)) => (ours, "⊆", theirs),
        (Direction::Up, _) => (ours, ">=", theirs),
        (Direction::Down, _) => (ours, "<=", theirs),
    };
    format!("{} {sign} {}", side(&a), side(&b))
}

//! Replays proofs. It searches for nothing, and rejects any step that it does not know.

use super::laws::{CONGRUENCE, HYPOTHESIS, LAWS, MONOTONICITY};
use super::{Direction, Fact, Premise, Proof, Ranges, Relation};
use crate::data::Data;
use crate::term::Memo;

/// The reason why a fact is not accepted.
pub(crate) type Rejection = String;

pub(crate) fn check(fact: &Fact, ranges: &Ranges, data: &Data) -> Result<(), Rejection> {
    if fact.steps.is_empty() {
        return Err(format!("\"{}\" has no proof", fact.statement));
    }
    for step in &fact.steps {
        if !LAWS.iter().any(|law| law.name == step.law) {
            return Err(format!("there is no law \"{}\"", step.law));
        }
        for premise in &step.premises {
            let (holds, term) = match premise {
                Premise::Moves(relation, proof) => (replay(proof, relation, ranges, &mut Memo::default()), &proof.term),
                Premise::Sign(term, sign) => (ranges.has_sign(term, *sign), term),
                Premise::Holds(term) => (!data.known || data.holds(term), term),
                Premise::Certified(_, true) => continue,
                Premise::Certified(table, false) => {
                    return Err(format!("the table `{}` fails its certificate", data.signature.table(*table).name));
                }
            };
            if !holds {
                return Err(format!("\"{}\" fails for {}", step.law, data.signature.brief(term)));
            }
        }
    }
    Ok(())
}

fn replay(proof: &Proof, relation: &Relation, ranges: &Ranges, proved: &mut Memo<(), Direction>) -> bool {
    let Proof { term, direction, law, parts } = proof;
    if proved.get(term, *direction).is_some() {
        return true;
    }
    // A variable that the relation does not list is the same on both sides.
    let known = |var| relation.iter().find(|(own, _)| own == var).map_or(Some(Direction::Same), |(_, d)| *d);
    let holds = match *law {
        HYPOTHESIS => term.var().and_then(known).is_some_and(|known| known.implies(*direction)),
        CONGRUENCE => term.free.iter().all(|var| known(var) == Some(Direction::Same)),
        name => MONOTONICITY.iter().find(|law| law.name == name).is_some_and(|law| {
            law.is_about(&term.op)
                && parts.len() == term.args.len()
                && law.signs.iter().all(|&(arg, sign)| ranges.has_sign(&term.args[arg], sign))
                && parts.iter().zip(&term.args).zip(law.args).all(|((part, arg), &variance)| {
                    part.term == *arg
                        && part.direction.implies(direction.through(variance, arg.ty))
                        && replay(part, relation, ranges, proved)
                })
        }),
    };
    if holds {
        proved.keep(term, *direction, ());
    }
    holds
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Span;
    use crate::prover::laws::{DOMINANCE, Law};
    use crate::prover::{Demands, prove};
    use crate::rules::Rule;
    use crate::term::Interval;
    use crate::term::{Signature, Term, Type, Var};

    /// Checks the proof that `k * v <= 9` stays true as `v` falls, after `tamper` has had its turn.
    fn verdict(k: Interval, law: Law, tamper: fn(&mut Proof, &mut Relation)) -> Result<(), Rejection> {
        let data = Data::unknown(&Signature::default());
        let (factor, v) = (Var::new("k", Type::Int), Var::new("v", Type::Int));
        let mut ranges = Ranges::new(&data);
        ranges.assume(&factor, Interval::new(0.0, 5.0));
        let mut demands = Demands::on([&v]);
        let term = (&factor.term() * &v.term()).le(&Term::int(9));
        let mut proof = prove(&ranges, &term, Direction::Up, &mut demands);
        assert_eq!(demands.relation[0].1, Some(Direction::Down));
        tamper(&mut proof, &mut demands.relation);
        ranges.assume(&factor, k);
        let premise = Premise::Moves(demands.relation.into(), proof);
        check(&Fact::new(Rule::Dominance, "").by(law, Span::default(), "", vec![premise]), &ranges, &data)
    }

    #[test]
    fn accepts_a_sound_proof_and_no_altered_one() {
        let natural = Interval::new(0.0, 5.0);
        assert!(verdict(natural, DOMINANCE, |_, _| ()).is_ok());
        assert!(verdict(Interval::new(-1.0, 5.0), DOMINANCE, |_, _| ()).is_err());
        assert!(verdict(natural, Law { name: "trust me", statement: "" }, |_, _| ()).is_err());
        assert!(verdict(natural, DOMINANCE, |proof, _| proof.law = "obviously").is_err());
        assert!(verdict(natural, DOMINANCE, |proof, _| proof.law = "+ is monotone").is_err());
        assert!(verdict(natural, DOMINANCE, |proof, _| proof.law = CONGRUENCE).is_err());
        assert!(verdict(natural, DOMINANCE, |proof, _| proof.direction = Direction::Down).is_err());
        assert!(verdict(natural, DOMINANCE, |proof, _| proof.parts = proof.parts[..1].into()).is_err());
        assert!(verdict(natural, DOMINANCE, |_, relation| relation[0].1 = Some(Direction::Up)).is_err());
    }
}

//! A theory whose moves exclude one another has a frontier of one, with no dominance needed.

use crate::data::Data;
use crate::prover::{Fact, laws};
use crate::rules::Rule;
use crate::spec::Move;
use crate::term::{Op, Term};
use crate::theory::Theory;

/// Which of "less", "equal" and "greater" a condition allows between `a` and `b`, as three bits.
fn outcomes(condition: &Term, a: &Term, b: &Term) -> Option<u8> {
    match (&condition.op, condition.args.as_slice()) {
        (Op::Not, [inner]) => Some(!outcomes(inner, a, b)? & 0b111),
        (Op::Lt | Op::Le | Op::Eq, [p, q]) => {
            let less = if p.same(a) && q.same(b) { 0b100 } else { (p.same(b) && q.same(a)).then_some(0b001)? };
            Some(if condition.op == Op::Eq { 0 } else { less } | if condition.op == Op::Lt { 0 } else { 0b010 })
        }
        _ => None,
    }
}

fn contradict(p: &Term, q: &Term) -> bool {
    let compared = p.args_of(Op::Not).map_or(p, |[inner]| inner);
    let allowed = |[a, b]: &[Term; 2]| Some(outcomes(p, a, b)? & outcomes(q, a, b)?);
    (!p).same(q) || compared.args.as_slice().try_into().ok().and_then(allowed) == Some(0)
}

pub(crate) fn exclusive_moves(theory: &Theory, data: &Data) -> Option<Fact> {
    let single = |step: &Move| step.params.iter().all(|(_, over)| over.op == Op::Single);
    let mut fact =
        Fact::new(Rule::Greedy, "At most one move can be made from any state, so the frontier is one space.");
    let span = theory.moves.first().filter(|_| theory.moves.iter().all(single))?.span;
    fact.step(laws::EXCLUSION, span, "no move has a choice of arguments", Vec::new());
    for (i, first) in theory.moves.iter().enumerate() {
        for second in &theory.moves[i + 1..] {
            let mut pairs = first.guards.iter().flat_map(|p| second.guards.iter().map(move |q| (p, q)));
            let (p, q) = pairs.find(|(p, q)| contradict(p, q))?;
            let (p_text, q_text) = (data.signature.brief(p), data.signature.brief(q));
            let conclusion = format!("`{}` needs {p_text}, and `{}` needs {q_text}", first.name, second.name);
            fact.step(laws::EXCLUSION, q.span, conclusion, Vec::new());
        }
    }
    Some(fact)
}

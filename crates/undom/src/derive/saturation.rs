//! A value that only rises, and is only compared with fixed numbers, stops mattering once it has
//! passed them all. Holding it there makes an endless theory finite.

use super::Derivation;
use super::drift::drifts;
use crate::data::Data;
use crate::prover::{Direction, Fact, laws};
use crate::rules::Rule;
use crate::term::{Op, Term, Type};

pub(super) fn derive(derivation: &mut Derivation, data: &mut Data) {
    for number in 0..derivation.theory.cost() {
        for direction in [Direction::Up, Direction::Down] {
            if saturate(derivation, data, number, direction).is_some() {
                derivation.settle(data, None);
                break;
            }
        }
    }
}

fn saturate(derivation: &mut Derivation, data: &Data, number: usize, direction: Direction) -> Option<()> {
    let Derivation { theory, ranges, facts, guidance, .. } = derivation;
    (!guidance.reads(theory.var(number))).then_some(())?;
    let (var, up) = (theory.var(number).clone(), direction == Direction::Up);
    let premises = drifts(theory, ranges, number, direction).filter(|_| var.ty.is_number())?;
    // A real that may be of any size need not grow when 1 is added.
    (var.ty == Type::Int || !data.is_symbolic()).then_some(())?;
    let (mut blinded, mut limit) = (theory.clone(), theory.state[number].initial.clone());
    let farther = if up { Op::Max } else { Op::Min };
    blinded.map(&mut |term| {
        term.rewrite(&mut |term| match (&term.op, term.args.as_slice()) {
            (Op::Le | Op::Lt | Op::Eq, [a, b] | [b, a]) if a.is_var(&var) && b.is_closed() => {
                limit = limit.with(farther.clone(), b);
                Some(crate::term::Var::new("compared", Type::Bool).term())
            }
            _ => None,
        })
    });
    let beyond = &limit + &Term::number(if up { 1 } else { -1 }, var.ty);
    let moved = theory.moves.iter().any(|step| !step.effects[number].is_var(&var));
    (moved && !blinded.is_read(number, &[]) && ranges.of(&beyond).is_modest() && ranges.is_total(&beyond))
        .then_some(())?;
    for step in &mut theory.moves {
        step.effects[number] = step.effects[number].with(if up { Op::Min } else { Op::Max }, &beyond);
    }
    let statement = format!("`{}` is held at {} once it gets there.", var.name, data.signature.brief(&beyond));
    facts.push(Fact::new(Rule::Cycles, statement).by(
        laws::SATURATION,
        limit.span,
        "no comparison can change after that",
        premises,
    ));
    Some(())
}

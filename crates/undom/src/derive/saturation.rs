//! A value that only rises, and is only compared with fixed numbers, stops mattering once it has
//! passed them all. Holding it there makes an endless theory finite.

use super::Derivation;
use super::analysis::drift::drifts;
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
    let Derivation { theory, ranges, guidance, .. } = derivation;
    if guidance.reads(theory.var(number)) {
        return None;
    }
    let (var, up) = (theory.var(number).clone(), direction == Direction::Up);
    let premises = drifts(theory, ranges, number, direction).filter(|_| var.ty.is_number())?;
    let (mut uncompared, mut limit) = (theory.clone(), theory.state[number].initial.clone());
    let farther = if up { Op::Max } else { Op::Min };
    uncompared.map(&mut |term| {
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
    // A real that may be of any size need not grow when 1 is added.
    let is_beyond =
        if var.ty == Type::Int { ranges.of(&beyond).is_modest() } else { ranges.of(&beyond).is_surely_modest() };
    if !moved || uncompared.is_read(number, &[]) || !is_beyond || !ranges.is_total(&beyond) {
        return None;
    }
    for step in &mut theory.moves {
        step.effects[number] = step.effects[number].with(if up { Op::Min } else { Op::Max }, &beyond);
    }
    let statement = format!("`{}` is held at {} once it gets there.", var.name, data.signature.brief(&beyond));
    derivation.note(Fact::new(Rule::Cycles, statement).by(
        laws::SATURATION,
        limit.span,
        "no comparison can change after that",
        premises,
    ));
    Some(())
}

//! Finds the greatest value that a map to `nat` can have, so that its values can be tried.
//!
//! A requirement that is only helped by lesser values fails for a value if it does so with all others at zero.

use super::row_read;
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::prover::{Demands, Direction, Ranges, prove};
use crate::spec::{Find, Shape, Specification, Unknown};
use crate::term::{Interval, Op, Reduce, Term, Type, Var};
use crate::value::{UNMAPPED, Value};

/// No value beyond this is tried.
const MOST: i64 = crate::limits::MAX_RANGE - 2;

fn is_endless(to: &Term) -> bool {
    to.args_of(Op::Range).is_some_and(|[first, last]| first.is(0.0) && last.op == Op::Infinity(true))
}

/// The same spec, in which each map to `nat` has a last value if its requirements give one.
pub(crate) fn limited(spec: &Specification, data: &Data) -> Option<Specification> {
    let (mut finds, mut has_changed) = (spec.unknown.finds(), false);
    for Find { var, shape, .. } in &mut finds {
        if let Shape::Map { from, to } = shape
            && is_endless(to)
            && let Some(most) = greatest(spec, var, from, data)
        {
            (*to, has_changed) = (Term::int(0).through(&Term::int(most)).at(to.span), true);
        }
    }
    has_changed.then(|| Specification { unknown: Unknown::of(finds), ..spec.clone() })
}

/// Fails if the values of some map cannot be tried, as they have no end.
pub(crate) fn refuse_endless(spec: &Specification) -> Result<()> {
    for Find { var, shape, span } in spec.unknown.finds() {
        if matches!(&shape, Shape::Map { to, .. } if is_endless(to)) {
            return Err(Error::at(span, format!("no limit on the values of `{}` was found", var.name))
                .hint("write the greatest that could be of use, as in `to 0..=100`")
                .hint("`nat` will do where the data and a requirement limit each value, or requirements only push values up")
                .hint("that last case does not hold with `--solutions` or `--schema`"));
        }
    }
    Ok(())
}

fn greatest(spec: &Specification, z: &Var, from: &Term, data: &Data) -> Option<i64> {
    let rows = data.value(from).ok().filter(|_| data.known)?;
    let conditions = spec.requires.iter().flat_map(|line| consequences(&line.simplified()));
    let caps: Vec<_> = conditions.filter(|cap| cap.mentions(z) && cap.only(&[z]) && is_cap(cap, z, data)).collect();
    let (caps, mut eval) = (Term::all(&caps), Evaluator::new(data));
    let mut zeros = vec![UNMAPPED; data.size(z.ty.dom()?)];
    rows.items().iter().for_each(|&row| zeros[row as usize] = 0);
    eval.bind(z, Value::Map(zeros.into()));
    let mut most = 0;
    for &row in rows.items().iter() {
        let mut allows = |value: i64| {
            eval.set_entry(z, row as usize, value);
            let holds = eval.holds(&caps).ok();
            eval.set_entry(z, row as usize, 0);
            holds
        };
        let mut refused = most + 1;
        while allows(refused)? {
            (most, refused) = (refused, Some(2 * refused).filter(|&value| value <= MOST)?);
        }
        while most + 1 < refused {
            let middle = (most + refused) / 2;
            if allows(middle)? { most = middle } else { refused = middle }
        }
    }
    Some(most)
}

/// Conditions that follow from one, each of which may be a cap where the whole is not.
fn consequences(condition: &Term) -> Vec<Term> {
    match (&condition.op, condition.args.as_slice()) {
        (Op::And, [a, b]) => [consequences(a), consequences(b)].concat(),
        (Op::Eq, [a, b]) if a.ty.is_number() => vec![a.le(b), b.le(a)],
        (Op::Reduce(Reduce::All, var), [over, filter, body]) => {
            consequences(body).iter().map(|body| Term::reduce(Reduce::All, var, over, filter, body)).collect()
        }
        _ => vec![condition.clone()],
    }
}

fn is_cap(condition: &Term, z: &Var, data: &Data) -> bool {
    let (ranges, mut reads) = (Ranges::new(data), Vec::new());
    let blind = condition.rewrite(&mut |part| {
        reads.push(row_read(part, z).filter(|row| !row.mentions(z)).map(|_| Var::new(&z.name, Type::Int))?);
        reads.last().map(Var::term)
    });
    reads.iter().for_each(|read| ranges.enter(read, Interval { lo: 0.0, ..Interval::finite(Type::Int) }));
    ranges.open_all(&blind);
    let mut demands = Demands::on(&reads);
    prove(&ranges, &blind, Direction::Up, &mut demands);
    !blind.mentions(z) && demands.are_met_by(&vec![Some(Direction::Down); reads.len()])
}

//! A partition of which only the number of parts counts is a permutation.
//!
//! Premises: each part is limited only by sums of terms that are not negative, in which each element fits alone; and
//! fewer parts are no worse. Conclusion: the elements may come in any order, with a new part begun only when one does
//! not fit. That is the state of one line, with all the rules that it has.

use std::sync::Arc;

use super::{Recast, Restore, conditions, finding, found, proof};
use crate::data::Data;
use crate::prover::{Demands, Direction, Premise, Ranges, laws, prove};
use crate::spec::{Shape, Specification};
use crate::term::{Fold, Interval, Op, Reduce, Term, Type, Var};

/// A limit on the sum of `size` over a part.
struct Limit {
    size: Term,
    room: Term,
}

/// The limits that a requirement puts on each part, in terms of the element `x`.
fn limits(condition: &Term, z: &Var, x: &Var) -> Option<Vec<Limit>> {
    let (Op::Reduce(Reduce::All, key), [keys, filter, body]) = (&condition.op, condition.args.as_slice()) else {
        return None;
    };
    let is_part = |part: &Term| part.args_of(Op::Part).is_some_and(|[own, number]| own.is_var(z) && number.is_var(key));
    let limit = |test: Term| {
        let (Op::Le | Op::Lt, [load, room]) = (&test.op, test.args.as_slice()) else { return None };
        let size = match (&load.op, load.args.as_slice()) {
            (Op::Size, [part]) if is_part(part) => Term::int(1),
            (Op::Reduce(Reduce::Sum, own), [part, filter, size]) if is_part(part) && size.ty == Type::Int => {
                filter.choose(size, &Term::int(0)).substitute(own, &x.term())
            }
            _ => return None,
        };
        let room = room - &Term::int(i64::from(test.op == Op::Lt));
        (size.only(&[x]) && room.is_closed()).then_some(Limit { size, room })
    };
    (keys.same(&z.term().part_numbers()) && filter.is_true())
        .then(|| body.conjuncts().into_iter().map(limit).collect())?
}

pub(super) fn recast(spec: &Specification, data: &mut Data) -> Option<Recast> {
    let (z, &Shape::Partition { ref of, is_ordered, by: None }, span) = found(spec)? else { return None };
    let (dom, count) = (z.ty.dom()?, Var::new("parts", Type::Int));
    let (x, mut own, mut rest) = (Var::new("x", Type::Row(dom)), Vec::new(), Vec::new());
    for condition in conditions(spec) {
        match limits(&condition, z, &x) {
            Some(limits) => own.extend(limits),
            None => rest.push(condition),
        }
    }
    let (ranges, parts) = (Ranges::new(data), z.term().unary(Op::Parts, Type::Int));
    ranges.enter(&count, Interval::new(0.0, data.size(dom) as f64));
    let (mut demands, cost) = (Demands::on([&count]), spec.cost.simplified());
    let lines = rest.iter().map(|line| (line, Direction::Up));
    for (line, better) in lines.chain([(&cost, if spec.maximize { Direction::Up } else { Direction::Down })]) {
        let line = Some(line.replace(&parts, &count.term())).filter(|line| !line.mentions(z))?;
        prove(&ranges, &line, better, &mut demands);
    }
    let fits_alone = |limit: &Limit| Term::int(0).le(&limit.size).and(&limit.size.le(&limit.room));
    let holds = Term::over(Reduce::All, &x, of, &Term::all(&own.iter().map(fits_alone).collect::<Vec<_>>()));
    let holds = holds.and(&!&of.is_empty());
    let is_modest = |limit: &Limit| ranges.of(&limit.size).is_modest() && ranges.of(&limit.room).is_modest();
    if own.is_empty()
        || !own.iter().all(is_modest)
        || !demands.are_met_by(&[Some(Direction::Down)])
        || !data.holds(&holds)
    {
        return None;
    }

    let listed = |limit: &Limit| {
        let sizes = data.numbers(&limit.size, &[(&x, data.size(dom))])?;
        Some((sizes.into_iter().map(|size| size as i64).collect(), data.value(&limit.room).ok()?.word()))
    };
    let restore = Restore::NextFit { limits: own.iter().map(listed).collect::<Option<_>>()?, is_ordered };
    let order = Var::new(&z.name, Type::Seq(dom));
    let counted = fillings(&order, x, count, &own).at(span);
    let spec = finding(spec, (&order, Shape::Permutation(of.clone())), &rest, &mut |term| {
        (*term == parts).then(|| counted.clone())
    })?;
    let statement =
        format!("Only the number of parts of `{}` counts, so a part is closed only when it must be.", z.name);
    let proof = proof(statement, laws::NEXT_FIT, span, "each element fits alone", vec![Premise::Holds(holds)]);
    Some(Recast { spec, restore, proof })
}

/// The number of parts that next fit makes of an order.
fn fillings(order: &Var, x: Var, count: Var, limits: &[Limit]) -> Term {
    let rooms: Vec<_> = limits.iter().map(|_| Var::new("room", Type::Int)).collect();
    let each = || limits.iter().zip(&rooms);
    let fits = Term::all(&each().map(|(limit, room)| limit.size.le(&room.term())).collect::<Vec<_>>());
    let firsts = std::iter::once(Term::int(1)).chain(limits.iter().map(|limit| limit.room.clone()));
    let left = each().map(|(Limit { size, room: full }, room)| fits.choose(&(&room.term() - size), &(full - size)));
    let nexts = std::iter::once(fits.choose(&count.term(), &(&count.term() + &Term::int(1)))).chain(left);
    let args = [order.term(), Term::bool(true)].into_iter().chain(firsts).chain(nexts).collect();
    let vars = std::iter::once(count).chain(rooms).collect();
    Term::raw(Op::Fold(Arc::new(Fold { element: x, vars }), Some(0)), Type::Int, args)
}

/// Those parts. Each limit is the size of every row, and the room.
pub(super) fn parts(order: &[i64], limits: &[(Vec<i64>, i64)]) -> Vec<Vec<i64>> {
    let (mut parts, mut loads) = (Vec::<Vec<i64>>::new(), vec![0; limits.len()]);
    for &row in order {
        let fits = limits.iter().zip(&loads).all(|((sizes, room), load)| load + sizes[row as usize] <= *room);
        if !fits || parts.is_empty() {
            parts.push(Vec::new());
            loads.fill(0);
        }
        parts.last_mut().expect("begun above").push(row);
        loads.iter_mut().zip(limits).for_each(|(load, (sizes, _))| *load += sizes[row as usize]);
    }
    parts
}

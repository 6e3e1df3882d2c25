//! A map to numbers as a subset.
//!
//! A map to `0..=1` is the set of its ones. And where a map's values are only added up, each is a sum of
//! pieces of 1, 2, 4 and so on, which are taken or left: small steps in place of a wide range. That is
//! Martello and Toth's way from the bounded knapsack to the plain one, and it serves coins and rods too.

use super::{Recast, Restore, conditions, finding, found, proof};
use crate::data::{Cells, Data};
use crate::diagnostic::Span;
use crate::normal::row_read;
use crate::prover::{Ranges, laws};
use crate::spec::{Shape, Specification};
use crate::term::{Dom, Interval, Op, Reduce, Term, Type, Var};

/// A narrower range is tried value by value.
const WIDE: i64 = 5;
const MOST_PIECES: usize = 1 << 22;

/// A map from all rows of a table to a range.
struct Counts<'a> {
    z: &'a Var,
    dom: Dom,
    least: i64,
    most: i64,
    span: Span,
}

impl<'a> Counts<'a> {
    fn of(spec: &'a Specification, data: &Data) -> Option<Counts<'a>> {
        let (z, Shape::Map { from, to }, span) = found(spec)? else { return None };
        let ranges = Ranges::new(data);
        let end = |end: &Term| data.value(end).ok().filter(|_| ranges.of(end).is_modest()).map(|end| end.word());
        let [least, most] = to.args_of(Op::Range).filter(|_| from.op == Op::Everything)?;
        Some(Counts { z, dom: z.ty.dom()?, least: end(least)?, most: end(most)?, span })
    }

    /// A row, and `(a, b)` such that a term is the sum of `a * z[row] + b` over all rows.
    fn summed(&self, term: &Term) -> Option<(Var, Term, Term)> {
        let (Op::Reduce(Reduce::Sum, row), [over, filter, body]) = (&term.op, term.args.as_slice()) else {
            return None;
        };
        if row.ty != Type::Row(self.dom) || !over.is_closed() || !term.only(&[self.z]) || term.is_closed() {
            return None;
        }
        let (count, counts) = (Var::new("count", Type::Int), row.term().is_in(over).and(filter));
        let each = counts.choose(body, &Term::number(0, term.ty));
        let each = each.rewrite(&mut |part| row_read(part, self.z)?.is_var(row).then(|| count.term()));
        let (a, b) = each.affine(&count).filter(|_| !each.mentions(self.z))?;
        Some((row.clone(), a, b))
    }

    /// Takes a limit on each row's own value into `limits`, if the condition is one.
    fn limit_each(&self, condition: &Term, data: &Data, limits: &mut [(i64, i64)]) -> Option<()> {
        let (Op::Reduce(Reduce::All, row), [over, filter, body]) = (&condition.op, condition.args.as_slice()) else {
            return None;
        };
        let is_all = over.op == Op::Everything && row.ty == Type::Row(self.dom) && filter.is_true();
        let ranges = Ranges::new(data);
        ranges.enter(self.z, Interval::new(self.least as f64, self.most as f64));
        let mut slack = ranges.slack(body).filter(|_| is_all)?;
        let at = slack.parts.iter().position(|(part, _)| row_read(part, self.z).is_some_and(|own| own.is_var(row)))?;
        let (_, factor) = slack.parts.remove(at);
        let rest = slack.term().filter(|rest| rest.only(&[row]) && factor.abs() == 1 && ranges.of(rest).is_modest())?;
        for ((least, most), rest) in limits.iter_mut().zip(data.numbers(&rest, &[(row, data.size(self.dom))])?) {
            if factor > 0 { *least = (*least).max(-rest as i64) } else { *most = (*most).min(rest as i64) }
        }
        Some(())
    }

    /// No row can have more than fits by itself in a limit on a sum that nothing lowers.
    fn limit_by_total(&self, condition: &Term, data: &Data, limits: &mut [(i64, i64)]) -> Option<()> {
        let (total, limit) = match (&condition.op, condition.args.as_slice()) {
            (Op::Le | Op::Lt, [total, limit]) | (Op::Eq, [total, limit] | [limit, total]) if limit.is_closed() => {
                (total, limit)
            }
            _ => return None,
        };
        let ((row, each, fixed), ranges) = (self.summed(total)?, Ranges::new(data));
        if total.ty != Type::Int || !fixed.is(0.0) || !ranges.of(limit).is_modest() || !ranges.of(&each).is_modest() {
            return None;
        }
        let (limit, each) = (data.value(limit).ok()?.word(), data.numbers(&each, &[(&row, limits.len())])?);
        if each.iter().any(|&each| each < 0.0) || limits.iter().any(|&(least, _)| least < 0) {
            return None;
        }
        for ((least, most), each) in limits.iter_mut().zip(each).filter(|(_, each)| *each > 0.0) {
            *most = (*most).min((limit / each as i64).max(*least));
        }
        Some(())
    }
}

pub(super) fn indicators(spec: &Specification, data: &mut Data) -> Option<Recast> {
    let Counts { z, dom, least: 0, most: 1, span } = Counts::of(spec, data)? else { return None };
    let (_, Shape::Map { to, .. }, _) = found(spec)? else { return None };
    if to.args.iter().any(|end| end.literal().is_none()) && !data.bears_out(|| true) {
        return None;
    }
    let ones = Var::new(&z.name, Type::set_of(dom));
    let spec = finding(spec, (&ones, Shape::Subset(Term::everything(dom))), &conditions(spec), &mut |term| {
        Some(row_read(term, z)?.is_in(&ones.term()).choose(&Term::int(1), &Term::int(0)))
    })?;
    let restore =
        Restore::Counts { least: vec![0; data.size(dom)], pieces: (0..data.size(dom)).map(|row| (row, 1)).collect() };
    let statement = format!("`{}` is looked for as the set of the rows that have 1.", z.name);
    Some(Recast { spec, restore, proof: proof(statement, laws::PIECES, span, "each row is one piece", Vec::new()) })
}

pub(super) fn pieces(spec: &Specification, data: &mut Data) -> Option<Recast> {
    let counts = data.shows(|| Counts::of(spec, data)).filter(|counts| counts.most - counts.least >= WIDE)?;
    let Counts { z, dom, span, .. } = counts;
    let (mut requires, mut limits) = (conditions(spec), vec![(counts.least, counts.most); data.size(dom)]);
    requires.retain(|condition| counts.limit_each(condition, data, &mut limits).is_none());
    // A sum of reals is rounded otherwise when it is taken in pieces.
    let is_smooth = !crate::rounding::amplifies_sums(&spec.cost, z);
    let is_linear = |line: &Term, may_be_real: bool| {
        let mut summed = |term: &Term| {
            (term.ty == Type::Int || may_be_real).then(|| counts.summed(term))?.map(|_| Var::new("sum", term.ty).term())
        };
        !line.rewrite(&mut summed).mentions(z)
    };
    let are_linear =
        requires.iter().all(|line| is_linear(line, false)) && is_linear(&spec.cost.simplified(), is_smooth);
    if !are_linear || limits.iter().any(|(least, most)| least > most) {
        return None;
    }
    for condition in &requires {
        counts.limit_by_total(condition, data, &mut limits);
    }
    let pieces = limits
        .iter()
        .enumerate()
        .flat_map(|(row, (least, most))| doubling(most - least).map(move |amount| (row, amount)));
    let pieces = Some(pieces.take(MOST_PIECES).collect::<Vec<_>>()).filter(|pieces| pieces.len() < MOST_PIECES)?;

    let (all, least) =
        (data.add_domain("pieces", pieces.len()), Vec::from_iter(limits.iter().map(|&(least, _)| least)));
    let row_of =
        data.add_column("row", &[all], Type::Row(dom), Cells::whole(pieces.iter().map(|&(row, _)| row as i64)));
    let amount = data.add_column("amount", &[all], Type::Int, Cells::whole(pieces.iter().map(|&(_, amount)| amount)));
    let base = data.add_column("least", &[dom], Type::Int, Cells::whole(least.iter().copied()));
    let taken = Var::new(&z.name, Type::set_of(all));
    let spec = finding(spec, (&taken, Shape::Subset(Term::everything(all))), &requires, &mut |term| {
        let ((row, each, fixed), piece) = (counts.summed(term)?, Var::new("piece", Type::Row(all)));
        let times = |table, of: &Var, each: &Term| each * &data.lookup(table, &[of.term()]).widen(term.ty);
        let at_least = if least.iter().all(|&least| least == 0) { fixed } else { &fixed + &times(base, &row, &each) };
        let more = times(amount, &piece, &each.substitute(&row, &data.lookup(row_of, &[piece.term()])));
        Some(
            &Term::over(Reduce::Sum, &row, &Term::everything(dom), &at_least)
                + &Term::over(Reduce::Sum, &piece, &taken.term(), &more).at(term.span),
        )
    })?;
    let statement =
        format!("Each value of `{}` is made of pieces of 1, 2, 4 and so on: {} in all.", z.name, pieces.len());
    let proof = proof(statement, laws::PIECES, span, "the values are only added up", Vec::new());
    Some(Recast { spec, restore: Restore::Counts { least, pieces }, proof })
}

/// Amounts of which some add up to each number from 0 to `most`, and to no other.
fn doubling(most: i64) -> impl Iterator<Item = i64> {
    (0..i64::BITS - 1).map(move |bit| (1i64 << bit).min(most - ((1 << bit) - 1))).take_while(|&amount| amount > 0)
}

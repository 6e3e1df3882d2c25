//! Distances along an order are sums over the steps that they cross.
//!
//! An element's place is the total length of those before it. So the distance between two, or from the
//! first of a group to its last, adds up the lengths of the elements between. Taken element by element,
//! the whole sum needs only the set that has been placed: a dynamic program over sets, in place of one
//! over orders. Picard and Queyranne use this for machines in a row. It also turns an actor's days
//! from first scene to last into the cast that waits at each scene.

use super::{Nest, Rewriter};
use crate::prover::Premise;
use crate::prover::laws;
use crate::term::{Linear, Op, Reduce, Term, Type, Var};

/// `sum(length for var in before(row))`.
struct Prefix {
    whole: Term,
    row: Term,
    var: Var,
    length: Term,
}

impl Prefix {
    fn length_of(&self, row: &Term) -> Term {
        self.length.substitute(&self.var, row)
    }

    fn is_like(&self, other: &Prefix) -> bool {
        self.length.same(&other.length_of(&self.var.term()))
    }
}

/// `(a, b)` such that a term is `a * part + b`.
fn in_terms_of(term: &Term, part: &Term) -> Option<(Term, Term)> {
    let var = Var::new("part", part.ty);
    term.replace(part, &var.term()).affine(&var)
}

impl Rewriter<'_> {
    pub(super) fn crossings(&mut self, line: &Term) -> Term {
        let Some(of) = self.permuted() else { return line.clone() };
        line.rewrite(&mut |term| {
            let is_sum =
                matches!(term.op, Op::Reduce(Reduce::Sum, _)) && term.ty == Type::Int && term.only(&[self.result]);
            let nest = is_sum.then(|| Nest::of(term, self.result, &of))??;
            let (new, premises) = self.distances(&nest, &of).or_else(|| self.spans(&nest, &of))?;
            Some(self.by(laws::CROSSINGS, term, new, premises))
        })
    }

    /// The first prefix in a term, if its lengths depend on the data alone.
    fn prefix(&self, term: &Term) -> Option<Prefix> {
        let is_before =
            |part: &Term| part.args.first().is_some_and(|over| over.op == Op::Before && over.args[0] == self.z());
        let whole = term.find(&is_before).filter(|whole| whole.ty == Type::Int)?.clone();
        let row = Some(whole.args[0].args[1].clone()).filter(|row| !self.reads(row))?;
        let (var, length) = match (&whole.op, whole.args.as_slice()) {
            (Op::Size, _) => (Var::new("k", row.ty), Term::int(1)),
            (Op::Reduce(Reduce::Sum, var), [_, filter, each]) => (var.clone(), filter.choose(each, &Term::int(0))),
            _ => return None,
        };
        (length.only(&[&var]) && !length.may_be_infinite()).then_some(Prefix { whole, row, var, length })
    }

    fn never_negative(&self, prefix: &Prefix, of: &Term) -> Option<Premise> {
        self.assuming(Term::over(Reduce::All, &prefix.var, of, &Term::int(0).le(&prefix.length)))
    }

    fn sides(&self, x: &Var, of: &Term) -> [Term; 2] {
        [Op::Before, Op::After].map(|side| Term::raw(side, of.ty, vec![self.z(), x.term()]))
    }

    /// For terms `weight * abs(rate * (prefix(a) - prefix(b)) + offset)`, where the later of two has the greater place.
    fn distances(&mut self, nest: &Nest, of: &Term) -> Option<(Term, Vec<Premise>)> {
        let distance = nest.body.find(&|part| part.op == Op::Abs && self.reads(part))?;
        let (weight, rest) = in_terms_of(&nest.body, distance)?;
        let a = self.prefix(distance)?;
        let (rate, others) = in_terms_of(&distance.args[0], &a.whole)?;
        let b = self.prefix(&others).filter(|b| b.is_like(&a))?;
        let (counter_rate, offset) = in_terms_of(&others, &b.whole)?;
        let is_plain = [&weight, &rest, &offset].iter().all(|part| !self.reads(part));
        if !is_plain || !rate.is_closed() || !Linear::of(&(&rate + &counter_rate)).is_zero() {
            return None;
        }
        // The distance when the two are neighbours, with `a` first and with `b` first.
        let gaps = [&(&rate * &a.length_of(&a.row)) - &offset, &(&rate * &b.length_of(&b.row)) + &offset];
        let (zero, is_same) = (Term::int(0), a.row.equals(&b.row));
        let in_order = is_same.or(&zero.le(&gaps[0]).and(&zero.le(&gaps[1])));
        let fits = nest.around(Reduce::All, &a.row.is_in(of).and(&b.row.is_in(of)).and(&in_order));
        let premises = vec![self.assuming(zero.le(&rate).and(&fits))?, self.never_negative(&a, of)?];

        let rows @ [early, late] = &["early", "late"].map(|name| Var::new(name, a.row.ty));
        let (p, q) = (early.term(), late.term());
        let mut of_pair = |name, [a_first, b_first]: [Term; 2]| {
            let both = &nest.around_where(Reduce::Sum, &[(&a.row, &p), (&b.row, &q)], &a_first)
                + &nest.around_where(Reduce::Sum, &[(&b.row, &p), (&a.row, &q)], &b_first);
            self.data.tabulate(name, &both, rows)
        };
        let (adjacent, flow) =
            (of_pair("apart", gaps.map(|gap| &weight * &gap))?, of_pair("between", [weight.clone(), weight.clone()])?);
        let x = Var::new("x", a.row.ty);
        let [before, after] = self.sides(&x, of);
        let towards_later = |table, from: &Term| {
            Term::over(Reduce::Sum, late, &after, &self.data.lookup(table, &[from.clone(), q.clone()]))
        };
        let crossing = Term::over(Reduce::Sum, early, &before, &towards_later(flow, &p));
        let step = &towards_later(adjacent, &x.term()) + &(&(&rate * &a.length_of(&x.term())) * &crossing);
        let fixed = &rest + &is_same.choose(&(&weight * &offset.unary(Op::Abs, Type::Int)), &zero);
        Some((&nest.around(Reduce::Sum, &fixed) + &Term::over(Reduce::Sum, &x, &self.z(), &step), premises))
    }

    /// For terms `weight * (max(prefix(s) + length(s) for s in group) - min(prefix(s) for s in group))`.
    fn spans(&mut self, nest: &Nest, of: &Term) -> Option<(Term, Vec<Premise>)> {
        let extreme =
            |how| nest.body.find(&|part| matches!(part.op, Op::Reduce(own, _) if own == how) && self.reads(part));
        let (ends, starts, [groups]) = (extreme(Reduce::Max)?, extreme(Reduce::Min)?, nest.loops.as_slice()) else {
            return None;
        };
        let (weight, others) = in_terms_of(&nest.body, ends)?;
        let (counter_weight, rest) = in_terms_of(&others, starts)?;
        let x = Var::new("x", of.ty.element()?);
        // Whether `x` is in the group, and its place.
        let read = |extreme: &Term| {
            let (Op::Reduce(_, var), [over, filter, place]) = (&extreme.op, extreme.args.as_slice()) else {
                return None;
            };
            let over = Some(if *over == self.z() { of } else { over }).filter(|over| over.ty == of.ty)?;
            Some((var.term().is_in(over).and(filter).substitute(var, &x.term()), place.substitute(var, &x.term())))
        };
        let ((belongs, end), (again, start)) = (read(ends)?, read(starts)?);
        let prefix = self.prefix(&start).filter(|prefix| prefix.row.is_var(&x))?;
        let length = prefix.length_of(&x.term());
        let is_opposite = Linear::of(&(&weight + &counter_weight)).is_zero() || counter_weight.same(&-&weight);
        let is_plain = [&weight, &rest, &belongs].iter().all(|part| !self.reads(part)) && groups.var.ty.dom().is_some();
        if !is_opposite || !is_plain || !belongs.same(&again) {
            return None;
        }
        let lead = Linear::difference(&start, &prefix.whole).literal()?;
        let lag = Linear::difference(&end, &(&prefix.whole + &length)).literal()?.checked_sub(lead)?;
        let all = Term::everything(of.ty.dom()?);
        let has_members = Term::over(Reduce::Any, &x, &all, &belongs).and(&Term::reduce(
            Reduce::All,
            &x,
            &all,
            &belongs,
            &x.term().is_in(of),
        ));
        let premises = vec![self.assuming(nest.around(Reduce::All, &has_members))?, self.never_negative(&prefix, of)?];

        let group = &groups.var;
        let own = match belongs.args_of(Op::In) {
            Some([member, set]) if member.is_var(group) && !set.mentions(group) => set.clone(),
            _ => Term::reduce(Reduce::Union, group, &groups.over, &groups.filter.and(&belongs), &group.term().single()),
        };
        let [begun, unfinished] = self.sides(&x, of).map(|side| {
            let other = Var::new("k", x.ty);
            Term::over(Reduce::Union, &other, &side, &own.substitute(&x, &other.term()))
        });
        let counts = group.term().is_in(&groups.over).and(&groups.filter);
        let open = Term::reduce(Reduce::Sum, group, &own.union(&begun.inter(&unfinished)), &counts, &weight);
        let fixed = nest.around(Reduce::Sum, &(&rest + &(&weight * &Term::int(lag))));
        Some((&fixed + &Term::over(Reduce::Sum, &x, &self.z(), &(&length * &open)), premises))
    }
}

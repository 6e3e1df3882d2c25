//! Brings what a spec says of a partition into one form: an aggregate whose terms each read one part.

use crate::data::Data;
use crate::prover::can_fail;
use crate::rounding;
use crate::term::{Op, Reduce, Term, Type, Var};

/// An aggregate over the parts. `each` reads the partition only as [`Parts::part`] of `key`.
pub(super) struct OverParts {
    pub how: Reduce,
    pub key: Var,
    pub each: Term,
}

/// A partition, as these laws see it.
pub(in crate::lift) struct Parts<'a> {
    pub z: &'a Var,
    pub of: &'a Term,
    pub is_ordered: bool,
    pub by: Option<&'a Term>,
    /// Whether some of `of` may be in no part.
    pub has_leftovers: bool,
}

fn number(key: &Var) -> Term {
    if key.ty == Type::Int { key.term() } else { key.term().position() }
}

impl Parts<'_> {
    fn key(&self) -> Var {
        Var::new("k", self.by.and_then(|by| by.ty.element()).unwrap_or(Type::Int))
    }

    /// Every row of the table that names the parts counts as having one, which is empty outside `by`.
    fn keys(&self) -> Term {
        self.by.and_then(|by| by.ty.dom()).map_or_else(|| self.z.term().part_numbers(), Term::everything)
    }

    pub(super) fn part(&self, key: &Var) -> Term {
        let dom = self.z.ty.dom().expect("rows");
        let ty = if self.is_ordered { Type::Seq(dom) } else { Type::set_of(dom) };
        Term::raw(Op::Part, ty, vec![self.z.term(), number(key)])
    }

    fn members(&self, key: &Var) -> Term {
        if self.is_ordered { self.part(key).unary(Op::Members, self.of.ty) } else { self.part(key) }
    }

    fn holder(&self, row: &Term) -> Term {
        Term::raw(Op::PartOf, Type::Int, vec![self.z.term(), row.clone()])
    }

    /// A term with the union of the parts in the place of `set`. An aggregate over that is one over each part.
    pub fn with_union_for(&self, set: &Var, term: &Term, is_exact: bool) -> Term {
        term.rewrite(&mut |term| {
            let key = self.key();
            let (how, each) = match (&term.op, term.args.as_slice()) {
                _ if !term.mentions(set) => return Some(term.clone()),
                (Op::Var(_), _) => (Reduce::Union, self.members(&key)),
                (Op::Size, [all]) if all.is_var(set) => (Reduce::Sum, self.members(&key).count()),
                (Op::Reduce(how, _), [all, filter, body]) if all.is_var(set) && may_regroup(term, is_exact) => {
                    let [filter, body] = [filter, body].map(|part| self.with_union_for(set, part, is_exact));
                    (*how, term.rebuild(vec![self.members(&key), filter, body]))
                }
                _ => return None,
            };
            Some(Term::over(how, &key, &self.keys(), &each).at(term.span))
        })
    }

    /// Within a loop through a part, the part that holds the loop's element is that one.
    pub(super) fn with_own_parts(&self, term: &Term) -> Term {
        term.rewrite(&mut |term| {
            let element = term.op.binds(1).next()?;
            let over = term.args[0].args_of(Op::Members).map_or(&term.args[0], |[sequence]| sequence);
            let [_, number] = over.args_of(Op::Part).filter(|[z, _]| z.is_var(self.z))?;
            let own = |arg: &Term| self.with_own_parts(&arg.replace(&self.holder(&element.term()), number));
            Some(term.rebuild(term.args.iter().map(own).collect()))
        })
    }

    /// A term as an aggregate over the parts, if some law makes it one. With `is_exact`, reals keep their order.
    pub(super) fn aggregate(&self, term: &Term, is_exact: bool, data: &Data) -> Option<OverParts> {
        let found = match (&term.op, term.args.as_slice()) {
            (Op::Parts, _) => Some(OverParts { how: Reduce::Sum, key: self.key(), each: Term::int(1) }),
            (Op::Reduce(..), _) => {
                (self.as_written(term)).or_else(|| may_regroup(term, is_exact).then(|| self.regrouped(term, data))?)
            }
            // A limit on the greatest term is a limit on each.
            (Op::Le, [a, b] | [b, a]) if !b.mentions(self.z) => self.as_written(a).and_then(|extreme| {
                let is_left = *a == term.args[0];
                let each = if is_left { extreme.each.le(b) } else { b.le(&extreme.each) };
                let limited = if is_left { Reduce::Max } else { Reduce::Min };
                (extreme.how == limited).then(|| OverParts { how: Reduce::All, each: each.at(term.span), ..extreme })
            }),
            _ => None,
        };
        let how = match term.ty {
            Type::Bool => Some(Reduce::All),
            ty => ty.is_number().then_some(Reduce::Sum),
        };
        let found = found.or_else(|| self.about_one_part(how?, term, &|is_placed| is_placed, data))?;
        (found.each.ty != Type::Set(crate::term::Member::Int)).then_some(found)
    }

    fn reads_only(&self, term: &Term, key: &Var) -> bool {
        let part = self.part(key);
        !term.replace(&part, &Var::new("part", part.ty).term()).mentions(self.z)
    }

    fn as_written(&self, term: &Term) -> Option<OverParts> {
        let (Op::Reduce(how, key), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let is_among = match self.by {
            Some(by) => (over.ty == by.ty && !over.mentions(self.z)).then(|| key.term().is_in(over))?,
            None => over.same(&self.keys()).then(|| Term::bool(true))?,
        };
        let each = is_among.and(filter).choose(body, &how.unit(term.ty)).at(body.span);
        self.reads_only(&each, key).then(|| OverParts { how: *how, key: key.clone(), each })
    }

    /// An aggregate over the data, with the loop through the parts brought to the outside.
    fn regrouped(&self, term: &Term, data: &Data) -> Option<OverParts> {
        let (Op::Reduce(how, x), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        if over.mentions(self.z) {
            return None;
        }
        let (each, key) = (filter.choose(body, &how.unit(term.ty)), self.key());
        let own = each.replace(&self.holder(&x.term()), &number(&key));
        if over.ty == self.of.ty
            && own != each
            && self.reads_only(&own, &key)
            && self.is_sure(over.within(self.of), data)
        {
            let each = Term::reduce(*how, x, &self.members(&key), &x.term().is_in(over), &own).at(term.span);
            return Some(OverParts { how: *how, key, each });
        }
        let for_all = |is_placed: Term| Term::over(Reduce::All, x, over, &is_placed);
        let nested = |inner: &Term| self.as_written(inner).or_else(|| self.regrouped(inner, data));
        let inner = match nested(body).filter(|_| !filter.mentions(self.z)) {
            Some(inner) => self.as_requirement(inner, *how).filter(|inner| inner.how == *how)?,
            None => {
                let inner = self.about_one_part(*how, &each, &for_all, data)?;
                return Some(OverParts { each: Term::over(*how, x, over, &inner.each).at(term.span), ..inner });
            }
        };
        Some(OverParts { each: Term::reduce(*how, x, over, filter, &inner.each).at(term.span), ..inner })
    }

    /// That some part holds a row and meets a condition is that each part which holds the row meets it.
    fn as_requirement(&self, some: OverParts, wanted: Reduce) -> Option<OverParts> {
        if (some.how, wanted) != (Reduce::Any, Reduce::All) {
            return Some(some);
        }
        let members = self.members(&some.key);
        let is_held = |test: &Term| {
            test.args_of(Op::In).is_some_and(|[row, set]| *set == members && !row.mentions(&some.key) && !can_fail(row))
        };
        let is_whole = self.of.op == Op::Everything && !self.has_leftovers;
        let held = some.each.conjuncts().into_iter().find(is_held).filter(|_| is_whole)?;
        Some(OverParts { how: Reduce::All, each: (!&held).or(&some.each), ..some })
    }

    fn is_sure(&self, condition: Term, data: &Data) -> bool {
        !self.has_leftovers && (condition.is_true() || data.holds(&condition))
    }

    /// A term that reads one part, as an aggregate to which only that part gives a term. `for_all` closes a condition.
    fn about_one_part(
        &self,
        how: Reduce,
        term: &Term,
        for_all: &dyn Fn(Term) -> Term,
        data: &Data,
    ) -> Option<OverParts> {
        let part = term.find(&|part| part.op == Op::Part && part.args[0].is_var(self.z))?;
        let (key, asked) = (self.key(), &part.args[1]);
        let (picked, is_it) = match asked.args_of(Op::PartOf) {
            Some([z, row]) if z.is_var(self.z) && self.is_sure(for_all(row.is_in(self.of)), data) => {
                (row, row.is_in(&self.members(&key)))
            }
            None if self.by.is_some() => (asked, number(&key).equals(asked)),
            _ => return None,
        };
        // A variable that the term itself binds picks another part each time.
        if picked.mentions(self.z) || can_fail(picked) || picked.free.iter().any(|var| !term.mentions(var)) {
            return None;
        }
        let each = is_it.choose(&term.replace(part, &self.part(&key)), &how.unit(term.ty)).at(term.span);
        self.reads_only(&each, &key).then_some(OverParts { how, key, each })
    }
}

fn may_regroup(aggregate: &Term, is_exact: bool) -> bool {
    !rounding::regroups(aggregate) || (!is_exact && matches!(aggregate.op, Op::Reduce(Reduce::Sum, _)))
}

//! `distinct`, as a requirement on each two terms. Each pair is then tested as soon as both are known.

use super::checker::Checker;
use super::expressions::balanced;
use crate::diagnostic::{Result, Span};
use crate::syntax::ast::{Expr, Operator};
use crate::term::{Op, Reduce, Term, Type, Var};

/// A `for` clause: its variable, its collection and its filter.
pub(super) type Level = (Var, Term, Term);

impl<'a> Checker<'a> {
    /// `distinct(a, b, ...)`.
    pub fn all_differ(&mut self, args: &'a [Expr], span: Span) -> Result<Term> {
        let values = args.iter().map(|arg| self.value(arg)).collect::<Result<Vec<_>>>()?;
        let pairs = values.iter().enumerate().flat_map(|(at, a)| values[..at].iter().map(move |b| (b, a)));
        let tests = pairs.map(|(a, b)| self.binary(Operator::Ne, a.clone(), b.clone()));
        Ok(balanced(&Op::And, &tests.collect::<Result<Vec<_>>>()?, span))
    }

    /// `distinct(body for ...)`.
    pub fn distinct(&self, levels: Vec<Level>, body: Term, span: Span) -> Result<Term> {
        let nest = |how, levels: Vec<Level>, body: Term| {
            let around = |body: Term, (var, over, filter): Level| {
                Term::spanned(Op::Reduce(how, var), body.ty, vec![over, filter, body], span)
            };
            levels.into_iter().rev().fold(body, around)
        };
        // A sequence may hold a row twice, and an edge in either direction, so its rows do not tell its turns apart.
        if levels.iter().any(|(_, over, _)| !over.ty.is_set()) {
            let values = nest(Reduce::Union, levels.clone(), self.singleton(body)?);
            return Ok(values.count().equals(&nest(Reduce::Sum, levels, Term::int(1))));
        }
        let (mut renamed, mut others, mut is_earlier) = (Vec::new(), Vec::new(), Term::bool(false));
        for (var, over, filter) in &levels {
            let other = Var::new(&format!("other_{}", var.name), var.ty);
            renamed.push((var.clone(), other.term()));
            others.push((other, over.substitute_all(&renamed), filter.substitute_all(&renamed)));
        }
        for (own, other) in renamed.iter().rev() {
            let [own, other] = [&own.term(), other].map(|x| if x.ty == Type::Int { x.clone() } else { x.position() });
            is_earlier = own.lt(&other).or(&own.equals(&other).and(&is_earlier));
        }
        others.last_mut().into_iter().for_each(|(.., filter)| *filter = is_earlier.and(filter));
        let differ = self.binary(Operator::Ne, body.clone(), body.substitute_all(&renamed))?.at(span);
        Ok(nest(Reduce::All, [levels, others].concat(), differ))
    }
}

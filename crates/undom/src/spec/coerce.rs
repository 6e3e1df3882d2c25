//! The conversions that happen unasked: a truth value to 0 or 1, a whole number to a real one,
//! a sequence to the set of its elements, and `{}` to any empty collection.

use super::checker::Checker;
use crate::diagnostic::{Error, Result};
use crate::syntax::ast::Expr;
use crate::term::{Member, Op, Term, Type};

pub(super) fn common_type(a: Type, b: Type) -> Option<Type> {
    let one_way = |from: Type, to: Type| match (from, to) {
        (Type::Bool, Type::Int | Type::Real) | (Type::Int, Type::Real) => true,
        (Type::Set(Member::Unknown), Type::Set(_) | Type::Seq(_) | Type::Map(..)) => true,
        (Type::Seq(dom), _) => to == Type::set_of(dom) || from == to,
        (Type::Map(dom, Member::Bool), Type::Map(own, Member::Int | Member::Real))
        | (Type::Map(dom, Member::Int), Type::Map(own, Member::Real)) => dom == own,
        _ => from == to,
    };
    one_way(a, b).then_some(b).or(one_way(b, a).then_some(a))
}

impl<'a> Checker<'a> {
    pub fn coerce(&self, term: Term, ty: Type) -> Result<Term> {
        if term.ty == ty {
            return Ok(term);
        }
        match (term.ty, ty) {
            (Type::Int, Type::Row(dom)) if self.is_numbered(ty) => return Ok(self.inward(&term, dom)),
            (Type::Set(_) | Type::Seq(_), Type::Set(Member::Int)) if self.is_numbered(term.ty) => {
                return Ok(self.as_numbers(term));
            }
            (Type::Map(..), _) if common_type(term.ty, ty) == Some(ty) => {
                return self.widened(&term, ty).ok_or_else(|| self.mismatch(&term, &self.signature.type_name(ty)));
            }
            _ => {}
        }
        if common_type(term.ty, ty) != Some(ty) {
            let error = self.mismatch(&term, &self.signature.type_name(ty));
            return Err(match (term.ty, ty) {
                (Type::Int | Type::Real, Type::Bool) => error.hint("compare it, as in `x > 0`"),
                (Type::Real, Type::Int) => error.hint("round it with `floor` or `ceil`, or use `//`"),
                (Type::Int, Type::Row(dom)) => {
                    error.hint(format!("the row at a position is `{}[i]`", self.signature.name(dom)))
                }
                (Type::Row(dom), Type::Set(Member::Row(of))) if dom == of => {
                    error.hint("the set of one element is `{x}`")
                }
                _ => error,
            });
        }
        let span = term.span;
        let (op, args) = match term.ty {
            Type::Bool => (Op::If, vec![term, Term::number(1, ty), Term::number(0, ty)]),
            Type::Int => (Op::ToReal, vec![term]),
            Type::Seq(_) => (Op::Members, vec![term]),
            _ => (Op::Empty, vec![]),
        };
        Ok(Term::spanned(op, ty, args, span))
    }

    pub fn mismatch(&self, term: &Term, expected: &str) -> Error {
        let found = self.signature.type_name(term.ty);
        let error = Error::at(term.span, format!("expected {expected}, found {found}"));
        let Type::Row(dom) = term.ty else { return error };
        let columns: Vec<_> = self.signature.columns(dom).map(|(_, c)| c.name.as_str()).collect();
        if columns.is_empty() { error } else { error.hint(format!("its columns are {}", columns.join(", "))) }
    }

    /// Both terms, in the one type that holds either.
    pub fn unify(&self, a: Term, b: Term) -> Result<(Term, Term)> {
        let is_of_numbers = a.ty.element().is_some() && self.is_numbered(a.ty);
        let ty = common_type(a.ty, b.ty).unwrap_or(if is_of_numbers { Type::Set(Member::Int) } else { a.ty });
        Ok((self.coerce(a, ty)?, self.coerce(b, ty)?))
    }

    pub fn as_number(&self, term: Term) -> Result<Term> {
        match term.ty {
            Type::Int | Type::Real => Ok(term),
            Type::Bool => self.coerce(term, Type::Int),
            _ => Err(self.mismatch(&term, "a number")),
        }
    }

    pub fn as_set(&self, term: Term) -> Result<Term> {
        match term.ty {
            Type::Set(_) => Ok(term),
            Type::Seq(dom) => self.coerce(term, Type::set_of(dom)),
            Type::Row(_) => Err(self.mismatch(&term, "a set").hint("the set of one element is `{x}`")),
            _ => Err(self.mismatch(&term, "a set")),
        }
    }

    pub fn typed(&mut self, expr: &'a Expr, ty: Type) -> Result<Term> {
        self.value(expr).and_then(|term| self.coerce(term, ty))
    }

    pub fn number(&mut self, expr: &'a Expr) -> Result<Term> {
        self.value(expr).and_then(|term| self.as_number(term))
    }

    pub fn set(&mut self, expr: &'a Expr) -> Result<Term> {
        self.value(expr).and_then(|term| self.as_set(term))
    }
}

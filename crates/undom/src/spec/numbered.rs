//! A range in the place of a table, as in `subset of 1..=n` and `int[n]`.
//!
//! It gets rows of its own, so that all which works on rows works on it. A spec never sees one of those rows:
//! each is turned into its number on the way out of a collection, and back on the way in.

use super::checker::Checker;
use crate::diagnostic::{Error, Result};
use crate::syntax::ast::Expr;
use crate::term::{Dom, Member, Op, Reduce, Term, Type, Var};

impl<'a> Checker<'a> {
    /// A set of rows, or a range as one.
    pub fn rows(&mut self, expr: &'a Expr) -> Result<(Dom, Term)> {
        let value = self.value(expr)?;
        if value.ty == Type::Int {
            return Err(self.mismatch(&value, "a set").hint("for so many rows, write a range such as `1..=n`"));
        }
        let set = self.as_set(value)?;
        if let Some([first, last]) = set.args_of(Op::Range).filter(|_| set.is_closed()) {
            let dom = self.range_domain(first, last);
            return Ok((dom, Term::everything(dom).at(set.span)));
        }
        let error = Error::at(expr.span, "expected a set of rows, nodes or edges, or a range");
        Ok((set.ty.dom().ok_or(error.hint("put the values in a `table`, and name that"))?, set))
    }

    /// The domain of a range, which is a new one unless the range has been met.
    pub fn range_domain(&mut self, first: &Term, last: &Term) -> Dom {
        self.known_range(first, last).unwrap_or_else(|| {
            let range = [first, last].map(Term::simplified);
            let dom = self.signature.add_domain(self.signature.show(&range[0].through(&range[1])), None);
            self.signature.domains[dom.0].range = Some(range);
            dom
        })
    }

    pub fn known_range(&self, first: &Term, last: &Term) -> Option<Dom> {
        let is_same = |[a, b]: &[Term; 2]| a.same(&first.simplified()) && b.same(&last.simplified());
        self.signature.domains.iter().position(|domain| domain.range.as_ref().is_some_and(is_same)).map(Dom)
    }

    /// Whether the rows of a row or a collection stand for numbers.
    pub fn is_numbered(&self, ty: Type) -> bool {
        ty.dom().is_some_and(|dom| self.signature.first_number(dom).is_some())
    }

    /// The number that a row stands for. Any other term stays as it is.
    pub fn outward(&self, row: Term) -> Term {
        match row.ty {
            Type::Row(dom) if let Some(first) = self.signature.first_number(dom) => {
                (first + &row.position()).at(row.span)
            }
            _ => row,
        }
    }

    /// The row that stands for a number, if the number was made from one.
    fn row_behind(&self, number: &Term, dom: Dom) -> Option<Term> {
        let row = &number.args.last().into_iter().chain([number]).find(|part| part.op == Op::Position)?.args[0];
        (row.ty == Type::Row(dom) && self.outward(row.clone()) == *number).then(|| row.clone())
    }

    /// The row that stands for a number.
    pub fn inward(&self, number: &Term, dom: Dom) -> Term {
        let first = self.signature.first_number(dom).expect("a range");
        self.row_behind(number, dom).unwrap_or_else(|| (number - first).row(dom)).at(number.span)
    }

    /// Whether a set of such rows holds a number, which may lie outside the range.
    pub fn holds_number(&self, set: &Term, number: &Term) -> Term {
        let dom = set.ty.dom().expect("a set of rows");
        let [first, last] = self.signature.domains[dom.0].range.as_ref().expect("a range");
        let is_member = Term::raw(Op::In, Type::Bool, vec![self.inward(number, dom), set.clone()]);
        match self.row_behind(number, dom) {
            Some(_) => is_member,
            None => number.is_in(&first.through(last)).and(&is_member),
        }
    }

    /// A collection of such rows as the set of their numbers. Any other term stays as it is.
    pub fn as_numbers(&self, rows: Term) -> Term {
        let Some(ty) = rows.ty.element().filter(|&ty| self.is_numbered(ty)) else { return rows };
        let (row, span) = (Var::new("k", ty), rows.span);
        let args = vec![rows, Term::bool(true), self.outward(row.term()).single()];
        Term::spanned(Op::Reduce(Reduce::Union, row), Type::Set(Member::Int), args, span)
    }
}

//! Arrays as running values. One is a map, and both its literal and its update are a fold that assigns entries.

use std::sync::Arc;

use super::checker::Checker;
use super::coerce::common_type;
use crate::diagnostic::{Error, Result};
use crate::syntax::ast::{Clause, Expr, Update};
use crate::term::{Fold, Op, Term, Type, Var};

/// The array that `first` has become once `next` has been made of it for each element.
fn in_turn(element: Var, over: Term, array: Var, first: Term, next: Term) -> Term {
    let (ty, fold) = (array.ty, Arc::new(Fold { element, vars: vec![array] }));
    Term::raw(Op::Fold(fold, Some(0)), ty, vec![over, Term::bool(true), first, next])
}

fn assigned(array: &Term, row: Term, value: Term) -> Term {
    Term::spanned(Op::Assign, array.ty, vec![array.clone(), row, value.clone()], value.span)
}

fn literal(row: Var, over: Term, entry: Term) -> Option<Term> {
    let array = Var::new("array", Type::Map(row.ty.dom()?, entry.ty.as_entry()?));
    let (first, next) = (Term::empty(array.ty), assigned(&array.term(), row.term(), entry));
    Some(in_turn(row, over, array, first, next))
}

impl<'a> Checker<'a> {
    /// `[entry for row in T]`.
    pub fn array(&mut self, entry: &'a Expr, clause: &'a Clause) -> Result<Term> {
        if let Some(filter) = clause.filters.first() {
            return Err(Error::at(filter.span, "an array has an entry for every row that it goes through")
                .hint("write `[if c then a else b for i in T]`, or a set in braces"));
        }
        let (dom, over) = self.rows(&clause.over)?;
        let row = Var::new(&clause.element.text, Type::Row(dom));
        let entry = self.scoped(|checker| {
            checker.bind(&row.name, checker.outward(row.term()));
            checker.value(entry)
        })?;
        literal(row, over, entry.clone()).ok_or_else(|| self.mismatch(&entry, "a number, a truth value or a row"))
    }

    /// A literal with its entries in a wider type.
    pub fn widened(&self, array: &Term, ty: Type) -> Option<Term> {
        let (Op::Fold(fold, _), [over, _, first, next], Type::Map(_, to)) = (&array.op, array.args.as_slice(), ty)
        else {
            return None;
        };
        let [_, _, entry] = next.args_of(Op::Assign).filter(|_| first.op == Op::Empty)?;
        literal(fold.element.clone(), over.clone(), self.coerce(entry.clone(), to.ty()).ok()?)
    }

    /// The next value of a variable.
    pub fn update(&mut self, var: &Var, Update { name, index, value, each }: &'a Update) -> Result<Term> {
        let Some(index) = index else { return self.value(value) };
        let Type::Map(dom, to) = var.ty else {
            return Err(Error::at(name.span, format!("`{}` is not an array", name.text))
                .hint(format!("give it a first value such as `{} = [0 for i in T]`", name.text)));
        };
        self.scoped(|checker| {
            let array = if each.is_some() { Var::new(&var.name, var.ty) } else { var.clone() };
            let mut turn = None;
            if let Some(clause) = each {
                let (element, over) = checker.enter(&clause.element, &clause.over)?;
                checker.bind(&format!("{}'", var.name), array.term());
                turn = Some((element, over, checker.filter(clause)?));
            }
            let (row, value) = (checker.row(index, dom)?, checker.value(value)?);
            // The fold then widens the first value, and checks its block again.
            if let Some(wider) = common_type(to.ty(), value.ty).filter(|&ty| ty != to.ty()).and_then(Type::as_entry) {
                return Ok(Term::empty(Type::Map(dom, wider)).at(value.span));
            }
            let next = assigned(&array.term(), row, checker.coerce(value, to.ty())?);
            let Some((element, over, filter)) = turn else { return Ok(next) };
            let next = filter.choose(&next, &array.term());
            Ok(in_turn(element, over, array, var.term(), next))
        })
    }
}

//! Types the binary operators.

use super::checker::Checker;
use crate::diagnostic::{Error, Result};
use crate::syntax::ast::Operator;
use crate::term::{Dom, Member, Op, Term, Type};

fn apply(op: Op, (a, b): (Term, Term)) -> Term {
    Term::raw(op, a.ty, vec![a, b])
}

fn test(op: Op, (a, b): (Term, Term)) -> Term {
    Term::raw(op, Type::Bool, vec![a, b])
}

fn not(condition: Term) -> Term {
    Term::raw(Op::Not, Type::Bool, vec![condition])
}

fn is_collection(term: &Term) -> bool {
    matches!(term.ty, Type::Set(_) | Type::Seq(_))
}

impl Checker<'_> {
    fn numbers(&self, a: Term, b: Term) -> Result<(Term, Term)> {
        self.unify(self.as_number(a)?, self.as_number(b)?)
    }

    fn sets(&self, a: Term, b: Term) -> Result<(Term, Term)> {
        if a.ty == Type::Bool {
            return Err(self.mismatch(&a, "a set").hint("join conditions with `and` and `or`"));
        }
        self.unify(self.as_set(a)?, self.as_set(b)?)
    }

    fn both(&self, ty: Type, a: Term, b: Term) -> Result<(Term, Term)> {
        Ok((self.coerce(a, ty)?, self.coerce(b, ty)?))
    }

    pub fn binary(&self, operator: Operator, a: Term, b: Term) -> Result<Term> {
        Ok(match operator {
            Operator::Implies => {
                let (a, b) = self.both(Type::Bool, a, b)?;
                test(Op::Or, (not(a), b))
            }
            Operator::Or => test(Op::Or, self.both(Type::Bool, a, b)?),
            Operator::And => test(Op::And, self.both(Type::Bool, a, b)?),
            Operator::Le => self.order(false, a, b)?,
            Operator::Lt => self.order(true, a, b)?,
            Operator::Ge => self.order(false, b, a)?,
            Operator::Gt => self.order(true, b, a)?,
            Operator::Ne => not(self.binary(Operator::Eq, a, b)?),
            Operator::NotIn => not(self.binary(Operator::In, a, b)?),
            Operator::Eq if matches!((a.ty, b.ty), (Type::Seq(_), Type::Seq(_))) => test(Op::Eq, self.unify(a, b)?),
            Operator::Eq if is_collection(&a) => test(Op::Eq, self.sets(a, b)?),
            Operator::Eq => test(Op::Eq, self.unify(a, b)?),
            Operator::In if a.ty == Type::Int && is_collection(&b) && self.is_numbered(b.ty) => {
                self.holds_number(&self.as_set(b)?, &a)
            }
            Operator::In => {
                let set = self.as_set(b)?;
                let (single, set) = self.unify(self.singleton(a.clone())?, set).map_err(|error| {
                    error.hint(format!("what is sought in it has type {}", self.signature.type_name(a.ty)))
                })?;
                test(Op::In, (single.args[0].clone(), set))
            }
            Operator::Through | Operator::Until => {
                let (first, mut last) = self.both(Type::Int, a, b)?;
                if operator == Operator::Until {
                    last = apply(Op::Sub, (last, Term::int(1)));
                }
                Term::raw(Op::Range, Type::Set(Member::Int), vec![first, last])
            }
            Operator::Union => apply(Op::Union, self.sets(a, b)?),
            Operator::Inter => apply(Op::Inter, self.sets(a, b)?),
            Operator::Sub if is_collection(&a) => apply(Op::Diff, self.sets(a, b)?),
            Operator::Add if is_collection(&a) => {
                return Err(self.mismatch(&a, "a number").hint("the union of two sets is `a | b`"));
            }
            Operator::Add => apply(Op::Add, self.numbers(a, b)?),
            Operator::Sub => apply(Op::Sub, self.numbers(a, b)?),
            Operator::Mul => apply(Op::Mul, self.numbers(a, b)?),
            Operator::FloorDiv => apply(Op::FloorDiv, self.numbers(a, b)?),
            Operator::Mod => apply(Op::Mod, self.numbers(a, b)?),
            Operator::Div => {
                let (a, b) = self.numbers(a, b)?;
                apply(Op::Div, self.both(Type::Real, a, b)?)
            }
            Operator::Pow => match b.op {
                // Written out, small powers obey the laws of products.
                Op::Int(power @ 1..=4) => {
                    let base = self.as_number(a)?;
                    (1..power).fold(base.clone(), |product, _| apply(Op::Mul, (product, base.clone())))
                }
                Op::Neg if b.args[0].literal().is_some() => apply(Op::Pow, self.both(Type::Real, a, b)?),
                _ => apply(Op::Pow, self.numbers(a, b)?),
            },
        })
    }

    fn order(&self, strict: bool, a: Term, b: Term) -> Result<Term> {
        if is_collection(&a) && is_collection(&b) {
            let (a, b) = self.sets(a, b)?;
            let within = test(Op::Subset, (a.clone(), b.clone()));
            return Ok(if strict { test(Op::And, (within, not(test(Op::Subset, (b, a))))) } else { within });
        }
        let position = |row| Term::raw(Op::Position, Type::Int, vec![row]);
        let pair = match a.ty {
            Type::Row(Dom::TEXT) => {
                return Err(Error::at(a.span, "texts have no order").hint("compare them with `==` or `!=`"));
            }
            Type::Row(_) if a.ty == b.ty => (position(a), position(b)),
            _ => self.numbers(a, b)?,
        };
        Ok(test(if strict { Op::Lt } else { Op::Le }, pair))
    }
}

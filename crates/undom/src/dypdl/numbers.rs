//! Arithmetic. DyPDL rounds towards zero where our terms round down, so such an operator is
//! written as the difference of its positive and its negative part, which keeps it monotone.

use super::scope::{Call, Scope};
use super::sorts::Sort;
use crate::diagnostic::Result;
use crate::term::{Op, Term, Type};

/// Adding this and rounding down rounds to the nearest. A half itself would carry the number just below it.
const ALMOST_HALF: f64 = 0.5f64.next_down();

/// A bound in which no rounding error can cost a whole unit, as it does when 23 * (13 / 23) is
/// rounded down. It is never tighter than the bound as written. `higher` says which way is looser.
pub(super) fn forgiving(bound: &Term, higher: bool) -> Term {
    let part = |(i, arg): (usize, &Term)| match (&bound.op, i) {
        (Op::Add | Op::Min | Op::Max | Op::ToReal, _) | (Op::Sub, 0) | (Op::If, 1..) => forgiving(arg, higher),
        (Op::Neg | Op::Sub, _) => forgiving(arg, !higher),
        (Op::Floor, _) if higher => crate::rounding::with_leeway(arg),
        _ => arg.clone(),
    };
    bound.rebuild(bound.args.iter().enumerate().map(part).collect()).at(bound.span)
}

impl Scope {
    pub fn arithmetic(&mut self, call: Call) -> Result<Option<Term>> {
        let (op, sort) = match call.name {
            "+" => (Op::Add, call.numeric()?),
            "-" => (Op::Sub, call.numeric()?),
            "*" => (Op::Mul, call.numeric()?),
            "/" => (Op::Div, call.numeric()?),
            "%" => (Op::Mod, call.numeric()?),
            "min" => (Op::Min, call.numeric()?),
            "max" => (Op::Max, call.numeric()?),
            "pow" => (Op::Pow, Sort::Continuous),
            "log" => (Op::Log, Sort::Continuous),
            _ => return self.of_one_number(call),
        };
        let [a, b] = call.arguments()?;
        let (a, b) = self.pair(a, b, sort)?;
        let apply = |op: Op, a: &Term, b: &Term| a.with(op, b).at(call.span);
        let size = || if self.range(&b).least() >= 0.0 { b.clone() } else { b.unary(Op::Abs, b.ty) };
        Ok(Some(match op {
            Op::Div | Op::Mod if sort == Sort::Element => apply(if op == Op::Div { Op::FloorDiv } else { op }, &a, &b),
            Op::Div if sort == Sort::Integer => {
                let quotient = |a: &Term| self.odd(a, |part| apply(Op::FloorDiv, part, &size()));
                if size() == b { quotient(&a) } else { quotient(&b.lt(&Term::int(0)).choose(&-&a, &a)) }
            }
            Op::Mod => self.odd(&a, |part| apply(Op::Mod, part, &size())),
            Op::Log => {
                let log = |number: &Term| number.unary(Op::Log, Type::Real);
                apply(Op::Div, &log(&a), &log(&b))
            }
            _ => a.with(op, &b),
        }))
    }

    fn of_one_number(&mut self, call: Call) -> Result<Option<Term>> {
        let sort = match call.name {
            "abs" | "neg" => call.numeric()?,
            "continuous" => Sort::Integer,
            "sqrt" | "floor" | "ceil" | "round" | "trunc" => Sort::Continuous,
            _ => return Ok(None),
        };
        let a = self.term(&call.arguments::<1>()?[0], sort)?;
        let floor = |real: &Term| real.unary(Op::Floor, Type::Int).at(call.span);
        Ok(Some(match call.name {
            "abs" => a.unary(Op::Abs, a.ty),
            "neg" => -&a,
            "continuous" => a.widen(Type::Real),
            "sqrt" => a.unary(Op::Sqrt, a.ty),
            "floor" => floor(&a),
            "ceil" => -&floor(&-&a),
            "round" => self.odd(&a, |part| floor(&(part + &Term::real(ALMOST_HALF)))),
            _ => self.odd(&a, floor),
        }))
    }

    /// The odd function that agrees with `f` on numbers that are not negative.
    fn odd(&self, a: &Term, f: impl Fn(&Term) -> Term) -> Term {
        let zero = Term::number(0, a.ty);
        if self.range(a).least() >= 0.0 { f(a) } else { &f(&a.max(&zero)) - &f(&(-a).max(&zero)) }
    }
}

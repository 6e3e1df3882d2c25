//! The types that each operator takes and gives. The spec's checker builds only such terms; this holds
//! the derivations and refinements to the same.

use super::{Member, Op, Reduce, Signature, Term, Type};

impl Signature {
    /// A part of a term whose operator does not fit its type or those of its arguments.
    pub fn ill_typed<'a>(&self, term: &'a Term) -> Option<&'a Term> {
        term.find(&|part| !self.is_well_typed(part))
    }

    fn is_well_typed(&self, term: &Term) -> bool {
        use Type::{Bool, Int, Map, Real, Row, Seq, Set};
        let args: Vec<_> = term.args.iter().map(|arg| arg.ty).collect();
        match (&term.op, args.as_slice(), term.ty) {
            (Op::Bool(_), [], Bool) | (Op::Int(_), [], Int | Row(_)) | (Op::Real(_), [], Real) => true,
            (Op::Infinity(_), [], Int) | (Op::Everything, [], Set(Member::Row(_))) => true,
            (Op::Empty, [], Set(_) | Seq(_) | Map(..)) => true,
            (Op::Var(var), [], ty) => var.ty == ty,
            (Op::Lookup(table), indices, ty) => {
                let table = self.table(*table);
                table.ty == ty && indices.iter().copied().eq(table.dims.iter().map(|&dom| Row(dom)))
            }

            (Op::Add | Op::Sub | Op::Mul | Op::FloorDiv | Op::Mod | Op::Pow, &[a, b], ty @ (Int | Real))
            | (Op::Min | Op::Max, &[a, b], ty @ (Int | Real | Row(_)))
            | (Op::Div, &[a, b], ty @ Real)
            | (Op::And | Op::Or, &[a, b], ty @ Bool)
            | (Op::Union | Op::Inter | Op::Diff, &[a, b], ty @ Set(_))
            | (Op::If, &[Bool, a, b], ty) => agree(a, ty) && agree(b, ty),
            (Op::Neg | Op::Abs, &[a], ty @ (Int | Real)) | (Op::Checked | Op::Extended | Op::Plain, &[a], ty) => {
                a == ty
            }
            (Op::Sqrt | Op::Log | Op::Exp, [Real], Real) | (Op::Floor, [Real], Int) | (Op::ToReal, [Int], Real) => true,
            (Op::Row, [Int], Row(_)) | (Op::Position, [Row(_)], Int) | (Op::NotExtreme, [Int], Int) => true,
            (Op::Not, [Bool], Bool) => true,
            (Op::Le | Op::Lt, &[a @ (Int | Real | Row(_)), b], Bool)
            | (Op::Eq, &[a, b], Bool)
            | (Op::Subset, &[a @ Set(_), b], Bool) => agree(a, b),

            (Op::Single, &[member], Set(of)) | (Op::In, &[member, Set(of)], Bool) => {
                of == Member::Unknown || of.ty() == member
            }
            // A range of rows is that of their positions.
            (Op::Range, [Int, Int], Set(_)) | (Op::Size, [Set(_) | Seq(_)], Int) => true,
            (Op::Members, &[Seq(a)], Set(Member::Row(b))) | (Op::Nth, &[Seq(a), Int], Row(b)) => a == b,
            (Op::Before | Op::After, &[Seq(a), Row(b)], Set(Member::Row(c)))
            | (Op::Append, &[Seq(a), Row(b)], Seq(c)) => a == b && a == c,
            (Op::Apply, &[Map(a, to), Row(b)], ty) => a == b && to.ty() == ty,
            (Op::Assign, &[map @ Map(a, to), Row(b), value], ty) => a == b && to.ty() == value && map == ty,

            (Op::Part, &[Map(a, Member::Int), Int], Seq(b) | Set(Member::Row(b)))
            | (Op::PartOf, &[Map(a, Member::Int), Row(b)], Int) => a == b,
            (Op::Parts, [Map(_, Member::Int)], Int) => true,

            (Op::Acyclic | Op::Connected | Op::Spanning, [Set(_)], Bool) => true,
            (Op::Rooted, [Set(_), Row(_) | Set(_)], Bool) | (Op::Joins, [Set(_), Set(_)], Bool) => true,
            (Op::Nodes, [Set(_)], Set(_)) | (Op::Path, [Set(_), Row(_) | Set(_), Row(_)], Seq(_)) => true,
            (Op::Fill, [Set(_), ..], Real) | (Op::Forest, [Set(_), ..], Int | Real) => true,

            (Op::Reduce(how, var), &[over, Bool, body], ty) => {
                let is_element = over == Set(Member::Unknown) || over.element() == Some(var.ty);
                is_element && agree(body, ty) && gives(*how, ty)
            }
            (Op::Fold(fold, pick), [over, Bool, values @ ..], ty) => {
                let vars = fold.vars.iter().chain(&fold.vars);
                (*over == Set(Member::Unknown) || over.element() == Some(fold.element.ty))
                    && values.len() == 2 * fold.vars.len()
                    && vars.zip(values).all(|(var, &value)| agree(var.ty, value))
                    && ty == pick.map_or(Bool, |i| fold.vars[i].ty)
            }
            (Op::ByBytes(how, table), [Set(_), ..], ty) => self.table(*table).ty == ty && gives(*how, ty),
            (Op::Call(_, table), [Int | Set(_), Real], Real) => self.table(*table).ty == Real,
            _ => false,
        }
    }
}

/// Whether two types are the same, given that `{}` is a set of anything.
pub(crate) fn agree(a: Type, b: Type) -> bool {
    a == b || matches!((a, b), (Type::Set(Member::Unknown), Type::Set(_)) | (Type::Set(_), Type::Set(Member::Unknown)))
}

fn gives(how: Reduce, ty: Type) -> bool {
    match how {
        Reduce::Sum | Reduce::Product | Reduce::Min | Reduce::Max => ty.is_number(),
        Reduce::All | Reduce::Any => ty == Type::Bool,
        Reduce::Union => ty.is_set(),
    }
}

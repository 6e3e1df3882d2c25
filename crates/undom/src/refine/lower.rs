//! Marks what a back end must check, and what it leaves to the plain evaluator.
//!
//! In a kernel the integer infinities are the extreme integers. Comparing them needs no care, and
//! where they may be added is marked here.

use super::Refiner;
use crate::data::Cells;
use crate::rules::Rule;
use crate::term::{Member, Op, Reduce, Term, Type, Var};

/// A table of sets that would take more words than this as bits stays as it is.
const MOST_WORDS: usize = 1 << 25;

/// Whether a kernel can hold a value of this type.
pub(crate) fn is_packed(ty: Type) -> bool {
    !matches!(ty, Type::Set(Member::Int | Member::Unknown))
}

/// Whether a term's own operator is beyond a back end.
pub(super) fn is_plain(refiner: &Refiner, term: &Term) -> bool {
    let ranges = &refiner.ranges;
    let infinite = || term.args.iter().any(|arg| arg.ty.is_number() && !ranges.of(arg).is_finite());
    let extreme = || term.args.iter().any(|arg| arg.ty == Type::Int && !ranges.of(arg).fits(Type::Int));
    match &term.op {
        Op::Reduce(how, _) => {
            let (over, body) = (&term.args[0], &term.args[2]);
            let countable =
                (over.op == Op::Range && !is_plain(refiner, over)) || matches!(over.ty, Type::Set(Member::Row(_)));
            let exact = match how {
                Reduce::Sum | Reduce::Product => ranges.of(body).is_finite(),
                Reduce::Min | Reduce::Max => body.ty == Type::Real || ranges.of(body).fits(Type::Int),
                _ => is_packed(body.ty),
            };
            !countable || !exact
        }
        _ if !term.args.iter().all(|arg| is_packed(arg.ty)) => true,
        Op::Pow | Op::Fold(..) | Op::Members | Op::Before | Op::After | Op::Nth => true,
        Op::Acyclic | Op::Connected | Op::Spanning | Op::Rooted | Op::Nodes | Op::Path => true,
        Op::Log | Op::Exp | Op::Fill | Op::Forest | Op::Joins | Op::Part | Op::Parts | Op::PartOf => true,
        Op::Apply | Op::Assign if matches!(term.args[0].ty, Type::Map(_, Member::Real | Member::Bool)) => true,
        Op::Mod | Op::FloorDiv => term.ty == Type::Real || infinite(),
        Op::Eq if matches!(term.args[0].ty, Type::Seq(_) | Type::Map(..)) => true,
        Op::Min | Op::Max | Op::Le | Op::Lt | Op::Eq | Op::If => infinite() && extreme(),
        Op::Add | Op::Sub | Op::Neg | Op::ToReal => infinite() && (extreme() || ranges.may_fail(term)),
        Op::Mul | Op::Div | Op::Abs | Op::Sqrt => infinite() && (term.ty == Type::Int || ranges.may_fail(term)),
        Op::Floor | Op::Row => infinite(),
        Op::Assign => ranges.may_fail(term),
        Op::Lookup(table) if term.ty.is_set() && !ranges.is_open() => {
            let cells = refiner.data.cell_count(&refiner.data.signature.table(*table).dims);
            cells.saturating_mul(refiner.data.size(term.ty.dom().unwrap_or(crate::term::Dom::TEXT))) / 64 > MOST_WORDS
        }
        _ => false,
    }
}

fn marked(op: Op, term: &Term) -> Term {
    Term::spanned(op, term.ty, vec![term.clone()], term.span)
}

pub(super) fn lower(refiner: &mut Refiner, term: &Term) -> Term {
    if let Some(known) = refiner.lowered.get(term, ()) {
        return known;
    }
    let lowered = lower_afresh(refiner, term);
    refiner.lowered.keep(term, (), lowered)
}

fn lower_afresh(refiner: &mut Refiner, term: &Term) -> Term {
    refiner.ranges.open(term);
    if is_plain(refiner, term) {
        return marked(Op::Plain, term);
    }
    let may_fail = refiner.ranges.may_fail(term);
    let infinite = |term: &Term| term.ty == Type::Int && !refiner.ranges.of(term).is_finite();
    let adds = matches!(term.op, Op::Add | Op::Sub | Op::Neg | Op::ToReal);
    let meets_infinity = adds && term.args.iter().any(infinite) && !refiner.ranges.is_open();
    let args: Vec<_> = term.args.iter().map(|arg| lower(refiner, arg)).collect();
    let op = match term.op {
        Op::Lookup(table) if is_packed(term.ty) && matches!(refiner.data.cells(table), Cells::Sets(_)) => {
            Op::Lookup(refiner.as_bits(table))
        }
        _ => term.op.clone(),
    };
    let lowered = Term::spanned(op, term.ty, args, term.span);
    match term.op {
        _ if meets_infinity => marked(Op::Extended, &lowered),
        Op::Range => lowered,
        _ if may_fail => marked(Op::Checked, &lowered),
        Op::Add | Op::Sub | Op::Mul if term.ty == Type::Int && !refiner.rules.has(Rule::Narrowing) => {
            marked(Op::Checked, &lowered)
        }
        _ => lowered,
    }
}

impl Refiner<'_> {
    /// A table of sets with its sets as bits.
    fn as_bits(&mut self, table: crate::term::TableId) -> crate::term::TableId {
        let like = self.data.signature.table(table).clone();
        let vars: Vec<_> = like.dims.iter().map(|&dom| Var::new("k", Type::Row(dom))).collect();
        let term = self.data.lookup(table, &vars.iter().map(Var::term).collect::<Vec<_>>());
        // Only an interrupt can fail a lookup, and then the kernel is never compiled.
        self.table_of(&format!("{}_bits", like.name), &term, &vars).unwrap_or(table)
    }
}

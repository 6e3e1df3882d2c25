//! Aggregates over a set without a loop: as operations on masks, or one lookup for each byte.

use super::Refiner;
use super::lower::is_packed;
use super::tabulation::work;
use crate::bits;
use crate::numeric::sums::suits_bytes;
use crate::prover::can_fail;
use crate::rounding::is_smooth_in;
use crate::tables::ByteTable;
use crate::term::{Memo, Op, Reduce, TableId, Term, Type, Var};

/// Rewrites tests and counts over a set as tests and counts of sets, whose fixed parts are then
/// tabulated.
pub(crate) fn to_sets(term: &Term) -> Term {
    to_sets_with(term, &mut Memo::default())
}

fn to_sets_with(term: &Term, memo: &mut Memo<Term>) -> Term {
    if let Some(known) = memo.get(term, ()) {
        return known;
    }
    let whole = term.rewrite(&mut |term| {
        let (Op::Reduce(how, var), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let [over, filter, body] = [over, filter, body].map(|part| to_sets_with(part, memo));
        let fixed = |term: &Term| term.free.iter().all(|var| matches!(var.ty, Type::Row(_))) && !can_fail(term);
        let Type::Row(dom) = var.ty else { return None };
        let image = |member: &Term, filter: &Term| match member.is_var(var) && filter.is_true() {
            true => over.clone(),
            false => Term::reduce(Reduce::Union, var, &over, filter, &member.single()),
        };
        let passing =
            |test: &Term| Term::reduce(Reduce::Union, var, &Term::everything(dom), test, &var.term().single());
        let (negated, test) = body.args_of(Op::Not).map_or((false, &body), |[test]| (true, test));
        let rewritten = match (how, test.args_of(Op::In)) {
            _ if !over.ty.is_set() || !fixed(&filter) => None,
            (Reduce::All | Reduce::Any, Some([member, set]))
                if !set.mentions(var) && fixed(member) && member.ty != Type::Int && !can_fail(set) =>
            {
                let members = image(member, &filter);
                let all =
                    if negated == (*how == Reduce::All) { members.inter(set).is_empty() } else { members.within(set) };
                Some(if *how == Reduce::All { all } else { !&all })
            }
            _ if fixed(&over) || !fixed(&body) || term.free.len() > over.free.len() + 1 => None,
            (Reduce::All, _) => Some(over.inter(&passing(&filter.and(&!&body))).is_empty()),
            (Reduce::Any, _) => Some(!&over.inter(&passing(&filter.and(&body))).is_empty()),
            (Reduce::Sum, _) if body.op == Op::Int(1) && filter.is_true() => Some(over.count()),
            _ => None,
        };
        Some(rewritten.unwrap_or_else(|| term.rebuild(vec![over.clone(), filter.clone(), body.clone()])))
    });
    memo.keep(term, (), whole)
}

impl Refiner<'_> {
    pub fn by_bytes(&mut self, term: &Term, roughly: bool) -> Term {
        if term.args.is_empty() || super::lower::is_plain(self, term) {
            return term.clone();
        }
        if let Some(known) = self.by_bytes.get(term, roughly) {
            return known;
        }
        let part = |(i, arg): (usize, &Term)| self.by_bytes(arg, roughly && is_smooth_in(term, i));
        let args: Vec<_> = term.args.iter().enumerate().map(part).collect();
        let refined = match self.byte_table(term, roughly) {
            Some((how, table, outer)) => {
                let args = std::iter::once(args[0].clone()).chain(outer.iter().map(Var::term)).collect();
                Term::spanned(Op::ByBytes(how, table), term.ty, args, term.span)
            }
            None => term.with_args(args),
        };
        self.by_bytes.keep(term, roughly, refined)
    }

    /// The aggregate of each of the 256 subsets of each eight rows, for each value of the one other
    /// row that its terms may depend on.
    fn byte_table(&mut self, term: &Term, roughly: bool) -> Option<(Reduce, TableId, Vec<Var>)> {
        let (Op::Reduce(how, var), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let each = filter.choose(body, &how.unit(term.ty));
        let outer: Vec<_> = each.free.iter().filter(|free| *free != var).cloned().collect();
        let size = self.data.size(over.ty.dom().filter(|_| over.op != Op::Range)?);
        let dims: Vec<_> =
            outer.iter().map(|var| var.ty.dom().filter(|_| var.ty.as_member().is_some())).collect::<Option<_>>()?;
        let words = if term.ty.is_set() { bits::words(self.data.size(term.ty.dom()?)) } else { 1 };
        let rows = self.data.cell_count(&dims);
        let adds = *how == Reduce::Sum && (term.ty == Type::Int || roughly) && self.ranges.of(term).is_modest();
        let is_small = suits_bytes(size, rows, words)
            && words <= super::packing::FEW_WORDS
            && size >= 3
            && rows as f64 * size as f64 * work(&self.ranges, &each) <= 4e5;
        let is_general = over.ty.is_set() && outer.len() <= 1 && self.ranges.is_total(&each);
        if !(adds || *how == Reduce::Union) || !is_packed(term.ty) {
            return None;
        }
        let vars: Vec<_> = outer.iter().chain([var]).cloned().collect();
        let key = Term::raw(Op::ByBytes(*how, TableId(0)), term.ty, vec![each.clone()]);
        let read = each.find(&|part| matches!(part.op, Op::Lookup(_))).map(|part| &part.op);
        let name = if let Some(&Op::Lookup(read)) = read { &self.data.signature.table(read).name } else { "terms" };
        let name = format!("{name}_{}s", how.name());
        let wanted = ByteTable { each: &each, vars: &vars, range: self.ranges.of(term), is_small, is_general };
        let table = self.remembered(&key, &vars, |refiner| refiner.data.byte_table(&name, &wanted))?;
        Some((*how, table, outer))
    }
}

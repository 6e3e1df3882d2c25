//! Aggregates over a set without a loop: by one lookup for each byte.

use super::Refiner;
use super::lower::is_packed;
use super::tabulation::work;
use crate::bits;
use crate::numeric::sums::suits_bytes;
use crate::rounding::is_smooth_in;
use crate::tables::ByteTable;
use crate::term::{Op, Reduce, TableId, Term, Type, Var};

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

//! An undirected edge that a loop takes from a route has its ends in the direction of travel. Taken in any
//! other way, it has them as the data does. Those ends get columns of their own here, ahead of all
//! rewriting, so that to put one kind of variable in place of the other changes nothing.

use crate::data::Data;
use crate::spec::Specification;
use crate::term::{Memo, Op, TableId, Term, Type, Var};

struct Ends<'a> {
    data: &'a mut Data,
    /// The variables that go along a route.
    travelling: Vec<Var>,
    /// Each column of ends that has been copied, and its copy.
    copies: Vec<(TableId, TableId)>,
    memo: Memo<Term>,
}

pub(super) fn fix_stored_ends(spec: &mut Specification, data: &mut Data) {
    let mut travelling = Vec::new();
    for line in spec.requires.iter().chain([&spec.cost]) {
        line.visit(&mut |term| travelling.extend(traveller(term, data).cloned()));
    }
    if travelling.is_empty() {
        return;
    }
    let mut ends = Ends { data, travelling, copies: Vec::new(), memo: Memo::default() };
    spec.requires.iter_mut().chain([&mut spec.cost]).for_each(|line| *line = ends.fixed(line));
}

/// The variable of a loop over a sequence of undirected edges.
fn traveller<'t>(term: &'t Term, data: &Data) -> Option<&'t Var> {
    let Type::Seq(dom) = term.args.first()?.ty else { return None };
    data.signature.graph(dom).filter(|graph| !graph.directed)?;
    term.op.binds(1).next()
}

impl Ends<'_> {
    /// Nothing is simplified on the way, since that could substitute.
    fn fixed(&mut self, term: &Term) -> Term {
        if term.is_closed() || term.args.is_empty() {
            return term.clone();
        }
        if let Some(known) = self.memo.get(term, ()) {
            return known;
        }
        let args = term.args.iter().map(|arg| self.fixed(arg)).collect();
        let op = self.stored(term).map_or(term.op.clone(), Op::Lookup);
        self.memo.keep(term, (), Term::spanned(op, term.ty, args, term.span))
    }

    /// The copy to read, if a term is an end of an edge that is not being travelled.
    fn stored(&mut self, term: &Term) -> Option<TableId> {
        let (&Op::Lookup(column), [edge]) = (&term.op, term.args.as_slice()) else { return None };
        let graph = self.data.signature.graph(edge.ty.dom()?).filter(|graph| !graph.directed)?;
        if ![graph.from, graph.to].contains(&column) || edge.var().is_some_and(|var| self.travelling.contains(var)) {
            return None;
        }
        if let Some(&(_, copy)) = self.copies.iter().find(|(of, _)| *of == column) {
            return Some(copy);
        }
        let (row, name) = (Var::new("e", edge.ty), format!("stored_{}", self.data.signature.table(column).name));
        let copy = self.data.tabulate(&name, &self.data.lookup(column, &[row.term()]), &[row])?;
        self.copies.push((column, copy));
        Some(copy)
    }
}

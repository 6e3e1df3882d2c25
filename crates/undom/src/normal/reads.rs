//! Which rows of a subset or a map a term reads.

use crate::term::{Op, Reduce, Term, Type, Var};

/// A larger term is not taken apart.
const MOST_NODES: usize = 512;

/// The row of `row in z` or `z[row]`, if the result has no say in which it is.
pub(crate) fn row_read<'a>(term: &'a Term, z: &Var) -> Option<&'a Term> {
    match (&term.op, term.args.as_slice()) {
        (Op::In, [row, result]) | (Op::Apply, [result, row]) if result.is_var(z) && !row.mentions(z) => Some(row),
        _ => None,
    }
}

/// The same term, with its questions about a subset as a whole put to one row at a time.
pub(crate) fn pointwise(term: &Term, z: &Var) -> Term {
    let Some(dom) = z.ty.dom().filter(|_| z.ty.is_set()) else { return term.clone() };
    let among = |set: &Term| match set.args_of(Op::Inter) {
        Some([own, other] | [other, own]) if own.is_var(z) && !other.mentions(z) => Some(other.clone()),
        _ => set.is_var(z).then(|| Term::everything(dom)),
    };
    term.rewrite(&mut |term| {
        let x = Var::new("x", Type::Row(dom));
        let taken = x.term().is_in(&z.term());
        match (&term.op, term.args.as_slice()) {
            (Op::Size, [set]) => Some(Term::reduce(Reduce::Sum, &x, &among(set)?, &taken, &Term::int(1))),
            (Op::Subset, [part, set]) if set.is_var(z) && !part.mentions(z) => {
                Some(Term::over(Reduce::All, &x, part, &taken))
            }
            (Op::Subset, [part, set]) if set.op == Op::Empty => {
                Some(Term::over(Reduce::All, &x, &among(part)?, &!&taken))
            }
            (Op::Reduce(how, var), [over, filter, body]) => {
                let (over, filter) = (among(over)?, var.term().is_in(&z.term()).and(&pointwise(filter, z)));
                Some(Term::reduce(*how, var, &over, &filter, &pointwise(body, z)))
            }
            _ => None,
        }
    })
}

/// A set that holds each row which a term reads, if it reads the result only row by row.
pub(crate) fn rows_read(term: &Term, z: &Var) -> Option<Term> {
    let none = Term::empty(Type::set_of(z.ty.dom()?));
    if !term.mentions(z) {
        return Some(none);
    }
    if let Some(row) = row_read(term, z) {
        return Some(row.single());
    }
    let of_all =
        |parts: &[Term]| parts.iter().try_fold(none.clone(), |all, part| Some(all.union(&rows_read(part, z)?)));
    match (&term.op, term.args.as_slice()) {
        _ if term.size > MOST_NODES => None,
        (Op::Var(_) | Op::Fold(..), _) => None,
        (Op::Reduce(_, var), [over, filter, _]) if !over.mentions(z) => {
            let early: Vec<_> = filter.conjuncts().into_iter().filter(|test| !test.mentions(z)).collect();
            // A row that the filter reads of the result counts only where the other tests pass.
            Some(Term::reduce(Reduce::Union, var, over, &Term::all(&early), &of_all(&term.args[1..])?))
        }
        (Op::Reduce(..), _) => None,
        (_, args) => of_all(args),
    }
}

/// The most combinations of rows that a premise is checked on.
const MOST_CASES: usize = 1 << 24;

/// That a condition holds whichever rows its variables are, and whichever way an edge is travelled.
pub(crate) fn for_all_rows(data: &crate::data::Data, condition: &Term) -> Option<Term> {
    let mut ends: Vec<(Term, Var)> = Vec::new();
    let either_way = condition.rewrite(&mut |part| {
        let graph = data.signature.graph(part.args.first()?.ty.dom()?).filter(|graph| !graph.directed)?;
        if part.op != Op::Lookup(graph.from) && part.op != Op::Lookup(graph.to) {
            return None;
        }
        if ends.iter().all(|(end, _)| end != part) {
            ends.push((part.clone(), Var::new("v", part.ty)));
        }
        ends.iter().find(|(end, _)| end == part).map(|(_, node)| node.term())
    });
    let is_row = |var: &Var| var.ty.dom().filter(|&dom| var.ty == crate::term::Type::Row(dom));
    let doms: Vec<_> = either_way.free.iter().map(is_row).collect::<Option<_>>()?;
    let all = |body: Term, (var, &dom)| Term::over(crate::term::Reduce::All, var, &Term::everything(dom), &body);
    let is_few = doms.len() <= 1 || data.cell_count(&doms) <= MOST_CASES;
    is_few.then(|| either_way.free.iter().zip(&doms).fold(either_way.clone(), all))
}

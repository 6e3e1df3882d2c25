//! An aggregate over the rows that come ahead of a move's own by some key is a running value, if the rows are
//! decided in the order of that key: the fuel taken on before a station, or all that was made up to a period.

use super::Forgetting;
use super::family::{Family, Kind};
use crate::lift::distribute::Lifter;
use crate::prover::Ranges;
use crate::shapes::Running;
use crate::term::{Op, Term, Type, Var};

impl Lifter<'_> {
    /// The value of such an aggregate at a move, if the term is one.
    pub(in crate::lift) fn over_earlier_rows(&mut self, term: &Term) -> Option<Term> {
        let (Op::Reduce(how, var), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let x = Some(self.builder.element.term()).filter(|x| self.builder.by_rows() && x.ty == var.ty)?;
        let mut tests = filter.conjuncts();
        let (at, key) = (0..tests.len()).find_map(|at| Some((at, key_of(&tests[at], var, &x)?)))?;
        let is_strict = tests.remove(at).op == Op::Lt;
        let whole = Some(term.rebuild(vec![over.clone(), Term::all(&tests), body.clone()]))
            .filter(|whole| whole.only(&[&self.builder.result]))?;
        let ends_tie = match key == var.term().position() && self.builder.order.is_none() {
            true => None,
            false => match self.along_key(&whole, &key, var, is_strict)? {
                Sorted::NotYet => return Some(Var::new("surveyed", term.ty).term()),
                Sorted::Strictly => None,
                Sorted::WithTies(ends_tie) => Some(ends_tie),
            },
        };
        let ahead = self.aggregate(&whole)?;
        self.builder.commutes = false;
        if is_strict && ends_tie.is_none() {
            return Some(ahead);
        }
        let counts = self.passes(over, true)?.and(&self.local(&Term::all(&tests).substitute(var, &x))?);
        let so_far = ahead.with(how.op(), &counts.choose(&self.local(&body.substitute(var, &x))?, &how.unit(term.ty)));
        let Some(ends_tie) = ends_tie else { return Some(so_far) };
        // Rows with the same key do not count for each other.
        let earlier = self.builder.fresh("earlier", term.ty);
        let next = ends_tie.choose(&so_far, &earlier.term()).at(term.span);
        self.running.push(Running { var: earlier.clone(), initial: how.unit(term.ty), next });
        Some(earlier.term())
    }

    /// How the keys go in the order in which rows are decided. A survey asks for their own order, if that differs.
    fn along_key(&mut self, whole: &Term, key: &Term, var: &Var, is_strict: bool) -> Option<Sorted> {
        let (dom, data) = (self.builder.dom, &*self.data);
        let keys = data
            .shows(|| data.numbers(key, &[(var, data.size(dom))]))
            .filter(|_| Ranges::new(data).of(key).is_modest())?;
        let mut order: Vec<_> = (0..keys.len()).map(|level| self.builder.row_at(data, level)).collect();
        let is_sorted = order.is_sorted_by(|&a, &b| keys[a] <= keys[b]);
        order.sort_by(|&a, &b| keys[a].partial_cmp(&keys[b]).expect("a key is a number"));
        let has_ties = order.array_windows().any(|&[a, b]| keys[a] == keys[b]);
        // A later row with the same key would have to be known already.
        if has_ties && !is_strict {
            return None;
        }
        if !is_sorted {
            let may_reorder = !self.order_matters(whole);
            let Forgetting::Survey(families) = &mut self.forgetting else { return None };
            return may_reorder
                .then(|| families.push(Family::asking(whole, Kind::Sorted(order))))
                .map(|()| Sorted::NotYet);
        }
        if !has_ties {
            return Some(Sorted::Strictly);
        }
        let mut ends_tie = vec![1; keys.len()];
        order.array_windows().for_each(|&[a, b]| ends_tie[a] = i64::from(keys[a] != keys[b]));
        let column = self.column("ends_tie", dom, Type::Bool, ends_tie.into_iter());
        Some(Sorted::WithTies(self.data.lookup(column, &[self.builder.element.term()])))
    }
}

enum Sorted {
    NotYet,
    Strictly,
    /// With the test that the move's row is the last of its key.
    WithTies(Term),
}

/// The key by which a test puts `var` ahead of `x`.
fn key_of(test: &Term, var: &Var, x: &Term) -> Option<Term> {
    let [low, high] = test.args_of(Op::Lt).or(test.args_of(Op::Le))?;
    let is_key = |own: &Term, other: &Term| own.mentions(var) && own.only(&[var]) && own.substitute(var, x).same(other);
    if is_key(low, high) { Some(low.clone()) } else { is_key(high, low).then(|| -high) }
}

//! An array in the state gives way to one variable for each entry, so that dominance can order each.

use rustc_hash::FxHashMap;

use crate::data::Data;
use crate::prover::{Fact, laws};
use crate::spec::{Move, StateVar};
use crate::term::{Op, Term, Type, Var};
use crate::theory::Written;

/// A longer array stays whole.
const MOST_ENTRIES: usize = 64;
/// The most terms that one theory's loops are written out as.
const MOST_TURNS: usize = 1 << 14;

struct Spreader<'a> {
    data: &'a Data,
    /// The entries of each array that is a variable.
    arrays: FxHashMap<Var, Vec<Term>>,
    turns: usize,
}

/// Changes a theory, and other terms on its state. All stay as they are unless every use of the arrays can be written out.
pub(super) fn spread(theory: &mut Written, others: &mut [Term], data: &Data, fact: &mut Fact) -> Option<()> {
    let is_short = |ty: Type| matches!(ty, Type::Map(dom, _) if (1..=MOST_ENTRIES).contains(&data.size(dom)));
    let mut spreader = Spreader { data, arrays: FxHashMap::default(), turns: MOST_TURNS };
    let (mut state, mut spread) = (Vec::new(), Vec::new());
    for own @ StateVar { var, initial } in &theory.state {
        let Some(firsts) = is_short(var.ty).then(|| spreader.entries(initial)).flatten() else {
            state.push(own.clone());
            continue;
        };
        let entry = |(at, initial): (usize, Term)| StateVar {
            var: Var::new(&format!("{}_{at}", var.name), initial.ty),
            initial,
        };
        let entries: Vec<_> = firsts.into_iter().enumerate().map(entry).collect();
        spreader.arrays.insert(var.clone(), entries.iter().map(|entry| entry.var.term()).collect());
        state.extend(entries);
        spread.push(own);
    }
    let span = spread.first()?.initial.span;
    let moves = theory.moves.iter().map(|step| spreader.step(step, &theory.state)).collect::<Option<_>>()?;
    let mut all = |terms: &[Term]| terms.iter().map(|term| spreader.term(term)).collect::<Option<Vec<_>>>();
    let (goal, rest, cost) = (all(&theory.goal)?, all(others)?, spreader.term(&theory.cost)?);
    let names: Vec<_> = spread.iter().map(|own| format!("`{}`", own.var.name)).collect();
    fact.step(laws::ENTRIES, span, format!("each entry of {} is a variable", names.join(" and ")), Vec::new());
    others.clone_from_slice(&rest);
    *theory = Written { state, moves, goal, cost, maximize: theory.maximize };
    Some(())
}

impl Spreader<'_> {
    fn reads_arrays(&self, term: &Term) -> bool {
        term.free.iter().any(|var| self.arrays.contains_key(var))
    }

    fn step(&mut self, step: &Move, state: &[StateVar]) -> Option<Move> {
        let mut effects = Vec::new();
        for (own, effect) in state.iter().zip(&step.effects) {
            match self.arrays.contains_key(&own.var) {
                true => effects.extend(self.entries(effect)?),
                false => effects.push(self.term(effect)?),
            }
        }
        let params =
            step.params.iter().map(|(var, over)| Some((var.clone(), self.term(over)?))).collect::<Option<_>>()?;
        let guards = step.guards.iter().map(|guard| self.term(guard)).collect::<Option<_>>()?;
        Some(Move { params, guards, effects, ..step.clone() })
    }

    /// The members of a set of the data, as literals.
    fn members(&mut self, over: &Term) -> Option<Vec<Term>> {
        let (members, ty) =
            (self.data.value(over).ok().filter(|_| self.data.known && over.ty.is_set())?, over.ty.element()?);
        self.turns = self.turns.checked_sub(members.items().len())?;
        Some(members.items().iter().map(|&member| Term::number(member, ty)).collect())
    }

    /// A row, as a literal where the data settles it.
    fn row(&mut self, row: &Term) -> Option<Term> {
        let row = self.term(row)?;
        Some(
            self.data
                .value(&row)
                .ok()
                .filter(|_| self.data.known)
                .map_or(row.clone(), |at| Term::number(at.word(), row.ty)),
        )
    }

    /// Each entry of an array that has them all.
    fn entries(&mut self, array: &Term) -> Option<Vec<Term>> {
        let dom = array.ty.dom()?;
        match (&array.op, array.args.as_slice()) {
            (Op::Var(var), _) => self.arrays.get(var).cloned(),
            (Op::If, [test, yes, no]) => {
                let (test, yes, no) = (self.term(test)?, self.entries(yes)?, self.entries(no)?);
                Some(yes.iter().zip(&no).map(|(yes, no)| test.choose(yes, no)).collect())
            }
            (Op::Assign, [old, row, value]) => {
                let (old, row, value) = (self.entries(old)?, self.row(row)?, self.term(value)?);
                let entry = |(at, old): (i64, &Term)| row.equals(&Term::number(at, row.ty)).choose(&value, old);
                Some((0..).zip(&old).map(entry).collect())
            }
            (Op::Fold(fold, Some(0)), [over, _, first, next]) if first.op == Op::Empty => {
                let [_, row, entry] = next.args_of(Op::Assign).filter(|[own, _, _]| own.is_var(&fold.vars[0]))?;
                let is_literal =
                    *over == Term::everything(dom) && row.is_var(&fold.element) && !entry.mentions(&fold.vars[0]);
                let rows = self.members(over).filter(|_| is_literal)?;
                rows.iter().map(|row| self.term(&entry.substitute(&fold.element, row))).collect()
            }
            (Op::Fold(fold, Some(0)), [over, _, first, next]) => {
                let mut entries = self.entries(first)?;
                for member in self.members(over)? {
                    self.arrays.insert(fold.vars[0].clone(), entries);
                    entries = self.entries(&next.substitute(&fold.element, &member))?;
                }
                self.arrays.remove(&fold.vars[0]);
                Some(entries)
            }
            _ => None,
        }
    }

    /// The same term, in the entries.
    fn term(&mut self, term: &Term) -> Option<Term> {
        let spread = term.rewrite(&mut |term| match (&term.op, term.args.as_slice()) {
            _ if !self.reads_arrays(term) => Some(term.clone()),
            (Op::Apply, [array, row]) if self.reads_arrays(array) => {
                let (entries, row) = (self.entries(array)?, self.row(row)?);
                let pick = |rest: Term, (at, entry): (usize, &Term)| {
                    row.equals(&Term::number(at as i64, row.ty)).choose(entry, &rest)
                };
                let (last, others) = entries.split_last()?;
                Some(others.iter().enumerate().rev().fold(last.clone(), pick))
            }
            (Op::Reduce(how, var), [over, filter, body]) if over.is_closed() => {
                let (each, unit) = (filter.choose(body, &how.unit(term.ty)), how.unit(term.ty));
                let members = self.members(over).filter(|members| members.len() <= MOST_ENTRIES)?;
                members
                    .iter()
                    .try_fold(unit, |all, member| Some(all.with(how.op(), &self.term(&each.substitute(var, member))?)))
            }
            _ => None,
        });
        (!self.reads_arrays(&spread)).then(|| spread.at(term.span))
    }
}

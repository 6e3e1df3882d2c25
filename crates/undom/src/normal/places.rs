//! Elements that a sequence is asked for by their place: `z[i]` beside `z[i + 1]`, `z[0]` and `z[-1]`.
//!
//! An aggregate over the places is a fold over the elements, which carries the one before along. So a
//! tour that is written with indices gets the state of one that is written with a fold.

use std::sync::Arc;

use super::Rewriter;
use crate::prover::Premise;
use crate::prover::laws::{self, Law};
use crate::spec::Shape;
use crate::term::{Fold, Linear, Op, Reduce, Term, Type, Var};

/// An aggregate over places, as one over elements.
struct Steps {
    how: Reduce,
    /// The element at a place, the one before it, and the term that reads them.
    element: Var,
    previous: Var,
    each: Term,
    /// How many elements have no term: at the front, and at the back.
    skipped: [i64; 2],
    /// The terms that go round from one end to the other.
    wrapped: Vec<Term>,
    premises: Vec<Premise>,
}

/// The row that a requirement puts at one end of a sequence: at index 0, or at -1.
pub(crate) fn pinned_end(condition: &Term, z: &Var, index: i64) -> Option<Term> {
    match condition.args_of(Op::Eq)? {
        [end, row] | [row, end] if end.args_of(Op::Nth) == Some(&[z.term(), Term::int(index)]) && row.is_closed() => {
            Some(row.clone())
        }
        _ => None,
    }
}

/// The last value of the last of these variables, or with none, whether every step was allowed.
fn fold(element: &Var, over: Term, guard: Term, vars: &[(&Var, Term, Term)], pick: Option<usize>) -> Term {
    let fold = Arc::new(Fold { element: element.clone(), vars: vars.iter().map(|(var, ..)| (*var).clone()).collect() });
    let (firsts, nexts) = (vars.iter().map(|(_, first, _)| first.clone()), vars.iter().map(|(.., next)| next.clone()));
    let args = [over, guard].into_iter().chain(firsts).chain(nexts).collect();
    Term::raw(Op::Fold(fold, pick), pick.map_or(Type::Bool, |pick| vars[pick].0.ty), args)
}

impl Rewriter<'_> {
    pub(super) fn places(&mut self, lines: &mut [Term]) {
        if !matches!(self.shape, Shape::Permutation(_) | Shape::Sequence(_)) {
            return;
        }
        self.each(lines, |rewriter, line| line.rewrite(&mut |term| rewriter.by_elements(term)));
        self.each(lines, Rewriter::by_laws);
        [0, -1].into_iter().for_each(|index| self.pin(lines, index));
        let start = lines.iter().find_map(|line| self.start_of_last(line));
        self.each(lines, |rewriter, line| line.rewrite(&mut |term| rewriter.last_element(term, start.as_ref())));
        for line in &mut lines[..self.cost] {
            let parts: Vec<_> =
                line.conjuncts().into_iter().map(|part| self.precedence(&part).unwrap_or(part)).collect();
            *line = Term::all(&parts).at(line.span);
        }
    }

    fn length(&self) -> Term {
        let x = Var::new("x", self.result.ty.element().expect("a sequence"));
        self.permuted().map_or_else(|| Term::over(Reduce::Sum, &x, &self.z(), &Term::int(1)), |of| of.count())
    }

    fn nth(&self, index: i64) -> Term {
        Term::raw(Op::Nth, self.result.ty.element().expect("a sequence"), vec![self.z(), Term::int(index)])
    }

    fn side(&self, op: Op, element: &Term) -> Term {
        Term::raw(op, Type::set_of(self.result.ty.dom().expect("a sequence")), vec![self.z(), element.clone()])
    }

    /// The value of a linear form that has none but the data's parts.
    fn constant(&self, form: &Linear, premises: &mut Vec<Premise>) -> Option<i64> {
        form.literal().or_else(|| {
            let term = form.term().filter(Term::is_closed)?;
            let value = self.data.shows(|| self.data.value(&term).ok())?.word();
            premises.push(Premise::Holds(term.equals(&Term::int(value))));
            Some(value)
        })
    }

    /// An index without its `% size(z)`.
    fn unwrapped<'t>(&self, index: &'t Term, premises: &mut Vec<Premise>) -> &'t Term {
        match index.args_of(Op::Mod) {
            Some([index, by]) if self.constant(&Linear::difference(by, &self.length()), premises) == Some(0) => index,
            _ => index,
        }
    }

    /// `z[size(z) - 1]` is `z[-1]`, and `z[size(z) % size(z)]` is `z[0]`.
    pub(super) fn end_of_sequence(&self, term: &Term) -> Option<(Law, Term)> {
        let [z, index] = term.args_of(Op::Nth).filter(|[z, index]| *z == self.z() && index.literal().is_none())?;
        // What the data shows here would have to be recorded, so only the form counts.
        let mut premises = Vec::new();
        let bare = self.unwrapped(index, &mut premises);
        let (is_wrapped, from_end) = (bare != index, Linear::difference(bare, &self.length()).literal());
        let end = match Linear::of(bare).literal().or(from_end)? {
            end @ -1 => end,
            end @ 0 if is_wrapped => end,
            _ => return None,
        };
        premises.is_empty().then(|| (laws::PLACES, term.rebuild(vec![z.clone(), Term::int(end)])))
    }

    /// Reads an aggregate over places whose terms read one element, or two neighbours.
    fn steps(&self, term: &Term) -> Option<Steps> {
        let (Op::Reduce(how, i), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let [lo, hi] = over.args_of(Op::Range).filter(|_| self.may_reorder(term) && *how != Reduce::Union)?;
        let (each, mut premises, mut reads) = (filter.choose(body, &how.unit(term.ty)), Vec::new(), Vec::new());
        each.visit(&mut |part| {
            if let Some([_, index]) = part.args_of(Op::Nth).filter(|[z, index]| *z == self.z() && index.mentions(i)) {
                reads.push((part, Linear::difference(self.unwrapped(index, &mut premises), &i.term()).literal()));
            }
        });
        let offsets = reads.iter().map(|&(_, offset)| offset.filter(|offset| offset.abs() < 1 << 30));
        let offsets = offsets.collect::<Option<Vec<_>>>()?;
        let (top, width) = offsets.iter().max().zip(offsets.iter().min()).map(|(top, least)| (*top, top - least))?;
        let first = self.constant(&Linear::of(lo), &mut premises)?.checked_add(top)?;
        let beyond = self.constant(&Linear::difference(hi, &self.length()), &mut premises)?.checked_add(top + 1)?;
        if width > 1 || first < width - 1 || !(-(1 << 30)..=1).contains(&beyond) {
            return None;
        }
        let ends = [(first < width).then_some(lo), (beyond > 0).then_some(hi)];
        let wrapped: Vec<_> = ends.into_iter().flatten().map(|end| each.substitute(i, end)).collect();
        if !wrapped.is_empty() {
            let count = Some(&(hi - lo) + &Term::int(1)).filter(Term::is_closed)?;
            premises.push(self.assuming(Term::int(wrapped.len() as i64).le(&count))?);
        }
        let ty = self.result.ty.element()?;
        let (element, previous) = (Var::new("next", ty), Var::new("previous", ty));
        let each = each.rewrite(&mut |part| {
            let offset = offsets[reads.iter().position(|(read, _)| *read == part)?];
            Some(if offset == top { element.term() } else { previous.term() })
        });
        let each = each.substitute(i, &(&self.side(Op::Before, &element.term()).count() - &Term::int(top)));
        Some(Steps {
            how: *how,
            element,
            previous,
            each,
            skipped: [first.max(width), -beyond.min(0)],
            wrapped,
            premises,
        })
    }

    fn by_elements(&mut self, term: &Term) -> Option<Term> {
        if !self.reads(term) {
            return Some(term.clone());
        }
        if let Some(sum) = self.with_first_step(term) {
            return Some(sum);
        }
        let mut steps = self.steps(term)?;
        let new = self.in_turn(&steps).or_else(|| {
            let (start, premise) = self.any_row()?;
            steps.premises.push(premise);
            Some(self.folded(&steps, &start))
        })?;
        Some(self.by(laws::PLACES, term, new, steps.premises))
    }

    /// A row to stand for the element before the first, which is never read.
    fn any_row(&self) -> Option<(Term, Premise)> {
        let dom = self.result.ty.dom()?;
        Some((Term::number(0, Type::Row(dom)), self.assuming(Term::int(1).le(&Term::everything(dom).count()))?))
    }

    /// The aggregate as a fold, in which `start` comes before the first element.
    fn folded(&self, steps: &Steps, start: &Term) -> Term {
        let Steps { how, element, previous, each, skipped, wrapped, .. } = steps;
        let has_beside =
            |op, least: i64| Term::bool(least == 0).or(&Term::int(least).le(&self.side(op, &element.term()).count()));
        let unit = how.unit(each.ty);
        let each = has_beside(Op::Before, skipped[0]).and(&has_beside(Op::After, skipped[1])).choose(each, &unit);
        let (last, total) = ((previous, start.clone(), element.term()), Var::new("total", each.ty));
        let core = match how {
            _ if !each.mentions(previous) => Term::over(*how, element, &self.z(), &each),
            Reduce::All => fold(element, self.z(), each, &[last], None),
            _ => fold(
                element,
                self.z(),
                Term::bool(true),
                &[last, (&total, unit, total.term().with(how.op(), &each))],
                Some(1),
            ),
        };
        wrapped.iter().fold(core, |all, term| all.with(how.op(), term))
    }

    /// Where each element need only be compared with one number of the one before, the fold carries that number.
    fn in_turn(&self, steps: &Steps) -> Option<Term> {
        let Steps { how: Reduce::All, element, previous, each, skipped: [1, 0], wrapped, .. } = steps else {
            return None;
        };
        let limit =
            Term::over(Reduce::All, previous, &self.side(Op::Before, &element.term()), each).as_limit_on_extreme();
        let at = limit
            .filter(|_| wrapped.is_empty())?
            .args
            .iter()
            .position(|side| side.args.get(2).is_some_and(|own| own.mentions(previous)))?;
        let (mut sides, reached) = (each.args.clone(), Var::new("reached", each.args[at].ty));
        let next = std::mem::replace(&mut sides[at], reached.term()).substitute(previous, &element.term());
        Some(fold(
            element,
            self.z(),
            each.rebuild(sides),
            &[(&reached, Term::infinity(at == 1, reached.ty), next)],
            None,
        ))
    }

    /// In a sum, a term for `z[0]` that is a step from some fixed row is the first step of the fold.
    fn with_first_step(&mut self, sum: &Term) -> Option<Term> {
        if sum.op != Op::Add || (sum.ty == Type::Real && self.is_exact) {
            return None;
        }
        let mut parts = sum.operands(&Op::Add);
        let is_whole = |steps: &Steps| steps.how == Reduce::Sum && steps.skipped == [1, 0];
        let (at, mut steps) = (0..parts.len()).find_map(|at| Some((at, self.steps(&parts[at]).filter(is_whole)?)))?;
        let starts_from = |part: &Term| {
            let step = |row: &Term| {
                steps
                    .each
                    .substitute_all(&[(steps.previous.clone(), row.clone()), (steps.element.clone(), self.nth(0))])
            };
            part.find(&|row| row.is_closed() && row.ty == steps.previous.ty && step(row).same(part)).cloned()
        };
        let is_plain = steps.each.mentions(&steps.previous) && !self.reads(&steps.each);
        let (first, start) =
            (0..parts.len()).find_map(|at| Some((at, starts_from(&parts[at])?))).filter(|_| is_plain)?;
        steps.skipped[0] = 0;
        parts[at] = self.folded(&steps, &start).at(parts[at].span);
        parts.remove(first);
        let new = parts.into_iter().reduce(|a, b| &a + &b)?;
        Some(self.by(laws::PLACES, sum, new, steps.premises).rewrite(&mut |term| self.by_elements(term)))
    }

    /// Where a requirement fixes one end, the other lines may as well name that row.
    fn pin(&mut self, lines: &mut [Term], index: i64) {
        let conditions = lines[..self.cost].iter().flat_map(Term::conjuncts);
        let mut pins =
            conditions.filter_map(|condition| Some((pinned_end(&condition, self.result, index)?, condition)));
        let Some((row, pin)) = pins.next() else { return };
        let end = self.nth(index);
        self.each(lines, |rewriter, line| {
            line.rewrite(&mut |term| match term {
                _ if *term == pin => Some(pin.clone()),
                _ => (*term == end).then(|| rewriter.by(laws::PLACES, term, row.clone(), Vec::new())),
            })
        });
    }

    /// The first value of a variable in which some fold over the result keeps its last element.
    fn start_of_last(&self, line: &Term) -> Option<Term> {
        let start = |term: &Term| {
            let Op::Fold(fold, _) = &term.op else { return None };
            let (firsts, nexts) = term.args[2..].split_at(fold.vars.len());
            let at = nexts.iter().position(|next| next.is_var(&fold.element)).filter(|_| term.args[0] == self.z())?;
            Some(firsts[at].clone()).filter(Term::is_closed)
        };
        line.find(&|term| start(term).is_some()).and_then(start)
    }

    /// `z[-1]` is such a variable. If it starts as another one does, lifting keeps only one of them.
    fn last_element(&mut self, term: &Term, start: Option<&Term>) -> Option<Term> {
        if pinned_end(term, self.result, -1).is_some() && self.permuted().is_some() {
            return Some(term.clone());
        }
        let start = start.filter(|_| *term == self.nth(-1))?;
        let (element, last) = (Var::new("next", term.ty), Var::new("last", term.ty));
        let new = fold(&element, self.z(), Term::bool(true), &[(&last, start.clone(), element.term())], Some(0));
        Some(self.by(laws::PLACES, term, new, Vec::new()))
    }

    /// That one fixed element comes before another is asked when the second is placed.
    fn precedence(&mut self, condition: &Term) -> Option<Term> {
        let ([row, side], of) = (condition.args_of(Op::In)?, self.permuted()?);
        let (first, second) = match (&side.op, side.args.as_slice()) {
            (Op::Before, [z, second]) if *z == self.z() => (row, second),
            (Op::After, [z, first]) if *z == self.z() => (first, row),
            _ => return None,
        };
        if !first.is_closed() || !second.is_closed() {
            return None;
        }
        let x = Var::new("x", row.ty);
        let waits = first.is_in(&self.side(Op::Before, &x.term())).at(condition.span);
        let when_placed = Term::reduce(Reduce::All, &x, &self.z(), &x.term().equals(second), &waits).at(condition.span);
        Some(self.by(laws::RANKS, condition, second.is_in(&of).and(&when_placed), Vec::new()))
    }
}

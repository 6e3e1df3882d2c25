//! Aggregates and folds. One over a list becomes a step that the list runs, and any other is written out.

use std::sync::Arc;

use super::{Form, Ground, Stamp, gathered};
use crate::circuit::gates::{Gate, HUGE, Wire};
use crate::circuit::steps::Running;
use crate::term::{Fold, Reduce, Term, Type, Var};
use crate::value::Value;

/// The list that a fold runs along, its other arguments, and the stamps of what they read.
pub(super) type FoldKey = (Option<usize>, Vec<Term>, Vec<Stamp>);

#[derive(Clone)]
pub(super) struct Folded {
    /// The last value of each variable.
    pub lasts: Vec<Form>,
    /// By how much the steps miss their requirement.
    pub flaws: Vec<Wire>,
}

/// Whether a fold with these arguments may give one of its variables an infinite value.
fn may_be_infinite(args: &[Term]) -> bool {
    args[2..].iter().any(Term::may_be_infinite)
}

impl Ground<'_> {
    /// Calls `visit` for each member that a `Reduce` may have, with the truth value of its being counted.
    pub(super) fn each(
        &mut self,
        term: &Term,
        var: &Var,
        mut visit: impl FnMut(&mut Self, Wire) -> Option<()>,
    ) -> Option<()> {
        for &(member, is_in) in &*self.members(&term.args[0])? {
            self.bind(var, Form::Known(Value::Int(member)));
            let passes = self.wire(&term.args[1])?;
            let counts = self.circuit.when(is_in, passes);
            if self.circuit.fixed(counts) != Some(0.0) {
                visit(self, counts)?;
            }
        }
        Some(())
    }

    /// The list that a `Reduce` or a fold runs along, if each step reads nothing else of the result.
    fn list_under(&mut self, term: &Term, own: &[&Var]) -> Option<usize> {
        let mut read = term.args[1..].iter().flat_map(|arg| &arg.free);
        if self.ports.steps.is_empty() || !read.all(|var| own.contains(&var) || self.is_known(var)) {
            return None;
        }
        if let Form::List(list) = self.form(&term.args[0])? { Some(list) } else { None }
    }

    pub(super) fn reduce(&mut self, term: &Term, how: Reduce, var: &Var) -> Option<Form> {
        let [over, filter, body] = &term.args[..] else { return None };
        if let Some(list) = self.list_under(term, &[var]).filter(|_| term.ty.is_number()) {
            let (so_far, unit) = (Var::new("so_far", term.ty), how.unit(term.ty));
            let next = so_far.term().with(how.op(), &filter.choose(body, &unit));
            let fold = Fold { element: var.clone(), vars: vec![so_far] };
            if let Some(mut folded) = self.along(list, &fold, &[over.clone(), Term::bool(true), unit, next]) {
                return folded.lasts.pop();
            }
        }
        if how == Reduce::Union {
            let mut lines = Vec::new();
            self.each(term, var, |ground, counts| {
                let members = ground.members(body)?;
                lines.extend(members.iter().map(|&(member, is_in)| (member, ground.circuit.when(counts, is_in))));
                Some(())
            })?;
            return Some(Form::Set(self.united(lines)));
        }
        let (unit, mut wires) = (self.wire(&how.unit(term.ty))?, Vec::new());
        self.each(term, var, |ground, counts| {
            let wire = ground.wire(body)?;
            wires.push(match how {
                Reduce::Sum | Reduce::Any => ground.circuit.when(counts, wire),
                _ => ground.circuit.gate(Gate::Choose(counts, wire, unit)),
            });
            Some(())
        })?;
        Some(Form::Single(match how {
            Reduce::Sum => self.circuit.total(wires),
            Reduce::Any => self.circuit.any(wires),
            Reduce::Max => self.circuit.tree(Gate::Max, wires).unwrap_or(unit),
            Reduce::Product => self.circuit.tree(Gate::Mul, wires).unwrap_or(unit),
            _ => self.circuit.tree(Gate::Min, wires).unwrap_or(unit),
        }))
    }

    pub(super) fn fold(&mut self, term: &Term, fold: &Arc<Fold>) -> Option<Folded> {
        let own: Vec<_> = fold.vars.iter().chain([&fold.element]).collect();
        // Parts that have no names come in another order here than in the spec.
        if self.is_part_numbers(&term.args[0]) {
            return None;
        }
        // A set's fold goes in the order of the rows, and not in that of its list.
        let list = if term.args[0].ty.is_set() { None } else { Some(self.list_under(term, &own)?) };
        let args = &term.args[usize::from(list.is_some())..];
        let stamps = self.stamps(args.iter().flat_map(|arg| &arg.free).filter(|var| !own.contains(var)))?;
        let key = (list, args.to_vec(), stamps);
        if let Some(folded) = self.folds.get(&key) {
            return Some(folded.clone());
        }
        let folded = match list {
            Some(list) => self.along(list, fold, &term.args)?,
            None => self.written_out(fold, &term.args)?,
        };
        self.folds.insert(key, folded.clone());
        Some(folded)
    }

    fn forms_of(&mut self, terms: &[Term]) -> Option<Vec<Form>> {
        terms.iter().map(|term| self.form(term)).collect()
    }

    fn written_out(&mut self, fold: &Fold, args: &[Term]) -> Option<Folded> {
        let (firsts, nexts) = args[2..].split_at(fold.vars.len());
        let (mut lasts, mut flaws) = (self.forms_of(firsts)?, Vec::new());
        for &(member, is_in) in &*self.members(&args[0])? {
            self.bind(&fold.element, Form::Known(Value::Int(member)));
            fold.vars.iter().zip(&lasts).for_each(|(var, form)| self.bind(var, form.clone()));
            let flaw = self.flaw(&args[1])?;
            flaws.push(self.circuit.when(is_in, flaw));
            let steps = fold.vars.iter().zip(self.forms_of(nexts)?).zip(&lasts);
            lasts = steps.map(|((var, next), last)| self.choose(var.ty, is_in, &next, last)).collect::<Option<_>>()?;
        }
        Some(Folded { lasts, flaws })
    }

    /// Adds a fold's variables to a list's step. Their last values are inputs of the main circuit.
    fn along(&mut self, list: usize, fold: &Fold, args: &[Term]) -> Option<Folded> {
        std::mem::swap(&mut self.circuit, &mut self.ports.step(list).circuit);
        let element = self.ports.step(list).element;
        let added = self.running_values(element, fold, args);
        std::mem::swap(&mut self.circuit, &mut self.ports.step(list).circuit);
        let mut port = |running: Vec<Running>| -> Vec<Wire> {
            let outputs: Vec<_> = running.iter().map(|_| self.circuit.input_that(may_be_infinite(args))).collect();
            self.ports.step(list).values.extend(running.into_iter().zip(outputs.clone()));
            outputs
        };
        let (values, flaw) = added?;
        let lasts = fold.vars.iter().zip(values).map(|(var, running)| gathered(var.ty, port(running))).collect();
        Some(Folded { lasts, flaws: port(Vec::from_iter(flaw)) })
    }

    /// The running values of each variable, and one that adds up the flaws if there can be any.
    fn running_values(
        &mut self,
        element: Wire,
        fold: &Fold,
        args: &[Term],
    ) -> Option<(Vec<Vec<Running>>, Option<Running>)> {
        let (firsts, nexts) = args[2..].split_at(fold.vars.len());
        let mut values = Vec::new();
        for (var, first) in fold.vars.iter().zip(self.forms_of(firsts)?) {
            if matches!(var.ty, Type::Seq(_)) {
                return None;
            }
            let firsts = self.spread(var.ty, &first)?.into_iter();
            let begin = |first| {
                Some(Running {
                    first: self.circuit.fixed(first)?,
                    now: self.circuit.input_that(may_be_infinite(args)),
                    next: element,
                })
            };
            values.push(firsts.map(begin).collect::<Option<Vec<_>>>()?);
        }
        self.bind(&fold.element, Form::Single(element));
        for (var, running) in fold.vars.iter().zip(&values) {
            self.bind(var, gathered(var.ty, running.iter().map(|running| running.now).collect()));
        }
        let flaw = self.flaw(&args[1])?;
        for ((var, running), next) in fold.vars.iter().zip(&mut values).zip(self.forms_of(nexts)?) {
            running.iter_mut().zip(self.spread(var.ty, &next)?).for_each(|(running, next)| running.next = next);
        }
        // An infinity may come from outside the fold too.
        let is_infinite = |own: &Running| own.first.abs() >= HUGE || self.circuit.may_be_infinite[own.next as usize];
        self.circuit.is_inexact |= !may_be_infinite(args) && values.iter().flatten().any(is_infinite);
        let now = self.circuit.input();
        let flaws = Running { first: 0.0, now, next: self.circuit.total([now, flaw]) };
        Some((values, (flaws.next != now).then_some(flaws)))
    }
}

//! Folds, and the blocks of updates that folds and moves share.

use std::sync::Arc;

use super::checker::{Checker, Entry};
use super::coerce::common_type;
use crate::diagnostic::{Error, Result, Span};
use crate::syntax::ast::{Binding, Block, Expr, Name, Update};
use crate::term::{Fold, Op, Reduce, Term, Type, Var};

/// One step, checked as far as it goes. A variable's type may still have to widen to fit.
pub(super) struct Step {
    pub guards: Vec<Term>,
    pub effects: Vec<Term>,
    pub error: Option<Error>,
}

impl Step {
    /// The guards, and the effects with exactly the types of their variables.
    pub fn finish(self, checker: &Checker, vars: &[Var]) -> Result<(Vec<Term>, Vec<Term>)> {
        let fit = |(effect, var): (Term, &Var)| {
            let (name, ty) = (&var.name, checker.signature.type_name(var.ty));
            let hint = format!("`{name}` has type {ty}, from its first value");
            checker.coerce(effect, var.ty).map_err(|error| error.hint(hint))
        };
        let effects = self.effects.into_iter().zip(vars).map(fit).collect::<Result<_>>()?;
        self.error.map_or(Ok((self.guards, effects)), Err)
    }
}

/// A line of a block that gives a value.
#[derive(Clone, Copy)]
enum Line<'a> {
    Let(&'a Expr),
    Update(&'a Update),
}

impl<'a> Checker<'a> {
    fn line(&mut self, line: Line<'a>, var: Option<&Var>) -> Result<Term> {
        match line {
            Line::Let(value) => self.value(value),
            Line::Update(update) => self.update(var.expect("an update has a variable"), update),
        }
    }

    pub fn initial(&mut self, binding: &'a Binding) -> Result<Term> {
        match &binding.ty {
            Some(ty) => self.value_type(ty).and_then(|ty| self.typed(&binding.value, ty)),
            None => self.value(&binding.value),
        }
    }

    /// The variables and the arguments of an [`Op::Fold`].
    pub fn fold(
        &mut self,
        element: &Name,
        over: &'a Expr,
        from: &'a [Binding],
        mut step: impl FnMut(&mut Self, &[Var]) -> Step,
    ) -> Result<(Arc<Fold>, Vec<Term>)> {
        let (element, over, seen) = self.element(element, over)?;
        let mut firsts = self.scoped(|checker| {
            let mut first = |binding: &'a Binding| {
                let value = checker.initial(binding)?;
                checker.bind(&binding.name.text, value.clone());
                Ok(value)
            };
            from.iter().map(&mut first).collect::<Result<Vec<_>>>()
        })?;
        // `from total = 0` is a real number if reals are added to it.
        loop {
            let vars: Vec<_> = from.iter().zip(&firsts).map(|(b, e)| Var::new(&b.name.text, e.ty)).collect();
            let step = self.scoped(|checker| {
                checker.bind(&element.name, seen.clone());
                vars.iter().for_each(|var| checker.bind(&var.name, var.term()));
                Ok(step(checker, &vars))
            })?;
            let wider = firsts.iter().zip(&step.effects).enumerate().find_map(|(i, (first, next))| {
                let ty = common_type(first.ty, next.ty).filter(|&ty| ty != first.ty)?;
                from[i].ty.is_none().then_some((i, ty))
            });
            if let Some((i, ty)) = wider {
                firsts[i] = self.coerce(firsts[i].clone(), ty)?;
                continue;
            }
            let (guards, nexts) = step.finish(self, &vars)?;
            let guard = guards.into_iter().reduce(|a, b| Term::raw(Op::And, Type::Bool, vec![a, b]));
            let args = [vec![over, guard.unwrap_or(Term::bool(true))], firsts, nexts].concat();
            return Ok((Arc::new(Fold { element, vars }), args));
        }
    }

    /// The names that a `fold` statement defines, once its requirements are among the spec's. With `each`, there
    /// is one fold for each value of that variable.
    pub fn last_values(
        &mut self,
        (fold, mut args): (Arc<Fold>, Vec<Term>),
        each: Option<(Var, Term)>,
        span: Span,
    ) -> Vec<(String, Entry<'a>)> {
        let pick = |i, ty, args| Term::spanned(Op::Fold(fold.clone(), i), ty, args, span);
        if !args[1].is_true() {
            let allowed = pick(None, Type::Bool, args.clone());
            self.require(each.clone().into_iter().fold(allowed, |allowed, (key, over)| {
                Term::spanned(Op::Reduce(Reduce::All, key), Type::Bool, vec![over, Term::bool(true), allowed], span)
            }));
        }
        args[1] = Term::bool(true);
        let entry = |last: Term| match each.clone() {
            Some((key, over)) => Entry::Each { key, over, last },
            None => Entry::Value(last),
        };
        let vars = fold.vars.iter().enumerate();
        vars.map(|(i, var)| (var.name.to_string(), entry(pick(Some(i), var.ty, args.clone())))).collect()
    }

    /// Checks a block, and leaves its names in scope.
    pub fn block(&mut self, vars: &[Var], block: &'a Block) -> Step {
        let mut step = Step { guards: vec![], effects: vars.iter().map(Var::term).collect(), error: None };
        let mut pending: Vec<_> = block.lets.iter().map(|(name, value)| (name, Line::Let(value), None)).collect();
        for update in &block.updates {
            let name = &update.name;
            let var = vars.iter().position(|var| *var.name == name.text);
            let problem = match var {
                None => "is not one of the variables here",
                Some(_) if pending.iter().any(|&(_, _, other)| other == var) => "is updated twice",
                Some(_) => {
                    pending.push((name, Line::Update(update), var));
                    continue;
                }
            };
            let error = Error::at(name.span, format!("`{}` {problem}", name.text));
            step.error = Some(error.hint("each variable of `from` or `state` gets at most one next value"));
            return step;
        }
        for (i, var) in vars.iter().enumerate() {
            if pending.iter().all(|&(_, _, updated)| updated != Some(i)) {
                self.bind(&format!("{}'", var.name), var.term());
            }
        }
        // A line may use `v'` before the line that gives it, so go round until none is left.
        pending.sort_by_key(|(name, ..)| name.span.start);
        loop {
            let waiting = pending.len();
            step.error = None;
            pending.retain(|&(name, line, var)| match (self.line(line, var.map(|i| &vars[i])), var) {
                (Err(error), _) => {
                    step.error.get_or_insert(error);
                    true
                }
                (Ok(value), None) => {
                    self.bind(&name.text, value);
                    false
                }
                (Ok(value), Some(i)) => {
                    let fitted = self.coerce(value.clone(), vars[i].ty).unwrap_or(value.clone());
                    self.bind(&format!("{}'", name.text), fitted);
                    step.effects[i] = value;
                    false
                }
            });
            if pending.len() == waiting || pending.is_empty() {
                break;
            }
        }
        for condition in &block.requires {
            match self.typed(condition, Type::Bool) {
                Ok(guard) => step.guards.push(guard),
                Err(error) => drop(step.error.get_or_insert(error)),
            }
        }
        step
    }
}

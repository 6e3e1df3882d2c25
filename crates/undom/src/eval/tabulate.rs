//! A term's values for all rows, for derivations to reason on and for kernels to look up.

use super::Evaluator;
use crate::bits;
use crate::data::Data;
use crate::term::{Memo, Op, Reduce, Term, Var};
use crate::value::Value;

/// The most steps of the plain evaluator that a table may take: a few seconds.
const MOST_WORK: f64 = 3e8;

impl Data {
    /// Roughly the steps that one evaluation takes. The sets in the data are taken to be small, and
    /// closed terms are remembered.
    pub fn work(&self, term: &Term) -> f64 {
        self.work_with(term, &mut Memo::default())
    }

    fn work_with(&self, term: &Term, memo: &mut Memo<f64>) -> f64 {
        if let Some(known) = memo.get(term, ()) {
            return known;
        }
        let rounds = match &term.op {
            _ if term.is_closed() => return 0.0,
            Op::Reduce(..) | Op::Fold(..) if !matches!(term.args[0].op, Op::Lookup(_)) => {
                term.args[0].ty.dom().map_or(1, |dom| self.size(dom))
            }
            _ => 1,
        };
        let times = |i: usize| if term.op.binds(i).next().is_some() { rounds as f64 } else { 1.0 };
        let parts = term.args.iter().enumerate().map(|(i, arg)| times(i) * self.work_with(arg, memo)).sum::<f64>();
        memo.keep(term, (), 1.0 + parts)
    }

    /// Calls `visit` with the term's value for each combination of its variables, each counting
    /// from 0 to its given size, the last fastest. `None` if some value is an error, or if it
    /// would take too long.
    pub fn each_value(&self, term: &Term, vars: &[(&Var, usize)], visit: &mut dyn FnMut(Value)) -> Option<()> {
        fn go(eval: &mut Evaluator, term: &Term, vars: &[(&Var, usize)], visit: &mut dyn FnMut(Value)) -> Option<()> {
            let Some((&(var, size), inner)) = vars.split_first() else { return eval.eval(term).ok().map(visit) };
            if inner.iter().chain([&(var, size)]).all(|(var, _)| !term.mentions(var)) && size > 0 {
                let value = eval.eval(term).ok()?;
                let mut cells = 0..vars.iter().map(|(_, size)| size).product::<usize>();
                return cells.try_for_each(|_| eval.poll().ok().map(|()| visit(value.clone())));
            }
            (0..size).try_for_each(|row| {
                eval.poll().ok()?;
                eval.bind(var, Value::Int(row as i64));
                go(eval, term, inner, visit)
            })
        }
        (!self.is_symbolic()).then_some(())?;
        let cells: f64 = vars.iter().filter(|(var, _)| term.mentions(var)).map(|&(_, size)| size as f64).product();
        (cells * self.work(term) <= MOST_WORK).then_some(())?;
        go(&mut Evaluator::new(self), term, vars, visit)
    }

    /// The values of a number or a truth value, as reals.
    pub fn numbers(&self, term: &Term, vars: &[(&Var, usize)]) -> Option<Vec<f64>> {
        (!self.is_symbolic()).then_some(())?;
        if let Some(numbers) = self.by_columns(term, vars) {
            return Some(numbers);
        }
        let mut numbers = Vec::with_capacity(vars.iter().map(|(_, size)| size).product());
        self.each_value(term, vars, &mut |value| numbers.push(value.real()))?;
        Some(numbers)
    }

    /// The values of a set of rows, as the words of one after another.
    pub fn bits(&self, term: &Term, vars: &[(&Var, usize)]) -> Option<Vec<u64>> {
        let (each, mut words) = (bits::words(self.size(term.ty.dom()?)), Vec::new());
        self.each_value(term, vars, &mut |set| {
            let start = words.len();
            words.resize(start + each, 0);
            set.items().iter().for_each(|&member| bits::insert(&mut words[start..], member as usize));
        })?;
        Some(words)
    }

    /// Whether a condition on the data holds. An error counts as no.
    pub fn holds(&self, condition: &Term) -> bool {
        if self.lacks(condition) {
            return false;
        }
        if !self.is_symbolic()
            && let Op::Reduce(Reduce::All, var) = &condition.op
            && let (Op::Everything, Some(dom)) = (&condition.args[0].op, var.ty.dom())
            && let Some(truths) =
                self.by_columns(&(!&condition.args[1]).or(&condition.args[2]), &[(var, self.size(dom))])
        {
            return !truths.contains(&0.0);
        }
        self.value(condition).is_ok_and(|truth| truth.is_true())
    }
}

//! Tables of a term's values, for derivations to reason on and for kernels to look up.

use super::{Cells, Data};
use crate::bits;
use crate::eval::{Evaluator, Value};
use crate::prover::Ranges;
use crate::term::{Dom, Memo, Op, Reduce, TableId, Term, Type, Var};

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

    /// An array that a kernel fills. It has no cells here, only their kind and their range.
    pub fn add_array(&mut self, name: &str, dims: &[Dom], ty: Type, (lo, hi): (f64, f64)) -> TableId {
        let wide = ty == Type::Int && (lo < i32::MIN.into() || hi > i32::MAX.into());
        let table = self.add_table(name, dims, ty, if wide { Cells::Wide(Vec::new()) } else { Cells::new(ty) });
        self.extremes[table.0] = (lo, hi);
        table
    }

    /// A derived table of finite numbers.
    pub fn add_numbers(&mut self, name: &str, dims: &[Dom], ty: Type, numbers: Vec<f64>) -> TableId {
        let cells = match ty {
            Type::Real => Cells::Reals(numbers),
            _ => Cells::whole(numbers.into_iter().map(|number| number as i64)),
        };
        self.add_table(name, dims, ty, cells)
    }

    /// A derived table of sets over `dom`, from the words of one set after another.
    pub fn add_sets(&mut self, name: &str, dims: &[Dom], dom: Dom, words: Vec<u64>) -> TableId {
        self.add_table(name, dims, Type::set_of(dom), Cells::Bits(bits::words(self.size(dom)), words))
    }

    /// A derived table of a term in variables that are rows. `None` if some value is an error or
    /// an infinity.
    pub fn tabulate(&mut self, name: &str, term: &Term, vars: &[Var]) -> Option<TableId> {
        if self.is_symbolic() {
            let ranges = Ranges::new(self);
            vars.iter().for_each(|var| ranges.enter(var, ranges.of(&var.term())));
            let range = ranges.is_total(term).then(|| ranges.of(term)).filter(|range| range.is_finite())?;
            return Some(self.stage_term(name, term, vars, range));
        }
        let dims: Vec<_> = vars.iter().map(|var| var.ty.dom()).collect::<Option<_>>()?;
        let vars: Vec<_> = vars.iter().zip(&dims).map(|(var, &dom)| (var, self.size(dom))).collect();
        if term.ty.is_set() {
            let (dom, words) = (term.ty.dom()?, self.bits(term, &vars)?);
            return Some(self.add_sets(name, &dims, dom, words));
        }
        let (mut cells, mut finite) = (Cells::new(term.ty), true);
        self.each_value(term, &vars, &mut |value| {
            finite &= value.real().is_finite();
            cells.push(value);
        })?;
        finite.then(|| self.add_table(name, &dims, term.ty, cells))
    }
}

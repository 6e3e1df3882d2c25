//! Aggregates and folds.
//!
//! A result may have millions of elements, and must still be checked in about linear time. So the
//! evaluator remembers what a loop would compute again, such as a term that does not depend on it.

use rustc_hash::FxHashMap;

use super::along::Running;
use super::{Binding, Evaluator};
use crate::diagnostic::{Error, Result};
use crate::term::{Op, Reduce, Term, Type, Var};
use crate::value::{Value, arithmetic, forwards};

/// Below this many elements, remembering costs more than it saves.
pub(super) const MANY: usize = 256;

/// How many steps of loops are taken between two looks at the interrupt.
const POLL_EVERY: usize = 256;

pub(super) enum Kept {
    Value(Value),
    /// The value for each position in a sequence, or each node of a tree.
    Running(Running),
    /// Nothing yet, but that one of those values has been asked for.
    Asked,
    /// The elements of a collection, by the value of one side of an equation.
    Groups(FxHashMap<i64, Vec<i64>>),
    /// A quicker term of the same value, if there is one.
    Reworded(Option<Term>),
}

/// The term, so that its address stays its own; the values that the thing depends on; and the thing.
type Entry = (Term, Vec<(Value, bool)>, Kept);

#[derive(Default)]
pub(super) struct Memo {
    /// By a term's address, and the kind of thing kept.
    kept: FxHashMap<(usize, u8), Entry>,
    /// The number of loops under way, and the steps of all so far.
    loops: usize,
    steps: usize,
}

impl Memo {
    /// Drops what was worked out from a variable's value.
    pub fn forget_readers_of(&mut self, var: &Var) {
        self.kept.retain(|_, (term, ..)| !term.mentions(var));
    }
}

impl Evaluator<'_> {
    #[inline]
    pub(super) fn recall<'v>(&self, term: &Term, kind: u8, inputs: impl Iterator<Item = &'v Var>) -> Option<&Kept> {
        let (_, then, kept) = self.memo.kept.get(&(term.address(), kind))?;
        let now = inputs.map(|var| self.binding(var));
        now.zip(then)
            .all(|(now, (value, backwards))| now.value.identical(value) && now.backwards == *backwards)
            .then_some(kept)
    }

    pub(super) fn keep<'v>(&mut self, term: &Term, kind: u8, inputs: impl Iterator<Item = &'v Var>, kept: Kept) {
        let now = inputs.map(|var| self.binding(var)).map(|now| (now.value.clone(), now.backwards)).collect();
        self.memo.kept.insert((term.address(), kind), (term.clone(), now, kept));
    }

    /// Evaluates a term that takes time in proportion to some collection.
    pub(super) fn remembered(&mut self, term: &Term) -> Result<Value> {
        let varies = self.scope.last().is_some_and(|last| term.free.iter().any(|var| var.id == last.var));
        if !term.is_closed() && (varies || self.memo.loops == 0) {
            return self.compute(term);
        }
        if let Some(Kept::Value(value)) = self.recall(term, 0, term.free.iter()) {
            return Ok(value.clone());
        }
        let value = self.compute(term)?;
        self.keep(term, 0, term.free.iter(), Kept::Value(value.clone()));
        Ok(value)
    }

    /// Evaluates a large term, unless that has been done for these values of its variables.
    pub(super) fn eval_once(&mut self, term: &Term) -> Result<Value> {
        if let Some(Kept::Value(value)) = self.recall(term, 0, term.free.iter()) {
            return Ok(value.clone());
        }
        self.poll()?;
        let value = self.eval_afresh(term)?;
        self.keep(term, 0, term.free.iter(), Kept::Value(value.clone()));
        Ok(value)
    }

    /// Counts a step of some loop, and fails if a limit has been reached.
    #[inline]
    pub fn poll(&mut self) -> Result<()> {
        self.memo.steps += 1;
        if self.memo.steps.is_multiple_of(POLL_EVERY) && self.data.is_interrupted() {
            Err(Error::stopped())
        } else {
            Ok(())
        }
    }

    fn compute(&mut self, term: &Term) -> Result<Value> {
        match &term.op {
            Op::Everything => Ok(Value::Set((0..self.data.size(term.ty.dom().expect("rows")) as i64).collect())),
            Op::Members => Ok(Value::set(self.items(&term.args[0])?.iter().copied().map(forwards).collect())),
            Op::Reduce(..) | Op::Fold(..) => {
                let (scope, loops) = (self.scope.len(), self.memo.loops);
                self.memo.loops += 1;
                let value = self.aggregate(term);
                self.scope.truncate(scope);
                self.memo.loops = loops;
                value
            }
            _ => self.graph_term(term),
        }
    }

    fn aggregate(&mut self, term: &Term) -> Result<Value> {
        self.poll()?;
        let over = &term.args[0];
        if let Some(truth) = self.of_pairs(term) {
            return Ok(Value::Bool(truth));
        }
        if let Some(value) = self.along(term)? {
            return Ok(value);
        }
        if let Some(value) = self.over_nodes(term)? {
            return Ok(value);
        }
        match over.op {
            Op::Everything if self.equation(term).is_none() => {
                self.through(term, 0..self.data.size(over.ty.dom().expect("rows")) as i64)
            }
            Op::Range => self.range(over).and_then(|range| self.through(term, range)),
            _ => {
                let items = self.items(over)?;
                match self.group(term, &items)? {
                    Some(group) => self.through(term, group.into_iter()),
                    None if items.len() < MANY || over.ty.is_set() => self.through(term, items.iter().copied()),
                    None => {
                        let data = self.data;
                        let ahead = |&(at, _): &(usize, &i64)| data.foresee(over.ty, items.get(at + 16));
                        self.through(term, items.iter().enumerate().inspect(ahead).map(|(_, &item)| item))
                    }
                }
            }
        }
    }

    fn through(&mut self, term: &Term, items: impl Iterator<Item = i64>) -> Result<Value> {
        let args = &term.args;
        if let Op::Fold(fold, pick) = &term.op {
            let (firsts, nexts) = args[2..].split_at(fold.vars.len());
            let mut values = firsts.iter().map(|first| self.eval(first)).collect::<Result<Vec<_>>>()?;
            let base = self.scope.len();
            for item in items {
                self.poll()?;
                self.scope.truncate(base);
                let bind = |(var, value): (&Var, Value)| Binding { var: var.id, value, backwards: false };
                self.scope.extend(fold.vars.iter().zip(values.drain(..)).map(bind));
                self.enter(&fold.element, &args[0], item);
                if !self.holds(&args[1])? {
                    return Ok(Value::Bool(false));
                }
                for next in nexts {
                    values.push(self.eval(next)?);
                }
            }
            return Ok(pick.map_or(Value::Bool(true), |i| values.swap_remove(i)));
        }
        let Op::Reduce(how, var) = &term.op else { unreachable!("an aggregate") };
        let mut total = unit(*how, term.ty);
        let mut members = Vec::new();
        for item in items {
            self.poll()?;
            if *how == Reduce::Union {
                self.enter(var, &args[0], item);
                if self.holds(&args[1])? {
                    let more = self.items(&args[2])?;
                    if members.len() + more.len() > members.capacity() {
                        self.make_room(term, members.len() + more.len())?;
                    }
                    members.extend_from_slice(&more);
                }
                self.scope.pop();
                continue;
            }
            total = self.step(term, total, item)?;
            if matches!(total, Value::Bool(truth) if truth == (*how == Reduce::Any)) {
                break;
            }
        }
        Ok(if *how == Reduce::Union { Value::set(members) } else { total })
    }

    /// Binds the variable of a loop, until the scope is cut back.
    #[inline]
    pub(super) fn enter(&mut self, var: &Var, over: &Term, item: i64) {
        let backwards = item < 0 && matches!(over.ty, Type::Seq(_));
        let value = Value::Int(if backwards { !item } else { item });
        self.scope.push(Binding { var: var.id, value, backwards });
    }

    /// Takes one more element into an aggregate, or into a fold of one variable.
    #[inline]
    pub(super) fn step(&mut self, term: &Term, total: Value, item: i64) -> Result<Value> {
        let (args, outer) = (&term.args, self.scope.len());
        let next = match &term.op {
            Op::Fold(fold, _) => {
                self.scope.push(Binding { var: fold.vars[0].id, value: total, backwards: false });
                self.enter(&fold.element, &args[0], item);
                self.eval(&args[3])?
            }
            Op::Reduce(how, var) => {
                self.enter(var, &args[0], item);
                match total {
                    Value::Bool(truth) if truth == (*how == Reduce::Any) => total,
                    _ if !args[1].is_true() && !self.holds(&args[1])? => total,
                    Value::Bool(_) => self.eval(&args[2])?,
                    _ => arithmetic(&how.op(), &total, &self.eval(&args[2])?)
                        .map_err(|message| Error::at(term.span, message))?,
                }
            }
            _ => unreachable!("an aggregate"),
        };
        self.scope.truncate(outer);
        Ok(next)
    }

    /// The two sides of a test `f(x) == y` that an aggregate makes first, and that each term which counts must pass.
    fn equation<'t>(&self, term: &'t Term) -> Option<(&'t Term, &'t Term)> {
        let (Op::Reduce(how, var), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let first = |mut test: &'t Term, op: Op| {
            while test.op == op {
                test = &test.args[0];
            }
            test
        };
        let test = match how {
            Reduce::Any if filter.is_true() => first(body, Op::And),
            Reduce::All if filter.is_true() => &first(body, Op::Or).args_of::<1>(Op::Not)?[0],
            _ => first(filter, Op::And),
        };
        let [a, b] = test.args_of(Op::Eq)?;
        let (own, other) = if a.mentions(var) { (a, b) } else { (b, a) };
        // An index is made of all elements, where a scan may end early or meet another collection each time.
        let is_column = matches!((&own.op, own.args.as_slice()), (Op::Lookup(_), [row]) if row.is_var(var));
        let is_large = over.op == Op::Everything && over.ty.dom().is_some_and(|dom| self.data.size(dom) >= MANY);
        let is_key = !other.mentions(var) && own.ty.as_member().is_some();
        (is_key && (filter.op == Op::Eq || (is_column && is_large))).then_some((own, other))
    }

    /// The elements that can pass that test, from an index on `f`.
    fn group(&mut self, term: &Term, items: &[i64]) -> Result<Option<Vec<i64>>> {
        let (Op::Reduce(_, var), Some((own, other))) = (&term.op, self.equation(term)) else { return Ok(None) };
        if items.len() < MANY || self.memo.loops < 2 {
            return Ok(None);
        }
        let inputs = || term.args[0].free.iter().chain(own.free.iter().filter(|free| *free != var));
        if self.recall(term, 2, inputs()).is_none() {
            let mut groups = FxHashMap::<i64, Vec<i64>>::default();
            for &item in items {
                self.enter(var, &term.args[0], item);
                groups.entry(self.word(own)?).or_default().push(item);
                self.scope.pop();
            }
            self.keep(term, 2, inputs(), Kept::Groups(groups));
        }
        let key = self.word(other)?;
        let Some(Kept::Groups(groups)) = self.recall(term, 2, inputs()) else { unreachable!("kept above") };
        Ok(Some(groups.get(&key).cloned().unwrap_or_default()))
    }
}

pub(super) fn unit(how: Reduce, ty: Type) -> Value {
    let (whole, real) = match how {
        Reduce::Sum => (Value::Int(0), 0.0),
        Reduce::Product => (Value::Int(1), 1.0),
        Reduce::Min => (Value::Infinity(true), f64::INFINITY),
        Reduce::Max => (Value::Infinity(false), f64::NEG_INFINITY),
        Reduce::All | Reduce::Any | Reduce::Union => return Value::Bool(how == Reduce::All),
    };
    if ty == Type::Real { Value::Real(real) } else { whole }
}

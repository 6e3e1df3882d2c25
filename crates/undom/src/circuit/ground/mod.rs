//! Writes a spec out on its data as a circuit. Whatever does not depend on the result is computed now.
//!
//! Each function gives `None` for a term that has no circuit, and then the spec has none.

mod aggregates;
mod flaws;
mod sets;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::gates::{Circuit, Function, Gate, View, Wire};
use super::ports::Ports;
use crate::eval::Evaluator;
use crate::term::{Op, TableId, Term, Type, Var};
use crate::value::Value;

/// The most gates and terms of sums, and the most terms that are looked at to make them.
const MOST_GATES: usize = 3_000_000;
const MOST_VISITS: usize = 30_000_000;
const VISITS_BETWEEN_POLLS: usize = 1 << 12;

/// A term of more nodes than this may share large parts, so its form is remembered.
const LARGE: usize = 64;

/// Each possible member of a set in ascending order, and whether it is one.
pub(super) type Members = Rc<[(i64, Wire)]>;

/// What a term comes to.
#[derive(Clone)]
pub(crate) enum Form {
    Known(Value),
    Single(Wire),
    Set(Members),
    Map(Rc<[Wire]>),
    /// One of the lists that the search rearranges: a sequence, or a part of a partition.
    List(usize),
    Partition,
}

/// What tells apart the forms that a variable has had: a whole number's value, or else a count of bindings.
type Stamp = (bool, i64);

pub(crate) struct Ground<'a> {
    pub circuit: Circuit,
    /// What the circuit reads of the lists.
    pub ports: Ports,
    /// The least and the greatest value of the inputs that are whole numbers.
    pub ranges: FxHashMap<Wire, (i64, i64)>,
    eval: Evaluator<'a>,
    scope: FxHashMap<u64, (Form, Stamp)>,
    forms: FxHashMap<(Term, Vec<Stamp>), Form>,
    folds: FxHashMap<aggregates::FoldKey, aggregates::Folded>,
    bindings: i64,
    /// The terms that have been looked at, and the most that may be.
    pub visits: usize,
    pub most_visits: usize,
}

impl<'a> Ground<'a> {
    pub fn new(eval: Evaluator<'a>) -> Self {
        let (circuit, ports, ranges, scope, forms, folds) = Default::default();
        Ground { circuit, ports, ranges, eval, scope, forms, folds, bindings: 0, visits: 0, most_visits: MOST_VISITS }
    }

    pub fn bind(&mut self, var: &Var, form: Form) {
        self.bindings += 1;
        let stamp = if let Form::Known(Value::Int(whole)) = form { (true, whole) } else { (false, self.bindings) };
        if let Form::Known(value) = &form {
            self.eval.bind(var, value.clone());
        }
        self.scope.insert(var.id, (form, stamp));
    }

    fn is_known(&self, var: &Var) -> bool {
        matches!(self.scope.get(&var.id), Some((Form::Known(_), _)))
    }

    fn stamps<'v>(&self, vars: impl Iterator<Item = &'v Var>) -> Option<Vec<Stamp>> {
        vars.map(|var| self.scope.get(&var.id).map(|&(_, stamp)| stamp)).collect()
    }

    /// The wire of a number, a row or a truth value.
    pub fn wire(&mut self, term: &Term) -> Option<Wire> {
        let form = self.form(term)?;
        self.wire_of(&form)
    }

    fn wire_of(&mut self, form: &Form) -> Option<Wire> {
        match form {
            Form::Single(wire) => Some(*wire),
            Form::Known(Value::Set(_) | Value::Seq(_) | Value::Map(_)) => None,
            Form::Known(value) => Some(self.circuit.constant(value.real())),
            _ => None,
        }
    }

    /// The value of a whole number or a row that does not depend on the result.
    fn whole(&mut self, term: &Term) -> Option<i64> {
        let wire = self.wire(term)?;
        self.circuit.fixed(wire).map(|value| value as i64)
    }

    fn form(&mut self, term: &Term) -> Option<Form> {
        self.visits += 1;
        let is_due = self.visits.is_multiple_of(VISITS_BETWEEN_POLLS);
        if self.visits > self.most_visits
            || self.circuit.size > MOST_GATES
            || (is_due && self.eval.data.is_interrupted())
        {
            return None;
        }
        if let Op::Var(var) = &term.op {
            return self.scope.get(&var.id).map(|(form, _)| form.clone());
        }
        if term.free.iter().all(|var| self.is_known(var)) {
            return self.eval.eval(term).ok().map(Form::Known);
        }
        if term.size <= LARGE && !matches!(term.op, Op::Reduce(..)) {
            return self.form_afresh(term);
        }
        let key = (term.clone(), self.stamps(term.free.iter())?);
        if let Some(form) = self.forms.get(&key) {
            return Some(form.clone());
        }
        let form = self.form_afresh(term)?;
        self.forms.insert(key, form.clone());
        Some(form)
    }

    fn form_afresh(&mut self, term: &Term) -> Option<Form> {
        let args = &term.args;
        match &term.op {
            Op::If => {
                let test = self.wire(&args[0])?;
                if let Some(truth) = self.circuit.fixed(test) {
                    return self.form(&args[if truth != 0.0 { 1 } else { 2 }]);
                }
                let (a, b) = (self.form(&args[1])?, self.form(&args[2])?);
                self.choose(term.ty, test, &a, &b)
            }
            Op::Reduce(how, var) => self.reduce(term, *how, var),
            Op::Fold(fold, Some(var)) => Some(self.fold(term, fold)?.lasts[*var].clone()),
            Op::Part => {
                let name = self.wire(&args[1])?;
                match self.circuit.fixed(name) {
                    Some(name) => self.ports.list(name as i64).map(Form::List),
                    None => Some(Form::Set(self.ports.held_by(&mut self.circuit, name).into())),
                }
            }
            Op::Assign => {
                let (map, row, value) = (self.form(&args[0])?, self.wire(&args[1])?, self.wire(&args[2])?);
                let entries = self.spread(term.ty, &map)?.into_iter().zip(0..).map(|(old, own)| {
                    let is_it = self.circuit.is(row, own);
                    self.circuit.gate(Gate::Choose(is_it, value, old))
                });
                Some(Form::Map(entries.collect()))
            }
            _ if term.ty.is_set() => self.set(term).map(Form::Set),
            _ => self.single(term).map(Form::Single),
        }
    }

    fn single(&mut self, term: &Term) -> Option<Wire> {
        let args = &term.args;
        let call = |ground: &mut Self, function| {
            let (a, b) = (ground.wire(&args[0])?, ground.wire(args.last()?)?);
            Some(ground.circuit.gate(Gate::Call(function, a, b)))
        };
        let join = |ground: &mut Self, gate: fn(Wire, Wire) -> Gate| {
            let (a, b) = (ground.wire(&args[0])?, ground.wire(&args[1])?);
            Some(ground.circuit.gate(gate(a, b)))
        };
        match term.op {
            Op::ToReal | Op::Position | Op::Row => self.wire(&args[0]),
            Op::Add | Op::Sub => {
                let (a, b) = (self.wire(&args[0])?, self.wire(&args[1])?);
                Some(self.circuit.sum(0.0, [(a, 1.0), (b, if term.op == Op::Add { 1.0 } else { -1.0 })]))
            }
            Op::Neg => self.wire(&args[0]).map(|wire| self.circuit.sum(0.0, [(wire, -1.0)])),
            Op::Not => self.wire(&args[0]).map(|truth| self.circuit.not(truth)),
            // The second operand may have no value where the first decides.
            Op::And | Op::Mul => match self.wire(&args[0])? {
                a if self.circuit.fixed(a) == Some(0.0) => Some(a),
                a => self.wire(&args[1]).map(|b| self.circuit.gate(Gate::Mul(a, b))),
            },
            Op::Or => match self.wire(&args[0])? {
                a if self.circuit.fixed(a) == Some(1.0) => Some(a),
                a => self.wire(&args[1]).map(|b| self.circuit.any([a, b])),
            },
            Op::Min => join(self, Gate::Min),
            Op::Max => join(self, Gate::Max),
            Op::Le => join(self, Gate::AtMost),
            Op::Lt => join(self, Gate::Less),
            Op::Eq if !args[0].ty.is_set() => join(self, Gate::Equal),
            Op::Abs => call(self, Function::Abs),
            Op::Div => call(self, Function::Div),
            Op::FloorDiv => call(self, Function::FloorDiv),
            Op::Mod => call(self, Function::Mod),
            Op::Pow => call(self, Function::Pow),
            Op::Sqrt => call(self, Function::Sqrt),
            Op::Log => call(self, Function::Log),
            Op::Exp => call(self, Function::Exp),
            Op::Floor => call(self, Function::Floor),
            Op::Lookup(table) => self.lookup(table, args),
            Op::Apply => self.apply(&args[0], &args[1]),
            Op::In => self.is_member(&args[0], &args[1]),
            Op::Size => self.count(&args[0]),
            Op::Nth => match (self.form(&args[0])?, self.whole(&args[1])?) {
                (Form::List(list), index) => Some(self.ports.slot(&mut self.circuit, list, index)),
                _ => None,
            },
            Op::Parts => {
                let used: Vec<_> = self.ports.used(&mut self.circuit).into_iter().map(|(_, is_used)| is_used).collect();
                Some(self.circuit.total(used))
            }
            Op::PartOf => self.whole(&args[1]).map(|row| self.ports.holder(&mut self.circuit, row)),
            Op::Eq | Op::Subset | Op::Acyclic | Op::Connected | Op::Spanning | Op::Fold(_, None) => {
                self.flaw(term).map(|flaw| self.circuit.is(flaw, 0))
            }
            _ => None,
        }
    }

    fn lookup(&mut self, table: TableId, indices: &[Term]) -> Option<Wire> {
        let data = self.eval.data;
        let (mut first, mut stride, mut open) = (0, 1, Vec::new());
        for (index, &dom) in indices.iter().zip(&data.signature.table(table).dims).rev() {
            let index = self.wire(index)?;
            match self.circuit.fixed(index) {
                Some(row) => first += stride * (row as usize).min(data.size(dom)),
                None => open.insert(0, (index, stride)),
            }
            stride *= data.size(dom);
        }
        let view = |strides| View { table: table.0, first, strides };
        Some(match open[..] {
            [] => self.circuit.constant(view([0, 0]).at(&data.cells, 0, 0)),
            [(a, stride)] => self.circuit.lookup(view([stride, 0]), a, a),
            [(a, outer), (b, inner)] => self.circuit.lookup(view([outer, inner]), a, b),
            _ => {
                let cell = self.circuit.sum(0.0, open.iter().map(|&(index, stride)| (index, stride as f64)));
                self.circuit.lookup(view([1, 0]), cell, cell)
            }
        })
    }

    fn apply(&mut self, map: &Term, row: &Term) -> Option<Wire> {
        let (form, row) = (self.form(map)?, self.wire(row)?);
        let entries = if let Form::Map(entries) = form { entries } else { self.spread(map.ty, &form)?.into() };
        if let Some(row) = self.circuit.fixed(row) {
            return entries.get(row as usize).copied();
        }
        let picked = entries.iter().zip(0..).map(|(&entry, own)| {
            let is_it = self.circuit.is(row, own);
            self.circuit.when(is_it, entry)
        });
        let picked: Vec<_> = picked.collect();
        Some(self.circuit.total(picked))
    }

    /// A form as wires: one for a single value, and one for each row of a map's or a set's table.
    fn spread(&mut self, ty: Type, form: &Form) -> Option<Vec<Wire>> {
        match (ty, form) {
            (_, Form::Map(entries)) => Some(entries.to_vec()),
            (Type::Map(_, member), Form::Known(Value::Map(entries))) => {
                let number =
                    |entry: i64| if member.ty() == Type::Real { f64::from_bits(entry as u64) } else { entry as f64 };
                Some(entries.iter().map(|&entry| self.circuit.constant(number(entry))).collect())
            }
            (Type::Set(_), _) => {
                let mut wires = vec![self.circuit.constant(0.0); self.eval.data.size(ty.dom()?)];
                self.members_of(form)?.iter().for_each(|&(row, is_in)| wires[row as usize] = is_in);
                Some(wires)
            }
            _ => self.wire_of(form).map(|wire| vec![wire]),
        }
    }

    /// `if test then a else b`.
    fn choose(&mut self, ty: Type, test: Wire, a: &Form, b: &Form) -> Option<Form> {
        if self.circuit.fixed(test) == Some(1.0) {
            return Some(a.clone());
        }
        let pairs = self.spread(ty, a)?.into_iter().zip(self.spread(ty, b)?);
        Some(gathered(ty, pairs.map(|(a, b)| self.circuit.gate(Gate::Choose(test, a, b))).collect()))
    }
}

/// The reverse of [`Ground::spread`].
fn gathered(ty: Type, wires: Vec<Wire>) -> Form {
    match ty {
        Type::Map(..) => Form::Map(wires.into()),
        Type::Set(_) => Form::Set((0..).zip(wires).collect()),
        _ => Form::Single(wires[0]),
    }
}

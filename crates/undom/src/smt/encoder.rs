//! Terms as SMT-LIB, read in either of two spaces. It never looks at a proof.
//!
//! A set is its membership test. A table is a function of which only the range is known, unless the
//! encoding is exact. What SMT-LIB cannot say is an unknown that depends on its variables alone.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::numbers::{Scalar, sort};
use super::script::{Script, and, apply, comment, ite, not, or, whole};
use crate::data::Data;
use crate::prover::{Direction, Ranges};
use crate::term::{Interval, Member, Op, Reduce, TableId, Term, Type, Var};
use crate::value::Value;

/// Past this many bytes, terms become unknowns, which proves less and nothing false.
const MOST_BYTES: usize = 1 << 23;
/// The most cells of a table that an exact encoding writes out.
const MOST_CELLS: usize = 1 << 12;

/// The space that a term is read in: 0 for the one that dominates, and 1 for the other.
pub(super) type Side = usize;

pub(super) struct Encoder<'a> {
    pub script: Script,
    pub data: &'a Data,
    pub ranges: &'a Ranges,
    /// Whether to write out the data's values, and aggregates term by term.
    pub exact: bool,
    relation: &'a [(Var, Option<Direction>)],
    /// For a set, the value is the name of its membership test.
    free: FxHashMap<u64, [Scalar; 2]>,
    bound: Vec<(u64, Scalar)>,
    tables: FxHashMap<TableId, String>,
    probes: FxHashMap<Type, Var>,
    pub unknowns: FxHashMap<(Term, Vec<String>), Scalar>,
}

impl<'a> Encoder<'a> {
    /// A variable that the relation does not list is the same in both spaces.
    pub fn new(data: &'a Data, ranges: &'a Ranges, relation: &'a [(Var, Option<Direction>)]) -> Self {
        let (script, free, bound, tables, probes, unknowns) = Default::default();
        Encoder { script, data, ranges, exact: false, relation, free, bound, tables, probes, unknowns }
    }

    /// The whole script, which is unsatisfiable only if the goal follows.
    pub fn finish(self, about: &[&str], goal: &str) -> String {
        let about: String = about.iter().map(|line| comment(line)).collect();
        let ask = "; The goal is denied, so `unsat` proves it.";
        format!("{about}(set-logic ALL)\n{}{ask}\n(assert (not {goal}))\n(check-sat)\n", self.script.text)
    }

    /// That a term in the first space compares in this way with itself in the second.
    pub fn compares(&mut self, term: &Term, direction: Direction) -> String {
        let [ours, theirs] = match term.ty {
            Type::Set(member) => {
                let any = self.script.unknown("any", "member", member.ty(), true);
                [0, 1].map(|side| Scalar::truth(self.member(&any, term, side)))
            }
            _ => [0, 1].map(|side| self.scalar(term, side)),
        };
        match direction {
            Direction::Down => ours.le(&theirs),
            Direction::Up => theirs.le(&ours),
            Direction::Same => ours.equals(&theirs),
        }
    }

    /// With no data, the ends of a range are stand-ins, and only its sign is known.
    fn within(&self, value: &Scalar, range: Interval) -> String {
        if value.ty == Type::Bool || matches!(value.ty, Type::Seq(_) | Type::Map(..)) {
            return "true".into();
        }
        let (own, all) = (Scalar::finite(value.ty, value.value.clone()), Interval::finite(value.ty));
        let (lo, hi) = match self.data.known {
            _ if range.is_hollow() => (all.lo, all.hi),
            true => (range.lo, range.hi),
            false if !value.ty.is_number() => (0.0, all.hi),
            false => (if range.lo >= 0.0 { 0.0 } else { all.lo }, if range.hi <= 0.0 { 0.0 } else { all.hi }),
        };
        let end = |end: f64| Scalar::number(value.ty, end);
        // The end of a range of large integers may have been rounded inwards.
        let sure = |end: f64| if value.ty == Type::Real { end.abs() < all.hi } else { end.abs() < 53f64.exp2() };
        let ends = [
            sure(lo).then(|| end(lo).le(&own)),
            sure(hi).then(|| own.le(&end(hi))),
            (!value.is_finite() && !range.below).then(|| format!("(>= {} 0)", value.infinity)),
            (!value.is_finite() && !range.above).then(|| format!("(<= {} 0)", value.infinity)),
        ];
        ends.iter().flatten().fold("true".into(), |all, end| and(&all, end))
    }

    fn in_range(&mut self, owner: &str, name: &str, term: &Term) -> Scalar {
        let range = self.ranges.of(term);
        let value = self.script.unknown(owner, name, term.ty, range.is_finite() || !term.ty.is_number());
        self.script.assert(self.within(&value, range));
        value
    }

    fn variable(&mut self, var: &Var, side: Side) -> Scalar {
        if let Some((_, value)) = self.bound.iter().rev().find(|(id, _)| *id == var.id) {
            return value.clone();
        }
        if !self.free.contains_key(&var.id) {
            let direction = self.relation.iter().find(|(own, _)| own == var).map_or(Some(Direction::Same), |r| r.1);
            let pair = self.pair(var, direction);
            self.free.insert(var.id, pair);
        }
        self.free[&var.id][side].clone()
    }

    fn pair(&mut self, var: &Var, direction: Option<Direction>) -> [Scalar; 2] {
        let mut new = |owner: &str| match var.ty {
            Type::Set(_) => Scalar::finite(var.ty, self.script.declare(owner, &var.name, 1, "Bool")),
            _ => self.in_range(owner, &var.name, &var.term()),
        };
        if direction == Some(Direction::Same) {
            let both = new("both");
            return [both.clone(), both];
        }
        let ordered_set = direction.is_some() && var.ty.is_set();
        let [mut ours, theirs] = [new(if ordered_set { "change" } else { "y1" }), new("y2")];
        if let Some(direction) = direction {
            let less = direction == Direction::Down;
            self.script.note(&format!("Hypothesis: y1 has no {} {}.", if less { "more" } else { "less" }, var.name));
            if ordered_set {
                // Every subset is an intersection and every superset a union, which needs no quantifier.
                let (name, op) = (self.script.symbol("y1", &var.name), if less { "and" } else { "or" });
                let body = format!("({op} ({} k) ({} k))", theirs.value, ours.value);
                let _ = writeln!(self.script.text, "(define-fun {name} ((k Int)) Bool {body})");
                ours.value = name;
            } else {
                self.script.assert(if less { ours.le(&theirs) } else { theirs.le(&ours) });
            }
        }
        [ours, theirs]
    }

    /// Runs `encode` while a variable has a value.
    pub fn with<T>(&mut self, var: &Var, value: &Scalar, encode: impl FnOnce(&mut Self) -> T) -> T {
        self.bound.push((var.id, value.clone()));
        let result = encode(self);
        self.bound.pop();
        result
    }

    /// The variable that stands for a member of a set of this type, in terms that are made here.
    pub fn probe(&mut self, set: &Term) -> Var {
        let ty = set.ty.element().expect("a set");
        self.probes.entry(ty).or_insert_with(|| Var::new("member", ty)).clone()
    }

    /// Two readings of a term with the same key have the same value.
    pub fn key(&mut self, term: &Term, side: Side) -> (Term, Vec<String>) {
        let values = term.free.iter().map(|var| self.variable(var, side)).flat_map(|own| [own.value, own.infinity]);
        (term.clone(), values.collect())
    }

    /// A term whose operator SMT-LIB cannot say.
    pub fn opaque(&mut self, term: &Term, side: Side) -> Scalar {
        let key = self.key(term, side);
        if let Some(known) = self.unknowns.get(&key) {
            return known.clone();
        }
        self.script.note(&format!("Only the range of this is known: {}", self.data.signature.show(term)));
        let value = self.in_range("some", "value", term);
        self.unknowns.insert(key, value.clone());
        value
    }

    pub fn scalar(&mut self, term: &Term, side: Side) -> Scalar {
        let holds = |x: &Term, set: &Term| Term::raw(Op::In, Type::Bool, vec![x.clone(), set.clone()]);
        let over = |how, k: &Var, set: &Term, body: Term| {
            Term::raw(Op::Reduce(how, k.clone()), body.ty, vec![set.clone(), Term::bool(true), body])
        };
        let whole_data = matches!(term.op, Op::Reduce(..) | Op::Size | Op::Fold(..)) && term.is_closed();
        match (&term.op, term.args.as_slice()) {
            (Op::Bool(value), _) => Scalar::truth(value.to_string()),
            (Op::Int(value), _) => Scalar::finite(term.ty, whole(*value)),
            (Op::Real(_) | Op::Infinity(_), _) => Scalar::number(term.ty, term.literal().expect("a literal")),
            (Op::Var(var), _) => self.variable(var, side),
            _ if self.script.text.len() > MOST_BYTES => {
                self.script.unknown("some", "large", term.ty, !term.ty.is_number())
            }
            _ if let Some(Ok(value)) = (whole_data && self.data.known).then(|| self.data.value(term))
                && let Some(value) = literal(term.ty, &value) =>
            {
                value
            }
            (Op::Lookup(table), _) => self.lookup(*table, term, None, side),
            (Op::In, [x, set]) if set.ty.is_set() => {
                let x = self.scalar(x, side);
                let finite = if x.is_finite() { "true".into() } else { format!("(= {} 0)", x.infinity) };
                Scalar::truth(and(&finite, &self.member(&x, set, side)))
            }
            (Op::Subset, [a, b]) => {
                let k = self.probe(a);
                self.scalar(&over(Reduce::All, &k, a, holds(&k.term(), b)), side)
            }
            (Op::Eq, [a, b]) if a.ty.is_set() => self.scalar(&a.within(b).and(&b.within(a)), side),
            (Op::Size, [set]) if set.ty.is_set() => {
                let k = self.probe(set);
                self.scalar(&over(Reduce::Sum, &k, set, Term::int(1)), side)
            }
            (Op::Reduce(how, var), [set, ..]) if set.ty.is_set() => self.aggregate(*how, var, term, side),
            (Op::Acyclic | Op::Connected | Op::Spanning, [edges]) => self.graph_predicate(term, edges, side),
            (Op::Reduce(..) | Op::Fold(..), _) => self.opaque(term, side),
            (_, args) if args.iter().any(|arg| arg.ty.is_set()) => self.opaque(term, side),
            (op, args) => {
                let args: Vec<_> = args.iter().map(|arg| self.scalar(arg, side)).collect();
                self.script.operate(op, term.ty, &args).unwrap_or_else(|| self.opaque(term, side))
            }
        }
    }

    /// That a finite value is in a set.
    pub fn member(&mut self, x: &Scalar, set: &Term, side: Side) -> String {
        let formula = match (&set.op, set.args.as_slice()) {
            (Op::Empty, _) => "false".into(),
            (Op::Everything, _) => self.within(x, self.ranges.of(set)),
            (Op::Var(var), _) => {
                let test = format!("({} {})", self.variable(var, side).value, x.value);
                and(&test, &self.within(x, self.ranges.of(set)))
            }
            (Op::Lookup(table), _) => {
                and(&self.lookup(*table, set, Some(x), side).value, &self.within(x, self.ranges.of(set)))
            }
            (Op::Single, [only]) => x.equals(&self.scalar(only, side)),
            (Op::Range, [lo, hi]) => and(&self.scalar(lo, side).le(x), &x.le(&self.scalar(hi, side))),
            (Op::Union, [a, b]) => or(&self.member(x, a, side), &self.member(x, b, side)),
            (Op::Inter, [a, b]) => and(&self.member(x, a, side), &self.member(x, b, side)),
            (Op::Diff, [a, b]) => and(&self.member(x, a, side), &not(&self.member(x, b, side))),
            (Op::If, [c, a, b]) => ite(&self.scalar(c, side).value, &self.member(x, a, side), &self.member(x, b, side)),
            (op, args) => {
                let k = self.probe(set);
                let holds = |set: &Term| Term::raw(Op::In, Type::Bool, vec![k.term(), set.clone()]);
                let truth = self.with(&k, x, |own| match (op, args) {
                    (Op::Reduce(_, var), [over, filter, body]) => {
                        let args = vec![over.clone(), filter.clone(), holds(body)];
                        own.scalar(&Term::raw(Op::Reduce(Reduce::Any, var.clone()), Type::Bool, args), side)
                    }
                    (Op::Nodes, [edges]) => own.graph_predicate(&holds(set), edges, side),
                    _ => own.opaque(&holds(set), side),
                });
                truth.value
            }
        };
        self.script.short(formula, "Bool")
    }

    /// A cell of a table, or whether it holds `member`.
    fn lookup(&mut self, id: TableId, term: &Term, member: Option<&Scalar>, side: Side) -> Scalar {
        let ty = if member.is_some() { Type::Bool } else { term.ty };
        let mut indices: Vec<_> = term.args.iter().map(|index| self.scalar(index, side).value).collect();
        indices.extend(member.map(|member| member.value.clone()));
        if !self.tables.contains_key(&id) {
            let function = self.script.declare("data", &self.data.signature.table(id).name, indices.len(), sort(ty));
            if self.exact {
                self.write_out(id, &function);
            }
            self.tables.insert(id, function);
        }
        let cell = Scalar::finite(ty, apply(&self.tables[&id], &indices));
        self.script.assert(self.within(&cell, self.ranges.of(term)));
        cell
    }

    fn write_out(&mut self, id: TableId, function: &str) {
        let table = self.data.signature.table(id);
        let members = if let Type::Set(Member::Row(dom)) = table.ty { Some(self.data.size(dom)) } else { None };
        let cells = self.data.cell_count(&table.dims);
        for cell in (0..cells).take_while(|_| cells.saturating_mul(members.unwrap_or(1)) <= MOST_CELLS) {
            let index =
                |dim: usize| cell / self.data.cell_count(&table.dims[dim + 1..]) % self.data.size(table.dims[dim]);
            let indices: Vec<_> = (0..table.dims.len()).map(|dim| index(dim).to_string()).collect();
            let value = self.data.get(id, cell);
            for member in 0..members.unwrap_or(0) {
                let test = apply(function, &[&indices[..], &[member.to_string()]].concat());
                self.script.assert(if value.items().contains(&(member as i64)) { test } else { not(&test) });
            }
            if let Some(value) = literal(table.ty, &value) {
                self.script.assert(format!("(= {} {})", apply(function, &indices), value.value));
            }
        }
    }
}

fn literal(ty: Type, value: &Value) -> Option<Scalar> {
    match value {
        Value::Bool(truth) => Some(Scalar::truth(truth.to_string())),
        Value::Int(number) => Some(Scalar::finite(ty, whole(*number))),
        Value::Real(_) | Value::Infinity(_) => Some(Scalar::number(ty, value.real())),
        _ => None,
    }
}

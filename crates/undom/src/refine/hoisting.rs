//! Writes a kernel's function, with each costly term computed once, outside the loops that it can.

use rustc_hash::FxHashSet;

use super::kernel::Idiom;
use super::{Function, Refiner, Statement, lower};
use crate::prover::Ranges;
use crate::rules::Rule;
use crate::term::{Memo, Op, SMALL, TableId, Term, Type, Var};

/// A block or a loop body that is still being written.
#[derive(Default)]
struct Level {
    /// The variable and the refined set of a loop.
    head: Option<(Var, Term)>,
    body: Vec<Statement>,
    named: Vec<(Term, Var)>,
}

pub(crate) struct Writer<'a, 'd> {
    refiner: &'a mut Refiner<'d>,
    levels: Vec<Level>,
    /// The open loops, as they were asked for.
    loops: Vec<(Var, Term)>,
    names: FxHashSet<String>,
    /// What sharing has made of the large parts of the term at hand.
    shared: Memo<Term, (Vec<Var>, bool)>,
}

impl<'a, 'd> Writer<'a, 'd> {
    pub fn new(refiner: &'a mut Refiner<'d>) -> Self {
        Writer {
            refiner,
            levels: vec![Level::default()],
            loops: Vec::new(),
            names: FxHashSet::default(),
            shared: Memo::default(),
        }
    }

    pub fn ranges(&self) -> &Ranges {
        &self.refiner.ranges
    }

    pub fn push(&mut self, statement: Statement) {
        self.levels.last_mut().expect("the function's own level").body.push(statement);
    }

    /// Marks the statements that `write` adds, whose variables stay in scope.
    pub fn idiom(&mut self, write: impl FnOnce(&mut Self) -> Idiom) {
        let start = self.levels.last().map_or(0, |level| level.body.len());
        let idiom = write(self);
        let inner = self.levels.last_mut().expect("the function's own level").body.split_off(start);
        self.push(Statement::Idiom(idiom, inner));
    }

    pub fn open_block(&mut self) {
        self.levels.push(Level::default());
    }

    pub fn open_loop(&mut self, var: &Var, over: &Term) {
        let refined = self.term(over, false);
        self.refiner.ranges.enter(var, self.ranges().of(over));
        self.loops.push((var.clone(), over.clone()));
        self.levels.push(Level { head: Some((var.clone(), refined)), ..Level::default() });
    }

    pub fn close(&mut self) {
        let Level { head, body, .. } = self.levels.pop().expect("an open level");
        self.loops.truncate(self.loops.len() - usize::from(head.is_some()));
        self.push(match head {
            Some((var, over)) => Statement::For(var, over, body),
            None => Statement::Block(body),
        });
    }

    pub fn close_repeating(&mut self) {
        let body = self.levels.pop().expect("an open block").body;
        self.push(Statement::Repeat(body));
    }

    pub fn lookup(&self, table: TableId, indices: &[Term]) -> Term {
        self.refiner.data.lookup(table, indices)
    }

    /// The value that a cell of an array has now. No other term may look into an array.
    pub fn read(&mut self, array: TableId, indices: &[Term]) -> Term {
        let cell = self.lookup(array, indices);
        let var = self.fresh(&format!("{}_now", self.refiner.data.signature.table(array).name), &cell);
        self.read_as(&var, array, indices);
        var.term()
    }

    pub fn read_as(&mut self, var: &Var, array: TableId, indices: &[Term]) {
        let indices: Vec<_> = indices.iter().map(|index| self.term(index, false)).collect();
        self.push(Statement::Let(var.clone(), self.lookup(array, &indices)));
    }

    pub fn write(&mut self, array: TableId, indices: &[Term], value: &Term) {
        let indices = indices.iter().map(|index| self.term(index, false)).collect();
        let value = self.term(&super::storable(self.ranges(), value, self.ranges().arrays[&array]), false);
        self.push(Statement::Write(array, indices, value));
    }

    /// A variable whose later values stay in the range of its first.
    pub fn variable(&mut self, name: &str, first: &Term) -> Var {
        let (var, first) = (self.fresh(name, first), self.term(first, false));
        self.push(Statement::Variable(var.clone(), first));
        var
    }

    pub fn set(&mut self, var: &Var, value: &Term) {
        let value = self.term(value, false);
        self.push(Statement::Set(var.clone(), value));
    }

    /// A variable for the value of a term.
    fn fresh(&mut self, name: &str, term: &Term) -> Var {
        let mut names = (1..).map(|n| if n == 1 { name.to_owned() } else { format!("{name}_{n}") });
        let name = names.find(|name| !self.names.contains(name)).expect("endless names");
        let var = Var::new(&name, term.ty);
        self.names.insert(name);
        self.refiner.ranges.assume(&var, self.refiner.ranges.of(term));
        var
    }

    pub fn close_all(&mut self) {
        while self.levels.len() > 1 {
            self.close();
        }
    }

    pub fn finish(mut self, name: &'static str, inputs: [Option<Var>; 2]) -> Function {
        self.close_all();
        Function { name, inputs, body: self.levels.remove(0).body }
    }

    pub fn require(&mut self, condition: &Term, why: &str) {
        for condition in condition.conjuncts() {
            let condition = self.term(&condition, false);
            if !condition.is_true() {
                self.push(Statement::Require(condition, why.to_owned()));
            }
        }
    }

    /// A term as the kernel computes it. With `roughly`, reals that go smoothly into it may be regrouped.
    pub fn term(&mut self, term: &Term, roughly: bool) -> Term {
        let improved = self.refiner.improve(term, &self.loops, roughly);
        self.shared.clear();
        let shared = self.share(&improved, &mut Vec::new(), true);
        lower::lower(self.refiner, &shared)
    }

    /// The same, in a variable.
    pub fn name(&mut self, name: &str, term: &Term, roughly: bool) -> Term {
        let improved = self.refiner.improve(term, &self.loops, roughly);
        if improved.args.is_empty() {
            return lower::lower(self.refiner, &improved);
        }
        match self.named(&improved) {
            Some(var) => var,
            None => self.define(name, &improved, self.levels.len() - 1),
        }
    }

    fn named(&self, term: &Term) -> Option<Term> {
        let mut named = self.levels.iter().flat_map(|level| &level.named);
        named.find(|(known, _)| known.same(term)).map(|(_, var)| var.term().at(term.span))
    }

    fn define(&mut self, name: &str, term: &Term, level: usize) -> Term {
        let inner = self.levels.split_off(level + 1);
        // What was named for the term around this one may lie in a level that is out of sight here.
        let around = std::mem::take(&mut self.shared);
        let value = self.share_parts(term, &mut Vec::new(), true);
        self.shared = around;
        let var = self.fresh(name, term);
        let value = lower::lower(self.refiner, &value);
        self.push(Statement::Let(var.clone(), value));
        if self.refiner.rules.has(Rule::Hoisting) {
            self.levels[level].named.push((term.clone(), var.clone()));
        }
        self.levels.extend(inner);
        var.term().at(term.span)
    }

    /// `bound` holds the variables of the aggregates around the term. It is `certain` to be
    /// evaluated if nothing around it can skip it.
    fn share(&mut self, term: &Term, bound: &mut Vec<Var>, certain: bool) -> Term {
        if term.size <= SMALL {
            return self.share_afresh(term, bound, certain);
        }
        if let Some(known) = self.shared.get(term, (bound.clone(), certain)) {
            return known;
        }
        let shared = self.share_afresh(term, bound, certain);
        self.shared.keep(term, (bound.clone(), certain), shared)
    }

    fn share_afresh(&mut self, term: &Term, bound: &mut Vec<Var>, certain: bool) -> Term {
        if term.args.is_empty() || !self.refiner.rules.has(Rule::Hoisting) || !lower::is_packed(term.ty) {
            return self.share_parts(term, bound, certain);
        }
        if let Some(var) = self.named(term) {
            return var;
        }
        let loops = |term: &Term| matches!(term.op, Op::Reduce(..) | Op::Fold(..) | Op::ByBytes(..) | Op::Call(..));
        let costly = term.find(&|part| loops(part) || (part.ty.is_set() && part.args.len() == 2)).is_some();
        // An emitted program checks its arithmetic, so its compiler may not take that out of a loop.
        let checked = |part: &Term| matches!(part.op, Op::Add | Op::Sub | Op::Mul | Op::FloorDiv);
        let costly = costly || (self.ranges().is_open() && term.find(&checked).is_some());
        if costly && term.op != Op::Range && bound.iter().all(|var| !term.mentions(var)) && self.ranges().is_total(term)
        {
            let binds = |level: &Level| {
                let lets =
                    level.body.iter().filter_map(|s| if let Statement::Let(var, _) = s { Some(var) } else { None });
                level.head.iter().map(|(var, _)| var).chain(lets).any(|var| term.mentions(var))
            };
            let needed = self.levels.iter().rposition(binds).unwrap_or(0);
            let repeated = !bound.is_empty() || self.levels[needed + 1..].iter().any(|level| level.head.is_some());
            if repeated || (certain && loops(term)) {
                // Just ahead of the first loop that it does not need, and behind the guards there.
                let first_loop = (needed + 1..self.levels.len()).find(|&i| self.levels[i].head.is_some());
                let name = match term.op {
                    Op::ByBytes(_, table) => self
                        .refiner
                        .data
                        .signature
                        .table(table)
                        .name
                        .replace("_sums", "_sum")
                        .replace("_unions", "_union"),
                    _ => if term.ty == Type::Bool { "holds" } else { "shared" }.to_owned(),
                };
                return self.define(&name, term, first_loop.unwrap_or(self.levels.len()) - 1);
            }
        }
        self.share_parts(term, bound, certain)
    }

    fn share_parts(&mut self, term: &Term, bound: &mut Vec<Var>, certain: bool) -> Term {
        // A route's ends depend on how the plain evaluator came by its edges.
        if term.args.is_empty() || lower::is_plain(self.refiner, term) {
            return term.clone();
        }
        let part = |(i, arg): (usize, &Term)| {
            let outer = bound.len();
            bound.extend(term.op.binds(i).cloned());
            let skippable = i > 0 && matches!(term.op, Op::If | Op::And | Op::Or | Op::Reduce(..));
            let shared = self.share(arg, bound, certain && !skippable);
            bound.truncate(outer);
            shared
        };
        term.with_args(term.args.iter().enumerate().map(part).collect())
    }
}

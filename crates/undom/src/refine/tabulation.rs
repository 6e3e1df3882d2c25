//! Partial evaluation: what depends only on the data and a row or two is looked up.

use super::{Refiner, lower};
use crate::prover::Ranges;
use crate::rules::Rule;
use crate::term::{Memo, Op, TableId, Term, Type, Var};

/// The most steps of the plain evaluator that one table may take, which is a few milliseconds.
const MOST_WORK: f64 = 4e5;

/// About how many steps the plain evaluator takes over a term.
pub(super) fn work(ranges: &Ranges, term: &Term) -> f64 {
    fn go(ranges: &Ranges, term: &Term, memo: &mut Memo<f64>) -> f64 {
        if let Some(known) = memo.get(term, ()) {
            return known;
        }
        let mut parts = |args: &[Term]| args.iter().map(|arg| go(ranges, arg, memo)).sum::<f64>();
        let work = match term.op {
            Op::Reduce(..) | Op::Fold(..) => {
                parts(&term.args[..1]) + ranges.count(&term.args[0]) * parts(&term.args[1..])
            }
            Op::Union | Op::Inter | Op::Diff | Op::Subset => {
                4.0 + ranges.count(&term.args[0]) / 4.0 + parts(&term.args)
            }
            _ => 1.0 + parts(&term.args),
        };
        memo.keep(term, (), work)
    }
    go(ranges, term, &mut Memo::default())
}

impl Refiner<'_> {
    /// The table of a term, made once however often the term is met.
    pub fn table_of(&mut self, name: &str, term: &Term, vars: &[Var]) -> Option<TableId> {
        self.remembered(term, vars, |refiner| refiner.data.tabulate(name, term, vars))
    }

    pub fn remembered(
        &mut self,
        term: &Term,
        vars: &[Var],
        make: impl FnOnce(&mut Self) -> Option<TableId>,
    ) -> Option<TableId> {
        let known = self.tables.iter().find(|(theirs, known, _)| {
            let alike = theirs.len() == vars.len() && theirs.iter().zip(vars).all(|(a, b)| a.ty == b.ty);
            let renaming = || theirs.iter().cloned().zip(vars.iter().map(Var::term)).collect::<Vec<_>>();
            alike && known.size == term.size && known.substitute_all(&renaming()).same(term)
        });
        if let Some(&(_, _, table)) = known {
            return Some(table);
        }
        let table = make(self)?;
        self.ranges.learn(self.data);
        self.tables.push((vars.to_vec(), term.clone(), table));
        Some(table)
    }

    pub fn tabulate(&mut self, term: &Term) -> Term {
        if let Some(known) = self.tabulated.get(term, ()) {
            return known;
        }
        let tabulated = self.tabulate_afresh(term);
        self.tabulated.keep(term, (), tabulated)
    }

    fn tabulate_afresh(&mut self, term: &Term) -> Term {
        if term.args.is_empty() || lower::is_plain(self, term) && !term.is_closed() {
            return term.clone();
        }
        if let Some(truth) =
            self.ranges.decides(term).filter(|_| self.rules.has(Rule::Narrowing) && self.ranges.is_total(term))
        {
            return Term::bool(truth);
        }
        if term.op == Op::Size && term.args[0].op == Op::Everything && !self.ranges.is_open() {
            return Term::int(self.ranges.count(&term.args[0]) as i64);
        }
        if self.is_worth_a_table(term)
            && let Some(table) = self.table_of(if term.is_closed() { "constant" } else { "table" }, term, &term.free)
        {
            return self.data.lookup(table, &term.free.iter().map(Var::term).collect::<Vec<_>>()).at(term.span);
        }
        term.rebuild(term.args.iter().map(|arg| self.tabulate(arg)).collect())
    }

    fn is_worth_a_table(&self, term: &Term) -> bool {
        let storable =
            lower::is_packed(term.ty) && !matches!(term.ty, Type::Seq(_) | Type::Map(..)) && term.op != Op::Range;
        let rows = term.free.len() <= 2 && term.free.iter().all(|var| matches!(var.ty, Type::Row(_)));
        if !storable || !rows || !self.rules.has(Rule::Tabulation) {
            return false;
        }
        let costly =
            term.find(&|part| matches!(part.op, Op::Reduce(..) | Op::Fold(..) | Op::Div | Op::FloorDiv | Op::Mod));
        let sets = term.ty.is_set() && term.size > 3;
        if self.ranges.is_open() {
            // Nothing limits the sizes, and the Rust compiler sees to what is cheap.
            return term.free.len() <= 1 && (costly.is_some() || sets);
        }
        let cells: f64 = term.free.iter().map(|var| self.ranges.count(&var.term())).product();
        let words = if term.ty.is_set() { self.ranges.count(term) / 64.0 } else { 0.0 };
        (term.is_closed() && term.size > 1 && term.op != Op::Single)
            || ((costly.is_some() || sets) && cells * (work(&self.ranges, term) + words) <= MOST_WORK)
    }
}

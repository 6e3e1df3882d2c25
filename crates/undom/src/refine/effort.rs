//! Roughly the most steps that parts of a kernel take, where a step is one operation of compiled code.

use super::{Kernel, Statement};
use crate::data::Data;
use crate::term::{Memo, Op, Term};

/// What the plain evaluator takes for a step, in steps of compiled code.
const PLAIN_STEP: f64 = 32.0;

#[derive(Clone, Copy)]
pub(crate) struct Effort<'a> {
    pub kernel: &'a Kernel,
    pub data: &'a Data,
}

impl Effort<'_> {
    /// The most rounds of a loop over this.
    pub fn rounds(&self, over: &Term) -> f64 {
        self.kernel.ranges.count(over)
    }

    /// That of splitting one space.
    pub fn of_split(&self) -> f64 {
        self.kernel.function("split").map_or(0.0, |number| self.of_body(&self.kernel.functions[number].body))
    }

    /// That of these statements.
    pub fn of_body(&self, body: &[Statement]) -> f64 {
        let steps = |statement: &Statement| match statement {
            Statement::Let(_, term) | Statement::Require(term, _) | Statement::Bound(term, _) => self.of_terms(&[term]),
            Statement::Block(inner) | Statement::Idiom(_, inner) => self.of_body(inner),
            Statement::For(_, over, inner) => self.rounds(over) * self.of_body(inner),
            Statement::Emit { .. } => self.kernel.packing.layout.stride() as f64,
            _ => 1.0,
        };
        body.iter().map(steps).sum()
    }

    /// That of these terms.
    pub fn of_terms(&self, terms: &[&Term]) -> f64 {
        let mut memo = Memo::default();
        terms.iter().map(|term| self.once(term, &mut memo)).sum()
    }

    fn once(&self, term: &Term, memo: &mut Memo<()>) -> f64 {
        if memo.get(term, ()).is_some() {
            return 1.0;
        }
        memo.keep(term, (), ());
        let mut parts = |args: &[Term]| args.iter().map(|arg| self.once(arg, memo)).sum::<f64>();
        let rows = |collection: &Term| collection.ty.dom().map_or(1.0, |dom| self.data.size(dom) as f64);
        match term.op {
            Op::Reduce(..) | Op::Fold(..) => {
                parts(&term.args[..1]) + self.rounds(&term.args[0]) * parts(&term.args[1..])
            }
            Op::Plain => PLAIN_STEP * (parts(&term.args) + term.free.iter().map(|var| rows(&var.term())).sum::<f64>()),
            Op::Call(_, table) => self.data.cell_count(&self.data.signature.table(table).dims) as f64,
            _ if term.ty.is_set() => 1.0 + rows(term) / 64.0 + parts(&term.args),
            _ => 1.0 + parts(&term.args),
        }
    }
}

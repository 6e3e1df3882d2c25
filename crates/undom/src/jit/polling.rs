//! Lets a long loop answer to the limits. Short ones, which are nearly all, get no code for it.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;

use super::emitter::Emitter;
use super::machine::{self, frame};
use crate::diagnostic::Span;
use crate::refine::Statement;
use crate::term::{Memo, Op, Term};

/// The steps between two looks at the limits: about a millisecond.
pub(super) const PATIENCE: i64 = 1 << 20;
/// What the plain evaluator takes for a step, in steps of compiled code.
const PLAIN_STEP: f64 = 32.0;

impl Emitter<'_> {
    /// What each round of a loop over `over` should count for, if the whole loop may be long.
    pub fn fuel(&self, over: &Term, round: f64) -> Option<i64> {
        (self.rounds(over) * round > PATIENCE as f64).then_some(round.clamp(1.0, PATIENCE as f64) as i64)
    }

    fn rounds(&self, over: &Term) -> f64 {
        self.kernel.ranges.count(over)
    }

    /// Roughly the most steps that these statements take.
    pub fn steps_of_body(&self, body: &[Statement]) -> f64 {
        let steps = |statement: &Statement| match statement {
            Statement::Let(_, term) | Statement::Require(term, _) | Statement::Bound(term, _) => self.steps(&[term]),
            Statement::Block(inner) | Statement::Idiom(_, inner) => self.steps_of_body(inner),
            Statement::For(_, over, inner) => self.rounds(over) * self.steps_of_body(inner),
            Statement::Emit { .. } => self.kernel.packing.layout.stride() as f64,
            _ => 1.0,
        };
        body.iter().map(steps).sum()
    }

    /// The same, for terms.
    pub fn steps(&self, terms: &[&Term]) -> f64 {
        let mut memo = Memo::default();
        terms.iter().map(|term| self.steps_once(term, &mut memo)).sum()
    }

    fn steps_once(&self, term: &Term, memo: &mut Memo<()>) -> f64 {
        if memo.get(term, ()).is_some() {
            return 1.0;
        }
        memo.keep(term, (), ());
        let mut parts = |args: &[Term]| args.iter().map(|arg| self.steps_once(arg, memo)).sum::<f64>();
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

    /// Counts so many steps, and looks at the limits once there have been enough.
    pub fn spend(&mut self, steps: i64) {
        let (look, onwards) = (self.b.create_block(), self.b.create_block());
        self.b.set_cold_block(look);
        let before = self.load(self.frame, frame::FUEL);
        let left = self.b.ins().iadd_imm_s(before, -steps);
        self.store(left, self.frame, frame::FUEL);
        let is_spent = self.b.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
        self.b.ins().brif(is_spent, look, &[], onwards, &[]);
        self.b.switch_to_block(look);
        let (full, caller) = (self.int(PATIENCE), self.load(self.frame, frame::CALLER));
        self.store(full, self.frame, frame::FUEL);
        let must_stop = self.call(machine::poll_entry(), &[caller], I64);
        self.fail_if(must_stop, Span::default(), "the caller has the cause", None);
        self.jump(onwards);
        self.b.switch_to_block(onwards);
    }
}

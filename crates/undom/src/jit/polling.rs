//! Lets a long loop answer to the limits. Short ones, which are nearly all, get no code for it.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;

use super::emitter::Emitter;
use super::machine::{self, frame};
use crate::diagnostic::Span;
use crate::refine::Effort;
use crate::term::Term;

/// The steps between two looks at the limits: about a millisecond.
pub(super) const PATIENCE: i64 = 1 << 20;

impl Emitter<'_> {
    /// What each round of a loop over `over` should count for, if the whole loop may be long.
    pub fn fuel(&self, over: &Term, round: f64) -> Option<i64> {
        (self.effort().rounds(over) * round > PATIENCE as f64).then_some(round.clamp(1.0, PATIENCE as f64) as i64)
    }

    pub fn effort(&self) -> Effort<'_> {
        Effort { kernel: self.kernel, data: self.data }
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

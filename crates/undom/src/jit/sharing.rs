//! Computes a large term once, however often a kernel uses it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::emitter::{Emitter, Operand};
use crate::term::{Op, SMALL, Term, Var};

/// The large terms that have been computed on every way to the present instruction.
#[derive(Default)]
pub(super) struct Computed {
    values: FxHashMap<Term, Operand>,
    in_order: Vec<Term>,
}

impl Computed {
    pub fn get(&self, term: &Term) -> Option<Operand> {
        if term.size <= SMALL { None } else { self.values.get(term).cloned() }
    }

    pub fn keep(&mut self, term: &Term, value: &Operand) {
        if term.size > SMALL {
            self.values.insert(term.clone(), value.clone());
            self.in_order.push(term.clone());
        }
    }

    /// The present point, to come back to after code that may be skipped.
    pub fn mark(&self) -> usize {
        self.in_order.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for term in self.in_order.drain(mark..) {
            self.values.remove(&term);
        }
    }

    /// For when a loop gives its variable another value.
    pub fn forget_those_of(&mut self, var: &Var) {
        self.values.retain(|term, _| !term.mentions(var));
    }

    /// For when a variable or an array has changed. Marks stay good.
    pub fn forget_all(&mut self) {
        self.values.clear();
    }
}

impl Emitter<'_> {
    /// Computes, ahead of a branch, the large parts that both its arms use and that cannot fail.
    pub fn compute_common_parts(&mut self, yes: &Term, no: &Term) {
        if yes.size <= SMALL || no.size <= SMALL {
            return;
        }
        let (mut theirs, mut seen, mut waiting) = (FxHashSet::default(), FxHashSet::default(), vec![yes]);
        no.visit(&mut |part| theirs.extend((part.size > SMALL).then_some(part)));
        while let Some(part) = waiting.pop() {
            if part.size <= SMALL || part.op == Op::Plain || !seen.insert(part) || self.computed.get(part).is_some() {
                continue;
            }
            let is_safe = || part.find(&|inner| matches!(inner.op, Op::Checked | Op::Plain)).is_none();
            if theirs.contains(part) && part.op != Op::Range && is_safe() {
                self.operand(part);
                continue;
            }
            // A marked operator is not computed without its mark, nor a loop's body outside the loop.
            let inner = if matches!(part.op, Op::Checked | Op::Extended) { &part.args[0] } else { part };
            waiting.extend(inner.args.iter().filter(|_| inner.op.binds(1).next().is_none()));
        }
    }
}

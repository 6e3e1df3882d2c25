//! Guidance: rules for discarding spaces that come from the user, and not from a derivation.

use super::checker::Checker;
use crate::diagnostic::{Result, Span};
use crate::syntax::ast::{Expr, Says};
use crate::term::{Term, Type, Var};

/// A part of a `claim` or an `assume`. Its term reads the result as it is so far.
#[derive(Clone, Debug)]
pub(crate) struct Stated {
    pub says: Says,
    pub term: Term,
    pub span: Span,
    pub trust: Trust,
}

/// One piece of advice. Those that share a span are one rule to the user.
#[derive(Clone, Debug)]
pub(crate) struct Guide {
    pub advice: Advice,
    pub span: Span,
    pub trust: Trust,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trust {
    /// It is proved, or else refused.
    Claim,
    /// It is used in any case, and an answer that rests on it unproved says so.
    Assumption,
}

/// Its terms are in the state variables of the theory as it is written or lifted.
#[derive(Clone, Debug)]
pub(crate) enum Advice {
    /// All of these together are one dominance relation: a state dominates another if it has no
    /// less (or no more) of each variable that is named, and the same of all others.
    Prefer { var: Var, more: bool },
    /// No solution that is reached from the state has a better cost, in whole, than this.
    Bound(Term),
    /// No solution is reached from a state in which this fails.
    Filter(Term),
    /// This holds in every state that moves reach. It discards nothing, and helps to prove claims.
    Law(Term),
    /// A move need be made only where this holds. It is tried after the first `after` of its own guards.
    Guard { step: usize, after: usize, guard: Term },
}

impl Advice {
    pub fn noun(&self) -> &'static str {
        match self {
            Advice::Prefer { .. } => "preference",
            Advice::Bound(_) => "bound",
            Advice::Filter(_) => "filter",
            Advice::Law(_) => "law",
            Advice::Guard { .. } => "rule on moves",
        }
    }
}

impl<'a> Checker<'a> {
    /// A bound has the type of the cost.
    pub(super) fn guide(&mut self, says: Says, expr: &'a Expr, cost: Type) -> Result<Term> {
        match says {
            Says::Filter | Says::Law => self.typed(expr, Type::Bool),
            Says::Bound => self.typed(expr, cost),
            Says::Dominance { .. } => match self.value(expr)? {
                term if term.ty.is_number() || term.ty.is_set() || term.ty == Type::Bool => Ok(term),
                term => Err(self.mismatch(&term, "a number, a set or a truth value")),
            },
        }
    }
}

//! What a rule gives back: conclusions with the proof that they rest on, or else the premise that failed.

use super::analysis::sequencing::Sequencing;
use crate::diagnostic::Span;
use crate::prover::{Direction, Fact};
use crate::rules::Rule;
use crate::term::{TableId, Term};

/// Something that lets the search discard spaces or moves.
#[derive(Clone)]
pub(crate) enum Conclusion {
    /// How each variable of a space must compare with that of a space that it dominates; `None` for in any way.
    Dominance(Vec<Option<Direction>>),
    /// A lesser cost outweighs any difference in this variable, which is better in this direction.
    Outweighs(usize, Direction),
    /// A condition on a state that every space with a solution meets.
    Filter(Term),
    /// A term on a state that no solution in its space costs less than.
    Bound(Term),
    /// A cost that every solution reaches, when the cost is the greatest step.
    Floor(Term),
    /// Orders the spaces that have the same bound, the most promising least. Any order is sound.
    Guide(Term),
    /// For a set variable, a term on the state: the members that can still be of use.
    Propagation(usize, Term),
    /// The pool's elements that wait for another that is left, and the guards that say no more than that.
    Waiting { elements: Term, covered: Vec<Term> },
    /// Which steps between the pool's elements some solution may make.
    Steps(Sequencing),
    /// A guard on the pool's move which, from every state, leaves some best move.
    Moves(MoveRule),
    /// A table of the order in which to decide the rows of a subset or a map.
    RowOrder(TableId),
}

#[derive(Clone)]
pub(crate) struct MoveRule {
    pub guard: Term,
    pub ranking: Ranking,
}

/// How a rule on moves chooses among moves that are as good. Two rules that each leave a best move need not
/// leave the same one, unless both keep the best move that comes first in one ranking.
#[derive(Clone, PartialEq)]
pub(crate) enum Ranking {
    /// By the order that this rule gives the elements. Another rule may name it too.
    Of(Rule),
    /// The guard singles out one move wherever this condition fails. Where it holds, other rules decide.
    Alone { unless: Term },
}

/// Conclusions, and their proof.
#[derive(Clone)]
pub(crate) struct Finding {
    pub conclusions: Vec<Conclusion>,
    pub proof: Fact,
}

/// Why a rule does not fire.
pub(crate) enum Declined {
    /// The problem is not of the kind that it speaks of, or it would prune nothing.
    Elsewhere,
    /// This part of the spec fails a premise, in words that follow a quotation of it.
    Premise(Span, &'static str),
    /// The same, where the search is much the worse for it, as this sentence says.
    Obstacle(&'static str, Span, &'static str),
}

pub(crate) type Outcome<T = Vec<Finding>> = Result<T, Declined>;

/// Goes on if a premise holds of the part of the spec at `span`.
pub(super) fn premise(holds: bool, span: Span, otherwise: &'static str) -> Outcome<()> {
    if holds { Ok(()) } else { Err(Declined::Premise(span, otherwise)) }
}

/// Goes on if the rule speaks of this problem, and can be of use.
pub(super) fn applies(holds: bool) -> Outcome<()> {
    if holds { Ok(()) } else { Err(Declined::Elsewhere) }
}

/// For a premise that gives something when it holds.
pub(super) trait OrDecline<T> {
    fn or_fails(self, span: Span, why: &'static str) -> Outcome<T>;
    fn or_elsewhere(self) -> Outcome<T>;
}

impl<T> OrDecline<T> for Option<T> {
    fn or_fails(self, span: Span, why: &'static str) -> Outcome<T> {
        self.ok_or(Declined::Premise(span, why))
    }

    fn or_elsewhere(self) -> Outcome<T> {
        self.ok_or(Declined::Elsewhere)
    }
}

/// What a rule says of a term whose values could not be listed.
pub(super) const UNLISTED: &str = "has values that are too many or too large to list";

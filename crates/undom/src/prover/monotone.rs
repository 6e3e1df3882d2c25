//! Reasons backwards from "this term moves that way" to what its variables must do.

use super::laws::{CONGRUENCE, HYPOTHESIS, MONOTONICITY, Monotonicity, Variance};
use super::{Direction, Proof, Ranges, Relation};
use crate::diagnostic::Span;
use crate::term::{Memo, Term, Var};

/// What a number of proofs ask of the variables that may differ, and where each demand arose.
#[derive(Clone)]
pub(crate) struct Demands {
    pub relation: Relation,
    pub causes: Vec<Vec<(Direction, Span)>>,
}

impl Demands {
    pub fn on<'a>(vars: impl IntoIterator<Item = &'a Var>) -> Demands {
        let relation: Relation = vars.into_iter().map(|var| (var.clone(), None)).collect();
        Demands { causes: vec![Vec::new(); relation.len()], relation }
    }

    pub fn concern(&self, term: &Term) -> bool {
        term.free.iter().any(|var| self.relation.iter().any(|(own, _)| own == var))
    }

    pub fn ask(&mut self, var: &Var, direction: Direction, span: Span) {
        let Some(i) = self.relation.iter().position(|(own, _)| own == var) else { return };
        let known = &mut self.relation[i].1;
        if !known.is_some_and(|known| known.implies(direction)) {
            *known = Some(if known.is_some() { Direction::Same } else { direction });
            self.causes[i].push((direction, span));
        }
    }

    /// Whether all that is asked follows from `given`, which lists the same variables.
    pub fn are_met_by(&self, given: &[Option<Direction>]) -> bool {
        let met = |((_, asked), given): (&(Var, Option<Direction>), &Option<Direction>)| {
            asked.is_none_or(|asked| given.is_some_and(|given| given.implies(asked)))
        };
        self.relation.iter().zip(given).all(met)
    }
}

/// Of the laws that apply, the one that pins down the fewest arguments that vary.
pub(super) fn best_law(ranges: &Ranges, term: &Term, varies: &dyn Fn(&Term) -> bool) -> Option<&'static Monotonicity> {
    let applies = |law: &&Monotonicity| {
        law.is_about(&term.op) && law.signs.iter().all(|&(arg, sign)| ranges.has_sign(&term.args[arg], sign))
    };
    let pinned = |law: &&Monotonicity| {
        law.args.iter().zip(&term.args).filter(|(variance, arg)| **variance == Variance::Fixed && varies(arg)).count()
    };
    MONOTONICITY.iter().filter(applies).min_by_key(pinned)
}

/// Always succeeds, since at worst it asks that every variable stay the same.
pub(crate) fn prove(ranges: &Ranges, term: &Term, direction: Direction, demands: &mut Demands) -> Proof {
    descend(ranges, term, direction.through(Variance::Keeps, term.ty), term.span, demands, &mut Memo::default())
}

fn descend(
    ranges: &Ranges,
    term: &Term,
    direction: Direction,
    cause: Span,
    demands: &mut Demands,
    memo: &mut Memo<Proof, Direction>,
) -> Proof {
    if let Some(known) = memo.get(term, direction) {
        return known;
    }
    let proof = |law, parts: Vec<Proof>| Proof { term: term.clone(), direction, law, parts: parts.into() };
    if let Some(var) = term.var().filter(|_| demands.concern(term)) {
        demands.ask(var, direction, cause.or(term.span));
        return proof(HYPOTHESIS, Vec::new());
    }
    let ordered = direction != Direction::Same && demands.concern(term);
    let Some(law) = ordered.then(|| best_law(ranges, term, &|arg| demands.concern(arg))).flatten() else {
        let cause = if ordered { term.span.or(cause) } else { cause.or(term.span) };
        term.free.iter().for_each(|var| demands.ask(var, Direction::Same, cause));
        return proof(CONGRUENCE, Vec::new());
    };
    let part = |(&variance, arg): (&Variance, &Term)| {
        let cause = if variance == Variance::Fixed { term.span.or(cause) } else { cause };
        descend(ranges, arg, direction.through(variance, arg.ty), cause, demands, memo)
    };
    let parts = law.args.iter().zip(&term.args).map(part).collect();
    memo.keep(term, direction, proof(law.name, parts))
}

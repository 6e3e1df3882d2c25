//! Weakening: a bound on a term, from bounds on its variables and the monotonicity laws.

use rustc_hash::FxHashSet;

use super::laws::Variance;
use super::monotone::best_law;
use super::{Direction, Ranges};
use crate::term::{Member, Memo, Op, Term, Type, Var};

/// A term that is no greater (`Down`) or no less (`Up`) than `term`, whatever values the variables
/// in `unknown` take. `bound` may offer a bound on such a variable; its range is the last resort.
pub(crate) fn weaken(
    ranges: &Ranges,
    term: &Term,
    direction: Direction,
    unknown: &[Var],
    bound: &mut dyn FnMut(&Var, Direction) -> Option<Term>,
) -> Option<Term> {
    let unknown = unknown.iter().map(|var| var.id).collect();
    Weakening { ranges, unknown, bound, memo: Memo::default() }.of(term, direction)
}

struct Weakening<'a> {
    ranges: &'a Ranges,
    unknown: FxHashSet<u64>,
    bound: &'a mut dyn FnMut(&Var, Direction) -> Option<Term>,
    memo: Memo<Option<Term>, Direction>,
}

impl Weakening<'_> {
    fn varies(&self, term: &Term) -> bool {
        term.free.iter().any(|var| self.unknown.contains(&var.id))
    }

    fn of(&mut self, term: &Term, direction: Direction) -> Option<Term> {
        if !self.varies(term) {
            return Some(term.clone());
        }
        if direction == Direction::Same {
            return None;
        }
        if let Some(known) = self.memo.get(term, direction) {
            return known;
        }
        let weaker = match (&term.op, term.args.as_slice()) {
            (Op::Var(var), _) => (self.bound)(var, direction),
            (Op::Eq, [a, b]) if a.ty.is_number() => self.of(&a.le(b).and(&b.le(a)).at(term.span), direction),
            (Op::Eq, [a, b]) if a.ty.is_set() => self.of(&a.within(b).and(&b.within(a)).at(term.span), direction),
            (Op::Rooted, [edges, _]) if direction == Direction::Up => {
                self.of(&edges.unary(Op::Acyclic, Type::Bool), direction)
            }
            _ => self.by_law(term, direction).or_else(|| self.either_branch(term, direction)),
        };
        let weaker = weaker.or_else(|| extreme(self.ranges, term, direction));
        self.memo.keep(term, direction, weaker)
    }

    fn by_law(&mut self, term: &Term, direction: Direction) -> Option<Term> {
        let law = best_law(self.ranges, term, &|part| self.varies(part))?;
        let part = |(i, (&variance, arg)): (usize, (&Variance, &Term))| {
            let weaker = self.of(arg, direction.through(variance, arg.ty))?;
            // A law with a sign must hold for the bounds as it does for the values.
            law.signs.iter().all(|&(of, sign)| of != i || self.ranges.has_sign(&weaker, sign)).then_some(weaker)
        };
        Some(term.rebuild(law.args.iter().zip(&term.args).enumerate().map(part).collect::<Option<_>>()?))
    }

    /// For an `if` whose condition is not known.
    fn either_branch(&mut self, term: &Term, direction: Direction) -> Option<Term> {
        let [_, a, b] = term.args_of(Op::If)?;
        let (a, b) = (self.of(a, direction)?, self.of(b, direction)?);
        let (least, greatest) = match term.ty {
            Type::Bool => (Op::And, Op::Or),
            Type::Set(_) => (Op::Inter, Op::Union),
            _ => (Op::Min, Op::Max),
        };
        Some(a.with(if direction == Direction::Down { least } else { greatest }, &b))
    }
}

/// The least or the greatest value that a term can have.
fn extreme(ranges: &Ranges, term: &Term, direction: Direction) -> Option<Term> {
    let up = direction == Direction::Up;
    match term.ty {
        Type::Bool => Some(Term::bool(up)),
        Type::Set(_) if !up => Some(Term::empty(term.ty)),
        Type::Set(Member::Row(dom)) => Some(Term::everything(dom)),
        Type::Int | Type::Real => ranges.of(term).end(up, term.ty),
        _ => None,
    }
}

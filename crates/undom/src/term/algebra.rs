//! Taking terms apart: substitution, operands, and affine forms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Memo, Op, Reduce, SMALL, Term, Type, Var};
use crate::diagnostic::Span;

impl Term {
    /// The same operator on other arguments, simplified, in the same place.
    pub fn rebuild(&self, args: Vec<Term>) -> Term {
        let built = Term::new(self.op.clone(), self.ty, args);
        if built.op == self.op || !built.span.is_known() { built.moved_to(self.span) } else { built }
    }

    pub fn simplified(&self) -> Term {
        self.rewrite(&mut |_| None)
    }

    pub fn substitute(&self, var: &Var, value: &Term) -> Term {
        self.substitute_all(&[(var.clone(), value.clone())])
    }

    /// Substitutes for several variables at once.
    pub fn substitute_all(&self, values: &[(Var, Term)]) -> Term {
        // Of two values for one variable, the first counts.
        let values: FxHashMap<_, _> = values.iter().rev().map(|(var, value)| (var.id, value)).collect();
        self.rewrite(&mut |term| match term.var() {
            Some(var) => values.get(&var.id).map(|&value| value.clone()),
            None => term.free.iter().all(|var| !values.contains_key(&var.id)).then(|| term.clone()),
        })
    }

    /// Replaces every subterm that is `old`, whatever its bound variables are called.
    pub fn replace(&self, old: &Term, new: &Term) -> Term {
        self.rewrite(&mut |term| term.same(old).then(|| new.clone()))
    }

    /// Equality, but for the identity of bound variables.
    pub fn same(&self, other: &Term) -> bool {
        type Met<'a> = FxHashSet<(usize, usize, Vec<(&'a Var, &'a Var)>)>;
        fn alike<'a>(a: &'a Term, b: &'a Term, bound: &mut Vec<(&'a Var, &'a Var)>, met: &mut Met<'a>) -> bool {
            // One pair that differs ends the whole comparison, so a pair that was met before is alike.
            if a.size > SMALL && a.size == b.size && !met.insert((a.address(), b.address(), bound.clone())) {
                return true;
            }
            let heads = match (&a.op, &b.op) {
                (Op::Var(x), Op::Var(y)) => {
                    let binder = bound.iter().rev().find(|(p, q)| *p == x || *q == y);
                    binder.map_or(x == y, |&pair| pair == (x, y))
                }
                (Op::Reduce(p, _), Op::Reduce(q, _)) => p == q,
                (Op::Fold(_, p), Op::Fold(_, q)) => p == q,
                (p, q) => p == q,
            };
            heads
                && (a.ty, a.size, a.args.len()) == (b.ty, b.size, b.args.len())
                && a.args.iter().zip(&b.args).enumerate().all(|(i, (x, y))| {
                    let outer = bound.len();
                    bound.extend(a.op.binds(i).zip(b.op.binds(i)));
                    let same = alike(x, y, bound, met);
                    bound.truncate(outer);
                    same
                })
        }
        self == other || alike(self, other, &mut Vec::new(), &mut Met::default())
    }

    /// Whether a term may be infinite although its variables are finite.
    pub fn may_be_infinite(&self) -> bool {
        let brings_one = |part: &Term| {
            part.literal().is_some_and(f64::is_infinite)
                || matches!(part.op, Op::Reduce(Reduce::Min | Reduce::Max, _) | Op::Fold(..) | Op::Log)
        };
        self.find(&brings_one).is_some()
    }

    /// The operands of a chain of one associative operator, from the left.
    pub fn operands(&self, op: &Op) -> Vec<Term> {
        if self.op == *op { self.args.iter().flat_map(|arg| arg.operands(op)).collect() } else { vec![self.clone()] }
    }

    /// The place to show when a requirement fails. For a fold, or one for each part, that is the requirement in its block.
    pub fn blamed(&self) -> Span {
        match &self.op {
            Op::Fold(..) => self.args[1].span,
            Op::Reduce(Reduce::All, _) if matches!(self.args[2].op, Op::Fold(_, None)) => self.args[2].blamed(),
            _ => self.span,
        }
    }

    pub fn conjuncts(&self) -> Vec<Term> {
        self.operands(&Op::And).into_iter().filter(|term| !term.is_true()).collect()
    }

    /// `(a, b)` such that the term is `a * var + b`, and neither mentions `var`. For reals this
    /// holds up to rounding.
    pub fn affine(&self, var: &Var) -> Option<(Term, Term)> {
        self.affine_with(var, &mut Memo::default())
    }

    fn affine_with(&self, var: &Var, memo: &mut Memo<(Term, Term)>) -> Option<(Term, Term)> {
        let zero = Term::number(0, self.ty);
        if !self.mentions(var) {
            return Some((zero, self.clone()));
        }
        if let Some(known) = memo.get(self, ()) {
            return Some(known);
        }
        let mut part = |i: usize| self.args[i].affine_with(var, memo);
        let free = |i: usize| !self.args[i].mentions(var);
        let form = match self.op {
            Op::Var(_) => (Term::number(1, self.ty), zero),
            Op::Add | Op::Sub => {
                let ((a, b), (c, d)) = (part(0)?, part(1)?);
                (a.with(self.op.clone(), &c), b.with(self.op.clone(), &d).at(self.span))
            }
            Op::Neg => part(0).map(|(a, b)| (-&a, -&b))?,
            Op::ToReal => part(0).map(|(a, b)| (a.widen(Type::Real), b.widen(Type::Real)))?,
            Op::Mul if free(0) => part(1).map(|(a, b)| (&self.args[0] * &a, &self.args[0] * &b))?,
            Op::Mul | Op::Div if free(1) => {
                let scale = |term: Term| match term.is(0.0) {
                    true => term,
                    false => term.with(self.op.clone(), &self.args[1]),
                };
                part(0).map(|(a, b)| (scale(a), scale(b)))?
            }
            Op::If if free(0) => {
                let ((a, b), (c, d)) = (part(1)?, part(2)?);
                (self.args[0].choose(&a, &c), self.args[0].choose(&b, &d))
            }
            _ => return None,
        };
        Some(memo.keep(self, (), form))
    }

    /// `e` such that the term is `var ∘ e`, where ∘ is associative and commutative with this unit.
    pub fn increment(&self, op: &Op, unit: &Term, var: &Var) -> Option<Term> {
        if *op == Op::Add {
            return self.affine(var).filter(|(a, _)| a.is(1.0)).map(|(_, b)| b);
        }
        if let Some([c, a, b]) = self.args_of(Op::If) {
            let (a, b) = (a.increment(op, unit, var)?, b.increment(op, unit, var)?);
            return (!c.mentions(var)).then(|| c.choose(&a, &b));
        }
        let (own, rest): (Vec<_>, Vec<_>) = self.operands(op).into_iter().partition(|term| term.mentions(var));
        let rest = rest.iter().fold(unit.clone(), |all, term| all.with(op.clone(), term));
        matches!(own.as_slice(), [only] if only.is_var(var)).then_some(rest)
    }
}

//! Constructors that simplify as they build, so that equal things tend to look equal.

use std::ops;

use super::{Dom, Member, Op, Reduce, TableId, Term, Type, Var};

impl Term {
    pub fn bool(value: bool) -> Term {
        Term::raw(Op::Bool(value), Type::Bool, vec![])
    }

    pub fn int(value: i64) -> Term {
        Term::number(value, Type::Int)
    }

    pub fn real(value: f64) -> Term {
        Term::raw(Op::Real((value + 0.0).to_bits()), Type::Real, vec![])
    }

    /// A whole number, or the row at that position.
    pub fn number(value: i64, ty: Type) -> Term {
        match ty {
            Type::Real => Term::real(value as f64),
            _ => Term::raw(Op::Int(value), ty, vec![]),
        }
    }

    pub fn infinity(positive: bool, ty: Type) -> Term {
        match ty {
            Type::Real => Term::real(if positive { f64::INFINITY } else { f64::NEG_INFINITY }),
            _ => Term::raw(Op::Infinity(positive), Type::Int, vec![]),
        }
    }

    pub fn empty(ty: Type) -> Term {
        Term::raw(Op::Empty, ty, vec![])
    }

    pub fn everything(dom: Dom) -> Term {
        Term::raw(Op::Everything, Type::set_of(dom), vec![])
    }

    pub fn lookup(table: TableId, ty: Type, indices: &[Term]) -> Term {
        Term::raw(Op::Lookup(table), ty, indices.to_vec())
    }

    pub fn reduce(how: Reduce, var: &Var, over: &Term, filter: &Term, body: &Term) -> Term {
        let args = vec![over.clone(), filter.clone(), body.clone()];
        Term::new(Op::Reduce(how, var.clone()), body.ty, args)
    }

    /// The aggregate of `body` over all of `over`.
    pub fn over(how: Reduce, var: &Var, over: &Term, body: &Term) -> Term {
        Term::reduce(how, var, over, &Term::bool(true), body)
    }

    /// The value of a literal number, if `f64` holds it exactly.
    pub fn literal(&self) -> Option<f64> {
        match self.op {
            Op::Int(value) if value.unsigned_abs() <= 1 << 53 => Some(value as f64),
            Op::Real(bits) => Some(f64::from_bits(bits)),
            Op::Infinity(true) => Some(f64::INFINITY),
            Op::Infinity(false) => Some(f64::NEG_INFINITY),
            _ => None,
        }
    }

    pub fn is(&self, value: f64) -> bool {
        self.literal() == Some(value)
    }

    pub fn is_true(&self) -> bool {
        self.op == Op::Bool(true)
    }

    pub fn is_false(&self) -> bool {
        self.op == Op::Bool(false)
    }

    /// Applies an operator whose result has the type of its operands.
    pub fn with(&self, op: Op, other: &Term) -> Term {
        Term::new(op, self.ty, vec![self.clone(), other.clone()])
    }

    fn test(&self, op: Op, other: &Term) -> Term {
        Term::new(op, Type::Bool, vec![self.clone(), other.clone()])
    }

    pub fn le(&self, other: &Term) -> Term {
        self.test(Op::Le, other)
    }

    pub fn lt(&self, other: &Term) -> Term {
        self.test(Op::Lt, other)
    }

    pub fn equals(&self, other: &Term) -> Term {
        self.test(Op::Eq, other)
    }

    pub fn is_in(&self, set: &Term) -> Term {
        self.test(Op::In, set)
    }

    /// Whether a row is this other one, or is in this set.
    pub fn is_among(&self, rows: &Term) -> Term {
        if rows.ty.is_set() { self.is_in(rows) } else { self.equals(rows) }
    }

    pub fn within(&self, set: &Term) -> Term {
        self.test(Op::Subset, set)
    }

    pub fn is_empty(&self) -> Term {
        self.within(&Term::empty(self.ty))
    }

    pub fn and(&self, other: &Term) -> Term {
        self.with(Op::And, other)
    }

    pub fn or(&self, other: &Term) -> Term {
        self.with(Op::Or, other)
    }

    pub fn min(&self, other: &Term) -> Term {
        self.with(Op::Min, other)
    }

    pub fn max(&self, other: &Term) -> Term {
        self.with(Op::Max, other)
    }

    pub fn union(&self, other: &Term) -> Term {
        self.with(Op::Union, other)
    }

    pub fn inter(&self, other: &Term) -> Term {
        self.with(Op::Inter, other)
    }

    pub fn minus(&self, other: &Term) -> Term {
        self.with(Op::Diff, other)
    }

    /// `if self then a else b`.
    pub fn choose(&self, a: &Term, b: &Term) -> Term {
        Term::new(Op::If, a.ty, vec![self.clone(), a.clone(), b.clone()])
    }

    pub fn unary(&self, op: Op, ty: Type) -> Term {
        Term::new(op, ty, vec![self.clone()])
    }

    pub fn single(&self) -> Term {
        self.unary(Op::Single, Type::Set(self.ty.as_member().expect("a row or an integer")))
    }

    pub fn count(&self) -> Term {
        self.unary(Op::Size, Type::Int)
    }

    pub fn row(&self, dom: Dom) -> Term {
        self.unary(Op::Row, Type::Row(dom))
    }

    pub fn position(&self) -> Term {
        self.unary(Op::Position, Type::Int)
    }

    pub fn through(&self, last: &Term) -> Term {
        Term::new(Op::Range, Type::Set(Member::Int), vec![self.clone(), last.clone()])
    }

    /// The numbers of the parts of a partition, where they have no names.
    pub fn part_numbers(&self) -> Term {
        Term::int(0).through(&(&self.unary(Op::Parts, Type::Int) - &Term::int(1)))
    }

    /// The same number as a value of type `ty`.
    pub fn widen(&self, ty: Type) -> Term {
        if self.ty == ty { self.clone() } else { self.unary(Op::ToReal, ty) }
    }

    pub fn all<'a>(conditions: impl IntoIterator<Item = &'a Term>) -> Term {
        conditions.into_iter().fold(Term::bool(true), |all, condition| all.and(condition))
    }

    pub fn new(op: Op, ty: Type, args: Vec<Term>) -> Term {
        if let Op::Fold(_, pick) = &op
            && args[0].op == Op::Empty
        {
            return pick.map_or(Term::bool(true), |i| args[2 + i].clone());
        }
        let simpler = match args.as_slice() {
            [a] => unary(&op, ty, a),
            [a, b] => arithmetic(&op, ty, a, b).or_else(|| logic(&op, a, b)).or_else(|| sets(&op, a, b)),
            [a, b, c] => ternary(&op, ty, a, b, c),
            _ => None,
        };
        simpler.unwrap_or_else(|| Term::raw(op, ty, args))
    }
}

fn unary(op: &Op, ty: Type, a: &Term) -> Option<Term> {
    let args = &a.args;
    Some(match (op, &a.op) {
        (Op::Neg, Op::Int(value)) => Term::int(value.checked_neg()?),
        (Op::Neg, Op::Real(bits)) => Term::real(-f64::from_bits(*bits)),
        (Op::Neg, Op::Infinity(positive)) => Term::infinity(!positive, ty),
        (Op::Neg, Op::Neg) | (Op::Not, Op::Not) => args[0].clone(),
        (Op::Neg, Op::Sub) => &args[1] - &args[0],
        (Op::Neg, Op::Min) => (-&args[0]).max(&-&args[1]),
        (Op::Neg, Op::Max) => (-&args[0]).min(&-&args[1]),
        (Op::Neg, Op::If) => args[0].choose(&-&args[1], &-&args[2]),
        (Op::Not, Op::Bool(value)) => Term::bool(!value),
        (Op::Not, Op::Le) => args[1].lt(&args[0]),
        (Op::Not, Op::Lt) => args[1].le(&args[0]),
        (Op::Not, Op::And) => (!&args[0]).or(&!&args[1]),
        (Op::Not, Op::Or) => (!&args[0]).and(&!&args[1]),
        (Op::Not, Op::Reduce(Reduce::Any, var)) => Term::reduce(Reduce::All, var, &args[0], &args[1], &!&args[2]),
        (Op::Not, Op::Reduce(Reduce::All, var)) => Term::reduce(Reduce::Any, var, &args[0], &args[1], &!&args[2]),
        (Op::ToReal, _) => Term::real(a.literal()?),
        (Op::Position, Op::Int(position)) => Term::int(*position),
        (Op::Row, Op::Position) if args[0].ty == ty => args[0].clone(),
        (Op::Size, Op::Empty) => Term::int(0),
        (Op::Size, Op::Single) => Term::int(1),
        _ => return None,
    })
}

fn arithmetic(op: &Op, ty: Type, a: &Term, b: &Term) -> Option<Term> {
    if let (Op::Int(x), Op::Int(y)) = (&a.op, &b.op) {
        return Some(match op {
            Op::Add => Term::int(x.checked_add(*y)?),
            Op::Sub => Term::int(x.checked_sub(*y)?),
            Op::Mul => Term::int(x.checked_mul(*y)?),
            Op::Min => Term::number(*x.min(y), ty),
            Op::Max => Term::number(*x.max(y), ty),
            Op::Le => Term::bool(x <= y),
            Op::Lt => Term::bool(x < y),
            Op::Eq => Term::bool(x == y),
            _ => return None,
        });
    }
    let (top, bottom) = (f64::INFINITY, f64::NEG_INFINITY);
    Some(match op {
        Op::Add if a.is(0.0) => b.clone(),
        Op::Add | Op::Sub if b.is(0.0) => a.clone(),
        Op::Add if b.op == Op::Neg => a - &b.args[0],
        Op::Sub if b.op == Op::Neg => a + &b.args[0],
        Op::Sub if a.is(0.0) => -b,
        Op::Mul if a.is(1.0) => b.clone(),
        Op::Mul | Op::Div | Op::FloorDiv if b.is(1.0) && (ty == Type::Int || *op != Op::FloorDiv) => a.clone(),
        Op::Mul if a.is(0.0) || b.is(0.0) => Term::number(0, ty),
        Op::Mul if a.is(-1.0) => -b,
        Op::Mul if b.is(-1.0) => -a,
        Op::Min if a.is(top) || a == b => b.clone(),
        Op::Min if b.is(top) => a.clone(),
        Op::Max if a.is(bottom) || a == b => b.clone(),
        Op::Max if b.is(bottom) => a.clone(),
        Op::Le if a.is(bottom) || b.is(top) => Term::bool(true),
        Op::Le | Op::Eq if a == b => Term::bool(true),
        Op::Lt if a == b => Term::bool(false),
        Op::Le if a.op == Op::Size && a.args[0].ty.is_set() && b.is(0.0) => a.args[0].is_empty(),
        _ => return None,
    })
}

fn logic(op: &Op, a: &Term, b: &Term) -> Option<Term> {
    let sized = |term: &Term| term.op == Op::Size && term.args[0].ty.is_set();
    Some(match op {
        Op::And if a.is_true() || b.is_false() || a == b => b.clone(),
        Op::And if b.is_true() || a.is_false() => a.clone(),
        Op::Or if a.is_false() || b.is_true() || a == b => b.clone(),
        Op::Or if b.is_false() || a.is_true() => a.clone(),
        Op::Eq if b.is_true() => a.clone(),
        Op::Eq if b.is_false() => !a,
        Op::Eq if a.ty.is_set() && b.op == Op::Empty => a.is_empty(),
        Op::Eq if a.ty.is_set() && a.op == Op::Empty => b.is_empty(),
        Op::Eq if sized(a) && b.is(0.0) => a.args[0].is_empty(),
        Op::Eq if sized(b) && a.is(0.0) => b.args[0].is_empty(),
        _ => return None,
    })
}

fn sets(op: &Op, a: &Term, b: &Term) -> Option<Term> {
    Some(match (op, &a.op, &b.op) {
        (Op::Union, Op::Empty, _) | (Op::Union, _, Op::Everything) => b.clone(),
        (Op::Union | Op::Diff, _, Op::Empty) | (Op::Union, Op::Everything, _) => a.clone(),
        (Op::Inter, Op::Everything, _) | (Op::Inter, _, Op::Empty) => b.clone(),
        (Op::Inter, _, Op::Everything) | (Op::Inter | Op::Diff, Op::Empty, _) => a.clone(),
        (Op::Union | Op::Inter, ..) if a == b => a.clone(),
        (Op::Diff, ..) if a == b || b.op == Op::Everything => Term::empty(a.ty),
        (Op::In | Op::Subset, _, Op::Everything) | (Op::Subset, Op::Empty, _) => Term::bool(true),
        (Op::In, _, Op::Empty) => Term::bool(false),
        (Op::In, _, Op::Single) => a.equals(&b.args[0]),
        (Op::In, _, Op::Range) => b.args[0].le(a).and(&a.le(&b.args[1])),
        (Op::In, _, Op::Union) if a.ty == Type::Int => a.is_in(&b.args[0]).or(&a.is_in(&b.args[1])),
        (Op::Subset, ..) if a == b => Term::bool(true),
        _ => return None,
    })
}

fn ternary(op: &Op, ty: Type, c: &Term, a: &Term, b: &Term) -> Option<Term> {
    if let Op::Reduce(how, var) = op {
        let (over, filter, body) = (c, a, b);
        let unit = how.unit(ty);
        if over.op == Op::Empty || filter.is_false() || *body == unit {
            return Some(unit);
        }
        let one = |x: &Term| filter.substitute(var, x).choose(&body.substitute(var, x), &unit);
        return over.args_of(Op::Single).map(|[x]| one(x));
    }
    if *op != Op::If {
        return None;
    }
    let ordered = matches!(c.op, Op::Le | Op::Lt) && ty.is_number();
    Some(match c.op {
        Op::Bool(true) => a.clone(),
        Op::Bool(false) => b.clone(),
        _ if a == b => a.clone(),
        _ if a.is_true() => c.or(b),
        _ if a.is_false() => (!c).and(b),
        _ if b.is_true() => (!c).or(a),
        _ if b.is_false() => c.and(a),
        Op::Not => c.args[0].choose(b, a),
        _ if ordered && (&c.args[0], &c.args[1]) == (a, b) => a.min(b),
        _ if ordered && (&c.args[0], &c.args[1]) == (b, a) => a.max(b),
        // The test may be what keeps one infinity from being taken from another.
        _ if ordered && c.args.iter().all(Term::may_be_infinite) => return None,
        // `if p < q then q - p else 0` is how many people write `max(0, q - p)`.
        _ if ordered && b.is(0.0) && *a == &c.args[1] - &c.args[0] => b.max(a),
        _ if ordered && a.is(0.0) && *b == &c.args[0] - &c.args[1] => a.max(b),
        _ => return None,
    })
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl ops::$trait for &Term {
            type Output = Term;
            fn $method(self, other: &Term) -> Term {
                self.with(Op::$trait, other)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

impl ops::Neg for &Term {
    type Output = Term;
    fn neg(self) -> Term {
        self.unary(Op::Neg, self.ty)
    }
}

impl ops::Not for &Term {
    type Output = Term;
    fn not(self) -> Term {
        self.unary(Op::Not, Type::Bool)
    }
}

//! Sums of whole numbers as linear forms, so that two wordings of one sum can be told to be the same.

use super::{Op, Term, Type};

/// A longer sum is taken as one part, since parts are compared pair by pair.
const MOST_NODES: usize = 512;

/// A constant plus multiples of parts that are no sums themselves. No factor is zero.
#[derive(Clone, Default)]
pub(crate) struct Linear {
    pub parts: Vec<(Term, i128)>,
    pub constant: i128,
}

impl Linear {
    /// The form of a whole number. It has the term's value wherever no part is infinite.
    pub fn of(term: &Term) -> Linear {
        let mut form = Linear::default();
        form.add(term, 1);
        form
    }

    /// The form of `a - b`.
    pub fn difference(a: &Term, b: &Term) -> Linear {
        Linear::of(a).minus(&Linear::of(b))
    }

    /// A form that is at least zero just where a comparison of whole numbers holds.
    pub fn slack(comparison: &Term) -> Option<Linear> {
        let (Op::Le | Op::Lt, [a, b]) = (&comparison.op, comparison.args.as_slice()) else { return None };
        let mut slack = (a.ty == Type::Int).then(|| Linear::difference(b, a))?;
        slack.constant -= i128::from(comparison.op == Op::Lt);
        Some(slack)
    }

    fn add(&mut self, term: &Term, factor: i128) {
        // Factors stay within 32 bits, so that nothing here can overflow.
        let scaled = |by: &Term| match by.op {
            Op::Int(by) => Some(factor * i128::from(by)).filter(|&product| i32::try_from(product).is_ok()),
            _ => None,
        };
        match (&term.op, term.args.as_slice()) {
            _ if term.size > MOST_NODES || term.ty != Type::Int => self.add_part(term, factor),
            (&Op::Int(value), _) => self.constant += factor * i128::from(value),
            (Op::Add | Op::Sub, [a, b]) => {
                self.add(a, factor);
                self.add(b, if term.op == Op::Add { factor } else { -factor });
            }
            (Op::Neg, [a]) => self.add(a, -factor),
            (Op::Mul, [a, b] | [b, a]) if let Some(factor) = scaled(a) => self.add(b, factor),
            _ => self.add_part(term, factor),
        }
    }

    fn add_part(&mut self, part: &Term, factor: i128) {
        match self.parts.iter_mut().find(|(known, _)| known.same(part)) {
            Some((_, known)) => *known += factor,
            None => self.parts.push((part.clone(), factor)),
        }
        self.parts.retain(|&(_, factor)| factor != 0);
    }

    pub fn minus(mut self, other: &Linear) -> Linear {
        other.parts.iter().for_each(|(part, factor)| self.add_part(part, -factor));
        self.constant -= other.constant;
        self
    }

    /// Its value, if it has no parts.
    pub fn literal(&self) -> Option<i64> {
        self.constant.try_into().ok().filter(|_| self.parts.is_empty())
    }

    pub fn is_zero(&self) -> bool {
        self.literal() == Some(0)
    }

    /// The form as a term, unless its constant is too large for one.
    pub fn term(&self) -> Option<Term> {
        let add =
            |sum: Term, (part, factor): &(Term, i128)| Some(&sum + &(&Term::int((*factor).try_into().ok()?) * part));
        let parts = self.parts.iter().try_fold(Term::int(0), add)?;
        Some(&parts + &Term::int(self.constant.try_into().ok()?))
    }
}

//! Submodularity: taking an element raises a term by no more, the more has been taken before.
//!
//! The laws follow each member of a set by itself. "Some of these are taken" is submodular, as is
//! "some of those are left", and as is their conjunction, which is a cut in a hypergraph. Sums of
//! such tests with weights that are not negative are submodular too.

use crate::prover::{Premise, Ranges, Sign};
use crate::term::{Op, Reduce, Term, Var};

/// How a member's presence in a set depends on the elements left. `true` stands for being left.
#[derive(Clone, Copy, PartialEq)]
enum Presence {
    Fixed,
    /// On one element.
    One(bool),
    /// On any one of several.
    Some(bool),
    Cut,
}

fn presence(set: &Term, left: &Var) -> Option<Presence> {
    use Presence::*;
    if !set.mentions(left) {
        return Option::Some(Fixed);
    }
    let part = |i: usize| presence(&set.args[i], left);
    let both = |a, b| match (a, b) {
        (Fixed, other) | (other, Fixed) => Option::Some(other),
        (One(a) | Some(a), One(b) | Some(b)) if a != b => Option::Some(Cut),
        _ => None,
    };
    match &set.op {
        Op::Var(_) => Option::Some(One(true)),
        Op::Inter => both(part(0)?, part(1)?),
        Op::Diff => match part(1)? {
            Fixed => part(0),
            One(side) => both(part(0)?, One(!side)),
            _ => None,
        },
        Op::Union => match (part(0)?, part(1)?) {
            (Fixed, other) | (other, Fixed) => Option::Some(other),
            (One(a) | Some(a), One(b) | Some(b)) if a == b => Option::Some(Some(a)),
            _ => None,
        },
        Op::Reduce(Reduce::Union, _) if !set.args[1].mentions(left) && !set.args[2].mentions(left) => match part(0)? {
            One(side) | Some(side) => Option::Some(Some(side)),
            _ => None,
        },
        _ => None,
    }
}

pub(in crate::derive) struct Submodularity<'a> {
    pub ranges: &'a Ranges,
    pub left: &'a Var,
    pub premises: Vec<Premise>,
}

impl Submodularity<'_> {
    fn not_negative(&mut self, term: &Term) -> bool {
        let holds = !term.mentions(self.left) && self.ranges.has_sign(term, Sign::NotNegative);
        self.premises.extend(holds.then(|| Premise::Sign(term.clone(), Sign::NotNegative)));
        holds
    }

    /// Whether each element adds a fixed amount.
    fn is_modular(&self, term: &Term) -> bool {
        let fixed = |term: &Term| !term.mentions(self.left);
        match (&term.op, term.args.as_slice()) {
            _ if fixed(term) => true,
            (Op::Add | Op::Sub | Op::Neg, parts) => parts.iter().all(|part| self.is_modular(part)),
            (Op::Mul, [a, b] | [b, a]) if fixed(a) => self.is_modular(b),
            (Op::Size | Op::Reduce(Reduce::Sum, _), [over, rest @ ..]) => {
                rest.iter().all(fixed) && matches!(presence(over, self.left), Some(Presence::One(_)))
            }
            _ => false,
        }
    }

    pub fn holds(&mut self, term: &Term) -> bool {
        let left = self.left;
        match (&term.op, term.args.as_slice()) {
            _ if self.is_modular(term) => true,
            (Op::Add, [a, b]) => self.holds(a) && self.holds(b),
            (Op::Sub, [a, b]) => self.is_modular(b) && self.holds(a),
            (Op::Mul, [a, b] | [b, a]) if !a.mentions(left) => self.not_negative(a) && self.holds(b),
            (Op::If, [c, a, b]) if !c.mentions(left) => self.holds(a) && self.holds(b),
            (Op::Size, [set]) => presence(set, left).is_some(),
            (Op::Reduce(Reduce::Sum, _), [over, filter, body]) if !filter.mentions(left) => {
                match (presence(over, left), &body.op, body.args.as_slice()) {
                    (Some(Presence::Fixed), ..) => self.holds(body),
                    (Some(_), ..) if !body.mentions(left) => self.not_negative(body),
                    // Each pair of a member on one side and a member on the other is a cut.
                    (
                        Some(Presence::One(side) | Presence::Some(side)),
                        Op::Reduce(Reduce::Sum, _),
                        [inner, filter, weight],
                    ) => {
                        matches!(presence(inner, left), Some(Presence::One(other) | Presence::Some(other)) if other != side)
                            && !filter.mentions(left)
                            && self.not_negative(weight)
                    }
                    _ => false,
                }
            }
            _ => false,
        }
    }
}

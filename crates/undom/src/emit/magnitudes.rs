//! Which sums of whole numbers need no check for overflow.
//!
//! A few numbers of at most 2^60 cannot overflow when added. So an algorithm that has another to fall
//! back on checks its tables once, a space's numbers as it is split, and each product. If one of them
//! is larger, the next algorithm takes over. The last checks every operation.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::expressions::unmarked;
use super::printer::uses;
use crate::limits::MAX_ROWS;
use crate::term::{Op, Reduce, TableId, Term, Type, Var};

/// As in `support/moderate.rs`.
const MODERATE: i128 = 1 << 60;
/// What `numeric::sums::are_modest` leaves room for.
const MODEST: i128 = 1 << 49;
/// No finite whole number is this large.
const ANY: i128 = i64::MAX as i128;

/// Whether code makes one of the checks that may hand over to the next algorithm.
pub(super) fn may_give_up(code: &str) -> bool {
    ["moderate", "times", "sum_up"].iter().any(|check| uses(code, check))
}

#[derive(Default)]
pub(super) struct Magnitudes {
    /// The definition of each variable that has one, and `None` for the numbers of a space.
    vars: FxHashMap<u64, Option<Term>>,
    /// What has been taken to be moderate, and so must be checked.
    pub inputs: Vec<Var>,
    pub tables: BTreeSet<usize>,
}

impl Magnitudes {
    pub fn input(&mut self, var: &Var) {
        self.vars.insert(var.id, None);
    }

    pub fn forget(&mut self, var: &Var) {
        self.vars.remove(&var.id);
    }

    pub fn define(&mut self, var: &Var, value: &Term) {
        self.vars.insert(var.id, Some(value.clone()));
    }

    /// Whether two finite numbers can be added or subtracted as they are.
    pub fn can_add(&mut self, a: &Term, b: &Term) -> bool {
        let (a, b) = (self.of(a), self.of(b));
        // Where there are only small literals, Rust adds in 32 bits.
        let narrow = |most: i128| most <= i128::from(i32::MAX);
        a + b < ANY && narrow(a.max(b)) == narrow(a + b)
    }

    /// Whether a finite number can be added to a moderate one as it is.
    pub fn can_accumulate(&mut self, term: &Term) -> bool {
        MODERATE + self.of(term) < ANY
    }

    /// A limit on the magnitude of a term's finite values.
    fn of(&mut self, term: &Term) -> i128 {
        let term = unmarked(term);
        let most = match (&term.op, term.args.as_slice()) {
            _ if term.ty != Type::Int => ANY,
            (Op::Int(value), _) => i128::from(*value).abs(),
            (Op::Infinity(_), _) => 0,
            (Op::Position, _) => 2 * MAX_ROWS as i128,
            (Op::Size, [rows]) if rows.ty.is_set() && rows.ty.dom().is_some() => 2 * MAX_ROWS as i128,
            (Op::ByBytes(..), _) => MODEST,
            (&Op::Lookup(TableId(table)), _) => {
                self.tables.insert(table);
                MODERATE
            }
            (Op::Var(var), _) => match self.vars.get(&var.id).cloned() {
                Some(Some(value)) => self.of(&value),
                Some(None) => {
                    self.inputs.extend((!self.inputs.contains(var)).then(|| var.clone()));
                    MODERATE
                }
                None => ANY,
            },
            (Op::Add | Op::Sub, [a, b]) => self.of(a) + self.of(b),
            (Op::Mul | Op::Reduce(Reduce::Sum, _), _) => MODERATE,
            (Op::Min | Op::Max, [a, b]) | (Op::If, [_, a, b]) => self.of(a).max(self.of(b)),
            (Op::Neg | Op::Abs | Op::FloorDiv, [a, ..]) | (Op::Mod, [_, a]) => self.of(a),
            (Op::Reduce(Reduce::Min | Reduce::Max, _), [.., body]) => self.of(body),
            _ => ANY,
        };
        most.min(ANY)
    }
}

//! A set that depends on the result, as a truth value for each member that it may have.

use std::collections::BTreeMap;

use super::{Form, Ground, Members};
use crate::circuit::gates::{Gate, Wire};
use crate::term::{Op, Term, Type};
use crate::value::Value;

/// The most values that a member of a set may have to be tried against.
const MOST_VALUES: i64 = 1 << 12;

impl Ground<'_> {
    pub fn members(&mut self, term: &Term) -> Option<Members> {
        let form = self.form(term)?;
        self.members_of(&form)
    }

    pub(super) fn members_of(&mut self, form: &Form) -> Option<Members> {
        match form {
            Form::Set(members) => Some(members.clone()),
            Form::Known(Value::Set(members)) => {
                let always = self.circuit.constant(1.0);
                Some(members.iter().map(|&member| (member, always)).collect())
            }
            &Form::List(list) => Some(self.ports.members(&mut self.circuit, list).into()),
            _ => None,
        }
    }

    /// Whether a set has this member.
    pub(super) fn has(&mut self, set: &Members, member: i64) -> Wire {
        match set.binary_search_by_key(&member, |&(own, _)| own) {
            Ok(place) => set[place].1,
            Err(_) => self.circuit.constant(0.0),
        }
    }

    /// The set of the members that are in on one of their lines.
    pub(super) fn united(&mut self, lines: impl IntoIterator<Item = (i64, Wire)>) -> Members {
        let mut reasons = BTreeMap::<i64, Vec<Wire>>::new();
        lines.into_iter().for_each(|(member, is_in)| reasons.entry(member).or_default().push(is_in));
        reasons.into_iter().map(|(member, reasons)| (member, self.circuit.any(reasons))).collect()
    }

    pub(super) fn set(&mut self, term: &Term) -> Option<Members> {
        let args = &term.args;
        match term.op {
            Op::Members => self.members(&args[0]),
            Op::Union => {
                let (a, b) = (self.members(&args[0])?, self.members(&args[1])?);
                Some(self.united(a.iter().chain(&*b).copied()))
            }
            Op::Inter | Op::Diff => {
                let (a, b) = (self.members(&args[0])?, self.members(&args[1])?);
                let kept = a.iter().map(|&(member, is_in)| {
                    let other = self.has(&b, member);
                    let stays = if term.op == Op::Inter { other } else { self.circuit.not(other) };
                    (member, self.circuit.when(is_in, stays))
                });
                Some(kept.collect())
            }
            Op::Single => {
                let wire = self.wire(&args[0])?;
                let (first, last) = self.values(&args[0], wire)?;
                Some((first..=last).map(|value| (value, self.circuit.is(wire, value))).collect())
            }
            Op::Range if self.is_part_numbers(term) => Some(self.ports.used(&mut self.circuit).into()),
            Op::Before | Op::After => {
                let (Form::List(list), row) = (self.form(&args[0])?, self.whole(&args[1])?) else { return None };
                let members = self.members_of(&Form::List(list))?;
                let (is_there, own) = (self.has(&members, row), self.ports.place(&mut self.circuit, row));
                let beside = members.iter().filter(|&&(other, _)| other != row).map(|&(other, is_in)| {
                    let place = self.ports.place(&mut self.circuit, other);
                    let side = if term.op == Op::Before { Gate::Less(place, own) } else { Gate::Less(own, place) };
                    let (side, both) = (self.circuit.gate(side), self.circuit.when(is_there, is_in));
                    (other, self.circuit.when(both, side))
                });
                Some(beside.collect())
            }
            _ => None,
        }
    }

    /// Whether a set is that of the numbers of the parts that have no names.
    pub(super) fn is_part_numbers(&self, range: &Term) -> bool {
        range.find(&|part| part.op == Op::Parts).is_some_and(|parts| *range == parts.args[0].part_numbers())
    }

    /// The least and the greatest value of a term, if they are known and not far apart.
    fn values(&mut self, term: &Term, wire: Wire) -> Option<(i64, i64)> {
        let (first, last) = match (self.circuit.fixed(wire), term.ty) {
            (Some(value), _) => (value as i64, value as i64),
            (None, Type::Row(dom)) => (0, self.eval.data.size(dom) as i64 - 1),
            _ => *self.ranges.get(&wire)?,
        };
        (last.checked_sub(first)? < MOST_VALUES).then_some((first, last))
    }

    pub(super) fn is_member(&mut self, member: &Term, set: &Term) -> Option<Wire> {
        let (member, set) = (self.wire(member)?, self.members(set)?);
        if let Some(value) = self.circuit.fixed(member) {
            return Some(self.has(&set, value as i64));
        }
        let cases = set.iter().map(|&(value, is_in)| {
            let is_it = self.circuit.is(member, value);
            self.circuit.when(is_in, is_it)
        });
        let cases: Vec<_> = cases.collect();
        Some(self.circuit.total(cases))
    }

    pub(super) fn count(&mut self, collection: &Term) -> Option<Wire> {
        match self.form(collection)? {
            Form::List(list) => Some(self.ports.length(list)),
            form => self.members_of(&form).map(|members| self.circuit.total(members.iter().map(|member| member.1))),
        }
    }
}

//! Proves a bound or a filter that was given, by induction over moves.
//!
//! A term is a bound if it is no more than the cost at a goal, and no move lowers it. Each of these
//! comparisons is a sum in which most terms cancel. What remains is weakened until it depends on a
//! row or two, and is then tried on the data.

use crate::bits;
use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::drift::drifts;
use crate::derive::analysis::sequencing::Sequencing;
use crate::eval::Evaluator;
use crate::prover::{Direction, Sign, contradict, weaken};
use crate::spec::Move;
use crate::term::{Op, Reduce, Term, Type, Var};
use crate::value::Value;

/// The most combinations of rows that one comparison is tried on.
const MOST_CASES: f64 = 1e5;

/// What may be taken for granted in a comparison.
#[derive(Clone)]
struct Context<'a> {
    derivation: &'a Derivation,
    data: &'a Data,
    params: Vec<(Var, Term)>,
    conditions: Vec<Term>,
    place: Place,
}

/// A place along some solution. A bound says nothing of a state that is on none.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Anywhere,
    Move(usize),
    Goal,
}

/// Whether a bound that has been derived is at least as high, in every state.
pub(super) fn is_weaker(derivation: &Derivation, data: &Data, bound: &Term) -> bool {
    let context = Context { derivation, data, params: Vec::new(), conditions: Vec::new(), place: Place::Anywhere };
    derivation.bounds().iter().any(|(derived, _)| context.at_most(bound, derived))
}

pub(super) fn is_bound(derivation: &Derivation, data: &Data, bound: &Term) -> bool {
    let theory = &derivation.theory;
    let settled = |goal: &Term| match (&goal.op, goal.args.as_slice()) {
        (Op::Subset, [set, none]) if none.op == Op::Empty => Some((set.var()?.clone(), none.clone())),
        (Op::Eq, [own, value]) if value.is_closed() => Some((own.var()?.clone(), value.clone())),
        _ => None,
    };
    let values: Vec<_> = theory.goal.iter().filter_map(settled).collect();
    let at_goal = |term: &Term| term.substitute_all(&values);
    let conditions = theory.goal.iter().map(at_goal).collect();
    let rises = |(number, step): (usize, &Move)| {
        let (params, conditions) = (step.params.clone(), step.guards.clone());
        Context { derivation, data, params, conditions, place: Place::Move(number) }
            .at_most(bound, &theory.after(step, bound))
    };
    let context = Context { derivation, data, params: Vec::new(), conditions, place: Place::Goal };
    context.at_most(&at_goal(bound), &at_goal(&theory.objective())) && theory.moves.iter().enumerate().all(rises)
}

/// A filter is necessary if it holds at a goal, and held before any move after which it does.
pub(super) fn is_necessary(derivation: &Derivation, filter: &Term) -> bool {
    let theory = &derivation.theory;
    let implies = |params, known: &[Term]| contradict(params, &[&[!filter], known].concat());
    let held =
        |step: &'_ Move| contradict(&step.params, &[&[!filter, theory.after(step, filter)], &step.guards[..]].concat());
    let derived: Vec<_> = derivation.filters().into_iter().map(|(filter, _)| filter.clone()).collect();
    implies(&[], &derived) || (implies(&[], &theory.goal) && theory.moves.iter().all(held))
}

impl Context<'_> {
    fn at_most(&self, a: &Term, b: &Term) -> bool {
        match (&a.op, &b.op) {
            _ if a.same(b) => true,
            (Op::Max, _) => a.args.iter().all(|part| self.at_most(part, b)),
            (_, Op::Min) => b.args.iter().all(|part| self.at_most(a, part)),
            (_, Op::Max) => b.args.iter().any(|part| self.at_most(a, part)),
            (Op::Min, _) => a.args.iter().any(|part| self.at_most(part, b)),
            _ => self.is_not_negative(&(b - a)),
        }
    }

    /// Adds a term's summands to `parts`, each with whether it is added, and lets opposites cancel.
    fn expand(&self, term: &Term, added: bool, parts: &mut Vec<(Term, bool)>) {
        let taken = |set: &Term| {
            let [whole, single] = set.args_of(Op::Diff)?;
            let (x, _) = self.params.iter().find(|(x, over)| over == whole && *single == x.term().single())?;
            Some((whole.clone(), x.term()))
        };
        match (&term.op, term.args.as_slice()) {
            (Op::Add | Op::Sub, [a, b]) => {
                self.expand(a, added, parts);
                self.expand(b, added == (term.op == Op::Add), parts);
            }
            (Op::Neg, [a]) => self.expand(a, !added, parts),
            (Op::ToReal, [whole]) if matches!(whole.op, Op::Add | Op::Sub | Op::Reduce(Reduce::Sum, _)) => {
                let mut own = Vec::new();
                self.expand(whole, added, &mut own);
                own.iter().for_each(|(part, added)| self.add(&part.widen(term.ty), *added, parts));
            }
            (Op::Reduce(Reduce::Sum, var), [over, filter, body]) if let Some((whole, x)) = taken(over) => {
                self.expand(&term.rebuild(vec![whole, filter.clone(), body.clone()]), added, parts);
                self.expand(&filter.choose(body, &Term::number(0, term.ty)).substitute(var, &x), !added, parts);
            }
            _ => self.add(term, added, parts),
        }
    }

    /// An infinity cancels nothing.
    fn add(&self, term: &Term, added: bool, parts: &mut Vec<(Term, bool)>) {
        let opposite = parts.iter().position(|(part, own)| *own != added && part.same(term));
        match opposite.filter(|_| self.derivation.ranges.of(term).is_finite()) {
            Some(opposite) => drop(parts.remove(opposite)),
            None => parts.push((term.clone(), added)),
        }
    }

    fn is_not_negative(&self, number: &Term) -> bool {
        let (mut parts, zero) = (Vec::new(), Term::number(0, number.ty));
        self.expand(number, true, &mut parts);
        // Sums over one set are compared term by term.
        let set = |term: &Term| matches!(term.op, Op::Reduce(Reduce::Sum, _)).then(|| term.args[0].clone());
        let state_set = |(part, _): &(Term, bool)| set(part).filter(|set| set.var().is_some());
        if let Some(over) = parts.iter().filter(|(_, added)| !added).find_map(state_set) {
            let member = Var::new("k", over.ty.element().expect("a set"));
            let sums = parts.extract_if(.., |(part, _)| set(part).as_ref() == Some(&over));
            let each = sums.fold(zero.clone(), |each, (sum, added)| {
                let var = sum.op.binds(1).next().expect("the variable of a sum");
                let own = sum.args[1].choose(&sum.args[2], &zero).substitute(var, &member.term());
                if added { &each + &own } else { &each - &own }
            });
            let mut inner = self.clone();
            inner.params.push((member, over));
            if !inner.is_not_negative(&each) {
                return false;
            }
        }
        let rest = parts.iter().fold(zero, |sum, (part, added)| if *added { &sum + part } else { &sum - part });
        self.derivation.ranges.has_sign(&rest, Sign::NotNegative) || self.on_the_data(&rest)
    }

    fn on_the_data(&self, number: &Term) -> bool {
        let Derivation { theory, ranges, .. } = self.derivation;
        let is_row = |var: &Var| matches!(var.ty, Type::Row(_));
        let unknown: Vec<_> = number.free.iter().filter(|var| !is_row(var)).cloned().collect();
        ranges.open_all(number);
        let Some(least) = weaken(ranges, number, Direction::Down, &unknown, &mut |_, _| None) else { return false };
        let rows: Vec<_> = least.free.iter().collect();
        if !self.data.bears_out(|| rows.iter().map(|var| ranges.count(&var.term())).product::<f64>() <= MOST_CASES) {
            return false;
        }
        // A set that only shrinks has no members but those that it began with.
        let member = |(x, over): &(Var, Term)| {
            let number = theory.number(over.var()?)?;
            drifts(theory, ranges, number, Direction::Down).map(|_| x.term().is_in(&theory.state[number].initial))
        };
        let members: Vec<_> = self.params.iter().filter_map(member).collect();
        let known = Term::all(members.iter().chain(&self.conditions).filter(|condition| condition.only(&rows)));
        let size = |var: &Var| self.data.size(var.ty.dom().expect("a row"));
        let (mut eval, mut case) = (Evaluator::new(self.data), vec![0; rows.len()]);
        (0..rows.iter().map(|var| size(var)).product()).all(|mut number: usize| {
            for (var, row) in rows.iter().zip(&mut case) {
                (*row, number) = (number % size(var), number / size(var));
                eval.bind(var, Value::Int(*row as i64));
            }
            !self.can_arise(&|var| Some(case[rows.iter().position(|own| *own == var)?]))
                || eval.eval(&least).is_ok_and(|least| least.real() >= 0.0)
                || eval.holds(&known).is_ok_and(|known| !known)
        })
    }

    /// Whether a solution can have these rows here, by what is known of the order of its elements.
    fn can_arise(&self, row: &dyn Fn(&Var) -> Option<usize>) -> bool {
        let Some(Sequencing { pool, last, order, .. }) = &self.derivation.sequencing else { return true };
        let (Some(from), Some(order)) = (last.as_ref().and_then(row), order.built()) else { return true };
        let is_member = order.members.binary_search(&from).is_ok();
        let waits = |&other: &usize| !order.needs(other).is_empty() && bits::contains(order.needs(other), from);
        match (self.place, row(&pool.element)) {
            (Place::Move(step), Some(to)) if step == pool.taker => order.is_usable(from, to),
            (Place::Goal, _) if pool.exhaustive && !order.members.is_empty() => {
                is_member && !order.members.iter().any(waits)
            }
            _ => is_member || from == order.start(),
        }
    }
}

//! The moves of a partition, from those of one part.
//!
//! Parts that have no names are closed by the move that opens the next, so that a level of the search is a number
//! of elements placed. Named parts may be empty, so a move of its own goes on to the next.

use super::one_part::OnePart;
use super::{Parts, Total};
use crate::lift::compose::{Composer, Stage};
use crate::prover::Direction;
use crate::spec::{Move, StateVar};
use crate::term::{Op, Reduce, Term, Type, Var};

/// Variables, and values for them.
type Values = Vec<(Var, Term)>;

/// A step that changes some variables, and is possible where its guards hold.
#[derive(Clone, Default)]
struct Change {
    guards: Vec<Term>,
    values: Values,
}

impl Change {
    fn set(&mut self, var: &Var, value: Term) {
        self.values.push((var.clone(), value));
    }

    /// This change, and then another.
    fn then(&self, next: &Change) -> Change {
        let after = |term: &Term| term.substitute_all(&self.values).at(term.span);
        let values = next.values.iter().map(|(var, value)| (var.clone(), after(value))).chain(self.values.clone());
        Change {
            guards: self.guards.iter().cloned().chain(next.guards.iter().map(after)).collect(),
            values: values.collect(),
        }
    }
}

/// A partition's variables, and the three things that happen to them.
struct Machine<'a, 'c> {
    composer: &'a mut Composer<'c>,
    state: Vec<StateVar>,
    /// The element that is added, and those that are left.
    x: Var,
    left: Term,
    add: Change,
    close: Change,
    /// It leaves the variables of the part as they are in an empty one.
    reset: Change,
}

/// The stage, and what stands at its goal for each total and for the partition itself.
pub(super) fn build(
    composer: &mut Composer,
    parts: &Parts,
    current: Option<Var>,
    part: &OnePart,
    totals: &[Total],
    keeps_whole: bool,
) -> (Stage, Values) {
    let mut machine = Machine::new(composer, part);
    let totals: Vec<_> = totals.iter().map(|total| (total.whole.clone(), machine.total(total, part))).collect();
    if !parts.is_ordered {
        machine.in_order_of_rows();
    }
    let whole = keeps_whole.then(|| (parts.z.clone(), machine.whole(parts, current.as_ref())));
    let (mut moves, closed) = match current.zip(parts.by) {
        Some((current, by)) => machine.named(&current, by, part),
        None => machine.unnamed(parts, part),
    };
    moves.iter_mut().flat_map(|step| &mut step.guards).for_each(|guard| *guard = guard.at(guard.span.or(part.span)));
    let all_placed = Term::bool(parts.has_leftovers).or(&machine.left.is_empty()).at(part.span);
    let values = totals.into_iter().chain(whole).map(|(own, var)| (own, var.term().substitute_all(&closed.values)));
    let sizes = parts.z.ty.dom().into_iter().chain(parts.by.and_then(|by| by.ty.dom()));
    let depth = Some(sizes.map(|dom| machine.composer.data.size(dom)).sum());
    let goal = std::iter::once(all_placed).chain(closed.guards.iter().cloned()).collect();
    (Stage { state: machine.state, moves, goal, depth, entry: Vec::new() }, values.collect())
}

impl<'a, 'c> Machine<'a, 'c> {
    fn new(composer: &'a mut Composer<'c>, OnePart { theory, .. }: &OnePart) -> Self {
        let (step, vars) = (&theory.moves[0], || theory.state.iter().map(|state| state.var.clone()));
        let firsts = theory.state.iter().map(|state| state.initial.clone());
        Machine {
            composer,
            state: theory.state.clone(),
            x: step.params[0].0.clone(),
            left: theory.state[0].var.term(),
            add: Change { guards: step.guards.clone(), values: vars().zip(step.effects.iter().cloned()).collect() },
            close: Change { guards: theory.goal.clone(), values: Vec::new() },
            reset: Change { guards: Vec::new(), values: vars().zip(firsts).skip(1).collect() },
        }
    }

    fn variable(&mut self, name: &str, initial: Term) -> Var {
        let var = self.composer.names.fresh(name, initial.ty);
        self.state.push(StateVar { var: var.clone(), initial });
        var
    }

    /// A variable that starts anew in each part.
    fn of_part(&mut self, name: &str, initial: Term, next: impl FnOnce(Term) -> Term) -> Term {
        let var = self.variable(name, initial.clone());
        self.reset.set(&var, initial);
        self.add.set(&var, next(var.term()));
        var.term()
    }

    /// A total takes in as much as it can at each step, so that spaces are told apart by their cost so far.
    fn total(&mut self, Total { how, each, is_exact, .. }: &Total, part: &OnePart) -> Var {
        let name = match how {
            Reduce::Sum if each.is(1.0) => "parts",
            _ => ["total", "product_of", "least", "greatest", "all_hold", "one_holds", "covered"][*how as usize],
        };
        let var = self.variable(name, how.unit(each.ty));
        let (step, last) = match how {
            Reduce::Sum if each.ty == Type::Int || !is_exact => part.theory.by_steps(each),
            Reduce::Max | Reduce::Min => {
                let better = if *how == Reduce::Max { Direction::Down } else { Direction::Up };
                let is_early = part.only_worsens(each, better, self.composer);
                (if is_early { part.after(each) } else { how.unit(each.ty) }, each.clone())
            }
            _ => (how.unit(each.ty), each.clone()),
        };
        self.add.set(&var, var.term().with(how.op(), &step).at(each.span));
        self.close.set(&var, var.term().with(how.op(), &last).at(each.span));
        var
    }

    /// Each set is built once, from its first row to its last.
    fn in_order_of_rows(&mut self) {
        let place = self.x.term().position();
        let last = self.of_part("last_row", Term::int(-1), |_| place.clone());
        self.add.guards.insert(0, last.lt(&place));
    }

    /// The partition so far.
    fn whole(&mut self, parts: &Parts, current: Option<&Var>) -> Var {
        let number = current.map(|current| current.term().position()).unwrap_or_else(|| {
            let closed = self.variable("closed", Term::int(0));
            self.close.set(&closed, &closed.term() + &Term::int(1));
            closed.term()
        });
        let place = self.of_part("place", Term::int(0), |place| &place + &Term::int(1));
        let whole = self.variable(&parts.z.name, Term::empty(parts.z.ty));
        let entry = &(&number * &Term::everything(parts.z.ty.dom().expect("rows")).count()) + &place;
        self.add.set(&whole, Term::raw(Op::Assign, whole.ty, vec![whole.term(), self.x.term(), entry]));
        whole
    }

    fn step(&self, name: &str, takes: bool, change: &Change, part: &OnePart) -> Move {
        // Of two values for a variable, the first counts.
        let next = |state: &StateVar| {
            change.values.iter().find(|(var, _)| *var == state.var).map_or(state.var.term(), |(_, value)| value.clone())
        };
        Move {
            name: name.to_owned(),
            params: Vec::from_iter(takes.then(|| (self.x.clone(), self.left.at(part.span)))),
            guards: change.guards.clone(),
            effects: self.state.iter().map(next).collect(),
            span: part.span,
        }
    }

    /// The moves, and the closing of the last part.
    fn named(&mut self, current: &Var, by: &Term, part: &OnePart) -> (Vec<Move>, Change) {
        let dom = by.ty.dom().expect("rows");
        let (first, next) = (Term::int(0).row(dom), &current.term().position() + &Term::int(1));
        self.state.iter_mut().for_each(|state| state.initial = state.initial.substitute(current, &first));
        self.state.push(StateVar { var: current.clone(), initial: first });
        self.add.guards.insert(0, current.term().is_in(by));
        let is_last = Term::everything(dom).count().le(&next);
        let onwards = Change { guards: Vec::new(), values: vec![(current.clone(), next.row(dom))] };
        let if_ = |guard: Term| Change { guards: vec![guard], values: Vec::new() }.then(&self.close);
        let next_part = if_(!&is_last).then(&onwards).then(&self.reset);
        (vec![self.step("add", true, &self.add, part), self.step("next", false, &next_part, part)], if_(is_last))
    }

    /// The same, where the parts go in the order of their first rows.
    fn unnamed(&mut self, parts: &Parts, part: &OnePart) -> (Vec<Move>, Change) {
        let (place, other) = (self.x.term().position(), Var::new("other", self.x.ty));
        let is_first = place.le(&Term::over(Reduce::Min, &other, &self.left, &other.term().position()));
        let mut opening = Change::default();
        if parts.has_leftovers {
            let beyond = Term::everything(self.x.ty.dom().expect("a row")).count();
            let first = self.of_part("first_row", beyond, |first| first.min(&place));
            let later = Term::reduce(
                Reduce::Union,
                &other,
                &self.left,
                &first.lt(&other.term().position()),
                &other.term().single(),
            );
            self.close.set(self.left.var().expect("a variable"), later);
            opening.guards.push(self.x.term().is_in(&self.left));
        } else if parts.is_ordered {
            let has_first = self.of_part("has_first", Term::bool(false), |has_first| has_first.or(&is_first));
            self.close.guards.insert(0, has_first);
        } else {
            opening.guards.push(is_first);
        }
        let begun = self.variable("begun", Term::bool(false));
        opening.set(&begun, Term::bool(true));
        let if_begun = |(var, value): &(Var, Term)| match value.args.split_first() {
            // The sum stays one to which each move adds.
            Some((total, [more])) if total.is_var(var) && value.op == Op::Add => {
                (var.clone(), total + &begun.term().choose(more, &Term::number(0, var.ty)).at(value.span))
            }
            _ => (var.clone(), begun.term().choose(value, &var.term()).at(value.span)),
        };
        let close = Change {
            guards: self.close.guards.iter().map(|guard| (!&begun.term()).or(guard).at(guard.span)).collect(),
            values: self.close.values.iter().map(if_begun).collect(),
        };
        let join = Change { guards: vec![begun.term()], values: Vec::new() }.then(&self.add);
        let open = close.then(&self.reset).then(&opening).then(&self.add);
        (vec![self.step("add", true, &join, part), self.step("open", true, &open, part)], close)
    }
}

//! One order: where some optimum has its elements sorted by a key, a sequence is a subset in that order.
//!
//! The set of the elements left then leaves the state, and a count of those examined takes its place.
//! Three arguments give the key. If an element can follow only one that has ended by its start, every
//! solution is sorted by start: weighted intervals, and chains of boxes. If a total must stay within each
//! element's deadline, neighbours can be swapped into the order of their deadlines, as Jackson showed.
//! And if lateness has a price that does not grow, the late elements can go last: Lawler and Moore's program.

use super::{Reshaped, Rows, Traits, step, with_moves};
use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::clock::{Clock, Deadline, Tick};
use crate::derive::greedy::of_all;
use crate::diagnostic::Span;
use crate::lift::Reading;
use crate::normal::by_cases;
use crate::prover::laws::{self, Law};
use crate::prover::{Direction, Fact, Premise, Sign};
use crate::rules::Rule;
use crate::shapes::Builder;
use crate::spec::{Move, StateVar};
use crate::tables::Handle;
use crate::term::{Dom, Linear, Op, Reduce, TableId, Term, Type, Var};
use crate::theory::{Pool, Theory};

/// A theory whose one move takes an element, and in which nothing else reads the set of those left.
struct Sequence<'a> {
    derivation: &'a Derivation,
    theory: &'a Theory,
    pool: Pool,
    step: &'a Move,
}

/// The rows in order of a key.
struct Sorted {
    /// `None` if all have the same key.
    table: Option<TableId>,
    /// Whether two rows agree in all of their keys.
    has_ties: bool,
    premises: Vec<Premise>,
}

/// What the two moves of the new theory do, beside that of the old.
struct Decisions {
    /// One more guard on taking an element, and what it costs to take it and to leave it.
    fits: Term,
    prices: [Term; 2],
    /// A variable that leaving an element changes, and its next value.
    passes: Option<(usize, Term)>,
}

impl<'a> Sequence<'a> {
    fn of(derivation: &'a Derivation, takes_all: bool) -> Option<Sequence<'a>> {
        let theory = &derivation.theory;
        let (pool, step) = (theory.pool().filter(|pool| pool.exhaustive == takes_all)?, theory.only_move()?);
        let (left, mut rest) = (theory.var(pool.set), theory.clone());
        rest.moves[0].params.clear();
        rest.goal.retain(|goal| *goal != left.term().is_empty());
        let only_offers = step.params[0].1.is_var(left) && !rest.is_read(pool.set, &[]);
        only_offers.then_some(Sequence { derivation, theory, pool, step })
    }

    /// Each number of the state as a clock, both ways round.
    fn clocks(&self) -> impl Iterator<Item = (usize, Clock)> {
        let numbers = (0..self.theory.cost()).filter(|&number| self.theory.var(number).ty.is_number());
        numbers.flat_map(|number| {
            [Direction::Down, Direction::Up].map(|better| (number, Clock::new(self.theory.var(number), better)))
        })
    }

    /// Whether a term reads nothing but the element, and has a value of modest size.
    fn is_key(&self, term: &Term) -> bool {
        let ranges = &self.derivation.ranges;
        term.only(&[&self.pool.element]) && ranges.is_total(term) && ranges.of(term).is_modest()
    }

    /// What each element adds to a clock that only adds, and that nothing but `test` and the goal reads.
    fn adds(&self, number: usize, clock: &Clock, test: &Term) -> Option<Term> {
        let (theory, x) = (self.theory, &self.pool.element);
        let Tick { delay: Some(delay), floor: None } = clock.tick(&self.step.effects[number])? else { return None };
        let is_aggregate = |other: usize| {
            let (var, next) = (theory.var(other), &self.step.effects[other]);
            let fitting: &[Reduce] = match var.ty {
                Type::Int => &[Reduce::Sum, Reduce::Min, Reduce::Max],
                Type::Real => &[Reduce::Min, Reduce::Max],
                Type::Bool => &[Reduce::All, Reduce::Any],
                _ => &[Reduce::Union],
            };
            let more = |how: &Reduce| next.increment(&how.op(), &how.unit(var.ty), var);
            !matches!(var.ty, Type::Row(_) | Type::Seq(_) | Type::Map(..))
                && fitting.iter().filter_map(more).any(|more| more.only(&[x]))
        };
        let commutes = (0..theory.cost()).filter(|&other| other != self.pool.set).all(is_aggregate)
            && self.step.guards.iter().all(|guard| guard == test || guard.only(&[x]));
        let goes_forwards = self.is_key(&delay) && self.derivation.ranges.has_sign(&delay, Sign::NotNegative);
        (clock.var.ty == Type::Int && commutes && goes_forwards).then_some(delay)
    }

    /// The time by which an element must be done, if a test is a deadline on a clock that takes `delay` for it.
    fn due(&self, clock: &Clock, test: &Term, delay: &Term) -> Option<Term> {
        let deadline = clock.deadline(test).filter(|deadline| deadline.tick.floor.is_none())?;
        Linear::of(&Some(&deadline.latest() + delay).filter(|due| self.is_key(due))?).term()
    }

    /// Sorts by the first key, and then by the second.
    fn sorted(&self, keys: [&Term; 2], data: &mut Data) -> Option<Sorted> {
        let (x, dom) = (&self.pool.element, self.pool.dom);
        let [first, second] = keys.map(|key| data.numbers(key, &[(x, data.size(dom))]));
        let mut ranked: Vec<_> = first?.into_iter().zip(second?).map(|(a, b)| (a + 0.0, b + 0.0)).zip(0..).collect();
        ranked.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let has_ties = ranked.array_windows().any(|[(a, _), (b, _)]| a == b);
        if ranked.len() > 1 && data.bears_out(|| ranked[0].0 == ranked[ranked.len() - 1].0) {
            return Some(Sorted { table: None, has_ties, premises: Vec::new() });
        }
        let rows: Vec<i32> = ranked.into_iter().map(|(_, row)| row).collect();
        let verdict = Handle::of(crate::numeric::certificates::permutation(&rows));
        let table = data.table_of_rows("in_order", &[dom], dom, Handle::of(rows));
        let premises = vec![data.certify(table, &verdict), Premise::Holds(rises(data, table, dom, keys[0], x))];
        Some(Sorted { table: Some(table), has_ties, premises })
    }

    /// The theory that takes or leaves each row in turn.
    fn row_by_row(&self, sorted: &Sorted, decisions: Decisions, data: &Data) -> Theory {
        let (theory, Pool { set, dom, element, .. }) = (self.theory, &self.pool);
        let (examined, end, span) = (Var::new("examined", Type::Int), Term::everything(*dom).count(), self.step.span);
        let level = examined.term().row(*dom);
        let row = sorted.table.map_or(level.clone(), |table| data.lookup(table, &[level]));
        let (goes_on, is_element) =
            (examined.term().lt(&end).at(span), row.is_in(&theory.state[*set].initial).at(span));
        let of_row = |term: &Term| term.substitute(element, &row);
        let mut taken: Vec<_> = self.step.effects[..theory.cost()].iter().map(of_row).collect();
        let mut left: Vec<_> = theory.vars()[..theory.cost()].iter().map(Var::term).collect();
        decisions.passes.into_iter().for_each(|(number, next)| left[number] = of_row(&next));
        taken[*set] = (&examined.term() + &Term::int(1)).at(span);
        left[*set] = taken[*set].clone();
        let guards = [goes_on.clone(), is_element.clone()]
            .into_iter()
            .chain(self.step.guards.iter().chain([&decisions.fits]).map(of_row));
        let [to_take, to_leave] = decisions.prices.each_ref().map(of_row);
        let moves = vec![
            (step("take", guards.collect(), taken, span), to_take),
            (step("leave", vec![goes_on], left, span), is_element.choose(&to_leave, &self.nothing())),
        ];
        let mut state = theory.state.clone();
        state[*set] = StateVar { var: examined.clone(), initial: Term::int(0) };
        let mut reshaped = with_moves(theory, state, moves, data.size(*dom));
        reshaped.goal.retain(|goal| !goal.mentions(theory.var(*set)));
        reshaped.goal.insert(0, examined.term().equals(&end).at(span));
        reshaped
    }

    /// The step that leaves the cost as it is.
    fn nothing(&self) -> Term {
        let how = if self.theory.combine == Op::Add { Reduce::Sum } else { Reduce::Max };
        how.unit(self.theory.steps[0].ty)
    }

    /// The decisions of a sequence that may leave any element out for nothing.
    fn freely(&self, passes: Option<(usize, Term)>) -> Decisions {
        Decisions { fits: Term::bool(true), prices: [self.theory.steps[0].clone(), self.nothing()], passes }
    }

    fn reshaped(
        &self,
        key: &Term,
        sorted: Sorted,
        decisions: Decisions,
        (law, span, why): (Law, Span, &str),
        data: &Data,
    ) -> Reshaped {
        let theory = self.row_by_row(&sorted, decisions, data);
        let statement = match sorted.table {
            Some(_) => format!(
                "Some best order is sorted by {}, so each element is only taken or left, in that order.",
                data.signature.brief(key)
            ),
            None => "The order makes no difference, so each element is only taken or left.".to_owned(),
        };
        let (rows, proof) = (
            sorted.table.map_or(Rows::Any, Rows::In),
            Fact::new(Rule::OneOrder, statement).by(law, span, why, sorted.premises),
        );
        Reshaped { theory, reading: Reading::Taken, proof, rows, traits: Traits::default() }
    }
}

/// That a key of `x` never falls along a table of rows.
fn rises(data: &Data, table: TableId, dom: Dom, key: &Term, x: &Var) -> Term {
    let k = Var::new("k", Type::Int);
    let at = |level: Term| key.substitute(x, &data.lookup(table, &[level.row(dom)]));
    let levels = Term::int(1).through(&Term::int(data.size(dom) as i64 - 1));
    Term::over(Reduce::All, &k, &levels, &at(&k.term() - &Term::int(1)).le(&at(k.term())))
}

/// An element may start only by some time, and leaves the clock no earlier than that.
pub(super) fn by_start(derivation: &Derivation, _: &Builder, data: &mut Data) -> Option<Reshaped> {
    let sequence = Sequence::of(derivation, false)?;
    let Sequence { theory, step, pool, .. } = &sequence;
    sequence.clocks().find_map(|(number, clock)| {
        let is_plain = |deadline: &Deadline| deadline.is_exact && sequence.is_key(&deadline.latest());
        let (guard, deadline) =
            step.guards.iter().find_map(|guard| Some((guard, clock.deadline(guard).filter(is_plain)?)))?;
        let (start, tick) = (deadline.latest(), clock.tick(&step.effects[number])?);
        let end = tick.floor.filter(|end| sequence.is_key(end))?;
        let goes_forwards = of_all(data, &pool.element, &start.le(&end))?;
        let mut sorted = sequence.sorted([&start, &end], data)?;
        // Then the clock says only which of the elements to come are in reach, and nothing else depends on their order.
        let is_alone = theory.cost() == 2
            && tick.delay.is_none_or(|delay| delay.is(0.0))
            && !deadline.strict
            && step
                .guards
                .iter()
                .chain(&theory.steps)
                .chain(&theory.goal)
                .chain([&theory.last])
                .all(|term| term == guard || !term.mentions(&clock.var));
        // Two elements that take no time, and are alike in that, could come either way round.
        let instant = !&Term::over(Reduce::All, &pool.element, &Term::everything(pool.dom), &start.lt(&end));
        if !is_alone && !deadline.strict && sorted.has_ties && data.holds(&instant) {
            return None;
        }
        sorted.premises.push(goes_forwards);
        let caught_up = clock.signed(&clock.signed(&clock.var.term()).max(&start));
        let passes = (is_alone && sorted.table.is_some()).then_some((number, caught_up));
        let why = "no element can follow one that starts later";
        let mut reshaped = sequence.reshaped(
            &clock.signed(&start),
            sorted,
            sequence.freely(passes),
            (laws::ONE_ORDER, guard.span, why),
            data,
        );
        if matches!(reshaped.rows, Rows::Any) {
            reshaped.rows = Rows::AsBefore;
        }
        let name = data.signature.name(pool.dom);
        let time = format!("O(n log n + n w), for n = size({name}) of which at most w overlap at one time");
        reshaped.traits.running_time = is_alone.then_some(time);
        Some(reshaped)
    })
}

/// Each element adds to a total that must then be within its deadline, and nothing else depends on the order.
pub(super) fn by_deadline(derivation: &Derivation, _: &Builder, data: &mut Data) -> Option<Reshaped> {
    let sequence =
        Sequence::of(derivation, false).filter(|sequence| sequence.theory.steps[0].only(&[&sequence.pool.element]))?;
    let test = sequence.step.guards.iter().find(|guard| !guard.only(&[&sequence.pool.element]))?;
    let due = sequence
        .clocks()
        .find_map(|(number, clock)| sequence.due(&clock, test, &sequence.adds(number, &clock, test)?))?;
    let sorted = sequence.sorted([&due, &due], data)?;
    let why = "the later of two neighbours ends at the same time, and should be the one due later";
    Some(sequence.reshaped(&due, sorted, sequence.freely(None), (laws::ADJACENT_SWAP, test.span, why), data))
}

/// Every element is taken, and costs more if it misses its deadline, by however much it does.
pub(super) fn late_last(derivation: &Derivation, _: &Builder, data: &mut Data) -> Option<Reshaped> {
    let sequence = Sequence::of(derivation, true)?;
    let Sequence { theory, step, pool, .. } = &sequence;
    let is_plain = theory.cost() == 2 && step.guards.is_empty() && theory.last.is_closed();
    if !is_plain || theory.goal.iter().any(|goal| !goal.only(&[theory.var(pool.set)])) {
        return None;
    }
    let cases = by_cases(&theory.steps[0]);
    let [test, yes, no] = cases.args_of(Op::If).filter(|[_, yes, no]| sequence.is_key(yes) && sequence.is_key(no))?;
    let (fits, prices, due) = sequence.clocks().find_map(|(number, clock)| {
        let delay = sequence.adds(number, &clock, test)?;
        let ways = [(test.clone(), [yes, no]), (!test, [no, yes])];
        ways.into_iter().find_map(|(fits, prices)| Some((fits.clone(), prices, sequence.due(&clock, &fits, &delay)?)))
    })?;
    let is_dearer = of_all(data, &pool.element, &prices[0].le(prices[1]))?;
    let mut sorted = sequence.sorted([&due, &due], data)?;
    sorted.premises.push(is_dearer);
    let why = "a late element can go last, and those on time into the order of their deadlines";
    let decisions = Decisions { fits, prices: prices.map(Term::clone), passes: None };
    let mut reshaped = sequence.reshaped(&due, sorted, decisions, (laws::LATE_LAST, test.span, why), data);
    // One that was left out may turn out to be on time after all.
    reshaped.traits.overstates = true;
    Some(reshaped)
}

//! The fractional relaxation of a budget.
//!
//! Premises: each choice still to be made can gain something, and uses up some of a budget to do so.
//! Conclusion: no solution gains more than if it could take a part of a choice, which is best done
//! in order of gain for each unit used. Where choices can be made in any order, they are put in that
//! one, which makes the bound a search in a table of sums.

mod staged;

use super::Derivation;
use super::budgets::{Budget, budgets};
use super::outlook::{Outlook, Progression};
use super::sequencing::Sequencing;
use super::steps::blind;
use crate::data::{Cells, Data};
use crate::numeric::items::{Items, MOST_SCANNED, from_each};
use crate::prover::{Direction, Fact, Sign, laws};
use crate::rules::Rule;
use crate::runtime::Routine;
use crate::spec::Move;
use crate::term::{Op, Reduce, TableId, Term, Type, Var};
use crate::theory::Cursor;

/// The most ways to make one choice that are weighed against each other.
const MOST_OPTIONS: usize = 32;

type Arguments = Vec<(Var, Term)>;

/// Each move with each of its arguments.
fn options(derivation: &Derivation, data: &Data) -> Option<Vec<(usize, Arguments)>> {
    let of = |(number, Move { params, .. }): (usize, &Move)| {
        params.iter().try_fold(vec![(number, Vec::new())], |options, (var, over)| {
            let few = over.is_closed() && derivation.ranges.count(over) * options.len() as f64 <= MOST_OPTIONS as f64;
            let values = few.then(|| data.value(over).ok())??;
            let with = |(number, known): &(usize, Vec<_>), value| {
                (*number, [&known[..], &[(var.clone(), Term::number(value, var.ty))]].concat())
            };
            Some(options.iter().flat_map(|option| values.items().iter().map(|&value| with(option, value))).collect())
        })
    };
    derivation.theory.moves.iter().enumerate().map(of).collect::<Option<Vec<_>>>().map(|options| options.concat())
}

fn by_position(derivation: &Derivation, data: &Data, cursor: Cursor, costs: &[Term], uses: &[Term]) -> Option<Items> {
    let Derivation { theory, ranges, .. } = derivation;
    let counter = theory.var(cursor.counter);
    let (mut open, mut used, mut cost) = (Vec::new(), Vec::new(), Vec::new());
    for (number, arguments) in options(derivation, data)? {
        let column = |term: &Term, direction| {
            data.numbers(
                &blind(theory, ranges, &term.substitute_all(&arguments), direction, &[counter])?,
                &[(counter, cursor.end)],
            )
        };
        open.extend(column(&Term::all(&theory.moves[number].guards), Direction::Up)?);
        used.extend(column(&uses[number], Direction::Down)?);
        cost.extend(column(&costs[number], Direction::Down)?);
    }
    let items = Items::by_position(cursor.end, &open, &used, &cost);
    items.are_usable().then_some(items)
}

/// The order of the elements, if they may be left out and no other move gains or frees anything.
fn optional<'a>(derivation: &'a Derivation, costs: &[Term], uses: &[Term]) -> Option<&'a Sequencing> {
    let order = derivation.sequencing.as_ref().filter(|order| !order.pool.exhaustive && order.size <= MOST_SCANNED)?;
    let harmless =
        |(i, step): (usize, &Term)| i == order.pool.taker || derivation.ranges.has_sign(step, Sign::NotNegative);
    (costs.iter().enumerate().all(harmless) && uses.iter().enumerate().all(harmless)).then_some(order)
}

fn by_element(derivation: &Derivation, data: &Data, costs: &[Term], uses: &[Term]) -> Option<Items> {
    let order = optional(derivation, costs, uses)?;
    let steps = |terms: &[Term]| order.steps(derivation, data, &terms[order.pool.taker], Direction::Down);
    Items::by_element(order, &steps(costs)?, &steps(uses)?).filter(Items::are_usable)
}

/// Puts the rows of a subset or a map in the order that the first budget's bound wants.
pub(super) fn order_rows(derivation: &mut Derivation, data: &mut Data) {
    let mut reorder = || {
        let (cursor, dom) = (derivation.theory.cursor(data)?, derivation.unordered?);
        let mut outlook = Outlook { derivation, data, fact: Fact::new(Rule::Ordering, "") };
        let costs = outlook.progression(&outlook.derivation.theory.objective());
        let budget = budgets(&mut outlook).into_iter().next()?;
        let order = if data.is_symbolic() {
            staged::by_position(derivation, data, cursor, &costs.steps, &budget.uses)?;
            data.stage_table("row_at", &[dom], Type::Row(dom), "items.rows()", vec![])
        } else {
            let rows = by_position(derivation, data, cursor, &costs.steps, &budget.uses)?.rows();
            data.add_table("row_at", &[dom], Type::Row(dom), Cells::Narrow(rows))
        };
        let row = derivation.theory.var(cursor.counter).term().row(dom);
        derivation.theory.map(&mut |term| term.replace(&row, &data.lookup(order, std::slice::from_ref(&row))));
        derivation.order = Some(order);
        let fact = Fact::new(Rule::Ordering, "Rows are decided in order of their gain for each unit of the budget.");
        derivation.facts.push(fact.by(
            laws::COMMUTATION,
            budget.span,
            "every running value is an aggregate",
            Vec::new(),
        ));
        Some(())
    };
    reorder();
}

pub(super) fn derive(derivation: &mut Derivation, data: &mut Data) {
    let mut outlook = Outlook { derivation, data, fact: Fact::new(Rule::Fractional, "") };
    let costs = outlook.progression(&outlook.derivation.theory.objective());
    let budgets = budgets(&mut outlook);
    let bounds: Vec<_> =
        budgets.iter().enumerate().filter_map(|(i, budget)| bound(&mut outlook, &costs, budget, i == 0)).collect();
    let mut fact = outlook.fact;
    derivation.ranges.learn(data);
    let before = derivation.bounds.len();
    derivation.bounds.extend(bounds.into_iter().filter(|bound| derivation.ranges.is_total(bound)));
    if derivation.bounds.len() > before {
        fact.statement =
            "No solution in a space gains more than if it could fill its budget with parts of choices.".to_owned();
        derivation.facts.push(fact);
    }
}

/// The parts of a bound that come from the data.
struct Relaxation {
    routine: Routine,
    table: TableId,
    /// The choices that are still to be made.
    which: Term,
    /// The least that they cost and use, whatever they are.
    to_come: [Term; 2],
    /// What rounding could take from the room and from the gain.
    margins: [Term; 2],
}

/// The set of the places, by a table of them, of the elements left.
fn ranked(derivation: &Derivation, data: &Data, ranks: TableId) -> Option<Term> {
    let pool = derivation.theory.pool()?;
    let (member, left) = (Var::new("k", pool.element.ty), derivation.theory.var(pool.set).term());
    Some(Term::over(Reduce::Union, &member, &left, &data.lookup(ranks, &[member.term()]).single()))
}

fn relax(derivation: &Derivation, data: &mut Data, costs: &Progression, budget: &Budget) -> Option<Relaxation> {
    let (theory, ty) = (&derivation.theory, costs.now.ty);
    let cursor = theory.cursor(data);
    let items = match cursor {
        Some(cursor) => by_position(derivation, data, cursor, &costs.steps, &budget.uses)?,
        None => by_element(derivation, data, &costs.steps, &budget.uses)?,
    };
    let mut to_come = [Term::number(0, ty), Term::real(0.0)];
    let (routine, table, which) = match cursor {
        None => {
            let dom = theory.pool()?.dom;
            let ranks = data.add_table("rank", &[dom], Type::Row(dom), Cells::Narrow(items.ranks()));
            (Routine::FillAmong, items.ranked(), ranked(derivation, data, ranks)?)
        }
        Some(Cursor { counter, end }) => {
            let (position, positions) = (theory.var(counter).term(), data.add_domain("positions", end + 1));
            let bases = [("cost_to_come", &items.base_cost), ("use_to_come", &items.base_use)];
            for (term, (name, numbers)) in
                to_come.iter_mut().zip(bases).filter(|(_, (_, all))| all.iter().any(|&n| n != 0.0))
            {
                let table = data.add_numbers(name, &[positions], term.ty, from_each(numbers));
                *term = data.lookup(table, &[position.row(positions)]);
            }
            match items.summed() {
                Some(sums) => (Routine::FillFrom, sums, position),
                None => (Routine::FillAfter, (end <= MOST_SCANNED).then(|| items.listed())?, position),
            }
        }
    };
    let cells = data.add_domain("cells", table.len());
    let table = data.add_table("items", &[cells], Type::Real, Cells::Reals(table));
    let margins = items.margins().map(|margin| {
        let table = data.add_numbers("margin", &[], Type::Real, vec![margin]);
        data.lookup(table, &[])
    });
    Some(Relaxation { routine, table, which, to_come, margins })
}

fn bound(outlook: &mut Outlook, costs: &Progression, budget: &Budget, first: bool) -> Option<Term> {
    let Relaxation { routine, table, which, to_come: [cost, used], margins: [more_room, more_gain] } =
        match outlook.data.is_symbolic() {
            true => staged::relax(outlook.derivation, outlook.data, costs, budget, first)?,
            false => relax(outlook.derivation, outlook.data, costs, budget)?,
        };
    let certain = &(&costs.now + &outlook.best_case(&costs.last, Direction::Down, None)?) + &cost;
    let room = &budget.room.widen(Type::Real) - &used;
    let more_room = match budget.margin.is(0.0) {
        true => more_room,
        false => {
            let margin = outlook.data.tabulate("margin", &(&more_room + &budget.margin), &[])?;
            outlook.data.lookup(margin, &[])
        }
    };
    let gain = Term::raw(Op::Call(routine, table), Type::Real, vec![which, &room + &more_room]);
    let gain = if certain.ty == Type::Real { gain } else { (&gain + &more_gain).unary(Op::Floor, certain.ty) };
    let conclusion = format!("the room that is left is {}", outlook.data.signature.brief(&budget.room));
    outlook.fact.step(laws::FRACTIONAL, budget.span, conclusion, Vec::new());
    Some(&certain - &gain)
}

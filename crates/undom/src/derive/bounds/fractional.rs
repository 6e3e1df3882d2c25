//! The fractional relaxation of a budget: Dantzig's bound for the knapsack problem.
//!
//! Premises: each choice still to be made can gain something, and uses up some of a budget to do so.
//! Conclusion: no solution gains more than if it could take a part of a choice, which is best done
//! in order of gain for each unit used. A choice with several options counts as one item, which has
//! their greatest gain at their steepest rate.
//!
//! With room 5 and items (weight 4, gain 8) and (weight 2, gain 2), that is the first and half of the second: 9.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::budgets::{Budget, budgets};
use crate::derive::analysis::outlook::{Outlook, Progression};
use crate::derive::analysis::steps::stateless;
use crate::derive::conclusion::{Conclusion, Declined, Finding, OrDecline, Outcome, UNLISTED, applies, premise};
use crate::numeric::items::Items;
use crate::numeric::sums::Total;
use crate::prover::{Direction, Premise, Sign, laws};
use crate::rules::Rule;
use crate::tables::{Axis, Handle, call};
use crate::term::{Op, Reduce, Routine, TableId, Term, Type, Var};
use crate::theory::Cursor;

/// The most ways to make one choice that are weighed against each other.
const MOST_OPTIONS: usize = 32;

/// Items, and whether they are certified to be a relaxation of the choices.
type Relaxed = (Handle<Items>, Handle<bool>);

/// The parts of a bound that come from the data.
struct Filling {
    items: Handle<Items>,
    routine: Routine,
    table: TableId,
    /// The choices that are still to be made.
    which: Term,
    /// The least that they cost and use, whatever they are.
    to_come: [Term; 2],
    certificates: Vec<Premise>,
}

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let mut outlook = Outlook::new(derivation, data, Rule::Fractional);
    let costs = outlook.progression(&derivation.theory.objective());
    let (mut conclusions, mut declined) = (Vec::new(), Declined::Elsewhere);
    for (number, budget) in budgets(&mut outlook).iter().enumerate() {
        match bound(&mut outlook, &costs, budget, number == 0) {
            Ok(bound) => conclusions.push(Conclusion::Bound(bound)),
            Err(reason) => declined = reason,
        }
    }
    if conclusions.is_empty() {
        return Err(declined);
    }
    let mut proof = outlook.fact;
    proof.statement =
        "No solution in a space gains more than if it could fill its budget with parts of choices.".to_owned();
    Ok(vec![Finding { conclusions, proof }])
}

/// The rows have been put in order for the `first` budget, if they could be.
fn bound(outlook: &mut Outlook, costs: &Progression, budget: &Budget, first: bool) -> Outcome<Term> {
    let (derivation, data) = (outlook.derivation, &mut *outlook.data);
    let Filling { items, routine, table, which, to_come: [cost, used], certificates } = match derivation
        .theory
        .cursor(data)
    {
        Some(cursor) => from_position(derivation, data, cursor, costs, budget, first && derivation.order().is_some())?,
        None => among_elements(derivation, data, costs, budget)?,
    };
    let [mut more_room, more_gain] =
        [call!(data, items::Items::room_margin(&items)), call!(data, items::Items::gain_margin(&items))]
            .map(|margin| data.cell("margin", Type::Real, Some(0.0), &margin));
    if !budget.margin.is(0.0) {
        let margin = data.tabulate("margin", &(&more_room + &budget.margin), &[]).or_fails(budget.span, UNLISTED)?;
        more_room = data.lookup(margin, &[]);
    }
    let last = outlook.best_case(&costs.last, Direction::Down, None).or_fails(costs.last.span, "has no best case")?;
    let (certain, room) = (&(&costs.now + &last) + &cost, &budget.room.widen(Type::Real) - &used);
    let gain = Term::raw(Op::Call(routine, table), Type::Real, vec![which, &room + &more_room]);
    let gain = if certain.ty == Type::Real { gain } else { (&gain + &more_gain).unary(Op::Floor, certain.ty) };
    let bound = &certain - &gain;
    derivation.ranges.learn(outlook.data);
    premise(derivation.ranges.is_total(&bound), budget.span, "has a bound that could overflow")?;
    let conclusion = format!("the room that is left is {}", outlook.data.signature.brief(&budget.room));
    outlook.fact.step(laws::FRACTIONAL, budget.span, conclusion, certificates);
    Ok(bound)
}

/// An item for each position of the cursor.
pub(super) fn by_position(
    derivation: &Derivation,
    data: &mut Data,
    cursor: Cursor,
    costs: &[Term],
    budget: &Budget,
) -> Outcome<Relaxed> {
    let Derivation { theory, ranges, .. } = derivation;
    let counter = theory.var(cursor.counter);
    let end = theory.end_of(counter).or_elsewhere()?;
    let count = data.count(&end).or_elsewhere()?;
    let mut choices = call!(data, items::Choices::new(count));
    for (number, step) in theory.moves.iter().enumerate() {
        let (mut open, mut axes, mut values, mut options) =
            (Term::all(&step.guards), Vec::<Axis>::new(), Vec::new(), 1.0);
        for (var, over) in &step.params {
            options *= ranges.count(over);
            premise(
                over.is_closed() && ranges.may_list(options, MOST_OPTIONS),
                over.span,
                "has too many options to weigh",
            )?;
            if let Some([first, _]) = over.args_of(Op::Range) {
                let nth = Var::new("nth", Type::Int);
                values.push((var.clone(), first + &nth.term()));
                axes.push((nth, over.count()));
            } else {
                open = var.term().is_in(over).and(&open);
                axes.extend(data.rows(&[var]));
            }
        }
        axes.push((counter.clone(), end.clone()));
        let mut column = |term: &Term, direction| {
            let bound =
                stateless(theory, ranges, term, direction, &[counter]).or_fails(term.span, "has no best case")?;
            data.each(&bound.substitute_all(&values), &axes).or_fails(term.span, UNLISTED)
        };
        let (open, used) = (column(&open, Direction::Up)?, column(&budget.uses[number], Direction::Down)?);
        let cost = column(&costs[number], Direction::Down)?;
        choices = call!(data, items::Choices::with(&choices, &open, &used, &cost));
    }
    let items = call!(data, items::Items::by_position(&choices), or "the gains and the uses are of modest size");
    let items = worthwhile(data, items, budget)?;
    let verdict = call!(data, certificates::choices(&choices, &items));
    Ok((items, verdict))
}

fn worthwhile(data: &mut Data, items: Option<Handle<Items>>, budget: &Budget) -> Outcome<Handle<Items>> {
    let items = items.or_fails(budget.span, "has uses or gains that are too many, too large or below zero")?;
    let have_weight = call!(data, items::Items::have_weight(&items));
    applies(data.is_worthwhile(have_weight))?;
    Ok(items)
}

/// A table for a routine, with its two certificates.
fn table(data: &mut Data, cells: &Handle<Vec<f64>>, verdicts: [&Handle<bool>; 2]) -> (TableId, Vec<Premise>) {
    let length = call!(data, sums::length(cells));
    let dom = data.domain("cells", &length);
    let table = data.table("items", &[dom], Type::Real, cells);
    (table, verdicts.map(|verdict| data.certify(table, verdict)).into())
}

fn from_position(
    derivation: &Derivation,
    data: &mut Data,
    cursor: Cursor,
    costs: &Progression,
    budget: &Budget,
    is_ordered: bool,
) -> Outcome<Filling> {
    let (items, are_relaxed) = by_position(derivation, data, cursor, &costs.steps, budget)?;
    let (counter, mut certificates) = (derivation.theory.var(cursor.counter), Vec::new());
    let positions = data.positions(&derivation.theory.end_of(counter).or_elsewhere()?).or_elsewhere()?;
    let mut to_come = [Term::number(0, costs.now.ty), Term::real(0.0)];
    let bases = [call!(data, items::Items::base_cost(&items)), call!(data, items::Items::base_use(&items))];
    for ((term, base), name) in to_come.iter_mut().zip(&bases).zip(["cost_to_come", "use_to_come"]) {
        let counts = call!(data, sums::has_nonzero(base));
        if data.is_worthwhile(counts) {
            let totals = call!(data, sums::to_come(base, Total::Sum), or "the totals are of modest size");
            let totals = totals.or_fails(budget.span, UNLISTED)?;
            let verdict = call!(data, certificates::totals(base, Total::Sum, &totals));
            let table = data.table(name, &[positions], term.ty, &totals);
            certificates.push(data.certify(table, &verdict));
            *term = data.lookup(table, &[counter.term().row(positions)]);
        }
    }
    let in_order = call!(data, items::Items::are_in_order(&items));
    let in_order = if is_ordered {
        data.hope(in_order, "the rows are in order of their gains")
    } else {
        data.known_or(in_order, false)
    };
    let (routine, cells, verdict) = if in_order {
        let cells = call!(data, items::Items::summed(&items));
        (Routine::FillFrom, cells.clone(), call!(data, certificates::summed(&items, &cells)))
    } else {
        let are_few = match derivation.traits.fills_a_table {
            true => call!(data, items::Items::are_very_few(&items)),
            false => call!(data, items::Items::are_few(&items)),
        };
        premise(
            data.is_worthwhile(are_few),
            budget.span,
            "has too many rows to go through, and they are not in its order",
        )?;
        let cells = call!(data, items::Items::listed(&items));
        (Routine::FillAfter, cells.clone(), call!(data, certificates::listed(&items, &cells)))
    };
    let (table, own) = table(data, &cells, [&are_relaxed, &verdict]);
    certificates.extend(own);
    Ok(Filling { items, routine, table, which: counter.term(), to_come, certificates })
}

/// For the elements of a pool that may be left out, when no other move gains or frees anything.
fn among_elements(derivation: &Derivation, data: &mut Data, costs: &Progression, budget: &Budget) -> Outcome<Filling> {
    let order = derivation.sequencing.as_ref().filter(|order| !order.pool.exhaustive).or_elsewhere()?;
    let (pool, ranges) = (&order.pool, &derivation.ranges);
    for (_, step) in
        costs.steps.iter().enumerate().chain(budget.uses.iter().enumerate()).filter(|&(i, _)| i != pool.taker)
    {
        premise(
            ranges.has_sign(step, Sign::NotNegative),
            step.span,
            "can gain or free something without taking an element",
        )?;
    }
    let mut steps = |term: &Term| order.steps(derivation, data, term, Direction::Down).or_fails(term.span, UNLISTED);
    let (prices, uses) = (steps(&costs.steps[pool.taker])?.matrix, steps(&budget.uses[pool.taker])?.matrix);
    let items = call!(data, items::Items::by_element(&order.order, &prices, &uses), or "the gains and the uses are of modest size");
    let items = worthwhile(data, items, budget)?;
    let (ranks, cells) = (call!(data, items::Items::ranks(&items)), call!(data, items::Items::ranked(&items)));
    let are_relaxed = call!(data, certificates::elements(&order.order, &prices, &uses, &items));
    let verdict = call!(data, certificates::ranked(&items, &ranks, &cells));
    let ranks = data.table_of_rows("rank", &[pool.dom], pool.dom, ranks);
    let (member, left) = (Var::new("k", pool.element.ty), derivation.theory.var(pool.set).term());
    let which = Term::over(Reduce::Union, &member, &left, &data.lookup(ranks, &[member.term()]).single());
    let (table, certificates) = table(data, &cells, [&are_relaxed, &verdict]);
    let to_come = [Term::number(0, costs.now.ty), Term::real(0.0)];
    Ok(Filling { items, routine: Routine::FillAmong, table, which, to_come, certificates })
}

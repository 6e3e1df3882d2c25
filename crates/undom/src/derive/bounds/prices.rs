//! A budget that is paid for at a price: Lagrange's bound, at one lookup for each space.
//!
//! Premise: the choices still to be made use up a budget. Conclusion: at any price that is not negative,
//! they cost no less than if each were made at its best with its use paid for, and the room were paid back.
//! The price is the rate at which the fractional solution runs out of room, so at the start this is
//! Dantzig's bound. It serves where that one would have to go through the rows for each space.
//!
//! With room 5, price 1 and items (weight 4, gain 8) and (weight 2, gain 2), the gain is at most 4 + 0 + 5.

use super::fractional;
use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::budgets::budgets;
use crate::derive::analysis::outlook::Outlook;
use crate::derive::analysis::steps;
use crate::derive::conclusion::{Conclusion, Finding, OrDecline, Outcome, UNLISTED, applies, premise};
use crate::prover::{Direction, Premise, Sign, laws};
use crate::rules::Rule;
use crate::tables::call;
use crate::term::{Op, Reduce, Term, Type};

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let Derivation { theory, ranges, .. } = derivation;
    let cursor = theory.cursor(data).filter(|_| theory.combine == Op::Add).or_elsewhere()?;
    let mut outlook = Outlook::new(derivation, data, Rule::Prices);
    let costs = outlook.progression(&theory.objective());
    let budget = budgets(&mut outlook).into_iter().next().or_elsewhere()?;
    let (data, span) = (&mut *outlook.data, budget.span);
    // If there are no items, `fractional` has said why.
    let (items, _) = fractional::by_position(derivation, data, cursor, &costs.steps, &budget).ok().or_elsewhere()?;
    let first: Vec<_> = theory.state.iter().map(|state| (state.var.clone(), state.initial.clone())).collect();
    let room = data.number(&budget.room.substitute_all(&first)).or_fails(span, UNLISTED)?;
    let rate = call!(data, items::Items::critical_rate(&items, room), or "the budget binds").or_elsewhere()?;
    let price = data.cell("price", Type::Real, Some(0.0), &rate);
    ranges.learn(data);

    let paid = |used: &Term| &price * &used.widen(Type::Real);
    let priced: Vec<_> =
        costs.steps.iter().zip(&budget.uses).map(|(cost, used)| &cost.widen(Type::Real) + &paid(used)).collect();
    let (refund, length) = (
        paid(&(&budget.room.widen(Type::Real) + &budget.margin)),
        theory.end_of(theory.var(cursor.counter)).or_elsewhere()?,
    );
    let totals: Vec<_> = priced.iter().map(|step| &length.widen(Type::Real) * step).chain([refund.clone()]).collect();
    let margin =
        derivation.margin(data, &Vec::from_iter(&totals)).and_then(|margin| data.tabulate("margin", &margin, &[]));
    let margin = data.lookup(margin.or_fails(span, UNLISTED)?, &[]);
    let rest =
        steps::rest(&mut outlook, "priced_cost", Reduce::Sum, &priced, Direction::Down).or_fails(span, UNLISTED)?;
    let last = outlook.best_case(&costs.last, Direction::Down, None).or_fails(costs.last.span, "has no best case")?;
    let (certain, gain) = (&costs.now + &last, &(&refund + &margin) - &rest);
    let bound = &certain - &if certain.ty == Type::Real { gain } else { gain.unary(Op::Floor, Type::Int) };
    ranges.learn(outlook.data);
    applies(!rest.is(0.0))?;
    premise(ranges.is_total(&bound), span, "has a bound that could overflow")?;
    let mut proof = outlook.fact;
    proof.statement =
        "No solution in a space gains more than if it could buy and sell its budget at a fixed price.".to_owned();
    proof.step(laws::PRICES, span, "the price is not negative", vec![Premise::Sign(price, Sign::NotNegative)]);
    Ok(vec![Finding { conclusions: vec![Conclusion::Bound(bound)], proof }])
}

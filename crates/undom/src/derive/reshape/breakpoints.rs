//! Small steps: of a wide range, only the breakpoints can be best.
//!
//! Premises: each row's value is added to a stock, from which a demand is taken, and which may not fall
//! below zero; a step costs a charge if the value is above zero, and is linear in the value and the stock,
//! with no rate below zero; and the range allows all the demand at once. Between two additions an amount can
//! then be moved one way or the other at no loss, until one of them is zero or the stock runs out. So
//! something is added only to an empty stock, and then just what some rows to come demand. Wagner and Whitin
//! found this for lot sizes. It holds as well for a tank without a limit along a route, or for cash withdrawals.

use super::{Reshaped, Wide, step, with_moves};
use crate::data::{Cells, Data};
use crate::derive::Derivation;
use crate::normal::given;
use crate::prover::{Fact, Premise, laws};
use crate::rules::Rule;
use crate::shapes::Builder;
use crate::term::{Linear, Reduce, Term, Type, Var};

/// The condition on one row that its step is concave in the value, and falls with neither it nor the stock.
fn is_concave(derivation: &Derivation, wide: &Wide, stock: &Var) -> Option<Term> {
    let (Derivation { theory, ranges, .. }, value) = (derivation, wide.value);
    let (zero, above_zero) = (Term::number(0, theory.steps[0].ty), Linear::difference(&value.term(), &Term::int(1)));
    let (holding, idle) = theory.steps[0].substitute(value, &Term::int(0)).affine(stock)?;
    let (price, rest) = given(ranges, &theory.steps[0], &[above_zero]).affine(value)?;
    let (holding_too, busy) = rest.affine(stock)?;
    let holds = zero.le(&price).and(&zero.le(&holding)).and(&holding.equals(&holding_too)).and(&idle.le(&busy));
    holds.only(&[theory.var(wide.cursor.counter)]).then_some(holds)
}

pub(super) fn reshape(derivation: &Derivation, builder: &Builder, data: &mut Data) -> Option<Reshaped> {
    let (theory, wide) = (&derivation.theory, Wide::of(derivation, data)?);
    let (Wide { cursor, value, most, goes_on, .. }, [guard]) = (&wide, wide.guards) else { return None };
    let number = (0..theory.cost()).find(|&number| number != cursor.counter).filter(|_| theory.cost() == 2)?;
    let (counter, stock, first, zero) =
        (theory.var(cursor.counter), theory.var(number), &theory.state[number].initial, Term::int(0));
    let next = &wide.step.effects[number];
    let demand =
        Linear::difference(&(&stock.term() + &value.term()), next).term().filter(|demand| demand.only(&[counter]))?;
    let ends_empty =
        |goal: &Term| !goal.mentions(stock) || [stock.term().equals(&zero), zero.equals(&stock.term())].contains(goal);
    let is_stock = stock.ty == Type::Int && derivation.ranges.slack(guard)?.minus(&Linear::of(next)).is_zero();
    if !is_stock || !wide.least.is(0.0) || !theory.last.is_closed() || !theory.goal.iter().all(ends_empty) {
        return None;
    }
    let is_concave = is_concave(derivation, &wide, stock)?;
    let demands =
        data.numbers(&demand, &[(counter, cursor.end)]).filter(|demands| crate::numeric::sums::are_modest(demands))?;
    let totals = std::iter::once(0).chain(demands.iter().scan(0, |total, &demand| {
        *total += demand as i64;
        Some(*total)
    }));
    let positions = data.add_domain("positions", cursor.end + 1);
    let table = data.add_table("demand_before", &[positions], Type::Int, Cells::whole(totals));
    let (now, end) = (counter.term(), Term::int(cursor.end as i64));
    let (total, following) = (|position: &Term| data.lookup(table, &[position.row(positions)]), &now + &Term::int(1));
    let of_row = is_concave.and(&zero.le(&demand)).and(&(&total(&now) + &demand).equals(&total(&following)));
    let k = Var::new("k", Type::Int);
    let of_rows =
        Term::over(Reduce::All, &k, &zero.through(&(&end - &Term::int(1))), &of_row.substitute(counter, &k.term()));
    let holds = zero.le(first).and(&(&total(&end) - first).le(most)).and(&of_rows);
    if !data.holds(&holds) {
        return None;
    }

    let decide = |name, amount: &Term, guards: Vec<Term>, left: Term| {
        let mut effects = vec![following.clone(); 2];
        effects[number] = left;
        (
            step(name, [vec![(*goes_on).clone()], guards].concat(), effects, wide.step.span),
            theory.steps[0].substitute(value, amount),
        )
    };
    let nothing = decide("add_nothing", &zero, vec![guard.substitute(value, &zero)], next.substitute(value, &zero));
    let until = Var::new("until", Type::Int);
    let amount = &(&total(&until.term()) - &total(&now)) - &stock.term();
    // The first addition may come while the first stock lasts.
    let is_empty = stock.term().equals(&zero).or(&stock.term().equals(&(first - &total(&now))));
    let mut supply =
        decide("supply", &amount, vec![is_empty, zero.lt(&amount)], &total(&until.term()) - &total(&following));
    supply.0.params.push((until, following.through(&end)));
    let reshaped = with_moves(theory, theory.state.clone(), vec![nothing, supply], cursor.end);

    let statement = format!(
        "`{}` is above zero only where `{}` has run out, and then lasts for a whole number of rows.",
        builder.result.name, stock.name
    );
    let why = "the cost is concave in each value, and nothing but the stock ties them";
    let proof =
        Fact::new(Rule::SmallSteps, statement).by(laws::BREAKPOINTS, guard.span, why, vec![Premise::Holds(holds)]);
    let running_time = Some(format!("O(n^2), for n = size({})", data.signature.name(builder.dom)));
    Some(Reshaped::giving(reshaped, vec![Some(zero), Some(amount)], proof, running_time))
}

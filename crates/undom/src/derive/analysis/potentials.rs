//! Bounds from the cheapest steps into and out of each element that is left.
//!
//! Give each element a price for entering it and one for leaving it, such that no usable step costs
//! less than its two prices. Every element left is entered once and left once, so the rest of any
//! solution costs at least the sum of their prices. The cheapest step in, with the cheapest out of
//! what then remains, is such a pricing; so is the other way round; and the prices that make the sum
//! greatest at the start are the duals of an assignment problem.

use super::outlook::{Outlook, Progression};
use super::sequencing::{Sequencing, Steps};
use crate::prover::{Direction, Premise, Sign, laws};
use crate::tables::call;
use crate::term::{Reduce, TableId, Term, Var};

/// One bound: a table of what each element left brings, what comes on top, and their certificates.
struct Pricing {
    each: TableId,
    on_top: Term,
    certificates: Vec<Premise>,
}

/// Up to `most` bounds on all that a number has still to take in, when it is built from a pool.
pub(super) fn along_pool(outlook: &mut Outlook, name: &str, parts: &Progression, most: usize) -> Option<Vec<Term>> {
    let derivation = outlook.derivation;
    let order = derivation.sequencing.as_ref()?;
    let harmless =
        |(i, step): (usize, &Term)| i == order.pool.taker || derivation.ranges.has_sign(step, Sign::NotNegative);
    if !parts.steps.iter().enumerate().all(harmless) {
        return None;
    }
    let (step, table_name) = (&parts.steps[order.pool.taker], format!("least_{name}"));
    let steps = order.steps(derivation, outlook.data, step, Direction::Down)?;
    let pricings = match in_and_out(outlook, order, &table_name, &steps, &parts.last, most) {
        Some(pricings) => pricings,
        None => vec![in_alone(outlook, order, &table_name, &steps, &parts.last)?],
    };
    let (left, member) = (derivation.theory.var(order.pool.set).term(), Var::new("k", order.pool.element.ty));
    let sum = |table| Term::over(Reduce::Sum, &member, &left, &outlook.data.lookup(table, &[member.term()]));
    let bounds: Vec<_> = pricings.iter().map(|pricing| &sum(pricing.each) + &pricing.on_top).collect();
    let conclusion = format!("each element left brings `{name}` at least its cheapest usable steps");
    let certificates = pricings.into_iter().flat_map(|pricing| pricing.certificates).collect();
    outlook.fact.step(laws::LEAST_STEPS, step.span, conclusion, certificates);
    Some(bounds).filter(|bounds| !bounds.is_empty())
}

/// For runs that take every element, and whose steps depend on the one before.
fn in_and_out(
    outlook: &mut Outlook,
    order: &Sequencing,
    name: &str,
    steps: &Steps,
    at_goal: &Term,
    most: usize,
) -> Option<Vec<Pricing>> {
    let last = order.last.as_ref().filter(|_| order.pool.exhaustive && steps.by_place)?;
    let exit = outlook.best_case(at_goal, Direction::Down, Some(last))?;
    let (data, dims, ty) = (&mut *outlook.data, [order.pool.dom], steps.term.ty);
    let exit = order.by_place(data, &exit)?;
    let can_price = call!(data, prices::can_price(&order.order, &exit));
    if !data.is_worthwhile(can_price) {
        return None;
    }
    let found = call!(data, prices::potentials(&order.order, &steps.matrix, &exit, most));
    let mut pricings = Vec::new();
    for number in 0..most {
        let is_found = call!(data, prices::has(&found, number));
        if !data.is_worthwhile(is_found) {
            break;
        }
        let potential = call!(data, prices::nth(&order.order, &steps.matrix, &exit, &found, number),
            or "the steps are of modest size")?;
        let (each, out) =
            (call!(data, prices::Potential::each(&potential)), call!(data, prices::Potential::out(&potential)));
        let verdict = call!(data, certificates::potential(&order.order, &steps.matrix, &exit, &each, &out));
        let [out, each] = [data.table(&format!("{name}_out"), &dims, ty, &out), data.table(name, &dims, ty, &each)];
        let certificates = vec![data.certify(each, &verdict), data.certify(out, &verdict)];
        pricings.push(Pricing { each, on_top: data.lookup(out, &[last.term()]), certificates });
    }
    Some(pricings)
}

/// Each element at its cheapest step in; or at nothing, if it may be left out.
fn in_alone(outlook: &mut Outlook, order: &Sequencing, name: &str, steps: &Steps, at_goal: &Term) -> Option<Pricing> {
    let never_helps = !order.pool.exhaustive && outlook.derivation.ranges.has_sign(&steps.term, Sign::NotNegative);
    if steps.term.is(0.0) || never_helps {
        return None;
    }
    let data = &mut *outlook.data;
    let least =
        call!(data, order::Order::least_brought(&order.order, &steps.matrix), or "the steps are of modest size")?;
    let brings_some = call!(data, sums::has_nonzero(&least));
    if !data.is_worthwhile(brings_some) {
        return None;
    }
    let verdict = call!(data, certificates::least_brought(&order.order, &steps.matrix, &least));
    let on_top = outlook.best_case(at_goal, Direction::Down, None)?;
    let each = outlook.data.table(name, &[order.pool.dom], steps.term.ty, &least);
    Some(Pricing { each, on_top, certificates: vec![outlook.data.certify(each, &verdict)] })
}

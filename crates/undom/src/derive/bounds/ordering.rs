//! Decides the rows of a subset or a map in order of their gain for each unit of the first budget.
//!
//! Premise: every running value is an aggregate whose terms may come in any order. The fractional
//! bound of the rows still to come is then a search in a table of sums, and the first dive is
//! Dantzig's greedy solution.

use super::fractional;
use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::budgets::budgets;
use crate::derive::analysis::outlook::Outlook;
use crate::derive::conclusion::{Conclusion, Finding, OrDecline, Outcome};
use crate::diagnostic::Span;
use crate::prover::{Fact, laws};
use crate::rules::Rule;
use crate::tables::{Handle, call};
use crate::term::Dom;

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let (cursor, dom) = derivation.theory.cursor(data).zip(derivation.unordered).or_elsewhere()?;
    let mut outlook = Outlook::new(derivation, data, Rule::Ordering);
    let costs = outlook.progression(&derivation.theory.objective());
    let budget = budgets(&mut outlook).into_iter().next().or_elsewhere()?;
    // If there are no items, `fractional` says why.
    let (items, _) = fractional::by_position(derivation, data, cursor, &costs.steps, &budget).ok().or_elsewhere()?;
    let rows = call!(data, items::Items::rows(&items));
    let statement = "Rows are decided in order of their gain for each unit of the budget.";
    Ok(vec![finding(data, dom, rows, statement, budget.span)])
}

/// That rows are decided in this order.
pub(in crate::derive) fn finding(
    data: &mut Data,
    dom: Dom,
    rows: Handle<Vec<i32>>,
    statement: &str,
    span: Span,
) -> Finding {
    let verdict = call!(data, certificates::permutation(&rows));
    let order = data.table_of_rows("row_at", &[dom], dom, rows);
    let premises = vec![data.certify(order, &verdict)];
    let proof = Fact::new(Rule::Ordering, statement).by(
        laws::COMMUTATION,
        span,
        "every running value is an aggregate",
        premises,
    );
    Finding { conclusions: vec![Conclusion::RowOrder(order)], proof }
}

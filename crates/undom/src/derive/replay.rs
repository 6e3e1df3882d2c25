//! The forms of a derivation in which the runs of a saved search are made again.

use super::Derivation;
use crate::data::{Cells, Data};
use crate::prover::{Fact, laws};
use crate::rules::Rule;
use crate::term::Type;

impl Derivation {
    /// The same without the rules on moves, so that it discards only what holds no solution.
    ///
    /// A rule on moves leaves some best move from each state. That need not be the one that other
    /// rules left, which may be all that a saved search still has.
    pub fn with_all_moves(&self) -> Derivation {
        Derivation { move_rule: None, ..self.clone() }
    }

    /// The theory's own guards and effects, with nothing derived that could discard a run.
    pub fn bare(&self) -> Derivation {
        let (filters, bounds, propagation) = Default::default();
        Derivation { filters, bounds, propagation, narrowing: None, ..self.with_all_moves() }
    }

    /// Decides the rows of a subset or a map in this order, if any order will do. The rule
    /// `ordering` then has nothing left to choose.
    pub fn decide_rows_in(&mut self, rows: &[i32], data: &mut Data) {
        let (Some(cursor), Some(dom)) = (self.theory.cursor(data), self.unordered.take()) else { return };
        let order = data.add_table("row_at", &[dom], Type::Row(dom), Cells::Narrow(rows.to_vec()));
        let row = self.theory.var(cursor.counter).term().row(dom);
        self.theory.map(&mut |term| term.replace(&row, &data.lookup(order, std::slice::from_ref(&row))));
        self.order = Some(order);
        self.ranges.learn(data);
        let fact = Fact::new(Rule::Ordering, "Rows are decided in the order that the checkpoint has.");
        let span = self.theory.moves[0].span;
        self.facts.push(fact.by(laws::COMMUTATION, span, "every running value is an aggregate", Vec::new()));
    }
}

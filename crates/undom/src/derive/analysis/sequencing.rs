//! What is known of the order in which a pool's elements are taken.

use super::steps::stateless;
use crate::data::Data;
use crate::derive::Derivation;
use crate::numeric::order::{Matrix, Order};
use crate::prover::Direction;
use crate::tables::{Handle, call};
use crate::term::{Term, Var};
use crate::theory::{Pool, Theory};

#[derive(Clone)]
pub(crate) struct Sequencing {
    pub pool: Pool,
    /// The variable that holds the element taken last.
    pub last: Option<Var>,
    /// Which steps between elements some solution may make.
    pub order: Handle<Order>,
    /// Whether deadlines have gone into that.
    pub is_timed: bool,
}

/// A bound on a term of the move that takes an element, for each step.
pub(crate) struct Steps {
    pub matrix: Handle<Matrix>,
    /// The bound, and whether it depends on the element taken last.
    pub term: Term,
    pub by_place: bool,
}

impl Sequencing {
    pub fn new(theory: &Theory, data: &mut Data) -> Option<Sequencing> {
        let pool = theory.pool()?;
        let (size, members) = (data.count(&data.size_term(pool.dom))?, data.members(&theory.state[pool.set].initial)?);
        let exhaustive = pool.exhaustive;
        if let Some(last) = pool.last.map(|last| &theory.state[last])
            && let Some(start) = data.row(&last.initial)
            && let Some(order) = call!(data, order::Order::from_place(size, &members, start, exhaustive),
                or "there are elements, and not too many")
        {
            return Some(Sequencing { pool, last: Some(last.var.clone()), order, is_timed: false });
        }
        let order = call!(data, order::Order::without_places(size, &members, exhaustive), or "there are elements")?;
        Some(Sequencing { pool, last: None, order, is_timed: false })
    }

    /// A bound on a term of the move, in its element and the one before it.
    pub fn steps(&self, derivation: &Derivation, data: &mut Data, term: &Term, direction: Direction) -> Option<Steps> {
        let last = self.last.as_ref();
        let term = stateless(&derivation.theory, &derivation.ranges, term, direction, last.as_slice())?;
        let vars: Vec<_> = last.filter(|last| term.mentions(last)).into_iter().chain([&self.pool.element]).collect();
        let range = derivation.ranges.of(&term);
        if !term.only(&vars) || !(range.is_modest() || range.is_hollow()) {
            return None;
        }
        let cells = data.each(&term, &data.rows(&vars))?;
        Some(Steps { matrix: call!(data, order::Order::matrix(&self.order, &cells)), by_place: vars.len() == 2, term })
    }

    /// A term in nothing but the element taken last, for each value of that.
    pub fn by_place(&self, data: &mut Data, term: &Term) -> Option<Handle<Vec<f64>>> {
        let place = self.last.clone().unwrap_or_else(|| Var::new("anywhere", self.pool.element.ty));
        if term.only(&[&place]) { data.each_row(term, &place) } else { None }
    }
}

//! For each builder of bounds: its certificate accepts what it builds, and refuses that with one cell too strong.

use crate::numeric::backward::Reversed;
use crate::numeric::items::{Choices, Items};
use crate::numeric::order::{Matrix, Order};
use crate::numeric::room::Room;
use crate::numeric::sums::{self, Total};
use crate::numeric::{certificates, prices};

/// Holds `is_certified` to a table as it was built, and with `change` added to one cell.
fn refuses(table: &[f64], cell: usize, change: f64, is_certified: impl Fn(&[f64]) -> bool) {
    assert!(is_certified(table), "{table:?} is refused");
    let mut forged = table.to_vec();
    forged[cell] += change;
    assert!(!is_certified(&forged), "{forged:?} is accepted");
}

/// From place 0 through the three others.
fn tour(exhaustive: bool) -> (Order, Matrix) {
    let order = Order::from_place(4, &[1, 2, 3], 0, exhaustive).unwrap();
    let steps = order.matrix(&[0., 3., 5., 9., 3., 0., 4., 7., 5., 4., 0., 2., 9., 7., 2., 0.]);
    (order, steps)
}

/// Three rows that may each be left out, in order of gain for their weight.
fn knapsack() -> (Choices, Items) {
    let open = [1.0; 3];
    let choices = Choices::new(3).with(&open, &[0.0; 3], &[0.0; 3]).with(&open, &[4., 2., 5.], &[-8., -3., -1.]);
    let items = Items::by_position(&choices).unwrap();
    (choices, items)
}

#[test]
fn least_steps() {
    let (order, steps) = tour(true);
    refuses(&order.least_brought(&steps).unwrap(), 2, 1.0, |least| certificates::least_brought(&order, &steps, least));
    refuses(&order.highest_step(&steps).unwrap(), 0, 1.0, |floor| certificates::highest_step(&order, &steps, floor));
}

#[test]
fn potentials() {
    let ((order, steps), exit) = (tour(true), [0., 3., 5., 9.]);
    let found = prices::potentials(&order, &steps, &exit, 1);
    let (each, out) = (found[0].each(), found[0].out());
    refuses(&each, 1, 20.0, |each| certificates::potential(&order, &steps, &exit, each, &out));
    refuses(&out, 3, 20.0, |out| certificates::potential(&order, &steps, &exit, &each, out));
}

#[test]
fn totals_to_come() {
    let numbers = [4.0, -1.0, 2.5];
    for (total, change) in [(Total::Sum, 1.0), (Total::Min, 1.0), (Total::Max, -1.0)] {
        let totals = sums::to_come(&numbers, total).unwrap();
        refuses(&totals, 1, change, |totals| certificates::totals(&numbers, total, totals));
    }
    let mut unions = sums::unions_to_come(&[0b001, 0b100], 3);
    assert!(certificates::unions(&[0b001, 0b100], &unions));
    unions[0] = 0b001;
    assert!(!certificates::unions(&[0b001, 0b100], &unions));
}

#[test]
fn distances() {
    let (arcs, weights) = (Reversed::of_all(&[0, 2, 3, 3], &[1, 2, 2], 0, 2), [1.0, 5.0, 2.0]);
    let distances = arcs.distances(&weights, false).unwrap();
    refuses(&distances, 0, 1.0, |distances| certificates::distances(&arcs, &weights, distances));
}

#[test]
fn items_by_position() {
    let (choices, mut items) = knapsack();
    refuses(&items.summed(), 5, -1.0, |table| certificates::summed(&items, table));
    refuses(&items.listed(), 2, -1.0, |table| certificates::listed(&items, table));
    refuses(&items.ranked(), 1, -1.0, |table| certificates::ranked(&items, &items.ranks(), table));
    assert!(certificates::permutation(&items.rows()) && !certificates::permutation(&[0, 2, 2]));
    assert!(certificates::choices(&choices, &items));
    items.weights[1] += 1.0;
    assert!(!certificates::choices(&choices, &items));
}

#[test]
fn items_by_element() {
    let (order, uses) = tour(false);
    let costs = order.matrix(&[0., -6., -2., -4.].repeat(4));
    let mut items = Items::by_element(&order, &costs, &uses).unwrap();
    assert!(certificates::elements(&order, &costs, &uses, &items));
    items.gains[1] -= 1.0;
    assert!(!certificates::elements(&order, &costs, &uses, &items));
}

#[test]
fn shares_of_a_filling() {
    let order = Order::without_places(3, &[0, 1, 2], true).unwrap();
    let room = Room::new(&order, &[10.0; 3], &[0.0; 3], &[6.0, 5.0, 3.0], 0.0).unwrap();
    refuses(&room.shares(0), 0, 1.0, |shares| certificates::whole_shares(&room, shares));
    let (by_amount, by_element) = (room.shares_used(1), room.shares(1));
    refuses(&by_element, 2, 1.0, |by_element| certificates::shares(&room, &by_amount, by_element, 2));
    refuses(&by_amount, 5, 1.0, |by_amount| certificates::shares(&room, by_amount, &by_element, 2));
}

//! Cuts from one row on truth values: of items that together overfill it, one must stay out.
//!
//! The other items are lifted in one by one, each by an exact knapsack, as in Gu, Nemhauser and Savelsbergh (1998).

use crate::branch::model::{Cut, ONE, Var, merged};
use crate::branch::store::Store;

/// Only rows with so many items are looked at.
const ITEMS: std::ops::RangeInclusive<usize> = 3..=1000;
/// A value this near 0 or 1 counts as that.
const WHOLE: f64 = 1e-6;

/// A truth value that takes up room: a variable, or its opposite.
#[derive(Clone, Copy)]
struct Item {
    var: Var,
    is_opposite: bool,
    weight: i64,
    value: f64,
}

/// The items of a row, and the room for them when all its other terms are least.
fn knapsack(row: &Cut, value: impl Fn(Var) -> f64, store: &Store) -> (Vec<Item>, i64) {
    let (mut items, mut room) = (Vec::new(), row.most);
    for &(var, factor) in &row.terms {
        let (low, high) = store.first_range(var);
        room -= (factor * low).min(factor * high);
        if (low, high) == (0, 1) {
            let value = if factor < 0 { 1.0 - value(var) } else { value(var) };
            items.push(Item { var, is_opposite: factor < 0, weight: factor.abs(), value });
        }
    }
    (items, room)
}

/// A sum of items with small factors, and the least weight with which it reaches each value.
struct Lifted {
    terms: Vec<(Item, i64)>,
    lightest: Vec<i64>,
}

impl Lifted {
    fn add(&mut self, item: Item, factor: i64) {
        let before = self.lightest.clone();
        self.lightest.resize(before.len() + factor as usize, i64::MAX);
        for (sum, weight) in before.into_iter().enumerate() {
            let own = &mut self.lightest[sum + factor as usize];
            *own = weight.saturating_add(item.weight).min(*own);
        }
        self.terms.push((item, factor));
    }

    /// The most that it reaches within this room. `None` if there is no room.
    fn most(&self, room: i64) -> Option<i64> {
        self.lightest.iter().rposition(|&weight| weight <= room).map(|sum| sum as i64)
    }
}

fn lifted_cover(mut items: Vec<Item>, whole_room: i64) -> Option<Cut> {
    items.sort_by(|a, b| b.value.total_cmp(&a.value).then(b.weight.cmp(&a.weight)));
    let (taken, rest) = items.split_at(items.partition_point(|item| item.value > 1.0 - WHOLE));
    let (partly, left_out) = rest.split_at(rest.partition_point(|item| item.value > WHOLE));
    let mut room = whole_room - taken.iter().map(|item| item.weight).sum::<i64>();
    let mut sum = Lifted { terms: Vec::new(), lightest: vec![0] };
    let mut waiting = partly.iter();
    while *sum.lightest.last()? <= room {
        sum.add(*waiting.next()?, 1);
    }
    let mut limit = sum.most(room)?;
    let (fit, too_heavy): (Vec<Item>, Vec<Item>) = waiting.partition(|item| item.weight <= room);
    let lift = |sum: &mut Lifted, item: Item, room: i64, limit: i64| {
        let factor = limit - sum.most(room - item.weight).unwrap_or(0);
        if factor > 0 {
            sum.add(item, factor);
        }
    };
    fit.into_iter().for_each(|item| lift(&mut sum, item, room, limit));
    for &item in taken.iter().rev() {
        room += item.weight;
        let factor = (sum.most(room)? - limit).max(0);
        limit += factor;
        sum.add(item, factor);
        if sum.lightest.len() > *ITEMS.end() {
            return None;
        }
    }
    if sum.terms.iter().map(|&(item, factor)| factor as f64 * item.value).sum::<f64>() + too_heavy.len() as f64
        <= limit as f64
    {
        return None;
    }
    too_heavy.iter().chain(left_out).for_each(|&item| lift(&mut sum, item, room, limit));
    // The limit is worked out afresh, so the cut is true whatever the factors are.
    let most = sum.most(whole_room)?;
    let terms = sum.terms.iter().flat_map(|&(item, factor)| match item.is_opposite {
        true => [(item.var, -factor), (ONE, factor)],
        false => [(item.var, factor), (ONE, 0)],
    });
    Some(Cut::at_most(merged(terms.collect()), most))
}

/// A cut for each row that may give one which the solution breaks.
pub(super) fn separate(rows: &[Cut], value: impl Fn(Var) -> f64, store: &Store, work: &mut u64) -> Vec<Cut> {
    let is_weighted = |row: &&Cut| row.terms.iter().any(|term| term.1.abs() > 1 && store.model.is_boolean(term.0));
    let has_only_items = |row: &&Cut| row.terms.iter().all(|term| store.model.is_boolean(term.0));
    let knapsacks = rows.iter().filter(|row| row.most < i64::MAX && ITEMS.contains(&row.terms.len()));
    let cut = |row: &Cut| {
        *work += 20 * row.terms.len() as u64;
        let (items, room) = knapsack(row, &value, store);
        lifted_cover(items, room)
    };
    knapsacks.filter(has_only_items).filter(is_weighted).filter_map(cut).collect()
}

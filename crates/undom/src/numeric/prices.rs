//! Prices for entering and for leaving each element, such that no usable step costs less than its two.

use super::order::{Matrix, Order};
use super::sums::are_modest;

/// The assignment problem takes time in the cube of this.
const MOST_ASSIGNED: usize = 200;

/// A square table of steps: from the elements and the start, to the elements and the end.
struct Square {
    size: usize,
    cells: Vec<f64>,
}

/// For each row and each column of the square.
struct Prices {
    leave: Vec<f64>,
    enter: Vec<f64>,
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    Some(values.fold(f64::INFINITY, f64::min)).filter(|least| least.is_finite()).unwrap_or(0.0)
}

impl Square {
    fn get(&self, from: usize, to: usize) -> f64 {
        self.cells[from * self.size + to]
    }

    fn leaving(&self, enter: &[f64]) -> Vec<f64> {
        (0..self.size).map(|from| least((0..self.size).map(|to| self.get(from, to) - enter[to]))).collect()
    }

    fn entering(&self, leave: &[f64]) -> Vec<f64> {
        (0..self.size).map(|to| least((0..self.size).map(|from| self.get(from, to) - leave[from]))).collect()
    }

    /// The Hungarian method, by shortest augmenting paths. It keeps no step below its prices.
    fn assigned(&self) -> Option<Vec<f64>> {
        let n = self.size;
        let (mut leave, mut enter, mut owner) = (self.leaving(&vec![0.0; n]), vec![0.0; n], vec![usize::MAX; n]);
        for row in 0..n {
            let (mut distance, mut way) = (vec![f64::INFINITY; n], vec![usize::MAX; n]);
            let (mut open, mut closed): (Vec<_>, Vec<usize>) = ((0..n).collect(), Vec::new());
            let (mut from, mut via, mut reached) = (row, usize::MAX, 0.0);
            while from != usize::MAX {
                let mut nearest = (f64::INFINITY, 0);
                for (i, &to) in open.iter().enumerate() {
                    let length = reached + self.get(from, to) - leave[from] - enter[to];
                    if length < distance[to] {
                        (distance[to], way[to]) = (length, via);
                    }
                    if distance[to] < nearest.0 || (distance[to] == nearest.0 && owner[to] == usize::MAX) {
                        nearest = (distance[to], i);
                    }
                }
                (reached, via) = (Some(nearest.0).filter(|length| length.is_finite())?, open.swap_remove(nearest.1));
                closed.push(via);
                from = owner[via];
            }
            leave[row] += reached;
            for &column in closed.iter().filter(|&&column| owner[column] != usize::MAX) {
                leave[owner[column]] += reached - distance[column];
                enter[column] -= reached - distance[column];
            }
            while via != usize::MAX {
                owner[via] = if way[via] == usize::MAX { row } else { owner[way[via]] };
                via = way[via];
            }
        }
        Some(enter)
    }

    /// Each pricing ends with the prices of one side found from those of the other, which is what
    /// makes it sound, however the others came about.
    fn pricings(&self, most: usize) -> Vec<Prices> {
        let zeros = vec![0.0; self.size];
        let by_entering = |enter: Vec<f64>| Prices { leave: self.leaving(&enter), enter };
        let leave = self.leaving(&zeros);
        let mut all = vec![by_entering(self.entering(&zeros)), Prices { enter: self.entering(&leave), leave }];
        all.extend((most > 2 && self.size <= MOST_ASSIGNED).then(|| self.assigned()).flatten().map(by_entering));
        all.truncate(most);
        all
    }
}

/// The rest of a run costs at least `each` for each element left, and `out` for the place that it is at.
#[derive(Clone)]
pub struct Potential {
    each: Vec<f64>,
    out: Vec<f64>,
}

/// Up to `most` potentials, for runs that take every element and then pay `exit` for where they end.
pub fn potentials(order: &Order, steps: &Matrix, exit: &[f64], most: usize) -> Vec<Potential> {
    if !can_price(order, exit) {
        return Vec::new();
    }
    let (end, places) = (order.members.len(), order.places());
    let last_places = order.last_places();
    let mut cells = Vec::new();
    for &from in &places {
        let step = |&to: &usize| if order.is_usable(from, to) { steps.get(from, to) } else { f64::INFINITY };
        let may_end = last_places.binary_search(&from).is_ok();
        cells.extend(order.members.iter().map(step).chain([if may_end { exit[from] } else { f64::INFINITY }]));
    }
    let potential = |Prices { leave, enter }| {
        let (mut each, mut out) = (vec![0.0; order.size], vec![0.0; order.size]);
        order.members.iter().enumerate().for_each(|(i, &element)| each[element] = leave[i] + enter[i]);
        places.iter().zip(&leave).for_each(|(&place, leave)| out[place] = leave + enter[end]);
        Potential { each, out }
    };
    let pricings = Square { size: end + 1, cells }.pricings(most).into_iter();
    pricings.filter(|prices| are_modest(&prices.leave) && are_modest(&prices.enter)).map(potential).collect()
}

/// Whether [`potentials`] can find any.
pub fn can_price(order: &Order, exit: &[f64]) -> bool {
    order.starts_apart() && are_modest(exit)
}

pub fn has(found: &[Potential], number: usize) -> bool {
    number < found.len()
}

/// One of those that were found. The cheapest steps in stand in for one that was not.
pub fn nth(order: &Order, steps: &Matrix, exit: &[f64], found: &[Potential], number: usize) -> Option<Potential> {
    if let Some(potential) = found.get(number) {
        return Some(potential.clone());
    }
    let plain = Potential { each: order.cheapest_in(steps), out: vec![least(exit.iter().copied()); order.size] };
    (are_modest(exit) && are_modest(&plain.each)).then_some(plain)
}

impl Potential {
    pub fn each(&self) -> Vec<f64> {
        self.each.clone()
    }

    pub fn out(&self) -> Vec<f64> {
        self.out.clone()
    }
}

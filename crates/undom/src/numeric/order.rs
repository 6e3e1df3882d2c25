//! What the data says of the order in which elements are taken, one after another.

use super::sums::are_modest;
use crate::bits;

/// The most values that a derivation tabulates at once.
pub const MOST_CELLS: usize = 1 << 22;

#[derive(Clone, Default)]
pub struct Order {
    pub size: usize,
    /// The elements that there are to take, and whether every solution takes them all.
    pub members: Vec<usize>,
    pub exhaustive: bool,
    /// Where the first step begins, if steps depend on the element taken last.
    start: Option<usize>,
    /// Whether each element can come right after each other, or after the start. Empty without a start.
    usable: Vec<bool>,
    /// For each element, the set of those that every solution takes before it. Empty if there are none.
    pub needs: Vec<u64>,
}

/// A number for each element (a column) after each other (a row). There is one row if the element
/// taken last plays no part.
#[derive(Clone)]
pub struct Matrix {
    pub size: usize,
    pub cells: Vec<f64>,
}

impl Matrix {
    pub fn filled(rows: usize, size: usize, value: f64) -> Matrix {
        Matrix { size, cells: vec![value; rows * size] }
    }

    pub fn has_rows(&self) -> bool {
        self.cells.len() != self.size
    }

    #[inline]
    pub fn row(&self, from: usize) -> &[f64] {
        &self.cells[if self.has_rows() { from * self.size } else { 0 }..][..self.size]
    }

    #[inline]
    pub fn get(&self, from: usize, to: usize) -> f64 {
        self.row(from)[to]
    }
}

/// Whether so many rows are few enough for a table of the steps between them.
pub fn has_room_for_steps(size: usize) -> bool {
    size.saturating_mul(size) <= MOST_CELLS
}

impl Order {
    /// For steps that do not depend on the element taken last. `None` if there are no rows.
    pub fn without_places(size: usize, members: &[usize], exhaustive: bool) -> Option<Order> {
        (size > 0).then(|| Order { size, members: members.to_vec(), exhaustive, ..Order::default() })
    }

    /// For steps that do. `None` if there are too many rows for a table of them.
    pub fn from_place(size: usize, members: &[usize], start: usize, exhaustive: bool) -> Option<Order> {
        let order = Order::without_places(size, members, exhaustive).filter(|_| has_room_for_steps(size))?;
        let mut usable = vec![false; size * size];
        members.iter().for_each(|&to| members.iter().for_each(|&from| usable[from * size + to] = from != to));
        members.iter().for_each(|&to| usable[start * size + to] = true);
        Some(Order { start: Some(start), usable, ..order })
    }

    pub fn matrix(&self, cells: &[f64]) -> Matrix {
        Matrix { size: self.size, cells: cells.to_vec() }
    }

    pub fn start(&self) -> usize {
        self.start.unwrap_or(0)
    }

    /// Whether the start is a place of its own, and not also an element to take.
    pub fn starts_apart(&self) -> bool {
        self.start.is_some() && self.members.binary_search(&self.start()).is_err()
    }

    /// The values that the element taken last can have: one stand-in if there is no such variable.
    pub fn places(&self) -> Vec<usize> {
        match self.start {
            Some(start) => self.members.iter().copied().chain(self.starts_apart().then_some(start)).collect(),
            None => vec![0],
        }
    }

    /// The places at which a run that takes every element can end.
    pub fn last_places(&self) -> Vec<usize> {
        if self.members.is_empty() {
            return vec![self.start()];
        }
        let mut awaited = vec![0; bits::words(self.size)];
        for &element in &self.members {
            awaited.iter_mut().zip(self.needs(element)).for_each(|(all, own)| *all |= own);
        }
        self.members.iter().copied().filter(|&element| !bits::contains(&awaited, element)).collect()
    }

    #[inline]
    pub fn is_usable(&self, from: usize, to: usize) -> bool {
        self.usable.get(from * self.size + to).is_none_or(|&usable| usable)
    }

    pub fn rule_out(&mut self, from: usize, to: usize) {
        self.usable.get_mut(from * self.size + to).into_iter().for_each(|usable| *usable = false);
    }

    /// The elements that must be taken before this one.
    pub fn needs(&self, element: usize) -> &[u64] {
        let words = bits::words(self.size);
        self.needs.get(element * words..(element + 1) * words).unwrap_or_default()
    }

    pub fn must_precede(&mut self, first: usize, second: usize) {
        let words = bits::words(self.size);
        self.needs.resize(self.size * words, 0);
        bits::insert(&mut self.needs[second * words..], first);
    }

    /// Whether there is room for [`Order::must_precede`].
    pub fn can_order(&self) -> bool {
        self.exhaustive && self.size * self.size <= 4 * MOST_CELLS
    }

    /// The least entry of each column, over the steps that can be used. 0 where none can.
    pub fn cheapest_in(&self, steps: &Matrix) -> Vec<f64> {
        let (mut least, places) = (vec![0.0; self.size], self.places());
        for &to in &self.members {
            let usable = places.iter().filter(|&&from| self.is_usable(from, to));
            least[to] = usable.map(|&from| steps.get(from, to)).reduce(f64::min).unwrap_or(0.0);
        }
        least
    }

    /// The same, but 0 for an element that costs something and may be left out. `None` if they are too large to add.
    pub fn least_brought(&self, steps: &Matrix) -> Option<Vec<f64>> {
        let brought = |least: f64| if self.exhaustive { least } else { least.min(0.0) };
        Some(self.cheapest_in(steps).into_iter().map(brought).collect::<Vec<_>>()).filter(|least| are_modest(least))
    }

    /// The greatest of the elements' cheapest steps, as a table of one cell.
    pub fn highest_step(&self, steps: &Matrix) -> Option<Vec<f64>> {
        let cheapest = self.cheapest_in(steps);
        let has_a_step = |&&to: &&usize| self.places().into_iter().any(|from| self.is_usable(from, to));
        let floor = self.members.iter().filter(has_a_step).map(|&element| cheapest[element]).reduce(f64::max)?;
        floor.is_finite().then(|| vec![floor])
    }

    /// Whether some element must come before another.
    pub fn has_precedences(&self) -> bool {
        !self.needs.is_empty()
    }

    /// The same order under a guard on the element alone. One that fails it must come before itself.
    pub fn admitting(&self, allowed: &[f64]) -> Order {
        let mut order = self.clone();
        self.first_refused(allowed).inspect(|&never| order.must_precede(never, never));
        order
    }

    fn first_refused(&self, allowed: &[f64]) -> Option<usize> {
        self.members.iter().copied().find(|&element| allowed[element] == 0.0)
    }

    pub fn refuses_some(&self, allowed: &[f64]) -> bool {
        self.first_refused(allowed).is_some()
    }

    /// The same order under a guard that fails for each element while one of its set in `if_left` is
    /// left, or one of its set in `if_gone` is gone.
    pub fn obeying(&self, if_left: &[u64], if_gone: &[u64]) -> Order {
        let mut order = self.clone();
        let is_member = |row: &usize| self.members.binary_search(row).is_ok();
        for &element in &self.members {
            self.set_of(if_left, element).filter(is_member).for_each(|first| order.must_precede(first, element));
            for later in self.set_of(if_gone, element).filter(|&row| row != element) {
                order.must_precede(element, if is_member(&later) { later } else { element });
            }
        }
        order
    }

    /// Whether waiting for those in `if_left` is all there is to such a guard.
    pub fn only_waits(&self, if_gone: &[u64]) -> bool {
        self.members.iter().all(|&element| self.set_of(if_gone, element).all(|row| row == element))
    }

    fn set_of(&self, sets: &[u64], element: usize) -> impl Iterator<Item = usize> {
        let words = bits::words(self.size);
        bits::members(&sets[element * words..][..words]).map(|row| row as usize)
    }

    /// Whether no element must come before itself, once the precedences are closed.
    pub fn is_possible(&self) -> bool {
        !self.members.iter().any(|&element| bits::contains(self.needs(element), element))
    }

    /// The same order with its precedences closed, and the steps that they rule out.
    pub fn closed(&self) -> Order {
        let mut order = self.clone();
        order.close();
        order
    }

    /// For each element, the set of those that must come after it.
    pub fn followers(&self) -> Vec<u64> {
        let (words, mut followers) = (bits::words(self.size), vec![0; self.needs.len()]);
        for &second in &self.members {
            bits::members(self.needs(second))
                .for_each(|first| bits::insert(&mut followers[first as usize * words..], second));
        }
        followers
    }

    /// Tells whether one element may go ahead of another that can come next, and that one fall back as far
    /// as the first stood. With `keeps_order` that must break no precedence.
    pub fn may_overtake(&self, keeps_order: bool) -> impl Fn(usize, usize) -> bool {
        let (words, followers) = (bits::words(self.size), self.followers());
        let within = |part: &[u64], all: &[u64]| part.iter().zip(all).all(|(part, all)| part & !all == 0);
        move |later, next| {
            let followers = |element: usize| followers.get(element * words..(element + 1) * words).unwrap_or_default();
            !keeps_order || (within(self.needs(later), self.needs(next)) && within(followers(next), followers(later)))
        }
    }

    fn close(&mut self) {
        self.needs.resize(self.size * bits::words(self.size), 0);
        let (words, members) = (bits::words(self.size), self.members.clone());
        for &middle in &members {
            let its_needs = self.needs(middle).to_vec();
            if its_needs.iter().all(|&word| word == 0) {
                continue;
            }
            for needs in self.needs.chunks_mut(words).filter(|needs| bits::contains(needs, middle)) {
                needs.iter_mut().zip(&its_needs).for_each(|(word, more)| *word |= more);
            }
        }
        if self.starts_apart() {
            let followers = self.followers();
            for &to in &members {
                let needs = self.needs(to).to_vec();
                for &from in &members {
                    let between = followers[from * words..][..words]
                        .iter()
                        .zip(&needs)
                        .any(|(after, before)| after & before != 0);
                    if between || bits::contains(self.needs(from), to) {
                        self.rule_out(from, to);
                    }
                }
                if needs.iter().any(|&word| word != 0) {
                    self.rule_out(self.start(), to);
                }
            }
        }
    }
}

//! What the data says of the order in which elements are taken, one after another.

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

impl Order {
    /// `None` if there are no rows, or too many for a table of steps.
    pub fn new(size: usize, members: Vec<usize>, start: Option<usize>, exhaustive: bool) -> Option<Order> {
        (size > 0 && (start.is_none() || size * size <= MOST_CELLS)).then_some(())?;
        let mut usable = vec![false; if start.is_some() { size * size } else { 0 }];
        if let Some(start) = start {
            members.iter().for_each(|&to| members.iter().for_each(|&from| usable[from * size + to] = from != to));
            members.iter().for_each(|&to| usable[start * size + to] = true);
        }
        Some(Order { size, members, exhaustive, start, usable, needs: Vec::new() })
    }

    pub fn matrix(&self, cells: Vec<f64>) -> Matrix {
        Matrix { size: self.size, cells }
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

    /// Whether there is room for [`Sequencing::must_precede`].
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

    /// The same, but 0 for an element that costs something and may be left out.
    pub fn least_brought(&self, steps: &Matrix) -> Vec<f64> {
        self.cheapest_in(steps).into_iter().map(|least| if self.exhaustive { least } else { least.min(0.0) }).collect()
    }

    /// The greatest of the elements' cheapest steps.
    pub fn highest_step(&self, steps: &Matrix) -> Option<f64> {
        let cheapest = self.cheapest_in(steps);
        self.members.iter().map(|&element| cheapest[element]).reduce(f64::max).filter(|floor| floor.is_finite())
    }

    /// Takes in a guard on the element alone, and says whether some element fails it.
    pub fn admit(&mut self, allowed: &[f64]) -> bool {
        let never = self.members.iter().copied().find(|&element| allowed[element] == 0.0);
        never.inspect(|&never| self.must_precede(never, never)).is_some()
    }

    /// Takes in a guard that fails for each element while one of its set in `if_left` is left, or one of
    /// its set in `if_gone` is gone. Says whether waiting for those in `if_left` is all there is to it.
    pub fn obey(&mut self, if_left: &[u64], if_gone: &[u64]) -> bool {
        let (members, words, mut exact) = (self.members.clone(), bits::words(self.size), true);
        let is_member = |row: &usize| members.binary_search(row).is_ok();
        for &element in &members {
            let [left, gone] =
                [if_left, if_gone].map(|sets| bits::members(&sets[element * words..][..words]).map(|row| row as usize));
            left.filter(is_member).for_each(|first| self.must_precede(first, element));
            for later in gone.filter(|&row| row != element) {
                exact = false;
                self.must_precede(element, if is_member(&later) { later } else { element });
            }
        }
        exact
    }

    /// Whether no element must come before itself, once the precedences are closed.
    pub fn is_possible(&self) -> bool {
        !self.members.iter().any(|&element| bits::contains(self.needs(element), element))
    }

    /// Closes the precedences, rules out steps by them, and returns each element's followers.
    pub fn close(&mut self) -> Vec<u64> {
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
        let mut followers = vec![0; self.needs.len()];
        for &second in &members {
            bits::members(self.needs(second))
                .for_each(|first| bits::insert(&mut followers[first as usize * words..], second));
        }
        if self.starts_apart() {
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
        followers
    }
}

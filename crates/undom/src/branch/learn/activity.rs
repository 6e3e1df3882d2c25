//! The variables in order of how often they took part in failures of late.

use crate::branch::model::Var;

/// Each failure counts this many times as much as the one before.
const GROWTH: f64 = 1.0 / 0.95;
const RESCALE_ABOVE: f64 = 1e100;
const ABSENT: usize = usize::MAX;

pub(super) struct Activity {
    scores: Vec<f64>,
    step: f64,
    /// A binary heap, and each variable's place in it.
    heap: Vec<Var>,
    places: Vec<usize>,
}

impl Activity {
    /// No variable is waiting yet. The scores are below 1.
    pub fn new(scores: Vec<f64>) -> Activity {
        Activity { places: vec![ABSENT; scores.len()], scores, step: 1.0, heap: Vec::new() }
    }

    pub fn insert(&mut self, var: Var) {
        if self.places[var as usize] == ABSENT {
            self.heap.push(var);
            self.lift(var, self.heap.len() - 1);
        }
    }

    /// Counts one failure, in which these took part.
    pub fn blame(&mut self, vars: &[Var]) {
        for &var in vars {
            self.scores[var as usize] += self.step;
            if self.places[var as usize] != ABSENT {
                self.lift(var, self.places[var as usize]);
            }
        }
        self.step *= GROWTH;
        if self.step > RESCALE_ABOVE {
            self.scores.iter_mut().chain([&mut self.step]).for_each(|score| *score /= RESCALE_ABOVE);
        }
    }

    pub fn pop(&mut self) -> Option<Var> {
        let (best, last) = (*self.heap.first()?, self.heap.pop()?);
        self.places[best as usize] = ABSENT;
        if best == last {
            return Some(best);
        }
        let mut hole = 0;
        while 2 * hole + 1 < self.heap.len() {
            let (left, right) = (2 * hole + 1, (2 * hole + 2).min(self.heap.len() - 1));
            let child = if self.score(right) > self.score(left) { right } else { left };
            self.put(self.heap[child], hole);
            hole = child;
        }
        self.lift(last, hole);
        Some(best)
    }

    fn score(&self, place: usize) -> f64 {
        self.scores[self.heap[place] as usize]
    }

    fn put(&mut self, var: Var, place: usize) {
        (self.heap[place], self.places[var as usize]) = (var, place);
    }

    fn lift(&mut self, var: Var, mut place: usize) {
        while place > 0 && self.score((place - 1) / 2) < self.scores[var as usize] {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(var, place);
    }
}

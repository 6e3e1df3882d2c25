//! The last running values of a list that is put together from stretches of others.
//!
//! Where the values are sums, a stretch has a summary and takes a few lookups. Otherwise the steps
//! are run again from the first place that has changed.

use super::{Layout, List, Recipe, Stretch};
use crate::circuit::Program;

#[derive(Clone, Default)]
pub(super) struct Summary {
    /// For each sum, what it gains between the first row and each other: going forwards, and coming back.
    gains: Vec<[Vec<f64>; 2]>,
    /// Or else all the values ahead of each step, and after the last.
    states: Vec<f64>,
}

/// Room to run the programs in.
pub(super) struct Runner {
    registers: Vec<Vec<f64>>,
    state: Vec<f64>,
    /// How many gates it has computed since that was last asked.
    pub computed: u64,
}

impl Layout {
    fn program(&self, list: usize) -> (usize, &Program) {
        let number = list.min(self.programs.len() - 1);
        (number, &self.programs[number])
    }

    /// How many sums a summary has. A stretch keeps its summary in another list only if the lists are alike.
    fn sums(&self) -> Option<usize> {
        self.programs[0].sums.filter(|_| self.programs.len() == 1)
    }
}

impl Stretch {
    /// Its first row and its last, in the order in which it is put down.
    fn ends(&self, lists: &[List]) -> (u32, u32) {
        let rows = &lists[self.list].rows;
        if self.is_reversed { (rows[self.end - 1], rows[self.start]) } else { (rows[self.start], rows[self.end - 1]) }
    }
}

impl Runner {
    pub fn new(layout: &Layout) -> Runner {
        Runner { registers: layout.programs.iter().map(Program::registers).collect(), state: Vec::new(), computed: 0 }
    }

    #[inline]
    fn advance(&mut self, layout: &Layout, list: usize, row: u32) {
        let (number, program) = layout.program(list);
        self.computed += 1 + program.order.len() as u64 / 2;
        program.advance(&mut self.state, row, &mut self.registers[number], &layout.tables);
    }

    fn start(&mut self, values: impl IntoIterator<Item = f64>) {
        self.state.clear();
        self.state.extend(values);
    }

    /// The values after this list's last step.
    pub fn lasts(&mut self, layout: &Layout, recipe: &Recipe, lists: &[List]) -> &[f64] {
        let (program, kept) = (layout.program(recipe.list).1, recipe.stretches[0].end);
        if program.width() == 0 {
            return &[];
        }
        let Some(sums) = layout.sums() else {
            self.start(lists[recipe.list].summary.states[kept * program.width()..][..program.width()].iter().copied());
            for stretch in &recipe.stretches[1..] {
                let rows = &lists[stretch.list].rows[stretch.start..stretch.end];
                match stretch.is_reversed {
                    true => rows.iter().rev().for_each(|&row| self.advance(layout, recipe.list, row)),
                    false => rows.iter().for_each(|&row| self.advance(layout, recipe.list, row)),
                }
            }
            return &self.state;
        };
        self.start(program.firsts());
        for stretch in recipe.stretches() {
            let (first, last) = stretch.ends(lists);
            self.advance(layout, recipe.list, first);
            for (total, gains) in self.state.iter_mut().zip(&lists[stretch.list].summary.gains) {
                let gains = &gains[usize::from(stretch.is_reversed)];
                *total += gains[stretch.end - 1] - gains[stretch.start];
            }
            self.state[sums..].fill(last.into());
        }
        &self.state
    }

    /// The summary of these rows, from nothing.
    pub fn summary(&mut self, layout: &Layout, list: usize, rows: &[u32]) -> Summary {
        let mut summary = Summary::default();
        let Some(sums) = layout.sums() else {
            summary.states.extend(layout.program(list).1.firsts());
            self.run_on(layout, list, rows, &mut summary.states);
            return summary;
        };
        summary.gains.resize(sums, Default::default());
        for (place, &row) in rows.iter().enumerate() {
            self.link(layout, rows[..place].last().copied(), row, &mut summary.gains);
        }
        summary
    }

    /// The summary of a list whose rows have just been made by this recipe.
    pub fn summarize(&mut self, layout: &Layout, recipe: &Recipe, lists: &[List], List { rows, summary }: &mut List) {
        let Some(sums) = layout.sums() else {
            let (width, kept) = (layout.program(recipe.list).1.width(), recipe.stretches[0].end);
            summary.states.clear();
            summary.states.extend(&lists[recipe.list].summary.states[..(kept + 1) * width]);
            return self.run_on(layout, recipe.list, &rows[kept..], &mut summary.states);
        };
        summary.gains.resize(sums, Default::default());
        summary.gains.iter_mut().flatten().for_each(Vec::clear);
        let mut ahead = None;
        for stretch in recipe.stretches() {
            let (first, last) = stretch.ends(lists);
            self.link(layout, ahead.replace(last), first, &mut summary.gains);
            for (new, old) in summary.gains.iter_mut().zip(&lists[stretch.list].summary.gains) {
                for (way, new) in new.iter_mut().enumerate() {
                    let (old, so_far) =
                        (&old[way ^ usize::from(stretch.is_reversed)][stretch.start..stretch.end], new[new.len() - 1]);
                    let (least, most) = (old[0], old[old.len() - 1]);
                    match stretch.is_reversed {
                        true => new.extend(old.iter().rev().skip(1).map(|gain| so_far + most - gain)),
                        false => new.extend(old[1..].iter().map(|gain| so_far - least + gain)),
                    }
                }
            }
        }
    }

    /// Adds the values after each of these rows to the states so far.
    fn run_on(&mut self, layout: &Layout, list: usize, rows: &[u32], states: &mut Vec<f64>) {
        self.start(states[states.len() - layout.program(list).1.width()..].iter().copied());
        for &row in rows {
            self.advance(layout, list, row);
            states.extend(&self.state);
        }
    }

    /// Adds the gains up to one more row.
    fn link(&mut self, layout: &Layout, ahead: Option<u32>, row: u32, gains: &mut [[Vec<f64>; 2]]) {
        let Some(ahead) = ahead else { return gains.iter_mut().flatten().for_each(|gains| gains.push(0.0)) };
        for (way, (from, to)) in [(ahead, row), (row, ahead)].into_iter().enumerate() {
            self.start(
                (0..layout.programs[0].width()).map(|value| if value < gains.len() { 0.0 } else { from.into() }),
            );
            self.advance(layout, 0, to);
            for (gains, gain) in gains.iter_mut().zip(&self.state) {
                gains[way].push(gains[way][gains[way].len() - 1] + gain);
            }
        }
    }
}

//! Search that remembers the spaces of all levels: best-first, depth-first, and breadth-first
//! where splits can form cycles.
//!
//! A space is only ever discarded before it is split, so never for one of its own descendants.

use std::ops::Range;

use crate::agenda::{Agenda, Waiting};
use crate::frontier::Frontier;
use crate::layout::Row;
use crate::monitor::{Monitor, least};
use crate::trail::NO_PARENT;
use crate::{Cost, Failure, Layout, Solution, Subspaces, Theory};

/// The cost of a space that lies beyond a cycle that lowers the cost.
const ENDLESS: i64 = i64::MIN;

/// What a row needs beside its words: its slot, its place in a front, and its place on the agenda.
const ROW_OVERHEAD: usize = 80;

pub(crate) fn run<T: Theory>(
    theory: &T,
    mut agenda: Agenda,
    monitor: &mut Monitor<T::Cost>,
) -> Result<(), Failure<T::Error>> {
    let layout = theory.layout();
    let mut registry = Registry { theory, layout, seen: Frontier::lasting(layout, monitor.wanted), cycles: vec![] };
    let mut out = Subspaces::new(layout);
    let mut siblings = Vec::new();
    theory.initial(&mut out);
    registry.admit(&mut out, NO_PARENT, false, &mut siblings);
    agenda.extend(&mut siblings);
    monitor.prove(agenda.least_bound());

    while let Some(Waiting { bound, row: number, .. }) = agenda.pop() {
        if matches!(agenda, Agenda::BestFirst(_)) {
            monitor.prove(Some(bound));
        }
        if monitor.is_proved() {
            return Ok(());
        }
        if bound > monitor.ceiling() || registry.seen.is_dominated(number) {
            continue;
        }
        monitor.frontier(agenda.len() + 1);
        let full = registry.seen.len() > monitor.limits.memory / (8 * layout.stride() + ROW_OVERHEAD);
        monitor.out_of_memory |= full;
        if monitor.tick() || full {
            monitor.prove(least(Some(bound), agenda.least_bound()));
            return Ok(());
        }
        monitor.stats.expanded += 1;
        let row = registry.seen.row(number);
        let fail = |error| Failure { error, choices: registry.choices(number) };
        let endless = layout.additive && row.cost() == ENDLESS;
        let cost = T::Cost::from_rank(if endless { 0 } else { row.cost() });
        if let Some(cost) = theory.extract(row.space(), cost).map_err(fail)?
            && (endless || monitor.improves(cost))
        {
            let cycle = endless.then(|| registry.cycle_before(number));
            let cost = if endless { T::Cost::from_rank(ENDLESS) } else { cost };
            monitor.improve(Solution { cost, choices: registry.choices(number), cycle });
        }
        out.ceiling = if endless { i64::MAX } else { monitor.ceiling() };
        theory.split(row.space(), cost, &mut out).map_err(fail)?;
        monitor.stats.generated += (out.words().len() / layout.stride()) as u64;
        registry.admit(&mut out, number, endless, &mut siblings);
        agenda.extend(&mut siblings);
    }
    monitor.prove(agenda.least_bound());
    Ok(())
}

struct Registry<'a, T> {
    theory: &'a T,
    layout: Layout,
    seen: Frontier,
    /// The rows that closed a cycle which lowers the cost, each with the cycle's length.
    cycles: Vec<(u32, usize)>,
}

impl<T: Theory> Registry<'_, T> {
    fn admit(&mut self, out: &mut Subspaces<T::Cost>, parent: u32, endless: bool, siblings: &mut Vec<Waiting>) {
        out.adopt(0, parent);
        for row in out.words().chunks_exact(self.layout.stride()) {
            let cycle = if self.layout.additive && !endless { self.closes_cycle(row) } else { None };
            let pumped;
            let row = if endless || cycle.is_some() {
                pumped = [row.space(), &[ENDLESS as u64, ENDLESS as u64, row.link()]].concat();
                &pumped[..]
            } else {
                row
            };
            if let Some(number) = self.seen.insert(self.theory, row) {
                self.cycles.extend(cycle.map(|length| (number, length)));
                siblings.push(Waiting::new(row.bound(), row.cost(), number));
            }
        }
        out.clear();
    }

    fn ancestors(&self, row: &[u64]) -> impl Iterator<Item = u32> {
        let parent = |row: &[u64]| Some((row.link() >> 32) as u32).filter(|&p| p != NO_PARENT);
        std::iter::successors(parent(row), move |&number| parent(self.seen.row(number)))
    }

    /// A space that dominates its own ancestor at less cost can repeat the splits between them.
    fn closes_cycle(&self, row: &[u64]) -> Option<usize> {
        let position = self.ancestors(row).position(|number| {
            let ancestor = self.seen.row(number);
            row.cost() < ancestor.cost()
                && self.layout.same_key(row, ancestor)
                && self.layout.dominates(self.theory, row, ancestor)
        });
        position.map(|position| position + 1)
    }

    fn choices(&self, number: u32) -> Vec<u32> {
        let line = std::iter::once(number).chain(self.ancestors(self.seen.row(number)));
        let mut choices: Vec<_> = line.map(|number| self.seen.row(number).link() as u32).collect();
        choices.pop();
        choices.reverse();
        choices
    }

    fn cycle_before(&self, number: u32) -> Range<usize> {
        let mut line = std::iter::once(number).chain(self.ancestors(self.seen.row(number)));
        let &(closer, length) = line
            .find_map(|number| self.cycles.iter().find(|&&(closer, _)| closer == number))
            .expect("an endless space descends from one that closed a cycle");
        let end = self.choices(closer).len();
        end - length..end
    }
}

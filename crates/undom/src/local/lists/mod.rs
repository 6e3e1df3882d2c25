//! The neighbours of a permutation, a sequence or a partition. Each move trades two stretches, of which one may be empty.

mod moves;
mod near;
mod totals;

use std::sync::Arc;

use fastrand::Rng;

use super::Neighbourhood;
use super::live::Live;
use crate::circuit::{Kind, Listed, Ports, Program, Tables, Wire};
use crate::numeric::parts;
use crate::value::Value;
use totals::{Runner, Summary};

/// What all searches of one problem share.
pub(super) struct Layout {
    /// Which `find` it is, and the size of its table.
    find: usize,
    table: usize,
    kind: Kind,
    ports: Ports,
    /// One for each list, or one for all if they are alike.
    programs: Vec<Program>,
    outputs: Vec<Vec<Wire>>,
    /// For each row, the inputs for its list and its place. It is empty if the spec reads none.
    whereabouts: Vec<[Option<Wire>; 2]>,
    /// For each row, those that are cheap to go to next. It is empty if no table says so.
    near: Vec<Vec<u32>>,
    tables: Arc<Tables>,
}

impl Layout {
    pub fn new(
        Listed { find, table, kind }: Listed,
        mut ports: Ports,
        is_read: &[bool],
        tables: Arc<Tables>,
    ) -> Layout {
        let steps = std::mem::take(&mut ports.steps).into_iter();
        let (mut programs, outputs): (Vec<_>, _) = steps.map(|step| step.finish(is_read)).unzip();
        if programs.iter().all(|program| program.is_like(&programs[0])) {
            programs.truncate(1);
        }
        let rows = if ports.holders.is_empty() && ports.places.is_empty() { 0 } else { table as i64 };
        let whereabouts =
            (0..rows).map(|row| [&ports.holders, &ports.places].map(|of| of.get(&row).copied())).collect();
        let near =
            programs[0].distances().map(|view| near::nearest(&ports.rows, table, view, &tables)).unwrap_or_default();
        Layout { find, table, kind, ports, programs, outputs, whereabouts, near, tables }
    }

    pub fn size(&self) -> usize {
        self.ports.rows.len()
    }

    fn first_lists(&self) -> Vec<Vec<u32>> {
        let (rows, count) = (self.ports.rows.iter().map(|&row| row as u32), self.ports.names.len());
        let mut lists = vec![Vec::new(); count];
        match (self.kind, self.programs[0].distances()) {
            (Kind::Sequence, Some(view)) if count == 1 => {
                lists[0] = near::chain(rows.collect(), &self.near, view, &self.tables)
            }
            (Kind::Sequence, _) => lists[count - 1].extend(rows),
            (Kind::Partition { .. }, _) => rows.enumerate().for_each(|(turn, row)| lists[turn % count].push(row)),
        }
        lists
    }
}

/// The places `start..end` of a list as it is now.
#[derive(Clone, Copy, Default)]
struct Stretch {
    list: usize,
    start: usize,
    end: usize,
    is_reversed: bool,
}

/// What a list is to be made of.
#[derive(Clone, Copy, Default)]
struct Recipe {
    list: usize,
    stretches: [Stretch; 5],
}

impl Recipe {
    fn stretches(&self) -> impl Iterator<Item = &Stretch> {
        self.stretches.iter().filter(|stretch| stretch.start < stretch.end)
    }

    fn rows(&self, lists: &[List], into: &mut Vec<u32>) {
        into.clear();
        for stretch in self.stretches() {
            let rows = &lists[stretch.list].rows[stretch.start..stretch.end];
            if stretch.is_reversed { into.extend(rows.iter().rev()) } else { into.extend(rows) }
        }
    }
}

#[derive(Clone, Default)]
struct List {
    rows: Vec<u32>,
    summary: Summary,
}

pub(super) struct Lists {
    layout: Arc<Layout>,
    lists: Vec<List>,
    /// Each row's list, and its place there.
    whereabouts: Vec<(u32, u32)>,
    runner: Runner,
    /// The move that was proposed last, and room to make its lists in.
    recipes: Vec<Recipe>,
    spares: [List; 2],
}

impl Lists {
    pub fn new(layout: &Arc<Layout>, live: &mut Live) -> Lists {
        let (lists, recipes, spares) = Default::default();
        let (whereabouts, runner) = (vec![(0, 0); layout.table], Runner::new(layout));
        let mut own = Lists { layout: layout.clone(), lists, whereabouts, runner, recipes, spares };
        own.fill(layout.first_lists(), live);
        own
    }

    fn fill(&mut self, lists: Vec<Vec<u32>>, live: &mut Live) {
        self.lists = lists.into_iter().map(|rows| List { rows, summary: Summary::default() }).collect();
        for list in 0..self.lists.len() {
            self.lists[list].summary = self.runner.summary(&self.layout, list, &self.lists[list].rows);
            let whole = Stretch { list, start: 0, end: self.lists[list].rows.len(), is_reversed: false };
            let mut recipe = Recipe { list, ..Recipe::default() };
            recipe.stretches[0] = whole;
            self.show(&recipe, live);
            self.locate(list, 0);
        }
    }

    /// Gives the circuit what it reads of a list that is made so.
    fn show(&mut self, recipe: &Recipe, live: &mut Live) {
        let Layout { ports, outputs, whereabouts, .. } = &*self.layout;
        let length: usize = recipe.stretches().map(|stretch| stretch.end - stretch.start).sum();
        live.set(ports.lengths[recipe.list], length as f64);
        let lasts = self.runner.lasts(&self.layout, recipe, &self.lists);
        outputs[recipe.list].iter().zip(lasts).for_each(|(&output, &last)| live.set(output, last));
        live.computed += std::mem::take(&mut self.runner.computed);
        if whereabouts.is_empty() && ports.slots[recipe.list].is_empty() {
            return;
        }
        let rows = &mut self.spares[0].rows;
        recipe.rows(&self.lists, rows);
        for (place, [holder, own]) in rows.iter().filter_map(|&row| whereabouts.get(row as usize)).enumerate() {
            holder.iter().for_each(|&holder| live.set(holder, ports.names[recipe.list] as f64));
            own.iter().for_each(|&own| live.set(own, place as f64));
        }
        for (&index, &slot) in &ports.slots[recipe.list] {
            let place = if index < 0 { index + length as i64 } else { index };
            live.set(slot, rows.get(place as usize).map_or(0.0, |&row| row.into()));
        }
    }

    fn locate(&mut self, list: usize, from: usize) {
        for (place, &row) in self.lists[list].rows.iter().enumerate().skip(from) {
            self.whereabouts[row as usize] = (list as u32, place as u32);
        }
    }
}

impl Neighbourhood for Lists {
    fn kinds(&self) -> usize {
        moves::KINDS.len()
    }

    fn propose(&mut self, kind: usize, rng: &mut Rng, live: &mut Live) -> bool {
        let Some((a, b)) = self.pick(moves::KINDS[kind], rng) else { return false };
        if !self.trade(a, b) {
            return false;
        }
        for number in 0..self.recipes.len() {
            let recipe = self.recipes[number];
            self.show(&recipe, live);
        }
        true
    }

    fn commit(&mut self) {
        for (recipe, spare) in self.recipes.iter().zip(&mut self.spares) {
            recipe.rows(&self.lists, &mut spare.rows);
            self.runner.summarize(&self.layout, recipe, &self.lists, spare);
        }
        for number in 0..self.recipes.len() {
            let Recipe { list, stretches } = self.recipes[number];
            std::mem::swap(&mut self.lists[list], &mut self.spares[number]);
            self.locate(list, stretches[0].end);
        }
    }

    fn save(&self, results: &mut [Value]) {
        let Layout { find, table, kind, ref ports, .. } = *self.layout;
        let rows = |list: &List| list.rows.iter().map(|&row| i64::from(row)).collect();
        Listed { find, table, kind }.save(&ports.names, self.lists.iter().map(rows), results);
    }

    fn load(&mut self, results: &[Value], live: &mut Live) {
        let Layout { find, table, kind, ports, .. } = &*self.layout;
        let entries = results[*find].items();
        let parts = match kind {
            Kind::Partition { .. } => parts::split(entries),
            Kind::Sequence => {
                let mut is_left = vec![true; *table];
                entries.iter().for_each(|&row| is_left[row as usize] = false);
                vec![entries.to_vec(), ports.rows.iter().copied().filter(|&row| is_left[row as usize]).collect()]
            }
        };
        let list = |&name: &i64| parts.get(name as usize).into_iter().flatten().map(|&row| row as u32).collect();
        self.fill(ports.names.iter().map(list).collect(), live);
    }
}

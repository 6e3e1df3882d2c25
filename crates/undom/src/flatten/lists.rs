//! Lists as variables: the order of each pair, the row at each place, or the arcs of a tour.

use std::sync::Arc;

use super::builder::Builder;
use super::expr::{Expr, Range};
use super::gates::Forms;
use super::steps::{Role, Stepper};
use super::tours::Tour;
use crate::branch::model::{Entry, Link, Lit, ONE, Var};
use crate::circuit::{Kind, Listed, Ports, Program, Tables, Wire};
use crate::value::Value;

/// An order by pairs has two clauses for every three rows.
const MOST_ROWS_BY_PAIRS: usize = 100;

/// Where the lists are in a solution of the model.
pub(super) enum Layout {
    /// The list of each row.
    Holders(Vec<Entry>),
    /// The row at each place.
    Places(Vec<Entry>),
    /// For each row, the statement that each row is ahead of it.
    Ahead(Vec<Vec<Lit>>),
    /// The arcs of each list. If there is one set of them for several lists, each stretch from the root is a list.
    Arcs(Vec<Vec<Link>>),
}

pub(super) struct Lists {
    pub listed: Listed,
    pub rows: Arc<[i64]>,
    pub names: Vec<i64>,
    pub layout: Layout,
}

impl Lists {
    /// Writes the result that these values of the variables stand for.
    pub fn save(&self, values: &[i64], results: &mut [Value]) -> Option<()> {
        let read = |entries: &[Entry]| entries.iter().map(|entry| entry.value(values)).collect::<Option<Vec<_>>>();
        let lists = match &self.layout {
            Layout::Places(entries) => vec![read(entries)?],
            Layout::Ahead(ahead) => {
                let mut rows: Vec<_> = ahead.iter().zip(self.rows.iter()).collect();
                rows.sort_by_key(|(own, _)| own.iter().filter(|lit| lit.holds_in(values)).count());
                vec![rows.into_iter().map(|own| *own.1).collect()]
            }
            Layout::Holders(entries) => {
                let holders = read(entries)?;
                let held =
                    |name| self.rows.iter().zip(&holders).filter(move |own| own.1 == name).map(|own| *own.0).collect();
                self.names.iter().map(held).collect()
            }
            Layout::Arcs(tours) => tours.iter().flat_map(|arcs| self.stretches(arcs, values)).collect(),
        };
        self.listed.save(&self.names, lists.into_iter(), results);
        Some(())
    }

    /// The stretches of a tour from the root. There is at least one, which may be empty.
    fn stretches(&self, arcs: &[Link], values: &[i64]) -> Vec<Vec<i64>> {
        let root = self.rows.len();
        let mut next = vec![root; root + 1];
        let chosen = || arcs.iter().filter(|arc| values[arc.var as usize] == 1);
        chosen().for_each(|arc| next[arc.from] = arc.to);
        let nodes = |first| {
            std::iter::successors(Some(first), |&node| Some(next[node])).take(root).take_while(|&node| node != root)
        };
        let mut all: Vec<_> = chosen()
            .filter(|arc| arc.from == root)
            .map(|arc| nodes(arc.to).map(|node| self.rows[node]).collect())
            .collect();
        all.resize(all.len().max(1), Vec::new());
        all
    }
}

/// The entry whose value a form has.
pub(super) fn entry(form: &Expr, builder: &mut Builder) -> Entry {
    match form.terms[..] {
        [(var, 1)] if form.constant == 0 && !builder.model.is_boolean(var) && !builder.cases.contains_key(&var) => {
            Entry::Number(var)
        }
        _ => Entry::Cases(builder.cases_of(form).map(|cases| cases.to_vec()).unwrap_or_default()),
    }
}

/// Gives the inputs that ordered lists have in the main circuit their forms.
pub(super) struct Ordered<'a, 'b> {
    pub ports: &'a Ports,
    pub is_read: &'a [bool],
    pub tables: &'a Tables,
    pub forms: &'a mut Forms<'b>,
    pub builder: &'a mut Builder,
}

impl Ordered<'_, '_> {
    fn set(&mut self, wire: Wire, form: Expr) {
        self.forms.of[wire as usize] = form;
    }

    /// Those of some inputs that are read, each with the number of its row among the rows.
    fn read(&self, inputs: &std::collections::BTreeMap<i64, Wire>) -> Option<Vec<(usize, Wire)>> {
        let read = inputs.iter().filter(|own| self.is_read[*own.1 as usize]);
        read.map(|(row, &wire)| Some((self.ports.rows.binary_search(row).ok()?, wire))).collect()
    }

    pub fn write(&mut self, kind: Kind, steps: &[(Program, Vec<Wire>)]) -> Option<Layout> {
        let (count, lists) = (self.ports.rows.len(), self.ports.names.len());
        if count.pow(2) > self.builder.most_size {
            self.builder.size += count.pow(2);
            return None;
        }
        let reads_slots = self.ports.slots.iter().flat_map(|own| own.values()).any(|&wire| self.is_read[wire as usize]);
        let mut first = Stepper::new(&steps[0].0, self.tables)?;
        let is_remembered = |(role, own): (Role, &crate::circuit::Running)| {
            role == Role::Memory
                && steps[0].0.circuit.needed_by(steps[0].0.values.iter().map(|own| own.next))[own.now as usize]
        };
        let has_pairs = first.roles().into_iter().zip(&steps[0].0.values).any(is_remembered);
        let reads_only_order =
            !reads_slots && steps[0].0.width() == 0 && self.forms.compares(self.ports.places.values());
        match kind {
            Kind::Sequence if lists == 1 && reads_only_order && count <= MOST_ROWS_BY_PAIRS => self.by_pairs(),
            Kind::Sequence if lists == 1 && (reads_slots || !has_pairs) => self.by_places(&mut first, &steps[0].1),
            _ if reads_slots => None,
            Kind::Partition { are_named: false, .. } => {
                steps.iter().all(|other| other.0.is_like(&steps[0].0)).then(|| self.by_last_rows(&mut first, steps))?
            }
            _ => self.by_arcs(kind, steps),
        }
    }

    /// A truth value for every two rows says which is ahead, and no three go round in a circle.
    fn by_pairs(&mut self) -> Option<Layout> {
        let count = self.ports.rows.len();
        let mut ahead = vec![vec![Lit::FALSE; count]; count];
        for (second, first) in (0..count).flat_map(|second| (0..second).map(move |first| (second, first))) {
            let lit = Lit::on(self.builder.new_var(0, 1));
            (ahead[second][first], ahead[first][second]) = (lit, !lit);
            self.builder.model.entries.push(Entry::Cases(vec![(0, lit), (1, !lit)]));
            for third in (0..first).take_while(|_| self.builder.size <= self.builder.most_size).collect::<Vec<_>>() {
                let circle = [lit, ahead[first][third], ahead[third][second]];
                self.builder.clause(circle);
                self.builder.clause(circle.map(|lit| !lit));
            }
        }
        self.set(self.ports.lengths[0], (count as i64).into());
        let read = self.read(&self.ports.places)?;
        for &(row, wire) in &read {
            let truths: Vec<_> = ahead[row].iter().map(|&lit| self.builder.number(lit)).collect();
            self.set(wire, Expr::sum(truths.iter().map(|truth| (truth, 1))));
            self.forms.is_less.extend(read.iter().map(|&(other, its_wire)| ([its_wire, wire], ahead[row][other])));
        }
        Some(Layout::Ahead(ahead))
    }

    fn by_places(&mut self, stepper: &mut Stepper, outputs: &[Wire]) -> Option<Layout> {
        let (rows, mut values) = (&self.ports.rows, stepper.firsts());
        let slots: Vec<_> = rows.iter().map(|_| self.builder.one_of(rows)).collect();
        let cases = slots.iter().map(|slot| self.builder.cases_of(slot)).collect::<Option<Vec<_>>>()?;
        let places_of = |row: usize| Vec::from_iter((0..).zip(cases.iter().map(|own| own[row].1)));
        for row in 0..rows.len() {
            self.builder.group(&Vec::from_iter(places_of(row).into_iter().map(|case| case.1)), true);
        }
        for slot in &slots {
            values = stepper.next(&values, slot.clone(), self.builder)?;
            values = values.into_iter().map(|value| self.builder.compact(value)).collect();
        }
        outputs.iter().zip(values).for_each(|(&wire, value)| self.set(wire, value));
        self.set(self.ports.lengths[0], (rows.len() as i64).into());
        for (row, wire) in self.read(&self.ports.places)? {
            let place = self.builder.by_cases(places_of(row));
            self.set(wire, place);
        }
        for (&index, &wire) in self.ports.slots[0].iter().filter(|own| self.is_read[*own.1 as usize]) {
            self.set(wire, slots.get((index + if index < 0 { rows.len() as i64 } else { 0 }) as usize)?.clone());
        }
        let entries: Vec<_> = slots.iter().map(|slot| entry(slot, self.builder)).collect();
        self.builder.model.entries.extend(entries.clone());
        Some(Layout::Places(entries))
    }

    /// Each list has a tour of its own, on the rows that it holds.
    fn by_arcs(&mut self, kind: Kind, steps: &[(Program, Vec<Wire>)]) -> Option<Layout> {
        let Ports { rows, names, lengths, .. } = self.ports;
        let holders: Vec<_> = rows.iter().map(|_| self.builder.one_of(names)).collect();
        let cases = holders.iter().map(|holder| self.builder.cases_of(holder)).collect::<Option<Vec<_>>>()?;
        let mut tours = Vec::new();
        for (list, (program, outputs)) in steps.iter().enumerate() {
            let present: Vec<_> = cases.iter().map(|own| self.builder.flag(own[list].1)).collect();
            let counted: Vec<_> = present.iter().map(|&var| self.builder.expr(var)).collect();
            self.set(lengths[list], Expr::sum(counted.iter().map(|own| (own, 1))));
            // The rows that a sequence leaves out have no order.
            if matches!(kind, Kind::Sequence) && list > 0 {
                continue;
            }
            let mut tour = Tour::new(present, self.builder);
            let idle = tour.leave_once(self.builder);
            let mut stepper = Stepper::new(program, self.tables)?;
            tour.run(&mut stepper, rows, self.builder)?;
            for (number, &wire) in outputs.iter().enumerate() {
                let last = tour.last_value(number, idle, self.builder);
                self.set(wire, last);
            }
            tours.push(tour);
        }
        self.read(&self.ports.holders)?.into_iter().for_each(|(row, wire)| self.set(wire, holders[row].clone()));
        let places = self.write_places(&tours)?;
        if steps.len() == 1 {
            tours[0].tree.places = places.iter().map(|place| place.terms[0].0).collect();
        }
        Some(self.close(tours))
    }

    /// Lists without names are stretches of one tour. List number `k` is the one that ends in row number `k`, if any does.
    fn by_last_rows(&mut self, stepper: &mut Stepper, steps: &[(Program, Vec<Wire>)]) -> Option<Layout> {
        let rows = &self.ports.rows;
        let mut tour = Tour::new(vec![ONE; rows.len()], self.builder);
        tour.run(stepper, rows, self.builder)?;
        for number in 0..stepper.program.width() {
            let (lasts, total) = tour.last_values(number, self.builder);
            steps.iter().zip(lasts).for_each(|((_, outputs), last)| self.set(outputs[number], last));
            self.forms.totals.extend(total);
        }
        let places = self.write_places(std::slice::from_ref(&tour))?;
        for (node, place) in places.iter().enumerate() {
            let length = self.builder.choose(tour.ends_in(node), &place.plus(1), &0.into());
            self.set(self.ports.lengths[node], length);
        }
        let read = self.read(&self.ports.holders)?;
        if !read.is_empty() {
            let holders = tour.last_nodes(self.builder);
            read.into_iter().for_each(|(row, wire)| self.set(wire, holders[row].clone()));
        }
        Some(self.close(vec![tour]))
    }

    /// Each row's place in its list, counted along the arcs.
    fn write_places(&mut self, tours: &[Tour]) -> Option<Vec<Expr>> {
        let count = self.ports.rows.len();
        let vars: Vec<Var> =
            self.builder.weakly(|builder| (0..count).map(|_| builder.new_var(0, count as i64 - 1)).collect());
        let places: Vec<_> = vars.iter().map(|&var| Expr::var(var, Range::new(0, count as i64 - 1))).collect();
        let mut options = vec![Vec::new(); count];
        for arc in tours.iter().flat_map(|tour| &tour.tree.arcs).filter(|arc| arc.to < count) {
            options[arc.to].push((Lit::on(arc.var), places.get(arc.from).map_or(0.into(), |place| place.plus(1))));
        }
        vars.iter().zip(options).for_each(|(&var, options)| self.builder.define_later(var, options));
        self.read(&self.ports.places)?.into_iter().for_each(|(row, wire)| self.set(wire, places[row].clone()));
        Some(places)
    }

    fn close(&mut self, tours: Vec<Tour>) -> Layout {
        let arcs = tours.iter().map(|tour| tour.tree.arcs.clone()).collect();
        self.builder.tours.extend(tours.into_iter().map(|tour| tour.tree));
        Layout::Arcs(arcs)
    }
}

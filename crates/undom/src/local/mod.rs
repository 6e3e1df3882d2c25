//! Local search that is derived from the spec: neighbours from the type of the result, the change in
//! cost by finite differencing, and a size for each broken requirement. It proves nothing.

mod anneal;
mod entries;
mod lists;
mod live;
mod orders;
mod schedule;

use std::sync::Arc;

use fastrand::Rng;

pub(crate) use anneal::Walker;
use entries::Entries;
use lists::{Layout, Lists};
use live::{Live, Wiring};
use orders::{Gaps, Orders};

use crate::circuit::{Circuit, Gate, Ground, HUGE, Table, Tables, Wire, lists, table};
use crate::data::Data;
use crate::eval::Evaluator;
use crate::spec::{Shape, Specification};
use crate::term::{Term, Type};
use crate::value::Value;

/// The ways to change one result.
trait Neighbourhood: Send {
    /// How many kinds of move it has.
    fn kinds(&self) -> usize;

    /// Sets the circuit's inputs to those of a neighbour. It is false if it has found none, and has set nothing.
    fn propose(&mut self, kind: usize, rng: &mut Rng, live: &mut Live) -> bool;

    /// Moves to that neighbour.
    fn commit(&mut self);

    /// Writes its own result among those of all the `find`s.
    fn save(&self, results: &mut [Value]);

    /// Moves to a saved result.
    fn load(&mut self, results: &[Value], live: &mut Live);
}

/// A spec on its data, as local search sees it.
pub(crate) struct Model {
    wiring: Arc<Wiring>,
    /// The cost, negated if the spec maximizes it.
    cost: Wire,
    /// What the search makes small in its place. Of a greatest term, only one term at a time would
    /// show any progress, so it is by how much all the terms pass the input `target`.
    guide: Wire,
    target: Option<Wire>,
    is_whole: bool,
    /// The size of the flaws of each requirement.
    flaws: Vec<Wire>,
    tables: Vec<Arc<Table>>,
    layout: Option<Arc<Layout>>,
    gaps: Option<Arc<Gaps>>,
    finds: usize,
}

impl Model {
    /// `None` if the spec has a result or a term that local search has no form for, or is too large.
    pub fn derive(spec: &Specification, data: &Data) -> Option<Model> {
        let (finds, mut ground) = (spec.unknown.finds(), Ground::new(Evaluator::new(data)));
        let (mut tables, mut listed) = (Vec::new(), None);
        for (number, find) in finds.iter().enumerate() {
            match find.shape {
                Shape::Subset(_) | Shape::Map { .. } => tables.push(table(&mut ground, data, number, find)?),
                _ if listed.is_some() => return None,
                _ => listed = Some(lists(&mut ground, data, number, find)?),
            }
        }
        let requires = spec.requires.iter().flat_map(Term::conjuncts).filter(|_| !finds.is_empty());
        let mut flaws = requires.map(|condition| ground.flaws(&condition)).collect::<Option<Vec<_>>>()?;
        let written = ground.wire(&spec.cost).filter(|_| !finds.is_empty())?;
        let (mut circuit, sign) = (ground.circuit, if spec.maximize { -1.0 } else { 1.0 });
        let (cost, mut gaps) = (circuit.sum(0.0, [(written, sign)]), None);
        if let Some(only) = tables.pop_if(|_| finds.len() == 1) {
            match Gaps::find(&mut circuit, only, cost, &mut flaws) {
                Ok(found) => gaps = Some(Arc::new(found)),
                Err(only) => tables.push(only),
            }
        }
        let terms = worst_of(&circuit, written, spec.maximize);
        let target = (terms.len() > 1 && gaps.is_none()).then(|| circuit.input());
        let mut past =
            |target, term| Some(circuit.sum(0.0, [(term, sign), (target, -1.0)])).map(|over| circuit.excess(over));
        let excesses: Vec<_> = terms.into_iter().filter_map(|term| past(target?, term)).collect();
        let guide = if target.is_some() { circuit.total(excesses.clone()) } else { cost };

        flaws.retain(|group| !group.is_empty());
        let totals: Vec<_> = flaws.iter().map(|group| circuit.total(group.clone())).collect();
        let (roots, cells) = ([&[cost, guide], &totals[..]].concat(), Arc::<Tables>::from(data.cells.clone()));
        let is_read = circuit.needed_by(roots.clone());
        let layout = listed.map(|listed| Arc::new(Layout::new(listed, ground.ports, &is_read, cells.clone())));
        let wiring = Arc::new(Wiring::new(circuit, cells, &roots, [flaws.concat(), excesses].concat()));
        let (tables, is_whole) = (tables.into_iter().map(Arc::new).collect(), spec.cost.ty == Type::Int);
        Some(Model { wiring, cost, guide, target, is_whole, flaws: totals, tables, layout, gaps, finds: finds.len() })
    }

    /// How many rows there are to place.
    fn size(&self) -> usize {
        let tables = self.tables.iter().map(|table| &**table).chain(self.gaps.iter().map(|gaps| &gaps.table));
        tables.map(|table| table.rows.len()).chain(self.layout.iter().map(|layout| layout.size())).sum()
    }

    /// One for each `find`, at its first result.
    fn neighbourhoods(&self, live: &mut Live) -> Vec<Box<dyn Neighbourhood>> {
        let mut all = Vec::<Box<dyn Neighbourhood>>::new();
        self.tables.iter().for_each(|table| all.push(Box::new(Entries::new(table, live))));
        self.layout.iter().for_each(|layout| all.push(Box::new(Lists::new(layout, live))));
        self.gaps.iter().for_each(|gaps| all.push(Box::new(Orders::new(gaps, live))));
        all
    }
}

/// The terms of which a cost is the worst.
fn worst_of(circuit: &Circuit, cost: Wire, maximize: bool) -> Vec<Wire> {
    let (mut terms, mut open, mut met) = (Vec::new(), vec![cost], rustc_hash::FxHashSet::default());
    while let Some(wire) = open.pop() {
        match (circuit.gates[wire as usize], maximize) {
            _ if !met.insert(wire) => {}
            (Gate::Max(a, b), false) | (Gate::Min(a, b), true) => open.extend([a, b]),
            _ => terms.push(wire),
        }
    }
    terms
}

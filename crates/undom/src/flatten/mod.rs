//! From the circuit of a spec to a model of variables and constraints, and from its solutions back to results.

mod builder;
mod cases;
mod decimals;
mod distinct;
mod expr;
mod gates;
mod graphs;
mod lists;
mod order;
mod pairs;
mod post;
mod routes;
mod steps;
mod supports;
mod symmetry;
mod tours;
mod values;

use std::sync::Arc;

use builder::Builder;
pub(crate) use decimals::unit;
use distinct::Differences;
use expr::Expr;
use gates::Forms;
use graphs::Hanging;
use lists::{Layout, Lists, Ordered};
use routes::Path;
use symmetry::Symmetries;

use crate::branch::Pairs;
use crate::branch::model::{Entry, Model};
use crate::circuit::{self, Choices, Circuit, Gate, Ground, Kind, Listed, Ports, Table, Tables, Wire};
use crate::data::Data;
use crate::eval::Evaluator;
use crate::normal::{self, Normal};
use crate::rules::{Rule, Rules};
use crate::shapes::Candidate;
use crate::spec::{Shape, Specification};
use crate::term::Term;
use crate::value::Value;

/// No model has more terms than this.
pub(crate) const MOST_SIZE: usize = 4_000_000;
/// Looking at so many terms of a spec takes about as long as writing one term of a model.
const VISITS_A_TERM: usize = 2;
/// An entry with more values than this is not looked at for symmetries or tables.
const MOST_VALUES: i64 = 600;

/// Why there is no model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    TooLarge,
    /// It has a result or a term that has no exact form in whole numbers.
    NoForm,
}

/// A spec on its data, as a model.
pub(crate) struct Flat {
    pub model: Arc<Model>,
    pub pairs: Option<Pairs>,
    /// Whether a result may have an infinite cost. The model has none such.
    pub may_cost_infinity: bool,
    /// The sizes of the sets of values that can trade places, and how many pairs of entries can.
    pub like_values: Vec<usize>,
    pub like_entries: usize,
    /// How many terms it took to write.
    pub size: usize,
    tables: Vec<(Table, Vec<Entry>)>,
    lists: Option<Lists>,
    paths: Vec<Path>,
}

/// The inputs of one result that each have one of the same values.
struct Family {
    inputs: Vec<Wire>,
    /// There are none here if they are many.
    values: Vec<i64>,
}

/// A spec as a circuit.
struct Written<'a> {
    circuit: Circuit,
    ports: Ports,
    tables: Vec<Table>,
    listed: Option<Listed>,
    hangings: Vec<Hanging<'a>>,
    /// For each requirement, the wires that must be zero.
    flaws: Vec<Vec<Wire>>,
    /// It is negated if the spec maximizes it.
    cost: Wire,
}

fn is_ordered(listed: &Listed) -> bool {
    !matches!(listed.kind, Kind::Partition { is_ordered: false, .. })
}

impl<'a> Written<'a> {
    fn new(spec: &Specification, paths: &[Path], data: &'a Data, ground: &mut Ground) -> Option<Self> {
        let (finds, mut tables, mut listed) =
            (Some(spec.unknown.finds()).filter(|finds| !finds.is_empty())?, Vec::new(), None);
        for (number, find) in finds.iter().enumerate() {
            match find.shape {
                Shape::Subset(_) | Shape::Map { .. } => tables.push(circuit::table(ground, data, number, find)?),
                _ if listed.is_some() => return None,
                _ => listed = Some(circuit::lists(ground, data, number, find)?),
            }
        }
        if listed.is_some_and(|listed| !is_ordered(&listed)) {
            ground.visits += ground.ports.rows.len() * ground.ports.names.len();
            (ground.visits <= ground.most_visits).then(|| ground.ports.go_by_holders(&mut ground.circuit))?;
        }
        let (on_edges, others): (Vec<_>, Vec<_>) =
            spec.requires.iter().flat_map(Term::conjuncts).partition(graphs::is_about_edges);
        let mut hangings = graphs::hangings(&on_edges, ground, data)?;
        for path in paths {
            hangings.push(Hanging::path(path, ground, data)?);
        }
        let flaws = others.iter().map(|condition| ground.flaws(condition)).collect::<Option<_>>()?;
        let written = ground.wire(&spec.cost)?;
        let cost = ground.circuit.sum(0.0, [(written, if spec.maximize { -1.0 } else { 1.0 })]);
        let (circuit, ports) = (std::mem::take(&mut ground.circuit), std::mem::take(&mut ground.ports));
        (!circuit.is_inexact).then_some(Written { circuit, ports, tables, listed, hangings, flaws, cost })
    }

    /// The entries of the subsets and maps, and then those of a partition into sets.
    fn families(&self) -> Vec<Family> {
        let of_table = |table: &Table| Family {
            inputs: (table.first..).take(table.rows.len()).collect(),
            values: match table.choices {
                Choices::Range(first, last) => (first..=last).take_while(|_| last - first < MOST_VALUES).collect(),
                Choices::Listed(ref values) => values.to_vec(),
            },
        };
        let holders = || Family {
            inputs: self.ports.rows.iter().map(|row| self.ports.holders[row]).collect(),
            values: self.ports.names.clone(),
        };
        self.tables
            .iter()
            .map(of_table)
            .chain(self.listed.filter(|listed| !is_ordered(listed)).map(|_| holders()))
            .collect()
    }

    /// Whether the circuit says all that the spec does, of nothing but the families.
    fn is_whole(&self) -> bool {
        self.hangings.is_empty() && !self.listed.iter().any(is_ordered)
    }

    /// The cost as tables, if nothing is required, or only that all entries differ.
    fn pairs(&self, tables: &Tables, families: &[Family], differences: &Differences) -> Option<Pairs> {
        let [Family { inputs, values }] = families else { return None };
        let is_difference = |&flaw: &Wire| match self.circuit.gates[flaw as usize] {
            Gate::Equal(a, b) => [a, b].iter().all(|wire| inputs.binary_search(wire).is_ok()),
            _ => false,
        };
        let flaws = self.flaws.concat();
        let are_distinct =
            flaws.iter().all(is_difference) && differences.cliques.first().is_some_and(|all| all.len() == inputs.len());
        let is_all = self.is_whole() && values.len() > 1 && (flaws.is_empty() || are_distinct);
        is_all.then(|| pairs::tabulate(&self.circuit, tables, self.cost, (inputs, values), are_distinct))?
    }
}

impl Flat {
    /// The model may have no more than `most_size` terms. A cost that is real is counted in the spec's [`unit`].
    pub fn derive(spec: &Specification, data: &Data, rules: Rules, most_size: usize) -> Result<Flat, Refusal> {
        let limited = normal::limited(spec, data);
        let (spec, unit) = (limited.as_ref().unwrap_or(spec), unit(spec, data));
        if unit == 1.0 {
            return Flat::in_any_wording(spec, data, rules, most_size);
        }
        let mut data = data.clone();
        let scaled = decimals::in_units(spec, &mut data, unit).ok_or(Refusal::NoForm)?;
        Flat::in_any_wording(&scaled, &data, rules, most_size)
    }

    fn in_any_wording(spec: &Specification, data: &Data, rules: Rules, most_size: usize) -> Result<Flat, Refusal> {
        match Flat::as_worded(spec, data, rules, most_size) {
            // The normal form says by running values what the user may have said by places.
            Err(Refusal::NoForm) => {
                let mut data = data.clone();
                let normal = Normal::new(spec, &mut data, rules.with_plain_moves(), true);
                Flat::as_worded(&normal.spec, &data, rules, most_size)
            }
            made => made,
        }
    }

    fn as_worded(spec: &Specification, data: &Data, rules: Rules, most_size: usize) -> Result<Flat, Refusal> {
        let (mut ground, mut builder) = (Ground::new(Evaluator::new(data)), Builder::new(most_size));
        ground.most_visits = ground.most_visits.min(most_size * VISITS_A_TERM);
        let (spec, paths) = routes::as_sets(spec, data).ok_or(Refusal::NoForm)?;
        let Some(written) = Written::new(&spec, &paths, data, &mut ground) else {
            return Err(if ground.visits > ground.most_visits { Refusal::TooLarge } else { Refusal::NoForm });
        };
        let mut flat = Flat {
            model: Arc::default(),
            pairs: None,
            may_cost_infinity: false,
            like_values: Vec::new(),
            like_entries: 0,
            size: ground.visits / VISITS_A_TERM,
            tables: Vec::new(),
            lists: None,
            paths,
        };
        let model = flat.write(written, &data.cells, rules, &mut builder).and_then(|cost| builder.finish(&cost));
        flat.size += builder.size;
        flat.model =
            Arc::new(model.ok_or(if builder.size > most_size { Refusal::TooLarge } else { Refusal::NoForm })?);
        Ok(flat)
    }

    /// Writes the constraints, and gives the cost.
    fn write(&mut self, mut written: Written, tables: &Tables, rules: Rules, builder: &mut Builder) -> Option<Expr> {
        let edges = written.hangings.iter().flat_map(|hanging| hanging.chosen.iter().map(|edge| edge.1));
        let is_read = written.circuit.needed_by(written.flaws.concat().into_iter().chain(edges).chain([written.cost]));
        let steps: Vec<_> =
            std::mem::take(&mut written.ports.steps).into_iter().map(|step| step.finish(&is_read)).collect();
        let (families, mut forms) = (written.families(), Forms::new(&written.circuit, tables));
        for (number, family) in families.iter().enumerate() {
            for &input in &family.inputs {
                forms.of[input as usize] = match written.tables.get(number).map(|table| &table.choices) {
                    Some(&Choices::Range(first, last)) if last - first > 1 => {
                        Some(builder.new_var(first, last)).map(|var| builder.expr(var))?
                    }
                    _ if builder.has_failed() => return None,
                    _ => builder.one_of(&family.values),
                };
            }
        }
        let mut layout = None;
        if let Some(listed) = written.listed.filter(is_ordered) {
            let ordered = &mut Ordered { ports: &written.ports, is_read: &is_read, tables, forms: &mut forms, builder };
            layout = Some(ordered.write(listed.kind, &steps)?);
        }
        forms.fill((0..).zip(&is_read).filter(|own| *own.1).map(|own| own.0), builder)?;
        written.hangings.iter().for_each(|hanging| hanging.post(&forms.of, builder));
        written.flaws.iter().for_each(|flaws| require(flaws, &forms, builder));
        let flaws = written.flaws.concat();
        for Family { inputs, values } in &families {
            supports::post(&written.circuit, tables, &flaws, (inputs, values), &forms.of, builder);
        }
        let cost = forms.of[written.cost as usize].clone();
        builder.ask_of_cost(&cost);
        let differences = Differences::new(std::mem::take(&mut builder.differences));
        differences.post(builder);

        self.may_cost_infinity = !cost.range.is_finite();
        self.pairs = rules.has(Rule::PairBounds).then(|| written.pairs(tables, &families, &differences)).flatten();
        let mut all_entries = Vec::new();
        for family in &families {
            let entries: Vec<_> = family.inputs.iter().map(|&input| forms.of[input as usize].clone()).collect();
            // The tables of pairs go by the order of the rows.
            let order = if self.pairs.is_some() {
                (0..entries.len()).collect()
            } else {
                order::hardest_first(&entries, &differences, builder)
            };
            if written.is_whole() && rules.has(Rule::Symmetry) {
                let mut symmetries =
                    Symmetries::new(&written.circuit, tables, (&family.inputs, &family.values), written.cost, &flaws);
                let inputs: Vec<_> = order.iter().map(|&entry| family.inputs[entry]).collect();
                builder.weakly(|builder| self.break_symmetries(&mut symmetries, &inputs, &forms.of, builder));
                self.size += symmetries.steps;
            }
            if self.pairs.is_some() {
                entries.iter().try_for_each(|entry| builder.cases_of(entry).map(drop))?;
            }
            all_entries.push((entries, order));
        }
        // Only now is it known which entries have cases.
        builder.write_definitions();
        let mut read = all_entries.iter().map(|(forms, order)| {
            let entries: Vec<_> = forms.iter().map(|form| lists::entry(form, builder)).collect();
            builder.model.entries.extend(order.iter().map(|&entry| entries[entry].clone()));
            entries
        });
        self.tables = written.tables.into_iter().zip(&mut read).collect();
        let layout = layout.or(read.next().map(Layout::Holders));
        let Ports { rows, names, .. } = written.ports;
        self.lists = written.listed.zip(layout).map(|(listed, layout)| Lists { listed, rows, names, layout });
        if !rules.has(Rule::Symmetry) {
            builder.keep_entries_open();
        }
        Some(cost)
    }

    fn break_symmetries(
        &mut self,
        symmetries: &mut Symmetries,
        inputs: &[Wire],
        forms: &[Expr],
        builder: &mut Builder,
    ) {
        let entries: Vec<_> = inputs.iter().map(|&input| &forms[input as usize]).collect();
        for values in symmetries.like_values() {
            order::appear_in_order(&entries, &values, builder);
            self.like_values.push(values.len());
        }
        for (first, second) in symmetries.like_entries(inputs) {
            builder.post(&[], &forms[first as usize].minus(&forms[second as usize]));
            self.like_entries += 1;
        }
    }

    /// The result that these values of the variables stand for.
    pub fn candidate(&self, values: &[i64]) -> Option<Candidate> {
        let mut results = vec![Value::Bool(false); self.tables.len() + self.lists.iter().len()];
        for (table, entries) in &self.tables {
            table.save(
                entries.iter().map(|entry| entry.value(values)).collect::<Option<Vec<_>>>()?.into_iter(),
                &mut results,
            );
        }
        self.lists.iter().try_for_each(|lists| lists.save(values, &mut results))?;
        for path in &self.paths {
            results[path.find] = path.in_order(results[path.find].items())?;
        }
        Some(Candidate::of(results))
    }
}

/// Requires these flaws to be zero. None is below zero, so those of all the parts of a partition may be taken together.
fn require(flaws: &[Wire], forms: &Forms, builder: &mut Builder) {
    let flaws = flaws.iter().map(|&flaw| &forms.of[flaw as usize]);
    let is_of_a_part = |flaw: &&Expr| {
        let is_totalled = |term: &(_, i64)| forms.totals.iter().any(|total| total.0.binary_search(&term.0).is_ok());
        flaw.terms.len() == 1 && flaw.terms.iter().all(is_totalled)
    };
    let (of_parts, others): (Vec<_>, Vec<_>) = flaws.partition(is_of_a_part);
    builder.post(&[], &forms.totalled(Expr::sum(of_parts.into_iter().map(|flaw| (flaw, 1)))));
    others.into_iter().for_each(|flaw| builder.post(&[], flaw));
}

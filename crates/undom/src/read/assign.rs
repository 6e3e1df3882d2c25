//! Which part of which file fills each `given`: by name first, and then by what suits.

use rustc_hash::FxHashMap;

use super::choices::Choices;
use super::formats::Constant;
use super::headings::{Role, Wanted};
use super::inputs::Part;
use super::offers::{Offers, Sought};
use super::origin::{Kind, Shared};
use super::reading::Reading;
use crate::diagnostic::{Error, Result};
use crate::labels::Labels;
use crate::spec::{Given, GivenKind, Specification};
use crate::term::{Dom, Graph, Signature, Table, TableId};

pub(super) enum Rows<'a> {
    /// They come with their columns.
    Sheet(Shared<'a>),
    /// Each column is an array of its own.
    Known(Labels),
}

#[derive(Default)]
pub(super) struct Plan<'a> {
    pub rows: Vec<(&'a Given, Rows<'a>)>,
    pub values: FxHashMap<TableId, Shared<'a>>,
    /// The values that are left for each run to give.
    pub open: Vec<TableId>,
}

impl Given {
    /// The rows of a table, or the edges of a graph.
    pub(super) fn rows(&self) -> Option<(Dom, Option<Graph>)> {
        match self.kind {
            GivenKind::Table(dom) => Some((dom, None)),
            GivenKind::Graph(graph) => Some((graph.edges, Some(graph))),
            GivenKind::Value(_) => None,
        }
    }
}

impl Signature {
    /// The columns that the spec wrote, which leaves out the ends of an edge.
    pub(crate) fn declared(&self, dom: Dom) -> impl Iterator<Item = (TableId, &Table)> {
        let graph = self.graph(dom);
        self.columns(dom).filter(move |&(id, _)| graph.is_none_or(|graph| id != graph.from && id != graph.to))
    }
}

struct Planner<'a> {
    spec: &'a Specification,
    choices: &'a Choices,
    reading: &'a Reading<'a>,
    offers: Offers<'a>,
    plan: Plan<'a>,
}

/// Where the values are that change for one run.
pub(super) fn changes<'a>(
    spec: &'a Specification,
    parts: &'a [Part],
    choices: &'a Choices,
    reading: &'a Reading<'a>,
) -> Result<Plan<'a>> {
    let mut planner = Planner::new(spec, parts, choices, reading)?;
    for given in &spec.givens {
        let mut origin = planner.offers.named(planner.sought(given))?;
        for (_, column) in given.rows().into_iter().flat_map(|(dom, _)| spec.signature.declared(dom)) {
            origin = origin.or(planner.offers.named(planner.sought_column(given, column))?);
        }
        let Some(origin) = origin else { continue };
        let fixed = || {
            let error = Error::at(given.span, format!("`{}` cannot change once the data is loaded", given.name));
            error.hint("it decides what rows there are; load the data again").in_source(&spec.source)
        };
        planner.plan.values.insert(given.changeable(spec).ok_or_else(fixed)?, origin);
    }
    planner.offers.all_used()?;
    Ok(planner.plan)
}

/// With `is_for_many`, the values that may change from run to run need not be there.
pub(super) fn plan<'a>(
    spec: &'a Specification,
    parts: &'a [Part],
    choices: &'a Choices,
    reading: &'a Reading<'a>,
    is_for_many: bool,
) -> Result<Plan<'a>> {
    let mut planner = Planner::new(spec, parts, choices, reading)?;
    let named = spec.givens.iter().map(|given| planner.offers.named(planner.sought(given)));
    let named = named.collect::<Result<Vec<_>>>()?;
    let mut indexing = Vec::new();
    for (given, origin) in spec.givens.iter().zip(named) {
        let sought = planner.sought(given);
        let origin = match origin {
            None if given.default.is_some() => planner.offers.field(sought),
            None if !planner.is_implied(given)? => planner.unnamed(sought)?,
            origin => origin,
        };
        match (given.kind, origin) {
            (GivenKind::Table(dom), Some(origin)) => match origin.labels()? {
                Some(labels) => {
                    planner.columns(given, dom)?;
                    planner.plan.rows.push((given, Rows::Known(labels)));
                }
                None => planner.plan.rows.push((given, Rows::Sheet(origin))),
            },
            (GivenKind::Table(dom), None) => {
                planner.columns(given, dom)?;
                indexing.push((given, dom));
            }
            (GivenKind::Graph(_), Some(origin)) => planner.plan.rows.push((given, Rows::Sheet(origin))),
            (GivenKind::Value(id), Some(origin)) => drop(planner.plan.values.insert(id, origin)),
            (_, None) if is_for_many && let Some(id) = given.changeable(spec) => planner.plan.open.push(id),
            (_, None) if given.default.is_some() => {}
            (_, None) => return Err(planner.missing(given, None)),
        }
    }
    for (given, dom) in indexing {
        let labels = planner.rows_of_array(given, dom)?;
        planner.plan.rows.push((given, Rows::Known(labels)));
    }
    planner.offers.all_used()?;
    planner.offers.note_unused_fields(reading);
    Ok(planner.plan)
}

impl<'a> Planner<'a> {
    fn new(spec: &'a Specification, parts: &'a [Part], choices: &'a Choices, reading: &'a Reading<'a>) -> Result<Self> {
        choices.check(spec)?;
        let offers = Offers::open(spec, parts, choices, reading)?;
        Ok(Planner { spec, choices, reading, offers, plan: Plan::default() })
    }

    fn sought(&self, given: &'a Given) -> Sought<'a> {
        let kind = match given.kind {
            GivenKind::Table(_) => Kind::Table,
            GivenKind::Graph(_) => Kind::Graph,
            GivenKind::Value(id) => Kind::Value(self.spec.signature.table(id)),
        };
        Sought { given: &given.name, column: None, chosen: self.choices.given(&given.name), kind }
    }

    fn sought_column(&self, given: &'a Given, column: &'a Table) -> Sought<'a> {
        let chosen = self.choices.column(&given.name, &column.name);
        Sought { given: &given.name, column: Some(&column.name), chosen, kind: Kind::Value(column) }
    }

    /// The data for what no key, sheet or argument is named for.
    fn unnamed(&mut self, sought: Sought) -> Result<Option<Shared<'a>>> {
        Ok(self.offers.guess(sought)?.or_else(|| self.offers.field(sought)))
    }

    /// Whether a table needs no file of its own: it only indexes an array, or its columns are arrays.
    fn is_implied(&mut self, given: &'a Given) -> Result<bool> {
        let (GivenKind::Table(dom), signature) = (given.kind, &self.spec.signature) else { return Ok(false) };
        match signature.columns(dom).next() {
            Some((_, column)) => Ok(self.offers.named(self.sought_column(given, column))?.is_some()),
            None => Ok(signature.tables.iter().any(|table| table.dims.contains(&dom))),
        }
    }

    /// Finds an array for each column of a table.
    fn columns(&mut self, given: &'a Given, dom: Dom) -> Result<()> {
        let mut missing = None;
        for (id, column) in self.spec.signature.columns(dom) {
            let sought = self.sought_column(given, column);
            let constant = Wanted { name: &column.name, role: Role::of(column), chosen: sought.chosen }.constant();
            let origin = match constant {
                Some(text) => Some(Constant::origin(&given.name, text, self.reading)),
                None => self.offers.named(sought)?.map_or_else(|| self.unnamed(sought), |found| Ok(Some(found)))?,
            };
            match origin {
                Some(origin) => drop(self.plan.values.insert(id, origin)),
                None => missing = missing.or(Some(column)),
            }
        }
        let some = self.spec.signature.columns(dom).any(|(id, _)| self.plan.values.contains_key(&id));
        missing.map_or(Ok(()), |column| Err(self.missing(given, some.then_some(column))))
    }

    /// A table with no data of its own has the rows of the first array that it indexes.
    fn rows_of_array(&self, given: &Given, dom: Dom) -> Result<Labels> {
        let mut doubt = None;
        for (id, table) in self.spec.signature.tables.iter().enumerate() {
            let axis = table.dims.iter().position(|&own| own == dom);
            match self.plan.values.get(&TableId(id)).zip(axis).map(|(origin, axis)| origin.axis(table, axis)) {
                Some(Err(error)) if !error.is_stopped() => doubt = doubt.or(Some(error)),
                Some(labels) => return labels,
                None => {}
            }
        }
        Err(doubt.unwrap_or_else(|| self.missing(given, None)))
    }

    fn missing(&self, given: &Given, column: Option<&Table>) -> Error {
        let name = &given.name;
        let error = match (column, self.choices.given(name)) {
            (Some(Table { name: column, span, .. }), _) => {
                Error::at(*span, format!("there is no data for `{name}.{column}`"))
                    .hint(format!("if the data has another name for it, write `--column {name}.{column}=NAME`"))
            }
            (_, Some(chosen)) => Error::at(given.span, format!("there is no data called `{chosen}` for `{name}`")),
            _ => Error::at(given.span, format!("there is no data for `{name}`"))
                .hint(format!("put the key \"{name}\" in a JSON file, or write `{name}=...`")),
        };
        self.offers.contents(name).fold(error, Error::hint).in_source(&self.spec.source)
    }
}

//! The data as a whole: the JSON of each `given`, and the rows of tables and graphs.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::cell::Cell;
use super::labels::Labels;
use super::tables::Column;

type Result<T, E = String> = std::result::Result<T, E>;

/// The proofs take no table to have more rows than this.
const MAX_ROWS: usize = 1 << 30;

/// The JSON of each `given`. Where a name is given twice, the later one counts.
#[derive(Default)]
pub struct Document<'a>(BTreeMap<String, &'a RawValue>);

/// The cells of a table or a graph, column by column.
pub struct Sheet<'a> {
    name: &'static str,
    columns: Vec<(&'static str, Vec<Cell<'a>>)>,
    pub labels: Labels,
    nodes: Option<Cell<'a>>,
}

fn within(name: &str) -> impl Fn(String) -> String {
    move |error| format!("in the data for `{name}`: {error}")
}

impl<'a> Document<'a> {
    /// Takes in a JSON object with a key for each `given` that it holds.
    pub fn add(&mut self, json: &'a str) -> Result<()> {
        let values = serde_json::from_str(json.trim_start_matches('\u{FEFF}'));
        self.0.append(&mut values.map_err(|cause| format!("this is not a JSON object: {cause}"))?);
        Ok(())
    }

    /// Takes in the JSON of one `given`.
    pub fn set(&mut self, name: &str, json: &'a str) -> Result<()> {
        let value = serde_json::from_str(json).map_err(|cause| format!("this is not JSON: {cause}"))?;
        self.0.insert(name.to_owned(), value);
        Ok(())
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_ok()
    }

    fn get(&self, name: &str) -> Result<Cell<'a>> {
        self.0.get(name).map(|value| Cell(value.get())).ok_or_else(|| format!("there is no data for `{name}`"))
    }

    pub fn value<T>(&self, name: &str, read: impl FnOnce(Cell) -> Result<T>) -> Result<T> {
        read(self.get(name)?).map_err(within(name))
    }

    pub fn given_array<T>(
        &self,
        name: &str,
        dims: &[&Labels],
        mut read: impl FnMut(Cell) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut values = Vec::new();
        self.get(name)?.array(dims, &mut read, &mut values).map_err(within(name)).map(|()| values)
    }

    pub fn given_table(&self, name: &'static str, columns: &[&'static str]) -> Result<Sheet<'a>> {
        Sheet::new(name, self.get(name)?, columns).map_err(within(name))
    }

    /// The rows of a table that has no columns: a count, a list of names or of rows, or if the table
    /// is not given, those along one side of an array that it indexes.
    pub fn bare_rows(&self, name: &'static str, indexed: Option<(&str, usize)>) -> Result<Labels> {
        let (cell, own) = match indexed.filter(|_| !self.has(name)) {
            Some((array, side)) => ((0..side).try_fold(self.get(array)?, |cell, _| cell.first_value())?, false),
            None => (self.get(name)?, true),
        };
        if own && let Ok(count) = cell.nat() {
            let few = count as usize <= MAX_ROWS;
            return few
                .then(|| Labels::counted(0, count as usize))
                .ok_or_else(|| within(name)(cell.unexpected("at most 2^30")));
        }
        if own && cell.first_value()?.0.starts_with('{') {
            return Ok(self.given_table(name, &[])?.labels);
        }
        let (mut names, mut count) = (Labels::default(), 0);
        let read = cell.level(cell.opening(), |key, item| {
            count += 1;
            let fresh = key
                .or(own.then_some(item))
                .map(|id| id.text(&mut names))
                .transpose()?
                .is_none_or(|row| row + 1 == count);
            if fresh && count <= MAX_ROWS { Ok(()) } else { Err(item.unexpected("a name of its own")) }
        });
        read.map_err(within(name)).map(|()| if names.len() > 0 { names } else { Labels::counted(0, count) })
    }

    /// The first two columns are the ends of the edges.
    pub fn graph(&self, name: &'static str, columns: &[&'static str]) -> Result<Sheet<'a>> {
        let (whole, mut parts) = (self.get(name)?, [None; 2]);
        if whole.0.starts_with('{') {
            whole.fields(0, &["nodes", "edges"], &mut parts).map_err(within(name))?;
        }
        Ok(Sheet { nodes: parts[0], ..Sheet::new(name, parts[1].unwrap_or(whole), columns).map_err(within(name))? })
    }
}

impl<'a> Sheet<'a> {
    fn new(name: &'static str, rows: Cell<'a>, wanted: &[&'static str]) -> Result<Self> {
        let mut columns: Vec<_> = wanted.iter().map(|&name| (name, Vec::new())).collect();
        let (names, mut ids, mut count) = ([wanted, &["id"]].concat(), Labels::default(), 0);
        rows.objects(&names, |row, found| {
            for ((name, cells), cell) in columns.iter_mut().zip(found) {
                cells.push(cell.ok_or_else(|| row.unexpected(&format!("a row with `{name}`")))?);
            }
            let id = found[wanted.len()].map(|id| id.text(&mut ids)).transpose()?;
            count += 1;
            let sound = count <= MAX_ROWS && ids.len() == if id.is_some() { count } else { 0 };
            if sound { Ok(()) } else { Err(row.unexpected("an `id` of its own in each row, or in none")) }
        })?;
        let labels = if ids.len() > 0 { ids } else { Labels::counted(0, count) };
        Ok(Sheet { name, columns, labels, nodes: None })
    }

    /// A column with one value in each row.
    pub fn column<T>(&self, number: usize, read: impl FnMut(Cell<'a>) -> Result<T>) -> Result<Vec<T>> {
        let (name, cells) = &self.columns[number];
        cells.iter().copied().map(read).collect::<Result<_>>().map_err(within(&format!("{}.{name}", self.name)))
    }

    /// A column with an array in each row, one after another.
    pub fn arrays<T>(
        &self,
        number: usize,
        dims: &[&Labels],
        mut read: impl FnMut(Cell) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut values = Vec::new();
        self.column(number, |cell| cell.array(dims, &mut read, &mut values)).map(|_| values)
    }

    /// A graph's nodes, and the two ends of each edge.
    pub fn ends(&self) -> Result<(Labels, Column, Column)> {
        let (mut nodes, mut ends) = (Labels::default(), [Vec::new(), Vec::new()]);
        let list = |node: Cell| {
            let (mut id, known) = ([Some(node)], nodes.len());
            if node.0.starts_with('{') {
                node.fields(0, &["id"], &mut id)?;
            }
            let fresh = id[0].map(|id| id.text(&mut nodes)).transpose()? == Some(known);
            if fresh { Ok(()) } else { Err(node.unexpected("a node with an `id` of its own")) }
        };
        self.nodes
            .map(|listed| listed.items()?.into_iter().try_for_each(list))
            .transpose()
            .map_err(within(self.name))?;
        for edge in 0..self.labels.len() {
            for (ends, (_, cells)) in ends.iter_mut().zip(&self.columns) {
                let cell = cells[edge];
                let node = if self.nodes.is_some() { cell.row(&nodes) } else { cell.text(&mut nodes) };
                ends.push(node.map_err(within(self.name))? as i32);
            }
        }
        if self.nodes.is_none()
            && let Some(moved) = nodes.sort()
        {
            ends.iter_mut().flatten().for_each(|node| *node = moved[*node as usize]);
        }
        let [from, to] = ends.map(Column);
        if nodes.len() <= MAX_ROWS {
            Ok((nodes, from, to))
        } else {
            Err(within(self.name)("there are too many nodes".into()))
        }
    }
}

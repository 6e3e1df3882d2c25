//! Data that is one cell of a text in memory: a JSON value, or a value on the command line.

use std::ops::Range;
use std::rc::Rc;

use super::edges::both_ways;
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result, Source};
use crate::labels::Labels;
use crate::read::choices::Choices;
use crate::read::headings::{Picks, Request, listed};
use crate::read::json::{self, Parts};
use crate::read::numbers::Mark;
use crate::read::origin::{Bundle, Kind, Naming, Origin, Shared, Sink};
use crate::read::reading::Reading;
use crate::read::{Cell, values};
use crate::term::Table;

pub(in crate::read) struct Text<'a> {
    source: Source,
    range: Range<usize>,
    json: bool,
    /// Whether it is a whole file, and not the value under a key.
    whole: bool,
    reading: &'a Reading<'a>,
}

/// A graph as `{"nodes": [...], "edges": [...]}`, or as NetworkX's node-link data.
struct Network<'a> {
    nodes: Option<Cell<'a>>,
    edges: Cell<'a>,
    undirected: bool,
}

impl<'a> Network<'a> {
    fn of(cell: Cell<'a>) -> Result<Self> {
        if !cell.is_object() {
            return Ok(Network { nodes: None, edges: cell, undirected: false });
        }
        let mut found = [None; 4];
        json::fields(cell, &["nodes", "edges", "links", "directed"], &mut found)?;
        let [nodes, edges, links, directed] = found;
        let keys = || format!("its keys are: {}", listed(json::keys(cell)));
        let edges =
            edges.or(links).ok_or_else(|| Error::at(cell.span(), "this graph has no key `edges`").hint(keys()))?;
        Ok(Network { nodes, edges, undirected: directed.is_some_and(|directed| directed.text == "false") })
    }
}

impl<'a> Text<'a> {
    fn origin(source: &Source, cell: Cell, whole: bool, reading: &'a Reading<'a>) -> Shared<'a> {
        let range = cell.start..cell.start + cell.text.len();
        Rc::new(Text { source: source.clone(), range, json: cell.json, whole, reading })
    }

    /// A JSON document, and each value in it if it is an object.
    pub fn bundle(source: &Source, document: Cell, stem: &str, reading: &'a Reading<'a>) -> Result<Bundle<'a>> {
        let whole = Text::origin(source, document, true, reading);
        let Ok(keyed) = json::entries(document) else {
            return Ok(Bundle::new(vec![(stem.to_owned(), whole)], Naming::Single));
        };
        let mut entries = vec![(String::new(), whole)];
        for (key, value) in keyed {
            let key = key.string().map_err(|error| error.in_source(source))?;
            entries.push((key.into_owned(), Text::origin(source, value, false, reading)));
        }
        Ok(Bundle::new(entries, Naming::Chosen))
    }

    /// The value in `name=text`.
    pub fn argument(name: &str, text: &str, single: bool, reading: &'a Reading<'a>) -> Result<Shared<'a>> {
        let source = Source::new("the command line", format!("{name}={text}"));
        let mut cell = Cell::plain(text, name.len() + 1);
        if !single && text.starts_with(['[', '{']) {
            cell = json::checked(cell).map_err(|error| error.in_source(&source))?;
        }
        Ok(Text::origin(&source, cell, false, reading))
    }

    /// Calls `read` with the value, and gives its error a source.
    fn with_cell<T>(&self, read: impl FnOnce(Cell) -> Result<T>) -> Result<T> {
        let mark = self.reading.dialect.decimal.unwrap_or(Mark::LikelyPoint);
        let cell = Cell { text: &self.source.text[self.range.clone()], json: self.json, mark, start: self.range.start };
        read(cell).map_err(|error| error.in_source(&self.source))
    }
}

/// Where each wanted column is among the parts of a row: an object, or a list in the spec's order.
pub(super) fn layout(request: &Request, row: Cell, parts: &[Cell]) -> Result<Picks> {
    if row.is_object() {
        let keys = parts.iter().step_by(2).map(|key| key.string()).collect::<Result<Vec<_>>>()?;
        let picks = request.pick_or(&keys.iter().map(|key| &**key).collect::<Vec<_>>(), row.span(), |name| {
            format!("this row has no `{name}`")
        })?;
        return Ok(picks.into_iter().map(|key| key.map(|key| 2 * key + 1)).collect());
    }
    let required = || request.wanted.iter().filter(|column| column.required());
    if !row.text.starts_with('[') || parts.len() != required().count() {
        return Err(row.unexpected("a JSON object").hint(format!("its keys: {}", listed(required().map(|w| w.name)))));
    }
    let mut positions = 0..;
    Ok(request.wanted.iter().map(|column| column.required().then(|| positions.next()).flatten()).collect())
}

fn visit_rows(list: Parts, request: &Request, mirror: bool, sink: &mut dyn Sink) -> Result<()> {
    let (mut list, mut parts, mut cells) = (list, Vec::new(), Vec::new());
    // Rows nearly always have the keys of the row above, so columns are matched only on a change.
    let (mut keys, mut picks): (Vec<&str>, Picks) = Default::default();
    while let Some(row) = list.next_apart(&mut parts) {
        let own = parts.iter().step_by(2).map(|key| key.text);
        if !row.is_object() || keys.is_empty() || !own.clone().eq(keys.iter().copied()) {
            picks = layout(request, row, &parts)?;
            keys = own.filter(|_| row.is_object()).collect();
        }
        cells.clear();
        cells.extend(picks.iter().map(|at| at.map(|at| parts[at])));
        if mirror {
            both_ways(sink, &mut cells, row.span())?;
        } else {
            sink.row(&cells, row.span())?;
        }
    }
    Ok(())
}

impl Origin for Text<'_> {
    fn name(&self) -> String {
        self.source.name.to_string()
    }

    fn suits(&self, kind: Kind) -> bool {
        let suits = |cell: Cell| match kind {
            Kind::Table => !cell.is_object(),
            Kind::Graph => Network::of(cell).is_ok(),
            Kind::Value(table) => !table.dims.is_empty() || !cell.is_object(),
        };
        self.whole && self.with_cell(|cell| Ok(suits(cell))).unwrap_or(false)
    }

    fn labels(&self) -> Result<Option<Labels>> {
        self.with_cell(|cell| match cell.unquoted().text.as_bytes().first() {
            Some(b'[')
                if cell.text.starts_with('[')
                    && Parts::of(cell).next().is_some_and(|first| !first.text.starts_with(['[', '{'])) =>
            {
                Labels::of(Parts::of(cell)).map(Some)
            }
            Some(b'0'..=b'9') => Ok(Some(Labels::counted(0, cell.count("rows")?))),
            _ => Ok(None),
        })
    }

    fn nodes(&self, _: &Request) -> Result<Option<Labels>> {
        self.with_cell(|cell| {
            let Some(nodes) = Network::of(cell)?.nodes else { return Ok(None) };
            let mut labels = Labels::default();
            for node in json::items(nodes)? {
                let mut id = [Some(node)];
                if node.is_object() {
                    json::fields(node, &["id"], &mut id)?;
                }
                self.reading.tick()?;
                labels.add_new(id[0].ok_or_else(|| Error::at(node.span(), "this node has no `id`"))?)?;
            }
            Ok(Some(labels))
        })
    }

    fn rows(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        self.with_cell(|cell| match request.graph {
            Some(graph) => {
                let network = Network::of(cell)?;
                visit_rows(json::items(network.edges)?, request, network.undirected && graph.directed, sink)
            }
            None => visit_rows(json::items(cell)?, request, false, sink),
        })
    }

    fn axis(&self, _: &Table, axis: usize) -> Result<Labels> {
        self.with_cell(|cell| values::nested_axis(cell, axis))
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        let mut cells = Cells::new(table.ty);
        self.with_cell(|cell| values::read_nested(data, table, &table.dims, cell, &mut cells, self.reading))?;
        Ok(cells)
    }
}

/// A column that `--column` makes the same in every row.
pub(in crate::read) struct Constant<'a> {
    owner: &'a str,
    text: &'a str,
    reading: &'a Reading<'a>,
}

impl<'a> Constant<'a> {
    pub fn origin(owner: &'a str, text: &'a str, reading: &'a Reading<'a>) -> Shared<'a> {
        Rc::new(Constant { owner, text, reading })
    }
}

impl Origin for Constant<'_> {
    fn name(&self) -> String {
        format!("the constant {}", self.text)
    }

    fn suits(&self, _: Kind) -> bool {
        false
    }

    fn axis(&self, _: &Table, _: usize) -> Result<Labels> {
        Err(Error::new(format!("there is no data that says how many `{}` there are", self.owner)))
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        let value = Choices::constant(data, self.owner, table, self.text)?;
        data.filled(table, &value, self.reading)
    }
}

//! A graph whose nodes and edges have named attributes, as GraphML and GML describe it.
//!
//! An attribute of the edges is a column of the graph. One of the nodes is an array of its name.

use std::rc::Rc;

use super::edges::both_ways;
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result, Source, Span};
use crate::labels::Labels;
use crate::read::headings::{Request, Role};
use crate::read::origin::{Bundle, Field, Holds, Kind, Naming, Origin, Shared, Sink};
use crate::read::reading::Reading;
use crate::read::{Cell, values};
use crate::term::Table;

/// A value with its escapes undone, and where it stands in the file.
#[derive(Clone)]
pub(super) struct Value {
    pub text: Box<str>,
    pub start: usize,
}

impl Value {
    pub fn cell(&self) -> Cell<'_> {
        Cell::plain(&self.text, self.start)
    }
}

/// The values of one node or edge, each with the number of its attribute.
pub(super) type Values = Vec<(usize, Value)>;

/// The attributes that nodes, or edges, may have.
#[derive(Default)]
pub(super) struct Attributes {
    pub names: Vec<String>,
    pub defaults: Values,
}

impl Attributes {
    /// The number of an attribute, which is a new one if the name is new.
    pub fn number(&mut self, name: &str) -> usize {
        self.names.iter().position(|known| known == name).unwrap_or_else(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }

    fn value<'v>(&'v self, values: &'v Values, attribute: usize) -> Option<Cell<'v>> {
        values.iter().chain(&self.defaults).find(|(own, _)| *own == attribute).map(|(_, value)| value.cell())
    }
}

pub(super) struct Node {
    pub name: Value,
    pub values: Values,
}

pub(super) struct Edge {
    pub span: Span,
    pub ends: [Value; 2],
    pub directed: bool,
    pub values: Values,
}

pub(super) struct Attributed<'a> {
    pub source: Source,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub of_nodes: Attributes,
    pub of_edges: Attributes,
    pub reading: &'a Reading<'a>,
}

impl<'a> Attributed<'a> {
    /// A graph with no nodes yet.
    pub fn new(source: &Source, reading: &'a Reading<'a>) -> Self {
        let (nodes, edges, of_nodes, of_edges) = Default::default();
        Attributed { source: source.clone(), nodes, edges, of_nodes, of_edges, reading }
    }

    /// The graph under the file's name, and each attribute of its nodes under its own.
    pub fn bundle(self, stem: String) -> Bundle<'a> {
        let graph = Rc::new(self);
        let field = |(attribute, name): (usize, &String)| {
            let origin: Shared = Rc::new(NodeColumn { graph: graph.clone(), attribute });
            Field { matters: false, ..Field::new(&[name], Holds::Array(1), origin) }
        };
        let fields = graph.of_nodes.names.iter().enumerate().map(field).collect();
        Bundle { entries: vec![(stem, graph)], naming: Naming::Single, fields }
    }

    fn node_labels(&self) -> Result<Labels> {
        Labels::of(self.nodes.iter().map(|node| node.name.cell())).map_err(|error| error.in_source(&self.source))
    }

    fn visit_edges(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        const ENDS: [&str; 2] = ["from", "to"];
        // An attribute does not take the place of an end.
        let names = self.of_edges.names.iter().map(|name| if ENDS.contains(&name.as_str()) { "" } else { name });
        let header: Vec<_> = ENDS.into_iter().chain(names).collect();
        let Some(first) = self.edges.first() else { return Ok(()) };
        let mut picks = request.pick_attributes(&header, first.span)?;
        let is_two_way = |edge: &Edge| request.directed() && !edge.directed;
        if self.edges.iter().any(is_two_way) {
            // The edges that are doubled lose their ids, and so all must.
            picks[0] = None;
        }
        let mut cells = Vec::new();
        for edge in &self.edges {
            cells.clear();
            for (column, &pick) in request.wanted.iter().zip(&picks) {
                let cell = pick.and_then(|at| match at.checked_sub(ENDS.len()) {
                    Some(attribute) => self.of_edges.value(&edge.values, attribute),
                    None => Some(edge.ends[at].cell()),
                });
                cells.push(match (cell, pick, column.role) {
                    (None, Some(at), Role::Number) => {
                        return Err(Error::at(edge.span, format!("this edge has no `{}`", header[at])));
                    }
                    (None, Some(_), _) => Some(Cell::plain("", edge.span.start)),
                    _ => cell,
                });
            }
            if is_two_way(edge) {
                both_ways(sink, &mut cells, edge.span)?;
            } else {
                sink.row(&cells, edge.span)?;
            }
        }
        Ok(())
    }
}

impl Origin for Attributed<'_> {
    fn name(&self) -> String {
        self.source.name.to_string()
    }

    fn suits(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Graph)
    }

    fn labels(&self) -> Result<Option<Labels>> {
        self.node_labels().map(Some)
    }

    fn nodes(&self, _: &Request) -> Result<Option<Labels>> {
        self.labels()
    }

    fn rows(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        self.visit_edges(request, sink).map_err(|error| error.in_source(&self.source))
    }
}

/// One attribute of all the nodes.
struct NodeColumn<'a> {
    graph: Rc<Attributed<'a>>,
    attribute: usize,
}

impl NodeColumn<'_> {
    fn read(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        let (Attributed { nodes, of_nodes, reading, .. }, dom) = (&*self.graph, table.dims[0]);
        let mut by_row = vec![None; data.size(dom)];
        for node in nodes {
            by_row[node.name.cell().row(data, dom)? as usize] = Some(node);
        }
        let (name, mut cells) = (&of_nodes.names[self.attribute], Cells::new(table.ty));
        for (row, node) in (0..).zip(by_row) {
            reading.tick()?;
            let node =
                node.ok_or_else(|| Error::new(format!("{} has no node {}", self.name(), data.label(dom, row))))?;
            let lacking = || Error::at(node.name.cell().span(), format!("this node has no `{name}`"));
            values::read(data, table, of_nodes.value(&node.values, self.attribute).ok_or_else(lacking)?, &mut cells)?;
        }
        Ok(cells)
    }
}

impl Origin for NodeColumn<'_> {
    fn name(&self) -> String {
        self.graph.name()
    }

    fn suits(&self, _: Kind) -> bool {
        false
    }

    fn axis(&self, _: &Table, _: usize) -> Result<Labels> {
        self.graph.node_labels()
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        self.read(data, table).map_err(|error| error.in_source(&self.graph.source))
    }
}

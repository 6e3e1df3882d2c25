//! GraphML: XML with a `<key>` for each attribute, and `<node>`s and `<edge>`s that hold their `<data>`.
//!
//! The nodes of a graph inside a node are nodes like any other. Ports and drawings are passed over.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributed::{Attributed, Edge, Node, Value};
use crate::diagnostic::{Error, Result, Source, Span};
use crate::read::reading::Reading;

/// An attribute's number among those of the nodes, and among those of the edges.
#[derive(Clone, Copy, Default)]
struct Key {
    of_nodes: Option<usize>,
    of_edges: Option<usize>,
}

/// An element whose end is yet to come.
#[derive(Clone, Copy)]
enum Open {
    Key(Key),
    Graph { directed: bool },
    Node(usize),
    Edge(usize),
    Other,
}

/// A start tag, and where it stands.
struct Tag<'x> {
    start: BytesStart<'x>,
    span: Span,
}

fn not_xml(span: Span, cause: impl std::fmt::Display) -> Error {
    Error::at(span, format!("this is not XML: {cause}"))
}

impl Tag<'_> {
    fn get(&self, name: &str) -> Result<Option<Value>> {
        let Some(attribute) = self.start.try_get_attribute(name).map_err(|cause| not_xml(self.span, cause))? else {
            return Ok(None);
        };
        let text = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|cause| not_xml(self.span, cause))?;
        Ok(Some(Value { text: text.into(), start: self.span.start }))
    }

    fn need(&self, name: &str) -> Result<Value> {
        self.get(name)?.ok_or_else(|| Error::at(self.span, format!("this element has no `{name}`")))
    }
}

struct Parser<'x, 'a> {
    reader: Reader<&'x [u8]>,
    graph: Attributed<'a>,
    keys: FxHashMap<Box<str>, Key>,
    open: Vec<Open>,
    edge_ids: Vec<Value>,
    has_graph: bool,
}

impl Parser<'_, '_> {
    fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    fn malformed(&self, cause: quick_xml::Error) -> Error {
        let at = self.reader.error_position() as usize;
        not_xml(Span::new(at, at + 1), cause)
    }

    /// The text up to the end of an element, unless it has elements of its own, as a drawing does.
    fn text(&mut self, tag: &Tag) -> Result<Option<Value>> {
        let raw = self.reader.read_text(tag.start.name()).map_err(|cause| self.malformed(cause))?.into_inner();
        let text = match raw.trim().strip_prefix("<![CDATA[").and_then(|text| text.strip_suffix("]]>")) {
            Some(verbatim) => verbatim.trim().into(),
            None if raw.contains('<') => return Ok(None),
            None => escape::unescape(raw.trim()).map_err(|cause| not_xml(tag.span, cause))?,
        };
        Ok(Some(Value { text: text.into(), start: tag.span.end }))
    }

    fn key(&mut self, tag: &Tag) -> Result<Open> {
        let id = tag.need("id")?.text;
        let name = tag.get("attr.name")?.map_or(id.clone(), |name| name.text);
        let domain = tag.get("for")?.map_or("all".into(), |domain| domain.text);
        let key = Key {
            of_nodes: matches!(&*domain, "node" | "all").then(|| self.graph.of_nodes.number(&name)),
            of_edges: matches!(&*domain, "edge" | "all").then(|| self.graph.of_edges.number(&name)),
        };
        self.keys.insert(id, key);
        Ok(Open::Key(key))
    }

    fn subgraph(&mut self, tag: &Tag) -> Result<Open> {
        let is_outermost = !self.open.iter().any(|open| matches!(open, Open::Graph { .. }));
        if is_outermost && std::mem::replace(&mut self.has_graph, true) {
            return Err(Error::at(tag.span, "a second graph begins here").hint("save each graph in a file of its own"));
        }
        match tag.get("edgedefault")?.as_ref().map(|kind| &*kind.text) {
            Some("directed") => Ok(Open::Graph { directed: true }),
            Some("undirected") | None => Ok(Open::Graph { directed: false }),
            Some(_) => Err(Error::at(tag.span, "expected `directed` or `undirected` for `edgedefault`")),
        }
    }

    fn edge(&mut self, tag: &Tag, usually_directed: bool) -> Result<Open> {
        let directed = tag.get("directed")?.map_or(Ok(usually_directed), |directed| directed.cell().truth())?;
        let ends = [tag.need("source")?, tag.need("target")?];
        self.edge_ids.extend(tag.get("id")?);
        self.graph.edges.push(Edge { span: tag.span, ends, directed, values: Vec::new() });
        Ok(Open::Edge(self.graph.edges.len() - 1))
    }

    /// Reads a `<data>` or a `<default>` to its end.
    fn value(&mut self, tag: &Tag, owner: Open) -> Result<()> {
        let key = match owner {
            Open::Key(key) => key,
            Open::Node(_) | Open::Edge(_) => {
                let id = tag.need("key")?.text;
                *self.keys.get(&id).ok_or_else(|| Error::at(tag.span, format!("no `<key>` above has the id {id:?}")))?
            }
            _ => Key::default(),
        };
        let Some(value) = self.text(tag)? else { return Ok(()) };
        let numbered = |attribute: Option<usize>| attribute.map(|attribute| (attribute, value.clone()));
        match owner {
            Open::Node(node) => self.graph.nodes[node].values.extend(numbered(key.of_nodes)),
            Open::Edge(edge) => self.graph.edges[edge].values.extend(numbered(key.of_edges)),
            _ => {
                self.graph.of_nodes.defaults.extend(numbered(key.of_nodes));
                self.graph.of_edges.defaults.extend(numbered(key.of_edges));
            }
        }
        Ok(())
    }

    fn start(&mut self, tag: &Tag) -> Result<()> {
        let parent = self.open.last().copied().unwrap_or(Open::Other);
        let open = match (tag.start.local_name().as_ref(), parent) {
            ("data", _) | ("default", Open::Key(_)) => return self.value(tag, parent),
            ("key", _) => self.key(tag)?,
            ("graph", _) => self.subgraph(tag)?,
            ("node", Open::Graph { .. }) => {
                self.graph.nodes.push(Node { name: tag.need("id")?, values: Vec::new() });
                Open::Node(self.graph.nodes.len() - 1)
            }
            ("edge", Open::Graph { directed }) => self.edge(tag, directed)?,
            ("node" | "edge", _) => return Err(Error::at(tag.span, "this element stands in no `<graph>`")),
            ("hyperedge", _) => return Err(Error::at(tag.span, "an edge has two ends, so a hyperedge cannot be read")),
            ("locator", _) => return Err(Error::at(tag.span, "a graph in another file cannot be read")),
            _ => Open::Other,
        };
        self.open.push(open);
        Ok(())
    }

    fn document(&mut self) -> Result<()> {
        loop {
            self.graph.reading.tick()?;
            let from = self.position();
            match self.reader.read_event().map_err(|cause| self.malformed(cause))? {
                Event::Start(start) => self.start(&Tag { start, span: Span::new(from, self.position()) })?,
                Event::End(_) => _ = self.open.pop(),
                Event::Eof => break,
                _ => {}
            }
        }
        let name = &self.graph.source.name;
        if !self.open.is_empty() {
            return Err(Error::new(format!("{name} ends inside an element")).hint("the file may have been cut short"));
        }
        if !self.has_graph {
            return Err(Error::new(format!("{name} has no `<graph>`")));
        }
        Ok(())
    }

    /// Makes the edges' ids an attribute, if each has its own. NetworkX numbers only parallel edges apart.
    fn name_edges(&mut self) {
        let distinct = self.edge_ids.iter().map(|id| &id.text).collect::<FxHashSet<_>>().len();
        if distinct < self.graph.edges.len() || self.graph.of_edges.names.iter().any(|name| name == "id") {
            return;
        }
        let attribute = self.graph.of_edges.number("id");
        self.graph
            .edges
            .iter_mut()
            .zip(self.edge_ids.drain(..))
            .for_each(|(edge, id)| edge.values.push((attribute, id)));
    }
}

/// The graph in a GraphML file.
pub(super) fn read<'a>(source: Source, reading: &'a Reading<'a>) -> Result<Attributed<'a>> {
    let mut reader = Reader::from_str(&source.text);
    reader.config_mut().expand_empty_elements = true;
    let (graph, (keys, open, edge_ids)) = (Attributed::new(&source, reading), Default::default());
    let mut parser = Parser { reader, graph, keys, open, edge_ids, has_graph: false };
    parser.document().map_err(|error| error.in_source(&source))?;
    parser.name_edges();
    Ok(parser.graph)
}

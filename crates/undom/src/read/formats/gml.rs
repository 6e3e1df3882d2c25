//! GML, the Graph Modelling Language: keys with values, where a value may be a list `[ ... ]` of more.
//!
//! Edges refer to nodes by their `id`. The nodes are called by their `label`, as NetworkX calls them,
//! if each has its own.

use logos::Logos;
use quick_xml::escape;

use super::attributed::{Attributed, Attributes, Edge, Node, Value, Values};
use crate::diagnostic::{Error, Result, Source, Span};
use crate::labels::Labels;
use crate::read::Cell;
use crate::read::reading::Reading;

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
enum Token {
    #[token("[")]
    Open,
    #[token("]")]
    Close,
    #[regex(r#""[^"]*""#)]
    Text,
    #[regex(r##"[^\s\[\]"#]+"##)]
    Word,
}

/// Whether a file has `graph [` among its first few keys, which may name the program that wrote it.
pub(super) fn opens(head: &str) -> bool {
    const PREAMBLE: usize = 8;
    let tokens: Vec<_> = Token::lexer(head).spanned().take(PREAMBLE).map(|(_, range)| head.get(range)).collect();
    tokens.chunks(2).any(|pair| pair == [Some("graph"), Some("[")])
}

struct Parser<'s, 'a> {
    lexer: logos::Lexer<'s, Token>,
    graph: Attributed<'a>,
}

/// What follows a key.
enum Entry {
    Value(Value),
    /// Its entries come next.
    List,
}

impl<'s> Parser<'s, '_> {
    fn next(&mut self) -> Result<(Option<Token>, Cell<'s>)> {
        self.graph.reading.tick()?;
        let token = self.lexer.next();
        let cell = Cell::plain(self.lexer.slice(), self.lexer.span().start);
        match token {
            None => Ok((None, Cell::plain("", self.lexer.source().trim_end().len()))),
            Some(Ok(token)) => Ok((Some(token), cell)),
            Some(Err(())) => Err(Error::at(cell.span(), "a quote opens here and never closes")),
        }
    }

    /// The next key of a list and what it holds, or None at the list's `end`.
    fn entry(&mut self, end: Option<Token>) -> Result<Option<(Cell<'s>, Entry)>> {
        let key = match self.next()? {
            (token, _) if token == end => return Ok(None),
            (Some(Token::Word), key) if key.text.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            (_, other) => return Err(other.unexpected(if end.is_some() { "a key or `]`" } else { "a key" })),
        };
        let entry = match self.next()? {
            (Some(Token::Open), _) => Entry::List,
            (Some(Token::Word), word) => Entry::Value(Value { text: word.text.into(), start: word.start }),
            (Some(Token::Text), quoted) => {
                let raw = &quoted.text[1..quoted.text.len() - 1];
                // Characters beyond ASCII are written as in XML, but a lone `&` is common too.
                Entry::Value(Value {
                    text: escape::unescape(raw).unwrap_or(raw.into()).into(),
                    start: quoted.start + 1,
                })
            }
            (_, other) => return Err(other.unexpected("a value")),
        };
        Ok(Some((key, entry)))
    }

    /// Goes past the rest of a list, such as a drawing.
    fn skip_list(&mut self) -> Result<()> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.entry(Some(Token::Close))? {
                Some((_, Entry::List)) => depth += 1,
                Some(_) => {}
                None => depth -= 1,
            }
        }
        Ok(())
    }

    /// The values in the rest of a list. A key that stands several times has a list as its value.
    fn values(&mut self) -> Result<Vec<(&'s str, Value)>> {
        let mut values: Vec<(&str, Value)> = Vec::new();
        while let Some((key, entry)) = self.entry(Some(Token::Close))? {
            match (entry, values.iter_mut().find(|(known, _)| *known == key.text)) {
                (Entry::List, _) => self.skip_list()?,
                (Entry::Value(value), Some((_, first))) => {
                    first.text = format!("{}; {}", first.text, value.text).into()
                }
                (Entry::Value(value), None) => values.push((key.text, value)),
            }
        }
        Ok(values)
    }

    /// The rest of `graph [`.
    fn graph(&mut self) -> Result<()> {
        let mut directed = false;
        while let Some((key, entry)) = self.entry(Some(Token::Close))? {
            match (key.text, entry) {
                ("directed", Entry::Value(value)) => directed = value.cell().truth()?,
                ("node", Entry::List) => {
                    let mut values = self.values()?;
                    let name = take(&mut values, "id", key)?;
                    self.graph.nodes.push(Node { name, values: numbered(values, &mut self.graph.of_nodes) });
                }
                ("edge", Entry::List) => {
                    let mut values = self.values()?;
                    let ends = [take(&mut values, "source", key)?, take(&mut values, "target", key)?];
                    let values = numbered(values, &mut self.graph.of_edges);
                    self.graph.edges.push(Edge { span: key.span(), ends, directed, values });
                }
                (_, Entry::List) => self.skip_list()?,
                (_, Entry::Value(_)) => {}
            }
        }
        // `directed` may stand below the edges.
        self.graph.edges.iter_mut().for_each(|edge| edge.directed = directed);
        Ok(())
    }

    fn document(&mut self) -> Result<()> {
        let mut has_graph = false;
        while let Some((key, entry)) = self.entry(None)? {
            match (key.text, entry) {
                ("graph", Entry::List) if std::mem::replace(&mut has_graph, true) => {
                    return Err(Error::at(key.span(), "a second graph begins here")
                        .hint("save each graph in a file of its own"));
                }
                ("graph", Entry::List) => self.graph()?,
                (_, Entry::List) => self.skip_list()?,
                (_, Entry::Value(_)) => {}
            }
        }
        if has_graph { Ok(()) } else { Err(Error::at(Span::new(0, 1), "this file has no `graph [`")) }
    }
}

/// Removes a value that the `owner`, a node or an edge, must have.
fn take(values: &mut Vec<(&str, Value)>, name: &str, owner: Cell) -> Result<Value> {
    let at = values.iter().position(|(key, _)| *key == name);
    let at = at.ok_or_else(|| Error::at(owner.span(), format!("this {} has no `{name}`", owner.text)))?;
    Ok(values.remove(at).1)
}

fn numbered(values: Vec<(&str, Value)>, attributes: &mut Attributes) -> Values {
    values.into_iter().map(|(name, value)| (attributes.number(name), value)).collect()
}

/// Calls the nodes by their labels, at the ends of the edges too.
fn relabel(graph: &mut Attributed) -> Result<()> {
    let Some(label) = graph.of_nodes.names.iter().position(|name| name == "label") else { return Ok(()) };
    let label_of = |node: &Node| node.values.iter().find(|(own, _)| *own == label).map(|(_, value)| value.clone());
    let labels: Option<Vec<_>> = graph.nodes.iter().map(label_of).collect();
    let Some(labels) = labels.filter(|labels| Labels::of(labels.iter().map(Value::cell)).is_ok()) else {
        let name = &graph.source.name;
        graph
            .reading
            .note(format!("the nodes of {name} are called by their `id`, since not each has a `label` of its own"));
        return Ok(());
    };
    let ids = Labels::of(graph.nodes.iter().map(|node| node.name.cell()))?;
    for end in graph.edges.iter_mut().flat_map(|edge| &mut edge.ends) {
        let node =
            end.cell().with_label(|id| ids.find(id))?.ok_or_else(|| end.cell().unexpected("the `id` of a node"))?;
        end.text = labels[node].text.clone();
    }
    graph.nodes.iter_mut().zip(labels).for_each(|(node, label)| node.name = label);
    Ok(())
}

/// The graph in a GML file.
pub(super) fn read<'a>(source: Source, reading: &'a Reading<'a>) -> Result<Attributed<'a>> {
    if source.text.trim_start().starts_with('<') {
        return Err(Error::new(format!("{} is XML, and not the Graph Modelling Language", source.name))
            .hint("if it is a map in the Geography Markup Language, export its roads as CSV"));
    }
    let mut parser = Parser { lexer: Token::lexer(&source.text), graph: Attributed::new(&source, reading) };
    parser.document().and_then(|()| relabel(&mut parser.graph)).map_err(|error| error.in_source(&source))?;
    Ok(parser.graph)
}

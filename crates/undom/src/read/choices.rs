//! What `--column` says: the files' own names for the spec's columns and `given`s.

use super::headings::{Request, Role, Wanted};
use super::{Cell, values};
use crate::data::Data;
use crate::diagnostic::{Error, Result, Source};
use crate::labels::composed;
use crate::spec::{Given, Specification};
use crate::term::Table;
use crate::value::Value;

#[derive(Clone, Debug, Default)]
pub(super) struct Choices(Vec<(String, String)>);

impl Choices {
    pub fn add(&mut self, name: &str, source: &str) {
        self.0.push((name.trim().to_owned(), source.trim().to_owned()));
    }

    pub fn given(&self, name: &str) -> Option<&str> {
        self.0.iter().rfind(|(known, _)| composed(known) == composed(name)).map(|(_, source)| source.as_str())
    }

    pub fn column(&self, owner: &str, column: &str) -> Option<&str> {
        self.given(&format!("{owner}.{column}"))
    }

    /// The columns to look for, if the `given` is a table or a graph.
    pub fn request<'a>(&'a self, spec: &'a Specification, given: &'a Given) -> Option<Request<'a>> {
        let (dom, graph) = given.rows()?;
        let want = |name, role| Wanted { name, role, chosen: self.column(&given.name, name) };
        let mut wanted = vec![want("id", Role::Id)];
        wanted.extend(graph.iter().flat_map(|_| [want("from", Role::From), want("to", Role::To)]));
        wanted.extend(spec.signature.declared(dom).map(|(_, column)| want(&column.name, Role::of(column))));
        Some(Request { owner: &given.name, graph, wanted })
    }

    /// The value of a column that is the same in every row.
    pub fn constant(data: &mut Data, owner: &str, column: &Table, text: &str) -> Result<Value> {
        let ahead = format!("--column {owner}.{}=", column.name);
        let cell = Cell::plain(text, ahead.len());
        let value = match column.dims.len() {
            1 => values::single(data, column, cell),
            _ => Err(cell.unexpected("the name of a column of lists")),
        };
        value.map_err(|error| error.in_source(&Source::new("the command line", ahead + text)))
    }

    /// Refuses a choice for something that the spec does not have.
    pub fn check(&self, spec: &Specification) -> Result<()> {
        let mut known = Vec::new();
        for given in &spec.givens {
            known.push(given.name.clone());
            if let Some((dom, _)) = given.rows() {
                let columns = spec.signature.columns(dom).map(|(_, column)| column.name.as_str());
                known.extend(columns.chain(["id"]).map(|column| format!("{}.{column}", given.name)));
            }
        }
        let is_known = |name: &str| known.iter().any(|known| composed(known) == composed(name));
        let Some((name, _)) = self.0.iter().find(|(name, _)| !is_known(name)) else { return Ok(()) };
        Err(Error::new(format!("`--column` names `{name}`, which {} does not have", spec.source.name))
            .suggest(name, known.iter().map(String::as_str))
            .hint(format!("it has: {}", known.join(", "))))
    }
}

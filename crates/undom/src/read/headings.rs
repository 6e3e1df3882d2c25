//! Which of a file's columns is which of the spec's.

use super::numbers;
use crate::diagnostic::{Error, Result, Span};
use crate::labels::{Label, composed};
use crate::term::{Graph, Table, Type};

const FROM: &[&str] =
    &["source", "src", "origin", "orig", "tail", "u", "start", "node1", "vertex1", "id1", "initnode", "begin"];
const TO: &[&str] =
    &["target", "dst", "dest", "destination", "head", "v", "end", "node2", "vertex2", "id2", "termnode", "tgt", "sink"];
/// What may follow the name of an end, as in SNAP's `FromNodeId`.
const SUFFIXES: &[&str] = &["", "id", "node", "nodeid", "vertex", "name"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Id,
    From,
    To,
    Number,
    Other,
}

impl Role {
    pub fn of(column: &Table) -> Role {
        if column.dims.len() == 1 && matches!(column.ty, Type::Int | Type::Real) { Role::Number } else { Role::Other }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub name: &'a str,
    pub role: Role,
    /// What `--column` says: the file's name for it, its position as `#3`, or a constant.
    pub chosen: Option<&'a str>,
}

impl<'a> Wanted<'a> {
    /// Its value in every row, unless the file has a column of that name.
    pub fn constant(&self) -> Option<&'a str> {
        let literal = |text: &&str| numbers::is_number(text) || ["true", "false", "[]"].contains(text);
        self.chosen.filter(literal).filter(|_| matches!(self.role, Role::Number | Role::Other))
    }

    pub fn required(&self) -> bool {
        if self.role == Role::Id { self.chosen.is_some() } else { self.constant().is_none() }
    }

    pub fn position(&self) -> Option<usize> {
        self.chosen?.strip_prefix('#')?.parse::<usize>().ok()?.checked_sub(1)
    }

    pub fn is_end(&self) -> bool {
        matches!(self.role, Role::From | Role::To)
    }

    fn is_known_as(&self, heading: &str) -> bool {
        let usual = match self.role {
            Role::From if self.chosen.is_none() => FROM,
            Role::To if self.chosen.is_none() => TO,
            _ => return false,
        };
        let heading = folded(heading);
        usual.iter().chain([&self.name]).any(|name| heading.strip_prefix(name).is_some_and(|s| SUFFIXES.contains(&s)))
    }
}

/// A name without its case, spaces, punctuation and Unicode form: `Due date` is `due_date`.
pub(super) fn folded(name: &str) -> String {
    composed(name).chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Names for a message, of which a file may have very many.
pub(super) fn listed(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    let shown = |name: &str| Label::Name(&name[..name.floor_char_boundary(60)]).to_string();
    let mut names = names.into_iter();
    let first: Vec<_> = names.by_ref().take(40).map(|name| shown(name.as_ref())).collect();
    first.join(", ") + if names.next().is_some() { ", ..." } else { "" }
}

/// For each wanted column, its position in the file.
pub(super) type Picks = Vec<Option<usize>>;

/// The columns that one table or graph needs: its `id`, an edge's two ends, and then the spec's own.
pub(super) struct Request<'a> {
    /// The name of the `given`, or of the option that names the file.
    pub owner: &'a str,
    pub graph: Option<Graph>,
    pub wanted: Vec<Wanted<'a>>,
}

impl Request<'_> {
    pub fn directed(&self) -> bool {
        self.graph.is_some_and(|graph| graph.directed)
    }

    /// `--column` reaches only the data of a `given`.
    fn is_for_option(&self) -> bool {
        self.owner.starts_with('-')
    }

    /// The headings that match a column best.
    pub fn matches(&self, column: &Wanted, header: &[&str]) -> Vec<usize> {
        if let Some(position) = column.position() {
            return (position < header.len()).then_some(position).into_iter().collect();
        }
        let name = column.chosen.unwrap_or(column.name);
        let (fold, loosely) = (folded(name), column.constant().is_none());
        let name_of = |other: &Wanted| other.chosen.unwrap_or(other.name).to_owned();
        let tests: [&dyn Fn(&str) -> bool; 3] = [
            &|heading| heading == name,
            &|heading| {
                let free = || self.wanted.iter().all(|other| name_of(other) != heading);
                loosely && !fold.is_empty() && folded(heading) == fold && free()
            },
            &|heading| {
                column.is_known_as(heading) && self.wanted.iter().all(|w| folded(&name_of(w)) != folded(heading))
            },
        ];
        let hits = |test: &&dyn Fn(&str) -> bool| (0..header.len()).filter(|&at| test(header[at])).collect::<Vec<_>>();
        tests.iter().map(hits).find(|hits| !hits.is_empty()).unwrap_or_default()
    }

    /// Finds each column in a header, which is at `span`.
    pub fn pick(&self, header: &[&str], span: Span) -> Result<Picks> {
        self.pick_or(header, span, |name| format!("there is no column `{name}` for `{}`", self.owner))
    }

    /// The same, with other words for a column that is missing.
    pub fn pick_or(&self, header: &[&str], span: Span, lack: impl Fn(&str) -> String) -> Result<Picks> {
        let pick = |column: &Wanted| match self.matches(column, header)[..] {
            [] if column.required() => {
                Err(self.advise(Error::at(span, lack(column.chosen.unwrap_or(column.name))), column, header))
            }
            [] => Ok(None),
            [at] => Ok(Some(at)),
            [one, other, ..] => {
                let (owner, name, both) = (self.owner, column.name, listed([header[one], header[other]]));
                Err(Error::at(span, format!("two columns could be `{name}`: {both}"))
                    .hint(format!("choose one by name or by position, as in `--column {owner}.{name}=#{}`", one + 1)))
            }
        };
        self.wanted.iter().map(pick).collect()
    }

    fn advise(&self, error: Error, column: &Wanted, header: &[&str]) -> Error {
        let (owner, name, sought) = (self.owner, column.name, column.chosen.unwrap_or(column.name));
        let taken: Vec<_> = self.wanted.iter().flat_map(|other| self.matches(other, header)).collect();
        let spare: Vec<_> = (0..header.len()).filter(|at| !taken.contains(at)).map(|at| header[at]).collect();
        let error = error.suggest(sought, spare.iter().copied()).hint(format!("the columns are: {}", listed(header)));
        let option = |choice: &str| format!("`--column {owner}.{name}={choice}`");
        match spare[..] {
            _ if self.is_for_option() => error,
            [] if column.role == Role::Number => error.hint(format!("{} gives every row the value 1", option("1"))),
            [only] if folded(only) == only.to_lowercase() => error.hint(format!("{} takes the one left", option(only))),
            _ => error.hint(format!("{} says which one it is", option("NAME"))),
        }
    }

    /// The spec's one numeric column, unless it has several or `--column` has placed it.
    fn only_number(&self) -> Option<&Wanted<'_>> {
        let mut open = self.wanted.iter().filter(|column| column.role == Role::Number && column.chosen.is_none());
        open.next().filter(|_| open.next().is_none())
    }

    /// For formats whose edges have named attributes. Graph libraries call a length `weight`, or in
    /// GML `value`, so that fills the spec's one numeric column if no attribute has the column's name.
    pub fn pick_attributes(&self, header: &[&str], span: Span) -> Result<Picks> {
        let mut header = header.to_vec();
        let taken: Vec<_> = self.wanted.iter().flat_map(|column| self.matches(column, &header)).collect();
        let spare = |name: &str| (0..header.len()).find(|at| folded(header[*at]) == name && !taken.contains(at));
        if let Some(only) = self.only_number().filter(|only| self.matches(only, &header).is_empty())
            && let Some(at) = spare("weight").or_else(|| spare("value"))
        {
            header[at] = only.name;
        }
        self.pick(&header, span)
    }

    /// For formats whose edges have two ends and at most a weight. That fills the spec's one numeric
    /// column, whatever its name.
    pub fn weighted(&self, file: &str, has_weight: bool) -> Result<Picks> {
        let mut header = vec!["from", "to"];
        if has_weight {
            let claimed = self.wanted.iter().any(|w| w.chosen == Some("weight") || w.position() == Some(2));
            header.push(self.only_number().filter(|_| !claimed).map_or("weight", |only| only.name));
        }
        let weights = if has_weight { "one weight each" } else { "no weights" };
        self.pick(&header, Span::default()).map_err(|error| error.hint(format!("the edges in {file} have {weights}")))
    }
}

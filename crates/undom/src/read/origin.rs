//! What every format has to offer for one `given`: rows of cells, or the values of an array.

use std::rc::Rc;

use super::Cell;
use super::headings::{Request, folded};
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result, Span};
use crate::labels::Labels;
use crate::term::{Dom, Table, Type};

/// What the spec asks for.
#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    Table,
    Graph,
    /// A single value, an array, or one column of a table.
    Value(&'a Table),
}

/// Takes the rows of a table, or the edges of a graph.
pub(super) trait Sink {
    /// Takes a cell for each wanted column that the file has, and the row's place.
    fn row(&mut self, cells: &[Option<Cell>], span: Span) -> Result<()>;

    /// The short way for an edge between numbered nodes, whose weight fills every column that is not
    /// constant. If it is declined, [`Sink::row`] takes the edge or says what is wrong with it.
    fn edge(&mut self, _ends: [i64; 2], _weight: i64) -> bool {
        false
    }

    /// The same for many, as ends and a weight each. Gives how many of the first it took.
    fn edges(&mut self, edges: &[[i64; 3]]) -> usize {
        edges.iter().take_while(|&&[from, to, weight]| self.edge([from, to], weight)).count()
    }
}

impl<F: FnMut(&[Option<Cell>], Span) -> Result<()>> Sink for F {
    fn row(&mut self, cells: &[Option<Cell>], span: Span) -> Result<()> {
        self(cells, span)
    }
}

/// The data for one `given`. An origin gives every error its place, its sink's errors too.
pub(super) trait Origin {
    /// What messages call it.
    fn name(&self) -> String;

    /// Whether it could be meant, when no name says what it is for.
    fn suits(&self, kind: Kind) -> bool;

    /// Whether it has a header with all the columns, which sets it apart from a workbook's other sheets.
    fn has_header(&self, _request: &Request) -> bool {
        false
    }

    /// A table's rows, where this only counts or names them.
    fn labels(&self) -> Result<Option<Labels>> {
        Ok(None)
    }

    /// A graph's nodes, unless they are those that its edges mention.
    fn nodes(&self, _request: &Request) -> Result<Option<Labels>> {
        Ok(None)
    }

    /// Passes on every row. It may be called twice.
    fn rows(&self, request: &Request, _sink: &mut dyn Sink) -> Result<()> {
        Err(self.unfit(request.owner))
    }

    /// The rows along one dimension of an array, for a table that has no data of its own.
    fn axis(&self, table: &Table, _axis: usize) -> Result<Labels> {
        Err(self.unfit(&table.name))
    }

    fn values(&self, _data: &mut Data, table: &Table) -> Result<Cells> {
        Err(self.unfit(&table.name))
    }

    fn unfit(&self, given: &str) -> Error {
        Error::new(format!("{} has nothing of the type of `{given}`", self.name()))
    }
}

pub(super) type Shared<'a> = Rc<dyn Origin + 'a>;

/// All that one file holds.
pub(super) struct Bundle<'a> {
    /// Each part, under its key, the name of its sheet, or the like.
    pub entries: Vec<(String, Shared<'a>)>,
    pub naming: Naming,
    pub fields: Vec<Field<'a>>,
}

impl<'a> Bundle<'a> {
    /// A file with no fields.
    pub fn new(entries: Vec<(String, Shared<'a>)>, naming: Naming) -> Self {
        Bundle { entries, naming, fields: Vec::new() }
    }
}

/// Something that a file states beside its main data, such as the number of vehicles. It fills a
/// `given` or a column of its name that has no other data.
pub(super) struct Field<'a> {
    /// Notes call it by the first.
    pub names: Vec<String>,
    /// None if it has no shape that a spec could take.
    pub contents: Option<(Holds, Shared<'a>)>,
    /// Whether it is a part of the problem, so that the user is told if the spec does not use it.
    pub matters: bool,
}

/// The shape of a field.
#[derive(Clone, Copy)]
pub(super) enum Holds {
    /// It may also count the rows of a table.
    Number,
    /// One node, or a set of them.
    Nodes,
    /// An array of this many dimensions.
    Array(usize),
}

impl<'a> Field<'a> {
    /// A field that matters.
    pub fn new(names: &[&str], holds: Holds, origin: Shared<'a>) -> Self {
        Field {
            names: names.iter().map(|&name| name.to_owned()).collect(),
            contents: Some((holds, origin)),
            matters: true,
        }
    }

    /// Its data, if it has that name and that shape.
    pub fn answer(&self, name: &str, kind: Kind) -> Option<&Shared<'a>> {
        let (holds, origin) = self.contents.as_ref()?;
        let fits = match (*holds, kind) {
            (Holds::Number, Kind::Table) => true,
            (Holds::Number, Kind::Value(table)) => table.dims.is_empty() && matches!(table.ty, Type::Int | Type::Real),
            (Holds::Nodes, Kind::Value(table)) => {
                table.dims.is_empty() && table.ty.dom().is_some_and(|dom| dom != Dom::TEXT)
            }
            (Holds::Array(rank), Kind::Value(table)) => table.dims.len() == rank,
            _ => false,
        };
        (fits && self.names.iter().any(|own| folded(own) == folded(name))).then_some(origin)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    /// Its author chose the names, so a `given` must match one.
    Chosen,
    /// It holds one thing, for whichever `given` that suits.
    Single,
    /// The format fixes the names, so each part is for whichever `given` it suits.
    Fixed,
}

//! A square of numbers as a graph's matrix, and telling it from a list of edges.
//!
//! Three edges with their weights are a square too. A matrix gives itself away by its labels, by one
//! value all along its diagonal, and by its symmetry.

use rustc_hash::FxHashMap;

use super::edges::{Weighted, one_way};
use super::grid::{Grid, Record};
use super::header::is_title;
use super::matrix::{self, Shape, is_blank};
use crate::diagnostic::{Error, Result, Span};
use crate::labels::Labels;
use crate::read::headings::Request;
use crate::read::numbers::is_number;
use crate::read::origin::{Origin, Sink};
use crate::read::{Cell, no_edge};
use crate::term::{Table, TableKind, Type};

/// Two edges have a zero diagonal by chance too often for a smaller square to say anything.
const TELLING_SIZE: usize = 3;
/// A row of labels, and a line of counts.
const SPARE_ROWS: usize = 2;

pub(super) struct Adjacency {
    pub nodes: Labels,
    shape: Shape,
}

/// What the first rows of a square show.
struct Signs {
    /// The same labels stand above it and beside it.
    labelled: bool,
    /// The diagonal is blank or zero.
    hollow: bool,
    /// The diagonal has one value, which no entry exceeds, such as 9999.
    barred: bool,
    symmetric: bool,
    /// Its labels could be a row of weights: they are numbers that do not count up.
    unsure: bool,
}

impl Signs {
    fn of(shape: &Shape, preview: &[Record]) -> Signs {
        let rows: Vec<_> = preview.iter().filter(|row| row.line >= shape.first_line() && !row.is_comment()).collect();
        let text = |row: usize, column: usize| rows[row].text(shape.columns.start + column);
        let weight = |row, column| text(row, column).parse::<f64>().ok();
        let all = 0..rows.len().min(shape.columns.len());
        let pairs = || all.clone().flat_map(|row| (0..row).map(move |column| (row, column)));
        let is_heading = |row: &&Record| shape.headings().any(|heading| heading.text == row.text(0));
        let is_corner = !is_number(shape.first.text(0));
        let numbers: Option<Vec<i64>> = shape.headings().map(|heading| heading.text.parse().ok()).collect();
        let count_up = numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a.checked_add(1) == Some(*b)));
        Signs {
            unsure: shape.header && !count_up && shape.headings().all(|heading| is_number(heading.text)),
            labelled: shape.header && shape.labelled && is_corner && rows.iter().all(is_heading),
            hollow: all.clone().all(|at| is_blank(text(at, at)) || weight(at, at) == Some(0.0)),
            barred: all.clone().all(|at| text(at, at) == text(0, 0) && weight(at, at).is_some())
                && pairs().all(|(a, b)| weight(a, b) <= weight(0, 0) && weight(b, a) <= weight(0, 0)),
            symmetric: pairs()
                .all(|(a, b)| text(a, b) == text(b, a) || weight(a, b).is_some_and(|own| weight(b, a) == Some(own))),
        }
    }
}

/// Whether a square is a matrix. It is an error if that is in doubt.
fn is_matrix(grid: &Grid, request: &Request, shape: &Shape, signs: Signs) -> Result<bool> {
    let (name, size, owner) = (&grid.name, shape.rows, request.owner);
    let could_be_list = request.wanted.iter().filter(|column| column.required()).count() >= shape.columns.end;
    let has_diagonal = size >= TELLING_SIZE && (signs.hollow || signs.barred);
    let is_plain = signs.labelled || has_diagonal && (!could_be_list || signs.hollow && signs.symmetric);
    if is_plain && !signs.unsure {
        grid.reading.note(format!("{name} was read as the matrix of `{owner}`; `--edges list` reads a row as an edge"));
        return Ok(true);
    }
    let is_bare = !shape.header && !shape.labelled;
    if is_plain || has_diagonal || is_bare && size >= TELLING_SIZE && !could_be_list {
        let error = Error::at(shape.first.span(), format!("these rows may be edges of `{owner}`, or its matrix"));
        return Err(grid.place(&shape.first, error.hint("say `--edges list` or `--edges matrix`")));
    }
    if is_bare && (size >= TELLING_SIZE || size > 1 && signs.hollow) {
        grid.reading
            .note(format!("{name} was read as {size} edges; `--edges matrix` reads it as the matrix of `{owner}`"));
    }
    Ok(false)
}

impl Adjacency {
    /// The matrix that a grid holds, or None if it is a list of edges or of a table's rows.
    pub fn of(grid: &Grid, request: &Request) -> Result<Option<Adjacency>> {
        let stated = grid.reading.dialect.edge_matrix;
        let Some(graph) = request.graph.filter(|_| stated != Some(false)) else { return Ok(None) };
        let weights = request.wanted.iter().filter(|column| column.required() && !column.is_end()).count();
        let is_placed = request.wanted.iter().any(|column| column.chosen.is_some() && column.constant().is_none());
        if is_placed || weights > 1 || grid.has_header(request) {
            return Ok(None);
        }
        let preview = grid.preview()?;
        let widest = preview.iter().filter(|row| !row.is_comment()).map(Record::width).max().unwrap_or(0);
        // A long list is told by its first rows, and is not read through for this.
        if stated.is_none() && preview.iter().filter(|row| !is_title(row, widest)).count() > widest + SPARE_ROWS {
            return Ok(None);
        }
        let (name, dims) = (request.owner.to_owned(), vec![graph.nodes; 2]);
        let array = Table { name, kind: TableKind::Given, dims, ty: Type::Real, natural: false, span: Span::default() };
        let shape = match matrix::shape(grid, &array, None) {
            Err(error) if stated.is_none() && !error.is_stopped() => return Ok(None),
            shape => shape?,
        };
        let is_square = shape.rows == shape.columns.len() && shape.rows > 0;
        if stated.is_none() && !(is_square && is_matrix(grid, request, &shape, Signs::of(&shape, &preview))?) {
            return Ok(None);
        }
        if !is_square {
            let message = format!("expected a square matrix, found {} by {}", shape.rows, shape.columns.len());
            return Err(grid.place(&shape.first, Error::at(shape.first.span(), message)));
        }
        shape.note_counts(grid);
        Ok(Some(Adjacency { nodes: matrix::axis(grid, &array, 0)?, shape }))
    }

    /// Passes on an edge for each entry. An entry and its mirror image are one undirected edge.
    pub fn edges(&self, grid: &Grid, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        let Adjacency { nodes, shape } = self;
        let mut edges = Weighted::new(request, &grid.name, true, sink)?;
        let names: Vec<_> = (0..nodes.len()).map(|node| nodes.get(node).to_string()).collect();
        let column = |heading: Cell| {
            let node = heading.with_label(|label| nodes.find(label))?;
            node.ok_or_else(|| heading.unexpected("the label of a row"))
        };
        let columns: Vec<_> = if shape.header {
            let distinct = Labels::of(shape.headings());
            distinct
                .and_then(|_| shape.headings().map(column).collect())
                .map_err(|error| grid.place(&shape.first, error))?
        } else {
            (0..nodes.len()).collect()
        };
        let (mut from, mut unmatched) = (0, FxHashMap::default());
        grid.each_from(shape.first_line(), |record, _| {
            for (at, &to) in shape.columns.clone().zip(&columns) {
                let weight = record.cell(at, shape.mark);
                let is_diagonal_zero = from == to && weight.real().is_ok_and(|weight| weight == 0.0);
                if is_blank(weight.text)
                    || is_diagonal_zero
                    || !edges.is_edge(&grid.name, from == to, weight, grid.reading)
                {
                    continue;
                }
                let ends = [from, to].map(|node| names[node].as_str());
                if !request.directed() && !no_edge::is_meant(grid.reading, weight) {
                    let own = weight.real().ok();
                    match unmatched.remove(&(to, from)) {
                        Some(back) if back == own => continue,
                        Some(_) => return Err(one_way(weight, ends, request.owner).hint("or leave one half blank")),
                        None => unmatched.insert((from, to), own),
                    };
                }
                let [from, to] = ends.map(|end| Cell::plain(end, weight.start));
                edges.cells(&[from, to, weight], weight.span())?;
            }
            from += 1;
            Ok(())
        })
    }
}

//! What DIMACS, Matrix Market and TSPLIB graphs share: numbered nodes, and at most one weight an edge.

use crate::diagnostic::{Error, Result, Span};
use crate::labels::composed;
use crate::read::headings::{Picks, Request};
use crate::read::origin::Sink;
use crate::read::reading::Reading;
use crate::read::{Cell, no_edge};

/// Passes such edges to a sink.
pub(super) struct Weighted<'s> {
    picks: Picks,
    /// Whether the picks are those that [`Sink::edge`] takes for granted.
    usual: bool,
    /// Whether the user has been told that zeros are edges.
    told_of_zeros: bool,
    sink: &'s mut dyn Sink,
}

impl<'s> Weighted<'s> {
    pub fn new(request: &Request, file: &str, has_weight: bool, sink: &'s mut dyn Sink) -> Result<Self> {
        if request.graph.is_none() {
            return Err(Error::new(format!("{file} holds a graph, but `{}` is a table", request.owner)));
        }
        let picks = request.weighted(file, has_weight)?;
        let usual = picks[..3] == [None, Some(0), Some(1)] && picks[3..].iter().flatten().all(|&at| at == 2);
        Ok(Weighted { picks, usual, told_of_zeros: false, sink })
    }

    /// Whether an entry of a dense matrix is an edge. A zero is one of no weight, unless the graph has
    /// no use for weights.
    pub fn is_edge(&mut self, file: &str, is_loop: bool, entry: Cell, reading: &Reading) -> bool {
        let is_zero = entry.real().is_ok_and(|weight| weight == 0.0);
        if !self.picks.contains(&Some(2)) {
            return !is_zero && !no_edge::is_meant(reading, entry);
        }
        if is_zero && !is_loop && reading.dialect.no_edge.is_none() && !std::mem::replace(&mut self.told_of_zeros, true)
        {
            reading.note(format!("the zeros of {file} were read as edges of weight 0; `--no-edge 0` leaves them out"));
        }
        true
    }

    /// The short way, which may be declined.
    #[inline]
    pub fn numbers(&mut self, [from, to, weight]: [i64; 3]) -> bool {
        self.usual && self.sink.edge([from, to], weight)
    }

    /// Takes an edge whose ends the file does not spell out, or that are parsed already.
    pub fn between(&mut self, from: usize, to: usize, weight: Cell) -> Result<()> {
        if weight.text.parse().is_ok_and(|weight| self.numbers([from as i64, to as i64, weight])) {
            return Ok(());
        }
        let [from, to] = [from, to].map(|node| node.to_string());
        self.cells(&[Cell::plain(&from, weight.start), Cell::plain(&to, weight.start), weight], weight.span())
    }

    /// Takes the two ends, and the weight if edges have one.
    pub fn cells(&mut self, cells: &[Cell], span: Span) -> Result<()> {
        let row: Vec<_> = self.picks.iter().map(|at| at.map(|at| cells[at])).collect();
        self.sink.row(&row, span)
    }
}

/// Passes on an undirected edge as the two edges of a digraph, or as one if it is a loop.
pub(super) fn both_ways(sink: &mut dyn Sink, cells: &mut [Option<Cell>], span: Span) -> Result<()> {
    // One id cannot stand for both directions.
    cells[0] = None;
    sink.row(cells, span)?;
    if cells[1].map(|from| composed(from.text)) == cells[2].map(|to| composed(to.text)) {
        return Ok(());
    }
    cells.swap(1, 2);
    sink.row(cells, span)
}

/// The error for a matrix that is not symmetric, where the spec has an undirected graph.
pub(super) fn one_way(weight: Cell, [from, to]: [&str; 2], graph: &str) -> Error {
    Error::at(weight.span(), format!("the weight from {from} to {to} differs from the one back"))
        .hint(format!("declare `{graph}` as a `digraph`"))
}

/// Three short runs of digits with one space between them, which is nearly every line of a large file.
#[inline]
pub(super) fn three_numbers(line: &[u8]) -> Option<[i64; 3]> {
    let (mut numbers, mut at) = ([0; 3], 0);
    for number in &mut numbers {
        let start = at;
        while let Some(digit @ 0..=9) = line.get(at).map(|byte| byte.wrapping_sub(b'0')) {
            *number = i64::wrapping_mul(*number, 10).wrapping_add(i64::from(digit));
            at += 1;
        }
        if !matches!(at - start, 1..=18) || line.get(at).is_some_and(|&byte| byte != b' ') {
            return None;
        }
        at += 1;
    }
    (at >= line.len()).then_some(numbers)
}

/// A file that is cut short would otherwise give a wrong answer without a word.
pub(super) fn check_count(file: &str, (line, stated): (usize, usize), found: usize, things: &str) -> Result<()> {
    if stated == found {
        return Ok(());
    }
    let error = Error::new(format!("{file}, line {line}: expected {stated} {things} as this line says, found {found}"));
    Err(if found < stated { error.hint("the file may have been cut short") } else { error })
}

//! What DIMACS, Matrix Market and TSPLIB graphs share: numbered nodes, and at most one weight an edge.

use crate::diagnostic::{Error, Result, Span};
use crate::labels::composed;
use crate::read::headings::{Picks, Request};
use crate::read::origin::Sink;
use crate::read::reading::Reading;
use crate::read::{Cell, no_edge};

/// How many lines are skimmed at a time.
const BATCH: usize = 128;

/// Passes such edges to a sink.
pub(super) struct Weighted<'s> {
    picks: Picks,
    /// Whether the picks are those that [`Sink::edge`] takes for granted.
    usual: bool,
    /// Whether the user has been told that zeros are edges.
    told_of_zeros: bool,
    sink: &'s mut dyn Sink,
    /// The lines that are being skimmed, and where each ends.
    batch: [[i64; 3]; BATCH],
    ends: [usize; BATCH],
}

impl<'s> Weighted<'s> {
    pub fn new(request: &Request, file: &str, has_weight: bool, sink: &'s mut dyn Sink) -> Result<Self> {
        if request.graph.is_none() {
            return Err(Error::new(format!("{file} holds a graph, but `{}` is a table", request.owner)));
        }
        let picks = request.weighted(file, has_weight)?;
        let usual = picks[..3] == [None, Some(0), Some(1)] && picks[3..].iter().flatten().all(|&at| at == 2);
        Ok(Weighted { picks, usual, told_of_zeros: false, sink, batch: [[0; 3]; BATCH], ends: [0; BATCH] })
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

    /// Takes by the short way the first lines of a text that are `prefix` and three numbers. Gives their bytes and their number.
    pub fn skim(&mut self, text: &[u8], prefix: &[u8]) -> (usize, usize) {
        let (mut bytes, mut lines) = (0, 0);
        let line = |start: usize| {
            let (numbers, length) = leading_numbers(text[start..].strip_prefix(prefix)?)?;
            let end = start + prefix.len() + length;
            (text.get(end) == Some(&b'\n')).then_some((numbers, end + 1))
        };
        // The first goes alone, since the sink may decline every line.
        while self.usual {
            let (mut count, most) = (0, if lines == 0 { 1 } else { BATCH });
            while let Some((numbers, end)) =
                line(if count == 0 { bytes } else { self.ends[count - 1] }).filter(|_| count < most)
            {
                (self.batch[count], self.ends[count], count) = (numbers, end, count + 1);
            }
            let taken = self.sink.edges(&self.batch[..count]);
            (bytes, lines) = (self.ends[..taken].last().copied().unwrap_or(bytes), lines + taken);
            if taken < most {
                break;
            }
        }
        (bytes, lines)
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
    leading_numbers(line).filter(|&(_, end)| matches!(line[end..], [] | [b' '])).map(|(numbers, _)| numbers)
}

/// Three such numbers at the start of a text, and where they end.
#[inline(always)]
fn leading_numbers(text: &[u8]) -> Option<([i64; 3], usize)> {
    let (mut numbers, mut at) = ([0; 3], 0);
    for (place, number) in numbers.iter_mut().enumerate() {
        if place > 0 && text.get(at) != Some(&b' ') {
            return None;
        }
        let start = at + usize::from(place > 0);
        let (value, digits) = leading_number(&text[start..])?;
        (*number, at) = (value, start + digits);
    }
    Some((numbers, at))
}

/// The value and the length of a run of 1 to 18 digits.
#[inline(always)]
fn leading_number(text: &[u8]) -> Option<(i64, usize)> {
    const BYTES: u64 = u64::MAX / 0xFF;
    if let Some(&word) = text.first_chunk() {
        // Eight bytes at once, so that no branch depends on the length. A byte is a digit if it is now below ten.
        let word = u64::from_le_bytes(word) ^ (BYTES * u64::from(b'0'));
        let others = (word.wrapping_add(BYTES * (0x80 - 10)) | word) & (BYTES * 0x80);
        if let digits @ 1..8 = others.trailing_zeros() / 8 {
            let ones = word << (64 - 8 * digits);
            let pairs = (ones * 10 + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
            let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
            return Some((
                (fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xFFFF_FFFF) as i64,
                digits as usize,
            ));
        }
    }
    let digits = Some(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
        .filter(|digits| (1..=18).contains(digits))?;
    Some((text[..digits].iter().fold(0, |number, digit| 10 * number + i64::from(digit - b'0')), digits))
}

/// A file that is cut short would otherwise give a wrong answer without a word.
pub(super) fn check_count(file: &str, (line, stated): (usize, usize), found: usize, things: &str) -> Result<()> {
    if stated == found {
        return Ok(());
    }
    let error = Error::new(format!("{file}, line {line}: expected {stated} {things} as this line says, found {found}"));
    Err(if found < stated { error.hint("the file may have been cut short") } else { error })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_digits_is_read_alike_wherever_it_ends() {
        for digits in 0..=20 {
            for run in
                ["98765432109876543210", "99999999999999999999", "00000001000000010000"].map(|all| &all[..digits])
            {
                for rest in ["", " 7 8 9 10", "\n1234567", ":1234567", "/1234567", "\u{e9}1234567"] {
                    let expected = run.parse().ok().filter(|_| digits <= 18).map(|number| (number, digits));
                    assert_eq!(leading_number(format!("{run}{rest}").as_bytes()), expected, "{run}{rest}");
                }
            }
        }
    }
}

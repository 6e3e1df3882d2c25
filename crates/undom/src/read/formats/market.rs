//! Matrix Market: a matrix by its entries, read as a graph or as an array.

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashMap;

use super::edges::{Weighted, check_count};
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result};
use crate::labels::Labels;
use crate::read::headings::Request;
use crate::read::origin::{Kind, Origin, Sink};
use crate::read::stream::Stream;
use crate::read::{Cell, values};
use crate::term::{Table, Type};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    /// The entry across the diagonal is the negative.
    Skew,
}

#[derive(Clone, Copy)]
struct Banner {
    /// Whether every value is listed, column by column, with no positions.
    dense: bool,
    /// Whether entries have a position and no value.
    pattern: bool,
    symmetry: Symmetry,
}

pub(super) struct Market<'a> {
    stream: Stream<'a>,
    banner: Banner,
    /// The number of the line with the sizes.
    line: usize,
    sizes: [usize; 2],
    entries: usize,
}

impl Banner {
    fn parse(line: Cell) -> Result<Banner> {
        let words: Vec<_> = line.words().collect();
        let among = |at: usize, known: &[&str]| {
            let found = known.iter().position(|name| words[at].text.eq_ignore_ascii_case(name));
            found.ok_or_else(|| words[at].unexpected(&format!("`{}`", known.join("` or `"))))
        };
        if words.len() != 5 || !words[0].text.trim_start_matches('%').eq_ignore_ascii_case("MatrixMarket") {
            return Err(line.unexpected("`%%MatrixMarket matrix FORMAT FIELD SYMMETRY`"));
        }
        let dense = among(2, &["coordinate", "array"])? == 1;
        let pattern = among(3, &["real", "double", "integer", "pattern"][..4 - usize::from(dense)])? == 3;
        let symmetry = among(4, &["general", "symmetric", "skew-symmetric"])?;
        Ok(Banner { dense, pattern, symmetry: [Symmetry::General, Symmetry::Symmetric, Symmetry::Skew][symmetry] })
    }
}

fn is_blank(line: Cell) -> bool {
    matches!(line.text.trim_start().as_bytes(), [] | [b'%', ..])
}

impl<'a> Market<'a> {
    pub fn open(stream: &Stream<'a>) -> Result<Self> {
        let (mut known, mut found) = (None, None);
        stream.lines(|text, line| {
            let Some(banner) = known.filter(|_| !is_blank(text)) else {
                if known.is_none() && !text.text.trim().is_empty() {
                    known = Some(Banner::parse(text)?);
                }
                return Ok(Continue(()));
            };
            let counts = text.words().zip(["rows", "columns", "entries", ""]).map(|(word, things)| word.count(things));
            let (sizes, entries) = match (banner, &counts.collect::<Result<Vec<_>>>()?[..]) {
                (Banner { symmetry, .. }, [m, n, ..]) if symmetry != Symmetry::General && m != n => {
                    return Err(text.unexpected("as many rows as columns, since the matrix is symmetric"));
                }
                (Banner { dense: false, .. }, &[m, n, entries]) => ([m, n], entries),
                (Banner { dense: true, symmetry, .. }, &[m, n]) => match symmetry {
                    Symmetry::General => ([m, n], m * n),
                    Symmetry::Symmetric => ([m, n], n * (n + 1) / 2),
                    Symmetry::Skew => ([m, n], n * n.saturating_sub(1) / 2),
                },
                _ => {
                    return Err(text.unexpected(if banner.dense {
                        "`ROWS COLUMNS`"
                    } else {
                        "`ROWS COLUMNS ENTRIES`"
                    }));
                }
            };
            found = Some(Market { stream: stream.clone(), banner, line, sizes, entries });
            Ok(Break(()))
        })?;
        found.ok_or_else(|| Error::new(format!("{} has no line with the size of its matrix", stream.name)))
    }

    /// Visits each entry's position from 0, and its value. With `mirror`, it adds what symmetry implies.
    fn visit(&self, mirror: bool, mut visit: impl FnMut([usize; 2], Cell) -> Result<()>) -> Result<()> {
        let Banner { dense, pattern, symmetry } = self.banner;
        let top = |column: usize| {
            if symmetry == Symmetry::General { 0 } else { column + usize::from(symmetry == Symmetry::Skew) }
        };
        let (mut next, mut count) = ([top(0), 0], 0);
        self.stream.lines(|line, number| {
            if number <= self.line || is_blank(line) {
                return Ok(Continue(()));
            }
            count += 1;
            let index = |cell: Cell, size: usize| match cell.whole(true)? as usize {
                index if (1..=size).contains(&index) => Ok(index - 1),
                _ => Err(cell.unexpected(&format!("a number from 1 to {size}"))),
            };
            let position = |row, column| Ok::<_, Error>([index(row, self.sizes[0])?, index(column, self.sizes[1])?]);
            let mut words = line.words();
            let ([row, column], value) = match [(); 4].map(|()| words.next()) {
                _ if count > self.entries => return Ok(Continue(())),
                [Some(value), None, ..] if dense => {
                    let [row, column] = next;
                    next = if row + 1 < self.sizes[0] { [row + 1, column] } else { [top(column + 1), column + 1] };
                    ([row, column], value)
                }
                [Some(row), Some(column), None, _] if pattern => (position(row, column)?, Cell::plain("1", 0)),
                [Some(row), Some(column), Some(value), None] if !dense && !pattern => (position(row, column)?, value),
                _ if dense => return Err(line.unexpected("one value")),
                _ => return Err(line.unexpected(if pattern { "`ROW COLUMN`" } else { "`ROW COLUMN VALUE`" })),
            };
            visit([row, column], value)?;
            match symmetry {
                _ if !mirror || row == column => {}
                Symmetry::General => {}
                Symmetry::Symmetric => visit([column, row], value)?,
                Symmetry::Skew => {
                    let sign = if value.text.starts_with('-') { "" } else { "-" };
                    let negative = format!("{sign}{}", value.text.trim_start_matches(['-', '+']));
                    visit([column, row], Cell::plain(&negative, value.start))?;
                }
            }
            Ok(Continue(()))
        })?;
        check_count(&self.stream.name, (self.line, self.entries), count, "entries")
    }

    fn misshapen(&self, expected: String) -> Error {
        let (Market { stream, line, .. }, [rows, columns]) = (self, self.sizes);
        Error::new(format!("{}, line {line}: expected {expected}, found one of {rows} by {columns}", stream.name))
    }
}

impl Origin for Market<'_> {
    fn name(&self) -> String {
        self.stream.name.to_string()
    }

    fn suits(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Graph) || matches!(kind, Kind::Value(table) if matches!(table.dims.len(), 1 | 2))
    }

    fn nodes(&self, _: &Request) -> Result<Option<Labels>> {
        match self.sizes {
            [rows, columns] if rows == columns => Ok(Some(Labels::counted(1, rows))),
            _ => Err(self.misshapen("a square matrix for a graph".into())),
        }
    }

    fn rows(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        let mut edges = Weighted::new(request, &self.stream.name, !self.banner.pattern, sink)?;
        let Stream { name, reading, .. } = &self.stream;
        self.visit(request.directed(), |[from, to], weight| {
            if self.banner.dense && !edges.is_edge(name, from == to, weight, reading) {
                return Ok(());
            }
            edges.between(from + 1, to + 1, weight)
        })
    }

    fn axis(&self, _: &Table, axis: usize) -> Result<Labels> {
        Ok(Labels::counted(1, self.sizes[axis.min(1)]))
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        let sizes = match table.dims[..] {
            _ if !matches!(table.ty, Type::Int | Type::Real | Type::Bool) => return Err(self.unfit(&table.name)),
            [rows] => [data.size(rows), 1],
            [rows, columns] => [data.size(rows), data.size(columns)],
            _ => return Err(self.unfit(&table.name)),
        };
        if sizes != self.sizes {
            return Err(self.misshapen(format!("a matrix of {} by {}", sizes[0], sizes[1])));
        }
        let mut entries = FxHashMap::default();
        self.visit(true, |[row, column], cell| {
            match entries.insert(row * sizes[1] + column, values::single(data, table, cell)?) {
                Some(_) => Err(Error::at(cell.span(), format!("the entry ({}, {}) stands twice", row + 1, column + 1))),
                None => Ok(()),
            }
        })?;
        let mut cells = Cells::new(table.ty);
        for at in 0..sizes[0] * sizes[1] {
            self.stream.reading.tick()?;
            cells.push(entries.remove(&at).unwrap_or(Value::Int(0)));
        }
        Ok(cells)
    }
}

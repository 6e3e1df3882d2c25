//! What TSPLIB's and Solomon's files say of pairs of nodes: their distances, their edges, and which
//! must come first.

use std::fmt::Write;
use std::rc::Rc;

use super::edges::{Weighted, one_way};
use super::metric::{Metric, Point};
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result, Source, Span};
use crate::labels::{Label, Labels};
use crate::read::headings::Request;
use crate::read::origin::{Kind, Origin, Sink};
use crate::read::reading::Reading;
use crate::read::{Cell, values};
use crate::term::{Member, Table, Type};
use crate::value::Value;

/// Which part of a matrix is listed, row by row. A triangle by columns is the other one by rows.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    Full,
    Upper { diagonal: bool },
    Lower { diagonal: bool },
}

pub(super) const LAYOUTS: [(&str, Layout); 9] = [
    ("FULL_MATRIX", Layout::Full),
    ("UPPER_ROW", Layout::Upper { diagonal: false }),
    ("LOWER_ROW", Layout::Lower { diagonal: false }),
    ("UPPER_DIAG_ROW", Layout::Upper { diagonal: true }),
    ("LOWER_DIAG_ROW", Layout::Lower { diagonal: true }),
    ("UPPER_COL", Layout::Lower { diagonal: false }),
    ("LOWER_COL", Layout::Upper { diagonal: false }),
    ("UPPER_DIAG_COL", Layout::Lower { diagonal: true }),
    ("LOWER_DIAG_COL", Layout::Upper { diagonal: true }),
];

impl Layout {
    pub fn count(self, n: usize) -> usize {
        match self {
            Layout::Full => n * n,
            Layout::Upper { diagonal } | Layout::Lower { diagonal } => n * (n + 1) / 2 - if diagonal { 0 } else { n },
        }
    }

    fn position(self, n: usize, from: usize, to: usize) -> Option<usize> {
        let (low, high) = (from.min(to), from.max(to));
        match self {
            Layout::Full => Some(from * n + to),
            Layout::Upper { diagonal: false } | Layout::Lower { diagonal: false } if low == high => None,
            Layout::Lower { .. } => Some(self.count(high) + low),
            Layout::Upper { diagonal } => {
                Some(self.count(n) - self.count(n - low) + high - low - usize::from(!diagonal))
            }
        }
    }
}

pub(super) enum Distances {
    /// Where each listed weight begins.
    Listed(Layout, Vec<usize>),
    Computed(Metric, Vec<Point>),
    /// A graph with no weights.
    Edges(Vec<[Span; 2]>),
}

pub(super) struct Weights<'a> {
    pub source: Source,
    /// The section that they come from.
    pub span: Span,
    /// They are numbers.
    pub nodes: Labels,
    pub distances: Distances,
    /// Whether -1 from one node to another says that the other must come first.
    pub ordered: bool,
    pub reading: &'a Reading<'a>,
}

impl Weights<'_> {
    /// The weight as a cell. One that is computed is written to `buffer`.
    fn cell<'c>(&'c self, from: usize, to: usize, buffer: &'c mut String) -> Cell<'c> {
        match &self.distances {
            Distances::Listed(layout, starts) if let Some(at) = layout.position(self.nodes.len(), from, to) => {
                let rest = Cell::plain(&self.source.text[starts[at]..], starts[at]);
                rest.words().next().unwrap_or(rest)
            }
            Distances::Computed(metric, points) if from != to => {
                buffer.clear();
                let _ = match (metric.distance)(points[from], points[to]) {
                    whole @ ..1e15 if whole.fract() == 0.0 => write!(buffer, "{}", whole as i64),
                    real @ ..1e15 => write!(buffer, "{real}"),
                    huge => write!(buffer, "{huge:e}"),
                };
                Cell::plain(buffer, self.span.start)
            }
            _ => Cell::plain("0", self.span.start),
        }
    }

    /// What the file calls the node at a position.
    fn number(&self, node: usize) -> usize {
        match self.nodes.get(node) {
            Label::Number(number) => number as usize,
            Label::Name(_) => unreachable!("these nodes are numbered"),
        }
    }

    fn forbids(&self, cell: Cell) -> bool {
        self.ordered && cell.text == "-1"
    }

    fn check_shape(&self, data: &Data, table: &Table) -> Result<()> {
        let Some(&dom) = table.dims.iter().find(|&&dom| data.size(dom) != self.nodes.len()) else { return Ok(()) };
        let (size, name) = (data.size(dom), data.signature.name(dom));
        let message = format!("expected {size} nodes, one for each of `{name}`, found {}", self.nodes.len());
        Err(Error::at(self.span, message).in_source(&self.source))
    }

    fn pairs(&self, mut visit: impl FnMut(usize, usize, Cell) -> Result<()>) -> Result<()> {
        let mut buffer = String::new();
        let all = 0..self.nodes.len();
        for (from, to) in all.clone().flat_map(|from| all.clone().map(move |to| (from, to))) {
            self.reading.tick()?;
            visit(from, to, self.cell(from, to, &mut buffer)).map_err(|error| error.in_source(&self.source))?;
        }
        Ok(())
    }

    /// All distances with no text between, if they are small whole numbers and the table holds such.
    fn small_distances(&self, metric: &Metric, points: &[Point], table: &Table) -> Result<Option<Vec<i32>>> {
        if table.ty != Type::Int {
            return Ok(None);
        }
        let mut cells = Vec::new();
        for (from, &start) in points.iter().enumerate() {
            for (to, &end) in points.iter().enumerate() {
                self.reading.tick()?;
                let distance = if from == to { 0.0 } else { (metric.distance)(start, end) };
                if distance < 0.0 || f64::from(distance as i32) != distance {
                    return Ok(None);
                }
                cells.push(distance as i32);
            }
        }
        Ok(Some(cells))
    }

    fn is_matrix(&self, table: &Table) -> bool {
        table.dims.len() == 2 && !matches!(self.distances, Distances::Edges(_))
    }
}

impl Origin for Weights<'_> {
    fn name(&self) -> String {
        format!("the weights of {}", self.source.name)
    }

    fn suits(&self, kind: Kind) -> bool {
        match kind {
            Kind::Value(table) => {
                self.is_matrix(table) && table.dims[0] == table.dims[1] && matches!(table.ty, Type::Int | Type::Real)
            }
            kind => matches!(kind, Kind::Graph),
        }
    }

    fn nodes(&self, _: &Request) -> Result<Option<Labels>> {
        Ok(Some(self.nodes.clone()))
    }

    fn rows(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        let weighted = !matches!(self.distances, Distances::Edges(_));
        let (mut edges, directed) = (Weighted::new(request, &self.source.name, weighted, sink)?, request.directed());
        if let Distances::Edges(listed) = &self.distances {
            let both = listed
                .iter()
                .flat_map(|&[from, to]| [[from, to], [to, from]].into_iter().take(1 + usize::from(directed)));
            let mut both = both.map(|ends| ends.map(|end| super::flat::cell(&self.source, end)));
            return both.try_for_each(|ends| edges.cells(&ends, ends[0].span())).map_err(|e| e.in_source(&self.source));
        }
        let (mut buffer, full) = (String::new(), matches!(self.distances, Distances::Listed(Layout::Full, _)));
        self.pairs(|from, to, weight| match from < to || directed && from != to {
            true if !directed && full && self.cell(to, from, &mut buffer).real()? != weight.real()? => {
                let [from, to] = [from, to].map(|node| self.number(node).to_string());
                Err(one_way(weight, [&from, &to], request.owner))
            }
            true if !self.forbids(weight) => edges.between(self.number(from), self.number(to), weight),
            _ => Ok(()),
        })
    }

    fn axis(&self, _: &Table, _: usize) -> Result<Labels> {
        Ok(self.nodes.clone())
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        if !self.is_matrix(table) {
            return Err(self.unfit(&table.name));
        }
        self.check_shape(data, table)?;
        if let Distances::Computed(metric, points) = &self.distances {
            data.points.push((table.dims[0], points.iter().map(|&[x, y, _]| [x, y]).collect()));
            if let Some(cells) = self.small_distances(metric, points, table)? {
                return Ok(Cells::Narrow(cells));
            }
        }
        let mut cells = Cells::new(table.ty);
        self.pairs(|_, _, weight| {
            // No order that keeps the precedences takes this step, and a `nat` cannot hold the mark.
            let weight = if self.forbids(weight) && table.natural { Cell::plain("0", weight.start) } else { weight };
            values::read(data, table, weight, &mut cells)
        })?;
        Ok(cells)
    }
}

/// For each node of a sequential ordering problem, the nodes that must come before it.
pub(super) struct Precedences<'a>(pub Rc<Weights<'a>>);

impl Origin for Precedences<'_> {
    fn name(&self) -> String {
        format!("the precedences of {}", self.0.source.name)
    }

    fn suits(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Value(Table { dims, ty: Type::Set(Member::Row(dom)), .. }) if *dims == [*dom])
    }

    fn axis(&self, table: &Table, axis: usize) -> Result<Labels> {
        self.0.axis(table, axis)
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        if !self.suits(Kind::Value(table)) {
            return Err(self.unfit(&table.name));
        }
        self.0.check_shape(data, table)?;
        let mut needs = vec![Vec::new(); self.0.nodes.len()];
        self.0.pairs(|node, other, weight| {
            needs[node].extend((self.0.forbids(weight) && node != other).then_some(other as i64));
            Ok(())
        })?;
        let mut cells = Cells::new(table.ty);
        needs.into_iter().for_each(|needs| cells.push(Value::set(needs)));
        Ok(cells)
    }
}

//! Reads the rows of a table or the edges of a graph into typed columns, whatever their format.

use super::choices::Choices;
use super::headings::{Request, Role};
use super::origin::{Origin, Sink};
use super::reading::Reading;
use super::values::{self, within};
use super::{Cell, no_edge};
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result, Span};
use crate::labels::Labels;
use crate::limits::MAX_ROWS;
use crate::term::{Dom, Graph, Table, TableId, Type};
use crate::value::Value;

/// A table or a graph, and where its rows are.
pub(super) struct Sheet<'a> {
    pub request: Request<'a>,
    pub dom: Dom,
    pub declared: Vec<(TableId, &'a Table)>,
    pub origin: &'a dyn Origin,
}

/// What one pass over a sheet is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// What the rows and nodes are.
    Identify,
    /// The columns.
    Fill,
    Both,
}

struct Column<'a> {
    id: TableId,
    table: &'a Table,
    /// Its place among the wanted columns.
    slot: usize,
    constant: Option<Value>,
    cells: Cells,
}

struct Rows<'a> {
    data: &'a mut Data,
    reading: &'a Reading<'a>,
    count: usize,
    /// None when the rows are known already.
    ids: Option<Labels>,
    ends: Option<Ends>,
    /// The place of an edge's weight among the wanted columns.
    weight: Option<usize>,
    /// How many edges had the weight that stands for none.
    left_out: usize,
    columns: Vec<Column<'a>>,
}

impl Sheet<'_> {
    pub fn read(&self, data: &mut Data, pass: Pass, reading: &Reading) -> Result<()> {
        let Request { owner, graph, wanted } = &self.request;
        let mut columns = Vec::new();
        if pass != Pass::Identify {
            for (slot, &(id, table)) in (wanted.len() - self.declared.len()..).zip(&self.declared) {
                let constant =
                    wanted[slot].constant().map(|text| Choices::constant(data, owner, table, text)).transpose()?;
                columns.push(Column { id, table, slot, constant, cells: Cells::new(table.ty) });
            }
        }
        let ends = graph.filter(|_| pass != Pass::Fill).map(|graph| Ends::new(data, self, graph));
        let ids = (pass != Pass::Fill).then(Labels::default);
        let weight = graph.and(wanted.iter().position(|column| column.role == Role::Number && column.required()));
        let mut rows = Rows { ends: ends.transpose()?, data, reading, count: 0, ids, weight, left_out: 0, columns };
        self.origin.rows(&self.request, &mut rows)?;
        let Rows { data, count, ids, ends, left_out, columns, .. } = rows;
        if left_out > 0 {
            reading.note(format!("`--no-edge` left {left_out} out of the edges of `{owner}`"));
        }
        match ids {
            Some(ids) => data.set_labels(self.dom, if ids.len() > 0 { ids } else { Labels::counted(0, count) }),
            None if count == data.size(self.dom) => {}
            None => return Err(Error::new(format!("{} changed while it was read", self.origin.name()))),
        }
        if let Some(ends) = ends {
            ends.finish(data);
        }
        for Column { id, slot, cells, .. } in columns {
            data.set_cells(id, cells);
            if weight == Some(slot) {
                no_edge::note_huge_weight(data, id, owner, reading);
            }
        }
        Ok(())
    }
}

impl Sink for Rows<'_> {
    fn row(&mut self, cells: &[Option<Cell>], span: Span) -> Result<()> {
        self.reading.tick()?;
        let edge_ends = || [1, 2].map(|end| cells[end].expect("an edge's ends are required"));
        if self.weight.and_then(|slot| cells[slot]).is_some_and(|weight| no_edge::is_meant(self.reading, weight)) {
            self.left_out += 1;
            return self.ends.as_mut().map_or(Ok(()), |ends| ends.mention(self.data, edge_ends()));
        }
        self.count += 1;
        if self.count > MAX_ROWS {
            return Err(Error::at(span, format!("there are more than {MAX_ROWS} rows")));
        }
        if let Some(ids) = &mut self.ids {
            if let Some(id) = cells[0] {
                ids.add_new(id)?;
            }
            if ids.len() != self.count && ids.len() != 0 {
                return Err(Error::at(span, "some rows have an `id`, and some have none"));
            }
        }
        if let Some(ends) = &mut self.ends {
            ends.push(self.data, edge_ends())?;
        }
        for Column { table, slot, constant, cells: out, .. } in &mut self.columns {
            let read = match (cells[*slot], &table.dims[1..]) {
                (Some(cell), []) => values::read(self.data, table, cell, out),
                (Some(cell), dims) => values::read_nested(self.data, table, dims, cell, out, self.reading),
                (None, _) => {
                    out.push(constant.clone().expect("a column is required unless it is constant"));
                    Ok(())
                }
            };
            read.map_err(|error| match cells[*slot].filter(|_| self.weight == Some(*slot)) {
                Some(weight) => no_edge::advise(within(error, &table.name), weight),
                None => within(error, &table.name),
            })?;
        }
        Ok(())
    }

    #[inline]
    fn edge(&mut self, [from, to]: [i64; 2], weight: i64) -> bool {
        self.edges(&[[from, to, weight]]) == 1
    }

    fn edges(&mut self, edges: &[[i64; 3]]) -> usize {
        let Some(Ends { graph, mentioned: None, ends: [froms, tos] }) = &mut self.ends else { return 0 };
        let numeric =
            |Column { table, .. }: &Column| table.dims.len() == 1 && matches!(table.ty, Type::Int | Type::Real);
        if self.count + edges.len() > MAX_ROWS
            || self.reading.dialect.no_edge.is_some()
            || !self.columns.iter().all(numeric)
        {
            return 0;
        }
        let (nodes, before) = (&*self.data.labels[graph.nodes.0], froms.len());
        for &[from, to, weight] in edges {
            let (Some(from), Some(to), 0..) = (nodes.numbered(from), nodes.numbered(to), weight) else { break };
            froms.push(from as i32);
            tos.push(to as i32);
        }
        let taken = &edges[..froms.len() - before];
        let (weights, is_narrow) =
            (taken.iter().map(|&[.., weight]| weight), taken.iter().all(|edge| edge[2] <= i32::MAX.into()));
        for Column { constant, cells, .. } in &mut self.columns {
            match (constant, cells) {
                (Some(value), cells) => taken.iter().for_each(|_| cells.push(value.clone())),
                (None, Cells::Reals(cells)) => cells.extend(weights.clone().map(|weight| weight as f64)),
                (None, Cells::Narrow(cells)) if is_narrow => cells.extend(weights.clone().map(|weight| weight as i32)),
                (None, cells) => weights.clone().for_each(|weight| cells.push_whole(weight)),
            }
        }
        self.count += taken.len();
        taken.len()
    }
}

/// The ends of a graph's edges, as they are read.
struct Ends {
    graph: Graph,
    /// The nodes met so far, when the file does not say what they are.
    mentioned: Option<Labels>,
    ends: [Vec<i32>; 2],
}

impl Ends {
    fn new(data: &mut Data, sheet: &Sheet, graph: Graph) -> Result<Ends> {
        let nodes = sheet.origin.nodes(&sheet.request)?;
        let mentioned = nodes.is_none().then(Labels::default);
        data.set_labels(graph.nodes, nodes.unwrap_or_default());
        Ok(Ends { graph, mentioned, ends: Default::default() })
    }

    #[inline]
    fn push(&mut self, data: &Data, cells: [Cell; 2]) -> Result<()> {
        for (ends, cell) in self.ends.iter_mut().zip(cells) {
            ends.push(match &mut self.mentioned {
                Some(labels) => cell.with_label(|label| labels.intern(label))? as i32,
                None => cell.row(data, self.graph.nodes)? as i32,
            });
        }
        Ok(())
    }

    /// Takes the ends of an edge that is left out, since they are nodes still.
    fn mention(&mut self, data: &Data, cells: [Cell; 2]) -> Result<()> {
        self.push(data, cells)?;
        self.ends.iter_mut().for_each(|ends| _ = ends.pop());
        Ok(())
    }

    fn finish(mut self, data: &mut Data) {
        if let Some(mut labels) = self.mentioned {
            if let Some(moved) = labels.sort() {
                self.ends.iter_mut().flatten().for_each(|node| *node = moved[*node as usize]);
            }
            data.set_labels(self.graph.nodes, labels);
        }
        let [from, to] = self.ends;
        data.set_cells(self.graph.from, Cells::Narrow(from));
        data.set_cells(self.graph.to, Cells::Narrow(to));
    }
}

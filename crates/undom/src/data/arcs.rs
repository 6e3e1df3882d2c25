//! A graph's edges as arcs, grouped by the node that they leave.

use std::time::{Duration, Instant};

use super::{Cells, Data, Input};
use crate::numeric::arcs::{self, Adjacency};
use crate::term::{Dom, Graph, Interval, Op, TableId, Term, Type, Var};

/// An undirected edge is two arcs, and a loop is one.
#[derive(Clone, Debug)]
pub(crate) struct Arcs {
    pub graph: Graph,
    pub dom: Dom,
    /// For each node, and one past the last, the first arc that leaves it.
    pub first: TableId,
    pub head: TableId,
    /// `None` when the edges are in the order of their tails already, and serve as the arcs.
    pub edge: Option<TableId>,
    /// The columns that have been put in the arcs' order.
    columns: Vec<(TableId, TableId)>,
    /// The most arcs that leave one node.
    pub greatest_degree: usize,
    /// The time that all this took.
    pub elapsed: Duration,
}

impl Arcs {
    pub fn new(data: &mut Data, graph: Graph) -> Arcs {
        if data.is_symbolic() {
            return Arcs::staged(data, graph);
        }
        let (started, edges) = (Instant::now(), data.edges(graph));
        let lay_out = || {
            let arrays = if graph.directed && edges.from.is_sorted() {
                vec![arcs::fences(edges).split_off(1)]
            } else {
                let Adjacency { first, head, edge } = Adjacency::new(edges);
                vec![first, head, edge]
            };
            let greatest_degree = arrays[0].windows(2).map(|fence| fence[1] - fence[0]).max().unwrap_or(0);
            [vec![greatest_degree]].into_iter().chain(arrays).map(|cells| Cells::Narrow(cells).shared()).collect()
        };
        let tables = data.laid_out(if graph.directed { "arcs" } else { "both ways" }, [graph.from, graph.to], lay_out);
        let (greatest_degree, first) = (tables[0].0.narrow()[0] as usize, tables[1].clone());
        let (dom, head, edge) = match &tables[2..] {
            [head, edge] => {
                let dom = data.add_domain("arcs", head.0.narrow().len());
                let head = data.add_shared_column("to", &[dom], Type::Row(graph.nodes), head.clone());
                (dom, head, Some(data.add_shared_column("edge", &[dom], Type::Row(graph.edges), edge.clone())))
            }
            _ => (graph.edges, graph.to, None),
        };
        let fences = data.add_domain("fences", first.0.narrow().len());
        let first = data.add_shared("first_arc", &[fences], Type::Int, first);
        Arcs { graph, dom, first, head, edge, columns: Vec::new(), greatest_degree, elapsed: started.elapsed() }
    }

    fn staged(data: &mut Data, graph: Graph) -> Arcs {
        data.stage("let arcs = Adjacency::new({0});", vec![Input::Edges(graph)]);
        let dom = data.stage_domain("arcs", "arcs.head.len()", vec![]);
        let fences = data.stage_domain("fences", "arcs.first.len()", vec![]);
        let first = data.stage_table("first_arc", &[fences], Type::Int, "arcs.first", vec![]);
        data.staging().narrow.push(first);
        let head = data.stage_table("head", &[dom], Type::Row(graph.nodes), "arcs.head", vec![]);
        let edge = Some(data.stage_table("edge", &[dom], Type::Row(graph.edges), "arcs.edge", vec![]));
        Arcs { graph, dom, first, head, edge, columns: Vec::new(), greatest_degree: 0, elapsed: Duration::ZERO }
    }

    /// The arcs that leave a node.
    pub fn leaving(&self, data: &Data, node: &Term) -> Term {
        let fences = data.signature.table(self.first).dims[0];
        let fence = |at: Term| data.lookup(self.first, &[at.row(fences)]);
        let last = &fence(&node.position() + &Term::int(1)) - &Term::int(1);
        Term::raw(Op::Range, Type::set_of(self.dom), vec![fence(node.position()), last])
    }

    /// A table of the node that each arc leaves.
    pub fn tails(&self, data: &mut Data) -> TableId {
        if self.edge.is_none() {
            return self.graph.from;
        }
        if data.is_symbolic() {
            let first = vec![Input::Table(self.first)];
            return data.stage_table("tail", &[self.dom], Type::Row(self.graph.nodes), "arcs::tails(&{0})", first);
        }
        let tails = Cells::Narrow(arcs::tails(data.cells(self.first).narrow()));
        data.add_column("from", &[self.dom], Type::Row(self.graph.nodes), tails)
    }

    /// The edge that an arc runs along.
    pub fn edge_of(&self, data: &Data, arc: &Term) -> Term {
        self.edge.map_or(arc.clone(), |edge| data.lookup(edge, std::slice::from_ref(arc)))
    }

    /// The node that an arc leaves.
    pub fn tail(&self, data: &Data, arc: usize) -> usize {
        let (from, to) = data.edges(self.graph).ends(self.edge(data, arc));
        if to == data.cells(self.head).narrow()[arc] as usize { from } else { to }
    }

    pub fn edge(&self, data: &Data, arc: usize) -> usize {
        self.edge.map_or(arc, |edge| data.cells(edge).narrow()[arc] as usize)
    }

    /// An arc as an entry of a route, which also tells the direction of travel.
    pub fn entry(&self, data: &Data, arc: usize) -> i64 {
        let head = data.cells(self.head).narrow()[arc];
        arcs::entry(data.edges(self.graph), self.edge(data, arc) as i32, head).into()
    }

    /// A table of each arc's [`Arcs::entry`].
    pub fn entries(&self, data: &mut Data) -> TableId {
        let ty = Type::Row(self.graph.edges);
        if let Some(edge) = self.edge.filter(|_| data.is_symbolic()) {
            let inputs = vec![Input::Edges(self.graph), Input::Table(edge), Input::Table(self.head)];
            return data.stage_table("entry", &[self.dom], ty, "arcs::entries({0}, &{1}, &{2})", inputs);
        }
        let entries = Cells::whole((0..data.size(self.dom)).map(|arc| self.entry(data, arc)));
        data.add_table("entry", &[self.dom], ty, entries)
    }

    /// A term about an edge, for the arc that leaves `tail` along it. Its ends follow the travel.
    pub fn travel(&mut self, data: &mut Data, term: &Term, edge: &Var, arc: &Term, tail: &Term) -> Term {
        term.rewrite(&mut |term| match (&term.op, term.args.split_first()) {
            _ if !term.mentions(edge) => Some(term.clone()),
            (Op::Var(_), _) => Some(self.edge_of(data, arc)),
            (&Op::Lookup(table), Some((row, rest))) if row.is_var(edge) => {
                if table == self.graph.from {
                    return Some(tail.clone());
                }
                let column = if table == self.graph.to { self.head } else { self.column(data, table) };
                let rest = rest.iter().map(|index| self.travel(data, index, edge, arc, tail));
                let indices: Vec<_> = std::iter::once(arc.clone()).chain(rest).collect();
                Some(data.lookup(column, &indices).at(term.span))
            }
            _ => None,
        })
    }

    /// A column in the arcs' order, so that a node's arcs are read in one sweep.
    fn column(&mut self, data: &mut Data, table: TableId) -> TableId {
        let Some(edge) = self.edge else { return table };
        if let Some(&(_, known)) = self.columns.iter().find(|&&(of, _)| of == table) {
            return known;
        }
        let started = Instant::now();
        let mut like = data.signature.table(table).clone();
        like.dims[0] = self.dom;
        let column = if data.is_symbolic() {
            let vars: Vec<_> = like.dims.iter().map(|&dom| Var::new("k", Type::Row(dom))).collect();
            let mut indices: Vec<_> = vars.iter().map(Var::term).collect();
            indices[0] = self.edge_of(data, &indices[0]);
            data.stage_term(&format!("arc_{}", like.name), &data.lookup(table, &indices), &vars, Interval::NOTHING)
        } else {
            let (edges, width) = (data.cells(edge).narrow(), data.cell_count(&like.dims[1..]));
            let gather = || vec![(data.cells(table).gather(edges, width).into(), data.extremes(table))];
            let cells = data.laid_out("column", [table, edge], gather).remove(0);
            data.add_shared_column(&like.name, &like.dims, like.ty, cells)
        };
        data.extremes[column.0] = data.extremes[table.0];
        self.columns.push((table, column));
        self.elapsed += started.elapsed();
        column
    }
}

//! The names that terms refer to: domains of rows, tables of values, and graphs.

use super::{Member, Op, Term, Type};
use crate::diagnostic::Span;

/// A finite domain whose rows are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Dom(pub usize);

impl Dom {
    /// The texts that occur in the spec and the data.
    pub const TEXT: Dom = Dom(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableId(pub usize);

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    pub name: String,
    /// The size, where the spec fixes it, as in `nat[3]`.
    pub fixed: Option<usize>,
    /// The first and the last number, where the rows stand for a range, as in `subset of 1..=n`.
    pub range: Option<[Term; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
    Given,
    /// Its first index is the row that it belongs to.
    Column,
    Derived,
}

/// An array of values of one type. A single value has no dimensions.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub name: String,
    pub kind: TableKind,
    pub dims: Vec<Dom>,
    pub ty: Type,
    /// Declared `nat`, or `set of nat`.
    pub natural: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Graph {
    pub nodes: Dom,
    pub edges: Dom,
    pub from: TableId,
    pub to: TableId,
    pub directed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub domains: Vec<Domain>,
    pub tables: Vec<Table>,
    pub graphs: Vec<Graph>,
    /// The texts written in the spec, which are the first rows of [`Dom::TEXT`].
    pub texts: Vec<String>,
}

impl Default for Signature {
    fn default() -> Self {
        let domains = vec![Domain { name: "text".into(), fixed: None, range: None }];
        Signature { domains, tables: Vec::new(), graphs: Vec::new(), texts: Vec::new() }
    }
}

impl Signature {
    pub fn add_domain(&mut self, name: String, fixed: Option<usize>) -> Dom {
        self.domains.push(Domain { name, fixed, range: None });
        Dom(self.domains.len() - 1)
    }

    /// The number that the first row stands for, if the rows stand for a range.
    pub fn first_number(&self, dom: Dom) -> Option<&Term> {
        self.domains[dom.0].range.as_ref().map(|[first, _]| first)
    }

    pub fn add_table(&mut self, table: Table) -> TableId {
        self.tables.push(table);
        TableId(self.tables.len() - 1)
    }

    pub fn table(&self, id: TableId) -> &Table {
        &self.tables[id.0]
    }

    pub fn name(&self, dom: Dom) -> &str {
        &self.domains[dom.0].name
    }

    pub fn columns(&self, dom: Dom) -> impl Iterator<Item = (TableId, &Table)> {
        let tables = self.tables.iter().enumerate().map(|(id, table)| (TableId(id), table));
        tables.filter(move |(_, table)| table.kind == TableKind::Column && table.dims[0] == dom)
    }

    /// The graph that has these edges.
    pub fn graph(&self, edges: Dom) -> Option<Graph> {
        self.graphs.iter().copied().find(|graph| graph.edges == edges)
    }

    /// A type as a spec would write it.
    pub fn type_name(&self, ty: Type) -> String {
        let member = |member| match member {
            Member::Unknown => "anything".to_owned(),
            known => self.type_name(known.ty()),
        };
        match ty {
            Type::Bool => "bool".into(),
            Type::Int => "int".into(),
            Type::Real => "real".into(),
            Type::Row(dom) => self.name(dom).into(),
            Type::Set(of) => format!("set of {}", member(of)),
            Type::Seq(dom) => format!("sequence of {}", self.name(dom)),
            Type::Map(dom, to) => format!("map from {} to {}", self.name(dom), member(to)),
        }
    }
}

impl Graph {
    /// Whether a term may have another value for an edge that is travelled backwards.
    pub fn tells_direction(self, term: &Term) -> bool {
        let is_end = |part: &Term| part.op == Op::Lookup(self.from) || part.op == Op::Lookup(self.to);
        !self.directed && term.find(&is_end).is_some()
    }
}

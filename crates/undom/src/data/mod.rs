//! The input of one run: the rows of each domain and the values in each table.

mod arcs;
mod cells;
mod layouts;
mod staging;

use std::sync::Arc;

pub(crate) use arcs::Arcs;
pub(crate) use cells::Cells;
pub(crate) use staging::{Input, Staging, Step};

use crate::diagnostic::Span;
use crate::labels::{Label, Labels};
pub(crate) use crate::numeric::graph::Edges;
use crate::term::{Dom, Graph, Member, Signature, Table, TableId, TableKind, Term, Type};
use crate::value::Value;

/// How large a number is taken to be when there is no data.
const UNKNOWN_MAGNITUDE: f64 = 1e4;

#[derive(Clone, Debug)]
pub(crate) struct Data {
    /// The spec's, with the derived tables after its own.
    pub signature: Signature,
    pub labels: Vec<Arc<Labels>>,
    pub sizes: Vec<usize>,
    pub cells: Vec<Arc<Cells>>,
    /// The least and the greatest value in each table.
    extremes: Vec<(f64, f64)>,
    /// False when these are stand-ins, and only the declared types may be relied on.
    pub known: bool,
    /// What the readers had to guess, in sentences.
    pub notes: Vec<String>,
    pub interrupt: Option<Interrupt>,
    /// Present when there is no data at all, and a program is being written for any.
    pub staging: Option<Staging>,
    /// The tables of numbers that builders have made, which a bound may read only on a certificate.
    pub built: Vec<TableId>,
    /// Where the rows of some domains lie, if a file gave their distances by coordinates. Only pictures read them.
    pub points: Vec<(Dom, Arc<[[f64; 2]]>)>,
    /// Present when many runs are made on the same graphs.
    layouts: Option<layouts::Layouts>,
}

/// The limits of a run, as long work on the data sees them.
pub(crate) trait Limits: Send + Sync {
    fn must_stop(&self) -> bool;

    /// Whether the process may take so many more bytes.
    fn has_room_for(&self, bytes: usize) -> bool;
}

#[derive(Clone)]
pub(crate) struct Interrupt(pub Arc<dyn Limits>);

impl std::fmt::Debug for Interrupt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Interrupt")
    }
}

impl Data {
    /// A store with no rows yet, for a reader to fill.
    pub fn empty(signature: &Signature) -> Data {
        let sizes: Vec<_> = signature.domains.iter().map(|domain| domain.fixed.unwrap_or(0)).collect();
        let mut labels: Vec<_> = sizes.iter().map(|&size| Arc::new(Labels::counted(0, size))).collect();
        labels[Dom::TEXT.0] = Arc::new(Labels::texts(&signature.texts));
        Data {
            signature: signature.clone(),
            labels,
            sizes,
            cells: signature.tables.iter().map(|table| Arc::new(Cells::new(table.ty))).collect(),
            extremes: vec![(0.0, 0.0); signature.tables.len()],
            known: true,
            notes: Vec::new(),
            interrupt: None,
            staging: None,
            built: Vec::new(),
            points: Vec::new(),
            layouts: None,
        }
    }

    /// No domains and no tables, for a front end that adds its own.
    pub fn blank() -> Data {
        Data::empty(&Signature::default())
    }

    /// Stand-in data, for deriving what holds of every input of these types.
    pub fn unknown(signature: &Signature) -> Data {
        let mut data = Data { known: false, ..Data::empty(signature) };
        for (size, domain) in data.sizes.iter_mut().zip(&signature.domains) {
            *size = domain.fixed.unwrap_or(2);
        }
        data.sizes[Dom::TEXT.0] += signature.texts.len();
        for (id, table) in signature.tables.iter().enumerate() {
            let mut cells = Cells::new(table.ty);
            let value = match table.ty {
                Type::Real => Value::Real(1.0),
                Type::Set(_) => Value::set(Vec::new()),
                Type::Row(_) => Value::Int(0),
                _ => Value::Int(1),
            };
            (0..data.cell_count(&table.dims).min(1 << 20)).for_each(|_| cells.push(value.clone()));
            data.cells[id] = Arc::new(cells);
            data.extremes[id] = match table.ty {
                Type::Bool => (0.0, 1.0),
                Type::Row(dom) | Type::Set(Member::Row(dom)) => (0.0, data.size(dom) as f64 - 1.0),
                _ => (if table.natural { 0.0 } else { -UNKNOWN_MAGNITUDE }, UNKNOWN_MAGNITUDE),
            };
        }
        data
    }

    #[inline]
    pub fn size(&self, dom: Dom) -> usize {
        self.sizes[dom.0]
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|interrupt| interrupt.0.must_stop())
    }

    pub fn has_room_for(&self, bytes: usize) -> bool {
        self.interrupt.as_ref().is_none_or(|interrupt| interrupt.0.has_room_for(bytes))
    }

    pub fn cell_count(&self, dims: &[Dom]) -> usize {
        dims.iter().fold(1, |count, &dom| self.size(dom).saturating_mul(count))
    }

    /// What the user calls a row.
    pub fn label(&self, dom: Dom, row: i64) -> Label<'_> {
        self.labels[dom.0].get(row as usize)
    }

    pub fn cells(&self, table: TableId) -> &Cells {
        &self.cells[table.0]
    }

    #[inline]
    pub fn get(&self, table: TableId, cell: usize) -> Value {
        match self.cells[table.0].get(cell) {
            Value::Int(truth) if self.signature.table(table).ty == Type::Bool => Value::Bool(truth != 0),
            value => value,
        }
    }

    /// Fetches the columns of a row that a long loop will soon get to.
    #[inline]
    pub fn foresee(&self, collection: Type, row: Option<&i64>) {
        if let (Some(dom), Some(&row)) = (collection.dom(), row) {
            self.signature.columns(dom).for_each(|(column, _)| self.cells(column).prefetch([row as usize]));
        }
    }

    pub fn extremes(&self, table: TableId) -> (f64, f64) {
        self.extremes[table.0]
    }

    pub fn edges(&self, graph: Graph) -> Edges<'_> {
        let (from, to) = (self.cells(graph.from).narrow(), self.cells(graph.to).narrow());
        Edges { nodes: self.size(graph.nodes), directed: graph.directed, from, to }
    }

    /// Gives a table its values.
    pub fn set_cells(&mut self, table: TableId, cells: Cells) {
        self.extremes[table.0] = cells.extremes();
        self.cells[table.0] = Arc::new(cells);
    }

    /// Gives a table the values that it has in other data.
    pub fn share_cells(&mut self, table: TableId, other: &Data) {
        (self.cells[table.0], self.extremes[table.0]) = (other.cells[table.0].clone(), other.extremes[table.0]);
    }

    /// Adds a domain that a derivation needs, such as the values of a clock.
    pub fn add_domain(&mut self, name: &str, size: usize) -> Dom {
        self.sizes.push(size);
        self.labels.push(Arc::new(Labels::counted(0, size)));
        self.signature.add_domain(name.to_owned(), Some(size))
    }

    /// Adds a derived table.
    pub fn add_table(&mut self, name: &str, dims: &[Dom], ty: Type, cells: Cells) -> TableId {
        self.add_shared(name, dims, ty, cells.shared())
    }

    fn add_shared(&mut self, name: &str, dims: &[Dom], ty: Type, (cells, extremes): layouts::Shared) -> TableId {
        let taken = |name: &str| self.signature.tables.iter().any(|table| table.name == name);
        let mut names = (1..).map(|n| if n == 1 { name.to_owned() } else { format!("{name}_{n}") });
        let name = names.find(|name| !taken(name)).expect("endless names");
        let (kind, dims, span) = (TableKind::Derived, dims.to_vec(), Span::default());
        self.extremes.push(extremes);
        self.cells.push(cells);
        self.signature.add_table(Table { name, kind, dims, ty, natural: false, span })
    }

    /// An array that a kernel fills. It has no cells here, only their kind and their range.
    pub fn add_array(&mut self, name: &str, dims: &[Dom], ty: Type, (lo, hi): (f64, f64)) -> TableId {
        let wide = ty == Type::Int && (lo < i32::MIN.into() || hi > i32::MAX.into());
        let table = self.add_table(name, dims, ty, if wide { Cells::Wide(Vec::new()) } else { Cells::new(ty) });
        self.limit(table, (lo, hi));
        table
    }

    /// A derived table of finite numbers.
    pub fn add_numbers(&mut self, name: &str, dims: &[Dom], ty: Type, numbers: Vec<f64>) -> TableId {
        let cells = match ty {
            Type::Real => Cells::Reals(numbers),
            _ => Cells::whole(numbers.into_iter().map(|number| number as i64)),
        };
        self.add_table(name, dims, ty, cells)
    }

    /// A derived table of sets over `dom`, from the words of one set after another.
    pub fn add_sets(&mut self, name: &str, dims: &[Dom], dom: Dom, words: Vec<u64>) -> TableId {
        self.add_table(name, dims, Type::set_of(dom), Cells::Bits(crate::bits::words(self.size(dom)), words))
    }

    /// Adds a derived column, which prints as one of the user's does.
    pub fn add_column(&mut self, name: &str, dims: &[Dom], ty: Type, cells: Cells) -> TableId {
        self.add_shared_column(name, dims, ty, cells.shared())
    }

    fn add_shared_column(&mut self, name: &str, dims: &[Dom], ty: Type, cells: layouts::Shared) -> TableId {
        let id = self.add_shared(name, dims, ty, cells);
        let table = &mut self.signature.tables[id.0];
        (table.name, table.kind) = (name.to_owned(), TableKind::Column);
        id
    }

    pub fn lookup(&self, table: TableId, indices: &[Term]) -> Term {
        Term::lookup(table, self.signature.table(table).ty, indices)
    }
}

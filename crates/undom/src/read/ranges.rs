//! Gives each range that stands for a table its rows, as soon as the data that its ends read is there.

use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::labels::Labels;
use crate::limits::MAX_ROWS;
use crate::spec::{GivenKind, Specification};
use crate::term::{Dom, Op, TableId, TableKind, Term, Type};
use crate::value::Value;

pub(super) struct Ranges {
    /// Those that have no rows yet.
    waiting: Vec<Dom>,
    /// The tables that have their values, and whether the tables and graphs have their rows.
    loaded: Vec<TableId>,
    pub has_rows: bool,
}

impl Ranges {
    pub fn new(spec: &Specification) -> Ranges {
        let domains = (0..spec.signature.domains.len()).map(Dom);
        let waiting = domains.filter(|&dom| spec.signature.first_number(dom).is_some()).collect();
        Ranges { waiting, loaded: Vec::new(), has_rows: false }
    }

    /// Whether a table has yet to be read, which it is now taken to be.
    pub fn is_new(&mut self, table: TableId) -> bool {
        let is_new = !self.loaded.contains(&table);
        self.loaded.push(table);
        is_new
    }

    /// A column may be an array over a range, so single numbers are read first.
    pub fn ahead_of_rows(
        &mut self,
        spec: &Specification,
        data: &mut Data,
        mut load: impl FnMut(&mut Data, TableId) -> Result<()>,
    ) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        for given in &spec.givens {
            let GivenKind::Value(id) = given.kind else { continue };
            let table = spec.signature.table(id);
            if table.dims.is_empty() && table.ty == Type::Int && given.default.iter().all(|own| self.is_known(own)) {
                load(data, id)?;
                self.loaded.push(id);
            }
        }
        self.size(spec, data)?;
        let mut columns = spec.signature.tables.iter().filter(|table| table.kind == TableKind::Column);
        match columns.find(|column| column.dims.iter().any(|dom| self.waiting.contains(dom))) {
            Some(column) => Err(Error::at(column.span, "the size of this column's arrays depends on rows")
                .hint("give the size as a number of its own, or index the column by a table")
                .in_source(&spec.source)),
            None => Ok(()),
        }
    }

    fn is_known(&self, term: &Term) -> bool {
        let lacks_rows = |dom: Dom| !self.has_rows || self.waiting.contains(&dom);
        let is_missing = |part: &Term| {
            matches!(part.op, Op::Lookup(table) if !self.loaded.contains(&table))
                || part.ty.dom().is_some_and(lacks_rows)
        };
        term.find(&is_missing).is_none()
    }

    /// Sizes each range whose ends are known.
    pub fn size(&mut self, spec: &Specification, data: &mut Data) -> Result<()> {
        for dom in self.waiting.clone() {
            let ends = spec.signature.domains[dom.0].range.as_ref().expect("a range");
            if ends.iter().all(|end| self.is_known(end)) {
                data.set_labels(dom, labels(ends, data).map_err(|error| error.in_source(&spec.source))?);
                self.waiting.retain(|&other| other != dom);
            }
        }
        Ok(())
    }
}

fn labels([first, last]: &[Term; 2], data: &Data) -> Result<Labels> {
    let too_long = || Error::at(last.span.or(first.span), format!("this range has more than {MAX_ROWS} members"));
    match (data.value(first)?, data.value(last)?) {
        (first, last) if last.compare(&first).is_lt() => Ok(Labels::counted(0, 0)),
        (Value::Int(first), Value::Int(last)) if last.abs_diff(first) < MAX_ROWS as u64 => {
            Ok(Labels::counted(first, last.abs_diff(first) as usize + 1))
        }
        _ => Err(too_long()),
    }
}

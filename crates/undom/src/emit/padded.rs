//! Copies of the tables that a kernel reads by the members of its sets.
//!
//! Each is as long as the widest set of its type, so the compiler sees that an index needs no check.

use super::names::Names;
use super::printer::Printer;
use crate::term::{Dom, Member, TableId, Term, Type, Var};

#[derive(Default)]
pub(super) struct Padded {
    domains: Vec<Dom>,
    names: Names,
    tables: Vec<(TableId, String)>,
}

impl Padded {
    /// For tables over these domains.
    pub fn new(domains: Vec<Dom>) -> Padded {
        Padded { domains, names: Names::with(&["tables", "packing", "sets"]), tables: Vec::new() }
    }
}

impl Printer<'_> {
    /// The algorithm's own copy of a table, if it is to have one.
    pub fn padded(&mut self, id: TableId) -> Option<String> {
        let (table, Padded { domains, names, tables }) = (self.data.signature.table(id), &mut self.padded);
        let by_member = matches!(table.dims[..], [dom] if domains.contains(&dom));
        (by_member && !matches!(table.ty, Type::Set(Member::Int | Member::Unknown))).then_some(())?;
        if !tables.iter().any(|(known, _)| *known == id) {
            tables.push((id, names.fresh(self.fields.table(id))));
        }
        tables.iter().find(|(known, _)| *known == id).map(|(_, name)| format!("self.{name}"))
    }

    /// The declarations of the copies and their values. Whatever is printed next reads the originals.
    pub fn padded_fields(&mut self) -> (String, String) {
        let (mut fields, mut values) = (String::new(), String::new());
        for (id, name) in std::mem::take(&mut self.padded).tables {
            let table = self.data.signature.table(id);
            let (var, size) = (Var::new("x", Type::Row(table.dims[0])), self.size(table.dims[0]));
            let cell = self.scoped(|printer| {
                format!("|{}| {}", printer.bind(&var), printer.value(&Term::lookup(id, table.ty, &[var.term()])))
            });
            let set = self.set_type(table.dims[0]);
            fields += &format!("{name}: {set}::Table<{}>,\n", self.type_name(table.ty));
            values += &format!("{name}: {set}::table({size}, {cell}),\n");
        }
        (fields, values)
    }
}

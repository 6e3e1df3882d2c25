//! Several sums over one set, from one table that holds them side by side.

use super::printer::Printer;
use super::statements::reads;
use crate::refine::Statement;
use crate::term::{Op, Reduce, TableId, Term, Type};

/// A table of the emitted program alone, and those that it is made of.
pub(super) struct Abreast {
    name: String,
    parts: Vec<TableId>,
    ty: Type,
}

/// The table and the set of a sum by bytes that has only one row.
fn summed(sum: &Term) -> Option<(TableId, &Term)> {
    let (&Op::ByBytes(Reduce::Sum, table), [set]) = (&sum.op, sum.args.as_slice()) else { return None };
    Some((table, set))
}

impl Printer<'_> {
    /// If the statements begin with several sums over one set: one statement for them, and their number.
    pub fn sums_abreast(&mut self, statements: &[Statement]) -> Option<(String, usize)> {
        let Statement::Let(_, first) = statements.first()? else { return None };
        let (_, set) = summed(first)?;
        let alike = statements.iter().enumerate().map_while(|(i, statement)| {
            let Statement::Let(var, sum) = statement else { return None };
            let (table, own) = summed(sum)?;
            (own == set && sum.ty == first.ty && reads(&statements[i + 1..], var, None)).then_some((var, sum, table))
        });
        let sums = Some(alike.collect::<Vec<_>>()).filter(|sums| sums.len() > 1)?;
        let (name, set) = (self.fields.another("sums"), self.reference(set));
        let vars: Vec<_> = sums.iter().map(|(var, sum, _)| self.bind_to(var, sum)).collect();
        let code = format!("let [{}] = tables.{name}.over({set});\n", vars.join(", "));
        let parts: Vec<_> = sums.iter().map(|&(.., table)| table).collect();
        self.by_bytes.extend(&parts);
        self.abreast.push(Abreast { name, parts, ty: first.ty });
        Some((code, sums.len()))
    }

    /// The declaration of such a table, and the step that builds it.
    pub fn table_abreast(&mut self, Abreast { name, parts, ty }: Abreast) -> (String, String) {
        let field = format!("pub {name}: SumsAbreast<{}, {}>,\n", self.type_name(ty), parts.len());
        let parts: Vec<_> = parts.into_iter().map(|table| format!("&{}", self.table(table))).collect();
        (field, format!("tables.{name} = SumsAbreast::new([{}]);\n", parts.join(", ")))
    }
}

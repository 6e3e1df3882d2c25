//! The `given`s as a struct, and the code that reads it from JSON.

use super::printer::{Printer, comment, literal, parameter};
use crate::data::Data;
use crate::diagnostic::Result;
use crate::prover::Ranges;
use crate::spec::{GivenKind, Specification};
use crate::term::{Dom, Member, Table, TableId, TableKind, Type};

pub(super) fn file(spec: &Specification, data: &Data) -> Result<String> {
    let (mut printer, signature) = (Printer::new(spec, data, Ranges::new(data)), &spec.signature);
    let mut fields = String::new();
    for (number, _) in signature.domains.iter().enumerate().filter(|(_, domain)| domain.fixed.is_none()) {
        fields += &format!("pub {}: Labels,\n", printer.fields.domain(Dom(number)));
    }
    for (number, table) in signature.tables.iter().enumerate() {
        let dims: Vec<_> = table.dims.iter().map(|&dom| signature.name(dom)).collect();
        fields.extend((!dims.is_empty()).then(|| comment(&format!("By {}.", dims.join(", then by ")))));
        fields += &printer.field(TableId(number));
    }
    let texts: Vec<_> = signature.texts.iter().map(|text| literal(text) + ".into()").collect();
    let mut rows = format!("data.{} = Labels::texts(&[{}]);\n", printer.fields.domain(Dom::TEXT), texts.join(", "));
    // Rows are known first, since everything else refers to them.
    let (mut columns, mut values) = (String::new(), String::new());
    let mut waiting: Vec<_> =
        (0..signature.domains.len()).map(Dom).filter(|&dom| signature.first_number(dom).is_some()).collect();
    let has_ranges = !waiting.is_empty();
    // Columns are read ahead of values, so a range that both have is sized with the columns.
    let (of_rows, of_values): (Vec<_>, Vec<_>) =
        spec.givens.iter().partition(|given| !matches!(given.kind, GivenKind::Value(_)));
    for given in of_rows.into_iter().chain(of_values) {
        let (dom, graph) = match given.kind {
            GivenKind::Table(dom) if signature.columns(dom).next().is_none() => {
                let side = |table: &Table| {
                    Some(format!(
                        "Some(({}, {}))",
                        literal(&table.name),
                        table.dims.iter().position(|&side| side == dom)?
                    ))
                };
                let array = signature.tables.iter().filter(|table| table.kind == TableKind::Given).find_map(side);
                let (field, name) = (printer.fields.domain(dom), literal(&given.name));
                rows +=
                    &format!("data.{field} = document.bare_rows({name}, {})?;\n", array.as_deref().unwrap_or("None"));
                continue;
            }
            GivenKind::Table(dom) => (dom, None),
            GivenKind::Graph(graph) => (graph.edges, Some(graph)),
            GivenKind::Value(id) => {
                values += &ranges(&mut printer, &mut waiting, &signature.table(id).dims);
                let is_plain = signature.table(id).dims.is_empty()
                    && signature.table(id).ty == Type::Int
                    && given.default.is_none();
                *(if is_plain && has_ranges { &mut rows } else { &mut values }) += &value(&mut printer, id, given);
                continue;
            }
        };
        let ends: Vec<_> = graph.iter().flat_map(|graph| [graph.from, graph.to]).collect();
        let own: Vec<_> = signature.columns(dom).filter(|(id, _)| !ends.contains(id)).collect();
        let names = ends.iter().map(|&end| signature.table(end)).chain(own.iter().map(|(_, column)| *column));
        let names: Vec<_> = names.map(|column| literal(&column.name)).collect();
        let (sheet, kind) = (printer.names.fresh(&given.name), if graph.is_some() { "graph" } else { "given_table" });
        rows += &format!("let {sheet} = document.{kind}({}, &[{}])?;\n", literal(&given.name), names.join(", "));
        rows += &format!("data.{} = {sheet}.labels.clone();\n", printer.fields.domain(dom));
        if let Some(graph) = graph {
            let [from, to] = [graph.from, graph.to].map(|end| printer.table(end));
            rows += &format!("(data.{}, {from}, {to}) = {sheet}.ends()?;\n", printer.fields.domain(graph.nodes));
        }
        for (number, (id, column)) in (ends.len()..).zip(own) {
            let dims = &column.dims[1..];
            columns += &ranges(&mut printer, &mut waiting, dims);
            let (method, cells) = (if dims.is_empty() { "column" } else { "arrays" }, array(&printer, id, dims));
            columns += &format!("{} = {sheet}.{method}({number}, {cells};\n", printer.table(id));
        }
    }
    let rest = waiting.clone();
    let body = rows + &columns + &values + &ranges(&mut printer, &mut waiting, &rest);
    let names: Vec<_> = spec.givens.iter().map(|given| literal(&given.name)).collect();
    let code = format!(
        "// The input. The proofs rest on its types, so the only way to make one is to read it.
        #![allow(clippy::field_reassign_with_default, reason = \"later fields are read by the earlier ones\")]

        use crate::support::prelude::*;

        /// The names of the spec's `given`s.
        pub const GIVENS: &[&str] = &[{}];

        /// The spec's `given`s. Rows are numbered from 0, and `Labels` has what the data calls them.
        #[derive(Clone, Debug, Default)]
        pub struct Fields {{\n{fields}}}

        /// Data that is known to have the spec's types.
        #[derive(Clone, Debug)]
        pub struct Data(Fields);

        impl std::ops::Deref for Data {{
            type Target = Fields;
            fn deref(&self) -> &Fields {{\n&self.0\n}}
        }}

        impl Data {{
            /// Reads a JSON object with a key for each `given`.
            pub fn from_json(json: &str) -> Result<Data, String> {{
                let mut document = Document::default();
                document.add(json)?;
                Data::read(&document)
            }}

            pub fn read({}: &Document) -> Result<Data, String> {{
                let mut data = Fields::default();
                {body}Ok(Data(data))
            }}
        }}\n",
        names.join(", "),
        parameter("document", &body),
    );
    printer.finish(code)
}

/// Gives their rows to those of `wanted` that are ranges, and are still waiting for them.
fn ranges(printer: &mut Printer, waiting: &mut Vec<Dom>, wanted: &[Dom]) -> String {
    let size = |dom: Dom| {
        let ends = printer.data.signature.domains[dom.0].range.as_ref().expect("a range");
        ends.iter().for_each(|end| printer.ranges.open_all(end));
        let (field, [first, last]) =
            (printer.fields.domain(dom).to_owned(), ends.each_ref().map(|end| printer.value(end)));
        format!("data.{field} = ahead(|| numbered({first}, {last})).map_err(|fault| fault.to_string())?;\n")
    };
    waiting.extract_if(.., |dom| wanted.contains(dom)).map(size).collect()
}

/// A closure that reads one cell of a table.
fn reader(printer: &Printer, table: &Table, ty: Type) -> String {
    match ty {
        Type::Bool => "|cell| cell.truth()".to_owned(),
        Type::Int if table.natural => "|cell| cell.nat()".to_owned(),
        Type::Int => "|cell| cell.int()".to_owned(),
        Type::Real => "|cell| cell.real()".to_owned(),
        Type::Row(Dom::TEXT) => format!("|cell| cell.text(&mut data.{})", printer.fields.domain(Dom::TEXT)),
        Type::Row(dom) => format!("|cell| cell.row({})", printer.labels(dom)),
        Type::Set(Member::Row(dom)) => format!("|cell| cell.row_set({})", reader(printer, table, Type::Row(dom))),
        _ => format!("|cell| cell.wholes({})", reader(printer, table, Type::Int)),
    }
}

/// The end of a call that reads the cells of a table over these dimensions, if it has any.
fn array(printer: &Printer, id: TableId, dims: &[Dom]) -> String {
    let table = printer.data.signature.table(id);
    let dims: Vec<_> = dims.iter().map(|&dom| printer.labels(dom)).collect();
    let dims = if dims.is_empty() { String::new() } else { format!("&[{}], ", dims.join(", ")) };
    format!("{dims}{})?{}", reader(printer, table, table.ty), if printer.is_column(id) { ".into()" } else { "" })
}

fn value(printer: &mut Printer, id: TableId, given: &crate::spec::Given) -> String {
    let (table, name, field) = (printer.data.signature.table(id), literal(&given.name), printer.table(id));
    let read = match table.dims.is_empty() {
        true => format!("document.value({name}, {})?", reader(printer, table, table.ty)),
        false => format!("document.given_array({name}, {}", array(printer, id, &table.dims)),
    };
    let Some(default) = &given.default else { return format!("{field} = {read};\n") };
    printer.ranges.open_all(default);
    let mut value = printer.result(default);
    if table.ty == Type::Int {
        value = format!("given_whole({}?, {})", format_args!("ahead(|| {value})"), table.natural);
    }
    let mut value =
        format!("ahead(|| {value}).map_err(|fault| format!(\"in the default of `{{}}`: {{fault}}\", {name}))?");
    if !table.dims.is_empty() {
        let sizes: Vec<_> = table.dims.iter().map(|&dom| printer.size(dom)).collect();
        value = format!("vec![{value}; {}]{}", sizes.join(" * "), if printer.is_column(id) { ".into()" } else { "" });
    }
    format!("{field} = if document.has({name}) {{ {read} }} else {{ {value} }};\n")
}

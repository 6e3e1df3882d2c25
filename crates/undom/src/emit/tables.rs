//! The staged steps as the code that builds an algorithm's tables, and checks its facts, at load.

use super::printer::{Printer, comment, literal, uses};
use crate::data::{Input, Step};
use crate::diagnostic::Result;
use crate::term::{Member, Op, TableId, Term, Type, Var};

pub(super) struct Tables {
    pub code: String,
    /// Whether there is data for which they cannot be built.
    pub may_be_unmet: bool,
}

/// Prints the tables that the code so far has read, and those that they are made from.
pub(super) fn file(mut printer: Printer) -> Result<Tables> {
    printer.generic = false;
    let abreast = std::mem::take(&mut printer.abreast).into_iter().rev();
    let (mut fields, mut steps): (Vec<_>, Vec<_>) = abreast.map(|table| printer.table_abreast(table)).unzip();
    let added = printer.magnitudes.take().unwrap_or_default().tables;
    steps.extend(added.into_iter().rev().map(|table| printer.moderate(TableId(table))));
    for step in printer.data.staging.iter().flat_map(|staging| &staging.steps).rev() {
        let statement = printer.statement(|printer| match step {
            Step::Run(code, inputs) => printer.filled(code, inputs) + "\n",
            Step::Let(name, code, inputs) if steps.iter().any(|later| uses(later, name)) => {
                format!("let {name} = {};\n", printer.filled(code, inputs))
            }
            Step::Certificate(table, verdict) if printer.read.contains(table) => {
                format!("require({verdict}, \"each table passes its check\")?;\n")
            }
            Step::Require(condition) => {
                printer.ranges.open_all(condition);
                format!(
                    "require({}, {})?;\n",
                    printer.value(condition),
                    literal(&printer.data.signature.show(condition))
                )
            }
            Step::Domain(dom, code, inputs) if printer.sized.contains(dom) => {
                fields.push(format!("pub {}: usize,\n", printer.fields.domain(*dom)));
                format!("{} = {};\n", printer.size(*dom), printer.filled(code, inputs))
            }
            Step::Table(table, code, inputs) if printer.read.contains(table) => {
                fields.push(printer.field(*table));
                let cells = printer.filled(code, inputs);
                format!("{} = {};\n", printer.table(*table), printer.converted(*table, cells))
            }
            Step::Tabulate(table, term, vars) if printer.read.contains(table) => {
                fields.push(comment(&printer.data.signature.show(term)) + &printer.field(*table));
                format!("{} = {};\n", printer.table(*table), printer.tabulated(*table, term, vars))
            }
            _ => String::new(),
        });
        steps.push(statement);
    }
    let [fields, steps]: [String; 2] = [fields, steps].map(|lines| lines.into_iter().rev().collect());
    let may_be_unmet = ["fact(", "all_moderate(", "require(", "numbers(", "set_words(", "exact(", "counted("]
        .iter()
        .any(|call| steps.contains(call));
    let code = format!(
        "// What is worked out from the data before the search, and the facts that the proofs rest on.
        #![allow(unused, clippy::field_reassign_with_default, clippy::let_and_return, reason = \"one step follows another\")]

        use crate::data::Data;
        use crate::support::prelude::*;

        #[derive(Default)]
        pub struct Tables {{\n{fields}}}

        impl Tables {{
            /// `words` are the widths of the two types of set, to which tables of sets are padded.
            pub fn new(data: &Data, words: [usize; 2]) -> Result<Tables> {{
                let mut tables = Tables::default();
                {steps}Ok(tables)
            }}
        }}\n"
    );
    printer.finish(Tables { code, may_be_unmet })
}

impl Printer<'_> {
    /// The check that a table's numbers can be added as they are.
    fn moderate(&mut self, id: TableId) -> String {
        match self.data.signature.table(id).dims.is_empty() {
            _ if self.is_column(id) => String::new(),
            true => format!("all_moderate(&[{}])?;\n", self.table(id)),
            false => format!("all_moderate(&{})?;\n", self.table(id)),
        }
    }

    /// The declaration of a table's field.
    pub fn field(&mut self, id: TableId) -> String {
        let table = self.data.signature.table(id);
        let cell = self.type_name(table.ty);
        let lanes = if table.dims.is_empty() { 1 } else { 8 };
        let ty = match table.ty {
            Type::Set(_) if self.by_bytes.contains(&id) => format!("ByteUnions<{lanes}>"),
            _ if self.by_bytes.contains(&id) => format!("ByteSums<{cell}, {lanes}>"),
            _ if self.is_column(id) => "Column".to_owned(),
            Type::Set(Member::Row(_)) if !self.is_given(id) => "Sets".to_owned(),
            _ if table.dims.is_empty() => cell.to_owned(),
            _ => format!("Vec<{cell}>"),
        };
        format!("pub {}: {ty},\n", self.fields.table(id))
    }

    /// A table from the cells that the code of its step gives.
    fn converted(&mut self, id: TableId, cells: String) -> String {
        let table = self.data.signature.table(id);
        match table.ty {
            _ if self.by_bytes.contains(&id) => cells,
            _ if self.is_column(id) => format!("Column({cells})"),
            Type::Set(Member::Row(dom)) => format!("Sets::new({}, {cells}, {})", self.size(dom), self.set_words(dom)),
            Type::Int if !table.dims.is_empty() => format!("wholes({cells})"),
            _ => cells,
        }
    }

    fn tabulated(&mut self, id: TableId, term: &Term, vars: &[Var]) -> String {
        match term.ty {
            Type::Set(Member::Row(_)) => {
                let cells = self.input(&Input::Bits(term.clone(), Input::rows(vars)));
                self.converted(id, cells)
            }
            _ if vars.is_empty() => self.input(&Input::Value(term.clone())),
            _ if self.is_column(id) => format!("tabulate({})?.into()", self.for_each(term, &Input::rows(vars))),
            _ => format!("tabulate({})?", self.for_each(term, &Input::rows(vars))),
        }
    }

    /// The sizes of some variables, and a closure that gives a term's value for each combination.
    fn for_each(&mut self, term: &Term, vars: &[(Var, Term)]) -> String {
        let sizes: Vec<_> = vars.iter().map(|(_, size)| self.count(size)).collect();
        self.ranges.open_all(term);
        self.scoped(|printer| {
            let names: Vec<_> = vars.iter().map(|(var, _)| printer.pattern(var, std::slice::from_ref(term))).collect();
            let numbers = vars.iter().zip(&names).filter(|((var, _), name)| var.ty == Type::Int && *name != "_");
            let numbers: String = numbers.map(|(_, name)| format!("let {name} = int({name});\n")).collect();
            let body = printer.result(term);
            let body = if numbers.is_empty() { body } else { format!("{{\n{numbers}{body}\n}}") };
            format!("[{}], |[{}]| {body}", sizes.join(", "), names.join(", "))
        })
    }

    fn input(&mut self, input: &Input) -> String {
        let as_real = |term: &Term| match term.ty {
            Type::Bool => term.choose(&Term::real(1.0), &Term::real(0.0)),
            _ => term.widen(Type::Real),
        };
        if let Input::Value(term) | Input::Number(term) | Input::Count(term) = input {
            self.ranges.open_all(term);
        }
        match input {
            Input::Value(term) if term.ty.is_set() && term.op != Op::Empty => self.receiver(term),
            Input::Value(term) => self.value(term),
            Input::Number(term) => format!("exact({})?", self.value(&as_real(term))),
            Input::Count(term) => self.count(term),
            Input::Numbers(term, vars) => format!("numbers({})?", self.for_each(&as_real(term), vars)),
            Input::Bits(term, vars) => format!(
                "set_words({}, {})?",
                self.size(term.ty.dom().expect("a set of rows")),
                self.for_each(term, vars)
            ),
            Input::Words(dom) => self.set_words(*dom),
            Input::Table(table) => self.table(*table),
            Input::Edges(graph) => self.graph(*graph),
        }
    }

    /// The code of a step, with each `{n}` replaced by its input.
    fn filled(&mut self, code: &str, inputs: &[Input]) -> String {
        let mut parts = code.split('{');
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |filled, part| {
            let (number, rest) = part.split_once('}').expect("braces hold the number of an input");
            filled + &self.input(&inputs[number.parse::<usize>().expect("a number")]) + rest
        })
    }
}

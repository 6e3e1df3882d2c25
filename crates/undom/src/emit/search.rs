//! A kernel for the general schemas as an algorithm: ⊥, split and extract.

use undom_search::Schema;

use super::names::Names;
use super::padded::Padded;
use super::printer::{Printer, parameter, uses};
use super::space;
use super::statements::{Context, reads};
use super::widths::Generics;
use crate::plan::General;
use crate::refine::{Function, Kernel, Statement};
use crate::term::{TableId, Type};

pub(super) fn summary(schema: Schema) -> &'static str {
    match schema {
        Schema::BestFirst => "Best-first search: the space with the least bound is split next.",
        Schema::Ebfs => "Breadth-first search on the undominated frontier.",
        _ => {
            "Breadth-first search on the undominated frontier, first in a narrow beam, then wider until nothing is lost."
        }
    }
}

/// The algorithm, and the file that packs its spaces.
/// `tolerance` is the table of how far rounding may move a real cost, if that is known.
pub(super) fn files(
    printer: &mut Printer,
    general: &General,
    kernel: &Kernel,
    tolerance: Option<TableId>,
) -> [String; 2] {
    let mut names = Names::with(&["layout"]);
    let fields: Vec<_> = kernel.packing.fields.iter().map(|field| names.fresh(&field.var.name)).collect();
    let moves = general.derivation.theory.moves.iter().map(|step| step.name.as_str()).collect();
    printer.set_domains = space::set_domains(kernel);
    (printer.generic, printer.padded) = (true, Padded::new(printer.set_domains.clone()));
    let (_, initial) = body(printer, kernel, &kernel.functions[0], Context { fields: &fields, ..Context::default() });
    let (split_cost, split) =
        body(printer, kernel, &kernel.functions[1], Context { fields: &fields, moves, ..Context::default() });
    let (extract_cost, extract) =
        body(printer, kernel, &kernel.functions[2], Context { fields: &fields, ..Context::default() });
    let rounded = match (general.derivation.theory.objective().ty, tolerance) {
        (Type::Real, Some(table)) => {
            format!("let found = Found {{ tolerance: algorithm.{}, ..found }};\n", printer.table(table))
        }
        (Type::Real, None) => "let found = Found { tolerance: f64::INFINITY, ..found };\n".to_owned(),
        _ => String::new(),
    };
    let (copies, copied) = printer.padded_fields();
    let space = space::file(printer, general, kernel, &fields);
    let Generics { bound, own } = printer.generics(printer.set_domains.clone());
    let sets = own.trim_matches(['<', '>']);
    let [marker, marked] = match sets {
        "" => Default::default(),
        _ => [format!("sets: PhantomData<({sets},)>,\n"), format!("sets: PhantomData::<({sets},)>,\n")],
    };
    let algorithm = format!(
        "mod space;
        mod tables;

        use crate::check::Solution;
        use crate::data::Data;
        use crate::support::prelude::*;
        use space::{{Packing, Space}};
        use tables::Tables;

        struct Algorithm{bound} {{\ntables: Tables,\npacking: Packing,\n{copies}{marker}}}

        impl{bound} Kernel<Data> for Algorithm{own} {{
            fn initial(&self, {}: &Data, out: &mut Subspaces<i64>) -> Result<()> {{\n{initial}Ok(())\n}}

            fn split(&self, {}: &Data, {}: &[u64], {split_cost}: i64, {}: &mut Subspaces<i64>) -> Result<()> {{
                {split}Ok(())
            }}

            fn extract(&self, {}: &Data, {}: &[u64], {extract_cost}: i64) -> Result<Option<i64>> {{\n{extract}\n}}
        }}

        fn run{bound}(data: &Data, tables: Tables, limits: &Limits) -> Result<Found<Solution>> {{
            let algorithm = Algorithm {{\n{copied}{marked}packing: Packing::new(data),\ntables,\n}};
            let found = run_search(&algorithm, data, algorithm.packing.layout, Schema::{:?}, limits)?;
            {rounded}found.read(|choices| space::solution(data, &algorithm.tables, choices))
        }}

        pub fn solve(data: &Data, limits: &Limits) -> Result<Found<Solution>> {{\n{}\n}}\n",
        parameter("data", &initial),
        parameter("data", &split),
        parameter("space", &split),
        parameter("out", &split),
        parameter("data", &extract),
        parameter("space", &extract),
        general.schema,
        printer.dispatch(),
    );
    [algorithm, space]
}

/// The name of a function's cost so far, and its statements.
fn body(printer: &mut Printer, kernel: &Kernel, function: &Function, mut context: Context) -> (String, String) {
    printer.scoped(|printer| {
        let (mut code, mut cost, mut bound) = (String::new(), "_".to_owned(), Vec::new());
        let wanted = |var: &&crate::term::Var| function.inputs[0].is_some() && reads(&function.body, var, None);
        for (field, name) in kernel.packing.fields.iter().zip(context.fields).filter(|(field, _)| wanted(&&field.var)) {
            let local = printer.bind(&field.var);
            bound.push(if local == *name { local } else { format!("{name}: {local}") });
        }
        if !bound.is_empty() {
            let sets = printer.generics(space::set_domains(kernel)).given();
            bound.extend((bound.len() < context.fields.len()).then(|| "..".to_owned()));
            code += &format!("let Space {{ {} }} = self.packing.unpack{sets}(space);\n", bound.join(", "));
        }
        if let Some(var) = function.inputs[0].as_ref().filter(wanted) {
            cost = printer.bind(var);
            code.extend((var.ty == Type::Real).then(|| format!("let {cost} = f64::from_rank({cost});\n")));
        }
        let extracts = matches!(function.body.last(), Some(Statement::Output(_)));
        let inputs = kernel.packing.fields.iter().map(|field| &field.var).chain(&function.inputs[0]);
        printer.magnitudes.iter_mut().for_each(|magnitudes| inputs.clone().for_each(|var| magnitudes.input(var)));
        let skip = if extracts { "return Ok(None)" } else { "return Ok(())" };
        let statements = printer.block(&function.body, skip, &mut context);
        let added = printer.magnitudes.as_mut().map(|magnitudes| std::mem::take(&mut magnitudes.inputs));
        for var in added.unwrap_or_default() {
            code += &format!("moderate({})?;\n", printer.value(&var.term()));
        }
        code += &statements;
        let tables = if uses(&code, "tables") { "let tables = &self.tables;\n" } else { "" };
        (cost, format!("{tables}{code}"))
    })
}

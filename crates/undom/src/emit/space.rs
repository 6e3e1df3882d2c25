//! The file that packs an algorithm's spaces into words, and reads a solution from its choices.

use super::aggregates::tuple;
use super::check::replay;
use super::printer::{Printer, parameter};
use super::widths::Generics;
use crate::lift::Reading;
use crate::plan::General;
use crate::prover::Sign;
use crate::refine::Kernel;
use crate::spec::Shape;
use crate::term::{Dom, Op, Type};

const COMPARED: [&str; 5] = ["Equal", "BySubset", "ByAmount", "Never", "AsGuide"];

/// The domains of the sets that a space holds.
pub(super) fn set_domains(kernel: &Kernel) -> Vec<Dom> {
    let mut domains = Vec::new();
    for ty in kernel.packing.fields.iter().map(|field| field.var.ty).filter(|ty| ty.is_set()) {
        domains.extend(ty.dom().filter(|dom| !domains.contains(dom)));
    }
    domains
}

pub(super) fn file(printer: &mut Printer, general: &General, kernel: &Kernel, names: &[String]) -> String {
    let mut fields: Vec<_> = kernel.packing.fields.iter().zip(names).collect();
    fields.sort_by_key(|(field, _)| field.region);
    let [mut values, mut places, mut placed, mut gets, mut puts] = Default::default();
    for (field, name) in &fields {
        let size = field.var.ty.dom().map_or(String::new(), |dom| printer.size(dom));
        let (kind, bits, pass) = match field.var.ty {
            Type::Bool => ("truth", "1".to_owned(), ""),
            Type::Int | Type::Real => ("number", "64".to_owned(), ""),
            Type::Row(_) => ("row", format!("row_bits({size})"), ""),
            Type::Set(_) => ("set", size, "&"),
            Type::Seq(_) => ("sequence", format!("64 * ({size} + 1)"), "&"),
            Type::Map(..) => ("map", format!("64 * ({size} + 1)"), "&"),
        };
        let inverted = if field.inverted { "<MORE_IS_BETTER>" } else { "" };
        let add = |code: &mut String, line: String| *code += &(line + "\n");
        add(&mut values, format!("pub {name}: {},", printer.type_name(field.var.ty)));
        add(&mut places, format!("{name}: Field{inverted},"));
        add(&mut placed, format!("{name}: packer.field(Compared::{}, {bits}),", COMPARED[field.region]));
        add(&mut gets, format!("{name}: self.{name}.{kind}(words),"));
        add(&mut puts, format!("self.{name}.put_{kind}(words, {pass}space.{name});"));
    }
    let Generics { bound, own } = printer.generics(set_domains(kernel));
    let (derivation, theory) = (&general.derivation, &general.derivation.theory);
    let may_fall = theory.combine == Op::Add
        && !theory.steps.iter().all(|step| derivation.ranges.has_sign(step, Sign::NotNegative));
    let cycles = match theory.depth {
        Some(_) if !theory.revisits => "",
        None if may_fall => ".negative_cycles()",
        _ => ".cyclic()",
    };
    let cost_first = if derivation.is_cost_first() { ".cost_first()" } else { "" };
    let cost = printer.type_name(theory.var(theory.cost()).ty);
    let kept = (std::mem::take(&mut printer.generic), printer.magnitudes.take());
    let solution = solution(printer, general);
    (printer.generic, printer.magnitudes) = kept;
    let radices: Vec<_> = general.choices.radices.iter().map(|radices| format!("&{radices:?}")).collect();
    let mutable = if fields.is_empty() { "" } else { "mut " };
    let moves = if solution.contains("&mut moves") { "mut moves" } else { "moves" };
    format!(
        "// A space: what the search remembers of a partial solution, and how that lies in words.
        #![allow(dead_code, reason = \"a variable may be compared and never read\")]

        use super::tables::Tables;
        use crate::check::Solution;
        use crate::data::Data;
        use crate::support::prelude::*;

        pub struct Space{own} {{\n{values}}}

        pub struct Packing {{\n{places}pub layout: Layout,\n}}

        impl Packing {{
            // How each field is compared is the dominance relation.
            pub fn new({}: &Data) -> Packing {{
                let {mutable}packer = Packer::default();
                Packing {{\n{placed}layout: packer.layout(){cost_first}{cycles},\n}}
            }}

            #[inline(always)]
            pub fn unpack{bound}(&self, {}: &[u64]) -> Space{own} {{
                Space {{\n{gets}}}
            }}

            #[inline(always)]
            pub fn push{bound}(&self, out: &mut Subspaces<i64>, {}: Space{own}, cost: {cost}, bound: Option<{cost}>, choice: i64) {{
                let {} = next_row(out, cost, bound, choice);
                {puts}}}
        }}

        pub fn solution({}: &Data, {}: &Tables, choices: &[u32]) -> Result<Solution> {{
            let {moves} = decode(choices, &[{}]);
            {solution}
        }}\n",
        if placed.contains("data.") { "data" } else { "_" },
        parameter("words", &gets),
        parameter("space", &puts),
        parameter("words", &puts),
        parameter("data", &solution),
        parameter("tables", &solution),
        radices.join(", "),
    )
}

/// The result that `moves` builds.
fn solution(printer: &mut Printer, general: &General) -> String {
    let theory = &general.lifted.theory;
    if let Reading::Replay { state, moves, results, .. } = &general.lifted.reading {
        return printer.scoped(|printer| {
            let run = replay(printer, state, moves, true);
            results.iter().for_each(|result| printer.ranges.open_all(result));
            format!("{run}Ok({})", tuple(results.iter().map(|result| printer.value(result)).collect()))
        });
    }
    let Some(builder) = &general.lifted.builder else {
        // A number among the arguments is counted from the start of its range, which may depend on the state.
        let counted = theory.moves.iter().flat_map(|step| &step.params).any(|(var, _)| var.ty == Type::Int);
        let run = counted.then(|| printer.scoped(|printer| replay(printer, &theory.state, &theory.moves, true)));
        return run.unwrap_or_default() + "Ok(moves)";
    };
    let order = builder.order.map_or("None".to_owned(), |order| format!("Some(&{})", printer.table(order)));
    let result = match (&builder.shape, &builder.arcs) {
        (Shape::Subset(_), _) => format!("subset_of(&moves, {order})"),
        (Shape::Map { .. }, _) => {
            let first = theory.moves[0].params[0]
                .1
                .args_of(Op::Range)
                .map_or("0".to_owned(), |[first, _]| printer.value(first));
            format!("map_of(&moves, {order}, {first})")
        }
        (_, Some(arcs)) => {
            let [edge, head] =
                [arcs.edge.expect("staged arcs have their own order"), arcs.head].map(|table| printer.table(table));
            format!("route_along({}, &{edge}, &{head}, arguments(&moves))", printer.graph(arcs.graph))
        }
        _ => "arguments(&moves).collect()".to_owned(),
    };
    format!("Ok({result})")
}

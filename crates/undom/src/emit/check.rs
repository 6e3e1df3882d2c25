//! The spec itself as Rust: the check of a solution, and its description under the user's names.
//!
//! Nothing here comes from a derivation, so a fault in one cannot pass an infeasible solution.

use super::aggregates::tuple;
use super::printer::{Printer, comment, literal, parameter};
use crate::data::Data;
use crate::derive::greedy::paths_in;
use crate::diagnostic::Result;
use crate::prover::Ranges;
use crate::spec::{Find, Move, Shape, Specification, StateVar, Unknown};
use crate::term::{Op, Reduce, Term, Type, Var};

const REJECT: &str = "{\nreturn Ok(None);\n}\n";

pub(super) fn file(spec: &Specification, data: &Data) -> Result<String> {
    let mut printer = Printer::new(spec, data, Ranges::new(data));
    let (name, ty, mut code, description) = match &spec.unknown {
        Unknown::Result { .. } | Unknown::Several(_) => results(&mut printer),
        Unknown::Moves { state, moves } => {
            let parameter = |(var, _): &(Var, Term)| {
                let labels = var.ty.dom().map_or("None".to_owned(), |dom| format!("Some({})", printer.labels(dom)));
                format!("({}, {labels})", literal(&var.name))
            };
            let signature = |step: &Move| {
                format!(
                    "({}, &[{}])",
                    literal(&step.name),
                    step.params.iter().map(parameter).collect::<Vec<_>>().join(", ")
                )
            };
            let description =
                format!("json.moves(&[{}], moves);\n", moves.iter().map(signature).collect::<Vec<_>>().join(", "));
            ("moves".to_owned(), "Vec<Move>".to_owned(), replay(&mut printer, state, moves, false), description)
        }
    };
    for condition in spec.requires.iter().flat_map(Term::conjuncts) {
        code += &(printer.cite(condition.blamed()) + &reject_unless(&mut printer, &condition));
    }
    printer.ranges.open_all(&spec.cost);
    code += &printer.cite(spec.cost.span);
    code += &printer.statement(|printer| format!("Ok(Some({}))", printer.value(&spec.cost)));
    let code = format!(
        "// The spec as it is written, with nothing derived. Every solution is checked by this.

        use crate::data::Data;
        use crate::support::prelude::*;

        pub type Solution = {ty};
        pub type Objective = {};

        /// The cost of a solution, or `None` if it is not feasible.
        pub fn check({}: &Data, {name}: &Solution) -> Result<Option<Objective>> {{\n{code}\n}}

        /// Writes a solution under the names that the spec and the data use.
        pub fn describe({}: &Data, {name}: &Solution, json: &mut Json) -> Result<()> {{\n{description}Ok(())\n}}\n",
        printer.type_name(spec.cost.ty),
        parameter("data", &code),
        parameter("data", &description),
    );
    printer.finish(code)
}

/// The pattern and the type of a solution, the check that each result is of its own type, and their description.
fn results(printer: &mut Printer) -> (String, String, String, String) {
    let finds = printer.spec.unknown.finds();
    let names = finds.iter().map(|find| printer.bind_reference(&find.var)).collect();
    let types = finds.iter().map(|find| printer.type_name(find.var.ty).to_owned()).collect();
    let checks = finds.iter().map(|find| printer.cite(find.span) + &shaped(printer, &find.var, &find.shape)).collect();
    let mut description: String = finds.iter().map(|find| describe(printer, &find.var, &find.shape)).collect();
    description += "json.end_solution();\n";
    for Find { var, shape, .. } in &finds {
        description += &beside(printer, var, shape, finds.len() > 1).unwrap_or_default();
    }
    (tuple(names), tuple(types), checks, description)
}

fn reject_unless(printer: &mut Printer, condition: &Term) -> String {
    printer.ranges.open_all(condition);
    let negation = Term::raw(Op::Not, Type::Bool, vec![condition.clone()]);
    let simple = matches!(condition.op, Op::Le | Op::Lt | Op::Not);
    match condition.is_true() {
        true => String::new(),
        false => printer.statement(|printer| {
            format!("if {} {REJECT}", if simple { printer.negation(condition) } else { printer.value(&negation) })
        }),
    }
}

/// Rejects what is not a result of this shape at all.
fn shaped(printer: &mut Printer, var: &Var, shape: &Shape) -> String {
    let z = printer.reference(&var.term());
    let test = match shape {
        Shape::Subset(of) => format!("{z}.is_subset({})", printer.reference(of)),
        Shape::Permutation(of) => format!("is_permutation({z}, {})", printer.reference(of)),
        Shape::Sequence(of) => format!("is_sequence({z}, {})", printer.reference(of)),
        Shape::Map { from, to } => {
            let dom = from.ty.dom().expect("a set of rows");
            let x = Var::new("x", Type::Row(dom));
            let value = Term::raw(Op::Apply, to.ty.element().expect("a set"), vec![var.term(), x.term()]);
            let test = format!("if !is_map({z}, {}, {}) {REJECT}", printer.reference(from), printer.size(dom));
            return test
                + &reject_unless(
                    printer,
                    &Term::over(Reduce::All, &x, from, &Term::raw(Op::In, Type::Bool, vec![value, to.clone()])),
                );
        }
        Shape::Partition { of, by, .. } => {
            let by = by.as_ref().map_or("None".to_owned(), |by| format!("Some({})", printer.reference(by)));
            format!("is_partition({z}, {}, {by}, {})", printer.reference(of), printer.size(of.ty.dom().expect("rows")))
        }
        Shape::Route { simple, graph, from, to } => {
            format!(
                "is_route({}, {z}, {}, {}, {simple})",
                printer.graph(*graph),
                printer.nodes(from),
                printer.nodes(to)
            )
        }
    };
    format!("if !{test} {REJECT}")
}

/// Makes the `moves`, and leaves the last state in scope. With `decoding`, it turns each number
/// among the arguments from a place in its range into a value; otherwise it rejects what is not allowed.
pub(super) fn replay(printer: &mut Printer, state: &[StateVar], moves: &[Move], decoding: bool) -> String {
    let mut code = String::new();
    for StateVar { var, initial } in state {
        printer.ranges.open_all(initial);
        let (value, ty) = (printer.value(initial), printer.type_name(var.ty));
        code += &format!("#[allow(unused)]\nlet mut {}: {ty} = {value};\n", printer.bind(var));
    }
    let arm = |(number, step): (usize, &Move)| {
        printer.scoped(|printer| {
            let (mut code, mut names) = (String::new(), Vec::new());
            for (var, over) in &step.params {
                // A row is its own digit, even where it is one of a range of arcs.
                let range = over.args_of(Op::Range).filter(|_| decoding && var.ty == Type::Int);
                let start = range.map(|[first, _]| printer.value(first));
                let name = printer.bind(var);
                code.extend(start.map(|start| format!("*{name} = add(*{name}, {start})?;\n")));
                let value =
                    var.ty.dom().map_or(format!("*{name}"), |dom| format!("row(*{name}, {})?", printer.size(dom)));
                code += &format!("#[allow(unused)]\nlet {name} = {value};\n");
                code.extend((!decoding).then(|| reject_unless(printer, &var.term().is_in(over))));
                names.push(name);
            }
            for guard in step.guards.iter().filter(|_| !decoding) {
                code += &(printer.cite(guard.span) + &reject_unless(printer, guard));
            }
            let changes: Vec<_> =
                state.iter().zip(&step.effects).filter(|(state, next)| !next.is_var(&state.var)).collect();
            step.effects.iter().for_each(|effect| printer.ranges.open_all(effect));
            let targets: String = changes.iter().map(|(state, _)| printer.receiver(&state.var.term()) + ",").collect();
            let values: String = changes.iter().map(|(_, next)| printer.value(next) + ",").collect();
            code += &match changes.len() {
                0 => String::new(),
                1 => format!("{} = {};\n", targets.trim_end_matches(','), values.trim_end_matches(',')),
                _ => format!("({targets}) = ({values});\n"),
            };
            format!(
                "{}({number}, [{}]) => {{\n{code}}}\n",
                comment(&format!("The move `{}`.", step.name)),
                names.join(", ")
            )
        })
    };
    let arms: String = moves.iter().enumerate().map(arm).collect();
    let (borrow, other) = if decoding { ("&mut ", "return Err(Fault::Unchecked)") } else { ("", "return Ok(None)") };
    let slice = if decoding { "as_mut_slice" } else { "as_slice" };
    code + &format!(
        "#[allow(unused_assignments)]\nfor (number, arguments) in {borrow}moves {{\nmatch (*number, arguments.{slice}()) {{\n{arms}_ => {other},\n}}\n}}\n"
    )
}

fn describe(printer: &mut Printer, var: &Var, shape: &Shape) -> String {
    let (z, name) = (printer.reference(&var.term()), literal(&var.name));
    let labels = printer.labels(var.ty.dom().expect("a collection of rows"));
    match shape {
        Shape::Map { .. } if printer.spec.truths.contains(var) => format!("json.truths({name}, {labels}, {z});\n"),
        Shape::Map { to, .. } => {
            let to = to.ty.dom().map_or("None".to_owned(), |dom| format!("Some({})", printer.labels(dom)));
            format!("json.mapping({name}, {labels}, {to}, {z});\n")
        }
        Shape::Partition { by: Some(by), .. } => {
            let names = printer.labels(by.ty.dom().expect("rows"));
            format!("json.named_parts({name}, {labels}, {names}, {}, {z});\n", printer.items(by))
        }
        Shape::Partition { .. } => format!("json.parts({name}, {labels}, {z});\n"),
        Shape::Subset(_) => format!("json.rows({name}, {labels}, {z}.members());\n"),
        _ => format!("json.rows({name}, {labels}, rows_in({z}));\n"),
    }
}

/// Describes the nodes of a route or a tree, which stand beside the solution.
fn beside(printer: &mut Printer, var: &Var, shape: &Shape, is_one_of_several: bool) -> Option<String> {
    let Shape::Route { graph, from, to, .. } = shape else {
        return (matches!(shape, Shape::Subset(_)) && !is_one_of_several).then(|| tree(printer, var))?;
    };
    let name = if is_one_of_several { format!("Some({})", literal(&var.name)) } else { "None".to_owned() };
    let (z, labels, ends) =
        (printer.reference(&var.term()), printer.labels(graph.nodes), [from, to].map(|end| printer.nodes(end)));
    Some(format!("json.route({name}, {labels}, {}, [{}], {z});\n", printer.graph(*graph), ends.join(", ")))
}

/// Describes each node of a tree from a source, with what the cost asks of the path to it.
fn tree(printer: &mut Printer, edges: &Var) -> Option<String> {
    let (spec, graph) = (printer.spec, printer.data.signature.graph(edges.ty.dom()?)?);
    let (node, path) = (Var::new("node", Type::Row(graph.nodes)), paths_in(&spec.cost, edges).into_iter().next());
    let rooted =
        spec.requires.iter().flat_map(Term::conjuncts).find(|test| test.op == Op::Rooted && test.args[0].is_var(edges));
    let root = path
        .as_ref()
        .map(|path| &path.args[0])
        .or(rooted.as_ref())
        .map(|term| term.args[1].clone())
        .filter(Term::is_closed)?;
    let label = path.map(|path| {
        let mut args = path.args.clone();
        args[0] = args[0].rebuild([&args[0].args[..2], &[node.term()]].concat());
        Term::spanned(path.op.clone(), path.ty, args, path.span)
    });
    let label = label.filter(|label| label.ty.is_number() && label.only(&[edges, &node]));
    Some(printer.statement(|printer| {
        let cost = label.map_or("|_| Ok(None::<i64>)".to_owned(), |label| {
            printer.ranges.open_all(&label);
            printer.scoped(|printer| format!("|{}| Ok(Some({}))", printer.bind(&node), printer.value(&label)))
        });
        let (labels, z) = (printer.labels(graph.nodes), printer.receiver(&edges.term()));
        format!("json.tree({labels}, {}, &{z}.list(), {}, {cost});\n", printer.graph(graph), printer.nodes(&root))
    }))
}

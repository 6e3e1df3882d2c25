//! A greedy kernel as an algorithm: its arrays as fields, and its functions as the schema's.

use undom_search::Queue;

use super::expressions::real_literal;
use super::printer::{Printer, parameter, with_inputs};
use super::statements::{Context, reads};
use crate::derive::greedy::{Choice, Strategy};
use crate::refine::greedy::{GreedyKernel, Record};
use crate::refine::kernel::{Array, Idiom};
use crate::refine::{Function, Statement};
use crate::term::{TableId, Type};
use crate::value::Value;

pub(super) fn file(printer: &mut Printer, strategy: &Strategy, kernel: &GreedyKernel) -> String {
    printer.arrays = kernel.kernel.arrays.iter().map(|array| array.table).collect();
    let functions = &kernel.kernel.functions;
    let initial = body(printer, kernel, &functions[0], "return Ok(())", "return Ok(())");
    let take = body(printer, kernel, &functions[1], "return Ok(Continue(()))", "return Ok(Break(()))");
    let mut own = String::new();
    let finish = functions.get(2).filter(|finish| !finish.body.is_empty()).map(|finish| {
        let (_, code) = body(printer, kernel, finish, "return Ok(())", "return Ok(())");
        own += &format!(
            "/// What is left to do once the queue is empty.\nfn finish(&mut self) -> Result<()> {{\n{code}Ok(())\n}}\n"
        );
        "algorithm.finish()?;\n"
    });
    let tie = kernel.kernel.function("tie").map(|tie| &functions[tie]).map(|tie| {
        let ([a, b], code) = printer.scoped(|printer| {
            let inputs = tie.inputs.clone().map(|var| printer.bind(&var.expect("two elements")));
            let (Statement::Output(difference), lets) = tie.body.split_last().expect("an output") else { unreachable!("an output") };
            let lets = lets.iter().filter_map(|statement| if let Statement::Let(var, value) = statement { Some((var, value)) } else { None });
            let lets: String = lets.map(|(var, value)| printer.define(var, value)).collect();
            (inputs, with_inputs(&(lets + &printer.result(&difference[0]))))
        });
        let [a, b] = [&a, &b].map(|name| parameter(name, &code));
        own += &format!("/// Negative if the first goes ahead on equal keys.\nfn compare(&self, {a}: usize, {b}: usize) -> Result<i64> {{\n{code}\n}}\n");
        "\nfn tie(&mut self, a: u32, b: u32) -> std::cmp::Ordering {
            let difference = self.compare(a as usize, b as usize);
            self.fault = self.fault.or(difference.err());
            difference.unwrap_or(0).cmp(&0)
        }\n"
    });
    let sieve = sieve(printer, kernel);
    let (driver, solution) = (driver(printer, strategy, kernel), solution(printer, strategy, kernel));
    let Driver { head, offers, hints, run } = driver;
    let (mut fields, mut values) = arrays(printer, kernel);
    let mut tied = "";
    if tie.is_some() {
        (fields, values) = (fields + "fault: Option<Fault>,\n", values + "fault: None,\n");
        tied = "algorithm.fault.map_or(Ok(()), Err)?;\n";
    }
    let own = if own.is_empty() { own } else { format!("impl Algorithm<'_> {{\n{own}}}\n\n") };
    let (([key, choice], take), (_, initial)) = (take, initial);
    let methods = format!(
        "{head}fn initial(&mut self, {}: &mut {offers}) -> Result<()> {{\n{initial}Ok(())\n}}

        // Called with the least key in the queue, until the queue is empty.
        #[inline]
        fn take(&mut self, {key}: i64, {choice}: u32, {}: &mut {offers}) -> Result<ControlFlow<()>> {{
            {take}Ok(Continue(()))
        }}\n{}{sieve}{hints}",
        parameter("queue", &initial),
        parameter("queue", &take),
        tie.unwrap_or_default(),
    );
    let unused = |name: &str| {
        if [&methods, &own].iter().any(|code| code.contains(&format!("self.{name}"))) {
            ""
        } else {
            "#[expect(dead_code)]\n"
        }
    };
    let allow = match functions.iter().any(|function| stops_short(&function.body)) {
        true => "#![allow(unused, reason = \"the goal holds from the start\")]\n\n",
        false => "",
    };
    let made = printer.fields.table(kernel.made);
    format!(
        "{allow}mod tables;

        use crate::check::Solution;
        use crate::data::Data;
        use crate::support::prelude::*;
        use tables::Tables;

        struct Algorithm<'a> {{\n{}data: &'a Data,\n{}tables: &'a Tables,\n{fields}}}

        {methods}}}

        {own}pub fn solve(data: &Data, limits: &Limits) -> Result<Found<Solution>> {{
            let tables = &Tables::new(data, [0, 0]).map_err(Fault::in_table)?;
            let mut algorithm = Algorithm {{\ndata,\ntables,\n{values}}};
            {run} {{
                return Ok(Found::stopped(algorithm.{made}));
            }}
            {tied}{}Ok(Found::greedily({solution}, algorithm.{made}))
        }}\n",
        unused("data"),
        unused("tables"),
        finish.unwrap_or_default(),
    )
}

/// The parts of the code that depend on what runs the algorithm.
struct Driver {
    /// The start of the `impl` block.
    head: String,
    /// The type that choices are offered to.
    offers: &'static str,
    hints: String,
    /// What runs the algorithm, ending in an `if` for the case that the time was up.
    run: &'static str,
}

fn driver(printer: &mut Printer, strategy: &Strategy, kernel: &GreedyKernel) -> Driver {
    // For labels that each arc adds to, the schema has its calendar. A radix heap is a fraction of that code.
    if matches!(&strategy.choice, Choice::Closest(labels) if labels.spread.is_some()) {
        let run = "let mut queue = RadixHeap::default();
            algorithm.initial(&mut queue)?;
            if !queue.take_all(limits, |key, node, queue| algorithm.take(key, node, queue))?";
        return Driver { head: "impl Algorithm<'_> {\n".to_owned(), offers: "RadixHeap", hints: String::new(), run };
    }
    let queue = queue(printer, strategy, kernel);
    let head = format!(
        "impl Greedy for Algorithm<'_> {{\ntype Error = Fault;\n\nfn queue(&self) -> Queue {{\n{queue}\n}}\n\n"
    );
    Driver { head, offers: "Offers", hints: expect(printer, kernel), run: "if !run_greedy(&mut algorithm, limits)?" }
}

/// Whether some statement follows one that ends the search.
fn stops_short(statements: &[Statement]) -> bool {
    statements.iter().enumerate().any(|(i, statement)| match statement {
        Statement::Stop => i + 1 < statements.len(),
        Statement::Block(inner) => {
            stops_short(inner) || (matches!(inner[..], [Statement::Stop]) && i + 1 < statements.len())
        }
        _ => false,
    })
}

/// The names of a function's key and choice, and its statements.
fn body(
    printer: &mut Printer,
    kernel: &GreedyKernel,
    function: &Function,
    skip: &str,
    stop: &str,
) -> ([String; 2], String) {
    let arc_in = if let Record::Arcs(table) = kernel.record { Some(table) } else { None };
    let mut context = Context { stop, made: Some(kernel.made), arc_in, ..Context::default() };
    printer.scoped(|printer| {
        let mut code = String::new();
        let inputs = function.inputs.clone().map(|var| {
            let Some(var) = var.filter(|var| reads(&function.body, var, context.made)) else { return "_".to_owned() };
            let name = printer.bind(&var);
            match var.ty {
                Type::Real => code += &format!("let {name} = f64::from_rank({name});\n"),
                Type::Row(_) => code += &format!("let {name} = {name} as usize;\n"),
                _ => {}
            }
            name
        });
        (inputs, with_inputs(&(code + &printer.block(&function.body, skip, &mut context))))
    })
}

/// The two methods that a sieved queue calls.
fn sieve(printer: &mut Printer, kernel: &GreedyKernel) -> String {
    let [Some(offer), Some(is_open)] = ["offer", "is_open"].map(|name| kernel.kernel.function(name)) else {
        return String::new();
    };
    let [offer, is_open] = [offer, is_open].map(|number| &kernel.kernel.functions[number]);
    let offer = Function { name: offer.name, inputs: [None, None], body: offer.body.clone() };
    let (_, offer) = body(printer, kernel, &offer, "return Ok(())", "return Ok(())");
    let (_, tests) = is_open.body.split_last().expect("an output");
    let tests = Function { name: is_open.name, inputs: is_open.inputs.clone(), body: tests.to_vec() };
    let ([_, choice], tests) = body(printer, kernel, &tests, "return Ok(false)", "");
    format!(
        "\nfn offer(&mut self, choices: std::ops::Range<u32>, queue: &mut Offers) -> Result<()> {{\n{offer}Ok(())\n}}

        #[inline]
        fn is_open(&mut self, {choice}: u32) -> Result<bool> {{\n{tests}Ok(true)\n}}\n"
    )
}

fn queue(printer: &mut Printer, strategy: &Strategy, kernel: &GreedyKernel) -> String {
    match &strategy.choice {
        Choice::LeastKey(scan) if kernel.kernel.function("is_open").is_some() => {
            let graph = scan.element.ty.dom().and_then(|dom| printer.data.signature.graph(dom)).expect("edges");
            let size =
                with_inputs(&format!("Queue::sieved({}, {})", printer.size(graph.edges), printer.size(graph.nodes)));
            format!(
                "// The keys never change. They are sorted a band at a time, but for choices that have closed.\n{size}"
            )
        }
        Choice::LeastKey(_) if kernel.queue == Queue::sorted() => {
            "// The keys never change, so they are sorted once.\nQueue::sorted()".to_owned()
        }
        Choice::LeastKey(_) => "Queue::sorted_with_ties()".to_owned(),
        _ => "Queue::heap()".to_owned(),
    }
}

fn expect(printer: &mut Printer, kernel: &GreedyKernel) -> String {
    let is_flat = |table: &TableId| {
        printer.data.signature.table(*table).dims.len() == 1 && !printer.data.signature.table(*table).ty.is_set()
    };
    let reads: Vec<_> = kernel.reads.iter().filter(|read| read.iter().all(is_flat)).collect();
    let fetch = |read: &&Vec<TableId>| {
        let tables: String = read.iter().map(|&table| format!("&{}, ", printer.table(table))).collect();
        format!("{}({tables}choices.clone());\n", if read.len() == 1 { "fetch" } else { "fetch_by" })
    };
    match reads.iter().map(fetch).collect::<String>() {
        none if none.is_empty() => none,
        code => format!(
            "\n// Only a hint to the cache.\n#[inline]\nfn expect(&self, choices: impl Iterator<Item = u32> + Clone) {{\n{}}}\n",
            with_inputs(&code)
        ),
    }
}

/// The declarations of the arrays that the code uses, and their first values.
fn arrays(printer: &mut Printer, kernel: &GreedyKernel) -> (String, String) {
    let is_forest = |id| {
        kernel.kernel.functions[1]
            .body
            .iter()
            .any(|s| matches!(s, Statement::Idiom(Idiom::Find(_, parent, _), _) if *parent == id))
    };
    let (mut fields, mut values) = (String::new(), String::new());
    printer.read.insert(kernel.made);
    for Array { table: id, fill } in &kernel.kernel.arrays {
        let table = printer.data.signature.table(*id);
        let fill = match (fill, table.ty) {
            _ if matches!(kernel.record, Record::Arcs(arc_in) if arc_in == *id) => "NO_ARC".to_owned(),
            (_, Type::Real) => real_literal(fill.real()),
            (Value::Infinity(positive), _) => if *positive { "INFINITY" } else { "NEG_INFINITY" }.to_owned(),
            (_, Type::Bool) => fill.is_true().to_string(),
            _ => fill.word().to_string(),
        };
        let (cell, size) = (printer.type_name(table.ty), table.dims.first().map(|&dom| printer.size(dom)));
        let (ty, value) = match size {
            _ if !printer.read.contains(id) => continue,
            Some(size) if is_forest(*id) => ("UnionFind".to_owned(), format!("UnionFind::new({size})")),
            Some(size) => (format!("Vec<{cell}>"), format!("vec![{fill}; {size}]")),
            None => (cell.to_owned(), fill),
        };
        fields += &format!("{}: {ty},\n", printer.fields.table(*id));
        values += &format!("{}: {value},\n", printer.fields.table(*id));
    }
    (fields, values)
}

/// The result that the arrays hold, as an `Option`.
fn solution(printer: &mut Printer, strategy: &Strategy, kernel: &GreedyKernel) -> String {
    let (Record::Subset(table) | Record::Order(table) | Record::Arcs(table)) = kernel.record;
    let [record, made] = [table, kernel.made].map(|table| format!("algorithm.{}", printer.fields.table(table)));
    let arcs = match (&strategy.choice, kernel.record) {
        (Choice::Closest(labels), _) => &labels.arcs,
        (Choice::AcrossCut(cut), _) => &cut.arcs,
        (_, Record::Order(_)) => return format!("Some({record}[..{made} as usize].to_vec())"),
        _ => return format!("Some(Rows::collect({record}[..{made} as usize].iter().copied()))"),
    };
    let edge = printer.table(arcs.edge.expect("staged arcs have their own order"));
    match &strategy.choice {
        Choice::Closest(labels) if let Some(target) = &labels.target => {
            let (graph, head) = (printer.graph(arcs.graph), printer.table(arcs.head));
            format!("route_to({graph}, &{edge}, &{head}, &{record}, {})", printer.nodes(target))
        }
        _ => format!("Some(tree_of(&{edge}, &{record}))"),
    }
}

//! Terms as Rust expressions. Every operator that can fail is checked, unless its magnitudes show that it cannot.

use super::printer::Printer;
use crate::term::{Member, Op, Routine, TableId, Term, Type};

/// Rust's precedence levels, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    If,
    Or,
    And,
    Compare,
    Sum,
    Unary,
    Atom,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holding {
    Value,
    Place,
    Reference,
}

pub(super) struct Code {
    text: String,
    level: Level,
    holding: Holding,
}

impl Code {
    pub fn atom(text: impl Into<String>) -> Code {
        Code::new(text.into(), Level::Atom)
    }

    pub fn block(text: String) -> Code {
        Code::new(text, Level::If)
    }

    fn new(text: String, level: Level) -> Code {
        Code { text, level, holding: Holding::Value }
    }

    fn at(self, context: Level) -> String {
        if self.level < context { format!("({})", self.text) } else { self.text }
    }
}

/// A term without the marks that only machine code needs.
pub(super) fn unmarked(term: &Term) -> &Term {
    if matches!(term.op, Op::Checked | Op::Plain) { unmarked(&term.args[0]) } else { term }
}

pub(super) fn is_copy(ty: Type) -> bool {
    !matches!(ty, Type::Set(_) | Type::Seq(_) | Type::Map(..))
}

pub(super) fn real_literal(value: f64) -> String {
    match value {
        f64::INFINITY => "f64::INFINITY".to_owned(),
        f64::NEG_INFINITY => "f64::NEG_INFINITY".to_owned(),
        _ => format!("{value:?}"),
    }
}

impl Printer<'_> {
    /// An expression that owns the value.
    pub fn value(&mut self, term: &Term) -> String {
        match self.code(term) {
            code if code.holding == Holding::Value || is_copy(term.ty) => code.text,
            code => code.text + ".clone()",
        }
    }

    pub fn reference(&mut self, term: &Term) -> String {
        match self.code(term) {
            code if code.holding == Holding::Reference => code.text,
            code => format!("&{}", code.at(Level::Unary)),
        }
    }

    /// An expression to call a method on.
    pub fn receiver(&mut self, term: &Term) -> String {
        self.code(term).at(Level::Atom)
    }

    /// The value as a `Result`.
    pub fn result(&mut self, term: &Term) -> String {
        let (level, value) = match self.code(term) {
            code if code.holding == Holding::Value || is_copy(term.ty) => (code.level, code.text),
            code => (code.level, code.text + ".clone()"),
        };
        value.strip_suffix('?').filter(|_| level == Level::Atom).map_or_else(|| format!("Ok({value})"), str::to_owned)
    }

    pub fn negation(&mut self, condition: &Term) -> String {
        self.value(&!unmarked(condition))
    }

    /// A node or a set of them, as a slice.
    pub fn nodes(&mut self, nodes: &Term) -> String {
        if nodes.ty.is_set() {
            format!("&{}.list()", self.receiver(nodes))
        } else {
            format!("&[int({})]", self.value(nodes))
        }
    }

    /// A whole number as a `usize`.
    pub fn count(&mut self, number: &Term) -> String {
        match number.args_of(Op::Size) {
            Some([all]) if let (Op::Everything, Some(dom)) = (&all.op, all.ty.dom()) => self.size(dom),
            _ => format!("counted({})?", self.value(number)),
        }
    }

    fn operand(&mut self, term: &Term, context: Level) -> String {
        match self.code(term) {
            code if code.holding == Holding::Reference => format!("*{}", code.text),
            code => code.at(context),
        }
    }

    fn call(&mut self, function: &str, args: &[Term]) -> String {
        let argument = |arg: &Term| if is_copy(arg.ty) { self.value(arg) } else { self.reference(arg) };
        format!("{function}({})", args.iter().map(argument).collect::<Vec<_>>().join(", "))
    }

    fn checked(&mut self, function: &str, args: &[Term]) -> Code {
        Code::atom(self.call(function, args) + "?")
    }

    fn method(&mut self, receiver: &Term, method: &str, args: &[Term]) -> Code {
        Code::atom(format!("{}.{}", self.receiver(receiver), self.call(method, args)))
    }

    fn infix(&mut self, args: &[Term], sign: &str, level: Level) -> Code {
        // Rust's comparisons do not chain, and `&&` inside `||` reads best in brackets.
        let context = |arg: &Term| match (level, &unmarked(arg).op) {
            (Level::Or, Op::Or) => Level::Or,
            (Level::And, _) => Level::And,
            (Level::Or, _) => Level::Compare,
            _ => Level::Sum,
        };
        let right = if level == Level::Sum { Level::Unary } else { context(&args[1]) };
        let (a, b) = (self.operand(&args[0], context(&args[0])), self.operand(&args[1], right));
        Code::new(format!("{a} {sign} {b}"), level)
    }

    /// A sum, a difference or a product.
    fn arithmetic(&mut self, term: &Term) -> Code {
        let args = term.args.as_slice();
        let finite = term.ty == Type::Real || args.iter().all(|arg| self.ranges.of(arg).is_finite());
        let name = format!("{:?}", term.op).to_lowercase();
        let name = if finite { name } else { format!("extended::{name}") };
        let Some(magnitudes) = self.magnitudes.as_mut().filter(|_| term.ty == Type::Int) else {
            return self.checked(&name, args);
        };
        match term.op {
            Op::Mul if finite => self.checked("times", args),
            Op::Mul => Code::atom(format!("moderate({}?)?", self.call(&name, args))),
            _ if finite && magnitudes.can_add(&args[0], &args[1]) => {
                self.infix(args, if term.op == Op::Add { "+" } else { "-" }, Level::Sum)
            }
            _ => self.checked(&name, args),
        }
    }

    pub fn code(&mut self, term: &Term) -> Code {
        let term = unmarked(term);
        let args = term.args.as_slice();
        let number =
            |text: String| if text.starts_with('-') { Code::new(text, Level::Unary) } else { Code::atom(text) };
        let real = if term.ty == Type::Real { "_real" } else { "" };
        match &term.op {
            Op::Bool(value) => Code::atom(value.to_string()),
            Op::Int(i64::MAX | i64::MIN) => self.refuse(term, "the extreme integers stand for the infinities"),
            Op::Int(value) if i32::try_from(value.abs()).is_err() => number(format!("{value}_i64")),
            Op::Int(value) => number(value.to_string()),
            Op::Real(bits) => number(real_literal(f64::from_bits(*bits))),
            Op::Infinity(positive) => Code::atom(if *positive { "INFINITY" } else { "NEG_INFINITY" }),
            Op::Var(var) => match self.scope.iter().rfind(|binding| binding.var == *var) {
                Some(binding) if binding.is_entry => Code::atom(format!("forwards({})", binding.name)),
                Some(binding) => Code { holding: binding.holding, ..Code::atom(&binding.name) },
                None => self.refuse(term, "a variable is not in scope, which is a fault in undom"),
            },
            Op::Lookup(table) => self.lookup(*table, args, term.ty),
            Op::Add | Op::Sub | Op::Mul => self.arithmetic(term),
            Op::Div | Op::Neg | Op::Abs | Op::Sqrt | Op::Log | Op::Exp | Op::Floor => {
                self.checked(&format!("{:?}", term.op).to_lowercase(), args)
            }
            Op::FloorDiv => self.checked(&format!("floor_div{real}"), args),
            Op::Mod => self.checked(&format!("modulo{real}"), args),
            Op::Pow => self.checked(&format!("power{real}"), args),
            Op::Min => Code::atom(self.call("min", args)),
            Op::Max => Code::atom(self.call("max", args)),
            Op::ToReal => Code::atom(self.call("real", args)),
            Op::Position => Code::atom(self.call("int", args)),
            Op::Row => {
                Code::atom(format!("row({}, {})?", self.value(&args[0]), self.size(term.ty.dom().expect("a row"))))
            }
            Op::Le => self.infix(args, "<=", Level::Compare),
            Op::Lt => self.infix(args, "<", Level::Compare),
            Op::Eq => self.infix(args, "==", Level::Compare),
            Op::And => self.infix(args, "&&", Level::And),
            Op::Or => self.infix(args, "||", Level::Or),
            Op::Not => match unmarked(&args[0]) {
                inner if inner.op == Op::Eq => self.infix(&inner.args, "!=", Level::Compare),
                inner => Code::new(format!("!{}", self.operand(inner, Level::Unary)), Level::Unary),
            },
            Op::If => {
                let [condition, yes, no] = [0, 1, 2].map(|i| self.value(&args[i]));
                let no = if unmarked(&args[2]).op == Op::If { no } else { format!("{{ {no} }}") };
                Code::new(format!("if {condition} {{ {yes} }} else {no}"), Level::If)
            }
            Op::Reduce(..) | Op::Fold(..) => self.aggregate(term),
            Op::ByBytes(_, table) => {
                self.by_bytes.insert(*table);
                let given = if term.ty.is_set() { format!("::<{}>", self.type_name(term.ty)) } else { String::new() };
                let row = args.get(1).map_or("0".to_owned(), |row| self.value(row));
                Code::atom(format!("{}.over{given}({row}, {})", self.table(*table), self.reference(&args[0])))
            }
            Op::Call(routine @ (Routine::FillFrom | Routine::FillAfter | Routine::FillAmong), table) => {
                let which = match routine {
                    Routine::FillAmong => format!("{}.members().map(int)", self.receiver(&args[0])),
                    _ if let Op::Int(position) = args[0].op => position.to_string(),
                    _ => format!("{} as usize", self.receiver(&args[0])),
                };
                Code::atom(format!("{}(&{}, {which}, {})", routine.name(), self.table(*table), self.value(&args[1])))
            }
            _ => self.collection(term),
        }
    }

    /// The number of the cell at these indices.
    pub fn cell(&mut self, table: TableId, indices: &[Term]) -> String {
        let dims = &self.data.signature.table(table).dims;
        let Some((last, others)) = indices.split_last() else { return "0".to_owned() };
        match others {
            [] => self.value(last),
            [first] => format!("{} * {} + {}", self.receiver(first), self.size(dims[1]), self.receiver(last)),
            _ => {
                format!("({}) * {} + {}", self.cell(table, others), self.size(dims[others.len()]), self.receiver(last))
            }
        }
    }

    fn lookup(&mut self, table: TableId, indices: &[Term], ty: Type) -> Code {
        let entry = |index: &Term| {
            self.scope.iter().rfind(|binding| index.is_var(&binding.var)).filter(|binding| binding.is_entry)
        };
        if let [index] = indices
            && let Some(entry) = entry(index).map(|binding| binding.name.clone())
            && let Some(graph) = index.ty.dom().and_then(|dom| self.data.signature.graph(dom))
            && [graph.from, graph.to].contains(&table)
        {
            let other = if table == graph.from { graph.to } else { graph.from };
            return Code::atom(format!("travelled({entry}, &{}, &{})", self.table(table), self.table(other)));
        }
        if let Some(copy) = self.padded(table) {
            return Code { holding: Holding::Place, ..Code::atom(format!("{copy}[{}]", self.cell(table, indices))) };
        }
        let (name, cell) = (self.table(table), self.cell(table, indices));
        let place = if indices.is_empty() { name.clone() } else { format!("{name}[{cell}]") };
        match ty {
            Type::Int if self.is_column(table) => Code::atom(format!("int({name}.at({cell}))")),
            _ if self.is_column(table) => Code::atom(format!("{name}.at({cell})")),
            Type::Set(Member::Row(_)) if !self.is_given(table) => {
                Code::atom(format!("{}::at(&{name}, {cell})", self.type_name(ty)))
            }
            Type::Set(Member::Row(_)) if self.generic => Code::atom(format!("{}::like(&{place})", self.type_name(ty))),
            _ => Code { holding: Holding::Place, ..Code::atom(place) },
        }
    }

    /// The operators of sets, sequences, maps and graphs.
    fn collection(&mut self, term: &Term) -> Code {
        let (args, dom) = (term.args.as_slice(), term.ty.dom());
        let set = if term.ty.is_set() { self.type_name(term.ty) } else { "" };
        let graph = args.first().and_then(|edges| self.data.signature.graph(edges.ty.dom()?));
        let on_edges = |printer: &mut Self, function: &str| {
            let (graph, edges) = (printer.graph(graph.expect("a set of edges")), printer.receiver(&args[0]));
            let roots = args.get(1).map(|roots| format!(", {}", printer.nodes(roots)));
            let rest: String =
                roots.into_iter().chain(args.get(2).map(|end| format!(", {}", printer.value(end)))).collect();
            format!("{function}({graph}, &{edges}.list(){rest})")
        };
        let as_whole = |value: &Term| match value.ty {
            Type::Int => value.clone(),
            Type::Bool => value.choose(&Term::int(1), &Term::int(0)),
            _ => value.position(),
        };
        Code::atom(match (&term.op, args, dom) {
            (Op::Empty, ..) if term.ty.is_set() => format!("{set}::empty()"),
            (Op::Empty, _, Some(dom)) if matches!(term.ty, Type::Map(..)) => {
                format!("[UNMAPPED].repeat({})", self.size(dom))
            }
            (Op::Empty, ..) => "Vec::<usize>::new()".to_owned(),
            (Op::Everything, _, Some(dom)) => format!("{set}::everything({})", self.size(dom)),
            (Op::Single, _, Some(_)) => self.call(&format!("{set}::single"), args),
            (Op::Single, ..) => return self.checked("Wholes::single", args),
            (Op::Range, ..) => format!("{set}::collect({})", self.items(term)),
            (Op::Union, [a, _], _) => return self.method(a, "union", &args[1..]),
            (Op::Inter, [a, _], _) => return self.method(a, "inter", &args[1..]),
            (Op::Diff, [a, _], _) => return self.method(a, "minus", &args[1..]),
            (Op::In, [x, set], _) => match (&unmarked(set).op, unmarked(set).args.as_slice()) {
                (Op::Range, [first, last]) if x.ty == Type::Int => return self.code(&first.le(x).and(&x.le(last))),
                (&Op::Lookup(table), indices) if !self.is_given(table) && x.ty != Type::Int => {
                    format!("{}.contains({}, {})", self.table(table), self.cell(table, indices), self.value(x))
                }
                _ => return self.method(set, "contains", &args[..1]),
            },
            (Op::Subset, [a, b], _) if b.op == Op::Empty => return self.method(a, "is_empty", &[]),
            (Op::Subset, [a, _], _) => return self.method(a, "is_subset", &args[1..]),
            (Op::Size, [all], _) if all.op == Op::Everything => format!("int({})", self.count(term)),
            (Op::Size, [range], _) if range.op == Op::Range => format!("int({}.count())", self.items(range)),
            (Op::Size, [set], _) if set.ty.is_set() => return self.method(set, "size", &[]),
            (Op::Size, [sequence], _) => format!("int({}.len())", self.receiver(sequence)),
            (Op::Members, ..) => format!("{set}::collect({})", self.call("rows_in", args)),
            (Op::Before, ..) => format!("{set}::collect({})", self.call("before", args)),
            (Op::After, ..) => format!("{set}::collect({})", self.call("after", args)),
            (Op::Nth, ..) => return self.checked("nth", args),
            (Op::Append, [sequence, x], Some(dom)) => {
                format!("append({}, {}, {})?", self.reference(sequence), self.value(x), self.size(dom))
            }
            (Op::Apply, _, Some(_)) => return self.checked("apply_row", args),
            (Op::Apply, ..) if term.ty == Type::Real => return self.checked("apply_real", args),
            (Op::Apply, ..) if term.ty == Type::Bool => return self.checked("apply_truth", args),
            (Op::Assign, [_, _, value], _) if value.ty == Type::Real => return self.checked("assign_real", args),
            (Op::Part, ..) if term.ty.is_set() => format!("{set}::collect({}.into_iter())", self.call("part", args)),
            (Op::Part, ..) => self.call("part", args),
            (Op::Parts, ..) => self.call("part_count", args),
            (Op::PartOf, ..) => return self.checked("part_of", args),
            (Op::Apply, ..) => return self.checked("apply", args),
            (Op::Assign, [map, x, value], _) => {
                return self.checked("assign", &[map.clone(), x.clone(), as_whole(value)]);
            }
            (Op::Acyclic | Op::Connected | Op::Spanning | Op::Rooted | Op::Joins, ..) => {
                on_edges(self, &format!("{:?}", term.op).to_lowercase())
            }
            (Op::Nodes, ..) => format!("{set}::collect({})", on_edges(self, "touched")),
            (Op::Path, ..) => on_edges(self, "path") + "?",
            _ => return self.refuse(term, "the Rust back end does not have this operator"),
        })
    }
}

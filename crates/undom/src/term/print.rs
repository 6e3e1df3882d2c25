//! Terms as a spec would write them.

use super::{Dom, Fold, Op, Reduce, Signature, TableKind, Term, Type, Var};

/// The most nodes of a term that a sentence shows.
const MOST_IN_A_SENTENCE: usize = 256;

/// Python's precedence levels, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    If,
    Or,
    And,
    Not,
    Compare,
    Range,
    Union,
    Inter,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

impl Signature {
    pub fn show(&self, term: &Term) -> String {
        self.at(term, Level::If)
    }

    /// The same for a sentence: what lies too deep in a large term is left out.
    pub fn brief(&self, term: &Term) -> String {
        fn cut(term: &Term, room: usize) -> Term {
            match term.args.len() {
                _ if term.size <= room.max(1) => term.clone(),
                args if room <= args => Var::new("…", term.ty).term(),
                args => term.with_args(term.args.iter().map(|arg| cut(arg, (room - 1) / args)).collect()),
            }
        }
        self.show(&cut(term, MOST_IN_A_SENTENCE))
    }

    fn at(&self, term: &Term, context: Level) -> String {
        let (text, level) = self.print(term);
        if level < context { format!("({text})") } else { text }
    }

    fn list(&self, terms: &[Term]) -> String {
        terms.iter().map(|term| self.show(term)).collect::<Vec<_>>().join(", ")
    }

    /// Renames the variables that a term binds, where they would hide a name that it reads.
    fn uncaptured(&self, term: &Term) -> Term {
        let reads = |name: &str| {
            let names = |term: &Term| match &term.op {
                Op::Lookup(id) => self.table(*id).kind != TableKind::Column && self.table(*id).name == name,
                Op::Everything | Op::Row | Op::Int(_) => term.ty.dom().is_some_and(|dom| self.name(dom) == name),
                _ => false,
            };
            term.free.iter().any(|var| *var.name == *name) || term.find(&names).is_some()
        };
        let mut renamed = Vec::new();
        let mut rename = |var: &Var| {
            if !reads(&var.name) {
                return var.clone();
            }
            let name = (2..).map(|n| format!("{}_{n}", var.name)).find(|name| !reads(name)).expect("endless names");
            let new = Var::new(&name, var.ty);
            renamed.push((var.clone(), new.term()));
            new
        };
        let op = match &term.op {
            Op::Reduce(how, var) => Op::Reduce(*how, rename(var)),
            Op::Fold(fold, pick) => {
                let (element, vars) = (rename(&fold.element), fold.vars.iter().map(rename).collect());
                Op::Fold(Fold { element, vars }.into(), *pick)
            }
            _ => return term.clone(),
        };
        Term::raw(op, term.ty, term.args.iter().map(|arg| arg.substitute_all(&renamed)).collect())
    }

    fn print(&self, term: &Term) -> (String, Level) {
        use Level::*;
        let term = &self.uncaptured(term);
        let args = &term.args;
        let infix = |sign: &str, level: Level, left: Level, right: Level| {
            (format!("{} {sign} {}", self.at(&args[0], left), self.at(&args[1], right)), level)
        };
        let compare = |sign: &str| infix(sign, Compare, Range, Range);
        let call = |name: &str| (format!("{name}({})", self.list(args)), Atom);
        let number = |text: String| if text.starts_with('-') { (text, Sign) } else { (text, Atom) };
        match &term.op {
            Op::Bool(value) => (value.to_string(), Atom),
            Op::Int(row) if term.ty == Type::Row(Dom::TEXT) => {
                let text = self.texts.get(*row as usize).map_or("", String::as_str);
                (serde_json::Value::from(text).to_string(), Atom)
            }
            Op::Int(value) => match term.ty {
                Type::Row(dom) => (format!("{}[{value}]", self.name(dom)), Atom),
                _ => number(value.to_string()),
            },
            Op::Real(bits) => number(format!("{:?}", f64::from_bits(*bits))),
            Op::Infinity(positive) => number(if *positive { "inf" } else { "-inf" }.into()),
            Op::Empty => ("{}".into(), Atom),
            Op::Everything => (self.name(term.ty.dom().expect("a set of rows")).into(), Atom),
            Op::Var(var) => (var.name.to_string(), Atom),
            Op::Lookup(id) => {
                let table = self.table(*id);
                let (name, indices) = match table.kind {
                    TableKind::Column => (format!("{}.{}", self.at(&args[0], Atom), table.name), &args[1..]),
                    _ => (table.name.clone(), &args[..]),
                };
                // An array of a fixed size has no name to index by, so its positions stand bare.
                let bare = |index: &Term| match (&index.op, index.ty.dom()) {
                    (Op::Row, _) => index.args[0].clone(),
                    (Op::Int(_), Some(dom)) if self.domains[dom.0].fixed.is_some() => index.position(),
                    _ => index.clone(),
                };
                let indices: Vec<_> = indices.iter().map(bare).collect();
                let suffix = format!("[{}]", self.list(&indices));
                (if indices.is_empty() { name } else { name + &suffix }, Atom)
            }
            Op::Add => infix("+", Sum, Sum, Product),
            Op::Sub | Op::Diff => infix("-", Sum, Sum, Product),
            Op::Mul => infix("*", Product, Product, Sign),
            Op::Div => infix("/", Product, Product, Sign),
            Op::FloorDiv => infix("//", Product, Product, Sign),
            Op::Mod => infix("%", Product, Product, Sign),
            Op::Pow => infix("**", Power, Atom, Sign),
            Op::Neg => (format!("-{}", self.at(&args[0], Power)), Sign),
            Op::ToReal | Op::Checked | Op::Extended | Op::NotExtreme | Op::Members => self.print(&args[0]),
            Op::Row => {
                let dom = term.ty.dom().expect("a row");
                (format!("{}[{}]", self.name(dom), self.show(&args[0])), Atom)
            }
            Op::Le => compare("<="),
            Op::Subset if args[1].op == Op::Empty => compare("=="),
            Op::Subset => compare("<="),
            Op::Lt => compare("<"),
            Op::Eq => compare("=="),
            Op::In => compare("in"),
            Op::Not => match (&args[0].op, args[0].args.as_slice()) {
                (Op::Eq, [a, b]) => (format!("{} != {}", self.at(a, Range), self.at(b, Range)), Compare),
                (Op::In, [a, b]) => (format!("{} not in {}", self.at(a, Range), self.at(b, Range)), Compare),
                _ => (format!("not {}", self.at(&args[0], Not)), Not),
            },
            Op::And => infix("and", And, And, And),
            Op::Or => infix("or", Or, Or, Or),
            Op::If => {
                let (c, a, b) = (self.at(&args[0], Or), self.at(&args[1], Or), self.show(&args[2]));
                (format!("if {c} then {a} else {b}"), If)
            }
            Op::Single => (format!("{{{}}}", self.show(&args[0])), Atom),
            Op::Range => (format!("{}..={}", self.at(&args[0], Union), self.at(&args[1], Union)), Range),
            Op::Union => infix("|", Union, Union, Inter),
            Op::Inter => infix("&", Inter, Inter, Sum),
            // An empty map or sequence has no literal, and reading it is an error, as these are.
            Op::Nth | Op::Apply if args[0].op == Op::Empty => match term.ty {
                Type::Row(dom) => (format!("{}[-1]", self.name(dom)), Atom),
                _ => ("0 // 0".into(), Product),
            },
            Op::Nth | Op::Apply => (format!("{}[{}]", self.at(&args[0], Atom), self.show(&args[1])), Atom),
            Op::Before => (format!("before({}, {})", self.show(&args[1]), self.show(&args[0])), Atom),
            Op::After => (format!("after({}, {})", self.show(&args[1]), self.show(&args[0])), Atom),
            Op::Abs | Op::Min | Op::Max | Op::Sqrt | Op::Floor | Op::Position | Op::Size => {
                call(&format!("{:?}", term.op).to_lowercase())
            }
            Op::Append | Op::Assign | Op::Acyclic | Op::Connected | Op::Spanning | Op::Rooted => {
                call(&format!("{:?}", term.op).to_lowercase())
            }
            Op::Log | Op::Exp | Op::Joins | Op::Fill | Op::Forest => call(&format!("{:?}", term.op).to_lowercase()),
            Op::Part => (format!("{}.part[{}]", self.at(&args[0], Atom), self.show(&args[1])), Atom),
            Op::Parts => (format!("{}.parts", self.at(&args[0], Atom)), Atom),
            Op::PartOf => (format!("{}.part_of[{}]", self.at(&args[0], Atom), self.show(&args[1])), Atom),
            Op::Nodes => call("nodes"),
            Op::Path => call("path"),
            Op::Plain => call("plain"),
            Op::Reduce(how, var) => {
                let filter = format!(" if {}", self.at(&args[1], Or));
                let filter = if args[1].is_true() { "" } else { &filter };
                let tail = format!("for {} in {}{filter}", var.name, self.at(&args[0], Or));
                match args[2].args_of(Op::Single) {
                    Some([member]) if *how == Reduce::Union => (format!("{{{} {tail}}}", self.show(member)), Atom),
                    _ => (format!("{}({} {tail})", how.name(), self.show(&args[2])), Atom),
                }
            }
            Op::Fold(fold, pick) => {
                let (firsts, nexts) = args[2..].split_at(fold.vars.len());
                let from = fold.vars.iter().zip(firsts);
                let from: Vec<_> = from.map(|(v, e)| format!("{} = {}", v.name, self.show(e))).collect();
                let (x, over) = (&fold.element.name, self.at(&args[0], Or));
                let text = format!("fold({} for {x} in {over} from {})", self.list(nexts), from.join(", "));
                match pick {
                    Some(_) if fold.vars.len() == 1 => (text, Atom),
                    Some(i) => (format!("{text}.{}", fold.vars[*i].name), Atom),
                    None => (format!("always({}, {text})", self.show(&args[1])), Atom),
                }
            }
            Op::ByBytes(how, table) => call(&format!("{}_by_bytes<{}>", how.name(), self.table(*table).name)),
            Op::Call(routine, table) => call(&format!("{}<{}>", routine.name(), self.table(*table).name)),
        }
    }
}

//! The state of printing, and what all kinds of code share: names in scope, types and comments.

use rustc_hash::FxHashSet;

use super::abreast::Abreast;
use super::expressions::{Code, Holding};
use super::magnitudes::Magnitudes;
use super::names::{Fields, Names};
use super::padded::Padded;
use crate::data::Data;
use crate::diagnostic::{Error, Result, Span};
use crate::prover::Ranges;
use crate::spec::Specification;
use crate::term::{Dom, Graph, Member, TableId, Term, Type, Var};

/// A variable in scope.
pub(super) struct Binding {
    pub var: Var,
    pub name: String,
    pub holding: Holding,
    /// Whether it is an entry of a route, and so tells the direction of travel.
    pub is_entry: bool,
}

pub(super) struct Printer<'a> {
    pub spec: &'a Specification,
    pub data: &'a Data,
    pub ranges: Ranges,
    /// Without them, all arithmetic is checked.
    pub magnitudes: Option<Magnitudes>,
    pub fields: Fields,
    pub scope: Vec<Binding>,
    pub names: Names,
    /// Whether sets of rows are of a type parameter, and the domains of those that have been.
    pub generic: bool,
    pub set_domains: Vec<Dom>,
    pub padded: Padded,
    /// The tables that are fields of the algorithm, which writes to them.
    pub arrays: Vec<TableId>,
    /// The derived tables and domains that the code so far reads.
    pub read: FxHashSet<TableId>,
    pub by_bytes: FxHashSet<TableId>,
    pub abreast: Vec<Abreast>,
    pub sized: FxHashSet<Dom>,
    /// Outside kernels: the statements that are to go ahead of the present one, which may use
    /// the first so many variables in scope.
    pub ahead: Option<(usize, Vec<String>)>,
    /// The first term that Rust cannot be printed for.
    pub trouble: Option<Error>,
}

/// Text as comment lines. Nothing in it can end the comment, or turn the direction of the text.
pub(super) fn comment(text: &str) -> String {
    let safe = |c: char| {
        if c.is_ascii_graphic() || c.is_alphanumeric() { c.to_string() } else { c.escape_unicode().to_string() }
    };
    let mut lines = vec![String::from("//")];
    for word in text.split_whitespace().map(|word| word.chars().map(safe).collect::<String>()) {
        if lines.last().is_some_and(|line| line.len() > 2 && line.len() + word.len() > 100) {
            lines.push("//".to_owned());
        }
        *lines.last_mut().expect("a line") += &format!(" {word}");
    }
    lines.join("\n") + "\n"
}

/// Text as a string literal.
pub(super) fn literal(text: &str) -> String {
    format!("\"{}\"", text.escape_default().to_string().replace("\\'", "'"))
}

/// Whether code uses a name, outside its comments.
pub(super) fn uses(code: &str, name: &str) -> bool {
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    lines
        .flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.'))
        .any(|path| path.split("..").any(|path| path.split('.').next() == Some(name)))
}

/// A parameter's name, or `_` if the body does not use it.
pub(super) fn parameter<'a>(name: &'a str, body: &str) -> &'a str {
    if uses(body, name) { name } else { "_" }
}

/// A method's body, with the names `data` and `tables` if it uses them.
pub(super) fn with_inputs(body: &str) -> String {
    match ["data", "tables"].map(|name| uses(body, name)) {
        [true, true] => format!("let (data, tables) = (self.data, self.tables);\n{body}"),
        [true, false] => format!("let data = self.data;\n{body}"),
        [false, true] => format!("let tables = self.tables;\n{body}"),
        [false, false] => body.to_owned(),
    }
}

impl<'a> Printer<'a> {
    pub fn new(spec: &'a Specification, data: &'a Data, ranges: Ranges) -> Self {
        ranges.learn(data);
        Printer {
            spec,
            data,
            ranges,
            magnitudes: None,
            fields: Fields::new(&spec.signature, &data.signature),
            scope: Vec::new(),
            names: Names::locals(),
            generic: false,
            set_domains: Vec::new(),
            padded: Padded::default(),
            arrays: Vec::new(),
            read: FxHashSet::default(),
            by_bytes: FxHashSet::default(),
            abreast: Vec::new(),
            sized: FxHashSet::default(),
            ahead: None,
            trouble: None,
        }
    }

    pub fn finish<T>(self, result: T) -> Result<T> {
        self.trouble.map_or(Ok(result), Err)
    }

    pub fn refuse(&mut self, term: &Term, why: &str) -> Code {
        self.trouble.get_or_insert(Error::at(term.span, format!("this cannot be emitted: {why}")));
        Code::atom("unreachable!()")
    }

    pub fn bind(&mut self, var: &Var) -> String {
        let name = self.names.fresh(&var.name);
        // A fold may bind the very variable that a space holds.
        self.magnitudes.iter_mut().for_each(|magnitudes| magnitudes.forget(var));
        self.scope.push(Binding { var: var.clone(), name: name.clone(), holding: Holding::Place, is_entry: false });
        name
    }

    /// Binds a variable that keeps this value.
    pub fn bind_to(&mut self, var: &Var, value: &Term) -> String {
        let name = self.bind(var);
        self.magnitudes.iter_mut().for_each(|magnitudes| magnitudes.define(var, value));
        name
    }

    /// The statement that gives a variable its value.
    pub fn define(&mut self, var: &Var, value: &Term) -> String {
        let code = self.value(value);
        format!("let {} = {code};\n", self.bind_to(var, value))
    }

    pub fn bind_reference(&mut self, var: &Var) -> String {
        let name = self.bind(var);
        self.scope.last_mut().expect("bound above").holding = Holding::Reference;
        name
    }

    /// Binds a variable if any of these terms mentions it.
    pub fn pattern(&mut self, var: &Var, terms: &[Term]) -> String {
        if terms.iter().any(|term| term.mentions(var)) { self.bind(var) } else { "_".to_owned() }
    }

    /// Prints something whose variables then go out of scope.
    pub fn scoped<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let printed = print(self);
        for Binding { name, .. } in self.scope.drain(outer..) {
            self.names.taken.retain(|taken| *taken != name);
        }
        printed
    }

    /// Prints statements, behind those that work out ahead what their loops would repeat.
    pub fn statement(&mut self, print: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.ahead.replace((self.scope.len(), Vec::new()));
        let statement = print(self);
        let (_, ahead) = std::mem::replace(&mut self.ahead, outer).unwrap_or_default();
        ahead.concat() + &statement
    }

    pub fn is_given(&self, table: TableId) -> bool {
        table.0 < self.spec.signature.tables.len()
    }

    /// Whether the spec declares a domain.
    pub fn is_own(&self, dom: Dom) -> bool {
        dom.0 < self.spec.signature.domains.len()
    }

    pub fn table(&mut self, table: TableId) -> String {
        self.read.insert(table);
        let owner = match self.is_given(table) {
            true => "data",
            false if self.arrays.contains(&table) => "self",
            false => "tables",
        };
        format!("{owner}.{}", self.fields.table(table))
    }

    /// Whether a table is a `Column`.
    pub fn is_column(&self, id: TableId) -> bool {
        let table = self.data.signature.table(id);
        let rows = matches!(table.ty, Type::Row(_)) && !table.dims.is_empty() && !self.arrays.contains(&id);
        rows || self.data.staging.iter().any(|staging| staging.narrow.contains(&id))
    }

    /// The number of rows, as a `usize`.
    pub fn size(&mut self, dom: Dom) -> String {
        self.sized.insert(dom);
        match self.data.signature.domains[dom.0].fixed {
            Some(size) => size.to_string(),
            None if self.is_own(dom) => format!("data.{}.len()", self.fields.domain(dom)),
            None => format!("tables.{}", self.fields.domain(dom)),
        }
    }

    /// A reference to the labels of one of the spec's domains.
    pub fn labels(&self, dom: Dom) -> String {
        match self.data.signature.domains[dom.0].fixed {
            Some(size) => format!("&Labels::counted(0, {size})"),
            None => format!("&data.{}", self.fields.domain(dom)),
        }
    }

    pub fn graph(&mut self, graph: Graph) -> String {
        let kind = if graph.directed { "directed" } else { "undirected" };
        format!("{kind}({}, &{}, &{})", self.size(graph.nodes), self.table(graph.from), self.table(graph.to))
    }

    pub fn type_name(&mut self, ty: Type) -> &'static str {
        match ty {
            Type::Bool => "bool",
            Type::Int => "i64",
            Type::Real => "f64",
            Type::Row(_) => "usize",
            Type::Set(Member::Row(dom)) if self.generic => self.set_type(dom),
            Type::Set(Member::Row(_)) => "Rows",
            Type::Set(_) => "Wholes",
            Type::Seq(_) => "Vec<usize>",
            Type::Map(..) => "Vec<i64>",
        }
    }

    /// A comment that quotes a part of the spec.
    pub fn cite(&self, span: Span) -> String {
        let source = &self.spec.source;
        if span.is_known() {
            comment(&format!("Line {} of the spec: {}", source.line(span), source.quote(span)))
        } else {
            String::new()
        }
    }
}

//! What the names of a model stand for, and the way from an expression to a term.
//!
//! Elements are whole numbers here, as they are in DyPDL. They become rows where they are used as
//! rows, and a row's position as a row is that row again.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expression::{Expression, Form};
use super::sets::complement;
use super::sorts::{Sort, mismatch};
use super::tables::Table;
use super::yaml::Node;
use crate::data::Data;
use crate::diagnostic::{Error, Result, Source, Span};
use crate::limits::{MAX_DEPTH, MAX_SIZE};
use crate::prover::Ranges;
use crate::term::{Dom, Interval, Op, Term, Type};

#[derive(Clone)]
pub(super) enum Named {
    Object(Dom),
    /// A state variable or a constant.
    Value(Sort, Term),
    Table(Rc<Table>),
    Function(Rc<Function>),
}

pub(super) struct Function {
    pub sort: Sort,
    pub parameters: Vec<String>,
    pub body: Expression,
}

#[derive(Clone)]
pub(super) struct Scope {
    pub source: Source,
    pub data: Data,
    pub names: FxHashMap<String, Named>,
    /// Parameters and bound variables, innermost last.
    pub locals: Vec<(String, Term)>,
    /// `cost`, within the cost of a transition.
    pub rest: Option<Term>,
    pub constant_sets: FxHashMap<(Dom, Vec<i64>), Term>,
    /// The depth and the size of the present expression, with its state functions written out.
    depth: usize,
    size: usize,
}

impl Scope {
    pub fn new(source: Source) -> Scope {
        let (names, constant_sets) = Default::default();
        Scope { source, data: Data::blank(), names, locals: vec![], rest: None, constant_sets, depth: 0, size: 0 }
    }

    pub fn declare(&mut self, name: &Node, named: Named) -> Result<()> {
        match self.names.insert(name.text()?.into_owned(), named) {
            Some(_) => Err(Error::at(name.span, format!("the name `{}` is already in use", name.text()?))),
            None => Ok(()),
        }
    }

    pub fn unknown(&self, name: &str, span: Span, what: &str) -> Error {
        let known = self.names.keys().chain(self.locals.iter().map(|(name, _)| name));
        Error::at(span, format!("there is no {what} `{name}`")).suggest(name, known.map(String::as_str))
    }

    pub fn read(&mut self, node: &Node, want: Sort) -> Result<Term> {
        self.size = 0;
        let expression = Expression::parse(node, &self.source)?;
        self.term(&expression, want)
    }

    /// Runs `read` with these names standing for these terms.
    pub fn with<T>(&mut self, locals: Vec<(String, Term)>, read: impl FnOnce(&mut Scope) -> T) -> T {
        let outer = self.locals.len();
        self.locals.extend(locals);
        let result = read(self);
        self.locals.truncate(outer);
        result
    }

    pub fn term(&mut self, expression: &Expression, want: Sort) -> Result<Term> {
        let span = expression.span;
        let too_large = || Error::at(span, "this expression is too large once its state functions are written out");
        (self.depth, self.size) = (self.depth + 1, self.size + 1);
        if self.depth > MAX_DEPTH || self.size > MAX_SIZE {
            return Err(too_large().hint("a state function cannot use itself"));
        }
        let term = match &expression.form {
            Form::Atom(name) => self.atom(name, span, want)?,
            Form::Size(set) => self.term(set, Sort::Set)?.count(),
            Form::Complement(set) => complement(&self.term(set, Sort::Set)?),
            Form::Members(members, size) => {
                let dom = self.rows(*size, span)?;
                self.constant_set("members", dom, members.clone())
            }
            Form::List(items) => {
                let (head, args) = items.split_first().ok_or_else(|| Error::at(span, "these brackets are empty"))?;
                self.application(Call { name: head.name()?, head: head.span, args, span, want })?
            }
        };
        self.depth -= 1;
        if term.size > MAX_SIZE || term.depth > MAX_DEPTH {
            return Err(too_large());
        }
        let found = match term.ty {
            Type::Bool => Sort::Bool,
            Type::Real => Sort::Continuous,
            Type::Int if want <= Sort::Continuous => want,
            Type::Int => Sort::Integer,
            _ => Sort::Set,
        };
        match found {
            _ if found != want => Err(mismatch(span, want, found)),
            Sort::Continuous => Ok(term.widen(Type::Real).at(span)),
            _ => Ok(term.at(span)),
        }
    }

    /// A parameter hides another name only where an element is wanted.
    pub fn local(&self, name: &str, want: Sort) -> Option<&Term> {
        let hidden = match self.names.get(name) {
            Some(Named::Value(sort, _)) => *sort,
            Some(Named::Function(function)) => function.sort,
            _ => Sort::Element,
        };
        let local = self.locals.iter().rfind(|(own, _)| own == name).map(|(_, term)| term);
        local.filter(|_| want == Sort::Element || hidden == Sort::Element || (hidden > want))
    }

    fn atom(&mut self, name: &str, span: Span, want: Sort) -> Result<Term> {
        if let Some(term) = self.local(name, want) {
            return Ok(term.clone());
        }
        match (self.names.get(name), name) {
            (Some(Named::Value(_, term)), _) => Ok(term.clone()),
            (Some(Named::Function(function)), _) => self.call(&function.clone(), Vec::new(), span),
            (Some(Named::Table(_)), _) => Err(Error::at(span, format!("`{name}` is a table, and needs its indices"))),
            (Some(Named::Object(_)), _) => Err(Error::at(span, format!("`{name}` is a type of object, not a value"))),
            (_, "true" | "false") => Ok(Term::bool(name == "true")),
            (_, "cost") => {
                self.rest.clone().ok_or_else(|| Error::at(span, "`cost` has a value only in a transition's cost"))
            }
            _ if let Ok(whole) = name.parse() => Ok(Term::int(whole)),
            _ if let Some(real) = name.parse().ok().filter(|real: &f64| !real.is_nan()) => Ok(Term::real(real)),
            _ if let Some((function, arguments)) = self.instance(name) => self.call(&function, arguments, span),
            _ => Err(self.unknown(name, span, "name")),
        }
    }

    /// `f_1_2` is another way to write `(f 1 2)`.
    pub fn instance(&self, mut name: &str) -> Option<(Rc<Function>, Vec<Term>)> {
        let mut arguments = Vec::new();
        loop {
            let (stem, last) = name.rsplit_once('_')?;
            arguments.insert(0, Term::int(last.parse().ok()?));
            match self.names.get(stem) {
                Some(Named::Function(function)) => return Some((function.clone(), arguments)),
                _ => name = stem,
            }
        }
    }

    pub fn call(&mut self, function: &Function, arguments: Vec<Term>, span: Span) -> Result<Term> {
        if arguments.len() != function.parameters.len() {
            return Err(miscounted(span, "this state function", function.parameters.len(), arguments.len()));
        }
        let outer = std::mem::replace(&mut self.locals, function.parameters.iter().cloned().zip(arguments).collect());
        let rest = self.rest.take();
        let term = self.term(&function.body, function.sort);
        (self.locals, self.rest) = (outer, rest);
        term
    }

    fn application(&mut self, call: Call) -> Result<Term> {
        match self.names.get(call.name).cloned() {
            Some(Named::Table(table)) => {
                let indices = self.elements(call.args)?;
                return self.cell(&table, &indices, call.span);
            }
            Some(Named::Function(function)) => {
                let arguments = self.elements(call.args)?;
                return self.call(&function, arguments, call.span);
            }
            Some(Named::Object(dom)) => return self.listed(dom, call.args),
            _ => {}
        }
        if call.name == "if" {
            let [condition, yes, no] = call.arguments()?;
            let condition = self.term(condition, Sort::Bool)?;
            let (yes, no) = self.pair(yes, no, call.want)?;
            return Ok(condition.choose(&yes, &no));
        }
        for family in [Scope::aggregate, Scope::condition, Scope::set_operation, Scope::arithmetic, Scope::relaxation] {
            if let Some(term) = family(self, call)? {
                return Ok(term);
            }
        }
        Err(self.unknown(call.name, call.head, "operator, table or state function"))
    }

    fn elements(&mut self, args: &[Expression]) -> Result<Vec<Term>> {
        args.iter().map(|arg| self.term(arg, Sort::Element)).collect()
    }

    /// Two terms of one type.
    pub fn pair(&mut self, a: &Expression, b: &Expression, want: Sort) -> Result<(Term, Term)> {
        let (a, b) = (self.term(a, want)?, self.term(b, want)?);
        let (Some(ours), Some(theirs)) = (a.ty.dom(), b.ty.dom()) else { return Ok((a, b)) };
        let wider = (self.data.size(theirs), a.is_closed()) > (self.data.size(ours), b.is_closed());
        let dom = if wider { theirs } else { ours };
        Ok((self.recast(&a, dom), self.recast(&b, dom)))
    }

    pub fn table(&self, name: &Expression) -> Option<Rc<Table>> {
        if let Named::Table(table) = self.names.get(name.atom()?)? { Some(table.clone()) } else { None }
    }

    /// Where a number lies, whatever the state.
    pub fn range(&self, term: &Term) -> Interval {
        Ranges::new(&self.data).of(term)
    }

    /// Whether an element is always one of these rows.
    pub fn fits(&self, element: &Term, dom: Dom) -> bool {
        let range = self.range(element);
        range.least() >= 0.0 && range.greatest() < self.data.size(dom) as f64
    }

    /// An element as a row. It is an error to evaluate it where it is none.
    pub fn row(&self, element: &Term, dom: Dom) -> Term {
        match (&element.op, element.args.as_slice()) {
            (Op::Int(position), _) if self.fits(element, dom) => Term::number(*position, Type::Row(dom)),
            (Op::If, [condition, a, b]) => condition.choose(&self.row(a, dom), &self.row(b, dom)),
            _ => element.row(dom),
        }
        .at(element.span)
    }
}

/// `(name args...)`, in a place where a sort is wanted.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub name: &'a str,
    pub head: Span,
    pub args: &'a [Expression],
    pub span: Span,
    pub want: Sort,
}

impl<'a> Call<'a> {
    pub fn arguments<const N: usize>(self) -> Result<&'a [Expression; N]> {
        self.args.try_into().map_err(|_| miscounted(self.span, &format!("`{}`", self.name), N, self.args.len()))
    }

    /// The sort of the operands of an operator on numbers.
    pub fn numeric(self) -> Result<Sort> {
        if self.want <= Sort::Continuous { Ok(self.want) } else { Err(mismatch(self.span, self.want, Sort::Integer)) }
    }
}

pub(super) fn miscounted(span: Span, what: &str, wanted: usize, found: usize) -> Error {
    Error::at(span, format!("{what} takes {wanted} argument{}, not {found}", if wanted == 1 { "" } else { "s" }))
}

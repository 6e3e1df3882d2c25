//! The kernel: what a back end turns into code.

use std::fmt::Write;

pub(crate) use super::packing::{Code, Entries, FEW_WORDS, Field, Packing};
use crate::prover::Ranges;
use crate::term::{Signature, TableId, Term, Var};
use crate::value::Value;

pub(crate) struct Kernel {
    pub packing: Packing,
    pub functions: Vec<Function>,
    /// The tables that the functions write to.
    pub arrays: Vec<Array>,
    /// They tell a back end which integers may stand for infinities.
    pub ranges: Ranges,
}

pub(crate) struct Array {
    pub table: TableId,
    /// What each cell holds at first.
    pub fill: Value,
}

/// A function reads the fields of one space and two more words, and writes rows of words.
pub(crate) struct Function {
    pub name: &'static str,
    pub inputs: [Option<Var>; 2],
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Let(Var, Term),
    /// Skips the rest of the innermost block or loop body unless the condition holds, and says why.
    Require(Term, String),
    /// Skips it unless a solution of this cost would be better than the best known.
    Bound(Term, String),
    Block(Vec<Statement>),
    /// Statements that a back end for people may print as the one step that they come to.
    Idiom(Idiom, Vec<Statement>),
    /// A block that runs again and again, until a requirement in it fails.
    Repeat(Vec<Statement>),
    /// A variable that [`Statement::Set`] may change.
    Variable(Var, Term),
    Set(Var, Term),
    /// Writes a cell of an array.
    Write(TableId, Vec<Term>, Term),
    /// Ends a greedy search.
    Stop,
    /// Over a set of rows, or a range.
    For(Var, Term, Vec<Statement>),
    /// Writes a subspace: a value for each field, and then the cost so far.
    Emit {
        values: Vec<Term>,
        bound: Term,
        choice: Term,
    },
    /// Writes numbers as words with the same order.
    Output(Vec<Term>),
}

/// The steps of a union-find, in an array where a root holds the size of its tree, negated.
#[derive(Clone, Debug)]
pub(crate) enum Idiom {
    /// Gives the variable the root of a node's tree.
    Find(Var, TableId, Term),
    /// Joins the trees of two roots.
    Union(TableId, [Term; 2]),
}

impl Kernel {
    /// The number of the function with this name.
    pub fn function(&self, name: &str) -> Option<usize> {
        self.functions.iter().position(|function| function.name == name)
    }

    pub fn print(&self, signature: &Signature) -> String {
        let mut text = self.packing.print();
        for function in &self.functions {
            let inputs: Vec<_> = function.inputs.iter().flatten().map(|var| &*var.name).collect();
            let _ = writeln!(text, "\n{}({}):", function.name, inputs.join(", "));
            print(&function.body, signature, 1, &mut text);
        }
        text
    }
}

fn print(body: &[Statement], signature: &Signature, depth: usize, text: &mut String) {
    let show = |term: &Term| signature.show(term);
    let list = |terms: &[Term]| terms.iter().map(show).collect::<Vec<_>>().join(", ");
    for statement in body {
        let (line, inner): (_, &[Statement]) = match statement {
            Statement::Let(var, value) => (format!("let {} = {}", var.name, show(value)), &[]),
            Statement::Require(condition, why) => (format!("require {}  # {why}", show(condition)), &[]),
            Statement::Bound(bound, why) => (format!("require {} < best  # {why}", show(bound)), &[]),
            Statement::Idiom(_, inner) => {
                print(inner, signature, depth, text);
                continue;
            }
            Statement::Repeat(inner) => ("repeat:".to_owned(), inner),
            Statement::Variable(var, value) => (format!("var {} = {}", var.name, show(value)), &[]),
            Statement::Set(var, value) => (format!("{} = {}", var.name, show(value)), &[]),
            Statement::Write(table, indices, value) => {
                (format!("{} = {}", show(&Term::lookup(*table, value.ty, indices)), show(value)), &[])
            }
            Statement::Stop => ("stop".to_owned(), &[]),
            Statement::Block(inner) => ("block:".to_owned(), inner),
            Statement::For(var, over, inner) => (format!("for {} in {}:", var.name, show(over)), inner),
            Statement::Emit { values, bound, choice } => {
                (format!("emit ({}) bound {} choice {}", list(values), show(bound), show(choice)), &[])
            }
            Statement::Output(values) => (format!("output {}", list(values)), &[]),
        };
        let _ = writeln!(text, "{}{line}", "    ".repeat(depth));
        print(inner, signature, depth + 1, text);
    }
}

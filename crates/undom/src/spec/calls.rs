//! Types calls, of the spec's own functions and of the built-in ones.

use super::checker::{Checker, Entry};
use super::coerce::common_type;
use super::expressions::balanced;
use crate::diagnostic::{Error, Result, Span};
use crate::syntax::ast::{Expr, Name};
use crate::term::{Graph, Member, Op, Reduce, Term, Type, Var};

/// Each built-in function, and how to call it.
const BUILT_IN: [(&str, &str); 30] = [
    ("sum", "sum(e for x in s)"),
    ("product", "product(e for x in s)"),
    ("min", "min(a, b) or min(e for x in s)"),
    ("max", "max(a, b) or max(e for x in s)"),
    ("all", "all(c for x in s)"),
    ("any", "any(c for x in s)"),
    ("union", "union(t for x in s)"),
    ("fold", "fold(e for x in s from v = e0)"),
    ("size", "size(s)"),
    ("abs", "abs(a)"),
    ("sqrt", "sqrt(a)"),
    ("log", "log(a)"),
    ("exp", "exp(a)"),
    ("distinct", "distinct(e for x in s) or distinct(a, b, ...)"),
    ("index", "index(x)"),
    ("part", "part(x)"),
    ("joins", "joins(edges, nodes)"),
    ("floor", "floor(a)"),
    ("ceil", "ceil(a)"),
    ("position", "position(row)"),
    ("before", "before(x)"),
    ("after", "after(x)"),
    ("append", "append(sequence, x)"),
    ("assign", "assign(map, x, value)"),
    ("acyclic", "acyclic(edges)"),
    ("connected", "connected(edges)"),
    ("spanning", "spanning(edges)"),
    ("rooted", "rooted(edges, node)"),
    ("nodes", "nodes(edges)"),
    ("path", "path(edges, from, to)"),
];

/// What to write for a function that other languages have.
pub(super) fn known_elsewhere(word: &str) -> Option<&'static str> {
    Some(match word.to_lowercase().replace('_', "").as_str() {
        "len" | "count" | "card" => "the number of elements is `size(s)`",
        "range" => "a range is `lo..=hi`, or `lo..hi` without `hi`",
        "alldifferent" | "alldiff" | "alldistinct" | "unique" => "write `distinct(e for x in s)`",
        "forall" | "exists" => "write `all(c for x in s)`, or `any(c for x in s)`",
        "together" | "samepart" | "apart" => "two elements share a part if `a in part(b)`",
        "parts" => "go through the parts with `for r in z`, and count them with `size(z)`",
        "first" | "last" => "the ends of a sequence are `s[0]` and `s[-1]`",
        "ln" => "the natural logarithm is `log(a)`",
        "mean" | "avg" | "average" => "write `sum(e for x in s) / size(s)`",
        "round" => "write `floor(a + 0.5)`",
        _ => return None,
    })
}

impl<'a> Checker<'a> {
    pub fn call(&mut self, name: &Name, args: &'a [Expr], span: Span) -> Result<Entry<'a>> {
        let word = name.text.as_str();
        let usage = BUILT_IN.iter().find(|(known, _)| *known == word).map(|(_, usage)| usage);
        // A table may be called `nodes` or `size` and still leave the function its name.
        match (self.lookup(word, name.span), usage, args) {
            (Ok(Some(Entry::Function { params, body, statement })), ..) => {
                if statement == self.statement {
                    return Err(Error::at(span, format!("`{word}` is defined in terms of itself"))
                        .hint("for a running value, use a `fold`"));
                }
                if params.len() != args.len() {
                    let names: Vec<_> = params.iter().map(|param| param.text.as_str()).collect();
                    return Err(Error::at(span, format!("`{word}` takes {} arguments", params.len()))
                        .hint(format!("it is defined as `{word}({})`", names.join(", "))));
                }
                let locals = params.iter().zip(args).map(|(p, arg)| Ok((p.text.clone(), self.entry(arg)?)));
                let locals = locals.collect::<Result<_>>()?;
                self.elsewhere(statement, locals, |checker| checker.entry(body))
            }
            (Ok(Some(Entry::Value(map))), _, [index]) if matches!(map.ty, Type::Map(..)) => {
                self.element_at(map, index).map(Entry::Value)
            }
            (_, Some(usage), _) => {
                match self.built_in(word, args, span)? {
                    Some(term) => Ok(Entry::Value(term)),
                    None => Err(Error::at(span, format!("`{word}` does not take these arguments"))
                        .hint(format!("write {usage}"))),
                }
            }
            (Err(error), ..) => Err(error),
            (Ok(Some(_)), ..) => Err(Error::at(name.span, format!("`{word}` is not a function"))
                .hint("an array is indexed with square brackets")),
            (Ok(None), ..) => {
                let error = Error::at(name.span, format!("there is no function `{word}`"));
                Err(match known_elsewhere(word) {
                    Some(hint) => error.hint(hint),
                    None => error.suggest(word, BUILT_IN.iter().map(|(name, _)| *name).chain(self.names())),
                })
            }
        }
    }

    fn built_in(&mut self, word: &str, args: &'a [Expr], span: Span) -> Result<Option<Term>> {
        let term = |op, ty, args| Term::spanned(op, ty, args, span);
        let how = Reduce::ALL.into_iter().find(|how| how.name() == word);
        Ok(Some(match (word, args, how) {
            ("min" | "max", [_, _, ..], Some(how)) => {
                let values = args.iter().map(|arg| self.number(arg)).collect::<Result<Vec<_>>>()?;
                let ty = values.iter().fold(Type::Int, |ty, value| common_type(ty, value.ty).unwrap_or(ty));
                let values = values.into_iter().map(|value| self.coerce(value, ty));
                balanced(&how.op(), &values.collect::<Result<Vec<_>>>()?, span)
            }
            ("union", [_, _, ..], _) => {
                let ty = self.set(&args[0])?.ty;
                let sets = args.iter().map(|arg| self.typed(arg, ty)).collect::<Result<Vec<_>>>()?;
                balanced(&Op::Union, &sets, span)
            }
            ("sum" | "product" | "min" | "max", [numbers], Some(how)) => {
                let (var, numbers) = (Var::new("k", Type::Int), self.value(numbers).map(|set| self.as_numbers(set))?);
                if numbers.ty != Type::Set(Member::Int) {
                    return Ok(None);
                }
                term(Op::Reduce(how, var.clone()), Type::Int, vec![numbers, Term::bool(true), var.term()])
            }
            ("size", [collection], _) => match self.entry(collection)? {
                Entry::Partition(partition) => partition.size(),
                other => self.size(self.as_value(other, collection.span)?, span)?,
            },
            ("distinct", [_, _, ..], _) => self.all_differ(args, span)?,
            ("part", [x] | [x, _], _) => self.part(x, args.get(1), span)?,
            ("log", [a], _) => term(Op::Log, Type::Real, vec![self.typed(a, Type::Real)?]),
            ("exp", [a], _) => term(Op::Exp, Type::Real, vec![self.typed(a, Type::Real)?]),
            ("abs", [a], _) => self.number(a).map(|a| term(Op::Abs, a.ty, vec![a]))?,
            ("sqrt", [a], _) => term(Op::Sqrt, Type::Real, vec![self.typed(a, Type::Real)?]),
            ("floor" | "ceil", [a], _) => match self.number(a)? {
                whole if whole.ty == Type::Int => whole,
                real if word == "floor" => term(Op::Floor, Type::Int, vec![real]),
                real => {
                    let floor = term(Op::Floor, Type::Int, vec![term(Op::Neg, Type::Real, vec![real])]);
                    term(Op::Neg, Type::Int, vec![floor])
                }
            },
            ("position", [row], _) => match self.value(row)? {
                row if matches!(row.ty, Type::Row(_)) => term(Op::Position, Type::Int, vec![row]),
                other => return Err(self.mismatch(&other, "a row")),
            },
            ("before" | "after" | "index", [x] | [x, _], _) => {
                let sequence = match args.get(1) {
                    Some(within) => self.entry(within).and_then(|entry| self.ordered(entry, x, within.span))?,
                    None => self.ordered_result(x, word, span)?,
                };
                let Type::Seq(dom) = sequence.ty else { return Err(self.mismatch(&sequence, "a sequence")) };
                let op = if word == "after" { Op::After } else { Op::Before };
                let side = term(op, Type::set_of(dom), vec![sequence, self.typed(x, Type::Row(dom))?]);
                if word == "index" { term(Op::Size, Type::Int, vec![side]) } else { side }
            }
            ("append", [sequence, x], _) => {
                let mut sequence = self.value(sequence)?;
                if let (Op::Empty, Type::Row(dom)) = (&sequence.op, self.value(x)?.ty) {
                    sequence = self.coerce(sequence, Type::Seq(dom))?;
                }
                let Type::Seq(dom) = sequence.ty else { return Ok(None) };
                term(Op::Append, sequence.ty, vec![sequence, self.row(x, dom)?])
            }
            ("assign", [map, x, value], _) => {
                let map = self.value(map)?;
                let Type::Map(dom, to) = map.ty else { return Ok(None) };
                term(Op::Assign, map.ty, vec![map, self.row(x, dom)?, self.typed(value, to.ty())?])
            }
            ("acyclic", [edges], _) => term(Op::Acyclic, Type::Bool, vec![self.edges(edges)?.0]),
            ("connected", [edges], _) => term(Op::Connected, Type::Bool, vec![self.edges(edges)?.0]),
            ("spanning", [edges], _) => term(Op::Spanning, Type::Bool, vec![self.edges(edges)?.0]),
            ("nodes", [edges], _) => {
                let (edges, graph) = self.edges(edges)?;
                term(Op::Nodes, Type::set_of(graph.nodes), vec![edges])
            }
            ("rooted", [edges, root], _) => {
                let (edges, graph) = self.edges(edges)?;
                term(Op::Rooted, Type::Bool, vec![edges, self.nodes(root, graph.nodes)?])
            }
            ("joins", [edges, nodes], _) => {
                let (edges, graph) = self.edges(edges)?;
                term(Op::Joins, Type::Bool, vec![edges, self.typed(nodes, Type::set_of(graph.nodes))?])
            }
            ("path", [edges, from, to], _) => {
                let (edges, graph) = self.edges(edges)?;
                let (from, to) = (self.nodes(from, graph.nodes)?, self.typed(to, Type::Row(graph.nodes))?);
                term(Op::Path, Type::Seq(graph.edges), vec![edges, from, to])
            }
            _ => return Ok(None),
        }))
    }

    fn size(&self, collection: Term, span: Span) -> Result<Term> {
        let Type::Seq(dom) = collection.ty else {
            return Ok(Term::spanned(Op::Size, Type::Int, vec![self.as_set(collection)?], span));
        };
        let count = Op::Reduce(Reduce::Sum, Var::new("x", Type::Row(dom)));
        Ok(Term::spanned(count, Type::Int, vec![collection, Term::bool(true), Term::int(1)], span))
    }

    fn edges(&mut self, expr: &'a Expr) -> Result<(Term, Graph)> {
        let edges = self.set(expr)?;
        match edges.ty.dom().and_then(|dom| self.signature.graph(dom)) {
            Some(graph) => Ok((edges, graph)),
            None => Err(self.mismatch(&edges, "a set of a graph's edges")),
        }
    }
}

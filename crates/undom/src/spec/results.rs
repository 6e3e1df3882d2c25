//! `find` statements, and the ways in which a spec reads a partition.

use super::checker::{Checker, Entry};
use super::{Find, Shape};
use crate::diagnostic::{Error, Result, Span};
use crate::syntax::ast::{Expr, ExprKind, Name, ResultExpr};
use crate::term::{Dom, Member, Op, Reduce, Term, Type, Var};

/// A partition as a spec sees it. The map that holds it has no name there.
#[derive(Clone)]
pub(super) struct Partition {
    pub map: Term,
    is_ordered: bool,
    pub by: Option<Term>,
}

impl Partition {
    /// The part of this number, or of this row.
    pub fn part(&self, key: &Term) -> Term {
        let dom = self.map.ty.dom().expect("a map from rows");
        let number = if key.ty == Type::Int { key.clone() } else { key.position() };
        let ty = if self.is_ordered { Type::Seq(dom) } else { Type::set_of(dom) };
        Term::raw(Op::Part, ty, vec![self.map.clone(), number])
    }

    pub fn holding(&self, row: Term) -> Term {
        self.part(&Term::raw(Op::PartOf, Type::Int, vec![self.map.clone(), row]))
    }

    /// What tells the parts apart: their rows, or else their numbers.
    pub fn keys(&self) -> Term {
        self.by.clone().unwrap_or_else(|| Term::part_numbers(&self.map))
    }

    pub fn size(&self) -> Term {
        self.by.as_ref().map_or_else(|| self.map.unary(Op::Parts, Type::Int), Term::count)
    }
}

fn is_word(expr: &Expr, word: &str) -> bool {
    matches!(&expr.kind, ExprKind::Name(name) if name == word)
}

impl<'a> Checker<'a> {
    pub fn find(&mut self, name: &Name, result: &'a ResultExpr, span: Span) -> Result<Entry<'a>> {
        let (ty, shape) = match result {
            ResultExpr::Subset(of) => self.rows(of).map(|(dom, of)| (Type::set_of(dom), Shape::Subset(of)))?,
            ResultExpr::Permutation(of) => self.rows(of).map(|(dom, of)| (Type::Seq(dom), Shape::Permutation(of)))?,
            ResultExpr::Sequence(of) => self.rows(of).map(|(dom, of)| (Type::Seq(dom), Shape::Sequence(of)))?,
            ResultExpr::Map { row, from, to } => return self.map(name, row.as_ref(), [from, to], span),
            &ResultExpr::Partition { ref of, is_ordered, ref by } => {
                let ((dom, of), by) = (self.rows(of)?, by.as_ref().map(|by| self.rows(by)).transpose()?);
                let (var, by) = (Var::new(&name.text, Type::Map(dom, Member::Int)), by.map(|(_, by)| by));
                let partition = Partition { map: var.term(), is_ordered, by: by.clone() };
                self.finds.push(Find { var, shape: Shape::Partition { of, is_ordered, by }, span });
                return Ok(Entry::Partition(partition));
            }
            ResultExpr::Route { simple, graph: name, from, to } => {
                let Entry::Graph(graph) = self.named(&name.text, name.span)? else {
                    return Err(Error::at(name.span, format!("`{}` is not a graph", name.text))
                        .hint("declare it as `graph(...)` or `digraph(...)`"));
                };
                let (from, to) = (self.nodes(from, graph.nodes)?, self.nodes(to, graph.nodes)?);
                (Type::Seq(graph.edges), Shape::Route { simple: *simple, graph, from, to })
            }
        };
        let var = Var::new(&name.text, ty);
        self.finds.push(Find { var: var.clone(), shape, span });
        Ok(Entry::Value(var.term()))
    }

    /// A node, or a set of them.
    pub fn nodes(&mut self, expr: &'a Expr, nodes: Dom) -> Result<Term> {
        let value = self.value(expr)?;
        let ty = if value.ty.is_set() { Type::set_of(nodes) } else { Type::Row(nodes) };
        self.coerce(value, ty)
    }

    fn map(&mut self, name: &Name, row: Option<&Name>, [from, to]: [&'a Expr; 2], span: Span) -> Result<Entry<'a>> {
        let (dom, from) = self.rows(from)?;
        let x = Var::new(row.map_or("x", |row| &row.text), Type::Row(dom));
        let is_free = |checker: &Self, word| is_word(to, word) && checker.names().all(|name| name != word);
        let holds_truths = is_free(self, "bool");
        let own = match () {
            () if holds_truths => Term::int(0).through(&Term::int(1)),
            () if is_free(self, "nat") => Term::int(0).through(&Term::infinity(true, Type::Int)),
            () if is_free(self, "int") || is_free(self, "real") => {
                return Err(Error::at(to.span, "a map's values must be rows, or whole numbers with a least one")
                    .hint("write a range such as `-10..=10`, or `nat`, or `bool`"));
            }
            () => self.scoped(|checker| {
                row.iter().for_each(|row| checker.bind(&row.text, checker.outward(x.term())));
                checker.set(to)
            })?,
        }
        .at(to.span);
        let member = own.ty.element().and_then(Type::as_member).expect("a set");
        let var = Var::new(&name.text, Type::Map(dom, member));
        if own.mentions(&x) {
            let value = Term::raw(Op::Apply, member.ty(), vec![var.term(), x.term()]);
            self.require(Term::over(Reduce::All, &x, &from, &value.is_in(&own).at(own.span)).at(own.span));
        }
        let to = hull(&own, &x, &from).at(own.span);
        self.finds.push(Find { var: var.clone(), shape: Shape::Map { from, to }, span });
        if !holds_truths {
            return Ok(Entry::Value(var.term()));
        }
        self.truths.push(var.clone());
        Ok(Entry::Truths(var.term()))
    }

    /// The one result that has an order and no repeats. For a partition, that is the part that holds `x`.
    pub fn ordered_result(&mut self, x: &'a Expr, word: &str, span: Span) -> Result<Term> {
        self.define_finds(span)?;
        let is_ordered = |find: &&Find| {
            matches!(find.shape, Shape::Permutation(_) | Shape::Sequence(_) | Shape::Route { simple: true, .. })
                || matches!(find.shape, Shape::Partition { is_ordered: true, .. })
        };
        let names: Vec<_> = self.finds.iter().filter(is_ordered).map(|find| find.var.name.clone()).collect();
        match names.as_slice() {
            [name] => {
                let entry = self.global(name, span)?;
                self.ordered(entry, x, span)
            }
            [] => Err(Error::at(span, format!("`{word}` needs a result with an order and no repeats"))
                .hint("those are `permutation`, `sequence` and `path`, and a partition into sequences")),
            [first, ..] => Err(Error::at(span, format!("`{word}` could speak of more than one result"))
                .hint(format!("say which, as in `{word}(x, {first})`"))),
        }
    }

    /// The sequence in which `x` is looked for.
    pub fn ordered(&mut self, within: Entry<'a>, x: &'a Expr, span: Span) -> Result<Term> {
        match within {
            Entry::Partition(partition) => self.part_holding(&partition, x),
            other => self.as_value(other, span),
        }
    }

    fn part_holding(&mut self, partition: &Partition, x: &'a Expr) -> Result<Term> {
        let dom = partition.map.ty.dom().expect("a map from rows");
        Ok(partition.holding(self.typed(x, Type::Row(dom))?))
    }

    /// `part(x)`, or `part(x, z)`.
    pub fn part(&mut self, x: &'a Expr, within: Option<&'a Expr>, span: Span) -> Result<Term> {
        self.define_finds(span)?;
        let partitions = self.finds.iter().filter(|find| matches!(find.shape, Shape::Partition { .. }));
        let names: Vec<_> = partitions.map(|find| find.var.name.clone()).collect();
        let entry = match (within, names.as_slice()) {
            (Some(within), _) => Some(self.entry(within)?),
            (None, [name]) => Some(self.global(name, span)?),
            _ => None,
        };
        let Some(Entry::Partition(partition)) = entry else {
            return Err(Error::at(span, "`part` needs one partition")
                .hint("write `part(x)`, or `part(x, z)` where the spec finds several"));
        };
        self.part_holding(&partition, x)
    }

    /// `z[t]`.
    pub fn named_part(&mut self, partition: &Partition, index: &'a Expr) -> Result<Term> {
        let Some(dom) = partition.by.as_ref().and_then(|by| by.ty.dom()) else {
            return Err(Error::at(index.span, "these parts have no names").hint(
                "go through them with `for r in ...`, ask for the one with `x` by `part(x)`, or name them with `by T`",
            ));
        };
        Ok(partition.part(&self.row(index, dom)?))
    }

    /// What `index` picks among the folds for each `key`: a part stands for its number or its row.
    pub fn key(&mut self, key: &Var, over: &Term, index: &'a Expr) -> Result<Term> {
        let value = self.value(index)?;
        let counted = over.find(&|part| part.op == Op::Parts).map(|parts| &parts.args[0]);
        match (value.args_of(Op::Part), key.ty) {
            (Some([map, number]), Type::Int) if counted == Some(map) => Ok(number.clone()),
            (Some([map, number]), Type::Row(dom)) if self.is_named_by(map, dom) => Ok(number.row(dom)),
            _ if counted.is_some() => Err(self.mismatch(&value, "one of the parts that the fold is for")),
            (_, Type::Row(dom)) => self.row(index, dom),
            (_, ty) => self.coerce(value, ty),
        }
    }

    fn is_named_by(&self, map: &Term, dom: Dom) -> bool {
        let has_rows =
            |shape: &Shape| matches!(shape, Shape::Partition { by: Some(by), .. } if by.ty.dom() == Some(dom));
        self.finds.iter().any(|find| map.is_var(&find.var) && has_rows(&find.shape))
    }
}

/// A set that holds `own` for every `x` of `rows`.
fn hull(own: &Term, x: &Var, rows: &Term) -> Term {
    match own.args_of(Op::Range) {
        _ if !own.mentions(x) => own.clone(),
        // With no rows the ends would be infinite.
        Some([first, last]) => {
            let end = |how, end: &Term| rows.is_empty().choose(&Term::int(0), &Term::over(how, x, rows, end));
            let [first, last] = [(Reduce::Min, first), (Reduce::Max, last)]
                .map(|(how, own)| if own.mentions(x) { end(how, own) } else { own.clone() });
            first.through(&last)
        }
        None => Term::over(Reduce::Union, x, rows, own),
    }
}

//! Types expressions. The terms keep the shape that was written, for the plain evaluator.

use super::block::Step;
use super::calls::known_elsewhere;
use super::checker::{Checker, Entry};
use crate::diagnostic::{Error, Result, Span};
use crate::labels::composed;
use crate::limits::{MAX_DEPTH, MAX_SIZE};
use crate::syntax::ast::{Clause, Expr, ExprKind, Name};
use crate::term::{Dom, Member, Op, Reduce, TableId, Term, Type, Var};

impl<'a> Checker<'a> {
    pub fn value(&mut self, expr: &'a Expr) -> Result<Term> {
        let entry = self.entry(expr)?;
        self.as_value(entry, expr.span)
    }

    pub fn as_value(&self, entry: Entry<'a>, span: Span) -> Result<Term> {
        let (what, hint) = match entry {
            Entry::Value(term) => return Ok(term),
            Entry::Array(table, given) => {
                let missing = &self.signature.table(table).dims[given.len()..];
                let names: Vec<_> = missing.iter().map(|&dom| self.signature.name(dom)).collect();
                ("an array", format!("index it by [{}]", names.join(", ")))
            }
            Entry::Graph(_) => ("a graph", "use its `.nodes` or its `.edges`".into()),
            Entry::Partition(_) => {
                ("a partition", "go through its parts with `for r in ...`, or ask for `part(x)`".into())
            }
            Entry::Truths(_) => ("a map to truth values", "index it by a row".into()),
            Entry::Each { key, .. } => ("a value for each fold", format!("say which, with `[{}]`", key.name)),
            Entry::Function { .. } => ("a function", "give it its arguments".into()),
        };
        Err(Error::at(span, format!("expected a value, found {what}")).hint(hint))
    }

    pub fn entry(&mut self, expr: &'a Expr) -> Result<Entry<'a>> {
        let too_large = || Error::at(expr.span, "this is too large once its definitions are written out");
        if self.depth > MAX_DEPTH {
            return Err(too_large());
        }
        self.depth += 1;
        let entry = self.unchecked_entry(expr);
        self.depth -= 1;
        match entry? {
            Entry::Value(term) if term.size > MAX_SIZE || term.depth > MAX_DEPTH => Err(too_large()),
            Entry::Value(term) => Ok(Entry::Value(term.at(expr.span))),
            other => Ok(other),
        }
    }

    fn unchecked_entry(&mut self, expr: &'a Expr) -> Result<Entry<'a>> {
        let span = expr.span;
        let term = match &expr.kind {
            ExprKind::Name(name) => return self.named(name, span),
            ExprKind::Field(base, field) => return self.field(base, field),
            ExprKind::Index(base, indices) => return self.index(base, indices),
            ExprKind::Call(name, args) => return self.call(name, args, span),
            ExprKind::Bool(value) => Term::bool(*value),
            ExprKind::Int(value) => Term::int(*value),
            ExprKind::Real(value) => Term::real(*value),
            ExprKind::Text(text) => {
                let texts = &mut self.signature.texts;
                let row = texts.iter().position(|known| composed(known) == composed(text)).unwrap_or_else(|| {
                    texts.push(text.clone());
                    texts.len() - 1
                });
                Term::number(row as i64, Type::Row(Dom::TEXT))
            }
            ExprKind::Next(name) => {
                let error = Error::at(span, format!("`{name}'` has no value here"))
                    .hint("it stands inside the fold or move that updates it, and cannot rest on itself");
                return self.lookup(&format!("{name}'"), span)?.ok_or(error);
            }
            ExprKind::Neg(operand) => {
                let operand = self.number(operand)?;
                Term::raw(Op::Neg, operand.ty, vec![operand])
            }
            ExprKind::Not(operand) => Term::raw(Op::Not, Type::Bool, vec![self.typed(operand, Type::Bool)?]),
            ExprKind::Binary(operator, a, b) => {
                let (a, b) = (self.value(a)?, self.value(b)?);
                self.binary(*operator, a, b)?
            }
            ExprKind::Compare(first, rest) => {
                let (mut left, mut links) = (self.value(first)?, Vec::new());
                for (operator, right) in rest {
                    let right = self.value(right)?;
                    let span = left.span.to(right.span);
                    links.push(self.binary(*operator, left, right.clone())?.at(span));
                    left = right;
                }
                balanced(&Op::And, &links, span)
            }
            ExprKind::If(condition, yes, no) => {
                let condition = self.typed(condition, Type::Bool)?;
                let (yes, no) = (self.value(yes)?, self.value(no)?);
                let (yes, no) = self.unify(yes, no)?;
                Term::raw(Op::If, yes.ty, vec![condition, yes, no])
            }
            ExprKind::Set(members) if members.is_empty() => Term::empty(Type::Set(Member::Unknown)),
            ExprKind::Set(members) => {
                let ty = self.value(&members[0])?.ty;
                let singles = members.iter().map(|m| self.typed(m, ty).and_then(|m| self.singleton(m)));
                balanced(&Op::Union, &singles.collect::<Result<Vec<_>>>()?, span)
            }
            ExprKind::Array(entry, clause) => self.array(entry, clause)?,
            ExprKind::Comprehension { name, body, clauses } => {
                self.comprehension(name.as_ref(), body, clauses, span)?
            }
            ExprKind::Fold { body, clause, from } => self.running_value(body, clause, from)?,
        };
        Ok(Entry::Value(term))
    }

    pub fn named(&mut self, name: &str, span: Span) -> Result<Entry<'a>> {
        match self.lookup(name, span)? {
            Some(entry) => Ok(entry),
            None if name == "inf" => Ok(Entry::Value(Term::infinity(true, Type::Int))),
            None => Err(Error::at(span, format!("`{name}` is not defined"))
                .suggest(name, self.names())
                .hint("declare data with `given`, and name an expression with `let`")),
        }
    }

    pub fn singleton(&self, member: Term) -> Result<Term> {
        let of = member.ty.as_member();
        let of = of.ok_or_else(|| self.mismatch(&member, "a row, a text or a whole number"))?;
        Ok(Term::raw(Op::Single, Type::Set(of), vec![member]))
    }

    fn field(&mut self, base: &'a Expr, field: &Name) -> Result<Entry<'a>> {
        let name = field.text.as_str();
        if let Entry::Graph(graph) = self.entry(base)? {
            return match name {
                "nodes" => Ok(Entry::Value(Term::everything(graph.nodes))),
                "edges" => Ok(Entry::Value(Term::everything(graph.edges))),
                _ => Err(Error::at(field.span, "a graph has only `.nodes` and `.edges`")),
            };
        }
        let row = self.value(base)?;
        let Type::Row(dom) = row.ty else {
            let error = self.mismatch(&row, "a row");
            return Err(error.hint(format!("to use every row, write `x.{name} for x in ...`")));
        };
        let columns = || self.signature.columns(dom).map(|(id, column)| (id, column.name.as_str()));
        let Some((column, _)) = columns().find(|&(_, column)| column == name) else {
            let known: Vec<_> = columns().map(|(_, name)| name).collect();
            let message = format!("`{}` has no column `{name}`", self.signature.name(dom));
            return Err(Error::at(field.span, message).suggest(name, known.iter().copied()).hint(
                match known.is_empty() {
                    true => "it was declared with no columns".to_owned(),
                    false => format!("its columns are {}", known.join(", ")),
                },
            ));
        };
        Ok(self.indexed(column, vec![row], field.span))
    }

    /// A value once every index is there, and until then an array.
    pub fn indexed(&self, id: TableId, indices: Vec<Term>, span: Span) -> Entry<'a> {
        let table = self.signature.table(id);
        match indices.len() == table.dims.len() {
            true => Entry::Value(Term::spanned(Op::Lookup(id), table.ty, indices, span)),
            false => Entry::Array(id, indices),
        }
    }

    /// A row, given as itself or by its position.
    pub fn row(&mut self, index: &'a Expr, dom: Dom) -> Result<Term> {
        let index = self.value(index)?;
        match index.ty {
            Type::Int if !self.is_numbered(Type::Row(dom)) => Ok(Term::raw(Op::Row, Type::Row(dom), vec![index])),
            _ => self.coerce(index, Type::Row(dom)),
        }
    }

    fn index(&mut self, base: &'a Expr, indices: &'a [Expr]) -> Result<Entry<'a>> {
        let mut entry = self.entry(base)?;
        for index in indices {
            entry = match entry {
                Entry::Array(table, mut given) => {
                    given.push(self.row(index, self.signature.table(table).dims[given.len()])?);
                    self.indexed(table, given, index.span)
                }
                Entry::Value(base) if base.ty.dom().is_some() => Entry::Value(self.element_at(base, index)?),
                Entry::Partition(partition) => Entry::Value(self.named_part(&partition, index)?),
                Entry::Truths(map) => Entry::Value(self.element_at(map, index)?.equals(&Term::int(1))),
                Entry::Each { key, over, last } => Entry::Value(last.substitute(&key, &self.key(&key, &over, index)?)),
                _ => return Err(Error::at(index.span, "there is nothing left for this to index")),
            };
        }
        Ok(entry)
    }

    pub fn element_at(&mut self, base: Term, index: &'a Expr) -> Result<Term> {
        let element = match base.ty {
            Type::Map(dom, to) => Term::raw(Op::Apply, to.ty(), vec![base, self.row(index, dom)?]),
            Type::Seq(dom) => Term::raw(Op::Nth, Type::Row(dom), vec![base, self.typed(index, Type::Int)?]),
            Type::Set(Member::Row(dom)) if base.op == Op::Everything => self.row(index, dom)?,
            _ => return Err(self.mismatch(&base, "an array, a table, a map or a sequence")),
        };
        Ok(self.outward(element))
    }

    /// The variable and the collection of `for element in over`, with the name in scope.
    pub fn enter(&mut self, element: &Name, over: &'a Expr) -> Result<(Var, Term)> {
        let (var, over, seen) = self.element(element, over)?;
        self.bind(&element.text, seen);
        Ok((var, over))
    }

    /// The same, and what the name stands for.
    pub fn element(&mut self, element: &Name, over: &'a Expr) -> Result<(Var, Term, Term)> {
        let over = match self.entry(over)? {
            Entry::Partition(partition) => {
                let keys = partition.keys().at(over.span);
                let key = Var::new(&element.text, keys.ty.element().expect("a set"));
                return Ok((key.clone(), keys, partition.part(&key.term())));
            }
            other => self.as_value(other, over.span)?,
        };
        let rows = over.args_of(Op::Range).and_then(|[first, last]| self.known_range(first, last));
        let over = rows.map_or(over.clone(), |dom| Term::everything(dom).at(over.span));
        match (over.ty.element().map(|ty| Var::new(&element.text, ty)), over.ty) {
            (Some(var), _) => Ok((var.clone(), over, self.outward(var.term()))),
            (None, Type::Map(dom, _)) => Err(self.mismatch(&over, "a set or a sequence").hint(format!(
                "go through `{}`, and index the map by `{}`",
                self.signature.name(dom),
                element.text
            ))),
            (None, Type::Int) => Err(self.mismatch(&over, "a set").hint("a range is `lo..=hi`")),
            _ => Err(self.mismatch(&over, "a set or a sequence")),
        }
    }

    pub fn filter(&mut self, clause: &'a Clause) -> Result<Term> {
        let filters = clause.filters.iter().map(|filter| self.typed(filter, Type::Bool));
        let filters = filters.collect::<Result<Vec<_>>>()?;
        Ok(if filters.is_empty() { Term::bool(true) } else { balanced(&Op::And, &filters, Span::default()) })
    }

    fn comprehension(
        &mut self,
        name: Option<&Name>,
        body: &'a Expr,
        clauses: &'a [Clause],
        span: Span,
    ) -> Result<Term> {
        let word = name.map_or("{}", |name| name.text.as_str());
        let how = match (word, Reduce::ALL.into_iter().find(|how| how.name() == word)) {
            (_, Some(how)) => how,
            ("size", _) => Reduce::Sum,
            ("{}", _) => Reduce::Union,
            ("distinct", _) => Reduce::All,
            _ => {
                let error = Error::at(name.map_or(span, |n| n.span), format!("`{word}` is not an aggregate"));
                let error = error.hint("they are sum, product, min, max, all, any, union, size, distinct and fold");
                return Err(known_elsewhere(word).into_iter().fold(error, Error::hint));
            }
        };
        self.scoped(|checker| {
            let mut levels = Vec::new();
            for clause in clauses {
                let (var, over) = checker.enter(&clause.element, &clause.over)?;
                levels.push((var, over, checker.filter(clause)?));
            }
            let body = checker.value(body)?;
            let body = match (word, how) {
                ("distinct", _) => return checker.distinct(levels, body, span),
                ("size", _) => Term::int(1),
                ("{}", _) => checker.singleton(body)?,
                (_, Reduce::All | Reduce::Any) => checker.coerce(body, Type::Bool)?,
                (_, Reduce::Union) => checker.as_set(body)?,
                _ => checker.as_number(body)?,
            };
            Ok(levels.into_iter().rev().fold(body, |body, (var, over, filter)| {
                Term::spanned(Op::Reduce(how, var), body.ty, vec![over, filter, body], span)
            }))
        })
    }

    fn running_value(
        &mut self,
        body: &'a Expr,
        clause: &'a Clause,
        from: &'a crate::syntax::ast::Binding,
    ) -> Result<Term> {
        let step = |checker: &mut Self, vars: &[Var]| {
            let next = checker.filter(clause).and_then(|filter| {
                let next = checker.value(body)?;
                if filter.is_true() {
                    return Ok(next);
                }
                let (same, next) = checker.unify(vars[0].term(), next)?;
                Ok(Term::spanned(Op::If, next.ty, vec![filter, next, same], body.span))
            });
            let effects = vec![next.clone().unwrap_or(vars[0].term())];
            Step { guards: Vec::new(), effects, error: next.err() }
        };
        let (fold, args) = self.fold(&clause.element, &clause.over, std::slice::from_ref(from), step)?;
        let ty = fold.vars[0].ty;
        Ok(Term::raw(Op::Fold(fold, Some(0)), ty, args))
    }
}

/// Joins terms by an associative operator, in a tree that stays shallow however many there are.
pub(super) fn balanced(op: &Op, terms: &[Term], span: Span) -> Term {
    if let [only] = terms {
        return only.clone();
    }
    let (left, right) = terms.split_at(terms.len().div_ceil(2));
    Term::raw(op.clone(), terms[0].ty, vec![balanced(op, left, span), balanced(op, right, span)]).at(span)
}

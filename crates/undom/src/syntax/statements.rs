//! The grammar of statements and types.

use super::ast::*;
use super::lexer::Kind;
use super::parser::Parser;
use crate::diagnostic::{Error, Result};

const STATEMENTS: [&str; 12] =
    ["given", "let", "find", "fold", "require", "minimize", "maximize", "state", "move", "goal", "claim", "assume"];

pub(crate) fn parse(text: &str) -> Result<Vec<Statement>> {
    let mut parser = Parser::new(text)?;
    let mut statements = Vec::new();
    while parser.peek().kind != Kind::End {
        let start = parser.peek().span;
        let kind = parser.statement()?;
        statements.push(Statement { kind, span: parser.since(start) });
        parser.eat(";");
    }
    Ok(statements)
}

impl Parser<'_> {
    fn statement(&mut self) -> Result<StatementKind> {
        if self.eat("for") {
            let each = self.parameter()?;
            let hint = "`for` begins one fold for each; a condition on each is `require all(c for x in s)`";
            self.expect("fold").map_err(|error| error.hint(hint))?;
            return self.fold(Some(each));
        }
        let word = self.peek().text;
        if !STATEMENTS.contains(&word) {
            let error = self.expected("a statement").suggest(word, STATEMENTS.into_iter());
            return Err(error.hint(format!("a statement begins with one of: {}", STATEMENTS.join(", "))));
        }
        self.advance();
        Ok(match word {
            "given" => {
                let names = self.several(Self::name)?;
                self.expect(":")?;
                let ty = self.type_expr()?;
                let default = self.eat("=").then(|| self.expression()).transpose()?;
                StatementKind::Given { names, ty, default }
            }
            "let" => {
                let name = self.name()?;
                let params = self.eat("(").then(|| self.list(")", Self::name)).transpose()?;
                self.expect("=")?;
                StatementKind::Let { name, params, body: self.expression()? }
            }
            "find" => {
                let name = self.name()?;
                self.expect(":")?;
                StatementKind::Find { name, result: self.result()? }
            }
            "fold" => self.fold(None)?,
            "require" => StatementKind::Require(self.expression()?),
            "state" => StatementKind::State(self.several(Self::binding)?),
            "move" => {
                let name = self.name()?;
                let params = if self.eat("(") { self.list(")", Self::parameter)? } else { vec![] };
                StatementKind::Move { name, params, block: self.block()? }
            }
            "claim" | "assume" => StatementKind::Guide { assumed: word == "assume", parts: self.guide()? },
            "goal" => StatementKind::Goal(self.expression()?),
            _ => StatementKind::Optimize(self.costs(word == "maximize")?),
        })
    }

    fn fold(&mut self, each: Option<(Name, Expr)>) -> Result<StatementKind> {
        let (element, over) = self.parameter()?;
        let from = if self.eat("from") { self.several(Self::binding)? } else { vec![] };
        Ok(StatementKind::Fold { each, element, over, from, block: self.block()? })
    }

    fn costs(&mut self, maximize: bool) -> Result<Vec<(bool, Expr)>> {
        let (mut costs, hint) = (vec![(maximize, self.expression()?)], "write `minimize a then maximize b`");
        while self.eat("then") {
            if !matches!(self.peek().text, "minimize" | "maximize") {
                return Err(self.expected("`minimize` or `maximize`").hint(hint));
            }
            costs.push((self.advance().text == "maximize", self.expression()?));
        }
        if self.peek().text == "," { Err(self.expected("a statement").hint(hint)) } else { Ok(costs) }
    }

    fn guide(&mut self) -> Result<Vec<(Says, Expr)>> {
        if self.eat("dominance") {
            return self.several(|parser| match parser.peek().text {
                "less" | "more" => {
                    Ok((Says::Dominance { more: parser.advance().text == "more" }, parser.expression()?))
                }
                _ => Err(parser.expected("`less` or `more`")),
            });
        }
        let mut kinds = [("filter", Says::Filter), ("bound", Says::Bound), ("law", Says::Law)].into_iter();
        match kinds.find(|(word, _)| self.eat(word)) {
            Some((_, says)) => Ok(vec![(says, self.expression()?)]),
            None => Err(self.expected("`dominance`, `filter`, `bound` or `law`")),
        }
    }

    pub(super) fn parameter(&mut self) -> Result<(Name, Expr)> {
        let name = self.name()?;
        self.expect("in")?;
        Ok((name, self.expression()?))
    }

    pub(super) fn binding(&mut self) -> Result<Binding> {
        let name = self.name()?;
        let ty = self.eat(":").then(|| self.type_expr()).transpose()?;
        self.expect("=")?;
        Ok(Binding { name, ty, value: self.expression()? })
    }

    fn block(&mut self) -> Result<Block> {
        self.expect("{")?;
        let mut block = Block::default();
        while !self.eat("}") {
            let token = self.peek();
            if self.eat("require") {
                block.requires.push(self.expression()?);
            } else if self.eat("let") {
                let name = self.name()?;
                self.expect("=")?;
                block.lets.push((name, self.expression()?));
            } else if token.kind == Kind::Primed {
                block.updates.push(self.update()?);
            } else {
                let error = self.expected("`v' = ...`, `require`, `let` or `}`");
                return Err(match self.ahead(1).text {
                    "=" => error.hint(format!("the value after the step is `{}'`", token.text)),
                    _ => error,
                });
            }
            let _ = self.eat(";") || self.eat(",");
        }
        Ok(block)
    }

    fn update(&mut self) -> Result<Update> {
        let token = self.advance();
        let index = self.eat("[").then(|| self.expression()).transpose()?;
        if index.is_some() {
            self.expect("]").map_err(|error| error.hint("an array that is a running value has one index"))?;
        }
        self.expect("=")?;
        let (name, value) = (Name { text: unprimed(token.text), span: token.span }, self.expression()?);
        let each = (index.is_some() && self.peek().text == "for").then(|| self.clause()).transpose()?;
        Ok(Update { name, index, value, each })
    }

    /// The expression after a word that must come next.
    fn after(&mut self, word: &str) -> Result<Expr> {
        self.expect(word)?;
        self.expression()
    }

    fn result(&mut self) -> Result<ResultExpr> {
        const RESULTS: [&str; 7] = ["subset", "permutation", "sequence", "map", "partition", "path", "walk"];
        let word = self.peek().text;
        if !RESULTS.contains(&word) {
            let error = self.expected("a type of result").suggest(word, RESULTS.into_iter());
            let is_number = matches!(word, "int" | "nat" | "bool") || self.peek().kind == Kind::Int;
            return Err(error.hint(match is_number {
                true => "numbers and truth values are found as a map, such as `map from 0..n to 0..=9`",
                false => {
                    "write `subset of S`, `permutation of S`, `sequence of S`, `map from S to T`, \
                     `partition of S into sets`, `path in G from a to b` or `walk in G from a to b`"
                }
            }));
        }
        self.advance();
        Ok(match word {
            "subset" => ResultExpr::Subset(self.after("of")?),
            "permutation" => ResultExpr::Permutation(self.after("of")?),
            "sequence" => ResultExpr::Sequence(self.after("of")?),
            "partition" => self.partition()?,
            "map" => {
                self.expect("from")?;
                let row = (self.ahead(1).text == "in").then(|| self.name()).transpose()?;
                let from = if row.is_some() { self.after("in")? } else { self.expression()? };
                let hint = "a map has one index: give the pairs as a table with a column for each, and find a subset of it or a map from it";
                if self.peek().text == "," {
                    return Err(self.expected("`to`").hint(hint));
                }
                let to = self.after("to")?;
                if self.peek().text == "of" {
                    return Err(self.expected("a set of rows or numbers, `bool` or `nat`").hint(hint));
                }
                ResultExpr::Map { row, from, to }
            }
            _ => {
                self.expect("in")?;
                let (simple, graph) = (word == "path", self.name()?);
                ResultExpr::Route { simple, graph, from: self.after("from")?, to: self.after("to")? }
            }
        })
    }

    fn partition(&mut self) -> Result<ResultExpr> {
        let hint = "write `into sets` or `into sequences`; then `by T` gives one part to each row of `T`, and `by 1..=k` makes k";
        let of = self.after("of")?;
        self.expect("into").map_err(|error| error.hint(hint))?;
        if !matches!(self.peek().text, "sets" | "sequences") {
            return Err(self.expected("`sets` or `sequences`").hint(hint));
        }
        let is_ordered = self.advance().text == "sequences";
        Ok(ResultExpr::Partition { of, is_ordered, by: self.eat("by").then(|| self.expression()).transpose()? })
    }

    fn type_expr(&mut self) -> Result<TypeExpr> {
        let start = self.peek().span;
        let mut kind = self.nested(Self::plain_type)?;
        if self.peek().text == "[" {
            let element = Box::new(TypeExpr { kind, span: self.since(start) });
            let mut dims = Vec::new();
            while self.eat("[") {
                dims.extend(self.list("]", Self::type_expr)?);
            }
            kind = TypeKind::Array(element, dims);
        }
        Ok(TypeExpr { kind, span: self.since(start) })
    }

    /// A type inside another, so that `set of a[b]` is an array of sets.
    fn inner_type(&mut self) -> Result<Box<TypeExpr>> {
        let start = self.peek().span;
        let kind = self.nested(Self::plain_type)?;
        Ok(Box::new(TypeExpr { kind, span: self.since(start) }))
    }

    fn plain_type(&mut self) -> Result<TypeKind> {
        if self.peek().kind == Kind::Int {
            let token = self.advance();
            let size = token.text.replace('_', "").parse::<u32>();
            let size = size.map_err(|_| Error::at(token.span, "this size is too large"))?;
            return Ok(TypeKind::Size(size as usize));
        }
        if self.eat("(") {
            let inner = self.type_expr()?;
            self.expect(")")?;
            return Ok(inner.kind);
        }
        let word = self.word("a type")?.text;
        Ok(match word.as_str() {
            "set" if self.eat("of") => TypeKind::Set(self.inner_type()?),
            "sequence" if self.eat("of") => TypeKind::Sequence(self.inner_type()?),
            "map" if self.eat("from") => {
                let from = self.inner_type()?;
                self.expect("to")?;
                TypeKind::Map(from, self.inner_type()?)
            }
            "table" => TypeKind::Table(self.columns()?),
            "graph" | "digraph" if self.peek().text != "." => {
                TypeKind::Graph { directed: word == "digraph", columns: self.columns()? }
            }
            _ if self.eat(".") => TypeKind::Named(format!("{word}.{}", self.word("`nodes` or `edges`")?.text)),
            _ => TypeKind::Named(word),
        })
    }

    fn columns(&mut self) -> Result<Vec<(Name, TypeExpr)>> {
        if !self.eat("(") {
            return Ok(Vec::new());
        }
        self.list(")", |parser| {
            let name = parser.word("a column's name")?;
            parser.expect(":")?;
            Ok((name, parser.type_expr()?))
        })
    }
}

pub(super) fn unprimed(text: &str) -> String {
    text.trim_end_matches(['\'', '’', '′']).to_owned()
}

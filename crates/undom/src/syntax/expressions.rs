//! The grammar of expressions, which is Python's but for the conditional and ranges.

use super::ast::*;
use super::lexer::{Kind, is_keyword};
use super::parser::{Parser, too_deep};
use super::statements::unprimed;
use crate::diagnostic::{Error, Result, Span};
use crate::limits::MAX_NESTING;

/// The operators that bind more tightly than comparisons, loosest first.
const LEVELS: [&[(&str, Operator)]; 5] = [
    &[("..=", Operator::Through), ("..", Operator::Until)],
    &[("|", Operator::Union)],
    &[("&", Operator::Inter)],
    &[("+", Operator::Add), ("-", Operator::Sub)],
    &[("*", Operator::Mul), ("/", Operator::Div), ("//", Operator::FloorDiv), ("%", Operator::Mod)],
];

const COMPARISONS: [(&str, Operator); 7] = [
    ("<", Operator::Lt),
    ("<=", Operator::Le),
    (">", Operator::Gt),
    (">=", Operator::Ge),
    ("==", Operator::Eq),
    ("!=", Operator::Ne),
    ("in", Operator::In),
];

impl Parser<'_> {
    fn node(&self, start: Span, kind: ExprKind) -> Result<Expr> {
        // Only these grow to the left without recursion; `nested` limits the rest.
        let depth = match &kind {
            ExprKind::Binary(_, a, b) => a.depth.max(b.depth) + 1,
            ExprKind::Field(a, _) | ExprKind::Index(a, _) => a.depth + 1,
            _ => 0,
        };
        let span = self.since(start);
        if depth > MAX_NESTING { Err(too_deep(span)) } else { Ok(Expr { kind, span, depth }) }
    }

    fn binary(&self, operator: Operator, a: Expr, b: Expr) -> Result<Expr> {
        self.node(a.span, ExprKind::Binary(operator, Box::new(a), Box::new(b)))
    }

    fn operator(&mut self, among: &[(&str, Operator)]) -> Option<Operator> {
        among.iter().find(|(text, _)| self.eat(text)).map(|&(_, operator)| operator)
    }

    pub(super) fn expression(&mut self) -> Result<Expr> {
        let premise = self.disjunction()?;
        if !self.eat("implies") {
            return Ok(premise);
        }
        let conclusion = self.nested(Self::expression)?;
        self.binary(Operator::Implies, premise, conclusion)
    }

    fn disjunction(&mut self) -> Result<Expr> {
        let mut left = self.conjunction()?;
        while self.eat("or") {
            let right = self.conjunction()?;
            left = self.binary(Operator::Or, left, right)?;
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Result<Expr> {
        let mut left = self.negation()?;
        while self.eat("and") {
            let right = self.negation()?;
            left = self.binary(Operator::And, left, right)?;
        }
        Ok(left)
    }

    fn negation(&mut self) -> Result<Expr> {
        let start = self.peek().span;
        if !self.eat("not") {
            return self.comparison();
        }
        let operand = self.nested(Self::negation)?;
        self.node(start, ExprKind::Not(Box::new(operand)))
    }

    fn comparison(&mut self) -> Result<Expr> {
        let first = self.operation(0)?;
        let mut rest = Vec::new();
        loop {
            let negated = self.ahead(1).text == "in" && self.eat("not");
            let Some(operator) = self.operator(&COMPARISONS) else { break };
            rest.push((if negated { Operator::NotIn } else { operator }, self.operation(0)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        self.node(first.span, ExprKind::Compare(Box::new(first), rest))
    }

    fn operation(&mut self, level: usize) -> Result<Expr> {
        let Some(operators) = LEVELS.get(level) else { return self.nested(Self::factor) };
        let mut left = self.operation(level + 1)?;
        while let Some(operator) = self.operator(operators) {
            let right = self.operation(level + 1)?;
            left = self.binary(operator, left, right)?;
        }
        Ok(left)
    }

    fn factor(&mut self) -> Result<Expr> {
        let start = self.peek().span;
        if self.eat("+") {
            return self.nested(Self::factor);
        }
        if self.eat("-") {
            let operand = self.nested(Self::factor)?;
            return self.node(start, ExprKind::Neg(Box::new(operand)));
        }
        let base = self.primary()?;
        if !self.eat("**") {
            return Ok(base);
        }
        let exponent = self.nested(Self::factor)?;
        self.binary(Operator::Pow, base, exponent)
    }

    fn primary(&mut self) -> Result<Expr> {
        let start = self.peek().span;
        let mut expr = self.atom()?;
        loop {
            let kind = if self.eat(".") {
                ExprKind::Field(Box::new(expr), self.word("a column's name")?)
            } else if self.eat("[") {
                ExprKind::Index(Box::new(expr), self.list("]", Self::expression)?)
            } else {
                return Ok(expr);
            };
            expr = self.node(start, kind)?;
        }
    }

    fn atom(&mut self) -> Result<Expr> {
        let token = self.peek();
        let begins = matches!(token.text, "(" | "{" | "[" | "if" | "true" | "false")
            || !(matches!(token.kind, Kind::Sign | Kind::End) || is_keyword(token.text));
        if !begins {
            return Err(self.expected("an expression"));
        }
        self.advance();
        let invalid = |message: &str| Error::at(token.span, message);
        let digits = || token.text.replace('_', "");
        let kind = match (token.kind, token.text) {
            (Kind::Int, _) => ExprKind::Int(
                digits()
                    .parse()
                    .map_err(|_| invalid("this number does not fit in 64 bits").hint("write `inf` for no limit"))?,
            ),
            (Kind::Real, _) => match digits().parse::<f64>() {
                Ok(value) if value.is_finite() => ExprKind::Real(value),
                _ => return Err(invalid("this number is too large")),
            },
            (Kind::Text, text) => {
                ExprKind::Text(serde_json::from_str(text).map_err(|_| invalid("this text has an unknown escape"))?)
            }
            (Kind::Primed, text) => ExprKind::Next(unprimed(text)),
            (_, "true" | "True") => ExprKind::Bool(true),
            (_, "false" | "False") => ExprKind::Bool(false),
            (_, "if") => self.conditional()?,
            (_, "(") => {
                let inner = self.expression()?;
                self.expect(")")?;
                return Ok(Expr { span: self.since(token.span), ..inner });
            }
            (_, "{") => self.arguments(None, "}")?,
            (_, "[") => self.array()?,
            (_, text) if self.eat("(") => {
                self.arguments(Some(Name { text: text.to_owned(), span: token.span }), ")")?
            }
            (_, text) => ExprKind::Name(text.to_owned()),
        };
        self.node(token.span, kind)
    }

    fn array(&mut self) -> Result<ExprKind> {
        let hint = |error: Error| error.hint("an array is `[e for i in T]`, and a set is `{a, b}`");
        let (body, clause) = (self.expression().map_err(hint)?, self.clause().map_err(hint)?);
        self.expect("]").map_err(hint)?;
        Ok(ExprKind::Array(Box::new(body), Box::new(clause)))
    }

    fn conditional(&mut self) -> Result<ExprKind> {
        let condition = self.expression()?;
        self.expect("then").map_err(|error| error.hint("write `if c then a else b`"))?;
        let yes = self.expression()?;
        self.expect("else").map_err(|error| error.hint("a conditional needs both values"))?;
        Ok(ExprKind::If(Box::new(condition), Box::new(yes), Box::new(self.expression()?)))
    }

    /// What stands between the brackets of a call or a set: a list, or a comprehension.
    fn arguments(&mut self, name: Option<Name>, close: &str) -> Result<ExprKind> {
        let mut items = Vec::new();
        if !self.eat(close) {
            let first = self.expression()?;
            if self.peek().text == "for" {
                let kind = self.comprehension(name, Box::new(first))?;
                return self.expect(close).map(|()| kind);
            }
            if !self.eat(",") && self.peek().text != close {
                return Err(self.expected(&format!("`,`, `for` or `{close}`")));
            }
            items.push(first);
            items.extend(self.list(close, Self::expression)?);
        }
        Ok(match name {
            Some(name) => ExprKind::Call(name, items),
            None => ExprKind::Set(items),
        })
    }

    fn comprehension(&mut self, name: Option<Name>, body: Box<Expr>) -> Result<ExprKind> {
        if name.as_ref().is_some_and(|name| name.text == "fold") {
            let clause = Box::new(self.clause()?);
            self.expect("from").map_err(|e| e.hint("write `fold(e for x in s from v = e0)`"))?;
            return Ok(ExprKind::Fold { body, clause, from: Box::new(self.binding()?) });
        }
        let mut clauses = Vec::new();
        while self.peek().text == "for" {
            clauses.push(self.clause()?);
        }
        Ok(ExprKind::Comprehension { name, body, clauses })
    }

    pub(super) fn clause(&mut self) -> Result<Clause> {
        self.expect("for")?;
        let (element, over) = self.parameter()?;
        let mut filters = Vec::new();
        while self.eat("if") {
            filters.push(self.expression()?);
        }
        Ok(Clause { element, over, filters })
    }
}

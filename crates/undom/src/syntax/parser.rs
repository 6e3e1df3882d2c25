//! The parser's cursor over the tokens.

use super::ast::Name;
use super::lexer::{Kind, Token, is_keyword, tokens};
use crate::diagnostic::{Error, Result, Span};
use crate::limits::MAX_NESTING;

pub(super) struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        Ok(Parser { tokens: tokens(text)?, at: 0, nesting: 0 })
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    /// The span from `start` to the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let token = self.peek();
        let error = match token.kind {
            Kind::End => Error::at(token.span, format!("expected {what}, but the spec ends here")),
            _ => Error::at(token.span, format!("expected {what}, found `{}`", token.text)),
        };
        match token.text {
            "=" if self.ahead(1).text == ">" => error.hint("write `a implies b`"),
            ">" if self.tokens[self.at.saturating_sub(1)].text == "-" => error.hint("write `a implies b`"),
            "=" => error.hint("to compare two values, write `==`"),
            "if" => error.hint("the conditional is `if c then a else b`"),
            "&" | "|" => error.hint("join conditions with `and` and `or`"),
            _ => error,
        }
    }

    /// Any word: after a dot, or in a list of columns, keywords are names like any other.
    pub fn word(&mut self, what: &str) -> Result<Name> {
        if self.peek().kind != Kind::Word {
            return Err(self.expected(what));
        }
        let token = self.advance();
        Ok(Name { text: token.text.to_owned(), span: token.span })
    }

    pub fn name(&mut self) -> Result<Name> {
        if is_keyword(self.peek().text) {
            return Err(self.expected("a name").hint("this word is part of the language"));
        }
        self.word("a name")
    }

    /// Items between commas, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && self.peek().text != close {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// One item or more, between commas.
    pub fn several<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Runs a rule that may recurse, within the limit on nesting.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting >= MAX_NESTING {
            return Err(too_deep(self.peek().span));
        }
        self.nesting += 1;
        let result = rule(self);
        self.nesting -= 1;
        result
    }
}

pub(super) fn too_deep(span: Span) -> Error {
    Error::at(span, format!("this is nested more than {MAX_NESTING} levels deep"))
        .hint("put long lists of values in a table, and aggregate over it")
}

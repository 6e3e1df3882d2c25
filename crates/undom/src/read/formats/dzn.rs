//! MiniZinc data: `name = value;`, where a value is a literal, a set, a range or an array of these.
//!
//! A value of any other kind, such as a record or an expression, is an error only if the spec needs it.

use std::rc::Rc;

use logos::Logos;
use rustc_hash::FxHashMap;

use super::flat::{self, Flat};
use super::unreadable::Unreadable;
use crate::diagnostic::{Error, Result, Source, Span};
use crate::labels::Labels;
use crate::read::Cell;
use crate::read::origin::{Bundle, Naming, Shared};
use crate::read::reading::Reading;

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(skip r"\s+")]
enum Token {
    #[regex(r"[-+]?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")]
    #[regex(r"[-+]?0(x[0-9a-fA-F]+|o[0-7]+|b[01]+)")]
    #[regex(r"[a-zA-Z_[^\x00-\x7F\s]][a-zA-Z0-9_[^\x00-\x7F\s]]*")]
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Atom,
    #[regex(r"[\[\](){}|,;=]|\.\.")]
    Sign,
}

/// The text with spaces in place of its comments, so that a set reads the same with one inside.
fn without_comments(source: &Source) -> Result<Source> {
    let (mut rest, mut text) = (source.text.as_str(), String::with_capacity(source.text.len()));
    while let Some(at) = rest.find(['%', '/', '"']) {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        let (comment, length) = match rest.as_bytes() {
            [b'%', ..] => (true, rest.find('\n').unwrap_or(rest.len())),
            [b'/', b'*', ..] => {
                let open = || Error::at(Span::new(text.len(), text.len() + 2), "this comment has no end");
                (true, rest[2..].find("*/").ok_or_else(|| open().in_source(source))? + 4)
            }
            _ => {
                let mut lexer = Token::lexer(rest);
                (false, if lexer.next() == Some(Ok(Token::Atom)) { lexer.span().end } else { 1 })
            }
        };
        match comment {
            true => text.extend(rest[..length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' })),
            false => text.push_str(&rest[..length]),
        }
        rest = &rest[length..];
    }
    Ok(Source::new(&source.name, text + rest))
}

/// A whole number that is written in base 16, 8 or 2.
fn in_other_base(atom: &str) -> Option<i128> {
    let unsigned = atom.trim_start_matches(['-', '+']);
    let (radix, digits) = [(16, "0x"), (8, "0o"), (2, "0b")]
        .into_iter()
        .find_map(|(radix, mark)| Some((radix, unsigned.strip_prefix(mark)?)))?;
    let magnitude = i128::from_str_radix(digits, radix).ok()?;
    Some(if atom.starts_with('-') { -magnitude } else { magnitude })
}

/// The text with all its numbers in base 10, so that they may stand in ranges and sets too.
fn in_decimal(source: Source) -> Source {
    if !["0x", "0o", "0b"].iter().any(|mark| source.text.contains(mark)) {
        return source;
    }
    let (mut text, mut done) = (String::new(), 0);
    for (_, range) in Token::lexer(&source.text).spanned() {
        if let Some(number) = source.text.get(range.clone()).and_then(in_other_base) {
            text += &format!("{}{number:>width$}", &source.text[done..range.start], width = range.len());
            done = range.end;
        }
    }
    Source::new(&source.name, text + &source.text[done..])
}

enum Axis {
    /// From 1 to this.
    Counted(usize),
    /// An index set of `array2d` and its like, which may use names from anywhere in the file.
    Written(Span),
}

struct Assignment {
    name: Span,
    axes: Vec<Axis>,
    values: Vec<Span>,
}

#[derive(Clone)]
struct Parser<'s> {
    lexer: logos::Lexer<'s, Token>,
    token: Option<Result<Token, ()>>,
    reading: &'s Reading<'s>,
}

impl Parser<'_> {
    fn span(&self) -> Span {
        Span::new(self.lexer.span().start, self.lexer.span().end)
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.token = self.lexer.next();
        span
    }

    fn at(&self, sign: &str) -> bool {
        self.token == Some(Ok(Token::Sign)) && self.lexer.slice() == sign
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.at(sign).then(|| self.advance()).is_some()
    }

    fn unexpected(&self, expected: &str) -> Error {
        let text = self.lexer.source();
        match self.token {
            Some(_) => Cell::plain(self.lexer.slice(), self.span().start).unexpected(expected),
            None => Cell::plain("", text.trim_end().len()).unexpected(expected),
        }
    }

    fn expect(&mut self, sign: &str) -> Result<Span> {
        if self.at(sign) { Ok(self.advance()) } else { Err(self.unexpected(&format!("`{sign}`"))) }
    }

    fn atom(&mut self, expected: &str) -> Result<Span> {
        if self.token == Some(Ok(Token::Atom)) { Ok(self.advance()) } else { Err(self.unexpected(expected)) }
    }

    /// A literal, a range or a set.
    fn element(&mut self) -> Result<Span> {
        self.reading.tick()?;
        let first = self.span();
        if self.eat("{") {
            while !self.at("}") && self.atom("a member of a set").map(|_| self.eat(","))? {}
            return Ok(first.to(self.expect("}")?));
        }
        self.atom("a value")?;
        Ok(if self.eat("..") { first.to(self.atom("the end of a range")?) } else { first })
    }

    /// Elements between commas, up to `close`.
    fn elements(&mut self, close: &str, values: &mut Vec<Span>) -> Result<Span> {
        while !self.at(close) {
            values.push(self.element()?);
            if !self.eat(",") {
                break;
            }
        }
        self.expect(close)
    }

    /// `[a, b]` or `[| a, b | c, d |]`.
    fn array(&mut self, values: &mut Vec<Span>) -> Result<Vec<Axis>> {
        self.expect("[")?;
        if !self.eat("|") {
            return self.elements("]", values).map(|_| vec![Axis::Counted(values.len())]);
        }
        let mut width = None;
        while !self.eat("]") {
            let (start, before) = (self.span(), values.len());
            let row = start.to(self.elements("|", values)?);
            let (found, width) = (values.len() - before, *width.get_or_insert(values.len()));
            if found != width && (found > 0 || !self.at("]")) {
                return Err(Error::at(row, format!("expected {width} values as in the first row, found {found}")));
            }
        }
        let width = width.unwrap_or(0);
        Ok(vec![Axis::Counted(values.len().checked_div(width).unwrap_or(0)), Axis::Counted(width)])
    }

    /// Goes past a value of any kind, and its `;`. Returns false if it has no clear end.
    fn skip_value(&mut self) -> bool {
        let mut depth = 0usize;
        while self.token.is_some() {
            let sign = if self.token == Some(Ok(Token::Sign)) { self.lexer.slice() } else { "" };
            self.advance();
            match (sign, depth) {
                (";", 0) => return true,
                // A `;` is missing, and this is the next assignment.
                ("=" | ")" | "]" | "}", 0) => return false,
                ("(" | "[" | "{", _) => depth += 1,
                (")" | "]" | "}", _) => depth -= 1,
                _ => {}
            }
        }
        depth == 0
    }

    /// All that follows `name =`.
    fn assignment(&mut self, name: Span) -> Result<Assignment> {
        let (mut axes, mut values) = (Vec::new(), Vec::new());
        if self.at("[") {
            axes = self.array(&mut values)?;
        } else if let [b'a', b'r', b'r', b'a', b'y', rank @ b'1'..=b'6', b'd'] = self.lexer.slice().as_bytes() {
            self.advance();
            self.expect("(")?;
            for _ in b'0'..*rank {
                axes.push(Axis::Written(self.element()?));
                self.expect(",")?;
            }
            self.array(&mut values)?;
            self.expect(")")?;
        } else {
            values.push(self.element()?);
        }
        if self.token.is_some() {
            self.expect(";")
                .map_err(|error| error.hint("values must be written out: expressions are not evaluated"))?;
        }
        Ok(Assignment { name, axes, values })
    }
}

/// The members of an index set, unless it uses a name that only the model has.
fn index_set(cell: Cell, singles: &FxHashMap<&str, &str>) -> Result<Option<Labels>> {
    let value = |name: &str| singles.get(name.trim()).copied().unwrap_or(name).to_owned();
    let text = value(cell.text);
    let text = text.split_once("..").map_or(text.clone(), |(first, last)| format!("{}..{}", value(first), value(last)));
    let set = Cell::plain(&text, cell.start);
    (set.range().is_some() || text.starts_with('{')).then(|| flat::rows_of(set)).transpose()
}

pub(super) fn open<'a>(source: &Source, reading: &'a Reading<'a>) -> Result<Bundle<'a>> {
    let source = in_decimal(without_comments(source)?);
    let mut parser = Parser { lexer: Token::lexer(&source.text), token: None, reading };
    let (mut assignments, mut entries) = (Vec::new(), Vec::new());
    let text = |span| flat::cell(&source, span).text;
    parser.advance();
    while parser.token.is_some() {
        let name = parser.atom("a name").and_then(|name| parser.expect("=").map(|_| name));
        let (name, mut start) = (name.map_err(|error| error.in_source(&source))?, parser.clone());
        match parser.assignment(name).map_err(|error| error.in_source(&source)) {
            Ok(assignment) => assignments.push(assignment),
            Err(error) if !error.is_stopped() && start.skip_value() => {
                entries.push((text(name).to_owned(), Unreadable::origin(text(name), error, reading)));
                parser = start;
            }
            Err(error) => return Err(error),
        }
    }
    let singles = assignments.iter().filter(|one| one.axes.is_empty()).map(|one| (text(one.name), text(one.values[0])));
    let singles = singles.collect();
    for Assignment { name, axes, values } in assignments {
        let labels = |axis| match axis {
            Axis::Counted(size) => Ok(Some(Labels::counted(1, size))),
            Axis::Written(span) => index_set(flat::cell(&source, span), &singles),
        };
        let axes: Vec<_> = axes.into_iter().map(labels).collect::<Result<_>>().map_err(|e| e.in_source(&source))?;
        let sizes = axes.iter().try_fold(1, |count, axis| Some(axis.as_ref()?.len().saturating_mul(count)));
        if let Some(count) = sizes.filter(|&count| count != values.len()) {
            let message = format!("expected {count} values, as its index sets say, found {}", values.len());
            return Err(Error::at(name, message).in_source(&source));
        }
        let flat = Flat { source: source.clone(), span: name, axes, values, anonymous: true, reading };
        entries.push((text(name).to_owned(), Rc::new(flat) as Shared));
    }
    Ok(Bundle::new(entries, Naming::Chosen))
}

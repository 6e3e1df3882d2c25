//! Rust as tokens, in just enough detail to find where items end and which names they mention.

use std::ops::Range;

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"\s+", skip(r"//[^\n]*", allow_greedy = true))]
pub(super) enum Class {
    /// A keyword counts as one.
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex(r#"b?"([^"\\]|\\.|\\\n)*""#)]
    #[regex(r#"b?r#*""#, rest_of_raw_text)]
    Text,
    #[regex(r"[(\[{]")]
    Open,
    #[regex(r"[)\]}]")]
    Close,
    /// A number, a character, a lifetime or punctuation.
    #[regex(r"[0-9][A-Za-z0-9_]*|'([^'\\]|\\[^\n][^'\n]*)'|'[A-Za-z_]+|::|\.\.|->|=>")]
    #[regex(r"[^\s]", priority = 0)]
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Range<usize>,
}

/// A raw text ends at a quote with as many `#` as it began with.
fn rest_of_raw_text(lexer: &mut Lexer<Class>) -> bool {
    let end = format!("\"{}", "#".repeat(lexer.slice().matches('#').count()));
    let Some(length) = lexer.remainder().find(&end) else { return false };
    lexer.bump(length + end.len());
    true
}

/// The tokens of a file, without its comments.
pub(super) fn tokens(code: &str) -> Vec<Token<'_>> {
    let token = |(class, span): (Result<Class, ()>, Range<usize>)| Token {
        class: class.unwrap_or(Class::Other),
        text: &code[span.clone()],
        span,
    };
    Class::lexer(code).spanned().map(token).collect()
}

/// The text of the token at a position, or nothing beyond the ends.
pub(super) fn text_at<'a>(tokens: &[Token<'a>], position: usize) -> &'a str {
    tokens.get(position).map_or("", |token| token.text)
}

/// The position just past the token at `start`, and past all that it encloses if it is a bracket.
pub(super) fn past(tokens: &[Token], start: usize) -> usize {
    let mut depth = 0;
    for (position, token) in tokens.iter().enumerate().skip(start) {
        depth += i32::from(token.class == Class::Open) - i32::from(token.class == Class::Close);
        if depth <= 0 {
            return position + 1;
        }
    }
    tokens.len()
}

/// The positions of the tokens that no bracket encloses. Of a pair of brackets, only the first is among them.
pub(super) fn outermost(tokens: &[Token]) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(0), |&position| Some(past(tokens, position))).take_while(|&next| next < tokens.len())
}

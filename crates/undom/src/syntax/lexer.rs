//! Tokens. Line ends mean nothing, as every statement begins with a word of its own.

use logos::Logos;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Error, Result, Span};
use crate::labels::composed;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{FEFF}]+")]
#[logos(skip(r"#[^\r\n]*", allow_greedy = true))]
pub(crate) enum Kind {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Word,
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*['’′]")]
    Primed,
    #[regex(r"[0-9][0-9_]*")]
    Int,
    #[regex(r"[0-9][0-9_]*\.[0-9]+([eE][+-]?[0-9]+)?|[0-9][0-9_]*[eE][+-]?[0-9]+")]
    Real,
    #[regex(r#""([^"\\\n]|\\.)*""#)]
    Text,
    #[regex(r"\.\.=|\.\.|\*\*|//|<=|>=|==|!=|[-+*/%<>=|&.,:;(){}\[\]]")]
    Sign,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// The words that cannot name a value. Those that begin a statement, such as `goal`, can.
pub(crate) fn is_keyword(word: &str) -> bool {
    const KEYWORDS: [&str; 17] = [
        "given", "let", "find", "require", "minimize", "maximize", "and", "or", "not", "in", "for", "if", "then",
        "else", "from", "true", "false",
    ];
    KEYWORDS.contains(&word)
}

pub(crate) fn tokens(text: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    // A word is one word in all its Unicode forms, and is spelt as first met.
    let mut spellings = FxHashMap::default();
    for (kind, range) in Kind::lexer(text).spanned() {
        let span = Span::new(range.start, range.end);
        let Ok(kind) = kind else {
            let found = text[text.floor_char_boundary(range.start)..].chars().next().unwrap_or(' ');
            let hint = match found {
                '"' => "a text ends with `\"` on the same line",
                '\'' => "a text stands between double quotes; `'` only follows a variable's name",
                '!' => "write `not x`, or `a != b`",
                '^' => "write a power as `a ** b`",
                '≤' | '≥' | '≠' => "write `<=`, `>=` or `!=`",
                _ => "a comment begins with `#`",
            };
            return Err(Error::at(span, format!("unexpected character {found:?}")).hint(hint));
        };
        let written = &text[range];
        tokens.push(Token { kind, text: spellings.entry(composed(written)).or_insert(written), span });
    }
    // The end points at the last token, since the line after it would show nothing.
    let span = tokens.last().map_or(Span::default(), |token| token.span);
    tokens.push(Token { kind: Kind::End, text: "", span });
    Ok(tokens)
}

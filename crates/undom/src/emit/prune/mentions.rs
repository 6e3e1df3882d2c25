//! The names that a piece of code mentions.

use super::tokens::{Class, Token, outermost, past, text_at};

#[derive(Clone, Debug)]
pub(super) enum Mention<'a> {
    /// `a` or `a::b::c`, which can be looked up.
    Path(Vec<&'a str>),
    /// `.a()` or `<T>::a`, which belongs to a type that only the compiler knows.
    Member(&'a str),
}

/// All that these tokens may refer to. A local variable is taken for an item of the same name.
pub(super) fn mentions<'a>(tokens: &[Token<'a>]) -> Vec<Mention<'a>> {
    let mut found = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        if token.class == Class::Text {
            found.extend(captured(token.text).map(|name| Mention::Path(vec![name])));
        }
        if token.class != Class::Name {
            continue;
        }
        let before = |steps| text_at(tokens, position.wrapping_sub(steps));
        match (before(1), text_at(tokens, position + 1)) {
            (".", "(" | "::") => found.push(Mention::Member(token.text)),
            ("::", _) if before(2) == ">" => found.push(Mention::Member(token.text)),
            // A field, the rest of a path, or a name that is being declared.
            ("." | "::" | "fn", _) | (_, ":") => {}
            _ => found.push(Mention::Path(path(&tokens[position..]))),
        }
    }
    found
}

/// The names of a function's parameters, which hide any items of those names throughout it.
pub(super) fn parameters<'a>(function: &[Token<'a>]) -> Vec<&'a str> {
    let Some(open) = function.iter().position(|token| token.text == "(") else { return Vec::new() };
    let list = &function[open + 1..past(function, open) - 1];
    outermost(list).filter(|&position| text_at(list, position + 1) == ":").map(|position| list[position].text).collect()
}

/// The path that the tokens begin with, up to any generic arguments.
pub(super) fn path<'a>(tokens: &[Token<'a>]) -> Vec<&'a str> {
    let mut segments = Vec::new();
    for pair in tokens.chunks(2).take_while(|pair| pair[0].class == Class::Name) {
        segments.push(pair[0].text);
        if text_at(pair, 1) != "::" {
            break;
        }
    }
    segments
}

/// The names that a text would take from its scope if it were a format, as `"{USAGE}"` does.
fn captured(text: &str) -> impl Iterator<Item = &str> {
    let placeholders = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    let words = placeholders.flat_map(|placeholder| placeholder.split(|c: char| !c.is_alphanumeric() && c != '_'));
    words.filter(|word| !word.is_empty())
}

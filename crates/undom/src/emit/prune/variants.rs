//! The variants of an enum and the arms that match them, as items of their own.
//!
//! A variant that nothing makes is left out with its arms, and so with all that only they call. That
//! is how a crate comes to hold one kind of queue, though the greedy schema can run them all.

use super::items::{Id, Kind, Tree};
use super::mentions::{mentions, path};
use super::tokens::{Class, Token, outermost, past, text_at};

/// Whether this is an enum whose meaning cannot change when a variant goes. One without fields may
/// be cast to the number of its variant, and an attribute may make a variant unseen.
pub(super) fn are_separable(head: &[Token], body: &[Token]) -> bool {
    let has_fields = body.iter().any(|token| token.class == Class::Open);
    text_at(head, 0) == "enum" && has_fields && body.iter().all(|token| token.text != "#")
}

/// Adds each variant in the body of an enum as its child.
pub(super) fn add_variants<'a>(tree: &mut Tree<'a>, owner: Id, mut body: &[Token<'a>]) {
    let file = tree.items[owner].file;
    while !body.is_empty() {
        let (variant, rest) = body.split_at(through_comma(body));
        let id = tree.add(owner, Kind::Variant, variant[0].text, file, tree.lines(file, variant));
        tree.items[id].mentions = mentions(&variant[1..]);
        body = rest;
    }
}

/// Gives an item the mentions of its tokens, but for those of arms for one variant, which become its children.
pub(super) fn add_arms<'a>(tree: &mut Tree<'a>, owner: Id, tokens: &[Token<'a>]) {
    let file = tree.items[owner].file;
    let (mut done, mut position) = (0, 1);
    while position < tokens.len() {
        let gap = &tree.files[file].1[tokens[position - 1].span.end..tokens[position].span.start];
        let begins_line = gap.contains('\n') && matches!(tokens[position - 1].text, "{" | "}" | ",");
        let Some(length) = length_of_arm(&tokens[position..]).filter(|_| begins_line) else {
            position += 1;
            continue;
        };
        let arm = &tokens[position..position + length];
        let id = tree.add(owner, Kind::Arm(path(arm)), "", file, tree.lines(file, arm));
        tree.items[id].mentions = mentions(arm);
        tree.items[owner].mentions.extend(mentions(&tokens[done..position]));
        position += length;
        done = position;
    }
    tree.items[owner].mentions.extend(mentions(&tokens[done..]));
}

/// The number of tokens in the arm that these begin with, if its pattern is `Enum::Variant` and any fields.
fn length_of_arm(tokens: &[Token]) -> Option<usize> {
    const PATH: usize = ["Enum", "::", "Variant"].len();
    if text_at(tokens, 1) != "::" {
        return None;
    }
    let arrow = if tokens.get(PATH)?.class == Class::Open { past(tokens, PATH) } else { PATH };
    if text_at(tokens, arrow) != "=>" {
        return None;
    }
    if text_at(tokens, arrow + 1) == "{" {
        return Some(past(tokens, arrow + 1));
    }
    Some(through_comma(tokens))
}

/// The number of tokens up to the comma that ends an arm or a variant, which rustfmt puts last on its line.
fn through_comma(tokens: &[Token]) -> usize {
    let ends_line = |&position: &usize| {
        let gap = |next: &Token| next.span.start - tokens[position].span.end;
        tokens[position].text == "," && tokens.get(position + 1).is_none_or(|next| gap(next) > " ".len())
    };
    outermost(tokens).find(ends_line).map_or(tokens.len(), |comma| comma + 1)
}

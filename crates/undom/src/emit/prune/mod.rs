//! Leaves out of the copied files whatever the printed code does not reach.
//!
//! This is tree shaking by name. A path is followed through modules and imports as the compiler would
//! follow it. A method is kept if its type is kept and some kept code calls a method of that name, so
//! a crate may hold a little more than it runs. What is kept has its comments and its layout.
//!
//! The copied files must be laid out by rustfmt, have their `use` declarations outside functions and
//! their comments after `//`, and define no item by a macro.

mod imports;
mod items;
mod mentions;
mod reach;
mod resolve;
#[cfg(test)]
mod tests;
mod tokens;
mod variants;

use std::ops::Range;

use super::File;
use items::{Id, Kind, Tree};

/// The parts of `copied` that `printed` needs. `src/lib.rs` is among the printed files.
pub(super) fn prune(printed: &[File], copied: &[File]) -> Vec<File> {
    let files = [printed, copied].concat();
    let is_printed = |file: usize| file < printed.len();
    let tree = Tree::of(&files);
    let reached = reach::reached(&tree, is_printed);
    let mut kept = Vec::new();
    for (id, module) in tree.items.iter().enumerate().filter(|&(id, _)| reached[id]) {
        let Some(file) = module.contents.filter(|&file| !is_printed(file)) else { continue };
        let (path, code) = &files[file];
        kept.push((path.clone(), remainder(&tree, &reached, id, code, 0..code.len())));
    }
    kept
}

/// The text of an item, which is `span` of `code`, without the children that are not reached.
fn remainder(tree: &Tree, reached: &[bool], id: Id, code: &str, span: Range<usize>) -> String {
    let (mut text, mut done) = (String::new(), span.start);
    // A blank line parts two groups of items, so it outlives the item that it stands above.
    let mut is_parted = false;
    for &id in &tree.items[id].children {
        let child = &tree.items[id];
        text += &code[done..child.span.start];
        done = child.span.end;
        let whole = &code[child.span.clone()];
        is_parted |= whole.starts_with('\n');
        if !reached[id] {
            continue;
        }
        if std::mem::take(&mut is_parted) && !text.is_empty() && !text.ends_with("{\n") {
            text.push('\n');
        }
        let kept = match child.kind {
            Kind::Use => declaration(tree, reached, id, whole),
            _ if child.contents.is_some() => whole.to_owned(),
            _ => remainder(tree, reached, id, code, child.span.clone()),
        };
        text += kept.trim_start_matches('\n');
    }
    text + &code[done..span.end]
}

/// A `use` declaration of only the names that are reached.
fn declaration(tree: &Tree, reached: &[bool], id: Id, whole: &str) -> String {
    let children = &tree.items[id].children;
    let kept = children.iter().filter(|&&child| reached[child]).filter_map(|&child| match &tree.items[child].kind {
        Kind::Import(import) => Some(import),
        _ => None,
    });
    let kept: Vec<_> = kept.collect();
    match whole.rsplit_once("use ") {
        Some((head, _)) if kept.len() < children.len() => format!("{head}use {};\n", imports::tree(&kept)),
        _ => whole.to_owned(),
    }
}

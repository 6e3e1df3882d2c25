//! A `use` declaration as the single names that it imports, and back.

use super::mentions::path;
use super::tokens::{Token, outermost, text_at};

/// One name of a `use` declaration.
#[derive(Clone, Debug)]
pub(super) struct Import<'a> {
    /// What it is called here, or `*`.
    pub name: &'a str,
    /// What it stands for, or the module that a `*` opens.
    pub path: Vec<&'a str>,
}

/// The imports of what follows `use`, or of a branch of that under `stem`.
pub(super) fn imports<'a>(stem: &[&'a str], tree: &[Token<'a>]) -> Vec<Import<'a>> {
    let mut full = [stem, &path(tree)].concat();
    if full.len() > 1 {
        full.pop_if(|last| *last == "self");
    }
    let Some(open) = tree.iter().position(|token| token.text == "{") else {
        let name = match text_at(tree, tree.len().wrapping_sub(1)) {
            "" => return Vec::new(),
            "self" => full[full.len() - 1],
            last => last,
        };
        return vec![Import { name, path: full }];
    };
    let branches = &tree[open + 1..tree.len() - 1];
    let ends = outermost(branches).filter(|&position| branches[position].text == ",").chain([branches.len()]);
    let (mut found, mut start) = (Vec::new(), 0);
    for end in ends {
        found.extend(imports(&full, &branches[start..end]));
        start = end + 1;
    }
    found
}

/// What follows `use` in a declaration of these imports, of which there is at least one.
pub(super) fn tree(imports: &[&Import]) -> String {
    let first = &imports[0].path;
    let shared = |length: &usize| imports.iter().all(|import| import.path.starts_with(&first[..*length]));
    let stem = (0..=first.len()).rfind(shared).unwrap_or(0);
    let branch = |import: &Import, from: usize| {
        let rest = &import.path[from..];
        let path = if rest.is_empty() { "self".to_owned() } else { rest.join("::") };
        match import.name {
            "*" => [rest, &["*"]].concat().join("::"),
            name if import.path.last() == Some(&name) => path,
            name => format!("{path} as {name}"),
        }
    };
    if let [only] = imports {
        return branch(only, 0);
    }
    let branches: Vec<_> = imports.iter().map(|import| branch(import, stem)).collect();
    [&first[..stem], &[&format!("{{{}}}", branches.join(", "))]].concat().join("::")
}

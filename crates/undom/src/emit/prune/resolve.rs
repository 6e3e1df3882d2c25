//! From a path to the items that it may stand for.

use super::imports::Import;
use super::items::{Id, Kind, ROOT, Tree};

/// Where a path leads.
pub(super) struct Target<'a> {
    /// For what belongs to another crate, this is its import.
    pub item: Id,
    /// The segment after the item's name: a variant, a method or a constant.
    pub member: Option<&'a str>,
    /// The imports on the way.
    pub via: Vec<Id>,
}

impl<'a> Tree<'a> {
    /// All that a path may mean where `item` stands. Namespaces and shadowing are not told apart.
    pub fn resolve(&self, item: Id, path: &[&'a str]) -> Vec<Target<'a>> {
        let module = self.module_of(item);
        self.follow(module, module, path, &[])
    }

    /// The first item that a path leads to, if that is of this crate.
    pub fn own(&self, item: Id, path: &[&'a str]) -> Option<Id> {
        let mut items = self.resolve(item, path).into_iter().map(|target| target.item);
        items.find(|&item| !matches!(self.items[item].kind, Kind::Import(_)))
    }

    /// Whether an import is from another crate.
    pub fn is_foreign(&self, item: Id, import: &Import) -> bool {
        let mut siblings = self.items[self.module_of(item)].children.iter().map(|&sibling| self.items[sibling].name);
        !matches!(import.path[0], "crate" | "super" | "self") && !siblings.any(|name| name == import.path[0])
    }

    /// Looks a path up in `scope`, for code in the module `from`.
    fn follow(&self, from: Id, scope: Id, path: &[&'a str], via: &[Id]) -> Vec<Target<'a>> {
        let (name, rest) = match path {
            [] => return Vec::new(),
            ["crate", rest @ ..] => return self.follow(from, ROOT, rest, via),
            ["super", rest @ ..] => return self.follow(from, self.module_of(scope), rest, via),
            ["self", rest @ ..] => return self.follow(from, scope, rest, via),
            [name, rest @ ..] => (*name, rest),
        };
        let mut targets = Vec::new();
        for id in self.declared_in(scope) {
            let item = &self.items[id];
            let may_match = item.name == name || item.name == "*";
            if !may_match || via.contains(&id) || !(item.is_public || self.encloses(scope, from)) {
                continue;
            }
            match &item.kind {
                Kind::Module => targets.extend(self.follow(from, id, rest, via)),
                Kind::Import(import) if !self.is_foreign(id, import) => {
                    let onward = [&import.path[..], if item.name == name { rest } else { path }].concat();
                    targets.extend(self.follow(scope, scope, &onward, &[via, &[id]].concat()));
                }
                _ => targets.push(Target { item: id, member: rest.first().copied(), via: via.to_vec() }),
            }
        }
        targets
    }

    /// The items of a module, with single imports in the place of each `use`.
    fn declared_in(&self, module: Id) -> impl Iterator<Item = Id> {
        let declared = self.items[module].children.iter().flat_map(|child| match self.items[*child].kind {
            Kind::Use => &self.items[*child].children[..],
            _ => std::slice::from_ref(child),
        });
        declared.copied()
    }

    fn encloses(&self, outer: Id, module: Id) -> bool {
        outer == module || (module != ROOT && self.encloses(outer, self.module_of(module)))
    }
}

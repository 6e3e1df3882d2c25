//! Which items the printed code reaches: the least fixed point of a few rules.

use rustc_hash::FxHashSet;

use super::items::{Id, Kind, ROOT, Tree};
use super::mentions::Mention;

/// Traits of the standard library whose methods need an import, though the code may never name them.
const UNNAMED_TRAITS: [&str; 9] =
    ["Borrow", "BufRead", "BuildHasher", "FromStr", "Hash", "Hasher", "Read", "Seek", "Write"];

struct Reach<'t, 'a> {
    tree: &'t Tree<'a>,
    reached: Vec<bool>,
    /// The types and traits that users of the crate can get hold of.
    exported: FxHashSet<Id>,
    /// The members that are mentioned with their type, as in `Queue::heap`.
    qualified: FxHashSet<(Id, &'a str)>,
    /// The members that are mentioned with no known type, as in `.len()`.
    unqualified: FxHashSet<&'a str>,
    /// The members that are mentioned in any way. Each may be that of a trait.
    members: FxHashSet<&'a str>,
    /// An item that mentions a member, and a trait that has one of that name, but no implementation so far.
    callers: Vec<(Id, Id)>,
}

/// For each item, whether it is reached from the files that `is_root` accepts.
pub(super) fn reached(tree: &Tree, is_root: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut reach = Reach {
        tree,
        reached: vec![false; tree.items.len()],
        exported: FxHashSet::default(),
        qualified: FxHashSet::default(),
        unqualified: FxHashSet::default(),
        members: FxHashSet::default(),
        callers: Vec::new(),
    };
    for (id, item) in tree.items.iter().enumerate().filter(|(_, item)| is_root(item.file)) {
        reach.keep(id);
        match &item.kind {
            Kind::Import(import) => reach.mention_path(id, &import.path),
            // A trait must declare whatever is implemented of it.
            _ if matches!(tree.items[item.parent].kind, Kind::Impl { .. }) => _ = reach.members.insert(item.name),
            _ => {}
        }
        if item.is_public && tree.module_of(id) == ROOT {
            reach.export(id);
        }
    }
    loop {
        let has_grown = reach.keep_called_traits();
        let needed: Vec<_> = (0..tree.items.len()).filter(|&id| !reach.reached[id] && reach.is_needed(id)).collect();
        if needed.is_empty() && !has_grown {
            return reach.reached;
        }
        needed.into_iter().for_each(|id| reach.keep(id));
    }
}

impl<'a> Reach<'_, 'a> {
    /// Keeps an item, what encloses it, and what it mentions by a path.
    fn keep(&mut self, id: Id) {
        if std::mem::replace(&mut self.reached[id], true) {
            return;
        }
        let item = &self.tree.items[id];
        self.keep(item.parent);
        for mention in &item.mentions {
            match mention {
                Mention::Path(path) => self.mention_path(id, path),
                Mention::Member(name) => {
                    self.unqualified.insert(name);
                    self.mention_member(id, name);
                }
            }
        }
    }

    fn mention_path(&mut self, from: Id, path: &[&'a str]) {
        let path = &self.spelt_out(from, path);
        for target in self.tree.resolve(from, path) {
            target.via.iter().for_each(|&import| self.keep(import));
            self.keep(target.item);
            let Some(member) = target.member else { continue };
            match self.tree.items[target.item].kind {
                Kind::Alias => self.unqualified.insert(member),
                _ => self.qualified.insert((target.item, member)),
            };
        }
        match path[..] {
            [.., _, last] => self.mention_member(from, last),
            // It may be an associated type, as in `Theory<Cost = C>`.
            [only] if only.starts_with(char::is_uppercase) => _ = self.members.insert(only),
            _ => {}
        }
    }

    fn mention_member(&mut self, from: Id, name: &'a str) {
        self.members.insert(name);
        let items = &self.tree.items;
        let owners = items.iter().filter(|member| member.name == name).map(|member| member.parent);
        self.callers
            .extend(owners.filter(|&owner| matches!(items[owner].kind, Kind::Trait)).map(|owner| (from, owner)));
    }

    /// Code can call a trait's methods without naming it, if the trait is in scope and a kept type implements it.
    /// Keeps such traits and their imports, and says whether there were any.
    fn keep_called_traits(&mut self) -> bool {
        let callers = std::mem::take(&mut self.callers);
        let (ready, waiting): (Vec<_>, _) = callers.into_iter().partition(|&(_, called)| self.is_implemented(called));
        self.callers = waiting;
        ready.iter().for_each(|&(from, called)| self.mention_path(from, &[self.tree.items[called].name]));
        !ready.is_empty()
    }

    fn is_implemented(&self, called: Id) -> bool {
        self.tree.items.iter().enumerate().any(|(id, item)| {
            let Kind::Impl { of, with } = &item.kind else { return false };
            with.last() == Some(&self.tree.items[called].name)
                && self.tree.own(id, of).is_none_or(|owner| self.reached[owner])
        })
    }

    /// The path, with the type of the enclosing `impl` in the place of `Self`.
    fn spelt_out(&self, from: Id, path: &[&'a str]) -> Vec<&'a str> {
        let item = &self.tree.items[from];
        match (&item.kind, path) {
            (Kind::Impl { of, .. }, ["Self", rest @ ..]) => [of, rest].concat(),
            (_, ["Self", ..]) if from != ROOT => self.spelt_out(item.parent, path),
            _ => path.to_vec(),
        }
    }

    /// Notes that users can get hold of an item, and so of the types that it is made of.
    fn export(&mut self, id: Id) {
        if !self.exported.insert(id) {
            return;
        }
        let item = &self.tree.items[id];
        let mut paths = Vec::new();
        match &item.kind {
            Kind::Import(import) => paths.push(&import.path),
            Kind::Type | Kind::Alias => paths.extend(item.mentions.iter().filter_map(|mention| match mention {
                Mention::Path(path) => Some(path),
                Mention::Member(_) => None,
            })),
            _ => {}
        }
        paths.into_iter().flat_map(|path| self.tree.resolve(id, path)).for_each(|target| self.export(target.item));
    }

    /// Whether an item that no path leads to must be kept, given what has been kept so far.
    fn is_needed(&self, id: Id) -> bool {
        let (tree, item) = (self.tree, &self.tree.items[id]);
        match (&item.kind, &tree.items[item.parent].kind) {
            (Kind::Test, _) => false,
            (Kind::Variant, _) => self.qualified.contains(&(item.parent, item.name)),
            (Kind::Arm(path), _) => self.reached[item.parent] && self.may_match(id, path),
            (Kind::Import(import), _) => {
                self.reached[tree.module_of(id)] && tree.is_foreign(id, import) && self.is_for_methods(id)
            }
            (Kind::Impl { of, with }, _) => {
                let mut own = [of, with].into_iter().filter_map(|path| tree.own(id, path));
                !with.is_empty() && own.all(|item| self.reached[item])
            }
            (_, Kind::Trait) => {
                let is_interface = self.exported.contains(&item.parent) && !item.is_hidden;
                self.reached[item.parent] && (is_interface || self.members.contains(item.name))
            }
            (_, Kind::Impl { of, with }) if with.is_empty() => {
                let Some(owner) = tree.own(id, of).filter(|&owner| self.reached[owner]) else { return false };
                let is_interface = self.exported.contains(&owner) && item.is_public && !item.is_hidden;
                is_interface || self.qualified.contains(&(owner, item.name)) || self.unqualified.contains(item.name)
            }
            (_, Kind::Impl { with, .. }) => {
                let declared = || tree.own(id, with).and_then(|owner| self.child(owner, item.name));
                self.reached[item.parent] && declared().is_none_or(|declared| self.reached[declared])
            }
            _ => false,
        }
    }

    fn child(&self, owner: Id, name: &str) -> Option<Id> {
        self.tree.items[owner].children.iter().copied().find(|&child| self.tree.items[child].name == name)
    }

    /// An arm can match unless its variant has been left out.
    fn may_match(&self, arm: Id, path: &[&'a str]) -> bool {
        let owner = self.tree.own(arm, &self.spelt_out(arm, path));
        owner.and_then(|owner| self.child(owner, path.last()?)).is_none_or(|variant| self.reached[variant])
    }

    /// Whether an import from another crate may be a trait that is there for its methods.
    fn is_for_methods(&self, import: Id) -> bool {
        let (name, file) = (self.tree.items[import].name, self.tree.items[import].file);
        let mut mentions = self.tree.items.iter().filter(|item| item.file == file).flat_map(|item| &item.mentions);
        let is_named = mentions.any(|mention| matches!(mention, Mention::Path(path) if path[0] == name));
        let is_passed_on = self.tree.items[import].is_public;
        UNNAMED_TRAITS.contains(&name) || !(is_named || is_passed_on)
    }
}

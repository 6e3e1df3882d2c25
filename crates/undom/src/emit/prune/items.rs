//! A crate as a tree of items, each with its text and the names that it mentions.

use std::ops::Range;

use super::imports::{Import, imports};
use super::mentions::{Mention, mentions, parameters, path};
use super::tokens::{Class, Token, outermost, past, text_at, tokens};
use super::{File, variants};

/// A position in [`Tree::items`].
pub(super) type Id = usize;
/// The module of `src/lib.rs`.
pub(super) const ROOT: Id = 0;

#[derive(Clone, Debug)]
pub(super) enum Kind<'a> {
    Module,
    /// A `use` declaration, whose children are its imports.
    Use,
    Import(Import<'a>),
    /// A struct or an enum.
    Type,
    Alias,
    Trait,
    /// An `impl` block, with the paths of its type and, if it has one, its trait.
    Impl {
        of: Vec<&'a str>,
        with: Vec<&'a str>,
    },
    /// A function, a constant or a macro.
    Value,
    /// A variant that can be left out of its enum.
    Variant,
    /// The arm of a `match` for the variant with this path.
    Arm(Vec<&'a str>),
    /// What is compiled only for tests.
    Test,
}

pub(super) struct Item<'a> {
    pub kind: Kind<'a>,
    pub name: &'a str,
    pub is_public: bool,
    /// Whether it is `#[doc(hidden)]`, and so no part of an interface.
    pub is_hidden: bool,
    /// The file that declares it, and its whole lines there, with the comments and blank lines above it.
    pub file: usize,
    pub span: Range<usize>,
    /// Those of its children are not among them.
    pub mentions: Vec<Mention<'a>>,
    pub parent: Id,
    pub children: Vec<Id>,
    /// The file of a module that has one.
    pub contents: Option<usize>,
}

pub(super) struct Tree<'a> {
    pub files: &'a [File],
    pub items: Vec<Item<'a>>,
}

const KEYWORDS: [&str; 11] =
    ["use", "mod", "struct", "enum", "type", "trait", "impl", "fn", "const", "static", "macro_rules"];

impl<'a> Tree<'a> {
    /// Reads `src/lib.rs`, and the modules that it declares.
    pub fn of(files: &'a [File]) -> Tree<'a> {
        let mut tree = Tree { files, items: Vec::new() };
        let root = tree.add(ROOT, Kind::Module, "", 0, 0..0);
        tree.load(root, &["src/lib.rs".to_owned()], "src");
        tree
    }

    /// Adds an item that mentions nothing so far.
    pub fn add(&mut self, parent: Id, kind: Kind<'a>, name: &'a str, file: usize, span: Range<usize>) -> Id {
        let (id, mentions, children) = (self.items.len(), Vec::new(), Vec::new());
        if id != ROOT {
            self.items[parent].children.push(id);
        }
        let (is_public, is_hidden, contents) = (false, false, None);
        self.items.push(Item { kind, name, is_public, is_hidden, file, span, mentions, parent, children, contents });
        id
    }

    /// The module in which an item stands.
    pub fn module_of(&self, item: Id) -> Id {
        let parent = self.items[item].parent;
        if matches!(self.items[parent].kind, Kind::Module) { parent } else { self.module_of(parent) }
    }

    /// The whole lines of these tokens, with the comments and blank lines above them.
    pub fn lines(&self, file: usize, tokens: &[Token]) -> Range<usize> {
        let code = &self.files[file].1;
        let (first, last) = (tokens[0].span.start, tokens[tokens.len() - 1].span.end);
        let line_start = code[..first].rfind('\n').map_or(0, |end| end + 1);
        let is_heading = |line: &&str| {
            let line = line.trim_start();
            line.is_empty() || (line.starts_with("//") && !line.starts_with("//!"))
        };
        let heading: usize = code[..line_start].split_inclusive('\n').rev().take_while(is_heading).map(str::len).sum();
        line_start - heading..code[last..].find('\n').map_or(code.len(), |end| last + end + 1)
    }

    /// Fills a module from the file that has one of these paths. Its own modules lie in `folder`.
    fn load(&mut self, module: Id, paths: &[String], folder: &str) {
        let Some(file) = self.files.iter().position(|(path, _)| paths.contains(path)) else { return };
        self.items[module].contents = Some(file);
        self.add_all(module, file, &tokens(&self.files[file].1), folder);
    }

    fn add_all(&mut self, parent: Id, file: usize, mut tokens: &[Token<'a>], folder: &str) {
        while !tokens.is_empty() {
            // An attribute of the module itself stays where it is.
            if text_at(tokens, 1) == "!" && tokens[0].text == "#" {
                tokens = &tokens[past(tokens, 2)..];
                continue;
            }
            let (item, rest) = tokens.split_at(length_of_item(tokens));
            self.add_item(parent, file, item, folder);
            tokens = rest;
        }
    }

    fn add_item(&mut self, parent: Id, file: usize, tokens: &[Token<'a>], folder: &str) {
        let (attributes, declaration) = tokens.split_at(keyword(tokens));
        let has = |words: &[&str]| {
            attributes.windows(words.len()).any(|run| run.iter().map(|token| token.text).eq(words.iter().copied()))
        };
        let open = outermost(declaration).find(|&position| declaration[position].text == "{");
        let (head, body) = match open {
            Some(open) => (&declaration[..open], &declaration[open + 1..past(declaration, open) - 1]),
            None => (declaration, &[][..]),
        };
        let (kind, name) = if has(&["cfg", "(", "test", ")"]) { (Kind::Test, "") } else { classify(head) };
        let id = self.add(parent, kind.clone(), name, file, self.lines(file, tokens));
        let is_public = has(&["pub"]);
        (self.items[id].is_public, self.items[id].is_hidden) = (is_public, has(&["doc", "(", "hidden", ")"]));
        match kind {
            Kind::Test => {}
            Kind::Module => {
                let folder = format!("{folder}/{name}");
                match open {
                    Some(_) => self.add_all(id, file, body, &folder),
                    None => self.load(id, &[format!("{folder}.rs"), format!("{folder}/mod.rs")], &folder),
                }
            }
            Kind::Use => {
                for import in imports(&[], &declaration[1..declaration.len() - 1]) {
                    let name = import.name;
                    let import = self.add(id, Kind::Import(import), name, file, 0..0);
                    self.items[import].is_public = is_public;
                }
            }
            Kind::Trait | Kind::Impl { .. } => {
                self.items[id].mentions = mentions(head);
                self.add_all(id, file, body, folder);
            }
            Kind::Type if !is_public && variants::are_separable(head, body) => {
                self.items[id].mentions = mentions(head);
                variants::add_variants(self, id, body);
            }
            _ => {
                variants::add_arms(self, id, declaration);
                let hidden = if text_at(head, 0) == "fn" { parameters(head) } else { Vec::new() };
                let is_parameter = |path: &[&str]| matches!(path, [name] if hidden.contains(name));
                self.items[id].mentions.retain(|mention| !matches!(mention, Mention::Path(path) if is_parameter(path)));
            }
        }
    }
}

/// The position of the keyword that says what the first item is, after its attributes and visibility.
fn keyword(tokens: &[Token]) -> usize {
    let is_keyword = |&position: &usize| match (tokens[position].text, text_at(tokens, position + 1)) {
        ("const", "fn") => false,
        (word, next) => KEYWORDS.contains(&word) || next == "!",
    };
    outermost(tokens).find(is_keyword).unwrap_or(0)
}

/// The number of tokens in the first item.
fn length_of_item(tokens: &[Token]) -> usize {
    let needs_semicolon = matches!(tokens[keyword(tokens)].text, "use" | "const" | "static" | "type");
    let is_last =
        |&position: &usize| tokens[position].text == ";" || (tokens[position].text == "{" && !needs_semicolon);
    outermost(tokens).find(is_last).map_or(tokens.len(), |last| past(tokens, last))
}

/// The kind and the name of an item, from its keyword up to its body.
fn classify<'a>(head: &[Token<'a>]) -> (Kind<'a>, &'a str) {
    let kind = match text_at(head, 0) {
        "use" => return (Kind::Use, ""),
        "impl" => return (implementation(head), ""),
        "macro_rules" => return (Kind::Value, text_at(head, 2)),
        "mod" => Kind::Module,
        "struct" | "enum" => Kind::Type,
        "type" => Kind::Alias,
        "trait" => Kind::Trait,
        _ => Kind::Value,
    };
    (kind, text_at(head, 1))
}

fn implementation<'a>(head: &[Token<'a>]) -> Kind<'a> {
    // Without the generics, there remains `impl Type` or `impl Trait for Type`.
    let (mut bare, mut depth) = (Vec::new(), 0);
    for token in head.iter().skip(1).take_while(|token| token.text != "where") {
        depth += i32::from(token.text == "<");
        if depth == 0 && (token.class == Class::Name || token.text == "::") {
            bare.push(token.clone());
        }
        depth -= i32::from(token.text == ">");
    }
    match bare.iter().position(|token| token.text == "for") {
        Some(middle) => Kind::Impl { of: path(&bare[middle + 1..]), with: path(&bare[..middle]) },
        None => Kind::Impl { of: path(&bare), with: Vec::new() },
    }
}

//! The syntax of TSPLIB and VRPLIB: lines `KEY: value`, and sections of numbers under a keyword.

use crate::diagnostic::{Error, Result};
use crate::read::Cell;

/// What ends a list of nodes.
pub(super) const END_OF_LIST: &str = "-1";

/// A keyword, and all that follows it up to the next.
#[derive(Clone, Copy)]
pub(super) struct Item<'s> {
    pub key: Cell<'s>,
    pub value: Cell<'s>,
}

impl<'s> Item<'s> {
    /// Whether its value is lines of numbers. Some files leave `_SECTION` off such a keyword.
    pub fn is_section(self) -> bool {
        let is_below = self.value.text.lines().next().is_none_or(|line| line.trim().is_empty());
        is_below || self.key.text.to_uppercase().ends_with("_SECTION")
    }

    /// The lines of its value that are not empty.
    pub fn lines(self) -> Vec<Cell<'s>> {
        let lines = self.value.text.lines().filter(|line| !line.trim().is_empty());
        lines.map(|line| self.value.part(line, false)).collect()
    }
}

/// A file of nodes, as its items.
pub(super) struct File<'s> {
    pub items: Vec<Item<'s>>,
    /// What `DIMENSION` says.
    pub nodes: usize,
}

/// Takes a file apart, up to `EOF`.
pub(super) fn items(all: Cell) -> Result<Vec<Item>> {
    let mut items: Vec<Item> = Vec::new();
    for line in all.text.lines().map(|line| all.part(line.trim(), false)).filter(|line| !line.text.is_empty()) {
        let (key, value) = line.text.split_at(line.text.find([':', ' ', '\t']).unwrap_or(line.text.len()));
        let key = line.part(key, false);
        let value = line.part(value.trim_start_matches([':', ' ', '\t']), false);
        let is_key = key.text.starts_with(char::is_alphabetic) && key.text.parse::<f64>().is_err();
        match items.last_mut() {
            _ if key.text.eq_ignore_ascii_case("EOF") => break,
            _ if is_key => items.push(Item { key, value }),
            Some(Item { key, .. }) if key.text == "COMMENT" => {}
            Some(item) if item.is_section() => item.value.text = &all.text[item.value.start..line.span().end],
            _ => return Err(line.unexpected("a line such as `DIMENSION: 17`")),
        }
    }
    Ok(items)
}

impl<'s> File<'s> {
    /// The item with this keyword, in any case.
    pub fn get(&self, key: &str) -> Result<Option<Item<'s>>> {
        let mut found = self.items.iter().filter(|item| item.key.text.eq_ignore_ascii_case(key));
        match (found.next(), found.next()) {
            (_, Some(again)) => Err(Error::at(again.key.span(), format!("`{key}` stands twice"))),
            (item, None) => Ok(item.copied()),
        }
    }

    /// An item that `cause` calls for.
    pub fn need(&self, key: &str, cause: Item) -> Result<Item<'s>> {
        self.get(key)?.ok_or_else(|| Error::at(cause.key.span(), format!("this calls for `{key}`, which is missing")))
    }

    /// The values of each node, in the nodes' order.
    pub fn by_node(&self, section: Item<'s>) -> Result<Vec<Vec<Cell<'s>>>> {
        let lines = section.lines();
        if lines.len() != self.nodes {
            let message = format!("expected {} lines, as DIMENSION says, found {}", self.nodes, lines.len());
            return Err(Error::at(section.key.span(), message));
        }
        let (mut rows, width) = (vec![Vec::new(); self.nodes], lines.first().map_or(0, |line| line.words().count()));
        for line in lines {
            let words: Vec<_> = line.words().collect();
            if words.len() != width.max(2) {
                return Err(line.unexpected(&format!("a node and {} numbers", width.max(2) - 1)));
            }
            match rows.get_mut((words[0].whole(true)? as usize).wrapping_sub(1)) {
                Some(row) if row.is_empty() => row.extend(&words[1..]),
                _ => return Err(words[0].unexpected(&format!("a node from 1 to {} that has no line yet", self.nodes))),
            }
        }
        Ok(rows)
    }
}

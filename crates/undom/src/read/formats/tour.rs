//! A TSPLIB tour, as LKH writes it: under `TOUR_SECTION`, the nodes in their order, and then -1.

use super::flat;
use super::keywords::{self, END_OF_LIST, File};
use crate::data::Data;
use crate::diagnostic::{Error, Result, Source, Span};
use crate::labels::Label;
use crate::read::Cell;
use crate::term::Dom;

pub(crate) struct Tour {
    source: Source,
    /// Where `TOUR_SECTION` stands.
    section: Span,
    nodes: Vec<Span>,
}

fn section_and_nodes(source: &Source) -> Result<(Span, Vec<Span>)> {
    let file = File { items: keywords::items(Cell::plain(&source.text, 0))?, nodes: 0 };
    let section =
        file.get("TOUR_SECTION")?.ok_or_else(|| Error::new(format!("{} has no `TOUR_SECTION`", source.name)))?;
    let mut words = section.value.words();
    let mut nodes: Vec<_> = words.by_ref().take_while(|word| word.text != END_OF_LIST).collect();
    if let Some(more) = words.find(|word| word.text != END_OF_LIST) {
        return Err(Error::at(more.span(), "a second tour begins here, but a solution is one"));
    }
    // Some programs write the way back to the start.
    if matches!(nodes[..], [first, .., last] if first.text == last.text) {
        nodes.pop();
    }
    let stated = file.get("DIMENSION")?.map(|dimension| dimension.value.count("nodes")).transpose()?;
    let has_end = section.value.words().any(|word| word.text == END_OF_LIST);
    if let Some(stated) = stated.filter(|&stated| stated != nodes.len() && !has_end) {
        let message = format!("expected {stated} nodes, as DIMENSION says, found {}", nodes.len());
        return Err(Error::at(section.key.span(), message).hint("the file may have been cut short"));
    }
    Ok((section.key.span(), nodes.into_iter().map(Cell::span).collect()))
}

impl Tour {
    pub(super) fn read(source: Source) -> Result<Tour> {
        let (section, nodes) = section_and_nodes(&source).map_err(|error| error.in_source(&source))?;
        Ok(Tour { source, section, nodes })
    }

    /// The nodes as rows of a domain. A tour counts from 1, so node 1 is the first row unless the
    /// rows have those numbers themselves.
    pub fn rows(&self, data: &Data, dom: Dom) -> Result<Vec<i64>> {
        let size = data.size(dom) as i64;
        let numbered = |node| data.labels[dom.0].find(Label::Number(node));
        let are_numbered = (1..=size).all(|node| numbered(node).is_some());
        let row = |&span: &Span| {
            let cell = flat::cell(&self.source, span);
            let node = cell.whole(true).ok().filter(|node| (1..=size).contains(node));
            let node =
                node.ok_or_else(|| cell.unexpected(&format!("a node from 1 to {size}")).in_source(&self.source))?;
            Ok(numbered(node).filter(|_| are_numbered).map_or(node - 1, |row| row as i64))
        };
        self.nodes.iter().map(row).collect()
    }

    /// The error for a spec whose result is no order of rows.
    pub fn unfit(&self) -> Error {
        Error::at(self.section, "a tour is a solution only where the spec finds a `permutation` or a `sequence`")
            .in_source(&self.source)
    }
}

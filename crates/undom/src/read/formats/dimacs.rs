//! DIMACS graphs: a line `p sp NODES EDGES`, and a line `a FROM TO WEIGHT` for each edge. The
//! colouring and clique files have `p edge` and `e FROM TO` instead, whose edges are undirected.

use std::cell::RefCell;
use std::ops::ControlFlow::{Break, Continue};

use super::edges::{Weighted, check_count, three_numbers};
use crate::diagnostic::{Error, Result};
use crate::labels::Labels;
use crate::read::Cell;
use crate::read::headings::Request;
use crate::read::origin::{Kind, Origin, Sink};
use crate::read::stream::Stream;

const PROBLEM: &str = "`p sp NODES EDGES`";

fn numbered([from, to]: [Cell; 2]) -> Option<[u32; 2]> {
    Some([from.text.parse().ok()?, to.text.parse().ok()?])
}

pub(super) struct Dimacs<'a> {
    stream: Stream<'a>,
    /// The number of the `p` line.
    line: usize,
    nodes: usize,
    edges: usize,
    weighted: bool,
}

impl<'a> Dimacs<'a> {
    pub fn open(stream: &Stream<'a>) -> Result<Self> {
        let mut found = None;
        stream.lines(|text, line| match text.words().collect::<Vec<_>>()[..] {
            [] => Ok(Continue(())),
            [first, ..] if first.text.starts_with('c') => Ok(Continue(())),
            [p, problem, nodes, edges] if p.text == "p" => {
                let (nodes, edges) = (nodes.count("nodes")?, edges.count("edges")?);
                let weighted = !["edge", "col"].contains(&problem.text);
                found = Some(Dimacs { stream: stream.clone(), line, nodes, edges, weighted });
                Ok(Break(()))
            }
            _ => Err(text.unexpected(PROBLEM)),
        })?;
        found.ok_or_else(|| Error::new(format!("{} has no line {PROBLEM}", stream.name)))
    }

    /// The ends of each `e` line, sorted. Lines that are amiss are left to the pass that reads them.
    fn listed_ends(&self) -> Result<Vec<[u32; 2]>> {
        let mut listed = Vec::new();
        self.stream.lines(|line, _| {
            let mut words = line.words();
            if let [Some(Cell { text: "e", .. }), Some(from), Some(to)] = [(); 3].map(|()| words.next()) {
                listed.extend(numbered([from, to]));
            }
            Ok(Continue(()))
        })?;
        listed.sort_unstable();
        Ok(listed)
    }
}

impl Origin for Dimacs<'_> {
    fn name(&self) -> String {
        self.stream.name.to_string()
    }

    fn suits(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Graph)
    }

    fn nodes(&self, _: &Request) -> Result<Option<Labels>> {
        Ok(Some(Labels::counted(1, self.nodes)))
    }

    fn rows(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        let edges = RefCell::new(Weighted::new(request, &self.stream.name, self.weighted, sink)?);
        let (mut count, mut skimmed) = (0, 0);
        let (letter, fields, form) =
            if self.weighted { ("a", 3, "`a FROM TO WEIGHT`") } else { ("e", 2, "`e FROM TO`") };
        // A digraph gets the way back too. Some files list that themselves.
        let listed = if !self.weighted && request.directed() { Some(self.listed_ends()?) } else { None };
        let lacks = |ends: [Cell; 2]| {
            listed.as_ref().zip(numbered(ends)).is_some_and(|(all, ends)| all.binary_search(&ends).is_err())
        };
        let mut has_node_lines = false;
        let skim = |text: &[u8]| {
            let (bytes, lines) = if self.weighted { edges.borrow_mut().skim(text, b"a ") } else { (0, 0) };
            skimmed += lines;
            (bytes, lines)
        };
        self.stream.lines_but(skim, |line, number| {
            let mut edges = edges.borrow_mut();
            let quick = line.text.as_bytes().strip_prefix(b"a ").filter(|_| self.weighted).and_then(three_numbers);
            if !quick.is_some_and(|numbers| edges.numbers(numbers)) {
                match &line.words().collect::<Vec<_>>()[..] {
                    [first, cells @ ..] if first.text == letter && cells.len() == fields => {
                        edges.cells(cells, line.span())?;
                        let back = [cells[1], cells[0]];
                        if lacks(back) {
                            edges.cells(&back, line.span())?;
                        }
                    }
                    // An `n` line names the source or the sink of a flow, or gives a node a weight.
                    [first, ..] if first.text.starts_with('n') => {
                        has_node_lines = true;
                        return Ok(Continue(()));
                    }
                    [first, ..] if number > self.line && !first.text.starts_with('c') => {
                        return Err(line.unexpected(form));
                    }
                    _ => return Ok(Continue(())),
                }
            }
            count += 1;
            Ok(Continue(()))
        })?;
        if has_node_lines {
            self.stream
                .reading
                .note(format!("the `n` lines of {}, which are about nodes, are not used", self.stream.name));
        }
        check_count(&self.stream.name, (self.line, self.edges), count + skimmed, "edges")
    }
}

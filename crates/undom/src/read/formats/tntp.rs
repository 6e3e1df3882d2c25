//! TNTP, the format of the Transportation Networks for Research: lines `<KEY> value`, a header among
//! the comments, which begin with `~`, and rows that end with `;`.
//!
//! A network has a row for each one-way link. A table of trips has a line `Origin 1`, and then entries
//! `DESTINATION : FLOW;`. Files of nodes and of flows are rows under a header.

use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

use super::edges::check_count;
use super::flat::Flat;
use super::words;
use crate::diagnostic::{Error, Result, Source, Span};
use crate::labels::Labels;
use crate::read::Cell;
use crate::read::headings::{Request, folded};
use crate::read::numbers::is_number;
use crate::read::origin::{Bundle, Field, Holds, Kind, Naming, Origin, Sink};
use crate::read::stream::Stream;

pub(super) const END_OF_METADATA: &str = "<END OF METADATA>";
/// The columns of a network, in the order that the format lays down.
const LINK: [&str; 10] =
    ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"];
const TRIP: [&str; 3] = ["origin", "destination", "weight"];
/// How a header begins, which sets it apart from other comments.
const FIRST_NAMES: [&str; 5] = ["init", "tail", "from", "node", "start"];

struct Tntp<'a> {
    stream: Stream<'a>,
    /// The number of the first line with data.
    first_line: usize,
    /// None for a table of trips.
    header: Option<Vec<String>>,
    /// What the metadata says: each count with the number of its line.
    nodes: Option<(usize, usize)>,
    links: Option<(usize, usize)>,
}

/// The values of a row. Files of flows have a colon after the two ends.
fn fields(line: Cell<'_>) -> Vec<Cell<'_>> {
    let values = line.part(line.text.split('~').next().unwrap_or_default().trim_end().trim_end_matches(';'), false);
    values.words().filter(|word| word.text != ":").collect()
}

/// The names in a header, without their units, in each way that it could be cut.
fn cuts(header: &str) -> [Vec<String>; 3] {
    let mut in_unit = false;
    let is_kept = |&c: &char| {
        in_unit |= c == '(';
        let is_kept = !in_unit && !"~;:".contains(c);
        in_unit &= c != ')';
        is_kept
    };
    let text: String = header.chars().filter(is_kept).collect();
    let (line, name) = (Cell::plain(&text, 0), |cell: Cell| cell.text.to_owned());
    let by_tabs = text.split('\t').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect();
    [by_tabs, words::aligned(line).into_iter().map(name).collect(), line.words().map(name).collect()]
}

/// The names of the columns, for rows of this `width`.
fn names(stream: &Stream, header: Option<&(usize, String)>, width: usize) -> Result<Vec<String>> {
    if let Some((line, text)) = header {
        if let Some(names) = cuts(text).into_iter().find(|names| names.len() == width) {
            return Ok(names);
        }
        if !folded(&cuts(text)[2].concat()).contains("capacitylength") {
            return Err(Error::new(format!(
                "{}, line {line}: this header does not fit the rows, which have {width} fields",
                stream.name
            ))
            .hint("put a tab between each two names"));
        }
    }
    let names: Vec<_> = LINK.iter().take(width).map(|&name| name.to_owned()).collect();
    let (file, all) = (&stream.name, names.join(", "));
    stream
        .reading
        .note(format!("{file} has no header that fits, so its columns were taken to be the usual ones: {all}"));
    Ok(names.into_iter().chain(std::iter::repeat(String::new())).take(width).collect())
}

/// Each line `<KEY> number`, with the key as a spec would write it.
fn metadata(preamble: &Source) -> impl Iterator<Item = (String, Cell<'_>)> {
    let all = Cell::plain(&preamble.text, 0);
    all.text.lines().filter_map(move |line| {
        let (key, value) = line.trim_start().strip_prefix('<')?.split_once('>')?;
        let name = key.split_whitespace().collect::<Vec<_>>().join("_").to_lowercase();
        Some((name, all.part(value.trim(), false))).filter(|(_, value)| is_number(value.text))
    })
}

/// The rows under the file's name, and the metadata as fields.
pub(super) fn open<'a>(stream: &Stream<'a>, stem: String) -> Result<Bundle<'a>> {
    let (mut preamble, mut header, mut first) = (String::new(), None, None);
    stream.lines(|line, number| {
        let words = fields(line);
        if let Some(word) = words.first().filter(|word| is_number(word.text) || folded(word.text) == TRIP[0]) {
            first = Some((number, is_number(word.text).then_some(words.len())));
            return Ok(Break(()));
        }
        if FIRST_NAMES.iter().any(|name| folded(line.text).starts_with(name))
            && !line.text.trim_start().starts_with('<')
        {
            header = Some((number, line.text.to_owned()));
        }
        preamble.extend([line.text, "\n"]);
        Ok(Continue(()))
    })?;
    let (first_line, width) = first.ok_or_else(|| Error::new(format!("{} has no rows", stream.name)))?;
    let header = width.map(|width| names(stream, header.as_ref(), width)).transpose()?;
    let (preamble, mut tntp) = (
        Source::new(&stream.name, preamble),
        Tntp { stream: stream.clone(), first_line, header, nodes: None, links: None },
    );
    let mut fields = Vec::new();
    for (name, value) in metadata(&preamble) {
        let count = |things| value.count(things).map(|count| Some((preamble.line(value.span()), count)));
        match name.as_str() {
            // Files of flows write -1 for a count that they do not know.
            _ if value.text == "-1" => continue,
            "number_of_nodes" => tntp.nodes = count("nodes").map_err(|error| error.in_source(&preamble))?,
            "number_of_links" => tntp.links = count("links").map_err(|error| error.in_source(&preamble))?,
            _ => {}
        }
        // No route may pass through the nodes below the first through node.
        let matters = name == "first_thru_node" && value.text != "1" || name.ends_with("_factor");
        let origin = Flat::named(&preamble, value.span(), &[], vec![value.span()], stream.reading);
        fields.push(Field { matters, ..Field::new(&[&name], Holds::Number, origin) });
    }
    Ok(Bundle { entries: vec![(stem, Rc::new(tntp))], naming: Naming::Single, fields })
}

impl Tntp<'_> {
    /// Visits the fields of each row, or the origin, the destination and the flow of each trip.
    fn each(&self, mut visit: impl FnMut(&[Cell], Span) -> Result<()>) -> Result<()> {
        let mut origin = String::new();
        self.stream.lines(|line, number| {
            let values = fields(line);
            match (&self.header, &values[..]) {
                _ if number < self.first_line || values.is_empty() => {}
                (Some(header), _) if header.len() == values.len() => visit(&values, line.span())?,
                (Some(header), _) => {
                    return Err(Error::at(
                        line.span(),
                        format!("expected {} fields, found {}", header.len(), values.len()),
                    ));
                }
                (None, [word, node]) if folded(word.text) == TRIP[0] => origin = node.text.to_owned(),
                (None, _) => {
                    for trip in line.text.split(';').map(str::trim).filter(|trip| !trip.is_empty()) {
                        let (cell, parts) = (line.part(trip, false), trip.split_once(':'));
                        let (to, flow) = parts.ok_or_else(|| cell.unexpected("`DESTINATION : FLOW`"))?;
                        let [to, flow] = [to, flow].map(|part| line.part(part.trim(), false));
                        visit(&[Cell::plain(&origin, cell.start), to, flow], cell.span())?;
                    }
                }
            }
            Ok(Continue(()))
        })
    }
}

impl Origin for Tntp<'_> {
    fn name(&self) -> String {
        self.stream.name.to_string()
    }

    fn suits(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Graph | Kind::Table)
    }

    /// Nodes are 1 to n, except in the networks that keep the numbers of some larger map.
    fn nodes(&self, _: &Request) -> Result<Option<Labels>> {
        let Some((_, count)) = self.nodes else { return Ok(None) };
        let mut are_counted = true;
        self.each(|row, _| {
            are_counted &=
                row.iter().take(2).all(|end| end.text.parse().is_ok_and(|node: usize| (1..=count).contains(&node)));
            Ok(())
        })?;
        Ok(are_counted.then(|| Labels::counted(1, count)))
    }

    fn rows(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        let wants_flow = request.wanted.iter().any(|column| folded(column.chosen.unwrap_or(column.name)) == "flow");
        let picks = match &self.header {
            Some(header) => request.pick(&header.iter().map(String::as_str).collect::<Vec<_>>(), Span::default()),
            None => {
                request.pick_attributes(&[TRIP[0], TRIP[1], if wants_flow { "flow" } else { TRIP[2] }], Span::default())
            }
        };
        let mut picks = picks.map_err(|error| error.hint(format!("those are the columns of {}", self.stream.name)))?;
        let are_nodes = self.header.as_ref().is_some_and(|header| folded(&header[0]) == "node");
        if are_nodes && request.graph.is_none() {
            picks[0] = picks[0].or(Some(0));
        }
        let mut count = 0;
        self.each(|row, span| {
            count += 1;
            sink.row(&picks.iter().map(|at| at.map(|at| row[at])).collect::<Vec<_>>(), span)
        })?;
        self.links
            .filter(|_| !are_nodes)
            .map_or(Ok(()), |stated| check_count(&self.stream.name, stated, count, "links"))
    }
}

//! One reader for each format, and telling which one a file needs.

mod adjacency;
mod attributed;
mod comments;
mod counts;
mod delimited;
mod dimacs;
mod dzn;
mod edge_list;
mod edges;
mod flat;
mod foreign;
mod gml;
mod graphml;
mod grid;
mod header;
mod job_shop;
mod json_lines;
mod keywords;
mod market;
mod matrix;
mod metric;
mod misfit;
mod nodes;
mod routes;
mod sections;
mod solomon;
mod solution;
mod table;
mod text;
mod tntp;
mod tour;
mod tsplib;
mod unreadable;
mod weights;
mod words;
mod workbook;

use std::path::Path;
use std::rc::Rc;

pub(crate) use routes::Routes;
pub(crate) use solution::{Submitted, read_solution};
pub(super) use text::{Constant, Text};
pub(crate) use tour::Tour;

use super::json;
use super::origin::{Bundle, Naming, Shared};
use super::stream::Stream;
use crate::diagnostic::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Json,
    JsonLines,
    /// Fields may have spaces in them.
    Csv,
    /// Like CSV, or SNAP's edge lists, whose fields are words.
    Lines,
    Workbook,
    Dimacs,
    Market,
    Tsplib,
    Dzn,
    Solomon,
    JobShop,
    Tntp,
    Graphml,
    Gml,
    /// NetworkX's, with a dict after each edge.
    EdgeList,
}

/// A file's name without its extension, and that in lower case, both without `.gz`.
fn name_of(path: &Path) -> (String, String) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    (stem.to_owned(), extension.to_lowercase())
}

fn by_name(path: &Path) -> Option<Format> {
    Some(match name_of(path).1.as_str() {
        "json" => Format::Json,
        "jsonl" | "ndjson" => Format::JsonLines,
        "csv" | "tsv" => Format::Csv,
        "xlsx" | "xlsm" | "xlsb" | "xls" | "ods" => Format::Workbook,
        "gr" => Format::Dimacs,
        "mtx" => Format::Market,
        "tsp" | "atsp" | "sop" | "vrp" | "hcp" | "tour" => Format::Tsplib,
        "dzn" => Format::Dzn,
        "tntp" => Format::Tntp,
        "graphml" => Format::Graphml,
        "gml" => Format::Gml,
        _ => return None,
    })
}

/// Whether the name is that of a data file.
pub(super) fn is_known(path: &Path) -> bool {
    by_name(path).is_some()
}

fn by_contents(head: &str) -> Format {
    let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
    let first = |comment: char| lines.clone().find(|line| !line.starts_with(comment)).unwrap_or_default();
    let is_name =
        |name: &str| name != "sep" && !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_tsplib = |line: &str| {
        line.starts_with("TOUR_SECTION") || line.split_once(':').is_some_and(|(key, _)| key.trim() == "DIMENSION")
    };
    let problem: Vec<_> = first('c').split_whitespace().collect();
    match head.trim_start().as_bytes() {
        [b'{' | b'[', ..] => Format::Json,
        [b'<', ..] if head.contains("<graphml") => Format::Graphml,
        [b'<' | b'~', ..] if head.contains(tntp::END_OF_METADATA) => Format::Tntp,
        [b'%', ..] if head.lines().take(1).any(|line| line.to_lowercase().contains("matrixmarket")) => Format::Market,
        _ if matches!(problem[..], ["p", _, nodes, _] if nodes.parse::<u64>().is_ok()) => Format::Dimacs,
        _ if first('%').split_once('=').is_some_and(|(name, _)| is_name(name.trim())) => Format::Dzn,
        _ if lines.any(is_tsplib) => Format::Tsplib,
        _ if solomon::opens(head) => Format::Solomon,
        _ if job_shop::opens(head) => Format::JobShop,
        _ if gml::opens(head) => Format::Gml,
        _ if edge_list::opens(head) => Format::EdgeList,
        _ => Format::Lines,
    }
}

fn format(path: &Path, stream: &Stream) -> Result<Format> {
    let (start, extension) = (stream.first_bytes(foreign::TELLING_BYTES)?, name_of(path).1);
    foreign::refuse_binary(&stream.name, &extension, &start)?;
    if matches!(start[..], [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..]) {
        return Ok(Format::Workbook);
    }
    let head = stream.head()?;
    let format = match by_name(path) {
        // Programs often write text under a spreadsheet's name.
        None | Some(Format::Workbook) => {
            let format = by_contents(&head);
            if matches!(format, Format::Lines | Format::Dimacs | Format::Dzn) {
                foreign::refuse_text(&stream.name, &extension, &head)?;
            }
            format
        }
        Some(format) => format,
    };
    Ok(match format {
        Format::Json if json_lines::opens(&head) => Format::JsonLines,
        Format::JsonLines if json_lines::is_one_list(&head) => Format::Json,
        format => format,
    })
}

/// All that a file has to offer.
pub(super) fn open<'a>(path: &Path, stream: &Stream<'a>) -> Result<Bundle<'a>> {
    let (stem, reading) = (name_of(path).0, stream.reading);
    let origin: Shared = match format(path, stream)? {
        Format::Lines if routes::opens(&stream.head()?) => {
            let error = Error::new(format!("{} holds routes, and no problem", stream.name));
            return Err(error.hint("routes are for `check --solution` or `solve --initial`"));
        }
        Format::Json => {
            let source = stream.source()?;
            return Text::bundle(&source, json::document(&source)?, &stem, reading);
        }
        Format::Dzn => return dzn::open(&stream.source()?, reading),
        Format::Tsplib => return tsplib::open(&stream.source()?, reading),
        Format::Solomon => return solomon::open(&stream.source()?, reading),
        Format::JobShop => return job_shop::open(&stream.source()?),
        Format::Tntp => return tntp::open(stream, stem),
        Format::Graphml => return graphml::read(stream.source()?, reading).map(|graph| graph.bundle(stem)),
        Format::Gml => return gml::read(stream.source()?, reading).map(|graph| graph.bundle(stem)),
        Format::JsonLines => Rc::new(json_lines::JsonLines(stream.clone())),
        Format::EdgeList => Rc::new(edge_list::EdgeList(stream.clone())),
        Format::Workbook => return workbook::open(stream),
        Format::Dimacs => Rc::new(dimacs::Dimacs::open(stream)?),
        Format::Market => Rc::new(market::Market::open(stream)?),
        format => Rc::new(delimited::open(stream, format == Format::Lines)?),
    };
    Ok(Bundle::new(vec![(stem, origin)], Naming::Single))
}

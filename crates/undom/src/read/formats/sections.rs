//! What a TSPLIB or VRPLIB file states beside its distances, as fields.
//!
//! Each kind of routing problem adds keywords of its own. So any keyword is a field of its name, and
//! only the sections with several columns are listed here.

use super::flat::Flat;
use super::keywords::{END_OF_LIST, File, Item};
use crate::diagnostic::{Result, Source, Span};
use crate::labels::Labels;
use crate::read::Cell;
use crate::read::numbers::is_number;
use crate::read::origin::{Field, Holds, Shared};
use crate::read::reading::Reading;

/// The names of a column, which Solomon's files have too.
pub(super) type Names = &'static [&'static str];
pub(super) const X: Names = &["x", "x_coord"];
pub(super) const Y: Names = &["y", "y_coord"];
pub(super) const DEMAND: Names = &["demand"];
pub(super) const READY: Names = &["ready", "ready_time"];
pub(super) const DUE: Names = &["due", "due_date", "due_time"];
pub(super) const SERVICE: Names = &["service", "service_time"];
const Z: Names = &["z", "z_coord"];

/// The sections that have a line for each node, and their columns. The first section to have a column counts.
const COLUMNS: [(&str, &[Names]); 6] = [
    ("NODE_COORD_SECTION", &[X, Y, Z]),
    ("DISPLAY_DATA_SECTION", &[X, Y]),
    ("DEMAND_SECTION", &[DEMAND]),
    ("TIME_WINDOW_SECTION", &[READY, DUE]),
    ("SERVICE_TIME_SECTION", &[SERVICE]),
    ("PICKUP_AND_DELIVERY_SECTION", &[DEMAND, READY, DUE, SERVICE, &["pickup"], &["delivery"]]),
];

/// The keywords that describe the file itself, and those that are read with the distances.
const NO_FIELDS: [&str; 11] = [
    "NAME",
    "TYPE",
    "COMMENT",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_WEIGHT_SECTION",
    "EDGE_DATA_FORMAT",
    "EDGE_DATA_SECTION",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "DEPOT_SECTION",
];

/// A column of a file's nodes. Coordinates have served once the distances are worked out.
pub(super) fn column<'a>(names: Names, origin: Shared<'a>) -> Field<'a> {
    Field { matters: ![X, Y, Z].contains(&names), ..Field::new(names, Holds::Array(1), origin) }
}

/// All the fields of a file but its depots.
pub(super) fn fields<'a>(file: &File, source: &Source, reading: &'a Reading<'a>) -> Result<Vec<Field<'a>>> {
    let (mut fields, nodes) = (Vec::<Field>::new(), Labels::counted(1, file.nodes));
    for item in &file.items {
        let key = item.key.text.to_uppercase();
        if NO_FIELDS.contains(&key.as_str()) || COLUMNS.iter().any(|&(known, _)| known == key) {
            continue;
        }
        let is_data = item.is_section() || is_number(item.value.text);
        // A comment that goes on for several lines has words where keywords would be.
        if item.value.text.is_empty() || !is_data && key != item.key.text {
            continue;
        }
        if is_data {
            // Refuses a keyword that stands twice.
            file.get(&key)?;
        }
        let name = key.trim_end_matches("_SECTION").to_lowercase();
        let contents = contents(*item, &name).map(|(holds, axes, values)| {
            (holds, Flat::named(source, item.key.span(), &axes.iter().collect::<Vec<_>>(), values, reading))
        });
        fields.push(Field { matters: name != "dimension", names: vec![name], contents });
    }
    let mut known = Vec::new();
    for (key, columns) in COLUMNS {
        let Some(section) = file.get(key)?.filter(|_| !columns.iter().all(|names| known.contains(names))) else {
            continue;
        };
        let rows = file.by_node(section)?;
        let width = rows.first().map_or(0, Vec::len);
        for (at, &names) in columns.iter().enumerate().take(width) {
            if !known.contains(&names) {
                let values = rows.iter().map(|row| row[at].span()).collect();
                fields.push(column(names, Flat::named(source, section.key.span(), &[&nodes], values, reading)));
                known.push(names);
            }
        }
        if width > columns.len() {
            let (name, used) = (&source.name, columns.len());
            reading.note(format!("{key} in {name} has {width} numbers for each node, and only {used} can be used"));
        }
    }
    Ok(fields)
}

/// The shape of an item, the rows along each of its dimensions, and its values.
fn contents(item: Item, name: &str) -> Option<(Holds, Vec<Labels>, Vec<Span>)> {
    if !item.is_section() {
        return Some((Holds::Number, Vec::new(), vec![item.value.span()]));
    }
    // Its lines are pairs of nodes, which would pass for numbered rows.
    if name == "fixed_edges" {
        return None;
    }
    let lines: Vec<Vec<Cell>> = item.lines().into_iter().map(|line| line.words().collect()).collect();
    let width = lines.first()?.len();
    let is_row = |(number, line): (usize, &Vec<Cell>)| line.len() == width && line[0].text.parse() == Ok(number);
    let words: Vec<_> = item.value.words().collect();
    let is_list = words.iter().position(|word| word.text == END_OF_LIST) == Some(words.len() - 1);
    if width > 1 && (1..).zip(&lines).all(is_row) && !(is_list && lines.len() == 1) {
        let mut axes = vec![Labels::counted(1, lines.len())];
        axes.extend((width > 2).then(|| Labels::counted(1, width - 1)));
        let values = lines.iter().flat_map(|line| &line[1..]).map(|word| word.span()).collect();
        return Some((Holds::Array(axes.len()), axes, values));
    }
    match &words[..] {
        [first, .., last, _] | [first @ last, _] if is_list => {
            Some((Holds::Nodes, Vec::new(), vec![first.span().to(last.span())]))
        }
        _ => None,
    }
}

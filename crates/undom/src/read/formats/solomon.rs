//! Solomon's files for vehicle routing with time windows, and Gehring and Homberger's in the same form.
//!
//! The number of vehicles and their capacity stand above a line for each customer. The first is the
//! depot. Distances are straight lines, and are not rounded: papers differ on that.

use std::rc::Rc;

use super::flat::Flat;
use super::metric::STRAIGHT;
use super::nodes::Nodes;
use super::sections::{self, DEMAND, DUE, Names, READY, SERVICE, X, Y};
use super::weights::{Distances, Weights};
use crate::diagnostic::{Error, Result, Source};
use crate::labels::{Label, Labels};
use crate::read::Cell;
use crate::read::headings::folded;
use crate::read::numbers::is_number;
use crate::read::origin::{Bundle, Field, Holds, Naming, Shared};
use crate::read::reading::Reading;

const HEADER: &str = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME";
/// The columns after the customer's number.
const COLUMNS: [Names; 6] = [X, Y, DEMAND, READY, DUE, SERVICE];
/// The header is among the first few lines.
const PREAMBLE: usize = 30;

/// The lines about the vehicles, the header, and all below it.
fn parts(text: &str) -> Option<(Vec<Cell<'_>>, Cell<'_>, impl Iterator<Item = Cell<'_>>)> {
    let all = Cell::plain(text, 0);
    let lines = text.lines().map(move |line| all.part(line.trim(), false)).filter(|line| !line.text.is_empty());
    let at = lines.clone().take(PREAMBLE).position(|line| folded(line.text) == folded(HEADER))?;
    let above: Vec<_> = lines.clone().take(at).skip_while(|line| !folded(line.text).starts_with("vehicle")).collect();
    let mut below = lines.skip(at);
    let header = below.next().filter(|header| !above.is_empty() && !header.text.contains([',', ';', '|']))?;
    Some((above, header, below))
}

/// Whether a file begins as these do.
pub(super) fn opens(head: &str) -> bool {
    parts(head).is_some()
}

/// The distances, the nodes and the fields of a file.
pub(super) fn open<'a>(source: &Source, reading: &'a Reading<'a>) -> Result<Bundle<'a>> {
    bundle(source, reading).map_err(|error| error.in_source(source))
}

fn bundle<'a>(source: &Source, reading: &'a Reading<'a>) -> Result<Bundle<'a>> {
    let (fleet, header, lines) =
        parts(&source.text).ok_or_else(|| Error::new(format!("{} has no header", source.name)))?;
    let numbers: Vec<_> = fleet.iter().flat_map(|line| line.words()).filter(|word| is_number(word.text)).collect();
    let [vehicles, capacity] = numbers[..] else {
        return Err(Error::at(fleet[0].span(), "expected the number of vehicles and their capacity below this"));
    };
    let (mut labels, mut rows, mut points) = (Labels::default(), Vec::new(), Vec::new());
    for line in lines {
        reading.tick()?;
        let words: Vec<_> = line.words().collect();
        if words.len() != 1 + COLUMNS.len() {
            return Err(line.unexpected(&format!("a customer and {} numbers", COLUMNS.len())));
        }
        if labels.intern(Label::Number(words[0].whole(true)?)) < rows.len() {
            return Err(words[0].unexpected("a customer that has no line yet"));
        }
        points.push([words[1].real()?, words[2].real()?, 0.0]);
        rows.push(words);
    }
    let number = |names: Names, value: Cell| {
        Field::new(names, Holds::Number, Flat::named(source, value.span(), &[], vec![value.span()], reading))
    };
    let mut fields = vec![number(&["vehicles"], vehicles), number(&["capacity"], capacity)];
    for (at, names) in (1..).zip(COLUMNS) {
        let values = rows.iter().map(|row| row[at].span()).collect();
        let mut field = sections::column(names, Flat::named(source, header.span(), &[&labels], values, reading));
        // `--column` may give its position.
        field.names.push(format!("#{}", at + 1));
        fields.push(field);
    }
    let (span, distances) = (header.span(), Distances::Computed(STRAIGHT, points));
    let weights = Weights { source: source.clone(), span, nodes: labels.clone(), distances, ordered: false, reading };
    let nodes = Rc::new(Nodes { file: source.name.to_string(), labels, depots: vec![0], reading });
    fields.extend(nodes.depot_field());
    let entries: Vec<(String, Shared)> = vec![("edge_weight".into(), Rc::new(weights)), (String::new(), nodes)];
    Ok(Bundle { entries, naming: Naming::Fixed, fields })
}

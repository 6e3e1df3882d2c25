//! Weights that stand for "no edge": 0 in a dense matrix, `inf`, or the largest number of some type.
//!
//! Such a weight may as well be meant, as a free road or a boundless capacity. So an edge is left out
//! only on the user's word, and notes and errors say how to give that.

use super::Cell;
use super::reading::Reading;
use crate::data::{Cells, Data};
use crate::diagnostic::Error;
use crate::term::TableId;

/// A few numbers of this size overflow when they are added.
const HUGE_WHOLE: i64 = 1_000_000_000_000_000_000;
/// Beside a real of this size, every ordinary weight is lost in rounding.
const HUGE_REAL: f64 = 1e18;

/// Whether this is the weight that `--no-edge` names, as a text or as a number.
#[inline]
pub(super) fn is_meant(reading: &Reading, weight: Cell) -> bool {
    let Some(stated) = &reading.dialect.no_edge else { return false };
    let stated = Cell::plain(stated, 0);
    if weight.unquoted().text.eq_ignore_ascii_case(stated.text) {
        return true;
    }
    // Reals cannot tell the largest whole numbers apart.
    if let (Ok(weight), Ok(stated)) = (weight.text.parse::<i64>(), stated.text.parse::<i64>()) {
        return weight == stated;
    }
    matches!((weight.real(), stated.real()), (Ok(weight), Ok(stated)) if weight == stated)
}

/// Adds the way to say "no edge" to the error in a weight, unless that is an ordinary number.
#[cold]
pub(super) fn advise(error: Error, weight: Cell) -> Error {
    let text = weight.unquoted().text;
    let is_ordinary = weight.real().is_ok_and(|real| (0.0..HUGE_REAL).contains(&real));
    if is_ordinary || text.contains(|c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c)) {
        return error;
    }
    let text = if text.is_empty() { "\"\"" } else { text };
    error.hint(format!("if it stands for no edge, say `--no-edge {text}`"))
}

/// The greatest value in a table, if it looks like a stand-in for infinity.
fn huge(data: &Data, table: TableId) -> Option<String> {
    if data.extremes(table).1 < f64::from(i32::MAX) {
        return None;
    }
    match data.cells(table) {
        Cells::Narrow(_) => Some(i32::MAX.to_string()),
        Cells::Wide(cells) => {
            let greatest = *cells.iter().max()?;
            (greatest >= HUGE_WHOLE || greatest == i64::from(u32::MAX)).then(|| greatest.to_string())
        }
        Cells::Reals(_) => {
            Some(data.extremes(table).1).filter(|&real| real >= HUGE_REAL).map(|real| format!("{real:e}"))
        }
        _ => None,
    }
}

/// Tells of a weight of `graph` that may stand for no edge.
pub(super) fn note_huge_weight(data: &Data, weights: TableId, graph: &str, reading: &Reading) {
    let Some(huge) = huge(data, weights) else { return };
    let name = &data.signature.table(weights).name;
    reading.note(format!(
        "an edge of `{graph}` has the {name} {huge}; if that stands for no edge, \
        leave its row out or say `--no-edge {huge}`"
    ));
}

/// The same for a matrix, whose entries cannot be left out.
pub(super) fn note_huge_entry(data: &Data, matrix: TableId, reading: &Reading) {
    let Some(huge) = huge(data, matrix) else { return };
    let name = &data.signature.table(matrix).name;
    reading.note(format!(
        "`{name}` holds {huge}; if that stands for no edge, \
        forbid it in the spec with `require`, or write a smaller number"
    ));
}

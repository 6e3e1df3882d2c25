//! CVRPLIB's solutions: a line `Route #1: 31 46 35` for each vehicle, and then `Cost 27591`.
//!
//! The depot is 0 and is left out, so a customer's number is its position in the problem's file.

use crate::diagnostic::{Error, Result, Source, Span};
use crate::read::Cell;

/// The lines that say how a solution was found. Its cost is worked out anew.
const REMARKS: [&str; 3] = ["cost", "time", "optimal"];

pub(crate) struct Routes(pub(super) Source);

fn begins_with(line: &str, word: &str) -> bool {
    line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

/// Whether a file begins as these do.
pub(super) fn opens(head: &str) -> bool {
    let first = head.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or_default();
    let number =
        first.split_once(':').filter(|_| begins_with(first, "route")).map(|(title, _)| &title["route".len()..]);
    number.is_some_and(|number| number.trim_matches([' ', '\t', '#']).parse::<u32>().is_ok())
}

impl Routes {
    /// Visits each customer among so many nodes: with the number of its route from 0, that route's title, its cell and its row.
    pub fn each(&self, nodes: usize, mut visit: impl FnMut(usize, Cell, Cell, i64) -> Result<()>) -> Result<()> {
        let all = Cell::plain(&self.0.text, 0);
        let is_remark = |line: &&str| line.is_empty() || REMARKS.iter().any(|word| begins_with(line, word));
        let mut lines = all.text.lines().map(str::trim).filter(|line| !is_remark(line)).enumerate();
        let read = lines.try_for_each(|(number, line)| {
            let Some((title, customers)) = line.split_once(':').filter(|_| opens(line)) else {
                return Err(all.part(line, false).unexpected("a line such as `Route #1: 3 5 2`, or `Cost 784`"));
            };
            all.part(customers, false).words().try_for_each(|customer| {
                let row = customer.whole(true).ok().filter(|row| (1..nodes as i64).contains(row));
                let row = row
                    .ok_or_else(|| customer.unexpected(&format!("a customer from 1 to {}", nodes.saturating_sub(1))))?;
                visit(number, all.part(title, false), customer, row)
            })
        });
        read.map_err(|error| error.in_source(&self.0))
    }

    /// The error for a spec that finds something else.
    pub fn unfit(&self) -> Error {
        let first = self.0.text.len() - self.0.text.trim_start().len();
        Error::at(
            Span::new(first, first + "route".len()),
            "routes are a solution only where the spec finds one `partition`",
        )
        .in_source(&self.0)
    }
}

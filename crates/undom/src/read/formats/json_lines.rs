//! JSON Lines: a row of a table, or an edge, on each line.

use std::ops::ControlFlow::Continue;

use serde::de::IgnoredAny;

use super::text::layout;
use crate::diagnostic::{Error, Result};
use crate::read::Cell;
use crate::read::headings::{Picks, Request};
use crate::read::json::{self, Parts};
use crate::read::origin::{Kind, Origin, Sink};
use crate::read::stream::Stream;

pub(super) struct JsonLines<'a>(pub Stream<'a>);

/// Whether a file is one list of objects, whatever its name says.
pub(super) fn is_one_list(head: &str) -> bool {
    head.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{')) && !opens(head)
}

/// Whether a file has a whole value on its first line and another on the next, which JSON cannot have.
pub(super) fn opens(head: &str) -> bool {
    let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
    let (Some(first), Some(second)) = (lines.next(), lines.next()) else { return false };
    second.starts_with(['{', '[']) && serde_json::from_str::<IgnoredAny>(first).is_ok()
}

impl Origin for JsonLines<'_> {
    fn name(&self) -> String {
        self.0.name.to_string()
    }

    fn suits(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Table | Kind::Graph)
    }

    fn rows(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        // Rows nearly always have the keys of the row above, so columns are matched only on a change.
        let (mut keys, mut picks): (Vec<String>, Picks) = Default::default();
        self.0.lines(|line, _| {
            // Files that were joined end to end may each have a byte-order mark.
            let line = line.part(line.text.trim_start_matches('\u{FEFF}').trim(), false);
            if line.text.is_empty() {
                return Ok(Continue(()));
            }
            let row = json::checked(Cell { mark: self.0.reading.dialect.decimal.unwrap_or(line.mark), ..line })?;
            let parts: Vec<_> = if row.text.starts_with(['{', '[']) { Parts::of(row).collect() } else { Vec::new() };
            let own = parts.iter().step_by(2).map(|key| key.text);
            if !row.is_object() || keys.is_empty() || !own.clone().eq(&keys) {
                picks = layout(request, row, &parts)?;
                keys = own.filter(|_| row.is_object()).map(str::to_owned).collect();
            }
            let cells: Vec<_> = picks.iter().map(|at| at.map(|at| parts[at])).collect();
            sink.row(&cells, row.span()).map(Continue)
        })?;
        if picks.is_empty() {
            return Err(Error::new(format!("{} is empty", self.0.name)).hint("a table with no rows is `[]` in JSON"));
        }
        Ok(())
    }
}

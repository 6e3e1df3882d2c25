//! Lines that begin with `#` or `%`. Most are comments, but a name such as `% cotton` begins so too.
//!
//! Such a line is compared with the file's other rows. If it has their shape, the user is told what
//! became of it.

use std::cell::Cell;

use super::grid::{Grid, Medium, Record};
use crate::read::numbers::is_number;

/// What a line is that begins as a comment does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marked {
    Comment,
    /// A row that was commented out, as far as can be told.
    Doubtful,
    Row,
}

/// What the rows of one file look like.
#[derive(Default)]
pub(super) struct Comments {
    /// The last row of the preview, which is no title or header unless the file has nothing else.
    sample: Option<Record>,
    /// Each kind of line gets one note, however many there are.
    told_of_doubt: Cell<bool>,
    told_of_row: Cell<bool>,
}

impl Comments {
    pub fn among(preview: &[Record]) -> Comments {
        Comments { sample: preview.iter().rfind(|row| !row.is_comment()).cloned(), ..Comments::default() }
    }

    /// Judges a line for which [`Record::is_comment`] holds.
    pub fn judge(&self, medium: Medium, line: &Record) -> Marked {
        let Some(sample) = &self.sample else { return Marked::Comment };
        let is_as_wide = line.fields.len() == sample.fields.len() || line.width() == sample.width();
        if !is_as_wide || line.filled() == 1 && sample.width() > 1 {
            return Marked::Comment;
        }
        let text = |at| if at == 0 { line.text(0).trim_start_matches(['#', '%', ' ']) } else { line.text(at) };
        let numeric: Vec<_> = (0..sample.width()).filter(|&at| is_number(sample.text(at))).collect();
        let is_empty = |at: &usize| text(*at).is_empty();
        if !numeric.iter().all(|at| is_number(text(*at)) || is_empty(at)) || numeric == [0] && is_empty(&0) {
            return Marked::Comment;
        }
        let is_named_row = !numeric.contains(&0) && (1..line.width()).any(|at| is_number(text(at)));
        match medium {
            // No program that writes CSV puts `%` in quotes, and few take it for a comment.
            Medium::Delimited(_) if is_named_row && line.text(0).starts_with('%') => Marked::Row,
            Medium::Sheet if is_named_row => Marked::Row,
            _ => Marked::Doubtful,
        }
    }

    /// Whether such a line is left out. If it could be a row, a note says either way.
    #[cold]
    pub fn leaves_out(&self, grid: &Grid, line: &Record) -> bool {
        let marked = self.judge(grid.medium, line);
        let (told, outcome) = match marked {
            Marked::Comment => return true,
            Marked::Doubtful => {
                (&self.told_of_doubt, "left out as a comment; quotes around its first cell make it a row")
            }
            Marked::Row => (&self.told_of_row, "read as a row, since it has the shape of one"),
        };
        if !told.replace(true) {
            let (number, name, mark) = (line.line, &grid.name, line.text(0).chars().next().unwrap_or('#'));
            grid.reading
                .note(format!("line {number} of {name} begins with `{mark}`, and like any such line was {outcome}"));
        }
        marked == Marked::Doubtful
    }
}
